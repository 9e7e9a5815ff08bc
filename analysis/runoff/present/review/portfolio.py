"""The chapters of a portfolio's report."""

from typing import Any

import numpy as np
import pandas as pd

from runoff.findings import attempt
from runoff.io.review_inputs import Key
from runoff.language import capital
from runoff.present import charts
from runoff.present.review import data, front_page, judgement, methods, tables
from runoff.present.review.page import ReviewPage
from runoff.review.movement.waterfall import Movement, movement
from runoff.review.portfolio import Portfolio, name, warnings
from runoff.review.review import Review

_FIRST_PAGE, _LISTED, _CHARTED, _FAILED = 12, 60, 20, 25  # the most segments in each place


def answer(page: ReviewPage, portfolio: Portfolio) -> None:
    reserve = portfolio.total("reserve")
    front_page.figures(page, reserve, portfolio.bounds, portfolio.valuation_date)
    method = page.words("portfolio.selected") if portfolio.plan.selections else page.title("mack")
    count = page.words("portfolio.count", done=len(portfolio.reviews), count=len(portfolio.segments))
    if portfolio.previous:
        before = sum(review.stored_reserve for review in portfolio.previous.values())
        count += " " + page.words("summary.previous", reserve=page.money(before))
    front_page.sentence(page, reserve, method, count)
    dependence = page.words(f"portfolio.dependence.{portfolio.assumed}")
    _totals(
        page, "summary", portfolio, _FIRST_PAGE, page.words("portfolio.error_note", dependence=dependence)
    )


def _totals(page: ReviewPage, label: str, portfolio: Portfolio, most: int, note: str = "") -> None:
    """The segments, those with warnings first. Beyond `most`, the smaller ones share a row."""
    by_size = portfolio.by_size
    shown = set(by_size if len(by_size) <= most else by_size[: most - 1])

    def row(keys: list[Key], error: float | None) -> list[Any]:
        reviews = [portfolio.reviews[key] for key in keys]
        sums = (sum(getattr(r.selected, x) for r in reviews) for x in ("latest", "reserve", "ultimate"))
        return [*sums, error, sum(len(warnings(r)) for r in reviews)]

    rows = [(name(key), row([key], portfolio.errors.get(key))) for key in portfolio.reviews if key in shown]
    if rest := [key for key in by_size if key not in shown]:
        rows.append((page.words("portfolio.others", count=len(rest)), row(rest, None)))
    rows.append((page.words("label.total"), row(by_size, portfolio.std_error)))
    labels, figures = zip(*rows, strict=True)
    keys = ("label.paid", "label.reserve", "label.ultimate", "label.std_error", "portfolio.warnings")
    heads = [page.words(key) for key in keys]
    frame = pd.DataFrame(figures, pd.Index(labels, name=name(tuple(portfolio.by))), heads)
    page.amounts(label, frame, page.words("portfolio.table"), {heads[-1]: ",.0f"}, total=True, note=note)


def failures(page: ReviewPage, portfolio: Portfolio) -> None:
    if failed := list(portfolio.failed.items()):
        page.heading("portfolio.failed", level=2)
        reasons = {name(key): [error.phrase] for key, error in failed[:_FAILED]}
        more = page.words("portfolio.more_failed", count=len(failed) - _FAILED) if failed[_FAILED:] else ""
        page.table(
            "failed", page.frame(reasons, "", "judgement.reason"), page.words("portfolio.failed"), note=more
        )


def reserves(page: ReviewPage, portfolio: Portfolio) -> None:
    keys = portfolio.by_size[:_CHARTED]
    figure, axes = charts.canvas(height=0.7 + 0.2 * len(keys))
    # Long names are cut, and the rank keeps them apart.
    values = {
        f"{k}. {name(key)[:44]}": portfolio.reviews[key].selected.reserve / page.scale
        for k, key in enumerate(keys, 1)
    }
    charts.totals(axes, values, [portfolio.errors.get(key, np.nan) / page.scale for key in keys])
    axes.set_xlabel(page.in_unit("label.reserve"))
    page.figure("reserves", figure, page.words("portfolio.chart"))


def dependence(page: ReviewPage, portfolio: Portfolio) -> None:
    rows = {
        capital(page.words(f"portfolio.dependence.{kind}"), page.lang): [error]
        for kind, error in portfolio.std_errors.items()
    }
    frame = page.frame(rows, "portfolio.assumption", "label.std_error")
    page.amounts("dependence", frame, page.words("portfolio.dependence_table"))


def segments(page: ReviewPage, portfolio: Portfolio) -> None:
    """The list that the first page had no room for, and a section for each detailed segment."""
    detailed, count = portfolio.detailed, len(portfolio.reviews)
    intro = "portfolio.all_detailed" if len(detailed) == count else "portfolio.some_detailed"
    page.say(intro, shown=len(detailed), count=count)
    if count > _FIRST_PAGE:
        _totals(page, "segments", portfolio, _LISTED)
    for number, key in enumerate(detailed, 1):
        _segment(number, name(key), portfolio.reviews[key])


def _segment(number: int, title: str, review: Review) -> None:
    """One segment's compact section, in the unit that suits it."""
    page = ReviewPage(review)
    page.text("## {title}", title=title)
    table = tables.booked(page, review, most=12)
    if error := review.selected.error:
        first, *others = error.by_origin[1 - len(table) :]
        shared = len(table) <= len(error.by_origin)  # errors do not add, so a row of several origins has none
        table[page.words("label.std_error")] = [None if shared else first, *others, error.total]
    page.amounts(f"segment-{number}", table, title, total=True)
    if len(review.outcomes) > 1:
        methods.totals(page, review, f"methods-{number}")
    methods.refusals(page, review)
    if review.plan.judgements:
        judgement.judgements(page, review, f"judgement-{number}")
    if review.plan.selections:
        judgement.selections(page, review, f"selections-{number}")
    if review.previous and isinstance(moved := attempt(movement, review), Movement):
        before, since = page.money(review.previous.stored_reserve), page.money(np.nansum(moved.actual))
        page.say("portfolio.previous", reserve=before, paid=since)
    if review.transactions:
        data.transactions(page, review.transactions, f"-{number}")
    page.findings(warnings(review))
