"""The summary and the Total's cash flows, which follow the segments' live sheets."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from runoff.present.review.page import ReviewPage
from runoff.present.workbook.bridge import shown_figures
from runoff.present.workbook.cash_flows import DISCOUNT, Period, sparse
from runoff.present.workbook.choices import Cell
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
    total, lines = result.total, _by_group(result)
    own = {id(segment.line): segment for segment in live}
    title, corner = page.words("portfolio.table"), page.words("portfolio.segment")
    table = AmountsTable(sheet, title, corner, [line.name for line in lines], total.amounts)
    for i, line in enumerate(lines):
        if id(line) in own:
            table.fill(i, {figure: own[id(line)].selected.amounts[-1, figure] for figure in table.added})
        else:
            amounts = _figures(line.amounts)
            row = [*(np.nansum(amounts[figure]) for figure in table.added), line.amounts.loss_ratio]
            table.grid.put_all([row[: len(table.figures)]], Kind.INPUT, top=i)
    table.add_total()
    if total.groups:
        labels = [page.words("portfolio.subtotal", group=group) for group in total.groups]
        groups = AmountsTable(sheet, "", corner, labels, total.amounts, total=False)
        for g, group in enumerate(total.groups):
            members = [i for i, line in enumerate(lines) if line.segment.group == group]
            groups.fill(g, table.sums(slice(members[0], members[-1] + 1)))


def provisions(sheet: Sheet, page: ReviewPage, result: ReviewResult, live: Sequence[LiveSegment]) -> Cell:
    """The bridge of each segment, and whether its figures are stale. Gives the Total's net provision."""
    lines, own = _by_group(result), {id(segment.line): segment for segment in live}
    figures, money = shown_figures(result.total.bridge), sheet.book.money
    heads = [*(page.words(f"bridge.figure.{figure}") for figure in figures), page.words("live.change")]
    heads += [page.words("valuation.present_value"), ""]
    formats = [*[""] * len(figures), f"+{money};-{money};0", "", ""]
    title, corner = page.words("bridge.table"), page.words("portfolio.segment")
    grid = Grid(sheet, title, corner, [line.name for line in lines], heads, formats, total=True)
    change, value, status = range(len(figures), len(heads))
    for i, line in enumerate(lines):
        segment = own.get(id(line))
        if segment is None:
            row = [*map(line.bridge.total, figures), None, line.bridge.present_value("net")]
            grid.put_all([row], Kind.INPUT, top=i)
            continue
        for j, figure in enumerate(figures):
            grid[i, j] = segment.bridge.total(figure) if figure in (*segment.bridge.figures, "gross") else 0
        grid[i, change], grid[i, value] = segment.change, segment.bridge.present_value("net")
        grid[i, status] = segment.status
    grid.add_totals(range(status))
    return Cell(grid.tab.name, grid.top + len(lines), len(figures))


def _by_group(result: ReviewResult) -> list[SegmentResult]:
    order = _rows_of([*result.total.groups, None])
    return sorted(result.segments.values(), key=lambda line: order[line.segment.group])


def by_origin(sheet: Sheet, page: ReviewPage, result: ReviewResult, live: Sequence[LiveSegment]) -> None:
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
    """Of the net provision. Segments of different grains keep their own periods, which overlap."""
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
        having = [(segment, own[period]) for segment, own in zip(live, rows, strict=True) if period in own]
        paid = [segment.bridge.payments[row, -1] for segment, row in having]
        worth = [
            x * segment.flows.totals[row, DISCOUNT] for x, (segment, row) in zip(paid, having, strict=True)
        ]
        for j, terms in enumerate((paid, worth)):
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
