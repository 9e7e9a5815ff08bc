"""A user's table, checked and sorted into classes."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from runoff import checks
from runoff.classes.columns import Columns, column, floats, listed
from runoff.findings import Finding, InputError, note, warning
from runoff.triangle import Array, Index, Mask


@dataclass(frozen=True, eq=False)
class Experience:
    """The rows `used`, which carry weight: `amount` on `weight`, in the class `classes[member]`."""

    factors: tuple[str, ...]
    used: Mask
    amount: Array
    weight: Array
    member: Index
    classes: pd.Index
    findings: tuple[Finding, ...]

    def total(self, values: Array) -> Array:
        """The sum of a value over the rows of each class."""
        return np.bincount(self.member, values, len(self.classes)).astype(float)

    @cached_property
    def sums(self) -> tuple[Array, Array]:
        """Each class's amount and weight."""
        return self.total(self.amount), self.total(self.weight)


def label(key: Hashable) -> str:
    return " / ".join(map(str, key)) if isinstance(key, tuple) else str(key)


def distinct_names(columns: Columns) -> tuple[str, ...]:
    names = listed(columns)
    if len(set(names)) < len(names):
        raise InputError("class_column_twice", columns=sorted({str(n) for n in names if names.count(n) > 1}))
    return names


def refuse_rows(frame: pd.DataFrame, where: Mask, error: InputError) -> None:
    """Raise `error` if any row is marked, with those rows named by the frame's index."""
    if where.any():
        raise InputError(error.code, rows=list(map(label, frame.index[where])), **error.values)


def numbers(frame: pd.DataFrame, name: str, *, signed: bool = False, needed: Mask | bool = True) -> Array:
    """A column of numbers, which must be finite in the rows where they are `needed`."""
    values = floats(column(frame, name))
    if not len(values):
        raise InputError("class_table_empty")
    unsound = ~(np.abs(values) < checks.LARGEST)
    refuse_rows(frame, unsound & needed, InputError("class_value_not_a_number", column=name))
    refuse_rows(frame, (values < 0) & (not signed), InputError("class_value_negative", column=name))
    return values


def experience(
    frame: pd.DataFrame, target: str, factors: Columns, weight: str | None, *, ratio: bool = False
) -> Experience:
    """Check a table. `target` is a total for the row, or with `ratio` a mean for each unit of weight."""
    factors = listed(factors)
    distinct_names([*factors, target, *([] if weight is None else [weight])])
    weights = np.ones(len(column(frame, target))) if weight is None else numbers(frame, weight)
    used = weights > 0
    amounts = numbers(frame, target, signed=ratio, needed=used)
    if not ratio:
        lost = ~used & (amounts > 0)
        refuse_rows(frame, lost, InputError("class_amount_without_weight", target=target, weight=weight))
    if not used.any():
        raise InputError("class_table_without_weight", weight=weight)
    findings = []
    if not used.all():
        findings.append(note("class_rows_without_weight", count=int((~used).sum()), weight=weight))

    member, codes, levels = np.zeros(used.sum(), np.intp), [], []
    for factor in factors:
        values = pd.Categorical(column(frame, factor))
        refuse_rows(frame, (values.codes < 0) & used, InputError("class_level_missing", column=factor))
        seen, code = np.unique(values.codes[used], return_inverse=True)
        if len(seen) < len(values.categories):
            empty = [str(level) for level in values.categories.delete(seen)]
            findings.append(note("class_levels_empty", column=factor, levels=empty))
        # Numbering the classes afresh after each factor keeps the numbers from overflowing.
        member = np.unique(member * len(seen) + code, return_inverse=True)[1]
        codes.append(code)
        levels.append(values.categories[seen])
    first = np.unique(member, return_index=True)[1]
    if not factors:
        classes = pd.Index(["all"], name="class")
    else:
        classes = pd.MultiIndex(levels, [code[first] for code in codes], names=factors)
        classes = classes if len(factors) > 1 else classes.get_level_values(0)
    amounts = amounts[used] * weights[used] if ratio else amounts[used]
    return Experience(factors, used, amounts, weights[used], member, classes, tuple(findings))


def claim_counts(
    frame: pd.DataFrame, claims: str, factors: Columns, exposure: str | None, *, may_be_nil: bool = False
) -> Experience:
    """As `experience`, for a target that a Poisson law is to describe."""
    data = experience(frame, claims, factors, exposure)
    if not (may_be_nil or data.amount.any()):
        raise InputError("class_table_without_claims", column=claims)
    found = list(data.findings)
    if (data.amount % 1).any():
        found.append(warning("class_counts_not_whole", column=claims))
    if len(data.amount) > 1 and is_constant(data.amount / data.weight):
        found.append(note("class_target_constant", column=claims))
    return replace(data, findings=tuple(found))


def is_constant(values: Array) -> bool:
    return math.isclose(values.min(), values.max(), rel_tol=1e-12)
