"""One table, written as HTML and as Typst.

Typst overprints a column that is too narrow and says nothing, so the widths are worked out here,
and a table too wide for the page is cut into blocks of columns that each repeat the row heads.
"""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from runoff.arrays import Array
from runoff.language import write
from runoff.present import markup

Formats = str | Mapping[Any, str]
# In points, for the page and the type of reports/style/report.typ.
_PAGE, _TYPE, _PADDING, _GAP = 481.0, 8.5, 8.0, 6.0  # the gap sets text off from a number before it
_UNBROKEN_ROWS = 17
_STYLES = {"out": "strike", "faint": "faint", "bold": "strong"}
_LOW, _HIGH = np.array([120, 180, 225]), np.array([240, 170, 80])


@dataclass(frozen=True)
class Cell:
    text: str
    style: str = ""
    fill: str = ""


@dataclass(frozen=True)
class Column:
    head: str
    cells: list[Cell]
    numeric: bool

    @property
    def widths(self) -> tuple[float, float]:
        """The least that it needs, and what it would like."""
        longest = max((_width(cell.text) for cell in self.cells), default=0.0)
        words = [w[:32] for cell in self.cells for w in cell.text.split()] if not self.numeric else []
        word = max(map(_width, [*self.head.split(), *words, ""]))
        least = max(word, longest if self.numeric else min(longest, 95.0))
        return least + _PADDING, max(least, longest, min(_width(self.head), 70.0)) + _PADDING


@dataclass(frozen=True)
class Table:
    heads: list[Column]
    columns: list[Column]
    total: bool

    @classmethod
    def of(
        cls,
        frame: pd.DataFrame,
        formats: Formats = ",.0f",
        lang: str = "en",
        *,
        total: bool = False,
        heat: Any = None,
        styles: Any = None,
        missing: str = "–",
    ) -> "Table":
        """Write out a frame; `runoff.present.page.Page.table` describes the arguments."""
        heat = np.full(frame.shape, np.nan) if heat is None else np.asarray(heat, dtype=float)
        styles = np.full(frame.shape, "") if styles is None else np.asarray(styles)
        columns = []
        for j, (name, series) in enumerate(frame.items()):
            values = series.tolist()
            spec = formats if isinstance(formats, str) else formats.get(name, ",.0f")
            texts = [missing if _absent(v) else write(v, spec, lang) for v in values]
            cells = [Cell(*cell) for cell in zip(texts, styles[:, j], map(_fill, heat[:, j]), strict=True)]
            head = " ".join(str(part) for part in (name if isinstance(name, tuple) else [name]))
            columns.append(Column(head, cells, all(map(_numeric, values))))
        return cls(_row_heads(frame.index, lang), columns, total)

    def html(self) -> str:
        def tag(name: str, column: Column, cell: Cell) -> str:
            classes = f"number {cell.style}".strip() if column.numeric else cell.style
            attributes = f' class="{classes}"' if classes else ""
            if cell.fill:
                attributes += f' style="background:{cell.fill}"'
            return f"<{name}{attributes}>{markup.html(cell.text)}</{name}>"

        columns = self.heads + self.columns
        head = "".join(tag("th", column, Cell(column.head)) for column in columns)
        rows = [
            "".join(tag("th" if j < len(self.heads) else "td", c, c.cells[i]) for j, c in enumerate(columns))
            for i in range(len(columns[0].cells))
        ]
        foot = f"<tfoot><tr>{rows.pop()}</tr></tfoot>" if self.total and rows else ""
        body = "".join(f"<tr>{row}</tr>\n" for row in rows)
        table = f"<table><thead><tr>{head}</tr></thead><tbody>\n{body}</tbody>{foot}</table>"
        return f'<div class="scroll">{table}</div>'

    def typst(self, note: str = "") -> str:
        blocks = self._blocks()
        notes = [*[""] * (len(blocks) - 1), note]
        return "\n".join(self._typst_block(b, len(blocks) > 1, n) for b, n in zip(blocks, notes, strict=True))

    def _blocks(self) -> list[list[Column]]:
        """The fewest blocks, of about equal length, that each fit the page."""
        room = _PAGE - sum(column.widths[0] for column in self.heads)
        least = np.array([column.widths[0] for column in self.columns])
        for count in range(1, len(least) + 1):
            parts = np.array_split(np.arange(len(least)), count)
            if all(least[part].sum() <= room for part in parts):
                break
        return [[self.columns[j] for j in part] for part in parts] if len(least) else [[]]

    def _typst_block(self, block: list[Column], trimmed: bool, note: str) -> str:
        columns = self.heads + block
        rows = [i for i in range(len(columns[0].cells)) if not trimmed or any(c.cells[i].text for c in block)]
        least, wanted = np.array([column.widths for column in columns]).T
        gaps = np.array([False, *(a.numeric and not b.numeric for a, b in pairwise(columns))]) * _GAP
        least, wanted = least + gaps, wanted + gaps
        if wanted.sum() <= _PAGE:
            widths = wanted + min(14.0, (_PAGE - wanted.sum()) / len(columns))
        else:  # what wraps shares the room that is left
            slack = np.sqrt(wanted - least + 1e-9)
            widths = least + max(_PAGE - least.sum(), 0) * slack / slack.sum()
        lines = [", ".join(_typst_cell(column.cells[i]) for column in columns) for i in rows]
        total = self.total and bool(rows) and rows[-1] == len(columns[0].cells) - 1
        arguments = [
            "(" + "".join(f"{width:.1f}pt," for width in widths) + ")",
            "(" + "".join("right," if column.numeric else "left," for column in columns) + ")",
            "(" + "".join(markup.typst(column.head) + "," for column in columns) + ")",
            f"note: {markup.typst(note)}",
            f"total: {str(total).lower()}, breakable: {str(self._is_long(columns, rows, widths)).lower()}",
        ]
        return "#figures(" + ",\n".join(arguments + lines) + ")"

    @staticmethod
    def _is_long(columns: list[Column], rows: list[int], widths: Array) -> bool:
        texts = [(c, width) for c, width in zip(columns, widths, strict=True) if not c.numeric]
        lines = sum(
            max((1 + _width(c.cells[i].text) // width for c, width in texts), default=1) for i in rows
        )
        return bool(lines > _UNBROKEN_ROWS)


def _row_heads(index: pd.Index, lang: str) -> list[Column]:
    """A column for each level, and none for pandas' default. An outer level is not said twice running."""
    if isinstance(index, pd.RangeIndex) and index.name is None and index.start == 0:
        return []
    keys = [key if index.nlevels > 1 else (key,) for key in index]
    heads = []
    for level, name in enumerate(index.names):
        outer, cells = level + 1 < index.nlevels, []
        for i, key in enumerate(keys):
            repeated = outer and i > 0 and key[: level + 1] == keys[i - 1][: level + 1]
            cells.append(Cell("" if repeated else write(key[level], "", lang)))
        heads.append(Column("" if name is None else str(name), cells, False))
    return heads


def _typst_cell(cell: Cell) -> str:
    text = markup.typst(re.sub(r"^-(?=[\d%])", "−", cell.text))
    text = f"{_STYLES[cell.style]}({text})" if cell.style else text
    if 40 < len(cell.text) < 1000:  # a row stays on one page, unless it might not fit on any
        return f"table.cell(breakable: false, {text})"
    return f'table.cell(fill: rgb("{cell.fill}"), {text})' if cell.fill else text


def _absent(value: object) -> bool:
    return value is None or value is pd.NA or (isinstance(value, float) and value != value)


def _numeric(value: object) -> bool:
    """Whether it lines up on the right: a number, also one that is already written out."""
    if isinstance(value, str):
        return len(value) < 24 and not value.strip("0123456789.,%+-−–<>±×e∞ ")
    return _absent(value) or (isinstance(value, Real) and not isinstance(value, bool))


def _fill(heat: float) -> str:
    """From blue at -1 through white to orange at 1: a pair that colour-blind readers tell apart."""
    if np.isnan(heat):
        return ""
    colour = 255 + min(abs(heat), 1) * ((_HIGH if heat > 0 else _LOW) - 255)
    return "#" + bytes(colour.round().astype(int).tolist()).hex()


def _width(text: str) -> float:
    """The width of a text in bold Libertinus Serif, erring on the wide side."""

    def em(character: str) -> float:
        if character in " .,:;'()-iıljtfr/":
            return 0.28 if character in " .,:;'" else 0.38
        if character in "%mwMW" or unicodedata.east_asian_width(character) in "WF":
            return 1.0 if ord(character) > 127 or character in "MW" else 0.85
        return 0.72 if character.isupper() else 0.52 if character.isdigit() else 0.55

    return _TYPE * sum(map(em, text))
