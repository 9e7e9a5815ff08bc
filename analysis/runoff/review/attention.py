"""What the actuary who signs a review should look at first."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from runoff.findings import Finding, warning
from runoff.language import Phrase

if TYPE_CHECKING:
    from runoff.review.review import Review

_MATERIAL = 0.05  # of the reserve


def bases(review: Review) -> list[str]:
    """The triangles that the selected reserve is developed from."""
    used = {
        review.booked[name].options.get("basis", "paid") for name in review.plan.weights(review.paid.origins)
    }
    return [basis for basis in ("paid", "incurred") if used & {basis, "both"}]


def large_claims(reviews: Iterable[Review]) -> list[Finding]:
    """What was capped or set apart is in no triangle, and so in no reserve."""
    books = [r.transactions for r in reviews if r.transactions and r.transactions.large is not None]
    if not (count := sum(len(claims.large) for claims in books)):
        return []
    lines = [line for claims in books for line in claims.reconciliation if ".large_" in line.reason.key]
    what = Phrase(lines[0].reason.key.replace("reading", "review"))
    values = {"what": what, "count": count, "paid": sum(line.paid for line in lines)}
    if books[0].incurred is None:
        return [warning("large_payments_outside", **values)]
    return [warning("large_claims_outside", amount=sum(line.reserve for line in lines), **values)]


def unreached(review: Review) -> list[Finding]:
    """Warn of judgement on a triangle that a selected method of that triangle has no option for."""
    plan, findings = review.plan, []
    for name, weights in plan.weights(review.paid.origins).items():
        options, basis = plan.resolve(name)[1], review.booked[name].options.get("basis", "paid")
        judged = [
            key for b in ("paid", "incurred") if basis in (b, "both") for key in plan.pattern_options(b)
        ]
        if lost := [key for key in dict.fromkeys(judged) if key not in options]:
            values = {"method": plan.title(name), "origins": review.paid.origins_at(weights > 0)}
            findings.append(warning("judgement_not_applied", options=lost, **values))
    return findings


def no_tail(review: Review) -> list[Finding]:
    """Warn if nothing is allowed for beyond the last age though the claims are still moving there."""
    paid, selected = review.paid, review.selected
    if any(
        review.plan.resolve(name)[1].keys() & {"tail", "pattern"}
        for name in review.plan.weights(paid.origins)
    ):
        return []
    for basis in bases(review):
        triangle, pattern = review.data[basis], review.patterns.get(basis)
        old = triangle.known[:, -1]
        later = np.abs(selected.ultimates - triangle.latest)[old].sum()
        if (
            pattern is None
            or not len(pattern.factors)
            or not old.any()
            or later > 1e-9 * abs(selected.ultimate)
        ):
            continue
        factor = float(pattern.factors[-1])
        again = selected.ultimate * (factor - 1)
        if again > _MATERIAL * abs(selected.reserve) and factor >= 1.005:
            return [warning("no_tail", age=paid.ages[-1], factor=factor, effect=again)]
    return []


def below_case_reserves(review: Review) -> list[Finding]:
    if review.incurred is None:
        return []
    shortfall = np.nan_to_num(review.incurred.latest - review.selected.ultimates).clip(0)
    if not shortfall.sum() > _MATERIAL * abs(review.selected.reserve):
        return []
    origins = review.paid.origins_at(shortfall > 1e-9 * shortfall.sum())
    return [warning("below_case_reserves", origins=origins, effect=float(shortfall.sum()))]
