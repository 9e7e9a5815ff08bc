"""The answer, in a board's words: for the whole review, and at the head of each segment's chapter."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from runoff.findings import InputError
from runoff.language import Phrase, catalogue
from runoff.present.review import bridge, company, movement
from runoff.present.review.page import ReviewPage
from runoff.present.review.tables import mix, runs, show_amounts

if TYPE_CHECKING:
    from runoff.review.distribution.outcomes import ReserveDistribution
    from runoff.review.result import Position, ReviewResult, SegmentResult

_ORIGINS_ON_PAGE_1, _ORIGINS = 10, 16


def summary(page: ReviewPage, result: ReviewResult) -> None:
    total, only = result.total, result.only
    page.section("summary")
    _figures(page, total)
    _reserve(page, total, total.previous_reserve)
    company.failures(page, result)
    _earlier_and_newest(page, total)
    _matters(page, result)
    if only:
        if only.bridge.items:
            bridge.overview(page, only.bridge)
        else:
            show_amounts(page, "booked", only.amounts, _ORIGINS_ON_PAGE_1)
        page.say("summary.method", method=_methods(page, only))
    elif total.bridge.items:
        bridge.by_segment(page, result)
    else:
        company.by_segment(page, result)
    if page.about.purpose:
        page.say("summary.purpose", purpose=page.about.purpose)
    if not isinstance(total.movement, InputError) and total.movement.waterfall:
        movement.waterfall_chart(page, total.movement)


def segment_opening(page: ReviewPage, line: SegmentResult) -> None:
    """Nothing if it is the only segment, for then the summary has said it."""
    if page.result.only:
        return
    page.chapter(line.name)
    page.commentary("summary")
    _figures(page, line)
    opening = None if isinstance(line.movement, InputError) else line.movement.totals.get("opening")
    _reserve(page, line, opening)
    _earlier_and_newest(page, line)
    if line.bridge.items:
        bridge.overview(page, line.bridge)
    show_amounts(page, "booked", line.amounts, _ORIGINS)
    page.say("summary.method", method=_methods(page, line))


def _figures(page: ReviewPage, position: Position) -> None:
    own, distribution = position.bridge, _booked_distribution(position)
    amounts = {"summary.reserve" if own.basis == "gross" else "summary.net_reserve": position.reserve}
    if own.items:
        amounts = {"bridge.figure.gross": own.gross} if own.basis == "gross" else {}
        amounts["bridge.figure.net"] = own.net
    tiles = [(page.words(key), page.number(amount), page.unit) for key, amount in amounts.items()]
    if not isinstance(distribution, InputError):
        low, high = distribution.range_90
        key = "summary.range_signed" if low < 0 else "summary.range_value"
        span = page.words(key, low=page.number(low), high=page.number(high))
        tiles.append((page.words("summary.net_range" if own.reinsured else "summary.range"), span, page.unit))
    if position.development is not None:
        direction = "summary.strengthened" if position.development > 0 else "summary.released"
        tiles.append((page.words(direction), page.number(abs(position.development)), page.unit))
    newest = position.by_year.loss_ratios[-1]
    if not np.isnan(newest) and len(tiles) < 4:
        year = page.words("summary.accident_year", year=position.by_year.origins[-1])
        tiles.append((page.words("review.loss_ratio"), page.write(newest, ".1%"), year))
    if position.amounts.whole_periods is not None and len(tiles) < 4:
        whole = page.number(position.amounts.whole_period_reserve)
        tiles.append((page.words("summary.whole_periods"), whole, page.words("summary.not_booked")))
    if len(tiles) < 3:
        day = position.valuation_date or page.words("summary.undated")
        tiles.append((page.words("summary.valuation"), page.write(day), ""))
    page.facts(tiles)


def _booked_distribution(position: Position) -> ReserveDistribution | InputError:
    return position.bridge.distributions.get("net", position.distribution)


def _reserve(page: ReviewPage, position: Position, previous: float | None) -> None:
    """The reserve, or with a bridge the provisions; how it moved, and its range."""
    own, day, distribution = position.bridge, position.valuation_date, _booked_distribution(position)
    reserve, answer = own.net, "provision" if own.items else "answer"
    if own.reinsured and own.basis == "gross":
        answer = "provisions"
    sentences = [f"summary.{answer}_dated" if day else f"summary.{answer}"]
    values: dict[str, object] = {
        "reserve": page.in_full(reserve),
        "gross": page.in_full(own.gross),
        "day": day,
    }
    if own.basis != "gross" or answer == "provision":
        sentences.append(f"summary.basis.{own.basis}")
    if previous is not None:
        change = reserve - previous
        unchanged = page.number(change) == page.number(0)
        sentences.append("summary.same" if unchanged else "summary.up" if change > 0 else "summary.down")
        values |= {"change": page.money(abs(change)), "previous": page.money(previous)}
    if isinstance(distribution, InputError):
        sentences.append("summary.no_range")
        values["reason"] = distribution.phrase
    else:
        sentences.append("summary.confident_net" if own.reinsured else "summary.confident")
        values["low"], values["high"] = map(page.money, distribution.range_90)
    _paragraph(page, sentences, values)
    amounts = position.amounts
    if amounts.whole_periods is not None:
        unfinished = [
            o
            for o, gap in zip(amounts.origins, amounts.whole_periods - amounts.ultimates, strict=True)
            if abs(gap) > 0
        ]
        page.say(
            "summary.earned_basis_selected" if own.items else "summary.earned_basis",
            origins=unfinished or amounts.origins[-1:],
            whole=page.money(amounts.whole_period_reserve),
        )


def _earlier_and_newest(page: ReviewPage, position: Position) -> None:
    """What earlier years released or cost, and the newest year's loss ratio."""
    sentences, values = [], dict[str, object]()
    development, years = position.development, position.by_year
    if development is not None:
        as_expected = page.number(development) == page.number(0)
        outcome = "as_reserved" if as_expected else "cost" if development > 0 else "release"
        sentences.append(f"summary.earlier.{outcome}")
        values["amount"] = page.money(abs(development))
    ratios = years.loss_ratios
    if not np.isnan(ratios[-1]):
        compared = len(ratios) > 1 and not np.isnan(ratios[-2])
        sentences.append("summary.newest_against" if compared else "summary.newest")
        values |= {"year": years.origins[-1], "ratio": ratios[-1]}
        values |= {"year_before": years.origins[-2], "ratio_before": ratios[-2]} if compared else {}
        sentences += ["summary.ratio_before_items"] if position.bridge.items else []
    _paragraph(page, sentences, values)


def _paragraph(page: ReviewPage, sentences: list[str], values: dict[str, object]) -> None:
    if sentences:
        page.text(" ".join(catalogue(page.lang)[key] for key in sentences), **values)


def _matters(page: ReviewPage, result: ReviewResult) -> None:
    matters = result.total.matters
    warnings = sum(len(line.warnings) for line in result.segments.values())
    page.say(
        "summary.attention" if matters else "summary.none_material" if warnings else "summary.no_attention"
    )
    page.findings(matters)
    shown = sum(finding.severity == "warning" for finding in matters)
    if result.only and warnings > shown:
        page.say("summary.more_warnings", count=warnings - shown, section=Phrase("section.judgement"))
    elif not result.only and (warnings or result.total.warnings):
        page.say("summary.all_warnings", section=Phrase("section.total"))


def _methods(page: ReviewPage, line: SegmentResult) -> str:
    """What is booked, and for which origins if that varies."""
    names = [mix(page, choice) for choice in line.choices]
    if len(set(names)) == 1:
        return names[0]
    return "; ".join(
        page.words("summary.for_origins", method=name, origins=runs(line, [n == name for n in names]))
        for name in dict.fromkeys(names)
    )
