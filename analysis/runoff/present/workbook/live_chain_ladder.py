"""The chain ladder as a worksheet of formulas, each stored with the value that runoff computed."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from xlsxwriter.utility import xl_rowcol_to_cell

from runoff.language import say
from runoff.present.workbook.sheets import Sheet
from runoff.triangle import Array, Triangle

if TYPE_CHECKING:
    from runoff.methods.shared.pattern import Pattern
    from runoff.review.factors import Factors

FACTOR = "0.0000"
GIVEN = {"font_color": "#0000FF"}  # the spreadsheet custom: blue is typed in, black is calculated
_AVERAGES = {
    1: "=SUMPRODUCT({used},{after})/SUMPRODUCT({used},{before})",
    0: "=SUMPRODUCT({used},{ratios})/SUMPRODUCT({used}*({before}<>0))",
    2: "=SUMPRODUCT({used},{before},{after})/SUMPRODUCT({used},{before},{before})",
}


@dataclass(frozen=True)
class Block:
    """Where a table's values are: from `row` down, and from the second column on."""

    sheet: Sheet
    row: int
    values: Array

    def __call__(self, i: int, j: int) -> str:
        return xl_rowcol_to_cell(self.row + int(i), int(j) + 1)

    def column(self, j: int) -> str:
        return f"{self(0, j)}:{self(len(self.values) - 1, j)}"

    def elsewhere(self, i: int, j: int) -> str:
        return f"'{self.sheet.name}'!{self(i, j)}"


def block(
    sheet: Sheet,
    title: str,
    rows: Sequence[str],
    heads: Sequence[Any],
    values: Array,
    number_format: str = "",
    formula: Callable[[Block, int, int], str] = lambda *_: "",
    row_head: str = "label.origin",
) -> Block:
    """A table whose known cells hold `formula`, or else their value as something given."""
    index = pd.Index(rows, name=say(row_head, sheet.book.lang))
    made = Block(sheet, sheet.table(title, pd.DataFrame(values, index, list(heads))), values)
    for i, j in np.argwhere(np.isfinite(values)).tolist():
        text = formula(made, i, j)
        sheet.put(made.row + i, j + 1, values[i, j], number_format, text, **({} if text else GIVEN))
    return made


def write(
    sheet: Sheet, source: Triangle, factors: Factors, read: Block, paid: Triangle, read_paid: Block
) -> Block:
    """Develop `source`, whose amounts are in `read`, and measure the reserve from `paid`.

    Gives the last table, whose columns are the latest paid, the ultimate and the reserve.
    """
    pattern = factors.pattern
    t, m, money = pattern.triangle, len(source.ages), sheet.book.money
    steps = [f"{age}–{age + t.step}" for age in t.ages[:-1]]

    def words(key: str) -> str:
        return say(f"workbook.{key}", sheet.book.lang)

    def table(key: str, heads: Sequence[Any], values: Array, *rest: Any) -> Block:
        return block(sheet, words(key), t.origins, heads, values, *rest)

    sheet.worksheet.write_string(0, 0, words("live"))
    sheet.row = 2
    # A cell that close_oldest has changed is no longer the input's.
    same = source.values == read.values

    def as_read(_: Block, i: int, j: int) -> str:
        return f"={read.elsewhere(i, j)}" if same[i, j] else ""

    actual = amounts = table("cumulative", t.ages, source.values, money, as_read)
    if factors.past_prices is not None:
        index = table("past_prices", t.ages, factors.past_prices, FACTOR)

        def restated(own: Block, i: int, j: int) -> str:
            movement = f"{own(i, j - 1)}+({actual(i, j)}-{actual(i, j - 1)})" if j else actual(i, 0)
            return f"={movement}*{index(i, j)}"

        amounts = table("restated", t.ages, t.values, money, restated)

    ratios = table(
        "link_ratios",
        steps,
        factors.link_ratios,
        FACTOR,
        lambda _, i, j: f"={amounts(i, j + 1)}/{amounts(i, j)}",
    )
    used = table("used", steps, np.where(factors.whole, pattern.used, np.nan), "0")
    averaged = factors.averaged
    given = np.where(pattern.by_hand | np.isnan(averaged), pattern.factors, np.nan)
    lines = np.c_[[averaged, given, pattern.factors], [np.nan, pattern.tail.factor, pattern.tail.factor]]

    def factor(own: Block, i: int, j: int) -> str:
        if i == 0:
            columns = {
                "used": used.column(j),
                "ratios": ratios.column(j),
                "before": amounts.column(j),
                "after": amounts.column(j + 1),
            }
            return _AVERAGES[pattern.alpha].format(**columns)
        return "" if i == 1 else f"=IF(ISNUMBER({own(1, j)}),{own(1, j)},{own(0, j)})"

    names = [words(f"average_{pattern.alpha}"), words("by_hand"), words("factor_used")]
    f = block(
        sheet, words("factors"), names, [*steps, words("tail")], lines, FACTOR, factor, "label.age_months"
    )

    def projected(own: Block, i: int, j: int) -> str:
        if j != t.last[i]:
            return f"={amounts(i, j)}" if j < t.last[i] else f"={own(i, j - 1)}*{f(2, j - 1)}"
        # After a part period, the rest of the current step is still to come.
        if j == 0 and pattern.levels[i, 0] != 1:
            return f"={amounts(i, j)}*{pattern.levels[i, 0]}"
        return f"={amounts(i, j)}" + (
            f"*{f(2, j - 1)}^{pattern.ahead[i, j - 1]}" if j and pattern.ahead[i, j - 1] else ""
        )

    heads = [*t.ages, words("with_tail")]
    completed = np.c_[pattern.square, np.where(t.latest == 0, 0.0, t.latest * pattern.levels[:, -1])]
    square = table("projected", heads, completed, money, projected)
    prices = None if pattern.prices is None else table("future_prices", heads, _prices(pattern), FACTOR)

    def result(own: Block, i: int, j: int) -> str:
        if j != 1:
            return f"={own(i, 1)}-{own(i, 0)}" if j else f"={read_paid.elsewhere(i, paid.last[i])}"
        if prices is None:
            return f"={square(i, m)}"
        k = t.last[i]
        moves = f"{square(i, k + 1)}:{square(i, m)}-{square(i, k)}:{square(i, m - 1)}"
        later = f"{moves},{prices(i, k + 1)}:{prices(i, m)}"
        return f"={actual(i, k)}+({square(i, k)}-{amounts(i, k)})*{prices(i, k)}+SUMPRODUCT({later})"

    ultimates = np.where(source.latest == 0, 0.0, source.latest * pattern.cdf)
    heads = [say(f"label.{key}", sheet.book.lang) for key in ("paid", "ultimate", "reserve")]
    results = table("result", heads, np.c_[paid.latest, ultimates, ultimates - paid.latest], money, result)
    add_total(results)
    return results


def add_total(table: Block) -> None:
    sheet, row = table.sheet, table.row + len(table.values)
    sheet.put(row, 0, say("label.total", sheet.book.lang), bold=True, top=1)
    for j, total in enumerate(np.nansum(table.values, axis=0)):
        sheet.put(row, j + 1, total, formula=f"=SUM({table.column(j)})", bold=True, top=1)
    sheet.row += 1


def _prices(pattern: Pattern) -> Array:
    """The price level of each cell to come; for the tail, the mean over its payments."""
    t, prices = pattern.triangle, pattern.prices
    assert prices is not None
    m, movements = len(t.ages), np.diff(np.append(1, pattern.tail.steps.cumprod()))
    tail = prices[:, m:] @ movements / movements.sum() if movements.sum() else prices[:, m - 1]
    return np.where(np.arange(m + 1) >= t.last[:, None], np.c_[prices[:, :m], tail], np.nan)
