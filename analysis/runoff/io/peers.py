"""Triangles to and from chainladder-python's."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from runoff.findings import InputError, note
from runoff.io.periods import end_of, first_day, last_day
from runoff.io.read import read_triangle
from runoff.triangle import Triangle

_GRAINS = {"Y": "year", "S": "half", "Q": "quarter", "M": "month"}
_UNDATED_END = 12 * 2101  # chainladder needs dates, so origins without them are made to end by 2100.


def from_chainladder(triangle: Any) -> Triangle:
    """One chainladder triangle, cumulative or incremental.

    chainladder stores zero as missing. An empty cell up to the valuation date is taken as zero if it
    is an increment, or if it comes before an origin's first amount in a period for which the data
    reach that far back. Any other stays unknown.

    Examples
    --------
    >>> import chainladder
    >>> from_chainladder(chainladder.load_sample("raa"))
    <Triangle: origins 1981 to 1990, ages 12 to 120 months, latest 160,987>
    """
    if not hasattr(triangle, "origin_grain") or triangle.is_pattern or triangle.is_ultimate:
        raise InputError("peer_not_claims")
    if (count := triangle.shape[0] * triangle.shape[1]) > 1:
        raise InputError("peer_not_single", count=count)
    values = np.array(triangle.set_backend("numpy").values[0, 0], dtype=float)
    valued = pd.DatetimeIndex(triangle.valuation)
    end = np.array(12 * valued.year + valued.month).reshape(values.shape, order="F")
    opened = pd.DatetimeIndex(triangle.odims)
    start = np.broadcast_to(np.array(12 * opened.year + opened.month - 1)[:, None], values.shape)
    empty = np.isnan(values)
    if empty.all():
        raise InputError("no_amounts")
    past = (end > start) & (end <= end_of(triangle.valuation_date))
    zero = past & empty & (end >= end[~empty].min())
    if triangle.is_cumulative is not False:
        zero &= (~empty).cumsum(axis=1) == 0
    rows = pd.DataFrame(
        {
            "origin": list(map(first_day, start[past])),
            "valuation": list(map(last_day, end[past])),
            "amount": np.where(zero, 0, values)[past],
        }
    )
    if triangle.is_cumulative is False:
        rows = rows.fillna(0.0)
    read = read_triangle(rows, cumulative=triangle.is_cumulative, origin_grain=_GRAINS[triangle.origin_grain])
    findings = [finding for finding in read.findings if finding.code != "read_long"]
    if zero.any():
        findings.append(note("read_peer_zeros", count=int(zero.sum())))
    return replace(read, findings=tuple(findings))


def to_chainladder(triangle: Triangle, column: str = "values") -> Any:
    """The same cumulative amounts as a chainladder triangle, which will treat any zero as missing.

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
