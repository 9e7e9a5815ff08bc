"""The tail as formulas, by the rules of `runoff.methods.shared.tails`: a factor, Bondy's rule or a curve."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from runoff.language import say
from runoff.present.exhibit import step_heads
from runoff.present.workbook.choices import Choices
from runoff.present.workbook.formulas import (
    AND,
    EXP,
    IF,
    IFERROR,
    INDEX,
    INTERCEPT,
    ISNUMBER,
    LN,
    MIN,
    NA,
    OR,
    ROUNDUP,
    SLOPE,
    N,
    Operand,
    Term,
    as_term,
)  # fmt: skip
from runoff.present.workbook.grid import Grid
from runoff.present.workbook.sheets import FACTOR, Kind, Sheet
from runoff.review.chosen import TAIL, Subject

if TYPE_CHECKING:
    from runoff.review.factors import Factors
    from runoff.triangle import Triangle

LIVE_TAILS = ("exponential", "inverse_power", "weibull", "bondy")
_CURVE_PERIODS, _BONDY_PERIODS, _GIVEN_YEARS = 100, 20, 20


def given_periods(t: Triangle) -> int:
    """The most periods that a tail factor is spread over."""
    return _GIVEN_YEARS * 12 // t.step


def step_count(t: Triangle) -> int:
    """The steps from the first age to the end of the longest tail."""
    return len(t.ages) - 1 + max(_CURVE_PERIODS, given_periods(t))


def decay_of(tail: Term, last_factor: Operand) -> Term:
    """By how much the last movement must shrink in each period, to add up to a tail factor."""
    last = N(last_factor)
    return IF(AND(tail > 1, last > 1), (tail - 1) / (tail - 1 / last), 0)


def periods_of(decay: Term, t: Triangle) -> Term:
    return IF(decay.equals(0), 1, MIN(given_periods(t), ROUNDUP(LN(1e-4) / LN(decay), 0)))


def level_after(periods: Operand, tail: Term, decay: Term, length: Term) -> Term:
    """How much of a tail factor has come about after one or more periods."""
    return 1 + (tail - 1) * (1 - decay ** MIN(periods, length)) / (1 - decay**length)


class Tail:
    """The constructor offers the choice, and `work` adds what follows from it."""

    def __init__(self, sheet: Sheet, factors: Factors, choices: Choices) -> None:
        self.sheet, self.pattern, self.t = sheet, factors.pattern, factors.pattern.triangle
        heads = [self.label(f"topic.{topic}") for topic in (*TAIL, "reason")]
        grid = Grid(sheet, self.label("tail.title"), "", [None], heads, [FACTOR, "0", "0", ""])
        for j, topic in enumerate(TAIL):
            choices.offer(Subject(topic, factors.basis), grid, (0, j), (0, len(TAIL)))
        grid.restrict(0, 0, validate="list", source=list(LIVE_TAILS), show_error=False)
        choices.watch(grid, columns=slice(len(TAIL)))
        self.tail, self.fitted_from, self.age = (grid[0, j] for j in range(len(TAIL)))
        # A curve that is fitted by iteration cannot be a formula.
        self.has_fixed = self.pattern.tail.fitted is not None and self.tail.value not in LIVE_TAILS

    def label(self, key: str) -> str:
        return say(f"live.{key}", self.sheet.book.lang)

    def work(self, factors: Grid) -> tuple[Term, list[Term]]:
        """From the factors in a table's one row: the first step that the tail holds for, and each step's."""
        t, tail, inside = self.t, self.tail, len(self.t.ages) - 1
        names = ("first", "last_factor", "factor", "decay", "periods", "is_curve", "slope", "intercept")
        labels = [self.label(f"tail.{name}") for name in names]
        grid = Grid(self.sheet, self.label("tail.working"), "", labels, [None], "General")
        grid[0, 0] = IF(ISNUMBER(self.age), (self.age - t.ages[0]) / t.step + 1, inside + 1)
        first = grid[0, 0]
        grid[1, 0] = IF(first > 1, INDEX(factors[0, :], first - 1), "") if inside else ""
        grid[2, 0] = IF(ISNUMBER(tail), tail, IF(tail.equals(""), 1, ""))
        last_factor, factor = grid[1, 0], grid[2, 0]
        grid[3, 0] = decay_of(N(factor), last_factor)
        grid[4, 0] = periods_of(grid[3, 0], t)
        grid[5, 0] = IF(OR(ISNUMBER(factor), tail.equals("bondy")), 0, 1)
        is_curve = grid[5, 0].equals(1)
        x, y = self._points(factors, is_curve)
        slope = SLOPE(y, x)
        decays = OR(
            AND(tail.equals("exponential"), slope < -1e-9),
            AND(tail.equals("inverse_power"), slope < -1),
            AND(tail.equals("weibull"), slope > 1e-9),
        )
        grid[6, 0] = IF(is_curve, IFERROR(IF(decays, slope, NA()), ""), "")
        grid[7, 0] = IF(ISNUMBER(grid[6, 0]), INTERCEPT(y, x), "")

        count = step_count(t)
        heads = [self.label(f"tail.{key}") for key in ("level", *["curve"] * self.has_fixed, "step")]
        ages = [t.ages[0] + t.step * step for step in range(count)]
        corner = say("label.age_months", self.sheet.book.lang)
        steps = Grid(self.sheet, self.label("tail.steps"), corner, ages, heads, "0.000000")
        beyond = self.pattern.tail
        if self.has_fixed and beyond.fitted is not None:
            steps.put_all(np.append(beyond.fitted, beyond.steps)[:, None], Kind.FIXED, left=1)
        has_line, is_given = ISNUMBER(grid[6, 0]), ISNUMBER(factor)
        whole_root = 1 - as_term(0.5) ** _BONDY_PERIODS
        for step in range(count):
            made = step + 2 - first
            given = level_after(made, factor, grid[3, 0], grid[4, 0])
            bondy = last_factor ** ((1 - 0.5 ** MIN(made, _BONDY_PERIODS)) / whole_root)
            steps[step, 0] = IF(OR(is_curve, made < 1), 1, IF(is_given, given, bondy))
            curve: Operand = 1
            if step < inside + _CURVE_PERIODS:
                otherwise = IF(tail.equals(str(tail.value)), steps[step, 1], NA()) if self.has_fixed else NA()
                curve = IF(has_line, self._curve(step + 1, grid[6, 0], grid[7, 0]), otherwise)
            of_level = steps[step, 0] / steps[step - 1, 0] if step else steps[step, 0]
            steps[step, -1] = IF(is_curve, curve, of_level)
        return first, [steps[step, -1] for step in range(count)]

    def _points(self, factors: Grid, is_curve: Term) -> tuple[Term, Term]:
        """What the curve is a straight line through."""
        t, tail = self.t, self.tail
        points = Grid(self.sheet, self.label("tail.points"), "", ["x", "y"], [*step_heads(t), None], FACTOR)
        for j, age in enumerate(t.ages[:-1]):
            f = factors[0, j]
            counts = AND(is_curve, N(f) > 1, self.fitted_from <= age)
            points[0, j] = IF(counts, IF(tail.equals("exponential"), j + 1, LN(j + 1)), "")
            points[1, j] = IF(counts, IF(tail.equals("weibull"), LN(-LN(1 - 1 / f)), LN(f - 1)), "")
        return points[0, :], points[1, :]

    def _curve(self, k: int, slope: Term, intercept: Term) -> Term:
        """The curve's k-th factor."""
        line = EXP(MIN(intercept + slope * IF(self.tail.equals("exponential"), k, LN(k)), 700))
        return IF(self.tail.equals("weibull"), 1 / (1 - EXP(-line)), 1 + line)
