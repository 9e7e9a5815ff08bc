"""Clark's growth curves: a pattern of two parameters, fitted by maximum likelihood.

With G the share of the ultimate that has emerged (`runoff.methods.shared.growth`), an origin's
increment between two ages has the mean and the variance

    μ = U[i] (G(later) - G(earlier)),    σ² μ

In the LDF method each U[i] is a parameter. In the Cape Cod method U[i] = ELR × premium[i]. Both are
U[i] = K[g] v[i], with one level K for each group g of origins and a known volume v. The fit maximises

    l = Σ X ln μ - μ

over the increments X. Given the curve, K[g] = Σ X / Σ v ΔG over the group's cells, so the search is
in the curve's two parameters alone. With p parameters in all, and T the age at which the curve is cut,

    σ² = Σ (X - μ)² / μ / (cells - p),    reserve[i] = U[i] (G(T) - G(latest age))

A reserve R has the process variance σ² R, and the parameter variance σ² ∂R' (-H)⁻¹ ∂R, with H the
observed Hessian of l. Taking the levels out of H leaves the Hessian of the search, H₂, and

    parameter variance = σ² (Σ over groups of R[g]² / Σ X  +  d' (-H₂)⁻¹ d)

where d is the derivative of R in the curve's parameters, with the levels following them.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from runoff import checks
from runoff.estimate import Estimate, std_error_from
from runoff.findings import Finding, InputError, note, warning
from runoff.methods import with_steps
from runoff.methods.shared.basis import Basis, select_basis
from runoff.methods.shared.growth import CURVES, Curve, fit_curve
from runoff.methods.shared.priors import PriorOptions, checked_premium
from runoff.triangle import Array, Index, Mask, Triangle

YEARS_OF_TAIL = 50  # What the curve still holds this long after the last age is paid in one sum.
LARGE_TAIL = 0.5  # Of the reserve.


@with_steps
def clark(
    paid: Triangle,
    incurred: Triangle | None = None,
    *,
    curve: str = "loglogistic",
    max_age: int | None = None,
    basis: str | None = None,
) -> Estimate:
    """Clark's LDF method: gross up each origin's latest amount by a fitted growth curve.

    Parameters
    ----------
    paid, incurred : Triangle
        Cumulative payments, and those plus case reserves. `incurred` may be left out.
    curve : "loglogistic" (default) or "weibull"
        The log-logistic has much the heavier tail.
    max_age : int
        The age in months at which development stops. By default the curve runs for ever.
    basis : "paid" (default) or "incurred"
    **judgement
        Such options of `chain_ladder` as a tail and inflation: see docs/methods/judgement.md.

    Returns
    -------
    Estimate
        Its details hold ω, θ in months, σ², U as ``levels``, G(T) as ``reached``, the process and
        parameter errors, and the residuals.

    References
    ----------
    D. R. Clark (2003), LDF curve-fitting and stochastic reserving: a maximum likelihood approach,
    CAS Forum, Fall.

    Examples
    --------
    >>> paid = Triangle.from_cumulative([[410, 820, 1010, 1090], [455, 870, 1105], [380, 800], [520]])
    >>> fit = clark(paid, curve="weibull", max_age=120)
    >>> round(fit.reserve), round(fit.std_error)
    (1678, 210)
    """
    data = select_basis(paid, incurred, basis)
    t = data.developed
    findings = []
    if (t.latest == 0).any():
        findings.append(warning("zero_latest", origins=t.origins_at(t.latest == 0)))
    if (t.latest < 0).any():
        findings.append(warning("negative_latest", origins=t.origins_at(t.latest < 0)))
    n = len(t.origins)
    return _clark("clark", data, np.arange(n), np.ones(n), curve, max_age, findings)


@with_steps
def clark_cape_cod(
    paid: Triangle,
    premium: Any,
    incurred: Triangle | None = None,
    *,
    curve: str = "loglogistic",
    max_age: int | None = None,
    basis: str | None = None,
    trend: Any = 0.0,
    rate_changes: Any = None,
    policy_months: int = 12,
    law_factors: Any = None,
) -> Estimate:
    """Clark's Cape Cod method: one loss ratio for all origins, fitted with the growth curve.

    Parameters
    ----------
    paid, incurred : Triangle
        Cumulative payments, and those plus case reserves. `incurred` may be left out.
    premium : one value for each origin
    curve, max_age, basis
        As in `clark`.
    trend, rate_changes, policy_months, law_factors
        How cost and rates differ between the origins, as in `prior_loss_ratios`.
    **judgement
        Such options of `chain_ladder` as a tail and inflation: see docs/methods/judgement.md.

    Returns
    -------
    Estimate
        Its details are those of `clark`, and the loss ratio before the curve is cut.

    References
    ----------
    D. R. Clark (2003), LDF curve-fitting and stochastic reserving: a maximum likelihood approach,
    CAS Forum, Fall.

    Examples
    --------
    >>> paid = Triangle.from_cumulative([[410, 820, 1010, 1090], [455, 870, 1105], [380, 800], [520]])
    >>> fit = clark_cape_cod(paid, [1500, 1600, 1500, 1700], curve="weibull")
    >>> round(fit.reserve), round(fit.std_error), fit.details["loss_ratio"].round(3).tolist()[0]
    (1594, 194, 0.811)
    """
    data = select_basis(paid, incurred, basis)
    premium, findings = checked_premium(premium, data.developed)
    chosen = PriorOptions(trend, rate_changes, policy_months, law_factors)
    v = premium * chosen.levels(data.developed, findings).relative
    fit = _clark("clark_cape_cod", data, np.zeros(len(v), int), v, curve, max_age, findings)
    U = fit.details["levels"]
    details = {"loss_ratio": U / np.where(premium > 0, premium, np.nan), "prior": U * fit.details["reached"]}
    return replace(fit, options={**fit.options, **chosen.given}, details={**fit.details, **details})


def _clark(
    method: str, data: Basis, group: Index, v: Array, curve: str, max_age: int | None, findings: list[Finding]
) -> Estimate:
    """`group` says whose level K each origin shares, and `v` is its volume."""
    t = data.developed
    curve = checks.choice("curve", curve, CURVES)
    T = np.inf if max_age is None else checks.whole("max_age", max_age, t.ages[-1], 12_000)
    ages = np.array(sorted({0, *t.ages, T}), dtype=float)
    age, latest_age = np.broadcast_to(t.ages, t.shape), ages[t.last + 1]
    G = Curve(curve, ages, t.origin_months)

    def between(start: ArrayLike, end: ArrayLike) -> Array:
        """The weights on `ages` that take G(end) - G(start)."""
        return 1.0 * (ages == np.reshape(end, (-1, 1))) - (ages == np.reshape(start, (-1, 1)))

    # The fit.
    counted = ~np.isnan(t.latest) & (v > 0)
    member = (group == np.arange(group.max() + 1)[:, None]) & counted  # (groups, origins)
    emerged = member @ np.nan_to_num(t.latest)  # Σ X
    fitted = t.known & (counted & (emerged[group] > 0))[:, None]
    X, start = _increments(t, age, fitted)
    p = 2 + int((emerged > 0).sum())
    if len(X) <= p:
        raise InputError("clark_too_small", cells=len(X), parameters=p)
    cells, used_up = between(start, age[fitted]), (member * v) @ between(0, latest_age)
    # With each K at its best, l = Σ X ln ΔG - Σ over groups of (Σ X) ln(Σ v ΔG), and a constant.
    terms = np.vstack([cells, used_up[emerged > 0]])
    multiples = np.append(X, -emerged[emerged > 0])
    omega, c, inverse_H2 = fit_curve(G, terms, multiples)  # c is ω ln θ

    D, dD, _ = G.rises(omega, c, used_up)  # Σ v ΔG
    D = np.where(member.any(axis=1), D, 1.0)
    U = (emerged / D)[group] * v + 0 * t.latest  # an origin without data has no reserve
    mu = U[np.nonzero(fitted)[0]] * G.rises(omega, c, cells).G
    sigma2 = float(((X - mu) ** 2 / mu).sum() / (len(X) - p))

    # The errors: of each origin, and last of the total.
    to_come = G.rises(omega, c, between(latest_age, T))
    R = np.nan_to_num(U * to_come.G)
    d = np.nan_to_num(U)[:, None] * to_come.dG - R[:, None] * (dD / D[:, None])[group]
    d = np.vstack([d, d.sum(axis=0)])
    size = np.where(emerged == 0, np.inf, np.abs(emerged))
    of_levels = np.append(R**2 / size[group], ((member @ R) ** 2 / size).sum())
    of_curve = ((d @ inverse_H2) * d).sum(axis=1)
    process = sigma2 * np.append(np.abs(R), np.abs(R).sum())
    parameter = sigma2 * (of_levels + of_curve)

    # The result.
    future = U[:, None] * _future_shares(t, curve, omega, c, latest_age, T)
    at_cut, at_last_age = G.rises(omega, c, between(0, [T, t.ages[-1]])).G
    tail = float(at_cut / at_last_age)
    means, residuals = np.full((2, *t.shape), np.nan)
    means[fitted], residuals[fitted] = mu, (X - mu) / np.sqrt((sigma2 or 1) * mu)
    details = {"ages": t.ages, "omega": omega, "theta": float(np.exp(c / omega)), "sigma2": sigma2}
    details |= {"levels": U, "reached": float(at_cut), "curve_tail": tail}
    details |= {"fitted": means, "residuals": residuals}
    details["process_error"] = std_error_from(process, t)._asdict()
    details["parameter_error"] = std_error_from(parameter, t)._asdict()
    findings += _tail_findings(t, future, tail)
    error = std_error_from(process + parameter, t)
    if error.total > max(np.abs(R).sum(), 0.05 * np.abs(emerged).sum()):
        findings.append(warning("clark_poor_fit", amount=error.total, expected=float(R.sum())))
    options = {"curve": curve} | ({} if max_age is None else {"max_age": int(T)})
    return data.estimate(method, future, options, findings, details, error=error)


def _increments(t: Triangle, age: Array, fitted: Mask) -> tuple[Array, Array]:
    """The rise into each fitted cell, and the age that it is from. Across a hole, it is a longer one."""
    first = np.diff(np.nonzero(fitted)[0], prepend=-1) > 0
    before, start = (np.where(first, 0.0, np.roll(part[fitted], 1)) for part in (t.values, age))
    return t.values[fitted] - before, start


def _future_shares(t: Triangle, curve: str, omega: float, c: float, latest_age: Array, T: float) -> Array:
    """The share of U in each future cell: (origins, ages and tail)."""
    horizon = min(T, t.ages[-1] + 12 * YEARS_OF_TAIL)
    ends = np.concatenate([[0], np.arange(t.ages[0], horizon, t.step), [T]])
    left = Curve(curve, np.append(ends, latest_age), t.origin_months).to_come(omega, c)
    return -np.diff(np.minimum(left[: len(ends)], left[len(ends) :, None]))


def _tail_findings(t: Triangle, future: Array, tail: float) -> list[Finding]:
    beyond, whole = np.nansum(future[:, len(t.ages) :]), np.nansum(future)
    if beyond == 0 or whole == 0:
        return []
    said = warning if beyond / whole > LARGE_TAIL or tail > 1.25 else note
    return [said("clark_tail", age=t.ages[-1], factor=tail, share=float(beyond / whole))]
