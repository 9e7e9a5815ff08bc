"""A workbook's error cells, which calamine gives as blanks. #N/A stays blank: it marks future cells."""

import re
import struct
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from runoff.findings import InputError
from runoff.io import labels, limits

Cells = Iterator[tuple[int, int, str]]
_XLSX_CELL = re.compile(
    rb"""<(?:\w+:)?c\s(?=[^>]*?\br=["']([A-Z]{1,3})(\d{1,7})["'])(?:"""
    rb"""[^>]*?\bt=["']e["'][^>]*(?<!/)>(?:<[^>]*f\b[^>]*>[^<]*){0,2}<(?:\w+:)?v>([^<]+)"""
    # A formula that no spreadsheet has calculated has no value; one with quotes may well be blank.
    rb"""|(?![^>]*\bt=["']str)[^>]*(?<!/)><f>[^<"&]*</f>(?:<v ?/>|<v></v>)?</c>)"""
)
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
        for column, row, text in _XLSX_CELL.findall(archive.read(f"xl/{target}")):
            if not text:
                raise InputError("formula_without_value", cell=(column + row).decode())
            yield int(row) - 1, labels.column_number(column.decode()), text.decode()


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
