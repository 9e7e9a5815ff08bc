"""Development beyond the last age.

With k = 1, 2, ... numbering the factors, each curve is a straight line through those above 1:

    exponential      log(f - 1)              = a + b k
    inverse_power    log(f - 1)              = a + b log k
    weibull          log(-log(1 - 1 / f))    = a + b log k

The tail is the product of the curve's next 100 factors. Bondy's rule repeats the last factor,
as the product of its square root, its fourth root and so on. Its general form is one more curve,

    generalised_bondy    log f = c B^k

by least squares through all the factors above 0, with B = 1/2 as Bondy's own.

A curve is doubted if it explains under half of the factors' scatter, or if over the last three steps
it has more than twice the development that the data have. A tail of under 1% is doubted for neither.
"""

from dataclasses import dataclass, field, replace

import numpy as np

from runoff import checks
from runoff.findings import Finding, InputError, note, warning
from runoff.triangle import Array, Index, Triangle

CURVES = ("exponential", "inverse_power", "weibull", "generalised_bondy")
DOUBTS = ("tail_poor_fit", "tail_out_of_line", "tail_cut_short", "tail_unusual")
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

    @property
    def movements(self) -> Array:
        """What each further period adds to one unit at the last age."""
        return np.diff(self.steps.cumprod(), prepend=1.0)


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
    fit = (factors > (0 if curve == "generalised_bondy" else 1)) & (ages >= start)
    if (fit & (factors > 1)).sum() < 2:
        raise InputError("tail_needs_factors", curve=curve)
    k = np.arange(1.0, len(factors) + 2 * PERIODS + 1)
    fitter = _bondy if curve == "generalised_bondy" else _line
    curve_factors, explained = fitter(curve, k, np.flatnonzero(fit), factors[fit])
    fitted, steps, beyond = np.split(curve_factors, [len(factors), len(factors) + PERIODS])
    tail = float(steps.prod())
    findings = [note("tail_fitted", curve=curve, factor=tail, periods=PERIODS)]
    left_out = ~fit & (ages >= start)
    if left_out.any():
        findings.append(note("tail_left_out", ages=ages[left_out].tolist()))
    if beyond.prod() > 1.005:
        findings.append(warning("tail_cut_short", periods=PERIODS, more=beyond.prod() - 1))
    if tail > 2:
        findings.append(warning("tail_unusual", factor=tail))
    if tail > 1.01 and explained < 0.5:
        findings.append(warning("tail_poor_fit", explained=max(explained, 0.0)))
    last = np.flatnonzero(~np.isnan(factors))[-3:]
    by_curve, observed = fitted[last].prod() - 1, factors[last].prod() - 1
    if tail > 1.01 and by_curve > 2 * observed:
        findings.append(
            warning("tail_out_of_line", age=int(ages[last[0]]), curve=by_curve, observed=observed)
        )
    return Tail(steps, fitted, tuple(findings))


def _line(curve: str, k: Array, at: Index, f: Array) -> tuple[Array, float]:
    """The curve's factors at every k, from those at some of them, and the fit's R²."""
    x = k if curve == "exponential" else np.log(k)
    y = np.log(-np.log1p(-1 / f)) if curve == "weibull" else np.log(f - 1)
    b, a = np.polyfit(x[at], y, 1)
    # The sum of k ** b is finite only for b below -1.
    if not {"exponential": b < -1e-9, "inverse_power": b < -1, "weibull": b > 1e-9}[curve]:
        raise InputError("tail_does_not_decay", curve=curve, slope=b)
    line = np.exp(np.minimum(a + b * x, 700))
    return -1 / np.expm1(-line) if curve == "weibull" else 1 + line, _explained(y, a + b * x[at])


def _bondy(curve: str, k: Array, at: Index, f: Array) -> tuple[Array, float]:
    """As `_line`. Given B, the best c is a regression's, so the search is in B alone, on ever finer grids."""
    y, low, high = np.log(f), 0.0, 1.0
    for _ in range(5):
        B = np.linspace(low, high, 101)
        powers = B[:, None] ** (at - at[0])
        c = powers @ y / (powers**2).sum(axis=1)
        best = int(((y - c[:, None] * powers) ** 2).sum(axis=1).argmin())
        low, high = B[max(best - 1, 0)], B[min(best + 1, 100)]
    if B[best] > 1 - 1e-6:
        raise InputError("tail_does_not_decay", curve=curve, slope=0.0)
    # Before the first age that is fitted, the curve is drawn back only as far as it stays a number.
    logs = c[best] * max(B[best], 1e-6) ** np.maximum(k - 1 - at[0], -40)
    return np.exp(logs.clip(-50, 50)), _explained(y, logs[at])


def _explained(y: Array, fitted: Array) -> float:
    return 1 - float(((y - fitted) ** 2).mean() / y.var()) if y.var() else 1.0
