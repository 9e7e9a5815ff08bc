"""A long table: a column of origins, one of development labels and one of amounts."""

from collections.abc import Sequence
from typing import Any

from runoff.findings import Finding, InputError, note, warning
from runoff.io import labels, limits
from runoff.io.files.headless import implied_header
from runoff.io.files.table import Table
from runoff.io.layout import roles
from runoff.io.layout.records import Records
from runoff.io.periods import read_both
from runoff.language import Phrase


def read_long(table: Table, taken: list[int]) -> Records:
    how, found = table.how, _roles(table, taken)
    down, across = roles.origins_in(table, found.origin), table.distinct(found.development)
    origin, development, dates = read_both(down.values, across.values, how.day_first)
    origin, development = origin[down.codes], development[across.codes]
    # Of two columns of dates that nothing names, the origins are the earlier.
    unnamed = not how.origin and not how.development and not roles.named_like(table, roles.ORIGIN, found[:1])
    alike = unnamed and origin.kind == development.kind != "number"
    if alike and (origin.month > development.month).sum() > (origin.month < development.month).sum():
        found = roles.Roles(found.development, found.origin, found.value)
        origin, development = development, origin

    def cell(k: int, role: str) -> tuple[Phrase, Any]:
        return table.place(k, getattr(found, role)), table.cell(k, getattr(found, role))

    numbers = table.numbers([found.value])
    findings = [*described(table, found), *mixed_kinds(table, taken), *dates, *numbers.findings]
    return Records(
        how, origin, development, numbers.values, numbers.bad, cell, findings, hint=hint(table, found)
    )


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


def mixed_kinds(table: Table, taken: Sequence[int]) -> list[Finding]:
    """A warning if some rows are marked as payments and others as reserve movements."""
    for k in range(0 if table.how.cumulative else len(table.names)):
        pays = k not in taken and any(labels.PAYMENT.fullmatch(labels.words(c)) for c in table.sample(k))
        if pays and any(labels.RESERVE.fullmatch(labels.words(c)) for c in table.distinct(k).values):
            return [warning("kinds_mixed", column=table.title(k))]
    return []


def hint(table: Table, found: roles.Roles) -> str:
    return labels.words(f"{table.names[found.development]} {table.names[found.value]}")
