"""Integrals over the real line, by Gauss-Hermite quadrature or by Monte Carlo.

Both are a rule of nodes z and weights w with Σ w·f(z) ≈ E f(Z) for a standard normal Z. Then

    ∫ h(v) dv ≈ Σ w · h(centre + scale·z) · scale / φ(z).

With the centre at the peak of h and the scale from its curvature, the rule is adaptive: it is exact
for a normal curve however narrow, and a few nodes serve for anything like one.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from runoff.triangle import Array

LOG_ROOT_2PI = np.log(2 * np.pi) / 2


class Rule(NamedTuple):
    nodes: Array
    weights: Array


@cache
def gauss_hermite(count: int) -> Rule:
    """The rule that is exact for polynomials of a degree below 2·count."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(count)
    return Rule(nodes, weights / weights.sum())


def monte_carlo(count: int, seed: int) -> Rule:
    """Random nodes in mirrored pairs. They are drawn once, so a likelihood built on them is smooth."""
    half = np.random.default_rng(seed).standard_normal((count + 1) // 2)
    return Rule(np.concatenate([half, -half]), np.full(2 * len(half), 0.5 / len(half)))


def log_integral(log_h: Callable[[Array], Array], centre: Array, scale: Array, rule: Rule) -> Array:
    """log ∫ h(v) dv for each centre and scale. `log_h` gets the nodes along a new last axis."""
    terms = log_h(centre[..., None] + scale[..., None] * rule.nodes) + rule.nodes**2 / 2
    top = terms.max(axis=-1)
    return top + np.log(np.exp(terms - top[..., None]) @ rule.weights * scale) + LOG_ROOT_2PI
