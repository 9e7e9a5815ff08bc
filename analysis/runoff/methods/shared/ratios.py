"""Which link ratios go into the averages.

A link ratio is named by its origin and the age that it starts from. It belongs to the calendar
period in which it ends. The window comes first, then the exclusions, then the trim.
"""

from collections.abc import Mapping

import numpy as np

from runoff import checks
from runoff.findings import InputError
from runoff.triangle import Array, Mask, Triangle


def link_ratios(triangle: Triangle) -> Array:
    """Each amount over the one before it; NaN where either is unknown or the first is zero."""
    before, after = triangle.values[:, :-1], triangle.values[:, 1:]
    return after / np.where(before == 0, np.nan, before)


def known_pairs(triangle: Triangle) -> Mask:
    """The pairs of neighbouring amounts that are both known."""
    return triangle.known[:, :-1] & triangle.known[:, 1:]


def whole_pairs(triangle: Triangle) -> Mask:
    """The known pairs that are a whole period apart."""
    known = known_pairs(triangle)
    return known if triangle.part == 1 else known & (triangle.calendar[:, 1:] < 0)


def select(triangle: Triangle, last: int | None, trim: object, exclude: object) -> Mask:
    """The pairs that remain after the actuary's choices."""
    return trimmed(triangle, window(triangle, last) & not_excluded(triangle, exclude), *trim_counts(trim))


def window(triangle: Triangle, last: int | None) -> Mask:
    """The places of the link ratios of the last so many whole periods, and of any after them."""
    reached = triangle.calendar[:, 1:] <= (0 if triangle.part == 1 else -1)
    if last is None:
        return np.ones_like(reached)
    return reached[::-1].cumsum(axis=0)[::-1] <= checks.whole("last", last, 1)


def not_excluded(triangle: Triangle, exclude: object) -> Mask:
    """The whole pairs that no exclusion names. One that names none is refused."""
    known = whole_pairs(triangle)
    kept = known.copy()
    for exclusion in exclude if isinstance(exclude, list | tuple) else [exclude]:
        matched = known & _matches(triangle, exclusion)
        if not matched.any():
            raise InputError("exclusion_matches_nothing", what=_text(exclusion))
        kept &= ~matched
    return kept


def trim_counts(trim: object) -> tuple[int, int]:
    """How many of the highest and of the lowest ratios the option `trim` leaves out."""
    if isinstance(trim, bool | np.bool_):
        return int(trim), int(trim)
    if isinstance(trim, str) and trim in ("high", "low"):
        return int(trim == "high"), int(trim == "low")
    if isinstance(trim, Mapping) and trim and set(trim) <= {"high", "low"}:
        return checks.whole("trim.high", trim.get("high", 0)), checks.whole("trim.low", trim.get("low", 0))
    valid = "true, false, high, low, {high: 2, low: 1}"
    raise InputError("not_a_choice", name="trim", value=str(trim), valid=valid)


def trimmed(triangle: Triangle, used: Mask, high: int, low: int) -> Mask:
    """Without the extreme ratios, at each age that has three or more and would keep at least one."""
    if not high + low:
        return used
    used = used.copy()
    for j, column in enumerate(np.where(used, link_ratios(triangle), np.nan).T):
        ranked = np.argsort(column, kind="stable")[: np.isfinite(column).sum()]
        if len(ranked) >= max(3, high + low + 1):
            used[ranked[:low], j] = used[ranked[len(ranked) - high :], j] = False
    return used


def _matches(triangle: Triangle, exclusion: object) -> Mask:
    if not isinstance(exclusion, Mapping) or not exclusion or set(exclusion) - {"origin", "age", "calendar"}:
        raise InputError("exclusion_form", what=_text(exclusion))
    matched = np.ones((len(triangle.origins), len(triangle.ages) - 1), bool)
    if "origin" in exclusion:
        matched &= (np.array(triangle.origins) == str(exclusion["origin"]))[:, None]
    if "age" in exclusion:
        matched &= np.array(triangle.ages[:-1]) == checks.whole("age", exclusion["age"])
    if "calendar" in exclusion:
        matched &= calendar_cells(triangle, exclusion["calendar"])[:, 1:]
    return matched


def calendar_cells(triangle: Triangle, label: object) -> Mask:
    """The cells of a calendar period, named as an origin is, or by the year, month or day it ends."""
    label = str(label)
    if label in triangle.origins:
        months = np.arange(len(triangle.origins))[:, None] * triangle.origin_months + triangle.ages
        return (months - 1) // triangle.origin_months == triangle.origins.index(label)
    periods = np.unique(triangle.calendar).tolist()
    ends = [p for p in periods if f"{triangle.period_end(p)}-".startswith(f"{label}-")]
    return np.isin(triangle.calendar, ends)


def _text(exclusion: object) -> str:
    if isinstance(exclusion, Mapping):
        return ", ".join(f"{key}: {value}" for key, value in exclusion.items())
    return str(exclusion)
