"""From a path or a DataFrame to a Table. A file's format is told by its content, not its name."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from runoff.findings import InputError, note
from runoff.io import labels, limits
from runoff.io.files.header import Rows, from_rows
from runoff.io.files.table import Table, from_frame
from runoff.io.files.text import Text, open_text
from runoff.io.files.workbook import read_sheet
from runoff.io.options import Reading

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
    premium: bool = False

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
    def streams(self) -> bool:
        """Whether the source is large, and of a kind that DuckDB can sum without loading it."""
        if self.kind == "frame":
            return len(self.given) > STREAMED // 20
        return self.kind in ("text", "parquet") and not self.how.cells and self.path.stat().st_size > STREAMED

    @property
    def too_large(self) -> bool:
        """Whether loading the file would take more than a few seconds."""
        return self.kind != "frame" and self.path.stat().st_size > 20 * STREAMED

    @cached_property
    def head(self) -> Table:
        """The first rows of a file that `streams`; all of any other."""
        return self._read(_HEAD) if self.streams else self.table

    @cached_property
    def table(self) -> Table:
        if self.kind != "frame":
            limits.check_bytes(self.path.stat().st_size)
        return self._read(None)

    def _read(self, most: int | None) -> Table:
        how = self.how
        if how.sheet is not None and self.kind != "workbook":
            raise InputError("sheet_not_applicable")
        if how.cells and self.kind in ("frame", "parquet"):
            raise InputError("range_not_applicable")
        if self.kind == "frame":
            return from_frame(self.given.iloc[:most], how)
        if self.kind == "parquet":
            from runoff.io.files.duck import read_parquet

            table, findings = read_parquet(self.path, how, most), [note("read_parquet", file=self.path.name)]
        elif self.kind == "workbook":
            rows, findings = read_sheet(self.path, how.sheet, self.premium)
            table = _in_range(rows, range(1, len(rows) + 1), "cell", how)
        else:
            table, findings = _in_range(*self.text.load(most), "line", how), [self.text.finding]
            table.separator, table.whole = self.text.separator, self.text.rows if most else None
        table.findings[:0] = findings
        return table


def _in_range(rows: Rows, lines: Sequence[int], unit: str, how: Reading) -> Table:
    if not how.cells:
        return from_rows(rows, lines, unit, how)
    corner = r"\$?([A-Z]{1,3})\$?([1-9][0-9]{0,6})"
    if not (found := re.fullmatch(f"{corner}:{corner}", str(how.cells).strip().upper())):
        raise InputError("bad_range", value=str(how.cells))
    left, right = sorted(labels.column_number(found[k]) for k in (1, 3))
    top, bottom = sorted(int(found[k]) for k in (2, 4))
    inside = [row[left : right + 1] for row in rows[top - 1 : bottom]]
    table = from_rows(inside, lines[top - 1 : bottom], unit, how, left)
    table.findings.insert(0, note("read_range", cells=found[0]))
    return table
