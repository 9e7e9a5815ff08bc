"""The grid of origins and ages: the file's own, or a coarser one."""

from dataclasses import dataclass, replace

from runoff.arrays import Index, Mask
from runoff.findings import InputError, note
from runoff.months import GRAINS
from runoff.reading import limits
from runoff.reading.layout.records import Records
from runoff.reading.shape.axes import Axes, month_name, period
from runoff.reading.values.period_labels import YEARS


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


def choose_grid(records: Records, axes: Axes, live: Mask, last: int) -> Grid:
    """The periods that are asked for, or else the file's own. `last` is the last end with amounts."""
    months, step = _lengths(records, axes)
    first, end = int(axes.start[live].min()), axes.end[live & (axes.end <= last)]
    first -= (first - _opening(records, axes, months, first, end)) % months
    youngest = (int(end.min()) - first - 1) % step + 1 if step == axes.step else step
    if (months, step) != (axes.origin_months, axes.step):
        if (first + youngest - end.min()) % axes.step or (months > axes.origin_months and youngest != step):
            raise InputError("year_end_misfit", end=month_name(first), period=period(axes.step))
        records.findings.append(note("read_regrouped", origin=period(months), step=period(step)))
    return Grid(first, months, youngest, step)


def _lengths(records: Records, axes: Axes) -> tuple[int, int]:
    """The months of an origin, and from one age to the next."""
    how, step = records.how, GRAINS.get(records.how.grain or "", axes.step)
    if step % axes.step:
        raise InputError("grain_too_fine", grain=period(step), step=period(axes.step))
    months = max(axes.origin_months, step)
    if records.transactions and not how.grain:
        months = step = 12 if records.origin.loose and not how.origin_grain else months
    if months % step:
        raise InputError("ages_coarser_than_origins", step=step, origin_months=months)
    return months, step


def _opening(records: Records, axes: Axes, months: int, first: int, end: Index) -> int:
    """Any month in which an origin of the grid starts."""
    opening = records.how.opening
    if opening is not None and axes.dated:
        if (opening - first) % axes.origin_months:
            raise InputError("year_end_misfit", end=month_name(opening), period=period(axes.origin_months))
        return opening
    if months == axes.origin_months or not axes.dated:
        return first
    whole_years = months == 12 and (end.max() - first) % 12 == 0 and _fills_its_months(records)
    opening = int(end.min()) if axes.step == months else first if whole_years else 0
    opening = first if (opening - first) % axes.origin_months else opening
    if opening % months:
        records.findings.append(note("read_year_end", end=month_name(opening)))
    return opening


def _fills_its_months(records: Records) -> bool:
    """Whether the first loss and the last booking are too near the ends of their months to be chance."""
    opens = not records.origin.loose or records.origin.dates[0].day <= 5
    return opens and (not records.development.loose or records.development.dates[-1].day >= 26)


def fit_grids(axes: Axes, grid: Grid, used: Mask, summed: bool) -> tuple[Grid, Grid]:
    """The grid to put the records on, and the final one. Increments can go straight onto the final one."""
    same = (grid.months, grid.step) == (axes.origin_months, axes.step)
    first = int(axes.start[used].min())
    grid = replace(grid, first=first - (first - grid.first) % grid.months)
    if summed and (not same or grid.youngest == grid.step):
        return grid, grid
    own = Grid(first, axes.origin_months, (grid.youngest - 1) % axes.step + 1, axes.step)
    skipped = int(own.column(own.row(axes.start), axes.end)[used].min())
    own = replace(own, youngest=own.youngest + skipped * own.step)
    return own, own if same else grid


def check_size(grid: Grid, start: Index, end: Index | int, segments: int) -> None:
    rows = grid.row(start)
    origins, ages = int(rows.max()) + 1, int(grid.column(rows, end).max()) + 1
    if max(origins, ages) > limits.PERIODS:
        raise InputError("too_many_periods", origins=origins, ages=ages, limit=limits.PERIODS)
    if segments > (most := limits.PORTFOLIO_CELLS // (origins * ages)):
        raise InputError("too_many_segments", count=segments, limit=most)


def origin_labels(records: Records, axes: Axes, grid: Grid, used: Mask) -> list[str]:
    """The names of the grid's origins, in the file's own form where it has one."""
    rows, origin = range(grid.row(axes.start[used]).max() + 1), records.origin
    if origin.kind == "number":
        if grid.months != axes.origin_months:
            return [str(1 + k) for k in rows]
        first = int(origin.number[used].min())
        return [origin.names[first + k - 1] if origin.names else str(first + k) for k in rows]
    if origin.kind in YEARS:
        first = int(origin.month[used].min()) // 12
        form = {"year": "{0}", "fy": "FY{0}", "fiscal": "{0}/{1:02}"}[origin.kind]
        return [form.format(first + k, (first + k + 1) % 100) for k in rows]
    return [_label(grid.first + grid.months * k, grid.months) for k in rows]


def _label(start: int, months: int) -> str:
    year, month = divmod(start, 12)
    if months == 12:
        return f"{year}/{(year + 1) % 100:02}" if month else str(year)
    if months == 1:
        return f"{year}-{month + 1:02}"
    if month % months:
        return f"{year}-{month + 1:02}/{(month + months - 1) % 12 + 1:02}"
    return f"{year}{'Q' if months == 3 else 'H'}{month // months + 1}"
