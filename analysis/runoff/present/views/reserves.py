"""The tables and charts of joint estimates, reserves by class, diagnostics and back-tests."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from runoff.language import capital, catalogue, say
from runoff.present import charts
from runoff.present.summary import amount_format
from runoff.present.views.parts import Summary, p_value_text, rows_canvas, short_names

if TYPE_CHECKING:
    from runoff.methods.hierarchical_copula import HierarchicalEstimate
    from runoff.methods.shared.lines.result import JointEstimate
    from runoff.review.backtest import Backtest
    from runoff.review.by_class import ClassReserves
    from runoff.review.diagnostics.diagnose import Diagnostics


def joint_summary(fit: JointEstimate) -> Summary:
    rows = [[line.latest, line.ultimate, line.reserve, line.std_error] for line in fit.lines]
    rows.append([*np.array(rows, dtype=float)[:, :3].sum(axis=0), fit.std_error])
    heads = [say(f"label.{name}") for name in ("latest", "ultimate", "reserve", "std_error")]
    frame = pd.DataFrame(rows, [*fit.names, say("label.total")], heads, dtype=float).dropna(axis=1, how="all")
    title = f"{fit.method.replace('_', ' ').capitalize()}, {fit.options['copula']} copula"
    theta = f", θ = {fit.theta:.3f}" if isinstance(fit.theta, float) else ""
    return Summary(title + theta, frame, amount_format(frame.to_numpy()), total=True)


def hierarchical_summary(fit: HierarchicalEstimate) -> Summary:
    within = ", ".join(f"{theta:.3f} in {name}" for name, theta in fit.theta_within.items())
    remark = f"θ is {fit.theta:.3f} between the lines. Along a diagonal it is {within}."
    return replace(joint_summary(fit), title="Hierarchical Clayton copula", remark=remark)


def joint_chart(fit: JointEstimate) -> Figure:
    parts = [*((line.reserve, line.std_error) for line in fit.lines), (fit.reserve, fit.std_error)]
    return _reserves_chart(
        pd.DataFrame(parts, [*fit.names, say("label.total")], ["reserve", "std_error"], float)
    )


def by_class_summary(result: ClassReserves) -> Summary:
    frame = _by_class(result).rename(columns=lambda name: say(f"label.{name}"))
    return Summary("Mack's reserve by class", frame, amount_format(frame.to_numpy()), total=True)


def by_class_chart(result: ClassReserves) -> Figure:
    return _reserves_chart(_by_class(result))


def _by_class(result: ClassReserves) -> pd.DataFrame:
    return result.table.set_axis([*short_names(result.classes), "Sum of the classes", "All claims pooled"])


def _reserves_chart(table: pd.DataFrame) -> Figure:
    whiskers = " ± one standard error" if table["std_error"].notna().any() else ""
    figure, axes = rows_canvas(table.index, say("label.reserve") + whiskers)
    y = np.arange(len(table))
    axes.barh(y, table["reserve"], 0.62, color=charts.COLOURS[5])
    axes.errorbar(table["reserve"], y, xerr=table["std_error"], fmt="none", color="black", lw=0.8, capsize=2)
    axes.xaxis.set_major_locator(MaxNLocator(5))
    return figure


def diagnostics_summary(result: Diagnostics) -> Summary:
    rows = {}
    for name, outcome in result.tests.items():
        warnings = [finding for finding in outcome.findings if finding.severity == "warning"]
        quiet = "skipped" if np.isnan(outcome.p_value) else "clear"
        verdict = "warning" if warnings else "note" if outcome.findings else quiet
        effect = max((f.values["effect"] for f in warnings or outcome.findings), key=abs, default=np.nan)
        title = capital(say(f"diagnostics.test.{name}"))
        rows[title] = p_value_text(outcome.p_value), say(f"diagnostics.verdict.{verdict}"), effect
    heads = [say(f"diagnostics.chapter.{name}") for name in ("test", "p", "verdict", "effect")]
    frame = pd.DataFrame(list(rows.values()), pd.Index(rows, name=heads[0]), heads[1:])
    spec = amount_format(result.triangle.latest)
    title = f"Tests of a chain ladder reserve of {result.reserve:{spec}}"
    remark = "Effects overlap and must not be added." if frame[heads[-1]].count() > 1 else ""
    return Summary(title, frame, f"+{spec}", remark)


def diagnostics_chart(result: Diagnostics) -> Figure:
    """The link ratios' residuals by origin, by age and by calendar period."""
    t = result.triangle
    i, j = np.nonzero(np.isfinite(result.residuals))
    values, periods = result.residuals[i, j], t.calendar[i, j + 1]
    first = int(periods.min(initial=0))
    ends = [str(t.period_end(k))[: 4 if t.step == 12 else 7] if t.valuation else k for k in range(first, 1)]
    views = {
        say("label.origin"): (i, t.origins),
        say("label.age_months"): (j, t.ages),
        "Calendar period" if t.valuation else "Diagonal (0 is the last)": (periods - first, ends),
    }
    figure, panels = charts.canvas(1, 3, 2.4, sharey=True)
    for axes, (label, (x, ticks)) in zip(panels, views.items(), strict=True):
        axes.axhspan(-2, 2, color="#F1F3F5", zorder=0)
        axes.axhline(0, color="#777777", lw=0.6)
        axes.plot(x, values, "o", mew=0, alpha=0.7, label="Link ratio")
        means = pd.Series(values).groupby(x).mean()
        axes.plot(means.index, means, color=charts.COLOURS[3], label="Mean")
        charts.label_ticks(axes, ticks[: x.max(initial=0) + 1], 4)
        axes.set_xlabel(label)
    panels[0].set_ylabel("Standardised residual")
    figure.legend(*axes.get_legend_handles_labels(), ncols=2, loc="outside upper left")
    return figure


def backtest_summary(result: Backtest) -> Summary:
    frame = _by_origin(result)
    frame.loc[say("label.total")] = frame.sum()
    spec = amount_format(frame.to_numpy())
    formats = {"Forecast": spec, "Actual": spec, "Difference": f"+{spec}"}
    method = catalogue("en").get(f"method.{result.estimate.method}.name", result.estimate.method)
    title = f"{method}: a back-test on the hidden diagonals' payments"
    remark = "The difference is actual less forecast: above zero where the method fell short."
    return Summary(title, frame, formats, remark, total=True)


def backtest_chart(result: Backtest) -> Figure:
    frame = _by_origin(result)
    figure, axes = charts.canvas()
    x = np.arange(len(frame))
    axes.bar(x - 0.2, frame["Forecast"], 0.4, color=charts.COLOURS[0], label="Forecast")
    axes.bar(x + 0.2, frame["Actual"], 0.4, color=charts.COLOURS[1], label="Actual")
    charts.label_ticks(axes, list(frame.index))
    axes.set(xlabel=say("label.origin"), ylabel="Payments on the hidden diagonals")
    charts.legend_above(axes)
    return figure


def _by_origin(result: Backtest) -> pd.DataFrame:
    sums = result.cells.groupby("origin", sort=False).sum()[["expected", "actual", "error"]]
    return sums.set_axis(["Forecast", "Actual", "Difference"], axis=1).rename_axis(say("label.origin"))
