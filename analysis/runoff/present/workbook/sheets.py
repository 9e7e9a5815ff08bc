"""A workbook whose text stays text and whose bytes depend on nothing but its content."""

import io
import math
import re
import textwrap
from collections.abc import Mapping
from datetime import datetime
from enum import Enum
from functools import cache
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple, Self

import pandas as pd
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.utility import xl_range

from runoff.language import write

AMOUNT, FACTOR, RATIO = "#,##0", "0.0000", "0.0%"
LAST_ROW = 1_048_576
HEAD: dict[str, Any] = {"bold": True, "bottom": 1, "bg_color": "#E8EEF4"}


class Kind(Enum):
    """What a cell is to its reader. Blue is typed in and black is calculated, as is the custom."""

    FORMULA = "formula"
    INPUT = "input"
    CHOICE = "choice"
    REASON = "reason"
    FIXED = "fixed"


_TYPED_HERE = {"font_color": "#0000FF", "bg_color": "#FFF8D6", "border": 1, "border_color": "#E0D8B0"}
LOOKS: dict[Kind, dict[str, Any]] = {
    Kind.FORMULA: {},
    Kind.INPUT: {"font_color": "#0000FF"},
    Kind.CHOICE: _TYPED_HERE | {"align": "right"},
    Kind.REASON: _TYPED_HERE | {"valign": "top"},
    Kind.FIXED: {"font_color": "#595959", "bg_color": "#EDEDED", "italic": True},
}


class Written(NamedTuple):
    """A cell that the figures depend on. `content` is its formula, or else its value."""

    kind: Kind
    content: float | str | None


class Book:
    """`money` is the format of every number that is given no other."""

    def __init__(self, path: Path | None, lang: str = "en", money: str = AMOUNT) -> None:
        self.lang, self.money = lang, money
        self.workbook = xlsxwriter.Workbook(path or io.BytesIO(), {"in_memory": True})
        self.workbook.set_properties({"created": datetime(2000, 1, 1)})
        self.style = cache(lambda **look: self.workbook.add_format(look))
        self.tabs: list[Tab] = []

    def sheet(self, name: str) -> "Sheet":
        return Sheet(self, re.sub(r"[\[\]:*?/\\']", " ", name))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        for tab in self.tabs:
            for column, width in tab.widths.items():
                tab.worksheet.set_column(column, column, width)
        try:
            self.workbook.close()
        except FileCreateError as error:  # as when the file is open in Excel
            raise error.args[0] from None


class Tab:
    """One worksheet.

    Attributes
    ----------
    live, written
        The rows and columns of each live table, and what their cells hold.
    fixed
        The ranges of the tables that follow no change.
    """

    def __init__(self, book: Book, name: str) -> None:
        self.book, self.name = book, name
        self.worksheet = book.workbook.add_worksheet(name)
        self.worksheet.set_landscape()
        self.worksheet.fit_to_pages(1, 0)
        self.widths: dict[int, int] = {}
        self._head_lines: dict[int, int] = {}
        self.live: list[tuple[range, range]] = []
        self.written: dict[tuple[int, int], Written] = {}
        self.fixed: list[str] = []
        book.tabs.append(self)

    def put(self, row: int, column: int, value: Any, number_format: str = "", **look: Any) -> None:
        if isinstance(value, Real) and not isinstance(value, bool):
            if math.isfinite(value):
                style = self.book.style(num_format=number_format or self.book.money, **look)
                self.worksheet.write_number(row, column, value, style)
                self.widen(column, len(f"{value:,.0f}") + 4)
        elif value is not None:
            text = write(value, lang=self.book.lang)
            self.worksheet.write_string(row, column, text, self.book.style(**look))
            self.widen(
                column, max(map(len, text.split() or [""]) if look.get("text_wrap") else [len(text)]) + 2
            )

    def head(self, row: int, column: int, name: Any, align: str) -> None:
        """A column's head. Its row is made tall enough, which not every program does by itself."""
        self.put(row, column, name, "0", align=align, text_wrap=True, **HEAD)
        lines = len(textwrap.wrap(write(name, lang=self.book.lang), max(self.widths.get(column, 0), 12) - 1))
        if lines > self._head_lines.get(row, 1):
            self._head_lines[row] = lines
            self.worksheet.set_row(row, 15 * lines)

    def say(self, row: int, text: str, **look: Any) -> None:
        """Words that run on over the empty cells beside them."""
        self.worksheet.write_string(row, 0, text, self.book.style(**look))

    def widen(self, column: int, width: int) -> None:
        if width > self.widths.get(column, 0):
            self.widths[column] = min(max(width, 13), 60)


class Sheet:
    """Tables, one under the other. `row` is the next free one of `tab`, the last of its worksheets."""

    def __init__(self, book: Book, name: str) -> None:
        self.book, self.name, self.row = book, name, 0
        self.tabs = [Tab(book, name[:31])]

    @property
    def tab(self) -> Tab:
        return self.tabs[-1]

    def make_room(self, rows: int) -> None:
        """Go on to a further worksheet unless so many rows fit on this one."""
        if self.row + rows > LAST_ROW:
            number = f" ({len(self.tabs) + 1})"
            self.tabs.append(Tab(self.book, self.name[: 31 - len(number)] + number))
            self.row = 2  # below the place of a warning

    def table(
        self, title: str, frame: pd.DataFrame, formats: str | Mapping[Any, str] = "", fixed: bool = False
    ) -> None:
        """Write a titled table; a named index is its first column. `fixed` marks its numbers as such."""
        frame = frame.reset_index() if any(frame.index.names) else frame
        while True:
            self.make_room(3)
            fitting = LAST_ROW - self.row - 2
            self._rows(title, frame.iloc[:fitting], formats, fixed)
            frame = frame.iloc[fitting:]
            if not len(frame):
                return

    def _rows(self, title: str, frame: pd.DataFrame, formats: str | Mapping[Any, str], fixed: bool) -> None:
        tab, first = self.tab, self.row + 2
        tab.say(self.row, title, bold=True, font_size=12)
        for j, (name, values) in enumerate(frame.items()):
            numeric = pd.api.types.is_numeric_dtype(values)
            tab.head(first - 1, j, name, "right" if numeric else "left")
            spec = formats if isinstance(formats, str) else formats.get(name, "")
            for i, value in enumerate(values.tolist()):
                tab.put(
                    first + i,
                    j,
                    value,
                    spec,
                    **(LOOKS[Kind.FIXED] if fixed and isinstance(value, Real) else {}),
                )
        if fixed and len(frame):
            tab.fixed.append(xl_range(first, 0, first + len(frame) - 1, frame.shape[1] - 1))
        self.row = first + len(frame) + 1
