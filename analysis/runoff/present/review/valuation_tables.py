"""The valuation's tables, for the report and the workbook. Amounts are in the data's unit."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from runoff.present.review.page import ReviewPage

if TYPE_CHECKING:
    from runoff.review.valuation.discounting import Discounted
    from runoff.review.valuation.margins import CostOfCapital
    from runoff.review.valuation.sensitivities import Sensitivity
    from runoff.review.valuation.value import Valued


def build_up(page: ReviewPage, valued: Valued) -> pd.DataFrame:
    """From the reserve to the liability, with each of the two margins."""
    value, margins = valued.value, valued.margins.amounts
    held = [margins.risk_margin, margins.risk_adjustment]
    rows: dict[str, list[Any]] = {"undiscounted": [value.reserve] * 2}
    if value.discounted:
        rows |= {
            "discounting": [value.present_value - value.reserve] * 2,
            "present_value": [value.present_value] * 2,
        }
    rows |= {
        "margin": held,
        "liability": [None if margin is None else value.present_value + margin for margin in held],
    }
    named = {page.words(f"valuation.{key}"): row for key, row in rows.items()}
    return page.frame(named, "", "valuation.with_margin", "valuation.with_adjustment")


def cash_flows(page: ReviewPage, value: Discounted, most: int | None = None) -> pd.DataFrame:
    """Payments and their present values. The two middle columns are no amounts.

    To keep within `most` rows, periods are gathered into years and the far future shares a row.
    """
    groups, rows = value.groups(most), {}
    for group in np.unique(groups):
        own = groups == group
        paid, worth = value.payments[own].sum(), value.payments[own] @ value.factors[own]
        first, last = round(12 * value.starts[own].min()) + 1, round(12 * value.ends[own][-1])
        later = group == groups[-1] and last - first >= 12
        span = f"{first}+" if later else f"{first}–{last}" if last > first else str(last)
        weights = value.payments[own] if own.sum() > 1 else np.ones(1)
        means = [
            x[own] @ weights / weights.sum() if weights.sum() else None for x in (value.times, value.factors)
        ]
        rows[span] = [paid, *means, worth]
    rows[page.words("label.total")] = [value.reserve, None, None, value.present_value]
    heads = ("review.payments", "valuation.time", "valuation.factor", "valuation.present_value")
    return page.frame(rows, "valuation.months", *heads)


def capital(page: ReviewPage, margin: CostOfCapital, most: int | None = None) -> pd.DataFrame:
    shown = min(len(margin.costs), most or len(margin.costs))
    rows: dict[Any, Any] = {str(t + 1): [margin.capital[t], margin.costs[t]] for t in range(shown)}
    if shown < len(margin.costs):
        rows[page.words("review.later")] = [None, margin.costs[shown:].sum()]
    rows[page.words("label.total")] = [None, margin.margin]
    return page.frame(rows, "valuation.year", "valuation.capital", "valuation.cost")


def title(page: ReviewPage, move: Sensitivity) -> str:
    return page.words(f"valuation.shock.{move.assumption}", shock=move.shock, points=100 * move.shock)


def sensitivities(page: ReviewPage, valued: Valued) -> pd.DataFrame:
    rows = {title(page, move): [*move.reserve, *move.present_value] for move in valued.sensitivities}
    heads = (f"valuation.{what}_{side}" for what in ("reserve", "value") for side in ("lower", "higher"))
    return page.frame(rows, "valuation.assumption", *heads)
