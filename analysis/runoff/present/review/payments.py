"""The chapter on when the reserve will be paid."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from runoff.language import Phrase
from runoff.present import charts
from runoff.present.review.page import ReviewPage
from runoff.triangle import month_end

if TYPE_CHECKING:
    from runoff.review.result import Position

_ROWS = 15


def section(page: ReviewPage, position: Position, *, chart: bool = True) -> None:
    page.section("payments")
    table = payment_table(page, position)
    if len(table) == 1:
        page.say("payments.none")
        return
    page.say("payments.intro", amount=page.money(table.iloc[0, 0]), period=table.index[0])
    if position.bridge.items:
        page.say("bridge.payments_note")
    page.amounts("payments", table, page.words("payments.table"), {table.columns[1]: ".1%"}, total=True)
    if chart:
        figure, axes = charts.canvas(height=2.0)
        axes.bar(np.arange(len(table) - 1), table.iloc[:-1, 0].astype(float) / page.scale)
        charts.label_ticks(axes, _short(list(table.index[:-1])), 16)
        axes.set(xlabel=table.index.name, ylabel=page.unit)
        page.figure("payments", figure, page.words("payments.chart"))


def payment_table(page: ReviewPage, position: Position) -> pd.DataFrame:
    """By period, or by year if the periods are many; the far future shares a row."""
    value, day, reserve = position.valuation.value, position.valuation_date, position.bridge.net
    groups, left = value.groups(_ROWS), reserve
    rows: dict[str, list[float | None]] = {}
    for group in np.unique(groups) if value.payments.any() else ():
        own = groups == group
        months, amount = round(12 * value.ends[own].max()), float(value.payments[own].sum())
        ending = month_end(day, months) if day else Phrase("review.months_ahead", {"months": months})
        is_far_future = value.ends[own].max() - value.ends[own].min() > 1 - 1e-9
        left -= amount
        rows[page.words("review.later") if is_far_future else page.write(ending)] = [
            amount,
            amount / reserve if reserve else None,
            left,
        ]
    rows[page.words("label.total")] = [reserve, 1.0 if reserve else None, None]
    return page.frame(rows, "review.period_to", "review.payments", "review.share", "review.left")


def _short(labels: list[str]) -> list[str]:
    """Dates without the day, and without the month if it is the same throughout."""
    labels = [x.split(" ", 1)[1] if x.count(" ") == 2 and x[-4:].isdigit() else x for x in labels]
    one_month = len({label.split()[0] for label in labels[:-1]}) == 1
    return [label.split()[-1] for label in labels] if one_month else labels
