"""One label of time: a year, a fiscal year, a half, a quarter, a month, a date or a plain number."""

import re
from datetime import date, timedelta
from typing import Any, NamedTuple

from runoff.io import labels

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
_SPAN = re.compile(
    r"(?P<before>[a-z ]*)(?P<low>0|[1-9]\d{0,2}) ?(?:[-–_]|to) ?(?P<high>\d{1,4})(?P<after>[a-z ]*)"
)
_OFFSET = re.compile(r"([a-z ]*[a-z]) ?\+ ?(\d{1,3})")
_SERIALS = (25569, 73050)  # A spreadsheet's numbers for the days of 1970 to 2099.


class Stamp(NamedTuple):
    """`kind` is empty if the label is none, and "either" if its day and month could change places."""

    kind: str
    year: int = 0
    month: int = 1
    day: int = 1
    number: float = 0.0
    stem: str = ""  # The words around a number, the mark in a date, or a fiscal year's second year.


def kind_of(value: Any) -> str:
    """What one label is by itself; empty if it is none."""
    kind = stamp(value).kind
    return "day" if kind == "either" else kind


def stamp(value: Any) -> Stamp:
    label = labels.lower(labels.shown(value))
    label = _NOISE.sub("", label)
    if _WHOLE.fullmatch(label):
        label = f"{float(label):.10g}" if "e" in label else _whole(label)
    if re.fullmatch(r"\d{5}([.,]\d+)?", label, re.ASCII) and _SERIALS[0] <= int(label[:5]) <= _SERIALS[1]:
        day = date(1899, 12, 30) + timedelta(int(label[:5]))
        return Stamp("day", day.year, day.month, day.day)
    for kind, form in _FORMS:
        if found := form.fullmatch(label):
            parts = found.groupdict()
            year = century(int(parts["y"]))
            if kind == "fiscal" and int(parts["next"]) not in (year + 1, (year + 1) % 100):
                continue
            month = _MONTHS[parts["name"]] if "name" in parts else int(parts.get("m", 1))
            if kind in SPANS:
                month = (int(parts["part"]) - 1) * SPANS[kind] + 1
            stem = parts.get("mark") or parts.get("next", "")
            return Stamp(kind, year, month, int(parts.get("d", 1)), stem=stem)
    if (found := _NUMBER.fullmatch(label)) and not labels.is_summary(label):
        number = float(found[2].replace(",", "."))
        return Stamp("number", number=number, stem=stem_of(label))
    return Stamp("")


def stem_of(label: str) -> str:
    """The words around a number: the same for '1st year' and '2nd year', or '1 month' and '2 months'."""
    return labels.words(re.sub(r"\d+(?:(?:st|nd|rd|th)\b)?", " ", labels.lower(label))).removesuffix("s")


def is_span(value: Any) -> bool:
    return bool(_SPAN.fullmatch(labels.lower(labels.text(value))))


def plain_ages(values: list[Any]) -> list[Any]:
    """Ages that only their neighbours show to be ages, as plain numbers. Other labels stay as they are.

    >>> plain_ages(["AY", "0-12", "12-24", "24+"]), plain_ages(["N", "N+1"]), plain_ages(["12-24", "24-36"])
    (['AY', '12', '24', '36'], ['0', '1'], ['12-24', '24-36'])
    """
    texts = [labels.lower(labels.text(value)) for value in values]
    ages = _offsets(texts) or _ends_of_spans(texts)
    return [ages.get(t, value) for t, value in zip(texts, values, strict=True)]


def _offsets(texts: list[str]) -> dict[str, str]:
    found = [match for match in map(_OFFSET.fullmatch, texts) if match]
    if len({match[1] for match in found}) != 1 or not (
        found[0][1] in texts or any(m[2] == "0" for m in found)
    ):
        return {}
    return {found[0][1]: "0"} | {match[0]: match[2] for match in found}


def _ends_of_spans(texts: list[str]) -> dict[str, str]:
    """Of spans of one length that run from the start: 0-12, 12-24 or 0-12, 13-24 or 0-11, 12-23."""
    spans = sorted(filter(None, map(_SPAN.fullmatch, set(texts))), key=lambda span: int(span["low"]))
    if len(spans) < 2:
        return {}
    bounds = [(int(span["low"]), int(span["high"])) for span in spans]
    step, ends = bounds[1][1] - bounds[0][1], {}
    for k, (span, (low, high)) in enumerate(zip(spans, bounds, strict=True)):
        if (low - k * step, high - (k + 1) * step) not in ((0, 0), (1, 0), (0, -1)):
            return {}
        ends[span[0]] = span.expand(rf"\g<before>{(k + 1) * step}\g<after>")
    # The rest of the run-off, as in 120+, stands under the next age.
    beyond = spans[-1].expand(rf"\g<before>{(len(spans) + 1) * step}\g<after>")
    return ends | {t: beyond for t in texts if "+" in t and labels.has_digit(t)}


def century(year: int) -> int:
    return year if year > 99 else year + (2000 if year < 70 else 1900)


def _whole(label: str) -> str:
    """2020 from 2020.0 or 2,020."""
    return label[0] + label[2:5] if re.match(r"(1[,. ]9|2[,. ]0)\d\d", label) else re.split("[.,]", label)[0]
