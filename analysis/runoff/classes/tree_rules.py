"""A tree's paths in plain words."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise

import numpy as np

from runoff.classes.predictors import Predictor
from runoff.classes.tree_nodes import Node, Split
from runoff.language import say, write


@dataclass(frozen=True)
class Condition:
    """The values of one predictor that take a branch: a range (low, high] or some categories."""

    low: float
    high: float
    codes: frozenset[int]
    missing: bool

    def __and__(self, other: "Condition") -> "Condition":
        low, high = max(self.low, other.low), min(self.high, other.high)
        return Condition(low, high, self.codes & other.codes, self.missing and other.missing)


def conditions(path: Sequence[Node], predictors: Sequence[Predictor]) -> dict[int, Condition]:
    """All that a path asks of each predictor, in the order that it first asks."""
    asked: dict[int, list[Condition]] = {}
    for parent, child in pairwise(path):
        split = parent.split
        if split is not None:
            condition = _branch(split, parent.children.index(child), predictors[split.predictor])
            asked.setdefault(split.predictor, []).append(condition)
    return {j: reduce(Condition.__and__, items) for j, items in asked.items()}


def _branch(split: Split, b: int, predictor: Predictor) -> Condition:
    missing = predictor.has_missing and split.missing == b
    if predictor.kind != "numeric" or split.cuts is None:
        codes = np.flatnonzero(split.route(np.arange(predictor.missing, dtype=float)) == b)
        return Condition(0, 0, frozenset(codes.tolist()), missing)
    if b not in split.branches:
        return Condition(np.inf, -np.inf, frozenset(), missing)
    edges, i = [-np.inf, *split.cuts.tolist(), np.inf], split.branches.tolist().index(b)
    return Condition(edges[i], edges[i + 1], frozenset(), missing)


def clause(condition: Condition, predictor: Predictor, lang: str, most: int | None = None) -> str:
    """A condition in words, such as "age is over 24.5 or missing". `most` cuts a long list short."""
    values = [_text(predictor.levels[i], lang) for i in sorted(condition.codes)]
    if most and len(values) > most + 1:
        values = [*values[:most], say("tree.others", lang, count=len(values) - most)]
    if condition.low < condition.high:
        values = [_range_text(condition.low, condition.high, lang)]
    if condition.missing:
        values.append(say("tree.missing", lang))
    *others, last = values
    listed = say("tree.either", lang, first=", ".join(others), last=last) if others else last
    return say("tree.clause", lang, name=str(predictor.name), values=listed)


def rule(path: Sequence[Node], predictors: Sequence[Predictor], lang: str) -> str:
    clauses = [clause(asked, predictors[j], lang) for j, asked in conditions(path, predictors).items()]
    return reduce(lambda a, b: say("tree.both", lang, first=a, last=b), clauses or [say("tree.all", lang)])


def last_clause(path: Sequence[Node], predictors: Sequence[Predictor], lang: str) -> str:
    """All that a path asks of the predictor that it split on last, kept short."""
    if len(path) == 1 or path[-2].split is None:
        return say("tree.all", lang)
    j = path[-2].split.predictor
    return clause(conditions(path, predictors)[j], predictors[j], lang, most=12)


def _range_text(low: float, high: float, lang: str) -> str:
    if np.isinf(low):
        key = "tree.known" if np.isinf(high) else "tree.up_to"
    else:
        key = "tree.over" if np.isinf(high) else "tree.between"
    return say(key, lang, low=_text(low, lang), high=_text(high, lang))


def _text(value: object, lang: str) -> str:
    """A number with all its digits and no thousands marks, since it may be a year or a code."""
    return write(value, ".15g" if isinstance(value, float) else "", lang)
