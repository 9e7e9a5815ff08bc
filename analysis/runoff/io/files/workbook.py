"""Workbooks (xlsx, xls and ods), measured before they are opened."""

import re
import zipfile
from pathlib import Path
from typing import Any

from runoff.findings import Finding, InputError, note, warning
from runoff.io import labels, limits
from runoff.io.files.error_cells import mark_errors, ods_cells
from runoff.io.files.header import Rows
from runoff.io.period_labels import kind_of

_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]{1,3})(\d{1,9})["'][^>]*(?<!/)>""")


def read_sheet(path: Path, sheet: str | None, premium: bool) -> tuple[Rows, list[Finding]]:
    """The rows of the chosen sheet from A1, or else of the first that holds a table of numbers."""
    try:
        if zipfile.is_zipfile(path):
            _measure(path)
        (name, *others), rows = _read(path, sheet, premium)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # A damaged file can make the Rust reader panic, which is no Exception.
        raise InputError("workbook_unreadable") from None
    doubt = [warning("sheets_ambiguous", sheet=name, others=others)] if others else []
    return rows, [note("read_sheet", file=path.name, sheet=name), *doubt]


def _read(path: Path, sheet: str | None, premium: bool) -> tuple[list[str], Rows]:
    """The sheets that could be meant, and the rows of the first. One called Premium is meant for premium."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    # An open file is told apart by its content, whatever its extension says.
    with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
        sheets = [s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        if sheet is None:
            names = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]
        else:
            names = [_named([s.name for s in sheets], str(sheet))]
        if not names:
            raise InputError("no_rows")
        rows, merges = {}, {}
        for name in names:
            content = book.get_sheet_by_name(name)
            limits.check_cells(*(k + 1 for k in content.end or (0, 0)))
            rows[name] = content.to_python(skip_empty_area=False) if content.end else []
            merges[name] = content.merged_cell_ranges or []
        names = [name for name in names if _holds_table(rows[name])] or names[:1]
        names = [n for n in names if bool(labels.PREMIUM.search(labels.words(n))) == premium] or names
        _fill_merged(rows[names[0]], merges[names[0]])
        mark_errors(path, book.sheet_names.index(names[0]), rows[names[0]])
    return names, rows[names[0]]


def _named(names: list[str], sheet: str) -> str:
    found = [n for n in names if n == sheet] or [n for n in names if labels.key(n) == labels.key(sheet)]
    found = found or [n for k, n in enumerate(names, 1) if str(k) == sheet]
    if not found:
        raise InputError("sheet_not_found", sheet=sheet, sheets=names)
    return found[0]


def _holds_table(rows: Rows) -> bool:
    values = (sum(labels.is_value(c) or bool(kind_of(c)) for c in row if c != "") for row in rows[:200])
    return sum(count > 1 for count in values) > 1


def _fill_merged(rows: Rows, ranges: list[Any]) -> None:
    """A segment or an origin that is merged down several rows belongs to each. An amount does not."""
    for (top, left), (bottom, right) in ranges:
        label = rows[top][left] if left == right and top < len(rows) and left < len(rows[top]) else ""
        if not labels.is_value(label) or kind_of(label) in ("year", "day", "month", "quarter", "fiscal"):
            for row in rows[top + 1 : bottom + 1] if label != "" else ():
                row[left] = label


def _measure(path: Path) -> None:
    """Refuse what would fill the memory: the reader allocates every cell up to the farthest one."""
    with zipfile.ZipFile(path) as archive:
        limits.check_bytes(sum(member.file_size for member in archive.infolist()))
        if "xl/workbook.bin" in archive.namelist():
            raise InputError("workbook_unreadable")
        for member in archive.infolist():
            content = archive.read(member)
            if member.filename == "content.xml":
                widest: dict[int, int] = {}
                for sheet, row, column, _ in ods_cells(content):
                    widest[sheet] = max(widest.get(sheet, 0), column + 1)
                    limits.check_cells(row + 1, widest[sheet])
                continue
            rows, columns = 0, set()
            for cell in _FILLED_CELL.finditer(content):
                rows = max(rows, int(cell[2]))
                columns.add(cell[1])
            limits.check_cells(rows, max((labels.column_number(c.decode()) + 1 for c in columns), default=0))
