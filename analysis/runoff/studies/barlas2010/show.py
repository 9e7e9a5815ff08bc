"""The tables and charts of the study's chapters."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from runoff.classes.tree import Tree
from runoff.estimate import Estimate
from runoff.language import say
from runoff.present import tree_charts
from runoff.present.charts import COLOURS, canvas, label_ticks
from runoff.present.page import Page
from runoff.review.by_class import ClassReserves
from runoff.studies import ledger
from runoff.studies.barlas2010 import analysis
from runoff.studies.barlas2010.portfolio import STUDY, YEARS, market, triangle
from runoff.studies.ledger import Entry


def printed(table: str, *columns: str) -> list[Entry]:
    """The ledger's entries for the files whose names start so, in all their columns or some."""
    return [e for e in ledger.printed(STUDY, table) if not columns or e.column in columns]


def follow(table: str) -> str:
    """Whether a table's figures follow from the print, for a sentence."""
    return "do not follow" if any(e.verdict == ledger.DIFFERS for e in printed(table)) else "follow"


def tree(page: Page, name: str, fit: Tree, caption: str) -> None:
    page.figure(name, tree_charts.draw(fit), caption)


def classes(page: Page, name: str, fit: Tree, caption: str) -> None:
    frame, formats = tree_charts.class_table(fit)
    page.table(name, frame, caption, formats, note=say("tree.fallback"))


def depth_chart(depths: pd.DataFrame) -> Figure:
    figure, axes = canvas(height=2.3)
    axes.plot(depths.index, depths.seen, "o-", label="Rows used in fitting")
    axes.plot(depths.index, depths.held_out, "s-", label="Rows held out")
    axes.set(xlabel="Greatest depth allowed", ylabel="Variance explained")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.legend()
    return figure


def market_table() -> pd.DataFrame:
    """Each province's share of the policies, and its mean amount in each year."""
    means = pd.DataFrame({f"Mean, {year}": market(year)["mean"] for year in YEARS})
    share = sum(market(year).policies for year in YEARS)
    return means.assign(**{"Share of policies": share / np.sum(share)}).rename_axis("Province")


def amounts_chart() -> Figure:
    """The amounts of 2005 by vehicle, without the effect and with it."""
    figure, panels = canvas(1, 2, height=2.2, sharex=True, sharey=True)
    for axes, effect in zip(panels, (False, True), strict=True):
        amounts = analysis.claims_of(YEARS[0], effect).groupby("vehicle", observed=True).amount
        low, high = amounts.quantile(0.1), amounts.quantile(0.9)
        axes.hlines(list(low.index), low, high, color=COLOURS[5], lw=5, label="Middle 80% of amounts")
        axes.plot(amounts.mean(), list(low.index), "o", color="black", label="Mean")
        axes.set(
            title="With our vehicle effect" if effect else "The recipe as stated",
            xlabel="Amount, in lira",
            xlim=0,
        )
        axes.grid(axis="x")
        axes.grid(False, axis="y")
    panels[1].set_xlim(0, 1.05 * high.max())
    panels[0].legend(loc="center right")
    return figure


def trees_table() -> pd.DataFrame:
    """What the trees find in each year, without the effect and with it."""
    plain, found = analysis.trees(False), analysis.trees(True)
    columns = {
        "Classes, no effect": plain.classes,
        "Classes, with effect": found.classes,
        "Dearer side of the first split": found.dearest.map(", ".join),
        "Correlation": found.correlation,
    }
    return pd.DataFrame(columns).rename(index=str.upper, level=1).rename_axis(["Year", "Tree"])


def triangles_table() -> pd.DataFrame:
    names = {"all": "All", "class1": "Class 1", "class2": "Class 2"}
    frame = pd.concat(
        {label: triangle(name).to_frame() for name, label in names.items()}, names=["Claims", "Origin"]
    )
    return frame.rename(columns="{} months".format)


def reserves(page: Page, name: str, result: ClassReserves, caption: str) -> None:
    frame = result.table.set_axis(["Paid", "Reserve", "Standard error"], axis=1)
    frame.index = pd.Index(
        [*(f"Class {c}" for c in result.classes), "Sum of the classes", "Pooled"], name="Claims"
    )
    styles = [["bold" if i >= len(result.classes) else ""] * 3 for i in range(len(frame))]
    page.table(name, frame, caption, styles=styles)


def reserves_chart(result: ClassReserves, unit: str = "") -> Figure:
    """The pooled reserve of each origin, beside those of the classes stacked."""
    figure, axes = canvas(height=2.3)
    x, bottom = np.arange(len(result.pooled.reserves)), 0.0
    axes.bar(x - 0.2, result.pooled.reserves, 0.38, color=COLOURS[6], label="Pooled")
    for (name, fit), colour in zip(result.classes.items(), COLOURS, strict=False):
        if isinstance(fit, Estimate):
            axes.bar(x + 0.2, fit.reserves, 0.38, bottom, color=colour, label=f"Class {name}")
            bottom = bottom + fit.reserves  # type: ignore[assignment]
    label_ticks(axes, result.pooled.paid.origins)
    axes.set(xlabel="Origin", ylabel=f"Reserve{unit}")
    axes.legend()
    return figure


def differences_chart(runs: pd.DataFrame, printed_share: float) -> Figure:
    figure, axes = canvas(height=2.0)
    axes.hist(
        runs.by_class / runs.pooled - 1, 12, color=COLOURS[5], edgecolor="white", label="Our portfolios"
    )
    axes.axvline(printed_share, color=COLOURS[3], label="The thesis's triangles")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.yaxis.get_major_locator().set_params(integer=True)
    axes.set(xlabel="Sum of the classes, above the pooled reserve", ylabel="Portfolios")
    axes.legend()
    return figure


def by_origin(fits: Mapping[str, Estimate]) -> pd.DataFrame:
    origins = next(iter(fits.values())).paid.origins
    frame = pd.DataFrame({say(f"method.{name}.name"): fit.reserves for name, fit in fits.items()}, origins)
    return _with_total(frame).rename_axis("Origin")


def by_calendar(fits: Mapping[str, Estimate]) -> pd.DataFrame:
    paid = next(iter(fits.values())).paid
    frame = pd.DataFrame({say(f"method.{name}.name"): pd.Series(fit.payments) for name, fit in fits.items()})
    frame.index = [str(paid.period_end(k + 1) or k + 1) for k in range(len(frame))]
    return _with_total(frame).rename_axis("Period ending" if paid.valuation else "Periods ahead")


def _with_total(frame: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([frame, frame.sum().to_frame("Total").T])
