"""What the actuary who signs a review should look at first."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from runoff.findings import Finding, warning
from runoff.review.plan import BASE

if TYPE_CHECKING:
    from runoff.review.review import Review

_MATERIAL = 0.05  # of the reserve


def bases(review: Review) -> list[str]:
    """The triangles that the selected reserve is developed from."""
    used = {
        review.booked[name].options.get("basis", "paid") for name in review.plan.weights(review.paid.origins)
    }
    return [basis for basis in ("paid", "incurred") if used & {basis, "both"}]


def no_tail(review: Review) -> list[Finding]:
    """Warn if nothing is reserved beyond the last age though the claims are still moving there."""
    paid, selected, factors = review.paid, review.selected, review.booked[BASE].details["factors"]
    old = paid.known[:, -1]
    if (
        not len(factors)
        or not old.any()
        or np.abs(selected.reserves[old]).sum() > 1e-9 * abs(selected.ultimate)
    ):
        return []
    if any(judgement.tail is not None for judgement in review.plan.judgements):
        return []
    again = selected.ultimate * (factors[-1] - 1)
    if not again > _MATERIAL * abs(selected.reserve) or factors[-1] < 1.005:
        return []
    return [warning("no_tail", age=paid.ages[-1], factor=float(factors[-1]), effect=float(again))]


def below_case_reserves(review: Review) -> list[Finding]:
    if review.incurred is None:
        return []
    shortfall = np.nan_to_num(review.incurred.latest - review.selected.ultimates).clip(0)
    if not shortfall.sum() > _MATERIAL * abs(review.selected.reserve):
        return []
    origins = review.paid.origins_at(shortfall > 1e-9 * shortfall.sum())
    return [warning("below_case_reserves", origins=origins, effect=float(shortfall.sum()))]
