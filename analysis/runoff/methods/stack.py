"""Three estimates of the payments to the last age, each weighted by how precise it is on this triangle.

With V[i] the premium, and recent diagonals counting for more, the additive method gives each step a
movement per unit of premium: ζP[j] on paid and ζI[j] on incurred. The three reserves of origin i are

    paid        V[i]·Σ ζP[j], over its future steps
    incurred    case reserves + V[i]·Σ (Z[j]·ζI[j] + (1 − Z[j])·prior[j])
    case        a multiple of its case reserves

Incurred movements are erratic, so each is drawn toward a prior: a tenth of the case reserves a year, or
a benchmark's movement. Z = τ² / (τ² + se²), with τ in proportion to the case reserves and payments at
that age. The last two leave out what the oldest origins show will still be open at the last age.

The weights are in inverse proportion to the squared errors: the additive method's own for the first two,
and for the third the size of the case reserves. So the more regular the triangle, the less the priors
count, and an exact one is projected exactly.

`Constants` were chosen on US accident years 1998-2007: see docs/calibration.md. After changing one, run
`make calibration`.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from runoff.estimate import Estimate
from runoff.findings import Finding, InputError, note, warning
from runoff.methods import with_steps
from runoff.methods.shared import ratios
from runoff.methods.shared.basis import negative_total, pair, split
from runoff.methods.shared.benchmarks import (
    Benchmark,
    benchmark_bases,
    benchmark_factors,
    over_years,
    scatter,
)
from runoff.methods.shared.chosen import Chosen, chosen_for
from runoff.methods.shared.inputs import premium_by_origin, require_same_origins
from runoff.methods.shared.pattern import allocate_cash_flows, average_factors
from runoff.methods.shared.timing import to_come
from runoff.triangle import Array, Mask, Triangle


@dataclass(frozen=True)
class Constants:
    decay: float = 0.75  # the weight of a movement that is a year older
    spread: float = 0.2  # τ, as a share of a year's payments plus the case reserves at its start
    strengthening: float = 0.1  # the prior movement of incurred in a year, as a share of the case reserves
    case_multiple: float = 2.0
    case_multiple_with_benchmark: float = 1.5  # less, as the benchmark's movements allow for late claims
    case_error: float = 1.0  # of the case estimate, as a multiple of the case reserves
    paid_trust: float = 0.1  # of the paid estimate's precision: its own error overlooks changes of speed


CONSTANTS = Constants()
LEAST_CASE = 0.2  # of the paid estimate, added to that error, or empty case reserves would seem exact
LEAST_VOLUME = 0.25  # of the median origin's, where there is no premium


class Movements(NamedTuple):
    """The additive method on one triangle. Each array has a value for each step."""

    rates: Array  # ζ
    variance: Array  # of one movement, per unit of premium
    exposure: Array  # the premium behind ζ


class Part(NamedTuple):
    reserves: Array
    squared_error: float


@with_steps
def stack(
    paid: Triangle,
    incurred: Triangle,
    premium: Any = None,
    *,
    benchmark: Benchmark | None = None,
    chosen: Mapping[str, Chosen] | None = None,
) -> Estimate:
    """Estimate the reserve from paid, incurred and case reserves at once, trusting each as it deserves.

    On real US triangles its error is less than half the paid chain ladder's. It covers payments up to the
    last age, unless it is given a tail.

    Parameters
    ----------
    paid, incurred : Triangle
        Cumulative payments, and those plus case reserves.
    premium
        One value for each origin. Without it, the chain ladder's ultimates on incurred stand in.
    benchmark
        A pattern to borrow from, by credibility: a name such as ``"us_commercial_auto"``, or shares of
        ultimate by age in months, as ``{"paid": {12: 0.4, 24: 0.8, 36: 1}, "incurred": {...}}``.
    last, exclude, tail, inflation
        As for `chain_ladder`. A step that is left out of either triangle is left out of both.
    **judgement
        Such options of `chain_ladder` as a tail and inflation: see docs/methods/judgement.md.

    Returns
    -------
    Estimate
        ``details["parts"]`` has each part's reserve and weight. There is no standard error: a review
        gives the range.

    References
    ----------
    For the additive method, K. D. Schmidt and M. Zocher (2008), Variance 2(1). For the constants,
    docs/calibration.md.

    Examples
    --------
    >>> paid = Triangle.from_cumulative([[40, 70, 90, 100], [44, 78, 99], [46, 83], [52]])
    >>> incurred = Triangle.from_cumulative([[80, 95, 99, 100], [90, 104, 110], [93, 112], [103]])
    >>> fit = stack(paid, incurred, [140, 150, 160, 175])
    >>> round(fit.reserve), round(fit.details["parts"]["incurred"]["weight"], 2)
    (124, 0.57)
    """
    findings = pair(paid, incurred)[1]
    require_same_origins(paid, incurred)
    if len(paid.ages) < 2:
        raise InputError("stack_too_few")
    if np.array_equal(paid.values, incurred.values, equal_nan=True):
        raise InputError("stack_no_case_reserves")
    left_out = chosen_for(chosen, "paid", paid).left_out | chosen_for(chosen, "incurred", incurred).left_out
    used = ratios.whole_pairs(paid) & ratios.whole_pairs(incurred) & ~left_out
    volume = _volume(premium, paid, incurred, used, findings)
    used &= volume[:, None] > 0

    parts, details = stacked_parts(paid, incurred, volume, used, benchmark)
    weights = precision_weights(parts, paid)
    ultimates = paid.latest + sum(weights[name] * part.reserves for name, part in parts.items())
    details["parts"] = {
        name: {"reserve": float(np.nansum(part.reserves)), "weight": weights[name]}
        for name, part in parts.items()
    }
    findings += _findings(paid, incurred, ultimates, weights, details["paid_share"])
    return Estimate(
        "stack",
        {} if benchmark is None else {"benchmark": benchmark},
        paid,
        ultimates,
        cash_flows=allocate_cash_flows(paid, ultimates),
        findings=tuple(findings),
        details=details | split(paid, incurred, ultimates),
    )


def stacked_parts(
    paid: Triangle,
    incurred: Triangle,
    volume: Array,
    used: Mask,
    benchmark: Benchmark | None = None,
    constants: Constants = CONSTANTS,
) -> tuple[dict[str, Part], dict[str, Any]]:
    """The three estimates, and the details of how they were reached."""
    on_paid, on_incurred = (_movements(t, volume, used, constants.decay) for t in (paid, incurred))
    case = np.where(used, (incurred.values - paid.values)[:, :-1], 0.0)
    # Case reserves are a stock: a step shorter than a year takes its share of a year's effect.
    case_level = np.maximum(case.sum(axis=0) / on_paid.exposure, 0) * paid.step / 12
    tau2 = (constants.spread * over_years(paid, case_level + np.abs(on_paid.rates))) ** 2

    bases = [] if benchmark is None else benchmark_bases(benchmark)
    paid_prior, incurred_prior = on_paid.rates, constants.strengthening * case_level
    multiple = constants.case_multiple
    if benchmark is not None and "paid" in bases:
        paid_prior = _benchmark_rates(paid, volume, benchmark_factors(benchmark, paid), paid_prior)
    if benchmark is not None and "incurred" in bases:
        factors = benchmark_factors(benchmark, incurred, "incurred")
        incurred_prior = _benchmark_rates(incurred, volume, factors, incurred_prior)
        multiple = constants.case_multiple_with_benchmark
    paid_rates, _ = _credible(paid, on_paid, paid_prior, tau2)
    incurred_rates, credibility = _credible(paid, on_incurred, incurred_prior, tau2)

    future_paid, future_incurred = (to_come(t)[:, 1:] * volume[:, None] for t in (paid, incurred))
    by_paid = future_paid @ paid_rates + 0 * paid.latest  # NaN for an origin without data
    final_incurred = incurred.latest + future_incurred @ incurred_rates
    share = _paid_share(paid, paid.latest + by_paid, final_incurred)
    by_incurred = _paid_by_last_age(paid, final_incurred, share)
    case_reserves = _paid_by_last_age(paid, incurred.latest, share)
    still_occurring = np.array(paid.ages)[paid.last] < paid.origin_months  # most of it has no case reserve
    case_error = constants.case_error * (abs(np.nansum(case_reserves)) + LEAST_CASE * abs(np.nansum(by_paid)))
    parts = {
        "paid": Part(by_paid, _squared_error(on_paid, future_paid) / constants.paid_trust),
        "incurred": Part(by_incurred, _squared_error(on_incurred, future_incurred)),
        "case": Part(np.where(still_occurring, by_incurred, multiple * case_reserves), case_error**2),
    }
    rates = {"paid_rates": paid_rates, "incurred_rates": incurred_rates}
    return parts, {"ages": paid.ages, **rates, "credibility": credibility, "paid_share": share}


def precision_weights(parts: dict[str, Part], paid: Triangle) -> dict[str, float]:
    """In inverse proportion to the squared errors. Parts that fit exactly share all of the weight."""
    rounding = (1e-9 * np.nansum(np.abs(paid.latest))) ** 2 + 1e-200
    precisions = np.array([1 / (part.squared_error + rounding) for part in parts.values()])
    return dict(zip(parts, (precisions / precisions.sum()).tolist(), strict=True))


def _volume(premium: Any, paid: Triangle, incurred: Triangle, used: Mask, findings: list[Finding]) -> Array:
    """The premium, if every origin with claims has some. Otherwise the incurred chain ladder's ultimates."""
    has_claims = np.nan_to_num([paid.values, incurred.values]).any(axis=(0, 2))
    if premium is None:
        findings.append(note("stack_without_premium"))
    else:
        volume = premium_by_origin(premium, paid)
        lacking = (volume < 0) | ((volume == 0) & has_claims)
        if not lacking.any():
            return volume
        findings.append(warning("stack_premium_unused", origins=paid.origins_at(lacking)))
    factors = np.nan_to_num(average_factors(incurred.values, used)[0], nan=1.0)
    ultimates = incurred.latest * np.where(to_come(incurred)[:, 1:], factors, 1.0).prod(axis=1)
    if not (ultimates > 0).any():
        raise InputError("stack_no_volume")
    # An origin that has few claims so far may have as much exposure as the others.
    return np.where(has_claims, np.fmax(ultimates, LEAST_VOLUME * np.median(ultimates[ultimates > 0])), 0.0)


def _movements(t: Triangle, volume: Array, used: Mask, decay: float) -> Movements:
    if (lacking := ~used.any(axis=0)).any():
        raise InputError("no_additive_ratio", ages=t.ages_at(np.append(False, lacking)))
    moved = np.where(used, t.incremental[:, 1:], 0.0)
    weights = used * decay ** (-t.calendar[:, 1:].clip(max=0) * t.step / 12)
    weights /= volume @ weights
    rates = (weights * moved).sum(axis=0)
    squares = used * (moved - np.outer(volume, rates)) ** 2 / np.where(used, volume[:, None], 1.0)
    variance = scatter(squares.sum(axis=0), used.sum(axis=0))
    if np.isnan(variance).any():
        raise InputError("stack_too_few")
    return Movements(rates, variance, volume @ used)


def _credible(t: Triangle, own: Movements, prior: Array, tau2: Array) -> tuple[Array, Array]:
    """The rates drawn toward the prior, and their credibility. While claims still occur, it is full."""
    total = tau2 + over_years(t, own.variance / own.exposure)
    weights = np.divide(tau2, total, out=np.ones(len(total)), where=total > 0)
    weights[np.array(t.ages[:-1]) < t.origin_months] = 1
    return weights * own.rates + (1 - weights) * prior, weights


def _benchmark_rates(t: Triangle, volume: Array, factors: Array, otherwise: Array) -> Array:
    """The benchmark's movements at this book's loss ratio, which is Cape Cod's on the ages that it covers."""
    covered = ~np.isnan(factors)
    reached = np.append(1, np.where(covered, factors, 1)).cumprod()
    in_reach = np.append(covered, False) | np.append(False, covered)
    columns = np.minimum(t.last, np.flatnonzero(in_reach)[-1])
    amounts = t.values[np.arange(len(columns)), columns]
    seen = in_reach[columns] & ~np.isnan(amounts)
    if not seen.any():
        return otherwise
    level = amounts[seen].sum() / (volume * reached[columns])[seen].sum()
    return np.where(covered, level * np.diff(reached), otherwise)


def _squared_error(own: Movements, future: Array) -> float:
    """The additive method's, of the total: the process and then the parameters."""
    ahead = future.sum(axis=0)
    return float(own.variance @ (ahead + ahead**2 / own.exposure))


def _paid_share(paid: Triangle, final_paid: Array, final_incurred: Array) -> float:
    """Paid over incurred at the last age, for the origins in their last quarter of development."""
    late = paid.last >= 0.75 * (len(paid.ages) - 1)
    top, bottom = np.nansum(final_paid[late]), np.nansum(final_incurred[late])
    return min(float(top / bottom), 1.0) if top > 0 and bottom > 0 else 1.0


def _paid_by_last_age(paid: Triangle, incurred: Array, share: float) -> Array:
    """What each origin has still to pay of an incurred amount. No more stays open than is open."""
    unpaid = incurred - paid.latest
    stays_open = np.clip((1 - share) * incurred, 0, np.maximum(unpaid, 0))
    return (unpaid - stays_open) * (paid.last < len(paid.ages) - 1)


def _findings(
    paid: Triangle, incurred: Triangle, ultimates: Array, weights: dict[str, float], share: float
) -> list[Finding]:
    findings = [note("stack_weights", **weights)]
    if weights["case"] > 0.5:
        findings.append(warning("stack_rests_on_case", weight=weights["case"]))
    if share < 0.9995:
        findings.append(note("stack_paid_share", open=1 - share, age=paid.ages[-1]))
    return findings + negative_total(paid, ultimates)
