"""A review as a workbook, for those who check and choose in Excel. Amounts are in the data's unit."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from runoff.findings import InputError
from runoff.language import Phrase, say
from runoff.present.review import company, judgement, valuation_tables
from runoff.present.review.movement import step_name
from runoff.present.review.page import ReviewPage
from runoff.present.review.tables import by_origin
from runoff.present.workbook import regulatory, summary
from runoff.present.workbook.choices import Cell
from runoff.present.workbook.formulas import Term
from runoff.present.workbook.grid import AsBuilt, warn_when_stale
from runoff.present.workbook.segment import LiveSegment, write_segment
from runoff.present.workbook.sheets import AMOUNT, LOOKS, Book, Kind, Sheet
from runoff.present.workbook.stamp import Stamp

if TYPE_CHECKING:
    from runoff.review.result import Position, ReviewResult, SegmentResult

NewSheet = Callable[[str], Sheet]  # from the key of its name


@dataclass(frozen=True)
class LaidOut:
    """A workbook that is ready to be saved. `provision` is the cell of the Total's net provision."""

    book: Book
    segments: list[LiveSegment]
    provision: Cell
    stamp: Stamp


def write(result: ReviewResult, path: Path) -> None:
    lay_out(result, path).book.close()


def lay_out(result: ReviewResult, path: Path | None = None) -> LaidOut:
    """With several segments, the Total's sheets come first, and then those of each that has a chapter."""
    page = ReviewPage(result)
    book = Book(path, page.lang, AMOUNT if result.size >= 10_000 else f"{AMOUNT}.00")
    front = book.sheet(page.words("workbook.sheet.summary"))
    as_built = AsBuilt(book)
    of_total = _sheets(book, "", page.words("section.total"))
    flows = None if result.only else of_total("live.sheet.flows")
    valued = [] if result.only else _valued(of_total, page, result.total)
    if not result.only:
        valued.append(_all_segments(of_total, page, result))

    live = []
    with np.errstate(all="ignore"):  # both branches of a formula's IF are worked out
        for number, line in enumerate(result.detailed, 1):
            new_sheet = _sheets(book, "" if result.only else f"{number} ", line.name)
            live.append(write_segment(new_sheet, line, as_built))
            own_page = ReviewPage(result, number)
            for sheet in (*_valued(new_sheet, own_page, line), _decisions(new_sheet, own_page, line)):
                warn_when_stale(sheet, live[-1].changes)
        changes = as_built.any_of([segment.changes for segment in live])
        provision = _summary(front, page, result, live, changes)
        if flows:
            summary.total_cash_flows(flows, page, result, live)
    for sheet in valued:
        warn_when_stale(sheet, changes)
    stamp = Stamp.of(book, _narrowed_to(result))
    as_built.sheet.tabs[0].say(0, stamp.text)
    return LaidOut(book, live, provision, stamp)


def _narrowed_to(result: ReviewResult) -> dict[str, str]:
    """What all the segments have in common, which is all that ``--segment`` can have asked for."""
    columns = zip(result.by, zip(*result.outcomes, strict=True), strict=True)
    return {column: values[0] for column, values in columns if len(set(values)) == 1}


def _sheets(book: Book, prefix: str, owner: str) -> NewSheet:
    def new_sheet(key: str) -> Sheet:
        sheet = book.sheet(prefix + say(key, book.lang))
        sheet.tab.say(0, ": ".join(filter(None, [owner, say(key, book.lang)])), bold=True, font_size=14)
        sheet.row = 2
        return sheet

    return new_sheet


def _summary(
    sheet: Sheet, page: ReviewPage, result: ReviewResult, live: list[LiveSegment], changes: Term
) -> Cell:
    about, total, tab = result.about, result.total, sheet.tab
    date = total.valuation_date or page.words("summary.undated")
    unit = page.words(
        "workbook.unit", unit=about.unit, currency=about.currency or page.words("unit.bare.ones")
    )
    tab.say(0, about.title or page.words("review.title"), bold=True, font_size=14)
    tab.say(2, f"{page.words('summary.valuation')}: {page.write(date)}. {unit}")
    sheet.row = 4
    provision = summary.provisions(sheet, page, result, live)
    if not result.only:
        summary.by_segment(sheet, page, result, live)
    summary.by_origin(sheet, page, result, live)
    if result.only:
        summary.by_method(sheet, page, live[0])
    elif total.allocated:
        _table(sheet, "valuation.segments", company.allocation_table(page, result))
    if not isinstance(total.movement, InputError) and total.movement.waterfall:
        steps = {step_name(page, total.movement, step): x for step, x in total.movement.waterfall.items()}
        _table(sheet, "movement.chapter.table", by_origin(page, total.movement.origins, steps))
    _legend(sheet, page)
    warn_when_stale(sheet, changes)
    return provision


def _legend(sheet: Sheet, page: ReviewPage) -> None:
    kinds = (Kind.INPUT, Kind.CHOICE, Kind.FORMULA, Kind.FIXED)
    sheet.make_room(len(kinds) + 1)
    sheet.tab.say(sheet.row, page.words("live.legend.title"), bold=True, font_size=12)
    for row, kind in enumerate(kinds, sheet.row + 1):
        sheet.tab.put(row, 0, page.words(f"live.kind.{kind.value}"), **LOOKS[kind] | {"align": "left"})
        sheet.tab.worksheet.write_string(row, 1, page.words(f"live.legend.{kind.value}"))


def _valued(new_sheet: NewSheet, page: ReviewPage, position: Position) -> list[Sheet]:
    """The sheets that are fixed as a whole: they rest on simulation, or on earlier reviews."""
    valuation = new_sheet("workbook.sheet.valuation")
    _valuation(valuation, page, position)
    return [valuation, *regulatory.write(new_sheet, page, position)]


def _all_segments(new_sheet: NewSheet, page: ReviewPage, result: ReviewResult) -> Sheet:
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
    sheet = new_sheet("workbook.sheet.origins")
    sheet.table(page.words("summary.table"), pd.DataFrame(origins, columns=[*by, *heads]), fixed=True)
    rows = [[*key, Phrase("portfolio.no_result"), why.error.phrase] for key, why in result.failed.items()]
    found = {("",) * len(by): result.total.findings} | {key: x.findings for key, x in result.segments.items()}
    rows += [[*key, Phrase(f"label.{f.severity}"), f.phrase] for key, own in found.items() for f in own]
    new_sheet("workbook.sheet.findings").table(title, pd.DataFrame(rows, columns=[*by, "", title]))
    return sheet


def _table(sheet: Sheet, title: str, frame: pd.DataFrame, formats: dict[str, str] | None = None) -> None:
    """A fixed table under a title from the catalogue, with its row heads even if those have no heading."""
    named = frame.rename_axis([name or " " for name in frame.index.names])
    sheet.table(say(title, sheet.book.lang), named, formats or {}, fixed=True)


def _valuation(sheet: Sheet, page: ReviewPage, position: Position) -> None:
    valued, margins = position.valuation, position.valuation.margins
    _table(sheet, "valuation.build_up", valuation_tables.build_up(page, valued))
    risk = {page.words("valuation.one_year_risk"): [margins.amounts.one_year_risk]}
    _table(sheet, "valuation.risk", page.frame(risk, "", "regulatory.amount"))
    _table(sheet, "valuation.sensitivity_table", valuation_tables.sensitivities(page, valued))
    if not isinstance(margins.risk_margin, InputError):
        _table(sheet, "valuation.capital_table", valuation_tables.capital(page, margins.risk_margin))


def _decisions(new_sheet: NewSheet, page: ReviewPage, line: SegmentResult) -> Sheet:
    """The choices in the settings with their reasons and effects, and the findings."""
    sheet = new_sheet("workbook.sheet.findings")
    if line.segment.plan.selections:
        _table(sheet, "judgement.selections", judgement.selection_table(page, line))
    if line.segment.plan.judgements:
        _table(sheet, "judgement.table", judgement.judgement_table(page, line))
    valued, title = line.valuation, page.words("workbook.sheet.findings")
    found = (*line.findings, *line.method_findings, *valued.findings, *valued.table_findings)
    rows = [(page.words(f"label.{finding.severity}"), finding.phrase) for finding in found]
    rows += [(page.title(name), why.phrase) for name, why in line.refusals.items()]
    sheet.table(title, pd.DataFrame(rows, columns=["", title]))
    return sheet
