"""Charts that more than one study draws."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from runoff.present.charts import COLOURS, canvas
from runoff.studies.money import Money


def distributions(fits: Mapping[str, Any], money: Money, level: float = 0.995) -> Figure:
    """The outlines of up to three simulated totals, each with a thin line at its value at risk."""
    figure, axes = canvas(height=2.4)
    draws = {label: np.asarray(fit.draws) / money.scale for label, fit in fits.items()}
    edges = np.histogram_bin_edges([], 60, tuple(np.quantile(list(draws.values()), [0.0005, 0.9995])))
    for (label, each), colour, style in zip(draws.items(), COLOURS, ("-", "--", ":"), strict=False):
        axes.stairs(
            np.histogram(each, edges)[0] / len(each), edges, color=colour, lw=1.3, ls=style, label=label
        )
        axes.axvline(np.quantile(each, level), color=colour, ls=style, lw=0.7)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set(xlabel=f"Total reserve, in {money.unit}", ylabel="Share of draws")
    figure.legend(loc="outside upper left", ncols=3)
    return figure
