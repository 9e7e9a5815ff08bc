"""What a valuation reads: a yield curve, and earlier estimates from a file or a stored review."""

from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from runoff.findings import Finding, InputError
from runoff.io.curves import read_rates
from runoff.io.read import read_table
from runoff.reading.values import labels
from runoff.reading.values.periods import read_periods
from runoff.review.valuation.discounting import Curve
from runoff.review.valuation.history import Earlier


def read_curve(path: str) -> tuple[Curve, tuple[Finding, ...]]:
    terms, rates, findings = read_rates(path)
    try:
        return Curve.of(terms, rates), findings
    except InputError as error:
        raise error.at(Path(path).name) from None


def read_earlier(path: str) -> tuple[list[Earlier], tuple[Finding, ...]]:
    table = read_table(path)
    named = table.rename(columns=lambda head: str(head).strip().lower())
    amounts = [name for name in ("ultimate", "reserve") if name in named]
    keyed = {"origin", "valuation"} <= set(named) and named[["origin", "valuation"]].notna().all(axis=None)
    try:
        if not (keyed and amounts):
            raise InputError("earlier_estimates_form")
        cells = named[amounts]
        _refuse_cells(cells, cells.notna() & cells.apply(pd.to_numeric, errors="coerce").isna())
        if not all(map(pd.api.types.is_numeric_dtype, cells.dtypes)):
            raise InputError("earlier_estimates_form")
        given = named["valuation"].tolist()
        (days,), findings = read_periods([given], None)
    except InputError as error:
        raise error.at(Path(path).name) from None
    valuations = [
        date.fromordinal(day).isoformat() if ok and days.kind == "day" else labels.text(cell)
        for cell, day, ok in zip(given, days.day.tolist(), days.ok, strict=True)
    ]
    records = [
        Earlier(labels.text(row["origin"]), valuation, **{name: float(row[name]) for name in amounts})
        for row, valuation in zip(named.to_dict("records"), valuations, strict=True)
    ]
    return records, (*table.attrs["findings"], *findings)


def _refuse_cells(table: pd.DataFrame, faulty: pd.DataFrame) -> None:
    for row, column in np.argwhere(faulty.to_numpy()).tolist():
        raise InputError("number_needed", row=row + 1, column=str(table.columns[column]))
