"""The chapters' charts."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from runoff.estimate import Estimate
from runoff.present.charts import COLOURS, canvas, label_ticks, totals
from runoff.review.by_class import ClassReserves
from runoff.studies.money import Money

from . import analysis
from .family import Family
from .portfolio import YEARS


def depth(depths: pd.DataFrame) -> Figure:
    figure, axes = canvas(height=2.3)
    axes.plot(depths.index, depths.seen, "o-", label="Rows used in fitting")
    axes.plot(depths.index, depths.held_out, "s-", label="Rows held out")
    axes.set(xlabel="Greatest depth allowed", ylabel="Variance explained")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.legend()
    return figure


def amounts() -> Figure:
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


def methods(family: Family) -> Figure:
    figure, axes = canvas(height=1.9)
    fits = family.by_title
    totals(
        axes, {title: fit.reserve for title, fit in fits.items()}, [fit.std_error for fit in fits.values()]
    )
    axes.set_xlabel(f"Reserve, in {family.money.unit}")
    return figure


def reserves(result: ClassReserves, money: Money) -> Figure:
    """The pooled reserve of each origin, beside those of the classes stacked."""
    figure, axes = canvas(height=2.3)
    x, bottom = np.arange(len(result.pooled.reserves)), np.zeros_like(result.pooled.reserves)
    axes.bar(x - 0.2, result.pooled.reserves, 0.38, color=COLOURS[6], label="Pooled")
    for (name, fit), colour in zip(result.classes.items(), COLOURS, strict=False):
        if isinstance(fit, Estimate):
            axes.bar(x + 0.2, fit.reserves, 0.38, bottom, color=colour, label=f"Class {name}")
            bottom = bottom + fit.reserves
    label_ticks(axes, result.pooled.paid.origins)
    axes.set(xlabel="Origin", ylabel=f"Reserve, in {money.unit}")
    axes.legend()
    return figure


def differences() -> Figure:
    """What reserving by class adds in each of our portfolios, and on the thesis's triangles."""
    runs, printed = analysis.simulated_reserves(), analysis.printed_reserves()
    figure, axes = canvas(height=2.0)
    axes.hist(
        runs.by_class / runs.pooled - 1, 12, color=COLOURS[5], edgecolor="white", label="Our portfolios"
    )
    axes.axvline(
        printed.table.reserve["sum"] / printed.pooled.reserve - 1,
        color=COLOURS[3],
        label="The thesis's triangles",
    )
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.yaxis.get_major_locator().set_params(integer=True)
    axes.set(xlabel="Sum of the classes, above the pooled reserve", ylabel="Portfolios")
    axes.legend()
    return figure
