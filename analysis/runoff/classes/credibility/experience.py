"""A user's table, checked and sorted into classes."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from runoff.classes.columns import column, require_name
from runoff.findings import Finding, InputError, note, warning
from runoff.triangle import Array, Index, Mask

Columns = str | Sequence[str]


@dataclass(frozen=True, eq=False)
class Experience:
    """The rows that carry weight: `amount` on `weight`, in the class `classes[member]`."""

    factors: tuple[str, ...]
    amount: Array
    weight: Array
    member: Index
    classes: pd.Index
    findings: tuple[Finding, ...]

    def total(self, values: Array) -> Array:
        """The sum of a value over the rows of each class."""
        return np.bincount(self.member, values, len(self.classes)).astype(float)

    def names(self, where: Mask) -> list[str]:
        """The names of the marked classes, for a message."""
        return [label(key) for key in self.classes[where]]


@dataclass(frozen=True, eq=False)
class Premiums:
    """Credibility-weighted estimates.

    Attributes
    ----------
    classes : DataFrame
        For each class its `weight`, `observed` mean, credibility factor `z` and `estimate`.
    collective : float
        The mean that takes the rest of the weight.
    parameters : dict
        What sets `z`: the standard, the prior or the variances.
    findings : tuple of Finding
    groups : tuple of DataFrame
        The hierarchical model's tables for the levels above the classes, outermost first.
    """

    classes: pd.DataFrame
    collective: float
    parameters: dict[str, Any]
    findings: tuple[Finding, ...]
    groups: tuple[pd.DataFrame, ...] = ()


def label(key: Hashable) -> str:
    return " / ".join(map(str, key)) if isinstance(key, tuple) else str(key)


def listed(columns: Columns) -> tuple[str, ...]:
    names = (columns,) if isinstance(columns, str) or not np.iterable(columns) else tuple(columns)
    for name in names:
        require_name(name)
    if len(set(names)) < len(names):
        raise InputError("class_column_twice", columns=sorted({str(n) for n in names if names.count(n) > 1}))
    return names


def refuse(frame: pd.DataFrame, where: Mask, error: InputError) -> None:
    """Raise `error` if any row is marked, with those rows named by the frame's index."""
    if where.any():
        raise InputError(error.code, rows=[label(key) for key in frame.index[where]], **error.values)


def numbers(frame: pd.DataFrame, name: str, *, signed: bool = False, needed: Mask | bool = True) -> Array:
    """A column of finite numbers. Text is refused, because "1.234" has two readings."""
    series = column(frame, name)
    if series.empty:
        raise InputError("class_table_empty")
    if not pd.api.types.is_numeric_dtype(series):
        series = series.astype(object).map(lambda v: np.nan if isinstance(v, str) else v)
    values = pd.to_numeric(series, errors="coerce").to_numpy(float, na_value=np.nan)
    refuse(frame, ~(np.abs(values) < 1e60) & needed, InputError("class_value_not_a_number", column=name))
    refuse(frame, (values < 0) & (not signed), InputError("class_value_negative", column=name))
    return values


def experience(
    frame: pd.DataFrame, target: str, factors: Columns, weight: str | None, *, ratio: bool = False
) -> Experience:
    """Check a table. `target` is a total for the row, or with `ratio` a mean for each unit of weight."""
    factors = listed(factors)
    listed([*factors, target, *([] if weight is None else [weight])])
    weights = np.ones(len(column(frame, target))) if weight is None else numbers(frame, weight)
    used = weights > 0
    amounts = numbers(frame, target, signed=ratio, needed=used)
    if not ratio:
        lost = ~used & (amounts > 0)
        refuse(frame, lost, InputError("class_amount_without_weight", target=target, weight=weight))
    if not used.any():
        raise InputError("class_table_without_weight", weight=weight)
    findings = (
        [] if used.all() else [note("class_rows_without_weight", count=int((~used).sum()), weight=weight)]
    )

    member, codes, levels = np.zeros(used.sum(), np.intp), [], []
    for factor in factors:
        values = pd.Categorical(column(frame, factor))
        refuse(frame, (values.codes < 0) & used, InputError("class_level_missing", column=factor))
        seen, code = np.unique(values.codes[used], return_inverse=True)
        if len(seen) < len(values.categories):
            empty = [str(level) for level in values.categories.delete(seen)]
            findings.append(note("class_levels_empty", column=factor, levels=empty))
        member = np.unique(member * len(seen) + code, return_inverse=True)[1]
        codes.append(code)
        levels.append(values.categories[seen])
    first = np.unique(member, return_index=True)[1]
    arrays = [level[code[first]] for level, code in zip(levels, codes, strict=True)]
    if len(factors) > 1:
        classes = pd.MultiIndex(levels, [code[first] for code in codes], names=factors)
    else:
        classes = arrays[0].rename(factors[0]) if factors else pd.Index(["all"], name="class")
    amounts = amounts[used] * weights[used] if ratio else amounts[used]
    return Experience(factors, amounts, weights[used], member, classes, tuple(findings))


def claim_counts(frame: pd.DataFrame, claims: str, factors: Columns, exposure: str | None) -> Experience:
    """As `experience`, for a target that a Poisson law is to describe."""
    data = experience(frame, claims, factors, exposure)
    if not data.amount.any():
        raise InputError("class_table_without_claims", column=claims)
    found = list(data.findings)
    if (data.amount % 1).any():
        found.append(warning("class_counts_not_whole", column=claims))
    if len(data.amount) > 1 and constant(data.amount / data.weight):
        found.append(note("class_target_constant", column=claims))
    return Experience(data.factors, data.amount, data.weight, data.member, data.classes, tuple(found))


def constant(values: Array) -> bool:
    return math.isclose(values.min(), values.max(), rel_tol=1e-12)
