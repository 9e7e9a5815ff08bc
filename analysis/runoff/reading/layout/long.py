"""A long table: a column of origins, one of development labels and one of amounts."""

from typing import Any

from runoff.arrays import Array
from runoff.findings import Finding, InputError, note, warning
from runoff.language import Phrase
from runoff.reading import limits
from runoff.reading.layout import roles
from runoff.reading.layout.orientation import swapped_by_amounts, swapped_by_labels
from runoff.reading.layout.records import Records
from runoff.reading.tables.headless import implied_header
from runoff.reading.tables.table import Table
from runoff.reading.values.periods import Periods, read_both


def read_long(table: Table, taken: list[int]) -> Records:
    how, found = table.how, _roles(table, taken)
    down, across = roles.origins_in(table, found.origin), table.times(found.development)
    origin, development, dates = read_both(down.values, across.values, how.day_first)
    origin, development = origin[down.codes], development[across.codes]
    numbers = table.numbers([found.value])
    named = how.origin or how.development or any(roles.role_named_first(table.names[k]) for k in found[:2])
    swapped = False if named else _are_swapped(origin, development, numbers.values, how.cumulative)
    if swapped:
        found = roles.Roles(found.development, found.origin, found.value)
        origin, development = development, origin

    def cell(k: int, role: str) -> tuple[Phrase, Any]:
        return table.place(k, getattr(found, role)), table.cell(k, getattr(found, role))

    findings = [*described(table, found), *dates, *numbers.findings]
    if swapped is None:
        findings.append(warning("axes_guessed", origin=table.title(found.origin)))
    records = Records(
        table, found, origin, development, numbers.values, numbers.bad, numbers.void, cell, findings
    )
    records.labels = {k: table.distinct(k) for k in roles.label_columns(table, [*taken, *found])}
    records.near_month_starts = [table.near_month_starts(k) for k in found[:2]]
    return records


def _are_swapped(
    origin: Periods, development: Periods, amount: Array, cumulative: bool | None
) -> bool | None:
    """Of two columns that nothing names. None if nothing shows it."""
    if origin.kind != development.kind:
        return False
    if origin.kind != "number":
        # Of two columns of dates, the origins are the earlier.
        return bool((origin.month > development.month).sum() > (origin.month < development.month).sum())
    # So it is with numbered calendar periods, which never come before their origin.
    gaps = (development.number - origin.number)[origin.ok & development.ok]
    if len(gaps) and gaps.any() and 0 in (gaps.min(), gaps.max()) and (gaps == 0).sum() > 1:
        return bool(gaps.min() < 0)
    by_labels = swapped_by_labels(origin, development)
    return swapped_by_amounts(origin, development, amount, cumulative) if by_labels is None else by_labels


def _roles(table: Table, taken: list[int]) -> roles.Roles:
    """A triangle whose header was not understood comes here too, and must not be asked for its columns."""
    try:
        return roles.long_roles(table, taken)
    except InputError as error:
        unclear = error.code in ("column_ambiguous", "column_unknown") and len(table.lines) <= limits.PERIODS
        if unclear and implied_header(list(map(table.row, range(len(table.lines)))), headed=False):
            raise InputError("ages_unreadable", names=table.titles()[1:]) from None
        raise


def described(table: Table, found: roles.Roles) -> list[Finding]:
    """How the table was read, and which column was taken for what."""
    return [*table.findings, note("read_long", **dict(zip(found._fields, table.titles(found), strict=True)))]
