"""The back-test of the files of one run: each segment's next payments, and its ranges on full squares."""

import json
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from runoff import checks
from runoff.estimate import to_json
from runoff.findings import InputError, attempt
from runoff.io.review_inputs import Key, Source, read_inputs
from runoff.methods import options_of
from runoff.review.backtest import backtest
from runoff.review.calibration.candidates import method_of, named
from runoff.review.calibration.record import TrackRecord
from runoff.review.calibration.scores import score_squares
from runoff.review.calibration.squares import cut_all

USUAL = ("review", "blend", "csr", "mack", "bootstrap")
MOST_GROUPS = 12


def track_record(
    files: Mapping[str, str],
    reading: Mapping[str, Any],
    by: Sequence[str] = (),
    group: str | None = None,
    methods: Sequence[str] = USUAL,
    options: Mapping[str, Any] | None = None,
    size: int | None = None,
    workers: int = 1,
    diagonals: int = 1,
) -> TrackRecord:
    """Read ``paid`` and any ``incurred`` and ``premium``, cut every full square, and score each method.

    By default `group` is the column of `by` with the fewest values, if it has at most twelve. With no
    `diagonals`, the next payments are not tested.
    """
    if group is not None and group not in by:
        raise InputError("group_not_in_by", group=group)
    inputs = read_inputs({name: Source(Path(path)) for name, path in files.items()}, reading, by)
    squares, left_out = cut_all(inputs, size)
    counts = {column: len({square.segment[k] for square in squares}) for k, column in enumerate(by)}
    few = [column for column, count in counts.items() if 1 < count <= MOST_GROUPS and count < len(squares)]
    group = group or min(few, key=counts.__getitem__, default=None)
    fits, diagonals = named(methods, options or {}), checks.whole("diagonals", diagonals)
    line_column = by.index(group) if group else None
    scores, one_year, totals, reasons = score_squares(squares, fits, line_column, workers)
    if group:
        scores.insert(2, "group", [key[by.index(group)] for key in scores["segment"]])
    payments = _payments(inputs, methods, options or {}, diagonals) if diagonals else pd.DataFrame()
    return TrackRecord(squares, left_out, scores, by, group, one_year, totals, payments, diagonals, reasons)


def _payments(
    inputs: Mapping[Key, Mapping[str, Any] | InputError],
    labels: Sequence[str],
    options: Mapping[str, Any],
    diagonals: int,
) -> pd.DataFrame:
    """`runoff.backtest` for each segment and method. A review's payments are its selected method's."""
    rows = []
    for method in dict.fromkeys(map(method_of, labels)):
        own = {key: value for key, value in options.items() if key in options_of(method)}
        for key, data in inputs.items():
            if isinstance(data, InputError):
                continue
            test = attempt(backtest, method, **data, diagonals=diagonals, **own)
            row = {"method": method, "segment": key}
            if isinstance(test, InputError):
                rows.append({**row, "cells": 0, "reason": str(test)})
            else:
                rows.append({**row, "cells": len(test.cells), **test.total, "reason": ""})
    return pd.DataFrame(rows, columns=["method", "segment", "cells", "actual", "expected", "error", "reason"])


def opened(settings: Mapping[str, Any]) -> TrackRecord:
    """The back-test that `settings` describe, run once for all chapters."""
    return _opened(to_json(settings))


@cache
def _opened(settings: str) -> TrackRecord:
    return track_record(**json.loads(settings))
