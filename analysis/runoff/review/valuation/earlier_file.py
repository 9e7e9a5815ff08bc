"""A file of the estimates made at earlier year ends, of one segment or of several."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from runoff.findings import Finding, InputError
from runoff.io.read import read_table
from runoff.reading.values import labels
from runoff.reading.values.periods import read_periods
from runoff.review.review import Key
from runoff.review.valuation.history import Earlier

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class EarlierFile:
    """`keys` has each record's segment; it is None if the file names no segments."""

    records: Sequence[Earlier]
    keys: Sequence[Key] | None
    findings: tuple[Finding, ...]

    @classmethod
    def read(cls, path: Path, by: Sequence[str], must_name_segments: bool) -> EarlierFile:
        table = read_table(path)
        findings = table.attrs["findings"]
        table = table.rename(columns=lambda head: str(head).strip().lower())
        try:
            records, of_dates = _estimates(table)
        except InputError as error:
            raise error.at(path.name) from None
        findings += tuple(of_dates)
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


def _estimates(named: pd.DataFrame) -> tuple[list[Earlier], list[Finding]]:
    import pandas as pd  # only when there is such a file

    amounts = [name for name in Earlier._fields[2:] if name in named]
    keyed = {"origin", "valuation"} <= set(named) and named[["origin", "valuation"]].notna().all(axis=None)
    if not (keyed and amounts):
        raise InputError("earlier_estimates_form")
    cells = named[amounts]
    _refuse_cells(cells, cells.notna() & cells.apply(pd.to_numeric, errors="coerce").isna())
    if not all(map(pd.api.types.is_numeric_dtype, cells.dtypes)):
        raise InputError("earlier_estimates_form")
    given = named["valuation"].tolist()
    (days,), findings = read_periods([given], None)
    valuations = [
        date.fromordinal(day).isoformat() if ok and days.kind == "day" else labels.text(cell)
        for cell, day, ok in zip(given, days.day.tolist(), days.ok, strict=True)
    ]
    records = [
        Earlier(labels.text(row["origin"]), valuation, **{name: float(row[name]) for name in amounts})
        for row, valuation in zip(named.to_dict("records"), valuations, strict=True)
    ]
    return records, findings


def _refuse_cells(table: pd.DataFrame, faulty: pd.DataFrame) -> None:
    for row, column in np.argwhere(faulty.to_numpy()).tolist():
        raise InputError("number_needed", row=row + 1, column=str(table.columns[column]))


def _label(cell: object) -> str:
    """A column of line codes is read as numbers, so a code is compared as one."""
    try:
        return repr(float(str(cell)))
    except ValueError:
        return str(cell).strip()
