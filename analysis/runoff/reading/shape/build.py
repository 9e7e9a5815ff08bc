"""Put each segment's records on the plan's grid, and make the fields of its triangle.

A segment starts at its own first origin, whose row on the grid is called `top`.
"""

from datetime import date
from typing import NamedTuple

import numpy as np

from runoff.arrays import Array, Index, Mask
from runoff.findings import Finding, InputError, note, warning
from runoff.language import cell
from runoff.months import last_day
from runoff.reading.layout.records import Key
from runoff.reading.shape.grid import Grid
from runoff.reading.shape.plan import Plan
from runoff.reading.shape.repeats import without_repeats


class Fields(NamedTuple):
    """The arguments of `runoff.Triangle`."""

    values: Array
    origins: tuple[str, ...]
    ages: tuple[int, ...]
    origin_months: int
    newest_age: int
    valuation: date | None
    findings: tuple[Finding, ...]


def build_all(plan: Plan) -> dict[Key, Fields | InputError]:
    records, used = plan.records, without_repeats(plan)
    if plan.summed:
        own, start, end, amount = records.members(used), plan.axes.start, plan.axes.end, records.amount
        return records.each(lambda k: summed_triangle(plan, k, start[own[k]], end[own[k]], amount[own[k]]))
    placed = _placed(plan, used)
    return records.each(lambda k: _finished(plan, k, plan.findings[k], *placed[k]))


def _placed(plan: Plan, used: Mask) -> list[tuple[Array, int, bool]]:
    """Each segment's amounts, its top, and whether any falls to zero. For speed, all are placed at once."""
    segment, amount = plan.records.segment[used], plan.records.amount[used]
    row = plan.own.row(plan.axes.start[used])
    column = plan.own.column(row, plan.axes.end[used])
    stack = np.full((len(plan.records.keys), row.max(initial=0) + 1, column.max(initial=0) + 1), np.nan)
    stack[segment, row, column] = amount
    present = np.zeros(stack.shape[:2], bool)
    present[segment, row] = True
    tops, bottoms = present.argmax(axis=1), present.shape[1] - present[:, ::-1].argmax(axis=1)
    widths = (~np.isnan(stack).all(axis=1) * np.arange(1, stack.shape[2] + 1)).max(axis=1)
    falls = _fallen(stack).sum(axis=(1, 2)).astype(bool).tolist()
    bounds = enumerate(np.column_stack([tops, bottoms, widths]).tolist())
    return [(stack[k, top:bottom, :width], top, falls[k]) for k, (top, bottom, width) in bounds]


def _fallen(values: Array) -> Mask:
    return (values[..., 1:] == 0) & (np.abs(values[..., :-1]) > 0)


def summed_triangle(plan: Plan, segment: int, start: Index, end: Index, amount: Array) -> Fields:
    """From a list of increments, with zero wherever none stands up to the valuation date."""
    if np.isnan(amount).all():
        raise InputError("no_amounts")
    findings, transactions = list(plan.findings[segment]), plan.records.transactions
    if segment in plan.own_ends:  # Its later rows are all blank.
        kept = end <= plan.own_ends[segment]
        start, end, amount = start[kept], end[kept], amount[kept]
    row = plan.own.row(start)
    column, top = plan.own.column(row, end), int(row.min())
    reached = plan.own.column(np.arange(top, len(plan.labels)), plan.own_ends.get(segment, plan.valuation))
    reached = reached[reached >= 0] if segment in plan.own_ends else reached
    n, m = len(reached), int(reached[0]) + 1
    flat = (row - top) * m + column
    # Adding in order of size makes the sum independent of the order of the rows.
    order = np.argsort(amount, kind="stable")
    values = np.bincount(flat[order], amount[order], n * m).reshape(n, m)
    past = np.arange(m) <= reached[:, None]
    absent = past & (np.bincount(flat, minlength=n * m).reshape(n, m) == 0)
    seen = int(column.max()) + 1
    if seen < m - 1 and not absent[:, :seen].any() and not transactions:
        m = seen  # Every origin is cut off at one age: there are more origins than ages.
    if count := int(absent[:, :m].sum()):
        findings.append(note("read_absent_as_zero", count=count))
    empty = np.flatnonzero((absent == past).all(axis=1))
    if len(empty) and not transactions:
        findings.append(warning("origins_without_rows", origins=[plan.labels[top + i] for i in empty]))
    return _finished(plan, segment, findings, np.where(past, values, np.nan)[:, :m], top)


def _finished(
    plan: Plan, segment: int, findings: list[Finding], values: Array, top: int, falls: bool = False
) -> Fields:
    """From the amounts on the file's own grid."""
    if not values.size:
        raise InputError("no_amounts")
    own, grid, valuation, day = plan.own, plan.grid, plan.valuation, plan.day
    if segment in plan.own_ends:
        valuation, day = plan.own_ends[segment], day and last_day(plan.own_ends[segment])
        values = values[: -((own.first - valuation) // own.months) - top]
    if not plan.cumulative:
        given, values = ~np.isnan(values), values.cumsum(axis=1)
        if (lost := given & np.isnan(values)).any():
            rows = grid.row(own.first + own.months * (top + np.flatnonzero(lost.any(axis=1))))
            findings.append(warning("increments_lost", origins=[plan.labels[i] for i in np.unique(rows)]))
    if own != grid:
        values, top = _regrouped(values, top, own, grid, valuation)
    n, m = values.shape
    origins = tuple(plan.labels[top : top + n])
    if n < len(plan.labels):
        findings.append(note("read_fewer_origins", first=origins[0], last=origins[-1]))
    ages = tuple(range(grid.youngest, grid.youngest + m * grid.step, grid.step))
    if plan.cumulative and falls and (fallen := _fallen(values)).any():
        cells = [cell(origins[i], ages[j + 1]) for i, j in np.argwhere(fallen).tolist()]
        findings.append(warning("falls_to_zero", cells=cells))
    newest_age = valuation - grid.first - (top + n - 1) * grid.months
    return Fields(values, origins, ages, grid.months, newest_age, day, tuple(findings))


def _regrouped(values: Array, top: int, own: Grid, grid: Grid, valuation: int) -> tuple[Array, int]:
    """Cumulative amounts on a coarser grid: the sum of the finer origins at each date."""
    row = top + np.arange(len(values))
    start = own.first + own.months * row
    group = grid.row(start)
    oldest = np.minimum(start + own.youngest + own.step * (values.shape[1] - 1), valuation)
    columns = np.arange(grid.column(group, oldest).max() + 1)
    end = np.minimum(
        (grid.first + grid.months * group + grid.youngest)[:, None] + grid.step * columns, valuation
    )
    source = own.column(row[:, None], end)
    # An origin that has passed the last age is complete.
    parts = np.take_along_axis(values, source.clip(0, values.shape[1] - 1), axis=1)
    parts[source < 0] = np.nan
    parts[columns > grid.column(group, valuation)[:, None]] = np.nan
    return np.add.reduceat(parts, np.flatnonzero(np.diff(group, prepend=-1))), int(group[0])
