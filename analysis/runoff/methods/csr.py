"""Meyers' changing settlement rate model: log-normal cumulative amounts, with a pattern that drifts.

`runoff.methods.shared.settlement` states the model and draws from it. Here a triangle is checked and put on
the log scale, and the draws become an estimate. An origin at the last age keeps its known amount.
"""

from typing import Any

import numpy as np

from runoff import checks
from runoff.estimate import Estimate, StdError
from runoff.findings import Finding, InputError, note, warning
from runoff.methods import with_steps
from runoff.methods.shared import settlement
from runoff.methods.shared.basis import negative_total, select_basis, split
from runoff.methods.shared.inputs import premium_by_origin
from runoff.methods.shared.pattern import allocate_cash_flows
from runoff.methods.shared.stability import find_extremes
from runoff.triangle import Array, Mask, Triangle

LOW_EFFECTIVE_SIZE = 400
# Residual degrees of freedom for each variance parameter, in the 10 by 10 triangle that the priors are for.
USUAL_FREEDOM = 3.6


@with_steps
def csr(
    paid: Triangle,
    incurred: Triangle | None = None,
    premium: Any = None,
    *,
    basis: str | None = None,
    draws: int = 10_000,
    seed: int = 0,
) -> Estimate:
    """Simulate the reserve to the last age, allowing claims to settle ever faster or slower.

    Parameters
    ----------
    paid, incurred : Triangle
        Cumulative payments, and those plus case reserves. `incurred` may be left out.
    premium
        One value for each origin. It only centres a vague prior, and may be left out.
    basis : "paid" (default) or "incurred"
    draws, seed : int
        How many reserves to simulate. The same seed gives the same draws.
    **judgement
        The options of `chain_ladder`, such as a tail.

    Returns
    -------
    Estimate
        With draws. ``details`` has the settlement rate γ (above zero if claims are speeding up), σ by age
        and the sampler's effective sample size.

    References
    ----------
    G. Meyers (2019), Stochastic loss reserving using Bayesian MCMC models, 2nd edition, CAS Monograph 8.

    Examples
    --------
    >>> rng = np.random.default_rng(1)
    >>> square = (1000 * 0.6 ** np.arange(10) * rng.lognormal(0, 0.1, (10, 10))).cumsum(axis=1)
    >>> paid = Triangle.from_cumulative([row[: 10 - i] for i, row in enumerate(square)])
    >>> fit = csr(paid)
    >>> float(round(fit.quantile(0.5), -3)), fit.details["effective_sample_size"] >= 1000
    (4000.0, True)
    """
    data = select_basis(paid, incurred, basis)
    options = data.options | sampling(draws, seed, paid)
    volume = None if premium is None else premium_by_origin(premium, paid)
    if volume is not None and (volume <= 0).any():
        raise InputError("csr_premium", origins=paid.origins_at(volume <= 0))
    rng = np.random.default_rng(options["seed"])
    ultimates, findings, details = simulate(data.developed, volume, options["draws"], rng)
    if volume is None:
        findings.append(note("csr_without_premium"))
    if details["freedom"] < 3 * min(len(paid.ages), settlement.MOST_BANDS):
        findings.append(warning("csr_few_cells"))
    elif len(paid.ages) > 1.5 * settlement.MOST_BANDS:
        findings.append(note("csr_many_ages", ages=len(paid.ages), bands=settlement.MOST_BANDS))
    return summarise("csr", options, paid, incurred, ultimates, data.findings + findings, details)


def sampling(draws: Any, seed: Any, t: Triangle) -> dict[str, Any]:
    return {"draws": checks.draws(draws, len(t.origins)), "seed": checks.whole("seed", seed)}


def simulate(
    t: Triangle, volume: Array | None, draws: int, rng: np.random.Generator, *, even_prior: bool = False
) -> tuple[Array, list[Finding], dict[str, Any]]:
    """Draws (draws, origins) of the amounts at the last age, with findings and details.

    Meyers' flat prior inflates the variances, the more so the smaller the triangle. With `even_prior`,
    κ follows the degrees of freedom, so that at every size it inflates them as it does at 10 by 10.
    """
    alive, still_open = t.latest > 0, t.last < len(t.ages) - 1
    used = (t.values > 0) & alive[:, None]
    freedom = _freedom(t, used)
    findings = []
    if (left_out := t.known & ~used & alive[:, None]).any():
        findings.append(warning("csr_cells_left_out", cells=t.cells(left_out)))
    if (stuck := (t.latest <= 0) & still_open).any():
        findings.append(warning("csr_origins_left_out", origins=t.origins_at(stuck)))

    # Any stand-in for premium must be in the triangle's money, or the priors would depend on the unit.
    exposure = np.full(alive.sum(), t.values[used].max()) if volume is None else volume[alive]
    y = np.log(np.where(used, t.values, np.nan)[alive] / exposure[:, None])
    years = (np.flatnonzero(alive) - alive.argmax()) * t.origin_months / 12
    kappa = freedom / USUAL_FREEDOM / min(len(t.ages), settlement.MOST_BANDS) if even_prior else 1.0
    drawn = settlement.posterior(y, years, draws, rng, kappa)
    if drawn.effective_size < LOW_EFFECTIVE_SIZE:
        findings.append(warning("csr_low_effective_size", size=drawn.effective_size))

    ultimates = np.tile(t.latest, (draws, 1))
    ultimates[:, alive & still_open] = (exposure * np.exp(drawn.log_ultimates))[:, still_open[alive]]
    details = {
        "effective_sample_size": drawn.effective_size,
        "gamma": float(drawn.gamma.mean()),
        "gamma_std_error": float(drawn.gamma.std()),
        "sigma": drawn.sigma,
        "freedom": freedom,
    }
    return ultimates, findings, details


def _freedom(t: Triangle, used: Mask) -> int:
    """The residual degrees of freedom. Refuses cells that would leave an origin's level to the prior."""
    if not used[:, -1].any():
        raise InputError("csr_no_last_age", age=t.ages[-1])
    tied: Any = used[:, -1]
    while (wider := used[:, used[tied].any(axis=0)].any(axis=1)).sum() > tied.sum():
        tied = wider
    if (loose := used.any(axis=1) & ~tied).any():
        raise InputError("csr_origins_not_tied", origins=t.origins_at(loose))
    freedom = int(used.sum() - used.any(axis=1).sum() - used.any(axis=0).sum() + 1)
    if freedom < 1:
        raise InputError("csr_no_freedom")
    return freedom


def summarise(
    method: str,
    options: dict[str, Any],
    paid: Triangle,
    incurred: Triangle | None,
    ultimates: Array,
    findings: list[Finding],
    details: dict[str, Any],
) -> Estimate:
    """The estimate that simulated ultimates (draws, origins) amount to: their mean and spread."""
    reserves = ultimates - paid.latest
    total = np.nansum(reserves, axis=1)
    median, high = np.quantile(total, [0.5, 0.8])
    noise = 1e-9 * np.nansum(np.abs(paid.latest + reserves.mean(axis=0)))
    if total.mean() > high + noise:
        findings = [*findings, warning("mean_in_the_tail", mean=float(total.mean()), median=float(median))]
    extremes = find_extremes(total)
    if extremes is not None:
        extremes.pull_in(reserves)
        total, findings = np.nansum(reserves, axis=1), [*findings, extremes.finding]
    mean = paid.latest + reserves.mean(axis=0)
    return Estimate(
        method,
        options,
        paid,
        mean,
        StdError(reserves.std(axis=0, ddof=1), float(total.std(ddof=1))),
        cash_flows=allocate_cash_flows(paid, mean),
        draws=total,
        origin_draws=reserves,
        findings=(*findings, *negative_total(paid, mean, incurred is not None)),
        details=details if incurred is None else details | split(paid, incurred, mean),
    )
