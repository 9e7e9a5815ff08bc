"""A triangle that was saved without a header. Its staircase shows that the columns are 1, 2, 3."""

from typing import Any

import numpy as np

from runoff.findings import Finding, note, warning
from runoff.reading.values import labels
from runoff.reading.values.numbers import read_numbers
from runoff.reading.values.period_labels import kind_of
from runoff.reading.values.periods import periods_of


def implied_header(rows: list[list[Any]], headed: bool) -> tuple[list[Any], Finding] | None:
    """`headed`: the first row passes for a header, as a row of small counts may."""
    left = min(next((k for k, cell in enumerate(row) if cell != ""), 0) for row in rows)
    if headed and not _are_uneven(rows[0][left:]):
        return None
    data = [row[left:] for row in rows if labels.is_value(row[left]) or kind_of(row[left])]
    if len(data) < 3:
        return None
    side = periods_of([row[0] for row in data], day_first=True)
    steps = np.diff(side.month if side.close else side.number)
    if side.ok.all() and ((steps > 0).all() or (steps < 0).all() if side.close else (steps == 1).all()):
        oldest_first = data if steps[0] > 0 else data[::-1]
        amounts = [row[1:] for row in oldest_first]
        widths, sure = _staircase(amounts), side.close
        if not widths and not headed:
            widths, sure = _closed_book(amounts), sure and _share_rising(amounts, 0) > 0.5
        if widths:
            said = note("read_without_header") if sure else warning("header_guessed")
            return [""] * (left + 1) + list(range(1, widths[0] + 1)), said
    # A header is as wide as the oldest origin under it.
    if not side.close and (widths := _staircase(data)) and (widths[0] > widths[1] or not headed):
        return [""] * left + list(range(1, widths[0] + 1)), warning("header_guessed")
    return None


def _are_uneven(row: list[Any]) -> bool:
    """Whether a row is all plain numbers, and those after its corner are not evenly spaced as ages are."""
    cells = [text for text in map(labels.text, row) if text]
    if not (row and labels.text(row[0]) and all(map(str.isdecimal, cells))):
        return False
    return len(set(np.diff([float(cell) for cell in cells[len(cells) > 3 :]]).tolist())) > 1


def _closed_book(rows: list[list[Any]]) -> list[int]:
    """The widths of rows that step down but stop short of a first age, unless a premium leads them."""
    widths = _staircase(rows, to_the_first=False)
    led_by_premium = _share_rising(rows, 0) < 0.5 < _share_rising(rows, 1)
    return [] if led_by_premium else widths


def _share_rising(rows: list[list[Any]], column: int) -> float:
    """Of the rows that go on from a column to the next."""
    cells = [cell for row in rows if len(row) > column + 1 for cell in row[column : column + 2]]
    steps = np.diff(read_numbers(cells, None).values.reshape(-1, 2))
    return float((steps > 0).sum() / max((~np.isnan(steps)).sum(), 1))


def _staircase(rows: list[list[Any]], to_the_first: bool = True) -> list[int]:
    """The rows' widths, if they step down to a first age. Future cells may be blank, or else zero."""
    for future in (
        lambda cell: labels.is_blank(cell) or labels.is_void(cell),
        lambda cell: not labels.text(cell).strip("0.,-–"),
    ):
        widths = [max((k + 1 for k, cell in enumerate(row) if not future(cell)), default=0) for row in rows]
        drops = -np.diff(widths)
        if (
            len(set(widths)) > 2
            and drops.min() >= 0
            and widths[-1] > 0
            and (widths[-1] <= drops.max() or not to_the_first)
        ):
            return widths
    return []
