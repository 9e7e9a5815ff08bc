"""The charts of a review's main chapters."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from runoff.methods.pattern import Pattern
from runoff.present import charts
from runoff.present.review_page import ReviewPage
from runoff.review.review import Review
from runoff.triangle import Array


def paid_and_reserve(page: ReviewPage, review: Review) -> Figure:
    figure, axes = charts.canvas(height=2.4)
    paid, reserves = review.paid.latest / page.scale, review.selected.reserves / page.scale
    charts.paid_and_reserve(axes, review.paid.origins, paid, reserves, page.lang)
    axes.set_ylabel(page.unit)
    return figure


def development(page: ReviewPage, review: Review) -> Figure:
    """The cumulative amounts of each origin, paid beside incurred."""
    names = [name for name in ("paid", "incurred") if name in review.data]
    figure, panels = charts.canvas(1, len(names), 2.7, sharey=True, squeeze=False)
    for axes, name in zip(panels[0], names, strict=True):
        charts.development(axes, review.data[name], page.lang, scale=page.scale)
        axes.set_title(page.words(f"label.{name}"))
    top = max(np.nanmax(review.data[name].values) for name in names) / page.scale
    panels[0, 0].set(ylabel=page.unit, ylim=(None, 1.05 * top if top > 0 else None))
    figure.legend(
        *panels[0, 0].get_legend_handles_labels(), title=page.words("label.origin"), loc="outside right upper"
    )
    return figure


def tails(page: ReviewPage, patterns: Mapping[str, Pattern]) -> Figure:
    """The development that each factor adds, with the tail that continues it."""
    figure, panels = charts.canvas(1, len(patterns), 2.5, squeeze=False)
    for axes, (basis, pattern) in zip(panels[0], patterns.items(), strict=True):
        t, tail = pattern.triangle, pattern.tail
        steps = tail.steps[: max(10, len(t.ages))]
        ages = t.ages[0] + t.step * np.arange(len(pattern.factors) + len(steps))
        seen, beyond = np.split(ages, [len(pattern.factors)])
        axes.plot(seen, pattern.factors - 1, "o", label=page.words("review.factor"))
        if tail.fitted is not None:
            axes.plot(
                ages,
                np.append(tail.fitted, steps) - 1,
                color="#555555",
                lw=0.9,
                label=page.words("judgement.curve"),
            )
        axes.plot(
            beyond,
            steps - 1,
            "s",
            ms=3,
            color=charts.COLOURS[1],
            label=page.words("judgement.tail", tail=tail.factor),
        )
        if (steps > 1).all() and (pattern.factors > 1).any():
            axes.set_yscale("log", nonpositive="mask")
            axes.yaxis.set_minor_formatter("")
            axes.yaxis.set_major_formatter(lambda y, _: page.write(y, f".{max(0, round(-np.log10(y)) - 2)}%"))
        else:
            axes.yaxis.set_major_formatter(PercentFormatter(1))
        charts.age_axis(axes, ages.tolist(), page.lang)
        axes.set(title=page.words(f"label.{basis}"), ylabel=page.words("judgement.growth"))
        axes.legend()
    return figure


def method_totals(page: ReviewPage, review: Review) -> Figure:
    estimates = {page.write(review.plan.title(name)): estimate for name, estimate in review.estimates.items()}
    figure, axes = charts.canvas(height=0.8 + 0.21 * len(estimates))
    reserves = {
        title: (estimate.ultimate - review.selected.latest) / page.scale
        for title, estimate in estimates.items()
    }
    charts.totals(axes, reserves, [e.std_error and e.std_error / page.scale for e in estimates.values()])
    axes.axvline(
        review.selected.reserve / page.scale,
        color=charts.COLOURS[3],
        ls="--",
        lw=1,
        label=page.words("review.selected"),
    )
    axes.set_xlabel(f"{page.words('label.reserve')} ({page.unit})")
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
    return figure


def methods_by_origin(page: ReviewPage, review: Review, reserves: Mapping[str, Array]) -> Figure:
    figure, axes = charts.canvas(height=3.0)
    x = np.arange(len(review.paid.origins))
    axes.bar(
        x, review.selected.reserves / page.scale, 0.86, color="#DDE2E7", label=page.words("review.selected")
    )
    others = {title: values for title, values in reserves.items() if title != page.words("review.selected")}
    offsets = np.linspace(-0.36, 0.36, len(others) + 2)[1:-1]
    for (title, values), offset, marker, colour in zip(
        others.items(), offsets, cycle(charts.MARKERS), cycle(charts.COLOURS[:7])
    ):
        axes.plot(
            x + offset, values / page.scale, marker, color=colour, ms=3.2 if len(x) <= 15 else 2, label=title
        )
    charts.label_ticks(axes, review.paid.origins, 8 if len(review.paid.origins[0]) <= 4 else 6)
    axes.set(xlabel=page.words("label.origin"), ylabel=f"{page.words('label.reserve')} ({page.unit})")
    figure.legend(loc="outside right upper")
    return figure


def payments(page: ReviewPage, table: pd.DataFrame) -> Figure:
    """The rows of `review_tables.payments`, but its total."""
    figure, axes = charts.canvas(height=2.2)
    axes.bar(np.arange(len(table) - 1), table.iloc[:-1, 0].astype(float) / page.scale)
    labels = [
        label.split(" ", 1)[1] if label.count(" ") == 2 and label[-4:].isdigit() else label
        for label in table.index[:-1]
    ]
    if len({label.split()[0] for label in labels[:-1]}) == 1:  # one month throughout: the year says it
        labels = [label.split()[-1] for label in labels]
    charts.label_ticks(axes, labels, 16)
    axes.set(xlabel=table.index.name, ylabel=page.unit)
    return figure
