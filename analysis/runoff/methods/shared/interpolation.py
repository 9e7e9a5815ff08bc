"""How a step's movement is spread over its months. The rule moves no factor: it only splits them.

A young origin develops for two reasons: its claims are being paid, and more of them are occurring.
With w[k] the share of its claims that occur in month k, and g(x) = 1 - exp(-(x / θ)^ω) the share of
a claim that has been paid x months after it occurred, the origin has reached

    W(age) = Σ w[k] g(age - k),    with g averaged over the month.

θ and ω are fitted so that W meets the pattern at the end of the origin period and one period later.
Until a period after the last claim can occur, a step is split as W rises. A later step is split
geometrically, at the rate at which the movements fell from the step before it to itself.

Movements count by their size, so that the rule holds for an incurred pattern that also falls. If
inflation has been taken out of the pattern, each month's share is raised by the prices of that month.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from runoff import checks
from runoff.findings import InputError
from runoff.methods.shared.inflation import future_index, past_index
from runoff.triangle import Array, Triangle

RULES = ("pro_rata", "exposure")
SHAPES = (0.3, 4.0)  # the bounds of ω
STEEPEST = 3.0  # a step's movement falls to no less than exp(-3) of itself within the step


@dataclass(frozen=True)
class Delay:
    """The Weibull time from a claim's occurrence to its movement, in months."""

    theta: float
    omega: float

    def reached(self, occurrence: Array, months: int) -> Array:
        """W at each age from 0 to `months`."""
        from scipy.special import gamma, gammainc

        x, inverse = np.arange(months + 1.0), 1 / self.omega
        waited = self.theta * gamma(1 + inverse) * gammainc(inverse, (x / self.theta) ** self.omega)
        by_month = 1 - np.diff(waited)  # the mean of g over each month
        return np.append(0.0, np.convolve(occurrence, by_month)[:months])


def occurrence_of(triangle: Triangle, interpolation: object) -> Array:
    """The monthly shares w that the option `interpolation` stands for: even, unless it lists them."""
    given = checks.builtin(interpolation)
    if not isinstance(given, list):
        checks.choice("interpolation", given, RULES)
        return np.full(triangle.origin_months, 1 / triangle.origin_months)
    weights = np.array([checks.number("interpolation", weight, 0) for weight in given])
    if not weights.any():
        raise InputError("not_a_choice", name="interpolation", value=str(given), valid=", ".join(RULES))
    return weights / weights.sum()


def progress(triangle: Triangle, factors: Array, occurrence: Array, rise: float = 1.0) -> Array:
    """The share of each column's movement that is made after 0, 1, ... `step` months of its step.

    `factors` run on through the tail, and the result has a row for each column that they reach.
    Prices grow by the factor `rise` over a step.
    """
    sizes = _sizes(factors)
    shares = _split(triangle, sizes, occurrence)
    if rise == 1:
        return shares
    # The pattern is at one price for each step, so a movement that comes late in its step looks too large.
    prices = rise ** np.linspace(0, 1, triangle.step + 1)
    shares = _split(triangle, sizes / (np.diff(shares, prepend=0.0) @ prices), occurrence)
    priced = (np.diff(shares, prepend=0.0) * prices).cumsum(axis=1)
    return priced / priced[:, -1:]


def _split(triangle: Triangle, sizes: Array, occurrence: Array) -> Array:
    step = triangle.step
    elapsed = np.arange(step + 1) / step
    both = np.append(False, (sizes[:-1] > 0) & (sizes[1:] > 0))
    fall = np.ones(len(sizes))
    fall[both] = np.roll(sizes, 1)[both] / sizes[both]
    rate = np.log(fall).clip(1e-9, STEEPEST)[:, None]
    shares = np.expm1(-rate * elapsed) / np.expm1(-rate)

    ends = triangle.ages[0] + step * np.arange(len(sizes))
    young = ends - step < len(occurrence) + triangle.origin_months
    young[0] = True
    curve = _delay(triangle, sizes, occurrence).reached(occurrence, int(ends[young].max()))
    for j in np.flatnonzero(young):
        levels = curve[np.maximum(ends[j] - step + np.arange(step + 1), 0)]
        start = levels[0] if j else 0.0  # the first movement is all since the origin began
        if levels[-1] - start > 1e-9:
            shares[j] = (levels - start) / (levels[-1] - start)
    return shares


def price_rise(triangle: Triangle, inflation: object, future_inflation: object) -> float:
    """The growth in prices, over the period under way or about to start, that a pattern does not hold."""
    if inflation is None:
        return 1.0
    period_before = triangle.calendar == -1
    if triangle.part < 1 and period_before.any():
        return float(past_index(triangle, inflation)[period_before][0])
    return float(future_index(triangle, None, future_inflation, 1)[0])


def fit_delay(triangle: Triangle, factors: Array, occurrence: Array) -> Delay:
    """The delay that meets the pattern after one and two origin periods; exponential with one of them."""
    return _delay(triangle, _sizes(factors), occurrence)


def _delay(triangle: Triangle, sizes: Array, occurrence: Array) -> Delay:
    reached = sizes.cumsum() / sizes.sum()
    ages = triangle.ages[0] + triangle.step * np.arange(len(sizes))
    columns = np.unique(np.searchsorted(ages, triangle.origin_months * np.array([1, 2])))
    points = [(int(ages[j]), round(reached[j], 12)) for j in columns[columns < len(ages)]]
    return _fitted(tuple(point for point in points if 0 < point[1] < 1 - 1e-9), tuple(occurrence))


def _sizes(factors: Array) -> Array:
    levels = np.append(1.0, np.where(np.isnan(factors), 1.0, factors)).cumprod()
    sizes = np.abs(np.diff(levels, prepend=0.0))
    return np.where(sizes > 1e-12 * sizes.sum(), sizes, 0.0)  # the rest is rounding error


@lru_cache(maxsize=256)
def _fitted(points: tuple[tuple[int, float], ...], occurrence: tuple[float, ...]) -> Delay:
    from scipy.optimize import least_squares

    if not points:  # All is over within the origin period: claims move as they occur.
        return Delay(1e-6, 1.0)
    ages, targets = [age for age, _ in points], np.array([share for _, share in points])

    def delay(logs: Array) -> Delay:
        return Delay(np.exp(logs[0]), np.exp(logs[1]) if len(logs) > 1 else 1.0)

    def misses(logs: Array) -> Array:
        curve = delay(logs).reached(np.array(occurrence), ages[-1])
        return _stretched(curve[ages]) - _stretched(targets)

    low, high = np.log([[1e-3, SHAPES[0]], [1e5, SHAPES[1]]])[:, : len(points)]
    start = np.log([ages[0], 1.0])[: len(points)]
    return delay(least_squares(misses, start, bounds=(low, high), xtol=1e-13, ftol=1e-13, gtol=1e-13).x)


def _stretched(shares: Array) -> Array:
    """The scale on which a Weibull curve is a straight line."""
    return np.log(-np.log1p(-shares.clip(1e-300, 1 - 1e-15)))
