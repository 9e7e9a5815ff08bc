"""The development pattern, which the chain ladder and its relatives share.

With C[i, j] the cumulative amount of origin i at age j, the factor from age j to the next is

    f[j] = Σ C[i, j]^(α - 1) C[i, j + 1] / Σ C[i, j]^α

over the origins that have both amounts. α is 1 for the volume-weighted average, 0 for the simple
average and 2 for regression through the origin.

If the last diagonal covers only a part p of its period, its link ratios stay out of the averages,
and each origin has f^(1 - p) of its current step still to come. An origin short of the first age
is scaled up to it in proportion to time.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from runoff import checks
from runoff.findings import Finding, InputError, note, warning
from runoff.methods.shared import ratios
from runoff.methods.shared.inflation import future_index, in_latest_money, rate_doubts
from runoff.methods.shared.tails import Tail, make_tail
from runoff.methods.shared.timing import cash_flows, periods_ahead, to_come
from runoff.triangle import Array, Mask, Triangle

AVERAGES = {"volume": 1, "simple": 0, "regression": 2}


@dataclass(frozen=True)
class Pattern:
    """Factors, and what they imply for each origin.

    Attributes
    ----------
    triangle : Triangle
        What was developed: in the last diagonal's money, if inflation was given.
    factors, weights : arrays (ages - 1,)
        f, NaN where the data give none, and its denominator.
    used : (origins, ages - 1)
        The pairs behind the factors. `by_hand` marks the factors that were given instead.
    ahead : (origins, ages - 1)
        How much of each step an origin has still to take.
    levels : (origins, ages and tail)
        The projected cumulative amount, as a multiple of the latest.
    prices : (origins, ages and tail) or None
        The price level of each future cell.
    growth : (origins, ages and tail)
        Each future movement in the money of its day, as a multiple of the latest amount as paid.
    """

    triangle: Triangle
    alpha: int
    factors: Array
    weights: Array
    used: Mask
    by_hand: Mask
    tail: Tail
    ahead: Array
    levels: Array
    prices: Array | None
    growth: Array
    options: Mapping[str, Any]
    findings: tuple[Finding, ...]

    @property
    def cdf(self) -> Array:
        """Each origin's factor from its latest amount to ultimate."""
        return 1 + self.growth.sum(axis=1)

    @property
    def square(self) -> Array:
        """The triangle completed to its last age."""
        t = self.triangle
        projected = times(t.latest, self.levels[:, : len(t.ages)])
        return np.where(np.arange(len(t.ages)) < t.last[:, None], t.values, projected)

    @property
    def details(self) -> dict[str, Any]:
        return {
            "ages": self.triangle.ages,
            "factors": self.factors,
            "tail": self.tail.factor,
            "cdf": self.cdf,
        }


def times(amounts: Array, multiples: Array) -> Array:
    """Scale each row. Zero stays zero, even where the factor that it would need is unknown."""
    return np.where(amounts[:, None] == 0, 0.0, amounts[:, None] * multiples)


def average_factors(values: Array, used: Mask, alpha: int = 1) -> tuple[Array, Array]:
    """Factors and their denominators, for cumulative arrays with any leading batch axes."""
    before, after = np.where(used, values[..., :-1], 0.0), np.where(used, values[..., 1:], 0.0)
    if alpha == 1:
        top, bottom = after.sum(axis=-2), before.sum(axis=-2)
    else:
        weight = np.where(before == 0, 0.0, np.where(before == 0, 1.0, before) ** (alpha - 1))
        top, bottom = (weight * after).sum(axis=-2), (weight * before).sum(axis=-2)
    return top / np.where(bottom == 0, np.nan, bottom), bottom


def fit_pattern(
    triangle: Triangle,
    *,
    average: str = "volume",
    last: int | None = None,
    trim: bool = False,
    exclude: Any = (),
    factors: Any = None,
    tail: float | str = 1.0,
    tail_from: int | None = None,
    inflation: Any = None,
    future_inflation: Any = None,
    **unknown: Any,
) -> Pattern:
    """Estimate a triangle's pattern. `runoff.chain_ladder` describes the options."""
    checks.options("The pattern", unknown, OPTIONS)
    alpha = AVERAGES[checks.choice("average", average, AVERAGES)]
    exclude, factors, tail, inflation, future_inflation = map(
        checks.builtin, (exclude, factors, tail, inflation, future_inflation)
    )
    t = triangle if inflation is None else in_latest_money(triangle, inflation)
    used = ratios.select(t, last, trim, [] if exclude is None else exclude)
    chosen = {"last": last, "trim": trim or None, "exclude": exclude or None, "factors": factors}
    chosen |= {"tail_from": tail_from, "inflation": inflation, "future_inflation": future_inflation}
    options = {"average": average, "tail": tail} | {k: v for k, v in chosen.items() if v is not None}

    f, weights = average_factors(t.values, used, alpha)
    findings = _doubtful_pairs(t, used, alpha)
    ahead = to_come(t)[:, 1:].astype(float)
    first = np.ones(len(t.origins))
    if t.part < 1:
        _allow_for_part_period(t, alpha, f, weights, ahead, first)
        findings.append(warning("part_period", months=round(t.part * t.step), step=t.step))
    by_hand = _set_by_hand(t, f, factors)
    if (lacking := np.isnan(f) & ahead[t.latest != 0].any(axis=0)).any():
        raise no_factor(t, lacking)
    if t.part < 1 and (negative := (f < 0) & (ahead % 1 > 0).any(axis=0)).any():
        raise InputError("part_of_negative_factor", age=t.ages[negative.argmax()])
    if (falling := (f <= 0) & ahead.any(axis=0)).any():
        findings.append(warning("factor_not_positive", ages=t.ages_at(falling)))

    beyond = make_tail(t, f, tail, tail_from)
    steps = np.empty((len(t.origins), len(t.ages) + len(beyond.steps)))
    steps[:, 0], steps[:, 1 : len(t.ages)], steps[:, len(t.ages) :] = first, f**ahead, beyond.steps
    levels = steps.cumprod(axis=1)
    growth = levels.copy()
    growth[:, 1:] -= levels[:, :-1]
    growth[:, 0] -= 1

    prices = None
    if inflation is not None or future_inflation is not None:
        period = periods_ahead(t, growth.shape[1])
        index = future_index(t, 0 if future_inflation is None else future_inflation, period.max() + 1)
        prices = index[period]
        findings += rate_doubts(inflation, future_inflation)
        restated = np.divide(t.latest, triangle.latest, out=np.ones(len(first)), where=triangle.latest != 0)
        growth *= prices * restated[:, None]
    found = (*findings, *beyond.findings)
    return Pattern(t, alpha, f, weights, used, by_hand, beyond, ahead, levels, prices, growth, options, found)


OPTIONS = tuple(fit_pattern.__kwdefaults__ or ())


def no_factor(t: Triangle, lacking: Mask) -> InputError:
    ages = t.ages_at(lacking)
    return InputError("no_factor", ages=ages, age=ages[0])


def _doubtful_pairs(t: Triangle, used: Mask, alpha: int) -> list[Finding]:
    before, findings = t.values[:, :-1], []
    if not (before <= 0).any():
        return []
    if alpha != 1 and (zero := used & (before == 0)).any():
        findings.append(note("zero_has_no_ratio", cells=t.cells(zero)))
    if (negative := used & (before < 0)).any():
        findings.append(warning("negative_cumulative", cells=t.cells(negative)))
    return findings


def _allow_for_part_period(
    t: Triangle, alpha: int, f: Array, weights: Array, ahead: Array, first: Array
) -> None:
    current = t.known & (t.calendar == 0)
    ahead[current[:, 1:]] = 1 - t.part
    first[current[:, 0]] = t.ages[0] / (t.ages[0] - (1 - t.part) * t.step)
    # The last age is seen in the part period alone, so its ratio is stretched to a whole one.
    partial, weight = average_factors(t.values, current[:, 1:] & t.known[:, :-1], alpha)
    only = ~ratios.whole_pairs(t).any(axis=0) & (partial > 0)
    f[only], weights[only] = partial[only] ** (1 / t.part), weight[only] * t.part


def _set_by_hand(t: Triangle, f: Array, factors: Any) -> Mask:
    by_hand = np.zeros(len(f), bool)
    if factors is None:
        return by_hand
    starts = [str(age) for age in t.ages[:-1]]
    if not isinstance(factors, Mapping):
        if not isinstance(factors, list) or len(factors) != len(f):
            raise InputError("factors_form", count=len(f))
        factors = dict(zip(starts, factors, strict=True))
    for age, value in factors.items():
        if str(age) not in starts:
            raise InputError("factor_age_unknown", age=str(age), ages=starts)
        if value is not None:
            j = starts.index(str(age))
            f[j], by_hand[j] = checks.positive(f"factors[{age}]", value), True
    return by_hand


def allocate_cash_flows(paid: Triangle, ultimates: Array) -> Array:
    """Cash flows for a method that projects no payments: its reserves, timed as paid claims develop.

    Whatever is left for the origins at the last age sets a tail, timed as a given tail is.
    """
    reserves = ultimates - paid.latest
    f = np.nan_to_num(average_factors(paid.values, ratios.whole_pairs(paid))[0], nan=1.0)
    old = (paid.last == len(f)) & (paid.latest > 0)
    tail = max(1.0, ultimates[old].sum() / paid.latest[old].sum()) if old.any() else 1.0
    growth = fit_pattern(paid, factors=np.maximum(f, 1.0), tail=tail).growth
    flows = cash_flows(paid, growth)
    flows[flows.sum(axis=1) < 1e-12, 0] = 1  # with no development left, it is due at once
    return flows * (reserves / flows.sum(axis=1))[:, None]
