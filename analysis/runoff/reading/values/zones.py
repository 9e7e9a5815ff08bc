"""Timestamps that name an instant. Their calendar date depends on the time zone."""

import re
from collections import Counter
from datetime import UTC, datetime, time, timedelta, tzinfo
from typing import Any

from runoff.findings import InputError

_ZONED = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d[\d:.]*(Z|[+-]\d\d(:?\d\d)?)")
BEHIND, AHEAD = 12, 14  # The hours by which any clock can differ from UTC.


def zone_named(name: str) -> tzinfo:
    from zoneinfo import ZoneInfo, available_timezones

    if name not in available_timezones():
        raise InputError("time_zone_unknown", value=name)
    return ZoneInfo(name)


def instant(cell: Any) -> datetime | None:
    """The cell as a time with an offset, if it is one."""
    if isinstance(cell, str) and _ZONED.fullmatch(cell):
        try:
            return datetime.fromisoformat(cell)
        except ValueError:
            return None
    return cell if isinstance(cell, datetime) and cell.tzinfo else None


def are_universal(cells: list[Any]) -> bool:
    """Whether times are in UTC, and so say nothing of the local date. Midnights alone are plain dates."""
    instants = list(filter(None, map(instant, cells)))
    return not any(at.utcoffset() for at in instants) and any(at.time() != time() for at in instants)


def near_month_starts(cells: list[Any], counts: list[int]) -> Counter[int]:
    """How many rows lie so near the start of each month that some zone puts them on its other side."""
    near: Counter[int] = Counter()
    for at, count in zip(map(instant, cells), counts, strict=True):
        if at and 1 < at.year < 9999:
            early, late = (at.astimezone(UTC) + timedelta(hours=h) for h in (-BEHIND, AHEAD))
            if early.month != late.month:
                near[12 * late.year + late.month - 1] += count
    return near
