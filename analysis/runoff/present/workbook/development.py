"""One triangle's sheet: the exhibit, the choices, and the chain ladder that follows from them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from runoff.language import say
from runoff.present.workbook.averages import BY_HAND, Averages
from runoff.present.workbook.choices import Choices
from runoff.present.workbook.formulas import IF, IFERROR, ISNUMBER, SUMPRODUCT, Term
from runoff.present.workbook.grid import Grid, agree
from runoff.present.workbook.sheets import FACTOR, RATIO, Kind, Sheet
from runoff.present.workbook.tails import Tail, step_count

if TYPE_CHECKING:
    from runoff.review.factors import Factors
    from runoff.triangle import Triangle

LATEST, TO_ULTIMATE, ULTIMATE = range(3)
_FACTOR, _ONWARD, _SHARE, _MOVEMENT = range(4)


@dataclass(frozen=True)
class Development:
    """What the methods and the cash flows take from the sheet.

    Attributes
    ----------
    by_origin
        The columns `LATEST`, `TO_ULTIMATE` and `ULTIMATE`, for whole origin periods.
    reach
        By origin, the ultimate at the latest prices for each unit of its latest amount.
    has_fixed
        Whether its figures rest on any that is fixed.
    """

    by_origin: Grid
    reach: dict[int, Term]
    pattern: Grid
    prices: Grid | None
    has_fixed: bool

    def movement(self, column: int) -> Term:
        """The share of ultimate that comes in the step that ends at a column, at the latest prices."""
        return self.pattern[column - 1, _MOVEMENT]

    def later_movements(self, reached: int) -> Term:
        """Those of every step after a column, each at its own period's prices."""
        return _priced(self.pattern, self.prices, reached)


def _priced(pattern: Grid, prices: Grid | None, reached: int) -> Term:
    count = len(pattern.numbers) - 1
    movements = pattern[reached:count, _MOVEMENT]
    return movements * prices[1 : count - reached + 1, 0] if prices else movements


def with_data(t: Triangle) -> list[int]:
    """The rows of the origins that have any amount."""
    return np.flatnonzero(t.known.any(axis=1)).tolist()


def first_period_ends(t: Triangle, i: int) -> int:
    """The column that an origin reaches in the first future period; past the last age, it is the tail's."""
    return min(int(t.diagonal[i]), len(t.ages) - 1) + (t.part == 1)


def write_development(
    sheet: Sheet, factors: Factors, read: Grid, choices: Choices, restated: bool
) -> Development:
    """Develop the triangle whose amounts are in `read`, or its history as Berquist-Sherman `restated` it."""
    t, lang = factors.pattern.triangle, sheet.book.lang
    averages = Averages(sheet, factors, choices)
    labels = [say(key, lang) for key in ("review.selected", "review.to_ultimate", "exhibit.developed")]
    heads, formats = [*averages.steps, say("workbook.tail", lang)], [FACTOR, FACTOR, RATIO]
    selected = Grid(sheet, say("live.selected", lang), "", labels, heads, formats, by_row=True)
    selected.bold_rows.add(0)
    tail = Tail(sheet, factors, choices)
    averages.offer_exclusions()
    heads = [say(key, lang) for key in ("label.latest", "review.to_ultimate", "label.ultimate")]
    title, origin = say("live.ladder", lang), say("label.origin", lang)
    by_origin = Grid(sheet, title, origin, t.origins, heads, ["", FACTOR, ""], total=True)

    sheet.tab.say(sheet.row + 1, say("live.working", lang), bold=True, font_size=14)
    sheet.row += 3
    amounts = _amounts(sheet, factors, read, choices, restated)
    pattern = _pattern(sheet, factors, averages, averages.work(amounts), tail)
    for j in range(len(t.ages)):
        selected[0, j] = pattern[j, _FACTOR if j + 1 < len(t.ages) else _ONWARD]
        selected[1, j], selected[2, j] = pattern[j, _ONWARD], pattern[j, _SHARE]

    remaining, made = _remaining(sheet, factors, pattern)
    prices = _prices(sheet, factors, choices)
    reach = {}
    for i in with_data(t):
        by_origin[i, LATEST] = read[i, t.last[i]]
        latest, reach[i], to_ultimate = by_origin[i, LATEST], remaining[i], remaining[i]
        if prices:
            in_latest_money = IF(latest.equals(0), 1, amounts[i, t.last[i]] / latest)
            reach[i] = in_latest_money * remaining[i]
            to_ultimate = 1 + reach[i] * _priced_share(t, i, pattern, prices, remaining[i])
        by_origin.put_checked(i, TO_ULTIMATE, IFERROR(to_ultimate, ""), factors.pattern.cdf[i])
        by_origin[i, ULTIMATE] = IF(latest.equals(0), 0, latest * by_origin[i, TO_ULTIMATE])
    by_origin.add_totals([LATEST, ULTIMATE])
    if not agree([selected[0, j] for j in range(len(t.ages))], factors.selected):
        selected.put_all([factors.selected, factors.to_ultimate, factors.share_developed], Kind.FIXED)
    has_fixed = made or restated or tail.has_fixed or by_origin.has_fixed
    return Development(by_origin, reach, pattern, prices, has_fixed)


def _amounts(sheet: Sheet, factors: Factors, read: Grid, choices: Choices, restated: bool) -> Grid:
    """The cumulative amounts that are developed."""
    t, lang, past = factors.pattern.triangle, sheet.book.lang, factors.past_prices

    def by_age(title: str, spec: str = "") -> Grid:
        return Grid(sheet, say(f"live.{title}", lang), say("label.origin", lang), t.origins, t.ages, spec)

    if restated:
        amounts = by_age("handling")
        for i, j in np.argwhere(t.known).tolist():
            amounts.put(i, j, t.values[i, j], Kind.FIXED)
        return amounts
    if past is None:
        amounts = by_age("cumulative")
        for i, j in np.argwhere(t.known).tolist():
            amounts[i, j] = read[i, j]
        return amounts
    index, amounts = by_age("past_prices", FACTOR), by_age("restated")
    index.put_all(past, Kind.INPUT)
    choices.watch(index)
    for i, j in np.argwhere(t.known).tolist():
        first = read[i, 0] * index[i, 0]
        amounts[i, j] = amounts[i, j - 1] + (read[i, j] - read[i, j - 1]) * index[i, j] if j else first
    return amounts


def _pattern(sheet: Sheet, factors: Factors, averages: Averages, averaged: list[Term], tail: Tail) -> Grid:
    """Every step to the tail's end. A factor by hand holds over a benchmark's, and that over the tail."""
    t, lang = factors.pattern.triangle, sheet.book.lang
    before_tail = Grid(sheet, say("live.before_tail", lang), "", [None], [*averages.steps, None], FACTOR)
    by_hand = [averages.by_age[BY_HAND, j] for j in range(len(averaged))]
    for j, average in enumerate(averaged):
        own = average if np.isnan(factors.taken[j]) else averages.offered[-1, j]
        before_tail[0, j] = IF(ISNUMBER(by_hand[j]), by_hand[j], own)
    first, of_tail = tail.work(before_tail)

    count = step_count(t)
    keys = ("review.factor", "review.to_ultimate", "exhibit.developed", "live.movement")
    ages = [t.ages[0] + t.step * step for step in range(count + 1)]
    title, corner = say("live.pattern", lang), say("label.age_months", lang)
    formats = ["0.000000", "0.000000", "0.00%", "0.00%"]
    pattern = Grid(sheet, title, corner, ages, [say(key, lang) for key in keys], formats)
    pattern[count, _ONWARD], pattern[count, _SHARE] = 1, 1
    for j in reversed(range(count)):
        if j >= len(averaged):
            pattern[j, _FACTOR] = of_tail[j]
        elif np.isnan(factors.taken[j]):
            taken_over = IF(ISNUMBER(by_hand[j]), by_hand[j], of_tail[j])
            pattern[j, _FACTOR] = IF(first > j + 1, before_tail[0, j], taken_over)
        else:
            pattern[j, _FACTOR] = before_tail[0, j]
        pattern[j, _ONWARD] = IFERROR(pattern[j, _FACTOR] * pattern[j + 1, _ONWARD], "")
        pattern[j, _SHARE] = IFERROR(1 / pattern[j, _ONWARD], "")
        pattern[j, _MOVEMENT] = IFERROR(pattern[j + 1, _SHARE] - pattern[j, _SHARE], 0)
    return pattern


def _remaining(sheet: Sheet, factors: Factors, pattern: Grid) -> tuple[dict[int, Term], bool]:
    """Each origin's factor to ultimate at the latest prices, and whether a part period enters it."""
    t, lang = factors.pattern.triangle, sheet.book.lang
    remaining = {i: pattern[t.last[i], _ONWARD] for i in with_data(t)}
    if t.part == 1:
        return remaining, False
    heads = [say("live.made", lang), say("review.to_ultimate", lang)]
    grid = Grid(sheet, say("live.part_period", lang), say("label.origin", lang), t.origins, heads, FACTOR)
    made = factors.made
    for i in remaining:
        if t.last[i] == t.diagonal[i]:
            grid.put(i, 0, made[i], Kind.FIXED)  # from a curve that is fitted by iteration
            f = pattern[t.last[i] - 1, _FACTOR]
            rest = f / (1 + grid[i, 0] * (f - 1)) if t.last[i] else 1 / grid[i, 0]
            grid[i, 1] = IFERROR(rest * remaining[i], "")
            remaining[i] = grid[i, 1]
    return remaining, True


def _prices(sheet: Sheet, factors: Factors, choices: Choices) -> Grid | None:
    count, lang = step_count(factors.pattern.triangle) + 1, sheet.book.lang
    levels = factors.future_prices(count)
    if levels is None:
        return None
    grid = Grid(
        sheet, say("live.future_prices", lang), say("live.period", lang), range(1, count + 1), [None], FACTOR
    )
    grid.put_all(levels[:, None], Kind.INPUT)
    choices.watch(grid)
    return grid


def _priced_share(t: Triangle, i: int, pattern: Grid, prices: Grid, remaining: Term) -> Term:
    """The share of its ultimate that an origin has still to come, with each period's at its own prices."""
    reached = first_period_ends(t, i)
    later = SUMPRODUCT(_priced(pattern, prices, reached))
    return (pattern[reached, _SHARE] - 1 / remaining) * prices[0, 0] + later
