"""Barnett and Zehnwirth's probabilistic trend family: a regression on the logarithms of the increments.

    ln X[i, j] = α[i] + Σ over k ≤ j of γ[k] + Σ over t ≤ i + j of ι[t] + ε,    ε ~ N(0, σ²)

α is an origin's level, γ the trend from one age to the next, and ι the trend from one calendar period
to the next. A model says where each of the three may change. By default α and γ change everywhere and
there is no ι: the two-way model, whose forecast carries any constant past trend on.

With D the design of the past cells and Z that of the future ones, least squares gives b and
σ² = RSS / (cells - parameters). The future logarithms are normal, with the mean Z b and the covariance

    W = σ² (Z (D'D)⁻¹ Z' + I)

so a future cell has the mean m = exp(Z b + diag(W) / 2). The reserve is Σ m, and its variance is
m' (exp(W) - 1) m, with exp taken element by element.
"""

from typing import Any

import numpy as np

from runoff import checks
from runoff.estimate import Estimate, StdError
from runoff.findings import Finding, InputError, note, warning
from runoff.methods import with_steps
from runoff.methods.shared.glms.model import flows
from runoff.methods.shared.inputs import data_findings, premium_by_origin
from runoff.methods.shared.timing import to_come
from runoff.methods.shared.trend_design import Design, trend_design
from runoff.triangle import Array, Index, Mask, Triangle

LARGEST_DESIGN = 15_000_000  # Cells times parameters, as for the GLMs.
LARGEST_LOG = 150.0  # Of a mean or a variance whose square must stay finite.


@with_steps
def barnett_zehnwirth(
    paid: Triangle,
    premium: Any = None,
    *,
    origin_steps: list[Any] | None = None,
    age_knots: list[int] | None = None,
    calendar_knots: list[Any] | None = None,
    future_trend: float | None = None,
    per_premium: bool = False,
) -> Estimate:
    """Fit trends to the logarithms of the increments, and reserve the log-normal mean.

    Parameters
    ----------
    paid : Triangle
        Cumulative payments.
    premium : one value for each origin, optional
        Needed for `per_premium`.
    origin_steps : list of origins
        Those at which the level changes. By default, every origin; ``[]`` is one level for all.
    age_knots : list of ages in months
        Those from which a new development trend runs. By default, every age.
    calendar_knots : list of calendar periods
        Those from which a new calendar trend runs. By default there is no such trend; ``[]`` is one.
    future_trend : rate
        The yearly calendar trend from now on, taken as known. By default the last one goes on.
    per_premium : bool
        Model the increments per unit of `premium`, so that origins of unlike size can share a level.
    **judgement
        Such options of `chain_ladder` as a tail and inflation: see docs/methods/judgement.md.

    Returns
    -------
    Estimate
        Its details hold the coefficients, σ², the sum of the future medians, and the standardised
        residuals, in which a trend that the model lacks will show.

    References
    ----------
    G. Barnett and B. Zehnwirth (2000), Best estimates for reserves, Proceedings of the CAS 87.

    Examples
    --------
    >>> paid = Triangle.from_cumulative([[410, 820, 1010, 1090], [455, 870, 1105], [380, 800], [520]])
    >>> fit = barnett_zehnwirth(paid, origin_steps=[], age_knots=[24], calendar_knots=[])
    >>> round(fit.reserve), round(fit.std_error), len(fit.details["coefficients"])
    (1213, 141, 4)
    """
    findings = data_findings(paid)
    if paid.values.size * sum(paid.shape) > 2 * LARGEST_DESIGN:
        raise InputError("trends_too_large", origins=paid.shape[0], ages=paid.shape[1])
    past, ahead = _cells(paid, origin_steps is None, age_knots is None, findings)
    design = trend_design(paid, past, origin_steps, age_knots, calendar_knots, future_trend)
    offset = design.offset + _log_premium(paid, premium, per_premium)[:, None]

    D, y = design.regressors[past], np.log(paid.incremental[past]) - offset[past]
    freedom = len(y) - D.shape[1]
    if freedom < 1:
        raise InputError("trends_too_many", cells=len(y), parameters=D.shape[1])
    left, singular, right = np.linalg.svd(D, full_matrices=False)
    if singular[-1] < 1e-9 * singular[0]:
        raise InputError("trends_not_separable")
    root = right.T / singular  # (D'D)⁻¹ = root root'
    b = root @ (left.T @ y)
    errors = y - D @ b
    sigma2 = float(errors @ errors / freedom)

    Z = design.regressors[ahead]
    log_medians = Z @ b + offset[ahead]
    loadings = np.sqrt(sigma2) * Z @ root  # W = loadings loadings' + σ² I
    diagonal = (loadings**2).sum(axis=1) + sigma2
    if (log_medians + diagonal > LARGEST_LOG).any() or (diagonal > LARGEST_LOG).any():
        raise InputError("trends_explode")
    future = np.zeros(paid.shape)
    future[ahead] = np.exp(log_medians + diagonal / 2)
    error = _error(paid, np.nonzero(ahead)[0], future[ahead], loadings, sigma2)

    medians = float(np.exp(log_medians).sum())
    if future.sum() > 1.5 * medians:
        findings.append(warning("trends_mean_far_from_median", mean=float(future.sum()), median=medians))
    fitted, residuals = np.full((2, *paid.shape), np.nan)
    fitted[past] = np.exp(D @ b + offset[past])
    residuals[past] = _standardised(errors, sigma2, leverage=(left**2).sum(axis=1))
    details = {
        "ages": paid.ages,
        "coefficients": _coefficients(design, b, np.sqrt(sigma2 * (root**2).sum(axis=1))),
        "sigma2": sigma2,
        "degrees_of_freedom": freedom,
        "sum_of_medians": medians,
        "fitted": fitted,
        "residuals": residuals,
    }
    return Estimate(
        "barnett_zehnwirth",
        design.options | {"per_premium": bool(per_premium)},
        paid,
        paid.latest + future.sum(axis=1),
        error=error,
        cash_flows=flows(paid, future),
        findings=tuple(findings),
        details=details,
    )


def _cells(t: Triangle, free_origins: bool, free_ages: bool, findings: list[Finding]) -> tuple[Mask, Mask]:
    """The cells that are fitted and those that are forecast.

    Only a positive increment has a logarithm. An origin or an age with a parameter of its own and no
    such increment has nothing to estimate it from, and is forecast as zero.
    """
    past, ahead = t.incremental > 0, to_come(t)
    unfit = t.incremental <= 0
    if unfit.any():
        findings.append(warning("trends_cells_left_out", cells=t.cells(unfit)))
    empty = (past.sum(axis=1) == 0) & ahead.any(axis=1)
    if free_origins and empty.any():
        findings.append(warning("trends_origin_left_out", origins=t.origins_at(empty)))
        ahead[empty] = False
    empty = (past.sum(axis=0) == 0) & ahead.any(axis=0)
    if free_ages and empty.any():
        unseen = empty & ~unfit.any(axis=0)
        if unseen.any():
            raise InputError("glm_age_unseen", ages=t.ages_at(unseen))
        findings.append(note("trends_age_left_out", ages=t.ages_at(empty)))
        ahead[:, empty] = False
    return past, ahead


def _log_premium(t: Triangle, premium: Any, per_premium: bool) -> Array:
    if not checks.flag("per_premium", per_premium):
        return np.zeros(len(t.origins))
    if premium is None:
        raise InputError("input_needed", method="per_premium", key="premium")
    volume = premium_by_origin(premium, t)
    if (volume <= 0).any():
        raise InputError("premium_not_positive", origins=t.origins_at(volume <= 0))
    return np.log(volume)


def _error(t: Triangle, origin: Index, m: Array, loadings: Array, sigma2: float) -> StdError:
    """The root of m' (exp(W) - 1) m, one origin's rows of W at a time: a monthly W would fill memory."""
    variances, total = 0 * t.latest, 0.0
    for i in np.unique(origin):
        (own,) = np.nonzero(origin == i)
        W = loadings[own] @ loadings.T
        W[np.arange(len(own)), own] += sigma2
        covariances = (m[own] @ np.expm1(W)) * m
        variances[i] = covariances[own].sum()
        total += covariances.sum()
    return StdError(np.sqrt(variances), float(total) ** 0.5)


def _standardised(errors: Array, sigma2: float, leverage: Array) -> Array:
    """Residuals of variance 1. A cell that has a parameter to itself is fitted exactly, and has none."""
    variance = sigma2 * (1 - leverage)
    return errors / np.sqrt(np.where((leverage < 1 - 1e-9) & (sigma2 > 1e-20), variance, np.nan))


def _coefficients(design: Design, b: Array, std_errors: Array) -> list[dict[str, Any]]:
    return [
        {"term": term, "from": start, "estimate": float(value), "std_error": float(error)}
        for (term, start), value, error in zip(design.terms, b, std_errors, strict=True)
    ]
