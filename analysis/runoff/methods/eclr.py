"""The extended complementary loss ratio method: case reserves as the measure of what is to come.

With R[i, j] = I[i, j] - P[i, j] the case reserve, the next payment and the next change in
incurred have means α[j] R[i, j] and β[j] R[i, j], and the covariance matrix R[i, j] Σ[j], where
Σ = [[σ², γ], [γ, τ²]]. With S[j] = Σ R[i, j] over the origins that have taken the step,

    α[j] = Σ payments / S[j],    β[j] = Σ changes in incurred / S[j],

and Σ[j] is the sample covariance of the two ratios, weighted by R, over (origins - 1). The case
reserve runs off by the factor f[j] = 1 - α[j] + β[j].

One unit of case reserve at age j is worth u[j] = α[j] + f[j] u[j+1] of reserve. At the last age it
is worth 0 on paid and 1 on incurred, so the two bases agree if no case reserve is left there.
A step's surprise moves the ultimate by (1 - u[j+1]) × its payment + u[j+1] × its change in
incurred. Call the variance of that s²[j] for each unit of R. Dahms' linear approximation is then

    MSEP = Σ over future steps of s²[j] (N + N² / S[j]),

with N the projected R of one origin, or of all together. Over one year N counts only the steps
taken within it, and their surprise also revises α and β for the case reserves L that follow later:

    MSEP of the year's result = Σ s²[j] (N + N² / S[j]) (1 + L / (S[j] + N))²
"""

# ruff: noqa: E741  (I is incurred, as in the papers)

from collections.abc import Mapping

import numpy as np

from runoff import checks
from runoff.estimate import Estimate, StdError
from runoff.findings import Finding, InputError, warning
from runoff.methods import with_steps
from runoff.methods.shared import joint
from runoff.methods.shared.chosen import Chosen
from runoff.methods.shared.variance import extrapolate, guesses
from runoff.triangle import Array, Mask, Triangle


@with_steps
def eclr(
    paid: Triangle,
    incurred: Triangle,
    *,
    basis: str = "paid",
    close_oldest: bool = False,
    chosen: Mapping[str, Chosen] | None = None,
) -> Estimate:
    """The extended complementary loss ratio method, with its errors to ultimate and over one year.

    Parameters
    ----------
    paid, incurred : Triangle
        Cumulative payments, and those plus case reserves.
    basis : "paid" (default) or "incurred"
        Whether the ultimate is the projection of paid or of incurred. If the two triangles meet
        at the last age, only the standard errors differ.
    close_oldest : bool
        Treat the case reserves at the last age as paid.
    **judgement
        Such options of `chain_ladder` as a tail and inflation: see docs/methods/judgement.md.

    Returns
    -------
    Estimate
        Its details hold both projections' ultimates, α, β, σ, τ and γ.

    References
    ----------
    R. Dahms (2008), A loss reserving method for incomplete claim data, Bulletin of the Swiss
    Association of Actuaries, 127-148.

    Examples
    --------
    >>> paid = Triangle.from_cumulative([[50, 82, 95, 100], [66, 96, 108], [45, 90], [70]])
    >>> incurred = Triangle.from_cumulative([[85, 96, 99, 100], [92, 110, 116], [99, 108], [105]])
    >>> fit = eclr(paid, incurred)
    >>> round(fit.reserve, 1), round(fit.std_error, 1), round(fit.one_year_std_error, 1)
    (88.3, 13.8, 13.4)
    """
    basis = checks.choice("basis", basis, ("paid", "incurred"))
    paid, incurred, findings = joint.prepare("eclr", paid, incurred, close_oldest)
    P, I = paid.values.copy(), incurred.values.copy()
    negative = case_reserves(P, I) < 0
    if negative.any():
        raise InputError("eclr_negative_case", cells=paid.cells(negative))
    left_out = joint.left_out_of_both(chosen, paid)
    alpha, beta, S = loss_ratios(P, I, left_out)
    sigma2, tau2, gamma, count = _covariances(P, I, alpha, beta, left_out)
    findings += joint.unmet(paid, incurred) + _without_case_reserve(paid, incurred)

    ahead, next_year = joint.steps_ahead(paid)
    for j, rows in enumerate(ahead.T):
        case = I[rows, j] - P[rows, j]
        P[rows, j + 1], I[rows, j + 1] = P[rows, j] + alpha[j] * case, I[rows, j] + beta[j] * case
    R = np.where(ahead, np.maximum(case_reserves(P, I), 0), 0)
    unseen = (S == 0) & R.any(axis=0)
    if unseen.any():
        findings.append(warning("eclr_paid_as_it_stands", ages=paid.ages_at(unseen)))

    u = worth(alpha, beta, basis)[1:]
    s2 = np.maximum((1 - u) ** 2 * sigma2 + 2 * u * (1 - u) * gamma + u**2 * tau2, 0)
    error = one_year = None
    if np.isnan(s2[R.any(axis=0)]).any():
        findings.append(warning("eclr_no_variance"))
    else:
        findings += guesses(paid, count > 1, R.any(axis=0))
        s2 = np.nan_to_num(s2)
        error, one_year = _error(R, ahead, s2, S), _error(R, next_year, s2, S)

    ultimates, flows, found, details = joint.two_ultimates(paid, incurred, P, I, basis)
    details |= {"alpha": alpha, "beta": beta, "sigma": np.sqrt(sigma2), "tau": np.sqrt(tau2), "gamma": gamma}
    options = {"basis": basis, "close_oldest": bool(close_oldest)}
    return Estimate(
        "eclr",
        options,
        paid,
        ultimates,
        error,
        one_year,
        flows,
        findings=(*findings, *found),
        details=details,
    )


def case_reserves(P: Array, I: Array) -> Array:
    """R at the start of each step."""
    return joint.case_amounts(P, I)[..., :-1]


def loss_ratios(P: Array, I: Array, left_out: Mask | bool = False) -> tuple[Array, Array, Array]:
    """α, β and S, with any leading batch axes. Where S is zero, a case reserve is paid as it stands."""
    kept = np.where(left_out, np.nan, 1.0)
    S = np.nansum(case_reserves(P, I) * kept + 0 * P[..., 1:], axis=-2)
    alpha = np.divide(np.nansum(np.diff(P) * kept, axis=-2), S, out=np.ones_like(S), where=S != 0)
    beta = np.divide(np.nansum(np.diff(I) * kept, axis=-2), S, out=np.zeros_like(S), where=S != 0)
    return alpha, beta, S


def worth(alpha: Array, beta: Array, basis: str) -> Array:
    """u: the reserve for one unit of case reserve at each age."""
    u = np.full((*alpha.shape[:-1], alpha.shape[-1] + 1), float(basis == "incurred"))
    for j in reversed(range(alpha.shape[-1])):
        u[..., j] = alpha[..., j] + (1 - alpha[..., j] + beta[..., j]) * u[..., j + 1]
    return u


def _covariances(
    P: Array, I: Array, alpha: Array, beta: Array, left_out: Mask
) -> tuple[Array, Array, Array, Array]:
    """σ², τ², γ and the number of ratios behind them."""
    R = case_reserves(P, I)
    root = np.sqrt(np.where((R > 0) & ~left_out, R, np.nan))
    x, y = (np.diff(P) - alpha * R) / root, (np.diff(I) - beta * R) / root
    count = (~np.isnan(x)).sum(axis=0)
    sigma2, tau2, gamma = np.nansum([x * x, y * y, x * y], axis=1) / np.where(count > 1, count - 1, np.nan)
    sigma2, tau2 = extrapolate(sigma2), extrapolate(tau2)
    # Mack's rule says nothing of γ, so the correlation before it is kept. The last γ has no effect.
    scale, correlation = np.sqrt(sigma2 * tau2), 0.0
    for j in range(len(gamma)):
        if count[j] < 2:
            gamma[j] = correlation * scale[j]
        elif scale[j] > 0:
            correlation = gamma[j] / scale[j]
    return sigma2, tau2, gamma, count


def _error(R: Array, seen: Mask, s2: Array, S: Array) -> StdError:
    """The error of the change in the ultimates once the steps in `seen` are taken."""
    own, later = R * seen, R * ~seen
    N, L = own.sum(axis=0), later.sum(axis=0)
    S = np.where(S > 0, S, np.inf)  # ratios that were assumed, for want of data, count as known
    surprise = s2 * (N + N**2 / S)
    by_origin = (own + own**2 / S) @ s2 + (later / (S + N)) ** 2 @ surprise
    return StdError(np.sqrt(by_origin), float(np.sqrt(surprise @ (1 + L / (S + N)) ** 2)))


def _without_case_reserve(paid: Triangle, incurred: Triangle) -> list[Finding]:
    """The model lets nothing move once the case reserve is zero. Say where the data disagree."""
    zero = case_reserves(paid.values, incurred.values) == 0
    moved = np.abs(paid.incremental[:, 1:]) + np.abs(incurred.incremental[:, 1:]) > 0
    still_moving = moved.sum(axis=0)[::-1].cumsum()[::-1] > 0
    findings = []
    if (zero & moved).any():
        findings.append(warning("eclr_moved_from_zero", cells=paid.cells(zero & moved)))
    stopped = zero & (paid.calendar[:, :-1] == 0) & still_moving
    if stopped.any():
        findings.append(warning("eclr_zero_latest", cells=paid.cells(stopped)))
    return findings
