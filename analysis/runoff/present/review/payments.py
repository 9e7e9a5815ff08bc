"""The chapter on when the reserve will be paid."""

import numpy as np
import pandas as pd

from runoff.estimate import Estimate
from runoff.language import Phrase
from runoff.present import charts
from runoff.present.review.page import ReviewPage

_ROWS = 15


def expected(page: ReviewPage, estimate: Estimate) -> None:
    table = payment_table(page, estimate)
    if len(table) == 1:
        page.say("payments.none")
        return
    page.say("payments.intro", amount=page.money(table.iloc[0, 0]), period=table.index[0])
    page.amounts("payments", table, page.words("payments.table"), {table.columns[1]: ".1%"}, total=True)
    figure, axes = charts.canvas(height=2.2)
    axes.bar(np.arange(len(table) - 1), table.iloc[:-1, 0].astype(float) / page.scale)
    charts.label_ticks(axes, _short(list(table.index[:-1])), 16)
    axes.set(xlabel=table.index.name, ylabel=page.unit)
    page.figure("payments", figure, page.words("payments.chart"))


def payment_table(page: ReviewPage, estimate: Estimate) -> pd.DataFrame:
    """By period, or by year if the periods are many; the far future shares a row."""
    paid, flows = estimate.paid, np.trim_zeros(np.asarray(estimate.payments), "b")
    size = 12 // paid.step if len(flows) > _ROWS else 1
    starts = np.arange(0, len(flows), size)[:_ROWS]
    sums = np.add.reduceat(flows, starts) if len(flows) else flows

    def label(start: int) -> str:
        if start == starts[-1] and start + size < len(flows):
            return page.words("review.later")
        periods = start + size - (paid.part < 1)
        months = round((periods + 1 - paid.part) * paid.step)
        return page.write(paid.period_end(periods) or Phrase("review.months_ahead", {"months": months}))

    left = estimate.reserve - sums.cumsum()
    rows = {
        label(start): [amount, amount / estimate.reserve if estimate.reserve else None, rest]
        for start, amount, rest in zip(starts.tolist(), sums, left, strict=True)
    }
    rows[page.words("label.total")] = [estimate.reserve, 1.0 if estimate.reserve else None, None]
    return page.frame(rows, "review.period_to", "review.payments", "review.share", "review.left")


def _short(labels: list[str]) -> list[str]:
    """Dates without the day, and without the month if it is the same throughout."""
    labels = [x.split(" ", 1)[1] if x.count(" ") == 2 and x[-4:].isdigit() else x for x in labels]
    one_month = len({label.split()[0] for label in labels[:-1]}) == 1
    return [label.split()[-1] for label in labels] if one_month else labels
