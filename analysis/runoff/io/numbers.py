"""Amounts as people write them. One decimal mark is chosen for a whole column."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from runoff import checks
from runoff.findings import Finding, InputError, note, warning
from runoff.io import labels
from runoff.triangle import Array, Mask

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
    """Values, with NaN where a cell is blank or `bad`."""

    values: Array
    bad: Mask
    decimal: str
    findings: list[Finding]


class _Parts(NamedTuple):
    sign: float
    digits: str
    currency: str


def read_numbers(cells: Sequence[Any], decimal: str | None, separator: str | None = None) -> Numbers:
    """Read a column's cells. `separator` is the file's, a hint where 1.234 could be either of two numbers.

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
        decimal, doubt = _decimal_mark(digits, separator)
        findings += doubt
    if "-" in digits:
        findings.append(note("read_dash_as_zero"))
    for k, part in written.items():
        values[k] = part.sign * _value(part.digits, decimal)
        bad[k] = values[k] != values[k]
    bad |= np.abs(values) > checks.LARGEST
    values[bad] = np.nan
    return Numbers(values, bad, decimal, findings)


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


def _decimal_mark(digits: list[str], separator: str | None) -> tuple[str, list[Finding]]:
    """The mark under which most cells are numbers, and a warning if either would do."""
    marked = [d for d in digits if "." in d or "," in d]
    unread = {mark: sum(not form.fullmatch(d) for d in marked) for mark, form in _FORMS.items()}
    if unread["."] != unread[","] or unread["."] == len(marked):
        mark = "," if unread[","] < unread["."] else "."
        return mark, [note("read_decimal_comma")] if mark == "," else []
    either = [d for d in marked if all(form.fullmatch(d) for form in _FORMS.values())]
    if not either:
        return ".", []
    example = either[0]
    seen, other = (".", ",") if "." in example else (",", ".")
    whole = [d for d in digits if d.isdecimal() and d != "0"]
    if "e" in example.lower():
        return seen, []  # No one marks thousands before an exponent.
    if any(len(d) > 3 for d in whole):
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
