"""The nodes of a tree: how they are grown, and how rows find their way down them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from runoff.classes.predictors import Predictor
from runoff.classes.tree_sample import Limits, Response, Sample
from runoff.triangle import Array, Index


@dataclass(frozen=True, eq=False)
class Split:
    """How one predictor sends rows to branches 0, 1, ...

    A value up to and including ``cuts[0]`` takes ``branches[0]``, and so on; a nominal predictor
    has no cuts, and a branch for each category. What the node never saw takes the `largest` branch.
    `statistic` is CART's criterion, or CHAID's F or χ²; `log_p` is CHAID's adjusted p-value,
    which is `doubtful` if the branches are too small for the test.
    """

    predictor: int
    cuts: Array | None
    branches: Index
    missing: int
    largest: int
    statistic: float
    log_p: float | None = None
    doubtful: bool = False

    def route(self, points: Array) -> Index:
        known = np.isfinite(points)
        if self.cuts is None:
            place = np.where(known, points, 0).astype(np.intp)
        else:
            place = sum((points > cut for cut in self.cuts), np.zeros(len(points), np.intp))
        branch = self.branches[place]
        if not known.all():
            branch[~known] = np.where(np.isnan(points[~known]), self.missing, self.largest)
        return branch


@dataclass(frozen=True, eq=False)
class Node:
    """`mean` is the target's weighted mean, or the share of each of its outcomes."""

    rows: int
    weight: float
    mean: Array
    split: Split | None = None
    children: tuple[Node, ...] = field(default=(), repr=False)

    def walk(self, above: tuple[Node, ...] = ()) -> Iterator[tuple[Node, ...]]:
        """The path from here to every node, parents before their children."""
        path = (*above, self)
        yield path
        for child in self.children:
            yield from child.walk(path)

    def leaves(self) -> list[tuple[Node, ...]]:
        """The path to each leaf."""
        return [path for path in self.walk() if not path[-1].children]

    def pruned(self, keep: Callable[[Node], bool]) -> Node:
        """The tree without the splits that `keep` rejects, and all below them."""
        if not self.children or not keep(self):
            return Node(self.rows, self.weight, self.mean)
        return replace(self, children=tuple(child.pruned(keep) for child in self.children))

    def descend(self, points: Sequence[Array], size: int) -> Index:
        """Each row's place among the `leaves`, given the points of each predictor."""
        leaf, count = np.empty(size, np.intp), 0
        stack = [(self, np.arange(size))]
        while stack:
            node, rows = stack.pop()
            if node.split is None:
                leaf[rows], count = count, count + 1
                continue
            branch = node.split.route(points[node.split.predictor][rows])
            stack += [(child, rows.compress(branch == b)) for b, child in enumerate(node.children)][::-1]
        return leaf


def cut_between(below: float, above: float) -> float:
    """A cut half way, rounded to six digits or as many more as it needs, so that a rule can state it."""
    rounded = (float(f"{(below + above) / 2:.{digits}g}") for digits in range(6, 18))
    return next((cut for cut in rounded if below < cut < above), below)


def split_on(
    j: int, predictor: Predictor, present: Index, branch: Index, weight: Array, statistic: float
) -> Split:
    """The split of predictor `j` that gives each code `present` in a node its `branch`."""
    largest = int(np.bincount(branch, weight).argmax())
    missing = largest
    if present[-1] == predictor.missing:
        missing, present, branch = int(branch[-1]), present[:-1], branch[:-1]
    if predictor.kind == "nominal":
        branches = np.full(predictor.missing, largest)
        branches[present] = branch
        return Split(j, None, branches, missing, largest, statistic)
    ends = np.flatnonzero(np.diff(branch))
    cuts = np.array([cut_between(*predictor.points(present[end : end + 2])) for end in ends])
    return Split(j, cuts, branch[np.append(ends, -1)], missing, largest, statistic)


Search = Callable[[Sample, Index, Response], Split | None]


def grow(sample: Sample, rows: Index, search: Search, limits: Limits) -> Node:
    """Split `rows` as `search` says, and each part again, until it finds nothing or a limit is met."""
    response = sample.response[rows]
    node = Node(len(rows), response.weight, response.mean)
    if limits.max_depth == 0 or len(rows) < 2 * limits.min_leaf or response.constant:
        return node
    split = search(sample, rows, response.centred(node.mean))
    if split is None:
        return node
    predictor, codes = sample.predictors[split.predictor], sample.codes[split.predictor].take(rows)
    if predictor.missing < len(rows):  # quicker to route each code once than each row
        branch = split.route(predictor.points(np.arange(predictor.missing + 1))).take(codes)
    else:
        branch = split.route(predictor.points(codes))
    parts = (rows.compress(branch == b) for b in range(branch.max() + 1))
    below = limits._replace(max_depth=limits.max_depth - 1)
    children = tuple(grow(sample, part, search, below) for part in parts)
    return replace(node, split=split, children=children)
