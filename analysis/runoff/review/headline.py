"""The ranges on a review's first page, set on the footing of the selected reserve.

The blend, the bootstrap and Mack's model without a tail stop at the triangle's last age, so their outcomes
are carried on to ultimate by the tail that the selected estimate implies. That tail is taken as known.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from runoff.estimate import Estimate, probability
from runoff.language import Phrase
from runoff.review.ranges import Range, ranges, stored


@dataclass(frozen=True)
class Headline:
    """`ranges` are as their methods give them, the best calibrated first."""

    ranges: list[Range]
    selected: Estimate

    @property
    def tail(self) -> float:
        """The selected ultimate over paid, for the origins that have reached the last age."""
        selected = self.selected
        old = selected.paid.known[:, -1]
        paid, ultimate = selected.paid.latest[old].sum(), selected.ultimates[old].sum()
        return float(ultimate / paid) if min(paid, ultimate) > 0 and abs(ultimate / paid - 1) > 1e-9 else 1.0

    @property
    def beyond(self) -> float:
        """The part of the selected reserve that is paid after the last age."""
        return self.selected.ultimate * (1 - 1 / self.tail)

    def is_carried(self, found: Range) -> bool:
        """Whether a method stops at the last age though the selected reserve goes on."""
        return self.tail != 1 and found.estimate.details.get("tail", 1) == 1

    def carried(self, found: Range, reserve: float) -> float:
        """One of a method's outcomes, with the payments after the last age."""
        return reserve + (self.tail - 1) * (self.selected.latest + reserve) * self.is_carried(found)

    def span(self, found: Range) -> tuple[float, float]:
        return self.carried(found, found.low), self.carried(found, found.high)

    @property
    def bounds(self) -> tuple[float, float] | None:
        return self.span(self.ranges[0]) if self.ranges else None

    @property
    def level(self) -> float:
        """The probability, under the best range, that the selected reserve is enough."""
        best = self.ranges[0]
        return probability(best.estimate, self.selected.reserve - self.beyond * self.is_carried(best)) or 0.0

    @property
    def coverage(self) -> Phrase:
        """How often each kind of range held, and the limit of that measure."""
        paid = self.selected.paid
        alike = (paid.origin_months, paid.step, len(paid.ages)) == (12, 12, stored()["origins"])
        held = [Phrase("ranges.held", {"method": r.label, "coverage": r.coverage}) for r in self.ranges]
        limit = Phrase("ranges.same_shape" if alike else "ranges.other_shape")
        return Phrase("ranges.coverage", {"held": held, "limit": limit})


def headline(estimates: Mapping[str, Estimate], selected: Estimate) -> Headline:
    """A range with no width says only that the data show no scatter, and is left out."""
    return Headline(
        [r for r in ranges(estimates) if r.high - r.low > 1e-9 * abs(selected.ultimate)], selected
    )
