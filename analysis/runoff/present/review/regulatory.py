"""The chapter of regulatory tables. It has those that the settings call for; the workbook has all, whole."""

from __future__ import annotations

from typing import TYPE_CHECKING

from runoff.present.review import regulatory_tables as tables
from runoff.present.review.page import ReviewPage
from runoff.review.valuation.regulatory import S19_TRIANGLES

if TYPE_CHECKING:
    from runoff.review.result import Position
    from runoff.review.valuation.regulatory import PublicS19

_S17_SEGMENTS = 24


def section(page: ReviewPage, position: Position) -> None:
    valued = position.valuation
    page.section("regulatory")
    page.say("regulatory.intro")
    page.findings(valued.table_findings)
    page.heading("regulatory.s19_heading", level=2)
    page.say("regulatory.s19_text")
    if position.bridge.items:
        page.say("regulatory.s19_items")
    for view, block in valued.s19_blocks.items():
        for name in S19_TRIANGLES:
            caption = tables.caption(page, f"regulatory.s19.{name}", view)
            _triangle(
                page, f"s19-{name}" if block is valued.s19 else f"s19-{name}-{view}", block, name, caption
            )
    is_called_for = position.bridge.items or valued.value.discounted or valued.standard_formula
    if is_called_for and (page.result.only or position is page.result.total):
        _company_templates(page, position)
    _ifrs(page, position)


def _triangle(page: ReviewPage, label: str, block: PublicS19, name: str, caption: str) -> None:
    """Without the rows and columns beyond the data; and not at all if it has no source."""
    table = tables.s19(page, block, name)
    last, known = len(table) - 2, table.notna().to_numpy()
    if not known.any():
        return
    has_prior = known[0].any()
    oldest = min(k for k, (row, _) in enumerate(table.index) if row in block.years or k == last)
    years = last + 1 if has_prior else last + 1 - oldest
    rows = [
        row in block.years or k > last or (k == 0 and has_prior) for k, (row, _) in enumerate(table.index)
    ]
    shown = table.loc[rows, [j < years or j > last for j in range(table.shape[1])]]
    page.amounts(label, shown, caption, total=True, missing="")


def _company_templates(page: ReviewPage, position: Position) -> None:
    public = position.valuation.s19_public
    if public is not None:
        page.heading("regulatory.public_heading", level=2)
        page.say("regulatory.public_text")
        for name in S19_TRIANGLES[:2]:
            caption = tables.caption(page, f"regulatory.s19.{name}", "public")
            _triangle(page, f"s19-public-{name}", public, name, caption)
    page.heading("regulatory.s17_heading", level=2)
    page.say("regulatory.s17_text" if position.valuation.value.discounted else "regulatory.s17_undiscounted")
    table = tables.s17(page, position)
    table = table if table.shape[1] <= _S17_SEGMENTS else table.iloc[:, -1:]
    page.amounts("s17", table, page.words("regulatory.s17"), missing="")


def _ifrs(page: ReviewPage, position: Position) -> None:
    valued = position.valuation
    page.heading("regulatory.ifrs_heading", level=2)
    page.say("regulatory.ifrs_text")
    for view, table in valued.claims_developments.items():
        label = "ifrs" if table is valued.claims_development else f"ifrs-{view}"
        caption = tables.caption(page, "regulatory.development", view)
        page.amounts(label, tables.development(page, table), caption, total=True, missing="")
    page.amounts(
        "ifrs-lines", tables.to_liability(page, position), page.words("regulatory.reconciliation"), total=True
    )
    if not valued.reconciliations:
        return
    page.say("regulatory.moved_text")
    if "expenses" in position.bridge.items:
        page.say("regulatory.moved_expenses")
    shown = [view for view in valued.reconciliations if view != "net"] or ["net"]
    for view in shown:
        frame = tables.reconciliation(page, valued.reconciliations[view], view)
        page.amounts(f"ifrs-moved-{view}", frame, page.words(f"regulatory.moved_table.{view}"), total=True)
