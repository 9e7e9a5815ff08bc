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
from runoff.methods.mack_steps import Steps, future_steps
from runoff.methods.pattern import develop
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
    tail = {"tail_sigma": tail_sigma, "tail_std_error": tail_std_error}
    options = {**pattern.options, "last_variance": rule} | {k: v for k, v in tail.items() if v is not None}

    sigma2, se2 = variances(pattern, rule, findings)
    tail_sigma2, tail_se2 = tail_variances(pattern, sigma2, se2, tail, findings)
    details = pattern.details | {"sigma": np.sqrt(sigma2), "factor_std_error": np.sqrt(se2)}
    details |= {"tail_sigma": np.sqrt(tail_sigma2), "tail_std_error": np.sqrt(tail_se2)}
    steps = future_steps(pattern)
    squares = squared_errors(steps, np.append(sigma2, tail_sigma2), np.append(se2, tail_se2), pattern.alpha)
    if np.isnan(squares["error"][1]):
        return data.estimate("mack", future, options, [*findings, warning("no_variance")], details)

    absent = 0 * data.developed.latest  # NaN for an origin without data
    errors = {name: StdError(np.sqrt(each) + absent, total**0.5) for name, (each, total) in squares.items()}
    details |= {name: errors.pop(name)._asdict() for name in ("process_error", "parameter_error")}
    return data.estimate("mack", future, options, findings, details, **errors)


def squared_errors(steps: Steps, sigma2: Array, se2: Array, alpha: int) -> dict[str, tuple[Array, Array]]:
    """Each mean squared error, by origin and in total. The arrays may have leading batch axes."""
    C, V, ahead = steps.C, steps.V, steps.ahead
    G = C * V * ahead
    # A variance that no origin needs may be unknown, and an amount of zero has none.
    needed = (C * ahead != 0).any(axis=-2, keepdims=True)
    sigma2, se2 = (np.where(needed, v[..., None, :], 0.0) for v in (sigma2, se2))
    weight = np.where(C == 0, 0.0, np.abs(C) ** alpha * ahead)
    ratio_variance = sigma2 / np.where(weight == 0, np.inf, weight)

    def total(G: Array) -> tuple[Array, Array]:
        together = G.sum(axis=-2, keepdims=True)
        return (G**2 * ratio_variance).sum(axis=(-2, -1)), (together**2 * se2).sum(axis=(-2, -1))

    # An origin short of its first age has no ratio for the rest of that period: it borrows the next.
    first = steps.short * (G**2 * ratio_variance)[..., 0]
    process, parameter = (G**2 * ratio_variance).sum(axis=-1) + first, (G**2 * se2).sum(axis=-1)
    process_total, parameter_total = process.sum(axis=-1), total(G)[1]

    own, behind, new = G * steps.seen, G * ~steps.seen, weight * steps.seen
    share = new / np.maximum(steps.weights[..., None, :] + new.sum(axis=-2, keepdims=True), 1e-300)
    revision = (share**2 * ratio_variance).sum(axis=-2, keepdims=True) + share.sum(
        axis=-2, keepdims=True
    ) ** 2 * se2
    one_year = (own**2 * (ratio_variance + se2) + behind**2 * revision).sum(axis=-1) + first
    one_year_total = sum(total(own + share * behind.sum(axis=-2, keepdims=True))) + first.sum(axis=-1)
    return {
        "process_error": (process, process_total),
        "parameter_error": (parameter, parameter_total),
        "error": (process + parameter, process_total + parameter_total),
        "one_year_error": (one_year, one_year_total),
    }
