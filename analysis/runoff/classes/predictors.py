"""A tree's predictors: what kind each column is, and its values as codes."""

import re
import warnings
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from runoff import checks
from runoff.classes.columns import column, floats
from runoff.findings import Finding, InputError, note, warning
from runoff.triangle import Array, Index

Codes = NDArray[np.integer]
Kind = Literal["numeric", "ordinal", "nominal"]
_NUMBERS = ("integer", "floating", "mixed-integer-float", "decimal", "empty")
_TIMES = ("datetime64", "datetime", "date", "timedelta64", "timedelta", "time", "period")


@dataclass(frozen=True, eq=False)
class Predictor:
    """A column as it was in fitting. Code i stands for ``levels[i]``, and one code more for missing."""

    name: Hashable
    kind: Kind
    levels: NDArray[Any]
    has_missing: bool

    @property
    def missing(self) -> int:
        """The code of a missing value, which is also the number of levels."""
        return len(self.levels)

    def points(self, codes: Codes) -> Array:
        """What a split compares: the number itself, or a category's code. Missing is NaN."""
        known = codes < self.missing
        if self.kind != "numeric" or not known.any():
            return np.where(known, codes, np.nan)
        return np.where(known, self.levels.take(codes, mode="clip"), np.nan)

    def read(self, frame: pd.DataFrame) -> Array:
        """The `points` of new rows. A category that was not seen in fitting is infinite."""
        values = column(frame, self.name)
        if self.kind == "numeric":
            return numbers(values)
        codes, found = pd.factorize(values)
        place = {level: float(i) for i, level in enumerate(self.levels)}
        unseen = [str(level) for level in found if level not in place]
        if unseen:
            warnings.warn(warning("tree_unseen", name=self.name, levels=unseen).message, stacklevel=2)
        return np.array([*(place.get(level, np.inf) for level in found), np.nan])[codes]


def is_numeric(values: pd.Series) -> bool:
    kind = pd.api.types.infer_dtype(values)
    if kind in _TIMES:
        raise InputError("tree_dates", name=values.name)
    return kind in _NUMBERS


def numbers(values: pd.Series) -> Array:
    """A column as floats, with NaN where it is blank."""
    result = floats(values)
    bad = np.isnan(result) & values.notna().to_numpy()
    if not is_numeric(values) and bad.any():
        # One slip turns a whole column into text, so the row to name is the slip's.
        slips = bad & pd.to_numeric(values.astype(object), errors="coerce").isna().to_numpy()
        first = int((slips if slips.any() else bad).argmax())
        raise InputError("tree_not_numbers", name=values.name, row=first + 1, value=str(values.iloc[first]))
    huge = np.abs(result) > checks.LARGEST
    if huge.any():
        raise InputError("tree_not_finite", name=values.name, row=int(huge.argmax()) + 1)
    return result


def categories(values: pd.Series, order: Sequence[Any] | None = None) -> tuple[NDArray[Any], Index]:
    """The categories that occur, and each row's code. They are in `order`, or their own, or sorted."""
    codes, uniques = pd.factorize(values)
    found = uniques.tolist()
    if order is None and isinstance(values.dtype, pd.CategoricalDtype):
        order = values.cat.categories.tolist()
    elif order is None:
        order = sorted(found, key=None if is_numeric(values) else _natural)
    place = {level: i for i, level in enumerate(order)}
    lacking = [str(level) for level in found if level not in place]
    if lacking:
        raise InputError("tree_order_lacks", name=values.name, levels=lacking)
    ranked = np.argsort([place[level] for level in found])
    levels = np.fromiter((found[i] for i in ranked), object, len(found))
    return levels, np.append(np.argsort(ranked), len(found))[codes]


def _natural(level: object) -> tuple[str, str]:
    """A sort key that puts "zone 2" before "zone 10"."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), str(level)), str(level)


def encode(values: pd.Series, nominal: bool, order: Sequence[Any] | None) -> tuple[Predictor, Codes]:
    kind: Kind = "nominal"
    if not nominal and order is None and is_numeric(values):
        kind, (levels, codes) = "numeric", _ranks(numbers(values))
    else:
        levels, codes = categories(values, order)
        if not nominal and (order is not None or getattr(values.dtype, "ordered", False)):
            kind = "ordinal"
    predictor = Predictor(values.name, kind, levels, bool(codes.max() == len(levels)))
    return predictor, codes.astype(np.min_scalar_type(len(levels)))


def _ranks(x: Array) -> tuple[Array, Index]:
    # Hashing is far quicker than sorting when values repeat, and slower when they do not.
    if len(np.unique(x[:2000])) < 1000:
        codes, levels = pd.factorize(x, sort=True)
        return levels, np.where(codes < 0, len(levels), codes)
    levels, codes = np.unique(x, return_inverse=True)
    return levels[~np.isnan(levels)], codes


def banded(predictor: Predictor, codes: Codes, shares: Array) -> tuple[Predictor, Codes]:
    """A numeric predictor in bands that end as near as can be to these shares of the rows.

    Each value is rounded up to the greatest in its band.
    """
    if predictor.kind != "numeric" or predictor.missing <= len(shares) + 1:
        return predictor, codes
    below = np.bincount(codes, minlength=predictor.missing)[: predictor.missing].cumsum()
    below = below[:-1] / below[-1]
    ends = np.unique(np.searchsorted((below[1:] + below[:-1]) / 2, shares))
    ends = np.append(ends, predictor.missing - 1)
    band = np.repeat(np.arange(len(ends) + 1, dtype=np.uint16), [*np.diff(ends, prepend=-1), 1])
    return Predictor(predictor.name, "numeric", predictor.levels[ends], predictor.has_missing), band[codes]


def predictor_findings(
    frame: pd.DataFrame, predictors: Sequence[Predictor], codes: Sequence[Codes]
) -> Iterator[Finding]:
    """What the user should know of the predictors: gaps, empty categories, and those that repeat others."""
    varying = []
    for predictor, code in zip(predictors, codes, strict=True):
        name, values = predictor.name, frame[predictor.name]
        if predictor.missing + predictor.has_missing < 2:
            yield note("tree_constant_predictor", name=name)
        else:
            varying.append((predictor, code))
        if predictor.has_missing:
            yield note("tree_missing_values", name=name, rows=int((code == predictor.missing).sum()))
        if isinstance(values.dtype, pd.CategoricalDtype):
            empty = values.cat.categories.difference(predictor.levels, sort=False)
            if len(empty):
                yield note("tree_empty_categories", name=name, levels=list(map(str, empty)))
        elif predictor.kind == "nominal" and predictor.missing > 12:
            text = pd.Series([level for level in predictor.levels if isinstance(level, str)], dtype=object)
            if text.str.fullmatch(r"\s*-?[\d.,]+\s*").sum() > predictor.missing / 2:
                yield warning("tree_numbers_as_text", name=name)
    for pair in combinations(varying, 2):
        (coarse, b), (fine, a) = sorted(pair, key=lambda item: item[0].missing)
        # The first rows rule out most pairs cheaply.
        if _determines(fine, a[:2000], b[:2000], len(a)) and _determines(fine, a, b, len(a)):
            yield note("tree_collinear", name=coarse.name, other=fine.name)


def _determines(fine: Predictor, a: Codes, b: Codes, rows: int) -> bool:
    """Whether code a fixes code b. Where a seldom repeats that holds by chance, so the order must agree."""
    if fine.missing > rows / 4:
        return fine.kind == "numeric" and (np.array_equal(a, b) or bool((a == fine.missing - 1.0 - b).all()))
    mapping = np.zeros(fine.missing + 1, b.dtype)
    mapping[a] = b
    return np.array_equal(mapping[a], b)
