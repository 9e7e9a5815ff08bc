"""Chi-squared automatic interaction detection (Kass, 1980).

At each node, each predictor's c categories are merged, the most alike pair first, until the r
groups that remain all differ. The node is split into the groups of the predictor whose p-value,
times a Bonferroni multiplier B, is least. B counts the ways to make r groups of c categories:

    ordinal, where only neighbours merge     C(c − 1, r − 1)
    ordinal, with a missing category         C(c − 2, r − 2) + r C(c − 2, r − 1)
    nominal                                  Σ_i (−1)^i (r − i)^c / (i! (r − i)!),  i = 0 … r − 1

The test is the F test of a one-way analysis of variance for a numeric target, and Pearson's χ²
for a categorical one. The full adjustment also counts two searches that Kass's does not: among the
predictors, and among the ways to divide in two the categories of a pair that might be merged.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from runoff import checks
from runoff.classes.chaid_tests import cells, chi2_test, f_test, too_few
from runoff.classes.tree import Tree
from runoff.classes.tree_nodes import Node, Split, between, grow, split_on
from runoff.classes.tree_sample import Response, Sample, prepare
from runoff.findings import Finding, InputError, warning
from runoff.triangle import Array, Index

MOST_CATEGORIES = 2000


def chaid(
    frame: pd.DataFrame,
    target: str,
    predictors: Sequence[str],
    *,
    test: str | None = None,
    alpha: float = 0.05,
    alpha_merge: float = 0.05,
    bonferroni: str = "full",
    bins: int = 10,
    weights: str | None = None,
    counts: str | None = None,
    nominal: Sequence[str] = (),
    ordinal: Mapping[str, Sequence[Any]] | None = None,
    max_depth: int = 5,
    min_leaf: int | None = None,
) -> Tree:
    """Find risk classes by merging like categories, and splitting where the rest differ.

    The table, and the options from `weights` on, are as for `runoff.cart`.

    Parameters
    ----------
    test : {"f", "chi2"}
        By default the first for a numeric target, and the second for any other.
    alpha, alpha_merge : float
        The significance level needed to split a node, and to keep two groups apart.
    bonferroni : {"full", "kass", "none"}
        "kass" allows for the merging of categories alone, so that noise gives more false splits.
    bins : int
        A numeric predictor is first cut into this many bands, with about as many rows in each.

    Examples
    --------
    >>> amounts = [300, 80, 150, 75, 310, 70, 160, 85] * 10
    >>> frame = pd.DataFrame({"vehicle": ["bus", "car", "truck", "van"] * 20, "amount": amounts})
    >>> chaid(frame, "amount", ["vehicle"], alpha_merge=0.0001).rules()
    ['vehicle is bus', 'vehicle is car or van', 'vehicle is truck']
    """
    categorical = None if test is None else checks.choice("test", test, ("f", "chi2")) == "chi2"
    columns: dict[str, Any] = {"weights": weights, "counts": counts, "nominal": nominal, "ordinal": ordinal}
    sample = prepare(frame, target, predictors, categorical=categorical, **columns)
    limits, bins = sample.limits(max_depth, min_leaf), checks.whole("bins", bins, 2, MOST_CATEGORIES)
    levels: dict[str, Any] = {
        "alpha": checks.number("alpha", checks.positive("alpha", alpha), high=1),
        "alpha_merge": checks.number("alpha_merge", checks.positive("alpha_merge", alpha_merge), high=1),
        "bonferroni": checks.choice("bonferroni", bonferroni, ("full", "kass", "none")),
    }
    coarse = sample.banded(np.arange(1, bins) / bins)
    for p in coarse.predictors:
        if p.missing > MOST_CATEGORIES:
            raise InputError("tree_many_categories", name=p.name, count=p.missing, most=MOST_CATEGORIES)
    search = _Search(coarse, min_leaf=limits["min_leaf"], **levels)
    root = grow(sample, np.arange(len(sample)), search, **limits)

    findings = [*sample.findings, *_unreliable(root, sample)]
    options = {"test": "f" if sample.labels is None else "chi2", **levels, "bins": bins, **columns, **limits}
    return Tree.of("chaid", options, sample, root, findings)


def _unreliable(root: Node, sample: Sample) -> list[Finding]:
    """A warning if a split's groups are too small for its test to hold."""
    doubted = sorted({node.split.predictor for *_, node in root.walk() if node.split and node.split.doubtful})
    if not (names := [sample.predictors[j].name for j in doubted]):
        return []
    if sample.labels is None:
        return [warning("tree_skewed", names=names, target=sample.target)]
    return [warning("tree_thin_cells", names=names)]


def multiplier(c: int, r: int, kind: str) -> int:
    """Kass's B, for a predictor that is "nominal", "ordinal" or "floating".

    >>> multiplier(6, 2, "nominal"), multiplier(6, 2, "ordinal"), multiplier(6, 2, "floating")
    (31, 5, 9)
    """
    if kind == "nominal":
        return sum((-1) ** i * math.comb(r, i) * (r - i) ** c for i in range(r)) // math.factorial(r)
    if kind == "floating":
        return math.comb(c - 2, r - 2) + r * math.comb(c - 2, r - 1)
    return math.comb(c - 1, r - 1)


@dataclass(frozen=True)
class _Search:
    """Finds a node's best split. `coarse` is the sample with its numbers in bands."""

    coarse: Sample
    alpha: float
    alpha_merge: float
    bonferroni: str
    min_leaf: int

    def __call__(self, sample: Sample, rows: Index, response: Response) -> Split | None:
        test = chi2_test if response.outcomes else f_test
        found, tried = [], 0
        for j, predictor in enumerate(self.coarse.predictors):
            table = cells(response, self.coarse.codes[j][rows], predictor.missing + 1)
            present = np.flatnonzero(table[0])
            if len(present) < 2:
                continue
            tried += 1
            floating = present[-1] == predictor.missing
            kind = "nominal" if predictor.kind == "nominal" else "floating" if floating else "ordinal"
            branch, groups = self.merge(table[:, present], kind, test)
            if (r := groups.shape[1]) > 1:
                statistic, log_p = map(float, test(groups))
                log_p += 0 if self.bonferroni == "none" else math.log(multiplier(len(present), r, kind))
                found.append((log_p, split_on(j, predictor, present, branch, table[1, present], statistic)))
        if not found:
            return None
        log_p, split = min(found, key=lambda item: item[0])
        log_p = min(log_p + (math.log(tried) if self.bonferroni == "full" else 0), 0)
        if log_p > math.log(self.alpha):
            return None
        predictor, codes = self.coarse.predictors[split.predictor], self.coarse.codes[split.predictor][rows]
        branch = split.route(predictor.points(np.arange(predictor.missing + 1)))[codes]
        return replace(
            split, log_p=log_p, cuts=self.cuts(split, sample, rows), doubtful=too_few(response, branch)
        )

    def cuts(self, split: Split, sample: Sample, rows: Index) -> Array | None:
        """A split's cuts, half way between the node's own values rather than between bands."""
        j = split.predictor
        if split.cuts is None or sample.predictors[j] is self.coarse.predictors[j]:
            return split.cuts
        x, band = (s.predictors[j].points(s.codes[j][rows]) for s in (sample, self.coarse))
        return np.array([between(x[band <= cut].max(), x[band > cut].min()) for cut in split.cuts])

    def merge(self, table: Array, kind: str, test: Any) -> tuple[Index, Array]:
        """Merge categories. Gives the group of each, and the table of the groups."""
        c = table.shape[1]
        place = np.arange(c)
        group, size, alive = place.copy(), np.ones(c), np.ones(c, bool)
        # A group goes by its first category. `near` says which groups may be merged with which.
        near = place[:, None] != place if kind == "nominal" else abs(place[:, None] - place) == 1
        if kind == "floating":
            near[-1, :-1] = near[:-1, -1] = True
        alike, mergeable = np.full((2, c, c), -np.inf)

        def compare(a: Index, b: Index) -> None:
            log_p = test(np.stack([table[:, a], table[:, b]], axis=1))[1]
            m, ways = size[a] + size[b], np.zeros(len(a))
            if self.bonferroni == "full" and kind == "nominal":
                ways = (m - 1) * math.log(2) + np.log1p(-(2.0 ** (1 - m)))
            elif self.bonferroni == "full":
                ways = np.log(
                    np.where((kind == "floating") & ((a == group[-1]) | (b == group[-1])), 2 * m - 3, m - 1)
                )
            alike[a, b] = alike[b, a] = np.maximum(log_p, -1e300)
            same = np.minimum(log_p + ways, 0) > math.log(self.alpha_merge)
            mergeable[a, b] = mergeable[b, a] = np.where(same, log_p, -np.inf)

        compare(*np.nonzero(np.triu(near)))
        while alive.sum() > 1:
            a, b = divmod(int(mergeable.argmax()), c)
            if mergeable[a, b] == -np.inf:
                # All differ, but a group too small to be a class still joins the one most like it.
                a = int(np.where(alive, table[0], np.inf).argmin())
                if table[0, a] >= self.min_leaf:
                    break
                a, b = sorted((a, int(alike[a].argmax())))
            table[:, a] += table[:, b]
            size[a], group[group == b], alive[b] = size[a] + size[b], a, False
            # Missing values stop floating once they have joined a group.
            if not (kind == "floating" and b == c - 1):
                near[a] |= near[b]
            near[b] = near[:, b] = near[a, a] = False
            near[:, a] = near[a]
            alike[b] = alike[:, b] = mergeable[b] = mergeable[:, b] = -np.inf
            others = np.flatnonzero(near[a])
            compare(np.full(len(others), a), others)
        return alive.cumsum()[group] - 1, table[:, alive]
