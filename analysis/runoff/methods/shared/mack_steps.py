"""The steps that each origin has still to take, as Mack's errors need them.

What his paper does not have is dealt with here: zero and negative amounts, a part period, inflation.
The ultimate moves by G = Ĉ V for each unit that a step's link ratio moves, where V is what one more
unit at the step's end adds to it. Without inflation V is the product of the later factors, and G = U / f.
"""

from typing import NamedTuple

import numpy as np

from runoff.methods.shared.pattern import Pattern
from runoff.methods.shared.timing import periods_ahead
from runoff.triangle import Array, Mask

ORIGINS, STEPS = -2, -1  # the axes; any before them are a batch of triangles
# A first factor near 1, as on incurred, is rises less falls, and scatters as a larger one does.
LEAST_FIRST_FACTOR = 1.25


class Steps(NamedTuple):
    """Arrays (origins, steps). The last step is the tail."""

    G: Array  # U / f; 0 if the step is past
    weight: Array  # Ĉ^α; 0 if the step is past or the amount is zero
    seen: Mask  # whether the next twelve months show it
    S: Array  # (1, steps) the factor's denominator; infinite if it is not estimated again


def over_origins(terms: Array) -> Array:
    return terms.sum(axis=ORIGINS, keepdims=True)


def future_steps(pattern: Pattern) -> Steps:
    t, m = pattern.triangle, len(pattern.triangle.ages)
    ahead = np.ones((len(t.origins), m))
    ahead[:, :-1] = pattern.ahead
    latest, future = t.latest[:, None], ahead > 0
    # An origin that has no amount, or zero, stays at zero even where the factor that it needs is unknown.
    C = np.where(future & (np.abs(latest) > 0), latest * pattern.levels[:, :m], 0.0)
    f = np.append(np.where(np.isnan(pattern.factors), 1, pattern.factors), pattern.tail.factor)
    V = later_factors(f) if pattern.prices is None else _at_future_prices(pattern, f, pattern.prices)
    weight = np.where(C == 0, 0.0, np.abs(C) ** np.append(pattern.alphas, pattern.alpha) * ahead)
    if t.part < 1:
        V = V * ahead * np.where(future & (f > 0), f, 1.0) ** (ahead - 1)  # the slope of f ** ahead
        weight[:, 0] /= 1 + rest_of_first_period(pattern)
    seen = future & (periods_ahead(t, m + 1)[:, 1:] < 12 // t.step + (t.part < 1))
    S = np.append(np.where(pattern.by_hand, np.inf, np.abs(pattern.weights)), np.inf)
    return Steps(C * V, weight, seen, S[None])


def rest_of_first_period(pattern: Pattern) -> Array:
    """The variance that an origin short of its first age has until then, as a multiple of the next step's.

    No link ratio shows it. Where claims come independently, a step with factor f has a σ² in proportion
    to f (f - 1), which gives (r - 1) f / (f - 1) for a factor r to the first age.
    """
    r = pattern.levels[:, 0]
    if pattern.interpolation == "pro_rata":
        return 1 - 1 / r
    f = np.fmax(pattern.factors[0] if len(pattern.factors) else 1, LEAST_FIRST_FACTOR)
    return (r - 1) * f / (f - 1)


def later_factors(f: Array) -> Array:
    """For each step, the product of the factors after it."""
    V = np.ones_like(f)
    V[..., :-1] = f[..., :0:-1].cumprod(axis=-1)[..., ::-1]
    return V


def _at_future_prices(pattern: Pattern, f: Array, prices: Array) -> Array:
    """One more unit is paid at its own step's prices, and what it grows into at later ones."""
    m = len(f)
    V = np.ones((len(prices), m))
    if pattern.tail.factor != 1:
        movements = pattern.tail.movements
        V[:, -1] = prices[:, m:] @ movements / movements.sum()
    for j in range(m - 2, -1, -1):
        next_price = prices[:, j + 2] if j + 2 < m else V[:, -1]
        V[:, j] = prices[:, j + 1] + f[j + 1] * V[:, j + 1] - next_price
    return V
