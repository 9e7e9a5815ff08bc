"""Tables and charts that set paid beside incurred."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from runoff.estimate import Estimate
from runoff.language import say
from runoff.present.charts import COLOURS, MARKERS, canvas, label_ticks

Pairs = Mapping[str, tuple[Estimate, Estimate]]  # a method's name: its fits on paid and on incurred


def gap_table(pairs: Pairs, latest: float, lang: str = "en", scale: float = 1) -> pd.DataFrame:
    """Each method's two ultimates less the `latest` paid, and their gap, also over that on incurred."""
    rows = []
    for paid, incurred in pairs.values():
        gap = incurred.ultimate - paid.ultimate
        amounts = np.array([paid.ultimate - latest, incurred.ultimate - latest, gap]) / scale
        rows.append((*amounts, gap / (incurred.ultimate or np.nan)))
    heads = [say(f"paid_incurred.{key}", lang) for key in ("on_paid", "on_incurred", "gap", "gap_share")]
    return pd.DataFrame(rows, pd.Index(list(pairs), name=say("paid_incurred.method", lang)), heads)


def gap_chart(pairs: Pairs, lang: str = "en") -> Figure:
    """The ultimate on paid as a share of that on incurred, by origin and method."""
    figure, axes = canvas(height=2.6)
    axes.axhline(1, color="black", lw=0.6)
    for (name, (paid, incurred)), marker in zip(pairs.items(), MARKERS, strict=False):
        ratio = paid.ultimates / np.where(incurred.ultimates == 0, np.nan, incurred.ultimates)
        axes.plot(ratio, marker=marker, ms=3.5 if len(ratio) <= 20 else 2, label=name)
    label_ticks(axes, paid.paid.origins)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.set(xlabel=say("label.origin", lang), ylabel=say("paid_incurred.ratio", lang))
    figure.legend(loc="outside upper center", ncols=2)
    return figure


def munich_residuals(fit: Estimate, lang: str = "en") -> Figure:
    """Both residual plots, each with the line through the origin whose slope is its λ."""
    figure, panels = canvas(1, 2, 2.7, sharey=True)
    for axes, side, colour in zip(panels, ("paid", "incurred"), COLOURS, strict=False):
        x, y = (fit.details[side][name].ravel() for name in ("ratio_residuals", "link_residuals"))
        slope, seen = fit.details[f"lambda_{side}"], np.isfinite(x)
        axes.scatter(x[seen], y[seen], s=14 if seen.sum() < 150 else 5, color=colour, lw=0)
        reach = 1.1 * np.abs(x[seen]).max(initial=1)
        if slope is not None:
            axes.plot([-reach, reach], [-reach * slope, reach * slope], color="black", lw=1)
        axes.axhline(0, color=COLOURS[6], lw=0.5)
        axes.axvline(0, color=COLOURS[6], lw=0.5)
        axes.set_title(say(f"paid_incurred.{side}_title", lang, slope=slope))
        axes.set(xlim=(-reach, reach), xlabel=say(f"paid_incurred.{side}_ratio_residual", lang))
    panels[0].set_ylabel(say("paid_incurred.link_residual", lang))
    return figure
