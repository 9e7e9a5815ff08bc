"""Development beyond the last age.

With k = 1, 2, ... numbering the factors, each curve is a straight line through those above 1:

    exponential      log(f - 1)              = a + b k
    inverse_power    log(f - 1)              = a + b log k
    weibull          log(-log(1 - 1 / f))    = a + b log k

The tail is the product of the curve's next 100 factors. Bondy's rule repeats the last factor,
as the product of its square root, its fourth root and so on.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from runoff import checks
from runoff.findings import Finding, InputError, note, warning
from runoff.triangle import Array, Triangle

CURVES = ("exponential", "inverse_power", "weibull")
PERIODS = 100
_YEARS_OF_A_GIVEN_TAIL = 20


@dataclass(frozen=True)
class Tail:
    """The factors of each further period, and the curve over the observed ages if one was fitted."""

    steps: Array = field(default_factory=lambda: np.empty(0))
    fitted: Array | None = None
    findings: tuple[Finding, ...] = ()

    @property
    def factor(self) -> float:
        return float(self.steps.prod())


def make_tail(triangle: Triangle, factors: Array, tail: float | str, start: int | None = None) -> Tail:
    """The tail that an option asks for. A curve is fitted to the factors from age `start` on."""
    if start is not None and tail not in CURVES:
        raise InputError("tail_from_unused")
    if not isinstance(tail, str):
        return _given(triangle, factors, checks.positive("tail", tail))
    if tail not in (*CURVES, "bondy"):
        raise InputError("not_a_tail", value=tail, valid=", ".join((*CURVES, "bondy")))
    if tail != "bondy":
        return _curve(triangle, factors, tail, 0 if start is None else checks.whole("tail_from", start))
    if not len(factors) or not factors[-1] > 0:
        raise InputError("tail_needs_factors", curve=tail)
    powers = 0.5 ** np.arange(1, 21)
    return Tail(factors[-1] ** (powers / powers.sum()))


def taking_over(
    triangle: Triangle, factors: Array, tail: float | str, start: int | None, age: object
) -> tuple[Array, Tail]:
    """A tail that holds from `age`: its factors from there to the last age, and what is left beyond."""
    if checks.whole("tail_age", age) not in triangle.ages:
        raise InputError("tail_age_unknown", age=age, ages=triangle.ages)
    column = triangle.ages.index(checks.whole("tail_age", age))
    whole = make_tail(triangle, factors if tail in CURVES else factors[:column], tail, start)
    if whole.fitted is not None:
        return whole.fitted[column:], whole
    inside = np.ones(len(factors) - column)
    inside[: len(whole.steps)] = whole.steps[: len(inside)]
    return inside, replace(whole, steps=whole.steps[len(inside) :])


def _given(triangle: Triangle, factors: Array, factor: float) -> Tail:
    """Time a tail factor: the last observed movement goes on, shrinking so that it sums to the tail."""
    if factor == 1:
        return Tail()
    movement = 1 - 1 / factors[-1] if len(factors) and factors[-1] > 1 else 0.0
    decay = (factor - 1) / (factor - 1 + movement) if factor > 1 and movement else 0.0
    shares = decay ** np.arange(_YEARS_OF_A_GIVEN_TAIL * 12 // triangle.step)
    shares = shares[shares > 1e-4]
    levels = np.append(1, 1 + (factor - 1) * shares.cumsum() / shares.sum())
    doubts = () if 0.9 <= factor <= 2 else (warning("tail_unusual", factor=factor),)
    return Tail(levels[1:] / levels[:-1], findings=doubts)


def _curve(triangle: Triangle, factors: Array, curve: str, start: int) -> Tail:
    ages = np.array(triangle.ages[:-1])
    fit = (factors > 1) & (ages >= start)
    if fit.sum() < 2:
        raise InputError("tail_needs_factors", curve=curve)
    k = np.arange(1.0, len(factors) + 2 * PERIODS + 1)
    x = k if curve == "exponential" else np.log(k)
    y = np.log(-np.log1p(-1 / factors[fit])) if curve == "weibull" else np.log(factors[fit] - 1)
    b, a = np.polyfit(x[: len(factors)][fit], y, 1)
    # The sum of k ** b is finite only for b below -1.
    if not {"exponential": b < -1e-9, "inverse_power": b < -1, "weibull": b > 1e-9}[curve]:
        raise InputError("tail_does_not_decay", curve=curve, slope=b)
    line = np.exp(np.minimum(a + b * x, 700))
    curve_factors = -1 / np.expm1(-line) if curve == "weibull" else 1 + line
    fitted, steps, beyond = np.split(curve_factors, [len(factors), len(factors) + PERIODS])
    findings = [note("tail_fitted", curve=curve, factor=steps.prod(), periods=PERIODS)]
    if (left_out := ~fit & (ages >= start)).any():
        findings.append(note("tail_left_out", ages=ages[left_out].tolist()))
    if beyond.prod() > 1.005:
        findings.append(warning("tail_cut_short", periods=PERIODS, more=beyond.prod() - 1))
    if steps.prod() > 2:
        findings.append(warning("tail_unusual", factor=steps.prod()))
    return Tail(steps, fitted, tuple(findings))
