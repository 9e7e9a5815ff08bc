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

References
----------
D. R. Clark (2003), LDF curve-fitting and stochastic reserving: a maximum likelihood approach,
CAS Forum, Fall.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from runoff import checks
from runoff.estimate import Estimate, StdError
from runoff.findings import Finding, InputError, note, warning
from runoff.methods.exposure import _premium
from runoff.methods.shared.basis import Basis, select_basis
from runoff.methods.shared.growth import CURVES, Curve, Growth
from runoff.stats.optimise import maximise
from runoff.triangle import Array, Index, Triangle

YEARS_OF_TAIL = 50  # What the curve still holds this long after the last age is paid in one sum.
LARGE_TAIL = 0.5  # Of the reserve.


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
    curve : "loglogistic" (default) or "weibull"
        The log-logistic has much the heavier tail.
    max_age : int
        The age in months at which development stops. By default the curve runs for ever.
    basis : "paid" (default) or "incurred"

    Returns
    -------
    Estimate
        Its details hold ω, θ in months, σ², the process and parameter errors, and the residuals.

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


def clark_cape_cod(
    paid: Triangle,
    premium: Any,
    incurred: Triangle | None = None,
    *,
    curve: str = "loglogistic",
    max_age: int | None = None,
    basis: str | None = None,
) -> Estimate:
    """Clark's Cape Cod method: one loss ratio for all origins, fitted with the growth curve.

    Parameters
    ----------
    premium : one value for each origin
    curve, max_age, basis
        As in `clark`.

    Returns
    -------
    Estimate
        Its details are those of `clark`, and the loss ratio before the curve is cut.

    Examples
    --------
    >>> paid = Triangle.from_cumulative([[410, 820, 1010, 1090], [455, 870, 1105], [380, 800], [520]])
    >>> fit = clark_cape_cod(paid, [1500, 1600, 1500, 1700], curve="weibull")
    >>> round(fit.reserve), round(fit.std_error), fit.details["loss_ratio"].round(3).tolist()[0]
    (1594, 194, 0.811)
    """
    data = select_basis(paid, incurred, basis)
    volume, findings = _premium(premium, data.developed)
    return _clark("clark_cape_cod", data, np.zeros(len(volume), int), volume, curve, max_age, findings)


@dataclass(frozen=True)
class Cells:
    """The increments that are fitted, one to an entry, and the ages that each lies between."""

    origin: Index
    column: Index
    start: Array
    end: Array
    X: Array


def _clark(
    method: str, data: Basis, group: Index, v: Array, curve: str, max_age: int | None, findings: list[Finding]
) -> Estimate:
    t = data.developed
    curve = checks.choice("curve", curve, CURVES)
    T = np.inf if max_age is None else checks.whole("max_age", max_age, t.ages[-1], 12_000)
    ages = np.array(t.ages) - (t.calendar == 0) * (1 - t.part) * t.step
    latest_age = ages[np.arange(len(v)), t.last]

    counted = ~np.isnan(t.latest) & (v > 0)
    member = (group == np.arange(group.max() + 1)[:, None]) & counted  # (groups, origins)
    emerged = member @ np.nan_to_num(t.latest)  # Σ X
    cells = _cells(t, ages, counted & (emerged[group] > 0))
    p = 2 + int((emerged > 0).sum())
    if len(cells.X) <= p:
        raise InputError("clark_too_small", cells=len(cells.X), parameters=p)

    def used_up(G: Curve) -> Growth:
        """Σ v ΔG for each group; 1 for a group without data."""
        reached = G.rise(np.zeros(len(v)), latest_age)
        D, dD, d2D = (np.tensordot(member * v, part, 1) for part in reached)
        return Growth(np.where(member.any(axis=1), D, 1.0), dD, d2D)

    G, inverse_H2 = _fit(Curve(curve, t.origin_months, 1, 0), cells, np.maximum(emerged, 0), used_up)
    D, dD, _ = used_up(G)
    K = emerged / D
    U = K[group] * v + 0 * t.latest  # an origin without data has no reserve
    mu = U[cells.origin] * G.rise(cells.start, cells.end).G
    sigma2 = float(((cells.X - mu) ** 2 / mu).sum() / (len(mu) - p))

    to_come = G.rise(latest_age, np.full(len(v), T))
    R = np.nan_to_num(U * to_come.G)
    d = np.nan_to_num(U)[:, None] * to_come.dG - R[:, None] * (dD / D[:, None])[group]
    size = np.where(emerged == 0, np.inf, np.abs(emerged))
    process = sigma2 * np.append(np.abs(R), np.abs(R).sum())
    of_levels = np.append(R**2 / size[group], ((member @ R) ** 2 / size).sum())
    d = np.vstack([d, d.sum(axis=0)])
    parameter = sigma2 * (of_levels + np.einsum("ia,ab,ib->i", d, inverse_H2, d))

    def root(variance: Array) -> StdError:
        return StdError(np.sqrt(variance[:-1]) + 0 * t.latest, float(variance[-1]) ** 0.5)

    future = U[:, None] * _future_shares(G, t, latest_age, T)
    last_age = np.array(float(t.ages[-1]))
    tail = float(G.rise(np.array(0.0), np.array(T)).G / G.rise(np.array(0.0), last_age).G)
    fitted, residuals = np.full((2, *t.shape), np.nan)
    fitted[cells.origin, cells.column] = mu
    residuals[cells.origin, cells.column] = (cells.X - mu) / np.sqrt((sigma2 or 1) * mu)
    details = {"ages": t.ages, "omega": G.omega, "theta": G.theta, "sigma2": sigma2, "tail": tail}
    details |= {"process_error": root(process)._asdict(), "parameter_error": root(parameter)._asdict()}
    details |= {"fitted": fitted, "residuals": residuals}
    if method == "clark_cape_cod":
        details |= {"prior": U, "loss_ratio": U / np.where(v > 0, v, np.nan)}
    findings += _tail_findings(t, future, tail)
    options = {"curve": curve} | ({} if max_age is None else {"max_age": int(T)})
    return data.estimate(method, future, options, findings, details, error=root(process + parameter))


def _cells(t: Triangle, ages: Array, fitted_origins: Any) -> Cells:
    """The rises between an origin's known amounts. One that spans a hole is a single, longer cell."""
    origin, column = np.nonzero(t.known & fitted_origins[:, None])
    first = np.diff(origin, prepend=-1) > 0
    end, amount = ages[origin, column], t.values[origin, column]
    start, before = (np.where(first, 0.0, np.roll(part, 1)) for part in (end, amount))
    return Cells(origin, column, start, end, amount - before)


def _fit(curve: Curve, cells: Cells, emerged: Array, used_up: Any) -> tuple[Curve, Array]:
    """The curve that maximises l, and (-H₂)⁻¹.

    With the levels taken out, l is Σ X ln ΔG over the cells, less Σ X ln Σ v ΔG over the groups.
    """
    unit = np.abs(cells.X).sum() / 1e4  # the search stops on a gain that is small in these units
    weight = np.append(cells.X, -emerged) / unit

    @lru_cache(maxsize=1)
    def likelihood(omega: float, c: float) -> tuple[float, Array, Array]:
        trial = curve._replace(omega=omega, c=c)
        G, dG, d2G = map(np.concatenate, zip(trial.rise(cells.start, cells.end), used_up(trial), strict=True))
        score = dG / G[:, None]
        hessian = np.tensordot(weight / G, d2G, 1) - (weight * score.T) @ score
        return weight @ np.log(G), weight @ score, hessian

    def value(x: Array) -> float:
        found = likelihood(*x)[0]
        return found if np.isfinite(found) else np.nan

    typical_age = np.average(cells.end, weights=np.abs(cells.X))
    start = np.array([1.0, np.log(typical_age)])
    top = maximise(value, lambda x: likelihood(*x)[1], lambda x: likelihood(*x)[2], start)
    with np.errstate(all="ignore"):
        H2 = likelihood(*top.x)[2]
    omega, c = top.x
    # Where l only creeps up to a limit, the search ends far out on a ridge, and not at a maximum.
    if not (top.converged and np.linalg.eigvalsh(H2)[-1] < -1e-4 and abs(c) < 30 * omega):
        raise InputError("clark_no_fit", curve=curve.name)
    return curve._replace(omega=float(omega), c=float(c)), np.linalg.inv(-H2) / unit


def _future_shares(G: Curve, t: Triangle, latest_age: Array, T: float) -> Array:
    """The share of U in each future cell: (origins, ages and tail)."""
    horizon = min(T, t.ages[-1] + 12 * YEARS_OF_TAIL)
    ends = np.append(np.arange(t.ages[0], horizon, t.step), T)
    ends = np.maximum(np.append(0, ends), latest_age[:, None])
    return G.rise(ends[:, :-1], ends[:, 1:]).G


def _tail_findings(t: Triangle, future: Array, tail: float) -> list[Finding]:
    beyond, whole = np.nansum(future[:, len(t.ages) :]), np.nansum(future)
    if beyond == 0 or whole == 0:
        return []
    said = warning if beyond / whole > LARGE_TAIL or tail > 1.25 else note
    return [said("clark_tail", age=t.ages[-1], factor=tail, share=float(beyond / whole))]
