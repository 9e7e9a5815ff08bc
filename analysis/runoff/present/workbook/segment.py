"""One segment's live sheets, from its inputs to its cash flows."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from runoff.language import say
from runoff.present.workbook.bridge import LiveBridge
from runoff.present.workbook.cash_flows import CashFlows, write_cash_flows
from runoff.present.workbook.choices import Choices, Offer
from runoff.present.workbook.development import write_development
from runoff.present.workbook.formulas import AND, IF, ROUND, Term
from runoff.present.workbook.grid import AsBuilt, Grid, warn_when_stale
from runoff.present.workbook.inputs import Inputs
from runoff.present.workbook.methods import Methods, is_restated
from runoff.present.workbook.selection import Selected, write_selection
from runoff.present.workbook.sheets import Sheet
from runoff.present.workbook.timing import Timing
from runoff.review.chosen import Subject, chosen_values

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
    bridge: LiveBridge
    offers: dict[Subject, Offer]
    changes: Term
    change: Term
    status: Term


def write_segment(new_sheet: Callable[[str], Sheet], line: SegmentResult, as_built: AsBuilt) -> LiveSegment:
    """`new_sheet` makes a sheet from the key of its name."""
    values = chosen_values(line.segment.plan, line.factors, line.data.paid.origins)
    choices, heads = Choices(values, as_built), list[Grid]()

    def with_head(key: str) -> Sheet:
        sheet = new_sheet(key)
        heads.append(_head(sheet))
        return sheet

    inputs = Inputs(with_head("workbook.sheet.inputs"), line.data, choices)
    sheets = {basis: with_head(f"workbook.sheet.{basis}") for basis in line.factors}
    ladders = {
        basis: write_development(sheets[basis], factors, inputs.grids[basis], choices, is_restated(line))
        for basis, factors in line.factors.items()
    }
    sheets["selection"] = with_head("workbook.sheet.selection")
    if inputs.premium:
        sheets["premium"] = with_head("live.sheet.premium")
    methods = Methods(sheets.get("premium", sheets["selection"]), line, inputs, ladders, choices).all()
    before_selecting = choices.changes_so_far()  # all that a method's own figures depend on
    selected = write_selection(sheets["selection"], line, inputs, methods, choices)

    sheets["bridge"], sheets["flows"] = with_head("live.sheet.bridge"), with_head("live.sheet.flows")
    sheets["timing"] = new_sheet("live.sheet.timing")
    timing = Timing(sheets["timing"], line, inputs, ladders.get("paid"), selected)
    flows = write_cash_flows(sheets["flows"], line, timing, choices)
    bridge = LiveBridge(sheets["bridge"], line, selected.amounts, flows, choices)
    changes = choices.changes_so_far()
    for key, sheet in sheets.items():
        follows_all = key in ("bridge", "flows") or (key == "timing" and timing.has_fixed)
        warn_when_stale(sheet, changes if follows_all else before_selecting)

    lang = sheets["flows"].book.lang
    later = "bridge" if bridge.has_fixed else "timing" if flows.has_fixed else None
    later_stale = IF(changes > 0, say(f"live.status.{later}", lang), "") if later else ""
    stale = AND(before_selecting > 0, selected.on_fixed > 0)
    status = IF(stale, say("live.status.reserve", lang), later_stale)
    change = ROUND(bridge.total("net") - as_built.figure(line.bridge.net), 3)
    figures = (
        selected.amounts[-1, "reserve"],
        bridge.total("net"),
        change,
        bridge.present_value("net"),
        status,
    )
    for head in heads:
        for j, figure in enumerate(figures):
            head[0, j] = figure
    return LiveSegment(line, selected, flows, bridge, choices.offers, changes, heads[0][0, 2], heads[0][0, 4])


def _head(sheet: Sheet) -> Grid:
    """The segment's reserve stays in sight, so that a choice's effect shows at once."""
    lang, money = sheet.book.lang, sheet.book.money
    keys = ("bridge.figure.selected", "bridge.figure.net", "live.change", "valuation.present_value")
    sheet.row = 1
    heads, formats = [*(say(key, lang) for key in keys), None], ["", "", f"+{money};-{money};0", "", ""]
    grid = Grid(sheet, "", "", [None], heads, formats)
    grid.bold_rows.add(0)
    sheet.tab.worksheet.freeze_panes(grid.top + 1, 1)
    return grid
