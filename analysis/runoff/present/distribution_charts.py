"""Charts of a simulated reserve."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from runoff.estimate import Estimate
from runoff.language import say
from runoff.present.charts import COLOURS
from runoff.triangle import Array

_BANDS = ((0.99, 0.15), (0.9, 0.3), (0.5, 0.55))  # The share of the draws inside each, and its shade.
_STYLES = ("-", "--", ":", "-.")


def histogram(axes: Axes, draws: Array, marks: Mapping[str, float]) -> None:
    """The middle 99.8% of the draws, so that a stray one cannot flatten the rest, and named lines."""
    low, high = np.quantile(draws, [0.001, 0.999])
    if high - low <= 1e-9 * abs(high):
        low, high = low - max(abs(low) / 100, 1), high + max(abs(high) / 100, 1)
    counts, edges = np.histogram(draws, 50, (low, high))
    axes.stairs(counts, edges, fill=True, color=COLOURS[5], alpha=0.6)
    for (name, value), style in zip(marks.items(), _STYLES, strict=False):
        axes.axvline(value, color="black", ls=style, lw=1, label=name)
    axes.set_yticks([])
    axes.spines["left"].set_visible(False)
    axes.xaxis.set_major_locator(MaxNLocator(5))


def fan(axes: Axes, fit: Estimate, lang: str = "en", scale: float = 1) -> None:
    """Payments from the valuation date on, added up: their mean, and bands of their distribution."""
    assert fit.period_draws is not None
    paths = np.pad(fit.period_draws.cumsum(axis=1), ((0, 0), (1, 0))) / scale
    years = np.arange(paths.shape[1]) * fit.paid.step / 12
    for share, shade in _BANDS:
        low, high = np.quantile(paths, [0.5 - share / 2, 0.5 + share / 2], axis=0)
        label = say("distribution.band", lang, share=share)
        axes.fill_between(years, low, high, color=COLOURS[0], alpha=shade, lw=0, label=label)
    axes.plot(years, paths.mean(axis=0), color="black", lw=1, label=say("distribution.mean", lang))
    axes.set_xlabel(say("distribution.years_ahead", lang))
    axes.set_xlim(0, years[-1])
    axes.xaxis.set_major_locator(MaxNLocator(10, integer=True))
