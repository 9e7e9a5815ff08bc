"""A workbook's error cells, which calamine gives as blanks. #N/A stays blank: it marks future cells."""

import re
import struct
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from runoff.findings import InputError
from runoff.reading import limits
from runoff.reading.values import labels

Cells = Iterator[tuple[int, int, str]]
_XLSX_TAG = re.compile(rb"<(?:\w+:)?(?:row(?P<row>\s[^>]*|/?)>|c(?P<cell>\s[^>]*|/?)>)")
_REFERENCE = re.compile(rb"""\br=["']([A-Z]{0,3})(\d{1,7})["']""")
_ERROR = re.compile(rb"""t=["']e["']""")
_ERROR_TEXT = re.compile(rb"(?:<[^>]*f\b[^>]*>[^<]*){0,2}<(?:\w+:)?v>([^<]+)")
# A formula that no spreadsheet has calculated has no value; one with quotes may well be blank.
_UNCALCULATED = re.compile(rb"""<f>[^<"&]*</f>(?:<v ?/>|<v></v>)?</c>""")
_ODS_TAG = re.compile(
    rb"<table:(table|table-row|table-cell|covered-table-cell)(\s[^>]*)?>(?:\s*<text:p>([^<]*))?"
)
# The BOOLERR and FORMULA records of the xls format: row, column, style, and the error's number.
_XLS_CELL = re.compile(rb"\x05\x02\x08\0(....)..(.)\x01|\x06\0..(....)..\x02.(.)...\xff\xff", re.DOTALL)
_XLS_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


def mark_errors(path: Path, sheet: int, rows: list[list[Any]]) -> None:
    """Write each error of a sheet, counted from 0, into its blank cell."""
    for i, j, text in _zipped(path, sheet) if zipfile.is_zipfile(path) else _xls(path.read_bytes(), sheet):
        if labels.is_blank(text):
            continue
        limits.check_cells(i + 1, j + 1)
        rows += [[] for _ in range(i + 1 - len(rows))]
        rows[i] += [""] * (j + 1 - len(rows[i]))
        rows[i][j] = text if rows[i][j] == "" else rows[i][j]


def _zipped(path: Path, sheet: int) -> Cells:
    with zipfile.ZipFile(path) as archive:
        if "content.xml" in archive.namelist():
            for k, row, column, tag in ods_cells(archive.read("content.xml")):
                if k == sheet and b'value-type="error"' in tag[2]:
                    text = (tag[3] or b"").decode()
                    yield row, column, text if text.startswith("#") else "#VALUE!"
            return
        # Sheets and their files are tied by the workbook's relationships, not by their order.
        ids = re.findall(rb"""<(?:\w+:)?sheet\s[^>]*?:id=["']([^"']+)""", archive.read("xl/workbook.xml"))
        links = re.findall(rb"<[^>]+>", archive.read("xl/_rels/workbook.xml.rels").replace(b"'", b'"'))
        link = next(link for link in links if b'Id="%s"' % ids[sheet] in link)
        target = re.findall(rb'Target="/?(?:xl/)?([^"]+)', link)[0].decode()
        yield from _xlsx(archive.read(f"xl/{target}"))


def _xlsx(content: bytes) -> Cells:
    """A row or a cell that is written without its reference is the one after the last."""
    if not (_ERROR.search(content) or _UNCALCULATED.search(content)):
        return
    row = column = -1
    for tag in _XLSX_TAG.finditer(content):
        attributes = tag["cell"] if tag["row"] is None else tag["row"]
        stated = _REFERENCE.search(attributes)
        if tag["row"] is not None:
            row, column = int(stated[2]) - 1 if stated else row + 1, -1
            continue
        if stated and stated[1]:
            row, column = int(stated[2]) - 1, labels.column_number(stated[1].decode())
        else:
            column += 1
        if attributes.endswith(b"/"):
            continue
        if _ERROR.search(attributes):
            text = _ERROR_TEXT.match(content, tag.end())
            yield row, column, text[1].decode() if text else "#VALUE!"
        elif _UNCALCULATED.match(content, tag.end()) and not re.search(rb"""\bt=["']str""", attributes):
            raise InputError("formula_without_value", cell=f"{labels.letters(column)}{row + 1}")


def ods_cells(content: bytes) -> Iterator[tuple[int, int, int, re.Match[bytes]]]:
    """The sheet, the last row and column, from 0, and the tag of each run of filled cells."""
    sheet = row = column = -1
    for tag in _ODS_TAG.finditer(content):
        attributes = tag[2] or b""
        count = int(found[1]) if (found := re.search(rb"""-repeated=["'](\d{1,12})""", attributes)) else 1
        if tag[1] == b"table":
            sheet, row = sheet + 1, -1
        elif tag[1] == b"table-row":
            row, column = row + count, -1
        else:
            column += count
            if b"value-type" in attributes:
                yield sheet, row, column, tag


def _xls(content: bytes, sheet: int) -> Cells:
    """The records are searched for, which finds them wherever the file's sectors are in order."""
    parts = re.split(rb"\x09\x08\x10\0\0\x06\x10\0", content)
    for found in _XLS_CELL.finditer(b"".join(parts[sheet + 1 : sheet + 2])):
        row, column = struct.unpack("<HH", found[1] or found[3])
        if column < 256 and (text := _XLS_ERRORS.get(ord(found[2] or found[4]))):
            yield row, column, text
