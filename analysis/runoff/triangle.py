"""The one shape that claims data take inside runoff."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from runoff import checks
from runoff.arrays import Array as Array
from runoff.arrays import Index as Index
from runoff.arrays import Mask as Mask
from runoff.findings import Finding, InputError
from runoff.language import Phrase, cell
from runoff.months import GRAINS as GRAINS
from runoff.months import month_end as month_end

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Triangle:
    """Cumulative amounts by origin period and age. Unknown is NaN, and zero is zero.

    Make one with `from_cumulative`, `from_incremental` or `runoff.read_triangle`.

    Attributes
    ----------
    values : array (origins, ages)
        Read-only. Origins are consecutive periods, oldest first; one with no data is all NaN.
    origins : tuple of str
    ages : tuple of int
        Evenly spaced, in months from the start of the origin period.
    origin_months : int
        The length of an origin period: a whole number of development steps.
    newest_age : int
        The age in months of the last origin at the valuation date. If it is not on the grid of
        `ages`, the last diagonal is a part period, and its amounts stand under the next age.
    valuation : date or None
        None if the origins carry no dates.
    findings : tuple of Finding
        How the data were read.

    Examples
    --------
    >>> paid = Triangle.from_incremental([[100, 50, 15], [120, 60], [130]], origins=[2021, 2022, 2023])
    >>> paid.latest.tolist(), paid.ages, str(paid.valuation)
    ([165.0, 180.0, 130.0], (12, 24, 36), '2023-12-31')
    """

    values: Array
    origins: tuple[str, ...]
    ages: tuple[int, ...]
    origin_months: int
    newest_age: int
    valuation: date | None = None
    findings: tuple[Finding, ...] = field(default=())

    def __post_init__(self) -> None:
        values = np.array(self.values, dtype=float, order="C")
        values.flags.writeable = False
        object.__setattr__(self, "values", values)
        if values.shape != (len(self.origins), len(self.ages)):
            raise InputError("labels_do_not_fit", origins=len(self.origins), ages=len(self.ages))
        # A portfolio makes triangles by the thousand, and on small arrays counting is quicker than `any`.
        unknown, too_large = np.isnan(values), np.abs(values) > checks.LARGEST
        if np.count_nonzero(unknown) == values.size:
            raise InputError("no_amounts")
        if len(set(self.origins)) < len(self.origins):
            raise InputError(
                "origins_repeat", origins=sorted({o for o in self.origins if self.origins.count(o) > 1})
            )
        first, step = self.ages[0], self.step
        if first <= 0 or step <= 0 or self.ages != tuple(range(first, first + step * len(self.ages), step)):
            raise InputError("ages_uneven", ages=self.ages)
        if self.origin_months % step:
            raise InputError("ages_coarser_than_origins", step=step, origin_months=self.origin_months)
        if np.count_nonzero(too_large):
            raise InputError("amount_not_finite", cells=self.cells(too_large))
        future = _layout(*values.shape, first, step, self.origin_months, self.newest_age)[1]
        if np.count_nonzero(future & ~unknown):
            raise InputError("cells_after_valuation", cells=self.cells(self.known & future))

    @classmethod
    def from_cumulative(
        cls,
        values: Any,
        *,
        origins: Sequence[Any] | None = None,
        ages: Sequence[int] | None = None,
        grain: str | None = None,
        valuation: date | None = None,
    ) -> Triangle:
        """From an array, a list of rows or a wide DataFrame, with NaN where unknown.

        `ages` are in months. `grain` is the length of an origin period (year, half, quarter or
        month); by default the layout shows it. A DataFrame's index and columns are read as a
        file's would be. The latest cell that is known sets the valuation date.
        """
        if hasattr(values, "columns"):
            return _from_frame(values, True, origins, ages, grain=grain, valuation=valuation)
        grid = _grid(values)
        n, m = grid.shape
        months = None if grain is None else GRAINS[checks.choice("grain", grain, GRAINS)]
        labels = tuple(map(str, checks.labels(range(1, n + 1) if origins is None else origins)))
        ages = [(months or 12) * (j + 1) for j in range(m)] if ages is None else checks.labels(ages)
        ages = [checks.whole("ages", age, 1, 12_000) for age in ages]
        if grid.shape != (len(labels), len(ages)):
            raise InputError("labels_do_not_fit", origins=len(labels), ages=len(ages))
        years = all(label.isdecimal() and 1800 < int(label) < 2300 for label in labels)
        months = months or _origin_months(grid, ages, years)
        rows, columns = np.nonzero(~np.isnan(grid))
        newest_age = int((np.array(ages)[columns] - (n - 1 - rows) * months).max())
        # A square whose lower half is all zero is a triangle saved with zeros, not a finished history.
        later = np.add.outer(np.arange(n) * months, ages) - ages[0] >= n * months
        if later.any() and (grid[later] == 0).all() and grid[~later].any():
            raise InputError("future_zeros_in_array")
        if years and months == 12:
            if list(map(int, labels)) != list(range(int(labels[0]), int(labels[0]) + n)):
                raise InputError("origins_not_consecutive", origins=labels)
            valuation = valuation or month_end(date(int(labels[-1]), 1, 1), newest_age - 1)
        return cls(grid, labels, tuple(ages), months, newest_age, checks.valuation(valuation))

    @classmethod
    def from_incremental(cls, values: Any, **labels: Any) -> Triangle:
        """As `from_cumulative`, from the amounts of each period alone."""
        if hasattr(values, "columns"):
            return _from_frame(values, False, **labels)
        grid = _grid(values)
        triangle = cls.from_cumulative(grid, **labels)
        if (lost := triangle.known & np.isnan(grid.cumsum(axis=1))).any():
            raise InputError("increments_after_a_gap", cells=triangle.cells(lost))
        return triangle.with_values(grid.cumsum(axis=1))

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.origins), len(self.ages)

    @property
    def step(self) -> int:
        """The months from one age to the next."""
        return self.ages[1] - self.ages[0] if len(self.ages) > 1 else self.origin_months

    @property
    def part(self) -> float:
        """How much of its period the last diagonal covers: 1 unless it is a part period."""
        return 1 - (self.ages[0] - self.newest_age) % self.step / self.step

    @cached_property
    def known(self) -> Mask:
        return ~np.isnan(self.values)

    @cached_property
    def diagonal(self) -> Index:
        """The column that each origin has reached at the valuation date; old origins pass the last."""
        return _layout(*self.shape, self.ages[0], self.step, self.origin_months, self.newest_age)[0].copy()

    @cached_property
    def calendar(self) -> Index:
        """Each cell's calendar period: 0 on the last diagonal, 1 on the next, -1 on the one before."""
        return np.arange(len(self.ages)) - self.diagonal[:, None]

    @cached_property
    def last(self) -> Index:
        """The column of each origin's latest known amount; the last column if it has none."""
        return len(self.ages) - 1 - self.known[:, ::-1].argmax(axis=1)

    @property
    def latest(self) -> Array:
        """Each origin's latest known amount."""
        return self.values[np.arange(len(self.origins)), self.last]

    @property
    def incremental(self) -> Array:
        """The movement in each cell; unknown unless both of its ends are known."""
        return np.diff(self.values, axis=1, prepend=0.0)

    def cells(self, where: Mask) -> list[Phrase]:
        """The names of the marked cells, for a message."""
        return [cell(self.origins[i], self.ages[j]) for i, j in np.argwhere(where).tolist()]

    def origins_at(self, where: Mask) -> list[str]:
        return [self.origins[i] for i in np.flatnonzero(where).tolist()]

    def ages_at(self, where: Mask | np.bool_) -> list[int]:
        """The marked ages; for a mask of the steps between ages, those that they start from."""
        return [self.ages[j] for j in np.flatnonzero(where).tolist()]

    def period_end(self, period: int) -> date | None:
        """The day on which a `calendar` period ends, were it whole."""
        ahead = round((1 - self.part) * self.step)
        return self.valuation and month_end(self.valuation, period * self.step + ahead)

    def with_values(self, values: Array) -> Triangle:
        """The same periods with other amounts."""
        return replace(self, values=values)

    def earlier(self, periods: int) -> Triangle:
        """The triangle as it stood `periods` diagonals ago."""
        periods = checks.whole("periods", periods)
        if not periods:
            return self
        past = self.calendar <= -periods
        n, m = int(past.any(axis=1).sum()), int(past.any(axis=0).sum())
        if not (past & self.known).any():
            raise InputError("nothing_that_early", periods=periods)
        newest_age = self.ages[0] + int(self.diagonal[n - 1] - periods) * self.step
        values = np.where(past, self.values, np.nan)[:n, :m]
        valuation = self.period_end(-periods)
        return Triangle(values, self.origins[:n], self.ages[:m], self.origin_months, newest_age, valuation)

    def to_frame(self, *, cumulative: bool = True) -> pd.DataFrame:
        """A wide DataFrame, with origins as its index and ages in months as its columns."""
        import pandas as pd

        values = self.values if cumulative else self.incremental
        index, columns = pd.Index(self.origins, name="origin"), pd.Index(self.ages, name="age")
        return pd.DataFrame(values, index, columns, copy=True)

    def plot(self) -> Figure:
        """Draw the development of each origin."""
        from runoff.present.jupyter import plot_triangle

        return plot_triangle(self)

    def _repr_html_(self) -> str:
        from runoff.present.jupyter import triangle_html

        return triangle_html(self)

    def __repr__(self) -> str:
        origins, ages = f"{self.origins[0]} to {self.origins[-1]}", f"{self.ages[0]} to {self.ages[-1]}"
        return f"<Triangle: origins {origins}, ages {ages} months, latest {np.nansum(self.latest):,.0f}>"


@lru_cache(maxsize=32)
def _layout(n: int, m: int, first: int, step: int, origin_months: int, newest_age: int) -> tuple[Index, Mask]:
    """The column that each origin has reached, and the cells beyond it."""
    diagonal = -((first - newest_age - origin_months * np.arange(n)[::-1]) // step)
    return diagonal, np.arange(m) > diagonal[:, None]


def _grid(values: Any) -> Array:
    """Rows of numbers as a float array; short rows end in NaN."""
    try:
        if isinstance(values, list | tuple):
            width = max(np.shape(row)[0] for row in values)
            values = [[*row, *[np.nan] * (width - len(row))] for row in values]
        grid: Array = np.ma.filled(np.ma.array(values, dtype=float), np.nan)
    except (TypeError, ValueError, IndexError, OverflowError):
        raise InputError("not_a_grid") from None
    if grid.ndim != 2:
        raise InputError("not_a_grid")
    if np.isnan(grid).all():
        raise InputError("no_amounts")
    return grid


def _from_frame(frame: Any, cumulative: bool, origins: Any = None, ages: Any = None, **when: Any) -> Triangle:
    # Imported late only for speed: most triangles are not made from a DataFrame.
    from runoff.reading.arrow import as_pandas
    from runoff.reading.options import Reading
    from runoff.reading.pipeline import read_all

    frame = as_pandas(frame)
    index = frame.index if origins is None else checks.labels(origins)
    columns = frame.columns if ages is None else checks.labels(ages)
    if frame.shape != (len(index), len(columns)):
        raise InputError("labels_do_not_fit", origins=len(index), ages=len(columns))
    how = Reading.of({"cumulative": cumulative, **when})
    labelled = frame.set_axis(index).set_axis(columns, axis=1)
    return cast(Triangle, read_all(labelled, how, (), Triangle)[()])


def _origin_months(grid: Array, ages: list[int], years: bool) -> int:
    """The origin period that the staircase shows: the usual drop in age from one origin to the next."""
    step = ages[1] - ages[0] if len(ages) > 1 else 12
    if step >= 12 or step <= 0:
        return 12
    drops = -np.diff((~np.isnan(grid) * np.array(ages)).max(axis=1))
    if not (drops > 0).any():
        return 12 if years else step
    months = int(np.bincount(drops[drops > 0]).argmax())
    # Lags of 1, 2, 3 on yearly origins would pass for months, and a year would span twelve diagonals.
    if years and months == step == 1:
        raise InputError("ages_not_in_months", ages=ages)
    return 12 if years else months
