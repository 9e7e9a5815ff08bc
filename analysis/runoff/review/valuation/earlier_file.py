"""A file of the estimates made at earlier year ends, of one segment or of several."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from runoff.findings import Finding, InputError
from runoff.io.read import read_table
from runoff.review.review import Key
from runoff.review.valuation.files import read_earlier
from runoff.review.valuation.history import Earlier


@dataclass(frozen=True)
class EarlierFile:
    """`keys` has each record's segment; it is None if the file names no segments."""

    records: Sequence[Earlier]
    keys: Sequence[Key] | None
    findings: tuple[Finding, ...]

    @classmethod
    def read(cls, path: Path, by: Sequence[str], must_name_segments: bool) -> "EarlierFile":
        records, findings = read_earlier(str(path))
        table = read_table(str(path)).rename(columns=lambda head: str(head).strip().lower())
        columns = [column.strip().lower() for column in by]
        if by and all(column in table for column in columns):
            return cls(
                records, [tuple(map(_label, row)) for row in table[columns].to_numpy(object)], findings
            )
        if must_name_segments:
            raise InputError("earlier_estimates_for_segments", columns=list(by)).at(path.name)
        return cls(records, None, findings)

    def of(self, segment: Key) -> tuple[Earlier, ...]:
        if self.keys is None:
            return tuple(self.records)
        wanted = tuple(map(_label, segment))
        return tuple(record for record, key in zip(self.records, self.keys, strict=True) if key == wanted)


def _label(cell: object) -> str:
    """A column of line codes is read as numbers, so a code is compared as one."""
    try:
        return repr(float(str(cell)))
    except ValueError:
        return str(cell).strip()
