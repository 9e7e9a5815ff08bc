"""Refuse a long table with too many periods before it is loaded."""

from collections.abc import Sequence

from runoff.reading import limits
from runoff.reading.sources import Opened
from runoff.reading.values.periods import periods_of


def check_size(source: Opened, columns: Sequence[int]) -> None:
    """Count the different periods in some columns. The first lines of a sorted file are enough."""
    positions = [source.head.positions[k] for k in columns]
    if source.kind == "text":
        rows = [row for row in source.text.load(2 * limits.PERIODS, False)[0] if len(row) > max(positions)]
        for k in positions:
            _check(list({row[k] for row in rows}))
    for cells in _scanned(source, positions):
        _check(cells or [])


def _check(cells: list[str]) -> None:
    if len(cells) > limits.PERIODS:
        periods = periods_of(cells, day_first=True)
        if not periods.loose:
            limits.check_periods(
                len(set(zip(periods.month[periods.ok], periods.number[periods.ok], strict=True)))
            )


def _scanned(source: Opened, positions: list[int]) -> Sequence[list[str] | None]:
    """Each column's different cells. What DuckDB cannot scan is left to the usual steps."""
    import duckdb

    from runoff.reading.files import duck

    head = source.head
    lists = ", ".join(f"list(DISTINCT c{k}::VARCHAR)" for k in positions)
    with duck.connect() as connection:
        try:
            if source.kind == "parquet":
                duck.view_parquet(connection, source.path)
            else:
                types = ["VARCHAR"] * head.header_width
                duck.view_text(connection, source.path, source.text.separator, head.header_line, types)
            return connection.execute(f"SELECT {lists} FROM source").fetchall()[0]
        except duckdb.Error:
            return []
