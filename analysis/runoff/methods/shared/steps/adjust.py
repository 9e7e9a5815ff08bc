"""Adjust: restate the data, so that an estimator sees one money, whole periods and the chosen factors."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from runoff.methods.shared import ratios
from runoff.methods.shared.chosen import Chosen
from runoff.methods.shared.inflation import past_index
from runoff.methods.shared.inputs import premium_by_origin
from runoff.methods.shared.interpolation import occurrence_of, progress
from runoff.methods.shared.pattern import Pattern, fit_pattern
from runoff.triangle import Array, Mask, Triangle

DECAY = 0.75  # a year, of the weights in the loss ratio that completes the newest origin's first period


def at_latest_prices(data: Mapping[str, Any], inflation: object) -> dict[str, Any]:
    """Payments from the prices of their own periods, case reserves from those of their dates, and premium."""
    paid = data["paid"]
    index = past_index(paid, inflation)
    real = {"paid": paid.with_values((paid.incremental * index).cumsum(axis=1))}
    if "incurred" in data:
        case_reserves = data["incurred"].values - paid.values
        real["incurred"] = data["incurred"].with_values(real["paid"].values + case_reserves * index)
    if "premium" in data:
        earning = index[:, : paid.origin_months // paid.step].mean(axis=1)
        return {**data, **real, "premium": premium_by_origin(data["premium"], paid) * earning}
    return {**data, **real}


def whole_periods(data: Mapping[str, Any], patterns: Mapping[str, Pattern]) -> dict[str, Any]:
    """Every triangle at the end of its part period, the rest of which goes as its pattern expects."""
    paid = data["paid"]
    premium = premium_by_origin(data["premium"], paid) if "premium" in data else None
    rule = next(iter(patterns.values())).interpolation
    triangles = {name: t for name, t in data.items() if isinstance(t, Triangle)}
    ends = {
        name: _at_period_end(patterns.get(name) or fit_pattern(t, interpolation=rule), premium)
        for name, t in triangles.items()
    }
    if "incurred" in ends:  # The two are completed apart, which must not make a case reserve negative.
        sound = data["incurred"].latest >= paid.latest
        ends["paid"][sound] = np.minimum(ends["paid"], np.maximum(ends["incurred"], paid.latest))[sound]
        ends["incurred"][sound] = np.maximum(ends["incurred"], ends["paid"])[sound]

    def completed(t: Triangle, amounts: Array) -> Triangle:
        values = np.where(t.known & (t.calendar == 0), amounts[:, None], t.values)
        rest = round((1 - t.part) * t.step)
        return replace(t, values=values, newest_age=t.newest_age + rest, valuation=t.period_end(0))

    return {**data, **{name: completed(t, ends[name]) for name, t in triangles.items()}}


def no_more_than_reported(closed: Triangle, reported: Triangle, completed: Mask) -> Triangle:
    """The two counts are completed apart, which must not close more claims than there are."""
    return closed.with_values(np.where(completed, np.minimum(closed.values, reported.values), closed.values))


def _at_period_end(pattern: Pattern, premium: Array | None) -> Array:
    t = pattern.triangle
    rest = np.nan_to_num(pattern.growth[np.arange(len(t.origins)), t.last])
    amounts = t.latest * (1 + rest)
    if premium is None or premium.min() <= 0 or not (pattern.cdf > 0).all():
        return amounts
    # A few months' claims say little of the rest of the first period, and premium says more (Cape Cod).
    weights = DECAY ** (np.arange(len(t.origins))[::-1] * t.origin_months / 12) * ~np.isnan(t.latest)
    expected = premium / pattern.cdf
    loss_ratio = weights @ np.nan_to_num(t.latest) / (weights @ expected)
    return np.where(t.diagonal == 0, t.latest + loss_ratio * expected * rest, amounts)


def left_to_the_estimator(t: Triangle, pattern: Pattern) -> Chosen:
    """The choices behind a pattern, for an estimator that takes `t` and applies them itself."""
    # Where a factor was set for want of link ratios, the estimator still needs those that there are.
    left_out = ratios.known_pairs(t) & ~pattern.used & pattern.used.any(axis=0)
    made = np.ones(len(t.ages))
    if t.part < 1:
        shares = progress(t, pattern.all_factors, occurrence_of(t, pattern.interpolation), pattern.rise)
        made = shares[: len(t.ages), round(t.part * t.step)]
    return Chosen(left_out, pattern.factors, made)


def with_chosen_factors(t: Triangle, pattern: Pattern) -> Triangle:
    """A history with the same latest amounts, whose volume-weighted factors are the selected ones.

    It is rebuilt from the last age back. A link ratio that is excluded, trimmed or of a part period
    becomes the selected factor. Those in use, and those before the window of `last`, keep their
    scatter, and each of the two groups is moved so that its average is the selected factor.
    """
    pairs, old, new = ratios.whole_pairs(t), t.values, t.values.copy()
    for j in reversed(range(len(t.ages) - 1)):
        rows, f = pairs[:, j], pattern.factors[j]
        moved = np.divide(new[:, j + 1], old[:, j + 1], out=np.ones(len(old)), where=old[:, j + 1] != 0)
        new[rows, j] = (old[:, j] * moved)[rows]
        if not f > 0:
            continue
        replaced = rows & pattern.window[:, j] & ~pattern.used[:, j]
        new[replaced, j] = new[replaced, j + 1] / f
        for group in (pattern.used[:, j], rows & ~pattern.window[:, j]):
            new[group, j] = _averaging(f, new[group, j], new[group, j + 1])
    return t.with_values(new)


def _averaging(f: float, before: Array, after: Array) -> Array:
    """Amounts near `before` that reach `after` by the factor f in sum. No rising amount comes to fall."""
    wanted, found = after.sum() / f, before.sum()
    if abs(wanted - found) <= 1e-12 * abs(found):
        return before
    if found < wanted <= after.sum():
        return after - (after - before) * (after.sum() - wanted) / (after.sum() - found)
    return before * wanted / found if found * wanted > 0 else after / f
