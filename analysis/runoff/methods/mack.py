"""Mack's prediction error for the chain ladder, to ultimate and over one year.

The model is that each link ratio F[i, j] has mean f[j] and variance σ²[j] / C[i, j]^α, with α = 1
for the volume-weighted average. With S[j] = Σ C[i, j]^α over the origins that have taken step j,

    σ²[j] = Σ C[i, j]^α (F[i, j] - f[j])² / (pairs - 1),    se²(f[j]) = σ²[j] / S[j]

as `runoff.methods.shared.variance` computes them. With Ĉ the projected amounts and U[i] the ultimate,
Mack's mean squared error of one origin is a sum over its future steps,

    mse(U[i]) = U[i]² Σ σ²[j] / f[j]² (1 / Ĉ[i, j]^α + 1 / S[j])
              = Σ G[i, j]² Var F[i, j]  +  Σ G[i, j]² se²(f[j]),    G[i, j] = U[i] / f[j]

the first part from the process and the second from the parameters. In the total, the first parts
add. The origins share f[j], so the second is Σ (Σ over i of G[i, j])² se²(f[j]), and the cross
products in that square are his covariance term. A tail is one more step.

Over one year, only the ratios of the next twelve months are seen. Each moves its own origin by G,
and moves the factor, and so every origin behind it, by its share of the enlarged S. With those
sensitivities for G, the same sums give the one-year error of Merz and Wüthrich.

References
----------
T. Mack (1993), Distribution-free calculation of the standard error of chain ladder reserve
estimates, ASTIN Bulletin 23(2); and (1999), ASTIN Bulletin 29(2), for α and the tail.
M. Merz and M. V. Wüthrich (2008), Modelling the claims development result for solvency purposes,
CAS E-Forum.
"""

from typing import Any

import numpy as np

from runoff import checks
from runoff.estimate import Estimate, StdError
from runoff.findings import note, warning
from runoff.methods import with_steps
from runoff.methods.chain_ladder import project
from runoff.methods.shared.basis import select_basis
from runoff.methods.shared.mack_steps import Steps, future_steps
from runoff.methods.shared.pattern import fit_pattern
from runoff.methods.shared.variance import tail_variances, variances
from runoff.triangle import Array, Triangle

ORIGINS, STEPS = -2, -1  # the axes; any before them are a batch of triangles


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
    last_variance : "mack" (default) or "log_linear"
        The rule for a variance that has fewer than two link ratios.
    tail_sigma, tail_std_error : float
        σ and se(f) of the tail. By default, those of an ordinary factor of the tail's size.

    The other options are those of `chain_ladder`. ``details`` has σ, se(f), and the process and
    parameter parts of the error.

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

    sigma2, se2 = variances(pattern, rule, findings)
    tail_sigma2, tail_se2 = tail_variances(pattern, sigma2, se2, given, findings)
    details = pattern.details | {"sigma": np.sqrt(sigma2), "factor_std_error": np.sqrt(se2)}
    details |= {"tail_sigma": np.sqrt(tail_sigma2), "tail_std_error": np.sqrt(tail_se2)}
    process, parameter, one_year = squared_errors(
        future_steps(pattern), np.append(sigma2, tail_sigma2), np.append(se2, tail_se2)
    )
    if np.isnan(process[-1] + parameter[-1]):
        return data.estimate("mack", future, options, [*findings, warning("no_variance")], details)
    if paid.part < 1:
        findings.append(note("one_year_of_part_period", months=12 + round((1 - paid.part) * paid.step)))
    absent = 0 * data.developed.latest  # NaN for an origin without data

    def root(mse: Array) -> StdError:
        return StdError(np.sqrt(mse[:-1]) + absent, float(mse[-1]) ** 0.5)

    details |= {"process_error": root(process)._asdict(), "parameter_error": root(parameter)._asdict()}
    errors = {"error": root(process + parameter), "one_year_error": root(one_year)}
    return data.estimate("mack", future, options, findings, details, **errors)


def squared_errors(steps: Steps, sigma2: Array, se2: Array) -> tuple[Array, Array, Array]:
    """The process, parameter and one-year mean squared errors: of each origin, and last of the total."""
    G, weight, seen, S = steps
    needed = weight.any(axis=ORIGINS, keepdims=True)  # a variance that no origin needs may be unknown
    var_F = np.where(needed, sigma2[..., None, :], 0.0) / np.where(weight > 0, weight, np.inf)
    var_f = np.where(needed, se2[..., None, :], 0.0)

    # To ultimate (Mack).
    process = G**2 * var_F
    parameter, parameter_total = G**2 * var_f, _all(G) ** 2 * var_f

    # Over one year (Merz and Wüthrich).
    def variance(slope: Array) -> Array:
        """Of Σ over i of slope × (F - f), with f as estimated."""
        return _all(slope**2 * var_F) + _all(slope) ** 2 * var_f

    own, behind, new = G * seen, G * ~seen, weight * seen
    share = new / np.maximum(S + _all(new), 1e-300)
    one_year = own**2 * (var_F + var_f) + behind**2 * variance(share)
    one_year_total = variance(own + share * _all(behind))

    return _sum(process, _all(process)), _sum(parameter, parameter_total), _sum(one_year, one_year_total)


def _all(terms: Array) -> Array:
    return terms.sum(axis=ORIGINS, keepdims=True)


def _sum(each: Array, total: Array) -> Array:
    return np.concatenate([each, total], axis=ORIGINS).sum(axis=STEPS)
