"""From amounts by age to payments by calendar period."""

import numpy as np

from runoff.triangle import Array, Index, Mask, Triangle


def to_come(triangle: Triangle) -> Mask:
    """The cells after each origin's latest known amount."""
    return np.arange(len(triangle.ages)) > triangle.last[:, None]


def periods_ahead(triangle: Triangle, columns: int) -> Index:
    """The future period, from 0, in which each cell is paid; columns past the last age are the tail.

    What is overdue falls in the first period, and so does the rest of a part period.
    """
    reached = np.minimum(triangle.diagonal, len(triangle.ages) - 1)
    return np.maximum(np.arange(columns) - reached[:, None] - (triangle.part == 1), 0)


def cash_flows(triangle: Triangle, future: Array) -> Array:
    """Sum future movements (origins, ages and tail) into (origins, calendar periods)."""
    n, columns = future.shape
    period = periods_ahead(triangle, columns)
    width = int(period.max()) + 1
    slot = period + width * np.arange(n)[:, None]
    return np.bincount(slot.ravel(), future.ravel(), n * width).astype(float).reshape(n, width)


def by_calendar(triangle: Triangle, square: Array) -> Array:
    """The cash flows of a completed cumulative square, which may have further columns for a tail."""
    ahead = np.arange(square.shape[1]) > triangle.last[:, None]
    levels = np.where(ahead, square, triangle.latest[:, None])
    return cash_flows(triangle, np.diff(levels, axis=1, prepend=levels[:, :1]))


def add_flows(*flows: Array) -> Array:
    """The sum of cash flows that may end in different periods."""
    total = np.zeros((len(flows[0]), max(f.shape[1] for f in flows)))
    for f in flows:
        total[:, : f.shape[1]] += f
    return total
