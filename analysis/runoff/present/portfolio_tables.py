"""The tables, chart and workbook of a portfolio."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from xlsxwriter.utility import xl_range

from runoff.io.together import Key
from runoff.language import say, write
from runoff.present import charts, review_tables
from runoff.present.review_page import ReviewPage
from runoff.present.sheets import Book
from runoff.review.portfolio import Portfolio, name, warnings
from runoff.review.review import Review


def summary(page: ReviewPage, portfolio: Portfolio, most: int) -> pd.DataFrame:
    """The segments, those with warnings first. Beyond `most`, the smaller ones share a row."""
    by_size = sorted(portfolio.reviews, key=lambda key: -abs(portfolio.reviews[key].selected.reserve))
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
    heads = ("label.paid", "label.reserve", "label.ultimate", "label.std_error", "portfolio.warnings")
    return pd.DataFrame(
        figures, pd.Index(labels, name=name(tuple(portfolio.by))), [page.words(head) for head in heads]
    )


def dependence(page: ReviewPage, portfolio: Portfolio) -> pd.DataFrame:
    rows = {
        page.words(f"portfolio.dependence.{kind}").capitalize(): [error]
        for kind, error in portfolio.std_errors.items()
    }
    return page.frame(rows, "portfolio.assumption", "label.std_error")


def reserves(page: ReviewPage, portfolio: Portfolio) -> Figure:
    keys = sorted(portfolio.reviews, key=lambda key: -abs(portfolio.reviews[key].selected.reserve))[:20]
    figure, axes = charts.canvas(height=0.7 + 0.2 * len(keys))
    # Long names are cut, and the rank keeps them apart.
    values = {
        f"{k}. {name(key)[:44]}": portfolio.reviews[key].selected.reserve / page.scale
        for k, key in enumerate(keys, 1)
    }
    charts.totals(axes, values, [portfolio.errors.get(key, np.nan) / page.scale for key in keys])
    axes.set_xlabel(f"{page.words('label.reserve')} ({page.unit})")
    return figure


def show_segment(number: int, title: str, review: Review) -> None:
    """One segment's compact section, in the unit that suits it."""
    page = ReviewPage(review)
    page.text("## {title}", title=title)
    table = review_tables.booked(page, review, most=12)
    if error := review.selected.error:
        errors = error.by_origin[len(error.by_origin) - len(table) + 1 :]
        table[page.words("label.std_error")] = [
            errors[0] if len(errors) == len(error.by_origin) else None,
            *errors[1:],
            error.total,
        ]
    page.amounts(f"segment-{number}", table, title, total=True)
    if len(review.outcomes) > 1:
        review_tables.show_method_totals(page, f"methods-{number}", review)
    review_tables.show_refusals(page, review)
    if review.plan.judgements:
        review_tables.show_judgements(page, f"judgement-{number}", review)
    if review.plan.selections:
        page.amounts(
            f"selections-{number}", review_tables.selections(page, review), page.words("judgement.selections")
        )
    if review.previous and review.previous.stored:
        before = review.previous.stored["selected"]
        then = sum(row["latest"] or 0 for row in before["by_origin"] if row["origin"] in review.paid.origins)
        since = page.money(review.selected.latest - then)
        page.say("portfolio.previous", reserve=page.money(before["total"]["reserve"]), paid=since)
    page.findings(warnings(review))


def write_workbook(portfolio: Portfolio, path: Path) -> None:
    """Every segment: its totals, its origins, its findings and its paid triangle."""
    lang, by = portfolio.about.language, list(portfolio.by)
    heads = [say(f"label.{head}", lang) for head in ("paid", "ultimate", "reserve", "std_error")]
    origin, totals, origins, findings, cells = say("label.origin", lang), [], [], [], []
    for key, review in portfolio.reviews.items():
        fit, paid = review.selected, review.paid
        totals.append([*key, fit.latest, fit.ultimate, fit.reserve, portfolio.errors.get(key)])
        origins += [[*key, *row] for row in fit.by_origin.iloc[:, :4].itertuples()]
        findings += [
            [*key, say(f"label.{f.severity}", lang), write(f.phrase, lang=lang)] for f in review.findings
        ]
        cells += [
            [*key, paid.origins[i], paid.ages[j], paid.values[i, j]] for i, j in np.argwhere(paid.known)
        ]
    findings[:0] = [
        [*key, say("portfolio.no_result", lang), write(e.phrase, lang=lang)]
        for key, e in portfolio.failed.items()
    ]
    with Book(path, lang) as book:
        sheet = book.sheet(title := say("section.segments", lang))
        first = sheet.table(title, pd.DataFrame(totals, columns=by + heads))
        last = first + len(totals)
        sheet.put(last, 0, say("label.total", lang), bold=True, top=1)
        for j, figure in enumerate(("latest", "ultimate", "reserve"), len(by)):
            formula = f"=SUM({xl_range(first, j, last - 1, j)})"
            sheet.put(last, j, portfolio.total(figure), formula=formula, bold=True, top=1)
        sheet.put(last, len(by) + 3, portfolio.std_error, bold=True, top=1)
        sheet.put(
            last + 1,
            0,
            say(
                "portfolio.error_note",
                lang,
                dependence=say(f"portfolio.dependence.{portfolio.assumed}", lang),
            ),
        )
        book.sheet(origin).table(origin, pd.DataFrame(origins, columns=[*by, origin, *heads]))
        title = say("portfolio.findings", lang)
        book.sheet(title).table(title, pd.DataFrame(findings, columns=[*by, "", title]))
        columns = [*by, origin, say("label.age_months", lang), heads[0]]
        book.sheet(heads[0]).table(say("data.paid", lang), pd.DataFrame(cells, columns=columns))
