"""The regressors of the probabilistic trend family, from the places where a trend may change.

A step at origin a is the regressor 1(i ≥ a). Knots k[0] < k[1] < ... give one trend for each stretch,
with the regressor clip(v, k[m], k[m + 1]) - k[m], where v counts ages or calendar periods.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from runoff import checks
from runoff.findings import InputError
from runoff.methods.shared.ratios import calendar_cells
from runoff.triangle import Array, Index, Mask, Triangle


@dataclass(frozen=True)
class Design:
    """Arrays over every cell, past and future.

    Attributes
    ----------
    regressors : (origins, ages, terms)
    terms : each one's kind (intercept, level, development or calendar) and the label that it runs from
    offset : (origins, ages), the part of the logarithm that is taken as known
    """

    regressors: Array
    terms: list[tuple[str, str]]
    offset: Array
    options: dict[str, Any]


def trend_design(
    t: Triangle,
    past: Mask,
    origin_steps: object,
    age_knots: object,
    calendar_knots: object,
    future_trend: object,
) -> Design:
    """The design for the options of `runoff.barnett_zehnwirth`. `past` marks the cells to be fitted."""
    i, j = np.indices(t.shape)
    seen_origins, seen_ages = (np.flatnonzero(past.any(axis=k)).tolist() for k in (1, 0))
    columns: dict[tuple[str, str], Array | Index] = {("intercept", ""): np.ones(t.shape)}

    steps = seen_origins[1:] if origin_steps is None else _places("origin_steps", origin_steps, t.origins[1:])
    columns |= {("level", t.origins[a]): (i >= a).astype(float) for a in steps}

    knots = seen_ages
    if age_knots is not None:
        knots = [0, *_places("age_knots", age_knots, t.ages[1:-1]), len(t.ages) - 1]
    columns |= {("development", str(t.ages[k])): x for k, x in _stretches(j, knots).items()}

    offset, period = np.zeros(t.shape), t.calendar
    if future_trend is not None:
        if calendar_knots is None:
            raise InputError("future_trend_unused")
        offset = np.maximum(period, 0) * np.log1p(checks.rate("future_trend", future_trend)) * t.step / 12
        period = np.minimum(period, 0)
    if calendar_knots is not None:
        knots = [int(period.min()), *_periods(t, calendar_knots), int(period.max())]
        columns |= {("calendar", period_name(t, k)): x for k, x in _stretches(period, knots).items()}

    given = {"origin_steps": origin_steps, "age_knots": age_knots, "calendar_knots": calendar_knots}
    given["future_trend"] = future_trend
    options = {name: checks.builtin(value) for name, value in given.items() if value is not None}
    return Design(np.stack(list(columns.values()), axis=-1), list(columns), offset, options)


def period_name(t: Triangle, period: int) -> str:
    """A calendar period, named as the origin that began in it, or else by its end."""
    (began,) = np.nonzero(t.calendar[:, 0] == period)
    if t.step == t.origin_months and began.size:
        return t.origins[began[0]]
    return str(t.period_end(period) or period)


def _stretches(v: Index, knots: list[int]) -> dict[int, Index]:
    return {start: np.clip(v, start, end) - start for start, end in pairwise(knots) if end > start}


def _listed(name: str, given: object) -> list[object]:
    listed = checks.builtin(given)
    if not isinstance(listed, list):
        raise InputError("knots_form", name=name, value=str(given))
    return listed


def _places(name: str, given: object, allowed: tuple[object, ...]) -> list[int]:
    """The positions of labels in an axis, of which `allowed` starts at the second."""
    labels = list(map(str, allowed))
    return sorted({1 + labels.index(checks.choice(name, str(x), labels)) for x in _listed(name, given)})


def _periods(t: Triangle, given: object) -> list[int]:
    """The calendar periods with which the named ones end."""
    periods = set()
    for label in _listed("calendar_knots", given):
        matched = t.calendar[calendar_cells(t, label)]
        if not (matched.size and t.calendar.min() < matched.max() < 0):
            raise InputError("calendar_knot_unknown", period=str(label))
        periods.add(int(matched.max()))
    return sorted(periods)
