"""A column of time labels, read as a whole: its labels settle each other's doubts."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np

from runoff.arrays import Array, Index, Mask
from runoff.findings import Finding, InputError, note, warning
from runoff.language import Phrase
from runoff.months import month_end
from runoff.reading.values import labels
from runoff.reading.values.label_runs import counted_back, plain_ages
from runoff.reading.values.period_labels import SPANS, Stamp, century, stamp


@dataclass(frozen=True)
class Periods:
    """The labels of one column. `ok` marks those of its `kind`, and the arrays hold only for them."""

    kind: str
    stem: str  # The words around a plain number.
    dates: list[date]  # Each different date of the whole column, in order.
    ok: Mask
    mistyped: Mask  # Not ok, yet more than a blank or a word.
    month: Index  # The first month that the label names; January for any kind of year.
    day: Index  # The ordinal of a date.
    number: Array
    names: tuple[str, ...] = ()  # Of the numbers from 1, where those stand for labels such as A or N-6.

    def __getitem__(self, rows: Index | Mask) -> "Periods":
        arrays = ("ok", "mistyped", "month", "day", "number")
        return replace(self, **{name: getattr(self, name)[rows] for name in arrays})

    @cached_property
    def at_starts(self) -> bool:
        return self.kind == "day" and all(d.day == 1 for d in self.dates)

    @cached_property
    def at_ends(self) -> bool:
        """True also of last working days, and of 28 February in a leap year."""
        near = self.kind == "day" and all((month_end(d) - d).days <= 3 for d in self.dates)
        return near and len({(d.year, d.month) for d in self.dates}) == len(self.dates)

    @property
    def close(self) -> bool:
        """Whether these lie as near each other as origins do. Amounts that could be years seldom do."""
        months = self.month[self.ok]
        return self.kind != "number" and len(months) > 1 and bool(np.ptp(months) <= 36 * (len(months) - 1))

    @property
    def loose(self) -> bool:
        """Whether these are the dates of single events, rather than names of periods."""
        return self.kind == "day" and not self.at_starts and not self.at_ends


def periods_of(column: Sequence[Any], day_first: bool | None = None) -> Periods:
    return read_periods([column], day_first)[0][0]


def read_periods(
    columns: Sequence[Sequence[Any]], day_first: bool | None
) -> tuple[list[Periods], list[Finding]]:
    """Read columns of labels together, since one date can settle the order of day and month for all.

    >>> (origins,), _ = read_periods([["2020 Q4", "Q1-21", "Total"]], None)
    >>> origins.kind, origins.ok.tolist(), [divmod(int(m), 12) for m in origins.month[:2]]
    ('quarter', [True, True, False], [(2020, 9), (2021, 0)])
    """
    stamps = [[stamp(value) for value in column] for column in columns]
    either = [s for column in stamps for s in column if s.kind == "either"]
    findings = []
    if any(s.day != s.month for s in either):
        day_first = _day_comes_first(either) if day_first is None else day_first
        findings.append(note("read_day_first") if day_first else note("read_month_first"))
        # A spreadsheet of the other locale turns into dates just those that it can misread.
        typed = [v for column in columns for v in column if isinstance(v, date) and v.day != v.month]
        if typed and all(v.day <= 12 for v in typed) and all(max(s.day, s.month) > 12 for s in either):
            findings.append(warning("dates_half_converted", example=typed[0].isoformat()[:10]))
    ordered = ([_ordered(s, day_first) for s in column] for column in stamps)
    return list(map(_column, ordered, columns)), findings


def read_both(
    origins: list[Any], later: list[Any], day_first: bool | None
) -> tuple[Periods, Periods, list[Finding]]:
    """Origin and development labels. Those of two digits are calendar years if they are the origins' own."""
    (down, across), findings = read_periods([origins, plain_ages(later)], day_first)
    if down.kind in ("", "number"):
        # The table may be turned, so either side can hold either.
        down, across = _counted_back(origins) or down, _counted_back(later) or across
        if not down.names and not down.ok.all():
            as_ages = periods_of(plain_ages(origins), day_first=True)
            down = as_ages if as_ages.ok.sum() > down.ok.sum() else down
    if down.kind == "year" and across.kind == "number":
        years = periods_of(full_years(later))
        if years.kind == "year" and set(down.month[down.ok].tolist()) <= set(years.month.tolist()):
            across = years
    return down, across, findings


def _counted_back(column: list[Any]) -> Periods | None:
    numbers, names = counted_back(column)
    return replace(periods_of(numbers, day_first=True), names=tuple(names)) if names else None


def full_years(values: list[Any]) -> list[Any]:
    """Consecutive years of two digits, in full. Numbers from 0 or 1 may only count, and stay as they are.

    >>> full_years([98, "99", "00", "Total"]), full_years([9, 10, 11])
    ([1998, 1999, 2000, 'Total'], [9, 10, 11])
    """
    texts = list(map(labels.text, values))
    years = {t: century(int(t)) for t in texts if re.fullmatch(r"[0-9][0-9]?", t)}
    run = sorted(set(years.values()))
    if not 1 < len(run) < 60 or run[-1] - run[0] >= len(run) or 2000 <= run[0] < 2010:
        return values
    return [years.get(t, value) for t, value in zip(texts, values, strict=True)]


def _day_comes_first(stamps: list[Stamp]) -> bool:
    first, second = sum(s.day > 12 for s in stamps), sum(s.month > 12 for s in stamps)
    if first or second:
        return first >= second
    if all(s.stem == "." for s in stamps) or all(s.day == 1 for s in stamps):
        return True
    if all(s.month == 1 for s in stamps):
        return False
    s = next(s for s in stamps if s.day != s.month)
    example = s.stem.join((f"{s.day:02}", f"{s.month:02}", str(s.year)))
    months = {name: Phrase(f"month.{max(k, 1)}") for name, k in (("one", s.month), ("other", s.day))}
    raise InputError("dates_ambiguous", example=example, **months)


def _ordered(s: Stamp, day_first: bool | None) -> Stamp:
    if s.kind != "either":
        return s
    return Stamp("day", s.year, *((s.month, s.day) if day_first else (s.day, s.month)))


def _column(stamps: list[Stamp], cells: Sequence[Any]) -> Periods:
    """Give a column the kind that most of its labels have."""
    kinds = Counter(s.kind for s in stamps if s.kind)
    # Alone, 2010-11 is a fiscal year or a November: its neighbours say which.
    novembers = [s.kind == "fiscal" and 1 <= int(s.stem) <= 12 for s in stamps]
    if kinds["month"] and sum(novembers) == kinds["fiscal"]:
        pairs = zip(stamps, novembers, strict=True)
        stamps = [Stamp("month", s.year, int(s.stem)) if n else s for s, n in pairs]
    # A long run of plain numbers passes 1000, where years begin.
    if kinds["year"] and any(s.kind == "number" and s.number > 987 for s in stamps) and kinds["number"] > 50:
        stamps = [Stamp("number", number=s.year) if s.kind == "year" else s for s in stamps]
    stamps = _numbered_parts(stamps)
    forms = Counter((s.kind, s.stem * (s.kind == "number")) for s in stamps if s.kind)
    kind, stem = max(forms, key=lambda k: (forms[k], k[0] != "number"), default=("", ""))
    days = [_ordinal(s) if s.kind == kind and (kind != "number" or s.stem == stem) else 0 for s in stamps]
    day = np.array(days, dtype=np.intp)
    month = np.array([12 * s.year + s.month - 1 for s in stamps], dtype=np.intp)
    dates = list(map(date.fromordinal, sorted(set(days) - {0}))) if kind == "day" else []
    mistyped = np.array([not d and labels.has_digit(c) for d, c in zip(days, cells, strict=True)], bool)
    return Periods(kind, stem, dates, day > 0, mistyped, month, day, np.array([s.number for s in stamps]))


def _numbered_parts(stamps: list[Stamp]) -> list[Stamp]:
    """Years whose 'months' only ever run from 1 to 4 are numbering their quarters; to 2, their halves."""
    months = [s for s in stamps if s.kind == "month"]
    seen, years = {s.month for s in months}, len({s.year for s in months})
    kind = "quarter" if seen == {1, 2, 3, 4} and years > 1 else "half" if seen == {1, 2} and years > 2 else ""
    if not kind:
        return stamps
    return [Stamp(kind, s.year, (s.month - 1) * SPANS[kind] + 1) if s.kind == "month" else s for s in stamps]


def _ordinal(s: Stamp) -> int:
    """0 for a day that does not exist."""
    try:
        return 1 if s.kind == "number" else date(s.year, s.month, s.day).toordinal()
    except ValueError:
        return 0
