"""Where the data end: the valuation date, and the stray dates and future zeros that would move it."""

from datetime import date

import numpy as np

from runoff.arrays import Array, Index, Mask, distinct
from runoff.findings import InputError, note, warning
from runoff.months import end_of, last_day, month_end
from runoff.reading.layout.records import Records
from runoff.reading.shape.axes import Axes
from runoff.reading.shape.grid import Grid


def refuse_strays(records: Records, axes: Axes, live: Mask) -> None:
    """A mistyped year stands far from the rest, and would move the valuation date or add empty origins."""
    start, end, moved = axes.start, axes.end, live & (np.abs(records.amount) > 0)
    for months, among, role, most in ((start, live, "origin", 600), (end, moved, "development", 24)):
        # Zeros that are written out bridge a quiet spell, but cannot themselves be strays.
        seen = distinct(months[live & (months <= months[among].max(initial=0))])
        for k in np.flatnonzero(np.diff(seen) > most).tolist():
            late = among & (months > seen[k])
            share = records.rows[late].sum() / records.rows[among].sum()
            if role == "origin":
                records.refuse(late if share < 0.5 else among & ~late, "period_far_off", role)
            elif not records.how.valuation and (share < 0.02 or records.rows[late].sum() == 1):
                records.refuse(late & (start > seen[k]), "period_far_off", "origin")
                records.refuse(late, "valuation_far_off", role)


def past_zeros(records: Records, axes: Axes, known: Mask, last: int, cumulative: bool) -> int:
    """Zeros after the last movement are future cells, unless they are increments that end on a diagonal."""
    final = int(axes.end[known].max())
    if final == last:
        return last
    on_final, origins = (len(np.unique(axes.start[where])) for where in (known & (axes.end == final), known))
    if not cumulative and on_final >= min(2, origins):
        records.findings.append(warning("last_diagonals_zero"))
        return final
    records.findings.append(note("read_future_zeros", count=int((known & (axes.end > last)).sum())))
    return last


def stated(records: Records, axes: Axes, known: Mask, last: int, day: date, summed: bool) -> int:
    """The end that `day` names. In a file of ages, it may make the last diagonal a part period."""
    if day != month_end(day):
        raise InputError("valuation_not_month_end", date=day)
    valuation, end = end_of(day), axes.end[known]
    off_grid = int(valuation - end.min()) % axes.step
    if valuation > last and (off_grid or not summed) and valuation not in end:
        raise InputError("valuation_too_late", date=day, last=last_day(last))
    by_age = records.development.kind == "number" and last - axes.step < valuation
    if off_grid and valuation != last and not by_age:
        raise InputError("valuation_between", date=day, before=last_day(valuation - off_grid))
    if valuation < last and by_age:
        axes.end = np.where(axes.end == last, valuation, axes.end)
    elif valuation < last and not records.transactions:
        records.findings.append(note("read_cut_back", date=day, last=last_day(last)))
    return valuation


def numbered(records: Records, axes: Axes, live: Mask, last: int, number: int) -> int:
    """The end of the period that has this number among numbered origins."""
    if records.origin.kind != "number" or records.origin.names:
        raise InputError("valuation_not_a_day", value=str(number))
    first = int(records.origin.number[live].min())
    valuation = int(axes.start[live].min()) + (number - first + 1) * axes.origin_months
    if number < first or valuation > last:
        final = first - 1 + (last - int(axes.start[live].min())) // axes.origin_months
        raise InputError("valuation_outside", number=number, first=first, last=final)
    if valuation < last:
        records.findings.append(note("read_cut_to_period", number=number))
    return valuation


def refuse_voids(records: Records, axes: Axes, live: Mask, valuation: int) -> None:
    """An error may stand where the triangle has no cell.

    An origin that has nothing but errors shows that the last diagonal is damaged, and not future.
    """
    if not records.void.any():
        return
    origin = (records.segment << 20) + axes.start
    lost = ~np.isin(origin, origin[~np.isnan(records.amount)]) & (not records.how.valuation)
    inside = live & records.void & ((axes.end <= valuation) | lost)
    records.refuse(inside, "amount_unreadable", "value")
    records.findings.append(note("read_voids", count=int((records.void & ~inside).sum())))


def stops_early(rows: Array, transactions: bool) -> int:
    """For how many periods some rows are missing at the end, where they stop too abruptly to have died away.

    `rows` counts them in each period: months for transactions, and else the diagonals.
    """
    active = np.flatnonzero(rows)
    if not len(active):
        return 0
    silent, before = len(rows) - 1 - int(active[-1]), rows[: active[-1] + 1]
    if transactions:
        monthly = before[-3:].min()
        return silent if silent > 1 and monthly >= 3 and monthly * silent >= 15 else 0
    # A whole triangle has no fewer rows on any diagonal than on the one before. A sparse one soon has.
    return silent if before[-1] >= 3 and (np.diff(before) >= 0).all() else 0


def rows_by_period(group: Index, end: Index, rows: Index, groups: int, valuation: int, step: int) -> Array:
    """The rows of each group in each period up to the valuation, as (groups, periods)."""
    back = (valuation - end) // step
    periods = int(back.max(initial=0)) + 1
    counts = np.bincount(group * periods + back, rows, groups * periods).astype(float)
    return counts.reshape(groups, periods)[:, ::-1]


def closing(records: Records, grid: Grid, last: int) -> int:
    """The end of the last booking's period, unless the silence before it is the longest in two years."""
    booked = records.development
    days = np.array([day.toordinal() for day in booked.dates if end_of(day) <= last])
    final = date.fromordinal(int(days[-1]))
    usual = np.diff(days)[days[1:] > days[-1] - 730].max(initial=0)
    whole = last + (grid.first + grid.youngest - last) % grid.step
    valuation = whole if (last_day(whole) - final).days <= usual else last
    # A week's grace allows for the holidays at a month's end.
    sure = valuation == last and (last_day(last) - final).days <= max(usual, 7)
    tell = note if sure else warning
    records.findings.append(tell("valuation_assumed", last=final, date=last_day(valuation)))
    return valuation
