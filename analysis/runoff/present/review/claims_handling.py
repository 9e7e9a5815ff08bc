"""What the claim counts show: closure rates, average payments and average case reserves."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from runoff.findings import InputError
from runoff.present import charts
from runoff.present.review.page import ReviewPage
from runoff.triangle import Array, Triangle

if TYPE_CHECKING:
    from runoff.review.diagnostics.claims_handling import Change, ClaimsHandling
    from runoff.review.result import SegmentResult

_AGES_DRAWN = 4
_MOST_IN_A_TABLE = 12


def section(page: ReviewPage, line: SegmentResult) -> None:
    found = line.claims_handling
    if found is None:
        return
    page.heading("counts.title", level=2)
    if isinstance(found, InputError):
        page.say("counts.refused", reason=found.phrase)
        return
    paid = line.data.paid
    ratios = {"closure_rates": found.closure_rates}
    # The cost of one claim is far below the report's unit, so it is shown in single units of money.
    ratios["average_payments"] = found.average_payments * page.about.unit
    if found.average_case_reserves is not None:
        ratios["average_case_reserves"] = found.average_case_reserves * page.about.unit
    _verdicts(page, found)
    if paid.shape[0] > 2:
        page.figure("counts", _chart(page, paid, ratios), page.words("counts.chart"))
    for name, cells in ratios.items():
        _table(page, paid, name, cells)


def _verdicts(page: ReviewPage, found: ClaimsHandling) -> None:
    tests = {"settlement": found.settlement, "case_strength": found.case_strength}
    run = {name: change for name, change in tests.items() if change is not None}
    if not run:
        page.say("counts.too_few")
        return
    for name, change in run.items():
        trends = {"case_trend": found.case_trend, "payment_trend": found.payment_trend}
        page.say(f"counts.{name}.{'changed' if change.matters else 'steady'}", rate=change.rate, **trends)
    rows = {page.words(f"counts.{name}.test"): _row(page, change) for name, change in run.items()}
    heads = ("counts.rate", "diagnostics.chapter.p", "counts.reserve", "counts.restated")
    frame = page.frame(rows, "diagnostics.chapter.test", *heads)
    formats, note = {frame.columns[0]: "+.1%"}, page.words("counts.tests_note")
    page.amounts("count-tests", frame, page.words("counts.tests"), formats, note=note)


def _row(page: ReviewPage, change: Change) -> list[Any]:
    p = f"< {page.write(0.001)}" if change.p_value < 0.001 else page.write(change.p_value, ".3f")
    return [change.rate, p, change.reserve, change.restated_reserve]


def _chart(page: ReviewPage, t: Triangle, ratios: dict[str, Array]) -> Figure:
    """Each ratio across the origins, at the early ages of whole origin periods, which hold the reserve."""
    stride = t.origin_months // t.step
    columns = range(len(t.ages))[stride - 1 :: stride][:_AGES_DRAWN]
    whole = (t.calendar < 0) | (t.part == 1)
    figure, panels = charts.canvas(1, len(ratios), 2.5)
    for axes, (name, cells) in zip(panels, ratios.items(), strict=True):
        for j, marker in zip(columns, charts.MARKERS, strict=False):
            label = page.words("diagnostics.chapter.months", age=t.ages[j]) if axes is panels[0] else None
            axes.plot(np.where(whole, cells, np.nan)[:, j], marker=marker, ms=3, label=label)
        charts.label_ticks(axes, t.origins, 4 if len(t.origins[-1]) <= 4 else 3)
        axes.set(title=page.words(f"counts.short.{name}"), xlabel=page.words("label.origin"))
    panels[0].yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    figure.legend(loc="outside lower center", ncols=_AGES_DRAWN)
    return figure


def _table(page: ReviewPage, t: Triangle, name: str, cells: Array) -> None:
    """The newest origins at the youngest ages, if there are too many for a page."""
    frame = pd.DataFrame(cells, pd.Index(t.origins, name=page.words("review.origin_by_age")), t.ages)
    shown = frame.iloc[-_MOST_IN_A_TABLE:, :_MOST_IN_A_TABLE]
    caption, spec = page.words(f"counts.{name}"), ".1%"
    if name != "closure_rates":
        caption += f" ({page.about.currency})" if page.about.currency else ""
        spec = ",.0f" if np.nanmax(np.abs(cells), initial=0) >= 100 else ",.2f"
    note = "" if shown.shape == frame.shape else page.words("counts.cut")
    page.table(name.replace("_", "-"), shown, caption, spec, note=note, missing="")
