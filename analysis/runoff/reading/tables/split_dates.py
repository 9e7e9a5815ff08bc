"""A period that is spread over columns, such as accident_year and accident_month, joined into one."""

import re
from dataclasses import replace
from typing import Any

from runoff.findings import note
from runoff.reading.tables.table import Table
from runoff.reading.values import labels, vocabulary
from runoff.reading.values.period_labels import MONTHS, is_calendar, kind_of

# For each part: how many a year or a month has, and how it is written after the year.
_PARTS = {"half": (2, "H{}"), "quarter": (4, "Q{}"), "month": (12, "-{:02}"), "day": (31, "-{:02}")}


def join_split_dates(table: Table, least: int) -> Table:
    """At least `least` columns are left: beside a year and an amount, 'month' must be the age."""
    if len(table.names) > 200 or not any(labels.says(name, *_PARTS) for name in table.names):
        return table
    parts = {k: unit for k in table.without() if (unit := _part_in(table, k))}
    years = [k for k in table.without(parts) if _holds_years(table, k)]
    joined, dropped = table, list[int]()
    for year in years:
        own = {unit: k for k, unit in parts.items() if _year_of(table, k, unit, years) == year}
        units: list[str] = next(([u] for u in ("month", "quarter", "half") if u in own), [])
        units += ["day"] if units == ["month"] and "day" in own else []
        if units and len(table.names) - len(dropped) - len(own) >= least and _is_wanted(table, year):
            joined = _joined(joined, year, {unit: own[unit] for unit in units})
            dropped += own.values()
    return joined.with_columns(joined.without(dropped)) if dropped else table


def _number(cell: Any) -> int | None:
    """9 from 9, '09', 'M9' or 'Sep'."""
    written = labels.lower(labels.text(cell))
    found = re.fullmatch(r"[a-z]{0,3} ?([0-9]{1,2})", written)
    return int(found[1]) if found else MONTHS.get(written.rstrip("."))


def _part_in(table: Table, column: int) -> str | None:
    name = table.names[column]
    unit = next((unit for unit in _PARTS if labels.says(name, unit)), None)
    if unit is None or labels.has_digit(name) or labels.says(name, "elapsed") or name in table.segments:
        return None
    if not table.sample(column) or not _number(table.sample(column)[0]):
        return None
    numbers = [number for number in map(_number, table.distinct(column).values) if number is not None]
    return unit if 1 <= min(numbers) <= max(numbers) <= _PARTS[unit][0] else None


def _holds_years(table: Table, column: int) -> bool:
    cells, name = table.sample(column), table.names[column]
    years = sum(kind_of(cell) == "year" and is_calendar(cell) for cell in cells)
    return labels.says(name, "year", "origin", "development") and 2 * years > len(cells)


def _subject(name: str, unit: str) -> str:
    """What a name says besides its unit: the same for loss_year and loss_month."""
    # 'Ay' is Turkish for month, as well as short for accident year.
    if labels.key(name) == "ay" and unit == "month":
        return ""
    if labels.is_just(name, unit) and not labels.says(name, "origin", "development"):
        return ""
    role = next((role for role in ("origin", "development") if labels.says(name, role)), None)
    return role or vocabulary.pattern(unit).sub("", labels.words(name)).strip()


def _year_of(table: Table, part: int, unit: str, years: list[int]) -> int | None:
    """The nearest column of years about the same thing. A bare 'month' goes with the year beside it."""
    subject, how = _subject(table.names[part], unit), table.how
    if subject:
        fitting = [k for k in years if _subject(table.names[k], "year") == subject]
    else:
        named = labels.key(table.names[part]) in map(labels.key, (how.origin, how.development))
        fitting = [] if named else [k for k in years if abs(k - part) <= 2]
    return min(fitting, key=lambda k: (abs(k - part), k), default=None)


def _is_wanted(table: Table, year: int) -> bool:
    """Whoever names a column of years as the origins, and asks for nothing finer, wants years."""
    named = labels.key(table.how.origin) == labels.key(table.names[year])
    return not named or table.how.grain not in (None, "year")


def _joined(table: Table, year: int, parts: dict[str, int]) -> Table:
    columns, how, above = list(table.columns), table.how, ""
    columns[year] = []
    for cell, *others in zip(table.columns[year], *(table.columns[k] for k in parts.values()), strict=True):
        numbers, label = list(map(_number, others)), labels.text(cell)
        # A pivot table writes each year once.
        above = label or above
        if all(numbers):
            label = above + "".join(_PARTS[unit][1].format(n) for unit, n in zip(parts, numbers, strict=True))
        elif any(map(labels.is_only_total, others)):
            label = labels.text(others[0])
        columns[year].append(label)
    name = table.names[year]
    if labels.key(how.development) == labels.key(name) and not how.grain:
        how = replace(how, grain="year")
    for role in ("origin", "development"):
        if labels.key(getattr(how, role)) in (labels.key(table.names[k]) for k in parts.values()):
            how = replace(how, **{role: name})  # type: ignore[arg-type]
    said = note("read_columns_joined", columns=table.titles([year, *parts.values()]))
    return replace(table, how=how, columns=columns, findings=[*table.findings, said], plain=False)
