"""The one visual style, and the charts that any triangle or estimate can have."""

from __future__ import annotations

import io
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import matplotlib as mpl
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.ticker import (
    Formatter,
    LogFormatter,
    MaxNLocator,
    NullFormatter,
    PercentFormatter,
    ScalarFormatter,
)

from runoff.language import say, write
from runoff.present.markup import one_line

if TYPE_CHECKING:
    from runoff.triangle import Array, Triangle

# Okabe and Ito's colours, which colour-blind readers tell apart; markers do the same in grey print.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#555555", "#000000")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*")
GREY = "#B8BEC4"
WIDTH = 6.68  # inches: the width of the PDF's text
STYLE: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": "#777777",
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.linewidth": 0.6,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 8,
    "axes.titley": 1.0,  # no axis is on top, so searching for a free place is wasted
    "axes.titleweight": "bold",
    "figure.labelsize": 7.5,
    "font.family": "DejaVu Sans",
    "font.size": 7.5,
    "grid.color": "#E4E7EA",
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "lines.markersize": 3.5,
    "svg.hashsalt": "runoff",  # ids from the content, so that a chart has the same bytes twice
    "text.parse_math": False,  # a dollar in a label is a dollar
    "xtick.color": "#444444",
    "ytick.color": "#444444",
}


def canvas(rows: int = 1, columns: int = 1, height: float = 2.8, **shared: Any) -> tuple[Figure, Any]:
    """A figure as wide as the page, and its axes. `height` is in inches."""
    figure = Figure(figsize=(WIDTH, height), layout="constrained")
    return figure, figure.subplots(rows, columns, **shared)


def label_ticks(axes: Axes, labels: Sequence[Any], most: int = 12) -> None:
    """Name the positions 0, 1, ... of the x axis, skipping some if all would not fit."""
    texts = [one_line(label) for label in labels]
    most = max(2, min(most, most * 7 // max(map(len, texts))))
    shown = range(0, len(texts), -(-len(texts) // most))
    axes.set_xticks(shown, [texts[i] for i in shown])


def legend_above(axes: Axes) -> None:
    """The legend as one line over the plot, where it can hide nothing."""
    axes.legend(ncols=9, loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0)


def svg(figure: Figure, lang: str = "en") -> str:
    """The figure, with the numbers on its axes as the language writes them."""
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            formatter = axis.get_major_formatter()
            if isinstance(formatter, LogFormatter):
                axis.set_minor_formatter(NullFormatter())
            if isinstance(formatter, ScalarFormatter | LogFormatter | PercentFormatter):
                axis.set_major_formatter(_Ticks(lang, formatter))
    text = io.StringIO()
    engine = figure.get_layout_engine()
    if engine:
        # Saving would draw everything once more only to lay it out. An SVG measures text at 72 dpi.
        FigureCanvasSVG(figure)
        figure.set_dpi(72)
        engine.execute(figure)
        figure.set_layout_engine(None)
    figure.savefig(text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return text.getvalue()


class _Ticks(Formatter):
    """Plain numbers: no offset, no exponent, and the fewest decimals that tell the ticks apart."""

    def __init__(self, lang: str, replaces: Formatter) -> None:
        self.lang, self.logarithmic = lang, isinstance(replaces, LogFormatter)
        self.whole = replaces.xmax if isinstance(replaces, PercentFormatter) else None

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self.format_ticks([x])[0]

    def format_ticks(self, values: list[float]) -> list[str]:
        if self.logarithmic:
            return [write(value, ",.0f" if value >= 1 else ".3g", self.lang) for value in values]
        ticks = np.array(values) / (self.whole or 1)
        shown = ticks * (100 if self.whole else 1)
        slack = 1e-3 * np.ptp(shown) if len(shown) > 1 else 1e-9
        decimals = next((d for d in range(12) if np.allclose(shown.round(d), shown, 0, slack)), 12)
        years = len(ticks) > 0 and ticks.min() >= 1900 and ticks.max() <= 2100 and np.ptp(ticks) <= 60
        spec = f"{'' if years else ','}.{decimals}{'%' if self.whole else 'f'}"
        return [write(tick, spec, self.lang) for tick in ticks]


def development(
    axes: Axes, triangle: Triangle, lang: str = "en", square: Array | None = None, scale: float = 1
) -> None:
    """Each origin's amounts by age, from dark (oldest) to light; dotted where `square` projects them."""
    n = len(triangle.origins)
    shades = mpl.colormaps["viridis"](np.linspace(0, 0.85, n))
    named = set(np.linspace(0, n - 1, n if n <= 14 else 10).round().astype(int).tolist())
    for i, (origin, shade) in enumerate(zip(triangle.origins, shades, strict=True)):
        marker = "o" if len(triangle.ages) <= 15 or triangle.known[i].sum() == 1 else ""
        label = one_line(origin) if i in named else None
        axes.plot(
            triangle.ages, triangle.values[i] / scale, color=shade, marker=marker, ms=2.5, lw=1, label=label
        )
        if square is not None:
            j = triangle.last[i]
            axes.plot(triangle.ages[j:], square[i, j:] / scale, color=shade, ls=":", lw=0.9)
    age_axis(axes, triangle.ages, lang)
    axes.set_ylim(bottom=min(0, np.nanmin(triangle.values) / scale))


def age_axis(axes: Axes, ages: Sequence[int], lang: str = "en") -> None:
    axes.set_xticks(ages[:: -(-len(ages) // 10)])
    axes.set_xlabel(say("label.age_months", lang))


def paid_and_reserve(
    axes: Axes,
    origins: Sequence[str],
    paid: Array,
    reserves: Array,
    lang: str = "en",
    errors: Array | None = None,
) -> None:
    """Stacked bars by origin, with whiskers of one standard error if `errors` are given."""
    x = np.arange(len(origins))
    axes.bar(x, paid, color=GREY, label=say("label.paid", lang))
    axes.bar(x, reserves, bottom=paid, color=COLOURS[0], label=say("label.reserve", lang))
    if errors is not None:
        label = say("label.one_std_error", lang)
        axes.errorbar(x, paid + reserves, errors, fmt="none", color="black", lw=0.8, label=label)
    axes.use_sticky_edges = False
    axes.set_ylim(bottom=min(0, np.nanmin(paid), np.nanmin(paid + reserves)))
    label_ticks(axes, origins)
    axes.set_xlabel(say("label.origin", lang))
    legend_above(axes)


def totals(axes: Axes, values: Mapping[str, float], errors: Sequence[float | None] | None = None) -> None:
    """Named totals as horizontal bars, each with a whisker if it has an error."""
    y = np.arange(len(values))
    axes.barh(y, list(values.values()), height=0.62, color=COLOURS[5])
    if errors is not None:
        reach = np.array(errors, dtype=float)
        axes.errorbar(list(values.values()), y, xerr=reach, fmt="none", color="black", lw=0.8, capsize=2)
    name_bars(axes, list(values))
    axes.xaxis.set_major_locator(MaxNLocator(6))


def name_bars(axes: Axes, names: Sequence[str]) -> None:
    """Name horizontal bars at 0, 1, ... from the top down, and turn the grid to suit them."""
    axes.set_yticks(range(len(names)), [one_line(name) for name in names])
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.grid(axis="x")
    axes.grid(False, axis="y")
