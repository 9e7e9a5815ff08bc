"""Tests of fit for a copula and for its margins, with p-values by parametric bootstrap.

The blanket tests are those of Genest, Rémillard and Beaudoin (2009). U are the pseudo-observations,
Cₙ their empirical copula, C the family's member with the same Kendall's τ, E the Rosenblatt
transform of U under C, Dₙ the empirical copula of E, and Π the product of the coordinates:

    Sn      Σ (Cₙ(Uᵢ) − C(Uᵢ))²
    Sn(B)   n ∫ (Dₙ − Π)² du  =  n/3^d − 2^(1−d) Σᵢ Πₖ(1 − Eᵢₖ²) + Σᵢ Σⱼ Πₖ(1 − max(Eᵢₖ, Eⱼₖ)) / n
    Sn(C)   Σ (Dₙ(Eᵢ) − Π(Eᵢ))²

Each bootstrap sample goes through what the data went through: the regression, the ranks and the fit.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from runoff.stats.copulas import Copula, copula, simulate_residuals
from runoff.stats.dependence import empirical_copula, kendall, pseudo_observations, simulated_p_value
from runoff.triangle import Array

STATISTICS = ("Sn", "Sn(B)", "Sn(C)")


class Test(NamedTuple):
    statistic: float
    p_value: float


def statistics(family: Copula, x: Array) -> Array:
    """The three statistics (…, 3) of samples (…, n, d)."""
    u, (n, d) = pseudo_observations(x), x.shape[-2:]
    fitted = family.with_tau(kendall(u))
    e = fitted.rosenblatt(u)
    sn = ((empirical_copula(u) - fitted.cdf(u)) ** 2).sum(axis=-1)
    pairs = np.ones((*x.shape[:-1], n))
    for rest in np.moveaxis(1 - e, -1, 0):
        pairs *= np.minimum(rest[..., None], rest[..., None, :])
    snb = n / 3**d - (1 - e**2).prod(axis=-1).sum(axis=-1) / 2 ** (d - 1) + pairs.sum(axis=(-2, -1)) / n
    snc = ((empirical_copula(e) - e.prod(axis=-1)) ** 2).sum(axis=-1)
    return np.stack([sn, snb, snc], axis=-1)


def blanket_tests(family: Copula, residuals: Array, basis: Array, draws: int, seed: int) -> dict[str, Test]:
    """Whether residuals (n, d) fit the family. For a plain sample, `basis` has no columns."""
    rng, (n, d) = np.random.default_rng(seed), residuals.shape
    observed, null = statistics(family, residuals), family.with_tau(kendall(residuals))
    # The statistics compare all pairs of points, so the samples go in batches that bound the memory.
    batch = max(1, 2_000_000 // (n * (n if d == 2 else max(n, 512))))
    sizes = np.diff([*range(0, draws, batch), draws])
    simulated = np.concatenate([statistics(family, simulate_residuals(null, basis, k, rng)) for k in sizes])
    return {name: _test(observed[k], simulated[:, k]) for k, name in enumerate(STATISTICS)}


def kolmogorov_smirnov(u: Array, basis: Array, draws: int, seed: int) -> Test:
    """Whether a fitted margin's probabilities u are uniform, given that it was fitted to the same data."""

    def distance(u: Array) -> Array:
        n = u.shape[-1]
        return np.abs(np.sort(u) - (np.arange(n) + 0.5) / n).max(axis=-1) + 0.5 / n

    null = simulate_residuals(copula("independence", 1), basis, draws, np.random.default_rng(seed))
    return _test(distance(u), distance(special.ndtr(null[..., 0])))


def _test(observed: Array, simulated: Array) -> Test:
    return Test(float(observed), float(simulated_p_value(observed, simulated)))
