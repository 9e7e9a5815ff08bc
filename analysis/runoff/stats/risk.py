"""Risk measures of simulated losses, and their Monte Carlo error.

With n independent draws of X, and q the quantile at level α:

    VaR  = q                          s.e. = √(α(1 − α)/n) / f(q)
    CVaR = q + E[(X − q)₊] / (1 − α)  s.e. = sd[(X − q)₊] / ((1 − α) √n)

1/f is the slope of the quantile function, read off the draws two binomial standard errors either
side of α. Draws run along the first axis; further axes, such as origins, are measured at once.
"""

import math
from collections.abc import Iterable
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
    return _measures(np.sort(draws, axis=0), level)[0]


def conditional_value_at_risk(draws: Array, level: float) -> Measure:
    """The mean of the worst 1 − `level` of the losses; also called TVaR or expected shortfall.

    >>> round(float(conditional_value_at_risk(np.arange(1.0, 101), 0.95).value), 1)
    98.0
    """
    return _measures(np.sort(draws, axis=0), level)[1]


def summarise(draws: Array, levels: Iterable[float]) -> dict[str, Any]:
    """The mean, standard deviation and risk measures of one quantity, from a single sort."""
    ordered, rows = np.sort(draws), []
    for level in levels:
        var, cvar = _measures(ordered, level)
        figures = {"var": var.value, "var_error": var.error, "cvar": cvar.value, "cvar_error": cvar.error}
        rows.append({"level": level, **{name: float(value) for name, value in figures.items()}})
    mean = float(ordered.mean())
    ordered -= mean  # In place: with millions of draws, every copy counts.
    spread = math.sqrt(np.square(ordered, out=ordered).sum() / (len(draws) - 1))
    return {"mean": mean, "mean_error": spread / math.sqrt(len(draws)), "std_error": spread, "levels": rows}


def spread_error(draws: Array) -> float:
    """The Monte Carlo error of the draws' standard deviation s: √((m₄ − s⁴)/n) / 2s."""
    squares = draws - draws.mean()
    variance = np.square(squares, out=squares).mean()
    squares -= variance
    return math.sqrt(np.square(squares, out=squares).mean() / len(draws) / variance) / 2


def _measures(ordered: Array, level: float) -> tuple[Measure, Measure]:
    level, n = checks.number("level", level, 1e-9, 1 - 1e-9), len(ordered)
    spread = math.sqrt(level * (1 - level) / n)
    below, above = max(level - 2 * spread, 0), min(level + 2 * spread, 1)
    low, quantile, high = (_quantile(ordered, p) for p in (below, level, above))
    excess = ordered[int(level * (n - 1)) + 1 :] - quantile
    mean = excess.sum(axis=0) / n
    deviation = np.sqrt(np.maximum(np.square(excess, out=excess).sum(axis=0) / n - mean**2, 0))
    # If no draw is expected beyond the level, the draws cannot show how far out they are.
    seen = 1.0 if n * min(level, 1 - level) >= 1 - 1e-9 else np.nan
    return (
        Measure(quantile, seen * spread * (high - low) / (above - below)),
        Measure(quantile + mean / (1 - level), seen * deviation / (1 - level) / math.sqrt(n)),
    )


def _quantile(ordered: Array, level: float) -> Any:
    """As `numpy.quantile`, without sorting again."""
    position = level * (len(ordered) - 1)
    k = int(position)
    return ordered[k] + (position - k) * (ordered[min(k + 1, len(ordered) - 1)] - ordered[k])
