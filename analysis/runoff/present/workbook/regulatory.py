"""The workbook's regulatory sheets, with every row and column of each template."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

import pandas as pd

from runoff.present.review import regulatory_tables as tables
from runoff.present.review.page import ReviewPage
from runoff.present.workbook.sheets import Sheet
from runoff.review.valuation.regulatory import S19_TRIANGLES

if TYPE_CHECKING:
    from runoff.review.result import Position


def write(new_sheet: Callable[[str], Sheet], page: ReviewPage, position: Position) -> list[Sheet]:
    """`new_sheet` makes one by the key of its name. The public template is the Total's alone."""
    valued, template = position.valuation, new_sheet("workbook.sheet.s19")
    sheets, is_total = [template], page.result.only or position is page.result.total
    for view, block in valued.s19_blocks.items():
        for name in S19_TRIANGLES:
            _table(
                template, tables.caption(page, f"regulatory.s19.{name}", view), tables.s19(page, block, name)
            )
    public = valued.s19_public if is_total else None
    for name in S19_TRIANGLES[:2]:
        if public is not None:
            _table(
                template,
                tables.caption(page, f"regulatory.s19.{name}", "public"),
                tables.s19(page, public, name),
            )

    if valued.value.discounted or valued.standard_formula:
        solvency = new_sheet("workbook.sheet.s17")
        sheets.append(solvency)
        key = "regulatory.s17" if valued.value.discounted else "regulatory.s17_undiscounted"
        _table(solvency, page.words(key), tables.s17(page, position))
        if valued.standard_formula:
            frame, ratios = tables.reserve_risk(page, valued.standard_formula)
            _table(solvency, page.words("capital.table"), frame, dict.fromkeys(ratios, "0.0%"))

    ifrs = new_sheet("workbook.sheet.ifrs")
    for view, table in valued.claims_developments.items():
        _table(ifrs, tables.caption(page, "regulatory.development", view), tables.development(page, table))
    _table(ifrs, page.words("regulatory.reconciliation"), tables.to_liability(page, position))
    for view, moved in valued.reconciliations.items():
        _table(ifrs, page.words(f"regulatory.moved_table.{view}"), tables.reconciliation(page, moved, view))
    return [*sheets, ifrs]


def _table(sheet: Sheet, title: str, frame: pd.DataFrame, formats: Mapping[str, str] | None = None) -> None:
    """With its row heads even if those have no heading."""
    sheet.table(
        title, frame.rename_axis([name or " " for name in frame.index.names]), formats or {}, fixed=True
    )
