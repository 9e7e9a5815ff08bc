"""The regulatory tables, for the report and the workbook. Amounts are in the data's unit."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pandas as pd

from runoff.findings import InputError
from runoff.present.review.page import ReviewPage
from runoff.review.valuation.lines_of_business import LINES, TOTAL_COLUMN

if TYPE_CHECKING:
    from runoff.review.result import Position
    from runoff.review.valuation.reconciliation import Reconciliation
    from runoff.review.valuation.regulatory import ClaimsDevelopment, PublicS19
    from runoff.review.valuation.standard_formula import StandardFormula

_RIGHT = {"paid": ["current_year", "sum_of_years"], "best_estimate": ["discounted"], "reported": ["year_end"]}
_S17_ROWS = {
    "R0160": "gross",
    "R0200": "before_default",
    "R0240": "ceded",
    "R0250": "net",
    "R0280": "risk_margin",
}


def caption(page: ReviewPage, key: str, view: str) -> str:
    """A table's name, with whether it is gross, ceded or net."""
    return page.words(f"regulatory.view.{view}", table=page.words(key))


def s19(page: ReviewPage, block: PublicS19, name: str) -> pd.DataFrame:
    """One of a block's triangles, with the meaning of each row's and column's code."""
    table = getattr(block, name)
    years = len(table) - 2
    labels = [
        block.years.get(row, f"N−{years - k}" if k < years else "N") for k, row in enumerate(table.index)
    ]
    labels[0], labels[-1] = page.words("regulatory.prior"), page.words("label.total")
    heads = [*range(years), f"{years}+", *(page.words(f"regulatory.{key}") for key in _RIGHT[name])]
    columns = [f"{code} ({head})" for code, head in zip(table.columns, heads, strict=True)]
    names = [page.words("regulatory.row"), page.words("regulatory.year")]
    return pd.DataFrame(
        table.to_numpy(), pd.MultiIndex.from_arrays([table.index, labels], names=names), columns
    )


def s17(page: ReviewPage, position: Position) -> pd.DataFrame:
    """The claims provisions by line of business. A segment that has none is a column of its own."""
    result = page.result
    is_total = position is result.total and result.only is None
    members = result.segments.items() if is_total else [(None, position)]
    sums: dict[tuple[str, str], Any] = {}
    for key, own in members:
        line = own.valuation.settings.line_of_business
        if line is None:
            column = ("~", own.valuation.members[0].name or page.words("regulatory.amount"))
        else:
            column = (LINES[line].column, f"{page.words(f'line_of_business.{line}')} ({LINES[line].column})")
        margins = result.total.allocated.get(key) if key is not None else own.valuation.margins.amounts
        sums[column] = sums.get(column, 0) + _s17_column(own, margins.risk_margin if margins else None)
    columns = {column[1]: sums[column] for column in sorted(sums, key=lambda column: column[0])}
    if is_total:
        margin = position.valuation.margins.amounts.risk_margin
        columns[f"{page.words('label.total')} ({TOTAL_COLUMN})"] = _s17_column(position, margin)
    rows = [(row, page.words(f"regulatory.s17_row.{key}")) for row, key in _S17_ROWS.items()]
    return pd.DataFrame(columns).set_axis(
        pd.MultiIndex.from_tuples(rows, names=[page.words("regulatory.row"), ""])
    )


def _s17_column(position: Position, risk_margin: float | None) -> pd.Series:
    bridge = position.bridge
    gross, ceded, default, net = map(bridge.present_value, ("gross", "ceded", "default", "net"))
    before_net = [gross, ceded + default, ceded] if bridge.basis == "gross" else [None] * 3
    return pd.Series([*before_net, net, risk_margin if net > 0 else 0.0], dtype=float)


def development(page: ReviewPage, table: ClaimsDevelopment) -> pd.DataFrame:
    later = [
        page.words("regulatory.later" if k > 1 else f"regulatory.after_{k}", years=k)
        for k in table.estimates.index
    ]
    now = [page.words(f"regulatory.{key}") for key in table.balance.index]
    frame = pd.concat([table.estimates.set_axis(later), table.balance.set_axis(now)])
    frame[page.words("label.total")] = table.balance.sum(axis=1).set_axis(now)
    return frame.rename_axis(page.words("regulatory.year"))


def to_liability(page: ReviewPage, position: Position) -> pd.DataFrame:
    """From the development tables to the liability: gross, and with reinsurance also held and net."""
    tables = position.valuation.claims_developments
    frame = pd.DataFrame({view: table.reconciliation for view, table in tables.items()}, dtype=float)
    if len(tables) > 1:
        frame.insert(1, "ceded", frame["gross"] - frame["net"])
    frame.index = pd.Index([page.words(f"regulatory.line.{key}") for key in frame.index], name="")
    return frame.rename(columns=lambda view: page.words(f"regulatory.column.{view}"))


def reconciliation(page: ReviewPage, moved: Reconciliation, view: str) -> pd.DataFrame:
    rows = {}
    for row, value in moved.present_values.items():
        adjustment = None if moved.adjustments is None else moved.adjustments[row]
        key = f"regulatory.{'held' if view == 'ceded' and row in ('incurred', 'payments') else 'moved'}.{row}"
        rows[page.words(key)] = [value, adjustment, None if adjustment is None else value + adjustment]
    return page.frame(rows, "", "regulatory.future_cash_flows", "valuation.risk_adjustment", "label.total")


def reserve_risk(page: ReviewPage, formula: StandardFormula) -> tuple[pd.DataFrame, dict[str, str]]:
    """Each line's capital and then each module's, with the formats of the columns that are no amounts."""
    kinds = ("standard_formula", "undertaking_specific")
    rows: dict[str, list[float | None]] = {}
    for risk in formula.risks:
        own = [None] * 4
        if not isinstance(risk.own, InputError):
            measured = risk.own.one_year_error / risk.own.reserve
            own = [measured, risk.own.credibility, risk.own.sigma, risk.capital(kinds[1])]  # type: ignore[list-item]
        rows[page.words(f"line_of_business.{risk.line}")] = [risk.volume, risk.sigma(), risk.capital(), *own]
    modules: list[str | None] = [*formula.modules, None] if len(formula.modules) > 1 else [None]
    for module in modules if len(formula.risks) > 1 else ():
        volume = sum(risk.volume for risk in formula.risks if module in (None, LINES[risk.line].module))
        standard, specific = (formula.capital(kind, module) for kind in kinds)
        rows[page.words(f"capital.{module or 'diversified'}")] = [
            volume,
            None,
            standard,
            None,
            None,
            None,
            specific,
        ]
    heads = [
        f"capital.{key}"
        for key in ("volume", "sigma", "capital", "measured", "credibility", "own_sigma", "own")
    ]
    frame = page.frame(rows, "capital.line", *heads).astype(float)
    if all(isinstance(risk.own, InputError) for risk in formula.risks):
        frame = frame.iloc[:, :3]
    return frame, {page.words(heads[k]): ".1%" for k in (1, 3, 4, 5)}
