"""A negative binomial GLM for claim counts (Karadağ 2014, section 2.3.3).

Each row has a frequency of its own: its class's exp(x'β), times a gamma variable with mean 1 and
shape θ. Given that, its claims are Poisson. With m = exposure × exp(x'β), they therefore have

    E N = m,    Var N = m + m² / θ,    Σ = Cov β̂ = (X' diag[m / (1 + m / θ)] X)⁻¹.

β and θ maximise the likelihood. Their estimates are uncorrelated in large samples, so Σ needs no
term for θ. As θ grows the model becomes Poisson's.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, special, stats
from statsmodels.genmod import families

from runoff.classes.columns import Columns
from runoff.classes.credibility import glm
from runoff.classes.credibility.experience import Experience, claim_counts
from runoff.classes.credibility.model import ClassModel
from runoff.findings import InputError, note, warning
from runoff.triangle import Array

LOG_SHAPES = np.arange(-8.0, 15.0, 2.0)
FEW_ROWS = 30  # Spare rows, below which the shape is too poorly known to be taken as known.


def negative_binomial_glm(
    frame: pd.DataFrame,
    claims: str,
    factors: Columns,
    *,
    exposure: str | None = None,
    reference: Mapping[str, Any] | None = None,
) -> ClassModel:
    """Fit claims per unit of exposure, where rows differ by more than their factors explain.

    The extra variation belongs to each row, so the rows' grain matters: on single policies it is
    between drivers, and on a table of totals it is between its classes.

    Parameters
    ----------
    frame, claims, factors, exposure, reference
        As in `frequency_glm`. The link is the logarithm.

    Returns
    -------
    ClassModel
        With the gamma's `shape` θ, which is infinite if the counts are no more spread than
        Poisson's. A finding has the likelihood-ratio test against the Poisson model.

    References
    ----------
    Ö. G. Karadağ (2014), Limited Fluctuation Credibility Approach for Generalized Linear Models, MSc thesis,
    Hacettepe University, section 2.3.3.

    Examples
    --------
    >>> table = pd.DataFrame({"area": list("aaaabbbb"), "claims": [3, 19, 8, 10, 41, 9, 22, 8]})
    >>> fit = negative_binomial_glm(table, "claims", ["area"])
    >>> fit.classes["estimate"].round(1).tolist(), round(fit.shape, 1)
    ([10.0, 20.0], 3.1)
    """
    data = claim_counts(frame, claims, factors, exposure)
    poisson = glm.fit(data, claims, families.Poisson, "log", reference, 1.0)
    x = poisson._design.matrix(data.classes.to_frame(index=False))
    freedom = len(data.amount) - x.shape[1]
    if not freedom:
        raise InputError("dispersion_not_estimable", rows=len(data.amount), terms=x.shape[1])

    def loss(log_shape: float) -> float:
        return -_best_beta(data, x, np.exp(log_shape), poisson._beta)[1]

    # Rows of very unequal size can give the likelihood two peaks, so a grid comes first.
    start = LOG_SHAPES[np.argmin([loss(point) for point in LOG_SHAPES])]
    found = optimize.minimize_scalar(loss, bounds=(start - 2, start + 2), options={"xatol": 1e-8})
    gain = -found.fun - poisson.log_likelihood
    limit = replace(poisson, family="negative_binomial", shape=np.inf, parameters=poisson.parameters + 1)
    if gain < 1e-4:
        return replace(limit, findings=(*poisson.findings, note("counts_are_poisson")))

    shape = float(np.exp(found.x))
    beta, likelihood = _best_beta(data, x, shape, poisson._beta)
    mean = np.exp(x @ beta)
    n, m = data.amount, data.weight * mean[data.member]
    information = data.total(m / (1 + m / shape))
    covariance = np.linalg.inv(x.T * information @ x)
    deviance = 2 * (special.xlogy(n, n / m) - (n + shape) * np.log((n + shape) / (m + shape))).sum()

    findings = tuple(f for f in poisson.findings if f.code != "classes_overdispersed")
    # Poisson's model is on the edge of this one's range, which halves the χ² probability.
    p_value = max(float(stats.chi2.sf(2 * gain, 1) / 2), 0.001)
    findings += (note("counts_negative_binomial", shape=shape, spread=shape**-0.5, gain=gain, p=p_value),)
    if freedom < FEW_ROWS:
        findings += (warning("shape_from_few_rows", rows=len(n), terms=len(beta)),)
    terms = poisson.covariance.index
    return replace(
        limit,
        classes=poisson.classes.assign(estimate=mean, variance=((x @ covariance) * x).sum(axis=1)),
        covariance=pd.DataFrame(covariance, terms, terms),
        pearson_dispersion=float(((n - m) ** 2 / (m + m**2 / shape)).sum() / freedom),
        log_likelihood=likelihood,
        deviance=float(deviance),
        findings=findings,
        shape=shape,
        _beta=beta,
        _information=information,
    )


def _best_beta(data: Experience, x: Array, shape: float, beta: Array) -> tuple[Array, float]:
    """β̂ for one shape, and the log-likelihood there. It is concave in β, so Newton's method finds it."""
    n = data.amount

    def expected(beta: Array) -> Array:
        return data.weight * np.exp(np.minimum(x @ beta, 300))[data.member]

    def kernel(beta: Array) -> float:
        m = expected(beta)
        return float((special.xlogy(n, m) - (n + shape) * np.log1p(m / shape)).sum())

    reached = kernel(beta)
    for _ in range(100):
        m = expected(beta)
        score = x.T @ data.total((n - m) / (1 + m / shape))
        curvature = data.total(m * (1 + n / shape) / (1 + m / shape) ** 2)
        step = np.linalg.lstsq(x.T * curvature @ x, score)[0]
        if score @ step < 1e-14 * (1 + abs(reached)):
            beta = beta + step
            break
        while kernel(beta + step) < reached - 1e-12 * abs(reached):
            step /= 2
        beta = beta + step
        reached = kernel(beta)
    else:
        raise InputError("class_model_not_converged")
    counts, rows = np.unique(n[n > 0], return_counts=True)
    # log[Γ(n + θ) / (Γ(θ) n! θⁿ)], by the beta function, which keeps its digits for a large θ.
    constant = -special.betaln(counts, shape) - np.log(counts) - counts * np.log(shape)
    return beta, kernel(beta) + float(rows @ constant)
