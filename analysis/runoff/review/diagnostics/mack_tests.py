"""Mack's two rank tests of the chain ladder's assumptions, for link ratios with any gaps.

Calendar effects. In each age, a link ratio is large (L) or small (S) against that age's median.
On a diagonal with n = L + S of them, Z = min(L, S), and L is Binomial(n, ½) if the calendar
period does not matter. The statistic is the sum of Z over the diagonals.

Correlated factors. T_k is Spearman's correlation between an age's link ratios and the same
origins' ratios one age earlier. With n_k pairs it has variance 1 / (n_k − 1), so the statistic
T = Σ (n_k − 1) T_k / Σ (n_k − 1) has mean 0 and variance 1 / Σ (n_k − 1).

Mack, T. (1994). Measuring the variability of chain ladder reserve estimates. CAS Forum, Spring.
"""

import math
from typing import NamedTuple

import numpy as np

from runoff.triangle import Array, Index


class Statistic(NamedTuple):
    """A test's statistic, with its mean and variance if the assumption holds."""

    value: float
    mean: float
    variance: float
    p_value: float


def sides(ratios: Array) -> Array:
    """1 for a link ratio above its age's median, -1 for one below, and 0 for the rest."""
    ranks = _ranks(ratios)
    return np.nan_to_num(np.sign(ranks - (np.isfinite(ratios).sum(axis=0) + 1) / 2))


def calendar_test(ratios: Array, periods: Index) -> Statistic | None:
    """None if no diagonal has two ratios to compare.

    Only a small Z shows a calendar effect, so the p-value is the lower tail. It comes from the
    binomials themselves, since Z takes too few values for Mack's normal approximation that far out.
    """
    side, z, chances = sides(ratios), 0, np.ones(1)
    for period in np.unique(periods):
        on_diagonal = side[periods == period]
        large, small = int((on_diagonal > 0).sum()), int((on_diagonal < 0).sum())
        n = large + small
        binomial = [math.comb(n, k) / 2**n for k in range(n + 1)]
        chances = np.convolve(chances, np.bincount([min(k, n - k) for k in range(n + 1)], binomial))
        z += min(large, small)
    if len(chances) == 1:
        return None
    values = np.arange(len(chances))
    mean = float(chances @ values)
    return Statistic(z, mean, float(chances @ (values - mean) ** 2), min(float(chances[: z + 1].sum()), 1))


def correlation_test(ratios: Array) -> Statistic | None:
    """None if no two neighbouring ages have two origins whose ratios differ."""
    paired = np.isfinite(ratios[:, :-1] + ratios[:, 1:])
    pairs = paired.sum(axis=0)
    x, y = (
        np.nan_to_num(_ranks(np.where(paired, side, np.nan)) - (pairs + 1) / 2)
        for side in (ratios[:, :-1], ratios[:, 1:])
    )
    spread = np.sqrt((x**2).sum(axis=0) * (y**2).sum(axis=0))
    if not (usable := spread > 0).any():
        return None
    weights = pairs[usable] - 1
    t = float(np.average((x * y).sum(axis=0)[usable] / spread[usable], weights=weights))
    variance = 1 / float(weights.sum())
    return Statistic(t, 0.0, variance, math.erfc(abs(t) / math.sqrt(2 * variance)))


def _ranks(ratios: Array) -> Array:
    """Ranks within each age, with ties averaged. Ratios that differ only by rounding error are ties."""
    gaps = ratios[:, None] - ratios[None]
    below, tied = (gaps > 1e-12).sum(axis=1), (np.abs(gaps) <= 1e-12).sum(axis=1)
    return np.where(np.isfinite(ratios), below + (tied + 1) / 2, np.nan)
