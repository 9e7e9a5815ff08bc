"""A fitted tree, as `cart` and `chaid` both give it."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from runoff import checks
from runoff.classes.columns import require_frame
from runoff.classes.predictors import Predictor
from runoff.classes.tree_nodes import Node
from runoff.classes.tree_rules import last_clause, rule
from runoff.classes.tree_sample import Sample
from runoff.findings import Finding, InputError, note, warning
from runoff.language import LANGUAGES
from runoff.triangle import Array, Index

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Tree:
    """Risk classes, numbered from 1 in the order of their rules.

    At each split, a category or a missing value that the node did not see in fitting takes the
    branch with the most weight. A category that the whole tree never saw also raises a UserWarning.

    Attributes
    ----------
    method, options
        "cart" or "chaid", and the options in force.
    target
        The name of the column predicted.
    outcomes : array or None
        The categories of a categorical target.
    pruning : DataFrame or None
        The subtrees that CART cross-validated, by their number of classes.
    findings : tuple of Finding
    """

    method: str
    options: Mapping[str, Any]
    target: Hashable
    outcomes: NDArray[Any] | None
    predictors: tuple[Predictor, ...]
    root: Node
    findings: tuple[Finding, ...]
    costs: Array | None = None
    pruning: pd.DataFrame | None = None

    @classmethod
    def of(
        cls,
        method: str,
        options: Mapping[str, Any],
        sample: Sample,
        root: Node,
        findings: Sequence[Finding],
        costs: Array | None = None,
        pruning: pd.DataFrame | None = None,
    ) -> Tree:
        # The findings gain the reason why the tree stopped growing.
        found = list(findings)
        if len(sample) < 2 * options["min_leaf"]:
            found.append(warning("tree_too_few_rows", rows=len(sample), min_leaf=options["min_leaf"]))
        elif not root.children and not sample.response.constant:
            found.append(note("tree_no_split", name=sample.target))
        elif max(map(len, root.leaves())) > options["max_depth"]:
            found.append(note("tree_depth_reached", depth=options["max_depth"]))
        return cls(
            method,
            options,
            sample.target,
            sample.labels,
            sample.predictors,
            root,
            tuple(found),
            costs,
            pruning,
        )

    def classify(self, frame: pd.DataFrame) -> Index:
        """The class of each row. Only the predictors that the tree splits on are needed."""
        require_frame(frame)
        used = {node.split.predictor for *_, node in self.root.walk() if node.split}
        points = [p.read(frame) if j in used else np.empty(0) for j, p in enumerate(self.predictors)]
        return self.root.descend(points, len(frame)) + 1

    def predict(self, frame: pd.DataFrame) -> NDArray[Any]:
        """The mean of each row's class; for a categorical target, the outcome of least expected cost."""
        return self._predictions()[self.classify(frame) - 1]

    def probabilities(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The share of each outcome in each row's class."""
        if self.outcomes is None:
            raise InputError("tree_no_outcomes", name=self.target)
        return pd.DataFrame(self._means()[self.classify(frame) - 1], frame.index, self.outcomes.tolist())

    def rules(self, lang: str = "en") -> list[str]:
        """Which rows each class holds, in English or Turkish."""
        lang = checks.choice("lang", lang, LANGUAGES)
        return [rule(path, self.predictors, lang) for path in self.root.leaves()]

    def branch_label(self, path: Sequence[Node], lang: str = "en") -> str:
        """What leads to the last node of a path from the root, as the chart says it."""
        return last_clause(path, self.predictors, lang)

    @property
    def classes(self) -> pd.DataFrame:
        """Each class's rule, rows, weight and prediction, and the share of each outcome if there are any."""
        leaves = [path[-1] for path in self.root.leaves()]
        columns = {
            "rule": self.rules(),
            "rows": [leaf.rows for leaf in leaves],
            "weight": [leaf.weight for leaf in leaves],
            "prediction": self._predictions(),
        }
        if self.outcomes is not None:
            columns |= {
                f"share {o}": shares for o, shares in zip(self.outcomes, self._means().T, strict=True)
            }
        return pd.DataFrame(columns, pd.RangeIndex(1, len(leaves) + 1, name="class"))

    def _means(self) -> Array:
        return np.array([path[-1].mean for path in self.root.leaves()])

    def _predictions(self) -> NDArray[Any]:
        means = self._means()
        if self.outcomes is None:
            return means[:, 0]
        chosen = (-means if self.costs is None else means @ self.costs).argmin(axis=1)
        return pd.Series(self.outcomes[chosen], dtype=object).infer_objects().to_numpy()

    def plot(self) -> Figure:
        """Draw the tree, with the size and the mean of each node."""
        from runoff.present.jupyter import plot_tree

        return plot_tree(self)

    def _repr_html_(self) -> str:
        from runoff.present.jupyter import tree_html

        return tree_html(self)

    def __repr__(self) -> str:
        warnings = [f.code for f in self.findings if f.severity == "warning"]
        warned = f", warnings: {', '.join(warnings)}" if warnings else ""
        return f"<Tree by {self.method} of {self.target}: classes {len(self.root.leaves())}{warned}>"
