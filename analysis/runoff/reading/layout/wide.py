"""A wide table: origins down the side and development along the top, or the other way round."""

from dataclasses import replace
from typing import Any

import numpy as np

from runoff.arrays import Array
from runoff.findings import Finding, InputError, note, warning
from runoff.language import Phrase
from runoff.reading import limits
from runoff.reading.layout import roles
from runoff.reading.layout.orientation import swapped_by_amounts, swapped_by_labels
from runoff.reading.layout.records import Records
from runoff.reading.layout.spare_columns import restore_age, tell_unused
from runoff.reading.tables.table import Column, Table
from runoff.reading.values import labels
from runoff.reading.values.period_labels import from_1904, kind_of
from runoff.reading.values.periods import Periods, periods_of, read_both


def read_wide(table: Table, taken: list[int], ages: list[int]) -> Records:
    count, side = len(table.lines), _side(table, table.without([*taken, *ages]), ages[0])
    table, ages = restore_age(table, table.without([*taken, *ages]), side, ages)
    numbered = Column(list(range(1, count + 1)), np.arange(count))
    cells, codes = numbered if side is None else roles.origins_in(table, side)
    if count * len(ages) > 500_000:
        limits.check_periods(sum(bool(kind_of(cell)) for cell in cells))
    heads = [from_1904(table.names[k]) if table.from_1904 else table.names[k] for k in ages]
    down, across, dates = read_both(cells, heads, table.how.day_first)
    if not down.ok.any() and not any(map(labels.is_value, cells)):
        down = _in_order(cells)
    column, row = np.divmod(np.arange(count * len(ages)), count)
    numbers, origin, development = table.numbers(ages), down[codes[row]], across[column]
    turned, doubts = _is_turned(table, side, origin, development, numbers.values)
    if turned:
        origin, development = development, origin

    def cell(k: int, role: str) -> tuple[Phrase, Any]:
        at = ages[column[k]]
        if role == "value":
            return table.place(row[k], at), table.cell(row[k], at)
        if (role == "origin") == turned or side is None:
            return Phrase("reading.header", {"letters": labels.letters(table.positions[at])}), table.names[at]
        return table.place(row[k], side), table.cell(row[k], side)

    findings = [*table.findings, note("read_turned") if turned else note("read_wide"), *doubts, *dates]
    unused = [k for k in table.without([*taken, *ages]) if k != side]
    findings += numbers.findings + tell_unused(table, unused, side, ages, turned)
    layout = roles.Wide(side, ages, turned)
    return Records(
        table, layout, origin, development, numbers.values, numbers.bad, numbers.void, cell, findings
    )


def _side(table: Table, others: list[int], first_age: int) -> int | None:
    """The column that labels the rows, if there is one."""
    beside = [k for k in others if k < first_age or not labels.is_summary(table.names[k])]
    side = roles.origin_column(table, beside)
    return others[0] if side is None and others and others[0] < first_age else side


def _in_order(cells: list[Any]) -> Periods:
    """Words such as A, B, C can only be taken in the order of the file."""
    apart = (labels.is_blank, labels.is_summary, labels.is_pooled)
    names = [labels.text(cell) for cell in cells if not any(test(cell) for test in apart)]
    numbers = [names.index(text) + 1 if text in names else None for text in map(labels.text, cells)]
    return replace(periods_of(numbers), names=tuple(names))


def _is_turned(
    table: Table, side: int | None, down: Periods, across: Periods, amount: Array
) -> tuple[bool, list[Finding]]:
    """Whether the origins run along the top, and any doubt of that."""
    if table.how.origins_across is not None:
        return table.how.origins_across, []
    if down.names:
        return False, []
    if across.kind == "number":
        if down.kind != "number" or side is None:
            return False, []
        return _numbers_are_turned(table, side, down, across, amount)
    if down.kind == "number":
        return True, []
    lead = (across.month // 12 - down.month // 12)[(np.abs(amount) > 0) & down.ok & across.ok]
    return bool((lead < 0).sum() > (lead > 0).sum()), []


def _numbers_are_turned(
    table: Table, side: int, down: Periods, across: Periods, amount: Array
) -> tuple[bool, list[Finding]]:
    """The corner alone cannot settle it: it may name the column below it, or the row beside it."""
    by_labels = swapped_by_labels(down, across)
    if by_labels is not None:
        return by_labels, []
    by_amounts = swapped_by_amounts(down, across, amount, table.how.cumulative)
    corner = roles.role_named_first(table.names[side])
    if corner == "development":
        if by_amounts is None and min(down.number.max(), across.number.max()) > 1:
            raise InputError("axes_unclear", corner=table.title(side))
        return bool(by_amounts), []
    if not by_amounts:
        return False, []
    return (False, [warning("axes_doubtful")]) if corner else (True, [warning("axes_turned")])
