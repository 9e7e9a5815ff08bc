"""Checks of options, each returning the value in the form that the code uses."""

import math
from collections.abc import Collection
from difflib import get_close_matches
from numbers import Real
from typing import Any

import numpy as np

from runoff.findings import InputError

MOST_DRAWS = 10_000_000


def nearest(word: object, valid: Collection[str]) -> str:
    """The valid word that is most like a misspelt one."""
    return get_close_matches(str(word), list(valid), n=1, cutoff=0)[0]


def choice(name: str, value: Any, valid: Collection[str]) -> str:
    if not isinstance(value, str) or value not in valid:
        raise InputError("not_a_choice", name=name, value=str(value), valid=", ".join(valid))
    return value


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError("not_a_choice", name=name, value=str(value), valid="true, false")
    return bool(value)


def number(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """A finite number from `low` to `high`, both included."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError("not_a_number", name=name, value=str(value))
    if float(value) < low:
        raise InputError("too_low", name=name, value=value, low=low)
    if float(value) > high:
        raise InputError("too_high", name=name, value=value, high=high)
    return float(value)


def positive(name: str, value: Any) -> float:
    if number(name, value) <= 0:
        raise InputError("not_positive", name=name, value=value)
    return float(value)


def whole(name: str, value: Any, low: float = 0, high: float = math.inf) -> int:
    if not number(name, value, low, high).is_integer():
        raise InputError("not_whole", name=name, value=value)
    return int(value)
