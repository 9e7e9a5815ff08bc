"""A steady mean and spread for a simulation that a few extreme draws would otherwise set.

A resampled factor is a ratio, and its denominator can come as near zero as it likes. The draws then have
no finite variance, and more of them do not help. With q the quantiles of the total, the limits are

    q[0.5%] - (q[5%] - q[0.5%])    and    q[99.5%] + (q[99.5%] - q[95%])

They apply only if the draws beyond them add over 5% to the standard error. So the standard error is never
further than that from the steady one, and no percentile from the 0.5th to the 99.5th is ever changed.
"""

from typing import NamedTuple

import numpy as np

from runoff.findings import Finding, warning
from runoff.triangle import Array, Index

TOLERATED = 1.05
FEWEST = 1000  # draws, below which the limits are themselves unsteady


class Extremes(NamedTuple):
    """The draws that lie beyond the limits, and the share of its distance from the rest that each keeps."""

    rows: Index
    kept: Array
    finding: Finding

    def pull_in(self, parts: Array) -> None:
        """Bring each extreme draw's total to its limit, in place. `parts` is (draws, parts of the total)."""
        centre = (parts.sum(axis=0) - parts[self.rows].sum(axis=0)) / (len(parts) - len(self.rows))
        parts[self.rows] = centre + self.kept[:, None] * (parts[self.rows] - centre)


def find_extremes(total: Array) -> Extremes | None:
    """None if the simulation is steady as it is.

    Examples
    --------
    >>> steady = np.random.default_rng(0).gamma(9, 100, 10_000)
    >>> find_extremes(steady), find_extremes(np.append(steady, 1e6)).rows[-1].item()
    (None, 10000)
    """
    if len(total) < FEWEST:
        return None
    lowest, low, high, highest = np.quantile(total, [0.005, 0.05, 0.95, 0.995])
    limited = total.clip(2 * lowest - low, 2 * highest - high)
    spread, steady = float(total.std(ddof=1)), float(limited.std(ddof=1))
    # Where nearly all draws are equal, the few that differ are the whole of the risk.
    if spread <= TOLERATED * steady or high - low <= 1e-9 * abs(high):
        return None
    rows = np.flatnonzero(limited != total)
    centre = np.delete(total, rows).mean()
    before = {"mean": float(total.mean()), "std_error": spread}
    finding = warning("simulation_unstable", count=len(rows), draws=len(total), **before)
    return Extremes(rows, (limited[rows] - centre) / (total[rows] - centre), finding)
