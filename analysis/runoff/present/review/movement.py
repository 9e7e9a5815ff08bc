"""The chapter on what changed."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from runoff.findings import InputError
from runoff.language import Phrase, cell
from runoff.present import charts
from runoff.present.review import against_expected
from runoff.present.review.page import ReviewPage
from runoff.present.review.tables import by_origin
from runoff.present.summary import amount_format
from runoff.review.bridge.result import SIGNS

if TYPE_CHECKING:
    from runoff.review.movement.movement import Movement
    from runoff.review.result import Position

_ROWS, _RESTATED, _DATES = 16, 10, 9
_BALANCES = ("opening", "closing")


def _key(name: str) -> str:
    return f"movement.chapter.{name}"


def section(page: ReviewPage, position: Position, *, chart: bool = True) -> None:
    """Without `chart` if the summary has shown it."""
    page.section("movement")
    moved = position.movement
    if isinstance(moved, InputError):
        page.say(_key("refused"), reason=moved.phrase)
        return
    if not moved.re_estimate:
        _waterfall(page, moved, chart)
    if moved.months and not np.isnan(moved.actual).all():
        against_expected.section(page, moved)
    if moved.restated:
        _restated(page, moved)
    page.findings(moved.findings)
    _successive(page, position)


def waterfall_chart(page: ReviewPage, moved: Movement) -> None:
    nothing = page.number(0)
    steps = {
        step_name(page, moved, step): (amount, step in _BALANCES)
        for step, amount in moved.totals.items()
        if step in _BALANCES or page.number(amount) != nothing
    }
    page.figure("waterfall", steps_chart(page, steps), page.in_unit(_key("chart" + _of(moved))))


def step_name(page: ReviewPage, moved: Movement, step: str) -> str:
    return page.words(f"movement.step.{step}{_of(moved) * (step in _BALANCES)}")


def _of(moved: Movement) -> str:
    """The ending of the keys that speak of the net provision, if the waterfall has the bridge's steps."""
    return "_net" if moved.waterfall.keys() & SIGNS.keys() else ""


def _successive(page: ReviewPage, position: Position) -> None:
    """Each origin's ultimate in this review and in earlier ones."""
    history = position.successive
    if len(history.dates) < 2:
        return
    dates, ultimates = _short_dates(history.dates[-_DATES:]), history.ultimates[-_ROWS:, -_DATES:]
    frame = pd.DataFrame(
        ultimates, pd.Index(history.origins[-_ROWS:], name=page.words("label.origin")), dates
    )
    frame[page.words(_key("change"))] = ultimates[:, -1] - ultimates[:, -2]
    page.amounts(
        "successive",
        frame,
        page.words(_key("successive")),
        missing="",
        note=page.words(_key("successive_note")),
    )


def _short_dates(dates: tuple[str, ...]) -> list[str]:
    """Month ends without the day, and year ends without the month."""
    months = [date[:7] if date.count("-") == 2 else date for date in dates]
    one_month = len({month[4:] for month in months}) == 1
    return [month.partition("-")[0] for month in months] if one_month and "-" in dates[0] else months


def _waterfall(page: ReviewPage, moved: Movement, chart: bool) -> None:
    totals = moved.totals
    opening, closing = totals["opening"], totals["closing"]
    amounts = {"opening": page.money(opening), "closing": page.money(closing)}
    page.say(
        _key(("answer_dated" if moved.since else "answer") + _of(moved)),
        **amounts,
        change=page.money(closing - opening, "+"),
        since=moved.since,
        months=moved.months,
    )
    causes = moved.re_estimates
    largest = max(causes, key=lambda step: abs(causes[step]))
    page.say(
        _key("cause" if abs(causes[largest]) > 1e-9 * abs(opening) else "no_cause"),
        change=page.money(sum(causes.values()), "+"),
        step=Phrase(f"movement.step.{largest}"),
        amount=page.money(causes[largest], "+"),
    )
    if _of(moved):
        changes = (moved.items_development, moved.development)
        items, together = (page.money(change, "+") for change in changes)
        page.say(_key("items"), items=items, together=together)
    if "ageing" in totals:
        page.say(_key("ageing_note"))
    if chart:
        waterfall_chart(page, moved)
    columns = {step_name(page, moved, step): values for step, values in moved.waterfall.items()}
    frame = by_origin(page, moved.origins, columns, _ROWS)
    page.amounts(
        "waterfall",
        frame,
        page.words(_key("table" + _of(moved))),
        total=True,
        note=page.words(_key("table_note")),
    )


def steps_chart(page: ReviewPage, steps: Mapping[str, tuple[float, bool]]) -> Figure:
    """A waterfall. By name, each step has its amount and whether it is a balance, which starts at zero."""
    figure, axes = charts.canvas(height=0.45 + 0.2 * len(steps))
    amounts = np.array([amount for amount, _ in steps.values()]) / page.scale
    y, balance = np.arange(len(steps)), np.array([is_balance for _, is_balance in steps.values()])
    ends = amounts.copy()
    for row in y[~balance]:
        ends[row] += ends[row - 1]
    colours = np.where(balance, "#6B7680", np.where(amounts > 0, charts.COLOURS[1], charts.COLOURS[0]))
    axes.barh(y, amounts, 0.62, ends - amounts, color=colours)
    axes.vlines(ends[:-1], y[:-1] - 0.31, y[1:] + 0.31, color="#444444", lw=0.5)
    for row, amount, right in zip(y, amounts, np.maximum(ends, ends - amounts), strict=True):
        text = page.number(amount * page.scale, "" if balance[row] else "+")
        axes.annotate(text, (right, row), (4, 0), textcoords="offset points", va="center")
    low, high = min(0, ends.min()), max(0, ends.max())
    charts.name_bars(axes, list(steps))
    axes.set(xlim=(low, high + (0.14 * (high - low) or 1)), xlabel=page.unit)
    axes.grid(False)
    return figure


def _restated(page: ReviewPage, moved: Movement) -> None:
    page.heading(_key("restated"), level=2)
    largest = sorted(moved.restated, key=lambda c: -abs(np.nan_to_num(c.new) - np.nan_to_num(c.old)))
    rows = {}
    for name, origin, age, old, new in largest[:_RESTATED]:
        place = origin if age is None else page.write(cell(origin, age))
        rows[f"{page.words(f'label.{name}')}: {place}"] = old, new, new - old
    frame = page.frame(rows, *map(_key, ("figure", "old", "new", "change")))
    caption = page.words(_key("restated_table"), shown=len(rows), count=len(largest))
    page.table("restated", frame, caption, amount_format(np.nan_to_num(frame.to_numpy())))
