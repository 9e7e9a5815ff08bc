"""A review as a workbook, for a reviewer who checks in Excel. Amounts are in the data's unit."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from runoff.findings import InputError
from runoff.language import Phrase, say
from runoff.present.review import company, judgement, methods, regulatory, valuation_tables
from runoff.present.review.page import ReviewPage
from runoff.present.review.tables import amounts_by_origin, by_origin
from runoff.present.workbook import live_chain_ladder
from runoff.present.workbook.live_chain_ladder import FACTOR, Block, add_total, block
from runoff.present.workbook.sheets import AMOUNT, Book, Sheet
from runoff.review.valuation.regulatory import S19_TRIANGLES
from runoff.triangle import Triangle

if TYPE_CHECKING:
    from runoff.review.result import Position, ReviewResult, SegmentResult

LADDERS = {"paid": "mack", "incurred": "mack_incurred"}
_RATIO = "0.0%"


def write(result: ReviewResult, path: Path) -> None:
    """With several segments, the Total's sheets come first, and then those of each that has a chapter."""
    page = ReviewPage(result)
    with Book(path, page.lang, AMOUNT if result.size >= 10_000 else f"{AMOUNT}.00") as book:

        def sheets(prefix: str) -> Callable[[str], Sheet]:
            return lambda key: book.sheet(prefix + page.words(f"workbook.sheet.{key}"))

        _summary(sheets("")("summary"), page, result)
        if result.only:
            _segment(sheets(""), page, result.only)
            return
        _valued(sheets(""), page, result.total)
        _all_segments(sheets(""), page, result)
        for number, line in enumerate(result.detailed, 1):
            _segment(sheets(f"{number} "), ReviewPage(result, number), line)


def _segment(sheet: Callable[[str], Sheet], page: ReviewPage, line: SegmentResult) -> None:
    inputs, ladders = _inputs(sheet("inputs"), page, line), {}
    for basis, factors in line.factors.items():
        given = line.data[basis], factors, inputs[basis], line.data.paid, inputs["paid"]
        ladders[LADDERS[basis]] = live_chain_ladder.write(sheet(basis), *given)
    _selection(sheet("selection"), page, line, inputs["paid"], ladders)
    _valued(sheet, page, line)
    _findings(sheet("findings"), page, line)


def _valued(sheet: Callable[[str], Sheet], page: ReviewPage, position: Position) -> None:
    valued = position.valuation
    _valuation(sheet("valuation"), page, position)
    template = sheet("s19")
    for name in S19_TRIANGLES:
        _table(template, f"regulatory.s19.{name}", regulatory.s19_table(page, valued, name))
    ifrs = sheet("ifrs")
    _table(ifrs, "regulatory.development", regulatory.development_table(page, valued))
    _table(ifrs, "regulatory.reconciliation", regulatory.reconciliation_table(page, valued))


def _all_segments(sheet: Callable[[str], Sheet], page: ReviewPage, result: ReviewResult) -> None:
    """Every segment's origins and findings, also of those that have no sheets of their own."""
    by, title = list(result.by), page.words("workbook.sheet.findings")
    heads = [page.words(f"label.{head}") for head in ("origin", "paid", "ultimate", "reserve")]
    origins = [
        [*key, *row]
        for key, line in result.segments.items()
        for row in zip(
            line.amounts.origins,
            line.amounts.paid,
            line.amounts.ultimates,
            line.amounts.reserves,
            strict=True,
        )
    ]
    sheet("origins").table(page.words("summary.table"), pd.DataFrame(origins, columns=[*by, *heads]))
    rows = [[*key, Phrase("portfolio.no_result"), why.error.phrase] for key, why in result.failed.items()]
    found = {("",) * len(by): result.total.findings} | {key: x.findings for key, x in result.segments.items()}
    rows += [[*key, Phrase(f"label.{f.severity}"), f.phrase] for key, own in found.items() for f in own]
    sheet("findings").table(title, pd.DataFrame(rows, columns=[*by, "", title]))


def _table(sheet: Sheet, title: str, frame: pd.DataFrame, formats: dict[str, str] | None = None) -> None:
    """A table under a title from the catalogue, with its row heads even if those have no heading."""
    named = frame.rename_axis([name or " " for name in frame.index.names])
    sheet.table(say(title, sheet.book.lang), named, formats or {})


def _summary(sheet: Sheet, page: ReviewPage, result: ReviewResult) -> None:
    about, total = result.about, result.total
    date = total.valuation_date or page.words("summary.undated")
    unit = page.words(
        "workbook.unit", unit=about.unit, currency=about.currency or page.words("unit.bare.ones")
    )
    sheet.worksheet.write_string(
        0, 0, about.title or page.words("review.title"), sheet.book.style(bold=True, font_size=14)
    )
    sheet.worksheet.write_string(1, 0, f"{page.words('summary.valuation')}: {page.write(date)}. {unit}")
    sheet.row = 3
    ratios = {page.words("review.loss_ratio"): _RATIO, page.words("review.against"): "+0.0%;-0.0%;0.0%"}
    if not result.only:
        _table(sheet, "portfolio.table", company.segment_table(page, result)[0], ratios)
    _table(sheet, "summary.table", amounts_by_origin(page, total.amounts), ratios)
    if result.only:
        _table(sheet, "methods.totals", methods.totals_table(page, result.only), ratios)
    elif total.allocated:
        _table(sheet, "valuation.segments", company.allocation_table(page, result))
    if not isinstance(total.movement, InputError) and total.movement.waterfall:
        steps = {page.words(f"movement.step.{step}"): x for step, x in total.movement.waterfall.items()}
        _table(sheet, "movement.chapter.table", by_origin(page, total.movement.origins, steps))


def _inputs(sheet: Sheet, page: ReviewPage, line: SegmentResult) -> dict[str, Block]:
    blocks, origins = {}, line.data.paid.origins
    if not page.result.only:
        sheet.put(0, 0, line.name, bold=True, font_size=14)
        sheet.row = 2
    for name, data in line.data.items():
        if isinstance(data, Triangle):
            blocks[name] = block(sheet, page.words(f"data.{name}"), origins, data.ages, data.values)
        else:
            values = np.asarray(data, float)[:, None]
            block(sheet, page.words(f"data.{name}"), origins, [page.words(f"label.{name}")], values)
    return blocks


def _selection(
    sheet: Sheet, page: ReviewPage, line: SegmentResult, paid: Block, ladders: dict[str, Block]
) -> None:
    """Every method's ultimates, and the selected one as a formula on them and their weights."""
    origins, names, selected = line.data.paid.origins, list(line.estimates), line.selected
    titles = [page.title(name) for name in names]
    amounts = np.column_stack([estimate.ultimates for estimate in line.estimates.values()])

    def linked(_: Block, i: int, j: int) -> str:
        # A name can be given to another method or basis, and then the worksheet is not its source.
        ladder = ladders.get(names[j])
        same = ladder and np.isclose(ladder.values[i, 1], amounts[i, j], 1e-9, 0)
        return f"={ladder.elsewhere(i, 1)}" if ladder and same else ""

    ultimates = block(sheet, page.words("workbook.ultimates"), origins, titles, amounts, formula=linked)
    add_total(ultimates)
    chosen = selected.options["weights"]
    shares = np.column_stack([chosen.get(name, np.zeros(len(origins))) for name in names])
    weights = block(sheet, page.words("workbook.weights"), origins, titles, shares, "0%")

    def formula(own: Block, i: int, j: int) -> str:
        rows = ",".join(f"{table(i, 0)}:{table(i, len(names) - 1)}" for table in (ultimates, weights))
        return (
            f"={paid.elsewhere(i, line.data.paid.last[i])}",
            f"=SUMPRODUCT({rows})",
            f"={own(i, 1)}-{own(i, 0)}",
        )[j]

    heads = [page.words(f"label.{key}") for key in ("paid", "ultimate", "reserve")]
    values = np.c_[line.data.paid.latest, selected.ultimates, selected.reserves]
    add_total(block(sheet, page.words("summary.table"), origins, heads, values, formula=formula))
    if line.segment.plan.selections:
        _table(sheet, "judgement.selections", judgement.selection_table(page, line))
    if line.segment.plan.judgements:
        _table(sheet, "judgement.table", judgement.judgement_table(page, line))


def _valuation(sheet: Sheet, page: ReviewPage, position: Position) -> None:
    valued, margins = position.valuation, position.valuation.margins
    _table(sheet, "valuation.build_up", valuation_tables.build_up(page, valued))
    risk = {page.words("valuation.one_year_risk"): [margins.amounts.one_year_risk]}
    _table(sheet, "valuation.risk", page.frame(risk, "", "regulatory.amount"))
    _table(sheet, "valuation.sensitivity_table", valuation_tables.sensitivities(page, valued))
    flows = valuation_tables.cash_flows(page, valued.value)
    _table(sheet, "valuation.flows", flows, dict.fromkeys(flows.columns[1:3], FACTOR))
    if not isinstance(margins.risk_margin, InputError):
        _table(sheet, "valuation.capital_table", valuation_tables.capital(page, margins.risk_margin))
    origins = pd.Index(position.amounts.origins, name=page.words("label.origin"))
    by_row = pd.DataFrame(valued.value.flows.T).groupby(valued.value.groups()).sum(min_count=1).to_numpy().T
    _table(sheet, "workbook.flows", pd.DataFrame(by_row, origins, flows.index[:-1]))


def _findings(sheet: Sheet, page: ReviewPage, line: SegmentResult) -> None:
    valued, title = line.valuation, page.words("workbook.sheet.findings")
    found = (*line.findings, *line.method_findings, *valued.findings, *valued.table_findings)
    rows = [(page.words(f"label.{finding.severity}"), finding.phrase) for finding in found]
    rows += [(page.title(name), why.phrase) for name, why in line.refusals.items()]
    sheet.table(title, pd.DataFrame(rows, columns=["", title]))
