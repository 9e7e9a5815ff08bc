"""The correlation between lines that their paid triangles show, as a Gaussian copula on the cells.

Each link ratio has Mack's residual, (C[i, j + 1] − f[j]·C[i, j]) / √|C[i, j]|, scaled to unit variance
within its age. It needs no increment to be positive. A line's residuals become normal scores by their
ranks, and two lines' correlation is that of the scores in the cells that both have.
"""

from collections.abc import Mapping

import numpy as np

from runoff.findings import InputError
from runoff.methods.shared.pattern import average_factors
from runoff.methods.shared.ratios import whole_pairs
from runoff.triangle import Array, Triangle

FEWEST_CELLS = 10
Cell = tuple[str, int]


def fitted_correlation(paid: Mapping[str, Triangle]) -> Array:
    """The matrix, in the order of `paid`. Refuses if two lines have too few cells in common."""
    lines = [_normal_scores(triangle) for triangle in paid.values()]
    cells = sorted({cell for line in lines for cell in line})
    scores = np.array([[line.get(cell, 0.0) for cell in cells] for line in lines])
    present = np.array([[cell in line for cell in cells] for line in lines], float)
    common = present @ present.T
    if common.min() < FEWEST_CELLS:
        pair = [list(paid)[k] for k in dict.fromkeys(np.unravel_index(common.argmin(), common.shape))]
        raise InputError("copula_few_cells", segments=pair, count=int(common.min()), fewest=FEWEST_CELLS)
    squares = scores**2 @ present.T
    return _valid_correlation(scores @ scores.T / np.sqrt(np.maximum(squares * squares.T, 1e-300)))


def _normal_scores(t: Triangle) -> dict[Cell, float]:
    from scipy.special import ndtri
    from scipy.stats import rankdata

    before, after = t.values[:, :-1], t.values[:, 1:]
    used = whole_pairs(t) & (before != 0)
    factors = np.nan_to_num(average_factors(t.values, used)[0], nan=1.0)
    residuals = np.where(used, after - factors * before, 0.0) / np.sqrt(np.abs(np.where(used, before, 1.0)))
    spread = np.sqrt((residuals**2).sum(axis=0) / np.maximum(used.sum(axis=0), 1))
    # Two ratios at an age give residuals of opposite sign whatever they are, and equal ratios give none.
    noise = 1e-9 * np.sqrt(np.nanmax(np.abs(t.values)))
    used &= (used.sum(axis=0) > 2) & (spread > noise)
    rows, columns = np.nonzero(used)
    scores = ndtri(rankdata(residuals[used] / spread[columns]) / (len(rows) + 1))
    return {(t.origins[i], t.ages[j]): score for i, j, score in zip(rows, columns, scores, strict=True)}


def _valid_correlation(pairwise: Array) -> Array:
    """Pairs that rest on different cells need not fit together: negative eigenvalues are set to zero."""
    np.fill_diagonal(pairwise, 1)
    values, vectors = np.linalg.eigh(pairwise)
    matrix = (vectors * np.maximum(values, 0)) @ vectors.T
    sizes = np.sqrt(np.diag(matrix))
    return matrix / np.outer(sizes, sizes)
