"""Rating factors as a design matrix: an intercept, and an indicator for each level but the reference."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from runoff.classes.columns import column
from runoff.classes.credibility.experience import Experience, refuse_rows
from runoff.findings import Finding, InputError, note
from runoff.triangle import Array

MOST_TERMS = 500


@dataclass(frozen=True, eq=False)
class Design:
    """Each factor's levels, the reference first."""

    levels: Mapping[str, pd.Index]

    @property
    def terms(self) -> list[str]:
        return ["intercept", *(f"{f}={level}" for f, levels in self.levels.items() for level in levels[1:])]

    @property
    def owners(self) -> np.ndarray:
        """The factor that each term belongs to; None for the intercept."""
        return np.array([None, *(f for f, levels in self.levels.items() for _ in levels[1:])], object)

    def matrix(self, frame: pd.DataFrame) -> Array:
        blocks = [np.ones((len(frame), 1))]
        for factor, levels in self.levels.items():
            code = levels.get_indexer(column(frame, factor))
            known = [str(level) for level in levels]
            refuse_rows(frame, code < 0, InputError("class_level_unseen", column=factor, levels=known))
            blocks.append(np.eye(len(levels))[code, 1:])
        return np.hstack(blocks)


def build(
    data: Experience, factors: tuple[str, ...], reference: Mapping[str, Any] | None
) -> tuple[Design, Array, list[Finding]]:
    """The design, its matrix for the classes, and what a reader should know of it.

    A factor's reference is its level with the most weight, unless `reference` names another.
    """
    reference = checked_references(reference, factors)
    sums = pd.DataFrame(np.transpose(data.sums), data.classes, ["amount", "weight"])
    levels, findings = {}, []
    for factor in factors:
        totals = sums.groupby(level=data.factors.index(factor)).sum()
        base = reference.get(factor, totals["weight"].idxmax())
        if base not in totals.index:
            known = [str(level) for level in totals.index]
            raise InputError("reference_not_a_level", column=factor, level=str(base), levels=known)
        levels[factor] = totals.index.drop(base).insert(0, base)
        if sum(map(len, levels.values())) - len(levels) >= MOST_TERMS:
            raise InputError("factor_has_too_many_levels", column=factor, count=len(totals), most=MOST_TERMS)
        bare = [str(level) for level in totals.index[totals["amount"] == 0]]
        if bare:
            raise InputError("factor_level_without_claims", column=factor, levels=bare)
        if len(totals) == 1:
            findings.append(note("factor_has_one_level", column=factor))
        elif len(totals) > 2 and pd.api.types.is_numeric_dtype(totals.index):
            findings.append(note("factor_of_numbers", column=factor, count=len(totals)))

    design, classes = Design(levels), data.classes.to_frame(index=False)
    matrix = design.matrix(classes)
    _refuse_collinear(matrix, design.owners)
    possible = math.prod(map(len, levels.values()))
    empty = possible - len(classes[list(factors)].drop_duplicates()) if factors else 0
    if empty:
        findings.append(note("classes_empty", count=empty, possible=possible))
    return design, matrix, findings


def checked_references(given: Any, factors: tuple[str, ...]) -> Mapping[str, Any]:
    """The option `reference`, checked."""
    if given is not None and (not isinstance(given, Mapping) or set(given) - set(factors)):
        raise InputError("reference_not_a_factor", factors=list(factors) or None)
    return given or {}


def _refuse_collinear(matrix: Array, owners: np.ndarray) -> None:
    """A combination of columns that is zero names the factors that cannot be told apart."""
    size, directions = np.linalg.eigh(matrix.T @ matrix)
    involved = (np.abs(directions[:, size < 1e-12 * size.max()]) > 1e-6).any(axis=1)
    if involved.any():
        factors = dict.fromkeys(owner for owner in owners[involved] if owner is not None)
        raise InputError("factors_collinear", factors=list(factors))
