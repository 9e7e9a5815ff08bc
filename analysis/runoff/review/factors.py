"""A triangle's link ratios, the averages to choose from, and the factors that were chosen."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from runoff import checks
from runoff.findings import InputError, attempt
from runoff.methods.shared import benchmarks
from runoff.methods.shared.averages import average_by_age
from runoff.methods.shared.inflation import future_index, past_index
from runoff.methods.shared.inputs import data_findings
from runoff.methods.shared.levels import Levels, find_levels
from runoff.methods.shared.pattern import Pattern, fit_pattern
from runoff.methods.shared.ratios import link_ratios, not_excluded, whole_pairs
from runoff.methods.shared.replacements import from_benchmarks
from runoff.triangle import Array, Mask, Triangle

if TYPE_CHECKING:
    from runoff.review.fitting import Fitting

_SPANS: dict[str, dict[str, Any]] = {"all": {}, "5": {"last": 5}, "3": {"last": 3}, "trim": {"trim": True}}
# Each is what a judgement with these options gives.
AVERAGES = {
    **{
        f"{kind}_{span}": {"average": kind, **own}
        for kind in ("volume", "simple")
        for span, own in _SPANS.items()
    },
    "geometric": {"average": "geometric"},
}


@dataclass(frozen=True, eq=False, repr=False)
class Factors:
    """The chain ladder's working on one triangle, after judgement.

    Attributes
    ----------
    link_ratios, whole, kept : arrays (origins, ages - 1)
        Every ratio; the pairs of amounts that lie a whole period apart; and those that no exclusion names.
    averages : mapping of arrays (ages - 1,)
        Of the ratios that are kept: ``volume_all``, ``volume_5``, ``volume_3`` and ``volume_trim`` (without
        the highest and the lowest), the same for ``simple``, and ``geometric``.
    previous : array (ages,) or None
        The previous review's factors at these ages, and last its tail beyond them.
    borrowed, taken : arrays (ages - 1,)
        A benchmark's factors: those that the averages are drawn toward, and those chosen for single ages.
    levels
        In a review whose priors ask for it, what brings each origin's premium and claims to today's level.
    """

    basis: str
    pattern: Pattern
    link_ratios: Array
    whole: Mask
    kept: Mask
    averages: Mapping[str, Array]
    borrowed: Array
    taken: Array
    previous: Array | None = None
    levels: Levels | None = None

    @property
    def selected(self) -> Array:
        """The factors, and last the tail."""
        return np.append(self.pattern.factors, self.pattern.tail.factor)

    @property
    def to_ultimate(self) -> Array:
        """From each age, the last included."""
        return self.selected[::-1].cumprod()[::-1]

    @property
    def share_developed(self) -> Array:
        return 1 / np.where(self.to_ultimate == 0, np.nan, self.to_ultimate)

    @property
    def benchmark(self) -> Array:
        """The benchmark's factor at every age that it covers, whether or not it is used there."""
        shown = self.borrowed
        for own in self.pattern.options.get("by_age", {}).values():
            if own.get("benchmark") is not None:
                other = benchmarks.benchmark_factors(own["benchmark"], self.pattern.triangle, self.basis)
                shown = np.where(np.isnan(shown), other, shown)
        return np.where(np.isnan(self.taken), shown, self.taken)

    @property
    def distances(self) -> Array:
        """How far each ratio is from its age's median. An outlier is at 1 or -1, or beyond.

        The unit is 2.5 times the age's mean distance, and has a floor that keeps flat old ages calm.
        """
        found, floor = np.full(self.whole.shape, np.nan), 0.002 * self.pattern.triangle.step / 12
        for j, counted in enumerate((self.whole & np.isfinite(self.link_ratios)).T):
            if counted.any():
                off = self.link_ratios[counted, j] - np.median(self.link_ratios[counted, j])
                found[counted, j] = off / max(2.5 * np.abs(off).mean(), floor)
        return found

    @property
    def made(self) -> Array:
        """After a part period, the share of its current step's movement that each origin has made."""
        pattern, t = self.pattern, self.pattern.triangle
        rows = np.arange(len(t.origins))
        f = np.append(1.0, pattern.factors)[t.last]
        ahead = np.c_[np.zeros(len(rows)), pattern.ahead][rows, t.last]
        moving = (f > 0) & (np.abs(f - 1) > 1e-12)
        made = 1 - ahead
        made[moving] = (f[moving] ** made[moving] - 1) / (f[moving] - 1)
        return np.where(t.last == 0, 1 / pattern.levels[:, 0], made)

    @property
    def benchmark_spread(self) -> Array:
        """τ of `runoff.methods.shared.benchmarks`, before it is summed over each year."""
        least = benchmarks.LEAST_SPREAD * self.pattern.triangle.step / 12
        return benchmarks.SPREAD * np.abs(self.borrowed - 1) + least

    @property
    def past_prices(self) -> Array | None:
        """What brings each movement to the latest prices, if past inflation was taken out."""
        t, rate = self.pattern.triangle, self.pattern.options.get("inflation")
        return None if rate is None else np.where(t.known, past_index(t, rate), np.nan)

    def future_prices(self, periods: int) -> Array | None:
        """The price level in each of the next periods, if inflation is allowed for."""
        if self.pattern.prices is None:
            return None
        past, future = (self.pattern.options.get(key) for key in ("inflation", "future_inflation"))
        return future_index(self.pattern.triangle, past, future, periods)

    def to_dict(self) -> dict[str, object]:
        pattern, tail = self.pattern, self.pattern.tail
        return {
            "ages": pattern.triangle.ages,
            "link_ratios": self.link_ratios,
            "used": pattern.used,
            "outliers": np.abs(self.distances) >= 1,
            "averages": self.averages,
            "previous": self.previous,
            "benchmark": self.benchmark,
            "factors": pattern.factors,
            "sources": [choice.source for choice in pattern.choices],
            "to_ultimate": self.to_ultimate[:-1],
            "share_developed": self.share_developed,
            "tail": tail.factor,
            "tail_steps": tail.steps,
            "tail_curve": tail.fitted,
        }

    def _repr_html_(self) -> str:
        from runoff.present.jupyter import factors_html

        return factors_html(self)

    def __repr__(self) -> str:
        return f"<Factors of {self.basis} claims: {self.to_ultimate[0]:.3f} from the first age to ultimate>"


def factors(triangle: Triangle, basis: str = "paid", **development: Any) -> Factors:
    """Set out a triangle's link ratios and their averages, to choose factors from. Jupyter shows the table.

    Parameters
    ----------
    triangle : Triangle
        Cumulative amounts.
    basis : "paid" (default) or "incurred"
        What the triangle holds, which a benchmark needs to know.
    **development
        The choices, as `chain_ladder` takes them.

    Returns
    -------
    Factors
        With `link_ratios`, `averages`, `selected`, `to_ultimate` and `share_developed`.

    Examples
    --------
    >>> paid = Triangle.from_cumulative([[100, 150, 165], [200, 260], [130]])
    >>> found = factors(paid, by_age={12: {"average": "simple"}}, tail=1.02)
    >>> found.averages["volume_all"].round(3).tolist(), found.selected.round(3).tolist()
    ([1.367, 1.1], [1.4, 1.1, 1.02])
    """
    data_findings(triangle)  # refuses what is no triangle
    pattern = fit_pattern(triangle, checks.choice("basis", basis, benchmarks.BASES), **development)
    t, options = pattern.triangle, pattern.options
    kept = not_excluded(t, options.get("exclude", []))
    borrowed, taken = np.full((2, len(pattern.factors)), np.nan)
    if "benchmark" in options:
        borrowed = benchmarks.benchmark_factors(options["benchmark"], t, basis)
    for column, factor in from_benchmarks(t, basis, options.get("by_age")).items():
        taken[column] = factor
    averages = _averages(t, kept, options.get("exclude", []))
    return Factors(basis, pattern, link_ratios(t), whole_pairs(t), kept, averages, borrowed, taken)


def fit_factors(fitting: Fitting, basis: str, previous: Mapping[str, Any] | None = None) -> Factors:
    """The factors that a segment's methods use. `previous` is its ``results.json`` in the review before."""
    found = factors(fitting.data[basis], basis, **fitting.pattern_options(basis))
    earlier = _previous_factors(previous or {}, basis, found.pattern.triangle)
    return replace(found, previous=earlier, levels=_levels(fitting))


def _levels(fitting: Fitting) -> Levels | None:
    """None if there is only one yearly trend to allow for, or if the methods on premium show a refusal."""
    judged = fitting.plan.assumptions("paid", priors=True)
    carried = judged.loss_ratio == "experience" or judged.loss_ratio_at is not None
    if not (carried or judged.rate_changes or judged.law_factors or isinstance(judged.trend, dict)):
        return None
    months = 12 if judged.policy_months is None else judged.policy_months
    found = attempt(
        find_levels, fitting.data.paid, judged.trend or 0.0, judged.rate_changes, months, judged.law_factors
    )
    return None if isinstance(found, InputError) else found


def _averages(t: Triangle, kept: Mask, exclude: Any) -> dict[str, Array]:
    found = {}
    no_logarithm = (kept & (link_ratios(t) <= 0)).any(axis=0)
    for name, own in AVERAGES.items():
        lacking = no_logarithm & (name == "geometric")
        by_age = {age: {"average": "simple"} for age in t.ages_at(lacking)}
        averaged = average_by_age(t, {"last": None, "trim": False, **own}, by_age, exclude)
        found[name] = np.where(lacking, np.nan, averaged.factors)
    return found


def _previous_factors(stored: Mapping[str, Any], basis: str, t: Triangle) -> Array | None:
    """Its tail fills the ages that the triangle has gained. Release 0.1 stored a tail only as a whole."""
    ladder = stored.get("estimates", {}).get("mack" if basis == "paid" else "mack_incurred", {})
    old = stored.get("factors", {}).get(basis) or ladder.get("details")
    if not old or tuple(old["ages"][:2]) != t.ages[:2]:
        return None
    steps = np.array([*old["factors"], *old.get("tail_steps", [old["tail"]])], float)
    count = len(t.ages) - 1
    if "tail_steps" not in old and old["tail"] != 1 and count > len(old["factors"]):
        return np.append(steps[:-1], np.full(count + 1 - len(old["factors"]), np.nan))
    steps = np.append(steps, np.ones(count))
    return np.append(steps[:count], steps[count:].prod())
