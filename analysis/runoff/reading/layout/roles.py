"""Which column is which: as the options say, else by its name, else by what it holds."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from runoff.findings import InputError
from runoff.reading.tables.table import Column, Table
from runoff.reading.values import labels, vocabulary
from runoff.reading.values.label_runs import counted_back, is_span, plain_ages, unit_of
from runoff.reading.values.measures import basis_of, measure_of
from runoff.reading.values.period_labels import is_calendar, kind_of, stem_of
from runoff.reading.values.periods import full_years, periods_of

_TIMES = ("origin", "development")


class Roles(NamedTuple):
    origin: int
    development: int
    value: int


class Wide(NamedTuple):
    """The column that labels the rows, those of the amounts, and whether the rows are the ages."""

    side: int | None
    ages: list[int]
    turned: bool


def age_columns(table: Table, taken: Sequence[int]) -> list[int]:
    """The columns of a wide table, whose names are ages or periods. A long table has none."""
    if table.how.development:
        return []
    ages, value = headed_by_time(table, taken), table.how.value
    if not ages and len(spans := list(filter(is_span, table.names))) > 1 and not value:
        raise InputError("ages_unreadable", names=spans)
    if not (ages and value):
        return ages
    if table.find(value, "value") in ages:
        raise InputError("value_in_wide_table")
    return []


def headed_by_time(table: Table, taken: Sequence[int]) -> list[int]:
    names = plain_ages(table.names)
    # Under AY, AY+1, AY+2, the first may be the origins themselves.
    if names[0] != table.names[0] and periods_of(table.sample(0), day_first=True).close:
        names[0] = table.names[0]
    numbers, counted = counted_back(names)
    if len(counted) > 2:  # Origins such as N-1 and N, along the top.
        names = [str(number) for number in numbers]
    kinds = {k: kind_of(names[k]) for k in table.without(taken)}
    ages = [k for k, kind in kinds.items() if kind]
    stems = {k: stem_of(names[k]) for k in ages}
    plain = [k for k in ages if kinds[k] != "number" or not stems[k] or labels.is_value(names[k])]
    counts = Counter(stems.values())
    most = max(counts.values(), default=0)
    worded = [k for k in ages if counts[stems[k]] == most] if 2 * len(ages) >= len(kinds) and most > 1 else []
    if (
        len(plain) == 1
        and not worded
        and named_like(table, "development", [k for k in kinds if k not in ages])
    ):
        return []
    # A header that is mistyped, such as 20230, or unlike the others must be refused rather than passed over.
    odd = [k for k in kinds if k not in ages and labels.is_value(table.names[k])] if plain else []
    return sorted({*plain, *odd, *(worded if len(plain) < 2 else [])})


def origins_in(table: Table, column: int) -> Column:
    """A column's labels. Under a name such as 'year', 98, 99 and 00 are years."""
    found = table.times(column)
    return (
        found._replace(values=full_years(found.values))
        if named_like(table, "short_year", [column])
        else found
    )


def holds(table: Table, column: int, test: Callable[[Any], Any]) -> bool:
    cells = table.sample(column)
    return 2 * sum(bool(test(cell)) for cell in cells) > len(cells)


def _is_period(cell: Any) -> bool:
    return (
        bool(kind_of(cell))
        or is_span(cell)
        or (isinstance(cell, str) and bool(unit_of(cell)) and " " in cell)
    )


def is_amount(cell: Any) -> bool:
    written = labels.text(cell)
    return written in "-–—" or (labels.is_value(written) and not re.search(r"\d[-/]\d|\.\d\d?\.", written))


def named_like(table: Table, meaning: str, among: Sequence[int]) -> list[int]:
    """The columns whose names have a meaning. 'Years since the accident' is no origin."""
    found = [k for k in among if labels.says(table.names[k], meaning)]
    if meaning == "identifier":
        return found + [k for k in among if not table.names[k]]
    return [k for k in found if meaning != "origin" or not labels.says(table.names[k], "elapsed")]


def role_named_first(name: str) -> str | None:
    """A corner such as 'Origin / development' names the rows first."""
    if labels.says(name, "elapsed") and not re.search(r"[/\\|]", name):
        return "development"
    found = {role: vocabulary.pattern(role).search(labels.words(name)) for role in _TIMES}
    starts = {role: match.start() for role, match in found.items() if match}
    return min(starts, key=lambda role: starts[role], default=None)


def label_columns(table: Table, taken: Sequence[int]) -> list[int]:
    """Other columns with a few labels, such as a line or a basis. Rows that differ in them get added up."""

    def is_label(k: int) -> bool:
        # Running totals are never added up, so only a label in words can matter among them.
        if table.how.cumulative and labels.is_value(table.cell(0, k)):
            return False
        cells, name = table.sample(k), table.names[k]
        if not cells or name in table.segments or len(set(map(labels.text, cells))) > min(10, len(cells) - 1):
            return False
        if any(map(is_calendar, cells)):
            return False
        figures = ("origin", "development", "when", "amount", "premium", "outstanding", "counts", "derived")
        codes = all(labels.text(cell).isdecimal() for cell in cells) and not labels.says(name, *figures)
        return codes or not any(map(labels.is_value, cells))

    found = [k for k in table.without(taken)[:100] if is_label(k)]
    # In a large file each costs time, so those that name a measure come first, and not all are taken.
    return sorted(found, key=lambda k: not any(measure_of(c) or basis_of(c) for c in table.sample(k)))[:4]


def one(table: Table, found: Sequence[int], option: str) -> int:
    """The only column that was found for an option."""
    if not found:
        raise InputError("column_unknown", option=option, columns=table.titles())
    if len(set(table.titles(found))) > 1:
        raise InputError("column_ambiguous", option=option, columns=table.titles(found))
    if len(found) > 1:
        raise InputError("tables_side_by_side", name=table.title(found[0]))
    return found[0]


def origin_column(table: Table, among: Sequence[int]) -> int | None:
    """Of a wide table or a premium file. None if nothing looks like origins."""
    if table.how.origin:
        return table.find(table.how.origin, "origin")
    for k in among[:3]:
        if counted_back(table.sample(k))[1][-1:] not in ([], ["0"]):  # N-2, N-1, N, perhaps beside row codes.
            return k
    timed = [k for k in among if holds(table, k, _is_period)]
    if named := named_like(table, "origin", timed):
        return one(table, named, "origin")
    amounts = named_like(table, "premium", among) + named_like(table, "amount", among)
    timed = [k for k in timed if k not in amounts and not labels.is_total(table.names[k])]
    found = [k for k in timed if holds(table, k, is_calendar)] or timed or named_like(table, "origin", among)
    return found[0] if found else None


def long_roles(table: Table, taken: Sequence[int]) -> Roles:
    roles = {role: table.find(name, role) for role in Roles._fields if (name := getattr(table.how, role))}
    if len({*roles.values(), *taken}) < len(roles) + len(taken):
        raise InputError("column_used_twice")
    if len(roles) == 3:
        return Roles(**roles)
    if not any(table.names) and len(table.names) > 3:
        raise InputError("header_needed")
    if len(table.names) - len(taken) < 3:
        raise InputError("too_few_columns", columns=table.titles())

    def free(among: Sequence[int]) -> list[int]:
        return [k for k in among if k not in roles.values()]

    columns = table.without(taken)
    timed = [k for k in free(columns) if holds(table, k, _is_period)]
    for role in _TIMES:
        if role not in roles and (found := named_like(table, role, free(timed))):
            # A year and a lag say the same, and the year needs no convention.
            roles[role] = one(table, [k for k in found if holds(table, k, is_calendar)] or found, role)
    # What is left of the columns whose names say that they are something else.
    spare = named_like(table, "origin", timed) + named_like(table, "development", timed)
    spare += named_like(table, "premium", columns)
    spare += named_like(table, "identifier", columns) if any(table.names) else []
    if "value" not in roles:
        roles["value"] = _value_column(table, free(columns), spare, by_content=len(roles) < 2)
    rest = [k for k in free(timed) if k not in spare]
    if len(roles) == 1 and len(rest) == 2:
        rest.sort(key=lambda k: not holds(table, k, is_calendar))
        return Roles(rest[0], rest[1], roles["value"])
    for role in _TIMES:
        if role not in roles:
            roles[role] = one(table, free(rest) or named_like(table, role, free(columns)), role)
    return Roles(**roles)


def _value_column(table: Table, among: list[int], spare: list[int], by_content: bool) -> int:
    """`by_content`: the periods are not found yet, so a column of numbers may be one of them."""
    spare = spare + [k for k in among if labels.is_just(table.names[k], "when")]
    numeric = [k for k in among if k not in spare and holds(table, k, is_amount)]
    found = named_like(table, "amount", numeric)
    if not found and by_content:
        found = [k for k in numeric if not all(map(kind_of, table.sample(k)))]
        # Small amounts pass for periods, but periods recur.
        found = found or sorted(numeric, key=lambda k: len(set(map(labels.text, table.sample(k)))))[-1:]
    blank = named_like(table, "amount", [k for k in among if not table.sample(k)])
    return one(table, found or numeric or blank, "value")
