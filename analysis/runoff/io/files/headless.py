"""A triangle that was saved without a header. Its staircase shows that the columns are 1, 2, 3."""

from typing import Any

import numpy as np

from runoff.findings import Finding, note, warning
from runoff.io import labels
from runoff.io.period_labels import kind_of
from runoff.io.periods import periods_of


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
        if widths := _staircase([row[1:] for row in oldest_first]):
            said = note("read_without_header") if side.close else warning("header_guessed")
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


def _staircase(rows: list[list[Any]]) -> list[int]:
    """The rows' widths, if they step down to a first age. Future cells may be blank, or else zero."""
    for future in (labels.is_blank, lambda cell: not labels.text(cell).strip("0.,-–")):
        widths = [max((k + 1 for k, cell in enumerate(row) if not future(cell)), default=0) for row in rows]
        drops = -np.diff(widths)
        if len(set(widths)) > 2 and drops.min() >= 0 and 0 < widths[-1] <= drops.max():
            return widths
    return []
