"""The development pattern, which the chain ladder and its relatives share.

Each age's factor is an average of its link ratios (`runoff.methods.shared.averages`), unless the
actuary replaces it. A factor by hand holds over a benchmark's, and that over a tail that has taken over.

A last diagonal that covers only a part of its period is dealt with in `runoff.methods.shared.part_period`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from runoff import checks
from runoff.findings import Finding, InputError, warning
from runoff.methods.shared import ratios
from runoff.methods.shared.averages import AVERAGES, Choice, average_by_age
from runoff.methods.shared.averages import average_factors as average_factors
from runoff.methods.shared.inflation import future_index, in_latest_money, rate_doubts
from runoff.methods.shared.interpolation import occurrence_of, price_rise, progress
from runoff.methods.shared.part_period import allow_for_part_period, stretch_last_ratio
from runoff.methods.shared.replacements import borrow, from_benchmarks, replace_factors, set_by_hand
from runoff.methods.shared.tails import Tail, make_tail, taking_over
from runoff.methods.shared.timing import cash_flows, periods_ahead, to_come
from runoff.triangle import Array, Mask, Triangle


@dataclass(frozen=True)
class Pattern:
    """Factors, and what they imply for each origin.

    Attributes
    ----------
    triangle : Triangle
        What was developed: in the last diagonal's money, if inflation was given.
    alpha : int
        The weighting of the average at the ages that have none of their own.
    choices : tuple of Choice
        For each step, what was chosen and where its factor comes from.
    factors, averages, weights : arrays (ages - 1,)
        The selected f; the chosen average, NaN where the data give none; and its denominator.
    window, used : (origins, ages - 1)
        The pairs that `last` keeps, and those behind the averages.
    credibility : (ages - 1,)
        The weight of each average in its factor: less than 1 beside a benchmark, and 0 if it is replaced.
    ahead : (origins, ages - 1)
        How much of each step an origin has still to take.
    levels : (origins, ages and tail)
        The projected cumulative amount, as a multiple of the latest.
    prices : (origins, ages and tail) or None
        The price level of each future cell.
    rise : float
        The growth in prices over the current period, by which a step is split into months.
    growth : (origins, ages and tail)
        Each future movement in the money of its day, as a multiple of the latest amount as paid.
    """

    triangle: Triangle
    alpha: int
    choices: tuple[Choice, ...]
    factors: Array
    averages: Array
    weights: Array
    credibility: Array
    window: Mask
    used: Mask
    tail: Tail
    ahead: Array
    levels: Array
    prices: Array | None
    rise: float
    growth: Array
    options: Mapping[str, Any]
    findings: tuple[Finding, ...]

    @property
    def by_hand(self) -> Mask:
        """The factors that are not their averages."""
        return self.credibility < 1

    @property
    def alphas(self) -> Array:
        """The weighting of each step's average."""
        return np.array([AVERAGES[choice.average] for choice in self.choices], dtype=float)

    @property
    def interpolation(self) -> str | list[float]:
        return self.options.get("interpolation", "pro_rata")

    @property
    def all_factors(self) -> Array:
        """The factors, and after them the tail's, period by period."""
        return np.append(self.factors, self.tail.steps)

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
        ages = self.triangle.ages
        details = {"ages": ages, "factors": self.factors, "tail": self.tail.factor, "cdf": self.cdf}
        if "benchmark" in self.options:
            details["credibility"] = self.credibility
        return details


def times(amounts: Array, multiples: Array) -> Array:
    """Scale each row. Zero stays zero, even where the factor that it would need is unknown."""
    return np.where(amounts[:, None] == 0, 0.0, amounts[:, None] * multiples)


def fit_pattern(
    triangle: Triangle,
    basis: str | None = None,
    rise: float = 1.0,
    *,
    average: str = "volume",
    last: int | None = None,
    trim: Any = False,
    by_age: Any = None,
    exclude: Any = (),
    factors: Any = None,
    benchmark: Any = None,
    tail: float | str = 1.0,
    tail_from: int | None = None,
    tail_age: int | None = None,
    inflation: Any = None,
    future_inflation: Any = None,
    interpolation: Any = "pro_rata",
    **unknown: Any,
) -> Pattern:
    """Estimate a triangle's pattern. `runoff.chain_ladder` describes the options.

    `basis` says whether the triangle is paid or incurred, which only a benchmark needs to know.
    `rise` is the `price_rise` of a triangle that has already had its inflation taken out.

    Examples
    --------
    >>> paid = Triangle.from_cumulative([[100, 150, 165], [200, 260], [130]])
    >>> pattern = fit_pattern(paid, by_age={12: {"average": "simple"}}, factors={24: 1.08})
    >>> pattern.factors.tolist(), [(choice.average, choice.source) for choice in pattern.choices]
    ([1.4, 1.08], [('simple', 'average'), ('volume', 'by_hand')])
    """
    checks.options("The pattern", unknown, OPTIONS)
    exclude, factors, tail, inflation, future_inflation, interpolation = map(
        checks.builtin, (exclude, factors, tail, inflation, future_inflation, interpolation)
    )
    t = triangle if inflation is None else in_latest_money(triangle, inflation)
    occurrence = occurrence_of(t, interpolation)
    rise *= price_rise(triangle, inflation, future_inflation)

    # 1. The averages.
    general = {"average": average, "last": last, "trim": trim}
    choices, averages, weights, window, used, findings = average_by_age(
        t, general, by_age, [] if exclude is None else exclude
    )
    if t.part < 1:
        choices = stretch_last_ratio(t, choices, averages, weights)

    # 2. What takes their place.
    f, credibility = averages.copy(), np.ones(len(averages))
    if benchmark is not None:
        f, credibility = borrow(t, basis, benchmark, averages, used, findings)
        choices = tuple(
            replace(choice, source="credibility") if weight < 1 else choice
            for choice, weight in zip(choices, credibility, strict=True)
        )
    given = {"benchmark": from_benchmarks(t, basis, by_age), "by_hand": set_by_hand(t, factors)}
    beyond = None
    if tail_age is not None:
        for column, factor in (given["benchmark"] | given["by_hand"]).items():
            f[column] = factor  # now, since the tail is fitted to them too
        inside, beyond = taking_over(t, f, tail, tail_from, tail_age)
        given = {"tail": dict(enumerate(inside, len(f) - len(inside)))} | given
    choices, replaced = replace_factors(f, choices, given, findings)
    credibility[replaced] = 0

    # 3. What each origin has still to take: a factor to the first age, a share of each step, and the tail.
    first, ahead = np.ones(len(t.origins)), to_come(t)[:, 1:].astype(float)
    if t.part < 1:
        ahead[(t.known & (t.calendar == 0))[:, 1:]] = 1 - t.part
    _check_factors(t, f, ahead, findings)
    if beyond is None:
        beyond = make_tail(t, f, tail, tail_from)
    if t.part < 1:
        shares = None
        if interpolation != "pro_rata":
            shares = progress(t, np.append(f, beyond.steps), occurrence, rise)
        findings.append(allow_for_part_period(t, f, shares, ahead, first))
    levels = _levels(first, f**ahead, beyond)
    growth = _movements(levels)

    # 4. The movements in the money of their day.
    prices = None
    if inflation is not None or future_inflation is not None:
        period = periods_ahead(t, growth.shape[1])
        prices = future_index(t, inflation, future_inflation, period.max() + 1)[period]
        findings += rate_doubts(inflation, future_inflation)
        restated = np.divide(t.latest, triangle.latest, out=np.ones(len(first)), where=triangle.latest != 0)
        growth *= prices * restated[:, None]

    # The options in force, without those that choose nothing.
    optional = {"last": last, "trim": trim or None, "by_age": by_age, "exclude": exclude or None}
    optional |= {"factors": factors, "benchmark": benchmark, "tail_from": tail_from, "tail_age": tail_age}
    optional |= {"inflation": inflation, "future_inflation": future_inflation}
    optional |= {"interpolation": None if interpolation == "pro_rata" else interpolation}
    options = {"average": average, "tail": tail} | {k: v for k, v in optional.items() if v is not None}
    return Pattern(
        triangle=t,
        alpha=AVERAGES[average],
        choices=choices,
        factors=f,
        averages=averages,
        weights=weights,
        credibility=credibility,
        window=window,
        used=used,
        tail=beyond,
        ahead=ahead,
        levels=levels,
        prices=prices,
        rise=rise,
        growth=growth,
        options=options,
        findings=(*findings, *beyond.findings),
    )


OPTIONS = tuple(fit_pattern.__kwdefaults__ or ())


def no_factor(t: Triangle, lacking: Mask) -> InputError:
    ages = t.ages_at(lacking)
    return InputError("no_factor", ages=ages, age=ages[0])


def _check_factors(t: Triangle, f: Array, ahead: Array, findings: list[Finding]) -> None:
    if (f > 0).all():
        return
    lacking = np.isnan(f) & ahead[t.latest != 0].any(axis=0)
    if lacking.any():
        raise no_factor(t, lacking)
    if t.part < 1:
        negative = (f < 0) & (ahead % 1 > 0).any(axis=0)
        if negative.any():
            raise InputError("part_of_negative_factor", age=t.ages[negative.argmax()])
    falling = (f <= 0) & ahead.any(axis=0)
    if falling.any():
        findings.append(warning("factor_not_positive", ages=t.ages_at(falling)))


def _levels(first: Array, steps: Array, tail: Tail) -> Array:
    """The running product of each origin's factors: to the first age, between the ages, and of the tail."""
    n, m = len(first), steps.shape[1] + 1
    factors = np.empty((n, m + len(tail.steps)))
    factors[:, 0], factors[:, 1:m], factors[:, m:] = first, steps, tail.steps
    return factors.cumprod(axis=1)


def _movements(levels: Array) -> Array:
    """The rise into each level, from a latest amount of 1."""
    movements = levels.copy()
    movements[:, 1:] -= levels[:, :-1]
    movements[:, 0] -= 1
    return movements


def plain_factors(paid: Triangle) -> Array:
    """Factors for timing alone, which any triangle has: volume-weighted, and never below 1."""
    return np.fmax(average_factors(paid.values, ratios.whole_pairs(paid))[0], 1.0)


def allocate_cash_flows(paid: Triangle, ultimates: Array, interpolation: Any = "exposure") -> Array:
    """Cash flows for a method that projects no payments: its reserves, timed as paid claims develop.

    Whatever is left for the origins at the last age sets a tail, timed as a given tail is.
    """
    reserves = ultimates - paid.latest
    f = plain_factors(paid)
    old = (paid.last == len(f)) & (paid.latest > 0)
    tail = max(1.0, ultimates[old].sum() / paid.latest[old].sum()) if old.any() else 1.0
    growth = fit_pattern(paid, factors=f, tail=tail, interpolation=interpolation).growth
    flows = cash_flows(paid, growth)
    flows[flows.sum(axis=1) < 1e-12, 0] = 1  # with no development left, it is due at once
    return flows * (reserves / flows.sum(axis=1))[:, None]
