"""A review as a workbook, for a reviewer who checks in Excel. Amounts are in the data's unit."""

import contextlib
from pathlib import Path

import numpy as np
import pandas as pd

from runoff.findings import InputError
from runoff.language import say
from runoff.methods.shared.basis import select_basis
from runoff.methods.shared.inputs import per_origin
from runoff.methods.shared.pattern import OPTIONS, fit_pattern
from runoff.present.review import judgement, methods, regulatory, valuation_tables
from runoff.present.review.page import ReviewPage
from runoff.present.review.tables import booked
from runoff.present.workbook import live_chain_ladder
from runoff.present.workbook.live_chain_ladder import FACTOR, Block, add_total, block
from runoff.present.workbook.sheets import AMOUNT, Book, Sheet
from runoff.review.plan import BASE
from runoff.review.review import Review
from runoff.review.valuation.regulatory import S19_TRIANGLES
from runoff.review.valuation.value import value
from runoff.triangle import Triangle

LADDERS = {"paid": BASE, "incurred": f"{BASE}_incurred"}


def write(review: Review, path: Path) -> None:
    page, valued = ReviewPage(review), value(review)
    with Book(path, page.lang, AMOUNT if review.size >= 10_000 else f"{AMOUNT}.00") as book:

        def sheet(key: str) -> Sheet:
            return book.sheet(page.words(f"workbook.sheet.{key}"))

        _summary(sheet("summary"), page, review)
        inputs, ladders = _inputs(sheet("inputs"), page, review), {}
        for basis in (basis for basis in LADDERS if basis in inputs):
            with contextlib.suppress(InputError):  # the sheet of findings has the reason
                options = review.plan.resolve(LADDERS[basis])[1]
                source = select_basis(
                    review.paid, review.incurred, basis, options.get("close_oldest")
                ).developed
                pattern = fit_pattern(source, **{key: options[key] for key in OPTIONS if key in options})
                given = source, pattern, inputs[basis], review.paid, inputs["paid"]
                ladders[LADDERS[basis]] = live_chain_ladder.write(sheet(basis), *given)
        _selection(sheet("selection"), page, review, inputs["paid"], ladders)
        _valuation(sheet("valuation"), page, review)
        template = book.sheet("S.19.01")
        for name in S19_TRIANGLES:
            _table(template, f"regulatory.s19.{name}", regulatory.s19_table(page, valued, name))
        ifrs = sheet("ifrs")
        _table(ifrs, "regulatory.development", regulatory.development_table(page, valued))
        _table(ifrs, "regulatory.reconciliation", regulatory.reconciliation_table(page, valued))
        _findings(sheet("findings"), page, review)


def _table(sheet: Sheet, title: str, frame: pd.DataFrame, formats: dict[str, str] | None = None) -> None:
    """A table under a title from the catalogue, with its row heads even if those have no heading."""
    named = frame.rename_axis([name or " " for name in frame.index.names])
    sheet.table(say(title, sheet.book.lang), named, formats or {})


def _summary(sheet: Sheet, page: ReviewPage, review: Review) -> None:
    about = review.about
    date = review.paid.valuation or page.words("summary.undated")
    unit = page.words(
        "workbook.unit", unit=about.unit, currency=about.currency or page.words("unit.bare.ones")
    )
    sheet.worksheet.write_string(
        0, 0, about.title or page.words("review.title"), sheet.book.style(bold=True, font_size=14)
    )
    sheet.worksheet.write_string(1, 0, f"{page.words('summary.valuation')}: {page.write(date)}. {unit}")
    sheet.row = 3
    _table(sheet, "summary.table", booked(page, review))
    against = {page.words("review.against"): "+0.0%;-0.0%;0.0%"}
    _table(sheet, "methods.totals", methods.totals_table(page, review), against)


def _inputs(sheet: Sheet, page: ReviewPage, review: Review) -> dict[str, Block]:
    blocks, origins = {}, review.paid.origins
    for name, data in review.data.items():
        if isinstance(data, Triangle):
            blocks[name] = block(sheet, page.words(f"data.{name}"), origins, data.ages, data.values)
        elif data is not None:
            values = per_origin(name, data, review.paid)[:, None]
            block(sheet, page.words(f"data.{name}"), origins, [page.words(f"label.{name}")], values)
    return blocks


def _selection(
    sheet: Sheet, page: ReviewPage, review: Review, paid: Block, ladders: dict[str, Block]
) -> None:
    """Every method's ultimates, and the selected one as a formula on them and their weights."""
    origins, names, selected = review.paid.origins, list(review.estimates), review.selected
    titles = [page.title(name) for name in names]
    amounts = np.column_stack([estimate.ultimates for estimate in review.estimates.values()])

    def linked(_: Block, i: int, j: int) -> str:
        # A name can be given to another method or basis, and then the worksheet is not its source.
        ladder = ladders.get(names[j])
        same = ladder and np.isclose(ladder.values[i, 1], amounts[i, j], 1e-9, 0)
        return f"={ladder.elsewhere(i, 1)}" if ladder and same else ""

    ultimates = block(sheet, page.words("workbook.ultimates"), origins, titles, amounts, formula=linked)
    add_total(ultimates)
    chosen = review.plan.weights(origins)
    shares = np.column_stack([chosen.get(name, np.zeros(len(origins))) for name in names])
    weights = block(sheet, page.words("workbook.weights"), origins, titles, shares, "0%")

    def formula(own: Block, i: int, j: int) -> str:
        rows = ",".join(f"{table(i, 0)}:{table(i, len(names) - 1)}" for table in (ultimates, weights))
        return (
            f"={paid.elsewhere(i, review.paid.last[i])}",
            f"=SUMPRODUCT({rows})",
            f"={own(i, 1)}-{own(i, 0)}",
        )[j]

    heads = [page.words(f"label.{key}") for key in ("paid", "ultimate", "reserve")]
    values = np.c_[review.paid.latest, selected.ultimates, selected.reserves]
    add_total(block(sheet, page.words("summary.table"), origins, heads, values, formula=formula))
    if review.plan.selections:
        _table(sheet, "judgement.selections", judgement.selection_table(page, review))
    if review.plan.judgements:
        _table(sheet, "judgement.table", judgement.judgement_table(page, review))


def _valuation(sheet: Sheet, page: ReviewPage, review: Review) -> None:
    valued = value(review)
    _table(sheet, "valuation.build_up", valuation_tables.build_up(page, valued))
    risk = {page.words("valuation.one_year_risk"): [valuation_tables.amount(valued.one_year_risk)]}
    _table(sheet, "valuation.risk", page.frame(risk, "", "regulatory.amount"))
    _table(sheet, "valuation.sensitivity_table", valuation_tables.sensitivities(page, valued))
    flows = valuation_tables.cash_flows(page, valued.value)
    _table(sheet, "valuation.flows", flows, dict.fromkeys(flows.columns[1:3], FACTOR))
    if not isinstance(valued.risk_margin, InputError):
        _table(sheet, "valuation.capital_table", valuation_tables.capital(page, valued.risk_margin))
    origins = pd.Index(review.paid.origins, name=page.words("label.origin"))
    _table(sheet, "workbook.flows", pd.DataFrame(valued.value.flows, origins, flows.index[:-1]))


def _findings(sheet: Sheet, page: ReviewPage, review: Review) -> None:
    valued, title = value(review), page.words("workbook.sheet.findings")
    found = (*review.findings, *review.method_findings, *valued.findings, *valued.table_findings)
    rows = [(page.words(f"label.{finding.severity}"), finding.phrase) for finding in found]
    rows += [(page.title(name), why.phrase) for name, why in review.refusals.items()]
    sheet.table(title, pd.DataFrame(rows, columns=["", title]))
