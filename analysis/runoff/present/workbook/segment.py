"""One segment's live sheets, from its inputs to its cash flows."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from runoff.language import say
from runoff.present.workbook.cash_flows import PRESENT_VALUE, CashFlows, write_cash_flows
from runoff.present.workbook.choices import Choices, Offer, Subject
from runoff.present.workbook.development import write_development
from runoff.present.workbook.formulas import AND, IF, Term
from runoff.present.workbook.grid import AsBuilt, Grid, warn_when_stale
from runoff.present.workbook.inputs import Inputs
from runoff.present.workbook.methods import Methods
from runoff.present.workbook.selection import Selected, write_selection
from runoff.present.workbook.sheets import Sheet
from runoff.present.workbook.timing import Timing

if TYPE_CHECKING:
    from runoff.review.result import SegmentResult


@dataclass(frozen=True)
class LiveSegment:
    """`changes` counts the cells that differ from what was built, and `change` is what that has added.

    `status` says whether its figures rest on fixed ones that are stale.
    """

    line: SegmentResult
    selected: Selected
    flows: CashFlows
    offers: dict[Subject, Offer]
    changes: Term
    change: Term
    status: Term


def write_segment(new_sheet: Callable[[str], Sheet], line: SegmentResult, as_built: AsBuilt) -> LiveSegment:
    """`new_sheet` makes a sheet from the key of its name."""
    choices, heads = Choices(as_built), list[Grid]()

    def with_head(key: str) -> Sheet:
        sheet = new_sheet(key)
        heads.append(_head(sheet))
        return sheet

    inputs = Inputs(with_head("workbook.sheet.inputs"), line.data, choices)
    sheets = {basis: with_head(f"workbook.sheet.{basis}") for basis in line.factors}
    ladders = {
        basis: write_development(sheets[basis], factors, inputs.grids[basis], choices)
        for basis, factors in line.factors.items()
    }
    sheets["selection"] = with_head("workbook.sheet.selection")
    if inputs.premium:
        sheets["premium"] = with_head("live.sheet.premium")
    methods = Methods(sheets.get("premium", sheets["selection"]), line, inputs, ladders, choices).all()
    before_selecting = choices.changes_so_far()  # all that a method's own figures depend on
    selected = write_selection(sheets["selection"], line, inputs, methods, choices)

    sheets["flows"], sheets["timing"] = with_head("live.sheet.flows"), new_sheet("live.sheet.timing")
    timing = Timing(sheets["timing"], line, inputs, ladders.get("paid"), selected)
    flows = write_cash_flows(sheets["flows"], line, timing, choices)
    changes = choices.changes_so_far()
    for key, sheet in sheets.items():
        follows_all = key == "flows" or (key == "timing" and timing.has_fixed)
        warn_when_stale(sheet, changes if follows_all else before_selecting)

    lang = sheets["flows"].book.lang
    later_stale = IF(changes > 0, say("live.status.timing", lang), "") if flows.has_fixed else ""
    status = IF(
        AND(before_selecting > 0, selected.on_fixed > 0), say("live.status.reserve", lang), later_stale
    )
    built = as_built.figure(line.reserve)
    for head in heads:
        head[0, 0], head[0, 2] = selected.amounts[-1, "reserve"], flows.totals[-1, PRESENT_VALUE]
        head[0, 1] = head[0, 0] - built
        head[0, 3] = status
    return LiveSegment(line, selected, flows, choices.offers, changes, heads[0][0, 1], heads[0][0, 3])


def _head(sheet: Sheet) -> Grid:
    """The segment's reserve stays in sight, so that a choice's effect shows at once."""
    lang = sheet.book.lang
    heads = [say(key, lang) for key in ("label.reserve", "live.change", "valuation.present_value")]
    sheet.row = 1
    money = sheet.book.money
    grid = Grid(
        sheet, "", "", [say("review.selected", lang)], [*heads, None], ["", f"+{money};-{money};0", "", ""]
    )
    grid.bold_rows.add(0)
    sheet.tab.worksheet.freeze_panes(grid.top + 1, 1)
    return grid
