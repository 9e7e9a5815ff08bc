"""The two ends of the data: a first origin that is cut short, and a last period that is barely there."""

import math

import numpy as np

from runoff.arrays import Mask
from runoff.findings import Finding, InputError, warning
from runoff.language import Phrase
from runoff.months import last_day
from runoff.reading.shape.axes import month_name
from runoff.reading.shape.plan import Plan
from runoff.reading.shape.valuation import rows_by_period
from runoff.reading.values import labels


def doubts(plan: Plan) -> list[Finding]:
    """Signs that the file holds more or less than a triangle."""
    records, axes, findings = plan.records, plan.axes, []
    known = plan.used & ~np.isnan(records.amount)
    start, end = axes.start[known], axes.end[known]
    age = end - start
    if (
        np.ptp(start)
        and np.ptp(age)
        and not records.transactions
        and age[start == start.max()].max() == age.max()
    ):
        findings.append(warning("fully_developed"))
    if records.how.day and not axes.dated and plan.valuation > start.max() + axes.origin_months:
        findings.append(warning("valuation_cuts_nothing", date=records.how.day, last=plan.labels[-1]))
    findings += _zone_matters(plan)
    if plan.summed:
        findings += _of_increments(plan, known)
    return findings


def _of_increments(plan: Plan, known: Mask) -> list[Finding]:
    """Where rows are absent, they are taken as zero."""
    axes, findings = plan.axes, []
    start, end = axes.start[known], axes.end[known]
    ends = np.unique(end)
    late_start = ends[0] - start.min() > 12 >= (end - start).min()
    if late_start and len(np.unique(start[start < ends[0] - axes.step])) > 1:
        findings.append(warning("early_history_absent"))
    thin = _thin_end(plan, known) if plan.records.transactions else _thin_diagonal(plan, known)
    gaps = np.diff(ends, append=plan.valuation + axes.step)
    if gaps.max() > 12 and axes.dated:
        findings.append(warning("periods_without_rows", after=last_day(ends[gaps.argmax()])))
        thin = thin if ends[-1] == plan.valuation or plan.records.transactions else []
    return findings + thin


def _thin_diagonal(plan: Plan, known: Mask) -> list[Finding]:
    start, end = plan.axes.start[known], plan.axes.end[known]
    ends = np.unique(end)
    if ends[-1] < plan.valuation:
        return [warning("last_period_empty", last=plan.period_ending(ends[-1]))]
    if len(ends) < 2:
        return []
    on_last, before = (len(np.unique(start[end == e])) for e in ends[:-3:-1])
    if before < 3 or on_last > max(1, before / 4):
        return []
    return [
        warning(
            "last_diagonal_thin", count=on_last, places=_places(plan, known & (plan.axes.end == ends[-1]))
        )
    ]


def _thin_end(plan: Plan, known: Mask) -> list[Finding]:
    """Look for the point after which there are far fewer transactions than the months before would bring."""
    records, axes = plan.records, plan.axes
    group = np.zeros(known.sum(), np.intp)
    (rows,) = rows_by_period(group, axes.end[known], records.rows[known], 1, plan.valuation, axes.step)
    after = rows.sum() - rows.cumsum()
    best, shortfall = None, 0.0
    for k in np.flatnonzero((rows > 0) & (after <= 0.05 * rows.sum()))[-36:].tolist():
        usual = min(rows[: k + 1][-12:].mean(), 2 * rows[: k + 1][-3:].mean())
        # In a closed book the rows die away, so the year's decline is carried on.
        year, year_before = rows[: k + 1][-12:].sum(), rows[: k + 1][-24:-12].sum()
        expected = usual * (len(rows) - 1 - k) * min(1, year / max(year_before, 1))
        # The log of the Poisson likelihood ratio: above 7, chance would give so few less than once in 1,000.
        surprise = expected - after[k] - (after[k] * math.log(expected / after[k]) if after[k] else 0)
        if after[k] <= 0.1 * expected and surprise > max(7, shortfall):
            best, shortfall = k, surprise
    if best is None:
        return []
    silent = len(rows) - 1 - best
    cut = plan.valuation - silent * axes.step
    if not after[best]:
        return [warning("last_period_empty", last=last_day(cut))] if records.how.valuation else []
    late = {
        "count": int(after[best]),
        "after": last_day(cut),
        "places": _places(plan, known & (axes.end > cut)),
    }
    if shortfall > 50 and silent > 2 and not records.how.valuation:
        raise InputError("last_rows_stray", date=plan.day, **late)
    return [warning("last_period_thin", date=plan.day, **late)]


def _places(plan: Plan, where: Mask) -> list[Phrase]:
    cells = (plan.records.cell(k, "development") for k in np.flatnonzero(where)[:3].tolist())
    return [
        Phrase("reading.value_at", {"value": labels.shown(value), "place": place}) for place, value in cells
    ]


def _zone_matters(plan: Plan) -> list[Finding]:
    grid = plan.grid
    count = sum(
        rows
        for near, length in zip(plan.records.near_month_starts, (grid.months, grid.step), strict=False)
        for month, rows in near.items()
        if (month - grid.first) % length == 0 or month == plan.valuation
    )
    return [warning("time_zone_matters", count=count)] if count else []


def short_first_origins(plan: Plan) -> dict[int, Finding]:
    """Of each segment whose losses begin well into its first origin, which makes them younger."""
    records, axes, grid = plan.records, plan.axes, plan.grid
    if grid.months == axes.origin_months or len(plan.labels) < 2 or not axes.dated:
        return {}
    used = plan.used & (np.abs(records.amount) > 0)
    if not used.any():
        return {}
    pairs = np.unique((records.segment[used] << 20) + axes.start[used])
    segments, firsts, counts = np.unique(pairs >> 20, return_index=True, return_counts=True)
    found = {}
    for segment, k, count in zip(segments.tolist(), firsts.tolist(), counts.tolist(), strict=True):
        first, final = (int(pair & (1 << 20) - 1) for pair in pairs[[k, k + count - 1]])
        missing = (first - grid.first) % grid.months
        # Sparse losses leave some months empty anyway. The share of those gives the chance of this gap.
        empty = 1 - count / ((final - first) // axes.origin_months + 1)
        chance = empty ** (missing // axes.origin_months)
        if missing >= grid.months / 6 and chance < 0.05 and final >= first - missing + grid.months:
            origin = plan.labels[(first - grid.first) // grid.months]
            found[segment] = warning(
                "read_first_origin_short", origin=origin, month=month_name(first + 1), year=first // 12
            )
    return found
