"""A back-test of ranges on the files of one run: its scores, and the tables that are reported and stored."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from runoff.estimate import to_json
from runoff.findings import InputError
from runoff.io.review_inputs import Key, Source, read_inputs
from runoff.review.calibration.scores import calibrate, summary
from runoff.review.calibration.squares import Square, cut_all

USUAL = ("blend", "csr", "mack", "bootstrap")
MOST_GROUPS = 12


@dataclass(frozen=True, eq=False)
class TrackRecord:
    """`scores` has a row for each square and method. `group` is the column of `by` to split it by."""

    squares: Sequence[Square]
    left_out: Mapping[Key, InputError]
    scores: pd.DataFrame
    by: Sequence[str]
    group: str | None

    @property
    def methods(self) -> list[str]:
        return list(dict.fromkeys(self.scores["method"]))

    def sample(self, clean: bool) -> pd.DataFrame:
        return self.scores[self.scores["clean"] == clean]

    @property
    def main(self) -> pd.DataFrame:
        """The scores that the answer rests on: the clean squares', or all if none is clean."""
        return self.sample(bool(self.scores["clean"].any()))

    def tables(self) -> dict[str, pd.DataFrame]:
        """Every summary: of clean squares and of the others, overall and by group."""
        found = {}
        for name, rows in {"clean": self.sample(True), "not_clean": self.sample(False)}.items():
            if len(rows):
                found[name] = summary(rows)
            if len(rows) and self.group:
                found[f"{name}_by_group"] = summary(
                    rows.sort_values("group", kind="stable"), ("group", "method")
                )
        return found

    def to_dict(self) -> dict[str, Any]:
        return {
            "origins": len(self.squares[0].paid.origins),
            "by": self.by,
            "group": self.group,
            "summary": self.tables(),
            "left_out": [{"segment": key, "reason": str(error)} for key, error in self.left_out.items()],
            "scores": self.scores,
        }


def track_record(
    files: Mapping[str, str],
    reading: Mapping[str, Any],
    by: Sequence[str] = (),
    group: str | None = None,
    methods: Sequence[str] = USUAL,
    options: Mapping[str, Any] | None = None,
    size: int | None = None,
    workers: int = 1,
) -> TrackRecord:
    """Read ``paid`` and any ``incurred`` and ``premium``, cut every full square, and score each method.

    By default `group` is the column of `by` with the fewest values, if it has at most twelve.
    """
    if group is not None and group not in by:
        raise InputError("group_not_in_by", group=group)
    inputs = read_inputs({name: Source(Path(path)) for name, path in files.items()}, reading, by)
    squares, left_out = cut_all(inputs, size)
    counts = {column: len({square.segment[k] for square in squares}) for k, column in enumerate(by)}
    few = [column for column, count in counts.items() if 1 < count <= MOST_GROUPS and count < len(squares)]
    group = group or min(few, key=counts.__getitem__, default=None)
    scores = calibrate(squares, methods, workers=workers, **(options or {}))
    if group:
        scores.insert(2, "group", [key[by.index(group)] for key in scores["segment"]])
    return TrackRecord(squares, left_out, scores, by, group)


def opened(settings: Mapping[str, Any]) -> TrackRecord:
    """The back-test that `settings` describe, run once for all chapters."""
    return _opened(to_json(settings))


@cache
def _opened(settings: str) -> TrackRecord:
    return track_record(**json.loads(settings))
