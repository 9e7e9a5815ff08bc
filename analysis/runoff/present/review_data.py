"""The tables of a review's chapter on its data."""

from typing import Any

import numpy as np
import pandas as pd

from runoff.methods.ratios import link_ratios, whole_pairs
from runoff.present.review_page import ReviewPage
from runoff.present.review_tables import by_origin
from runoff.present.summary import amount_format
from runoff.review.review import Review
from runoff.triangle import Triangle


def show_triangle(page: ReviewPage, name: str, triangle: Triangle, caption: str) -> None:
    frame = triangle.to_frame().rename_axis(page.words("review.origin_by_age"))
    if name == "counts":
        page.table(name, frame, caption, amount_format(triangle.latest), missing="")
    else:
        page.amounts(name, frame, caption, missing="")


def show_premium(page: ReviewPage, review: Review) -> None:
    premium, ultimate, ratio = map(page.words, ("label.premium", "label.ultimate", "data.premium_ratio"))
    columns = {premium: review.data["premium"], ultimate: review.selected.ultimates}
    frame = by_origin(page, review.paid.origins, columns)
    frame[ratio] = frame[ultimate] / frame[premium].where(frame[premium] > 0)
    page.amounts("premium", frame, page.words("data.premium"), {ratio: ",.1%"}, total=True)


def show_link_ratios(page: ReviewPage, name: str, pattern: Any, caption: str) -> None:
    """The link ratios, shaded by their distance from the age's median, over the factors chosen."""
    t = pattern.triangle
    ratios = np.where(whole_pairs(t), link_ratios(t), np.nan)
    rows = ~np.isnan(ratios).all(axis=1)
    table = pd.DataFrame(ratios[rows])
    distance = table - table.median()
    # Twice the usual distance gives the full colour; the floor keeps the flat old ages pale.
    heat = distance / np.maximum(2.5 * distance.abs().mean(), 0.002 * t.step / 12)
    to_ultimate = pattern.factors[::-1].cumprod()[::-1] * pattern.tail.factor
    index = [*t.origins_at(rows), page.words("review.factor"), page.words("review.to_ultimate")]
    heads = [f"{age}–{age + t.step}" for age in t.ages[:-1]]
    frame = pd.DataFrame(
        [*ratios[rows], pattern.factors, to_ultimate],
        pd.Index(index, name=page.words("review.origin_by_age")),
        heads,
    )
    out = np.where((~pattern.used & ~np.isnan(ratios))[rows], "out", "")
    styles = np.vstack([out, np.full((2, len(heads)), "bold")])
    notes = [page.words("review.heat_note")]
    notes += [page.words("review.struck_note")] * bool((out == "out").any())
    notes += [page.words("review.tail_note", tail=pattern.tail.factor)] * (pattern.tail.factor != 1)
    notes += [page.words("review.real_note")] * ("inflation" in pattern.options)
    shade = np.vstack([heat, np.full((2, len(heads)), np.nan)])
    page.table(name, frame, caption, ",.3f", heat=shade, styles=styles, missing="", note=" ".join(notes))


def data_checks(page: ReviewPage, review: Review) -> pd.DataFrame:
    """Each check on the triangles, and the cells that fail it."""
    triangles = {page.words(f"label.{n}"): t for n, t in review.data.items() if isinstance(t, Triangle)}
    checks = {
        "missing": lambda t: ~t.known & (t.calendar <= 0),
        "zero": lambda t: t.values == 0,
        "negative": lambda t: t.values < 0,
        "falling": lambda t: t.incremental < 0,
        "below_paid": lambda t: (t.values < review.paid.values) & (t is review.incurred),
    }
    rows = {
        page.words(f"check.{check}"): [
            page.write(t.cells(fails(t))) or page.words("check.none") for t in triangles.values()
        ]
        for check, fails in checks.items()
        if check != "below_paid" or review.incurred is not None
    }
    return pd.DataFrame(rows, list(triangles)).T.rename_axis(page.words("check.head"))


def reconciliation(page: ReviewPage, claims: Any) -> pd.DataFrame:
    """Where every transaction went. The last row is the file's own total."""
    whole, *parts = claims.reconciliation
    rows = {line.reason: [line.rows, line.paid, line.reserve] for line in (*parts, whole)}
    frame = page.frame(rows, "data.transactions_head", "review.rows", "label.paid", "review.case")
    return frame if claims.incurred is not None else frame.iloc[:, :-1]


def show_large_claims(page: ReviewPage, claims: Any, most: int = 10) -> None:
    if claims.large is None or claims.large.empty:
        return
    names = ["origin", "paid", *["incurred"] * (claims.incurred is not None)]
    rows = {claim: row.tolist() for claim, row in claims.large[names][:most].iterrows()}
    frame = page.frame(rows, "data.claim", *(f"label.{name}" for name in names))
    page.amounts("large", frame, page.words("data.large", shown=len(frame), count=len(claims.large)))
