"""The sections on the reserve's range and its distribution, and Mack's errors for the appendix."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from runoff.estimate import Estimate
from runoff.findings import InputError
from runoff.present import charts
from runoff.present.review.page import ReviewPage
from runoff.review.distribution.outcomes import PERCENTILES
from runoff.triangle import Array

if TYPE_CHECKING:
    from runoff.review.distribution.outcomes import ReserveDistribution, Source
    from runoff.review.result import Position

_ORIGINS = 15


def section(page: ReviewPage, position: Position) -> None:
    page.section("uncertainty")
    page.commentary("distribution")
    distribution = position.distribution
    if isinstance(distribution, InputError):
        page.say("summary.no_range", reason=distribution.phrase)
        return
    if position.bridge.items:
        page.say("bridge.uncertainty_note")
    low, high = map(page.money, distribution.range_90)
    confident = page.words("summary.confident", low=low, high=high)
    page.text("{words}", words=" ".join([confident, *_what_it_rests_on(page, distribution.source)]))
    _charts(page, distribution)
    if distribution.one_year is not None:
        low, high = map(page.money, distribution.one_year.range_90)
        worst = page.money(distribution.one_year.quantile(0.995) - distribution.mean)
        page.say("spread.one_year", low=low, high=high, worst=worst)
    _percentiles(page, distribution)


def _what_it_rests_on(page: ReviewPage, source: Source) -> list[str]:
    joined, sentences = source.ultimate == "segments", []
    if source.borrowed:
        sentences.append(page.words("spread.borrowed", method=page.title(str(source.ultimate))))
    elif source.model_level is not None:
        level = min(max(source.model_level, 0.01), 0.99)  # no model is certain
        sentences.append(page.words("spread.basis", models=page.money(source.model_reserve), level=level))
    if source.coverage is None:
        return [*sentences, page.words("spread.unmeasured")]
    held = "spread.held_total" if joined else "spread.held"
    return [*sentences, page.words(held, share=source.coverage.inside_90, count=source.coverage.count)]


def _charts(page: ReviewPage, distribution: ReserveDistribution) -> None:
    figure, (outcomes, over_time) = charts.canvas(1, 2, 2.2)
    edges, shares = distribution.histogram()
    outcomes.stairs(shares, edges / page.scale, fill=True, color=charts.COLOURS[0], alpha=0.55)
    outcomes.axvline(distribution.mean / page.scale, color="black", lw=1)
    low, high = np.divide(distribution.range_90, page.scale)
    outcomes.axvspan(low, high, color=charts.COLOURS[0], alpha=0.15, lw=0, zorder=0)
    outcomes.set(yticks=[], xlabel=page.unit)
    outcomes.spines["left"].set_visible(False)
    outcomes.xaxis.set_major_locator(MaxNLocator(4))

    def path(amounts: list[float]) -> Array:
        return np.append(0, amounts) / page.scale

    paid = distribution.paid_by_year
    years = np.arange(len(paid) + 1)
    over_time.plot(
        years, path([p.mean for p in paid]), color="black", lw=1, label=page.words("spread.expected")
    )
    for keys, label, shade in ((("5", "95"), "summary.range", 0.15), (("25", "75"), "spread.middle", 0.35)):
        lower, upper = (path([p.percentiles[key] for p in paid]) for key in keys)
        look = {"color": charts.COLOURS[0], "alpha": shade, "lw": 0}
        over_time.fill_between(years, lower, upper, label=page.words(label), **look)
    over_time.set(xlabel=page.words("spread.years"), ylabel=page.unit, xlim=(0, years[-1]))
    over_time.xaxis.set_major_locator(MaxNLocator(8, integer=True))
    figure.legend(*over_time.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    page.figure("distribution", figure, page.words("spread.chart"))


def _percentiles(page: ReviewPage, distribution: ReserveDistribution) -> None:
    parts = dict(list(distribution.by_origin.items())[-_ORIGINS:])
    parts[page.words("label.total")] = distribution.summary()
    levels = [key for key, level in PERCENTILES.items() if level >= 0.05]
    rows = [
        [part.mean, part.std_error, *(part.percentiles[key] for key in levels)] for part in parts.values()
    ]
    heads = [page.words("label.reserve"), page.words("label.std_error")]
    heads += [page.write(PERCENTILES[key], ".1%" if "." in key else ".0%") for key in levels]
    frame = pd.DataFrame(rows, pd.Index(parts, name=page.words("label.origin")), heads)
    notes = [page.words("uncertainty.percentiles_note")]
    if len(distribution.by_origin) > _ORIGINS:
        notes.append(page.words("spread.earlier", count=_ORIGINS))
    page.amounts(
        "percentiles",
        frame,
        page.words("uncertainty.percentiles"),
        total=True,
        note=" ".join(notes),
    )


def mack_errors(page: ReviewPage, fit: Estimate) -> None:
    """By origin and in total."""
    page.heading("uncertainty.mack", level=2)
    if not (fit.error and fit.one_year_error):
        page.say("finding.no_variance")
        return
    totals = {"error": page.money(fit.std_error), "one_year": page.money(fit.one_year_std_error)}
    page.say("uncertainty.mack_text", **totals)
    reserve, error = np.append(fit.reserves, fit.reserve), np.append(*fit.error)
    columns = {
        "label.reserve": reserve,
        "review.process": np.append(*fit.details["process_error"].values()),
        "review.parameter": np.append(*fit.details["parameter_error"].values()),
        "label.std_error": error,
        "review.cv": error / np.where(reserve > 0, reserve, np.nan),
        "label.one_year_std_error": np.append(*fit.one_year_error),
    }
    labels = [*fit.paid.origins, page.words("label.total")]
    rows = dict(zip(labels, np.transpose(list(columns.values())), strict=True))
    frame, shares = page.frame(rows, "label.origin", *columns), {page.words("review.cv"): ".1%"}
    page.amounts("errors", frame, page.words("uncertainty.errors"), shares, total=True)
