"""Delimited text: its encoding, its separator and its rows."""

import codecs
import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from runoff.findings import Finding, InputError, note
from runoff.language import Phrase
from runoff.reading import limits
from runoff.reading.tables.header import Rows
from runoff.reading.values import labels

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_BLOCK = 1 << 20


@dataclass(frozen=True)
class Text:
    path: Path
    encoding: str
    separator: str

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Each row with the number of its last line."""
        with self.path.open(encoding=self.encoding, newline="") as file:
            lines = (line.replace("\0", "") for line in file)
            if self.separator == " ":
                lines = (line.strip() for line in lines)
            # Without strict, a quote that is never closed would swallow the rest of the file.
            reader = csv.reader(_closed(lines), delimiter=self.separator, skipinitialspace=True, strict=True)
            try:
                for row in reader:
                    yield reader.line_num, row
            except csv.Error:
                raise InputError("quotes_unbalanced", row=reader.line_num) from None
            except UnicodeError:
                raise InputError("wrong_encoding", encoding=self.encoding) from None

    def load(self, most: int | None, triangle: bool) -> tuple[Rows, list[int]]:
        """The first rows, or all, and their lines. Too many are refused before they fill the memory."""
        rows, lines, cells = [], [], 0
        for line, row in islice(self.rows(), most):
            if triangle and line < 100:
                limits.check_ages(row)
            rows.append(row)
            lines.append(line)
            if (cells := cells + len(row) + 1) > 2 * limits.CELLS:
                limits.check_cells(len(rows), cells // len(rows))
        return rows, lines

    @property
    def finding(self) -> Finding:
        marks = Phrase(f"reading.{_SEPARATORS.get(self.separator, 'other_marks')}", {"mark": self.separator})
        encoding = self.encoding.removesuffix("-sig").upper().replace("CP", "Windows-")
        return note("read_text", file=self.path.name, encoding=encoding, separator=marks)


def _closed(lines: Iterator[str]) -> Iterator[str]:
    """Lines without the spaces that people leave after a closing quote."""
    for line in lines:
        yield re.sub(r'" +(?=[,;|\t\r\n]|$)', '"', line) if '" ' in line else line


def open_text(path: Path, encoding: str | None) -> Text:
    try:
        encoding = codecs.lookup(encoding).name if encoding else _encoding(path)
        with path.open(encoding=encoding, errors="replace") as file:
            head = file.read(_BLOCK // 4).replace("\0", "").split("\n")[:200]
    except (LookupError, UnicodeError):
        raise InputError("wrong_encoding", encoding=str(encoding)) from None
    start = "".join(head)[:2000]
    if len(re.findall(r"[\x01-\x08\x0e-\x19]", start)) > len(start) / 50 or re.match(
        r"\s*(<(!|[?]|html|table|head|meta)|%PDF)", start
    ):
        raise InputError("not_a_table")
    return Text(path, encoding, _separator(head))


def _encoding(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(4096)
        for mark, name in _MARKS.items():
            if start.startswith(mark):
                return name
        for name, high in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
            if high.count(0) > 0.6 * len(high):
                return name
        file.seek(0)
        decoder = codecs.getincrementaldecoder("utf-8")()
        try:
            while block := file.read(_BLOCK):
                if not block.isascii() or decoder.getstate()[0]:
                    decoder.decode(block)
            decoder.decode(b"", final=True)
        except UnicodeDecodeError:
            # The two differ in Ğ, İ and Ş against the Icelandic Ð, Ý and Þ, and in Ž.
            return "cp1252" if re.search(b"[\x8e\x9e]", block) else "cp1254"
    return "utf-8"


def _separator(lines: list[str]) -> str:
    """The mark that splits the lines into the most numbers and dates."""
    if hint := re.fullmatch(r'"?sep=([^"\w])"?\s*', lines[0], re.IGNORECASE):
        return hint[1]

    def score(mark: str) -> tuple[int, int]:
        fields = (next(csv.reader([line[:20_000]], delimiter=mark), []) for line in lines if mark in line)
        split = [row for row in islice(fields, 40) if len(row) > 1]
        return sum(labels.is_value(cell) for row in split for cell in row[:40]), len(split)

    scores = {mark: score(mark) for mark in _SEPARATORS}
    best = max(scores, key=lambda mark: scores[mark])
    # Spaces and colons also stand inside cells, so they count only if the usual marks miss half the lines.
    if 2 * scores[best][1] > min(sum(bool(line.strip()) for line in lines), 40):
        return best
    scores |= {mark: score(mark) for mark in " :~^"}
    return max(scores, key=lambda mark: scores[mark])
