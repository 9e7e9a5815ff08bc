"""A file's rows as a Table: where the header stands, and what above and beside it is passed over."""

from collections.abc import Sequence
from itertools import pairwise, zip_longest
from typing import Any

from runoff.findings import Finding, InputError, note
from runoff.io import labels, limits
from runoff.io.files.headless import implied_header
from runoff.io.files.table import Table
from runoff.io.options import Reading
from runoff.io.period_labels import is_span, kind_of
from runoff.io.periods import periods_of

Rows = list[list[Any]]
_SEARCHED = 100  # Rows in which the header is looked for.


def from_rows(rows: Rows, lines: Sequence[int], unit: str, how: Reading, left: int = 0) -> Table:
    """Find the header among a file's rows, and drop titles, blank rows and empty columns."""
    kept = [k for k, row in enumerate(rows) if any(c != "" and labels.text(c) for c in row)]
    rows, lines = [rows[k] for k in kept], [lines[k] for k in kept]
    if not rows:
        raise InputError("no_rows")
    limits.check_cells(len(rows), max(map(len, rows)))
    at = _header(rows[:_SEARCHED], how)
    header = rows[at] if at >= 0 else []
    findings: list[Finding] = []
    if at <= 0 and (implied := implied_header(rows, at == 0)):
        at, (header, *findings) = -1, implied
    body = rows[at + 1 :]
    if not body:
        raise InputError("no_rows")
    if unit == "line" and at >= 0:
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
    names, columns = [names[k] for k in used], [columns[k] for k in used]
    table = Table(how, names, columns, lines[at + 1 :], [left + k for k in used], unit, findings)
    table.header_line, table.header_width = (lines[at], len(header)) if at >= 0 else (0, max(map(len, body)))
    if at > 0:
        titles = [labels.shown(" ".join(map(labels.text, row))) for row in rows[:at]]
        table.findings.append(note("read_titles", row=lines[at], titles=titles))
    return table


def check_width(row: list[str], width: int, line: int) -> None:
    """Refuse a line with more fields than the header: 1,234 without quotes would be read as 1."""
    if len(row) > width and any(cell.strip() for cell in row[width:]) and any(map(labels.is_value, row)):
        raise InputError("row_too_long", row=line, fields=len(row), columns=width)


def _header(rows: Rows, how: Reading) -> int:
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
        if all(labels.text(cell).endswith("+") for cell in values):  # None, or 120+ after ages in words.
            if len(cells) > best_size or len(cells) == best_size < widest:
                best, best_size = k, len(set(map(labels.text, cells)))
        # Under a full row of names, 1, 2, 3 is the first row of data rather than a row of ages.
        elif _are_ages(values, widest) and best_size < len(cells) and best_size < widest:
            return k
        elif len(values) > 1 or best_size >= widest:
            break
    if best_size > 1 or widest == 1:
        return best
    # A word above a column of origins makes its row the header, even if its ages cannot be read.
    corner, *side = (row[0] for row in filled[k:])
    headed = not labels.has_digit(corner) and not labels.is_pooled(corner) and periods_of(side, True).close
    return k if headed else -1


def _are_ages(cells: list[Any], widest: int) -> bool:
    """Whether a row's values run in one direction as ages or periods do."""
    if len(cells) == 1:
        return widest == 2 and labels.text(cells[0]) in ("0", "1", "3", "6", "12")
    if 2 * len(cells) < widest - 4:
        return False
    if sum(map(is_span, cells)) > len(cells) / 2:
        return True
    try:
        periods = periods_of(cells)
    except InputError:
        periods = periods_of(cells, day_first=True)
    if periods.ok.mean() < (1 if len(cells) < 5 else 0.75):
        return False
    times = (periods.number if periods.kind == "number" else periods.month)[periods.ok].tolist()
    steps = [after - before for before, after in pairwise(times)]
    small = [step for step in steps if 0 < abs(step) <= 12]
    return 2 * len(small) > len(steps) and (min(small) > 0 or max(small) < 0 or len(small) > 4)
