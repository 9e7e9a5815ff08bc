"""The chapters' charts."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy import special

from runoff.methods.latent_effects import FORMS
from runoff.methods.shared.lines.result import JointEstimate
from runoff.present.charts import COLOURS, GREY, MARKERS, age_axis, canvas, label_ticks
from runoff.stats.copulas import copula
from runoff.stats.dependence import empirical_copula, frechet_bounds, pseudo_observations
from runoff.stats.noise import EFFECTS, Noise
from runoff.stats.quadrature import gauss_hermite

from .case import Case
from .tables import name, ratio_fits


def ratios(case: Case) -> Figure:
    figure, panels = canvas(1, 2, 2.4, sharey=True)
    for k, (axes, paid) in enumerate(zip(panels, case.lines.triangles, strict=True)):
        values = paid.incremental / case.lines.premiums[:, k, None]
        axes.semilogy(paid.ages, values.T, color=COLOURS[k], marker="o", lw=0.8, alpha=0.7)
        axes.set_title(case.names[k])
        age_axis(axes, paid.ages)
    panels[0].set_ylabel("Payment ÷ premium (log scale)")
    return figure


def kinds() -> Figure:
    figure, panels = canvas(1, 4, 1.9)
    i, j = np.indices((6, 6))
    marked = {"Within an origin": i == 1, "Within an age": j == 1, "Within a diagonal": i + j == 4}
    marked["Across lines"] = (i == 2) & (j == 1)
    for axes, (title, cells) in zip(panels, marked.items(), strict=True):
        known = i + j < 6
        for shift in (0.3, 0) if title == "Across lines" else (0,):
            colours = np.where(cells[known], COLOURS[1 if shift else 0], GREY).tolist()
            axes.scatter(j[known] + shift, i[known] + shift, 90, colours, marker="s", edgecolors="white")
        axes.set(
            title=title, xlabel="Age", ylabel="Origin", xticks=[], yticks=[], xlim=(-0.7, 6), ylim=(6, -0.7)
        )
    return figure


def families(tau: float) -> Figure:
    figure, panels = canvas(1, 5, 1.65, sharey=True)
    rng = np.random.default_rng(0)
    for axes, family in zip(panels, ("gaussian", "t", "clayton", "gumbel", "frank"), strict=True):
        points = copula(family).with_tau(np.array([[1, tau], [tau, 1]])).sample(rng, (400,))
        axes.plot(*special.ndtri(points).T, ".", ms=1.8)
        axes.set(title=name(family), xlim=(-3.5, 3.5), ylim=(-3.5, 3.5), xlabel="First score")
    panels[0].set_ylabel("Second score")
    return figure


def scatters(case: Case) -> Figure:
    figure, (raw, left, bounds) = canvas(1, 3, 2.4)
    residuals, (first, second) = case.regression().residuals.to_numpy(), case.names
    for axes, points, title in ((raw, case.lines.y, "Log ratios"), (left, residuals, "Residuals")):
        axes.plot(*points.T, "o")
        axes.set(title=title, xlabel=first, ylabel=second)
    u = pseudo_observations(residuals)
    independent, (low, high) = u.prod(axis=1), frechet_bounds(u)
    bounds.vlines(independent, low, high, color=GREY, lw=1, label="Bounds")
    bounds.plot(independent, empirical_copula(u), "o", ms=2.5, label="Empirical")
    bounds.plot([0, 1], [0, 1], color="black", lw=0.6, label="Independence")
    bounds.set(title="The residuals' copula", xlabel="u × v", ylabel="C(u, v)")
    bounds.legend(loc="upper left", handlelength=1, borderaxespad=0)
    return figure


def residuals(case: Case) -> Figure:
    figure, panels = canvas(2, 2, 3.9, sharey=True)
    scores, calendar = case.regression().residuals, case.lines.triangles[0].calendar[~case.lines.future]
    expected = special.ndtri((np.arange(len(scores)) + 0.5) / len(scores))
    for k, (line, (order, time)) in enumerate(zip(case.names, panels, strict=True)):
        order.plot(expected, expected, color="black", lw=0.6)
        order.plot(expected, np.sort(scores[line]), "o", color=COLOURS[k])
        order.set(title=f"{line}: against the normal", xlabel="Normal quantile", ylabel="Residual")
        time.axhline(0, color="black", lw=0.6)
        time.plot(calendar - calendar.min(), scores[line], "o", color=COLOURS[k])
        time.set(title=f"{line}: by diagonal", xlabel="Calendar period")
        label_ticks(time, _periods(case), 7)
    return figure


def links(case: Case) -> Figure:
    figure, panels = canvas(2, 2, 3.9, sharey=True)
    for axes, ((line, link), fit) in zip(panels.flat, ratio_fits(case).items(), strict=True):
        fitted = fit.details["fitted"]
        axes.axhline(0, color="black", lw=0.6)
        axes.plot(fitted, fit.paid.incremental - fitted, "o", color=COLOURS[case.names.index(line)])
        axes.set(title=f"{line}: {link} link", xlabel="Fitted ratio", ylabel="Residual")
    return figure


def integration(errors: pd.DataFrame) -> Figure:
    figure, axes = canvas(height=2.6)
    for (label, column), marker in zip(errors.items(), MARKERS, strict=False):
        axes.semilogx(column.index, np.log10(np.maximum(column, 1e-10)), marker=marker, label=label)
    axes.set_xticks(errors.index, map(str, errors.index))
    axes.minorticks_off()
    axes.set(xlabel="Nodes", ylabel="Error in the log-likelihood (log₁₀)")
    figure.legend(loc="outside upper left", ncols=4)
    return figure


def laws() -> Figure:
    figure, panels = canvas(1, 2, 2.3, sharey=True)
    e = np.linspace(-2.5, 2.5, 201)
    for axes, form in zip(panels, FORMS, strict=True):
        for effect, style in zip(EFFECTS, ("-", "--", "-.", ":"), strict=True):
            spread = 1.0 if effect == "exponential" else 0.5
            law = Noise(0.15, effect, spread, form == "additive", gauss_hermite(40))
            axes.plot(e, np.exp(law.log_density(e + law.mean)), style, label=name(effect))
        axes.set(title=name(form), xlabel="Error in the log ratio, less its mean")
    panels[0].set_ylabel("Density")
    panels[0].legend()
    return figure


def calendar(case: Case, fit: JointEstimate) -> Figure:
    figure, axes = canvas(height=2.2)
    axes.axhline(0, color="black", lw=0.6)
    for line, estimate, marker in zip(case.names, fit.lines, MARKERS, strict=False):
        axes.plot(100 * np.expm1(estimate.details["calendar"]), marker=marker, label=line)
    label_ticks(axes, _periods(case))
    axes.set(xlabel="Calendar period", ylabel="Effect on payments (%)")
    figure.legend(loc="outside upper left", ncols=2)
    return figure


def _periods(case: Case) -> list[str]:
    """The diagonals' names: their origins' if the grains agree, or else their distance from the last."""
    paid = case.lines.triangles[0]
    back = range(paid.calendar.min(), 1)
    return list(paid.origins) if len(back) == len(paid.origins) else [str(k) for k in back]
