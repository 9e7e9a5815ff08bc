"""Maximum likelihood for regressions y = log m + e with link(m) = Xβ, under any law of the errors.

There may be several responses, each with its own link and β, whose errors in one row have a joint
density. That density depends on β only through the row's errors. So it is differenced in the errors
and its own few `shape` parameters, and the chain rule gives the derivatives in all the coefficients.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from runoff.stats.optimise import Maximum, differences, maximise
from runoff.triangle import Array

LINKS = {"log": 0, "identity": 1, "inverse": -1}  # the power of m that is linear; 0 stands for the logarithm
_STEP = 1e-4


class Law(NamedTuple):
    """Errors (n, d) and shape parameters to each row's log density; and shape to each error's scale."""

    log_density: Callable[[Array, Array], Array]
    widths: Callable[[Array], Sequence[float]]


def log_location(link: str, eta: Array) -> tuple[Array, Array, Array]:
    """log m and its first two derivatives in the linear predictor. NaN where m would not be positive."""
    power = LINKS[link]
    if power == 0:
        return eta, np.ones_like(eta), np.zeros_like(eta)
    eta = np.where(eta > 0, eta, np.nan)
    return power * np.log(eta), power / eta, -power / eta**2


def first_guess(y: Array, X: Array, link: str) -> Array:
    """Least squares on the link's scale, in relative terms. X's first column must be the constant."""
    power = LINKS[link]
    if power == 0:
        return np.linalg.lstsq(X, y)[0].astype(float)
    target = np.exp(power * y)
    beta = np.linalg.lstsq(X / target[:, None], np.ones_like(y))[0].astype(float)
    lowest = (X @ beta).min()
    if lowest <= 0:
        beta[0] += target.min() - lowest
    return beta


def regress(y: Array, X: Array, links: Sequence[str], law: Law, start: Array, optimiser: str) -> Maximum:
    """Fit responses y (n, d). The parameters are each response's β in turn, and then the shape."""
    (n, p), d = X.shape, len(links)
    q, evaluations = len(start) - d * p, 0

    def log_density(e: Array, shape: Array) -> Array:
        nonlocal evaluations
        evaluations += 1
        return law.log_density(e, shape)

    def split(x: Array) -> tuple[Array, Array, Array, Array]:
        parts = np.array([log_location(link, X @ x[k * p : (k + 1) * p]) for k, link in enumerate(links)])
        return y - parts[:, 0].T, x[d * p :], parts[:, 1], parts[:, 2]

    def value(x: Array) -> float:
        return float(log_density(*split(x)[:2]).sum())

    def by_row(e: Array, shape: Array, second: bool) -> Array:
        """Each row's derivatives in its d values of log m and in the shape."""
        steps = _STEP * np.r_[law.widths(shape), np.ones(q)]
        return differences(lambda move: log_density(e - move[:d], shape + move[d:]), steps, second)

    def chains(slopes: Array) -> list[Array]:
        return [X * slope[:, None] for slope in slopes] + [np.ones((n, 1))] * q

    def gradient(x: Array) -> Array:
        e, shape, slopes, _ = split(x)
        return np.concatenate([g @ J for g, J in zip(by_row(e, shape, False), chains(slopes), strict=True)])

    def hessian(x: Array) -> Array:
        e, shape, slopes, bends = split(x)
        second, J = by_row(e, shape, True), chains(slopes)
        blocks = [[J[a].T * second[a, b] @ J[b] for b in range(d + q)] for a in range(d + q)]
        if bends.any():
            for k, first in enumerate(by_row(e, shape, False)[:d]):
                blocks[k][k] += X.T * (first * bends[k]) @ X
        return np.block(blocks)

    return maximise(value, gradient, hessian, start, optimiser)._replace(evaluations=evaluations)
