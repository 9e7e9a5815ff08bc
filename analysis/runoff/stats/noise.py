"""The law of a regression error e = σ·z + t, with z standard normal and t from an unobserved effect u.

    effect        u                         v = log u              t, additive   t, multiplicative
    normal        N(0, s²)                  (v is u itself)        u             u
    lognormal     mean 1                    N(−s²/2, s²)           u             log u
    gamma         mean 1, variance s²       α = 1/s²               u             log u
    exponential   gamma with s = 1                                 u             log u

The density is f(e) = ∫ φ((e − t(v))/σ)/σ · g(v) dv, where g is the density of v. The two plain
margins are special cases: with s = 0, exp(e) is log-normal; with σ = 0 and a multiplicative gamma
effect, it is gamma.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from runoff.stats.quadrature import LOG_ROOT_2PI, Rule, gauss_hermite, log_integral
from runoff.triangle import Array

EFFECTS = ("normal", "lognormal", "gamma", "exponential")


@dataclass(frozen=True, eq=False)
class Noise:
    """An error law. Its density is integrated by `rule`; None stands for the closed form."""

    sigma: float
    effect: str = "normal"
    s: float = 0.0
    additive: bool = False
    rule: Rule | None = None

    @property
    def _gamma(self) -> bool:
        return self.effect in ("gamma", "exponential")

    @property
    def _curved(self) -> bool:
        """Whether t is exp(v), and not v."""
        return self.additive and self.effect != "normal"

    @property
    def _v_mean(self) -> float:
        if self._gamma:
            return special.digamma(self.s**-2) + 2 * np.log(self.s)
        return -(self.s**2) / 2 if self.effect == "lognormal" else 0.0

    @property
    def mean(self) -> float:
        return 1.0 if self._curved else self._v_mean

    @property
    def std(self) -> float:
        variance = self.s**2
        if self._gamma and not self._curved:
            variance = special.zeta(2, self.s**-2)
        elif self._curved and not self._gamma:
            variance = np.expm1(variance)
        return np.sqrt(self.sigma**2 + variance)

    @property
    def width(self) -> float:
        """The distance over which the density bends. An added exponential has an edge, blurred by σ."""
        return self.sigma if self._curved and self.effect == "exponential" else self.std

    def exp_moment(self, k: int) -> float:
        """E exp(k·e). It is infinite for an added effect whose tail is exponential or heavier."""
        alpha = self.s**-2 if self._gamma else np.nan
        if self._curved:
            effect = np.exp(-alpha * np.log1p(-k / alpha)) if alpha > k else np.inf
        elif self._gamma:
            effect = np.prod(1 + np.arange(k) / alpha)
        else:
            effect = np.exp(k * self._v_mean + (k * self.s) ** 2 / 2)
        return float(effect * np.exp((k * self.sigma) ** 2 / 2))

    def log_density(self, e: Array) -> Array:
        if self.rule is not None:
            return log_integral(lambda v: self.log_integrand(e[..., None], v), *self._peak(e), self.rule)
        if not self._gamma and not self._curved:
            return _log_normal(e - self.mean, self.std)
        if self.effect == "exponential" and self._curved:
            return self.sigma**2 / 2 - e + special.log_ndtr(e / self.sigma - self.sigma)
        if self.sigma or self._curved:
            raise ValueError("This density has no closed form.")
        return self._log_g(e)

    def log_integrand(self, e: Array, v: Array) -> Array:
        return _log_normal(e - (np.exp(v) if self._curved else v), self.sigma) + self._log_g(v)

    def cdf(self, e: Array) -> Array:
        if not self._gamma and not self._curved:
            return special.ndtr((e - self.mean) / self.std)
        if self.effect == "exponential" and self._curved:
            density = Noise(self.sigma, self.effect, 1.0, True).log_density(e)
            return np.maximum(special.ndtr(e / self.sigma) - np.exp(density), 0)
        # Average over the narrower of the two parts, so that what is averaged is smooth.
        z, weights = gauss_hermite(48 if self.sigma else 1)
        if self.sigma > self.s:
            return special.ndtr((e[..., None] - self._t(z)) / self.sigma) @ weights
        t = e[..., None] - self.sigma * z
        v = np.log(np.maximum(t, 1e-300)) if self._curved else t
        if self._gamma:
            return special.gammainc(self.s**-2, np.exp(v) / self.s**2) @ weights
        return special.ndtr((v - self._v_mean) / self.s) @ weights

    def from_scores(self, z: Array) -> Array:
        """The errors whose normal scores are z: the quantiles at Φ(z)."""
        if not self._gamma and not self._curved:
            return self.mean + self.std * z
        return np.interp(z, *self._quantiles)

    @cached_property
    def _quantiles(self) -> tuple[Array, Array]:
        z = np.linspace(-6, 6, 2001)
        e = self.sigma * z + self._t(z)
        return special.ndtri(np.clip(self.cdf(e), 1e-15, 1 - 1e-15)), e

    def _t(self, z: Array) -> Array:
        """The quantile of t at Φ(z)."""
        if self._gamma:
            u = special.gammaincinv(self.s**-2, special.ndtr(np.minimum(z, 8))) * self.s**2
            return u if self._curved else np.log(np.maximum(u, 1e-300))
        v = self._v_mean + self.s * z
        return np.exp(v) if self._curved else v

    def _log_g(self, v: Array) -> Array:
        if not self._gamma:
            return _log_normal(v - self._v_mean, self.s)
        alpha = self.s**-2
        # α·log α − α − log Γ(α) loses its digits as α grows; Stirling's series does not.
        if alpha > 100:
            constant = np.log(alpha) / 2 - LOG_ROOT_2PI - (1 - alpha**-2 / 30) / (12 * alpha)
        else:
            constant = alpha * np.log(alpha) - alpha - special.gammaln(alpha)
        return constant - alpha * (np.expm1(v) - v)

    def _peak(self, e: Array) -> tuple[Array, Array]:
        """The mode in v of the integrand, by Newton's method, and its width there."""
        alpha, variance = self.s**-2, self.sigma**2
        if self._curved:
            # The mode under a gamma effect is the positive root of u² − b·u − ασ².
            b = e - alpha * variance
            root = (np.abs(b) + np.sqrt(b**2 + 4 * alpha * variance)) / 2
            v = np.log(np.where(b > 0, root, alpha * variance / root))
        else:
            v = e / (1 + alpha * variance)
        for _ in range(40):
            t = np.exp(v) if self._curved else v
            slope, bend = (t * (e - t), t * np.maximum(t, 2 * t - e)) if self._curved else (e - t, 1.0)
            pull, stiffness = (np.expm1(v), np.exp(v)) if self._gamma else (v - self._v_mean, np.ones_like(v))
            curvature = bend / variance + alpha * stiffness
            step = (slope / variance - alpha * pull) / curvature
            v = v + np.clip(step, -1, 1)
            if not (step**2 * curvature).max() > 1e-12:
                break
        return v, curvature**-0.5


def _log_normal(x: Array, std: float) -> Array:
    return -((x / std) ** 2) / 2 - np.log(std) - LOG_ROOT_2PI
