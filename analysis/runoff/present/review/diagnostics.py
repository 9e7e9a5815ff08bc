"""The chapter on diagnostics."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from runoff.estimate import Estimate
from runoff.findings import InputError
from runoff.language import Phrase, capital
from runoff.present import charts
from runoff.present.review import claims_handling
from runoff.present.review.page import ReviewPage
from runoff.review.diagnostics.period_names import period_name
from runoff.triangle import Triangle

if TYPE_CHECKING:
    from runoff.review.diagnostics.diagnose import Diagnostics
    from runoff.review.result import SegmentResult

_LISTED = 6
_WITH_RESIDUALS = ("barnett_zehnwirth", "clark", "clark_cape_cod")


def _key(name: str) -> str:
    return f"diagnostics.chapter.{name}"


def section(page: ReviewPage, line: SegmentResult) -> None:
    """For the appendix. What the tests found stands in the segment's chapter, in words."""
    _conventions(page, line.diagnostics.values())
    for basis, result in line.diagnostics.items():
        page.heading(_key(f"on_{basis}"), level=2)
        _verdicts(page, basis, result)
        _residuals(page, basis, result)
        _influence(page, basis, result)
    if line.data.incurred is not None:
        _drift(page, line.data.paid, line.data.incurred)
    claims_handling.section(page, line)
    _fitted_models(page, line)
    if line.backtests:
        _backtests(page, line)


def _verdicts(page: ReviewPage, basis: str, result: Diagnostics) -> None:
    """The verdict in a sentence, then each test with the largest effect that it found."""
    rows, warned = [], []
    for name, (p, findings) in result.tests.items():
        title = page.words(f"diagnostics.test.{name}")
        warnings = [finding for finding in findings if finding.severity == "warning"]
        warned += [title] * bool(warnings)
        verdict = "warning" if warnings else "note" if findings else "skipped" if math.isnan(p) else "clear"
        effect = max((f.values["effect"] for f in warnings or findings), key=abs, default=math.nan)
        shown = f"< {page.write(0.001)}" if p < 0.001 else page.write(p, ".3f")
        rows.append((capital(title, page.lang), shown, page.words(f"diagnostics.verdict.{verdict}"), effect))
    if not (run := sum(not math.isnan(p) for p in result.p_values.values())):
        page.say(_key("too_few"))
        return
    answer = {0: "passed", 1: "warned_once"}.get(len(warned), "warned")
    page.say(_key(answer), count=len(warned), run=run, tests=warned, section=Phrase("section.judgement"))
    rows.sort(key=lambda row: -abs(np.nan_to_num(row[-1])))
    frame = page.frame({row[0]: row[1:] for row in rows}, *map(_key, ("test", "p", "verdict", "effect")))
    notes = [
        page.words(_key(name), value=test.value, mean=test.mean, sd=test.variance**0.5)
        for name, test in (("calendar", result.calendar), ("correlation", result.correlation))
        if test
    ]
    styles = [["bold" * (row[2] == page.words("diagnostics.verdict.warning"))] * 3 for row in rows]
    caption = page.words(_key("tests"), reserve=page.money(result.reserve))
    note = " ".join([*notes, page.words(_key("effects_note"))])
    page.amounts(f"tests-{basis}", frame, caption, note=note, styles=styles)


def _residuals(page: ReviewPage, basis: str, result: Diagnostics) -> None:
    if np.isfinite(result.residuals).sum() >= 5:
        figure = residual_chart(
            page, result.triangle, result.residuals, page.words(_key("residual")), ahead=1
        )
        page.figure(f"residuals-{basis}", figure, page.words(_key("residuals")))


def residual_chart(page: ReviewPage, t: Triangle, cells: np.ndarray, name: str, ahead: int = 0) -> Figure:
    """Residuals by origin, age and calendar period. A link ratio's period is one `ahead` of its first age."""
    i, j = np.nonzero(np.isfinite(cells))
    values, periods = cells[i, j], t.calendar[i, j + ahead]
    axis, names = _periods(page, t, range(periods.min(), periods.max() + 1))
    views = {
        "by_origin": (i, t.origins[: i.max() + 1], "label.origin"),
        "by_age": (j, t.ages[: j.max() + 1], "label.age_months"),
        "by_period": (periods - periods.min(), names, axis),
    }
    figure, panels = charts.canvas(1, 3, 2.2, sharey=True)
    figure.set_layout_engine("constrained", wspace=0.06)  # or neighbouring panels' labels would touch
    for axes, (title, (x, labels, label)) in zip(panels, views.items(), strict=True):
        axes.axhspan(-2, 2, color="#F1F3F5", zorder=0)
        axes.axhline(0, color="#777777", lw=0.6)
        axes.plot(x, values, "o", ms=3 if len(x) < 100 else 1.5, mew=0, alpha=0.7)
        axes.plot(np.unique(x), [values[x == at].mean() for at in np.unique(x)], color=charts.COLOURS[3])
        charts.label_ticks(axes, labels, 5 if len(str(labels[-1])) <= 4 else 3)
        axes.set(title=page.words(_key(title)), xlabel=page.words(label))
    panels[0].set_ylabel(name)
    return figure


def _fitted_models(page: ReviewPage, line: SegmentResult) -> None:
    """The residuals of each method that fits a curve or trends, in which what it lacks will show."""
    fits = {name: fit for name, fit in line.estimates.items() if fit.method in _WITH_RESIDUALS}
    for number, (name, fit) in enumerate(fits.items(), 1):
        details = fit.details
        page.heading("curves.title", level=2, method=page.title(name))
        if "omega" in details:
            page.say(
                "curves.clark", curve=fit.options["curve"], omega=details["omega"], theta=details["theta"]
            )
        else:
            page.say("curves.log_linear", count=len(details["coefficients"]), sigma2=details["sigma2"])
            _calendar_trends(page, number, fit)
        if np.isfinite(details["residuals"]).sum() >= 5:
            figure = residual_chart(page, fit.paid, details["residuals"], page.words(_key("residual")))
            page.figure(f"model-{number}", figure, page.words("curves.residuals", method=page.title(name)))


def _calendar_trends(page: ReviewPage, number: int, fit: Estimate) -> None:
    terms = [term for term in fit.details["coefficients"] if term["term"] == "calendar"]
    if terms:
        rows = {term["from"]: (term["estimate"], term["std_error"]) for term in terms}
        frame = page.frame(rows, "curves.from", "curves.trend", "label.std_error")
        page.table(f"trends-{number}", frame, page.words("curves.trends"), ".3f")


def _periods(page: ReviewPage, t: Triangle, periods: range) -> tuple[str, list[str]]:
    labels = [period_name(t, period).values.get("label") for period in periods]
    if None not in labels:
        return _key("period_axis"), [str(label) for label in labels]
    if t.valuation:
        return _key("period_axis"), [str(t.period_end(period))[:7] for period in periods]
    return _key("periods_back"), [page.write(period) for period in periods]


def _influence(page: ReviewPage, basis: str, result: Diagnostics) -> None:
    t, sizes = result.triangle, np.abs(np.nan_to_num(result.influence))
    ratios, lone = result.link_ratios, np.isfinite(result.influence).sum(axis=0) == 1
    rows: dict[str, Any] = {}
    for i, j in zip(
        *np.unravel_index(np.argsort(-sizes, None, "stable")[:_LISTED], sizes.shape), strict=True
    ):
        if sizes[i, j] > 1e-9 * abs(result.reserve):
            effect = result.influence[i, j]
            head = f"{t.origins[i]}, {t.ages[j]}–{t.ages[j + 1]}{' *' * int(lone[j])}"
            rows[head] = ratios[i, j], result.residuals[i, j], effect, _share(effect, result.reserve)
    if rows:
        frame = page.frame(rows, *map(_key, ("link", "ratio", "residual", "effect", "share")))
        formats = dict(zip(frame.columns[[0, 1, 3]], (",.3f", "+.1f", "+.1%"), strict=True))
        note = page.words(_key("lone_note")) * any(head.endswith("*") for head in rows)
        page.amounts(f"influence-{basis}", frame, page.words(_key("influence")), formats, note=note)


def _conventions(page: ReviewPage, results: Iterable[Diagnostics]) -> None:
    """What was left untested. The other findings are worded with the review's, and not again."""
    codes = ("links_not_tested", "part_period_not_tested", "tested_in_latest_money")
    page.findings(finding for result in results for finding in result.findings if finding.code in codes)


def _drift(page: ReviewPage, paid: Triangle, incurred: Triangle) -> None:
    whole = (incurred.values > 0) & (paid.calendar <= -(paid.part < 1))
    ratios = paid.values / np.where(whole, incurred.values, np.nan)
    if (columns := np.flatnonzero(np.isfinite(ratios).sum(axis=0) >= 3)).size:
        # The early ages hold most of the reserve, so they are shown most densely.
        shown = columns[np.unique(np.geomspace(1, len(columns), 6).round().astype(int)) - 1]
        page.figure("drift", _drift_chart(page, paid, ratios, shown), page.words(_key("drift")))


def _drift_chart(page: ReviewPage, paid: Triangle, ratios: np.ndarray, columns: np.ndarray) -> Figure:
    figure, axes = charts.canvas(height=2.3)
    for j, marker in zip(columns, charts.MARKERS, strict=False):
        label = page.words(_key("months"), age=paid.ages[j])
        axes.plot(ratios[:, j], marker=marker, ms=3.5 if len(ratios) <= 15 else 2, label=label)
    charts.label_ticks(axes, paid.origins, 8)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set(xlabel=page.words("label.origin"), ylabel=page.words(_key("paid_share")))
    figure.legend(loc="outside right upper", reverse=True)
    return figure


def _backtests(page: ReviewPage, line: SegmentResult) -> None:
    results = line.backtests
    page.heading(_key("backtest"), level=2)
    scored = {name: result for name, result in results.items() if not isinstance(result, InputError)}
    refused = {name: result for name, result in results.items() if isinstance(result, InputError)}
    if not scored:
        why = next(iter(refused.values()))
        short = why.code in ("nothing_that_early", "backtest_nothing_to_score")
        page.say(_key("backtest_none"), reason=Phrase(_key("backtest_short")) if short else why.phrase)
        return
    names, rows = sorted(scored, key=lambda name: float(f"{scored[name].mse:.9g}")), {}
    for name in names:
        actual, expected, error = scored[name].total.values()
        title = page.title(name)
        rows[title] = (expected, actual, error, _share(error, actual), scored[name].mse ** 0.5)
    best = scored[names[0]]
    diagonals = int(line.data.paid.diagonal[0] - best.estimate.paid.diagonal[0])
    page.say(_key("backtest_intro"), diagonals=diagonals, cells=len(best.cells))
    if names[1:] and best.mse < 0.99 * scored[names[1]].mse:
        page.say(_key("backtest_best"), best=next(iter(rows)))
    columns = map(_key, ("forecast", "actual", "difference", "relative", "rmse"))
    frame, note = page.frame(rows, "review.method", *columns), page.words(_key("backtest_note"))
    page.amounts("backtest", frame, page.words(_key("backtest_table")), {frame.columns[3]: "+.1%"}, note=note)
    for name, refusal in refused.items():
        page.say(_key("backtest_refused"), method=page.title(name), reason=refusal.phrase)
    page.findings(finding for result in scored.values() for finding in result.findings)


def _share(part: float, whole: float) -> float:
    return part / abs(whole) if whole else math.nan
