"""Each of a review's methods on paid and on incurred, to show how far apart the two end."""

from typing import Any

from runoff import methods
from runoff.estimate import Estimate
from runoff.findings import InputError, attempt
from runoff.review.plan import BASE
from runoff.review.review import Review

JOINT = ("munich", "eclr", "paid_incurred_chain")


def on_both_bases(review: Review) -> dict[str, tuple[Estimate, Estimate] | InputError]:
    """By method: its fits on paid and on incurred, or why it has none.

    The chain ladder has each triangle's own judgement. A joint method appears if the review runs it,
    with the options of its first use.
    """
    resolved = [review.plan.resolve(name) for name in review.outcomes]
    runs = {BASE: [review.plan.resolve(name)[1] for name in (BASE, f"{BASE}_incurred")]}
    for method, options in resolved:
        if method in JOINT:
            exact = options | ({"draws": 0} if "draws" in options else {})
            runs.setdefault(method, [exact | {"basis": basis} for basis in ("paid", "incurred")])

    def both(method: str, paid: dict[str, Any], incurred: dict[str, Any]) -> tuple[Estimate, Estimate]:
        return methods.run(method, review.data, paid), methods.run(method, review.data, incurred)

    return {method: attempt(both, method, *options) for method, options in runs.items()}
