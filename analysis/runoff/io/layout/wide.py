"""A wide table: origins down the side and development along the top, or the other way round."""

from typing import Any

import numpy as np

from runoff.findings import Finding, note, warning
from runoff.io import labels
from runoff.io.files.table import Column, Table
from runoff.io.layout import roles
from runoff.io.layout.records import Records
from runoff.io.periods import Periods, periods_of, read_both
from runoff.language import Phrase
from runoff.triangle import Array


def read_wide(table: Table, taken: list[int], ages: list[int]) -> Records:
    count, others = len(table.lines), table.without([*taken, *ages])
    side = _side(table, others, ages[0])
    numbered = Column(list(range(1, count + 1)), np.arange(count))
    cells, codes = numbered if side is None else roles.origins_in(table, side)
    down, across, dates = read_both(cells, [table.names[k] for k in ages], table.how.day_first)
    names = None
    if not down.ok.any() and not any(map(labels.is_value, cells)):
        # Words such as A, B, C can only be taken in the order of the file.
        names = [labels.text(c) for c in cells if not labels.is_blank(c) and not labels.is_summary(c)]
        down = periods_of([names.index(t) + 1 if t in names else None for t in map(labels.text, cells)])
    corner = "" if side is None else labels.words(table.names[side])
    column, row = np.divmod(np.arange(count * len(ages)), count)
    numbers, origin, development = table.numbers(ages), down[codes[row]], across[column]
    if turned := not names and _is_turned(origin, development, numbers.values, corner):
        origin, development = development, origin

    def cell(k: int, role: str) -> tuple[Phrase, Any]:
        at = ages[column[k]]
        if role == "value":
            return table.place(row[k], at), table.cell(row[k], at)
        if (role == "origin") == turned or side is None:
            return Phrase("reading.header", {"letters": labels.letters(table.positions[at])}), table.names[at]
        return table.place(row[k], side), table.cell(row[k], side)

    findings = [*table.findings, note("read_turned") if turned else note("read_wide"), *dates]
    findings += numbers.findings + _unused(table, others, side, ages)
    return Records(
        table.how, origin, development, numbers.values, numbers.bad, cell, findings, True, names=names
    )


def _side(table: Table, others: list[int], first_age: int) -> int | None:
    """The column that labels the rows, if there is one."""
    beside = [k for k in others if k < first_age or not labels.is_total(table.names[k])]
    side = roles.origin_column(table, beside)
    return others[0] if side is None and others and others[0] < first_age else side


def _is_turned(down: Periods, across: Periods, amount: Array, corner: str) -> bool:
    """Whether the origins run along the top."""
    if across.kind == "number":
        headed = bool(roles.DEVELOPMENT.search(corner)) and not roles.ORIGIN.search(corner)
        numbers = np.unique(down.number[down.ok])
        return down.kind == "number" and headed and bool(np.ptp(numbers) >= 3 * (len(numbers) - 1) > 0)
    if down.kind == "number":
        return True
    lead = (across.month // 12 - down.month // 12)[(np.abs(amount) > 0) & down.ok & across.ok]
    return bool((lead < 0).sum() > (lead > 0).sum())


def _unused(table: Table, others: list[int], side: int | None, ages: list[int]) -> list[Finding]:
    """Name the columns left out. Amounts among the ages may be an age whose header is damaged."""

    def suspect(k: int) -> bool:
        name = table.names[k]
        if k > ages[-1]:
            return not name or labels.has_digit(name)
        inside = side is None or side < k or (k > ages[0] and not name)
        return inside and not labels.PREMIUM.search(labels.words(name))

    unused = [k for k in others if k != side and table.sample(k)]
    tell = warning if any(suspect(k) and roles.holds(table, k, roles.is_amount) for k in unused) else note
    return [tell("read_columns_skipped", columns=table.titles(unused))] if unused else []
