"""The chapter on what changed."""

import numpy as np
from matplotlib.figure import Figure

from runoff.language import Phrase, cell
from runoff.present import charts
from runoff.present.review.page import ReviewPage
from runoff.present.review.tables import by_origin
from runoff.present.summary import amount_format
from runoff.review.movement.waterfall import Movement

_ROWS, _RESTATED = 16, 10
_BALANCES = ("opening", "closing")


def _key(name: str) -> str:
    return f"movement.chapter.{name}"


def waterfall(page: ReviewPage, moved: Movement) -> None:
    totals = moved.totals
    opening, closing = totals["opening"], totals["closing"]
    amounts = {"opening": page.money(opening), "closing": page.money(closing)}
    page.say(
        _key("answer_dated" if moved.before.valuation else "answer"),
        **amounts,
        change=page.money(closing - opening, "+"),
        since=moved.before.valuation,
        months=moved.months,
    )
    causes = {step: totals[step] for step in totals if step not in (*_BALANCES, "payments", "new_origins")}
    largest = max(causes, key=lambda step: abs(causes[step]))
    page.say(
        _key("cause" if abs(causes[largest]) > 1e-9 * abs(opening) else "no_cause"),
        change=page.money(sum(causes.values()), "+"),
        step=Phrase(f"movement.step.{largest}"),
        amount=page.money(causes[largest], "+"),
    )
    page.figure("waterfall", _waterfall_chart(page, totals), page.in_unit(_key("chart")))
    columns = {page.words(f"movement.step.{step}"): values for step, values in moved.waterfall.items()}
    frame = by_origin(page, moved.origins, columns, _ROWS)
    page.amounts(
        "waterfall", frame, page.words(_key("table")), total=True, note=page.words(_key("table_note"))
    )


def _waterfall_chart(page: ReviewPage, totals: dict[str, float]) -> Figure:
    figure, axes = charts.canvas(height=0.7 + 0.27 * len(totals))
    amounts = np.array(list(totals.values())) / page.scale
    ends = np.append(amounts[:-1].cumsum(), amounts[-1])
    y, balance = np.arange(len(totals)), np.isin(list(totals), _BALANCES)
    colours = np.where(balance, "#6B7680", np.where(amounts > 0, charts.COLOURS[1], charts.COLOURS[0]))
    axes.barh(y, amounts, 0.62, ends - amounts, color=colours)
    axes.vlines(ends[:-1], y[:-1] - 0.31, y[1:] + 0.31, color="#444444", lw=0.5)
    for row, amount, right in zip(y, totals.values(), np.maximum(ends, ends - amounts), strict=True):
        text = page.number(amount, "" if balance[row] else "+")
        axes.annotate(text, (right, row), (4, 0), textcoords="offset points", va="center")
    low, high = min(0, ends.min()), max(0, ends.max())
    charts.name_bars(axes, [page.words(f"movement.step.{step}") for step in totals])
    axes.set(xlim=(low, high + (0.14 * (high - low) or 1)), xlabel=page.unit)
    axes.grid(False)
    return figure


def payments(page: ReviewPage, moved: Movement) -> None:
    """Actual against expected. A re-estimate says so in its heading, its caption and its legend."""
    known, again = ~np.isnan(moved.actual), moved.re_estimate
    origins = tuple(np.array(moved.origins)[known].tolist())
    actual, expected = moved.actual[known], moved.expected[known]
    page.heading(_key("re_estimate" if again else "payments"), level=2)
    if again:
        page.say(_key("re_estimate_intro"))
    amounts = {"actual": page.money(actual.sum()), "expected": page.money(expected.sum())}
    difference = page.money(actual.sum() - expected.sum(), "+")
    page.say(_key("paid"), months=moved.months, difference=difference, **amounts)
    heads = [page.words(_key(k)) for k in ("re_estimated" if again else "expected", "actual", "difference")]
    frame = by_origin(
        page, origins, dict(zip(heads, (expected, actual, actual - expected), strict=True)), _ROWS
    )
    ratio = page.words(_key("ratio"))
    frame[ratio] = frame[heads[1]] / frame[heads[0]].where(frame[heads[0]] > 1e-9 * np.abs(expected).sum())
    caption = page.words(_key("re_estimate_table" if again else "paid_table"))
    page.amounts("actual-expected", frame, caption, {ratio: ",.0%"}, total=True)
    if len(origins) >= 4:
        figure, axes = charts.canvas(height=2.1)
        x = np.arange(len(origins))
        axes.bar(x - 0.2, expected / page.scale, 0.4, color=charts.GREY, label=heads[0])
        axes.bar(x + 0.2, actual / page.scale, 0.4, color=charts.COLOURS[0], label=heads[1])
        charts.label_ticks(axes, origins)
        axes.set(xlabel=page.words("label.origin"), ylabel=page.unit)
        charts.legend_above(axes)
        page.figure("actual-expected", figure, page.words(_key("paid_chart")))


def restated(page: ReviewPage, moved: Movement) -> None:
    if any(finding.code == "history_not_compared" for finding in moved.findings) and not moved.restated:
        return
    page.heading(_key("restated"), level=2)
    if not moved.restated:
        page.say(_key("not_restated"))
        return
    largest = sorted(moved.restated, key=lambda c: -abs(np.nan_to_num(c.new) - np.nan_to_num(c.old)))
    rows = {}
    for name, origin, age, old, new in largest[:_RESTATED]:
        place = origin if age is None else page.write(cell(origin, age))
        rows[f"{page.words(f'label.{name}')}: {place}"] = old, new, new - old
    frame = page.frame(rows, *map(_key, ("figure", "old", "new", "change")))
    caption = page.words(_key("restated_table"), shown=len(rows), count=len(largest))
    page.table("restated", frame, caption, amount_format(np.nan_to_num(frame.to_numpy())))
