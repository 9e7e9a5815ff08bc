"""A workbook whose text stays text and whose bytes depend on nothing but its content."""

import math
import re
from collections.abc import Mapping
from datetime import datetime
from functools import cache
from numbers import Real
from pathlib import Path
from typing import Any, Self

import pandas as pd
import xlsxwriter

from runoff.language import write

AMOUNT = "#,##0"


class Book:
    """`money` is the format of every number that is given no other."""

    def __init__(self, path: Path, lang: str = "en", money: str = AMOUNT) -> None:
        self.lang, self.money = lang, money
        self.workbook = xlsxwriter.Workbook(path, {"in_memory": True})
        self.workbook.set_properties({"created": datetime(2000, 1, 1)})
        self.style = cache(lambda **look: self.workbook.add_format(look))

    def sheet(self, name: str) -> "Sheet":
        return Sheet(self, re.sub(r"[\[\]:*?/\\']", " ", name)[:31])

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.workbook.close()


class Sheet:
    """Tables, one under the other. `row` is the next free one."""

    def __init__(self, book: Book, name: str) -> None:
        self.book, self.name, self.row = book, name, 0
        self.worksheet = book.workbook.add_worksheet(name)
        self.widths: dict[int, int] = {}

    def put(
        self, row: int, column: int, value: Any, number_format: str = "", formula: str = "", **look: Any
    ) -> None:
        """One cell. A formula comes with its value, or viewers that do not calculate would show 0."""
        if isinstance(value, Real) and not isinstance(value, bool):
            if not math.isfinite(value):
                return
            style = self.book.style(num_format=number_format or self.book.money, **look)
            width = len(f"{value:,.0f}") + 3
            if formula:
                self.worksheet.write_formula(row, column, formula, style, value)
            else:
                self.worksheet.write_number(row, column, value, style)
        elif value is None:
            return
        else:
            text = write(value, lang=self.book.lang)
            self.worksheet.write_string(row, column, text, self.book.style(**look))
            width = len(text) + 2
        if min(width, 60) > self.widths.get(column, 0):
            self.widths[column] = min(max(width, 11), 60)
            self.worksheet.set_column(column, column, self.widths[column])

    def table(self, title: str, frame: pd.DataFrame, formats: str | Mapping[Any, str] = "") -> int:
        """Write a titled table; a named index is its first column. Gives the row of its first values."""
        frame = frame.reset_index() if any(frame.index.names) else frame
        self.worksheet.write_string(self.row, 0, title, self.book.style(bold=True, font_size=12))
        first = self.row + 2
        for j, (name, values) in enumerate(frame.items()):
            side = "right" if pd.api.types.is_numeric_dtype(values) else "left"
            self.put(first - 1, j, name, "0", bold=True, bottom=1, bg_color="#E8EEF4", align=side)
            spec = formats if isinstance(formats, str) else formats.get(name, "")
            for i, value in enumerate(values.tolist()):
                self.put(first + i, j, value, spec)
        self.row = first + len(frame) + 1
        return first
