"""How well predictive distributions met their outcomes.

With F a predictive distribution, given by a sample, and y the outcome,

    percentile = F(y), with half of any mass at y;   uniform if the distributions are right
    CRPS = E|X − y| − ½·E|X − X′|,  X and X′ from F;   lower is better, and a wide range does not help
    interval score = the 90% range's width + 20 × the distance by which y lies outside it

The KS distance is the largest gap between the percentiles' distribution and the uniform.
"""

import numpy as np

from runoff.triangle import Array


def percentile(sample: Array, outcome: float, noise: float = 0.0) -> float:
    return float((sample < outcome - noise).mean() + (sample <= outcome + noise).mean()) / 2


def crps(sample: Array, outcome: float) -> float:
    x = np.sort(sample)
    levels = (np.arange(len(x)) + 0.5) / len(x)
    return float(2 * ((levels - (outcome < x)) * (outcome - x)).mean())


def interval_score(low: float, high: float, outcome: float) -> float:
    """Of a 90% range. Lower is better."""
    return high - low + 20 * max(low - outcome, outcome - high, 0.0)


def ks_distance(percentiles: Array) -> float:
    n = len(percentiles)
    return float(np.abs(np.sort(percentiles) - (np.arange(n) + 0.5) / n).max() + 0.5 / n)


def ks_limit(count: int) -> float:
    """The distance that so many independent uniform percentiles pass one time in twenty."""
    from scipy.stats import kstwo

    return float(kstwo.ppf(0.95, count))
