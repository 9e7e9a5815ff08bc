"""A development pattern after a part period.

If the last diagonal covers only a part p of its period, its link ratios stay out of the averages.
By the rule ``pro_rata``, each origin has f^(1 - p) of its current step still to come, and one short of
the first age is scaled up to it in proportion to time. The rule ``exposure``, which allows for the
claims that are still occurring, is in `runoff.methods.shared.interpolation`.
"""

from dataclasses import replace

import numpy as np

from runoff.findings import Finding, note, warning
from runoff.methods.shared import ratios
from runoff.methods.shared.averages import AVERAGES, Choice, average_factors
from runoff.triangle import Array, Triangle


def stretch_last_ratio(
    t: Triangle, choices: tuple[Choice, ...], f: Array, weights: Array
) -> tuple[Choice, ...]:
    """The last age is seen in the part period alone, so its ratio is stretched to a whole one.

    `f` and `weights` are changed in place.
    """
    current = ratios.known_pairs(t) & (t.calendar[:, 1:] == 0)
    marked = list(choices)
    for j in np.flatnonzero(~ratios.whole_pairs(t).any(axis=0)):
        partial, weight = average_factors(t.values, current, AVERAGES[choices[j].average])
        if partial[j] > 0:
            f[j], weights[j] = partial[j] ** (1 / t.part), weight[j] * t.part
            marked[j] = replace(choices[j], source="part_period")
    return tuple(marked)


def allow_for_part_period(t: Triangle, f: Array, shares: Array | None, ahead: Array, first: Array) -> Finding:
    """Set `ahead` and `first` in place, by `shares` or else pro rata, and say which it was.

    `ahead` is how much of each step an origin has still to take, and `first` its factor to the first age.
    """
    current, months = t.known & (t.calendar == 0), round(t.part * t.step)
    if shares is None:
        first[current[:, 0]] = t.ages[0] / (t.ages[0] - (1 - t.part) * t.step)
        return warning("part_period", months=months, step=t.step)
    made = shares[: len(t.ages), months]
    if made[0] > 0:  # A seasonal book may have had no exposure yet, and then there is nothing to scale up.
        first[current[:, 0]] = 1 / made[0]
    # `ahead` is the power of f that takes an origin from where it stands, 1 + made (f - 1), to f.
    power, moving = 1 - made[1:], (f > 0) & (np.abs(f - 1) > 1e-12)
    power[moving] = 1 - np.log1p((made[1:] * (f - 1))[moving]) / np.log(f[moving])
    np.copyto(ahead, power, where=current[:, 1:])
    return note("part_period_interpolated", months=months, step=t.step)
