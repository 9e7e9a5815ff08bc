"""The prediction error of Bornhuetter-Ferguson and its relatives.

The model: origin i's true expected ultimate is a[i] (1 + ε[i]), where the ε have the standard deviation
`prior_cv` and one correlation. Its increments are independent, and follow the pattern γ. The reserve is
(1 - γ[i]) a[i], and the prior may lean on the latest amounts C, with the slopes J = ∂a / ∂C. To first
order the error of the reserves has four independent parts:

    process     the increments to come
    prior       ((1 - γ) a - L γ a) ε,    with L[i, k] = (1 - γ[i]) J[i, k]
    experience  L times the noise in the latest amounts, whose variance is φ γ a
    pattern     Σ over steps j of (γ G[., j] + L γ G[., j]) (f̂[j] - f[j])

G[i, j] = a[i] / f[j] on the steps ahead, as in `runoff.methods.mack`, whose σ² and se(f) are used. Where
increments are independent with a variance of φ times their mean, Mack's σ²[j] is φ f[j] (f[j] - 1). So an
increment has 1 / f[j] of the variance that Mack would give it. That holds at each age with its own φ, and
the φ of the past is the average of these. For Bornhuetter-Ferguson J is zero.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from runoff.estimate import StdError, std_error_from
from runoff.findings import Finding, note, warning
from runoff.methods.shared.mack_steps import future_steps, later_factors
from runoff.methods.shared.pattern import Pattern
from runoff.methods.shared.priors import Prior
from runoff.methods.shared.variance import tail_variances, variances
from runoff.triangle import Array


def prior_error(
    pattern: Pattern, prior: Prior, cv: float, rho: float, findings: list[Finding]
) -> tuple[StdError | None, dict[str, Any]]:
    """The standard error, and for the details its parts. `rho` is the correlation of the ε."""
    t, gamma, a = pattern.triangle, 1 / pattern.cdf, np.nan_to_num(prior.ultimates)
    sigma2, se2 = variances(pattern, "mack", findings)
    tail_sigma2, tail_se2 = tail_variances(pattern, sigma2, se2, {}, findings)

    # Mack's steps for origins that stand where the prior expects them to.
    at_latest = np.arange(len(t.ages)) == t.last[:, None]
    as_expected = t.with_values(np.where(at_latest & t.known, (gamma * a)[:, None], t.values))
    G, weight, _, _ = future_steps(replace(pattern, triangle=as_expected))
    needed = weight.any(axis=0)
    var_F = np.where(needed, np.append(sigma2, tail_sigma2), 0) / np.where(weight > 0, weight, np.inf)
    var_f = np.where(needed, np.append(se2, tail_se2), 0)
    if np.isnan(var_F.sum() + var_f.sum()):
        findings.append(warning("no_variance"))
        return None, {}

    f = np.append(np.where(pattern.factors > 0, pattern.factors, 1), pattern.tail.factor)
    process = ((G / later_factors(f)) ** 2 * var_F / f).sum(axis=1)
    movements = np.abs(gamma * a) @ np.abs(pattern.growth).sum(axis=1)
    phi = process.sum() / movements if movements else 0.0
    L = ((1 - gamma) * ~np.isnan(t.latest))[:, None] * prior.slopes

    def variance(loadings: Array, of_sources: Array | float) -> Array:
        """Of sums of independent sources: for each origin, and last for the total."""
        return (np.vstack([loadings, loadings.sum(axis=0)]) ** 2 * of_sources).sum(axis=1)

    to_epsilon = np.diag((1 - gamma) * a) - L * (gamma * a)
    to_factors = gamma[:, None] * G
    parts = {
        "process_error": np.append(process, process.sum()),
        "prior_error": variance(to_epsilon, (1 - rho) * cv**2)
        + variance(to_epsilon.sum(axis=1, keepdims=True), rho * cv**2)
        + variance(L, phi * np.abs(gamma * a)),
        "parameter_error": variance(to_factors + L @ to_factors, var_f),
    }

    findings.append(note("prior_uncertain", cv=cv, correlation=rho))
    details = {name: std_error_from(mse, t)._asdict() for name, mse in parts.items()}
    return std_error_from(np.sum(list(parts.values()), axis=0), t), details
