"""Risk measures of simulated losses, and their Monte Carlo error.

With n independent draws of X, and q the quantile at level α:

    VaR  = q                          s.e. = √(α(1 − α)/n) / f(q)
    CVaR = q + E[(X − q)₊] / (1 − α)  s.e. = sd[(X − q)₊] / ((1 − α) √n)

1/f is the slope of the quantile function, read off the draws two binomial standard errors either
side of α. Draws run along the first axis; further axes, such as origins, are measured at once.
"""

from typing import Any, NamedTuple

import numpy as np

from runoff import checks
from runoff.triangle import Array


class Measure(NamedTuple):
    """A figure from draws, and the standard deviation that it would show over seeds."""

    value: Any
    error: Any


def value_at_risk(draws: Array, level: float) -> Measure:
    """The loss that is exceeded with probability 1 − `level`.

    >>> float(value_at_risk(np.arange(101.0), 0.95).value)
    95.0
    """
    level = checks.number("level", level, 1e-9, 1 - 1e-9)
    spread = np.sqrt(level * (1 - level) / len(draws))
    below, above = max(level - 2 * spread, 0), min(level + 2 * spread, 1)
    low, value, high = np.quantile(draws, [below, level, above], axis=0)
    return Measure(value, _if_tail_seen(spread * (high - low) / (above - below), len(draws), level))


def conditional_value_at_risk(draws: Array, level: float) -> Measure:
    """The mean of the worst 1 − `level` of the losses; also called TVaR or expected shortfall.

    >>> round(float(conditional_value_at_risk(np.arange(1.0, 101), 0.95).value), 1)
    98.0
    """
    quantile = value_at_risk(draws, level).value
    excess = np.maximum(draws - quantile, 0) / (1 - level)
    error = excess.std(axis=0) / np.sqrt(len(draws))
    return Measure(quantile + excess.mean(axis=0), _if_tail_seen(error, len(draws), level))


def _if_tail_seen(error: Any, count: int, level: float) -> Any:
    """NaN if no draw is expected beyond the level: the draws then cannot show how far out they are."""
    return error if count * min(level, 1 - level) >= 1 - 1e-9 else error * np.nan
