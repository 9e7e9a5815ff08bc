"""From labels to months: when each origin starts, and when each amount was valued.

An `end` is the month after the valuation, so that an age is ``end - start``.
"""

import re
from dataclasses import dataclass
from datetime import date
from math import gcd

import numpy as np

from runoff.findings import Finding, InputError, note, warning
from runoff.io.options import Reading
from runoff.io.periods import SPANS, YEARS, Periods, end_of
from runoff.io.records import Records
from runoff.language import Phrase
from runoff.triangle import GRAINS, Array, Index, Mask

_UNITS = {"months": 1, "quarters": 3, "years": 12}
_HINTS = {1: r"\b(m|mo|mth|month)s?\b|\bayi?\b", 3: r"\b(q|qtr|quarter)s?\b|ceyrek", 6: r"\bhalf\b"}
_UNDATED = 12 * 4000  # Where origins without dates are put: after any real year, on a January.


@dataclass
class Axes:
    """`starts` and `ends` hold a month for each label. If `relative`, `ends` are ages."""

    starts: Index
    ends: Index
    relative: bool
    origin_months: int
    step: int
    dated: bool
    findings: list[Finding]

    def locate(self, origin: Index, development: Index) -> tuple[Index, Index]:
        start = self.starts[origin]
        return start, self.ends[development] + start * self.relative


def period(months: int) -> Phrase:
    names = {length: name for name, length in GRAINS.items()}
    return Phrase(f"reading.{names.get(months, 'months')}", {"months": int(months)})


def read_axes(records: Records, how: Reading, live: Mask) -> Axes:
    """`live` marks the records whose labels can be trusted to show the periods."""
    origins, developments = records.origins, records.developments
    origin, development, amount = records.origin[live], records.development[live], records.amount[live]
    if origins.loose and how.cumulative and len({d.year for d in origins.dates}) < len(origins.dates):
        raise InputError("transactions_not_cumulative")
    named_by_end = origins.kind in ("year", "fy") and how.year_end_month not in (None, 12)
    findings = [note("read_year_names")] if named_by_end and developments.kind in ("number", *YEARS) else []
    if developments.kind == "number":
        axes = _from_ages(records, how, origin, development, amount)
        axes.findings += findings
        return axes
    if origins.kind == "number":
        raise InputError("origins_undated")
    fiscal = None if how.year_end_month is None else how.year_end_month % 12
    ends = developments.month + SPANS.get(developments.kind, 1)
    seen = np.unique(ends[development])
    regular = developments.kind not in YEARS and not (developments.loose and not how.cumulative)
    if fiscal is None and origins.kind in YEARS and regular and not developments.at_starts:
        step = _spacing(seen, 12)
        first_age = int((ends[development] - origins.month[origin]).min())
        # Calendar years that are valued each March would have had a first valuation at 3 months.
        if origins.kind != "year" or (step == 12 and 12 < first_age < 24 and developments.kind == "day"):
            fiscal = int(seen[0] - step) % 12
            findings.append(note("read_year_end", end=month_name(fiscal)))
    if fiscal is None and origins.kind in ("fy", "fiscal") and developments.kind not in YEARS:
        if not developments.at_starts:
            raise InputError("year_end_needed")
        fiscal = int(seen[0] - 1) % 12
    starts, months, dated = origin_starts(origins, origin, how, fiscal)
    if developments.kind in YEARS:
        fiscal = int(starts[origin[0]]) % 12 if months == 12 else fiscal or 0
        ends = _year_starts(developments, fiscal) + 12
        if fiscal and origins.kind not in YEARS and (ends[development] <= starts[origin]).any():
            ends += 12
        return Axes(starts, ends, False, months, 12, dated, findings)
    if origins.kind in ("year", "fy") and fiscal and (ends[development] - starts[origin]).min() > 12:
        starts = starts + 12  # These fiscal years are named after the year in which they start.
    if not regular:
        return Axes(starts, ends, False, months, 1, dated, findings)
    ends = _valuations(developments, ends, development, starts[origin], months, how, findings)
    step = max(_spacing(np.unique(ends[development]), months), SPANS.get(developments.kind, 1))
    if (youngest := int(ends[development].min() - starts[origin].min())) % step and step == months:
        findings.append(note("read_off_cycle", age=youngest))
    return Axes(starts, ends, False, months, step, dated, findings)


def month_name(end: int) -> Phrase:
    return Phrase(f"month.{(int(end) - 1) % 12 + 1}")


def _valuations(
    labels: Periods,
    ends: Index,
    codes: Index,
    start: Index,
    months: int,
    how: Reading,
    findings: list[Finding],
) -> Index:
    """Dates and months may name a development period by its start, or by the day after its end."""
    if labels.loose:
        odd = [d for d in labels.dates if d.day < 25]
        findings += [warning("valuation_mid_month", dates=odd)] if odd else []
    if not (labels.at_starts or labels.kind == "month"):
        return ends
    month = labels.month[codes]
    step = _spacing(np.unique(month), months)
    aligned = step > 1 and not ((month - start.min()) % step).any()
    if aligned and (labels.kind == "month" or (month <= start).any()):
        findings.append(note("read_period_starts"))
        return labels.month + step
    if labels.at_starts and not (month <= start).any() and (aligned or how.cumulative):
        findings.append(note("read_day_after"))
        return labels.month
    return ends


def _spacing(ends: Index, origin_months: int) -> int:
    """The months between valuations. The last is left out, as it may close a part period."""
    gaps = np.diff(ends).tolist()
    if not gaps or (len(gaps) == 1 and gaps[0] < origin_months and ends[0] % origin_months == 0):
        return origin_months
    step = gcd(12, *(gaps[:-1] or gaps))
    return gcd(step, origin_months) if len(gaps) == 1 and step < 12 else step


def _year_starts(years: Periods, fiscal: int) -> Index:
    """A fiscal year with one number is named after the year in which it ends."""
    return years.month + fiscal - (12 if fiscal and years.kind != "fiscal" else 0)


def origin_starts(
    origins: Periods, codes: Index, how: Reading, fiscal: int | None
) -> tuple[Index, int, bool]:
    stated = GRAINS[how.origin_grain] if how.origin_grain else None
    own = 12 if origins.kind in YEARS else SPANS.get(origins.kind)
    if own and stated and own != stated:
        raise InputError("origin_grain_differs", stated=period(stated), found=period(own))
    if origins.kind in YEARS:
        return _year_starts(origins, fiscal or 0), 12, origins.kind == "year" or fiscal is not None
    if own:
        return origins.month, own, True
    month = origins.month
    if origins.loose:
        months = stated or (12 if how.cumulative else 1)
        return month - (month - (fiscal or 0)) % months, months, True
    seen = np.unique(month[codes])
    months = gcd(12, *np.diff(seen).tolist())
    months = 1 if months in (2, 4) else months
    if stated and months % stated:
        return month - (month - (fiscal or 0)) % stated, stated, True
    months = stated or months
    # December alone, or March, June, September and December, name periods by their ends.
    closing = not origins.at_starts and (origins.kind == "day" or (seen[0] + 1 - (fiscal or 0)) % months == 0)
    return month + 1 - months if closing else month, months, True


def _from_ages(records: Records, how: Reading, origin: Index, development: Index, amount: Array) -> Axes:
    origins, number = records.origins, records.developments.number
    fiscal = None if how.year_end_month is None else how.year_end_month % 12
    if fiscal is None and origins.kind in ("fy", "fiscal") and isinstance(how.valuation, date):
        fiscal = end_of(how.valuation) % 12
    ages = np.unique(number[development])
    words = f"{records.developments.stem} {records.hint}"
    hinted = next((unit for unit, pattern in _HINTS.items() if re.search(pattern, words)), None)
    lags = len(ages) > (np.ptp(ages) + 1) / 2 if len(ages) > 1 else ages[0] < 3
    lags = lags or (len(ages) > 1 and ages[1] <= 2)
    if origins.kind == "number":
        if (origins.number[origin] % 1).any():
            records.refuse(origins.number[records.origin] % 1 > 0, "origin_unreadable", "origin")
        rank = (origins.number - origins.number[origin].min()).astype(np.intp)
        stated = how.origin_grain or (
            how.grain if lags and how.ages in (None, "periods", "calendar") else None
        )
        lengths = [GRAINS[stated]] if stated else [hinted or 12, 12, 6, 3, 1]
        dated = False
    else:
        starts, months, dated = origin_starts(origins, origin, how, fiscal)
        if origins.loose and not how.origin_grain:
            months = GRAINS[how.grain or "year"]
            starts = starts - (starts - (fiscal or 0)) % months
        rank, lengths = (starts - starts[origin].min()) // months, [months]
    filled = np.abs(amount) > 0
    newest = np.full(len(rank), -np.inf)
    np.maximum.at(newest, origin[filled], number[development[filled]])
    own, other = origins.number[origin[filled]], number[development[filled]]
    # Numbered calendar periods never come before the origin's own number.
    calendar = origins.kind == "number" and lags and len(set(own)) > 1 and (other >= own).all()
    if how.ages == "calendar" or (how.ages is None and calendar and (other == own).sum() > 1):
        if origins.kind != "number":
            raise InputError("ages_not_calendar")
        ends = (number - origins.number[origin].min() + 1).astype(np.intp) * lengths[0] + _UNDATED
        return Axes(rank * lengths[0] + _UNDATED, ends, False, lengths[0], lengths[0], False, [])

    def units(months: int) -> list[int]:
        if how.ages or (ages % 1).any() or not lags:
            return [
                months if how.ages == "periods" else _UNITS.get(how.ages or "", 12 if (ages % 1).any() else 1)
            ]
        return [unit for unit in (hinted or months, months, 6, 3, 1) if months % unit == 0]

    def reach(reading: tuple[int, int]) -> int:
        """How many origins end on one diagonal: the true reading lines them up."""
        ends = rank * reading[0] + newest * reading[1]
        return len(set(rank[np.isclose(ends, ends.max())].tolist()))

    readings = [(months, unit) for months in lengths for unit in units(months)]
    months, unit = max(readings, key=reach)
    if origins.kind == "number":
        starts = rank * months + _UNDATED
    in_months = np.rint(number * unit).astype(np.intp)
    records.refuse(
        np.abs(number * unit - in_months)[records.development] > 0.1, "development_unreadable", "development"
    )
    gaps = np.diff(np.unique(in_months[development]))
    spacing = unit if lags and not (ages % 1).any() else int(gaps.min()) if len(gaps) else months
    if spacing > months:
        raise InputError("ages_coarser_than_origins", step=spacing, origin_months=months)
    # Under an age of 0 months, zeros are the starting line. Amounts there are the first period's.
    shift = spacing if ages[0] == 0 and (lags or filled[number[development] == 0].any()) else 0
    first = {"label": f"{ages[0]:g}", "age": int(in_months[development].min() + shift)}
    findings = [note("read_ages", unit=period(unit), **first)]
    ranks = len(np.unique(rank[origin]))
    unproven = len(set(readings)) > 1 and reach((months, unit)) < 2 <= ranks < len(ages)
    if unproven and len(np.unique(newest[np.isfinite(newest)])) > 1:
        findings = [warning("ages_unclear", unit=period(unit))]
    axes = Axes(starts, in_months + shift, True, months, spacing, dated, findings)
    start, end = axes.locate(origin, development)
    axes.step = spacing if lags else gcd(_spacing(np.unique(end[end > start]), months), months)
    return axes
