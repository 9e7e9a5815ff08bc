"""The current data as they would be, had everything since the previous review gone as it expected."""

from dataclasses import replace

import numpy as np

from runoff.review.movement.expectation import Expectation
from runoff.review.segment_data import SegmentData


def as_expected(old: SegmentData, new: SegmentData, expectation: Expectation, months: int) -> SegmentData:
    """The amounts of the last so many months, at most twelve, are replaced. A new origin keeps its own."""
    before, after = old.paid, new.paid
    ages_now = after.newest_age + after.origin_months * np.arange(len(after.origins))[::-1, None]
    # A cell of a part period stands for the valuation date, though it is under a later age.
    months_on = np.minimum(after.ages, ages_now) - (ages_now - months)
    triangles = {}
    for basis, expected in expectation.items():
        if basis not in new:
            continue
        values = new[basis].values.copy()
        for i, origin in enumerate(after.origins):
            if origin in before.origins:
                k, since = before.origins.index(origin), (months_on[i] > 0) & new[basis].known[i]
                amounts = old[basis].latest[k] + expected.amounts[k, months_on[i, since] - 1]
                values[i, since] = np.where(np.isnan(amounts), values[i, since], amounts)
        triangles[basis] = new[basis].with_values(values)
    return replace(new, **triangles)
