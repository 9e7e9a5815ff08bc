"""Actual movements beside those that the previous review expected, with the spread that it expected."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from runoff.review.amounts import Rows
from runoff.triangle import Array


@dataclass(frozen=True, eq=False)
class AgainstExpected:
    """In one triangle, by origin. An origin that the previous review did not have is NaN throughout.

    Origins share their factors, so `total_std_error` is no sum of `std_errors`. Either is NaN if unknown.
    """

    actual: Array
    expected: Array
    std_errors: Array
    total_std_error: float

    @property
    def gap(self) -> float:
        return float(np.nansum(self.actual - self.expected))

    def to_dict(self, origins: Sequence[str]) -> dict[str, Any]:
        figures = ("origin", "actual", "expected", "std_error")
        rows = zip(origins, self.actual, self.expected, self.std_errors, strict=True)
        total = (np.nansum(self.actual), np.nansum(self.expected), self.total_std_error)
        return {
            "total": dict(zip(figures[1:], total, strict=True)),
            "by_origin": [dict(zip(figures, row, strict=True)) for row in rows],
        }

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any], origins: Sequence[str]) -> "AgainstExpected":
        """What `to_dict` stored, along other origins."""
        rows = {row["origin"]: row for row in stored["by_origin"]}

        def along(figure: str) -> Array:
            return np.array([rows.get(origin, {}).get(figure) for origin in origins], float)

        total = stored["total"]["std_error"]
        return cls(along("actual"), along("expected"), along("std_error"), np.nan if total is None else total)

    def after(self, earlier: "AgainstExpected") -> "AgainstExpected":
        """This span and the one before it together. Their surprises are taken as independent."""

        def both(first: Array, second: Array) -> Array:
            return np.where(np.isnan(earlier.actual), second, first + second)

        return AgainstExpected(
            both(earlier.actual, self.actual),
            both(earlier.expected, self.expected),
            np.sqrt(both(earlier.std_errors**2, self.std_errors**2)),
            float(np.hypot(earlier.total_std_error, self.total_std_error)),
        )

    def with_first_row(self) -> "AgainstExpected":
        """With an unknown origin before the others."""
        actual, expected, std_errors = (
            np.append(np.nan, x) for x in (self.actual, self.expected, self.std_errors)
        )
        return AgainstExpected(actual, expected, std_errors, self.total_std_error)


def add_against_expected(parts: Sequence[AgainstExpected], rows: Rows, correlation: Array) -> AgainstExpected:
    """The sum of several segments', whose surprises have this `correlation`."""
    # The errors of each segment by row: its own origins within a row are taken as independent.
    errors = np.zeros((len(parts), len(rows.labels)))
    for own, places, part in zip(errors, rows.places, parts, strict=True):
        np.add.at(own, places, np.where(np.isnan(part.actual), 0.0, part.std_errors**2))
    errors = np.sqrt(errors)
    totals = np.array([part.total_std_error for part in parts])
    actual = rows.add([part.actual for part in parts])
    return AgainstExpected(
        actual,
        rows.add([part.expected for part in parts]),
        np.where(np.isnan(actual), np.nan, np.sqrt(((correlation @ errors) * errors).sum(axis=0).clip(0))),
        float(np.sqrt(np.clip(totals @ correlation @ totals, 0, None))),
    )
