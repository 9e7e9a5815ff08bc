"""The chapter that leads from the selected reserve to the provisions. A review with no items has none."""

from __future__ import annotations

from typing import TYPE_CHECKING

from runoff.findings import InputError
from runoff.present.review import bridge_tables as tables
from runoff.present.review.movement import steps_chart
from runoff.present.review.page import ReviewPage
from runoff.present.review.tables import show_amounts

if TYPE_CHECKING:
    from runoff.review.bridge.result import Bridge
    from runoff.review.result import Position, ReviewResult

_ORIGINS, _CLAIMS, _SEGMENTS = 16, 10, 24


def section(page: ReviewPage, position: Position, *, chart: bool = True) -> None:
    bridge = position.bridge
    if not bridge.items:
        return
    page.section("bridge")
    page.say("bridge.intro")
    if page.result.only:  # the summary has the bridge where it would have had this
        show_amounts(page, "booked", position.amounts, _ORIGINS)
    if chart:
        steps = {
            tables.name(page, bridge, f): (x, f in tables.BALANCES) for f, x in tables.signed(bridge).items()
        }
        page.figure("bridge", steps_chart(page, steps), page.in_unit("bridge.table"))
    if page.result.only is None and position is page.result.total:
        overview(page, bridge)
    page.amounts(
        "bridge-origins", tables.by_origin(page, bridge, _ORIGINS), page.words("bridge.by_origin"), total=True
    )
    if bridge.decisions:
        _entries(page, bridge)


def overview(page: ReviewPage, bridge: Bridge) -> None:
    frame = tables.by_figure(page, bridge)
    styles = [["bold" * (figure == "gross")] * frame.shape[1] for figure in tables.figures(bridge)]
    page.amounts("bridge", frame, page.words("bridge.table"), total=True, styles=styles)


def by_segment(page: ReviewPage, result: ReviewResult) -> None:
    page.amounts(
        "bridge-segments",
        tables.by_segment(page, result, _SEGMENTS),
        page.words("bridge.by_segment"),
        total=True,
    )


def _entries(page: ReviewPage, bridge: Bridge) -> None:
    notes = {"expenses": "bridge.expenses_note", "recoveries": "bridge.recoveries_note"}
    said = [page.words(key) for item, key in notes.items() if item in bridge.items]
    if sum(decision.covers is not None for decision in bridge.decisions) > 1:
        said.append(page.words("bridge.order_note"))
    page.amounts(
        "bridge-entries", tables.entries(page, bridge), page.words("bridge.entries"), note=" ".join(said)
    )
    if bridge.claims:
        frame, note = tables.large_claims(page, bridge, _CLAIMS), page.words("bridge.large_note")
        page.amounts(
            "bridge-claims", frame, page.words("bridge.large_table"), total=True, note=note, missing=""
        )
    if bridge.expense_basis and bridge.expense_basis.years:
        frame = tables.cost_years(page, bridge.expense_basis)
        note = "" if page.result.only else page.words("bridge.costs_note")
        page.amounts(
            "bridge-costs", frame, page.words("bridge.costs_table"), {frame.columns[-1]: ".2%"}, note=note
        )


def ranges(page: ReviewPage, position: Position) -> None:
    """At the end of the section on the selected reserve's uncertainty."""
    bridge = position.bridge
    if not bridge.items or isinstance(position.distribution, InputError):
        return
    page.say("bridge.ranges_intro")
    found = {"selected": position.distribution, **bridge.distributions}
    rows = {
        tables.name(page, bridge, figure): [own.mean, own.std_error, *own.range_90, own.quantile(0.995)]
        for figure, own in found.items()
        if figure in tables.figures(bridge)
    }
    heads = (
        "bridge.mean",
        "label.std_error",
        "bridge.percentile_5",
        "bridge.percentile_95",
        "bridge.percentile_995",
    )
    frame = page.frame(rows, "", *heads)
    page.amounts("bridge-ranges", frame, page.words("bridge.ranges"), note=page.words("bridge.ranges_note"))
