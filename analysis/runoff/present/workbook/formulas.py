"""Spreadsheet formulas that know their own value, so that a viewer which does not calculate shows figures.

A `Term` is built with Python's operators and the functions below, which have the spreadsheet's names.
All of them are in Excel 2007 and in LibreOffice, and none needs to be entered as an array formula.

>>> paid = Term("B2", np.float64(120))
>>> term = IF(paid > 0, (paid - 20) / paid * 3, "")
>>> term.text, float(term.value)
('IF(B2>0,(B2-20)/B2*3,"")', 2.5)
"""

import math
import operator
from collections.abc import Callable
from functools import lru_cache, reduce
from typing import Any

import numpy as np

_COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(5)  # how tightly each binds
_ZERO, _ONE, _NOT_A_NUMBER = np.array([0, 1, np.nan])


class Term:
    """A formula's `text` and `value`: a number, a truth, text, None for an empty cell, or a range's array.

    In an array, NaN stands for a cell that is empty or holds text. Alone, it stands for an error.
    """

    __slots__ = ("binding", "number", "text", "value")

    def __init__(self, text: str, value: Any, binding: int = _ATOM) -> None:
        self.text, self.value, self.binding = text, value, binding
        self.number = value if type(value) is np.float64 else _as_number(value)  # as arithmetic sees it

    def _join(self, sign: str, binding: int, work: Callable[[Any, Any], Any], other: "Operand") -> "Term":
        right = other if isinstance(other, Term) else _constant(other)
        first = self.text if self.binding >= binding else f"({self.text})"
        second = right.text if right.binding > binding else f"({right.text})"
        return Term(first + sign + second, work(self.number, right.number), binding)

    def __add__(self, other: "Operand") -> "Term":
        return self._join("+", _SUM, operator.add, other)

    def __sub__(self, other: "Operand") -> "Term":
        return self._join("-", _SUM, operator.sub, other)

    def __mul__(self, other: "Operand") -> "Term":
        return self._join("*", _PRODUCT, operator.mul, other)

    def __truediv__(self, other: "Operand") -> "Term":
        return self._join("/", _PRODUCT, operator.truediv, other)

    def __pow__(self, other: "Operand") -> "Term":
        return self._join("^", _POWER, operator.pow, other)

    def __radd__(self, other: float) -> "Term":
        return as_term(other) + self

    def __rsub__(self, other: float) -> "Term":
        return as_term(other) - self

    def __rmul__(self, other: float) -> "Term":
        return as_term(other) * self

    def __rtruediv__(self, other: float) -> "Term":
        return as_term(other) / self

    def __rpow__(self, other: float) -> "Term":
        return as_term(other) ** self

    def __neg__(self) -> "Term":
        return Term(f"-{self.text}" if self.binding == _ATOM else f"-({self.text})", -self.number, _SUM)

    def __lt__(self, other: "Operand") -> "Term":
        return self._join("<", _COMPARISON, operator.lt, other)

    def __le__(self, other: "Operand") -> "Term":
        return self._join("<=", _COMPARISON, operator.le, other)

    def __gt__(self, other: "Operand") -> "Term":
        return self._join(">", _COMPARISON, operator.gt, other)

    def __ge__(self, other: "Operand") -> "Term":
        return self._join(">=", _COMPARISON, operator.ge, other)

    def equals(self, other: "Operand") -> "Term":
        if isinstance(other, str):
            text = "" if self.value is None else self.value
            return Term(f"{self.text}={as_term(other).text}", np.bool_(text == other), _COMPARISON)
        return self._join("=", _COMPARISON, operator.eq, other)

    def differs(self, other: "Term | float") -> "Term":
        return self._join("<>", _COMPARISON, operator.ne, other)


Operand = Term | float | str


def as_term(given: Operand) -> Term:
    return given if isinstance(given, Term) else _constant(given)


@lru_cache(maxsize=1024)
def _constant(given: float | str) -> Term:
    if isinstance(given, str):
        return Term('"' + given.replace('"', '""') + '"', given)
    return Term(f"{given:.15g}".upper(), np.float64(given), _SUM if given < 0 else _ATOM)


def _as_number(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.astype(float, copy=False)
    return _NOT_A_NUMBER if isinstance(value, str) else _ONE if value else _ZERO


def add_up(terms: list[Term]) -> Term:
    return reduce(operator.add, terms) if terms else as_term(0)


def _function(name: str, work: Callable[..., Any]) -> Callable[..., Term]:
    def call(*arguments: Operand) -> Term:
        terms = [given if isinstance(given, Term) else _constant(given) for given in arguments]
        return Term(f"{name}({','.join([term.text for term in terms])})", work(*terms))

    return call


def _numbers(*terms: Term) -> list[float]:
    """What SUM and its like see: empty cells and text are passed over."""
    found = []
    for term in terms:
        if isinstance(term.value, np.ndarray):
            found += term.value[term.value == term.value].tolist()
        elif term.value is not None and not isinstance(term.value, str):
            found.append(term.number)
    return found


def _is_number(term: Term) -> Any:
    return np.False_ if term.value is None or isinstance(term.value, str) else np.isfinite(term.value)


def _sum_of_products(*terms: Term) -> Any:
    products = np.ravel(reduce(operator.mul, [term.number for term in terms]))
    return products[products == products].sum()


def _line(y: Term, x: Term) -> Any:
    both = np.isfinite(np.ravel(y.number + x.number))
    if both.sum() < 2:
        return _NOT_A_NUMBER, _NOT_A_NUMBER
    return np.polyfit(np.ravel(x.value)[both], np.ravel(y.value)[both], 1)


def _at(values: Term, position: Term) -> Any:
    cells = np.ravel(values.number)
    return cells[int(position.value) - 1] if 1 <= position.value <= len(cells) else _NOT_A_NUMBER


def _of_numbers(work: Callable[[Any], Any], if_none: float) -> Callable[..., Any]:
    def apply(*terms: Term) -> Any:
        numbers = _numbers(*terms)
        return np.float64(work(numbers) if len(numbers) else if_none)

    return apply


IF = _function("IF", lambda test, then, otherwise: then.value if test.value else otherwise.value)
AND = _function("AND", lambda *tests: np.bool_(all(test.value for test in tests)))
OR = _function("OR", lambda *tests: np.bool_(any(test.value for test in tests)))
IFERROR = _function("IFERROR", lambda x, other: x.value if math.isfinite(x.number) else other.value)
ISNUMBER = _function("ISNUMBER", _is_number)
NA = _function("NA", lambda: _NOT_A_NUMBER)
N = _function("N", lambda x: x.number if _is_number(x) else np.float64(0))
ABS = _function("ABS", lambda x: np.abs(x.number))
EXP = _function("EXP", lambda x: np.exp(x.number))
LN = _function("LN", lambda x: np.log(x.number))
ROUND = _function("ROUND", lambda x, digits: np.round(x.number, int(digits.value)))
ROUNDUP = _function("ROUNDUP", lambda x, _: np.ceil(x.number))  # of a positive number, to a whole one
SUM = _function("SUM", _of_numbers(sum, 0))
COUNT = _function("COUNT", lambda cells: np.float64(len(_numbers(cells))))
MAX = _function("MAX", _of_numbers(max, 0))
MIN = _function("MIN", _of_numbers(min, 0))
AVERAGE = _function("AVERAGE", _of_numbers(np.mean, np.nan))
MEDIAN = _function("MEDIAN", _of_numbers(np.median, np.nan))
GEOMEAN = _function(
    "GEOMEAN", _of_numbers(lambda x: np.exp(np.log(x).mean()) if min(x) > 0 else np.nan, np.nan)
)
SUMPRODUCT = _function("SUMPRODUCT", _sum_of_products)
SLOPE = _function("SLOPE", lambda y, x: _line(y, x)[0])
INTERCEPT = _function("INTERCEPT", lambda y, x: _line(y, x)[1])
INDEX = _function("INDEX", _at)
