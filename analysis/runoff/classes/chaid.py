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
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from math import comb
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from runoff import checks
from runoff.classes.chaid_tests import GroupTest, chi2_test, f_test, tally_with_squares, too_small_to_test
from runoff.classes.tree import Tree
from runoff.classes.tree_nodes import Node, Split, cut_between, grow, split_on
from runoff.classes.tree_sample import Response, Sample, prepare
from runoff.findings import Finding, InputError, warning
from runoff.triangle import Array, Index, Mask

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

    Parameters
    ----------
    frame, target, predictors, weights, counts, nominal, ordinal, max_depth, min_leaf
        As in `cart`.
    test : {"f", "chi2"}
        By default the first for a numeric target, and the second for any other.
    alpha, alpha_merge : float
        The significance level needed to split a node, and to keep two groups apart.
    bonferroni : {"full", "kass", "none"}
        "kass" allows for the merging of categories alone, so that noise gives more false splits.
    bins : int
        A numeric predictor is first cut into this many bands, with about as many rows in each.

    Returns
    -------
    Tree
        The classes, their rules, and a way to classify new rows.

    References
    ----------
    D. Barlas (2010), Risk Classification for Loss Reserving, MSc thesis, Hacettepe University, after Kass
    (1980).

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
    alpha = checks.number("alpha", checks.positive("alpha", alpha), high=1)
    alpha_merge = checks.number("alpha_merge", checks.positive("alpha_merge", alpha_merge), high=1)
    bonferroni = checks.choice("bonferroni", bonferroni, ("full", "kass", "none"))
    coarse = sample.banded(np.arange(1, bins) / bins)
    for p in coarse.predictors:
        if p.missing > MOST_CATEGORIES:
            raise InputError("tree_many_categories", name=p.name, count=p.missing, most=MOST_CATEGORIES)
    search = _Search(coarse, alpha, alpha_merge, bonferroni, limits.min_leaf)
    root = grow(sample, np.arange(len(sample)), search, limits)

    findings = [*sample.findings, *_unreliable(root, sample)]
    options = {"test": "f" if sample.labels is None else "chi2", "alpha": alpha, "alpha_merge": alpha_merge}
    options |= {"bonferroni": bonferroni, "bins": bins, **columns, **limits._asdict()}
    return Tree.of("chaid", options, sample, root, findings)


def _unreliable(root: Node, sample: Sample) -> list[Finding]:
    """A warning if a split's groups are too small for its test to hold."""
    doubted = sorted({node.split.predictor for *_, node in root.walk() if node.split and node.split.doubtful})
    names = [sample.predictors[j].name for j in doubted]
    if not names:
        return []
    if sample.labels is None:
        return [warning("tree_skewed", names=names, target=sample.target)]
    return [warning("tree_thin_cells", names=names)]


@cache
def log_multipliers(c: int, kind: str) -> Array:
    """log B for r = 2 … c, for a predictor that is "nominal", "ordinal" or "floating".

    >>> [np.exp(log_multipliers(4, kind)).round().tolist() for kind in ("nominal", "ordinal", "floating")]
    [[7.0, 6.0, 1.0], [3.0, 3.0, 1.0], [5.0, 5.0, 1.0]]
    """
    if kind == "nominal":
        # The sum is Stirling's number S(c, r), and S(c, r) = r S(c − 1, r) + S(c − 1, r − 1).
        log_S = np.append(0.0, np.full(c - 1, -np.inf))
        for _ in range(c - 1):
            log_S[1:] = np.logaddexp(np.log(np.arange(2, c + 1)) + log_S[1:], log_S[:-1])
        return log_S[1:]
    if kind == "floating":
        return np.array([math.log(comb(c - 2, r - 2) + r * comb(c - 2, r - 1)) for r in range(2, c + 1)])
    return np.array([math.log(comb(c - 1, r - 1)) for r in range(2, c + 1)])


class _Candidate(NamedTuple):
    """Predictor `j` at a node: the codes `present`, their `table`, and a `bound` under its log p."""

    bound: float
    j: int
    present: Index
    table: Array
    kind: str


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
        candidates = list(self.candidates(rows, response, test))
        log_tried = math.log(len(candidates) or 1) if self.bonferroni == "full" else 0
        split, least = None, math.inf
        for bound, j, present, table, kind in sorted(candidates, key=lambda each: (each.bound, each.j)):
            if bound > least or min(bound + log_tried, 0) > math.log(self.alpha):
                break  # neither this predictor nor a later one can win
            branch, groups = self.merge(table.copy(), kind, test)
            r = groups.shape[1]
            if r == 1:
                continue
            statistic, log_p = map(float, test(groups))
            log_p += self.log_multipliers(len(present), kind)[r - 2]
            if log_p < least:
                split = split_on(j, self.coarse.predictors[j], present, branch, table[1], statistic)
                least = log_p
        log_p = min(least + log_tried, 0)
        if split is None or log_p > math.log(self.alpha):
            return None
        predictor, codes = self.coarse.predictors[split.predictor], self.coarse.codes[split.predictor][rows]
        branch = split.route(predictor.points(np.arange(predictor.missing + 1)))[codes]
        return replace(
            split,
            log_p=log_p,
            cuts=self.cuts(split, sample, rows),
            doubtful=too_small_to_test(response, branch),
        )

    def candidates(self, rows: Index, response: Response, test: GroupTest) -> Iterator[_Candidate]:
        """The predictors that take more than one value in these rows."""
        for j, predictor in enumerate(self.coarse.predictors):
            table = tally_with_squares(response, self.coarse.codes[j].take(rows), predictor.missing + 1)
            present = np.flatnonzero(table[0])
            if len(present) < 2:
                continue
            if predictor.kind == "nominal":
                kind = "nominal"
            else:
                kind = "floating" if present[-1] == predictor.missing else "ordinal"
            table = table[:, present]
            yield _Candidate(self.bound(table, kind, test, response), j, present, table, kind)

    def log_divisions(self, m: Array, kind: str, has_missing: Mask) -> Array:
        """The log of the number of ways to divide m categories in two, if the adjustment counts them."""
        if self.bonferroni != "full":
            return np.zeros(len(m))
        if kind == "nominal":
            return (m - 1) * math.log(2) + np.log1p(-(2.0 ** (1 - m)))  # 2^(m − 1) − 1
        return np.log(np.where(has_missing, 2 * m - 3, m - 1))

    def log_multipliers(self, c: int, kind: str) -> Array:
        return np.zeros(c - 1) if self.bonferroni == "none" else log_multipliers(c, kind)

    def bound(self, table: Array, kind: str, test: GroupTest, response: Response) -> float:
        """A floor under the adjusted log p of any merging, which spares most predictors that slow step.

        Merging cannot raise the sum of squares between groups, nor χ² unless the rows are weighted.
        """
        if response.outcomes and response.w is not None:
            return -math.inf
        c = table.shape[1]
        log_p = test(table, np.arange(2, c + 1))[1] + self.log_multipliers(c, kind)
        return float(log_p.min() - 1e-6 * (1 + abs(log_p.min())))

    def cuts(self, split: Split, sample: Sample, rows: Index) -> Array | None:
        """A split's cuts, half way between the node's own values rather than between bands."""
        j = split.predictor
        if split.cuts is None or sample.predictors[j] is self.coarse.predictors[j]:
            return split.cuts
        x, band = (s.predictors[j].points(s.codes[j][rows]) for s in (sample, self.coarse))
        return np.array([cut_between(x[band <= cut].max(), x[band > cut].min()) for cut in split.cuts])

    def merge(self, table: Array, kind: str, test: GroupTest) -> tuple[Index, Array]:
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
            has_missing = (kind == "floating") & ((a == group[-1]) | (b == group[-1]))
            ways = self.log_divisions(size[a] + size[b], kind, has_missing)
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
