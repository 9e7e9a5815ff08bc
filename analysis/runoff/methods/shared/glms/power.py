"""The Tweedie power that the data favour, by profile likelihood.

Between the powers 1 and 2 an increment is a Poisson number of gamma amounts. With a = (2 - p) / (p - 1)
and Wright's function W(a, z) = Σ z^k / (k! Γ(a k)), its density is

    f(y) = W(a, z) / y × exp((y μ^(1 - p) / (1 - p) - μ^(2 - p) / (2 - p)) / φ)
    z = (y / (p - 1))^a / ((2 - p) φ^(1 + a))

and the probability of a zero is the exponential alone. At each power the means are the GLM's, and φ is
the one that maximises the likelihood.

References
----------
P. K. Dunn and G. K. Smyth (2005), Series evaluation of Tweedie exponential dispersion model densities,
Statistics and Computing 15(4).
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from runoff.findings import Finding, InputError, note, warning
from runoff.methods.shared.glms.increments import fit_increments
from runoff.methods.shared.glms.model import Family
from runoff.triangle import Array, Triangle

POWERS = np.linspace(1.05, 1.95, 10)  # Nearer to 1 the density is a comb, with a peak at every tooth.
DROP = 1.92  # Half of the 95th percentile of χ² with one degree of freedom.


class Profile(NamedTuple):
    """The best power, and the 95% interval for it, which stops at the ends of the search."""

    power: float
    low: float
    high: float

    @property
    def finding(self) -> Finding:
        if min(self.power - POWERS[0], POWERS[-1] - self.power) < 0.005:
            return warning("power_at_edge", power=self.power)
        return note("power_profiled", **self._asdict())


def profile_power(paid: Triangle, link: str) -> Profile:
    """Search a grid first, since the profile need not have a single peak."""
    from scipy import optimize

    @cache
    def height(p: float) -> float:
        model = fit_increments(paid, Family("tweedie", link, p))
        if not model.dispersion:
            raise InputError("power_exact_fit")
        # In units of the mean increment, so that the unit of money plays no part.
        unit = model.response[model.used].mean()
        y, mu = model.response[model.used] / unit, model.mean[model.used] / unit
        pearson = np.log(model.dispersion / unit ** (2 - p))
        return _highest(lambda x: log_density(y, mu, np.exp(x), p).sum(), pearson - 4, pearson + 3)[1]

    heights = np.array([height(p) for p in POWERS])
    best = int(heights.argmax())
    power, top = _highest(height, POWERS[max(best - 1, 0)], POWERS[min(best + 1, len(POWERS) - 1)])
    if not np.isfinite(top):
        raise InputError("power_exact_fit")

    def bound(outward: Array) -> float:
        for p in outward:
            if height(p) < top - DROP:
                return optimize.brentq(lambda x: height(x) - top + DROP, p, power, xtol=1e-3)
        return float(outward[-1])

    low, high = bound(POWERS[power >= POWERS][::-1]), bound(POWERS[power <= POWERS])
    return Profile(round(power, 3), round(low, 2), round(high, 2))


def log_density(y: Array, mu: Array, phi: float, p: float) -> Array:
    from scipy import special

    a, positive = (2 - p) / (p - 1), np.where(y > 0, y, 1.0)
    log_z = a * np.log(positive / (p - 1)) - np.log(2 - p) - (1 + a) * np.log(phi)
    # The terms form a bell, and a wide one is summed exactly enough from every so many of them.
    # SciPy's own log_wright_bessel loses its accuracy for powers near 1.
    peak = positive ** (2 - p) / (phi * (2 - p))
    stride = np.maximum(np.floor(np.sqrt(peak * (p - 1)) / 2), 1)
    k = np.maximum(np.round(peak) - 40 * stride, 1) + stride * np.arange(81)[:, None]
    terms = k * log_z - special.gammaln(k + 1) - special.gammaln(a * k)
    series = special.logsumexp(terms, axis=0) + np.log(stride / positive)
    return np.where(y > 0, series, 0.0) + (y * mu ** (1 - p) / (1 - p) - mu ** (2 - p) / (2 - p)) / phi


def _highest(f: Callable[[float], float], low: float, high: float) -> tuple[float, float]:
    from scipy import optimize

    found = optimize.minimize_scalar(lambda x: -f(x), bounds=(low, high), options={"xatol": 1e-4})
    return float(found.x), -float(found.fun)
