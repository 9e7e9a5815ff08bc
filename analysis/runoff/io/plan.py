"""What holds for a whole file: whether it is cumulative, its valuation date, and its grain."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from runoff.findings import Finding, InputError, note, warning
from runoff.io.axes import Axes, period, read_axes
from runoff.io.evidence import doubts, is_cumulative
from runoff.io.grid import Grid, check_size, choose_grid, fit_grids, label
from runoff.io.options import Reading
from runoff.io.periods import YEARS, end_of, last_day
from runoff.io.records import Records
from runoff.triangle import Index, Mask, month_end


@dataclass
class Plan:
    """`own` is the grid that amounts are put on, and `grid` the one that is asked for."""

    records: Records
    axes: Axes
    start: Index
    end: Index
    used: Mask
    dropped: dict[str, Mask]  # Transactions that are left out, by reason.
    cumulative: bool
    transactions: bool
    valuation: int
    day: date | None
    own: Grid
    grid: Grid
    findings: list[Finding]

    @property
    def absent_is_zero(self) -> bool:
        return not self.cumulative and not self.records.wide

    @cached_property
    def labels(self) -> list[str]:
        """The names of the origins, up to the file's last."""
        grid, origins = self.grid, self.records.origins
        count = int(grid.row(self.start[self.used]).max()) + 1
        starts = [grid.first + grid.months * k for k in range(count)]
        code = int(self.records.origin[self.used][self.start[self.used].argmin()])
        if origins.kind == "number":
            first = int(origins.number[code]) if grid.months == self.axes.origin_months else 1
            names = self.records.names if grid.months == self.axes.origin_months else None
            return [names[first + k - 1] if names else str(first + k) for k in range(count)]
        if origins.kind in YEARS:
            years = range(int(origins.month[code]) // 12, int(origins.month[code]) // 12 + count)
            forms = {"year": "{0}", "fy": "FY{0}", "fiscal": "{0}/{1:02}"}
            return [forms[origins.kind].format(year, (year + 1) % 100) for year in years]
        return [label(start, grid.months) for start in starts]


def make_plan(records: Records, how: Reading) -> Plan:
    transactions = records.are_transactions(how)
    dropped = _unusable(records) if transactions else {}
    live = records.sound & ~np.any([np.zeros(len(records.amount), bool), *dropped.values()], axis=0)
    if np.isnan(records.amount[live]).all():
        raise InputError("no_usable_rows") if transactions else InputError("no_amounts")
    axes = read_axes(records, how, live)
    start, end = axes.locate(records.origin, records.development)
    moved = np.abs(records.amount) > 0
    if transactions:
        dropped["before_loss"] = dropped["before_loss"] | live & (end <= start)
    else:
        records.refuse(live & moved & (end <= start), "valued_before_origin", "value")
    live &= end > start
    _refuse_strays(records, how, start, end, live)
    live &= records.sound
    known = live & ~np.isnan(records.amount)
    if not known.any():
        raise InputError("no_usable_rows") if transactions else InputError("no_amounts")
    findings = records.findings + axes.findings + [note("read_transactions")] * transactions
    last = int(end[known & moved if (known & moved).any() and not transactions else known].max())
    cumulative = False
    if not transactions:
        cumulative = is_cumulative(records, how, start, end, known & (end <= last), axes.step, findings)
        last = _past_zeros(records, start, end, known, last, cumulative, findings)
    summed = not cumulative and not records.wide
    grid = choose_grid(records, how, axes, start[live], end[live & (end <= last)], findings)
    valuation = last
    if how.valuation and axes.dated:
        valuation = _stated(how.valuation, axes, end[known], last, summed)
        if axes.relative and last - axes.step < valuation < last:
            end = np.where(end == last, valuation, end)
        elif valuation < last and not transactions:
            findings.append(note("read_cut_back", date=how.valuation, last=last_day(last)))
    elif transactions and records.developments.kind == "day" and axes.step == 1:
        valuation = _closing(records, last, grid, findings)
    if transactions:
        dropped["after_valuation"] = live & (end > valuation)
    # A wide table's row of future cells is no origin yet, but a blank row on the diagonal is one.
    used = live & (end <= valuation)
    if not (used & known).any():
        raise InputError("valuation_too_early", date=last_day(valuation))
    own, grid = fit_grids(records, axes, grid, start[used], end[used], summed)
    check_size(records, own, start[used], valuation if summed else None, end[used])
    day = last_day(valuation) if axes.dated else how.valuation
    plan = Plan(
        records,
        axes,
        start,
        end,
        used,
        dropped,
        cumulative,
        transactions,
        valuation,
        day,
        own,
        grid,
        findings,
    )
    findings += doubts(
        records, start[used & known], end[used & known], valuation, axes, plan.absent_is_zero, transactions
    )
    shape = {
        "first": plan.labels[0],
        "last": plan.labels[-1],
        "origin": period(grid.months),
        "step": period(grid.step),
    }
    findings.append(note("read_shape", date=day, **shape) if day else note("read_shape_undated", **shape))
    return plan


def _unusable(records: Records) -> dict[str, Mask]:
    origins, developments = records.origins, records.developments
    nothing = np.zeros(len(records.amount), bool)
    other = records.extra.get("other", nothing)
    dated = origins.ok[records.origin] & developments.ok[records.development]
    early = nothing
    # A booking that is dated by its month alone may well precede the day of the loss.
    if origins.loose and developments.loose:
        ahead = developments.month[records.development] - origins.month[records.origin]
        before = records.extra.get(
            "early", developments.day[records.development] < origins.day[records.origin]
        )
        early = dated & ~other & ((ahead < 0) | before)
    blank = dated & ~other & ~early & np.isnan(records.amount)
    return {"other_kind": other, "no_date": ~dated & ~other, "before_loss": early, "no_amount": blank}


def _refuse_strays(records: Records, how: Reading, start: Index, end: Index, live: Mask) -> None:
    """A mistyped year stands far from the rest, and would move the valuation date or add empty origins."""
    moved = live & (np.abs(records.amount) > 0)
    for months, among, role, most in ((start, live, "origin", 600), (end, moved, "development", 24)):
        # Zeros that are written out bridge a quiet spell, but cannot themselves be strays.
        seen = np.unique(months[live & (months <= months[among].max(initial=0))])
        for k in np.flatnonzero(np.diff(seen) > most).tolist():
            late = among & (months > seen[k])
            share = records.rows[late].sum() / records.rows[among].sum()
            if role == "origin":
                records.refuse(late if share < 0.5 else among & ~late, "period_far_off", role)
            elif not how.valuation and (share < 0.02 or records.rows[late].sum() == 1):
                alone = late & (start > seen[k])
                records.refuse(alone, "period_far_off", "origin")
                records.refuse(late, "valuation_far_off", role)


def _past_zeros(
    records: Records,
    start: Index,
    end: Index,
    known: Mask,
    last: int,
    cumulative: bool,
    findings: list[Finding],
) -> int:
    """Zeros after the last movement are future cells, unless they are increments that end on a diagonal."""
    later = known & (end > last)
    if not later.any():
        return last
    final = int(end[later].max())
    if not cumulative and len(np.unique(start[known & (end == final)])) >= min(
        2, len(np.unique(start[known]))
    ):
        findings.append(warning("last_diagonals_zero"))
        return final
    findings.append(note("read_future_zeros", count=int(later.sum())))
    return last


def _stated(day: date, axes: Axes, end: Index, last: int, summed: bool) -> int:
    if day != month_end(day):
        raise InputError("valuation_not_month_end", date=day)
    valuation = end_of(day)
    on_grid = (valuation - end.min()) % axes.step == 0
    if valuation > last and not (summed and on_grid) and valuation not in end:
        raise InputError("valuation_too_late", date=day, last=last_day(last))
    if not on_grid and valuation != last and not (axes.relative and last - axes.step < valuation):
        before = valuation - (valuation - int(end.min())) % axes.step
        raise InputError("valuation_between", date=day, before=last_day(before))
    return valuation


def _closing(records: Records, last: int, grid: Grid, findings: list[Finding]) -> int:
    """The period's end, unless the silence before it would be the longest in two years."""
    booked = records.developments
    days = np.unique(booked.day[booked.ok & (booked.month < last)])
    final = date.fromordinal(int(days[-1]))
    usual = np.diff(days)[days[1:] > days[-1] - 730].max(initial=0)
    whole = last + (grid.first + grid.youngest - last) % grid.step
    valuation = whole if (last_day(whole) - final).days <= usual else last
    # A week's grace allows for the holidays at a month's end.
    sure = valuation == last and (last_day(last) - final).days <= max(usual, 7)
    tell = note if sure else warning
    findings.append(tell("valuation_assumed", last=final, date=last_day(valuation)))
    return valuation
