"""Axes from development labels that are dates or calendar periods."""

import numpy as np

from runoff.arrays import Index, Mask
from runoff.findings import InputError, note, warning
from runoff.months import end_of
from runoff.reading.layout.records import Records
from runoff.reading.shape.axes import Axes, month_name, origin_starts, spacing, year_starts
from runoff.reading.values.period_labels import SPANS, YEARS


def from_dates(records: Records, live: Mask) -> Axes:
    how, origin, development = records.how, records.origin, records.development
    if origin.kind == "number":
        raise InputError("origins_undated")
    end = development.month + SPANS.get(development.kind, 1)
    bookings = development.loose and not how.cumulative
    fiscal = how.opening
    if fiscal is None and origin.kind in YEARS and development.kind not in YEARS:
        fiscal = _opening(records, end[live], origin.month[live], bookings)
    if fiscal is None and origin.kind in ("fy", "fiscal") and how.day:
        fiscal = end_of(how.day) % 12
    grain = how.origin_grain or ("year" if origin.loose and how.cumulative else None)
    start, months, dated = origin_starts(origin, live, grain, fiscal)
    if development.kind in YEARS:
        fiscal = int(start[live][0]) % 12 if months == 12 else fiscal or 0
        end = year_starts(development, fiscal) + 12
        if fiscal and origin.kind not in YEARS and (end <= start)[live].any():
            end += 12
        return Axes(start, end, months, 12, dated)
    if origin.kind in ("year", "fy") and fiscal and (end - start)[live].min() > 12:
        start = start + 12  # These fiscal years are named after the year in which they start.
    if bookings:
        return Axes(start, end, months, 1, dated)
    if development.loose and (odd := [d for d in development.dates if d.day < 25]):
        records.findings.append(warning("valuation_mid_month", dates=odd))
    if development.at_starts or development.kind == "month":
        end = _ends_of_periods(records, live, start[live], months)
    step = max(spacing(end[live], months), SPANS.get(development.kind, 1))
    if (youngest := int(end[live].min() - start[live].min())) % step and step == months:
        records.findings.append(note("read_off_cycle", age=youngest))
    return Axes(start, end, months, step, dated)


def _opening(records: Records, end: Index, january: Index, bookings: bool) -> int | None:
    """The month in which origin years open, as the valuations show it. None for calendar years."""
    development, calendar = records.development, records.origin.kind == "year"
    if development.at_starts:
        return None if calendar else int(end.min() - 1) % 12
    if bookings and not calendar:
        raise InputError("year_end_needed")
    step = spacing(end, 12)
    # Calendar years that are valued each March would have had a first valuation at 3 months.
    late = step == 12 and 12 < (end - january).min() < 24 and development.kind == "day"
    if bookings or (calendar and not late):
        return None
    fiscal = int(end.min() - step) % 12
    records.findings.append(note("read_year_end", end=month_name(fiscal)))
    return fiscal


def _ends_of_periods(records: Records, live: Mask, start: Index, months: int) -> Index:
    """A month or its first day may name a development period by its start, or by the day after its end."""
    development = records.development
    month = development.month[live]
    step = spacing(month, months)
    aligned = step > 1 and not np.any((month - start.min()) % step)
    early = (month <= start).any()
    if aligned and (development.kind == "month" or early):
        records.findings.append(note("read_period_starts"))
        return development.month + step
    if development.at_starts and not early and (aligned or records.how.cumulative):
        records.findings.append(note("read_day_after"))
        return development.month
    return development.month + 1
