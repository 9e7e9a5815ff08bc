"""One segment's bridge, from its entries and its selected estimate."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from runoff.estimate import Estimate
from runoff.findings import Finding, InputError, warning
from runoff.methods.shared.timing import add_flows
from runoff.review.bridge import large
from runoff.review.bridge.developed import on_the_grid, recoveries_part
from runoff.review.bridge.entries import Adjustment, Entries
from runoff.review.bridge.expenses import expenses_part
from runoff.review.bridge.parts import Part, covered, latest, multiples, pattern, row_of, timed
from runoff.review.bridge.projection import Projection
from runoff.review.bridge.reinsurance import after_default, cede, check_treaties
from runoff.review.bridge.result import Bridge, Decision
from runoff.review.segment_data import SegmentData
from runoff.review.valuation.discounting import Curve, Discounted, discount_flows
from runoff.review.valuation.years import Years
from runoff.triangle import Array, Triangle

_SLIGHT = 0.001  # of the claims provision


@dataclass(frozen=True, eq=False)
class Crossing:
    """All that a segment's bridge is built from but the selected estimate, which a sensitivity changes.

    Attributes
    ----------
    uncertainty
        The selected reserve's standard error as a share of it, which amounts by hand take by default.
    """

    entries: Entries
    data: SegmentData
    years: Years
    project: Projection
    curve: Curve | None = None
    timing: str = "middle"
    uncertainty: float = 0.0

    def worth(self, flows: Array) -> Discounted:
        return discount_flows(self.data.paid, flows, self.curve, self.timing)


@dataclass(frozen=True, eq=False)
class Built:
    """The result, and the parts behind its figures, from which the tables and the distribution are made."""

    bridge: Bridge
    triangle: Triangle
    parts: Mapping[str, Part]


def check_entries(entries: Entries, data: SegmentData, years: Years) -> None:
    """Refuse what cannot be applied to these data, before anything is fitted."""
    check_treaties(entries.reinsurance, data, years)
    for adjustment in entries.adjustments:
        row_of(adjustment.origin, data.paid)
        if adjustment.ceded and data.basis == "net":
            raise InputError("reinsurance_on_net")
    for entry in entries.large_claims:
        list(large.large_claims_of(data, entry))
    needed = ["recoveries"] * len(entries.recoveries)
    for treaty in entries.reinsurance:
        needed += [
            f"{treaty.triangle}_{basis}" for basis in ("paid", treaty.basis) if basis and treaty.triangle
        ]
    for name in needed:
        on_the_grid(name, data)
    for name in data.others:
        if name.replace("incurred", "paid") not in needed:
            raise InputError(
                "triangle_lacks_entry", key=name, entry="recoveries" if "_" not in name else "reinsurance"
            )


def build_bridge(crossing: Crossing, selected: Estimate) -> Built:
    """Add each item in turn. Expenses are on the claims before any recovery, and are not ceded."""
    entries, data, paid = crossing.entries, crossing.data, crossing.data.paid
    nothing, findings = Part.unpaid(paid), list[Finding]()
    parts = {"selected": Part.of_selection(selected, data.incurred)}

    adjusted = [(entry, _adjustment(entry, selected, crossing.uncertainty)) for entry in entries.adjustments]
    decisions = [Decision("adjustments", entry, part.reserves) for entry, part in adjusted]
    if adjusted:
        parts["adjustments"] = sum((part for _, part in adjusted), nothing)

    large_entry = next(iter(entries.large_claims), None)
    listed = large.list_claims(data, large_entry, selected, crossing.uncertainty)
    if large_entry or listed.claims:
        parts["large_claims"] = large.large_part(listed, large_entry, data, crossing.uncertainty)
        decisions.append(Decision("large_claims", large_entry, parts["large_claims"].reserves))
        findings += large.large_findings(listed, large_entry, data.incurred is not None)

    for recovery in entries.recoveries:
        parts["recoveries"], said = recoveries_part(recovery, parts["selected"], data, crossing.project)
        decisions.append(Decision("recoveries", recovery, parts["recoveries"].reserves))
        findings += said

    def item(name: str) -> Part:
        return parts.get(name, nothing)

    expense_basis, claims = None, parts["selected"] + item("large_claims")
    for expense in entries.expenses:
        handled = claims + item("adjustments")
        parts["expenses"], expense_basis, said = expenses_part(expense, handled, data, crossing.years)
        decisions.append(Decision("expenses", expense, parts["expenses"].reserves))
        findings += said
    claims -= item("recoveries")
    parts["gross"] = claims + item("adjustments") + item("expenses")

    usual = sum((part for entry, part in adjusted if entry.ceded is None), nothing)
    cessions, said = cede(
        entries.reinsurance, claims, usual, listed, data, crossing.years, crossing.project, crossing.worth
    )
    for cession in cessions:
        covers, default = covered(cession.entry.origins, crossing.years), float(cession.default.sum())
        decisions.append(Decision("ceded", cession.entry, cession.part.reserves, default, covers))
    ceded = [after_default(cession) for cession in cessions]
    for entry, part in adjusted:
        if entry.ceded:
            ceded.append(part.times(np.full(len(paid.origins), entry.ceded / entry.amount)))
            decisions.append(Decision("ceded", entry, ceded[-1].reserves))
    if ceded:
        parts["ceded"] = sum(ceded, nothing)
        findings += [*said, *_doubts(parts["gross"] - item("expenses"), parts["ceded"], data)]
    if any(cession.lost for cession in cessions):
        parts["default"] = Part.unpaid(paid, add_flows(*(cession.default for cession in cessions)))
    parts["net"] = parts["gross"] - item("ceded")

    bridge = Bridge(
        origins=paid.origins,
        basis=data.basis,
        values=_values(parts, selected, crossing.worth),
        paid={
            name: np.where(np.isnan(paid.latest), np.nan, latest(p.paid, paid)) for name, p in parts.items()
        },
        findings=tuple(findings),
        decisions=tuple(decisions),
        claims=listed.table,
        expense_basis=expense_basis,
    )
    return Built(bridge, paid, parts)


def _adjustment(entry: Adjustment, selected: Estimate, uncertainty: float) -> Part:
    amounts = np.zeros(len(selected.ultimates))
    amounts[row_of(entry.origin, selected.paid)] = entry.amount
    spread = multiples(uncertainty if entry.uncertainty is None else entry.uncertainty)
    part = Part.unpaid(selected.paid, timed(amounts, pattern(selected, entry.paid_over)))
    return replace(part, swings=np.outer(amounts, spread - 1))


def _values(
    parts: Mapping[str, Part], selected: Estimate, worth: Callable[[Array], Discounted]
) -> dict[str, Discounted]:
    """Without items, both provisions are the selected reserve to the last digit."""
    chosen = replace(worth(np.asarray(selected.cash_flows)), reserve=selected.reserve)
    if parts.keys() == {"selected", "gross", "net"}:
        return dict.fromkeys(parts, chosen)
    return {name: chosen if name == "selected" else worth(part.flows) for name, part in parts.items()}


def _doubts(claims: Part, ceded: Part, data: SegmentData) -> list[Finding]:
    noise, findings = 1e-9 * np.nansum(np.abs(data.paid.latest)), []
    negative = (-ceded.reserves).clip(0)
    if negative.max() > noise:
        origins = data.paid.origins_at(negative > noise)
        findings.append(warning("net_above_gross", origins=origins, effect=float(negative.sum())))
    # An old origin whose reserve is just below zero may still have a little in a layer.
    excess = (ceded.reserves - claims.reserves.clip(0)).clip(0)
    if excess.sum() > max(_SLIGHT * np.abs(claims.reserves).sum(), noise):
        origins = data.paid.origins_at(excess > noise)
        findings.append(warning("ceded_above_gross", origins=origins, effect=float(excess.sum())))
    return findings
