"""How far each value lies from the others of its age.

In Mack's model a link ratio x has mean f and variance σ² / w, with w = C^α. Leaving one out, with
W the sum of the others' weights and f, σ estimated from them,

    t = (x − f) / (σ √(1 / w + 1 / W))

has Student's distribution on n − 2 degrees of freedom if the errors are normal. Its normal score
z is then standard normal, and scores from different ages are independent. So the k scores along an
origin or a diagonal can be tested together, by Σ z / √k.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy  # It loads `special` on first use, which spares a kernel that only prints the results.

from runoff.triangle import Array, Index

# No single value may decide a test of many: outliers have a test of their own.
_CAP = 2.5


@dataclass(frozen=True)
class Columns:
    """Values (origins, ages), NaN where there is none, and their weights."""

    values: Array
    weights: Array

    @cached_property
    def w(self) -> Array:
        return np.where(np.isnan(self.values), 0.0, self.weights)

    @cached_property
    def count(self) -> Index:
        return np.isfinite(self.values).sum(axis=0)

    @cached_property
    def freedom(self) -> Index:
        """n − 2, not counting origins so small that they could show no spread even if there were some."""
        return (self.w * self.count > 0.01 * self.w.sum(axis=0)).sum(axis=0) - 2

    @cached_property
    def mean(self) -> Array:
        return _over(np.nansum(self.w * self.values, axis=0), self.w.sum(axis=0))

    @cached_property
    def deviations(self) -> Array:
        """From the age's mean. Rounding error is no deviation, or exact data would seem to have a pattern."""
        deviations = self.values - self.mean
        varies = (np.abs(deviations) > 1e-10 * np.abs(self.mean)).any(axis=0)
        return deviations * varies

    @cached_property
    def squares(self) -> Array:
        return np.nansum(self.w * self.deviations**2, axis=0)

    @property
    def variance(self) -> Array:
        return _over(self.squares, self.count - 1)

    def residuals(self, centre: Array) -> Array:
        """Mack's standardised residuals about `centre`; NaN at an age that shows no spread."""
        return _over((self.values - centre) * np.sqrt(self.w), np.sqrt(self.variance))

    @cached_property
    def others(self) -> Array:
        """The mean of each value's age without it."""
        return self.mean - _over(self.w * self.deviations, self.w.sum(axis=0) - self.w)

    @cached_property
    def t(self) -> Array:
        total = self.w.sum(axis=0)
        own = self.deviations * np.sqrt(_over(self.w * total, total - self.w))
        return _student(own, self.squares, self.freedom)

    @property
    def p_values(self) -> Array:
        return 2 * scipy.special.stdtr(self.freedom, -np.abs(self.t))

    @property
    def scores(self) -> Array:
        return scipy.special.ndtri(scipy.special.stdtr(self.freedom, self.t)).clip(-_CAP, _CAP)

    def trend(self) -> float:
        """A standard normal score for a rise from old origins to new: each age's slope, pooled."""
        time = Columns(np.arange(len(self.values))[:, None] + 0 * self.values, self.weights)
        slope = _over(np.nansum(self.w * time.deviations * self.deviations, axis=0), np.sqrt(time.squares))
        below = scipy.special.stdtr(self.freedom, _student(slope, self.squares, self.freedom))
        z = scipy.special.ndtri(below.clip(1e-12, 1 - 1e-12))
        weight = np.where(np.isnan(z), 0, self.freedom)
        return float(_over(np.nansum(z * np.sqrt(weight)), np.sqrt(weight.sum())))

    def serial(self) -> float:
        """A standard normal score for correlation between neighbouring ages, whatever the errors' shape."""
        residuals = self.residuals(self.mean)
        products = residuals[:, :-1] * residuals[:, 1:]
        return float(_over(np.nansum(products), np.sqrt(np.nansum(products**2))))


def unskewed(links: Columns) -> Columns:
    """Link ratios on a scale on which skewed payments look normal; a result must hold on both scales.

    It is the cube root of the movement, or its logarithm at an age with more than ten ratios, whose
    tests reach further into the tail. At an age with a negative movement it is the ratio's cube root.
    """
    movements = links.values - 1
    logged = (links.count > 10) & ~(movements <= 0).any(axis=0)
    values = np.where(logged, np.log(np.where(movements > 0, movements, np.nan)), np.cbrt(movements))
    # Exact data must stay exact, though both scales magnify rounding error near zero.
    falls = (movements < 0).any(axis=0) | (links.squares == 0)
    return Columns(np.where(falls, np.cbrt(links.values), values), links.weights)


def weaker(first: float, second: float) -> float:
    """Of two scores for one effect, the one nearer to zero; zero if they point different ways."""
    return float(np.median([first, second, 0.0]))


def pooled(scores: Array) -> float:
    """One standard normal score from independent ones; NaN from fewer than two."""
    count = np.isfinite(scores).sum()
    return float(np.nansum(scores) / np.sqrt(count)) if count > 1 else np.nan


def two_sided(score: float) -> float:
    return float(2 * scipy.special.ndtr(-abs(score)))


def _student(explained: Array, squares: Array, freedom: Index) -> Array:
    """Student's t for one parameter, whose square is its part of an age's sum of squares."""
    rest = np.maximum(squares - explained**2, 1e-12 * squares)
    return _over(explained, np.sqrt(_over(rest, freedom)))


def _over(top: Any, bottom: Any) -> Array:
    return top / np.where(bottom > 0, bottom, np.nan)
