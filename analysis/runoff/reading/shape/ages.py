"""Axes from development labels that are plain numbers: lags, months, years or numbered periods."""

from math import gcd

import numpy as np

from runoff.arrays import Array, Index, Mask
from runoff.findings import InputError, note, warning
from runoff.months import GRAINS, end_of
from runoff.reading.layout.records import Records
from runoff.reading.layout.roles import Wide
from runoff.reading.shape.axes import Axes, origin_starts, period, spacing
from runoff.reading.values.label_runs import unit_of

_UNITS = {"months": 1, "quarters": 3, "years": 12}
_UNDATED = 12 * 4000  # Where origins without dates are put: after any real year, on a January.


def from_ages(records: Records, live: Mask) -> Axes:
    how, number = records.how, records.development.number
    ages, filled = np.unique(number[live]), live & (np.abs(records.amount) > 0)
    if records.origin.kind == "number":
        rank, lengths = _numbered_origins(records, live, ages)
        first, dated = _UNDATED, False
    else:
        start, months, dated = _dated_origins(records, live)
        first = int(start[live].min())
        rank, lengths = (start - first) // months, [months]
    if how.ages == "calendar" or (how.ages is None and _are_lags(ages) and _are_calendar(records, filled)):
        if records.origin.kind != "number":
            raise InputError("ages_not_calendar")
        months, passed = lengths[0], (number - records.origin.number[live].min() + 1).astype(np.intp)
        return Axes(first + rank * months, first + passed * months, months, months, False)
    readings = [(months, unit) for months in lengths for unit in _units(records, ages, months)]
    months, unit, doubtful = _lined_up(readings, rank[filled], number[filled])
    age = np.rint(number * unit).astype(np.intp)
    records.refuse(np.abs(number * unit - age) > 0.1, "development_unreadable", "development")
    gaps = np.diff(np.unique(age[live]))
    step = unit if _are_lags(ages) and not (ages % 1).any() else int(gaps.min()) if len(gaps) else months
    if step > months:
        raise InputError("ages_coarser_than_origins", step=step, origin_months=months)
    # Under an age of 0 months, zeros are the starting line. Amounts there are the first period's.
    if ages[0] == 0 and (_are_lags(ages) or (number[filled] == 0).any()):
        age += step
    if doubtful and 2 <= len(np.unique(rank[live])) < len(ages):
        records.findings.append(warning("ages_unclear", unit=period(unit)))
    else:
        youngest = {"label": f"{ages[0]:g}", "age": int(age[live].min())}
        records.findings.append(note("read_ages", unit=period(unit), **youngest))
    start = first + rank * months
    if not _are_lags(ages):
        step = gcd(spacing((start + age)[live & (age > 0)], months), months)
    return Axes(start, start + age, months, step, dated)


def _are_lags(ages: Array) -> bool:
    """Whether the numbers count periods, as 0, 1, 2 do, rather than months, as 12, 24, 36 do."""
    return bool(len(ages) > (np.ptp(ages) + 1) / 2 or ages[1] <= 2 if len(ages) > 1 else ages[0] < 3)


def _hinted(records: Records) -> int | None:
    """The months in the period that a header such as 'Dev quarter' names."""
    named = "" if isinstance(records.layout, Wide) else records.table.names[records.layout.development]
    unit = unit_of(f"{records.development.stem} {named}")
    return None if unit == 12 else unit


def _numbered_origins(records: Records, live: Mask, ages: Array) -> tuple[Index, list[int]]:
    """Each origin's place from 0, and the lengths that an origin may have, the likeliest first."""
    how, number = records.how, records.origin.number
    records.refuse(number % 1 > 0, "origin_unreadable", "origin")
    in_periods = _are_lags(ages) and how.ages in (None, "periods", "calendar")
    stated = how.origin_grain or (how.grain if in_periods else None)
    lengths = [GRAINS[stated]] if stated else [_hinted(records) or 12, 12, 6, 3, 1]
    return (number - number[live].min()).astype(np.intp), lengths


def _dated_origins(records: Records, live: Mask) -> tuple[Index, int, bool]:
    how, origin = records.how, records.origin
    fiscal = how.opening
    if fiscal is None and origin.kind in ("fy", "fiscal") and how.day:
        fiscal = end_of(how.day) % 12
    grain = how.origin_grain or (how.grain or "year" if origin.loose else None)
    return origin_starts(origin, live, grain, fiscal)


def _are_calendar(records: Records, filled: Mask) -> bool:
    """Numbered calendar periods start at the origin's own number, and never come before it."""
    own, other = records.origin.number[filled], records.development.number[filled]
    numbered = records.origin.kind == "number" and len(np.unique(own)) > 1
    return bool(numbered and (other >= own).all() and (other == own).sum() > 1)


def _units(records: Records, ages: Array, months: int) -> list[int]:
    """The months that an age of 1 may stand for, if an origin has `months`; the likeliest first."""
    if stated := records.how.ages:
        return [_UNITS.get(stated, months)]
    if (ages % 1).any():
        return [12]
    if not _are_lags(ages):
        return [1]
    return [unit for unit in (_hinted(records) or months, months, 6, 3, 1) if months % unit == 0]


def _lined_up(readings: list[tuple[int, int]], rank: Index, number: Array) -> tuple[int, int, bool]:
    """The origin length and unit of age that end most origins on one diagonal, and whether none does so."""
    newest = np.full(rank.max(initial=0) + 1, -np.inf)
    np.maximum.at(newest, rank, number)

    def reach(reading: tuple[int, int]) -> int:
        ends = np.arange(len(newest)) * reading[0] + np.rint(newest * reading[1])
        return int((ends == ends.max()).sum())

    best = max(readings, key=reach)
    return *best, len(set(readings)) > 1 and reach(best) < 2 <= len(np.unique(newest[np.isfinite(newest)]))
