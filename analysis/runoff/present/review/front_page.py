"""The answer, as the first page of a review or of a portfolio gives it."""

import math
from collections.abc import Sequence
from datetime import date
from typing import Any

from runoff.findings import Finding
from runoff.language import Phrase, catalogue
from runoff.present.review.page import ReviewPage
from runoff.present.review.tables import booked, mix, runs
from runoff.review.review import Review

_WARNINGS = 3
_SMALL = 0.01  # of the reserve


def _span(page: ReviewPage, low: float, high: float) -> str:
    key = "summary.range_signed" if low < 0 else "summary.range_value"
    return page.words(key, low=page.number(low), high=page.number(high))


def figures(page: ReviewPage, reserve: float, bounds: tuple[float, float] | None, day: date | None) -> None:
    page.facts(
        [
            (page.words("summary.reserve"), page.number(reserve), page.unit),
            (page.words("summary.range"), *((_span(page, *bounds), page.unit) if bounds else ("–", ""))),
            (page.words("summary.valuation"), page.write(day or page.words("summary.undated")), ""),
        ]
    )


def sentence(page: ReviewPage, reserve: float, method: Any, more: str) -> None:
    template = catalogue(page.lang)["summary.answer"] + " {more}"
    page.text(template, reserve=page.in_full(reserve), method=method, more=more)


def answer(page: ReviewPage, review: Review) -> None:
    """The selected reserve: in figures, in a sentence, and by origin."""
    reserve, before = review.selected.reserve, ""
    if review.previous:
        before = page.words("summary.previous", reserve=page.money(review.previous.stored_reserve))
    figures(page, reserve, review.headline.bounds, review.paid.valuation)
    sentence(page, reserve, _methods(page, review), before)
    page.amounts("booked", booked(page, review, most=10), page.words("summary.table"), total=True)


def _methods(page: ReviewPage, review: Review) -> str:
    """What is booked, and for which origins if that varies."""
    names = [mix(page, choice) for choice in review.plan.choices(review.paid.origins)]
    if len(set(names)) == 1:
        return names[0]
    return "; ".join(
        page.words("summary.for_origins", method=name, origins=runs(review, [n == name for n in names]))
        for name in dict.fromkeys(names)
    )


def ranges(page: ReviewPage, review: Review) -> None:
    """Where the reserve falls in the best range; then the others, and how often each kind held."""
    headline = review.headline
    if not headline.ranges:
        page.say("ranges.none")
        return
    (best, *others), level = headline.ranges, headline.level
    said = [page.words("ranges.blend_is" if best.estimate.method == "blend" else "ranges.too_narrow")]
    if best.estimate.method != "mack" and (review.plan.judgements or review.plan.selections):
        said.append(page.words("ranges.unjudged"))
    if headline.is_carried(best):
        said.append(page.words("ranges.beyond", age=review.paid.ages[-1], tail=headline.tail))
    place = "below" if level < 0.05 else "above" if level > 0.95 else "inside"
    template = catalogue(page.lang)[f"ranges.{place}"] + " {said}"
    page.text(template, method=best.label, level=level, said=" ".join(said))
    spans = [page.words("ranges.gives", method=r.label, span=_span(page, *headline.span(r))) for r in others]
    beside = page.words("ranges.beside", spans=spans) if others else ""
    page.text("{beside} {coverage}", beside=beside, coverage=headline.coverage)


def attention(page: ReviewPage, findings: Sequence[Finding], reserve: float, rest: str) -> None:
    """The first few warnings, but none of a small effect. The section `rest` has the others."""
    warnings = [finding for finding in findings if finding.severity == "warning"]
    material = [f for f in warnings if not abs(f.values.get("effect", math.nan)) < _SMALL * abs(reserve)]
    page.say("summary.attention" if warnings else "summary.no_attention")
    page.findings(material[:_WARNINGS])
    if more := len(warnings) - len(material[:_WARNINGS]):
        small = "" if material else page.words("summary.none_material", share=_SMALL)
        others = page.words("summary.more_warnings", count=more, section=Phrase(f"section.{rest}"))
        page.text("{small} {others}", small=small, others=others)


def purpose(page: ReviewPage) -> None:
    if page.about.purpose:
        page.say("summary.purpose", purpose=page.about.purpose)
