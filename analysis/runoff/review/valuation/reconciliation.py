"""IFRS 17's liability for incurred claims, from the previous review to this one.

    incurred       what claims that have occurred since have paid, and the present value of the rest of them
    unwinding      what the opening cash flows gain as time passes, on the opening curve's forward rates
    rates          the closing cash flows of earlier claims on today's curve, less on those forward rates
    past service   the rest: every change in the estimate of earlier claims

The risk adjustment is not split into a finance part. New claims have their share of the closing one.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from runoff.review.bridge.changes import Changes
from runoff.review.bridge.result import Bridge
from runoff.review.review import Previous
from runoff.review.valuation.discounting import Curve, Discounted, discount_flows

ROWS = ("opening", "incurred", "past_service", "unwinding", "rates", "payments", "segments", "closing")


@dataclass(frozen=True, eq=False)
class Reconciliation:
    """By row: present values, and the risk adjustment if both reviews have one.

    `of_new_claims` is the part of the closing present value that is for claims since the opening.
    """

    present_values: Mapping[str, float]
    adjustments: Mapping[str, float] | None
    of_new_claims: float

    def less(self, other: "Reconciliation") -> "Reconciliation":
        """Gross less net is the reinsurance held."""
        values = {row: x - other.present_values[row] for row, x in self.present_values.items()}
        adjustments = None
        if self.adjustments is not None and other.adjustments is not None:
            adjustments = {row: x - other.adjustments[row] for row, x in self.adjustments.items()}
        return Reconciliation(values, adjustments, self.of_new_claims - other.of_new_claims)

    def to_dict(self) -> dict[str, Any]:
        return {"present_value": self.present_values, "risk_adjustment": self.adjustments}


def reconcile(
    previous: Previous, changes: Changes, bridge: Bridge, view: str, timing: str, adjustment: float | None
) -> Reconciliation | None:
    """Of the ``gross`` or the ``net`` liability. None if the previous review stored no valuation."""
    stored = previous.stored
    if not stored or not stored.get("valuation"):
        return None
    flows = ((stored.get("bridge") or {}).get("cash_flows") or {}).get(view, stored["cash_flows"])
    before = discount_flows(previous.data.paid, np.array(flows, float), _curve(stored["valuation"]), timing)
    opening, opening_adjustment = _opening(stored["valuation"], view)

    change, now, elapsed = changes.provision(view), bridge.values[view], changes.months / 12
    rows = [changes.origins.index(origin) for origin in bridge.origins]
    new, closing = change.new[rows], change.closing[rows]
    # What is unpaid of an unfinished origin is first of all its newest claims.
    new_share = np.divide(new, closing, out=np.zeros(len(new)), where=closing != 0).clip(0, 1)
    new_share[~np.isin(bridge.origins, previous.data.paid.origins)] = 1
    of_new = new_share @ np.nan_to_num(now.flows)
    forward = before.curve.factor(now.times + elapsed) / before.curve.factor(np.array(elapsed))

    values = {
        "opening": opening,
        "incurred": float(change.new.sum() + of_new @ (now.factors - 1)),
        "unwinding": _unwinding(before, elapsed),
        "rates": float((now.payments - of_new) @ (now.factors - forward)),
        "payments": -float(change.paid.sum()),
    }
    return _closed(values, now.present_value, float(of_new @ now.factors), opening_adjustment, adjustment)


def add_reconciliations(
    parts: Sequence[Reconciliation | None],
    closing: float,
    adjustment: float | None,
    stored: Mapping[str, Any] | None,
    view: str,
) -> Reconciliation | None:
    """The Total's. `stored` is the previous Total's valuation, whose risk adjustment was diversified.

    Segments that came, went or cannot be compared have a row of their own.
    """
    known = [part for part in parts if part is not None]
    if not known:
        return None
    values = {row: sum(part.present_values.get(row, 0.0) for part in known) for row in ROWS}
    opening, opening_adjustment = _opening(stored, view) if stored else (values["opening"], None)
    others = (closing - values.pop("closing")) - (opening - values["opening"])
    values |= {"opening": opening, "segments": others}
    if abs(others) <= 1e-9 * max(abs(opening), abs(closing)):
        del values["segments"]
    del values["past_service"]
    return _closed(values, closing, sum(part.of_new_claims for part in known), opening_adjustment, adjustment)


def _closed(
    values: Mapping[str, float], closing: float, of_new: float, was: float | None, now: float | None
) -> Reconciliation:
    values = {**values, "past_service": closing - sum(values.values()), "closing": closing}
    ordered = {row: values[row] for row in ROWS if row in values}
    if was is None or now is None:
        return Reconciliation(ordered, None, of_new)
    incurred = now * of_new / closing if closing else 0.0
    moved = {"opening": was, "incurred": incurred, "past_service": now - was - incurred, "closing": now}
    return Reconciliation(ordered, {row: moved.get(row, 0.0) for row in ordered}, of_new)


def _opening(valuation: Mapping[str, Any], view: str) -> tuple[float, float | None]:
    """The present value and the risk adjustment as they were booked."""
    own = valuation.get("gross", valuation) if view == "gross" else valuation
    adjustment = own["risk_adjustment"] if isinstance(own["risk_adjustment"], int | float) else None
    return own["present_value"], adjustment if own["present_value"] else 0.0


def _curve(valuation: Mapping[str, Any]) -> Curve | None:
    """Release 0.1 stored the discount factors of its payments, and no curve."""
    if not valuation["discounted"]:
        return None
    if "curve" in valuation:
        return Curve(np.array(valuation["curve"]["terms"]), np.array(valuation["curve"]["rates"]))
    times, factors = np.array(valuation["times"]), np.array(valuation["discount_factors"])
    later = times > 0
    return Curve(times[later], factors[later] ** (-1 / times[later]) - 1) if later.any() else None


def _unwinding(before: Discounted, elapsed: float) -> float:
    """What is left of a period that has partly passed is paid at the same point of its shorter span."""
    lengths, starts = before.ends - before.starts, before.starts.clip(elapsed)
    unpaid = ((before.ends - elapsed) / lengths).clip(0, 1)
    times = starts + (before.times - before.starts) / lengths * (before.ends - starts).clip(0)
    ahead = before.curve.factor(times) / before.curve.factor(np.array(elapsed))
    return float(before.payments @ (1 - unpaid + unpaid * ahead)) - before.present_value
