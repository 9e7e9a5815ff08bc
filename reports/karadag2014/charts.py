"""The chapters' charts."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter
from scipy import stats

from runoff.classes import credibility
from runoff.classes.credibility import links, precision
from runoff.classes.credibility.experience import label
from runoff.classes.credibility.model import ClassModel
from runoff.present.charts import COLOURS, GREY, MARKERS, canvas
from runoff.present.markup import one_line

from .tables import MOST_ROWS


def relativities(fit: ClassModel) -> Figure:
    """Of the terms that the table of coefficients shows."""
    terms = fit.coefficients.iloc[1:MOST_ROWS]
    figure, axes = canvas(height=0.9 + 0.2 * len(terms))
    centre, spread = np.exp(terms["estimate"]), np.exp(1.96 * terms["std_error"])
    y = range(len(terms))
    axes.errorbar(centre, y, xerr=[centre - centre / spread, centre * spread - centre], fmt="o")
    axes.axvline(1, color="#555555", lw=0.8)
    axes.set_yticks(y, [one_line(term.replace("=", ": "))[:50] for term in terms.index])
    axes.set(xlabel="Frequency as a multiple of the reference level's", ylim=(max(len(y), 1) - 0.5, -0.5))
    return figure


def weights(standard: float) -> Figure:
    figure, axes = canvas(height=2.3)
    n = np.linspace(0, 1.5 * standard, 301)
    axes.plot(
        n, [credibility.partial_credibility(claims, standard) for claims in n], label="Square-root rule"
    )
    axes.plot(n, n / (n + standard / 4), ls="--", label="Bühlmann, with k a quarter of the standard")
    axes.set(xlabel="Claims", ylabel="Credibility factor Z", ylim=(0, 1.05))
    axes.legend(loc="lower right")
    return figure


def growth(classes: pd.DataFrame, r: float, p: float) -> Figure:
    """The probability of the most, the middle and the least credible class, as the data grow."""
    ranked = classes.sort_values("variance")
    ranked = ranked.iloc[np.unique(np.linspace(0, len(ranked) - 1, 3).round().astype(int))]
    multiples = np.geomspace(min(ranked["multiple"].min(), 1) / 4, max(ranked["multiple"].max(), 1) * 4, 120)
    figure, axes = canvas(height=2.6)
    for (key, row), style in zip(ranked.iterrows(), ("-", "--", "-."), strict=False):
        means = np.full(len(multiples), row["estimate"])
        chance = precision.probability(links.named("log"), means, row["variance"] / multiples, r)
        (line,) = axes.plot(multiples, chance, style, label=one_line(label(key))[:50])
        axes.plot(row["multiple"], p, "o", color=line.get_color())
    _probability_axes(axes, "Multiple of the data", r, p)
    return figure


def probabilities(models: Mapping[str, pd.DataFrame], r: float, p: float) -> Figure:
    """Each class's probability against its own claims."""
    figure, axes = canvas(height=2.7)
    for (name, classes), marker in zip(models.items(), MARKERS, strict=False):
        classes = classes.nlargest(2000, "weight")
        axes.plot(classes["weight"] * classes["estimate"], classes["probability"], marker, label=name, ms=4)
    _probability_axes(axes, "Expected claims in the class", r, p)
    return figure


def counts(table: pd.DataFrame, mean: float) -> Figure:
    figure, axes = canvas(height=2.0)
    policies = table.groupby("claims")["policies"].sum()
    expected = policies.sum() * stats.poisson.pmf(policies.index, mean)
    axes.bar(policies.index, policies, color=GREY, label="Observed")
    axes.plot(policies.index, expected, "o", color=COLOURS[0], label="Poisson")
    axes.set(xlabel="Claims on a policy", ylabel="Policies")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend()
    return figure


def _probability_axes(axes: Axes, across: str, r: float, p: float) -> None:
    axes.axhline(p, color="#555555", lw=0.8)
    axes.set(xscale="log", xlabel=f"{across} (log scale)")
    axes.set(ylabel=f"Probability of being within {100 * r:g}%", ylim=(0, 1.02))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.legend(loc="best")
