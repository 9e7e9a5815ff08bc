"""How each of the bridge's items has changed since the previous review, by origin.

    closing = opening + the cost of new claims + the change in the cost of earlier claims - payments

An origin that was unfinished has both new and earlier claims. There an item's change for earlier claims is
taken to be what the selected reserve's own change carries with it, such as a quota share's part.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from runoff.findings import note
from runoff.language import Phrase
from runoff.review.bridge.build import Built
from runoff.review.bridge.parts import Part
from runoff.review.bridge.result import SIGNS
from runoff.review.movement.movement import RE_ESTIMATES, STEPS, Movement
from runoff.review.review import Previous
from runoff.review.valuation.discounting import discount_flows
from runoff.triangle import Array, Mask, Triangle


@dataclass(frozen=True, eq=False)
class Change:
    """One figure, along a movement's origins. `new` is the cost of the claims that have occurred since."""

    opening: Array
    closing: Array
    paid: Array
    new: Array

    @property
    def earlier(self) -> Array:
        return self.closing + self.paid - self.opening - self.new

    def plus(self, other: "Change", sign: int) -> "Change":
        return Change(*(own + sign * getattr(other, name) for name, own in vars(self).items()))


@dataclass(frozen=True, eq=False)
class Changes:
    """`selected` and each item of either review, over so many `months`.

    Attributes
    ----------
    still_there
        The origins that the data still hold.
    one_sided
        Items that only one of the reviews allows for. They change the provision, but no claim's cost.
    """

    origins: tuple[str, ...]
    months: int
    figures: Mapping[str, Change]
    still_there: Mask
    one_sided: tuple[str, ...]

    @property
    def items(self) -> list[str]:
        return [item for item in SIGNS if item in self.figures]

    def provision(self, view: str) -> Change:
        """Of the ``gross`` or the ``net`` provision."""
        total = self.figures["selected"]
        for item in self.items:
            if view == "net" or item != "ceded":
                total = total.plus(self.figures[item], SIGNS[item])
        return total


def changes_since(previous: Previous, moved: Movement, built: Built) -> Changes:
    old, bridge, steps = previous.data.paid, built.bridge, moved.waterfall
    before = (previous.stored or {}).get("bridge") or {}
    was_there, is_there = np.isin(moved.origins, old.origins), np.isin(moved.origins, bridge.origins)

    def along(amounts: object, origins: tuple[str, ...]) -> Array:
        by_origin = dict(zip(origins, np.nan_to_num(np.array(amounts, float)), strict=True))
        return np.array([by_origin.get(origin, 0.0) for origin in moved.origins])

    first_payments = along(bridge.paid["selected"], bridge.origins) * ~was_there
    paid, new = first_payments - steps["payments"], first_payments + steps["new_origins"]
    figures = {"selected": Change(steps["opening"], steps["closing"], paid, new)}
    re_estimated = np.sum([steps[step] for step in RE_ESTIMATES if step in steps], axis=0)
    was_unfinished = was_there & is_there & (along(previous.data.earned_shares, old.origins) < 1)
    was_unfinished &= moved.months > 0

    for item in [item for item in SIGNS if item in bridge.items or item in before.get("items", ())]:
        had_it, part = item in before.get("items", ()), built.parts.get(item)
        opening = along([row[item] for row in before["by_origin"]], old.origins) if had_it else 0 * paid
        closing = along(bridge.by_origin(item), bridge.origins)
        if item == "expenses" and had_it:  # No data say what was paid, so it is taken to be as expected.
            paid_since = along(_due_within(moved.months, before["cash_flows"][item], old), old.origins)
        elif part is None:
            paid_since = 0 * paid
        else:
            to_date = along(bridge.paid[item], bridge.origins)
            stored = along(before["paid"][item], old.origins) if had_it else None
            paid_since = (
                to_date - _paid_then(part, built.triangle, old, moved.origins, stored, to_date) * was_there
            )
        paid_since = paid_since * is_there
        cost = closing + paid_since - opening
        carried = 0 * paid if part is None else re_estimated * along(part.exposure, bridge.origins)
        of_new_claims = np.where(was_unfinished, cost - carried, cost * ~was_there)
        figures[item] = Change(opening, closing, paid_since, of_new_claims)

    # An adjustment or a large claim comes and goes with the claims; but release 0.1 booked no large claims.
    of_claims = ("adjustments", "large_claims") if before else ("adjustments",)
    in_both = set(bridge.items) & set(before.get("items", ()))
    one_sided = tuple(item for item in SIGNS if item in figures and item not in (*in_both, *of_claims))
    return Changes(moved.origins, moved.months, figures, is_there, one_sided)


def with_items(moved: Movement, changes: Changes) -> Movement:
    """The waterfall from one net provision to the next, with a step for each item."""
    if not changes.items:
        return moved
    net, steps, development = changes.provision("net"), dict(moved.waterfall), 0.0
    steps |= {"opening": net.opening, "closing": net.closing}
    for item in changes.items:
        change = changes.figures[item]
        steps[item] = SIGNS[item] * (change.closing - change.opening)
        if item not in (*changes.one_sided, "expenses"):
            development += SIGNS[item] * float(change.earlier[changes.still_there].sum())
    names = [Phrase(f"bridge.figure.{item}") for item in changes.one_sided]
    return replace(
        moved,
        waterfall={step: steps[step] for step in STEPS if step in steps},
        items_development=development,
        findings=(*moved.findings, *([note("items_in_one_review", items=names)] if names else [])),
    )


def _paid_then(
    part: Part, now: Triangle, old: Triangle, origins: tuple[str, ...], stored: Array | None, to_date: Array
) -> Array:
    """What an item had paid by the previous date: as today's data have it, or else as it was stored."""
    then = to_date.copy() if stored is None else stored.copy()
    if old.part < 1:  # That date has no cell of its own any more.
        return then
    for origin, column in zip(old.origins, old.last, strict=True):
        if origin in now.origins and old.ages[column] in now.ages:
            amount = part.paid[now.origins.index(origin), now.ages.index(old.ages[column])]
            then[origins.index(origin)] = then[origins.index(origin)] if np.isnan(amount) else amount
    return then


def _due_within(months: int, flows: list[list[float]], paid: Triangle) -> Array:
    value = discount_flows(paid, np.nan_to_num(np.array(flows, float)), None)
    return value.flows @ ((months / 12 - value.starts) / (value.ends - value.starts)).clip(0, 1)
