"""A Poisson GLM with a random class effect, and its credibility (Karadağ 2014, section 4.3).

    claims ~ Poisson(w exp(x'β + u)),    u ~ Normal(0, σ²), one for each group.

A group with N claims, and M expected at u = 0, enters the likelihood through
∫ exp(N u − M eᵘ) φ(u / σ) du / σ, which Gauss-Hermite nodes about the mode û evaluate.

With μ the expected claims at û, and for each group D = Σμ + 1 / σ² and S = Σμx, the error of
x'β̂ + û has the variance (from Henderson's mixed model equations, with σ taken as known)

    s² = (x − S/D)' Σ (x − S/D) + 1 / D,    Σ = (X' diag(μ) X − Σ_groups S S' / D)⁻¹,

and equation 4.5 under the log link turns that into the probability of full credibility.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, sparse, special

from runoff.classes.columns import Columns
from runoff.classes.credibility import design, links
from runoff.classes.credibility.experience import claim_counts, distinct_names
from runoff.classes.credibility.glm import frequency_glm, overdispersion_findings
from runoff.classes.credibility.precision import assess
from runoff.classes.shown import Shown, short_repr
from runoff.findings import Finding, InputError, note, warning
from runoff.stats.quadrature import gauss_hermite
from runoff.triangle import Array

NODES, WEIGHTS = gauss_hermite(31)
SIGMAS = np.geomspace(1e-4, 5, 12)
FEW_GROUPS = 5


@dataclass(frozen=True, eq=False, repr=False)
class RandomClassModel(Shown):
    """A fitted Poisson GLM with a random effect of standard deviation `sigma`.

    `classes` has each class's `weight`, `observed` frequency, predicted `effect` û, `estimate`, and
    the `variance` of the estimate's logarithm about the class's true one.
    """

    classes: pd.DataFrame
    coefficients: pd.DataFrame
    sigma: float
    log_likelihood: float
    findings: tuple[Finding, ...]

    def credibility(self, r: float = 0.05, p: float = 0.9) -> pd.DataFrame:
        """`classes`, with the `probability` of being within `r` of the truth, and whether it reaches `p`."""
        # More data does not shrink this variance in proportion, so no multiple is given.
        return assess(self.classes, links.named("log"), r, p).drop(columns="multiple")

    def __repr__(self) -> str:
        return short_repr(self, f"{len(self.classes)} classes, sigma {self.sigma:.3g}", self.findings)


def random_class_glm(
    frame: pd.DataFrame,
    claims: str,
    factors: Columns,
    *,
    group: Columns,
    exposure: str | None = None,
    reference: Mapping[str, Any] | None = None,
) -> RandomClassModel:
    """Fit claim frequencies with fixed factors, and a normal effect for each group.

    Parameters
    ----------
    frame, claims, factors, exposure, reference
        As in `frequency_glm`.
    group : str or list of str
        Each combination of these columns has its own effect.

    Returns
    -------
    RandomClassModel

    References
    ----------
    Ö. G. Karadağ (2014), Limited Fluctuation Credibility Approach for Generalized Linear Models, MSc thesis,
    Hacettepe University, section 4.3.

    Examples
    --------
    >>> table = pd.DataFrame({"model": list("abcdef"), "cars": 1000, "claims": [60, 80, 100, 100, 130, 170]})
    >>> fit = random_class_glm(table, "claims", [], group="model", exposure="cars")
    >>> round(fit.sigma, 2), fit.credibility(r=0.15)["fully_credible"].tolist()
    (0.32, [False, False, False, False, True, True])
    """
    factors, group = distinct_names(factors), distinct_names(group)
    if not group:
        raise InputError("no_classes_named")
    fixed = frequency_glm(frame, claims, factors, exposure=exposure, reference=reference)
    data = claim_counts(frame, claims, tuple(dict.fromkeys(factors + group)), exposure)
    _, x, findings = design.build(data, factors, reference)
    member, groups = pd.MultiIndex.from_frame(data.classes.to_frame()[list(group)]).factorize()
    if len(groups) < 2:
        raise InputError("level_has_no_siblings", column=group[-1])
    y, w = data.sums
    by_group = sparse.csr_array((np.ones(len(y)), (member, np.arange(len(y)))))
    start = fixed.coefficients["estimate"].to_numpy()

    def profile(log_sigma: float) -> tuple[float, Array]:
        return _best_beta(np.exp(log_sigma), start, x, y, w, by_group)

    grid = np.log(SIGMAS)
    k = int(np.argmin([profile(point)[0] for point in grid]))
    bounds = grid[max(k - 1, 0)], grid[min(k + 1, len(grid) - 1)]
    log_sigma = optimize.minimize_scalar(lambda s: profile(s)[0], bounds=bounds, options={"xatol": 1e-7}).x
    if log_sigma > grid[-1] - 1e-3:
        raise InputError("class_model_not_converged")
    loss, beta = profile(log_sigma)
    likelihood = (special.xlogy(data.amount, data.weight) - special.gammaln(data.amount + 1)).sum() - loss
    sigma = float(np.exp(log_sigma))
    if likelihood <= fixed.log_likelihood + 1e-6:
        sigma, beta, likelihood = 0.0, start, fixed.log_likelihood
        findings.append(note("no_variance_between_classes", columns=list(group)))
    if len(groups) < FEW_GROUPS:
        findings.append(warning("few_random_classes", count=len(groups)))

    u = _mode(by_group @ y, by_group @ (w * np.exp(x @ beta)), sigma) if sigma else np.zeros(len(groups))
    estimate = np.exp(x @ beta + u[member])
    mu = w * estimate
    s, inverse_d = by_group @ (mu[:, None] * x), sigma**2 / (1 + sigma**2 * (by_group @ mu))
    covariance = np.linalg.inv(x.T * mu @ x - s.T * inverse_d @ s)
    shifted = x - (s * inverse_d[:, None])[member]
    variance = ((shifted @ covariance) * shifted).sum(axis=1) + inverse_d[member]
    terms = len(beta) + (len(groups) - 1) * (sigma > 0)
    findings += overdispersion_findings(data, estimate, terms, 1.0)

    table = {"weight": w, "observed": y / w, "effect": u[member], "estimate": estimate, "variance": variance}
    coefficients = pd.DataFrame(
        {"estimate": beta, "std_error": np.sqrt(np.diag(covariance))}, fixed.covariance.index
    )
    return RandomClassModel(
        pd.DataFrame(table, data.classes), coefficients, sigma, float(likelihood), (*data.findings, *findings)
    )


def _mode(n: Array, m: Array, sigma: float) -> Array:
    """The u that solves N − M eᵘ = u / σ². Wright's ω(z) solves ω + log ω = z."""
    return np.log(special.wrightomega(np.log(m * sigma**2) + n * sigma**2) / (m * sigma**2))


def _best_beta(
    sigma: float, start: Array, x: Array, y: Array, w: Array, by_group: sparse.csr_array
) -> tuple[float, Array]:
    """Minus the log-likelihood at its best β, but for a constant, and that β. It is concave in β."""
    n = by_group @ y

    def posterior(beta: Array) -> tuple[float, Array, Array, Array]:
        """The loss, the expected claims at u = 0, and each group's posterior mean and variance of eᵘ."""
        base = w * np.exp(x @ beta)
        m = by_group @ base
        mode = _mode(n, m, sigma)
        spread = (m * np.exp(mode) + sigma**-2) ** -0.5
        u = mode + spread * NODES[:, None]
        log_mass = n * u - m * np.exp(u) - (u / sigma) ** 2 / 2 + (NODES**2 / 2 + np.log(WEIGHTS))[:, None]
        total = special.logsumexp(log_mass, axis=0)
        chance = np.exp(log_mass - total)
        chance /= chance.sum(axis=0)
        mean = (chance * np.exp(u)).sum(axis=0)
        loss = -y @ x @ beta - (total + np.log(spread / sigma)).sum()
        return loss, base, mean, (chance * (np.exp(u) - mean) ** 2).sum(axis=0)

    def value(beta: Array) -> tuple[float, Array]:
        loss, base, mean, _ = posterior(beta)
        return loss, x.T @ (base * (mean @ by_group) - y)

    def hessian(beta: Array) -> Array:
        _, base, mean, variance = posterior(beta)
        s = by_group @ (base[:, None] * x)
        return x.T * (base * (mean @ by_group)) @ x - s.T * variance @ s

    options = {"max_trust_radius": 4, "gtol": 1e-6}
    best = optimize.minimize(value, start, jac=True, hess=hessian, method="trust-exact", options=options)
    return best.fun, best.x
