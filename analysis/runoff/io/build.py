"""Put each segment's records on the plan's grid, and make its Triangle."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from runoff.findings import Finding, InputError, note, warning
from runoff.io import labels
from runoff.io.grid import Grid
from runoff.io.plan import Plan
from runoff.io.records import Key
from runoff.language import Phrase, cell
from runoff.triangle import Array, Index, Mask, Triangle


def build_all(plan: Plan) -> dict[Key, Triangle | InputError]:
    records, used = plan.records, plan.used
    row = plan.own.row(plan.start)
    column = plan.own.column(row, plan.end)
    findings = {k: list(plan.findings) for k in range(len(records.keys))}
    for k, found in dropped_findings(plan).items():
        findings[k] += found
    faults = dict(records.faults)
    cells = np.sort(((records.segment << 40) + (plan.start << 20) + plan.end)[used])
    if not plan.transactions and (not np.diff(cells).all() or (records.rows > 1).any()):
        used = np.zeros_like(used)
        for k, members in enumerate(by_segment(records.segment, plan.used, len(records.keys))):
            try:
                used[_without_repeats(plan, members, findings[k])] = True
            except InputError as error:
                faults[k] = error.with_traceback(None)
    parts: Iterator[Any] = (
        by_segment(records.segment, used, len(records.keys))
        if plan.absent_is_zero
        else _placed(plan, row[used], column[used], used)
    )
    built: dict[Key, Triangle | InputError] = {}
    for k, (key, own) in enumerate(zip(records.keys, parts, strict=True)):
        try:
            if k in faults:
                raise faults[k]
            if not plan.absent_is_zero:
                built[key] = _finished(plan, own[0], own[1], findings[k], may_fall=own[2])
            else:
                built[key] = summed_triangle(plan, row[own], column[own], records.amount[own], findings[k])
        except InputError as error:
            built[key] = error.with_traceback(None)
    return built


def _placed(plan: Plan, row: Index, column: Index, used: Mask) -> Iterator[tuple[Array, int, bool]]:
    """Each segment's amounts from its own first origin, that origin's row, and whether any falls to zero."""
    segment, amount = plan.records.segment[used], plan.records.amount[used]
    stack = np.full((len(plan.records.keys), row.max(initial=0) + 1, column.max(initial=0) + 1), np.nan)
    stack[segment, row, column] = amount
    present = np.zeros(stack.shape[:2], bool)
    present[segment, row] = True
    tops, bottoms = present.argmax(axis=1), present.shape[1] - present[:, ::-1].argmax(axis=1)
    widths = (~np.isnan(stack).all(axis=1) * np.arange(1, stack.shape[2] + 1)).max(axis=1)
    falls = np.count_nonzero(_fallen(stack), axis=(1, 2)).astype(bool).tolist()
    for k, (top, bottom, width) in enumerate(np.column_stack([tops, bottoms, widths]).tolist()):
        yield stack[k, top:bottom, :width], top, falls[k]


def _fallen(values: Array) -> Mask:
    return (values[..., 1:] == 0) & (np.abs(values[..., :-1]) > 0)


def by_segment(segment: Index, where: Mask, count: int) -> Iterator[Index]:
    """The marked records of each segment in turn."""
    marked = np.flatnonzero(where)
    marked = marked[np.argsort(segment[marked], kind="stable")]
    bounds = np.searchsorted(segment[marked], np.arange(count + 1)).tolist()
    return (marked[bounds[k] : bounds[k + 1]] for k in range(count))


def dropped_findings(plan: Plan) -> dict[int, list[Finding]]:
    """What each segment's transactions lose, and why."""
    records = plan.records
    found: dict[int, list[Finding]] = {}
    for reason, where in plan.dropped.items():
        rows = np.bincount(records.segment[where], records.rows[where])
        totals = np.bincount(records.segment[where], np.nan_to_num(records.amount[where]))
        tell = note if reason in ("after_valuation", "other_kind") else warning
        for k in np.flatnonzero(rows).tolist():
            values = {"rows": int(rows[k]), "amount": float(totals[k]), "reason": Phrase(f"reading.{reason}")}
            found.setdefault(k, []).append(tell("transactions_left_out", **values))
    return found


def _without_repeats(plan: Plan, members: Index, findings: list[Finding]) -> Index:
    """A running total can be given only once. Increments in one cell are summed."""
    records = plan.records
    cells = plan.start[members] * (1 << 20) + plan.end[members]
    if len(set(cells.tolist())) == len(cells):
        return members if (records.rows[members] == 1).all() else _noted(members, findings)
    order = np.lexsort((records.amount[members], cells))
    members, cells = members[order], cells[order]
    amount = records.amount[members]
    again = np.flatnonzero(np.diff(cells) == 0) + 1
    twins = again[amount[again] == amount[again - 1]]
    if plan.absent_is_zero:
        twins = twins[amount[twins] != 0]
        # Where cells hold many rows, equal amounts are chance. Where they hold one, a repeat is a slip.
        if len(twins) and (len(again) < len(cells) / 4 or 2 * len(twins) >= len(again)):
            findings.append(warning("repeats_summed", places=_places(plan, members[twins])))
        return _noted(members, findings)
    if len(clash := np.setdiff1d(again[~np.isnan(amount[again])], twins)):
        (first, one), (second, other) = (records.cell(members[k], "value") for k in (clash[0] - 1, clash[0]))
        raise InputError(
            "cell_repeats", first=first, second=second, one=labels.shown(one), other=labels.shown(other)
        )
    findings.append(warning("repeats_dropped", places=_places(plan, members[twins if len(twins) else again])))
    return np.delete(members, again)


def _noted(members: Index, findings: list[Finding]) -> Index:
    findings.append(note("read_rows_summed"))
    return members


def _places(plan: Plan, members: Index) -> list[Phrase]:
    """Each record's cell and place; a message lists only the first few."""
    row = plan.grid.row(plan.start[members]).tolist()
    ages = (plan.end[members] - plan.grid.first - plan.grid.months * np.array(row)).tolist()
    return [
        Phrase(
            "reading.cell_at", {"cell": cell(plan.labels[i], age), "place": plan.records.cell(k, "value")[0]}
        )
        for k, i, age in zip(members.tolist()[:1000], row, ages, strict=False)
    ]


def summed_triangle(
    plan: Plan, row: Index, column: Index, amount: Array, findings: list[Finding]
) -> Triangle:
    """One triangle from a list of increments. It starts at its own first origin."""
    if np.isnan(amount).all():
        raise InputError("no_amounts")
    top = int(row.min())
    return _finished(plan, _summed(plan, row - top, column, amount, top, findings), top, findings)


def _finished(
    plan: Plan, values: Array, top: int, findings: list[Finding], may_fall: bool = False
) -> Triangle:
    if not values.size:
        raise InputError("no_amounts")
    own = plan.own
    if not plan.cumulative:
        given, values = ~np.isnan(values), values.cumsum(axis=1)
        if (lost := given & np.isnan(values)).any():
            rows = plan.grid.row(own.first + own.months * (top + np.flatnonzero(lost.any(axis=1))))
            findings.append(warning("increments_lost", origins=[plan.labels[i] for i in np.unique(rows)]))
    grid = plan.grid
    if own != grid:
        values, top = _regrouped(values, top, own, grid, plan.valuation, findings)
    n, m = values.shape
    origins = tuple(plan.labels[top : top + n])
    if n < len(plan.labels):
        findings.append(note("read_fewer_origins", first=origins[0], last=origins[-1]))
    ages = tuple(range(grid.youngest, grid.youngest + m * grid.step, grid.step))
    if plan.cumulative and may_fall and (fallen := _fallen(values)).any():
        cells = [cell(origins[i], ages[j + 1]) for i, j in np.argwhere(fallen).tolist()]
        findings.append(warning("falls_to_zero", cells=cells))
    newest_age = plan.valuation - grid.first - (top + n - 1) * grid.months
    return Triangle(values, origins, ages, grid.months, newest_age, plan.day, tuple(findings))


def _summed(plan: Plan, row: Index, column: Index, amount: Array, top: int, findings: list[Finding]) -> Array:
    """Increments, with zero wherever no row stands up to the valuation date."""
    reached = plan.own.column(np.arange(top, len(plan.labels)), plan.valuation)
    n, m = len(reached), int(reached[0]) + 1
    flat = row * m + column
    # Adding in order of size makes the sum independent of the order of the rows.
    order = np.argsort(amount, kind="stable")
    values = np.bincount(flat[order], amount[order], n * m).reshape(n, m)
    past = np.arange(m) <= reached[:, None]
    absent = past & (np.bincount(flat, minlength=n * m).reshape(n, m) == 0)
    seen = int(column.max()) + 1
    if seen < m - 1 and not absent[:, :seen].any() and not plan.transactions:
        m = seen  # Every origin is cut off at one age: there are more origins than ages.
    if count := int(absent[:, :m].sum()):
        findings.append(note("read_absent_as_zero", count=count))
    empty = np.flatnonzero((absent == past).all(axis=1))
    if len(empty) and not plan.transactions:
        findings.append(warning("origins_without_rows", origins=[plan.labels[top + i] for i in empty]))
    return np.where(past, values, np.nan)[:, :m]


def _regrouped(
    values: Array, top: int, own: Grid, grid: Grid, valuation: int, findings: list[Finding]
) -> tuple[Array, int]:
    """Cumulative amounts on a coarser grid: the sum of the finer origins at each date."""
    row = top + np.arange(len(values))
    start = own.first + own.months * row
    group = grid.row(start)
    if (start[0] - grid.first) % grid.months:
        findings.append(note("read_first_origin_short"))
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
