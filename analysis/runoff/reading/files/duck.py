"""DuckDB, kept within its memory and off the network.

Columns are renamed c0, c1, ... as they come in, and values are bound as parameters, so that nothing
from a user's file is ever part of a query.
"""

import csv
import glob
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import duckdb
import numpy as np

from runoff.findings import InputError, note
from runoff.reading import limits
from runoff.reading.files.text import Text
from runoff.reading.options import Reading
from runoff.reading.tables.header import check_width
from runoff.reading.tables.table import Table
from runoff.reading.values import labels

Connection = duckdb.DuckDBPyConnection
_BUFFER = 4_000_000  # Bytes. Threads share a file in quarters of this; the default leaves one working alone.
_TYPES = {str: "VARCHAR", int: "BIGINT", float: "DOUBLE", bool: "BOOLEAN"}
_SETTINGS = {
    "memory_limit": "500MB",
    "preserve_insertion_order": False,
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
}


@contextmanager
def connect() -> Iterator[Connection]:
    """A connection, with a folder of its own to spill to."""
    with TemporaryDirectory(prefix="runoff-") as folder:
        config: Any = {**_SETTINGS, "temp_directory": folder, "threads": min(os.cpu_count() or 1, 4)}
        try:
            with duckdb.connect(config=config) as connection:
                connection.execute("PRAGMA disable_progress_bar")  # in Jupyter, SET would need ipywidgets
                yield connection
        except (duckdb.Error, UnicodeError) as error:
            # The rest of DuckDB's message may hold the file's whole path.
            raise InputError("scan_failed", reason=type(error).__name__) from None


def store(connection: Connection, name: str, columns: Mapping[str, Sequence[Any]]) -> None:
    """A small look-up table, from columns of Python values."""
    kinds = {column: _TYPES[type(values[0])] if values else "VARCHAR" for column, values in columns.items()}
    parts = ", ".join(f"unnest(?::{kind}[]) AS {column}" for column, kind in kinds.items())
    connection.execute(f"CREATE OR REPLACE TEMP TABLE {name} AS SELECT {parts}", list(columns.values()))


def view_parquet(connection: Connection, path: Path) -> list[str]:
    """Make the view `source`, and return the columns' own names."""
    relation = connection.read_parquet(_literal(path))
    zoned = _zoned(relation)
    if any(zoned):
        connection.execute("SET TimeZone = 'UTC'")
    columns = ", ".join(f"#{k + 1}{'::TIMESTAMP' * z} AS c{k}" for k, z in enumerate(zoned))
    relation.project(columns).create_view("source")
    return relation.columns


def read_parquet(path: Path, how: Reading, most: int | None, triangle: bool) -> Table:
    with connect() as connection:
        names = view_parquet(connection, path)
        if triangle:
            limits.check_ages(names)
        if most is None:
            limits.check_cells(connection.sql("SELECT count(*) FROM source").fetchall()[0][0], len(names))
        connection.execute("SET preserve_insertion_order = true")
        rows = connection.sql("FROM source").limit(most or limits.CELLS).fetchall()
        zoned = _zoned(connection.read_parquet(_literal(path)))
        findings = [note("read_parquet", file=path.name)]
        zone = _stored_zone(connection, path) if any(zoned) and not how.time_zone else None
    if not rows:
        raise InputError("no_rows")
    if zone:
        how = replace(how, time_zone=zone)
        findings.append(note("read_time_zone", zone=zone))
    columns = [list(cells) for cells in zip(*rows, strict=True)]
    for k in np.flatnonzero(zoned).tolist():
        columns[k] = [cell.replace(tzinfo=UTC) if isinstance(cell, datetime) else cell for cell in columns[k]]
    names = list(map(labels.text, names))
    return Table(how, names, columns, range(1, len(rows) + 1), range(len(names)), "row", findings)


def _zoned(relation: duckdb.DuckDBPyRelation) -> list[bool]:
    return [str(kind) == "TIMESTAMP WITH TIME ZONE" for kind in relation.types]


def _stored_zone(connection: Connection, path: Path) -> str | None:
    """Parquet holds instants in UTC, but pandas writes beside them the zone that they were in."""
    query = "SELECT value FROM parquet_kv_metadata(?) WHERE key = 'pandas'"
    stored = b"".join(value for (value,) in connection.execute(query, [_literal(path)]).fetchall())
    named = set(re.findall(rb'"timezone": ?"([A-Za-z]+/[\w/+-]+)"', stored)) - {b"Etc/UTC"}
    return named.pop().decode() if len(named) == 1 else None


def view_text(connection: Connection, path: Path, separator: str, skip: int, types: list[str]) -> None:
    """Make the view `source` of a regular UTF-8 file. Reading it fails if the file is not one."""
    columns = {f"c{k}": kind for k, kind in enumerate(types)}
    form: Any = {
        "sep": separator,
        "quotechar": '"',
        "escapechar": '"',
        "compression": "none",
        "strict_mode": True,
        "buffer_size": _BUFFER,
    }
    relation = connection.read_csv(
        _literal(path), header=False, auto_detect=False, skiprows=skip, columns=columns, **form
    )
    relation.create_view("source")


def tidy_copy(connection: Connection, text: Text, head: Table) -> Path:
    """Copy the rows under the header, one at a time, as regular UTF-8 with commas."""
    folder = connection.sql("SELECT current_setting('temp_directory')").fetchall()[0][0]
    target, width = Path(folder, "rows.csv"), head.header_width
    with target.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        for line, row in text.rows():
            if line > head.header_line and any(row):
                check_width(row, width, line)
                writer.writerow(row if len(row) == width else (row + [""] * width)[:width])
    return target


def _literal(path: Path) -> str:
    """DuckDB takes [, * and ? in a path for a pattern."""
    return glob.escape(str(path.absolute()))
