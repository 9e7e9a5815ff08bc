"""The paid-incurred chain: one ultimate from both triangles, with its whole distribution.

`runoff.methods.shared.pic_model` states the model, and gives the mean m and covariance C of the
origins' log ultimates. The ultimates are log-normal, so

    Û[i] = exp(m[i] + C[i, i] / 2),    MSEP = Σ Û[i] Û[k] (exp(C[i, k]) - 1).

A year from now the covariance will be C', which does not depend on what the year brings. The
means will have moved with covariance C - C', and the same sum over that matrix is the exact MSEP
of the one-year claims development result.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from runoff import checks
from runoff.estimate import Estimate, StdError
from runoff.findings import Finding, InputError, note, warning
from runoff.language import Phrase
from runoff.methods import with_steps
from runoff.methods.shared import joint
from runoff.methods.shared.basis import negative_total, split
from runoff.methods.shared.chosen import Chosen, chosen_for
from runoff.methods.shared.pattern import allocate_cash_flows
from runoff.methods.shared.pic_extended import read_extension
from runoff.methods.shared.pic_model import Model, Posterior, sample_variances
from runoff.methods.shared.variance import guesses
from runoff.triangle import Array, Triangle

NAME = "paid_incurred_chain"
PRIORS = {"paid": ("paid",), "incurred": ("incurred", "ultimate"), "both": ("paid", "incurred")}  # by basis


@with_steps
def paid_incurred_chain(
    paid: Triangle,
    incurred: Triangle,
    *,
    basis: str = "both",
    close_oldest: bool = False,
    prior_paid: Any = None,
    prior_paid_sd: Any = None,
    prior_incurred: Any = None,
    prior_incurred_sd: Any = None,
    prior_ultimate: float | None = None,
    prior_ultimate_sd: float | None = None,
    correlation: Any = None,
    tail_paid_sd: float | None = None,
    tail_incurred_sd: float | None = None,
    draws: int = 10_000,
    seed: int = 0,
    chosen: Mapping[str, Chosen] | None = None,
) -> Estimate:
    """The paid-incurred chain, with its errors to ultimate and over one year, and simulated reserves.

    Parameters
    ----------
    paid, incurred : Triangle
        Cumulative payments, and those plus case reserves.
    basis : "both" (default), "paid" or "incurred"
        The information that the prediction rests on.
    close_oldest : bool
        Treat the case reserves at the last age as paid.
    prior_paid, prior_incurred : list of factors, one for each step
        Prior medians of the link ratios: exp(Φ) and exp(Ψ). None, for the list or for one step,
        is a flat prior.
    prior_paid_sd, prior_incurred_sd, prior_ultimate_sd : number, or one for each step
        The standard deviations of those priors, on the log scale: 0.02 is about 2%.
    prior_ultimate : float
        On incurred alone: the prior median exp(μ) of an origin's ultimate.
    correlation : number or list of numbers, optional
        Of a change in incurred with the payments of the same step, of the next, and so on.
    tail_paid_sd, tail_incurred_sd : float, optional
        Let paid and incurred meet one step after the last age. These are the standard deviations
        of that step's log link ratios. `runoff.methods.shared.pic_extended` has both models.
    draws, seed : int
        The simulated reserves, none if `draws` is 0. The other figures are exact.
    **judgement
        Such options of `chain_ladder` as a tail and inflation: see docs/methods/judgement.md.

    Returns
    -------
    Estimate
        Its details hold the parameters, and each origin's ``weight_on_incurred``.

    References
    ----------
    M. Merz and M. V. Wüthrich (2010), Paid-incurred chain claims reserving method, Insurance:
    Mathematics and Economics 46(3). S. Happ, M. Merz and M. V. Wüthrich (2012), Claims development
    result in the paid-incurred chain reserving method, in the same journal.

    Examples
    --------
    >>> paid = Triangle.from_cumulative([[50, 82, 95, 100], [66, 96, 108], [45, 90], [70]])
    >>> incurred = Triangle.from_cumulative([[85, 96, 99, 100], [92, 110, 116], [99, 108], [105]])
    >>> fit = paid_incurred_chain(paid, incurred)
    >>> round(fit.reserve, 1), round(fit.std_error, 1), round(fit.one_year_std_error, 1)
    (82.7, 7.3, 7.0)
    """
    basis = checks.choice("basis", basis, PRIORS)
    extension = read_extension(basis, correlation, tail_paid_sd, tail_incurred_sd)
    paid, incurred, findings = joint.prepare(NAME, paid, incurred, close_oldest)
    draws, seed = checks.draws(draws, len(paid.origins), 0), checks.whole("seed", seed)
    # Paid alone never looks at incurred, which then need not have a logarithm.
    logs = _logs(paid, joint.PAID), _logs(paid if basis == "paid" else incurred, joint.INCURRED)
    left_out = np.hstack([chosen_for(chosen, name, paid).left_out for name in ("paid", "incurred")])
    variances, steps = sample_variances(*logs, left_out), len(paid.ages) - 1
    if np.isnan(variances[:-1]).any() or (basis == "incurred" and np.isnan(variances[-1])) or not steps:
        raise InputError("pic_too_small")
    priors = [
        _Prior("paid", prior_paid, prior_paid_sd, steps),
        _Prior("incurred", prior_incurred, prior_incurred_sd, steps),
        _Prior("ultimate", prior_ultimate, prior_ultimate_sd, 1),
    ]
    prior_mean, prior_variance = np.hstack([prior.log_moments() for prior in priors])
    model = Model(basis, np.nan_to_num(variances), prior_mean, prior_variance, left_out)

    # m and C, now and a year from now.
    extended = extension.fit(model, paid, *logs) if extension else None
    tail_step = extension.tail if extension else ()
    now = extended.now if extended else model.posterior(*logs)
    log_sd = np.sqrt(np.maximum(np.diag(now.covariance), 0))
    wild = log_sd > 5
    if wild.any():
        raise InputError("pic_variance_absurd", origins=paid.origins_at(wild))
    # Next year's covariance depends on which cells will be known, so any amount can stand in them.
    ahead, next_year = joint.steps_ahead(paid)
    coming = np.pad(next_year, ((0, 0), (1, 0)))
    then = extended.then if extended else model.posterior(*(np.where(coming, 0.0, x) for x in logs))
    # An origin at the last age is known exactly, and exp(log(x)) would blur its last digits.
    settled = (incurred if basis != "paid" else paid).latest
    ultimates = np.where((paid.last == steps) & (not tail_step), settled, now.ultimates)

    if extended:
        findings += extended.findings
    if not tail_step:
        findings += joint.unmet(paid, incurred)
    findings += negative_total(paid, ultimates)
    pairs = np.isfinite(np.diff(paid.values)) & ~left_out[:, :steps]
    findings += guesses(paid, pairs.sum(axis=0) > 1, ahead.any(axis=0))
    skewed = log_sd > 1
    if skewed.any():
        findings.append(warning("pic_variance_large", origins=paid.origins_at(skewed)))
    if basis == "both":
        with_tail = logs[0] + (extended.log_tail if extended else 0), logs[1]
        findings += _disagreement(paid, model, with_tail, 2 * sum(sd**2 for sd in tail_step))

    options = {"basis": basis, "close_oldest": bool(close_oldest), "draws": draws, "seed": seed}
    if extension:
        options |= extension.options
    for prior in priors:
        if prior.median is not None:
            options |= {prior.option: prior.median, f"{prior.option}_sd": prior.sd}
            if prior.of not in PRIORS[basis]:
                findings.append(note("pic_prior_unused", name=prior.option, basis=basis))

    details = _details(model, now) | (extended.details if extended else {})
    simulated = _simulate(now, draws, seed) - paid.latest if draws else None
    return Estimate(
        NAME,
        options,
        paid,
        ultimates,
        error=_error(ultimates, now.covariance),
        one_year_error=_error(ultimates, now.covariance - then.covariance),
        cash_flows=allocate_cash_flows(paid, ultimates),
        draws=None if simulated is None else simulated.sum(axis=1),
        origin_draws=simulated,
        findings=tuple(findings),
        details={"ages": paid.ages, **details, **split(paid, incurred, ultimates)},
    )


def _logs(triangle: Triangle, name: Phrase) -> Array:
    bad = triangle.values <= 0
    if bad.any():
        raise InputError("pic_not_positive", name=name, cells=triangle.cells(bad))
    return np.log(triangle.values)


class _Prior(NamedTuple):
    """The priors of Φ, of Ψ or of μ, as they were given."""

    of: str
    median: object
    sd: object
    size: int

    @property
    def option(self) -> str:
        return f"prior_{self.of}"

    def log_moments(self) -> Array:
        """A row of means and one of variances, on the log scale. A flat prior has an infinite variance."""
        moments = np.array([np.zeros(self.size), np.full(self.size, np.inf)])
        if (self.median is None) != (self.sd is None):
            raise InputError("pic_prior_incomplete", name=self.option)
        if self.median is None:
            return moments
        medians, sds = (np.atleast_1d(np.array(x, dtype=object)).tolist() for x in (self.median, self.sd))
        if len(sds) == 1:
            sds *= self.size
        if len(medians) != self.size or len(sds) != self.size:
            raise InputError("pic_prior_length", name=self.option, count=self.size)
        for j, (median, sd) in enumerate(zip(medians, sds, strict=True)):
            if median is not None:
                moments[0, j] = np.log(checks.positive(self.option, median))
                moments[1, j] = checks.number(f"{self.option}_sd", sd, 1e-12, 1e12) ** 2
        return moments


def _error(ultimates: Array, covariance: Array) -> StdError:
    terms = np.outer(ultimates, ultimates) * np.expm1(covariance)
    return StdError(np.sqrt(np.maximum(np.diag(terms), 0)), float(np.sqrt(max(terms.sum(), 0))))


def _simulate(posterior: Posterior, draws: int, seed: int) -> Array:
    # The symmetric root is unique and exists for a singular matrix, which Cholesky's does not.
    values, vectors = np.linalg.eigh(posterior.covariance)
    root = vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T
    root[:, np.diag(posterior.covariance) == 0] = 0
    return np.exp(posterior.mean + np.random.default_rng(seed).standard_normal((draws, len(root))) @ root)


def _disagreement(paid: Triangle, model: Model, logs: tuple[Array, Array], of_tail: float) -> list[Finding]:
    """Warn if an origin's two forecasts are further apart than the model can explain."""
    alone = replace(model, basis="paid").posterior(*logs)
    a0, Xa, b0, Xb = model.forecasts(*logs)
    H = Xa - Xb  # the fit on paid alone uses no ties, so its θ rests on the link ratios only
    gap = np.abs(a0 - b0 + H @ alone.theta)
    sd = np.sqrt(np.abs(H) @ model.variances + np.diag(H @ alone.theta_covariance @ H.T) + of_tail)
    apart = H.any(axis=1) & (gap > 4 * sd) & (gap > 0.05)
    return [warning("pic_forecasts_disagree", origins=paid.origins_at(apart))] if apart.any() else []


def _details(model: Model, posterior: Posterior) -> dict[str, Any]:
    steps = len(model.variances) // 2
    theta, sd = posterior.theta, np.sqrt(model.variances)
    details = {"sigma": sd[:steps], "weight_on_incurred": posterior.beta}
    if model.basis != "incurred":
        details["phi"] = theta[:steps]
    if model.basis != "paid":
        details |= {"psi": theta[steps:-1], "tau": sd[steps:-1]}
    if model.basis == "incurred":
        details |= {"mu": theta[-1], "omega": sd[-1]}
    return details
