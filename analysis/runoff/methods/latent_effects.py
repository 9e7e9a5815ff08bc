"""Copula regression with an unobserved effect u in every cell: Karataş's (2021) eight models.

    log ratio = constant + origin + age + t + σm·z,      z standard normal

In the additive form t is u. In the multiplicative form the effect multiplies the expected claim,
so t is log u (u itself, for the normal effect). The effect has spread σu and is integrated out:
`runoff.stats.noise` has the one likelihood. The margins are fitted first, and then the copula.
The log-likelihood reported is the margins' (the thesis's Eq. 4.3).

Where t is normal, only σm² + σu² can be known. Elsewhere only skewness tells the two apart, and
the best fit often has one of them at zero. The search is therefore over a total size and an angle,
σm = size·cos(angle) and σu = size·sin(angle), which makes either boundary an ordinary maximum.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from runoff import checks
from runoff.findings import InputError, note, warning
from runoff.methods.shared.lines.assemble import assemble, shared_options, uniforms
from runoff.methods.shared.lines.calendar import calendar_effect
from runoff.methods.shared.lines.data import Lines, prepare
from runoff.methods.shared.lines.margin import Margin, Model, fit_margin, scatter
from runoff.methods.shared.lines.result import JointEstimate
from runoff.stats import copulas
from runoff.stats.noise import EFFECTS, Noise
from runoff.stats.optimise import OPTIMISERS
from runoff.stats.quadrature import Rule, gauss_hermite, monte_carlo
from runoff.triangle import Array

FORMS = ("additive", "multiplicative")
_FLOOR = 1e-3  # Each part keeps this share of the total size, so that the integral stays defined.
_HALF_CHI_SQUARE = 1.92  # The gain in log-likelihood that one parameter needs at the 5% level.


def latent_effects(
    lines: Any,
    premiums: Any = None,
    *,
    form: str = "additive",
    effect: str = "normal",
    shared: str = "cell",
    copula: str | None = None,
    df: float | None = None,
    integration: str | None = None,
    nodes: int | None = None,
    optimiser: str = "newton",
    draws: int = 10_000,
    seed: int = 0,
) -> JointEstimate:
    """Reserve dependent log-normal lines that have an unobserved effect.

    Parameters
    ----------
    lines, premiums, copula, df, draws, seed
        As in `copula_regression`.
    form : additive or multiplicative
    effect : normal, lognormal, gamma or exponential
    shared : cell, calendar or calendar_walk
        Whether each cell has its own effect, or each calendar diagonal has one for all its cells in
        all lines, which passes (calendar) or lasts (calendar_walk). A shared effect is normal, and
        its copula Gaussian.
    integration : closed_form, gauss_hermite or monte_carlo
        By default the closed form where there is one, and otherwise Gauss-Hermite.
    nodes : int, optional
        By default 64 for Gauss-Hermite and 1,000 for Monte Carlo.
    optimiser : newton, dfp, bfgs or sr1

    Returns
    -------
    JointEstimate
        As `copula_regression` gives.

    References
    ----------
    R. Karataş (2021), Dependence Modelling on Loss Triangles, PhD thesis, Hacettepe University.

    Examples
    --------
    >>> from runoff import Triangle
    >>> motor = Triangle.from_incremental([[50, 30, 9, 4], [56, 31, 12], [61, 39], [66]])
    >>> home = Triangle.from_incremental([[80, 21, 5, 1], [83, 19, 5], [95, 23], [99]])
    >>> fit = latent_effects([motor, home], [120, 150], form="additive", effect="normal", draws=0)
    >>> fit.findings[0].code, fit.lines[0].details["sigma_u"]
    ('latent_not_identified', None)
    """
    data = prepare("latent_effects", lines, premiums)
    options: dict[str, Any] = {
        "form": checks.choice("form", form, FORMS),
        "effect": checks.choice("effect", effect, EFFECTS),
        "shared": checks.choice("shared", shared, ("cell", "calendar", "calendar_walk")),
        "optimiser": checks.choice("optimiser", optimiser, OPTIMISERS),
    }
    if shared != "cell":
        if effect != "normal" or copula not in (None, "gaussian") or integration not in (None, "closed_form"):
            raise InputError("lines_calendar_is_normal")
        copula = "gaussian"
    options |= shared_options(data, copula, df, draws, seed)
    # The log of a log-normal effect is normal, and its mean of −σu²/2 passes into the constant.
    law = "normal" if (form, effect) == ("multiplicative", "lognormal") else effect
    closed = law == "normal" or (form, effect) == ("additive", "exponential")
    options["integration"], options["nodes"], rule = _integration_rule(
        integration, nodes, closed, options["seed"]
    )
    if shared != "cell":
        return calendar_effect(options, data)

    margins = []
    for k in range(len(data.names)):
        if (form, effect) == ("additive", "exponential"):
            margin = _towards_the_edge(data, k, rule, optimiser)
        else:
            margin = fit_margin(data, k, _model(law, form == "additive", rule, scatter(data, k)), optimiser)
        margins.append(_with_findings(data, k, margin, options))
    fitted = copulas.fit(options["copula"], uniforms(margins), options["df"])
    return replace(
        assemble("latent_effects", options, data, margins, fitted),
        log_likelihood=sum(margin.log_likelihood for margin in margins),
        parameters=sum(margin.parameters for margin in margins),
    )


def _integration_rule(
    integration: str | None, nodes: int | None, closed: bool, seed: int
) -> tuple[str, int | None, Rule | None]:
    if integration is None:
        integration = "closed_form" if closed and nodes is None else "gauss_hermite"
    checks.choice("integration", integration, ("closed_form", "gauss_hermite", "monte_carlo"))
    if integration == "closed_form":
        if not closed:
            raise InputError("latent_no_closed_form")
        return integration, None, None
    if integration == "gauss_hermite":
        nodes = checks.whole("nodes", 64 if nodes is None else nodes, 1, 100)
        return integration, nodes, gauss_hermite(nodes)
    nodes = checks.whole("nodes", 1000 if nodes is None else nodes, 2, 100_000)
    return integration, nodes, monte_carlo(nodes, seed)


def _model(effect: str, additive: bool, rule: Rule | None, size: float) -> Model:
    """The error law for free parameters x, and where the search starts."""

    def noise(x: Array) -> Noise:
        if effect == "exponential":
            return Noise(np.hypot(x[0], _FLOOR), effect, 1.0, additive, rule)
        # A normal effect's angle changes nothing, so it is held still.
        angle = np.pi / 4 if effect == "normal" else x[1]
        sigma, s = np.exp(x[0]) * np.hypot([np.cos(angle), np.sin(angle)], _FLOOR)
        # An added gamma effect with σu above 1 has an infinite density at 0, and no best fit.
        return Noise(sigma, effect, min(s, 1.0) if additive and effect == "gamma" else s, additive, rule)

    starts = {"normal": [np.log(size)], "exponential": [0.5]}
    return Model("lognormal", "log", noise, np.array(starts.get(effect, [np.log(size), np.pi / 4])))


def _towards_the_edge(data: Lines, k: int, rule: Rule | None, optimiser: str) -> Margin:
    """Fit an added exponential effect, lowering a floor under σm for as long as the fit rests on it.

    As σm goes to zero the fit becomes a linear programme, in whose corners a search would stick.
    """

    def model(floor: float) -> Model:
        def noise(x: Array) -> Noise:
            # The closed form loses its digits for a vast σm, where a long trial step might land.
            return Noise(min(floor * np.cosh(x[0]), 100.0), "exponential", 1.0, True, rule)

        return Model("lognormal", "log", noise, np.arccosh([4.0]))

    fits: list[Margin] = []
    # A numerical integral has too few digits left to be differenced at the lowest floors.
    for floor in 0.25 ** np.arange(1, 11 if rule is None else 7):
        fits.append(fit_margin(data, k, model(floor), optimiser, fits[-1].coefficients if fits else None))
        if fits[-1].noise.sigma > 1.01 * floor:
            break
    iterations, evaluations = sum(fit.iterations for fit in fits), sum(fit.evaluations for fit in fits)
    return replace(fits[-1], iterations=iterations, evaluations=evaluations)


def _with_findings(data: Lines, k: int, margin: Margin, options: dict[str, Any]) -> Margin:
    """Say what the data do not identify, what lies on a boundary, and whether the integral is sound."""
    noise, line, findings, errors = margin.noise, data.names[k], list(margin.findings), margin.std_errors
    sigma_m, sigma_u = float(noise.sigma), float(noise.s)
    share = sigma_u**2 / (sigma_m**2 + sigma_u**2)
    plain = -len(data.y) * (np.log(2 * np.pi * scatter(data, k) ** 2) + 1) / 2
    dispersion: dict[str, float | None] = {"sigma": float(noise.std), "sigma_m": sigma_m, "sigma_u": sigma_u}
    if noise.effect == "normal":
        findings.append(note("latent_not_identified", line=line, sigma=noise.std))
        dispersion |= {"sigma_m": None, "sigma_u": None}
    elif share > 0.999:
        findings.append(warning("latent_sigma_m_boundary", line=line))
        dispersion["sigma_m"] = 0.0
    elif share < 0.01:
        findings.append(warning("latent_sigma_u_boundary", line=line))
        dispersion["sigma_u"] = 0.0
    elif noise.effect != "exponential" and margin.log_likelihood < plain + _HALF_CHI_SQUARE:
        findings.append(warning("latent_weakly_identified", line=line, gain=margin.log_likelihood - plain))
    if noise.effect == "exponential" and margin.log_likelihood < plain - _HALF_CHI_SQUARE:
        findings.append(warning("latent_fits_worse", line=line, loss=plain - margin.log_likelihood))
    if noise.additive and noise.effect != "normal" and sigma_u >= 1 and share > 0.999:
        # The fit rests on the density's edge, where curvature says nothing about precision.
        errors = None
        if noise.effect != "exponential":
            findings.append(warning("latent_no_maximum", line=line))
        elif np.linalg.matrix_rank(data.X[margin.residuals < 10 * sigma_m]) < data.X.shape[1]:
            findings.append(warning("latent_ridge", line=line))
    if noise.rule is not None:
        finer = replace(noise, rule=gauss_hermite(160)).log_density(margin.residuals).sum()
        gap = abs(margin.log_likelihood - finer)
        if not gap < 0.05:  # or NaN
            findings.append(warning("latent_integral_rough", line=line, nodes=options["nodes"], gap=gap))
    if dispersion["sigma_u"] == 0:
        # What is left of the effect is a constant. Its vanishing tail must not deny the line a mean.
        residuals, log_future = margin.residuals - noise.mean, margin.log_future + noise.mean
        margin = replace(margin, noise=Noise(noise.std), residuals=residuals, log_future=log_future)
    return replace(margin, findings=tuple(findings), dispersion=dispersion, std_errors=errors)
