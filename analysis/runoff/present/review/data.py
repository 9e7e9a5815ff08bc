"""The chapter on a review's data."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from runoff.language import capital
from runoff.present import charts
from runoff.present.exhibit import exhibit_of
from runoff.present.review.page import ReviewPage
from runoff.present.summary import amount_format

if TYPE_CHECKING:
    from runoff.io.transactions import Claims
    from runoff.review.result import SegmentResult

_LARGE_CLAIMS = 10


def checks(page: ReviewPage, line: SegmentResult) -> None:
    """Each check on the triangles, and the cells that fail it."""
    tests = {
        "missing": lambda t: ~t.known & (t.calendar <= 0),
        "zero": lambda t: t.values == 0,
        "negative": lambda t: t.values < 0,
        "falling": lambda t: t.incremental < 0,
        "below_paid": lambda t: (t.values < line.data.paid.values) & (t is line.data.incurred),
    }
    rows = {
        page.words(f"check.{test}"): [
            page.write(t.cells(fails(t))) or page.words("check.none") for t in line.data.triangles.values()
        ]
        for test, fails in tests.items()
        if test != "below_paid" or line.data.incurred is not None
    }
    frame = page.frame(rows, "check.head", *(f"label.{name}" for name in line.data.triangles))
    page.table("checks", frame, page.words("data.checks_table"))


def transactions(page: ReviewPage, claims: Claims) -> None:
    """Where every transaction went, down to the file's own total; then the large claims."""
    whole, *parts = claims.reconciliation
    rows = {line.reason: [line.rows, line.paid, line.reserve] for line in (*parts, whole)}
    frame = page.frame(rows, "data.transactions_head", "review.rows", "label.paid", "review.case")
    frame = frame.rename(lambda head: capital(head, page.lang)).iloc[:, : 2 if claims.incurred is None else 3]
    page.amounts(
        "transactions",
        frame,
        page.words("data.transactions"),
        {frame.columns[0]: ",.0f"},
        total=True,
    )
    if claims.large is not None and len(claims.large):
        names = ["origin", "paid", *["incurred"] * (claims.incurred is not None)]
        rows = {claim: row.tolist() for claim, row in claims.large[names][:_LARGE_CLAIMS].iterrows()}
        frame = page.frame(rows, "data.claim", *(f"label.{name}" for name in names))
        page.amounts("large", frame, page.words("data.large", shown=len(frame), count=len(claims.large)))


def triangles(page: ReviewPage, line: SegmentResult) -> None:
    for name, triangle in line.data.triangles.items():
        frame = triangle.to_frame().rename_axis(page.words("review.origin_by_age"))
        if name.endswith("counts"):
            page.table(name, frame, page.words(f"data.{name}"), amount_format(triangle.latest), missing="")
        else:
            page.amounts(name, frame, page.words(f"data.{name}"), missing="")


def development(page: ReviewPage, line: SegmentResult) -> None:
    """The cumulative amounts of each origin, paid beside incurred."""
    amounts = {
        name: triangle for name, triangle in line.data.triangles.items() if name in ("paid", "incurred")
    }
    figure, (panels,) = charts.canvas(1, len(amounts), 2.7, sharey=True, squeeze=False)
    for axes, (name, triangle) in zip(panels, amounts.items(), strict=True):
        charts.development(axes, triangle, page.lang, scale=page.scale)
        axes.set_title(page.words(f"label.{name}"))
    top = max(np.nanmax(triangle.values) for triangle in amounts.values()) / page.scale
    panels[0].set(ylabel=page.unit, ylim=(None, 1.05 * top if top > 0 else None))
    origins = panels[0].get_legend_handles_labels()
    figure.legend(*origins, title=page.words("label.origin"), loc="outside right upper")
    page.figure("development", figure, page.words("data.development"))


def link_ratios(page: ReviewPage, line: SegmentResult) -> None:
    if len(line.data.paid.ages) > 1 and line.data.paid.values[line.data.paid.known].any():
        page.heading("data.link_ratios", level=2)
        page.say("data.link_ratios_text")
        for basis, factors in line.factors.items():
            frame, look, note = exhibit_of(factors, page.lang).as_table(page.lang)
            page.table(f"ratios-{basis}", frame, page.words(f"data.ratios_{basis}"), note=note, **look)
