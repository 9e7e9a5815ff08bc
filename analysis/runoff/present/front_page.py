"""The answer, as the first page of a review or of a portfolio gives it."""

from collections.abc import Sequence
from datetime import date

from runoff.findings import Finding
from runoff.present.review_page import ReviewPage
from runoff.present.review_tables import mix
from runoff.review.review import Review

_WARNINGS = 3


def show_figures(
    page: ReviewPage, reserve: float, bounds: tuple[float, float] | None, valuation: date | None
) -> None:
    span = (
        page.words("summary.range_value", low=page.number(bounds[0]), high=page.number(bounds[1]))
        if bounds
        else "–"
    )
    page.facts(
        [
            (page.words("summary.reserve"), page.number(reserve), page.unit),
            (page.words("summary.range"), span, page.unit if bounds else ""),
            (page.words("summary.valuation"), page.write(valuation or page.words("summary.undated")), ""),
        ]
    )


def show_answer(page: ReviewPage, review: Review) -> None:
    methods = {mix(page, review, choice) for choice in review.plan.choices(review.paid.origins)}
    method = methods.pop() if len(methods) == 1 else page.words("summary.by_origin")
    page.say("summary.answer", reserve=page.in_full(review.selected.reserve), method=method)


def show_range(page: ReviewPage, review: Review) -> None:
    headline = review.headline
    said = [page.write(sentence) for sentence in headline.sentences]
    if headline.beyond:
        said.insert(2, page.words("summary.beyond", amount=page.money(headline.beyond)))
    if headline.ranges:
        page.say("summary.range_text", method=headline.ranges[0].label, said=" ".join(said))
    else:
        page.text("{said}", said=" ".join(said))


def show_attention(page: ReviewPage, findings: Sequence[Finding]) -> None:
    warnings = [finding for finding in findings if finding.severity == "warning"]
    page.say("summary.attention" if warnings else "summary.no_attention")
    page.findings(warnings[:_WARNINGS])
    if warnings[_WARNINGS:]:
        page.say("summary.more_warnings", count=len(warnings) - _WARNINGS)
