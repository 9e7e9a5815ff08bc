"""The chapter on the bootstrap."""

from contextlib import suppress

import numpy as np
import pandas as pd

from runoff.estimate import Estimate
from runoff.findings import InputError
from runoff.methods.bootstrap import bootstrap
from runoff.present import charts
from runoff.present.distribution_charts import fan, histogram
from runoff.present.review.diagnostics import residual_chart
from runoff.present.review.page import ReviewPage
from runoff.review.review import Review
from runoff.stats.risk import summarise

LEVELS = (0.05, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 0.995)
MOST_ORIGINS = 15


def outcome(review: Review) -> Estimate | InputError | None:
    """The review's first bootstrap, with its draws split by period and, where it can be, a year on."""
    names = [name for name in review.outcomes if review.plan.resolve(name)[0] == "bootstrap"]
    fit = review.outcomes[names[0]] if names else None
    if isinstance(fit, Estimate):
        for one_year in (True, False):
            with suppress(InputError):
                return bootstrap(review.paid, **{**fit.options, "calendar": True, "one_year": one_year})
    return fit


def distribution(page: ReviewPage, review: Review, fit: Estimate) -> None:
    assert fit.draws is not None
    whole = summarise(fit.draws, LEVELS)
    at = {row["level"]: row for row in whole["levels"]}
    amounts = {"mean": fit.reserve, "error": fit.std_error, "low": at[0.05]["var"], "high": at[0.95]["var"]}
    page.say(
        "distribution.intro",
        model=page.words(f"distribution.family.{fit.options['family']}"),
        draws=len(fit.draws),
        **{name: page.money(amount) for name, amount in amounts.items()},
    )
    selected = review.selected.reserve - review.headline.beyond
    page.say("distribution.scope", selected=page.money(selected), share=np.mean(fit.draws <= selected))
    page.findings(f for f in fit.findings[len(fit.paid.findings) :] if f.severity == "warning")

    figure, axes = charts.canvas(height=2.2)
    marks = {
        page.words("distribution.selected"): selected,
        page.words("distribution.mean"): fit.reserve,
    }
    marks[page.words("distribution.var_at", level=0.995)] = at[0.995]["var"]
    histogram(axes, fit.draws / page.scale, {name: value / page.scale for name, value in marks.items()})
    axes.set_xlabel(page.in_unit("label.reserve"))
    charts.legend_above(axes)
    page.figure("distribution", figure, page.words("distribution.chart"))

    keys = ("var", "var_error", "cvar", "cvar_error")
    rows = {page.write(level, ".1%"): [row[key] for key in keys] for level, row in at.items()}
    frame = page.frame(rows, "distribution.level", *(f"distribution.{key}" for key in keys))
    page.amounts(
        "percentiles", frame, page.words("distribution.table"), note=page.words("distribution.table_note")
    )
    page.amounts(
        "origin-percentiles",
        _by_origin(page, fit),
        page.words("distribution.origins"),
        total=True,
        note=page.words("distribution.origins_note"),
    )


def _by_origin(page: ReviewPage, fit: Estimate) -> pd.DataFrame:
    """Percentiles do not add, so the oldest origins share a row by adding their draws."""
    assert fit.origin_draws is not None and fit.draws is not None
    origins, old = fit.paid.origins, max(len(fit.paid.origins) - MOST_ORIGINS + 1, 1)
    first = origins[0] if old == 1 else f"{origins[0]} – {origins[old - 1]}"
    groups = {first: np.nansum(fit.origin_draws[:, :old], axis=1)}
    groups |= dict(zip(origins[old:], fit.origin_draws.T[old:], strict=True))
    levels, rows = (0.05, 0.5, 0.75, 0.95, 0.995), {}
    for name, draws in (groups | {page.words("label.total"): fit.draws}).items():
        found = summarise(draws, levels)
        rows[name] = [found["mean"], found["std_error"], *(row["var"] for row in found["levels"])]
    heads = [
        page.words("distribution.mean"),
        page.words("label.std_error"),
        *(page.write(x, ".1%") for x in levels),
    ]
    return pd.DataFrame(list(rows.values()), pd.Index(rows, name=page.words("label.origin")), heads)


def over_time(page: ReviewPage, fit: Estimate) -> None:
    if fit.period_draws is None:
        return
    page.heading("distribution.over_time", level=2)
    page.say("distribution.fan_text")
    if fit.one_year_draws is not None:
        worst = np.quantile(fit.one_year_draws, 0.995) - fit.one_year_draws.mean()
        page.say("distribution.one_year", error=page.money(fit.one_year_std_error), worst=page.money(worst))
    figure, axes = charts.canvas(height=2.5)
    fan(axes, fit, page.lang, page.scale)
    axes.set_ylabel(page.unit)
    charts.legend_above(axes)
    page.figure("fan", figure, page.words("distribution.fan"))


def residuals(page: ReviewPage, fit: Estimate) -> None:
    size = np.abs(fit.details["residuals"])
    if np.isnan(size).all():
        return
    largest = np.zeros(size.shape, bool)
    largest.flat[np.nanargmax(size)] = True
    page.heading("distribution.residuals", level=2)
    value = fit.details["residuals"][largest].item()
    page.say("distribution.residuals_text", value=value, cell=fit.paid.cells(largest))
    figure = residual_chart(page, fit.paid, fit.details["residuals"], page.words("distribution.residual"))
    page.figure("bootstrap-residuals", figure, page.words("distribution.residuals_chart"))
