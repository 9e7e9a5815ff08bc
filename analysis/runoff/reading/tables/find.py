"""The tables of one sheet or text file, which may stand one below another or side by side."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise
from typing import Any

from runoff.reading.tables.header import Rows, are_ages, header_row
from runoff.reading.values import labels
from runoff.reading.values.label_runs import counted_back, is_span, plain_ages
from runoff.reading.values.measures import basis_of, measure_of
from runoff.reading.values.period_labels import is_calendar, kind_of
from runoff.reading.values.periods import periods_of

_LOOKED_AT = 200  # Rows that show how the columns are used.
_MOST = 200  # Tables that are told apart on one sheet.


@dataclass(frozen=True)
class Block:
    """Some rows, none of them blank. `lines` and `positions` say where rows and columns stood."""

    rows: Rows
    lines: Sequence[int]
    positions: Sequence[int]
    repeats: Sequence[int] = ()  # The lines of page titles and headers that were dropped from among them.

    @classmethod
    def of(cls, rows: Rows, lines: Sequence[int], positions: Sequence[int]) -> "Block":
        kept = [
            k for k, row in enumerate(rows) if row and (str(row[0]).isalnum() or any(map(labels.text, row)))
        ]
        return cls([rows[k] for k in kept], [lines[k] for k in kept], positions)

    @cached_property
    def at(self) -> int:
        """The header's row, or -1."""
        return header_row(self.rows)

    @cached_property
    def names(self) -> list[str]:
        return list(map(labels.text, self.rows[self.at])) if self.at >= 0 else []

    @cached_property
    def ages(self) -> list[int]:
        """The columns that are headed by an age or a period."""
        found = [k for k, name in enumerate(plain_ages(self.names)) if kind_of(name) or is_span(name)]
        return found if len(found) > 1 else []

    @property
    def titles(self) -> list[str]:
        return [" ".join(_filled(row)) for row in self.rows[: max(self.at, 0)]]

    def column(self, k: int) -> list[str]:
        """The first cells under the header."""
        return [labels.text(_cell(row, k)) for row in self.rows[self.at + 1 : self.at + 13]]

    def with_rows(self, chosen: Sequence[int], repeats: Sequence[int] = ()) -> "Block":
        rows, lines = [self.rows[k] for k in chosen], [self.lines[k] for k in chosen]
        return Block(rows, lines, self.positions, [self.lines[k] for k in repeats])

    def with_columns(self, chosen: Sequence[int], most: int | None = None) -> "Block":
        rows = [[_cell(row, k) for k in chosen] for row in self.rows[:most]]
        return Block.of(rows, self.lines, [self.positions[k] for k in chosen])


def find_tables(block: Block) -> list[Block]:
    """In the order of reading. Whatever is not clearly a table of its own stays with the one before it."""
    found = []
    for strip in _apart(block):
        for band in _stacked(strip):
            found += [table for part in _apart(band) for table in _abutting(part)]
    return sorted(found, key=lambda table: (table.lines[max(table.at, 0)], table.positions[-1]))


def _cell(row: list[Any], k: int) -> Any:
    return row[k] if k < len(row) else ""


def _filled(row: list[Any]) -> list[str]:
    return [text for text in map(labels.text, row) if text]


def _apart(block: Block) -> list[Block]:
    """Tables with an empty column between them."""
    top = block.rows[:_LOOKED_AT]
    width = max(map(len, top))
    used = [any(_cell(row, k) != "" for row in top) for k in range(width)]
    runs = [list(run) for filled, run in groupby(range(width), used.__getitem__) if filled]
    starts = [0]
    for run in runs[1:_MOST]:
        left, right = block.with_columns(range(starts[-1], run[0]), 40), block.with_columns(run, 40)
        if _stands_alone(left) and _stands_alone(right):
            alike = set(left.names) & set(right.names) - {""}
            starts += [run[0]] if left.ages or right.ages or alike else []
    if len(starts) == 1:
        return [block]
    return [block.with_columns(range(a, b)) for a, b in pairwise([*starts, len(block.positions)])]


def _stands_alone(block: Block) -> bool:
    """Whether some columns have a header, periods of their own, and something beside those."""
    if not block.rows or block.at < 0 or len(_filled(block.rows[block.at])) < 2:
        return False
    before_ages = range(block.ages[0] if block.ages else min(len(block.names) - 1, 4))
    return any(_are_labels(block.column(k)) for k in before_ages)


def _are_labels(cells: list[str]) -> bool:
    """Whether cells are origins or ages, and not amounts."""
    cells = counted_back(plain_ages([cell for cell in cells if cell]))[0]
    periods = periods_of(cells, day_first=True)
    if periods.kind != "number":
        return periods.close or periods.kind == "day"
    numbers = periods.number[periods.ok][:3].tolist()
    return len(numbers) > 1 and numbers[0] <= 12 and len({b - a for a, b in pairwise(numbers)}) == 1


def _stacked(block: Block) -> list[Block]:
    """Tables one below another. A header that only starts a new page of the same table is dropped."""
    starts = _headers_below(block)
    if not starts:
        return [block]
    tops = [_top_of_titles(block, k) for k in starts]
    tables, dropped = [list(range(tops[0]))], [list[int]()]
    for top, k, end in zip(tops, starts, [*tops[1:], len(block.rows)], strict=True):
        own = list(range(top, end))
        if _starts_over(block, k):  # It shares the header above.
            own.insert(k - top, block.at)
        if _continues(block.with_rows(tables[-1][:_LOOKED_AT]), block.with_rows(own[:_LOOKED_AT])):
            tables[-1] += range(k + 1, end)
            dropped[-1] += range(top, k + 1)
        else:
            tables.append(own)
            dropped.append([])
    return list(map(block.with_rows, tables, dropped))


def _headers_below(block: Block) -> list[int]:
    """Only rows that follow a gap or a title, or that repeat the first header, are looked at closely."""
    rows, lines = block.rows, block.lines
    sizes = [len(row) - row.count("") for row in rows]
    spaced = lines[-1] - lines[0] >= 2 * (len(rows) - 1)  # A blank line after every row parts nothing.
    first = rows[block.at][1:] if block.at >= 0 else None
    found: list[int] = []
    for k in range(block.at + 2, len(rows) - 1):
        gap = lines[k] - lines[k - 1] > 1 + spaced
        if sizes[k] > 1 and (gap or sizes[k - 1] <= 2 or rows[k][1:] == first):
            after_data = not found or k > found[-1] + 1
            if after_data and (_heads(rows[k], rows[k + 1 : k + 4]) or _starts_over(block, k)):
                found.append(k)
    # Words above the first figures are titles, however they are laid out.
    return [k for k in found if any(map(_holds_data, rows[block.at + 1 : min(k, block.at + 50)]))]


def _holds_data(row: list[Any]) -> bool:
    return sum(labels.is_value(cell) or bool(kind_of(cell)) for cell in _filled(row)) > 1


def _heads(row: list[Any], below: Rows) -> bool:
    """Whether a row is a header: it names columns, and under one of its names stand periods."""
    cells = _filled(row)
    values = [cell for cell in cells if labels.is_value(cell) or is_calendar(cell) or is_span(cell)]
    if values and not (are_ages(values, len(cells)) or values[0].endswith("+")):
        return False
    if labels.is_only_total(cells[0]) or (not values and len(cells) < len(_filled(below[0])) - 1):
        return False
    worded = [k for k in range(len(row)) if labels.text(row[k]) not in values]
    if values:
        worded = [k for k in worded if k < list(map(labels.text, row)).index(values[0])]
        # A row of a long table may hold 1, 2, 3 by chance, but then the next has the same word in front.
        if any(row[k] != "" and row[k] == _cell(below[0], k) for k in worded):
            return False
    columns = ([labels.text(_cell(other, k)) for other in below] for k in worded)
    return any(_are_labels(column) or is_calendar(column[0]) for column in columns)


def _starts_over(block: Block, k: int) -> bool:
    """Whether the first origin of a wide table comes again, straight under a title."""
    above = _filled(block.rows[k - 1])
    if not block.ages or not block.ages[0] or len(above) > 1 or kind_of(above[0]):
        return False
    side = block.ages[0]
    first = next((row for row in block.rows[block.at + 1 : k] if _holds_data(row)), [])
    return bool(_filled(first[:side])) and block.rows[k][:side] == first[:side]


def _top_of_titles(block: Block, header: int) -> int:
    """Titles hold no figures, and go up to a gap. Words above that are remarks on the table before."""

    def has_figures(k: int) -> bool:
        return any(map(labels.is_value, block.rows[k]))

    def follows(k: int) -> bool:
        return block.lines[k] == block.lines[k - 1] + 1

    top = header
    while top > block.at + 2 and header - top < 4:
        ends_the_last = follows(top - 1) and has_figures(top - 2)
        if has_figures(top - 1) or (top < header and not follows(top) and ends_the_last):
            break
        top -= 1
    # A line such as 'As at, 2023-12-31' is a title all the same, if a gap parts it from the table before.
    gap = next((k for k in range(header - 1, max(header - 5, block.at + 1), -1) if not follows(k)), top)
    dated = all(len(_filled(row)) <= 2 and not kind_of(_filled(row)[0]) for row in block.rows[gap:top])
    return min(gap, top) if dated else top


def _continues(one: Block, other: Block) -> bool:
    if one.names != other.names or not one.names:
        return False
    labelled = one.ages[0] if one.ages else len(_filled(one.names)) - 1
    if one.rows[one.at + 1 :][:1] and one.rows[one.at + 1][:labelled] == other.rows[other.at + 1][:labelled]:
        return False
    new = [title for title in other.titles if title not in one.titles and not labels.says(title, "page")]
    if one.ages:
        seen = {tuple(row[:labelled]) for row in one.rows[one.at + 1 :] if _holds_data(row)}
        return not new and tuple(other.rows[other.at + 1][:labelled]) not in seen
    return not any(measure_of(title) or basis_of(title) for title in new)


def _abutting(block: Block) -> list[Block]:
    """Tables with nothing between them: origins come again, or the ages do under a new title."""
    if len(block.names) < 5 or (not block.titles and not block.ages):
        return [block]
    side = block.ages[0] - 1 if block.ages else -1
    parts = [[0, 1]]
    for k in range(2, len(block.names)):
        if k not in block.ages and k < len(block.names) - 1 and _starts_a_table(block, k, side):
            parts.append([])
        elif 0 <= side < k - 2 and block.names[k] == block.names[side + 1] and len(parts[-1]) > 2:
            parts += [list(range(side + 1))] if _title_over(block, k) else []
        parts[-1].append(k)
    if len(parts) == 1:
        return [block]
    tables = [block.with_columns(parts[0])]
    for part in parts[1:]:
        # The title above origins that are shared is the first table's.
        shared = side + 1 if part[0] == 0 else 0
        titles = [[""] * shared + row[shared:] for row in block.rows[: block.at]]
        tables.append(Block(titles + block.rows[block.at :], block.lines, block.positions).with_columns(part))
    return tables


def _starts_a_table(block: Block, column: int, side: int) -> bool:
    if 0 <= side < column - 2 and column < block.ages[-1]:
        again = block.names[column] == block.names[side] or block.column(column) == block.column(side)
        if again and _are_labels(block.column(column)):
            return True
    titled = measure_of(_title_over(block, column)) and any(
        measure_of(_title_over(block, k)) for k in range(column)
    )
    return bool(titled) and _stands_alone(block.with_columns(range(column, len(block.names)), 40))


def _title_over(block: Block, column: int) -> str:
    above = [labels.text(_cell(row, column)) for row in block.rows[: max(block.at, 0)]]
    return " ".join(text for text in above if text and not kind_of(text))
