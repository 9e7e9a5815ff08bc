"""What a valuation reads: a yield curve, and earlier estimates from a file or a stored review."""

import re
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from runoff.findings import Finding, InputError
from runoff.io import labels
from runoff.io.periods import read_periods
from runoff.io.read import read_table
from runoff.review.valuation.discounting import Curve
from runoff.review.valuation.history import Earlier

_MONTHS = {"month", "months", "ay"}
_RATE = re.compile(r"rate|yield|spot|oran|faiz|getiri")


def read_curve(path: str) -> tuple[Curve, tuple[Finding, ...]]:
    """Two columns under a header: terms in years (or months, if the header says so), and rates."""
    table = read_table(path)
    findings, numbers = table.attrs["findings"], table.select_dtypes("number").dropna(axis=1, how="all")
    try:
        if numbers.shape[1] != 2:
            raise InputError("curve_form")
        _refuse_cells(numbers, numbers.isna())
        table = numbers[sorted(numbers, key=lambda head: bool(_RATE.search(labels.words(head))))]
        term_head, rate_head = (str(head).lower() for head in table.columns)
        if not (any(map(str.isalpha, term_head + rate_head))):
            raise InputError("curve_form")
        terms, rates = table.sort_values(table.columns[0]).to_numpy(float).T
        in_months = _MONTHS & set("".join(c if c.isalpha() else " " for c in term_head).split())
        # Under a header with "%", 0.5 may be half of one per cent or a cell that was read as 50%.
        if "%" in rate_head and abs(rates).max() < 1:
            raise InputError("curve_percent_unclear", column=table.columns[1])
        curve = Curve.of(terms / (12 if in_months else 1), rates / (100 if "%" in rate_head else 1))
    except InputError as error:
        raise error.at(Path(path).name) from None
    return curve, findings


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


def stored_estimates(results: Mapping[str, Any], valuation: str) -> list[Earlier]:
    """A stored review's selected estimate, made at `valuation`, and the earlier ones that it carried on."""
    own = [{**row, "valuation": valuation} for row in results["selected"]["by_origin"]]
    return [
        Earlier(**{field: row[field] for field in Earlier._fields if row[field] is not None})
        for row in (*(results.get("valuation") or {}).get("earlier_estimates", ()), *own)
    ]
