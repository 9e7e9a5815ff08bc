"""How far a line's total outcome may lie from the selected reserve.

The models expect c: the blend's mean, or with a stack, two parts stack to one part blend. Their error is

    S² = (k·s)² + (φ·c·√(T / 2))² + (δ·(stack − blend))² + (1 − k²)·j²

where s is the blend's spread and T the mean term of the payments in years. The second part is what no
triangle's scatter shows, and it does not shrink as a book grows. j is the part of s that comes from
the judged tail and future inflation, which so counts in full. The *body* has a mean of zero, a 90% range of
3.29·S, and the shape of a log-t.

A selected reserve B that is not c is less certain, on the side of c. The outcome at level u is

    B + body(u) + e·h(u),    e = √(U² + (c − B)²) − U,    U = 1.645·S / 2

h rises as u³ to 1 at the 95th percentile, and has a mean of zero; for c below B it is mirrored. So the
mean stays B, a small gap changes little, and with a large one that end of the range is the models' own.

`Constants` were chosen on US accident years 1998-2007: see docs/calibration.md. After changing one, run
`make calibration`.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from runoff.triangle import Array

Z_95 = 1.6448536269514722
TAIL_FREEDOM = 8  # of the t distribution
MOST_SKEW = 0.45  # the log-t's scale; beyond it the mean would rest on a few outcomes


@dataclass(frozen=True)
class Constants:
    stack_weight: float = 2 / 3
    blend_share: float = 0.65  # k; under 1, as the stack brings c nearer the outcome than the blend is
    blend_share_alone: float = 0.9  # k without a stack
    systemic: float = 0.14  # φ
    difference: float = 0.5  # δ


CONSTANTS = Constants()


@dataclass(frozen=True)
class Evidence:
    """What the models say of a line's total reserve.

    Attributes
    ----------
    blend, spread
        The blend's mean, and its 90% range over 3.29.
    stack
        The stack's reserve, if the data allow one.
    term
        The mean time to payment, in years.
    recoveries
        The payments that are expected to be negative, as a positive amount.
    judged
        The standard error that the tail and future inflation bring.
    """

    blend: float
    spread: float
    stack: float | None
    term: float
    recoveries: float
    judged: float = 0.0

    def centre(self, constants: Constants = CONSTANTS) -> float:
        if self.stack is None:
            return self.blend
        return self.blend + constants.stack_weight * (self.stack - self.blend)

    def error(self, constants: Constants = CONSTANTS) -> float:
        systemic = constants.systemic * self.centre(constants) * np.sqrt(self.term / 2)
        share = constants.blend_share_alone if self.stack is None else constants.blend_share
        between = 0.0 if self.stack is None else constants.difference * (self.stack - self.blend)
        judged = np.sqrt(max(1 - share**2, 0)) * min(self.judged, self.spread)
        return float(np.linalg.norm([share * self.spread, systemic, between, judged]))


def body(evidence: Evidence, count: int, constants: Constants = CONSTANTS) -> Array:
    """The models' outcomes less their mean, at `count` evenly spaced levels, rising."""
    centre, error = evidence.centre(constants), evidence.error(constants)
    skew = np.clip(error / centre, 1e-6, MOST_SKEW) if centre > 0 else MOST_SKEW
    shape = np.exp(skew * _t_scores(count))
    return (shape - shape.mean()) * error * Z_95 / np.sinh(skew * Z_95)


def lean(gap: float, error: float, count: int) -> Array:
    """e·h(u): what a gap of c − B adds to each outcome of the body."""
    rising = np.minimum((np.arange(count) + 0.5) / count, 0.95) ** 3
    rising -= rising.mean()
    within_noise = Z_95 * error / 2
    reach = np.hypot(within_noise, gap) - within_noise
    return reach / rising[-1] * (rising if gap > 0 else -rising[::-1])


def bounded(departures: Array, reserve: float, evidence: Evidence) -> Array:
    """The departures, bent so that no outcome is a refund of more than twice the expected recoveries.

    Their mean stays zero. A reserve under half the models' is left alone: with that mean and no outcome
    below zero, the range could not reach what they expect.
    """
    from scipy.optimize import brentq

    room = reserve + 2 * evidence.recoveries
    if not 0 < evidence.centre() < 2 * reserve or departures[0] > -room:
        return departures
    above_bound = 1 + departures / room

    def bent(shift: float) -> Array:
        return np.logaddexp(0, 10 * (above_bound + shift)) / 10 - 1

    shift = brentq(lambda shift: bent(shift).mean(), -above_bound[-1], 1, xtol=1e-12)
    return room * (bent(shift) - bent(shift).mean())


@lru_cache(maxsize=4)
def _t_scores(count: int) -> Array:
    """Student's t at evenly spaced levels, scaled to the normal's 90% range."""
    from scipy.special import stdtrit

    # The furthest levels are held, so that more draws do not mean a longer tail.
    levels = np.clip((np.arange(count) + 0.5) / count, 2e-4, 1 - 2e-4)
    return stdtrit(TAIL_FREEDOM, levels) * Z_95 / stdtrit(TAIL_FREEDOM, 0.95)
