"""Several regressions on one design, with a random effect that groups of rows share.

    Y = XB + Zc·λ′ + E,      c ~ N(0, I),      the rows of E ~ N(0, Σ)

Z says which of the effects c touch each row, and λ how strongly each response feels them. Let R be
the least-squares residuals, M the projection that makes them, a = Σ⁻¹λ and κ = λ′a. Then

    c given the data ~ N(V·Z′Ra, V),  with V = (I + κZ′MZ)⁻¹
    −2 log L = m·log|2πΣ| + log|I + κW| + tr(Σ⁻¹R′R) − (Z′Ra)′V(Z′Ra)

For the likelihood m = n and W = Z′Z; for the restricted likelihood (REML) m = n − p and W = Z′MZ.
REML gives the estimates, because the likelihood's variances are far too low when p is near n/2.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from runoff.stats.optimise import Maximum, differences, maximise
from runoff.triangle import Array


class SharedEffect(NamedTuple):
    """`effects` and `covariance` describe c given the data. `p_value` tests λ = 0, conservatively."""

    loadings: Array
    sigma: Array
    effects: Array
    covariance: Array
    log_likelihood: float
    p_value: float
    search: Maximum


def fit_shared_effect(Y: Array, X: Array, Z: Array, optimiser: str = "newton") -> SharedEffect:
    (n, p), d = X.shape, Y.shape[1]
    basis = np.linalg.qr(X)[0]
    R, MZ = Y - basis @ (basis.T @ Y), Z - basis @ (basis.T @ Z)
    size = np.sqrt((R**2).sum(axis=0) / (n - p))
    R = R / size
    # In the eigenvectors of Z′MZ, V is diagonal, so no step of the search inverts a matrix.
    restricted, turn = np.linalg.eigh(MZ.T @ MZ)
    scatter, sums, rows = R.T @ R, turn.T @ Z.T @ R, np.tril_indices(d)

    evaluations = 0

    def unpack(x: Array) -> tuple[Array, Array]:
        """λ, and the triangular root of Σ⁻¹."""
        root = np.zeros((d, d))
        root[rows] = x[d:]
        return x[:d], root

    def log_likelihood(x: Array, m: int, spectrum: Array) -> float:
        nonlocal evaluations
        evaluations += 1
        loadings, root = unpack(x)
        white = root @ loadings
        kappa, pull = white @ white, sums @ root.T @ white
        determinants = m * (d * np.log(2 * np.pi) - np.log(np.diag(root) ** 2).sum())
        squares = (root @ scatter * root).sum() - (pull**2 / (1 + kappa * restricted)).sum()
        return float(-(determinants + np.log1p(kappa * spectrum).sum() + squares) / 2)

    def climb(start: Array, m: int, spectrum: Array) -> Maximum:
        def slopes(x: Array, second: bool) -> Array:
            return differences(lambda move: np.array(value(x + move)), np.full(len(x), 1e-4), second)

        def value(x: Array) -> float:
            return log_likelihood(x, m, spectrum)

        return maximise(value, lambda x: slopes(x, False), lambda x: slopes(x, True), start, optimiser)

    # Start from the mix of responses whose group sums are largest for their scatter.
    lower = np.linalg.cholesky(scatter / (n - p))
    root = np.linalg.inv(lower)
    mix = np.linalg.eigh(root @ sums.T @ sums @ root.T).eigenvectors[:, -1]
    start = np.r_[lower @ mix / 2, root[rows]]
    found = climb(start, n - p, restricted)
    full = climb(found.x, n, np.linalg.eigh(Z.T @ Z).eigenvalues)
    gain = found.value - log_likelihood(np.r_[np.zeros(d), root[rows]], n - p, restricted)

    loadings, root = unpack(found.x)
    loadings = loadings if loadings.sum() >= 0 else -loadings
    a = root.T @ root @ loadings
    V = turn / (1 + (loadings @ a) * restricted) @ turn.T
    return SharedEffect(
        loadings=loadings * size,
        sigma=np.linalg.inv(root.T @ root) * np.outer(size, size),
        effects=V @ Z.T @ R @ a,
        covariance=V,
        log_likelihood=float(full.value - n * np.log(size).sum()),
        p_value=float(special.chdtrc(d, max(2 * gain, 0))),
        search=found._replace(converged=found.converged and full.converged, evaluations=evaluations),
    )
