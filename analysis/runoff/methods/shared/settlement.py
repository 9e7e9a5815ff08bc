"""The posterior of the changing settlement rate model (Meyers, CAS Monograph 8, 2019).

For origin w, t[w] years after the first, and age d of m, with y = log(amount / premium):

    y[w,d] ~ Normal(μ[w] + β[d]·(1 − γ)^t[w],  σ²[d] = a[d] + … + a[m]),    μ[w] = logelr + α[w]
    α[1] = β[m] = 0;   α, β ~ Normal(0, 10);   logelr ~ Normal(−0.4, 10)
    γ ~ Normal(0, 0.05²);   a[d]^κ ~ Uniform(0, 1), where Meyers has κ = 1

Given γ and a the model is linear and Gaussian, so β and μ integrate out exactly. With p = 1/σ²,
s = (1 − γ)^t, K marking the cells used, and Q and μ₀ the prior precision and mean of μ:

    h[d] = p[d]·Σ_w K·s² + 1/10,    g[d] = p[d]·Σ_w K·s·y                    (for d < m)
    A = Q + diag(Σ_d K·p) − Σ_d (p²/h)·(K·s)(K·s)ᵀ,    b = Q·μ₀ + Σ_d K·p·y − Σ_d (p·g/h)·K·s
    μ | γ, a, y ~ Normal(A⁻¹b, A⁻¹)
    −2·log P(y | γ, a) = Σ K·(p·y² − log p) + Σ (log h − g²/h) + log|A| − bᵀA⁻¹b + constant

That leaves γ and a to importance sampling.
"""

from typing import Any, NamedTuple

import numpy as np

from runoff.progress import counted
from runoff.stats import importance
from runoff.triangle import Array, Index

PRIOR_VARIANCE, LOGELR, GAMMA_SD = 10.0, -0.4, 0.05
# Amounts that have stopped moving would drive σ to zero, where the posterior has no finite mass.
LEAST_VARIANCE = 1e-8
MOST_BANDS = 10
WANTED = 1000  # effective points


class Posterior(NamedTuple):
    log_ultimates: Array  # (draws, origins): y at the last age
    gamma: Array  # (draws,)
    sigma: Array  # (ages,): the median
    effective_size: float


def posterior(y: Array, years: Array, draws: int, rng: np.random.Generator, kappa: float = 1.0) -> Posterior:
    """Draw from the model. `y` is (origins, ages), with NaN in the cells that are not used."""
    model = Model(y, years, kappa)
    points, weights, size = importance.sample(model.log_density, *model.guess(), WANTED, rng)
    # Systematic resampling adds less noise than a multinomial, and each distinct point is solved once.
    picks = np.searchsorted(weights.cumsum()[:-1], (np.arange(draws) + rng.random()) / draws)
    distinct, repeats = np.unique(picks, return_counts=True)
    gamma, variance = model.parameters(points[distinct])
    n = len(y)
    log_ultimates = rng.standard_normal((draws, n))
    rows = np.split(log_ultimates, repeats.cumsum()[:-1])
    for part in counted(model.parts(len(distinct)), "Drawing ultimates"):
        factor = model.factor(gamma[part], variance[part])[0]
        # With A = L·Lᵀ, μ = L⁻ᵀ(L⁻¹b + z), and L⁻¹b is the factor's last row.
        for i, inverse, centre in zip(part, np.linalg.inv(factor[:, :n, :n]), factor[:, n, :n], strict=True):
            rows[i][:] = (centre + rows[i]) @ inverse
    log_ultimates += np.sqrt(variance[:, -1:]).repeat(repeats, axis=0) * rng.standard_normal((draws, n))
    sigma = np.sqrt(np.quantile(variance, 0.5, axis=0, weights=repeats, method="inverted_cdf"))
    order = rng.permutation(draws)
    return Posterior(log_ultimates[order], gamma.repeat(repeats)[order], sigma, size)


def bands(m: int) -> Array:
    """The (bands, ages) matrix that turns a into σ².

    Up to ten ages, each has its own a. More are put in ten bands, narrow where development is fast,
    and a band's a is spread evenly over its ages. The prior then means the same at any grain, and the
    sampler never has more than eleven dimensions.
    """
    count = min(m, MOST_BANDS)
    k = np.arange(count + 1)
    edges = k + np.round((m - count) * (k / count) ** 2)
    return np.clip((edges[1:, None] - np.arange(m)) / np.diff(edges)[:, None], 0, 1)


class Model:
    """One triangle's posterior density, over points (γ, logit a^κ)."""

    def __init__(self, y: Array, years: Array, kappa: float) -> None:
        n, m = y.shape
        self.kappa = kappa
        self.K, self.y, self.years, self.bands = 1.0 * ~np.isnan(y), np.nan_to_num(y), years, bands(m)
        to_alpha = np.eye(n) - np.outer(np.arange(n) > 0, np.arange(n) == 0)
        self.Q = to_alpha.T @ to_alpha / PRIOR_VARIANCE

    def parameters(self, points: Array) -> tuple[Array, Array]:
        """γ and σ² at each point."""
        a = np.exp(-np.logaddexp(0, -points[:, 1:]) / self.kappa)
        return points[:, 0].clip(-0.5, 0.5), a @ self.bands + LEAST_VARIANCE

    def guess(self) -> tuple[Array, Array]:
        """Where the sampler starts, and how widely: a is near the variance of the log link ratios."""
        steps = np.ma.array(np.diff(self.y), mask=self.K[:, 1:] * self.K[:, :-1] == 0)
        spread = steps.var(axis=0, ddof=1).filled(np.nan)
        spread = np.append(spread, np.nan)
        for d in np.flatnonzero(np.isnan(spread)):
            spread[d] = spread[d - 1] / 2 if d else 0.1
        a = np.add.reduceat(spread, (self.bands == 1).sum(axis=1) - 1).clip(LEAST_VARIANCE, 0.5)
        u = a**self.kappa
        return np.append(0, np.log(u / (1 - u))), np.append(GAMMA_SD / 2, np.full(len(a), 1.3))

    def log_density(self, points: Array) -> Array:
        gamma, variance = self.parameters(points)
        deviance = np.concatenate([self.factor(gamma[i], variance[i])[1] for i in self.parts(len(points))])
        logit = points[:, 1:]
        uniform = (logit - 2 * np.logaddexp(0, logit)).sum(axis=1)
        return uniform - (deviance + (points[:, 0] / GAMMA_SD) ** 2) / 2

    def parts(self, count: int) -> list[Index]:
        """Batches of points whose matrices fit in the processor's cache."""
        return np.array_split(np.arange(count), min(count, 1 + count * max(self.y.shape) ** 2 // 25_000))

    def factor(self, gamma: Array, variance: Array) -> tuple[Array, Array]:
        """The Cholesky factor of A bordered by b, and −2·log P(y | γ, a)."""
        K, y, n = self.K, self.y, len(self.y)
        p, s = 1 / variance, (1 - gamma[:, None]) ** self.years
        early = p[:, :-1]
        h = early * (s**2 @ K[:, :-1]) + 1 / PRIOR_VARIANCE
        g = early * (s @ y[:, :-1])
        V = K[:, :-1] * s[:, :, None] * (early / np.sqrt(h))[:, None, :]
        A = self.Q - V @ V.mT
        A[:, range(n), range(n)] += p @ K.T
        b = LOGELR * self.Q.sum(axis=1) + p @ y.T - s * (early * g / h @ K[:, :-1].T)
        bordered = np.empty((len(p), n + 1, n + 1))
        bordered[:, :n, :n], bordered[:, n, :n], bordered[:, :n, n] = A, b, b
        bordered[:, n, n] = 1e300  # any corner that keeps the matrix positive definite
        factor: Any = np.linalg.cholesky(bordered)
        deviance = p @ (y**2).sum(axis=0) - np.log(p) @ K.sum(axis=0) + (np.log(h) - g**2 / h).sum(axis=1)
        log_determinant = 2 * np.log(factor[:, range(n), range(n)]).sum(axis=1)
        return factor, deviance + log_determinant - (factor[:, n, :n] ** 2).sum(axis=1)
