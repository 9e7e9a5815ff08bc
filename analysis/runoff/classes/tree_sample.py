"""The rows that a tree is grown on, checked once, and the sums that both trees search."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from runoff import checks
from runoff.classes.columns import column, listed
from runoff.classes.predictors import (
    Codes,
    Predictor,
    banded,
    categories,
    encode,
    is_numeric,
    numbers,
    predictor_findings,
)
from runoff.findings import Finding, InputError, warning
from runoff.triangle import Array, Index

MOST_OUTCOMES = 50
MOST_ROWS = 50_000_000


class Limits(NamedTuple):
    """The most splits on the way to a class, and the fewest rows in one."""

    max_depth: int
    min_leaf: int


@dataclass(frozen=True, eq=False)
class Response:
    """The target of some rows: numbers, or codes of `outcomes` categories. `w` is None if all weigh 1.

    A category counts as a vector of indicators, so that its mean is the share of each outcome.
    """

    y: NDArray[Any]
    w: Array | None
    outcomes: int

    def __getitem__(self, rows: Index) -> "Response":
        return Response(self.y.take(rows), None if self.w is None else self.w.take(rows), self.outcomes)

    @cached_property
    def constant(self) -> bool:
        return bool(self.y.min() == self.y.max())

    @property
    def weight(self) -> float:
        return float(len(self.y) if self.w is None else self.w.sum())

    @property
    def mean(self) -> Array:
        if self.outcomes:
            return np.bincount(self.y, self.w, self.outcomes) / self.weight
        return np.array([self.y[0] if self.constant else np.average(self.y, weights=self.w)])

    def centred(self, mean: Array) -> "Response":
        """Sums of squares lose their digits unless the mean is taken off first."""
        return self if self.outcomes else replace(self, y=self.y - mean[0])

    def tally(self, codes: Codes, size: int) -> Array:
        """A column for each code: its rows, its weight, then Σwy or the weight of each outcome."""
        codes = codes.astype(np.intp, copy=False)
        table = np.empty((2 + max(self.outcomes, 1), size))
        if self.outcomes:
            table[2:] = np.bincount(self.y * size + codes, self.w, self.outcomes * size).reshape(-1, size)
            table[1] = table[2:].sum(axis=0)
        else:
            table[2] = np.bincount(codes, self.y if self.w is None else self.w * self.y, size)
            table[1] = np.bincount(codes, self.w, size)
        table[0] = table[1] if self.w is None else np.bincount(codes, minlength=size)
        return table


@dataclass(frozen=True, eq=False)
class Sample:
    target: Hashable
    labels: NDArray[Any] | None  # the outcomes of a categorical target
    response: Response
    predictors: tuple[Predictor, ...]
    codes: tuple[Codes, ...]
    findings: tuple[Finding, ...]

    def __len__(self) -> int:
        return len(self.response.y)

    def banded(self, shares: Array) -> "Sample":
        pairs = [banded(p, codes, shares) for p, codes in zip(self.predictors, self.codes, strict=True)]
        return replace(self, predictors=tuple(p for p, _ in pairs), codes=tuple(c for _, c in pairs))

    def limits(self, max_depth: int, min_leaf: int | None) -> Limits:
        """The checked limits on growth. By default a class has 1% of the rows, but from 2 to 50."""
        if min_leaf is None:
            min_leaf = min(max(len(self) // 100, 2), 50)
        return Limits(checks.whole("max_depth", max_depth, 1, 64), checks.whole("min_leaf", min_leaf, 1))


def prepare(
    frame: pd.DataFrame,
    target: Hashable,
    predictors: Sequence[Hashable],
    *,
    categorical: bool | None,
    weights: Hashable | None,
    counts: Hashable | None,
    nominal: Sequence[Hashable],
    ordinal: Mapping[Any, Sequence[Any]] | None,
) -> Sample:
    """Check a table and code it. With `categorical` None, the target's type decides."""
    values = column(frame, target)
    names = [column(frame, name).name for name in dict.fromkeys(listed(predictors))]
    nominal = [column(frame, name).name for name in listed(nominal)]
    ordinal = {} if ordinal is None else ordinal
    if not isinstance(ordinal, Mapping) or not all(map(pd.api.types.is_list_like, ordinal.values())):
        raise InputError("tree_ordinal_form")
    if not names:
        raise InputError("tree_no_predictors")
    if target in names:
        raise InputError("tree_target_is_predictor", name=target)
    for name in (*nominal, *ordinal):
        if name not in names or (name in nominal and name in ordinal):
            raise InputError("tree_kind_unclear", name=name)

    if categorical is None:
        categorical = not is_numeric(values)
    y = values if categorical else pd.Series(numbers(values), name=target)
    w = None if weights is None else _amounts(frame, weights)
    rows, findings = _usable_rows(y, w, None if counts is None else _amounts(frame, counts, whole=True))

    labels, outcome = categories(y.iloc[rows]) if categorical else (None, y.to_numpy()[rows])
    response = Response(outcome, None if w is None else w[rows], 0 if labels is None else len(labels))
    if response.outcomes > MOST_OUTCOMES:
        raise InputError("tree_many_outcomes", name=target, count=response.outcomes, most=MOST_OUTCOMES)
    if response.constant:
        findings.append(warning("tree_constant_target", name=target))
    coded, codes = zip(
        *(encode(frame[n].iloc[rows], n in nominal, ordinal.get(n)) for n in names), strict=True
    )
    return Sample(
        target, labels, response, coded, codes, (*findings, *predictor_findings(frame, coded, codes))
    )


def _amounts(frame: pd.DataFrame, name: Hashable, whole: bool = False) -> Array:
    values = numbers(column(frame, name))
    bad = ~(values >= 0)  # blanks too
    if bad.any():
        raise InputError("tree_bad_weight", name=name, row=int(bad.argmax()) + 1)
    if whole and ((values % 1).any() or values.sum() > MOST_ROWS):
        raise InputError("tree_bad_counts", name=name, most=MOST_ROWS)
    return values


def _usable_rows(y: pd.Series, w: Array | None, counts: Array | None) -> tuple[Index | slice, list[Finding]]:
    """The rows to use, each as often as it counts, and findings for those left out."""
    weightless = np.zeros(len(y), bool)
    for amounts in (w, counts):
        if amounts is not None:
            weightless |= amounts == 0
    blank = y.isna().to_numpy() & ~weightless
    findings = []
    if weightless.any():
        findings.append(
            warning("tree_zero_weight", rows=int(weightless.sum()), first=weightless.argmax() + 1)
        )
    if blank.any():
        findings.append(
            warning("tree_no_target", name=y.name, rows=int(blank.sum()), first=blank.argmax() + 1)
        )
    rows = np.flatnonzero(~weightless & ~blank)
    if not len(rows):
        raise InputError("tree_no_rows", name=y.name)
    if counts is not None:
        return np.repeat(rows, counts[rows].astype(int)), findings
    return rows if findings else slice(None), findings
