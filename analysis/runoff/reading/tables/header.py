"""Where a table's header stands."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from runoff.findings import InputError
from runoff.reading.values import labels
from runoff.reading.values.label_runs import is_span
from runoff.reading.values.period_labels import is_calendar, kind_of
from runoff.reading.values.periods import periods_of

Rows = list[list[Any]]
_SEARCHED = 100  # Rows in which the header is looked for.


def has_row_names(header: list[Any], body: Rows) -> bool:
    """Whether each row starts with a name of its own that has no header, as R writes them."""
    if len(body) < 2 or len(body[0]) != len(header) + 1:
        return False
    if all(map(kind_of, header)):
        return True
    if any(len(row) != len(header) + 1 for row in body) or not any(row[-1] for row in body):
        return False
    # A decimal comma without quotes also makes one field more. But then the last are cents.
    names = [row[0] for row in body]
    cents = all(row[-1].isdecimal() and len(row[-1]) <= 3 for row in body)
    counted = all(name.isdecimal() for name in names) and not is_calendar(names[0])
    return (counted or not (cents or is_calendar(names[0]))) and len(set(names)) == len(names)


def check_width(row: list[str], width: int, line: int) -> None:
    """Refuse a line with more fields than the header: 1,234 without quotes would be read as 1."""
    if len(row) > width and any(cell.strip() for cell in row[width:]) and any(map(labels.is_value, row)):
        raise InputError("row_too_long", row=line, fields=len(row), columns=width)


def header_row(rows: Rows, named: Sequence[str] = ()) -> int:
    """The row that names the columns, or -1 if the data start at once. It has any names that are `named`."""
    filled = [[cell for cell in row if cell != "" and labels.text(cell)] for row in rows[:_SEARCHED]]
    for k, cells in enumerate(filled if named else ()):
        if set(map(labels.key, named)) <= set(map(labels.key, cells)):
            return k
    widest = max(map(len, filled))
    best, best_size = -1, 0
    for k, cells in enumerate(filled):
        values = [cell for cell in cells if labels.is_value(cell) or kind_of(cell) not in ("", "number")]
        if str(cells[0]).startswith("#") and len(cells) < widest:
            continue
        if all(labels.text(cell).endswith("+") for cell in values):  # None, or 120+ after ages in words.
            if len(cells) > best_size or len(cells) == best_size < widest:
                best, best_size = k, len(set(map(labels.text, cells)))
        # Under a full row of names, 1, 2, 3 is the first row of data rather than a row of ages.
        elif are_ages(values, widest) and best_size < len(cells) and best_size < widest:
            return k + 1 if _numbers_its_columns(values, filled[k + 1 : k + 2]) else k
        elif len(values) > 1 or best_size >= widest or len(cells) == best_size > 2:
            break
    if best_size > 1 or widest == 1:
        return best
    # A word above a column of origins makes its row the header, even if its ages cannot be read.
    corner, *side = (row[0] for row in filled[k:])
    headed = not labels.has_digit(corner) and not labels.is_pooled(corner) and periods_of(side, True).close
    return k if headed else -1


def _numbers_its_columns(values: list[Any], below: Rows) -> bool:
    """A form may number its columns in a row above their years, as Schedule P does."""
    if not below or is_calendar(values[0]):
        return False
    years = [cell for cell in below[0] if kind_of(cell) == "year"]
    consecutive = all(
        str(a).isdecimal() and labels.text(b) == str(int(a) + 1) for a, b in pairwise(map(labels.text, years))
    )
    return len(years) > 2 and consecutive


def are_ages(cells: list[Any], widest: int) -> bool:
    """Whether a row's values run in one direction as ages or periods do."""
    if len(cells) == 1:
        return widest == 2 and labels.text(cells[0]) in ("0", "1", "3", "6", "12")
    if 2 * len(cells) < widest - 4:
        return False
    if sum(map(is_span, cells)) > len(cells) / 2:
        return True
    try:
        periods = periods_of(cells)
    except InputError:
        periods = periods_of(cells, day_first=True)
    if periods.ok.mean() < (1 if len(cells) < 5 else 0.75):
        return False
    times = (periods.number if periods.kind == "number" else periods.month)[periods.ok].tolist()
    steps = [after - before for before, after in pairwise(times)]
    small = [step for step in steps if 0 < abs(step) <= 1 or abs(step) in (2, 3, 4, 6, 12)]
    return 2 * len(small) > len(steps) and (min(small) > 0 or max(small) < 0 or len(small) > 4)
