"""From a sheet's rows to the Table that is read."""

import re
from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from runoff.findings import Finding, InputError, note, warning
from runoff.reading import limits
from runoff.reading.options import Reading
from runoff.reading.tables.choose import choose, describe
from runoff.reading.tables.find import Block, find_tables
from runoff.reading.tables.header import Rows, check_width, has_row_names, header_row
from runoff.reading.tables.headless import implied_header
from runoff.reading.tables.table import Table
from runoff.reading.values import labels


def from_rows(rows: Rows, lines: Sequence[int], unit: str, how: Reading, purpose: str | None) -> Table:
    """`purpose` is the name of the input that is wanted. Without one, the rows are taken for one table."""
    block, findings = _in_range(rows, lines, how)
    if not block.rows:
        raise InputError("no_rows")
    limits.check_cells(len(block.rows), len(block.positions))
    blocks = find_tables(block) if purpose or how.table else [block]
    chosen, said = choose(blocks, how.table, purpose)
    table = _as_table(blocks[chosen], unit, how)
    table.findings[:0] = findings + said
    table.found, table.chosen = [describe(block, k) for k, block in enumerate(blocks, 1)], chosen
    table.plain = len(blocks) == 1
    return table


def _in_range(rows: Rows, lines: Sequence[int], how: Reading) -> tuple[Block, list[Finding]]:
    if not how.cells:
        return Block.of(rows, lines, range(max(map(len, rows), default=0))), []
    corner = r"\$?([A-Z]{1,3})\$?([1-9][0-9]{0,6})"
    found = re.fullmatch(f"{corner}:{corner}", str(how.cells).strip().upper())
    if not found:
        raise InputError("bad_range", value=str(how.cells))
    left, right = sorted(labels.column_number(found[k]) for k in (1, 3))
    top, bottom = sorted(int(found[k]) for k in (2, 4))
    inside = [row[left : right + 1] for row in rows[top - 1 : bottom]]
    positions = range(left, left + max(map(len, inside), default=0))
    return Block.of(inside, lines[top - 1 : bottom], positions), [note("read_range", cells=found[0])]


def _as_table(block: Block, unit: str, how: Reading) -> Table:
    """Part the header from the titles and the data, and drop empty columns."""
    rows, lines = block.rows, block.lines
    named = [name for name in (how.origin, how.development, how.value) if name]
    at = header_row(rows, named) if len(named) > 1 else block.at
    header = rows[at] if at >= 0 else []
    findings: list[Finding] = []
    implied = implied_header(rows, at == 0) if at <= 0 else None
    if implied:
        at, (header, *findings) = -1, implied
    body = rows[at + 1 :]
    if not body:
        raise InputError("no_rows")
    if unit == "line" and at >= 0:
        header = ["", *header] if has_row_names(header, body) else header
        for line, row in zip(lines[at + 1 :], body, strict=True):
            check_width(row, len(header), line)
    columns = [list(cells) for cells in zip_longest(header, *body, fillvalue="")]
    names = [labels.text(cells.pop(0)) for cells in columns]
    # The upper row of a two-row header names a column that the lower row leaves blank.
    if at > 0 and lines[at - 1] == lines[at] - 1 and sum(c != "" for c in rows[at - 1]) > 1:
        names = [name or labels.text(above) for name, above in zip(names, rows[at - 1] + names, strict=False)]
    used = [k for k, cells in enumerate(columns) if names[k] or any(str(c).strip() for c in cells)]
    positions = [*block.positions, block.positions[-1] + 1]
    names, columns = [names[k] for k in used], [columns[k] for k in used]
    table = Table(how, names, columns, lines[at + 1 :], [positions[k] for k in used], unit, findings)
    table.header_line, table.header_width = (lines[at], len(header)) if at >= 0 else (0, max(map(len, body)))
    if at > 0:
        table.captions = [labels.text(" ".join(map(labels.text, row))) for row in rows[:at]]
        # Several rows of figures up there may be data whose own header was not understood.
        figures = sum(sum(map(labels.is_value, row)) > 1 for row in rows[:at])
        tell = warning if figures > 2 else note
        findings.append(tell("read_titles", row=lines[at], titles=list(map(labels.shown, table.captions))))
    if block.repeats:
        findings.append(note("read_headers_repeated", rows=list(block.repeats)))
    return table


def selected(table: Table) -> Table:
    """The rows that the option `where` asks for."""
    kept = np.ones(len(table.lines), bool)
    for name, label in table.how.conditions.items():
        values, codes = table.distinct(table.find(name, "where"))
        kept &= np.array(matching(values, name, label))[codes]
    if not kept.any():
        raise InputError("no_rows")
    if not table.how.conditions:
        return table
    narrowed = table.with_rows(kept)
    narrowed.findings.append(told_selected(table.how))
    return narrowed


def matching(values: list[object], column: str, label: str) -> list[bool]:
    """Which of a column's different values are the label, in any letter case."""
    found = [labels.spelling(labels.text(value)) == labels.spelling(labels.text(label)) for value in values]
    if not any(found):
        seen = [labels.shown(value) for value in values if labels.text(value)]
        raise InputError("where_not_found", column=column, label=label, found=seen)
    return found


def told_selected(how: Reading) -> Finding:
    return note("read_where", conditions=[f"{name} = {label}" for name, label in how.conditions.items()])
