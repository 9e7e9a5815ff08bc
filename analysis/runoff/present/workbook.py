"""A review as a workbook, for a reviewer who checks in Excel. Amounts are in the data's unit."""

import contextlib
from pathlib import Path

import numpy as np
import pandas as pd

from runoff import methods
from runoff.findings import InputError
from runoff.methods.basis import choose
from runoff.methods.inputs import per_origin
from runoff.methods.pattern import develop
from runoff.present import live_chain_ladder, review_tables, valuation_tables
from runoff.present.live_chain_ladder import FACTOR, Block, add_total, block
from runoff.present.review_page import ReviewPage
from runoff.present.sheets import AMOUNT, Book, Sheet
from runoff.review import valuation
from runoff.review.plan import BASE
from runoff.review.regulatory import S19_TRIANGLES
from runoff.review.review import Review
from runoff.triangle import Triangle

LADDERS = {"paid": BASE, "incurred": f"{BASE}_incurred"}


def write_workbook(review: Review, path: Path) -> None:
    page = ReviewPage(review)
    money = AMOUNT if review.size >= 10_000 else f"{AMOUNT}.00"
    with Book(path, page.lang) as book:

        def sheet(key: str) -> Sheet:
            return book.sheet(page.words(f"workbook.sheet.{key}"))

        _summary(sheet("summary"), page, review, money)
        inputs = _inputs(sheet("inputs"), page, review, money)
        ladders = {}
        for basis in (basis for basis in LADDERS if basis in inputs):
            with contextlib.suppress(InputError):  # the sheet of findings has the reason
                options = review.plan.resolve(LADDERS[basis])[1]
                source = choose(
                    review.paid, review.incurred, basis, options.get("close_oldest", False)
                ).developed
                own = set(methods.options_of("chain_ladder")) - {"basis", "close_oldest"}
                pattern = develop(source, **{key: option for key, option in options.items() if key in own})
                given = source, pattern, inputs[basis], review.paid, inputs["paid"], money
                ladders[LADDERS[basis]] = live_chain_ladder.write(sheet(basis), *given)
        _selection(sheet("selection"), page, review, money, inputs["paid"], ladders)
        valued = valuation.value(review)
        _valuation(sheet("valuation"), page, review, money)
        template = book.sheet("S.19.01")
        for name in S19_TRIANGLES:
            _table(
                template,
                page.words(f"regulatory.s19.{name}"),
                valuation_tables.s19(page, valued, name, whole=True),
                money,
            )
        ifrs = sheet("ifrs")
        _table(
            ifrs,
            page.words("regulatory.development"),
            valuation_tables.claims_development(page, valued),
            money,
        )
        _table(
            ifrs,
            page.words("regulatory.reconciliation"),
            valuation_tables.reconciliation(page, valued),
            money,
        )
        _findings(sheet("findings"), page, review)


def _table(
    sheet: Sheet, title: str, frame: pd.DataFrame, money: str, formats: dict[str, str] | None = None
) -> None:
    """A table with its row heads, even if those have no heading."""
    named = frame.rename_axis([name or " " for name in frame.index.names])
    sheet.table(title, named, dict.fromkeys(frame.columns, money) | (formats or {}))


def _summary(sheet: Sheet, page: ReviewPage, review: Review, money: str) -> None:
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
    _table(sheet, page.words("summary.table"), review_tables.booked(page, review), money)
    _table(
        sheet,
        page.words("methods.totals"),
        review_tables.method_totals(page, review),
        money,
        {page.words("review.against"): "+0.0%;-0.0%;0.0%"},
    )


def _inputs(sheet: Sheet, page: ReviewPage, review: Review, money: str) -> dict[str, Block]:
    blocks, origins = {}, review.paid.origins
    for name, data in review.data.items():
        if isinstance(data, Triangle):
            blocks[name] = block(sheet, page.words(f"data.{name}"), origins, data.ages, data.values, money)
        elif data is not None:
            values = per_origin(name, data, review.paid)[:, None]
            block(sheet, page.words(f"data.{name}"), origins, [page.words(f"label.{name}")], values, money)
    return blocks


def _selection(
    sheet: Sheet, page: ReviewPage, review: Review, money: str, paid: Block, ladders: dict[str, Block]
) -> None:
    """Every method's ultimates, and the selected one as a formula on them and their weights."""
    origins, names, selected = review.paid.origins, list(review.estimates), review.selected
    titles = [page.write(review.plan.title(name)) for name in names]
    amounts = np.column_stack([estimate.ultimates for estimate in review.estimates.values()])

    def linked(_: Block, i: int, j: int) -> str:
        # A name can be given to another method or basis, and then the worksheet is not its source.
        ladder = ladders.get(names[j])
        return (
            f"={ladder.elsewhere(i, 1)}"
            if ladder and np.isclose(ladder.values[i, 1], amounts[i, j], 1e-9, 0)
            else ""
        )

    ultimates = block(sheet, page.words("workbook.ultimates"), origins, titles, amounts, money, linked)
    add_total(ultimates, money)
    chosen = review.plan.weights(origins)
    shares = np.column_stack([chosen.get(name, np.zeros(len(origins))) for name in names])
    weights = block(sheet, page.words("workbook.weights"), origins, titles, shares, "0%")

    def booked(own: Block, i: int, j: int) -> str:
        rows = ",".join(f"{table(i, 0)}:{table(i, len(names) - 1)}" for table in (ultimates, weights))
        return (
            f"={paid.elsewhere(i, review.paid.last[i])}",
            f"=SUMPRODUCT({rows})",
            f"={own(i, 1)}-{own(i, 0)}",
        )[j]

    heads = [page.words(f"label.{key}") for key in ("paid", "ultimate", "reserve")]
    values = np.c_[review.paid.latest, selected.ultimates, selected.reserves]
    add_total(block(sheet, page.words("summary.table"), origins, heads, values, money, booked), money)
    if review.plan.selections:
        _table(sheet, page.words("judgement.selections"), review_tables.selections(page, review), money)
    if review.plan.judgements:
        _table(sheet, page.words("judgement.table"), review_tables.judgements(page, review), money)


def _valuation(sheet: Sheet, page: ReviewPage, review: Review, money: str) -> None:
    valued = valuation.value(review)
    _table(sheet, page.words("valuation.build_up"), valuation_tables.build_up(page, valued), money)
    risk = {page.words("valuation.one_year_risk"): [valuation_tables.amount(valued.one_year_risk)]}
    _table(sheet, page.words("valuation.risk"), page.frame(risk, "", "regulatory.amount"), money)
    _table(
        sheet, page.words("valuation.sensitivity_table"), valuation_tables.sensitivities(page, valued), money
    )
    flows, plain = valuation_tables.cash_flows(page, valued)
    _table(sheet, page.words("valuation.flows"), flows, money, dict.fromkeys(plain, FACTOR))
    if not isinstance(valued.risk_margin, InputError):
        _table(
            sheet,
            page.words("valuation.capital_table"),
            valuation_tables.capital(page, valued.risk_margin),
            money,
        )
    origins = pd.Index(review.paid.origins, name=page.words("label.origin"))
    _table(
        sheet,
        page.words("workbook.flows"),
        pd.DataFrame(valued.value.flows, origins, flows.index[:-1]),
        money,
    )


def _findings(sheet: Sheet, page: ReviewPage, review: Review) -> None:
    valued = valuation.value(review)
    found = (
        *review.findings,
        *review_tables.method_findings(review),
        *valued.findings,
        *valued.table_findings,
    )
    rows: list[tuple[object, object]] = [
        (page.words(f"label.{finding.severity}"), finding.phrase) for finding in found
    ]
    rows += [
        (review.plan.title(name), why.phrase)
        for name, why in review.outcomes.items()
        if isinstance(why, InputError)
    ]
    title = page.words("workbook.sheet.findings")
    sheet.table(title, pd.DataFrame(rows, columns=["", title]))
