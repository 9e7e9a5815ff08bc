"""The nested Clayton copula: groups that are each Clayton with θ_s, joined by a Clayton with θ₀.

    C(u) = C₀(C₁(u₁), …, C_S(u_S)),    0 < θ₀ ≤ min θ_s.

Two points of group s have the Clayton copula with θ_s, and two of different groups that with θ₀.
With d_s points in group s, α_s = θ₀/θ_s, T_s = 1 + Σ_j (u_sj^−θs − 1) and t = Σ_s (T_s^αs − 1):

    a(0, 0) = 1,    a(n + 1, k) = α a(n, k − 1) + (n − α k) a(n, k)
    Σ_k b_k x^k = Π_s Σ_k a_s(d_s, k) T_s^(αs k − d_s) x^k
    density = Σ_k b_k (1 + t)^(−1/θ₀ − k) Π_{m<k} (1/θ₀ + m) · Π_s Π_j θ_s u_sj^(−θs − 1).

A sample has the shape (…, cells, groups), and θ the shape (…, 1 + groups), with θ₀ first. `blocks`
numbers each cell's block. The cells of a block, in all groups, have this copula, and blocks are
independent of each other.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from runoff.triangle import Array, Index

LEAST = 1e-6  # The formulas divide by θ, and tend to independence at zero.
MOST_TAU = 0.9


def to_tau(theta: Array) -> Array:
    """Kendall's τ of a pair that has this θ."""
    return theta / (theta + 2)


def to_theta(tau: Array) -> Array:
    return 2 * tau / (1 - tau)


def log_density(groups: Sequence[Array], theta: Array) -> Array:
    """Of one block, given as each group's points (…, d_s). The groups may differ in size.

    >>> groups = np.array([0.3, 0.6]), np.array([0.2, 0.5, 0.8])
    >>> round(float(log_density(groups, np.array([0.5, 1, 2]))), 6)
    -1.371304
    """
    theta = np.maximum(theta, LEAST)
    outer = theta[..., :1]
    # Everything is kept as its logarithm, since the coefficients grow like factorials.
    log_b, t, log_product = np.zeros_like(outer), np.zeros_like(outer), 0.0
    for s, u in enumerate(groups):
        inner, d = theta[..., s + 1, None], u.shape[-1]
        alpha, log_u = outer / inner, np.log(u)
        log_T = np.log1p(np.expm1(-inner * log_u).sum(axis=-1, keepdims=True))
        own = _log_a(alpha, d) + (alpha * np.arange(1, d + 1) - d) * log_T
        log_b = _log_multiply(log_b, own) if s else own
        t = t + np.expm1(alpha * log_T)
        log_product += (np.log(inner) - (inner + 1) * log_u).sum(axis=-1)
    # Each group's polynomial starts at x¹, so their product starts at k = the number of groups.
    k = np.arange(1, len(groups) + log_b.shape[-1])
    rising = np.log(1 / outer + k - 1).cumsum(axis=-1) - (1 / outer + k) * np.log1p(t)
    return np.logaddexp.reduce(log_b + rising[..., len(groups) - 1 :], axis=-1) + log_product


def _log_a(alpha: Array, d: int) -> Array:
    """log a(d, k) for k = 1…d. Taken over α^k (n − 1)!, the recursion's terms stay within a float's range."""
    scaled = np.zeros((*alpha.shape[:-1], d + 1))
    scaled[..., 1] = 1
    k = np.arange(1, d + 1)
    for n in range(1, d):
        scaled[..., 1:] = (scaled[..., :-1] + (n - alpha * k) * scaled[..., 1:]) / n
    with np.errstate(divide="ignore"):  # at α = 1 only the last is above zero
        return np.log(np.maximum(scaled[..., 1:], 0)) + k * np.log(alpha) + np.log(k[:-1]).sum()


def _log_multiply(first: Array, second: Array) -> Array:
    """The product of two polynomials, with all coefficients as logarithms."""
    n, m = first.shape[-1], second.shape[-1]
    product = np.full((*np.broadcast_shapes(first.shape[:-1], second.shape[:-1]), n + m - 1), -np.inf)
    for k in range(m):
        product[..., k : k + n] = np.logaddexp(product[..., k : k + n], first + second[..., k, None])
    return product


def log_likelihood(u: Array, blocks: Index, theta: Array) -> Array:
    """The log density of whole samples."""
    parts = (list(np.moveaxis(u[..., blocks == block, :], -1, 0)) for block in np.unique(blocks))
    return np.sum([log_density(groups, theta) for groups in parts], axis=0)


def fit(u: Array, blocks: Index, tolerance: float = 1e-6) -> Array:
    """The θ of greatest likelihood for each of the samples (samples, cells, groups).

    The search is a compass search in the unit cube, on all samples at once. Its first coordinate
    places τ₀, and each other places a τ_s between τ₀ and the top, so every point is a copula.
    """

    def theta_at(x: Array) -> Array:
        outer = MOST_TAU * x[..., :1]
        return to_theta(np.concatenate([outer, outer + (MOST_TAU - outer) * x[..., 1:]], axis=-1))

    size = u.shape[-1] + 1
    moves = np.concatenate([np.eye(size), -np.eye(size)])
    x, step = np.full((len(u), size), 0.125), np.full(len(u), 0.125)
    best = log_likelihood(u, blocks, theta_at(x))
    while (step > tolerance).any():
        rows = np.flatnonzero(step > tolerance)
        trials = np.clip(x[rows, None] + step[rows, None, None] * moves, 0, 1)
        reached = log_likelihood(u[rows, None], blocks, theta_at(trials))
        better = reached.max(axis=1) > best[rows] + 1e-9
        x[rows[better]] = trials[better, reached[better].argmax(axis=1)]
        best[rows[better]] = reached[better].max(axis=1)
        step[rows[~better]] /= 4
    return theta_at(x)


@dataclass(frozen=True, eq=False)
class NestedClayton:
    """The copula with one θ, over cells in these `blocks`."""

    theta: Array
    blocks: Index

    def sample(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
        """Points (samples, cells, groups), for `shape` = (samples, cells).

        A block has one V₀ ~ Gamma(1/θ₀), and each group a V_s with the Laplace transform
        exp(−V₀((1 + x)^α − 1)). A point is (1 + g)^(−1/θs), with g exponential of rate V_s.

        V_s is hard to draw, but the g are the gaps of a Poisson process of rate V_s, and those are
        easy. After n arrivals up to the time T, V_s is a tilted copy of itself plus a gamma of
        shape n − αk, where k of the arrivals came from the first part. Each part's next arrival
        has a closed form in L = log(1 + T), and the earlier of the two is the next.
        """
        theta = np.maximum(self.theta, LEAST)
        inner, alpha = theta[1:], theta[0] / theta[1:]
        block = np.unique(self.blocks, return_inverse=True)[1]
        state = (shape[0], block.max() + 1, len(inner))
        V0 = np.maximum(rng.gamma(1 / theta[0], size=(*state[:2], 1)), 1e-300)
        L, k, u = np.zeros(state), np.zeros(state), np.empty((*shape, len(inner)))
        place = np.array([np.count_nonzero(block[:cell] == b) for cell, b in enumerate(block)])
        for n in range(place.max() + 1):
            cells = np.flatnonzero(place == n)
            at = np.s_[:, block[cells]]
            first, second = np.maximum(rng.exponential(size=(2, *L[at].shape)), 1e-300)
            by_new = np.log1p(first / V0[at] * np.exp(-alpha * L[at])) / alpha
            by_old = second / np.maximum(n - alpha * k[at], 1e-300)
            move = np.maximum(np.minimum(by_new, by_old), 1e-300)
            log_gap = L[at] + move + np.log(-np.expm1(-move))
            u[:, cells] = np.exp(-np.logaddexp(0, log_gap) / inner)
            k[at] += by_new <= by_old
            L[at] += move
        return u
