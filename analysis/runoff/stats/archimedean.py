"""The Clayton, Gumbel and Frank copulas, in any dimension.

Each is C(u) = ψ(φ(u₁) + … + φ(u_d)), where φ is the inverse of the generator ψ:

    Clayton   ψ(t) = (1 + θt)^(−1/θ)
    Gumbel    ψ(t) = exp(−t^(1/θ))
    Frank     ψ(t) = −log(1 − (1 − e^−θ)·e^−t) / θ

The density is |ψ⁽ᵈ⁾(Σφ)| / Π|ψ′(φ)|, and the law of u_k given those before it is the ratio of
ψ⁽ᵏ⁻¹⁾ at the sums up to k and k − 1. Points have the shape (…, n, d), and θ the shape (…).
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy import special

from runoff.triangle import Array

FAMILIES = ("clayton", "gumbel", "frank")


@dataclass(frozen=True, eq=False)
class Archimedean:
    family: str
    dimension: int
    theta: Array

    @property
    def bounds(self) -> tuple[float, float]:
        """The range searched for θ. It ends where Kendall's τ is about 0.9.

        Only a pair can be negatively dependent. Below −½ Clayton's likelihood has no maximum.
        """
        low, high = {"clayton": (-0.5, 20.0), "gumbel": (1.0, 12.0), "frank": (-35.0, 35.0)}[self.family]
        return (low if self.dimension == 2 else max(low, 0.0)), high

    @property
    def on_boundary(self) -> bool:
        return bool(np.abs(self.theta - np.array(self.bounds)).min() < 1e-3)

    @property
    def tau(self) -> Array:
        """Kendall's τ of any pair."""
        theta = self._theta[..., 0, 0]
        if self.family != "frank":
            return theta / (theta + 2) if self.family == "clayton" else 1 - 1 / theta
        a = np.abs(theta)
        debye = (np.pi**2 / 6 + a * np.log(-np.expm1(-a)) - special.spence(-np.expm1(-a))) / a
        return np.where(a < 0.01, theta / 9, np.sign(theta) * (1 - 4 / a * (1 - debye)))

    @property
    def tails(self) -> tuple[Array, Array]:
        """The coefficients of lower and of upper tail dependence of any pair."""
        theta = self._theta[..., 0, 0]
        lower = 0.5 ** (1 / np.maximum(theta, 1e-9)) if self.family == "clayton" else 0 * np.abs(theta)
        return lower, 2 - 2 ** (1 / theta) if self.family == "gumbel" else 0 * np.abs(theta)

    def cdf(self, u: Array) -> Array:
        return self._psi(self._phi(u).sum(axis=-1, keepdims=True))[..., 0]

    def log_density(self, u: Array) -> Array:
        t = self._phi(u)
        joint = self._log_derivative(t.sum(axis=-1, keepdims=True), self.dimension)[..., 0]
        return joint - self._log_derivative(t, 1).sum(axis=-1)

    def rosenblatt(self, u: Array) -> Array:
        """Each coordinate's probability given those before it: independent uniforms under the copula."""
        t, result = self._phi(u).cumsum(axis=-1), u.copy()
        for k in range(1, self.dimension):
            result[..., k] = np.exp(np.diff(self._log_derivative(t[..., k - 1 : k + 1], k))[..., 0])
        return result

    def sample(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
        """Points of shape (*shape, d), for one θ."""
        theta = float(self._theta[0, 0])
        if self.dimension == 2 and self.family != "gumbel":
            # Inverting the conditional law also serves a negative θ.
            u, w = np.maximum(rng.random((2, *shape)), 1e-12)
            if self.family == "clayton":
                v = (1 + u**-theta * (w ** (-theta / (1 + theta)) - 1)) ** (-1 / theta)
            else:
                rest = (1 - w) * np.exp(-theta * u)
                v = np.log((rest + w) / (rest + w * np.exp(-theta))) / theta
            return np.stack([u, v], axis=-1)
        # Marshall and Olkin: u = ψ(E/V), for exponentials E and one V whose Laplace transform is ψ.
        if self.family == "clayton":
            frailty = rng.gamma(1 / theta, theta, shape)
        elif self.family == "frank":
            frailty = rng.logseries(-np.expm1(-theta), shape).astype(float)
        else:
            a, angle, w = 1 / theta, rng.uniform(1e-12, np.pi, shape), rng.exponential(size=shape)
            frailty = (
                np.sin(a * angle) / np.sin(angle) ** theta * (np.sin((1 - a) * angle) / w) ** (theta - 1)
            )
        return self._psi(rng.exponential(size=(*shape, self.dimension)) / frailty[..., None])

    def fit(self, u: Array) -> Archimedean:
        """The θ of greatest likelihood for each sample in the batch, by golden-section search."""

        def score(theta: Array) -> Array:
            return replace(self, theta=theta).log_density(u).sum(axis=-1)

        low, high = (np.full(u.shape[:-2], end) for end in self.bounds)
        golden = (3 - 5**0.5) / 2
        best = low + golden * (high - low)
        top = score(best)
        for _ in range(36):
            right = high - best > best - low
            trial = best + golden * (np.where(right, high, low) - best)
            reached = score(trial)
            better = reached > top
            cut = np.where(better, best, trial)
            low, high = np.where(better == right, cut, low), np.where(better == right, high, cut)
            best, top = np.where(better, trial, best), np.maximum(reached, top)
        return replace(self, theta=best)

    def with_tau(self, tau: Array) -> Archimedean:
        """The member whose τ is nearest to the mean over the pairs in the matrices `tau`."""
        rows, columns = np.triu_indices(self.dimension, 1)
        table = _tau_table(self.family, self.dimension)
        return replace(self, theta=np.interp(tau[..., rows, columns].mean(axis=-1), *table))

    def free(self) -> Array:
        """θ as a number without bounds, for an optimiser; `with_free` is the way back."""
        low, high = self.bounds
        return np.arcsin(np.clip([2 * (self.theta - low) / (high - low) - 1], -0.9999, 0.9999))

    def with_free(self, x: Array) -> Archimedean:
        low, high = self.bounds
        return replace(self, theta=low + (high - low) * (1 + np.sin(x[0])) / 2)

    @property
    def _theta(self) -> Array:
        # The formulas divide by θ, and tend to independence at zero.
        return np.where(np.abs(self.theta) < 1e-6, 1e-6, self.theta)[..., None, None]

    def _phi(self, u: Array) -> Array:
        theta = self._theta
        if self.family == "clayton":
            return np.expm1(-theta * np.log(u)) / theta
        if self.family == "gumbel":
            return (-np.log(u)) ** theta
        # −log(expm1(−θu) / expm1(−θ)), in a form that keeps its digits at both ends.
        return np.log1p(np.exp(-theta * u) * np.expm1(-theta * (1 - u)) / np.expm1(-theta * u))

    def _psi(self, t: Array) -> Array:
        theta = self._theta
        if self.family == "clayton":
            return np.maximum(1 + theta * t, 0) ** (-1 / theta)
        if self.family == "gumbel":
            return np.exp(-(t ** (1 / theta)))
        return -np.log(np.exp(-theta - t) - np.expm1(-t)) / theta

    def _log_derivative(self, t: Array, k: int) -> Array:
        """log |ψ⁽ᵏ⁾(t)|, for k of 1 or more."""
        theta = self._theta
        if self.family == "clayton":
            # A negative θ gives no mass near the origin. The penalty there slopes back to the support.
            inside = -(1 / theta + k) * np.log(np.maximum(1 + theta * t, 1e-300))
            factor = sum(np.log1p(j * theta) for j in range(k))
            return np.where(1 + theta * t > 0, factor + inside, 1e6 * theta * t)
        if self.family == "gumbel":
            # |ψ⁽ᵏ⁾| = ψ·t^−k·Σ c_j x^j with x = t^(1/θ); differentiating once more gives the next c.
            x, c = t ** (1 / theta), [np.ones_like(theta)]
            for m in range(k):
                pairs = enumerate(zip([0 * theta, *c], [*c, 0 * theta], strict=True))
                c = [before / theta + (m - j / theta) * same for j, (before, same) in pairs]
            return np.log(sum(c[j] * x ** (j - 1) for j in range(1, k + 1))) + (1 / theta - k) * np.log(t) - x
        # |ψ⁽ᵏ⁾| = x·A(x) / (θ(1 − x)^k), with x = (1 − e^−θ)e^−t and A the Eulerian polynomial.
        eulerian = np.ones(1)
        for m in range(2, k):
            eulerian = np.arange(1, m + 1) * np.r_[eulerian, 0] + np.arange(m, 0, -1) * np.r_[0, eulerian]
        polynomial = np.log(np.polyval(eulerian, -np.expm1(-theta) * np.exp(-t))) if k > 2 else 0
        return (
            np.log(-np.expm1(-theta) / theta) - t + polynomial - k * np.log(np.exp(-theta - t) - np.expm1(-t))
        )


@cache
def _tau_table(family: str, dimension: int) -> tuple[Array, Array]:
    thetas = np.linspace(*Archimedean(family, dimension, np.ones(())).bounds, 20_001)
    return Archimedean(family, dimension, thetas).tau, thetas
