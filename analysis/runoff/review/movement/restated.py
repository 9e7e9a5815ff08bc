"""Where the current data tell a different story of the time up to the previous review."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from runoff.methods.shared.inputs import per_origin
from runoff.review.segment_data import SegmentData
from runoff.triangle import Array, Mask, Triangle


class Restatement(NamedTuple):
    """One figure of an input, `old` and `new`; either may be NaN. A premium has no age."""

    input: str
    origin: str
    age: int | None
    old: float
    new: float


def restate(old: SegmentData, new: SegmentData, months: int) -> tuple[SegmentData, list[Restatement]]:
    """The old data as the new, which are `months` later, now have them; and what differs."""
    before, after = old.paid, new.paid
    data, changes = dict(old), []
    rows = [after.origins.index(origin) if origin in after.origins else -1 for origin in before.origins]
    columns = [after.ages.index(age) if age in after.ages else -1 for age in before.ages]
    for name in old.triangles:
        if name in new:
            was, now = old[name].values, new[name].values[np.ix_(rows, columns)]
            differs = comparable(before, after, months) & _differ(was, now)
            data[name] = old[name].with_values(np.where(differs, now, was))
            changes += [
                Restatement(name, before.origins[i], before.ages[j], float(was[i, j]), float(now[i, j]))
                for i, j in np.argwhere(differs)
            ]
    if old.get("premium") is not None and new.get("premium") is not None:
        was, now = per_origin("premium", old["premium"], before), per_origin("premium", new["premium"], after)
        differs = np.isin(before.origins, after.origins) & _differ(was, now[rows])
        if months:
            differs &= old.earned_shares == 1  # The others were still being earned.
        data["premium"] = np.where(differs, now[rows], was)
        changes += [
            Restatement("premium", before.origins[i], None, float(was[i]), float(now[rows[i]]))
            for i in np.flatnonzero(differs)
        ]
    return replace(old, **data), changes


def comparable(before: Triangle, after: Triangle, months: int) -> Mask:
    """The old cells that stand for the same day in both. A part period has moved on since."""
    shared = np.outer(np.isin(before.origins, after.origins), np.isin(before.ages, after.ages))
    moved_on = before.part < 1 and (months > 0 or before.step != after.step)
    return shared & (before.calendar <= -moved_on)


def _differ(was: Array, now: Array) -> Mask:
    return ~np.isclose(was, now, rtol=1e-10, atol=0, equal_nan=True)
