"""The chapter that sets the methods side by side, every reserve measured from the same paid amounts."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from runoff.estimate import Estimate
from runoff.present import charts
from runoff.present.review import tables
from runoff.present.review.page import ReviewPage
from runoff.triangle import Array

if TYPE_CHECKING:
    from runoff.review.result import SegmentResult

_ACROSS = 13
_IN_THE_NEXT_CHAPTER = ("ultimates_apart", "paid_incurred_unmet")


def _reserves(page: ReviewPage, line: SegmentResult) -> dict[str, Array]:
    return {page.title(name): fit.ultimates - line.data.paid.latest for name, fit in line.estimates.items()}


def section(page: ReviewPage, line: SegmentResult) -> None:
    page.section("methods")
    _overview(page, line)
    _refusals(page, line)
    _totals(page, line)
    if len(line.estimates) > 1:
        _totals_chart(page, line)
    _by_origin(page, line)


def _overview(page: ReviewPage, line: SegmentResult) -> None:
    """The lowest and the highest reserve."""
    reserves = pd.DataFrame(_reserves(page, line)).sum()
    low, high = reserves.min(), reserves.max()
    if page.number(low) != page.number(high):
        names = {"lowest": reserves.idxmin(), "highest": reserves.idxmax()}
        page.say("methods.span", low=page.money(low), high=page.money(high), **names)


def left_out(page: ReviewPage, line: SegmentResult) -> None:
    if line.left_out:
        lacking = dict.fromkeys(key for keys in line.left_out.values() for key in keys)
        inputs = [page.words(f"methods.input.{key}") for key in lacking]
        page.say("methods.left_out", inputs=inputs, methods="; ".join(map(page.title, line.left_out)))


def _refusals(page: ReviewPage, line: SegmentResult) -> None:
    """Why methods give no result. Those with one reason share a sentence."""
    refused = line.refusals
    for reason, why in {str(why): why for why in refused.values()}.items():
        page.refusal("; ".join(page.title(name) for name in refused if str(refused[name]) == reason), why)


def _totals(page: ReviewPage, line: SegmentResult) -> None:
    plan = line.segment.plan
    notes = [page.words("methods.judged_note")] * bool(plan.judgements)
    for method in line.estimates:
        if options := [f"{key}={value}" for key, value in plan.methods.get(method, {}).items()]:
            notes.append(page.words("methods.options_note", method=page.title(method), options=options))
    table, against = totals_table(page, line), {page.words("review.against"): "+.1%"}
    page.amounts("methods", table, page.words("methods.totals"), against, total=True, note=" ".join(notes))


def totals_table(page: ReviewPage, line: SegmentResult) -> pd.DataFrame:
    def row(estimate: Estimate, judged: str) -> list[Any]:
        reserve = estimate.ultimate - line.selected.latest
        against = reserve / line.selected.reserve - 1 if line.selected.reserve > 0 else None
        return [estimate.ultimate, reserve, against, estimate.std_error, estimate.one_year_std_error, judged]

    rows = {
        page.title(name): row(fit, page.write(name in line.judged)) for name, fit in line.estimates.items()
    }
    rows[page.words("review.selected")] = row(line.selected, "")
    heads = ("label.ultimate", "label.reserve", "review.against", "label.std_error")
    frame = page.frame(rows, "review.method", *heads, "label.one_year_std_error", "review.judged")
    if line.data.incurred is not None:
        frame.insert(1, page.words("review.ibnr"), frame.iloc[:, 0] - np.nansum(line.data.incurred.latest))
    return frame if line.judgement_effects else frame.iloc[:, :-1]


def _totals_chart(page: ReviewPage, line: SegmentResult) -> None:
    reserves = {title: np.nansum(values) / page.scale for title, values in _reserves(page, line).items()}
    errors = [fit.std_error and fit.std_error / page.scale for fit in line.estimates.values()]
    figure, axes = charts.canvas(height=0.8 + 0.21 * len(reserves))
    charts.totals(axes, reserves, errors)
    selected, label = line.selected.reserve / page.scale, page.words("review.selected")
    axes.axvline(selected, color=charts.COLOURS[3], ls="--", lw=1, label=label)
    axes.set_xlabel(page.in_unit("label.reserve"))
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
    page.figure("methods", figure, page.words("methods.totals_chart"))


def _by_origin(page: ReviewPage, line: SegmentResult) -> None:
    """Each method's reserve for each origin; and its ultimate loss ratio, where there is premium."""
    ultimates = {page.title(name): fit.ultimates for name, fit in line.estimates.items()}
    ultimates[page.words("review.selected")] = line.selected.ultimates
    amounts = line.amounts
    reserves = tables.by_origin(
        page, amounts.origins, {name: x - amounts.paid for name, x in ultimates.items()}
    )
    page.amounts("by-origin", _turned(page, reserves), page.words("methods.by_origin"), total=True)
    if amounts.premium is not None:
        sums = tables.by_origin(page, amounts.origins, ultimates)
        with_data = np.where(np.isnan(amounts.paid), np.nan, amounts.premium)
        premium = pd.Series(np.append(with_data, np.nansum(with_data)), sums.index)
        ratios = sums.div(premium.where(premium > 0), axis=0)
        page.table("loss-ratios", _turned(page, ratios), page.words("methods.loss_ratios"), ".1%", total=True)


def _turned(page: ReviewPage, by_origin: pd.DataFrame) -> pd.DataFrame:
    """With the methods down the side, where the origins are few enough to fit across the page."""
    return by_origin.T.rename_axis(page.words("review.method")) if len(by_origin) <= _ACROSS else by_origin


def findings(page: ReviewPage, line: SegmentResult) -> None:
    found = [finding for finding in line.method_findings if finding.code not in _IN_THE_NEXT_CHAPTER]
    if found:
        page.heading("methods.findings", level=2)
        page.findings(found)
