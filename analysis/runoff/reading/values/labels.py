"""Cells as text, and what that text means."""

import re
import unicodedata
from datetime import date
from functools import lru_cache
from typing import Any

from runoff.reading.values import vocabulary

_INVISIBLE = re.compile(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b-\u200f\ufeff]")
_VALUE = re.compile(r"[^\w]*(?:[A-Z]{2,3} ?)?[-(]?\d[\d.,'’ /:TZEe+-]*(?:[A-Z]{2,3})?[^\w]*")
_ERROR = re.compile(r"#[¡¿]?[\w/ ]+[!?]|Err:\d{3}|#{3,}")
_POOLED = re.compile(r"^[<≤]|^\d{4} ?[-–] ?\d{4}$")


def text(value: Any) -> str:
    """A cell as tidy text: one form of each letter, single spaces, whole numbers without a point."""
    if value is None:
        return ""
    if isinstance(value, float):
        return "" if value != value else f"{value:.15g}"
    if isinstance(value, date):
        return value.isoformat()[:10]
    raw = str(value)
    if not (raw.isascii() and raw.isprintable()):
        raw = unicodedata.normalize("NFKC", _INVISIBLE.sub("", raw))
    return " ".join(raw.split())


def shown(value: Any) -> str:
    """A cell, short enough for a message."""
    whole = text(value)
    return whole if len(whole) <= 40 else whole[:39] + "…"


def lower(label: str) -> str:
    """Lower case without accents, so that İ, I, ı and i are one letter."""
    if label.isascii():
        return label.lower()
    letters = unicodedata.normalize("NFKD", label.replace("ı", "i"))
    return "".join(c for c in letters if not unicodedata.combining(c)).lower()


def words(value: Any) -> str:
    """A name as lower-case words.

    >>> words("AccidentYear"), words("KAZA_YILI"), words("Kaza yılı ")
    ('accident year', 'kaza yili', 'kaza yili')
    """
    return _words(text(value))


@lru_cache(maxsize=4096)
def _words(written: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", lower(re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", written[:200]))))


def says(value: Any, *meanings: str) -> bool:
    """Whether a text has a word with one of these meanings of the vocabulary.

    >>> says("Année de survenance", "origin"), says("CumPaidLoss", "incurred", "premium")
    (True, False)
    """
    said = words(value)
    return bool(said.strip("0123456789 ")) and any(vocabulary.found_in(said, meaning) for meaning in meanings)


def is_just(value: Any, meaning: str) -> bool:
    """Whether a text says that and nothing more."""
    return says(value, meaning) and bool(vocabulary.pattern(meaning).fullmatch(words(value)))


def key(value: Any) -> str:
    """What two spellings of one name have in common."""
    return words(value).replace(" ", "")


def is_blank(value: Any) -> bool:
    return text(value).lower() in vocabulary.BLANKS


def has_digit(value: Any) -> bool:
    return any(map(str.isdigit, text(value)))


def is_error(value: Any) -> bool:
    """Whether a cell holds a spreadsheet's error, such as #REF! or #NAME?."""
    return bool(_ERROR.fullmatch(text(value)))


def is_void(value: Any) -> bool:
    """Whether a cell is an error or is struck out, as one outside a triangle may be."""
    return is_error(value) or text(value).lower() in vocabulary.CROSSED


def is_value(value: Any) -> bool:
    """Whether a cell looks like a number or a date, rather than words."""
    return bool(_VALUE.fullmatch(shown(value)))


def is_total(value: Any) -> bool:
    return isinstance(value, str) and says(value, "total")


def is_only_total(value: Any) -> bool:
    """True of 'Total', but not of 'Total loss'."""
    return isinstance(value, str) and is_just(value, "total") and key(value) != "all"


def is_summary(value: Any) -> bool:
    """Whether a label heads a row or a column that was worked out from the others."""
    return isinstance(value, str) and says(value, "total", "derived")


def is_pooled(value: Any) -> bool:
    """Whether a label stands for all the origins up to some period, as '2019 & prior' does."""
    return bool(_POOLED.search(text(value))) or says(re.sub(r"\d+", " ", text(value)), "pooled")


def letters(column: int) -> str:
    """A spreadsheet's name for a column, counted from 0."""
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def column_number(name: str) -> int:
    return sum((ord(c) - 64) * 26**k for k, c in enumerate(reversed(name.upper()))) - 1


def spelling(name: str) -> str:
    """What two spellings of one segment have in common: all but letter case and a final full stop."""
    return name.replace("İ", "i").casefold().replace("ı", "i").rstrip(".")
