"""Newton-Raphson and three quasi-Newton methods, behind one line search.

Each step goes from x along H·g, where g is the gradient and H stands for the inverse of the negative
Hessian. Newton-Raphson computes H at every step. The others compute it at the start and then update
it from the step s and the fall in the gradient y:

    DFP    H + ss'/(s'y) − Hyy'H/(y'Hy)
    BFGS   (I − sy'/(s'y)) H (I − ys'/(s'y)) + ss'/(s'y)
    SR1    H + rr'/(r'y), with r = s − Hy        (the symmetric rank-one update)

g'Hg is about twice the gain still to be had, in the function's own units. The search ends when it
is negligible under a freshly computed H, so that a poor update cannot end it early.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from runoff.triangle import Array

OPTIMISERS = ("newton", "dfp", "bfgs", "sr1")
_MOST_ITERATIONS = 200


class Maximum(NamedTuple):
    """Where a search ended. `covariance` is the inverse of the negative Hessian there."""

    x: Array
    value: float
    covariance: Array
    iterations: int
    converged: bool
    evaluations: int = 0  # Of the likelihood, derivatives included. Whoever supplies those counts them.


class _Point(NamedTuple):
    x: Array
    value: float
    gradient: Array


def maximise(
    value: Callable[[Array], float],
    gradient: Callable[[Array], Array],
    hessian: Callable[[Array], Array],
    start: Array,
    optimiser: str = "newton",
) -> Maximum:
    """Climb from `start` to a local maximum. `value` may be NaN outside its domain."""
    with np.errstate(all="ignore"):
        x, f, g = start, value(start), gradient(start)
        H, fresh = _inverse(-hessian(x)), True
        iterations = 0
        while iterations < _MOST_ITERATIONS:
            found = _line_search(value, gradient, x, f, g, H @ g) if g @ H @ g > 1e-9 else None
            if found is None and fresh:
                break
            if found is not None:
                s, y = found.x - x, g - found.gradient
                x, f, g = found
                iterations += 1
            # DFP is slow to forget a poor H, so all updates start afresh once in len(x) steps.
            fresh = found is None or optimiser == "newton" or iterations % len(x) == 0
            H = _inverse(-hessian(x)) if fresh else update(optimiser, H, s, y)
        H = H if fresh else _inverse(-hessian(x))
        return Maximum(x, f, H, iterations, bool(g @ H @ g < 1e-5))


def update(optimiser: str, H: Array, s: Array, y: Array) -> Array:
    """The next H, which maps y to s. An update that would divide by next to nothing is skipped."""
    if optimiser == "sr1":
        r = s - H @ y
        return H + np.outer(r, r) / (r @ y) if abs(r @ y) > 1e-8 * np.abs(r * y).sum() else H
    if s @ y <= 0:
        return H
    if optimiser == "dfp":
        return H + np.outer(s, s) / (s @ y) - np.outer(H @ y, H @ y) / (y @ H @ y)
    left = np.eye(len(s)) - np.outer(s, y) / (s @ y)
    return left @ H @ left.T + np.outer(s, s) / (s @ y)


def differences(f: Callable[[Array], Array], steps: Array, second: bool) -> Array:
    """Central differences at zero of a function of a vector: its first derivatives, or its second.

    The function may return an array; the variables' axes come first in the result.
    """
    moves = np.diag(steps)
    up, down = np.array([f(m) for m in moves]), np.array([f(-m) for m in moves])
    if not second:
        return ((up - down).T / (2 * steps)).T
    centre = f(0 * steps)
    bend = up + down - 2 * centre
    result = np.empty((len(steps), *bend.shape))
    for i in range(len(steps)):
        result[i, i] = bend[i] / steps[i] ** 2
        for j in range(i):
            both = f(moves[i] + moves[j]) + f(-moves[i] - moves[j]) - 2 * centre
            result[i, j] = result[j, i] = (both - bend[i] - bend[j]) / (2 * steps[i] * steps[j])
    return result


def _inverse(information: Array) -> Array:
    """The inverse, with the eigenvalues made positive so that the step always leads uphill."""
    if not np.isfinite(information).all():
        return np.full_like(information, np.nan)
    size = np.sqrt(np.maximum(np.abs(np.diag(information)), 1e-300))
    values, vectors = np.linalg.eigh(information / np.outer(size, size))
    return (vectors / np.maximum(np.abs(values), 1e-10)) @ vectors.T / np.outer(size, size)


def _line_search(
    value: Callable[[Array], float],
    gradient: Callable[[Array], Array],
    x: Array,
    f: float,
    g: Array,
    direction: Array,
) -> _Point | None:
    """Bisect for Wolfe's conditions: the step gains enough, and the slope has at least halved."""
    low, length, high = 0.0, 1.0, np.inf
    slope, found = g @ direction, None
    for _ in range(50):
        trial = x + length * direction
        reached = value(trial)
        gains_enough = reached > f + 1e-4 * length * slope
        new = gradient(trial) if gains_enough else None
        if new is not None and np.isfinite(new).all():
            found = _Point(trial, reached, new)
            if new @ direction <= slope / 2:
                break
            low = length
        else:
            high = length
        length = 2 * low if high == np.inf else (low + high) / 2
    return found
