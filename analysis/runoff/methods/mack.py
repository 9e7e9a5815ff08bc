"""Mack's prediction error for the chain ladder, to ultimate and over one year.

In Mack's notation, C[i, k] is the cumulative amount of origin i at age k, I is the last age, and the
reserve is R[i] = Ĉ[i, I] - the latest amount. His paper has α = 1, the volume-weighted average.

    f[k]   = Σ C[j, k+1] / Σ C[j, k]                                 shared/averages.py
    σ²[k]  = Σ C[j, k]^α (C[j, k+1] / C[j, k] - f[k])² / (n - 1)     shared/variance.py
    σ²[I-1] = min(σ⁴[I-2] / σ²[I-3], σ²[I-3], σ²[I-2])               the same, `extrapolate`
    S[k]   = Σ C[j, k]^α

where j runs over the n origins that have taken step k. With k running over the steps that i has to take,

    mse(R[i]) = Ĉ[i, I]² Σ σ²[k] / f[k]² (1 / Ĉ[i, k]^α + 1 / S[k])

    mse(R)    = Σ over i of { mse(R[i]) + Ĉ[i, I] (Σ over j > i of Ĉ[j, I]) Σ 2 σ²[k] / f[k]² / S[k] }

`squared_errors` has these two, term by term. It writes G[i, k] for Ĉ[i, I] / f[k], which is found without
dividing (shared/mack_steps.py) and so also holds for a factor of zero, a part period and inflation. A tail
is one more step. The error over one year is in shared/one_year.py.
"""

from typing import Any

import numpy as np

from runoff import checks
from runoff.estimate import Estimate, std_error_from
from runoff.findings import note, warning
from runoff.methods import with_steps
from runoff.methods.chain_ladder import project
from runoff.methods.shared.basis import select_basis
from runoff.methods.shared.cdr import yearly_errors
from runoff.methods.shared.mack_steps import ORIGINS, STEPS, Steps, future_steps, over_origins
from runoff.methods.shared.one_year import one_year_terms
from runoff.methods.shared.pattern import fit_pattern
from runoff.methods.shared.variance import tail_variances, variances
from runoff.triangle import Array, Triangle


@with_steps
def mack(
    paid: Triangle,
    incurred: Triangle | None = None,
    *,
    basis: str | None = None,
    close_oldest: bool = False,
    last_variance: str = "mack",
    tail_sigma: float | None = None,
    tail_std_error: float | None = None,
    **development: Any,
) -> Estimate:
    """The chain ladder, with its standard errors by origin and in total.

    Parameters
    ----------
    paid, incurred : Triangle
        Cumulative payments, and those plus case reserves. `incurred` may be left out.
    basis, close_oldest
        As in `chain_ladder`.
    last_variance : "mack" (default) or "log_linear"
        The rule for a variance that has fewer than two link ratios.
    tail_sigma, tail_std_error : float
        σ and se(f) of the tail. By default, those of an ordinary factor of the tail's size.
    future_inflation_std_error : float
        The standard error of the yearly rate of future inflation.
    **development
        The options of `chain_ladder`.

    Returns
    -------
    Estimate
        With both errors. Its details hold σ, se(f), the process and parameter parts of the error, and as
        ``cdr_std_errors`` the part that each future year will show.

    References
    ----------
    T. Mack (1993), Distribution-free calculation of the standard error of chain ladder reserve
    estimates, ASTIN Bulletin 23(2); and (1999), ASTIN Bulletin 29(2), for α and the tail.
    M. Merz and M. V. Wüthrich (2008), CAS E-Forum, for the error over one year.

    Examples
    --------
    >>> paid = Triangle.from_cumulative([[410, 820, 1010, 1090], [455, 870, 1105], [380, 800], [520]])
    >>> fit = mack(paid)
    >>> round(fit.reserve), round(fit.std_error), round(fit.one_year_std_error)
    (1253, 97, 89)
    """
    data = select_basis(paid, incurred, basis, close_oldest)
    pattern = fit_pattern(data.developed, data.name, **development)
    future, findings = project(data, pattern)
    rule = checks.choice("last_variance", last_variance, ("mack", "log_linear"))
    tail = {"tail_sigma": tail_sigma, "tail_std_error": tail_std_error}
    given = {name: checks.number(name, value, 0) for name, value in tail.items() if value is not None}
    options = {**pattern.options, "last_variance": rule, **given}

    # σ²[k] and σ²[k] / S[k], with the tail as the last step.
    sigma2, se2 = variances(pattern, rule, findings)
    tail_sigma2, tail_se2 = tail_variances(pattern, sigma2, se2, given, findings)
    details = pattern.details | {"sigma": np.sqrt(sigma2), "factor_std_error": np.sqrt(se2)}
    details |= {"tail_sigma": np.sqrt(tail_sigma2), "tail_std_error": np.sqrt(tail_se2)}
    sigma2, se2 = np.append(sigma2, tail_sigma2), np.append(se2, tail_se2)

    t, steps = data.developed, future_steps(pattern)
    process, parameter, one_year = squared_errors(steps, sigma2, se2)
    if np.isnan(process[-1] + parameter[-1]):
        return data.estimate("mack", future, options, [*findings, warning("no_variance")], details)
    if paid.part < 1:
        findings.append(note("one_year_of_part_period", months=12 + round((1 - paid.part) * paid.step)))
    details["process_error"] = std_error_from(process, t)._asdict()
    details["parameter_error"] = std_error_from(parameter, t)._asdict()
    details |= yearly_errors(t, steps, sigma2, se2)
    error, one_year_error = std_error_from(process + parameter, t), std_error_from(one_year, t)
    return data.estimate("mack", future, options, findings, details, error, one_year_error)


def squared_errors(steps: Steps, sigma2: Array, se2: Array) -> tuple[Array, Array, Array]:
    """The process, parameter and one-year mean squared errors: of each origin, and last of the total.

    `se2` is σ²[k] / S[k], the variance of the estimate f[k].
    """
    needed = steps.weight.any(axis=ORIGINS, keepdims=True)  # a variance that no origin needs may be unknown
    sigma2 = np.where(needed, sigma2[..., None, :], 0.0)
    se2 = np.where(needed, se2[..., None, :], 0.0)
    G = steps.G  # Ĉ[i, I] / f[k], and 0 for a step that is past
    C_alpha = np.where(steps.weight > 0, steps.weight, np.inf)  # Ĉ[i, k]^α

    # mse(R[i]): the first term in the bracket, and the second.
    process = G**2 * sigma2 / C_alpha
    parameter = G**2 * se2

    # mse(R): the origins develop independently, but they share the estimates f[k].
    younger = over_origins(G) - G.cumsum(axis=ORIGINS)  # Σ over j > i
    covariance = G * younger * 2 * se2
    process_total = over_origins(process)
    parameter_total = np.maximum(over_origins(parameter + covariance), 0)  # but for rounding, a square

    one_year, one_year_total = one_year_terms(steps, sigma2 / C_alpha, se2)
    return (
        _over_steps(process, process_total),
        _over_steps(parameter, parameter_total),
        _over_steps(one_year, one_year_total),
    )


def _over_steps(each: Array, total: Array) -> Array:
    return np.concatenate([each, total], axis=ORIGINS).sum(axis=STEPS)
