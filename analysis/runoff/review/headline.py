"""The range on a review's first page.

It comes from the best-calibrated method that the data allow. The blend and the bootstrap stop at
the triangle's last age, so what the selected estimate expects after that age is added to their
ranges as a fixed amount.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from runoff.estimate import Estimate
from runoff.language import Phrase
from runoff.review.ranges import Range, ranges, sentences


@dataclass(frozen=True)
class Headline:
    """`ranges` are as their methods give them, the best first; `beyond` is added to that one."""

    ranges: list[Range]
    beyond: float
    sentences: list[Phrase]

    @property
    def bounds(self) -> tuple[float, float] | None:
        return (self.ranges[0].low + self.beyond, self.ranges[0].high + self.beyond) if self.ranges else None


def headline(estimates: Mapping[str, Estimate], selected: Estimate) -> Headline:
    found = ranges(estimates)
    if not found or found[0].estimate.method == "mack":
        return Headline(found, 0.0, sentences(found, selected))
    # The origins at the last age show what share of an ultimate is paid by then.
    old = selected.paid.known[:, -1]
    paid, ultimate = selected.paid.latest[old].sum(), selected.ultimates[old].sum()
    to_last_age = replace(
        selected, ultimates=selected.ultimates * (paid / ultimate if min(paid, ultimate) > 0 else 1)
    )
    beyond = selected.reserve - to_last_age.reserve
    return Headline(
        found,
        0.0 if np.isclose(to_last_age.ultimate, selected.ultimate, 1e-9) else beyond,
        sentences(found, to_last_age),
    )
