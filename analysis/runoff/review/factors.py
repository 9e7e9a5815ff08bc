"""A triangle's link ratios, and the factors that were chosen from them."""

from dataclasses import dataclass

import numpy as np

from runoff.methods.shared.inflation import in_latest_money
from runoff.methods.shared.pattern import Pattern, average_factors, fit_pattern
from runoff.methods.shared.ratios import link_ratios, whole_pairs
from runoff.review.fitting import Fitting
from runoff.triangle import Array, Mask


@dataclass(frozen=True, eq=False)
class Factors:
    """The chain ladder's working on one triangle, after judgement.

    Attributes
    ----------
    link_ratios, whole : arrays (origins, ages - 1)
        Every ratio, and the pairs of amounts that lie a whole period apart.
    averaged : array (ages - 1,)
        The averages of the ratios in use, before any factor is set by hand.
    past_prices : array (origins, ages) or None
        What brings each movement to the latest prices, if past inflation was taken out.
    """

    pattern: Pattern
    link_ratios: Array
    whole: Mask
    averaged: Array
    past_prices: Array | None

    @property
    def to_ultimate(self) -> Array:
        return self.pattern.factors[::-1].cumprod()[::-1] * self.pattern.tail.factor

    def to_dict(self) -> dict[str, object]:
        pattern, tail = self.pattern, self.pattern.tail
        return {
            "ages": pattern.triangle.ages,
            "link_ratios": self.link_ratios,
            "used": pattern.used,
            "factors": pattern.factors,
            "to_ultimate": self.to_ultimate,
            "tail": tail.factor,
            "tail_steps": tail.steps,
            "tail_curve": tail.fitted,
        }


def fit_factors(fitting: Fitting, basis: str) -> Factors:
    triangle = fitting.data[basis]
    pattern = fit_pattern(triangle, basis, **fitting.pattern_options(basis))
    developed = pattern.triangle
    past_prices = None
    if "inflation" in pattern.options:
        unit_movements = np.where(triangle.known, np.arange(1.0, len(triangle.ages) + 1), np.nan)
        restated = in_latest_money(triangle.with_values(unit_movements), pattern.options["inflation"])
        past_prices = restated.incremental
    averaged = average_factors(developed.values, pattern.used, pattern.alpha)[0]
    return Factors(pattern, link_ratios(developed), whole_pairs(developed), averaged, past_prices)
