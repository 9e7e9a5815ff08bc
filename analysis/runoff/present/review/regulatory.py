"""The chapter of regulatory tables. The workbook has the same ones, whole."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pandas as pd

from runoff.present.review.page import ReviewPage
from runoff.review.valuation.regulatory import PRIOR, S19_TRIANGLES, S19_YEARS, TOTAL

if TYPE_CHECKING:
    from runoff.review.valuation.value import Valued

_RIGHT = {"paid": ["current_year", "sum_of_years"], "best_estimate": ["discounted"], "reported": ["year_end"]}


def section(page: ReviewPage, valued: Valued) -> None:
    page.section("regulatory")
    page.say("regulatory.intro")
    page.findings(valued.table_findings)
    page.heading("regulatory.s19_heading", level=2)
    page.say("regulatory.s19_text")
    _s19(page, valued)
    page.heading("regulatory.ifrs_heading", level=2)
    page.say("regulatory.ifrs_text")
    _ifrs(page, valued)


def _s19(page: ReviewPage, valued: Valued) -> None:
    """The template's triangles, without the rows and columns beyond the data."""
    years, has_prior = len(valued.development), len(valued.development) > S19_YEARS
    for name in S19_TRIANGLES[: 2 if valued.development.case_reserves is None else 3]:
        table = s19_table(page, valued, name)
        rows = [row in (*valued.s19.years, TOTAL) or (row == PRIOR and has_prior) for row, _ in table.index]
        shown = table.loc[rows, [j < years or j > S19_YEARS for j in range(table.shape[1])]]
        page.amounts(f"s19-{name}", shown, page.words(f"regulatory.s19.{name}"), total=True, missing="")


def s19_table(page: ReviewPage, valued: Valued, name: str) -> pd.DataFrame:
    """One of the template's triangles, with the meaning of each row's and column's code."""
    table, years = getattr(valued.s19, name), valued.s19.years
    ago = {row: S19_YEARS - k for k, row in enumerate(table.index)}
    labels = {row: years.get(row, f"N−{k}" if k else "N") for row, k in ago.items()}
    labels |= {PRIOR: page.words("regulatory.prior"), TOTAL: page.words("label.total")}
    heads = [*range(S19_YEARS), f"{S19_YEARS}+", *(page.words(f"regulatory.{key}") for key in _RIGHT[name])]
    columns = [f"{code} ({head})" for code, head in zip(table.columns, heads, strict=True)]
    names = [page.words("regulatory.row"), page.words("regulatory.year")]
    return pd.DataFrame(table.to_numpy(), pd.MultiIndex.from_tuples(labels.items(), names=names), columns)


def _ifrs(page: ReviewPage, valued: Valued) -> None:
    development, lines = development_table(page, valued), reconciliation_table(page, valued)
    page.amounts("ifrs", development, page.words("regulatory.development"), total=True, missing="")
    page.amounts("ifrs-lines", lines, page.words("regulatory.reconciliation"), total=True)


def development_table(page: ReviewPage, valued: Valued) -> pd.DataFrame:
    table = valued.claims_development
    later = [
        page.words("regulatory.later" if k > 1 else f"regulatory.after_{k}", years=k)
        for k in table.estimates.index
    ]
    now = [page.words(f"regulatory.{key}") for key in table.balance.index]
    frame = pd.concat([table.estimates.set_axis(later), table.balance.set_axis(now)])
    frame[page.words("label.total")] = table.balance.sum(axis=1).set_axis(now)
    return frame.rename_axis(page.words("regulatory.year"))


def reconciliation_table(page: ReviewPage, valued: Valued) -> pd.DataFrame:
    rows = {
        page.words(f"regulatory.line.{key}"): [x]
        for key, x in valued.claims_development.reconciliation.items()
    }
    return page.frame(rows, "", "regulatory.amount")
