"""The study's charts."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from runoff.present import charts
from runoff.present.distribution_charts import fan, histogram

from .application import LABELS, Application


def development(study: Application) -> Figure:
    figure, pair = charts.canvas(1, 2)
    increments = study.paid.with_values(study.paid.incremental)
    for axes, triangle, title in zip(
        pair, (study.paid, increments), ("Cumulative", "Incremental"), strict=True
    ):
        charts.development(axes, triangle)
        axes.set_title(title)
    pair[0].set_ylabel("Paid")
    pair[1].legend(ncols=2)
    return figure


def residuals_by_age(study: Application) -> Figure:
    figure, row = charts.canvas(1, len(study.fits), height=2.2, sharey=True, sharex=True, squeeze=False)
    for axes, (family, fit) in zip(row.flat, study.fits.items(), strict=True):
        axes.axhline(0, color="black", lw=0.6)
        axes.plot(study.paid.ages, fit.details["residuals"].T, "o", ms=2.8, mew=0, color=charts.COLOURS[0])
        axes.set_xticks(study.paid.ages[:: -(-len(study.paid.ages) // 3)])
        axes.set_title(LABELS[family])
    figure.supxlabel("Age (months)")
    figure.supylabel("Scaled Pearson residual")
    return figure


def distributions(study: Application) -> Figure:
    count = len(study.simulations)
    figure, column = charts.canvas(count, 1, height=0.6 + 0.7 * count, sharex=True, squeeze=False)
    for axes, (family, fit) in zip(column.flat, study.simulations.items(), strict=True):
        assert fit.draws is not None
        marks = {} if study.actual is None else {"Paid later": study.actual}
        marks |= {"VaR 95%": study.risk(family)["var"], "CVaR 95%": study.risk(family)["cvar"]}
        histogram(axes, fit.draws, marks)
        axes.set_ylabel(LABELS[family], rotation=0, ha="right", va="center", weight="bold")
    column[-1, 0].xaxis.set_major_locator(MaxNLocator(7))
    column[-1, 0].set_xlabel("Total future payments")
    figure.legend(*column[0, 0].get_legend_handles_labels(), loc="outside upper right", ncols=3)
    return figure


def fans(study: Application) -> Figure:
    """The models with the smallest and with the largest prediction error."""
    ranked = sorted(study.simulations, key=lambda family: study.risk(family)["std_error"])
    families = dict.fromkeys((ranked[0], ranked[-1]))
    figure, row = charts.canvas(1, len(families), sharey=True, squeeze=False)
    for axes, family in zip(row.flat, families, strict=True):
        fan(axes, study.simulations[family])
        axes.set_title(LABELS[family])
        if study.later is not None:
            paid = study.later.sum(axis=0).cumsum()
            years = np.arange(1, len(paid) + 1) * study.paid.step / 12
            axes.plot(years, paid, "o", color=charts.COLOURS[3], label="Paid later", clip_on=False)
    row[0, 0].set_ylabel("Payments since the valuation date")
    figure.legend(*row[0, 0].get_legend_handles_labels(), loc="outside upper right", ncols=5)
    return figure
