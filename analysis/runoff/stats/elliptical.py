"""The Gaussian and t copulas in any dimension, and independence as the Gaussian with R = I.

With x the normal or t quantiles of u, and R = LL′ the correlation matrix, w = L⁻¹x is spherical.
The density depends on |w|² alone, and the law of each w_k given those before it is again normal
or t. Points have the shape (…, n, d), and R the shape (…, d, d).
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from runoff.triangle import Array

FAMILIES = ("independence", "gaussian", "t")
_LEAST_EIGENVALUE = 1e-6


@dataclass(frozen=True, eq=False)
class Elliptical:
    family: str
    dimension: int
    theta: Array
    df: float = np.inf

    @property
    def on_boundary(self) -> bool:
        return bool(np.linalg.eigvalsh(self.theta).min() < 1e-4)

    @property
    def tau(self) -> Array:
        """Kendall's τ of each pair."""
        return 2 / np.pi * np.arcsin(np.clip(self.theta, -1, 1))

    @property
    def tails(self) -> tuple[Array, Array]:
        """The coefficients of lower and of upper tail dependence of each pair, which are equal."""
        if self.family != "t":
            return 0 * np.abs(self.theta), 0 * np.abs(self.theta)
        rho = np.minimum(self.theta, 1)
        tail = 2 * special.stdtr(self.df + 1, -np.sqrt((self.df + 1) * (1 - rho) / (1 + rho)))
        return tail, tail

    def cdf(self, u: Array) -> Array:
        """To about 1e-4 for a pair, and 2e-3 in more dimensions."""
        if self.family == "independence":
            return u.prod(axis=-1)
        x = self._quantile(u)
        if self.dimension > 2:
            from scipy.stats import qmc

            points = qmc.Sobol(self.dimension + 1, scramble=False).random(4096) + 0.5 / 4096
            w = special.ndtri(points[:, 1:])
            if self.family == "t":
                w *= np.sqrt(self.df / special.chdtri(self.df, points[:, :1]))
            cloud = np.linalg.cholesky(self.theta) @ w.T
            below = cloud[..., None, 0, :] <= x[..., 0, None]
            for j in range(1, self.dimension):
                below &= cloud[..., None, j, :] <= x[..., j, None]
            return below.mean(axis=-1)
        # C is max(u + v − 1, 0) at ρ = −1, and its derivative in the angle arcsin ρ is elementary.
        nodes, weights = special.roots_legendre(32)
        half = (np.arcsin(self.theta[..., 0, 1]) + np.pi / 2)[..., None] / 2
        angle = (half * (nodes + 1) - np.pi / 2)[..., None, :]
        h, k = x[..., :1], x[..., 1:]
        q = (h**2 + k**2 - 2 * h * k * np.sin(angle)) / np.cos(angle) ** 2
        slope = (1 + q / self.df) ** (-self.df / 2) if self.family == "t" else np.exp(-q / 2)
        return np.maximum(u.sum(axis=-1) - 1, 0) + half * (slope @ weights) / (2 * np.pi)

    def log_density(self, u: Array) -> Array:
        x = self._quantile(u)
        return self._log_joint(x) - self._log_radial(x**2, 1).sum(axis=-1)

    def rosenblatt(self, u: Array) -> Array:
        """Each coordinate's probability given those before it: independent uniforms under the copula."""
        w = self._whiten(self._quantile(u))
        if self.family != "t":
            return special.ndtr(w)
        df = self.df + np.arange(self.dimension)
        return special.stdtr(df, w * np.sqrt(df / (self.df + (w**2).cumsum(axis=-1) - w**2)))

    def sample(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
        """Points of shape (*shape, d), for one R."""
        x = rng.standard_normal((*shape, self.dimension)) @ np.linalg.cholesky(self.theta).T
        if self.family != "t":
            return special.ndtr(x)
        return special.stdtr(self.df, x * np.sqrt(self.df / rng.chisquare(self.df, (*shape, 1))))

    def fit(self, u: Array) -> Elliptical:
        """The R of greatest likelihood for each sample in the batch, at this copula's `df`.

        At the maximum R = S + RΛR, where S is the scatter of x (weighted, for t) and Λ is the
        diagonal matrix that keeps R's diagonal at one. Steps towards that are halved if they lose.
        """
        if self.family == "independence":
            return self
        x = self._quantile(u)
        best = replace(self, theta=correlation(x.mT @ x))
        top, length = best._log_joint(x).sum(axis=-1), np.ones(u.shape[:-2])
        for _ in range(60):
            R, weighted = best.theta, x
            if self.family == "t":
                distance = (best._whiten(x) ** 2).sum(axis=-1, keepdims=True)
                weighted = x * (self.df + self.dimension) / (self.df + distance)
            S = weighted.mT @ x / x.shape[-2]
            gap = 1 - np.diagonal(S, axis1=-2, axis2=-1)
            step = length[..., None, None] * (S + R @ (np.linalg.solve(R * R, gap[..., None]) * R) - R)
            if np.abs(step).max() < 1e-6:
                break
            trial = replace(self, theta=correlation(R + step))
            reached = trial._log_joint(x).sum(axis=-1)
            best = replace(self, theta=np.where((reached > top)[..., None, None], trial.theta, R))
            top, length = np.maximum(reached, top), np.where(reached > top, length, length / 2)
        return best

    def with_tau(self, tau: Array) -> Elliptical:
        """The member with these matrices of Kendall's τ, or the nearest that exists."""
        if self.family == "independence":
            return self
        return replace(self, theta=correlation(np.sin(np.pi * tau / 2)))

    def free(self) -> Array:
        """R as numbers without bounds, for an optimiser; `with_free` is the way back."""
        if self.family == "independence":
            return np.empty(0)
        lower = np.linalg.cholesky(self.theta)
        return (lower / np.diag(lower)[:, None])[np.tril_indices(self.dimension, -1)]

    def with_free(self, x: Array) -> Elliptical:
        if self.family == "independence":
            return self
        lower = np.eye(self.dimension)
        lower[np.tril_indices(self.dimension, -1)] = np.clip(x, -1e4, 1e4)
        return replace(self, theta=correlation(lower @ lower.T))

    def _quantile(self, u: Array) -> Array:
        return special.stdtrit(self.df, u) if self.family == "t" else special.ndtri(u)

    def _whiten(self, x: Array) -> Array:
        return x @ np.linalg.inv(np.linalg.cholesky(self.theta)).mT

    def _log_joint(self, x: Array) -> Array:
        radial = self._log_radial((self._whiten(x) ** 2).sum(axis=-1), self.dimension)
        return radial - np.linalg.slogdet(self.theta)[1][..., None] / 2

    def _log_radial(self, square: Array, d: int) -> Array:
        """The spherical log density in d dimensions, but for a factor π^(d/2) that cancels."""
        if self.family != "t":
            return -square / 2
        constant = special.gammaln((self.df + d) / 2) - special.gammaln(self.df / 2) - d / 2 * np.log(self.df)
        return constant - (self.df + d) / 2 * np.log1p(square / self.df)


def correlation(scatter: Array) -> Array:
    """Symmetric matrices scaled to a unit diagonal, and moved just inside the positive definite ones."""
    values, vectors = np.linalg.eigh(unit_diagonal(scatter))
    return unit_diagonal(vectors * np.maximum(values, _LEAST_EIGENVALUE)[..., None, :] @ vectors.mT)


def unit_diagonal(products: Array) -> Array:
    """Inner products (…, d, d) as cosines. NaN for a variable that is all zero."""
    size = np.sqrt(np.diagonal(products, axis1=-2, axis2=-1))
    with np.errstate(invalid="ignore"):
        return products / size[..., None] / size[..., None, :]
