"""Triangles to and from chainladder-python's."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from runoff.findings import InputError, note
from runoff.io.read import read_segments
from runoff.months import end_of, first_day, last_day
from runoff.triangle import Array, Index, Mask, Triangle

_GRAINS = {"Y": "year", "S": "half", "Q": "quarter", "M": "month"}
_UNDATED_END = 12 * 2101  # chainladder needs dates, so origins without them are made to end by 2100.


def from_chainladder(triangle: Any) -> Any:
    """A chainladder triangle, cumulative or incremental, with any number of segments and columns.

    chainladder stores zero as missing. An empty cell up to the valuation date is taken as zero if it
    is an increment, or if it comes before an origin's first amount in a period for which the data
    reach that far back. Any other stays unknown.

    Parameters
    ----------
    triangle : chainladder.Triangle

    Returns
    -------
    Triangle, or a dict of them
        With several columns, a dict by column. With several segments, a dict as `read_segments` gives:
        by the tuple of a segment's labels, with an `InputError` for one that has no amounts. With
        both, a dict by column of those.

    Examples
    --------
    >>> import chainladder
    >>> from_chainladder(chainladder.load_sample("raa"))
    <Triangle: origins 1981 to 1990, ages 12 to 120 months, latest 160,987>
    >>> from_chainladder(chainladder.load_sample("berqsherm"))["Paid"]["Auto",]
    <Triangle: origins 1969 to 1976, ages 12 to 96 months, latest 90,937>
    """
    if not hasattr(triangle, "origin_grain") or triangle.is_pattern or triangle.is_ultimate:
        raise InputError("peer_not_claims")
    values = np.array(triangle.set_backend("numpy").values, dtype=float)  # segment, column, origin, age
    valued = pd.DatetimeIndex(triangle.valuation)
    end = np.array(12 * valued.year + valued.month).reshape(values.shape[2:], order="F")
    opened = pd.DatetimeIndex(triangle.odims)
    start = np.broadcast_to(np.array(12 * opened.year + opened.month - 1)[:, None], end.shape)
    past = (end > start) & (end <= end_of(triangle.valuation_date))
    dates = pd.DataFrame(
        {"origin": list(map(first_day, start[past])), "valuation": list(map(last_day, end[past]))}
    )
    keys = [tuple(map(str, labels)) for labels in triangle.index.to_numpy()]
    columns = {}
    for column, name in enumerate(triangle.columns):
        segments = _read(triangle, values[:, column], past, end, dates)
        if values.shape[:2] == (1, 1) and isinstance(segments[0], InputError):
            raise segments[0]
        columns[name] = dict(zip(keys, segments, strict=True)) if len(keys) > 1 else segments[0]
    return columns if len(columns) > 1 else columns.popitem()[1]


def _read(
    peer: Any, values: Array, past: Mask, end: Index, dates: pd.DataFrame
) -> list[Triangle | InputError]:
    """One column's segments, in one pass of the reader. `dates` are those of the `past` cells."""
    empty = np.isnan(values)
    first_seen = np.where(empty, np.inf, end).min(axis=(1, 2), keepdims=True)
    zero = past & empty & (end >= first_seen)
    if peer.is_cumulative is not False:
        zero &= (~empty).cumsum(axis=2) == 0
    amounts = np.where(zero | (empty & (peer.is_cumulative is False)), 0, values)[:, past]

    found: list[Triangle | InputError] = [InputError("no_amounts")] * len(values)
    filled = np.flatnonzero(~empty.all(axis=(1, 2)))
    if not filled.size:
        return found
    rows = dates.iloc[np.tile(np.arange(len(dates)), len(filled))].reset_index(drop=True)
    rows = rows.assign(amount=amounts[filled].ravel(), segment=filled.repeat(len(dates)))
    names = {"origin": "origin", "development": "valuation", "value": "amount"}
    how = {"cumulative": peer.is_cumulative, "origin_grain": _GRAINS[peer.origin_grain]}
    for (segment,), read in read_segments(rows, "segment", **names, **how).items():
        if isinstance(read, Triangle):
            findings = [finding for finding in read.findings if finding.code != "read_long"]
            zeros = int(zero[int(segment)].sum())
            read = replace(read, findings=(*findings, *[note("read_peer_zeros", count=zeros)] * bool(zeros)))
        found[int(segment)] = read
    return found


def to_chainladder(triangle: Triangle, column: str = "values") -> Any:
    """The same cumulative amounts as a chainladder triangle, which will treat any zero as missing.

    Parameters
    ----------
    triangle : Triangle
    column : str
        The name that the amounts get there.

    Returns
    -------
    chainladder.Triangle

    Examples
    --------
    >>> paid = Triangle.from_cumulative([[100, 150], [120]], origins=[2022, 2023])
    >>> to_chainladder(paid).shape
    (1, 1, 2, 2)
    """
    try:
        import chainladder
    except ImportError:
        raise InputError("peer_missing") from None
    if not isinstance(triangle, Triangle):
        raise InputError("not_a_triangle", kind=type(triangle).__name__)
    if triangle.part < 1:
        raise InputError("peer_cannot_hold")
    i, j = np.nonzero(triangle.known)
    newest = end_of(triangle.valuation) - triangle.newest_age if triangle.valuation else _UNDATED_END - 12
    start = newest - triangle.origin_months * (len(triangle.origins) - 1 - i)
    rows = pd.DataFrame(
        {
            "origin": pd.to_datetime(list(map(first_day, start.tolist()))),
            "valuation": pd.to_datetime(list(map(last_day, start + np.array(triangle.ages)[j]))),
            column: triangle.values[i, j],
        }
    )
    peer: Any = chainladder
    made = peer.Triangle(
        rows, origin="origin", development="valuation", columns=column, cumulative=True, trailing=True
    )
    # chainladder infers the periods afresh from the dates, so check that it found the same ones.
    n, m = triangle.shape
    values = np.nan_to_num(made.set_backend("numpy").values[0, 0])
    same = list(made.ddims[:m]) == list(triangle.ages) and np.array_equal(
        values[:n, :m], np.nan_to_num(triangle.values)
    )
    if not same:
        raise InputError("peer_cannot_hold")
    return made
