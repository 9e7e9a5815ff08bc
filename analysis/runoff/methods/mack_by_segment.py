"""Mack on many triangles in one pass: `runoff.mack`'s kernels, with the segments as a batch axis."""

from collections.abc import Mapping
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from runoff.estimate import COLUMNS
from runoff.findings import InputError
from runoff.language import say
from runoff.methods.mack import mack, squared_errors
from runoff.methods.shared.mack_steps import Steps, later_factors
from runoff.methods.shared.pattern import average_factors, no_factor
from runoff.methods.shared.timing import periods_ahead
from runoff.methods.shared.variance import borrowed, estimate_variances, extrapolate
from runoff.triangle import Triangle

Row = tuple[Any, ...]


def mack_by_segment(segments: Mapping[Any, Triangle | InputError]) -> pd.DataFrame:
    """The totals of `mack`, with its default options, for every triangle of `read_segments`.

    Each row has the five totals, the codes of its ``warnings``, and the ``reason`` if it has no
    standard error. For a segment's origins, its findings in words or other options, call `mack`.

    >>> paid = Triangle.from_cumulative([[410, 820, 1010, 1090], [455, 870, 1105], [380, 800], [520]])
    >>> mack_by_segment({"motor": paid}).loc["motor", ["reserve", "std_error"]].map(round).tolist()
    [1253, 97]
    """
    if not isinstance(segments, Mapping):
        raise InputError("segments_form", kind=type(segments).__name__)
    rows: dict[Any, Row] = {}
    alike: dict[tuple[Any, ...], dict[Any, Triangle]] = {}
    for key, t in segments.items():
        if isinstance(t, InputError):
            rows[key] = _refused(t)
        elif not isinstance(t, Triangle) or t.part < 1 or len(t.ages) < 2:
            rows[key] = _one(t)
        else:
            alike.setdefault((t.shape, t.ages, t.origin_months, t.newest_age), {})[key] = t
    for group in alike.values():
        rows.update(zip(group, _many(list(group.values())), strict=True))
    return pd.DataFrame(
        [rows[key] for key in segments], pd.Index(list(segments)), [*COLUMNS, "warnings", "reason"]
    )


def _refused(refusal: InputError) -> Row:
    return (*[np.nan] * len(COLUMNS), "", str(refusal))


def _row(totals: list[Any], codes: list[str]) -> Row:
    reason = say("finding.no_variance") if "no_variance" in codes else ""
    return (*totals, ", ".join(sorted(set(codes))), reason)


def _one(t: Triangle) -> Row:
    try:
        fit = mack(t)
    except InputError as refusal:
        return _refused(refusal)
    totals = np.array([getattr(fit, name) for name in COLUMNS], dtype=float).tolist()
    return _row(totals, [f.code for f in fit.findings if f.severity == "warning"])


def _many(triangles: list[Triangle]) -> list[Row]:
    t, values = triangles[0], np.stack([triangle.values for triangle in triangles])
    known, columns = ~np.isnan(values), np.arange(len(t.ages))
    last = columns[-1] - known[..., ::-1].argmax(axis=-1)[..., None]
    latest = np.nan_to_num(np.take_along_axis(values, last, -1))
    used, ahead = known[..., :-1] & known[..., 1:], columns >= last  # the last step is a tail of 1

    def with_tail(by_age: Any, value: float) -> Any:
        return np.column_stack([by_age, np.full(len(by_age), value)])

    factors, weights = average_factors(values, used)
    wanted = (ahead & (latest != 0)).any(axis=1)[:, :-1]
    f = with_tail(np.nan_to_num(factors, nan=1.0), 1)
    step = np.where(ahead, f[:, None], 1.0)
    levels = np.roll(step, 1, axis=-1).cumprod(axis=-1)
    reserve = (latest * (levels[..., -1:] - 1)).sum(axis=(1, 2))

    estimated, per_sigma2 = estimate_variances(values, used, 1)
    sigma2 = extrapolate(estimated)
    seen = ahead & (periods_ahead(t, len(columns) + 1)[:, 1:] < 12 // t.step)
    C, S = latest * levels * ahead, with_tail(np.abs(weights), np.inf)
    steps = Steps(C * later_factors(f)[:, None], np.abs(C), seen, S[:, None])
    process, parameter, one_year = squared_errors(
        steps, with_tail(sigma2, 0), with_tail(sigma2 * per_sigma2, 0)
    )
    paid, errors = latest.sum(axis=(1, 2)), np.sqrt([process + parameter, one_year])[..., -1]
    totals = np.column_stack([paid, paid + reserve, reserve, *errors]).tolist()

    before, after, filled = values[..., :-1], values[..., 1:], known.any(axis=-1, keepdims=True)
    absent = ~known & (t.calendar <= 0) & filled
    moving = (levels[..., -1:] != 1) | (ahead[..., :-1] & np.isnan(factors)[:, None]).any(
        axis=-1, keepdims=True
    )
    warnings = {
        "origins_without_data": ~filled,
        "latest_missing": absent & (columns > last),
        "cells_missing": absent & (columns < last),
        "negative_cumulative": used & (before < 0),
        "factor_not_positive": (factors <= 0) & ahead.any(axis=1)[:, :-1],
        "zero_latest": (latest == 0) & moving & filled,
        "negative_latest": (latest < 0) & moving,
        "pairs_without_variance": used & (before <= 0) & (after != 0),
        "variance_borrowed": borrowed(~np.isnan(estimated), wanted),
        "no_variance": np.isnan(errors[0]),
        "reserve_negative": reserve < -1e-9 * np.abs(paid + reserve),
    }
    raised = np.column_stack(
        [mask.reshape(len(values), -1).any(axis=1) for mask in warnings.values()]
    ).tolist()
    lacking = np.isnan(factors) & wanted
    refused = lacking.any(axis=1).tolist()
    return [
        _refused(no_factor(t, lacking[k]))
        if refused[k]
        else _row(
            totals[k],
            [*compress(warnings, raised[k]), *(f.code for f in triangle.findings if f.severity == "warning")],
        )
        for k, triangle in enumerate(triangles)
    ]
