"""What a back-test found: its scores, and the tables that are reported and stored."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from runoff.findings import InputError
from runoff.language import Phrase
from runoff.review.calibration.measures import summary

if TYPE_CHECKING:
    from runoff.io.review_inputs import Key
    from runoff.review.calibration.squares import Square


@dataclass(frozen=True, eq=False)
class TrackRecord:
    """`scores` has a row for each square and method. `group` is the column of `by` to split it by.

    Attributes
    ----------
    one_year, totals
        The scores of the next year, and of the sums over `group`.
    payments
        A row for each segment and method: the last `diagonals` of payments, beside their forecast.
    reasons
        Each refusal in any language, by its text in `scores`.
    """

    squares: Sequence[Square]
    left_out: Mapping[Key, InputError]
    scores: pd.DataFrame
    by: Sequence[str]
    group: str | None
    one_year: pd.DataFrame
    totals: pd.DataFrame
    payments: pd.DataFrame
    diagonals: int
    reasons: Mapping[str, Phrase]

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
        """Every summary: of clean squares and the others, overall and by group; one year; totals."""
        found = {}
        for name, rows in {"clean": self.sample(True), "not_clean": self.sample(False)}.items():
            if len(rows):
                found[name] = summary(rows)
            if len(rows) and self.group:
                found[f"{name}_by_group"] = summary(
                    rows.sort_values("group", kind="stable"), ("group", "method")
                )
        paying = self.sample(False).query("outcome != 0 and failure == ''")
        if len(paying):
            found["not_clean_paying"] = summary(paying)
        for name, rows in {"one_year": self.one_year, "totals": self.totals}.items():
            if len(rows) and rows["clean"].any():
                found[name] = summary(rows[rows["clean"]])
        return found

    def to_dict(self) -> dict[str, Any]:
        return {
            "origins": len(self.squares[0].paid.origins),
            "by": self.by,
            "group": self.group,
            "summary": self.tables(),
            "left_out": [{"segment": key, "reason": str(error)} for key, error in self.left_out.items()],
            "scores": self.scores,
            "one_year_scores": self.one_year,
            "total_scores": self.totals,
            "diagonals": self.diagonals,
            "payments": self.payments,
        }
