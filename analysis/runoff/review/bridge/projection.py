"""The chain ladder on one of the bridge's own triangles, following the judgement on the claims."""

from dataclasses import dataclass, replace

import numpy as np

from runoff import methods
from runoff.estimate import Estimate
from runoff.findings import warning
from runoff.methods.shared.pattern import plain_factors
from runoff.review.bridge.entries import Developed
from runoff.review.plan import Plan
from runoff.review.segment_data import SegmentData
from runoff.triangle import Triangle

# Factors by hand and exclusions are about the claims' own cells, and so do not carry over.
_CARRIED = ("average", "last", "trim", "tail", "tail_from", "tail_age", "inflation", "future_inflation")


@dataclass(frozen=True, eq=False)
class Projection:
    """Call it with an entry and its paid triangle; and with its incurred one, to develop that."""

    plan: Plan
    data: SegmentData

    def __call__(self, own: Developed, paid: Triangle, incurred: Triangle | None) -> Estimate:
        basis, developed = ("paid", paid) if incurred is None else ("incurred", incurred)
        options = {key: value for key, value in self.plan.pattern_options(basis).items() if key in _CARRIED}
        if own.tail is not None:
            options = {key: value for key, value in options.items() if not key.startswith("tail")}
        options |= {key: getattr(own, key) for key in ("average", "last", "tail") if getattr(own, key)}

        stated = own.factors or {}
        borrowed = {age: f for age, f in self._stand_ins(developed, basis).items() if age not in stated}
        if borrowed or stated:
            options["factors"] = borrowed | stated
        inputs = SegmentData(paid, incurred)
        fit = methods.run("chain_ladder", inputs, options | {"basis": basis}, self.data.earning)
        # A factor that only multiplies nothing is not worth a word.
        youngest = developed.last[np.nan_to_num(developed.latest) != 0].min(initial=len(developed.ages))
        used = [age for age in borrowed if developed.ages.index(age) >= youngest]
        return (
            replace(fit, findings=(*fit.findings, warning("factors_from_claims", ages=used))) if used else fit
        )

    def _stand_ins(self, triangle: Triangle, basis: str) -> dict[int, float]:
        """The claims' factors at the ages where it has none, as when a treaty began in a later year."""
        pairs = triangle.known[:, :-1] & triangle.known[:, 1:]
        is_empty = np.where(pairs, triangle.values[:, :-1], 0).sum(axis=0) == 0
        of_claims = plain_factors(self.data.get(basis, self.data.paid))
        return dict(zip(triangle.ages_at(is_empty), of_claims[is_empty].tolist(), strict=True))
