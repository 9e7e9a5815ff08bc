"""What a valuation reads: a yield curve, and earlier estimates from a file or a stored review."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from runoff.findings import Finding, InputError
from runoff.io.read import read_table
from runoff.review.discounting import Curve
from runoff.review.history import Earlier

_MONTHS = {"month", "months", "ay"}


def read_curve(path: str) -> tuple[Curve, tuple[Finding, ...]]:
    """Two columns under a header: terms in years (or months, if the header says so), and rates."""
    table = read_table(path)
    try:
        if table.shape[1] != 2 or not all(map(pd.api.types.is_numeric_dtype, table.dtypes)):
            raise InputError("curve_form")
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
    return curve, table.attrs["findings"]


def read_earlier(path: str) -> tuple[list[Earlier], tuple[Finding, ...]]:
    table = read_table(path)
    named = table.rename(columns=lambda head: str(head).strip().lower())
    amounts = [name for name in ("ultimate", "reserve") if name in named]
    keyed = {"origin", "valuation"} <= set(named) and named[["origin", "valuation"]].notna().all(axis=None)
    if not (keyed and amounts and all(map(pd.api.types.is_numeric_dtype, named[amounts].dtypes))):
        raise InputError("earlier_estimates_form").at(Path(path).name)
    records = [
        Earlier(_text(row["origin"]), _text(row["valuation"]), **{name: float(row[name]) for name in amounts})
        for row in named.to_dict("records")
    ]
    return records, table.attrs["findings"]


def stored_estimates(results: Mapping[str, Any], valuation: str) -> list[Earlier]:
    """A stored review's selected estimate, made at `valuation`, and the earlier ones that it carried on."""
    own = [{**row, "valuation": valuation} for row in results["selected"]["by_origin"]]
    return [
        Earlier(**{field: row[field] for field in Earlier._fields if row[field] is not None})
        for row in (*(results.get("valuation") or {}).get("earlier_estimates", ()), *own)
    ]


def _text(value: Any) -> str:
    return value.date().isoformat() if isinstance(value, pd.Timestamp) else str(value)
