"""CHAID's tests of whether groups differ, with p-values as logarithms.

On a million rows many p-values are below the least float, and CHAID must still rank them.
A table's axes are the sums that `tally_with_squares` gives, the groups, and any number of tables at once.
`groups`, if given, are the numbers of groups to take the degrees of freedom from.
"""

from typing import Protocol

import numpy as np
from scipy import special

from runoff.classes.predictors import Codes
from runoff.classes.tree_sample import Response
from runoff.triangle import Array, Index

_TINY = 1e-280


class GroupTest(Protocol):
    """`f_test` or `chi2_test`."""

    def __call__(self, table: Array, groups: Index | None = None) -> tuple[Array, Array]: ...


def tally_with_squares(response: Response, codes: Codes, size: int) -> Array:
    """`Response.tally` with one more row: Σwy² for a number, or Σw² for outcomes."""
    codes = codes.astype(np.intp)
    table = response.tally(codes, size)
    if response.outcomes:
        squares = table[0] if response.w is None else np.bincount(codes, response.w**2, size)
    else:
        squares = np.bincount(codes, response.y**2 * (1 if response.w is None else response.w), size)
    return np.vstack([table, squares])


def f_test(table: Array, groups: Index | None = None) -> tuple[Array, Array]:
    """F and log p of a one-way analysis of variance, in which a row's variance is σ²/w."""
    n, W, S, Q = table  # rows, Σw, Σwy and Σwy²
    between = (W * (S / W - S.sum(axis=0) / W.sum(axis=0)) ** 2).sum(axis=0)
    # The floor keeps rounding error from making two equal, constant groups differ.
    within = np.maximum((Q - S**2 / W).sum(axis=0), 1e-13 * Q.sum(axis=0) + _TINY)
    r = len(n) if groups is None else groups
    a, b = (n.sum(axis=0) - r) / 2, (r - 1) / 2
    # With one row in each group nothing can be tested.
    between, a = np.where(a > 0, between, 0), np.maximum(a, 0.5)
    x = within / (within + between)
    p = special.betainc(a, b, x)
    log_p, far = np.log(np.maximum(p, _TINY)), p < _TINY
    if far.any():
        # The first term of the incomplete beta function's continued fraction.
        x = np.where(far, x, 0.5 / (1 + b))
        tail = a * np.log(x) + b * np.log1p(-x) - np.log(a) - special.betaln(a, b)
        log_p = np.where(far, tail - np.log1p(-(a + b) * x / (a + 1)), log_p)
    return between / b / (within / a), log_p


def chi2_test(table: Array, groups: Index | None = None) -> tuple[Array, Array]:
    """Pearson's χ² and log p. A group of weighted rows counts as (Σw)²/Σw² rows, whatever w's unit."""
    observed = table[2:-1] * (table[1] / table[-1])
    rows, outcomes = observed.sum(axis=0), observed.sum(axis=1)
    expected = outcomes[:, None] * rows / rows.sum(axis=0)
    chi2 = ((observed - expected) ** 2 / np.maximum(expected, _TINY)).sum(axis=(0, 1))
    a = ((len(rows) if groups is None else groups) - 1) * np.maximum((outcomes > 0).sum(axis=0) - 1, 1) / 2
    p = special.gammaincc(a, chi2 / 2)
    log_p, far = np.log(np.maximum(p, _TINY)), p < _TINY
    if far.any():
        # The first term of the incomplete gamma function's continued fraction.
        x = np.where(far, chi2 / 2, a)
        log_p = np.where(far, a * np.log(x) - x - special.gammaln(a) - np.log(x + 1 - a), log_p)
    return chi2, log_p


def too_small_to_test(response: Response, branch: Index) -> bool:
    """Whether the branches are too small for the test, by the usual rules of thumb.

    χ² wants no expected count below 1, and at most a fifth of them below 5. F wants each mean to be
    about normal, which takes 25 × skewness² rows.
    """
    n, W, *sums = response.tally(branch, int(branch.max()) + 1)
    if response.outcomes:
        shares = response.mean
        expected = np.outer(n, shares[shares > 0])
        return bool((expected < 1).any() or (expected < 5).mean() > 0.2)
    scale = 1 if response.w is None else np.sqrt(response.w / W.sum() * n.sum())
    z = (response.y - (sums[0] / W)[branch]) * scale
    largest = np.abs(z).max()
    if largest <= 1e-9 * np.abs(response.y).max():
        return False
    z /= largest
    squared_skewness = np.mean(z * z * z) ** 2 / np.mean(z * z) ** 3
    return bool(n.min() < 25 * squared_skewness)
