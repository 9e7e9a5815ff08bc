"""The sizes beyond which input is refused, each far above real use."""

from collections.abc import Sequence
from typing import Any

from runoff.findings import InputError

PERIODS = 1_500  # Origins, or ages, of one triangle.
CELLS = 10_000_000  # Of a table that is held in memory. Transactions are not.
BYTES = 250_000_000  # Of such a table's file, unpacked.
SEGMENTS = 100_000
PORTFOLIO_CELLS = 100_000_000
LABELS = 500_000  # Different dates in one column of transactions.


def check_cells(rows: int, columns: int) -> None:
    if rows * columns > CELLS:
        raise InputError("too_many_cells", rows=rows, columns=columns, limit=CELLS)


def check_ages(row: Sequence[Any]) -> None:
    """Refuse a triangle by one row, before the rest is read. The first cell is a label."""
    if len(row) > PERIODS + 1:
        check_periods(sum(any(map(str.isdigit, str(cell))) for cell in row[1:]))


def check_periods(count: int) -> None:
    if count > PERIODS:
        raise InputError("table_too_large", count=count, limit=PERIODS)


def check_bytes(size: int) -> None:
    if size > BYTES:
        raise InputError("too_many_bytes", megabytes=size / 1e6, limit=BYTES / 1e6)
