"""Measures of dependence that assume no family of copulas. Samples have the shape (…, n, d)."""

import numpy as np

from runoff.stats.copulas import copula, simulate_residuals
from runoff.stats.elliptical import unit_diagonal
from runoff.triangle import Array


def pseudo_observations(x: Array) -> Array:
    """Ranks divided by n + 1; ties share their mean rank."""
    from scipy.stats import rankdata  # slow to load, and a plain fit does not need it

    return rankdata(x, axis=-2) / (x.shape[-2] + 1)


def pearson(x: Array) -> Array:
    return _cosines(x - x.mean(axis=-2, keepdims=True))


def spearman(x: Array) -> Array:
    return pearson(pseudo_observations(x))


def kendall(x: Array) -> Array:
    """Kendall's τ-b: the cosine between two variables' signs of differences, over all pairs of points."""
    columns = np.ascontiguousarray(x.mT)
    products = np.zeros((*x.shape[:-2], x.shape[-1], x.shape[-1]))
    for i in range(1, x.shape[-2]):
        signs = np.sign(columns[..., :i] - columns[..., i, None])
        products += signs @ signs.mT
    return unit_diagonal(products)


MEASURES = {"pearson": pearson, "kendall": kendall, "spearman": spearman}


def textbook_p_value(measure: str, x: Array, y: Array) -> float:
    """The two-sided p-value of no dependence, if the points are independent of each other."""
    from scipy import stats

    test = {"pearson": stats.pearsonr, "kendall": stats.kendalltau, "spearman": stats.spearmanr}[measure]
    return float(test(x, y).pvalue)


def residual_p_values(measure: str, residuals: Array, basis: Array, draws: int, seed: int) -> Array:
    """The two-sided p-values (d, d) for residuals, against independent errors put through the regression."""
    null = simulate_residuals(copula("independence"), basis, draws, np.random.default_rng(seed))
    return simulated_p_value(np.abs(MEASURES[measure](residuals)), np.abs(MEASURES[measure](null)[:, 0, 1]))


def tail_dependence(x: Array, share: float) -> tuple[Array, Array]:
    """How often one variable is among its lowest `share` when another is, and the same for the highest.

    These tend to the coefficients of tail dependence as `share` falls; independence gives `share`.
    """
    u = pseudo_observations(x)
    lower, upper = (u <= share).astype(float), (u >= 1 - share).astype(float)
    return _cosines(lower), _cosines(upper)


def frechet_bounds(u: Array) -> tuple[Array, Array]:
    """The Fréchet-Hoeffding bounds, between which every copula lies at the points u."""
    return np.maximum(u.sum(axis=-1) - u.shape[-1] + 1, 0), u.min(axis=-1)


def empirical_copula(u: Array) -> Array:
    """At each point, the share of points that are nowhere above it."""
    below = u[..., None, :, 0] <= u[..., :, None, 0]
    for k in range(1, u.shape[-1]):
        below &= u[..., None, :, k] <= u[..., :, None, k]
    return below.mean(axis=-1)


def simulated_p_value(observed: Array, simulated: Array) -> Array:
    """How often a statistic is as large as each observed one. The data count as one more sample."""
    return (1 + (simulated >= observed[..., None] - 1e-12).sum(axis=-1)) / (1 + len(simulated))


def _cosines(x: Array) -> Array:
    return unit_diagonal(x.mT @ x)
