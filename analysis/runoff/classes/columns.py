"""The columns of a user's table, by name, for the trees and for credibility alike."""

from collections.abc import Hashable, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from runoff import checks
from runoff.findings import InputError
from runoff.triangle import Array

Columns = str | Sequence[str]


def require_frame(frame: object) -> None:
    if not isinstance(frame, pd.DataFrame):
        raise InputError("class_table_not_a_frame", kind=type(frame).__name__)


def listed(columns: Any) -> tuple[Any, ...]:
    """One name, several or None, as a tuple."""
    if columns is None:
        return ()
    names = columns if pd.api.types.is_list_like(columns) else [columns]
    return tuple(map(_name, names))


def split_names(given: Columns | None) -> tuple[str, ...]:
    """Names from a list, or from text with commas as ``--set`` gives it."""
    names = given.split(",") if isinstance(given, str) else listed(given)
    return tuple(str(name).strip() for name in names)


def column(frame: pd.DataFrame, name: Hashable) -> pd.Series:
    require_frame(frame)
    if _name(name) not in frame.columns:
        names = [str(c) for c in frame.columns] or [""]
        nearest = checks.nearest(name, names)
        raise InputError("class_column_absent", column=str(name), nearest=nearest, valid=names)
    if frame[name].ndim > 1:
        raise InputError("class_column_twice", columns=[name])
    return frame[name]


def floats(values: pd.Series) -> Array:
    """NaN for all that is no number: a blank, a date, or text, because "1.234" has two readings."""
    if not pd.api.types.is_numeric_dtype(values):
        values = values.astype(object).map(
            lambda v: v if isinstance(v, Real | Decimal | np.bool_) else np.nan
        )
    return values.to_numpy(float, na_value=np.nan)


def _name(name: Hashable) -> Hashable:
    if not pd.api.types.is_hashable(name):
        raise InputError("class_not_a_name", kind=type(name).__name__)
    return name
