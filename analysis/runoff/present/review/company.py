"""What only a review of several segments has: the table by segment, failures, and diversification."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from runoff.findings import InputError, warning
from runoff.language import Phrase, capital
from runoff.present.review.page import ReviewPage
from runoff.present.review.tables import show_amounts
from runoff.review.distribution.outcomes import JoinedDistribution

if TYPE_CHECKING:
    from runoff.review.amounts import Amounts
    from runoff.review.result import ReviewResult, SegmentResult

_IN_SUMMARY, _LISTED, _FAILED_ON_PAGE_1, _FAILED = 24, 60, 3, 25  # the most segments in each place
_FIGURES = {
    "latest": "label.paid",
    "case_reserves": "review.case",
    "ibnr": "review.ibnr",
    "reserve": "label.reserve",
    "ultimate": "label.ultimate",
    "loss_ratio": "review.loss_ratio",
}
Row = list[float | None]


def by_segment(
    page: ReviewPage, result: ReviewResult, name: str = "segments", most: int = _IN_SUMMARY
) -> None:
    frame, is_subtotal = segment_table(page, result, most)
    styles = [["bold" * subtotal] * frame.shape[1] for subtotal in is_subtotal]
    formats, notes = {page.words("review.loss_ratio"): ".1%"}, [page.words("portfolio.table_note")]
    if result.total.previous_reserve is not None:
        notes.append(page.words("portfolio.development_note"))
    caption = page.words("portfolio.table")
    page.amounts(name, frame, caption, formats, total=True, styles=styles, note=" ".join(notes))


def segment_table(
    page: ReviewPage, result: ReviewResult, most: int | None = None
) -> tuple[pd.DataFrame, list[bool]]:
    """The segments with their groups' subtotals and the Total, and which rows are subtotals.

    Beyond `most` segments, the groups stand alone and the smaller segments share a row.
    """

    def row(amounts: Amounts, developments: Sequence[float | None]) -> Row:
        known = [amount for amount in developments if amount is not None]
        return [*(getattr(amounts, figure) for figure in _FIGURES), sum(known) if known else None]

    lines, total = list(result.segments.values()), result.total
    too_many = most is not None and len(lines) > most
    rows: list[tuple[str, Row, bool]] = []
    for group, subtotal in total.groups.items():
        members = [line for line in lines if line.segment.group == group]
        rows += [(x.name, row(x.amounts, [x.development]), False) for x in members if not too_many]
        label = page.words("portfolio.subtotal", group=group)
        rows.append((label, row(subtotal, [line.development for line in members]), True))
    loose = [line for line in (result.by_size if too_many else lines) if line.segment.group is None]
    shown, rest = (loose[: most - 1], loose[most - 1 :]) if too_many and most else (loose, [])
    rows += [(line.name, row(line.amounts, [line.development]), False) for line in shown]
    if rest:
        others = _added([row(line.amounts, [line.development]) for line in rest])
        others[list(_FIGURES).index("loss_ratio")] = None
        rows.append((page.words("portfolio.others", count=len(rest)), others, False))
    rows.append((page.words("label.total"), row(total.amounts, [total.development]), False))

    labels, figures, is_subtotal = zip(*rows, strict=True)
    heads = [page.words(key) for key in (*_FIGURES.values(), "portfolio.development")]
    frame = pd.DataFrame(figures, _index(page, labels), heads, dtype=float)
    return frame.dropna(axis=1, how="all"), list(is_subtotal)


def failures(page: ReviewPage, result: ReviewResult) -> None:
    """Beside the total: what it leaves out."""
    failed = sorted(result.failed.values(), key=lambda failure: -abs(failure.paid or 0))
    found = []
    for failure in failed[:_FAILED_ON_PAGE_1]:
        known = {"paid": failure.paid, "incurred": failure.incurred}
        amounts = [
            Phrase(f"portfolio.latest_{k}", {"amount": page.money(x)})
            for k, x in known.items()
            if x is not None
        ]
        latest = Phrase("portfolio.latest", {"amounts": amounts}) if amounts else Phrase("portfolio.unread")
        found.append(
            warning("segment_left_out", segment=failure.name, latest=latest, reason=failure.error.phrase)
        )
    if failed[_FAILED_ON_PAGE_1:]:
        rest = failed[_FAILED_ON_PAGE_1:]
        found.append(warning("segments_failed", count=len(rest), segments=[failure.name for failure in rest]))
    page.findings(found)


def opening(page: ReviewPage, result: ReviewResult) -> None:
    """The head of the Total's chapter."""
    page.chapter(page.words("section.total"))
    for section in ("total", "segments", "judgement", "methods", "paid_incurred"):
        page.commentary(section)
    count, detailed = len(result.segments), len(result.detailed)
    page.say(
        "portfolio.all_detailed" if detailed == count else "portfolio.some_detailed",
        shown=detailed,
        count=count,
    )
    page.findings(result.total.findings)
    _failed_table(page, result)
    if result.total.bridge.items:  # the summary has the bridge where it would have had this
        by_segment(page, result)
    show_amounts(page, "total", result.total.amounts, 16)
    if count > _IN_SUMMARY:
        by_segment(page, result, "more-segments", _LISTED)


def _failed_table(page: ReviewPage, result: ReviewResult) -> None:
    failed = list(result.failed.values())
    if failed:
        rows = {f.name: [f.paid, f.incurred, f.error.phrase] for f in failed[:_FAILED]}
        frame = page.frame(rows, "portfolio.segment", "label.paid", "label.incurred", "judgement.reason")
        more = page.words("portfolio.more_failed", count=len(failed) - _FAILED) if failed[_FAILED:] else ""
        page.amounts("failed", frame, page.words("portfolio.failed"), note=more)


def diversification(page: ReviewPage, result: ReviewResult) -> None:
    """Each segment's range beside the Total's, and what the assumed dependence is worth."""
    total = result.total
    if isinstance(total.distribution, InputError):
        return
    dependence = Phrase(f"portfolio.dependence.{total.dependence}")
    common = getattr(total.distribution, "common_correlation", None)
    if total.dependence == "correlation" and common is not None:
        dependence = Phrase("portfolio.common_correlation", {"correlation": common})
    page.say("portfolio.dependence_text", dependence=dependence)
    if isinstance(total.distribution, JoinedDistribution) and total.dependence != "full":
        page.say("spread.diversification", amount=page.money(total.distribution.diversification(0.95)))
    lines = _largest(result)
    labels = [*(line.name for line in lines), page.words("label.total")]
    rows = [[x.reserve, x.std_error, *(x.range_90 or (None, None))] for x in (*lines, total)]
    heads = [
        page.words(k) for k in ("label.reserve", "label.std_error", "uncertainty.low", "uncertainty.high")
    ]
    errors = [
        page.words(
            "word.at",
            place=capital(page.words(f"portfolio.dependence.{kind}"), page.lang),
            what=page.number(error),
        )
        for kind, error in total.std_errors.items()
        if kind != total.dependence
    ]
    note = page.words("portfolio.dependence_note", errors="; ".join(errors))
    frame = pd.DataFrame(rows, _index(page, labels), heads, dtype=float)
    page.amounts("dependence", frame, page.words("portfolio.dependence_table"), total=True, note=note)


def margins_by_segment(page: ReviewPage, result: ReviewResult) -> None:
    if result.total.allocated:
        page.heading("portfolio.allocation", level=2)
        page.say("portfolio.allocation_text")
        page.amounts(
            "allocation",
            allocation_table(page, result, _IN_SUMMARY),
            page.words("valuation.segments"),
            total=True,
        )


def allocation_table(page: ReviewPage, result: ReviewResult, most: int | None = None) -> pd.DataFrame:
    """Each segment's present value, and its margins by itself and as its part of the Total's."""
    rows: list[tuple[str, Row]] = []
    keys = {line: key for key, line in result.segments.items()}
    for line in result.by_size if most and len(keys) > most else keys:
        alone, part = line.valuation.margins.amounts, result.total.allocated[keys[line]]
        margins = [alone.risk_margin, part.risk_margin, alone.risk_adjustment, part.risk_adjustment]
        rows.append((line.name, [line.valuation.value.present_value, *margins]))
    whole = _added([figures for _, figures in rows])
    if most and len(rows) > most:
        rest = [figures for _, figures in rows[most - 1 :]]
        rows[most - 1 :] = [(page.words("portfolio.others", count=len(rest)), _added(rest))]
    labels, figures = zip(*rows, (page.words("label.total"), whole), strict=True)
    heads = ["valuation.present_value"]
    heads += [
        f"portfolio.{margin}_{view}" for margin in ("margin", "adjustment") for view in ("alone", "part")
    ]
    return pd.DataFrame(figures, _index(page, labels), [page.words(key) for key in heads], dtype=float)


def _largest(result: ReviewResult) -> list[SegmentResult]:
    return (
        list(result.segments.values())
        if len(result.segments) <= _IN_SUMMARY
        else result.by_size[:_IN_SUMMARY]
    )


def _added(rows: Sequence[Row]) -> Row:
    """A column that one row lacks has no sum."""
    return list(np.array(rows, dtype=float).sum(axis=0).tolist())


def _index(page: ReviewPage, labels: Sequence[str]) -> pd.Index:
    return pd.Index(labels, name=page.words("portfolio.segment"))
