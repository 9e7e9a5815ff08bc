"""The ranges on a review's first page, set on the footing of the selected reserve.

The blend and the bootstrap stop at the triangle's last age, so what the selected estimate expects
after that age is added to their ranges as a fixed amount.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from runoff.estimate import Estimate
from runoff.language import Phrase
from runoff.review.calibration import distribution, percentile
from runoff.review.ranges import Range, ranges, stored


@dataclass(frozen=True)
class Headline:
    """`ranges` are as their methods give them, the best calibrated first."""

    ranges: list[Range]
    selected: Estimate

    @property
    def beyond(self) -> float:
        """The selected reserve for payments after the last age, at the share that the oldest origins show."""
        selected = self.selected
        old = selected.paid.known[:, -1]
        paid, ultimate = selected.paid.latest[old].sum(), selected.ultimates[old].sum()
        share = 1 - paid / ultimate if min(paid, ultimate) > 0 else 0
        return float(share * selected.ultimate) if abs(share) > 1e-9 else 0.0

    def added(self, found: Range) -> float:
        return 0.0 if found.estimate.method == "mack" else self.beyond

    def span(self, found: Range) -> tuple[float, float]:
        return found.low + self.added(found), found.high + self.added(found)

    @property
    def bounds(self) -> tuple[float, float] | None:
        return self.span(self.ranges[0]) if self.ranges else None

    @property
    def level(self) -> float:
        """The probability, under the best range, that the selected reserve is enough."""
        best = self.ranges[0]
        return percentile(distribution(best.estimate), self.selected.reserve - self.added(best), 0)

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
