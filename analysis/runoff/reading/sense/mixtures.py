"""Rows that were added up although a column tells them apart: by measure, basis, currency or date."""

from collections.abc import Iterable

import numpy as np

from runoff.arrays import Index, distinct
from runoff.findings import Finding, InputError, note, warning
from runoff.reading.layout.records import Records, Tally
from runoff.reading.layout.spare_rows import is_sum
from runoff.reading.shape.plan import Plan
from runoff.reading.shape.valuation import rows_by_period, stops_early
from runoff.reading.values import labels
from runoff.reading.values.measures import basis_of, measure_of


def check_labels(records: Records) -> None:
    """By the labels alone, and before anything is inferred from amounts that do not belong together."""
    table = records.table
    columns = {t.column: t.names for t in records.tallies}
    for k, (names, codes) in records.labels.items():
        columns[k] = [names[j] for j in distinct(codes)]
    for column, names in columns.items():
        names = sorted({labels.shown(name) for name in names} - {""})
        if 1 < len(names) <= 30:
            records.findings += _of_labels(table.title(column), names)
    for k in range(len(records.keys[0])):
        names = sorted({key[k] for key in records.keys})
        if len(names) <= 30 and overlap(names):
            records.findings.append(note("segments_overlap", labels=names))


def overlap(names: Iterable[str]) -> bool:
    """Whether some labels name figures whose sum means nothing."""
    bases = set(map(basis_of, names))
    measures = set(map(_measure, names)) - {None}
    if "claims" in measures and measures & {"paid", "incurred", "outstanding"}:
        measures.remove("claims")
    # Net and ceded make gross, and payments and movements in reserves make incurred.
    return {"gross", "net"} <= bases or (len(measures) > 1 and measures != {"paid", "outstanding"})


def _measure(label: str) -> str | None:
    """A product may be called 'Premium plus', so a label must say little else."""
    if len(labels.words(label).split()) > 4:
        return None
    return measure_of(label) or ("claims" if labels.is_just(label, "claims") else None)


def _of_labels(column: str, names: list[str]) -> list[Finding]:
    payments = any(labels.is_just(name, "payment_kind") for name in names)
    reserves = any(labels.is_just(name, "reserve_kind") for name in names)
    measures, bases = set(map(_measure, names)), set(map(basis_of, names))
    # 'Reported' and 'Paid' may also be the states of a claim.
    if overlap(names) and not (
        measures & {"paid", "incurred"} and any(labels.says(n, "closed") for n in names)
    ):
        raise InputError("measures_mixed", column=column, labels=names)
    if (payments and reserves) or {"paid", "outstanding"} <= measures:
        return [warning("kinds_mixed", column=column)]
    # G and N, or the Turkish B and N, may be gross and net. They may be anything else, so it is no refusal.
    initials = {name.casefold() for name in names} - {"c", "r"} in ({"g", "n"}, {"b", "n"})
    if labels.says(column, "currency") or {"gross", "ceded"} <= bases or initials:
        return [warning("rows_differ", column=column, labels=names)]
    return []


def doubts(plan: Plan) -> list[Finding]:
    """By the amounts, which need no vocabulary."""
    if not plan.summed:
        return []
    records, findings = plan.records, []
    known = plan.used & ~np.isnan(records.amount)
    own = (plan.axes.end[known], records.rows[known], records.amount[known])
    tallies = [Tally(k, names, codes[known], *own) for k, (names, codes) in records.labels.items()]
    for tally in tallies + records.tallies:
        if 1 < len(tally.names) <= 100:
            column = records.table.title(tally.column)
            findings += _one_is_the_sum(tally, column) or _stopped(plan, tally, column)
            if not records.tallies:
                findings += _one_age_only(plan, tally, (plan.axes.end - plan.axes.start)[known], column)
    return findings


def _one_is_the_sum(tally: Tally, column: str) -> list[Finding]:
    """As gross is of ceded and net, or 'All' of the lines, in every period."""
    ends, period = np.unique(tally.end, return_inverse=True)
    sums = np.zeros((len(tally.names), len(ends)))
    np.add.at(sums, (tally.label, period), tally.amount)
    rows = np.bincount(period, tally.rows)
    for name, own in zip(tally.names, sums, strict=True):
        if np.count_nonzero(own) > 2 and is_sum(own, sums.sum(axis=0) - own, rows, whole=True).all():
            return [warning("rows_counted_twice", column=column, label=labels.shown(name))]
    return []


def _one_age_only(plan: Plan, tally: Tally, age: Index, column: str) -> list[Finding]:
    """Premium has one row for each origin, and is larger than the claims beside it."""
    for k, name in enumerate(tally.names):
        own = tally.label == k
        once = own.sum() > 1 and not np.ptp(age[own]) and np.ptp(age) > 0 and not plan.records.transactions
        large = np.abs(tally.amount[own].sum()) > 0.5 * np.abs(tally.amount[~own].sum())
        if once and (large or measure_of(name) == "premium"):
            return [warning("rows_of_one_age", column=column, label=labels.shown(name))]
    return []


def _stopped(plan: Plan, tally: Tally, column: str) -> list[Finding]:
    """Labels whose rows end before the others', unless a new label takes over from them."""
    inside, step = (tally.end > 0) & (tally.end <= plan.valuation), plan.axes.step
    parts = (tally.label[inside], tally.end[inside], tally.rows[inside])
    counts = rows_by_period(*parts, len(tally.names), plan.valuation, step)
    starts = counts.shape[1] - (counts > 0).argmax(axis=1)
    for name, rows in zip(tally.names, counts, strict=True):
        silent = stops_early(rows, plan.records.transactions)
        if silent and not (np.abs(starts - silent) <= 1).any():
            own, date = (plan.period_ending(plan.valuation - back * step) for back in (silent, 0))
            return [warning("rows_stop_early", column=column, label=labels.shown(name), own=own, date=date)]
    return []
