"""Workbooks (xlsx, xls and ods), measured before they are opened."""

import re
import zipfile
from pathlib import Path
from typing import Any

from runoff.findings import Finding, InputError, note, warning
from runoff.io import labels, limits
from runoff.io.periods import kind_of

Rows = list[list[Any]]
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]{1,3})(\d{1,9})["'][^>]*(?<!/)>""")
_ODS_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^>]*)?>")
_REPEATS = re.compile(rb"""-repeated=["'](\d{1,12})""")


def read_sheet(path: Path, sheet: str | None, premium: bool) -> tuple[Rows, list[Finding]]:
    """The rows of the chosen sheet from A1, or else of the first that holds a table of numbers."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        if zipfile.is_zipfile(path):
            _measure(path)
        # An open file is told apart by its content, whatever its extension says.
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            sheets = [s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
            if sheet is None:
                names = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]
            else:
                names = [_named([s.name for s in sheets], str(sheet))]
            rows = {}
            for name in names:
                content = book.get_sheet_by_name(name)
                limits.check_cells(*(k + 1 for k in content.end or (0, 0)))
                rows[name] = content.to_python(skip_empty_area=False) if content.end else []
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # A damaged file can make the Rust reader panic, which is no Exception.
        raise InputError("workbook_unreadable") from None
    if not names:
        raise InputError("no_rows")
    tables = [name for name in names if _holds_table(rows[name])] or names[:1]
    tables = [name for name in tables if bool(labels.PREMIUM.search(labels.words(name))) == premium] or tables
    findings = [note("read_sheet", file=path.name, sheet=tables[0])]
    if len(tables) > 1:
        findings.append(warning("sheets_ambiguous", sheet=tables[0], others=tables[1:]))
    return rows[tables[0]], findings


def _named(names: list[str], sheet: str) -> str:
    found = [n for n in names if n == sheet] or [n for n in names if labels.key(n) == labels.key(sheet)]
    found = found or [n for k, n in enumerate(names, 1) if str(k) == sheet]
    if not found:
        raise InputError("sheet_not_found", sheet=sheet, sheets=names)
    return found[0]


def _holds_table(rows: Rows) -> bool:
    values = (sum(labels.is_value(c) or bool(kind_of(c)) for c in row if c != "") for row in rows[:200])
    return sum(count > 1 for count in values) > 1


def _measure(path: Path) -> None:
    """Refuse what would fill the memory: the reader allocates every cell up to the farthest one."""
    with zipfile.ZipFile(path) as archive:
        limits.check_bytes(sum(member.file_size for member in archive.infolist()))
        if "xl/workbook.bin" in archive.namelist():
            raise InputError("workbook_unreadable")
        for member in archive.infolist():
            content = archive.read(member)
            if member.filename == "content.xml":
                _measure_ods(content)
                continue
            rows, columns = 0, set()
            for cell in _FILLED_CELL.finditer(content):
                rows = max(rows, int(cell[2]))
                columns.add(cell[1])
            limits.check_cells(rows, max((labels.column_number(c.decode()) + 1 for c in columns), default=0))


def _measure_ods(content: bytes) -> None:
    row = column = widest = 0
    for tag in _ODS_TAG.finditer(content):
        attributes = tag[2] or b""
        count = int(found[1]) if (found := _REPEATS.search(attributes)) else 1
        if tag[1] == b"table":
            row = widest = 0
        elif tag[1] == b"table-row":
            row, column = row + count, 0
        else:
            column += count
            if b"value-type" in attributes:
                widest = max(widest, column)
                limits.check_cells(row, widest)
