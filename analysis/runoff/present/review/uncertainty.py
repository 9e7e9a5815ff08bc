"""The sections on the reserve's range and its distribution, and Mack's errors for the appendix."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from runoff.estimate import Estimate
from runoff.findings import InputError
from runoff.present import charts
from runoff.present.review.page import ReviewPage
from runoff.review.distribution.outcomes import PERCENTILES

if TYPE_CHECKING:
    from runoff.review.distribution.outcomes import ReserveDistribution
    from runoff.review.result import Position

_ORIGINS = 15


def section(page: ReviewPage, position: Position) -> None:
    page.section("uncertainty")
    page.commentary("distribution")
    distribution = position.distribution
    if isinstance(distribution, InputError):
        page.say("summary.no_range", reason=distribution.phrase)
        return
    low, high = map(page.money, distribution.range_90)
    page.say("summary.confident", low=low, high=high)
    _histogram(page, distribution)
    _percentiles(page, distribution)


def _histogram(page: ReviewPage, distribution: ReserveDistribution) -> None:
    edges, shares = distribution.histogram()
    figure, axes = charts.canvas(height=1.9)
    axes.stairs(shares, edges / page.scale, fill=True, color=charts.COLOURS[5], alpha=0.6)
    axes.axvline(distribution.mean / page.scale, color="black", lw=1, label=page.words("label.reserve"))
    low, high = np.divide(distribution.range_90, page.scale)
    axes.axvspan(low, high, color="#F1F3F5", zorder=0, label=page.words("summary.range"))
    axes.set(yticks=[], xlabel=page.unit)
    axes.spines["left"].set_visible(False)
    charts.legend_above(axes)
    page.figure("distribution", figure, page.words("uncertainty.chart"))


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
    page.amounts(
        "percentiles",
        frame,
        page.words("uncertainty.percentiles"),
        total=True,
        note=page.words("uncertainty.percentiles_note"),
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
