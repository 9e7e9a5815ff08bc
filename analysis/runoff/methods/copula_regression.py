"""Copula regression: a regression for each line, with the errors of matching cells joined by a copula.

For line k, the increment per unit of premium in origin i and age j is m·exp(e), where
link(m) = constant + origin_i + age_j. With f and F the density and distribution of e, and c the
copula's density, the log-likelihood of the log ratios is

    Σ_cells [ Σ_k log f_k(e_k) + log c(F₁(e₁), …, F_d(e_d)) ].

Inference for margins maximises the first sum line by line, and then the second. Joint estimation
goes on from there to maximise the whole.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from runoff import checks
from runoff.findings import warning
from runoff.methods.shared.lines.assemble import assemble, shared_options, uniforms
from runoff.methods.shared.lines.data import Lines, prepare
from runoff.methods.shared.lines.margin import Margin, Model, margin_at, plain_margins
from runoff.methods.shared.lines.result import JointEstimate
from runoff.stats import copulas
from runoff.stats.copulas import Copula
from runoff.stats.location import Law, regress
from runoff.stats.optimise import differences
from runoff.triangle import Array

_CLEAR_RISE = 0.1  # in Kendall's τ, from inference for margins to joint estimation


def copula_regression(
    lines: Any,
    premiums: Any = None,
    *,
    copula: str | None = None,
    margin: str | Sequence[str] = "lognormal",
    link: str | Sequence[str] = "log",
    estimation: str = "margins",
    df: float | None = None,
    draws: int = 10_000,
    seed: int = 0,
) -> JointEstimate:
    """Reserve two or more dependent lines.

    Parameters
    ----------
    lines, premiums
        A list of paid triangles and a list of their premiums, or two mappings by the lines' names.
        One number may stand for all premiums: under the log link no reserve depends on them.
    copula : independence, gaussian, t, clayton, gumbel or frank
        By default Frank for two lines, and Gaussian for more.
    margin : lognormal or gamma
    link : log, identity or inverse
        The function of the ratio's median (log-normal) or mean (gamma) that is linear in origin
        and age. Like `margin`, it is one word, or a list with one for each line.
    estimation : margins or joint
    df : float, optional
        The t copula's degrees of freedom; fitted unless given.
    draws : int
        The size of the predictive sample; 0 for none.
    seed : int
        The same seed gives the same draws.

    Returns
    -------
    JointEstimate
        An estimate for each line, with the dependence and the distribution of their total.

    References
    ----------
    R. Karataş (2021), Dependence Modelling on Loss Triangles, PhD thesis, Hacettepe University.

    Examples
    --------
    >>> from runoff import Triangle
    >>> motor = Triangle.from_incremental([[50, 30, 9, 4], [56, 31, 12], [61, 39], [66]])
    >>> home = Triangle.from_incremental([[80, 21, 5, 1], [83, 19, 5], [95, 23], [99]])
    >>> fit = copula_regression([motor, home], [120, 150], copula="gaussian", draws=1000)
    >>> [round(line.reserve) for line in fit.lines], fit.line_draws.shape
    ([81, 39], (1000, 2))
    """
    data = prepare("copula_regression", lines, premiums)
    checks.choice("estimation", estimation, ("margins", "joint"))
    chosen = shared_options(data, copula, df, draws, seed)
    models, margins = plain_margins(data, margin, link)
    options: dict[str, Any] = {"margin": [m.family for m in margins], "link": [m.link for m in margins]}
    options |= {"estimation": estimation, **chosen}
    fitted = copulas.fit(chosen["copula"], uniforms(margins), chosen["df"])
    if estimation == "margins":
        return assemble("copula_regression", options, data, margins, fitted)

    margins, joint, error = _fit_jointly(data, models, margins, fitted)
    result = assemble("copula_regression", options, data, margins, joint, theta_error=error)
    rise = float((np.abs(joint.tau) - np.abs(fitted.tau)).max())
    if rise > _CLEAR_RISE:
        return replace(result, findings=(*result.findings, warning("lines_joint_overfits", rise=rise)))
    return result


def _fit_jointly(
    data: Lines, models: list[Model], margins: list[Margin], copula: Copula
) -> tuple[list[Margin], Copula, Array]:
    """Maximise the whole likelihood. The shape is each line's dispersion, and then the copula's."""
    (n, p), d = data.X.shape, len(margins)

    def log_density(e: Array, x: Array) -> Array:
        noises = [model.noise(x[k : k + 1]) for k, model in enumerate(models)]
        u = np.stack([noise.cdf(e[:, k]) for k, noise in enumerate(noises)], axis=-1)
        own = sum(noise.log_density(e[:, k]) for k, noise in enumerate(noises))
        return own + copula.with_free(x[d:]).log_density(copulas.inside(u))

    start = np.concatenate([m.coefficients for m in margins] + [m.shape for m in margins] + [copula.free()])
    law = Law(log_density, lambda x: np.exp(x[:d]).tolist())
    found = regress(data.y, data.X, [model.link for model in models], law, start, "newton")
    margins = [margin_at(data, k, models[k], found, np.r_[k * p : (k + 1) * p, d * p + k]) for k in range(d)]
    free, covariance = found.x[d * p + d :], found.covariance[d * p + d :, d * p + d :] * n / data.df
    if not len(free):
        return margins, copula, np.zeros((d, d))
    # The delta method, from the copula's unbounded parameters to θ.
    slopes = differences(lambda move: copula.with_free(free + move).theta, np.full(len(free), 1e-6), False)
    error = np.sqrt(np.einsum("a...,ab,b...->...", slopes, covariance, slopes))
    return margins, copula.with_free(free), error
