"""The columns of a user's table, by name, for the trees and for credibility alike."""

from typing import Any

import pandas as pd

from runoff import checks
from runoff.findings import InputError


def require_frame(frame: Any) -> None:
    if not isinstance(frame, pd.DataFrame):
        raise InputError("class_table_not_a_frame", kind=type(frame).__name__)


def require_name(name: Any) -> None:
    if not pd.api.types.is_hashable(name):
        raise InputError("class_not_a_name", kind=type(name).__name__)


def column(frame: pd.DataFrame, name: Any) -> pd.Series:
    require_frame(frame)
    require_name(name)
    if name not in frame.columns:
        names = [str(c) for c in frame.columns] or [""]
        nearest = checks.nearest(name, names)
        raise InputError("class_column_absent", column=str(name), nearest=nearest, valid=names)
    if frame[name].ndim > 1:
        raise InputError("class_column_twice", columns=[name])
    return frame[name]
