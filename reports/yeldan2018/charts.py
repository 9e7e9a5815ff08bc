"""The charts of the chapters."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from runoff.present import charts
from runoff.present.charts import COLOURS, GREY, MARKERS, canvas

from .application import LABELS, Application
from .printed import printed_totals
from .tables import METHODS

LINES = {"paid": "-", "incurred": "--", "both": ":"}


def development(study: Application) -> Figure:
    figure, panels = canvas(1, 2, sharey=True)
    for axes, triangle, title in zip(panels, (study.paid, study.incurred), ("Paid", "Incurred"), strict=True):
        charts.development(axes, triangle, scale=study.money.scale)
        axes.set_title(title)
    panels[0].set_ylim(top=1.05 * np.nanmax([study.paid.values, study.incurred.values]) / study.money.scale)
    panels[0].set_ylabel(study.money.unit.capitalize())
    panels[1].legend(loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def paid_share(study: Application) -> Figure:
    figure, axes = canvas(height=2.3)
    incurred = np.where(study.incurred.values > 0, study.incurred.values, np.nan)
    share = study.paid.values / incurred
    charts.development(axes, study.paid.with_values(share))
    axes.axhline(1, color="black", lw=0.6)
    axes.set_ylim(np.nanmin(share) - 0.05, max(np.nanmax(share), 1) + 0.02)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set_ylabel("Paid ÷ incurred")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def by_origin(study: Application, errors: bool = False) -> Figure:
    """Reserves or standard errors: a panel for each method, over the other methods in grey."""
    lines = {key: fit.reserves for key, fit in study.fits.items()}
    if errors:
        lines = {key: fit.error.by_origin for key, fit in study.fits.items() if fit.error}
    shown = [method for method in METHODS if f"{method}_paid" in lines]
    figure, panels = canvas(1, len(shown), 2.4, sharey=True, squeeze=False)
    for axes, method in zip(panels[0], shown, strict=True):
        for key, values in lines.items():
            name, basis = key.split("_")
            k, small = list(LINES).index(basis), len(values) <= 15
            look = {
                "color": COLOURS[k],
                "ls": LINES[basis],
                "marker": MARKERS[k] * small,
                "label": basis.capitalize(),
            }
            axes.plot(
                values / study.money.scale,
                **(look if name == method else {"color": GREY, "lw": 0.5, "zorder": 1}),
            )
        charts.label_ticks(axes, study.paid.origins, most=3 if len(study.paid.origins[0]) <= 4 else 2)
        axes.set_title(METHODS[method][0])
        axes.legend(loc="upper left")
    panels[0, 0].set_ylabel(study.money.unit.capitalize())
    figure.supxlabel("Origin")
    return figure


def totals(study: Application) -> Figure:
    """Total reserves and errors, with the printed ones marked if they apply."""
    figure, panels = canvas(1, 2, 2.7, sharey=True)
    ours = study.reserves(), study.errors()
    for k, title in enumerate(("Reserve", "Standard error")):
        charts.totals(
            panels[k], {LABELS[key]: ours[k].get(key, np.nan) / study.money.scale for key in study.fits}
        )
        panels[k].set_title(title)
        panels[k].set_xlabel(study.money.unit.capitalize())
        if study.as_printed:
            printed = [printed_totals()[k].get(key, np.nan) / study.money.scale for key in study.fits]
            (marks,) = panels[k].plot(printed, range(len(printed)), "D", color="black")
    if study.as_printed:
        figure.legend(
            [panels[0].containers[0], marks], ["Computed", "Printed"], loc="outside upper right", ncols=2
        )
    return figure
