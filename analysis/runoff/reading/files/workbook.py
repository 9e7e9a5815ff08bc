"""Workbooks (xlsx, xls and ods), measured before they are opened."""

import re
import zipfile
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

from runoff.findings import Finding, InputError, note, warning
from runoff.reading import limits
from runoff.reading.files.error_cells import mark_errors, ods_cells
from runoff.reading.tables.header import Rows
from runoff.reading.values import labels
from runoff.reading.values.measures import measure_of
from runoff.reading.values.period_labels import kind_of

_TOP = 500_000  # Bytes of a sheet that show how wide it is.
_FILLED_CELL = re.compile(rb"""<(?:\w+:)?c\s[^>]*?\br=["']([A-Z]{1,3})(\d{1,9})["'][^>]*(?<!/)>""")


class Sheet(NamedTuple):
    name: str
    rows: Rows  # From A1.
    from_1904: bool
    findings: list[Finding]


def read_sheet(path: Path, sheet: str | None, purpose: str | None, triangle: bool) -> Sheet:
    """The chosen sheet, or else the one with a table of numbers whose name best suits the `purpose`."""
    try:
        if zipfile.is_zipfile(path):
            _measure(path, triangle)
        return _read(path, sheet, measure_of(purpose))
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # A damaged file can make the Rust reader panic, which is no Exception.
        raise InputError("workbook_unreadable") from None


def _read(path: Path, sheet: str | None, wanted: str | None) -> Sheet:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    # An open file is told apart by its content, whatever its extension says.
    with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
        sheets = [s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        names = [s.name for s in sheets] if sheet is None else [_named([s.name for s in sheets], str(sheet))]
        hidden = [s.name for s in sheets if s.visible != SheetVisibleEnum.Visible and sheet is None]
        if not names:
            raise InputError("no_rows")
        rows, merges = {}, {}
        for name in names:
            content = book.get_sheet_by_name(name)
            limits.check_cells(*(k + 1 for k in content.end or (0, 0)))
            rows[name] = content.to_python(skip_empty_area=False) if content.end else []
            merges[name] = content.merged_cell_ranges or []
        tables = [name for name in names if _holds_table(rows[name])]
        name, findings = _choose(tables or [n for n in names if n not in hidden][:1] or names, hidden, wanted)
        _fill_merged(rows[name], merges[name])
        mark_errors(path, book.sheet_names.index(name), rows[name])
    return Sheet(
        name, rows[name], _counts_from_1904(path), [note("read_sheet", file=path.name, sheet=name), *findings]
    )


def _choose(names: list[str], hidden: list[str], wanted: str | None) -> tuple[str, list[Finding]]:
    """A hidden sheet is read only if no other has a table, for it may be an old copy."""
    shown = [name for name in names if name not in hidden] or names
    shown = [name for name in shown if (measure_of(name) == "premium") == (wanted == "premium")] or shown
    fitting = [name for name in shown if wanted and measure_of(name) == wanted]
    name = (fitting or shown)[0]
    # Any triangle may be given as the first input, so a sheet called Paid does not settle that.
    rivals = fitting if fitting and wanted != "paid" else shown
    findings = []
    if len(rivals) > 1:
        findings.append(warning("sheets_ambiguous", sheet=name, others=[n for n in rivals if n != name]))
    if name in hidden:
        findings.append(warning("sheet_hidden", sheet=name))
    elif unread := [other for other in names if other in hidden]:
        findings.append(note("read_hidden_sheets", sheets=unread))
    return name, findings


def _counts_from_1904(path: Path) -> bool:
    """Whether day 0 is 1 January 1904, as in old workbooks from a Mac. Only bare serials need this."""
    if not zipfile.is_zipfile(path):
        # The DATEMODE record, among those that stand before the first sheet.
        return b"\x22\0\x02\0\x01\0" in path.read_bytes().split(b"\x09\x08\x10\0\0\x06\x10\0")[0]
    with zipfile.ZipFile(path) as archive:
        member = "content.xml" if "content.xml" in archive.namelist() else "xl/workbook.xml"
        return bool(re.search(rb"""date1904=["'](1|true)|null-date [^>]*["']1904-""", archive.read(member)))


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


def _check_top(content: bytes) -> None:
    """Refuse an oversized triangle by its first rows. One column is the origins."""
    sizes = Counter(cell[2] for cell in _FILLED_CELL.finditer(content))
    limits.check_periods(max(sizes.values(), default=0) - 1)


def _measure(path: Path, triangle: bool) -> None:
    """Refuse what would fill the memory: the reader allocates every cell up to the farthest one."""
    with zipfile.ZipFile(path) as archive:
        limits.check_bytes(sum(member.file_size for member in archive.infolist()))
        if "xl/workbook.bin" in archive.namelist():
            raise InputError("workbook_unreadable")
        for member in archive.infolist():
            if triangle and member.file_size > 10 * _TOP:
                _check_top(archive.open(member).read(_TOP))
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
