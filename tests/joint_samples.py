"""Dependent lines simulated from a known model."""

import numpy as np
from scipy import special

from runoff import Triangle
from runoff.stats.copulas import copula
from samples import upper


def scores(rng, n, family="gaussian", theta=0.5, lines=2):
    """Normal scores (n, n, lines) whose last axis has the copula."""
    return special.ndtri(copula(family, lines, theta).sample(rng, (n, n)))


def squares(errors):
    """Increments (lines, n, n) with these errors on the log scale, and a premium of 1,000."""
    i, j = np.indices(errors.shape[:2])
    return 1000 * np.exp(np.moveaxis(errors, -1, 0) - 1 + 0.03 * i - 3 * j / len(errors))


def lines(errors):
    """The triangles and the premiums."""
    origins = range(2025 - len(errors), 2025)
    triangles = [Triangle.from_incremental(upper(square), origins=origins) for square in squares(errors)]
    return triangles, [1000] * len(triangles)


def outstanding(errors):
    """What each line will really pay."""
    return np.where(np.isnan(upper(full := squares(errors))), full, 0).sum(axis=(1, 2))


def basis(n):
    """Orthonormal columns that span the origin and age effects of an n by n triangle."""
    i, j = np.nonzero(~np.isnan(upper(np.ones((n, n)))))
    return np.linalg.qr(np.c_[np.eye(n)[i], np.eye(n)[j, 1:]])[0]
