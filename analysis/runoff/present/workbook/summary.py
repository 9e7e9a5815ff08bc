"""The summary and the Total's cash flows, which follow the segments' live sheets."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from runoff.present.review.page import ReviewPage
from runoff.present.workbook.cash_flows import PAYMENTS, PRESENT_VALUE, Period, sparse
from runoff.present.workbook.development import with_data
from runoff.present.workbook.formulas import IFERROR, Term, add_up
from runoff.present.workbook.grid import Grid
from runoff.present.workbook.segment import LiveSegment
from runoff.present.workbook.selection import AmountsTable
from runoff.present.workbook.sheets import Kind, Sheet
from runoff.review.amounts import common_rows

if TYPE_CHECKING:
    from runoff.review.amounts import Amounts
    from runoff.review.result import ReviewResult, SegmentResult


def by_segment(sheet: Sheet, page: ReviewPage, result: ReviewResult, live: Sequence[LiveSegment]) -> None:
    """Each segment, then the groups' subtotals. One that has no sheets of its own is given as values."""
    total, order = result.total, _rows_of([*result.total.groups, None])
    lines = sorted(result.segments.values(), key=lambda line: order[line.segment.group])
    own = {id(segment.line): segment for segment in live}
    more = [page.words("valuation.present_value"), page.words("live.change"), ""]
    title, corner = page.words("portfolio.table"), page.words("portfolio.segment")
    names = [line.name for line in lines]
    table = AmountsTable(sheet, title, corner, names, total.amounts, more)
    value, change, status = range(len(table.figures), len(table.figures) + len(more))
    for i, line in enumerate(lines):
        segment = own.get(id(line))
        if segment is None:
            amounts = _figures(line.amounts)
            row = [*(np.nansum(amounts[figure]) for figure in table.added), line.amounts.loss_ratio]
            table.grid.put_all([[*row[:value], line.valuation.value.present_value]], Kind.INPUT, top=i)
            continue
        table.fill(i, {figure: segment.selected.amounts[-1, figure] for figure in table.added})
        table.grid[i, value], table.grid[i, change] = segment.flows.totals[-1, PRESENT_VALUE], segment.change
        table.grid[i, status] = segment.status
    table.add_total()
    table.grid.add_totals([value, change])
    if total.groups:
        labels = [page.words("portfolio.subtotal", group=group) for group in total.groups]
        groups = AmountsTable(sheet, "", corner, labels, total.amounts, total=False)
        for g, group in enumerate(total.groups):
            members = [i for i, line in enumerate(lines) if line.segment.group == group]
            groups.fill(g, table.sums(slice(members[0], members[-1] + 1)))


def by_origin(
    sheet: Sheet, page: ReviewPage, result: ReviewResult, live: Sequence[LiveSegment]
) -> AmountsTable:
    total, lines = result.total.amounts, list(result.segments.values())
    calendars = [line.years for line in lines]
    rows = common_rows(calendars, [c.paid.origins for c in calendars], [c.origin_ages for c in calendars])
    places = {id(line): own for line, own in zip(lines, rows.places, strict=True)}
    title, origin = page.words("summary.table"), page.words("label.origin")
    table = AmountsTable(sheet, title, origin, total.origins, total)

    terms: dict[tuple[int, str], list[Term]] = defaultdict(list)
    for segment in live:
        for i in with_data(segment.line.data.paid):
            for figure in table.added:
                terms[places[id(segment.line)][i], figure].append(segment.selected.amounts[i, figure])
    others = _without_sheets(result)
    if others:
        rest = AmountsTable(sheet, page.words("live.others"), origin, total.origins, total, total=False)
        for j, figure in enumerate(table.added):
            sums = np.zeros(len(total.origins))
            for line in others:
                np.add.at(sums, places[id(line)], np.nan_to_num(_figures(line.amounts)[figure]))
            rest.grid.put_all(sums[:, None], Kind.INPUT, left=j)
            for row in range(len(sums)):
                terms[row, figure].append(rest[row, figure])
    for row in sorted({row for row, _ in terms}):
        table.fill(row, {figure: add_up(terms[row, figure]) for figure in table.added})
    table.add_total()
    return table


def by_method(sheet: Sheet, page: ReviewPage, segment: LiveSegment) -> None:
    selected = segment.selected
    shown = [k for k, method in enumerate(selected.methods) if method.estimate]
    heads = [page.words(key) for key in ("label.ultimate", "label.reserve", "review.against")]
    titles, formats = [selected.methods[k].title for k in shown], ["", "", "+0.0%;-0.0%;0.0%"]
    grid = Grid(sheet, page.words("methods.totals"), page.words("review.method"), titles, heads, formats)
    for row, k in enumerate(shown):
        ultimate = selected.ultimates[-1, k]
        if selected.methods[k].ultimates:
            grid[row, 0] = ultimate
        else:
            grid.put(row, 0, ultimate.value, Kind.FIXED)
        grid[row, 1] = IFERROR(grid[row, 0] - selected.amounts[-1, "latest"], "")
        grid[row, 2] = IFERROR(grid[row, 1] / selected.amounts[-1, "reserve"] - 1, "")


def total_cash_flows(
    sheet: Sheet, page: ReviewPage, result: ReviewResult, live: Sequence[LiveSegment]
) -> None:
    """Segments of different grains have periods that overlap, and each keeps its own."""
    others: dict[Period, np.ndarray] = defaultdict(lambda: np.zeros(2))
    for line in _without_sheets(result):
        value = line.valuation.value
        for end, start, paid, factor in zip(
            value.ends, value.starts, value.payments, value.factors, strict=True
        ):
            others[Period(round(12 * end), round(12 * start))] += [paid, paid * factor]
    periods = sorted({*others, *(period for segment in live for period in segment.flows.periods)})
    heads = [page.words("review.payments"), page.words("valuation.present_value")]
    labels, months, money = list(map(str, periods)), page.words("valuation.months"), sparse(sheet.book.money)
    grid = Grid(sheet, page.words("payments.table"), months, labels, heads, money, total=True)
    rest = Grid(sheet, page.words("live.others"), months, labels, heads, money) if others else None
    rows = [_rows_of(segment.flows.periods) for segment in live]
    for p, period in enumerate(periods):
        for j, column in enumerate((PAYMENTS, PRESENT_VALUE)):
            terms = [
                s.flows.totals[own[period], column]
                for s, own in zip(live, rows, strict=True)
                if period in own
            ]
            if rest and period in others:
                rest.put(p, j, others[period][j], Kind.INPUT)
                terms.append(rest[p, j])
            grid[p, j] = add_up(terms)
    grid.add_totals([0, 1])


def _rows_of(labels: Sequence[Hashable]) -> dict[Hashable, int]:
    return {label: row for row, label in enumerate(labels)}


def _without_sheets(result: ReviewResult) -> list[SegmentResult]:
    detailed = set(map(id, result.detailed))
    return [line for line in result.segments.values() if id(line) not in detailed]


def _figures(amounts: Amounts) -> Mapping[str, np.ndarray]:
    unknown = np.full(len(amounts.origins), np.nan)
    incurred = unknown if amounts.incurred is None else amounts.incurred
    return {
        "latest": amounts.paid,
        "case_reserves": incurred - amounts.paid,
        "ibnr": amounts.ultimates - incurred,
        "reserve": amounts.reserves,
        "ultimate": amounts.ultimates,
        "premium": (unknown if amounts.premium is None else amounts.premium) + 0 * amounts.paid,
    }
