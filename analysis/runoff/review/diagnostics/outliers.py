"""Cells that are out of line: link ratios against their age, and first cells against earlier origins."""

import numpy as np
import scipy  # It loads `special` on first use, which spares a kernel that only prints the results.

from runoff.review.diagnostics.residuals import Columns, unskewed
from runoff.triangle import Array, Index, Triangle

_ENOUGH = 4
# A few origins say little of the usual spread, so it starts from 20%, with the weight of those that
# are lacking from seven, and always of one.
_PRIOR_SPREAD, _PRIOR_ORIGINS = 0.2, 7


def link_outliers(links: Columns) -> Array:
    """Each link ratio's p-value, NaN where it cannot be tested.

    An age with fewer than four ratios cannot judge its own: they are measured by how far they lie
    beyond both 1 and the last three well-filled ages' factors, in those ages' σ.
    """
    p = np.maximum(links.p_values, unskewed(links).p_values)
    filled = links.count >= _ENOUGH
    for j in np.flatnonzero(~filled):
        if (donors := np.flatnonzero(filled[:j])[-3:]).size:
            usual, ratios = np.append(links.mean[donors], 1.0), links.values[:, j]
            beyond = np.abs(ratios - ratios.clip(usual.min() - 1e-9, usual.max() + 1e-9))
            freedom = (links.count[donors] - 1).min()
            sigma = np.sqrt(max(links.variance[donors].max(), 1e-100))
            p[:, j] = 2 * scipy.special.stdtr(freedom, -beyond * np.sqrt(links.w[:, j]) / sigma)
    return p


def amount_outliers(triangle: Triangle, square: Array, columns: Index) -> tuple[Array, Array]:
    """The p-value of each origin's amount in `columns`, and the amount that earlier origins suggest.

    A line is fitted to the logarithms of the last eight origins (two years', if that is more) at
    the same age. Its slope is shrunk a little, so that growth is allowed for and chance is not
    carried far.
    """
    p, expected = np.full((2, len(triangle.origins)), np.nan)
    window = max(8, 24 // triangle.origin_months)
    for i, j in enumerate(columns):
        amounts, amount = triangle.values[max(i - window, 0) : i, j], square[i, j]
        x = np.flatnonzero(~np.isnan(amounts))
        if len(x) < 3 or np.isnan(amount) or (amounts <= 0).any():
            continue
        y, ahead, x = np.log(amounts[x]), len(amounts) - x.mean(), x - x.mean()
        slope = x @ y / (x @ x + 1)
        prior = max(_PRIOR_ORIGINS - len(x), 1)
        freedom = len(x) - 1 + prior
        variance = (len(x) * y.var() - slope * (x @ y) + prior * _PRIOR_SPREAD**2) / freedom
        expected[i] = np.exp(y.mean() + slope * ahead)
        error = np.sqrt(variance * (1 + 1 / len(x) + ahead**2 / (x @ x + 1)))
        t = np.log(amount / expected[i]) / error if amount > 0 else -np.inf
        # Claims build up faster than time, so a part of a first period is always low.
        early = triangle.part < 1 and triangle.diagonal[i] == 0
        p[i] = 1.0 if early and t < 0 else 2 * scipy.special.stdtr(freedom, -abs(t))
    return p, expected
