"""The tables and charts of credibility's results."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from runoff.present import charts
from runoff.present.views.parts import (
    MOST_ROWS,
    Summary,
    number_format,
    p_value_text,
    rows_canvas,
    short_names,
    with_heads,
)

if TYPE_CHECKING:
    from runoff.classes.credibility.bias import LinkBias
    from runoff.classes.credibility.counts import PoissonTest
    from runoff.classes.credibility.mixed import RandomClassModel
    from runoff.classes.credibility.model import ClassModel
    from runoff.classes.credibility.premiums import Premiums
    from runoff.classes.credibility.regression import RegressionCredibility
    from runoff.classes.credibility.selection import Selection
    from runoff.triangle import Array

_HEADS = {
    "weight": "Weight",
    "observed": "Observed",
    "z": "Credibility Z",
    "effect": "Effect",
    "estimate": "Estimate",
    "std_error": "Standard error",
}


def premiums_summary(result: Premiums) -> Summary:
    remark = f"The rest of the weight goes to the collective mean, {result.collective:,.6g}."
    if result.groups:
        remark = (
            f"The rest of the weight goes to each class's group. The collective is {result.collective:,.6g}."
        )
    return _classes_summary("Credibility estimates", result.classes, remark)


def premiums_chart(result: Premiums) -> Figure:
    errors = result.classes["std_error"].to_numpy(float) if "std_error" in result.classes else None
    return _observed_and_estimate(result.classes, errors, result.collective)


def model_summary(fit: ClassModel) -> Summary:
    spread = f"dispersion {fit.dispersion:,.4g}" if fit.shape is None else f"shape {fit.shape:,.4g}"
    remark = f"Rows {fit.rows:,}; parameters {fit.parameters}; {spread}; AIC {fit.criteria['aic']:,.1f}."
    title = f"GLM of risk classes, {fit.family.replace('_', ' ').replace('poisson', 'Poisson')} family"
    return _classes_summary(title, fit.classes.assign(std_error=fit.std_errors), remark)


def model_chart(fit: ClassModel) -> Figure:
    return _observed_and_estimate(fit.classes, fit.std_errors.to_numpy())


def random_summary(fit: RandomClassModel) -> Summary:
    remark = f"The effect is on the log scale, where its standard deviation is {fit.sigma:.3g}."
    return _classes_summary(
        "Poisson GLM with a random effect", fit.classes.assign(std_error=_errors(fit)), remark
    )


def random_chart(fit: RandomClassModel) -> Figure:
    return _observed_and_estimate(fit.classes, _errors(fit))


def _errors(fit: RandomClassModel) -> Array:
    return (fit.classes["estimate"] * np.sqrt(fit.classes["variance"])).to_numpy()


def _classes_summary(title: str, classes: pd.DataFrame, remark: str) -> Summary:
    frame = with_heads(classes, _HEADS)
    formats = dict.fromkeys(frame, number_format(classes["estimate"]))
    formats |= {"Weight": number_format(classes["weight"], 2), "Credibility Z": ".1%", "Effect": "+.3f"}
    return Summary(title, frame, formats, remark)


def _observed_and_estimate(
    classes: pd.DataFrame, errors: Array | None, collective: float | None = None
) -> Figure:
    """A row for each class, or for the heaviest of many, with a line from what was seen to its estimate."""
    kept = np.sort(np.argsort(-classes["weight"].to_numpy(), kind="stable")[:MOST_ROWS])
    shown, y = classes.iloc[kept], np.arange(len(kept))
    some = f" (the {len(kept)} heaviest of {len(classes):,} classes)" if len(kept) < len(classes) else ""
    figure, axes = rows_canvas(shown.index, f"Mean for each unit of weight{some}")
    axes.plot(shown["observed"], y, "o", ms=5, color="#555555", mfc="white", label="Observed")
    if errors is None or np.isnan(errors).all():
        axes.hlines(y, shown["observed"], shown["estimate"], color=charts.GREY, zorder=1)
        axes.plot(shown["estimate"], y, "o", label="Estimate")
    else:
        axes.errorbar(shown["estimate"], y, xerr=errors[kept], fmt="o", label="Estimate ± one standard error")
    if collective is not None:
        axes.axvline(collective, color=charts.COLOURS[1], ls="--", lw=1, label="Collective")
    charts.legend_above(axes)
    return figure


def selection_summary(found: Selection) -> Summary:
    criteria = {name: name.upper() for name in found.best.criteria} | {"aicc": "AICc"}
    frame = with_heads(
        found.models, {"parameters": "Parameters", "log_likelihood": "Log-likelihood"} | criteria
    )
    formats = dict.fromkeys(frame, ",.1f") | {"Parameters": ",.0f"}
    return Summary(f"Models by {criteria[found.criterion]}, best first", frame, formats)


def selection_chart(found: Selection) -> Figure:
    scores = found.models[found.criterion][:MOST_ROWS]
    figure, axes = rows_canvas(scores.index, f"{found.criterion.upper()} above the best model's")
    bars = axes.barh(range(len(scores)), scores - scores.min(), 0.62, color=charts.COLOURS[5])
    axes.bar_label(bars, fmt="{:,.1f}", padding=3)
    axes.margins(x=0.1)
    return figure


def counts_summary(test: PoissonTest) -> Summary:
    remark = (
        f"The {test.n:,} counts have mean {test.mean:.4g} and variance {test.variance:.4g}. "
        f"Kolmogorov-Smirnov distance {test.statistic:.4f}; simulated p-value {p_value_text(test.p_value)}."
    )
    frame = with_heads(test.counts, {"observed": "Policies", "expected": "Expected if Poisson"})
    return Summary("Claim counts against a Poisson law", frame, {"Expected if Poisson": ",.1f"}, remark)


def counts_chart(test: PoissonTest) -> Figure:
    figure, axes = charts.canvas()
    axes.bar(test.counts.index, test.counts["observed"], color=charts.GREY, label="Observed")
    axes.plot(test.counts.index, test.counts["expected"], "o", label="Expected if Poisson")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(xlabel="Claims", ylabel="Policies")
    charts.legend_above(axes)
    return figure


def bias_summary(found: LinkBias) -> Summary:
    shares = {"jensen": "Jensen's term", "relative_bias": "Bias", "relative_std_error": "Standard error"}
    frame = with_heads(found.classes, {"estimate": "Estimate"} | shares)
    decimals = number_format(100 * found.classes["jensen"], 3).replace("f", "%")
    formats = {"Estimate": number_format(found.classes["estimate"]), "Standard error": ".2%"}
    remark = "The last three columns are shares of the estimate. The bias includes Jensen's term."
    return Summary("Bias from the link", frame, dict.fromkeys(frame, decimals) | formats, remark)


def bias_chart(found: LinkBias) -> Figure:
    shown = found.classes[:MOST_ROWS]
    some = f" (the first {MOST_ROWS} classes)" if len(found.classes) > MOST_ROWS else ""
    figure, axes = rows_canvas(shown.index, f"Share of the estimate{some}")
    y = np.arange(len(shown))
    axes.barh(y, shown["jensen"], 0.62, color=charts.GREY, label="Jensen's term alone")
    axes.plot(shown["relative_bias"], y, "o", label="The whole bias")
    axes.use_sticky_edges = False
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.xaxis.set_major_locator(MaxNLocator(6))
    charts.legend_above(axes)
    return figure


def regression_summary(fit: RegressionCredibility) -> Summary:
    rows = np.vstack([fit.coefficients, fit.collective])
    index = pd.Index(
        [*short_names(fit.own.index), "Collective"], name=" / ".join(map(str, fit.own.index.names))
    )
    frame = pd.DataFrame(rows, index, fit.own.columns)
    formats = {term: number_format(frame[term]) for term in frame}
    remark = "Each group's coefficients when fitted alone are in .own, and its credibility matrix in .z."
    return Summary("Coefficients after credibility", frame, formats, remark, total=True)


def regression_chart(fit: RegressionCredibility) -> Figure:
    """A panel for each of the first four terms."""
    own, blended = fit.own.iloc[:MOST_ROWS, :4], fit.coefficients.iloc[:MOST_ROWS, :4]
    figure, panels = charts.canvas(1, own.shape[1], 1.2 + 0.2 * len(own), sharey=True, squeeze=False)
    y = np.arange(len(own))
    for axes, term in zip(panels[0], own, strict=True):
        axes.hlines(y, own[term], blended[term], color=charts.GREY, zorder=1)
        axes.plot(own[term], y, "o", ms=5, color="#555555", mfc="white", label="Fitted alone")
        axes.plot(blended[term], y, "o", label="After credibility")
        axes.axvline(fit.collective[term], color=charts.COLOURS[1], ls="--", lw=1, label="Collective")
        charts.name_bars(axes, short_names(own.index))
        axes.xaxis.set_major_locator(MaxNLocator(3))
        axes.set_xlabel(short_names([term])[0])
    figure.legend(*axes.get_legend_handles_labels(), ncols=3, loc="outside upper center")
    if own.shape != fit.own.shape:
        figure.supxlabel(f"The first {len(own)} groups and {own.shape[1]} terms")
    return figure
