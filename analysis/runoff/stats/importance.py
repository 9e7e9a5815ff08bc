"""Adaptive importance sampling, for a smooth density p in a dozen dimensions or so.

Each round draws points from a multivariate t with the weighted mean and covariance of all points so
far. A point's weight is w = p(x) / Σ q(x), over the t densities q of every round, so that no round is
wasted and the wide early ones guard the tails. The effective sample size is (Σw)² / Σw².
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from runoff.progress import counted
from runoff.triangle import Array

FREEDOM = 8  # of the t: its tails must be heavier than the density's
ROUND = 800  # points
MOST_ROUNDS = 30


class Sample(NamedTuple):
    points: Array
    weights: Array
    effective_size: float


def sample(
    log_density: Callable[[Array], Array],
    centre: Array,
    scale: Array,
    wanted: float,
    rng: np.random.Generator,
) -> Sample:
    """Weighted points from a density, drawn until their effective number is `wanted` or the rounds run out.

    `log_density` takes (points, dimensions) and may omit a constant. `centre` and `scale` are a first guess.
    """
    root: np.ndarray = np.diag(scale)
    proposals: list[tuple[Array, np.ndarray]] = []
    points, log_p, log_q = np.empty((0, len(centre))), np.empty(0), np.empty(0)
    for _ in counted(range(MOST_ROUNDS), "Sampling, rounds", may_stop_early=True):
        z = rng.standard_normal((ROUND, len(centre))) / np.sqrt(rng.chisquare(FREEDOM, (ROUND, 1)) / FREEDOM)
        new = centre + z @ root.T
        proposals.append((centre, np.linalg.inv(root)))
        log_q = np.append(
            np.logaddexp(log_q, _log_t(points, *proposals[-1])),
            np.logaddexp.reduce([_log_t(new, *proposal) for proposal in proposals]),
        )
        points, log_p = np.vstack([points, new]), np.append(log_p, log_density(new))
        weights = flat = _normalised(log_p - log_q)
        if _effective(weights) >= wanted:
            break
        # While the t is far off, a few points hold all the weight and would collapse it. Flatten them.
        power = 1.0
        while _effective(flat) < ROUND / 12 and power > 1e-12:
            power *= 0.7
            flat = _normalised(power * (log_p - log_q))
        centre = flat @ points
        root = np.linalg.cholesky((points - centre).T * flat @ (points - centre))
    return Sample(points, weights, _effective(weights))


def _log_t(points: Array, centre: Array, inverse_root: Array) -> Array:
    distance = (((points - centre) @ inverse_root.T) ** 2).sum(axis=1)
    return np.log(inverse_root.diagonal()).sum() - (FREEDOM + len(centre)) / 2 * np.log1p(distance / FREEDOM)


def _normalised(log_weights: Array) -> Array:
    weights = np.exp(log_weights - log_weights.max())
    return weights / weights.sum()


def _effective(weights: Array) -> float:
    return float(1 / (weights**2).sum())
