"""A triangle of any grain as accident years at year ends, which is how regulatory tables want it.

Arrays here are (years, years), oldest accident year first, by development year. The last accident
year is the one in which the valuation date falls, even if the book has stopped before it.
"""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from runoff.findings import Finding, warning
from runoff.triangle import Array, Index, Triangle, month_end


@dataclass(frozen=True, eq=False)
class Years:
    """`of` is each origin's accident year, and `elapsed` the months since the last diagonal that ends a year.

    That is `months_into_year`, unless the diagonals are yearly and end in another month.
    """

    paid: Triangle
    of: Index
    elapsed: int
    labels: tuple[str, ...]
    findings: tuple[Finding, ...]
    months_into_year: int = 12

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def origin_ages(self) -> list[int]:
        """Each origin's age in months at the valuation date."""
        return list(_ages(self.paid).tolist())

    def years_ago(self, age: int) -> int:
        """The accident year of an origin of this age, counted back from the current one."""
        return -((self.elapsed - int(age)) // 12)

    def label(self, years_ago: int, origin: str) -> str:
        """An accident year's name. One that is older than the triangle takes that of its `origin`."""
        return self.labels[-1 - years_ago] if 0 <= years_ago < len(self) else origin

    def months_back(self, years_ago: int) -> int:
        return self.elapsed + 12 * (years_ago - 1) if years_ago else 0

    def end(self, years_ago: int) -> date | None:
        """The year end so many years ago; for 0, the valuation date."""
        return self.paid.valuation and month_end(self.paid.valuation, -self.months_back(years_ago))

    @cached_property
    def ago(self) -> dict[str, int]:
        """How many years ago each earlier year ended, by its label and by its last day."""
        return {key: k for k in range(1, len(self)) for key in (self.labels[-1 - k], str(self.end(k)))}

    def total(self, by_origin: Array) -> Array:
        """Sum origins into years. A year is unknown if one of its origins is, or if none has data."""
        there = ~np.isnan(self.paid.latest)
        sums = np.bincount(self.of[there], by_origin[there], len(self))
        return np.where(np.bincount(self.of[there], minlength=len(self)) > 0, sums, np.nan)

    def ages(self, years_ago: int) -> Index:
        """Each origin's age in months at that year end; zero or less before it began."""
        return _ages(self.paid) - self.months_back(years_ago)

    def then(self, triangle: Triangle, years_ago: int) -> Array:
        """Each origin's cumulative amount at that year end; unknown beyond the triangle's last age."""
        ages = self.ages(years_ago)
        column, off_grid = np.divmod(ages - triangle.ages[0], triangle.step)
        if not years_ago:
            column, off_grid = triangle.diagonal, 0 * off_grid
        held = (off_grid == 0) & (column >= 0) & (column < len(triangle.ages))
        values = triangle.values[np.arange(len(ages)), np.where(held, column, 0)]
        return np.where(ages <= 0, 0.0, np.where(held, values, np.nan))

    def by_development(self, diagonals: list[Array]) -> Array:
        """Lay out the amounts of each accident year at each year end, the latest year end first."""
        grid = np.full((len(self), len(self)), np.nan)
        for years_ago, amounts in enumerate(diagonals):
            rows = np.arange(len(self) - years_ago)
            grid[rows, rows[::-1]] = amounts[rows]
        return grid

    def cumulative(self, triangle: Triangle) -> Array:
        return self.by_development([self.total(self.then(triangle, k)) for k in range(len(self))])


def accident_years(paid: Triangle, year_end: int = 12) -> Years:
    """Yearly origins are the years. Shorter ones are gathered into years that end in the month `year_end`."""
    if paid.origin_months == 12:
        elapsed = (paid.newest_age - 1) % 12 + 1
    else:
        elapsed = (paid.valuation.month - year_end - 1) % 12 + 1 if paid.valuation else 12
    months_into_year = elapsed
    findings = (warning("not_at_year_end", months=elapsed),) if elapsed < 12 else ()
    if paid.step == 12 and paid.part == 1:
        elapsed = 12  # the diagonals are all that is known, whatever month they end in
    ago = -((elapsed - _ages(paid)) // 12)
    count = int(ago[0]) + 1
    if paid.origin_months == 12:
        last = paid.origins[-1]
        later = [str(int(last) + k) if last.isdecimal() else f"{last} + {k}" for k in range(1, ago[-1] + 1)]
        labels = (*paid.origins, *later)
    else:
        final = month_end(paid.valuation, 12 - elapsed).year if paid.valuation else count
        labels = tuple(str(final - k) for k in reversed(range(count)))
    return Years(paid, count - 1 - ago, elapsed, labels, findings, months_into_year)


def _ages(paid: Triangle) -> Index:
    return paid.newest_age + paid.origin_months * np.arange(len(paid.origins))[::-1]
