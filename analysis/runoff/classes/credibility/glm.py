"""Frequency and severity GLMs for risk classes (Karadağ 2014, section 2.3).

A row has the mean y = amount / w on a weight w, which is exposure or a number of claims, and

    g(E y) = x'β,    Var y = φ V(μ) / w,    Σ = Cov β̂ = φ (X' diag[w / (V(μ) g'(μ)²)] X)⁻¹,

with V(μ) = μ for Poisson frequencies and μ² for gamma severities. Under the log link this is the
model with log w as offset; under any other it is the only form in which claims grow with exposure.
β̂ depends on the rows only through each class's sums, so it is fitted on those.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, special, stats
from statsmodels.genmod import families

from runoff import checks
from runoff.classes.columns import Columns
from runoff.classes.credibility import design, links
from runoff.classes.credibility.experience import (
    Experience,
    claim_counts,
    experience,
    is_constant,
    refuse_rows,
)
from runoff.classes.credibility.model import ClassModel
from runoff.findings import Finding, InputError, warning
from runoff.triangle import Array


def frequency_glm(
    frame: pd.DataFrame,
    claims: str,
    factors: Columns,
    *,
    exposure: str | None = None,
    link: links.LinkChoice = "log",
    reference: Mapping[str, Any] | None = None,
    dispersion: float | str = 1.0,
) -> ClassModel:
    """Fit claims per unit of exposure by a Poisson GLM. Every factor is categorical.

    Parameters
    ----------
    frame : DataFrame
        One row for each policy or class.
    claims : str
        The column of claim counts.
    factors : list of str
        The columns of the rating factors.
    exposure : str, optional
        The column of exposure. Without it, each row is one unit.
    link : name, power or statsmodels link
        The names are log, identity, sqrt, inverse, inverse_squared and logit.
    reference : dict, optional
        The base level of any factor. By default, the one with the most weight.
    dispersion : float or "pearson"
        The count's variance over its mean; the word asks for an estimate.

    Returns
    -------
    ClassModel
        Coefficients, tests, and each class's estimate and credibility.

    References
    ----------
    Ö. G. Karadağ (2014), Limited Fluctuation Credibility Approach for Generalized Linear Models, MSc thesis,
    Hacettepe University, section 2.3.

    Examples
    --------
    >>> table = pd.DataFrame({"area": ["town", "country"], "policies": [9000, 4000], "claims": [1800, 400]})
    >>> fit = frequency_glm(table, "claims", ["area"], exposure="policies")
    >>> fit.coefficients["estimate"].round(3).to_dict()
    {'intercept': -1.609, 'area=country': -0.693}
    """
    if isinstance(dispersion, str):
        checks.choice("dispersion", dispersion, ["pearson"])
    given = None if isinstance(dispersion, str) else checks.positive("dispersion", dispersion)
    data = claim_counts(frame, claims, factors, exposure)
    return fit(data, claims, families.Poisson, link, reference, given)


def severity_glm(
    frame: pd.DataFrame,
    amount: str,
    factors: Columns,
    *,
    claims: str | None = None,
    link: links.LinkChoice = "log",
    reference: Mapping[str, Any] | None = None,
) -> ClassModel:
    """Fit the mean claim by a gamma GLM, with Pearson's estimate of the dispersion.

    Parameters
    ----------
    frame, factors, link, reference
        As in `frequency_glm`.
    amount : str
        The column of the row's total, not its mean.
    claims : str, optional
        The column of claim counts. Without it, each row is one claim.

    Returns
    -------
    ClassModel

    References
    ----------
    Ö. G. Karadağ (2014), Limited Fluctuation Credibility Approach for Generalized Linear Models, MSc thesis,
    Hacettepe University, section 2.3.

    Examples
    --------
    >>> table = pd.DataFrame({"car": ["van", "van", "saloon", "saloon"], "paid": [900, 1500, 400, 800]})
    >>> severity_glm(table, "paid", ["car"]).classes["estimate"].round().to_dict()
    {'saloon': 600.0, 'van': 1200.0}
    """
    data = experience(frame, amount, factors, claims)
    refuse_rows(frame[data.used], data.amount == 0, InputError("severity_of_zero", column=amount))
    return fit(data, amount, families.Gamma, link, reference, None)


def fit(
    data: Experience,
    target: str,
    family: type[families.Family],
    link: links.LinkChoice,
    reference: Mapping[str, Any] | None,
    given: float | None,
) -> ClassModel:
    """The GLM of a checked table. `given` is the dispersion, or None to estimate it."""
    g = links.named(link)
    law = family(g, check_link=False)
    terms, x, findings = design.build(data, data.factors, reference)
    amount, weight = data.sums
    observed = amount / weight
    beta, mean = _maximise(law, x, observed, weight, data.classes)

    y, w, mu = data.amount / data.weight, data.weight, mean[data.member]
    freedom = len(y) - len(beta)
    pearson = float(w @ ((y - mu) ** 2 / law.variance(mu)) / freedom) if freedom else None
    if given is None and is_constant(y):
        raise InputError("class_target_without_variation", column=target)
    phi = given or pearson
    if phi is None or (given is None and np.allclose(y, mu, rtol=1e-7, atol=0)):
        raise InputError("dispersion_not_estimable", rows=len(y), terms=len(beta))
    information = weight / (phi * law.variance(mean) * g.deriv(mean) ** 2)
    covariance = np.linalg.inv(x.T * information @ x)

    poisson = family is families.Poisson
    if poisson:
        deviance = 2 * special.kl_div(w * y, w * mu).sum()
        likelihood = (special.xlogy(w * y, w * mu) - w * mu - special.gammaln(w * y + 1)).sum()
    else:
        deviance = 2 * w @ (y / mu - 1 - np.log(y / mu))
        likelihood = _gamma_likelihood(y, w, float(deviance))
    if given is not None:
        findings += overdispersion_findings(data, mean, len(beta), given)

    variance = ((x @ covariance) * x).sum(axis=1)
    table = {"weight": weight, "observed": observed, "estimate": mean, "variance": variance}
    names = pd.Index(terms.terms, name="term")
    return ClassModel(
        family="poisson" if poisson else "gamma",
        classes=pd.DataFrame(table, data.classes),
        covariance=pd.DataFrame(covariance, names, names),
        dispersion=phi,
        pearson_dispersion=pearson,
        log_likelihood=float(likelihood),
        deviance=float(deviance),
        rows=len(y),
        parameters=len(beta) + (not poisson),
        findings=(*data.findings, *findings),
        _beta=beta,
        _design=terms,
        _link=g,
        _freedom=None if given else freedom,
        _information=information,
    )


def _maximise(law: families.Family, x: Array, y: Array, w: Array, classes: pd.Index) -> tuple[Array, Array]:
    """β̂ and the means, by Newton's method, halving any step that leaves the link's domain or fits worse.

    statsmodels takes whole steps, which under an identity or inverse link often miss the maximum.
    """
    g, overall = law.link, np.average(y, weights=w)

    def misfit(beta: Array) -> float:
        mean = links.means(g, x @ beta)
        terms = mean - y * np.log(mean) if isinstance(law, families.Poisson) else y / mean + np.log(mean)
        return float(w @ terms)

    beta = np.r_[g(overall), np.zeros(x.shape[1] - 1)]
    for _ in range(200):
        mean = links.positive_means(g, x @ beta, classes, floor=1e-9 * overall)
        slope, variance = g.deriv(mean), law.variance(mean)
        expected = w / (variance * slope**2)
        curvature = 1 + (y - mean) * (law.variance.deriv(mean) / variance + g.deriv2(mean) / slope)
        # The floor on the curvature keeps the step uphill.
        information = x.T * (expected * np.maximum(curvature, 0.01)) @ x
        try:
            step = np.linalg.solve(information, x.T @ (expected * slope * (y - mean)))
        except np.linalg.LinAlgError:
            break
        if (abs(x @ step / slope) < 1e-10 * mean).all():
            return beta, mean
        limit = misfit(beta) + 1e-12 * abs(misfit(beta))
        trials = (beta + step / 2**halvings for halvings in range(60))
        beta = next((trial for trial in trials if misfit(trial) <= limit), beta)
    raise InputError("class_model_not_converged")


def _gamma_likelihood(y: Array, w: Array, deviance: float) -> float:
    """The log-likelihood at the best shape ν, where a mean of w claims has the shape wν."""
    weights, rows = np.unique(w, return_counts=True)

    def loss(log_shape: float) -> float:
        k = weights * np.exp(log_shape)
        return np.exp(log_shape) * deviance / 2 - rows @ (k * np.log(k) - k - special.gammaln(k))

    # The best shape lies between n / deviance and twice that, since 1/2k < log k − ψ(k) < 1/k.
    low = np.log(len(y) / deviance)
    best = optimize.minimize_scalar(loss, bounds=(low, low + np.log(2)), options={"xatol": 1e-9})
    return float(-best.fun - np.log(y).sum())


def overdispersion_findings(data: Experience, mean: Array, terms: int, dispersion: float) -> list[Finding]:
    """Pearson's test at 0.1% on the rows, then on the classes, where a missing interaction shows better.

    The statistic is taken as a scaled χ², which allows for the extra variance of small counts.
    """
    expected_by_row = data.weight * mean[data.member]
    by_row = data.amount, expected_by_row
    by_class = data.total(data.amount), data.total(expected_by_row)
    for claims, expected in (by_row, by_class):
        freedom = len(claims) - terms
        if freedom > 0:
            ratio = float(((claims - expected) ** 2 / expected).sum() / freedom)
            df = freedom / (1 + dispersion * np.mean(1 / expected) / 2)
            if stats.chi2.sf(df * ratio / dispersion, df) < 0.001:
                return [
                    warning("classes_overdispersed", ratio=ratio, dispersion=dispersion, count=len(claims))
                ]
    return []
