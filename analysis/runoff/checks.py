"""Checks of options, each returning the value in the form that the code uses."""

from collections.abc import Collection, Iterable
from datetime import date
from difflib import get_close_matches
from numbers import Real
from typing import Any

import numpy as np

from runoff.findings import InputError
from runoff.language import Phrase

MOST_DRAWS = 10_000_000
LARGEST = 1e60  # Squares and products of numbers must stay finite, or variances would silently not be.


def nearest(word: object, valid: Collection[str]) -> Phrase | str:
    """The question "Did you mean ...?", if a valid word is close to a misspelt one; else nothing."""
    by_lower_case = {str(name).lower(): name for name in valid}
    close = get_close_matches(str(word).lower(), by_lower_case, n=1, cutoff=0.7)
    return Phrase("word.did_you_mean", {"word": by_lower_case[close[0]]}) if close else ""


def options(owner: str, given: Iterable[str], valid: Collection[str]) -> None:
    """Refuse an option that a method or a study does not have."""
    for key in given:
        if key not in valid:
            listed = ", ".join(valid)
            raise InputError(
                "unknown_option", method=owner, key=key, nearest=nearest(key, valid), valid=listed
            )


def choice(name: str, value: object, valid: Collection[str]) -> str:
    if not isinstance(value, str) or value not in valid:
        raise InputError("not_a_choice", name=name, value=str(value), valid=", ".join(valid))
    return value


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError("not_a_choice", name=name, value=str(value), valid="true, false")
    return bool(value)


def number(name: str, value: Any, low: float = -LARGEST, high: float = LARGEST) -> float:
    """A finite number from `low` to `high`, both included."""
    value = value.item() if isinstance(value, np.generic) else value
    real = isinstance(value, Real) and not isinstance(value, bool)
    if not (real and abs(value) < 1e308):
        raise InputError("not_a_number", name=name, value=str(value))
    if float(value) < low:
        raise InputError("too_low", name=name, value=value, low=low)
    if float(value) > high:
        raise InputError("too_high", name=name, value=value, high=high)
    return float(value)


def positive(name: str, value: object) -> float:
    checked = number(name, value)
    if checked <= 0:
        raise InputError("not_positive", name=name, value=value)
    return checked


def rate(name: str, value: object) -> float:
    """A yearly rate as a fraction. One typed in per cent, 12 for 12%, is the usual slip."""
    checked = number(name, value, -0.5)
    if checked >= 2:
        raise InputError("rate_in_percent", name=name, value=value)
    return checked


def whole(name: str, value: Any, low: float = 0, high: float = LARGEST) -> int:
    if not number(name, value, low, high).is_integer():
        raise InputError("not_whole", name=name, value=value)
    return int(value)  # and not of the float, which would round a long seed


def draws(value: object, origins: int, low: int = 2) -> int:
    """A number of draws that, kept for each origin, fits in the memory of a laptop."""
    return whole("draws", value, low, min(MOST_DRAWS, 50_000_000 // origins))


def builtin(value: Any) -> Any:
    """An array or a Series as the list that settings would hold; a Series with labels as the dict."""
    if hasattr(value, "index") and hasattr(value, "tolist") and list(value.index) != list(range(len(value))):
        return value.to_dict()
    if hasattr(value, "tolist"):
        return value.tolist()
    return list(value) if isinstance(value, tuple | range) else value


def labels(given: Any) -> list[Any]:
    """A year that has passed through a float array is a whole number again."""
    listed = given if np.iterable(given) else [given]
    return [int(x) if isinstance(x, float) and x.is_integer() else x for x in listed]


def valuation(day: object) -> date | None:
    try:
        return None if day is None else date.fromisoformat(str(day)[:10])
    except ValueError:
        raise InputError("valuation_not_a_day", value=str(day)) from None
