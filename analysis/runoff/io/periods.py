"""Labels of time: years, fiscal years, halves, quarters, months, dates, and plain numbers.

A month is counted as ``12 * year + month - 1`` throughout the package's readers.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from runoff.findings import Finding, InputError, note, warning
from runoff.io import labels
from runoff.language import Phrase
from runoff.triangle import Array, Index, Mask, month_end

YEARS = ("year", "fy", "fiscal")  # 2021, FY2021 and 2020/21.
SPANS = {"half": 6, "quarter": 3}
_MONTH_NAMES = (
    "january ocak|february subat|march mart|april nisan|may mayis|june haziran|july temmuz"
    "|august agustos|september eylul|october ekim|november kasim|december aralik"
)
_MONTHS = {"sept": 9} | {
    form: k + 1
    for k, names in enumerate(_MONTH_NAMES.split("|"))
    for n in names.split()
    for form in (n, n[:3])
}
_NOISE = re.compile(
    r"^(?:[aucpdo]y|uwy?|x|year|(?:accident|underwriting|policy|origin|calendar) year"
    r"|as (?:at|of))[ _-]?(?=\d{4})"
    r"|(?:[t ]\d{1,2}:\d\d.*| yili|[ *†]+|(?<=\d) ?(?:& ?)?\+)$|^\+(?=\d\d?$)"
)
_Y, _YY = r"(?P<y>[12]\d{3})", r"(?P<y>[12]\d{3}|\d\d)"
_NAME, _GAP = rf"(?P<name>{'|'.join(_MONTHS)})\.?", r"[ ./_'-]*"
_PARTS = {"quarter": r"(?:q|qtr|quarter|c|ceyrek|t)", "half": r"(?:h|hy|s|half|yariyil)"}
_FORMS = [
    (kind, re.compile(form, re.ASCII))
    for kind, form in [
        ("day", rf"{_Y}[-/.](?P<m>\d\d?)[-/.](?P<d>\d\d?)"),
        ("either", rf"(?P<d>\d\d?)(?P<mark>[-/.])(?P<m>\d\d?)(?P=mark){_YY}"),
        ("day", rf"(?P<d>\d\d?)(?:st|nd|rd|th)?{_GAP}{_NAME},?{_GAP}{_YY}"),
        ("day", rf"{_NAME} (?P<d>\d\d?)(?:st|nd|rd|th)?,? {_Y}"),
        ("day", r"(?P<y>(?:19|2[01])\d\d)(?P<m>\d\d)(?P<d>\d\d)"),
        ("year", _Y),
        ("fiscal", rf"(?:fy ?)?{_Y} ?[-/–] ?(?P<next>[12]\d{{3}}|\d\d)"),
        ("year", r"['’](?P<y>\d\d)"),
        ("fiscal", r"(?:fy ?|(?=\d\d/))(?P<y>\d\d)[-/–](?P<next>\d\d)"),
        ("fy", rf"fy{_GAP}{_YY}"),
        ("month", rf"{_Y}(?:[-/_ ]|-?m)(?P<m>\d\d?)"),
        ("month", r"(?P<y>(?:19|2[01])\d\d)\.?(?P<m>\d\d)"),
        ("month", rf"(?P<m>\d\d?)[-/.]{_Y}"),
        ("month", rf"{_NAME}{_GAP}{_YY}"),
        ("month", rf"{_Y}{_GAP}{_NAME}"),
        ("quarter", r"(?P<y>(?:19|20)\d\d)\.?(?P<part>[1-4])"),
        *[
            (kind, form)
            for kind, word in _PARTS.items()
            # Q112 is the 112th quarter, not the first of 2012.
            for part in (rf"{word} ?(?P<part>[1-4])(?!\d\d$)", rf"(?P<part>[1-4])\.? ?{word}")
            for form in (rf"{_Y}{_GAP}{part}", rf"{part}{_GAP}{_YY}", rf"(?P<y>\d\d){part}")
        ],
    ]
]
_NUMBER = re.compile(r"([a-z_ .]*-?(?<=[a-z])[_ .-]*|)(\d{1,4}(?:[.,]\d+)?)(\.?[a-z_ ]*)", re.ASCII)
_WHOLE = re.compile(r"(1[,. ]9|2[,. ]0)\d\d([.,]0+)?|\d+[.,]0+|\d(\.\d+)?e\+?0?\d", re.ASCII)
_SERIALS = (25569, 73050)  # A spreadsheet's numbers for the days of 1970 to 2099.


class _Stamp(NamedTuple):
    kind: str
    year: int = 0
    month: int = 1
    day: int = 1
    number: float = 0.0
    stem: str = ""


@dataclass(frozen=True)
class Periods:
    """The different labels of one column, all of one `kind`; `ok` marks those that are."""

    kind: str
    ok: Mask
    month: Index  # The first month that the label names; January for any kind of year.
    day: Index  # The ordinal of a date.
    number: Array
    stem: str  # The words around a plain number.

    @cached_property
    def dates(self) -> list[date]:
        return [date.fromordinal(day) for day in np.unique(self.day[self.ok]).tolist()]

    @cached_property
    def at_starts(self) -> bool:
        return self.kind == "day" and all(date.fromordinal(d).day == 1 for d in self.day[self.ok].tolist())

    @cached_property
    def at_ends(self) -> bool:
        """True also of last working days, and of 28 February in a leap year."""
        days = map(date.fromordinal, self.day[self.ok].tolist())
        near = self.kind == "day" and all((month_end(d) - d).days <= 3 for d in days)
        return near and len({(d.year, d.month) for d in self.dates}) == len(self.dates)

    @property
    def loose(self) -> bool:
        """Whether these are the dates of single events, rather than names of periods."""
        return self.kind == "day" and not self.at_starts and not self.at_ends


def last_day(end: int) -> date:
    """The day before month `end` begins."""
    year, month = divmod(int(end) - 1, 12)
    return month_end(date(year, month + 1, 1))


def end_of(day: date) -> int:
    return 12 * day.year + day.month


def kind_of(value: Any) -> str:
    """What one label is by itself; empty if it is none."""
    kind = _stamp(value).kind
    return "day" if kind == "either" else kind


def read_periods(
    columns: Sequence[Sequence[Any]], day_first: bool | None
) -> tuple[list[Periods], list[Finding]]:
    """Read columns of labels together, since one date can settle the order of day and month for all.

    >>> (origins,), _ = read_periods([["2020 Q4", "Q1-21", "Total"]], None)
    >>> origins.kind, origins.ok.tolist(), [divmod(int(m), 12) for m in origins.month[:2]]
    ('quarter', [True, True, False], [(2020, 9), (2021, 0)])
    """
    stamps = [[_stamp(value) for value in column] for column in columns]
    either = [s for column in stamps for s in column if s.kind == "either"]
    findings = []
    if any(s.day != s.month for s in either):
        day_first = _day_comes_first(either) if day_first is None else day_first
        findings.append(note("read_day_first") if day_first else note("read_month_first"))
        # A spreadsheet of the other locale turns into dates just those that it can misread.
        typed = [v for column in columns for v in column if isinstance(v, date) and v.day != v.month]
        if typed and all(v.day <= 12 for v in typed) and all(max(s.day, s.month) > 12 for s in either):
            findings.append(warning("dates_half_converted", example=typed[0].isoformat()[:10]))
    return [_column([_ordered(s, day_first) for s in column]) for column in stamps], findings


def _stamp(value: Any) -> _Stamp:
    label = labels.lower(labels.shown(value))
    label = _NOISE.sub("", label)
    if _WHOLE.fullmatch(label):
        label = f"{float(label):.10g}" if "e" in label else _whole(label)
    if re.fullmatch(r"\d{5}([.,]\d+)?", label, re.ASCII) and _SERIALS[0] <= int(label[:5]) <= _SERIALS[1]:
        day = date(1899, 12, 30) + timedelta(int(label[:5]))
        return _Stamp("day", day.year, day.month, day.day)
    for kind, form in _FORMS:
        if found := form.fullmatch(label):
            parts = found.groupdict()
            year = _century(int(parts["y"]))
            if kind == "fiscal" and int(parts["next"]) not in (year + 1, (year + 1) % 100):
                continue
            month = _MONTHS[parts["name"]] if "name" in parts else int(parts.get("m", 1))
            if kind in SPANS:
                month = (int(parts["part"]) - 1) * SPANS[kind] + 1
            stem = parts.get("mark") or parts.get("next", "")
            return _Stamp(kind, year, month, int(parts.get("d", 1)), stem=stem)
    if (found := _NUMBER.fullmatch(label)) and not labels.is_summary(label):
        number = float(found[2].replace(",", "."))
        return _Stamp("number", number=number, stem=stem_of(label))
    return _Stamp("")


def stem_of(label: str) -> str:
    """The words around a number: the same for '1st year' and '2nd year', or '1 month' and '2 months'."""
    return labels.words(re.sub(r"\d+(?:(?:st|nd|rd|th)\b)?", " ", labels.lower(label))).removesuffix("s")


def full_years(values: list[Any]) -> list[Any]:
    """Consecutive years of two digits, in full. Numbers from 0 or 1 may only count, and stay as they are.

    >>> full_years([98, "99", "00", "Total"]), full_years([9, 10, 11])
    ([1998, 1999, 2000, 'Total'], [9, 10, 11])
    """
    texts = list(map(labels.text, values))
    years = {t: _century(int(t)) for t in texts if re.fullmatch(r"[0-9][0-9]?", t)}
    run = sorted(set(years.values()))
    if not 1 < len(run) < 60 or run[-1] - run[0] >= len(run) or 2000 <= run[0] < 2010:
        return values
    return [years.get(t, value) for t, value in zip(texts, values, strict=True)]


def _century(year: int) -> int:
    return year if year > 99 else year + (2000 if year < 70 else 1900)


def _whole(label: str) -> str:
    """2020 from 2020.0 or 2,020."""
    return label[0] + label[2:5] if re.match(r"(1[,. ]9|2[,. ]0)\d\d", label) else re.split("[.,]", label)[0]


def _day_comes_first(stamps: list[_Stamp]) -> bool:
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


def _ordered(s: _Stamp, day_first: bool | None) -> _Stamp:
    if s.kind != "either":
        return s
    return _Stamp("day", s.year, *((s.month, s.day) if day_first else (s.day, s.month)))


def _column(stamps: list[_Stamp]) -> Periods:
    """Give a column the kind that most of its labels have."""
    kinds = Counter(s.kind for s in stamps if s.kind)
    # Alone, 2010-11 is a fiscal year or a November: its neighbours say which.
    novembers = [s.kind == "fiscal" and 1 <= int(s.stem) <= 12 for s in stamps]
    if kinds["month"] and sum(novembers) == kinds["fiscal"]:
        pairs = zip(stamps, novembers, strict=True)
        stamps = [_Stamp("month", s.year, int(s.stem)) if n else s for s, n in pairs]
    # A long run of plain numbers passes 1000, where years begin.
    if kinds["year"] and any(s.kind == "number" and s.number > 987 for s in stamps) and kinds["number"] > 50:
        stamps = [_Stamp("number", number=s.year) if s.kind == "year" else s for s in stamps]
    stamps = _numbered_parts(stamps)
    forms = Counter((s.kind, s.stem * (s.kind == "number")) for s in stamps if s.kind)
    kind, stem = max(forms, key=lambda k: (forms[k], k[0] != "number"), default=("", ""))
    days = [_ordinal(s) if s.kind == kind and (kind != "number" or s.stem == stem) else 0 for s in stamps]
    day = np.array(days, dtype=np.intp)
    month = np.array([12 * s.year + s.month - 1 for s in stamps], dtype=np.intp)
    return Periods(kind, day > 0, month, day, np.array([s.number for s in stamps]), stem)


def _numbered_parts(stamps: list[_Stamp]) -> list[_Stamp]:
    """Years whose 'months' only ever run from 1 to 4 are numbering their quarters; to 2, their halves."""
    months = [s for s in stamps if s.kind == "month"]
    seen, years = {s.month for s in months}, len({s.year for s in months})
    kind = "quarter" if seen == {1, 2, 3, 4} and years > 1 else "half" if seen == {1, 2} and years > 2 else ""
    if not kind:
        return stamps
    return [_Stamp(kind, s.year, (s.month - 1) * SPANS[kind] + 1) if s.kind == "month" else s for s in stamps]


def _ordinal(s: _Stamp) -> int:
    """0 for a day that does not exist."""
    try:
        return 1 if s.kind == "number" else date(s.year, s.month, s.day).toordinal()
    except ValueError:
        return 0
