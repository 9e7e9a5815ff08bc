"""Judgement on link ratios, for an estimator that applies it itself."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from runoff.triangle import Array, Mask, Triangle


class Chosen(NamedTuple):
    """For one triangle. An estimator asks for these, by triangle, with a parameter named ``chosen``."""

    left_out: Mask  # (origins, ages - 1): the steps that are to stay out of its estimates
    factors: Array  # (ages - 1,): the selected factors; NaN where the estimator is to use its own
    made: Array  # (ages,): in a part period, the share of each age's movement that has been made


def chosen_for(chosen: Mapping[str, Chosen] | None, name: str, triangle: Triangle) -> Chosen:
    """What was chosen for the triangle of this name, which may be nothing."""
    n, m = triangle.shape
    nothing = Chosen(np.zeros((n, m - 1), bool), np.full(m - 1, np.nan), np.ones(m))
    return (chosen or {}).get(name, nothing)
