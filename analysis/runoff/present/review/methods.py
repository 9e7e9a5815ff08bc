"""The chapter that sets the methods side by side, every reserve measured from the same paid amounts."""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd

from runoff.estimate import Estimate
from runoff.present import charts
from runoff.present.review import tables
from runoff.present.review.page import ReviewPage
from runoff.review.review import Review
from runoff.triangle import Array

_IN_THE_NEXT_CHAPTER = ("ultimates_apart", "paid_incurred_unmet")


def _reserves(page: ReviewPage, review: Review) -> dict[str, Array]:
    return {page.title(name): fit.ultimates - review.paid.latest for name, fit in review.estimates.items()}


def overview(page: ReviewPage, review: Review) -> None:
    """The lowest and the highest reserve, and the methods that lack an input."""
    reserves = pd.DataFrame(_reserves(page, review)).sum()
    low, high = reserves.min(), reserves.max()
    if page.number(low) != page.number(high):
        names = {"lowest": reserves.idxmin(), "highest": reserves.idxmax()}
        page.say("methods.span", low=page.money(low), high=page.money(high), **names)
    if review.left_out:
        lacking = dict.fromkeys(key for keys in review.left_out.values() for key in keys)
        inputs = [page.words(f"methods.input.{key}") for key in lacking]
        page.say("methods.left_out", inputs=inputs, methods="; ".join(map(page.title, review.left_out)))


def refusals(page: ReviewPage, review: Review) -> None:
    """Why methods give no result. Those with one reason share a sentence."""
    refused = review.refusals
    for reason, why in {str(why): why for why in refused.values()}.items():
        page.refusal("; ".join(page.title(name) for name in refused if str(refused[name]) == reason), why)


def totals(page: ReviewPage, review: Review, name: str = "methods") -> None:
    plan = review.plan
    notes = [page.words("methods.judged_note")] * bool(plan.judgements)
    for method in review.estimates:
        if options := [f"{key}={value}" for key, value in plan.methods.get(method, {}).items()]:
            notes.append(page.words("methods.options_note", method=plan.title(method), options=options))
    table, against = totals_table(page, review), {page.words("review.against"): "+.1%"}
    page.amounts(name, table, page.words("methods.totals"), against, total=True, note=" ".join(notes))


def totals_table(page: ReviewPage, review: Review) -> pd.DataFrame:
    def row(estimate: Estimate, judged: str) -> list[Any]:
        reserve = estimate.ultimate - review.selected.latest
        against = reserve / review.selected.reserve - 1 if review.selected.reserve > 0 else None
        return [estimate.ultimate, reserve, against, estimate.std_error, estimate.one_year_std_error, judged]

    judged = {key for judgement in review.plan.judgements for key in judgement.options}
    rows = {
        page.title(name): row(fit, page.write(bool(judged & review.plan.resolve(name)[1].keys())))
        for name, fit in review.estimates.items()
    }
    rows[page.words("review.selected")] = row(review.selected, "")
    heads = ("label.ultimate", "label.reserve", "review.against", "label.std_error")
    frame = page.frame(rows, "review.method", *heads, "label.one_year_std_error", "review.judged")
    if review.incurred is not None:
        frame.insert(1, page.words("review.ibnr"), frame.iloc[:, 0] - np.nansum(review.incurred.latest))
    return frame if judged else frame.iloc[:, :-1]


def totals_chart(page: ReviewPage, review: Review) -> None:
    reserves = {title: np.nansum(values) / page.scale for title, values in _reserves(page, review).items()}
    errors = [fit.std_error and fit.std_error / page.scale for fit in review.estimates.values()]
    figure, axes = charts.canvas(height=0.8 + 0.21 * len(reserves))
    charts.totals(axes, reserves, errors)
    selected, label = review.selected.reserve / page.scale, page.words("review.selected")
    axes.axvline(selected, color=charts.COLOURS[3], ls="--", lw=1, label=label)
    axes.set_xlabel(page.in_unit("label.reserve"))
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
    page.figure("methods", figure, page.words("methods.totals_chart"))


def by_origin(page: ReviewPage, review: Review) -> None:
    origins, reserves, selected = review.paid.origins, _reserves(page, review), page.words("review.selected")
    columns = reserves | ({selected: review.selected.reserves} if review.plan.selections else {})
    table = tables.by_origin(page, origins, columns)
    page.amounts("by-origin", table, page.words("methods.by_origin"), total=True)

    figure, axes = charts.canvas(height=3.0)
    x, size = np.arange(len(origins)), 3.2 if len(origins) <= 15 else 2
    axes.bar(x, review.selected.reserves / page.scale, 0.86, color="#DDE2E7", label=selected)
    offsets = np.linspace(-0.36, 0.36, len(reserves) + 2)[1:-1]
    looks = zip(offsets, cycle(charts.MARKERS[:7]), cycle(charts.COLOURS))
    for (title, values), (offset, marker, colour) in zip(reserves.items(), looks, strict=True):
        axes.plot(x + offset, values / page.scale, marker, color=colour, ms=size, label=title)
    charts.label_ticks(axes, origins, 8 if len(origins[0]) <= 4 else 6)
    axes.set(xlabel=page.words("label.origin"), ylabel=page.in_unit("label.reserve"))
    figure.legend(loc="outside right upper")
    page.figure("by-origin", figure, page.words("methods.by_origin_chart"))


def findings(page: ReviewPage, review: Review) -> None:
    if found := [finding for finding in review.method_findings if finding.code not in _IN_THE_NEXT_CHAPTER]:
        page.heading("methods.findings", level=2)
        page.findings(found)
