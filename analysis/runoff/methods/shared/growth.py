"""Clark's growth curves, with the derivatives that his fit and his errors need.

Both are a distribution function of z = ω ln x - c, where c = ω ln θ:

    loglogistic    G = 1 / (1 + exp(-z))
    weibull        G = 1 - exp(-exp(z))

x is the time since the origin's average accident date. Until an origin of length L is over, only the
share age / L of it has been exposed, and x is half the age.
"""

from typing import NamedTuple

import numpy as np

from runoff.triangle import Array

CURVES = ("loglogistic", "weibull")


class Growth(NamedTuple):
    """G, or a rise in it, with its first and second derivatives in (ω, c) on the last axes."""

    G: Array
    dG: Array
    d2G: Array


class Curve(NamedTuple):
    name: str
    origin_months: int
    omega: float
    c: float

    @property
    def theta(self) -> float:
        return float(np.exp(self.c / self.omega))

    def rise(self, start: Array, end: Array) -> Growth:
        """G(end) - G(start), for ages in months. `start` may be zero and `end` infinite."""
        before, after = self._to_come(start), self._to_come(end)
        return Growth(before.G - after.G, before.dG - after.dG, before.d2G - after.d2G)

    def _to_come(self, age: Array) -> Growth:
        """1 - G. Late rises are tiny, and would be lost as differences of numbers close to 1."""
        L = self.origin_months
        finite = np.isfinite(age)
        exposed = np.minimum(age / L, 1)
        x = np.where(age < L, age / 2, age - L / 2)
        log_x = np.log(np.where(finite & (age > 0), x, 1.0))
        e = np.exp(np.clip(self.omega * log_x - self.c, -300, 300))
        if self.name == "loglogistic":
            left = finite / (1 + e)
            slope = e * left**2
            bend = slope * (2 * left - 1)
        else:
            left = finite * np.exp(-e)
            slope = e * left
            bend = slope * (1 - e)
        dz = np.stack([log_x, np.full_like(log_x, -1)], axis=-1)
        return Growth(
            1 - exposed + exposed * left,
            -(exposed * slope)[..., None] * dz,
            -(exposed * bend)[..., None, None] * dz[..., None] * dz[..., None, :],
        )
