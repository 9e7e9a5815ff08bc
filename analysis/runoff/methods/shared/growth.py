"""Clark's growth curves, their derivatives, and the search for the one that fits.

Both are a distribution function of z = ω ln x - c, where c = ω ln θ:

    loglogistic    G = 1 / (1 + exp(-z))
    weibull        G = 1 - exp(-exp(z))

x is the time since the origin's average accident date. Until an origin of length L is over, only the
share age / L of it has been exposed, and x is half the age.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from runoff.findings import InputError
from runoff.stats.optimise import maximise
from runoff.triangle import Array

CURVES = ("loglogistic", "weibull")


class Growth(NamedTuple):
    """Rises in G, with their first and second derivatives in (ω, c) on the last axes."""

    G: Array
    dG: Array
    d2G: Array


class Curve:
    """A curve at given ages in months, which may be zero or infinite, for any parameters."""

    def __init__(self, name: str, ages: Array, origin_months: int) -> None:
        L, finite = origin_months, np.isfinite(ages)
        x = np.where(ages < L, ages / 2, ages - L / 2)
        self.name = name
        self.log_x = np.log(np.where(finite & (ages > 0), x, 1.0))
        self.unexposed = np.maximum(1 - ages / L, 0)
        self.emerging = finite * (1 - self.unexposed)
        self.dz = np.column_stack([self.log_x, np.full(len(ages), -1)])
        self.dz_dz = (self.dz[:, :, None] * self.dz[:, None, :]).reshape(-1, 4)

    def to_come(self, omega: float, c: float) -> Array:
        """1 - G. Late rises are tiny, and would be lost as differences of numbers close to 1."""
        return self.unexposed + self.emerging * self._in_z(omega, c)[0]

    def rises(self, omega: float, c: float, differences: Array) -> Growth:
        """Sums of G at the ages, one for each row of `differences`, whose weights add up to zero."""
        left, slope, bend = self._in_z(omega, c)
        weights = differences * self.emerging
        G = -differences @ (self.unexposed + self.emerging * left)
        return Growth(G, (weights * slope) @ self.dz, ((weights * bend) @ self.dz_dz).reshape(-1, 2, 2))

    def _in_z(self, omega: float, c: float) -> tuple[Array, Array, Array]:
        """For an origin that is wholly exposed: 1 - G, and G's first and second derivatives in z."""
        e = np.exp(np.minimum(omega * self.log_x - c, 300))
        if self.name == "loglogistic":
            left = 1 / (1 + e)
            slope = e * left**2
            return left, slope, slope * (2 * left - 1)
        left = np.exp(-e)
        slope = e * left
        return left, slope, slope * (1 - e)


def fit_curve(curve: Curve, differences: Array, X: Array) -> tuple[float, float, Array]:
    """The ω and c that maximise Σ X ln ΔG, with one ΔG for each row of `differences`, and (-Hessian)⁻¹."""
    unit = X.clip(0).sum() / 1e4  # the search stops on a gain that is small in these units
    weight = X / unit

    @lru_cache(maxsize=1)
    def likelihood(omega: float, c: float) -> tuple[float, Array, Array]:
        G, dG, d2G = curve.rises(omega, c, differences)
        score = dG / G[:, None]
        hessian = ((weight / G) @ d2G.reshape(-1, 4)).reshape(2, 2) - (weight * score.T) @ score
        value = weight @ np.log(G)
        return value if np.isfinite(value) else np.nan, weight @ score, hessian

    typical_log_age = np.average(curve.log_x[differences.argmax(axis=1)], weights=X.clip(0))
    top = maximise(
        lambda x: likelihood(*x)[0],
        lambda x: likelihood(*x)[1],
        lambda x: likelihood(*x)[2],
        np.array([1.0, typical_log_age]),
    )
    omega, c = top.x.tolist()
    with np.errstate(all="ignore"):
        hessian = likelihood(omega, c)[2]
    # Where the likelihood only creeps up to a limit, the search ends far out on a ridge.
    if not (top.converged and np.linalg.eigvalsh(hessian)[-1] < -1e-4 and abs(c) < 30 * omega):
        raise InputError("clark_no_fit", curve=curve.name)
    return omega, c, top.covariance / unit
