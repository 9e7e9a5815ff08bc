"""The grid of origins and ages: the file's own, or a coarser one."""

from dataclasses import dataclass

from runoff.findings import Finding, InputError, note
from runoff.io import limits
from runoff.io.axes import Axes, month_name, period
from runoff.io.options import Reading
from runoff.io.records import Records
from runoff.triangle import GRAINS, Index


@dataclass(frozen=True)
class Grid:
    """Origins start at `first` and every `months` after; ages are `youngest` and every `step` after."""

    first: int
    months: int
    youngest: int
    step: int

    def row(self, start: Index) -> Index:
        return (start - self.first) // self.months

    def column(self, row: Index, end: Index | int) -> Index:
        """An end between two ages goes to the later."""
        return -((self.first + row * self.months + self.youngest - end) // self.step)


def label(start: int, months: int) -> str:
    year, month = divmod(start, 12)
    if months == 12:
        return f"{year}/{(year + 1) % 100:02}" if month else str(year)
    if months == 1:
        return f"{year}-{month + 1:02}"
    if month % months:
        return f"{year}-{month + 1:02}/{(month + months - 1) % 12 + 1:02}"
    return f"{year}{'Q' if months == 3 else 'H'}{month // months + 1}"


def choose_grid(
    records: Records, how: Reading, axes: Axes, start: Index, end: Index, findings: list[Finding]
) -> Grid:
    """The periods that are asked for, or else the file's own."""
    months, step, first = axes.origin_months, axes.step, int(start.min())
    loose = records.are_transactions(how)
    if how.grain:
        wanted = GRAINS[how.grain]
        if wanted < step or wanted % step:
            raise InputError("grain_too_fine", grain=period(wanted), step=period(step))
        months, step = max(months, wanted), wanted
    elif loose:
        months = 12 if records.origins.loose and not how.origin_grain else max(months, step)
        step = months
    else:
        months = max(months, step)
    if months % step:
        raise InputError("ages_coarser_than_origins", step=step, origin_months=months)
    opening = first
    if how.year_end_month is not None and axes.dated:
        opening = how.year_end_month
        if (opening - first) % axes.origin_months:
            raise InputError("year_end_misfit", end=month_name(opening), period=period(axes.origin_months))
    elif months > axes.origin_months and axes.dated:
        whole_years = months == 12 and (end.max() - first) % 12 == 0 and _fills_its_months(records)
        opening = int(end.min()) if axes.step == months else first if whole_years else 0
        opening = first if (opening - first) % axes.origin_months else opening
        if opening % months:
            findings.append(note("read_year_end", end=month_name(opening)))
    first -= (first - opening) % months
    youngest = (int(end.min()) - first - 1) % step + 1 if step == axes.step else step
    regrouped = (months, step) != (axes.origin_months, axes.step)
    if (regrouped and (first + youngest - end.min()) % axes.step) or (
        months > axes.origin_months and youngest != step
    ):
        raise InputError("year_end_misfit", end=month_name(first), period=period(axes.step))
    if regrouped:
        findings.append(note("read_regrouped", origin=period(months), step=period(step)))
    return Grid(first, months, youngest, step)


def _fills_its_months(records: Records) -> bool:
    """Whether the first loss and the last booking are too near the ends of their months to be chance."""
    origins, developments = records.origins, records.developments
    opens = not origins.loose or origins.dates[0].day <= 5
    return opens and (not developments.loose or developments.dates[-1].day >= 26)


def fit_grids(
    records: Records, axes: Axes, grid: Grid, start: Index, end: Index, summed: bool
) -> tuple[Grid, Grid]:
    """The grid to put the records on, and the final one. Increments can go straight onto the final one."""
    same = (grid.months, grid.step) == (axes.origin_months, axes.step)
    first = int(start.min())
    grid = Grid(first - (first - grid.first) % grid.months, grid.months, grid.youngest, grid.step)
    if summed and (not same or grid.youngest == grid.step):
        return grid, grid
    own = Grid(first, axes.origin_months, (grid.youngest - 1) % axes.step + 1, axes.step)
    skipped = int(own.column(own.row(start), end).min())
    own = Grid(first, own.months, own.youngest + skipped * own.step, own.step)
    return own, own if same else grid


def check_size(records: Records, own: Grid, start: Index, valuation: int | None, end: Index) -> None:
    rows = own.row(start)
    origins = int(rows.max()) + 1
    ages = int(own.column(rows, end if valuation is None else valuation).max()) + 1
    if max(origins, ages) > limits.PERIODS:
        raise InputError("too_many_periods", origins=origins, ages=ages, limit=limits.PERIODS)
    if origins * ages * len(records.keys) > limits.PORTFOLIO_CELLS:
        raise InputError(
            "too_many_segments", count=len(records.keys), limit=limits.PORTFOLIO_CELLS // (origins * ages)
        )
