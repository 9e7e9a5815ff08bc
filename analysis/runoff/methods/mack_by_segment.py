"""Mack on many triangles in one pass: `runoff.mack`'s kernels, with the segments as a batch axis."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from runoff.estimate import COLUMNS
from runoff.findings import InputError
from runoff.language import say
from runoff.methods.mack import mack, squared_errors
from runoff.methods.shared.averages import average_factors
from runoff.methods.shared.mack_steps import Steps, later_factors
from runoff.methods.shared.pattern import no_factor
from runoff.methods.shared.timing import periods_ahead
from runoff.methods.shared.variance import borrowed, estimate_variances, extrapolate
from runoff.triangle import Array, Mask, Triangle

BATCH_CELLS = 100_000  # in one pass, so that its arrays stay in the cache
Row = tuple[Any, ...]  # the five totals, the codes of the warnings, and the reason


class Fits(NamedTuple):
    """Mack's answers for a batch of triangles."""

    totals: Array  # (segments, the five totals)
    warned: dict[str, Mask]  # for each code, the segments that raise it
    lacking: Mask  # (segments, steps): the factors that are needed and that the data do not give


def mack_by_segment(segments: Mapping[Any, Triangle | InputError]) -> pd.DataFrame:
    """The totals of `mack`, with its default options, for many triangles at once.

    For a segment's origins, its findings in words or other options, call `mack`.

    Parameters
    ----------
    segments : dict of Triangle
        As `read_segments` gives.

    Returns
    -------
    DataFrame
        A row for each segment, with the five totals, the codes of its ``warnings``, and the ``reason`` if it
        has no standard error.

    Examples
    --------
    >>> paid = Triangle.from_cumulative([[410, 820, 1010, 1090], [455, 870, 1105], [380, 800], [520]])
    >>> mack_by_segment({"motor": paid}).loc["motor", ["reserve", "std_error"]].map(round).tolist()
    [1253, 97]
    """
    if not isinstance(segments, Mapping):
        raise InputError("segments_form", kind=type(segments).__name__)
    rows: dict[Any, Row] = dict.fromkeys(segments, ())
    alike: dict[tuple[Any, ...], dict[Any, Triangle]] = {}
    for key, t in segments.items():
        if isinstance(t, Triangle):
            alike.setdefault((len(t.origins), t.ages, t.origin_months, t.newest_age), {})[key] = t
        else:
            rows[key] = _refused(t) if isinstance(t, InputError) else _one(t)
    for group in alike.values():
        keys, triangles = list(group), list(group.values())
        size = max(BATCH_CELLS // triangles[0].values.size, 1)
        for start in range(0, len(keys), size):
            batch = slice(start, start + size)
            rows.update(zip(keys[batch], _many(triangles[batch]), strict=True))
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows)), [*COLUMNS, "warnings", "reason"])


def _refused(refusal: InputError) -> Row:
    return (*[np.nan] * len(COLUMNS), "", str(refusal))


def _row(totals: list[float], codes: list[str]) -> Row:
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
    """The rows of triangles that share their periods."""
    t = triangles[0]
    if t.part < 1 or len(t.ages) < 2:
        return list(map(_one, triangles))
    fits = _fit_batch(t, np.asfortranarray([triangle.values for triangle in triangles]))
    codes = [[f.code for f in triangle.findings if f.severity == "warning"] for triangle in triangles]
    for code, raised in fits.warned.items():
        for k in np.flatnonzero(raised).tolist():
            codes[k].append(code)
    rows = list(map(_row, fits.totals.tolist(), codes))

    # Segments that lack the same factors are refused in the same words.
    refused = np.flatnonzero(fits.lacking.any(axis=1))
    gaps, which = np.unique(fits.lacking[refused], axis=0, return_inverse=True)
    refusals = [_refused(no_factor(t, gap)) for gap in gaps]
    for k, gap in zip(refused.tolist(), which.ravel().tolist(), strict=True):
        rows[k] = refusals[gap]
    return rows


def _fit_batch(t: Triangle, values: Array) -> Fits:
    """`values` are (segments, origins, ages), on the periods of `t`.

    They are in Fortran's order, in which the segments lie side by side, and so is all that is made from
    them. A sum over ten origins is then ten long additions, and not thousands of short ones.
    """
    known, columns = ~np.isnan(values), np.arange(len(t.ages))
    last = columns[-1] - known[..., ::-1].argmax(axis=-1)[..., None]
    latest = np.asfortranarray(np.nan_to_num(np.take_along_axis(values, last, -1)))
    used = known[..., :-1] & known[..., 1:]
    ahead = np.asfortranarray(columns >= last)  # the last step is a tail of 1

    def with_tail(by_age: Array, value: float) -> Array:
        return np.asfortranarray(np.column_stack([by_age, np.full(len(by_age), value)]))

    # The chain ladder, as in `fit_pattern`.
    factors, weights = average_factors(values, used)
    wanted = (ahead & (latest != 0)).any(axis=1)[:, :-1]
    f = with_tail(np.nan_to_num(factors, nan=1.0), 1)
    levels = np.ones_like(values)
    for k in columns[:-1]:
        levels[..., k + 1] = levels[..., k] * np.where(ahead[..., k], f[:, k, None], 1.0)
    reserve = (latest * (levels[..., -1:] - 1)).sum(axis=(1, 2))

    # The errors, as in `future_steps` and `mack`.
    estimated, per_sigma2 = estimate_variances(values, used, 1)
    sigma2 = extrapolate(estimated)
    seen = ahead & np.asfortranarray(periods_ahead(t, len(columns) + 1)[:, 1:] < 12 // t.step)
    C, S = latest * levels * ahead, with_tail(np.abs(weights), np.inf)
    steps = Steps(C * later_factors(f)[:, None], np.abs(C), seen, S[:, None])
    process, parameter, one_year = squared_errors(
        steps, with_tail(sigma2, 0), with_tail(sigma2 * per_sigma2, 0)
    )
    paid, errors = latest.sum(axis=(1, 2)), np.sqrt([(process + parameter)[:, -1], one_year[:, -1]])
    totals = np.column_stack([paid, paid + reserve, reserve, *errors])

    # The warnings that `mack` would raise.
    before, after, filled = values[..., :-1], values[..., 1:], known.any(axis=-1, keepdims=True)
    absent = ~known & np.asfortranarray(t.calendar <= 0) & filled
    unknown_factor = (ahead[..., :-1] & np.isnan(factors)[:, None]).any(axis=-1, keepdims=True)
    moving = (levels[..., -1:] != 1) | unknown_factor
    marks = {
        "origins_without_data": ~filled,
        "latest_missing": absent & ahead,
        "cells_missing": absent & ~ahead,
        "negative_cumulative": used & (before < 0),
        "factor_not_positive": (factors <= 0) & ahead[..., :-1].any(axis=1),
        "zero_latest": (latest == 0) & moving & filled,
        "negative_latest": (latest < 0) & moving,
        "pairs_without_variance": used & (before <= 0) & (after != 0),
        "variance_borrowed": borrowed(~np.isnan(estimated), wanted),
        "no_variance": np.isnan(errors[0]),
        "reserve_negative": reserve < -1e-9 * np.abs(paid + reserve),
    }
    warned = {code: np.asarray(mask.any(axis=tuple(range(1, mask.ndim)))) for code, mask in marks.items()}
    return Fits(totals, warned, np.isnan(factors) & wanted)
