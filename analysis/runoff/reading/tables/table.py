"""A table in memory: named columns of raw cells, each of which knows its place in the source."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from runoff import checks
from runoff.arrays import Index, Mask
from runoff.findings import Finding, InputError
from runoff.language import Phrase
from runoff.reading.options import Reading
from runoff.reading.values import labels, zones
from runoff.reading.values.numbers import Numbers, read_numbers
from runoff.reading.values.period_labels import from_1904, kind_of


class Column(NamedTuple):
    """Each different cell once, and which of them each row holds."""

    values: list[Any]
    codes: Index


class Found(NamedTuple):
    """One of a sheet's tables."""

    number: int
    title: str
    cells: str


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
    captions: list[str] = field(default_factory=list)  # The file's name, the sheet's, and the titles.
    found: list[Found] = field(default_factory=list)  # All the tables of its sheet, and which this is.
    chosen: int = 0
    plain: bool = True  # It is all that its file holds, in the columns as they stand there.
    segments: Sequence[str] = ()  # The names of the columns that part its rows.
    from_1904: bool = False  # Its workbook counts days from then.
    _searches: int = field(default=0, init=False)
    _samples: dict[int, list[Any]] = field(default_factory=dict, init=False)

    def without(self, taken: Iterable[int] = ()) -> list[int]:
        """All the other columns."""
        return sorted(set(range(len(self.names))).difference(taken))

    def with_rows(self, kept: Mask) -> "Table":
        rows = np.flatnonzero(kept).tolist()
        columns = [[c[k] for k in rows] if isinstance(c, list) else c.iloc[rows] for c in self.columns]
        return replace(self, columns=columns, lines=[self.lines[k] for k in rows], findings=[*self.findings])

    def with_columns(self, kept: Sequence[int]) -> "Table":
        names, columns = [self.names[k] for k in kept], [self.columns[k] for k in kept]
        return replace(self, names=names, columns=columns, positions=[self.positions[k] for k in kept])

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
        if getattr(cells.dtype, "storage", None) == "python":
            cells = cells.astype(object)  # pandas takes twice as long over its own kind of text.
        try:
            codes, values = cells.factorize()
        except TypeError:
            codes, values = cells.astype(str).factorize()
        codes[codes < 0] = len(values)
        return Column([*values.tolist(), None], codes)

    def times(self, column: int) -> Column:
        """The different cells of a column of periods, by its workbook's calendar and the user's clock."""
        values, codes = self.distinct(column)
        if self.from_1904:
            values = list(map(from_1904, values))
        if self.how.time_zone and self.is_zoned(column):
            zone = zones.zone_named(self.how.time_zone)
            values = [at.astimezone(zone) if (at := zones.instant(cell)) else cell for cell in values]
        return Column(values, codes)

    def is_zoned(self, column: int) -> bool:
        return any(map(zones.instant, self.sample(column)))

    def lacks_zone(self, column: int) -> bool:
        """Whether a column holds times in UTC, and no zone was named to date them by."""
        return (
            not self.how.time_zone
            and self.is_zoned(column)
            and zones.are_universal(self.distinct(column).values)
        )

    def near_month_starts(self, column: int) -> Counter[int]:
        """The rows whose month depends on a zone that was not named, by the month that they are near."""
        if not self.lacks_zone(column):
            return Counter()
        values, codes = self.distinct(column)
        return zones.near_month_starts(values, np.bincount(codes, minlength=len(values)).tolist())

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
            return Numbers(np.where(bad, np.nan, values), bad, np.zeros_like(bad), ".", [])
        cells = [cell for cells in held for cell in (cells if isinstance(cells, list) else cells.tolist())]
        distinct, codes = factorise(cells)
        read = self.read_numbers(distinct, columns)
        return read._replace(values=read.values[codes], bad=read.bad[codes], void=read.void[codes])

    def read_numbers(self, cells: list[Any], columns: Sequence[int], decimal: str | None = None) -> Numbers:
        """Some cells of those columns, by the one rule for the decimal mark."""
        return read_numbers(
            cells, decimal or self.how.decimal, self.separator, lambda: self._figures(columns)
        )

    def _figures(self, taken: Sequence[int]) -> list[Any]:
        """Cells of the other columns that hold amounts or rates. Codes and periods can have points too."""
        meanings = ("amount", "premium", "outstanding", "derived", "rate", "total")
        others = [k for k in self.without(taken) if labels.says(self.names[k], *meanings)]
        others = [k for k in others if not labels.says(self.names[k], "identifier", "when")]
        return [cell for k in others for cell in self.sample(k) if kind_of(cell) in ("", "number")]


def refusal(code: str, place: Phrase, content: Any) -> InputError:
    """Of one cell."""
    pooled = code == "origin_unreadable" and labels.is_pooled(content)
    return InputError("origin_pooled" if pooled else code, place=place, value=labels.shown(content))


def factorise(cells: list[Any]) -> Column:
    if bool in set(map(type, cells)):  # True would otherwise pass for 1.
        cells = [str(cell) if isinstance(cell, bool) else cell for cell in cells]
    try:
        codes = {cell: k for k, cell in enumerate(dict.fromkeys(cells))}
    except TypeError:
        return factorise([str(cell) for cell in cells])
    return Column(list(codes), np.fromiter(map(codes.__getitem__, cells), np.intp, len(cells)))


def from_frame(frame: Any, how: Reading) -> Table:
    """A DataFrame's columns, after its index unless that only counts the rows."""
    index = frame.index
    names = [labels.text(name[-1] if isinstance(name, tuple) else name) for name in frame.columns]
    columns = [cells for _, cells in frame.items()]
    if not (type(index).__name__ == "RangeIndex" and index.name is None and index[:2].tolist() == [0, 1]):
        names = [labels.text(name) for name in index.names] + names
        columns = [index.get_level_values(k).to_series() for k in range(index.nlevels)] + columns
    if not len(frame) or not len(frame.columns):
        raise InputError("no_rows")
    return Table(how, names, columns, range(1, len(frame) + 1), range(len(names)), "row")
