"""The table and the chart that several chapters show."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from runoff.estimate import Estimate
from runoff.present import charts
from runoff.present.page import Page

from .company import Company, Line

HAPPENED = "What happened"


def show_reserves(
    page: Page, company: Company, name: str, fits: Mapping[str, Estimate], caption: str
) -> None:
    """Each estimate's reserve, against the first and against what happened, as ``@tbl-name``."""
    table = pd.DataFrame({"Reserve": {title: fit.reserve for title, fit in fits.items()}}).rename_axis(
        "Method"
    )
    table["Against the first"] = table["Reserve"] - table["Reserve"].iloc[0]
    outcome = company.line.outcome
    if outcome:
        table["Against what happened"] = table["Reserve"] / outcome - 1
        table.loc[HAPPENED, "Reserve"] = outcome
    formats = {"Against the first": "+,.0f", "Against what happened": "+.0%"}
    page.table(name, table, f"{caption}, in {company.unit}", formats, total=bool(outcome), missing="")


def loss_ratio_chart(line: Line, fits: Mapping[str, Estimate]) -> Figure:
    """Each estimate's ultimate over premium, by origin."""
    figure, axes = charts.canvas()
    for marker, (title, fit) in zip(charts.MARKERS, fits.items(), strict=False):
        axes.plot(fit.ultimates / line.premium.to_numpy(), marker=marker, label=title)
    if line.final is not None:
        axes.plot((line.final / line.premium).to_numpy(), "k:", marker="x", label=HAPPENED)
    charts.label_ticks(axes, line.paid.origins)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set(xlabel="Accident year", ylabel="Ultimate loss ratio")
    figure.legend(loc="outside right upper")
    return figure
