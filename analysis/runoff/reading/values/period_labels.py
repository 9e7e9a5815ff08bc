"""One label of time: a year, a fiscal year, a half, a quarter, a month, a date or a plain number."""

import re
from datetime import date, timedelta
from functools import cache, lru_cache
from typing import Any, NamedTuple

from runoff.reading.values import labels, vocabulary

YEARS = ("year", "fy", "fiscal")  # 2021, FY2021 and 2020/21.
SPANS = {"half": 6, "quarter": 3}
MONTHS = vocabulary.numbered("months")
_NOISE = re.compile(
    r"^(?:[aucpdo]y|uwy?|x|year|(?:accident|underwriting|policy|origin|calendar) year"
    r"|as (?:at|of))[ _-]?(?=\d{4})"
    r"|(?:[t ]\d{1,2}:\d\d.*| yili|[ *†]+|(?<=\d) ?(?:& ?)?\+)$|^\+(?=\d\d?$)"
    r"|^\d\d?\. +(?=\d{4}\W*$)| ?\.{2,}$"  # A form's line number, and its dotted line.
)
_Y, _YY = r"(?P<y>[12]\d{3})", r"(?P<y>[12]\d{3}|\d\d)"
_NAME, _GAP = rf"(?P<name>{'|'.join(MONTHS)})\.?", r"[ ./_'-]*"
_PARTS = {"quarter": r"(?:q|qtr|quarter|quartal|c|ceyrek|t)", "half": r"(?:h|hy|s|half|yariyil)"}
# Each is compiled when it is first tried, and most files need few.
_FORMS = [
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
_NUMBER = re.compile(r"([a-z_ .]*-?(?<=[a-z])[_ .-]*|)(\d{1,4}(?:[.,]\d+)?)(\.?[a-z_ ]*\.?)", re.ASCII)
_WHOLE = re.compile(r"(1[,. ]9|2[,. ]0)\d\d([.,]0+)?|\d+[.,]0+|\d(\.\d+)?e\+?0?\d", re.ASCII)
_SERIALS = (25569, 73050)  # A spreadsheet's numbers for the days of 1970 to 2099.


class Stamp(NamedTuple):
    """`kind` is empty if the label is none, and "either" if its day and month could change places."""

    kind: str
    year: int = 0
    month: int = 1
    day: int = 1
    number: float = 0.0
    stem: str = ""  # The words around a number, the mark in a date, or a fiscal year's second year.


@cache
def _compiled(form: str) -> re.Pattern[str]:
    return re.compile(form, re.ASCII)


def kind_of(value: Any) -> str:
    """What one label is by itself; empty if it is none."""
    kind = stamp(value).kind
    return "day" if kind == "either" else kind


def is_calendar(value: Any) -> bool:
    """An amount such as 2500 could be a year, but is none in practice."""
    kind = kind_of(value)
    far = kind == "year" and re.match(r"1[0-8]\d\d|2[1-9]\d\d", labels.text(value))
    return kind not in ("", "number") and not far


def stamp(value: Any) -> Stamp:
    return _stamp(labels.shown(value))


@lru_cache(maxsize=4096)
def _stamp(written: str) -> Stamp:
    if written.isascii() and written.isdecimal() and len(written) <= 4:
        is_year = len(written) == 4 and written[0] in "12"
        return Stamp("year", int(written)) if is_year else Stamp("number", number=float(written))
    if not labels.has_digit(written):
        return Stamp("")
    label = _NOISE.sub("", labels.lower(written))
    if _WHOLE.fullmatch(label):
        label = f"{float(label):.10g}" if "e" in label else _whole(label)
    if re.fullmatch(r"\d{5}([.,]\d+)?", label, re.ASCII) and _SERIALS[0] <= int(label[:5]) <= _SERIALS[1]:
        day = date(1899, 12, 30) + timedelta(int(label[:5]))
        return Stamp("day", day.year, day.month, day.day)
    for kind, form in _FORMS:
        if found := _compiled(form).fullmatch(label):
            parts = found.groupdict()
            year = century(int(parts["y"]))
            if kind == "fiscal" and int(parts["next"]) not in (year + 1, (year + 1) % 100):
                continue
            month = MONTHS[parts["name"]] if "name" in parts else int(parts.get("m", 1))
            if kind in SPANS:
                month = (int(parts["part"]) - 1) * SPANS[kind] + 1
            stem = parts.get("mark") or parts.get("next", "")
            return Stamp(kind, year, month, int(parts.get("d", 1)), stem=stem)
    if (found := _NUMBER.fullmatch(label)) and not (label.strip("0123456789.,") and labels.is_summary(label)):
        number = float(found[2].replace(",", "."))
        return Stamp("number", number=number, stem=stem_of(label))
    return Stamp("")


def stem_of(label: str) -> str:
    """The words around a number: the same for '1st year' and '2nd year', or '1 month' and '2 months'."""
    return labels.words(re.sub(r"\d+(?:(?:st|nd|rd|th)\b)?", " ", labels.lower(label))).removesuffix("s")


def from_1904(value: Any) -> Any:
    """A serial number of a workbook that counts days from 1904, as the date that it is."""
    written = labels.text(value)
    if re.fullmatch(r"\d{5}(\.\d+)?", written, re.ASCII) and _SERIALS[0] <= int(written[:5]) <= _SERIALS[1]:
        return date(1904, 1, 1) + timedelta(int(written[:5]))
    return value


def century(year: int) -> int:
    return year if year > 99 else year + (2000 if year < 70 else 1900)


def _whole(label: str) -> str:
    """2020 from 2020.0 or 2,020."""
    return label[0] + label[2:5] if re.match(r"(1[,. ]9|2[,. ]0)\d\d", label) else re.split("[.,]", label)[0]
