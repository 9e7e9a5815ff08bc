"""The valuation's tables and chart, for the report and the workbook. Amounts are in the data's unit."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from runoff.findings import InputError
from runoff.present import charts
from runoff.present.review_page import ReviewPage
from runoff.review.margins import CostOfCapital
from runoff.review.regulatory import PRIOR, S19_YEARS, TOTAL
from runoff.review.sensitivities import Sensitivity
from runoff.review.valuation import Valued


def amount(part: Any) -> float | None:
    """A margin's amount, or None for one that was refused."""
    return None if isinstance(part, InputError) else getattr(part, "margin", part)


def build_up(page: ReviewPage, valued: Valued) -> pd.DataFrame:
    """From the reserve to the liability, with each of the two margins."""
    value, held = valued.value, [amount(valued.risk_margin), amount(valued.risk_adjustment)]
    rows: dict[str, list[Any]] = {"undiscounted": [value.estimate.reserve] * 2}
    if value.discounted:
        rows |= {
            "discounting": [value.present_value - value.estimate.reserve] * 2,
            "present_value": [value.present_value] * 2,
        }
    rows |= {
        "margin": held,
        "liability": [None if margin is None else value.present_value + margin for margin in held],
    }
    return page.frame(
        {page.words(f"valuation.{key}"): row for key, row in rows.items()},
        "",
        "valuation.with_margin",
        "valuation.with_adjustment",
    )


def cash_flows(page: ReviewPage, valued: Valued, most: int | None = None) -> tuple[pd.DataFrame, list[str]]:
    """Payments and their present values, and the heads of the two columns that are no amounts.

    To keep within `most` rows, periods are gathered into years and the far future shares a row.
    """
    value = valued.value
    groups = np.arange(len(value.times))
    if most and len(groups) > most:
        groups = np.minimum(np.ceil(value.ends - 1e-9).astype(int) - 1, most - 1)
    rows = {}
    for group in np.unique(groups):
        own = groups == group
        paid, worth = value.payments[own].sum(), value.payments[own] @ value.factors[own]
        first, last = round(12 * value.starts[own][0]) + 1, round(12 * value.ends[own][-1])
        span = f"{first}–{last}" if last > first else str(last)
        single = own.sum() == 1
        rows[span] = [
            paid,
            value.times[own][0] if single else None,
            value.factors[own][0] if single else worth / paid if paid else None,
            worth,
        ]
    rows[page.words("label.total")] = [value.estimate.reserve, None, None, value.present_value]
    heads = ("review.payments", "valuation.time", "valuation.factor", "valuation.present_value")
    return page.frame(rows, "valuation.months", *heads), [page.words(head) for head in heads[1:3]]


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


def ranked(valued: Valued) -> list[Sensitivity]:
    return sorted(valued.sensitivities, key=lambda move: -max(map(abs, move.present_value)))


def tornado(page: ReviewPage, valued: Valued) -> Figure:
    moves = ranked(valued)
    figure, axes = charts.canvas(height=0.9 + 0.36 * len(moves))
    for side, (key, colour) in enumerate((("lower", charts.COLOURS[5]), ("higher", charts.COLOURS[3]))):
        changes = [move.present_value[side] for move in moves]
        bars = axes.barh(
            range(len(moves)),
            np.divide(changes, page.scale),
            0.6,
            color=colour,
            label=page.words(f"valuation.{key}"),
        )
        axes.bar_label(bars, [page.number(change, "+") if change else "" for change in changes], padding=3)
    axes.axvline(0, color="#555555", lw=0.8)
    axes.set_yticks(range(len(moves)), [title(page, move) for move in moves])
    reach = 1.35 * max(map(abs, moves[0].present_value)) / page.scale or 1
    axes.set(
        xlim=(-reach, reach),
        ylim=(len(moves) - 0.4, -0.6),
        xlabel=f"{page.words('valuation.change')} ({page.unit})",
    )
    axes.xaxis.set_major_locator(MaxNLocator(6, symmetric=True))
    axes.grid(axis="x")
    axes.grid(False, axis="y")
    axes.legend(ncols=2, loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0)
    return figure


def s19(page: ReviewPage, valued: Valued, name: str, *, whole: bool = False) -> pd.DataFrame:
    """One of the template's triangles; without the rows and columns beyond the data, unless `whole`."""
    table, years = getattr(valued.s19, name), valued.s19.years
    ago = {row: S19_YEARS - k for k, row in enumerate(table.index)}
    labels = {row: years.get(row, f"N−{k}" if k else "N") for row, k in ago.items()}
    labels |= {PRIOR: page.words("regulatory.prior"), TOTAL: page.words("label.total")}
    right = {
        "paid": ["current_year", "sum_of_years"],
        "best_estimate": ["discounted"],
        "reported": ["year_end"],
    }[name]
    heads = [
        *map(str, range(S19_YEARS)),
        f"{S19_YEARS}+",
        *(page.words(f"regulatory.{key}") for key in right),
    ]
    frame = table.set_axis(
        [f"{code} ({head})" for code, head in zip(table.columns, heads, strict=True)], axis=1
    )
    frame.index = pd.MultiIndex.from_tuples(
        labels.items(), names=[page.words("regulatory.row"), page.words("regulatory.year")]
    )
    if whole:
        return frame
    rows = [
        row in years or row == TOTAL or (row == PRIOR and len(valued.years) > S19_YEARS)
        for row in table.index
    ]
    return frame.loc[rows, [j < len(valued.years) or j > S19_YEARS for j in range(len(heads))]]


def claims_development(page: ReviewPage, valued: Valued) -> pd.DataFrame:
    table = valued.claims_development
    later = [
        page.words("regulatory.later" if k > 1 else f"regulatory.after_{k}", years=k)
        for k in table.estimates.index
    ]
    now = [page.words(f"regulatory.{key}") for key in table.balance.index]
    frame = pd.concat([table.estimates.set_axis(later), table.balance.set_axis(now)])
    frame[page.words("label.total")] = table.balance.sum(axis=1).set_axis(now)
    return frame.rename_axis(page.words("regulatory.year"))


def reconciliation(page: ReviewPage, valued: Valued) -> pd.DataFrame:
    rows = {
        page.words(f"regulatory.line.{key}"): [x]
        for key, x in valued.claims_development.reconciliation.items()
    }
    return page.frame(rows, "", "regulatory.amount")
