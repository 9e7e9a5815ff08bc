"""The columns of a wide table that no age heads. One that is an age all the same is read, or refused."""

from dataclasses import replace

import numpy as np

from runoff.findings import Finding, InputError, note, warning
from runoff.reading.layout import roles
from runoff.reading.tables.table import Table
from runoff.reading.values import labels
from runoff.reading.values.label_runs import plain_ages
from runoff.reading.values.period_labels import is_calendar, kind_of
from runoff.reading.values.periods import periods_of


def restore_age(
    table: Table, others: list[int], side: int | None, ages: list[int]
) -> tuple[Table, list[int]]:
    """Look at a column of amounts just before the first age. Left out, it takes the newest origin with it."""
    k = ages[0] - 1
    if k not in others or k == side or not _may_be_an_age(table, k):
        return table, ages
    heads = periods_of(plain_ages([table.names[j] for j in ages]), day_first=True)
    numbers = heads.number[heads.ok]
    step = numbers[1] - numbers[0] if heads.kind == "number" and len(numbers) > 1 else 0
    # Before 1, 2, 3 there is room only for a header that says it is the start: a premium may stand there.
    has_room = step > 0 and (
        step < numbers[0] or (step == numbers[0] == 1 and labels.says(table.names[k], "start"))
    )
    stands_alone = _has_a_row_to_itself(table, k, side, ages)
    if has_room and stands_alone and not labels.has_digit(table.names[k]):
        names = list(table.names)
        names[k] = f"{heads.stem} {numbers[0] - step:g}".strip()
        said = note("read_age_restored", column=table.title(k), age=f"{numbers[0] - step:g}")
        return replace(table, names=names, findings=[*table.findings, said]), [k, *ages]
    if has_room or stands_alone:
        raise InputError("age_unreadable", column=table.title(k))
    return table, ages


def _may_be_an_age(table: Table, column: int) -> bool:
    name = table.names[column]
    known = labels.says(name, "premium", "identifier") or labels.is_summary(name) or labels.is_pooled(name)
    return (
        not known
        and roles.holds(table, column, roles.is_amount)
        and not roles.holds(table, column, is_calendar)
    )


def _has_a_row_to_itself(table: Table, column: int, side: int | None, ages: list[int]) -> bool:
    """Whether an end row has an amount in this column and in no other, as the newest origin has."""
    rows = [k for k in range(len(table.lines)) if side is None or kind_of(table.cell(k, side))]
    own = table.numbers([column]).values
    for row in rows[:1] + rows[-1:]:
        amounts = table.read_numbers([table.cell(row, k) for k in ages], ages).values
        if abs(own[row]) > 0 and not (np.abs(amounts) > 0).any():
            return True
    return False


def tell_unused(
    table: Table, unused: list[int], side: int | None, ages: list[int], turned: bool
) -> list[Finding]:
    """Name the columns left out. Amounts among the ages may be an age whose header is damaged."""

    def suspect(k: int) -> bool:
        name = table.names[k]
        if labels.says(name, "premium", "outstanding") or labels.is_summary(name):
            return False
        if k > ages[-1]:
            # A last age has only the oldest origins, where a total has them all.
            sparse = k == ages[-1] + 1 and 2 * _filled(table, k) <= len(table.lines)
            return sparse or (labels.has_digit(name) if name else not _sums_up(table, k, ages))
        return side is None or side < k or (k > ages[0] and not name)

    unused = [k for k in unused if table.sample(k)]
    pooled = [k for k in unused if turned and labels.is_pooled(table.names[k])]
    findings = [warning("pooled_left_out", labels=table.titles(pooled))] if pooled else []
    unused = [k for k in unused if k not in pooled]
    tell = warning if any(suspect(k) and roles.holds(table, k, roles.is_amount) for k in unused) else note
    return findings + ([tell("read_columns_skipped", columns=table.titles(unused))] if unused else [])


def _filled(table: Table, column: int) -> int:
    return int((np.abs(table.numbers([column]).values) > 0).sum())


def _sums_up(table: Table, column: int, ages: list[int]) -> bool:
    """Whether a column holds each row's total, but for rounding."""
    totals = np.nansum(table.numbers(ages).values.reshape(len(ages), -1), axis=0)
    own = table.numbers([column]).values
    return bool(
        len(totals) > 2 and (np.abs(own - totals) <= np.minimum(len(ages) / 2, 0.01 * np.abs(totals))).all()
    )
