"""A large or fine triangle as one of about ten periods, the shape on which ranges were calibrated."""

import numpy as np

from runoff.findings import InputError
from runoff.triangle import Index, Triangle

PERIODS = 10


def merge(t: Triangle) -> tuple[Triangle, Index]:
    """The merged triangle, and the origins of `t` in each of its own, as (groups, members).

    Origins are grouped from the newest back, and each group is read on the diagonals that lie whole
    groups before the valuation date. Groups older than the newest that has reached the last age are
    left out, as are old origins too few to fill a group.

    >>> square = np.ones((40, 40)).cumsum(axis=1)
    >>> merged, members = merge(Triangle.from_cumulative([row[: 40 - i] for i, row in enumerate(square)]))
    >>> merged.shape, merged.origins[-1], float(merged.latest[-1])
    ((10, 10), '37–40', 10.0)
    """
    (n, m), steps = t.shape, t.origin_months // t.step
    size = max(1, min(round(m / steps / PERIODS), n // 3))
    members = np.arange(n % size, n).reshape(-1, size)
    reached = t.diagonal[members[:, -1]]
    # The columns of each group's newest member; the older ones are further on, up to the last age.
    columns = np.arange(reached[-1] % (size * steps), min(m, reached[0] + 1), size * steps)
    if not columns.size:
        raise InputError("csr_no_freedom")
    further = np.minimum(columns + steps * np.arange(size)[::-1, None], m - 1)
    values = np.where(columns <= reached[:, None], t.values[members[..., None], further].sum(axis=1), np.nan)
    closed = np.flatnonzero(values[:, -1] > 0)
    kept = slice(closed[-1] if closed.size else 0, None)
    labels = ["–".join(dict.fromkeys([t.origins[group[0]], t.origins[group[-1]]])) for group in members[kept]]
    older = (size - 1) * t.origin_months
    ages = tuple(t.ages[j] + older for j in columns)
    merged = Triangle(values[kept], tuple(labels), ages, size * t.origin_months, t.newest_age + older)
    return merged, members[kept]
