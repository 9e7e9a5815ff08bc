"""The credibility of a class in a fitted model (Karadağ 2014, section 4.1).

For a class with design row x and mean μ = g⁻¹(x'β), the estimate x'β̂ is about normal with variance

    s² = x' Σ x                                                                  (4.3)

and so, for an increasing link g, the estimate of μ is within a share r of μ with probability

    π = Φ([g((1 + r) μ) − g(μ)] / s) − Φ([g((1 − r) μ) − g(μ)] / s).             (4.5)

A decreasing link swaps the two terms. With m times the data in every class, s² becomes s² / m.
"""

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri
from statsmodels.genmod.families.links import Link

from runoff.classes.credibility.classical import checked_share
from runoff.findings import InputError
from runoff.triangle import Array


def probability(link: Link, mean: Array, variance: Array, r: float) -> Array:
    """Equation 4.5."""
    up, down = _steps(link, mean, variance, r)
    return ndtr(up) - ndtr(-down)


def assess(classes: pd.DataFrame, link: Link, r: float, p: float) -> pd.DataFrame:
    """Add `probability`, `fully_credible` and `multiple` to a table with `estimate` and `variance`."""
    r, p = checked_share("r", r), checked_share("p", p)
    mean, variance = classes["estimate"].to_numpy(), classes["variance"].to_numpy()
    chance = probability(link, mean, variance, r)
    up, down = _steps(link, mean, variance, r)
    # The root √m lies between the answers for symmetric intervals of the longer and the shorter step.
    low, high = ndtri((1 + p) / 2) / np.sort([up, down], axis=0)[::-1]
    for _ in range(60):  # bisection, for all classes at once
        root = np.sqrt(low * high)
        enough = ndtr(root * up) - ndtr(-root * down) >= p
        low, high = np.where(enough, low, root), np.where(enough, root, high)
    return classes.assign(probability=chance, fully_credible=chance >= p, multiple=high**2)


def _steps(link: Link, mean: Array, variance: Array, r: float) -> tuple[Array, Array]:
    """How many standard errors lie between g(μ) and each end of the interval."""
    ends = np.outer([1 + r, 1 - r], mean)
    with np.errstate(all="ignore"):
        # statsmodels clips a mean to the link's domain, which only the way back shows.
        if not np.allclose(link.inverse(link(ends)), ends, rtol=1e-8, atol=0):
            raise InputError("link_undefined_within_r", r=r)
    up, down = np.abs(link(ends) - link(mean)) / np.sqrt(variance)
    return up, down
