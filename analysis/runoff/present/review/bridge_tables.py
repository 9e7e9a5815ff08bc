"""The bridge's tables, for the report and the workbook. Amounts are in the data's unit."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from runoff.language import Phrase
from runoff.present.review import tables
from runoff.present.review.page import ReviewPage
from runoff.review.bridge.result import SIGNS

if TYPE_CHECKING:
    from runoff.review.bridge.entries import Reinsurance
    from runoff.review.bridge.result import Bridge, Decision, ExpenseBasis
    from runoff.review.result import ReviewResult

BALANCES = ("selected", "gross", "net")


def figures(bridge: Bridge) -> list[str]:
    """Those that a table shows, in order. Claims that are already net have no gross provision."""
    shown = ["selected", *(item for item in bridge.items if item != "ceded")]
    if bridge.reinsured:
        return [*shown, "gross", "ceded", "net"]
    return [*shown, "gross" if bridge.basis == "gross" else "net"]


def name(page: ReviewPage, bridge: Bridge, figure: str) -> str:
    return page.words(
        f"bridge.figure.{'partly_net' if figure == 'gross' and bridge.basis != 'gross' else figure}"
    )


def signed(bridge: Bridge) -> dict[str, float]:
    """Each figure as it counts towards the net provision."""
    return {figure: SIGNS.get(figure, 1) * bridge.total(figure) for figure in figures(bridge)}


def by_figure(page: ReviewPage, bridge: Bridge) -> pd.DataFrame:
    rows = {
        name(page, bridge, figure): [amount, SIGNS.get(figure, 1) * bridge.present_value(figure)]
        for figure, amount in signed(bridge).items()
    }
    frame = page.frame(rows, "", "bridge.undiscounted", "valuation.present_value")
    return frame if bridge.values["net"].discounted else frame.iloc[:, :1]


def by_origin(page: ReviewPage, bridge: Bridge, most: int | None = None) -> pd.DataFrame:
    columns = {name(page, bridge, f): SIGNS.get(f, 1) * bridge.by_origin(f) for f in figures(bridge)}
    return tables.by_origin(page, bridge.origins, columns, most)


def by_segment(page: ReviewPage, result: ReviewResult, most: int | None = None) -> pd.DataFrame:
    """Beyond `most` segments, the smaller ones share a row."""
    total = result.total.bridge
    shown, too_many = figures(total), most is not None and len(result.segments) > most
    lines = result.by_size if too_many else list(result.segments.values())
    labels = [line.name for line in lines]
    rows = [[SIGNS.get(f, 1) * own.bridge.total(f) for f in shown] for own in (*lines, result.total)]
    if too_many and most:
        labels[most - 1 :] = [page.words("portfolio.others", count=len(lines) - most + 1)]
        rows[most - 1 : -1] = [np.sum(rows[most - 1 : -1], axis=0).tolist()]
    index = pd.Index([*labels, page.words("label.total")], name=page.words("portfolio.segment"))
    return pd.DataFrame(rows, index, [name(page, total, figure) for figure in shown])


def entries(page: ReviewPage, bridge: Bridge) -> pd.DataFrame:
    """Each entry with its reason and its effect on the net provision. Treaties stand in their order."""
    rows = []
    for decision in bridge.decisions:
        reason = Phrase("bridge.no_entry") if decision.entry is None else decision.entry.reason
        effect = SIGNS[decision.item] * float(decision.amounts.sum())
        rows.append([_described(page, bridge, decision), page.write(reason), effect])
    if "default" in bridge.values:
        rows.append(
            [page.words("bridge.figure.default"), page.words("bridge.default_rule"), bridge.total("default")]
        )
    heads = [page.words(key) for key in ("bridge.entry", "judgement.reason", "bridge.effect")]
    return pd.DataFrame(rows, columns=heads).set_index(heads[0])


def _described(page: ReviewPage, bridge: Bridge, decision: Decision) -> str:
    entry: Any = decision.entry
    if hasattr(entry, "amount"):
        called = entry.name or page.words("bridge.adjustment")
        key = "bridge.entry_of.ceded_by_hand" if decision.item == "ceded" else "bridge.entry_of.adjustment"
        return page.words(key, name=called, origin=entry.origin)
    if decision.item == "large_claims":
        count = sum(claim.claim is not None for claim in bridge.claims)
        allowed = entry is not None and entry.unreported
        return page.words(
            "bridge.entry_of.large_with_allowance" if allowed else "bridge.entry_of.large", count=count
        )
    if decision.item == "recoveries":
        return page.words(f"bridge.entry_of.recoveries_{entry.method}")
    if decision.item == "expenses" and bridge.expense_basis:
        return page.words(f"bridge.entry_of.{entry.method}", ratio=bridge.expense_basis.ratio)
    return _treaty(page, bridge, entry, decision)


def _treaty(page: ReviewPage, bridge: Bridge, treaty: Reinsurance, decision: Decision) -> str:
    def amount(stated: float | None) -> str:
        return page.write(None if stated is None else stated / page.scale, ",.10g")

    if treaty.kind == "quota_share":
        terms = page.words("bridge.entry_of.quota_share", share=_percent(page, treaty.quota_share or 0))
    elif treaty.kind == "excess_of_loss":
        key = "bridge.entry_of.layer" if treaty.limit else "bridge.entry_of.unlimited_layer"
        terms = page.words(key, limit=amount(treaty.limit), retention=amount(treaty.retention))
        terms += page.words("bridge.entry_of.placed", share=_percent(page, treaty.placed)) * (
            treaty.placed < 1
        )
    else:
        triangle = Phrase(f"bridge.triangle.{treaty.triangle}_{treaty.basis or 'paid'}")
        terms = page.words(f"bridge.entry_of.triangle_{treaty.method or 'projected'}", triangle=triangle)
    if decision.covers is not None and not decision.covers.all():
        named = np.array(bridge.origins)[decision.covers].tolist()
        in_one_run = len(named) > 2 and (np.diff(np.flatnonzero(decision.covers)) == 1).all()
        terms += f" ({named[0]} – {named[-1]})" if in_one_run else f" ({page.write(named or None)})"
    return page.words("word.at", place=treaty.name, what=terms) if treaty.name else terms


def _percent(page: ReviewPage, share: float) -> str:
    """With as many decimals as it was given with."""
    decimals = next((d for d in range(4) if abs(round(100 * share, d) - 100 * share) < 1e-9), 4)
    return page.write(share, f".{decimals}%")


def large_claims(page: ReviewPage, bridge: Bridge, most: int | None = None) -> pd.DataFrame:
    """Whole amounts, and what the bridge adds for each. Beyond `most`, the smallest reserves share a row."""
    named = sorted((c for c in bridge.claims if c.claim is not None), key=lambda claim: -abs(claim.reserve))
    shown = named if most is None or len(named) <= most else named[: most - 1]
    rows: list[list[Any]] = [
        [c.claim, c.origin, c.paid, c.incurred, c.ultimate, c.reserve, c.reason or ""] for c in shown
    ]
    rest = named[len(shown) :]
    if rest:
        sums = np.sum([[c.paid, c.incurred, c.ultimate, c.reserve] for c in rest], axis=0)
        rows.append([page.words("bridge.other_claims", count=len(rest)), "", *sums.tolist(), ""])
    unreported = bridge.total("large_claims") - sum(claim.reserve for claim in named)
    if abs(unreported) > 1e-9 * abs(bridge.total("large_claims")):
        rows.append([page.words("bridge.unreported"), "", None, None, None, unreported, ""])
    rows.append([page.words("label.total"), "", None, None, None, bridge.total("large_claims"), ""])
    heads = ("bridge.claim", "label.origin", "label.paid", "label.incurred", "label.ultimate", "bridge.added")
    frame = pd.DataFrame(rows, columns=[page.words(key) for key in (*heads, "judgement.reason")])
    frame = frame if any(claim.reason for claim in shown) else frame.iloc[:, :-1]
    return frame.set_index(frame.columns[0])


def cost_years(page: ReviewPage, basis: ExpenseBasis) -> pd.DataFrame:
    """The last column is no amount."""
    rows = {year.year: [year.expenses, year.paid, year.incurred, year.ratio] for year in basis.years}
    heads = ("bridge.expenses_paid", "bridge.claims_paid", "bridge.claims_incurred", "bridge.ratio")
    return page.frame(rows, "bridge.calendar_year", *heads).astype(float).dropna(axis=1, how="all")
