"""The thesis's four diagrams, drawn afresh from its descriptions. They show no data."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from runoff.present.charts import COLOURS, GREY, canvas

PAID, INCURRED, INK = COLOURS[0], COLOURS[1], COLOURS[6]


def _blank(height: float, x: tuple[float, float], y: tuple[float, float]) -> tuple[Figure, Axes]:
    figure, axes = canvas(height=height)
    axes.set(xlim=x, ylim=y)
    axes.set_axis_off()
    return figure, axes


def _arrow(axes: Axes, start: Any, end: Any, colour: str = INK, style: str = "-|>", gap: float = 0) -> None:
    look = {"arrowstyle": style, "color": colour, "lw": 1, "shrinkA": gap, "shrinkB": gap}
    axes.annotate("", end, start, arrowprops=look)


def _label(axes: Axes, x: float, y: float, text: str, ha: str = "center", **look: Any) -> None:
    axes.text(x, y, text, ha=ha, va="center", **look)


def claim_timeline() -> Figure:
    figure, axes = _blank(1.8, (0, 10), (-1.75, 1.75))
    _arrow(axes, (0, 0), (10, 0))
    _label(axes, 9.8, -0.25, "time")
    axes.add_patch(Rectangle((0.3, -0.12), 2.2, 0.24, color=GREY, zorder=0))
    _label(axes, 0.3, -0.35, "U₁")
    _label(axes, 2.5, -0.35, "U₂")
    _label(axes, 0.85, 0.3, "cover")
    for x, text in ((1.5, "Accident\nT₁"), (3.7, "Report\nT₂"), (8.2, "Settlement\nT₃")):
        axes.plot([x, x], [-0.9, 0.95], color=INK, lw=0.7)
        axes.plot(x, 0, "o", color=INK, ms=5)
        _label(axes, x, 1.35, text, weight="bold")
    for x in (4.7, 5.6, 7.0, 7.9):
        _arrow(axes, (x, 0), (x, 0.6), PAID)
    _label(axes, 6.3, 0.85, "payments", color=PAID)
    for start, end, text in (
        (1.5, 3.7, "reporting delay:\nincurred but not reported"),
        (3.7, 8.2, "settlement period:\nreported but not settled"),
    ):
        _arrow(axes, (start, -0.8), (end, -0.8), style="<|-|>")
        _label(axes, (start + end) / 2, -1.3, text)
    _label(axes, 9.1, -1.3, "closed,\nunless reopened")
    return figure


def development_triangle(size: int = 6) -> Figure:
    figure, axes = _blank(2.0, (-1.6, size + 4), (size + 0.1, -1.6))
    shades = {-1: ("#CFE3F2", "known"), 0: (PAID, "the latest diagonal"), 1: ("#F1F2F4", "to be predicted")}
    for i, j in np.ndindex(size, size):
        axes.add_patch(Rectangle((j, i), 1, 1, fc=shades[np.sign(i + j + 1 - size)][0], ec="white", lw=1.5))
    for k, name in enumerate([*map(str, range(size - 2)), "…", "J"]):
        _label(axes, k + 0.5, -0.4, name)
        _label(axes, -0.25, k + 0.5, name)
    _label(axes, size / 2, -1.2, "Development period j")
    _label(axes, -0.75, size / 2, "Origin period i", rotation=90)
    for k, (colour, text) in enumerate(shades.values()):
        axes.add_patch(Rectangle((size + 0.7, 1.5 + k), 0.5, 0.7, fc=colour, ec=GREY, lw=0.4))
        _label(axes, size + 1.4, 1.85 + k, text, ha="left")
    return figure


def chain_model() -> Figure:
    figure, axes = _blank(2.0, (-0.6, 7.2), (-0.2, 1.15))
    paid, incurred = [0.2, 0.48, 0.66, 0.79, 0.88, 0.95, 1], [0.7, 0.9, 1.04, 0.99, 1.05, 1.02, 1]
    axes.fill_between(range(7), paid, incurred, color=GREY, alpha=0.3, lw=0)
    axes.plot(paid, "o-", color=PAID)
    axes.plot(incurred, "s-", color=INCURRED)
    axes.plot(6, 1, "o", color="black", ms=6)
    _label(axes, 6.15, 1, "ultimate U", ha="left", weight="bold")
    _label(axes, 2.2, 0.52, "paid P", color=PAID, ha="left", weight="bold")
    _label(axes, 0.75, 1.0, "incurred I", color=INCURRED, weight="bold")
    _label(axes, 1.1, 0.7, "case reserves")
    _arrow(axes, (-0.3, 0.03), (6.6, 0.03))
    for x, text in ((0, "0"), (3, "development period j"), (6, "J")):
        _label(axes, x, -0.08, text)
    return figure


def chain_recursion() -> Figure:
    figure, axes = _blank(1.6, (-0.5, 4.6), (-1.6, 1.6))
    for y, letter, step, colour in ((-1, "P", "ξ", PAID), (1, "I", "−ζ", INCURRED)):
        names = [f"{letter}(0)", f"{letter}(1)", "…", f"{letter}(J−1)"]
        points = [*((x, y) for x in range(4)), (4.1, 0)]
        for name, here, there, index in zip(
            names, points, points[1:], ("0", "1", "J−2", "J−1"), strict=False
        ):
            _label(axes, *here, name, weight="bold", color=colour)
            _arrow(axes, *((here, there) if y < 0 else (there, here)), colour, gap=19)
            x, level = np.add(here, there) / 2
            _label(axes, x + 0.17 * (there[1] == 0), level + 0.33 * y, f"× exp({step}({index}))")
    _label(axes, 4.1, 0, "U", weight="bold", size=10)
    _label(axes, 1.5, -0.35, "paid is built forwards, to the ultimate", color=INK)
    _label(axes, 1.5, 0.35, "incurred is built backwards, from the ultimate", color=INK)
    return figure
