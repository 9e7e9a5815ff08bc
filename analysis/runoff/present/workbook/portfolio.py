"""A portfolio as a workbook. Amounts are in the data's unit."""

from pathlib import Path

import numpy as np
import pandas as pd
from xlsxwriter.utility import xl_range

from runoff.language import Phrase, say
from runoff.present.workbook.sheets import Book
from runoff.review.portfolio import Portfolio


def write(portfolio: Portfolio, path: Path) -> None:
    """Every segment: its totals, its origins, its findings and its paid triangle."""
    lang, by = portfolio.about.language, list(portfolio.by)
    heads = [say(f"label.{head}", lang) for head in ("paid", "ultimate", "reserve", "std_error")]
    origin, totals, origins, cells = say("label.origin", lang), [], [], []
    findings = [[*key, Phrase("portfolio.no_result"), why.phrase] for key, why in portfolio.failed.items()]
    for key, review in portfolio.reviews.items():
        fit, paid = review.selected, review.paid
        totals.append([*key, fit.latest, fit.ultimate, fit.reserve, portfolio.errors.get(key)])
        origins += [[*key, *row] for row in fit.by_origin.iloc[:, :4].itertuples()]
        findings += [[*key, Phrase(f"label.{f.severity}"), f.phrase] for f in review.findings]
        cells += [
            [*key, paid.origins[i], paid.ages[j], paid.values[i, j]] for i, j in np.argwhere(paid.known)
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
        dependence = Phrase(f"portfolio.dependence.{portfolio.assumed}")
        sheet.put(last + 1, 0, say("portfolio.error_note", lang, dependence=dependence))
        book.sheet(origin).table(origin, pd.DataFrame(origins, columns=[*by, origin, *heads]))
        title = say("portfolio.findings", lang)
        book.sheet(title).table(title, pd.DataFrame(findings, columns=[*by, "", title]))
        columns = [*by, origin, say("label.age_months", lang), heads[0]]
        book.sheet(heads[0]).table(say("data.paid", lang), pd.DataFrame(cells, columns=columns))
