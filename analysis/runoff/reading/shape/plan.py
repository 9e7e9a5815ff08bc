"""What holds for a whole file: its axes, whether it is cumulative, its valuation date and its grid."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from runoff.arrays import Mask
from runoff.findings import Finding, InputError, note, warning
from runoff.language import Phrase
from runoff.months import end_of, last_day
from runoff.reading.layout.records import Records
from runoff.reading.shape.ages import from_ages
from runoff.reading.shape.axes import Axes, period
from runoff.reading.shape.cumulative import is_cumulative
from runoff.reading.shape.dates import from_dates
from runoff.reading.shape.grid import Grid, check_size, choose_grid, fit_grids, origin_labels
from runoff.reading.shape.valuation import (
    closing,
    numbered,
    past_zeros,
    refuse_strays,
    refuse_voids,
    rows_by_period,
    stated,
    stops_early,
)
from runoff.reading.values.period_labels import YEARS


@dataclass
class Plan:
    records: Records
    axes: Axes
    used: Mask
    dropped: dict[str, Mask]  # Transactions that are left out, by reason.
    cumulative: bool
    valuation: int
    day: date | None
    own: Grid  # The grid that amounts are put on.
    grid: Grid  # The one that is asked for.

    def __post_init__(self) -> None:
        self.labels = origin_labels(self.records, self.axes, self.grid, self.used)
        shared = [*self.records.findings, _shape(self)]
        self.findings = [list(shared) for _ in self.records.keys]  # Each segment's own.
        for reason, where in self.dropped.items():
            _tell_dropped(self, reason, where)
        self.own_ends = _own_ends(self)  # Of the segments that were valued earlier than the file.

    @property
    def summed(self) -> bool:
        """Whether these are a list of increments: a cell's records add up, and one without any is zero."""
        return not self.cumulative and not self.records.wide

    def period_ending(self, end: int) -> date | Phrase:
        """For a message: its last day, or else how far it lies from the first origin's start."""
        months = int(end) - self.grid.first
        return last_day(end) if self.axes.dated else Phrase("reading.after_months", {"months": months})


def make_plan(records: Records) -> Plan:
    how, transactions = records.how, records.transactions
    dropped = _unusable(records) if transactions else {}
    live = np.all([records.sound, *(~where for where in dropped.values())], axis=0)
    axes = _axes(records, live)
    moved, early = np.abs(records.amount) > 0, live & (axes.end <= axes.start)
    if transactions:
        dropped["before_loss"] = dropped["before_loss"] | early
    else:
        records.refuse(early & moved, "valued_before_origin", "value")
    refuse_strays(records, axes, live & ~early)
    live &= ~early & records.sound
    known = _with_amounts(records, live)

    if transactions:
        records.findings.append(note("read_transactions"))
        cumulative, last = False, int(axes.end[known].max())
    else:
        last = int(axes.end[known & moved if (known & moved).any() else known].max())
        refuse_voids(records, axes, live, min(last, end_of(how.day)) if how.day and axes.dated else last)
        cumulative = is_cumulative(records, axes, known & (axes.end <= last))
        last = past_zeros(records, axes, known, last, cumulative)
    summed = not cumulative and not records.wide
    grid = choose_grid(records, axes, live, last)

    valuation = last
    if isinstance(how.valuation, int):
        valuation = numbered(records, axes, live, last, how.valuation)
    elif how.day and axes.dated:
        valuation = stated(records, axes, known, last, how.day, summed)
    elif transactions and records.development.kind == "day" and axes.step == 1:
        valuation = closing(records, grid, last)
    # A wide table's row of future cells is no origin yet, but a blank row on the diagonal is one.
    used = live & (axes.end <= valuation)
    if not (used & known).any():
        raise InputError("valuation_too_early", date=last_day(valuation))
    if transactions:
        dropped["after_valuation"] = live & ~used

    own, grid = fit_grids(axes, grid, used, summed)
    check_size(own, axes.start[used], valuation if summed else axes.end[used], len(records.keys))
    day = last_day(valuation) if axes.dated else how.day
    return Plan(records, axes, used, dropped, cumulative, valuation, day, own, grid)


def _unusable(records: Records) -> dict[str, Mask]:
    origin, development = records.origin, records.development
    other = records.sums.get("other", np.zeros(len(records.amount), bool))
    dated = origin.ok & development.ok & ~other
    # DuckDB's sums are dated by the month, so it has compared the days itself.
    before = (development.month < origin.month) | records.sums.get("early", development.day < origin.day)
    # A booking that is dated by its month alone may well precede the day of the loss.
    early = dated & before & (origin.loose and development.loose)
    blank = dated & ~early & np.isnan(records.amount)
    return {"other_kind": other, "no_date": ~dated & ~other, "before_loss": early, "no_amount": blank}


def _with_amounts(records: Records, live: Mask) -> Mask:
    known = live & ~np.isnan(records.amount)
    if not known.any():
        raise InputError("no_usable_rows") if records.transactions else InputError("no_amounts")
    return known


def _axes(records: Records, live: Mask) -> Axes:
    """`live` marks the records whose labels can be trusted to show the periods."""
    how, origin, kind = records.how, records.origin, records.development.kind
    _with_amounts(records, live)
    if origin.loose and how.cumulative and len({d.year for d in origin.dates}) < len(origin.dates):
        raise InputError("transactions_not_cumulative")
    if how.opening and origin.kind in ("year", "fy") and kind in ("number", *YEARS):
        records.findings.append(note("read_year_names"))
    return from_ages(records, live) if kind == "number" else from_dates(records, live)


def _own_ends(plan: Plan) -> dict[int, int]:
    """A segment whose rows stop on an earlier diagonal is valued there: what came after is unknown."""
    records, axes = plan.records, plan.axes
    if len(records.keys) == 1:
        return {}
    known = plan.used & ~np.isnan(records.amount)
    on_last = np.bincount(
        records.segment[known & (axes.end > plan.valuation - axes.step)], minlength=len(records.keys)
    )
    if on_last.all():
        return {}
    known &= (on_last == 0)[records.segment]
    early, group = np.unique(records.segment[known], return_inverse=True)
    counts = rows_by_period(
        group, axes.end[known], records.rows[known], len(early), plan.valuation, axes.step
    )
    ends = {}
    for k, segment in enumerate(early.tolist()):
        if not stops_early(counts[k], records.transactions):
            continue
        end = int(axes.end[known][group == k].max())
        when = {"own": plan.period_ending(end), "date": plan.period_ending(plan.valuation)}
        # Silence can be real among transactions, and a date that is stated is the user's word for it.
        if records.transactions or records.how.valuation:
            plan.findings[segment].append(warning("segment_stops_early", **when))
        else:
            ends[segment] = end
            plan.findings[segment].append(warning("segment_valued_earlier", **when))
    return ends


def _shape(plan: Plan) -> Finding:
    lengths = {"origin": period(plan.grid.months), "step": period(plan.grid.step)}
    shape = {"first": plan.labels[0], "last": plan.labels[-1], **lengths}
    return note("read_shape", date=plan.day, **shape) if plan.day else note("read_shape_undated", **shape)


def _tell_dropped(plan: Plan, reason: str, where: Mask) -> None:
    records = plan.records
    rows = np.bincount(records.segment[where], records.rows[where])
    totals = np.bincount(records.segment[where], np.nan_to_num(records.amount[where]))
    tell = note if reason in ("after_valuation", "other_kind") else warning
    for k in np.flatnonzero(rows).tolist():
        lost = {"rows": int(rows[k]), "amount": float(totals[k]), "reason": Phrase(f"reading.{reason}")}
        plan.findings[k].append(tell("transactions_left_out", **lost))
