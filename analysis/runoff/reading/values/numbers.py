"""Amounts as people write them.

There is one rule for the decimal mark, whatever the file and its size. The first of these to speak decides:
the user; the column's own cells; the table's other columns; and last the look of the cells and the
file's separator, with a warning.
"""

import math
import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from runoff import checks
from runoff.arrays import Array, Mask
from runoff.findings import Finding, InputError, note, warning
from runoff.reading.values import labels

_CURRENCY = re.compile(
    r"(?:US|[ACR])?\$|[£€¥₺₹₩₽₪]|(?<![a-z])(?:Y?TL|TRY|USD|EUR|GBP|CHF|JPY|CNY|CAD|AUD|NZD|INR|ZAR|SEK|NOK|DKK"
    r"|PLN|CZK|HUF|BRL|MXN|SGD|HKD|AED|SAR|kr|zł)(?![a-z])",
    re.IGNORECASE,
)
_SAME_CURRENCY = {"TL": "₺", "TRY": "₺", "USD": "$", "US$": "$", "EUR": "€", "GBP": "£"}
_DASHES = str.maketrans("−–—‒’", "----'")
_PLAIN = re.compile(r"-?[0-9]+(\.[0-9]+)?")


def _pattern(point: str, comma: str) -> re.Pattern[str]:
    # Groups of two before the last three are the Indian lakh and crore.
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if comma == "," else ""
    grouped = rf"[1-9]\d{{0,2}}(?:(?:[{comma}]\d{{3}})+|(?:[ ']\d{{3}})+){lakhs}"
    return re.compile(rf"(?:(?:\d+|{grouped})(?:[{point}]\d*)?|[{point}]\d+)(?:[eE][+-]?\d+)?", re.ASCII)


_FORMS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


class Numbers(NamedTuple):
    """Values, with NaN where a cell is blank or `bad`. A `void` one is an error, or struck out."""

    values: Array
    bad: Mask
    void: Mask
    decimal: str
    findings: list[Finding]


class _Parts(NamedTuple):
    sign: float
    digits: str
    currency: str


def read_numbers(
    cells: Sequence[Any],
    decimal: str | None,
    separator: str | None = None,
    neighbours: Callable[[], Sequence[Any]] = tuple,
) -> Numbers:
    """Read a column's cells. Where 1.234 could be either of two numbers, the cells that `neighbours`
    gives from other columns may settle it, and the file's `separator` is a hint.

    >>> read_numbers(["1.234,5", "(20)", "-", "₺ 7", ""], None).values.tolist()
    [1234.5, -20.0, 0.0, 7.0, nan]
    """
    values, bad = np.full(len(cells), np.nan), np.zeros(len(cells), bool)
    written: dict[int, _Parts] = {}
    for k, cell in enumerate(cells):
        if isinstance(cell, str) and _PLAIN.fullmatch(cell):
            written[k] = _Parts(-1.0, cell[1:], "") if cell[0] == "-" else _Parts(1.0, cell, "")
        elif isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
            values[k] = float(cell)
        elif not labels.is_blank(cell):
            written[k] = _split(labels.text(cell))
    currencies = sorted({part.currency for part in written.values()} - {""})
    if len(currencies) > 1:
        raise InputError("currencies_mixed", currencies=currencies)
    findings = [note("read_currency", currency=currencies[0])] if currencies else []
    digits = [part.digits for part in written.values()]
    if decimal is None:
        decimal, doubt = _decimal_mark(digits, values[np.abs(values) > 0], separator, neighbours)
        findings += doubt
    if "-" in digits:
        findings.append(note("read_dash_as_zero"))
    for k, part in written.items():
        values[k] = part.sign * _value(part.digits, decimal)
        bad[k] = values[k] != values[k]
    bad |= np.abs(values) > checks.LARGEST
    values[bad] = np.nan
    void = bad.copy()
    void[bad] = [labels.is_void(cells[k]) for k in np.flatnonzero(bad).tolist()]
    return Numbers(values, bad, void, decimal, findings)


def _split(cell: str) -> _Parts:
    """Take the currency and the sign off, wherever they stand."""
    currency = ""
    if found := _CURRENCY.search(cell):
        currency = _SAME_CURRENCY.get(found[0].upper(), found[0].upper())
        cell = cell[: found.start()] + "\0" + cell[found.end() :]
    cell = cell.translate(_DASHES).strip(" \0")
    if cell in ("-", "--"):
        return _Parts(1.0, "-", currency)
    sign = 1.0
    if cell.startswith("(") and cell.endswith(")"):
        sign, cell = -1.0, cell[1:-1]
    elif cell.startswith(("-", "+")):
        sign, cell = (-1.0 if cell[0] == "-" else 1.0), cell[1:]
    elif cell.endswith("-") and not cell.endswith((",-", ".-")):
        sign, cell = -1.0, cell[:-1]
    elif cell.endswith("-"):
        cell = cell[:-1]  # 12,- is twelve exactly.
    return _Parts(sign, cell.strip(" \0"), currency)


def _value(digits: str, decimal: str) -> float:
    if digits == "-":
        return 0.0
    if not _FORMS[decimal].fullmatch(digits):
        return math.nan
    for mark in " '" + ("," if decimal == "." else "."):
        digits = digits.replace(mark, "")
    return float(digits.replace(",", "."))


def proven_mark(cells: Sequence[Any]) -> str | None:
    """The decimal mark under which more of some cells are numbers, if there is one."""
    return _proven([_split(labels.text(cell)).digits for cell in cells if isinstance(cell, str)])


def _proven(digits: list[str]) -> str | None:
    marked = [d for d in digits if "." in d or "," in d]
    point, comma = (sum(bool(form.fullmatch(d)) for d in marked) for form in _FORMS.values())
    return None if point == comma else "." if point > comma else ","


def _decimal_mark(
    digits: list[str], typed: Array, separator: str | None, neighbours: Callable[[], Sequence[Any]]
) -> tuple[str, list[Finding]]:
    """The mark, and a warning if either would do. `typed` are the cells that are numbers and not text."""
    proven = _proven(digits)
    marked = () if proven else (d for d in digits if "." in d or "," in d)
    either = [d for d in marked if all(form.fullmatch(d) for form in _FORMS.values())]
    if either:
        proven = proven_mark(neighbours())
    if proven or not either:
        return proven or ".", [note("read_decimal_comma")] if proven == "," else []
    example = either[0]
    seen, other = (".", ",") if "." in example else (",", ".")
    whole = [d for d in digits if d.isdecimal() and d != "0"]
    if "e" in example.lower():
        return seen, []  # No one marks thousands before an exponent.
    if len(typed) and np.median(np.abs(typed)) >= 1000:
        mark = other  # Among numbers in their thousands, the text 11.954 is not about twelve.
    elif any(len(d) > 3 for d in whole):
        mark = seen  # Thousands are not marked in this column.
    elif whole and any(d.endswith("0") for d in either):
        mark = other  # Whoever writes 410 for 410.000 would not write 1.010 for 1.01.
    else:
        mark = "," if separator == ";" else "."
    # A file that is separated by commas comes from a locale whose decimal mark is the point.
    tell = note if (separator, seen, mark) == (",", ",", ".") else warning
    readings = {"taken": _value(example, mark), "other": _value(example, "," if mark == "." else ".")}
    written = {name: f"{value:g}" for name, value in readings.items()}
    return mark, [tell("decimal_ambiguous", example=example, **written)]
