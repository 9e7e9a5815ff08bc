"""A table in memory: named columns of raw cells, each of which knows its place in the source."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise, zip_longest
from typing import Any, NamedTuple

import numpy as np

from runoff import checks
from runoff.findings import Finding, InputError, note
from runoff.io import labels, limits
from runoff.io.numbers import Numbers, read_numbers
from runoff.io.options import Reading
from runoff.io.periods import kind_of, read_periods
from runoff.language import Phrase
from runoff.triangle import Index

_SEARCHED = 100  # Rows in which the header is looked for.


class Column(NamedTuple):
    """Each different cell once, and which of them each row holds."""

    values: list[Any]
    codes: Index


@dataclass
class Table:
    """`columns` hold lists or pandas Series. `lines` and `positions` say where rows and columns stood."""

    names: list[str]
    columns: list[Any]
    lines: Sequence[int]
    positions: Sequence[int]
    unit: str  # What a message calls a place: a "line" of text, a sheet's "cell" or a frame's "row".
    findings: list[Finding] = field(default_factory=list)
    separator: str | None = None
    header_line: int = 0
    header_width: int = 0
    _samples: dict[int, list[Any]] = field(default_factory=dict, init=False)

    def title(self, column: int) -> str:
        return labels.shown(self.names[column]) or labels.letters(self.positions[column])

    def place(self, row: int, column: int) -> Phrase:
        where = {"row": int(self.lines[row]), "letters": labels.letters(self.positions[column])}
        return Phrase(f"reading.{self.unit}", {**where, "column": self.title(column)})

    def cell(self, row: int, column: int) -> Any:
        cells = self.columns[column]
        return cells[row] if isinstance(cells, list) else cells.iloc[row]

    def find(self, name: str, option: str) -> int:
        """The column that an option names, in any letter case."""
        found = [k for k, n in enumerate(self.names) if n == labels.text(name)]
        found = found or [k for k, n in enumerate(self.names) if n and labels.key(n) == labels.key(name)]
        if len(found) > 1:
            raise InputError("column_repeats", name=str(name))
        if not found:
            titles = [self.title(k) for k in range(len(self.names))]
            nearest = checks.nearest(name, titles)
            raise InputError(
                "column_not_found", name=str(name), option=option, nearest=nearest, columns=titles
            )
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

    def numbers(self, columns: Sequence[int], decimal: str | None) -> Numbers:
        """The columns' amounts, end to end, read in one format."""
        held = [self.columns[k] for k in columns]
        if all(not isinstance(cells, list) and cells.dtype.kind in "fiu" for cells in held):
            values = np.concatenate([cells.to_numpy(dtype=float, na_value=np.nan) for cells in held])
            bad = np.abs(values) > checks.LARGEST
            return Numbers(np.where(bad, np.nan, values), bad, ".", [])
        cells = [cell for cells in held for cell in (cells if isinstance(cells, list) else cells.tolist())]
        distinct, codes = factorise(cells)
        read = read_numbers(distinct, decimal, self.separator)
        return read._replace(values=read.values[codes], bad=read.bad[codes])


def factorise(cells: list[Any]) -> Column:
    seen: dict[Any, int] = {}
    try:
        # True would otherwise pass for 1.
        codes = [seen.setdefault(str(c) if c is True or c is False else c, len(seen)) for c in cells]
    except TypeError:
        return factorise([str(cell) for cell in cells])
    return Column(list(seen), np.array(codes, dtype=np.intp))


def from_frame(frame: Any) -> Table:
    """A DataFrame's columns, after its index unless that only counts the rows."""
    index = frame.index
    names = [labels.text(name[-1] if isinstance(name, tuple) else name) for name in frame.columns]
    columns = [frame.iloc[:, k] for k in range(len(names))]
    if not (type(index).__name__ == "RangeIndex" and index.name is None and index[:2].tolist() == [0, 1]):
        names = [labels.text(name) for name in index.names] + names
        columns = [index.get_level_values(k).to_series() for k in range(index.nlevels)] + columns
    if not len(frame) or not len(frame.columns):
        raise InputError("no_rows")
    return Table(names, columns, range(1, len(frame) + 1), range(len(names)), "row")


def from_rows(rows: list[list[Any]], lines: Sequence[int], unit: str, how: Reading, left: int = 0) -> Table:
    """Find the header among a file's rows, and drop titles, blank rows and empty columns."""
    kept = [k for k, row in enumerate(rows) if any(c != "" and str(c).strip() for c in row)]
    rows, lines = [rows[k] for k in kept], [lines[k] for k in kept]
    if not rows:
        raise InputError("no_rows")
    limits.check_cells(len(rows), max(map(len, rows)))
    at = _header(rows[:_SEARCHED], how)
    header, body = rows[at] if at >= 0 else [], rows[at + 1 :]
    if not body:
        raise InputError("no_rows")
    if unit == "line" and header:
        # R writes no name, and no separator, above its row names.
        if len(body) > 1 and len(body[0]) == len(header) + 1 and all(map(kind_of, header)):
            header = ["", *header]
        for line, row in zip(lines[at + 1 :], body, strict=True):
            check_width(row, len(header), line)
    columns = [list(cells) for cells in zip_longest(header, *body, fillvalue="")]
    names = [labels.text(cells.pop(0)) for cells in columns]
    # The upper row of a two-row header names a column that the lower row leaves blank.
    if at > 0 and lines[at - 1] == lines[at] - 1 and sum(c != "" for c in rows[at - 1]) > 1:
        names = [name or labels.text(above) for name, above in zip(names, rows[at - 1] + names, strict=False)]
    used = [k for k, cells in enumerate(columns) if names[k] or any(str(c).strip() for c in cells)]
    findings = []
    if at > 0:
        titles = [labels.shown(" ".join(map(labels.text, row))) for row in rows[:at]]
        findings.append(note("read_titles", row=lines[at], titles=titles))
    return Table(
        [names[k] for k in used],
        [columns[k] for k in used],
        lines[at + 1 :],
        [left + k for k in used],
        unit,
        findings,
        header_line=lines[at] if header else 0,
        header_width=len(header) or len(columns),
    )


def check_width(row: list[str], width: int, line: int) -> None:
    """Refuse a line with more fields than the header: 1,234 without quotes would be read as 1."""
    if len(row) > width and any(cell.strip() for cell in row[width:]) and any(map(labels.is_value, row)):
        raise InputError("row_too_long", row=line, fields=len(row), columns=width)


def _header(rows: list[list[Any]], how: Reading) -> int:
    """The row that names the columns, or -1 if the data start at once."""
    filled = [[cell for cell in row if labels.text(cell)] for row in rows]
    named = {labels.key(name) for name in (how.origin, how.development, how.value) if name}
    if len(named) > 1:
        for k, cells in enumerate(filled):
            if named <= set(map(labels.key, cells)):
                return k
    widest = max(map(len, filled))
    best, best_size = -1, 0
    for k, cells in enumerate(filled):
        values = [cell for cell in cells if labels.is_value(cell) or kind_of(cell) not in ("", "number")]
        if str(cells[0]).startswith("#") and len(cells) < widest:
            continue
        if not values:
            if len(cells) > best_size or len(cells) == best_size < widest:
                best, best_size = k, len(set(map(labels.text, cells)))
        # Under a full row of names, 1, 2, 3 is the first row of data rather than a row of ages.
        elif _are_ages(values, widest) and best_size < len(cells) and best_size < widest:
            return k
        elif len(values) > 1 or best_size >= widest:
            break
    return best if best_size > 1 or widest == 1 else -1


def _are_ages(cells: list[Any], widest: int) -> bool:
    """Whether a row's values run in one direction as ages or periods do."""
    if len(cells) == 1:
        return widest == 2 and labels.text(cells[0]) in ("0", "1", "3", "6", "12")
    if 2 * len(cells) < widest - 4:
        return False
    try:
        (periods,), _ = read_periods([cells], None)
    except InputError:
        (periods,), _ = read_periods([cells], True)
    if periods.ok.mean() < (1 if len(cells) < 5 else 0.75):
        return False
    times = (periods.number if periods.kind == "number" else periods.month)[periods.ok].tolist()
    steps = [after - before for before, after in pairwise(times)]
    small = [step for step in steps if 0 < abs(step) <= 12]
    return 2 * len(small) > len(steps) and (min(small) > 0 or max(small) < 0 or len(small) > 4)
