"""Cost-complexity pruning of a CART tree, by cross-validation.

For a price α per class, the best subtree minimises (mean impurity of its classes) + α × classes.
As α rises the best subtrees shrink to the root, each inside the last. Each is scored on rows held
out from trees that are pruned at the same price. A row's loss is (y − μ)'M(y − μ), for the mean μ
of its class and M as in `cart`: the squared error, or for outcomes the Brier score. (Counting
wrong predictions instead would prune every tree of a rare outcome, such as a claim, to its root.)

The smallest subtree is kept whose loss is within two standard errors of the least. The standard
error is that of the row-by-row difference between the two. Breiman's rule uses the standard error
of the loss itself, which large claims so inflate that plain differences between classes are lost.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from runoff.classes.tree_nodes import Node
from runoff.classes.tree_sample import Sample
from runoff.triangle import Array, Index

STANDARD_ERRORS = 2
MOST_SUBTREES = 200
# The trees of the folds try this many cuts of a numeric predictor, set closer together in its tails.
FOLD_CUTS = (1 - np.cos(np.linspace(0, np.pi, 1001)[1:-1])) / 2


class _Link(NamedTuple):
    """Some `splits` that are pruned together, and the `fall` in impurity that they bring."""

    fall: float
    splits: int

    def worth(self) -> float:
        return self.fall / self.splits


def prices(root: Node, M: Array) -> dict[Node, float]:
    """The α from which each node is no longer split; 0 for a leaf."""
    own: dict[Node, float] = {}

    def links(node: Node) -> list[_Link]:
        """Those of a node's subtree, the weakest first."""
        if not node.children:
            return []
        below = sorted((link for child in node.children for link in links(child)), key=_Link.worth)
        fall = sum(c.weight * float((c.mean - node.mean) @ M @ (c.mean - node.mean)) for c in node.children)
        link = _Link(fall, 1)
        # Splits below that are worth more than this one can only go when it does.
        while below and below[-1].worth() > link.worth():
            more = below.pop()
            link = _Link(link.fall + more.fall, link.splits + more.splits)
        own[node] = float(link.worth() / root.weight)
        return [*below, link]

    links(root)
    return {path[-1]: min(own.get(node, 0.0) for node in path) for path in root.walk()}


def without_idle_splits(root: Node, M: Array) -> Node:
    """Drop splits that gain nothing but rounding error. They are grown since those below them may gain."""
    alpha = prices(root, M)
    return root.pruned(lambda node: alpha[node] > 1e-26 * np.abs(M).max() * (node.mean @ node.mean))


def cross_validate(
    root: Node, sample: Sample, grow: Callable[[Sample, Index], Node], M: Array, folds: int, seed: int
) -> tuple[Node, pd.DataFrame]:
    """The subtree to keep, and a table of those compared."""
    alpha = prices(root, M)
    steps = np.unique(list(alpha.values()))[::-1]
    # A subtree is best from its own step up to the one before, and is tried at their geometric mean.
    tried = np.append(np.inf, np.sqrt(steps[:-1]) * np.sqrt(steps[1:]))
    if len(steps) > MOST_SUBTREES:
        some = np.unique(np.geomspace(1, len(steps), MOST_SUBTREES).round().astype(int)) - 1
        steps, tried = steps[some], tried[some]

    fold = np.random.default_rng(seed).permutation(len(sample)) % folds
    coarse = sample.banded(FOLD_CUTS)
    parts = []
    for k in range(min(folds, len(sample))):
        tree = grow(coarse, np.flatnonzero(fold != k))
        parts.append(_held_out(tree, coarse, np.flatnonzero(fold == k), M, tried, root.mean))
    mu, W, S, Q, W2, S2, Q2 = (np.concatenate(items, axis=-1) for items in zip(*parts, strict=True))

    # A row's loss is y'My + u'y + c, where u and c depend on the subtree and on the row's leaf.
    u = -2 * M @ mu
    c = -(u * mu).sum(axis=1) / 2
    loss = (np.diag(M) @ Q).sum() + (u * S).sum(axis=(1, 2)) + c @ W
    least = int(loss.argmin())
    u, c, excess = u - u[least], c - c[least], loss - loss[least]
    squares = (u**2 * Q2).sum(axis=(1, 2)) + (2 * c * (u * S2).sum(axis=1)).sum(axis=1) + c**2 @ W2
    error = np.sqrt(np.maximum(squares - excess**2 / len(sample), 0))
    kept = int(np.argmax(excess <= STANDARD_ERRORS * error))

    table = {
        "classes": [1 + sum(price > step for price in alpha.values()) for step in steps],
        "alpha": steps,
        "loss": loss / root.weight,
        "std_error": error / root.weight,
        "kept": np.arange(len(steps)) == kept,
    }
    return root.pruned(lambda node: alpha[node] > steps[kept]), pd.DataFrame(table).set_index("classes")


def _held_out(root: Node, sample: Sample, rows: Index, M: Array, tried: Array, centre: Array) -> list[Array]:
    """For each leaf of a fold's tree, on the last axis: its mean μ at each price `tried`, and the
    held-out rows' Σw, Σwy and Σwy², then the same three with w² for w.
    """
    alpha, paths = prices(root, M), root.leaves()
    mu = np.empty((len(tried), len(centre), len(paths)))
    for i, path in enumerate(paths):
        depth = (np.array([alpha[node] for node in path]) > tried[:, None]).sum(axis=1)
        mu[..., i] = np.array([node.mean for node in path])[depth]
    points = [p.points(codes[rows]) for p, codes in zip(sample.predictors, sample.codes, strict=True)]
    leaf, held = root.descend(points, len(rows)), sample.response[rows].centred(centre)
    result = [mu if held.outcomes else mu - centre[0]]
    for weighted in (held, held if held.w is None else replace(held, w=held.w**2)):
        table = weighted.tally(leaf, len(paths))
        squared = table if held.outcomes else replace(weighted, y=held.y**2).tally(leaf, len(paths))
        result += [table[1], table[2:], squared[2:]]
    return result
