"""A table of live cells, and the record of what was built that tells when a fixed figure is stale."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from xlsxwriter.utility import xl_col_to_name, xl_range

from runoff.language import say
from runoff.present.workbook.formulas import SUM, Operand, Term, add_up, as_term
from runoff.present.workbook.sheets import HEAD, LOOKS, Book, Kind, Sheet, Tab, Written

AS_BUILT = "runoff"  # the hidden sheet
TOLERANCE = 1e-10
Position = int | slice


class Grid:
    """A titled table. ``grid[i, j]`` is a cell or a range as a `Term`, and assigning one writes a formula.

    `formats` are number formats: one for all, or one for each column; for each row if `by_row`.
    """

    def __init__(
        self,
        sheet: Sheet,
        title: str,
        corner: str,
        rows: Sequence[Any],
        heads: Sequence[Any],
        formats: str | Sequence[str] = "",
        *,
        by_row: bool = False,
        total: bool = False,
    ) -> None:
        """With `total` there is one more row, for `add_totals`."""
        rows = [*rows, *[say("label.total", sheet.book.lang)] * total]
        sheet.make_room(len(rows) + 2)
        self.tab, self.top = sheet.tab, sheet.row + 2
        sheet.row = self.top + len(rows) + 1
        self.numbers = np.full((len(rows), len(heads)), np.nan)
        self.values: dict[tuple[int, int], Any] = {}
        self.bold_rows = {len(rows) - 1} if total else set()
        self.has_fixed = False
        self._formats, self._by_row = formats, by_row
        self._letters = [xl_col_to_name(j + 1) for j in range(len(heads))]
        self._prefix = f"'{self.tab.name}'!"
        self._terms: dict[tuple[int, int], Term] = {}
        self._styles: dict[tuple[Kind, int, bool], Any] = {}

        self.tab.live.append((range(self.top, self.top + len(rows)), range(1, len(heads) + 1)))
        if title:
            self.tab.say(self.top - 2, title, bold=True, font_size=12)
        self.tab.put(self.top - 1, 0, corner, **HEAD)
        for j, head in enumerate(heads, 1):
            self.tab.head(self.top - 1, j, head, "right")
        for i, label in enumerate(rows):
            self.tab.put(self.top + i, 0, label, "0", align="left", valign="top", bold=i in self.bold_rows)

    def address(self, i: Position, j: Position) -> str:
        rows, columns = range(len(self.numbers))[i], range(len(self._letters))[j]
        top, bottom = (rows, rows) if isinstance(rows, int) else (rows[0], rows[-1])
        left, right = (columns, columns) if isinstance(columns, int) else (columns[0], columns[-1])
        first, last = (
            f"{self._letters[left]}{self.top + top + 1}",
            f"{self._letters[right]}{self.top + bottom + 1}",
        )
        return first if first == last else f"{first}:{last}"

    def __getitem__(self, place: tuple[Position, Position]) -> Term:
        i, j = place
        if isinstance(i, slice) or isinstance(j, slice):
            return Term(self._prefix + self.address(i, j), self.numbers[i, j].copy())
        i, j = i % len(self.numbers), j % len(self._letters)
        if (i, j) not in self._terms:
            self._terms[i, j] = Term(
                f"{self._prefix}{self._letters[j]}{self.top + i + 1}", self.values.get((i, j))
            )
        return self._terms[i, j]

    def __setitem__(self, place: tuple[int, int], formula: Operand) -> None:
        term = as_term(formula)
        value = term.value if isinstance(term.value, str) else term.number
        text = "=" + term.text.replace(self._prefix, "")
        stored = value if isinstance(value, str) else float(value) if math.isfinite(value) else "#N/A"
        row, column, style = self._note(*place, value, Written(Kind.FORMULA, text))
        self.tab.worksheet.write_formula(row, column, text, style, stored)

    @property
    def positions(self) -> Term:
        """1, 2, 3 and so on, for each row."""
        numbers = np.arange(1.0, len(self.numbers) + 1)
        return Term(f"ROW({self[:, 0].text})", numbers + self.top) - self.top

    def put(self, i: int, j: int, value: Any, kind: Kind) -> None:
        """A value that is no formula. None and NaN leave the cell empty."""
        if not isinstance(value, str):
            value = None if value is None or not math.isfinite(value) else np.float64(value)
        row, column, style = self._note(i, j, value, Written(kind, value))
        if value is None:
            self.tab.worksheet.write_blank(row, column, None, style)
        elif isinstance(value, str):
            self.tab.worksheet.write_string(row, column, value, style)
        else:
            self.tab.worksheet.write_number(row, column, value, style)
        self.has_fixed |= kind is Kind.FIXED

    def put_all(self, values: Any, kind: Kind, top: int = 0, left: int = 0) -> None:
        for i, row in enumerate(np.asarray(values).tolist(), top):
            for j, value in enumerate(row, left):
                self.put(i, j, value, kind)

    def put_checked(self, i: int, j: int, formula: Term, booked: float, size: float = 0.0) -> None:
        """The formula if it gives runoff's figure; or else that figure, as fixed."""
        if agree([formula], [booked], size):
            self[i, j] = formula
        else:
            self.put(i, j, booked, Kind.FIXED)

    def add_totals(self, columns: Sequence[int]) -> None:
        for j in columns:
            self[-1, j] = SUM(self[:-1, j])

    def restrict(self, i: Position, j: Position, **rule: Any) -> None:
        """Have the spreadsheet refuse other entries, by one of XlsxWriter's validation rules."""
        self.tab.worksheet.data_validation(self.address(i, j), rule)

    def highlight(self, when: str, **look: Any) -> None:
        """`when` is a formula for the first cell, whose references move with the others."""
        rule = {"type": "formula", "criteria": when, "format": self.tab.book.style(**look)}
        self.tab.worksheet.conditional_format(self.address(slice(None), slice(None)), rule)

    def _note(self, i: int, j: int, value: Any, written: Written) -> tuple[int, int, Any]:
        """Record a cell. Gives its row, column and style."""
        i, j = i % len(self.numbers), j % len(self._letters)
        self.values[i, j] = value
        self._terms.pop((i, j), None)
        if value is not None and not isinstance(value, str):
            self.numbers[i, j] = value
            if abs(value) > 1e5:
                self.tab.widen(j + 1, len(f"{value:,.0f}") + 4)
        self.tab.written[self.top + i, j + 1] = written
        key = (written.kind, i if self._by_row else j, i in self.bold_rows)
        if key not in self._styles:
            spec = self._formats if isinstance(self._formats, str) else self._formats[key[1]]
            spec = "@" if written.kind is Kind.REASON else spec or self.tab.book.money
            wraps = written.kind is Kind.REASON and self._by_row  # in a last column it can run on
            look = LOOKS[written.kind] | {"bold": i in self.bold_rows, "text_wrap": wraps}
            self._styles[key] = self.tab.book.style(num_format=spec, **look)
        return self.top + i, j + 1, self._styles[key]


def agree(formulas: Sequence[Term], booked: Any, size: float = 0.0) -> bool:
    """Whether formulas give runoff's figures, but for rounding in amounts of that `size`."""
    for formula, figure in zip(formulas, booked, strict=True):
        both_unknown = formula.value == "" if isinstance(formula.value, str) else False
        if math.isnan(figure) and both_unknown:
            continue
        if not abs(formula.number - figure) <= TOLERANCE * max(abs(figure), size):
            return False
    return True


class AsBuilt:
    """A hidden copy of every input and choice. A fixed figure is stale when they no longer match it."""

    def __init__(self, book: Book) -> None:
        self.sheet = book.sheet(AS_BUILT)
        self.sheet.tab.worksheet.hide()
        self.sheet.row = 2  # the first cell is for the workbook's `Stamp`

    def changes(self, grid: Grid, i: slice = slice(None), j: slice = slice(None)) -> Term:
        """How many cells of a part of a table differ from what was built."""
        rows, columns = range(grid.numbers.shape[0])[i], range(grid.numbers.shape[1])[j]
        if not (rows and columns):
            return as_term(0)
        copy = Grid(self.sheet, grid.tab.name, "", [None] * (len(rows) + 1), [None] * len(columns), "General")
        for a, row in enumerate(rows):
            for b, column in enumerate(columns):
                if grid.values.get((row, column)) is not None:
                    copy.put(a, b, grid.values[row, column], Kind.INPUT)
        # As text, so that an empty cell and a zero differ.
        copy[-1, 0] = Term(f'SUMPRODUCT(--({grid[i, j].text}&""<>{copy[:-1, :].text}&""))', np.float64(0))
        return copy[-1, 0]

    def figure(self, value: float | str) -> Term:
        grid = Grid(self.sheet, "", "", [None], [None], "General")
        grid.put(0, 0, value, Kind.INPUT)
        return grid[0, 0]

    def any_of(self, changes: list[Term]) -> Term:
        flag = Grid(self.sheet, "", "", [None], [None], "0")
        flag[0, 0] = add_up(changes)
        return flag[0, 0]


def warn_when_stale(sheet: Sheet, changes: Term) -> None:
    """On any change, say so at the head of a sheet that has fixed figures, and strike them through."""
    book, words = sheet.book, as_term(say("live.stale", sheet.book.lang))
    formula = f'=IF({changes.text}>0,{words.text},"")'
    struck = book.style(font_strikeout=True, font_color="#C00000")
    for tab in sheet.tabs:
        areas = [*tab.fixed, *_fixed_ranges(tab)]
        if areas:
            tab.worksheet.write_formula(1, 0, formula, book.style(bold=True, font_color="#C00000"), "")
            tab.written[1, 0] = Written(Kind.FORMULA, formula)
            rule = {"type": "formula", "criteria": '=$A$2<>""', "format": struck}
            tab.worksheet.conditional_format(areas[0], rule | {"multi_range": " ".join(areas)})


def _fixed_ranges(tab: Tab) -> list[str]:
    """The fixed cells among the live ones, with those that stand one under the other as one range."""
    runs: list[list[int]] = []
    for column, row in sorted((c, r) for (r, c), cell in tab.written.items() if cell.kind is Kind.FIXED):
        if runs and runs[-1][2:] == [row - 1, column]:
            runs[-1][2] = row
        else:
            runs.append([row, column, row, column])
    return [xl_range(*run) for run in runs]
