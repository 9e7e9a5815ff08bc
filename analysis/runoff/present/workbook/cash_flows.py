"""A segment's expected payments and their present value, as formulas."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from runoff.language import say
from runoff.present.workbook.choices import Choices
from runoff.present.workbook.formulas import EXP, LN, SUM, Term, as_term
from runoff.present.workbook.grid import Grid, agree
from runoff.present.workbook.sheets import FACTOR, Kind, Sheet
from runoff.present.workbook.tails import step_count
from runoff.present.workbook.timing import Timing
from runoff.review.valuation.discounting import TIMINGS, Curve

if TYPE_CHECKING:
    from runoff.review.result import SegmentResult

PAYMENTS, TIME, DISCOUNT, PRESENT_VALUE = range(4)


class Period(NamedTuple):
    """In months from the valuation date. Periods sort by their ends."""

    end: int
    start: int

    def __str__(self) -> str:
        return f"{self.start + 1}–{self.end}" if self.end > self.start + 1 else str(self.end)


@dataclass(frozen=True)
class CashFlows:
    """Both tables have a row for each period and a total. `by_origin` has a column for each origin."""

    periods: list[Period]
    totals: Grid
    by_origin: Grid
    rates: Rates
    has_fixed: bool


def sparse(money: str) -> str:
    """A number format that shows a dash for nothing."""
    return f'{money};-{money};"–"'


class Rates:
    """The yearly spot rates. Between terms the forward rate is constant; beyond them the nearest holds."""

    def __init__(self, sheet: Sheet, curve: Curve, choices: Choices) -> None:
        lang, self.terms = sheet.book.lang, curve.terms.tolist()
        labels = (
            [f"{term:g}" for term in self.terms] if len(self.terms) > 1 else [say("live.every_term", lang)]
        )
        self.grid = Grid(sheet, say("live.rates", lang), say("live.term", lang), labels, [None], "0.000%")
        self.grid.put_all(curve.rates[:, None], Kind.INPUT)
        choices.watch(self.grid)

    def factor(self, years: Term, shift: float = 0.0) -> Term:
        def growth(k: int) -> Term:
            return 1 + self.grid[k, 0] + shift if shift else 1 + self.grid[k, 0]

        above = int(np.searchsorted(self.terms, years.value))
        if above in (0, len(self.terms)):
            return 1 / growth(max(above - 1, 0)) ** years
        low, high = self.terms[above - 1 : above + 1]
        logs = (high - years) * low * LN(growth(above - 1)) + (years - low) * high * LN(growth(above))
        return 1 / EXP(logs / (high - low))


def payments_grid(sheet: Sheet, periods: list[Period]) -> Grid:
    keys = ("review.payments", "valuation.time", "valuation.factor", "valuation.present_value")
    lang, money = sheet.book.lang, sparse(sheet.book.money)
    heads, labels = [say(key, lang) for key in keys], list(map(str, periods))
    formats = [money, FACTOR, FACTOR, money]
    return Grid(
        sheet, say("payments.table", lang), say("valuation.months", lang), labels, heads, formats, total=True
    )


def by_origin_grid(sheet: Sheet, title: str, periods: list[Period], origins: tuple[str, ...]) -> Grid:
    corner, labels = say("valuation.months", sheet.book.lang), list(map(str, periods))
    return Grid(sheet, title, corner, labels, origins, sparse(sheet.book.money), total=True)


def write_cash_flows(sheet: Sheet, line: SegmentResult, timing: Timing, choices: Choices) -> CashFlows:
    t, lang, valued = line.data.paid, sheet.book.lang, line.valuation
    booked = np.nan_to_num(np.asarray(line.selected.cash_flows))
    count = max(step_count(t) + 1, booked.shape[1], *(period + 1 for _, period in timing.share_rows))
    first = round((1 - t.part) * t.step) or t.step
    periods = [Period(first + t.step * p, max(first + t.step * (p - 1), 0)) for p in range(count)]
    curve = valued.value.curve
    rates = Rates(sheet, curve, choices) if len(curve.terms) == 1 else None
    totals = payments_grid(sheet, periods)
    by_origin = by_origin_grid(sheet, say("workbook.flows", lang), periods, t.origins)
    rates = rates or Rates(sheet, curve, choices)  # a whole curve would push the payments out of sight

    booked = np.pad(booked, ((0, 0), (0, count - booked.shape[1])))
    for i in timing.rows:
        later = {p: payment for p in range(1, count) if (payment := timing.payment(i, p)) is not None}
        size = abs(line.selected.ultimates[i])
        holds = agree(list(later.values()), booked[i, list(later)], size)
        if holds and not np.delete(booked[i], [0, *later]).any():
            for p, payment in later.items():
                by_origin[p, i] = payment
        else:
            by_origin.put_all(booked[i, 1:, None], Kind.FIXED, top=1, left=i)
        by_origin[0, i] = timing.selected.amounts[i, "reserve"] - SUM(by_origin[1:-1, i])
    by_origin.add_totals(timing.rows)

    share = TIMINGS[valued.settings.timing]
    for p, (end, start) in enumerate(periods):
        totals[p, PAYMENTS] = SUM(by_origin[p, :])
        totals[p, TIME] = as_term(start + share * (end - start)) / 12
        totals[p, DISCOUNT] = rates.factor(totals[p, TIME])
        totals[p, PRESENT_VALUE] = totals[p, PAYMENTS] * totals[p, DISCOUNT]
    totals.add_totals([PAYMENTS, PRESENT_VALUE])
    return CashFlows(periods, totals, by_origin, rates, timing.has_fixed or by_origin.has_fixed)
