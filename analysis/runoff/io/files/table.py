"""A table in memory: named columns of raw cells, each of which knows its place in the source."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from runoff import checks
from runoff.findings import Finding, InputError
from runoff.io import labels
from runoff.io.numbers import Numbers, read_numbers
from runoff.io.options import Reading
from runoff.language import Phrase
from runoff.triangle import Index


class Column(NamedTuple):
    """Each different cell once, and which of them each row holds."""

    values: list[Any]
    codes: Index


@dataclass
class Table:
    """`columns` hold lists or pandas Series. `lines` and `positions` say where rows and columns stood."""

    how: Reading
    names: list[str]
    columns: list[Any]
    lines: Sequence[int]
    positions: Sequence[int]
    unit: str  # What a message calls a place: a "line" of text, a sheet's "cell" or a frame's "row".
    findings: list[Finding] = field(default_factory=list)
    separator: str | None = None
    header_line: int = 0
    header_width: int = 0
    whole: Callable[[], Iterable[tuple[int, list[str]]]] | None = (
        None  # A text file's lines, if these are its first.
    )
    _searches: int = field(default=0, init=False)
    _samples: dict[int, list[Any]] = field(default_factory=dict, init=False)

    def without(self, taken: Iterable[int] = ()) -> list[int]:
        """All the other columns."""
        return sorted(set(range(len(self.names))).difference(taken))

    def titles(self, columns: Iterable[int] | None = None) -> list[str]:
        return list(map(self.title, self.without() if columns is None else columns))

    def title(self, column: int) -> str:
        return labels.shown(self.names[column]) or labels.letters(self.positions[column])

    def place(self, row: int, column: int) -> Phrase:
        where = {"row": int(self.lines[row]), "letters": labels.letters(self.positions[column])}
        return Phrase(f"reading.{self.unit}", {**where, "column": self.title(column)})

    def search(self, column: int, text: str) -> Phrase | None:
        """Where a text first stands in the whole file. That is slow, so only a few faults are looked for."""
        self._searches += 1
        at, wanted = self.positions[column], text.strip()
        for line, row in self.whole() if self.whole and wanted and self._searches <= 3 else ():
            if line > self.header_line and at < len(row) and row[at].strip() == wanted:
                return Phrase("reading.line", {"row": line, "column": self.title(column)})
        return None

    def cell(self, row: int, column: int) -> Any:
        cells = self.columns[column]
        return cells[row] if isinstance(cells, list) else cells.iloc[row]

    def row(self, row: int) -> list[Any]:
        return [self.cell(row, k) for k in range(len(self.names))]

    def refusal(self, code: str, row: int, column: int) -> InputError:
        return refusal(code, self.place(row, column), self.cell(row, column))

    def find(self, name: str, option: str) -> int:
        """The column that an option names, in any letter case."""
        found = [k for k, n in enumerate(self.names) if n == labels.text(name)]
        found = found or [k for k, n in enumerate(self.names) if n and labels.key(n) == labels.key(name)]
        if len(found) > 1:
            raise InputError("column_repeats", name=str(name))
        if not found:
            choice = {"nearest": checks.nearest(name, self.titles()), "columns": self.titles()}
            raise InputError("column_not_found", name=str(name), option=option, **choice)
        return found[0]

    def distinct(self, column: int) -> Column:
        cells = self.columns[column]
        if isinstance(cells, list):
            return factorise(cells)
        try:
            codes, values = cells.factorize()
        except TypeError:
            codes, values = cells.astype(str).factorize()
        return Column([*values.tolist(), None], np.where(codes < 0, len(values), codes))

    def sample(self, column: int) -> list[Any]:
        """A few cells that are not blank, from all along a column."""
        if column not in self._samples:
            cells = list(self.columns[column][:: len(self.lines) // 100 + 1])
            filled = [cell for cell in cells if not labels.is_blank(cell)]
            self._samples[column] = filled[:: len(filled) // 20 + 1]
        return self._samples[column]

    def numbers(self, columns: Sequence[int]) -> Numbers:
        """The columns' amounts, end to end, read in one format."""
        held = [self.columns[k] for k in columns]
        if all(not isinstance(cells, list) and cells.dtype.kind in "fiu" for cells in held):
            values = np.concatenate([cells.to_numpy(dtype=float, na_value=np.nan) for cells in held])
            bad = np.abs(values) > checks.LARGEST
            return Numbers(np.where(bad, np.nan, values), bad, ".", [])
        cells = [cell for cells in held for cell in (cells if isinstance(cells, list) else cells.tolist())]
        distinct, codes = factorise(cells)
        read = read_numbers(distinct, self.how.decimal, self.separator)
        return read._replace(values=read.values[codes], bad=read.bad[codes])


def refusal(code: str, place: Phrase, content: Any) -> InputError:
    """Of one cell."""
    pooled = code == "origin_unreadable" and labels.is_pooled(content)
    return InputError("origin_pooled" if pooled else code, place=place, value=labels.shown(content))


def factorise(cells: list[Any]) -> Column:
    seen: dict[Any, int] = {}
    try:
        # True would otherwise pass for 1.
        codes = [seen.setdefault(str(c) if c is True or c is False else c, len(seen)) for c in cells]
    except TypeError:
        return factorise([str(cell) for cell in cells])
    return Column(list(seen), np.array(codes, dtype=np.intp))


def from_frame(frame: Any, how: Reading) -> Table:
    """A DataFrame's columns, after its index unless that only counts the rows."""
    index = frame.index
    names = [labels.text(name[-1] if isinstance(name, tuple) else name) for name in frame.columns]
    columns = [frame.iloc[:, k] for k in range(len(names))]
    if not (type(index).__name__ == "RangeIndex" and index.name is None and index[:2].tolist() == [0, 1]):
        names = [labels.text(name) for name in index.names] + names
        columns = [index.get_level_values(k).to_series() for k in range(index.nlevels)] + columns
    if not len(frame) or not len(frame.columns):
        raise InputError("no_rows")
    return Table(how, names, columns, range(1, len(frame) + 1), range(len(names)), "row")
