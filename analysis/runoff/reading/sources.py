"""From a path or a DataFrame to a Table. A file's format is told by its content, not its name."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from runoff.findings import InputError
from runoff.reading import limits
from runoff.reading.arrow import as_pandas
from runoff.reading.files.text import Text, open_text
from runoff.reading.files.workbook import read_sheet
from runoff.reading.options import Reading
from runoff.reading.tables.prepare import from_rows, selected
from runoff.reading.tables.split_dates import join_split_dates
from runoff.reading.tables.table import Table, from_frame
from runoff.reading.values import labels
from runoff.reading.values.zones import zone_named

STREAMED = 1_000_000  # Bytes of transactions from which DuckDB is the quicker reader.
_HEAD = 500


@contextmanager
def located(source: Any) -> Iterator[None]:
    """Lead any refusal with the file's name."""
    try:
        yield
    except InputError as error:
        raise locate(error, source) from None
    except OSError as error:
        raise locate(InputError("file_unreadable", reason=error.strerror or str(error)), source) from None


def locate(result: Any, source: Any) -> Any:
    """A refusal, led by the file's name. Any other result stays as it is."""
    named = isinstance(result, InputError) and isinstance(source, str | os.PathLike)
    return result.at(Path(source).name or source) if named else result


def format_of(path: Path) -> str:
    if not path.is_file() or not os.access(path, os.R_OK):
        return "text"  # Reading it will say what is wrong.
    with path.open("rb") as file:
        start = file.read(4)
    return {b"PK\x03\x04": "workbook", b"\xd0\xcf\x11\xe0": "workbook", b"PAR1": "parquet"}.get(start, "text")


@dataclass
class Opened:
    """A path or a DataFrame, of which no more is read than is asked for."""

    given: Any
    how: Reading
    purpose: str | None = "paid"  # The name of the input that is wanted; None for any other table.
    by: Sequence[str] = ()

    def __post_init__(self) -> None:
        self.given = as_pandas(self.given)

    @cached_property
    def kind(self) -> str:
        if hasattr(self.given, "iloc") and hasattr(self.given, "columns"):
            return "frame"
        if not isinstance(self.given, str | os.PathLike):
            raise InputError("not_a_source", kind=type(self.given).__name__)
        if not self.path.is_file():
            raise InputError("no_such_file")
        return format_of(self.path)

    @property
    def path(self) -> Path:
        return Path(self.given).expanduser()

    @cached_property
    def text(self) -> Text:
        return open_text(self.path, self.how.encoding)

    @property
    def triangle(self) -> bool:
        return self.purpose not in (None, "premium")

    @cached_property
    def streams(self) -> bool:
        """Whether the source is large, and of a kind that DuckDB can sum without loading it."""
        if self.kind == "frame":
            large = len(self.given) > STREAMED // 20
        else:
            large = self.kind != "workbook" and not self.how.cells and self.path.stat().st_size > STREAMED
        return large and self._first_rows.plain

    @property
    def too_large(self) -> bool:
        """Whether loading the file would take more than a few seconds."""
        return self.kind != "frame" and self.path.stat().st_size > 20 * STREAMED

    @property
    def could_be_oversized(self) -> bool:
        """Whether the file has room for a long triangle beyond the limit. Parquet packs one tightly."""
        return (
            self.kind != "frame"
            and self.path.stat().st_size > (1 if self.kind == "parquet" else 6) * STREAMED
        )

    @cached_property
    def _first_rows(self) -> Table:
        return self._read(_HEAD)

    @property
    def head(self) -> Table:
        """The first rows of a file that `streams`; all of any other."""
        return self._first_rows if self.streams else self.table

    @cached_property
    def table(self) -> Table:
        if self.kind != "frame":
            limits.check_bytes(self.path.stat().st_size)
        return selected(self._read(None))

    def _read(self, most: int | None) -> Table:
        how = self.how
        if how.sheet is not None and self.kind != "workbook":
            raise InputError("sheet_not_applicable")
        if self.kind in ("frame", "parquet") and (how.cells or how.table):
            raise InputError("range_not_applicable") if how.cells else InputError("table_not_applicable")
        if how.time_zone:
            zone_named(how.time_zone)
        table = self._frame(most) if self.kind == "frame" else self._file(most)
        table.segments = [
            n for n in table.names if labels.key(n) in map(labels.key, (*self.by, *how.conditions))
        ]
        return join_split_dates(table, 2 + self.triangle + len(self.by)) if self.purpose else table

    def _frame(self, most: int | None) -> Table:
        if self.triangle:
            limits.check_ages(["", *self.given.columns])
        return from_frame(self.given.iloc[:most] if most else self.given, self.how)

    def _file(self, most: int | None) -> Table:
        # A name of one word, such as reserves.csv, says too little of what a file holds.
        how, captions = self.how, [self.path.stem] if " " in labels.words(self.path.stem) else []
        if self.kind == "parquet":
            from runoff.reading.files.duck import read_parquet

            table = read_parquet(self.path, how, most, self.triangle)
        elif self.kind == "workbook":
            sheet = read_sheet(self.path, how.sheet, self.purpose, self.triangle)
            table = from_rows(sheet.rows, range(1, len(sheet.rows) + 1), "cell", how, self.purpose)
            table.from_1904 = sheet.from_1904
            table.findings[:0] = sheet.findings
            captions.append(sheet.name)
        else:
            table = from_rows(*self.text.load(most, self.triangle), "line", how, self.purpose)
            table.separator, table.whole = self.text.separator, self.text.rows if most else None
            table.findings.insert(0, self.text.finding)
        table.captions[:0] = captions
        return table
