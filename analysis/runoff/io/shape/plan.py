"""What holds for a whole file: its axes, whether it is cumulative, its valuation date and its grid."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from runoff.findings import Finding, InputError, note, warning
from runoff.io.layout.records import Records
from runoff.io.period_labels import YEARS
from runoff.io.periods import last_day
from runoff.io.shape.ages import from_ages
from runoff.io.shape.axes import Axes, period
from runoff.io.shape.cumulative import is_cumulative
from runoff.io.shape.dates import from_dates
from runoff.io.shape.grid import Grid, check_size, choose_grid, fit_grids, origin_labels
from runoff.io.shape.valuation import closing, past_zeros, refuse_strays, stated
from runoff.language import Phrase
from runoff.triangle import Mask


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
        shared = [*self.records.findings, *_doubts(self), _shape(self)]
        self.findings = [list(shared) for _ in self.records.keys]  # Each segment's own.
        for reason, where in self.dropped.items():
            _tell_dropped(self, reason, where)

    @property
    def summed(self) -> bool:
        """Whether these are a list of increments: a cell's records add up, and one without any is zero."""
        return not self.cumulative and not self.records.wide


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
        cumulative = is_cumulative(records, axes, known & (axes.end <= last))
        last = past_zeros(records, axes, known, last, cumulative)
    summed = not cumulative and not records.wide
    grid = choose_grid(records, axes, live, last)

    valuation = last
    if how.valuation and axes.dated:
        valuation = stated(records, axes, known, last, how.valuation, summed)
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
    day = last_day(valuation) if axes.dated else how.valuation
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


def _doubts(plan: Plan) -> list[Finding]:
    """Signs that the file holds more or less than a triangle."""
    axes, transactions, findings = plan.axes, plan.records.transactions, []
    known = plan.used & ~np.isnan(plan.records.amount)
    start, end = axes.start[known], axes.end[known]
    age, ends = end - start, np.unique(end)
    if np.ptp(start) and np.ptp(age) and not transactions and age[start == start.max()].max() == age.max():
        findings.append(warning("fully_developed"))
    if not plan.summed:
        return findings
    if ends[0] - start.min() > 12 >= age.min() and len(np.unique(start[start < ends[0] - axes.step])) > 1:
        findings.append(warning("early_history_absent"))
    gaps = np.diff(ends, append=plan.valuation + axes.step)
    if gaps.max() > 12 and axes.dated:
        findings.append(warning("periods_without_rows", after=last_day(ends[gaps.argmax()])))
    elif not transactions and len(ends) > 1:
        on_last, before = (len(np.unique(start[end == e])) for e in ends[:-3:-1])
        findings += [warning("last_diagonal_thin")] if on_last == 1 and before > 2 else []
    return findings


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
