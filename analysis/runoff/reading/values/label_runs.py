"""Labels that only their neighbours explain, rewritten as plain ones: 0-12, N+1, 'One year later', N-6."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from runoff.reading.values import labels, vocabulary
from runoff.reading.values.period_labels import stamp

_SPAN = re.compile(
    r"(?P<before>[a-z ]*)(?P<low>0|[1-9]\d{0,2}) ?(?:[-–_]|to) ?(?P<high>\d{1,4})(?P<after>[a-z .]*)"
)
_OFFSET = re.compile(r"([a-z ]*[a-z]) ?\+ ?(\d{1,3})")
_BACK = re.compile(r"([a-z ]*?) ?[-–−] ?(\d{1,3})")
_NUMBER_WORDS = vocabulary.numbered("cardinals", "ordinals")
UNITS = {"half": 6, "quarter": 3, "month": 1, "year": 12}  # A 'half year' is no year, so the year is last.


def unit_of(text: Any) -> int | None:
    """The months in the length of time that a header names, as 'Dev quarter' or '12m' does."""
    spaced = re.sub(r"\d+", " ", labels.text(text))
    return next((months for unit, months in UNITS.items() if labels.says(spaced, unit)), None)


def is_span(value: Any) -> bool:
    return bool(_SPAN.fullmatch(labels.lower(labels.text(value))))


def plain_ages(values: Sequence[Any]) -> list[Any]:
    """Ages in one plain form. Other labels stay as they are.

    >>> plain_ages(["AY", "0-12", "12-24", "24+"]), plain_ages(["N", "N+1"]), plain_ages(["12-24", "24-36"])
    (['AY', '12', '24', '36'], ['0', '1'], ['12-24', '24-36'])
    >>> plain_ages(["At end of year", "One year later"]), plain_ages(["First", "2", "3 yrs."])
    (['12 months', '24 months'], ['1 years', '2 years', '3 years'])
    """
    texts = [labels.lower(labels.text(value)) for value in values]
    # Most columns hold only numbers or dates, of which there may be thousands.
    worded = [text for text in texts if not text.replace("-", "").isdecimal() or is_span(text)]
    if not worded:
        return list(values)
    ages = _offsets(texts) or _ends_of_spans(texts) or _times_later(texts) or _in_one_form(texts)
    return [ages.get(text, value) for text, value in zip(texts, values, strict=True)]


def _offsets(texts: list[str]) -> dict[str, str]:
    found = [match for match in map(_OFFSET.fullmatch, texts) if match]
    if len({match[1] for match in found}) != 1:
        return {}
    if found[0][1] not in texts and all(match[2] != "0" for match in found):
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


def _number_in(text: str) -> tuple[int, str] | None:
    """The only whole number of a label, in digits or in words, and the other words."""
    if re.search(r"\d[.,]\d", text):
        return None
    parts = re.findall(r"\d+|[^\W\d_]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    # The Turkish for ten is an English word too, as in 'two years on'.
    at = [k for k, part in enumerate(parts) if part.isdecimal() or part in _NUMBER_WORDS]
    at = [k for k in at if parts[k] != "on" or k == 0]
    if len(at) != 1 or (len(parts[at[0]]) > 3 and parts[at[0]].isdecimal()):
        return None
    number = parts.pop(at[0])
    return _NUMBER_WORDS.get(number) or int(number), " ".join(parts)


def _times_later(texts: list[str]) -> dict[str, str]:
    """An annual report's ages, which count from the end of the origin period."""
    months = {}
    for text in texts:
        found = _number_in(text) if " " in text and labels.says(text, "later") else None
        if found and unit_of(found[1]):
            months[text] = found[0] * (unit_of(found[1]) or 0)
    if not any(months.values()):
        return {}
    step = min(filter(None, months.values()))
    # The start stands beside the first of the others.
    starts = [text for text in texts if text not in months and labels.says(text, "start")]
    starts = [text for text in starts if not labels.is_summary(text)]
    if 0 not in months.values():
        if not starts:
            return {}  # Then 'After 12 months' is an age of 12 months.
        first = texts.index(min(months, key=lambda text: months[text]))
        months[min(starts, key=lambda text: abs(texts.index(text) - first))] = 0
    return {text: f"{passed + step} months" for text, passed in months.items()}


def _in_one_form(texts: list[str]) -> dict[str, str]:
    """Ages in words, or in several spellings, if they are evenly spaced."""
    found = {}
    for text in dict.fromkeys(texts):
        signed = re.search(r"^-|\+ ?\d", text)
        numbered = _number_in(text) if stamp(text).kind in ("", "number") and not signed else None
        if numbered and all(map(_goes_with_an_age, numbered[1].split())):
            found[text] = numbered
    stamps = [stamp(text) for text in found]
    if len(found) < 2 or (all(s.kind for s in stamps) and len({s.stem for s in stamps}) == 1):
        return {}
    units = {text: unit_of(words) for text, (_, words) in found.items()}
    named = set(units.values()) - {None}
    if len(named) > 1 and None in units.values():
        return {}
    # As in 6 months, 1 year, 18 months.
    numbers = {
        text: number * (units[text] or 1 if len(named) > 1 else 1) for text, (number, _) in found.items()
    }
    steps = {after - before for before, after in pairwise(sorted(numbers.values()))}
    if len(steps) > 1 or steps == {0}:
        return {}
    unit = " months" if len(named) > 1 else "".join(f" {name}s" for name in UNITS if UNITS[name] in named)
    return {text: f"{number}{unit}" for text, number in numbers.items()}


def _goes_with_an_age(word: str) -> bool:
    return bool(unit_of(word)) or labels.says(word, "development") or labels.says(word, "when")


def counted_back(values: Sequence[Any]) -> tuple[list[Any], list[str]]:
    """Origins such as N-2, N-1, N as the numbers 1, 2, 3, and their names. No names if they are not such.

    >>> counted_back(["N", "N-1", "N - 2", "Total"])
    ([3, 2, 1, 'Total'], ['N-2', 'N-1', 'N'])
    """
    texts = [labels.lower(labels.text(value)) for value in values]
    found = [match for match in map(_BACK.fullmatch, texts) if match]
    if len({match[1] for match in found}) != 1:
        return list(values), []
    stem = found[0][1]
    back = {match[0]: int(match[2]) for match in found}
    # Origin-1, Origin-2 count forwards.
    if stem and stem not in texts and 0 not in back.values() and not labels.is_just(stem, "present"):
        return list(values), []
    if not stem and any(text.isdecimal() and int(text) for text in texts):
        return list(values), []
    back[stem or "0"] = 0
    oldest, name = max(back.values()), stem.upper() if len(stem) < 3 else stem.capitalize()
    numbers = [oldest + 1 - back[t] if t in back else value for t, value in zip(texts, values, strict=True)]
    return numbers, [f"{name}-{k}" if k else name or "0" for k in range(oldest, -1, -1)]
