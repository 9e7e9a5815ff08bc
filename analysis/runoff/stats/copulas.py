"""The copula families behind one interface, and their fit to the residuals of regressions.

Residuals are not a sample from the copula: a regression with p coefficients leaves n − p degrees of
freedom in n residuals. Every simulation here therefore takes the regression's `basis` (orthonormal
columns that span its design), and removes it from the simulated normal scores. For least squares on
normal errors that is exactly a refit; for other margins it is a refit to first order.
"""

from dataclasses import replace

import numpy as np
from scipy import special

from runoff.stats import archimedean, elliptical
from runoff.stats.archimedean import Archimedean
from runoff.stats.elliptical import Elliptical
from runoff.triangle import Array

Copula = Archimedean | Elliptical
COPULAS = (*elliptical.FAMILIES, *archimedean.FAMILIES)
# The likelihood is so flat in the t copula's degrees of freedom that a finer search would add nothing.
DEGREES = (2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0, 10.0, 15.0, 20.0, 30.0, 50.0)


def copula(family: str, dimension: int = 2, theta: float | Array | None = None, df: float = 4.0) -> Copula:
    """A member of a family; by default the one nearest to independence.

    For the Gaussian and t, `theta` is a correlation matrix, or one correlation for every pair.

    >>> float(copula("clayton", theta=2).tau)
    0.5
    """
    if family in archimedean.FAMILIES:
        independent = 1.0 if family == "gumbel" else 0.0
        return Archimedean(family, dimension, np.array(independent if theta is None else theta, float))
    matrix = np.where(np.eye(dimension), 1.0, 0.0 if theta is None else theta)
    return Elliptical(family, dimension, matrix, df if family == "t" else np.inf)


def fit(family: str, u: Array, df: float | None = None) -> Copula:
    """The member of greatest likelihood for points (n, d). A t copula's `df` is fitted unless given."""
    degrees = DEGREES if family == "t" and df is None else (df or 4.0,)
    fits = [copula(family, u.shape[-1], df=each).fit(u) for each in degrees]
    return max(fits, key=lambda each: each.log_density(u).sum())


def inside(u: Array) -> Array:
    """Probabilities kept off 0 and 1, where densities and quantiles are infinite."""
    return np.clip(u, 1e-12, 1 - 1e-12)


def residual_scores(scores: Array, basis: Array) -> Array:
    """What a regression leaves of scores (…, n, d), scaled to a mean square of one."""
    # Rounding makes a point that is fitted exactly tie at zero, as it does in the data.
    left = np.round(scores - basis @ (basis.T @ scores), 12)
    return left / np.sqrt((left**2).mean(axis=-2, keepdims=True))


def simulate_residuals(model: Copula, basis: Array, count: int, rng: np.random.Generator) -> Array:
    """The residuals' normal scores (count, n, d) in data drawn from the copula."""
    return residual_scores(special.ndtri(inside(model.sample(rng, (count, len(basis))))), basis)


def refits(model: Copula, basis: Array, count: int, rng: np.random.Generator) -> list[Copula]:
    """The parametric bootstrap of a copula that was fitted after its margins."""
    if model.family == "independence":
        return [model] * count
    fitted = model.fit(inside(special.ndtr(simulate_residuals(model, basis, count, rng))))
    return [replace(model, theta=theta) for theta in fitted.theta]


def unweakened(model: Copula, refitted: list[Copula]) -> list[Copula]:
    """A copula's `refits`, moved to where the errors' own copula would lie.

    A residual mixes many errors, so residuals are nearer to normal than errors are. That leaves a
    correlation alone, but weakens an Archimedean θ: once in the fit, and once more in each refit.
    The second loss is seen, as the refits' mean shortfall in Kendall's τ, and it estimates the first.
    """
    if isinstance(model, Elliptical):
        return refitted
    taus = replace(model, theta=np.array([each.theta for each in refitted])).tau
    loss = model.tau - taus.mean()
    if loss * model.tau <= 0:  # the refits are no weaker than the fit
        return refitted
    pairs = np.ones((model.dimension, model.dimension))
    return [model.with_tau(tau * pairs) for tau in taus + 2 * loss]
