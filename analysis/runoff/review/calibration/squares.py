"""Full squares cut from a history: what was known at a past date, and what was paid after it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from runoff import checks
from runoff.findings import InputError
from runoff.io.review_inputs import Key
from runoff.methods.shared.inputs import per_origin, require_same_periods
from runoff.triangle import Array, Triangle

SMALLEST = 3


@dataclass(frozen=True)
class Square:
    """The upper triangles that a method may see, and the `outcome`: all paid later, up to the last age.

    `next_year` has the same origins' paid and incurred twelve months on.
    """

    paid: Triangle
    incurred: Triangle | None
    premium: Array | None
    outcome: float
    segment: Key = ()
    next_year: tuple[Triangle, Triangle | None] | None = None

    @property
    def clean(self) -> bool:
        """Whether every known paid amount is positive, and every premium that is given."""
        paid = self.paid.values[self.paid.known]
        return bool((paid > 0).all() and (self.premium is None or (self.premium > 0).all()))


def cut(
    paid: Triangle,
    incurred: Triangle | None = None,
    premium: Any = None,
    *,
    size: int | None = None,
    segment: Key = (),
) -> list[Square]:
    """Cut a history into squares: past triangles whose outcomes are now known.

    Parameters
    ----------
    paid, incurred : Triangle
        Cumulative payments, and those plus case reserves. `incurred` may be left out.
    premium : one value for each origin, optional
    size : int, optional
        A square's number of origins, and of ages. By default, the largest that the history allows.
    segment : tuple
        Labels that the squares carry into the scores.

    Returns
    -------
    list of Square
        One for each run of `size` origins whose first `size` periods of development are all known.

    Examples
    --------
    >>> (square,) = cut(Triangle.from_cumulative([[1, 2, 3], [2, 4, 7], [3, 5, 9]]))
    >>> square.paid.latest.tolist(), square.outcome
    ([3.0, 4.0, 3.0], 9.0)
    """
    size = largest(paid) if size is None else checks.whole("size", size, SMALLEST)
    if incurred is not None:
        require_same_periods(paid, incurred)
    volume = None if premium is None else per_origin("premium", premium, paid)
    squares = []
    for first in _starts(paid, size):
        rows = slice(first, first + size)
        upper = _upper(paid, rows)
        outcome = float((paid.values[rows, len(upper.ages) - 1] - upper.latest).sum())
        beside = None if incurred is None else _upper(incurred, rows)
        next_year = _upper(paid, rows, 12), None if incurred is None else _upper(incurred, rows, 12)
        written = None if volume is None else volume[rows]
        squares.append(Square(upper, beside, written, outcome, segment, next_year))
    if not squares:
        raise InputError("no_full_square", size=size)
    return squares


def largest(t: Triangle) -> int:
    return next((size for size in range(len(t.origins), SMALLEST, -1) if _starts(t, size)), SMALLEST)


def _starts(t: Triangle, size: int) -> list[int]:
    width = size * t.origin_months // t.step
    whole = (t.known & ((t.calendar < 0) | (t.part == 1)))[:, :width].sum(axis=1) == width
    return [i for i in range(len(whole) - size + 1) if whole[i : i + size].all()]


def _upper(t: Triangle, rows: slice, months_on: int = 0) -> Triangle:
    size, steps = len(t.origins[rows]), t.origin_months // t.step
    seen = np.arange(size * steps) < steps * np.arange(size, 0, -1)[:, None] + months_on // t.step
    values = np.where(seen, t.values[rows, : size * steps], np.nan)
    newest_age = t.ages[steps - 1] + months_on
    return Triangle(values, t.origins[rows], t.ages[: size * steps], t.origin_months, newest_age)


def cut_all(
    inputs: Mapping[Key, Mapping[str, Any] | InputError], size: int | None = None
) -> tuple[list[Square], dict[Key, InputError]]:
    """The squares of every segment, all of one size, and why each other segment has none."""
    left_out = {key: data for key, data in inputs.items() if isinstance(data, InputError)}
    sound = {key: data for key, data in inputs.items() if not isinstance(data, InputError)}
    if size is None:
        size = max((largest(data["paid"]) for data in sound.values()), default=SMALLEST)
    size, squares = checks.whole("size", size, SMALLEST), []
    for key, data in sound.items():
        try:
            squares += cut(data["paid"], data.get("incurred"), data.get("premium"), size=size, segment=key)
        except InputError as error:
            left_out[key] = error
    if not squares:
        key, first = next(iter(left_out.items()))
        raise first.at(", ".join(key)) if key else first
    return squares, left_out
