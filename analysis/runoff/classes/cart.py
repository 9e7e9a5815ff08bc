"""Classification and regression trees (Breiman, Friedman, Olshen and Stone, 1984).

A node t is split in two, L and R, with shares P_L and P_R of its weight, so as to maximise

    least squares, Gini    Φ = i(t) − P_L i(L) − P_R i(R)          (Barlas 2010, Eqs. 3.2 and 3.4)
    twoing                 Φ = P_L P_R (Σ_j |p(j|L) − p(j|R)|)²    (Eq. 3.3)

The impurity i is the weighted variance (Eq. 3.5), or Σ_ij C(i|j) p(i|t) p(j|t) (Eq. 3.1), where
C(i|j) is the cost of predicting i when the outcome is j. With δ the mean of L less the mean of R,
both falls in impurity equal P_L P_R δ'Mδ: M is 1 for least squares, and −(C + C')/2 for Gini.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from runoff import checks
from runoff.classes import pruning
from runoff.classes.predictors import Codes
from runoff.classes.tree import Tree
from runoff.classes.tree_nodes import Node, Split, grow, split_on
from runoff.classes.tree_sample import Response, Sample, prepare
from runoff.findings import InputError, note
from runoff.triangle import Array, Index, Mask

CRITERIA = ("least_squares", "gini", "twoing")
EXHAUSTIVE = 14  # every subset is tried of up to this many categories
GROUPED = 8  # and every grouping of up to this many outcomes


def cart(
    frame: pd.DataFrame,
    target: str,
    predictors: Sequence[str],
    *,
    criterion: str | None = None,
    costs: Mapping[tuple[Any, Any], float] | None = None,
    weights: str | None = None,
    counts: str | None = None,
    nominal: Sequence[str] = (),
    ordinal: Mapping[str, Sequence[Any]] | None = None,
    max_depth: int = 5,
    min_leaf: int | None = None,
    prune: bool = True,
    folds: int = 10,
    seed: int = 0,
) -> Tree:
    """Find risk classes by splitting in two, and prune them by cross-validation.

    Parameters
    ----------
    frame, target, predictors
        A table and the names of its columns. Numbers are numeric, an ordered Categorical is
        ordinal, and all else is nominal.
    criterion : {"least_squares", "gini", "twoing"}
        By default the first for a numeric target, and the second for any other.
    costs : mapping, optional
        ``{(actual, predicted): cost}`` for a categorical target; any other mistake costs 1.
    weights, counts : str, optional
        Columns that give each row's weight, such as its exposure, and how many like rows it stands for.
    nominal, ordinal
        Predictors whose numbers are mere codes; and ``{predictor: its categories in order}``.
    max_depth, min_leaf : int
        The most splits on the way to a class, and the fewest rows in one (1% of all, from 2 to 50).
    prune, folds, seed
        Whether to prune, in how many parts to cross-validate, and the seed that deals rows to them.

    Returns
    -------
    Tree
        The classes, their rules, and a way to classify new rows.

    References
    ----------
    D. Barlas (2010), Risk Classification for Loss Reserving, MSc thesis, Hacettepe University, Eqs. 3.1 to
    3.5, after Breiman, Friedman, Olshen and Stone (1984).

    Examples
    --------
    >>> frame = pd.DataFrame({"vehicle": ["bus", "car", "truck"] * 20, "amount": [250, 80, 250] * 20})
    >>> tree = cart(frame, "amount", ["vehicle"])
    >>> tree.rules()
    ['vehicle is bus or truck', 'vehicle is car']
    >>> tree.predict(frame)[:3].tolist()
    [250.0, 80.0, 250.0]
    """
    categorical = None
    if criterion is not None:
        categorical = checks.choice("criterion", criterion, CRITERIA) != "least_squares"
    columns: dict[str, Any] = {"weights": weights, "counts": counts, "nominal": nominal, "ordinal": ordinal}
    sample = prepare(frame, target, predictors, categorical=categorical, **columns)
    criterion = criterion or ("least_squares" if sample.labels is None else "gini")
    limits = sample.limits(max_depth, min_leaf)
    prune = checks.flag("prune", prune)
    folds, seed = checks.whole("folds", folds, 2), checks.whole("seed", seed)
    C = _costs(costs, sample)
    M = np.ones((1, 1)) if C is None else -(C + C.T) / 2
    search = _Search(M, criterion == "twoing", limits.min_leaf)

    def grown(sample: Sample, rows: Index) -> Node:
        return grow(sample, rows, search, limits)

    root, table = pruning.without_idle_splits(grown(sample, np.arange(len(sample))), M), None
    if prune and root.children:
        root, table = pruning.cross_validate(root, sample, grown, M, folds, seed)

    findings = list(sample.findings)
    if sample.response.outcomes > (GROUPED if search.twoing else 2):
        many = [
            p.name
            for p in sample.predictors
            if p.kind == "nominal" and p.missing + p.has_missing > EXHAUSTIVE
        ]
        if many:
            findings.append(note("tree_subsets_partial", names=many, most=EXHAUSTIVE))
    options = {"criterion": criterion, "costs": costs, **columns, **limits._asdict()}
    options |= {"prune": prune, "folds": folds, "seed": seed}
    return Tree.of("cart", options, sample, root, findings, costs=C, pruning=table)


def _costs(costs: object, sample: Sample) -> Array | None:
    """C[actual, predicted], or None for a numeric target."""
    if costs is not None and (sample.labels is None or not isinstance(costs, Mapping)):
        raise InputError("tree_costs_form")
    if sample.labels is None:
        return None
    labels = sample.labels.tolist()
    C = 1 - np.eye(len(labels))
    for pair, cost in (costs or {}).items():
        if not isinstance(pair, tuple) or len(pair) != 2 or any(label not in labels for label in pair):
            raise InputError("tree_costs_key", key=str(pair), outcomes=list(map(str, labels)))
        actual, predicted = map(labels.index, pair)
        C[actual, predicted] = checks.number(f"costs[{pair}]", cost, 0, np.inf if actual != predicted else 0)
    return C


@dataclass(frozen=True)
class _Search:
    """Finds a node's best split. A table has a column for each value, as `Response.tally` gives it."""

    M: Array
    twoing: bool
    min_leaf: int

    def __call__(self, sample: Sample, rows: Index, response: Response) -> Split | None:
        best, most = None, -np.inf
        for j, predictor in enumerate(sample.predictors):
            present, table = _tally(response, sample.codes[j].take(rows), predictor.missing + 1)
            if len(present) < 2:
                continue
            if predictor.kind == "nominal":
                phi, left = self.subset(table)
            else:
                phi, left = self.threshold(table, floating=present[-1] == predictor.missing)
            # The margin gives a tie to the predictor named first, whatever the rounding.
            if phi - 1e-12 * abs(phi) > most:
                branch = (left != left[0]).astype(np.intp)  # the first value takes branch 0
                best, most = (j, predictor, present, branch, table[1]), phi
        return None if best is None else split_on(*best, most)

    def best(self, left: Array, total: Array) -> tuple[float, int]:
        """The greatest Φ among candidates for the left branch, and which it is."""
        # With D = W P_L P_R δ, nothing is divided by the weight of a branch until the end.
        D = left[2:] - left[1] * (total[2:, None] / total[1])
        if self.twoing:
            size = np.abs(D).sum(axis=0) ** 2
        else:
            size = D[0] ** 2 if len(D) == 1 else np.einsum("ij,ij->j", self.M @ D, D)
        product = left[1] * (total[1] - left[1])
        allowed = (left[0] >= self.min_leaf) & (left[0] <= total[0] - self.min_leaf) & (product > 0)
        phi = np.divide(size, product, out=np.full(len(size), -np.inf), where=allowed)
        i = int(phi.argmax())
        return float(phi[i]), i

    def threshold(self, table: Array, floating: bool = False) -> tuple[float, Mask]:
        """The best cut of values in order. If the last is `floating`, it may join either side."""
        sums, place = table.cumsum(axis=1), np.arange(table.shape[1])
        phi, i = self.best(sums[:, :-1], sums[:, -1])
        if floating and len(place) > 2:
            joined, k = self.best(sums[:, :-2] + table[:, -1:], sums[:, -1])
            if joined > phi:
                return joined, (place <= k) | (place == place[-1])
        return phi, place <= i

    def subset(self, table: Array) -> tuple[float, Mask]:
        """The best division of categories in two."""
        if table.shape[1] <= EXHAUSTIVE:
            subsets = _subsets(table.shape[1])
            phi, i = self.best(table @ subsets, table.sum(axis=1))
            return phi, subsets[:, i] > 0
        # For a number or two outcomes, the best division is a cut of the categories in order of
        # their means. Twoing is the best such division over all ways to make two outcomes of many.
        means = table[2:] / table[1]
        scores = _subsets(len(means)).T @ means if 1 < len(means) <= GROUPED else means
        orders = np.argsort(scores, axis=1, kind="stable")
        cuts = [self.threshold(table[:, order]) for order in orders]
        winner = int(np.argmax([phi for phi, _ in cuts]))
        phi, left = cuts[winner]
        return phi, left[np.argsort(orders[winner])]


@cache
def _subsets(size: int) -> Array:
    """A column of 0 and 1 for each way to divide `size` things in two."""
    numbers, places = np.arange(1, 2 ** (size - 1)), np.arange(size)[:, None]
    return ((numbers >> places) & 1).astype(float)  # each number's binary digits


def _tally(response: Response, codes: Codes, size: int) -> tuple[Index, Array]:
    """The codes that occur, and their table."""
    if size <= max(len(codes), 2000):
        table = response.tally(codes, size)
        present = np.flatnonzero(table[0] > 0)
        return present, table.take(present, axis=1)
    # Most codes are absent, so sort instead. Packing the row in with its code is quicker than argsort.
    packed = np.sort(codes.astype(np.int64) << 32 | np.arange(len(codes)))
    ordered = packed >> 32
    new = np.append(True, ordered[1:] != ordered[:-1])
    present = ordered[new]
    return present, response[packed & 0xFFFFFFFF].tally(new.cumsum() - 1, len(present))
