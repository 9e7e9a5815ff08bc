"""Triangles that many tests share."""

from functools import cache
from pathlib import Path

import numpy as np

from runoff import Triangle
from runoff.bundled import DATA

AWKWARD = Path(__file__).parent / "awkward"


@cache
def public(name, column=None):
    """A published yearly triangle that ships with the chainladder package."""
    import chainladder

    sample = chainladder.load_sample(name)
    frame = (sample if column is None else sample[column]).to_frame(origin_as_datetime=True)
    return Triangle.from_cumulative(frame.to_numpy(), origins=frame.index.year)


def yeldan(name):
    """Yeldan's 'paid' or 'incurred' triangle."""
    rows = np.genfromtxt(DATA / "yeldan2018" / "inputs" / f"{name}_cumulative.csv", delimiter=",")[1:]
    return Triangle.from_cumulative(rows[:, 1:], origins=rows[:, 0].astype(int))


def upper(square):
    """A square's upper triangle, with NaN below it."""
    n, m = square.shape[-2:]
    return np.where(np.add.outer(np.arange(n), np.arange(m)) < n, square, np.nan)


def mack_squares(rng, n, count, noise=0.1):
    """Full squares drawn from Mack's model, with the factors and sigmas behind them."""
    factors = 1 + 1.2 * np.exp(-5 * np.arange(n - 1) / n)
    sigmas = noise * (factors - 1) * 1000
    squares = np.empty((count, n, n))
    squares[..., 0] = 1e6 * rng.lognormal(0, 0.1, (count, n))
    for j in range(n - 1):
        before = squares[..., j]
        squares[..., j + 1] = rng.normal(factors[j] * before, sigmas[j] * np.sqrt(before))
    return squares, factors, sigmas


def simulated(n=10, seed=0):
    """An n by n yearly triangle from Mack's model, ending in 2024."""
    square = mack_squares(np.random.default_rng(seed), n, 1)[0][0]
    return Triangle.from_cumulative(upper(square), origins=range(2025 - n, 2025))


def codes(result, severity=None):
    return {f.code for f in result.findings if severity in (None, f.severity)}
