"""Mack's prediction error for the chain ladder, to ultimate and over one year.

The model is that each link ratio F[i, j] has mean f[j] and variance σ²[j] / C[i, j]^α. Then

    σ²[j]    = Σ C[i, j]^α (F[i, j] - f[j])² / (pairs - 1)
    se²(f[j]) = σ²[j] / Σ C[i, j]^α

Write Ĉ[i, j] for the projected amount at the start of a future step, and V[i, j] for what one
more unit at its end adds to the ultimate: the product of the later factors. The ultimate moves
by G = Ĉ V for each unit that the step's ratio moves, so that, summing over future steps,

    process variance    = Σ G² σ² / Ĉ^α
    parameter variance  = Σ over j of (Σ over i of G)² se²(f)

For one origin this is Mack's U² Σ σ² / f² (1 / Ĉ + 1 / Σ C), and the inner sum over origins gives
his covariance term for the total. A tail is one more step.

Over one year, only the ratios of the next twelve months are seen. Each moves its own origin by G,
and moves the factor, and so every origin behind it, by its share of the enlarged denominator.
With those sensitivities for G, the same two sums give the one-year error of Merz and Wüthrich.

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
from runoff.findings import warning
from runoff.methods.basis import choose
from runoff.methods.chain_ladder import project
from runoff.methods.pattern import Pattern, develop, times
from runoff.methods.timing import periods_ahead
from runoff.methods.variance import tail_variances, variances
from runoff.triangle import Array, Triangle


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
    data = choose(paid, incurred, basis, close_oldest)
    pattern = develop(data.developed, **development)
    future, findings = project(data, pattern)
    rule = checks.choice("last_variance", last_variance, ("mack", "log_linear"))
    options = {**pattern.options, "last_variance": rule}
    sigma2, se2 = variances(pattern, rule, findings)
    tail = {"tail_sigma": tail_sigma, "tail_std_error": tail_std_error}
    options |= {name: value for name, value in tail.items() if value is not None}
    tail_sigma2, tail_se2 = tail_variances(pattern, sigma2, se2, tail, findings)
    sigma2, se2 = np.append(sigma2, tail_sigma2), np.append(se2, tail_se2)
    details = pattern.details | {"sigma": np.sqrt(sigma2[:-1]), "factor_std_error": np.sqrt(se2[:-1])}
    details |= {"tail_sigma": np.sqrt(tail_sigma2), "tail_std_error": np.sqrt(tail_se2)}

    C, V, ahead = _future_steps(pattern)
    needed = (C * ahead != 0).any(axis=0)
    if np.isnan(sigma2 + se2)[needed].any():
        findings.append(warning("no_variance"))
        return data.estimate("mack", future, options, findings, details)
    sigma2, se2 = np.where(needed, sigma2, 0.0), np.where(needed, se2, 0.0)

    G = C * V * ahead
    # Var(F) = σ² / C^α, for the part of the step that is still to come. Zero has no variance.
    weight = np.abs(np.where(C == 0, 1.0, C)) ** pattern.alpha
    ratio_variance = sigma2 / weight / np.where(ahead > 0, ahead, 1.0)
    first = _first_period_variance(pattern, C, V, ratio_variance)
    process = (G**2 * ratio_variance).sum(axis=1) + first
    parameter, parameter_total = G**2 @ se2, G.sum(axis=0) ** 2 @ se2
    absent = 0 * data.developed.latest  # NaN for an origin without data
    error = StdError(np.sqrt(process + parameter) + absent, np.sqrt(process.sum() + parameter_total))
    details["process_error"] = {"by_origin": np.sqrt(process), "total": np.sqrt(process.sum())}
    details["parameter_error"] = {"by_origin": np.sqrt(parameter), "total": np.sqrt(parameter_total)}

    by_origin, total = _one_year(pattern, G, np.where(C == 0, 0.0, weight), ahead, ratio_variance, se2)
    one_year = StdError(np.sqrt(by_origin + first) + absent, np.sqrt(total + first.sum()))
    return data.estimate("mack", future, options, findings, details, error=error, one_year_error=one_year)


def _future_steps(pattern: Pattern) -> tuple[Array, Array, Array]:
    """Ĉ, V and the share still to come, for each origin and step; the last step is the tail."""
    t, m = pattern.triangle, len(pattern.triangle.ages)
    ahead = np.ones((len(t.origins), m))
    ahead[:, :-1] = pattern.ahead
    C = np.where(ahead > 0, times(np.nan_to_num(t.latest), pattern.levels[:, :m]), 0.0)
    f = np.append(np.nan_to_num(pattern.factors, nan=1.0), pattern.tail.factor)
    if pattern.prices is None:
        V = np.broadcast_to(np.append(f[:0:-1].cumprod()[::-1], 1.0), C.shape)
    else:  # one more unit is paid at that step's prices, and what it grows into at later ones
        prices, V = pattern.prices, np.ones(C.shape)
        if pattern.tail.factor != 1:
            movements = np.diff(pattern.tail.steps.cumprod(), prepend=1.0)
            V[:, -1] = prices[:, m:] @ movements / movements.sum()
        for j in range(m - 2, -1, -1):
            later = prices[:, j + 2] if j + 2 < m else V[:, -1]
            V[:, j] = prices[:, j + 1] + f[j + 1] * V[:, j + 1] - later
    if t.part < 1:
        V = V * np.where((ahead > 0) & (ahead < 1) & (f > 0), np.abs(f) + (f == 0), 1.0) ** (ahead - 1)
    return C, V, ahead


def _first_period_variance(pattern: Pattern, C: Array, V: Array, ratio_variance: Array) -> Array:
    """An origin short of its first age has no ratio to learn from, and borrows the first step's spread."""
    if pattern.triangle.part == 1:
        return np.zeros(len(C))
    return (1 - 1 / pattern.levels[:, 0]) * (C[:, 0] * V[:, 0]) ** 2 * ratio_variance[:, 0]


def _one_year(
    pattern: Pattern, G: Array, weight: Array, ahead: Array, ratio_variance: Array, se2: Array
) -> tuple[Array, float]:
    t = pattern.triangle
    seen = (ahead > 0) & (periods_ahead(t, len(t.ages) + 1)[:, 1:] < 12 // t.step + (t.part < 1))
    own, behind = np.where(seen, G, 0.0), np.where(seen, 0.0, G)
    new = np.where(seen, weight * ahead, 0.0)
    # A factor set by hand, like the tail, is not estimated again next year.
    old = np.append(np.where(pattern.by_hand, np.inf, np.abs(pattern.weights)), np.inf)
    share = new / np.maximum(old + new.sum(axis=0), 1e-300)
    revision = (share**2 * ratio_variance).sum(axis=0) + share.sum(axis=0) ** 2 * se2
    by_origin = (own**2 * (ratio_variance + se2)).sum(axis=1) + behind**2 @ revision
    effect = own + share * behind.sum(axis=0)
    return by_origin, float((effect**2 * ratio_variance).sum() + effect.sum(axis=0) ** 2 @ se2)
