"""The Munich chain ladder: each triangle's factors, corrected by where the other one stands.

Write C for the triangle being developed and D for the other; the method is the same both ways
round. At age j, f[j] and σ[j] are Mack's factor and sigma of C, and

    q[j]  = Σ D[i, j] / Σ C[i, j]
    ρ²[j] = Σ C[i, j] (D[i, j] / C[i, j] - q[j])² / (origins - 1)

Two residuals are taken in each cell, and λ is the slope of y on x through the origin:

    x = (D[i, j] / C[i, j] - q[j]) √C[i, j] / ρ[j]
    y = (C[i, j+1] / C[i, j] - f[j]) √C[i, j] / σ[j]

Both triangles then step forward together:

    C[i, j+1] = f[j] C[i, j] + λ σ[j] / ρ[j] (D[i, j] - q[j] C[i, j])

Written with amounts and not ratios, the step also holds for an origin with nothing paid yet.
"""

# ruff: noqa: E741  (I is incurred, as in the papers)

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from runoff import checks
from runoff.estimate import Estimate
from runoff.findings import Finding, InputError, note, warning
from runoff.methods import with_steps
from runoff.methods.shared import joint
from runoff.methods.shared.chosen import Chosen, chosen_for
from runoff.methods.shared.variance import extrapolate, guesses
from runoff.triangle import Array, Triangle

FEW_RESIDUALS = 6


class Side(NamedTuple):
    """The parameters of one triangle's development."""

    f: Array
    sigma: Array
    q: Array
    rho: Array
    x: Array
    y: Array
    slope: float | None  # λ

    def step(self, j: int, C: Array, D: Array) -> Array:
        if self.slope is None or not self.rho[j] > 0:
            return self.f[j] * C
        return self.f[j] * C + self.slope * self.sigma[j] / self.rho[j] * (D - self.q[j] * C)


@with_steps
def munich(
    paid: Triangle,
    incurred: Triangle,
    *,
    basis: str = "paid",
    close_oldest: bool = False,
    chosen: Mapping[str, Chosen] | None = None,
) -> Estimate:
    """The Munich chain ladder. It has no standard error.

    Parameters
    ----------
    paid, incurred : Triangle
        Cumulative payments, and those plus case reserves.
    basis : "paid" (default) or "incurred"
        Which of the two projections is the ultimate. The reserve is measured from paid in both.
    close_oldest : bool
        Treat the case reserves at the last age as paid.
    **judgement
        Such options of `chain_ladder` as a tail and inflation: see docs/methods/judgement.md.

    Returns
    -------
    Estimate
        Its details hold both projections' ultimates, ``lambda_paid`` and ``lambda_incurred``, and under
        ``paid`` and ``incurred`` each side's parameters and residuals.

    References
    ----------
    G. Quarg and T. Mack (2004), Munich chain ladder, Blätter der DGVFM 26(4); reprinted in Variance 2(2).

    Examples
    --------
    >>> paid = Triangle.from_cumulative([[50, 82, 95, 100], [66, 96, 108], [45, 90], [70]])
    >>> incurred = Triangle.from_cumulative([[85, 96, 99, 100], [92, 110, 116], [99, 108], [105]])
    >>> round(munich(paid, incurred).reserve), round(munich(paid, incurred, basis="incurred").reserve)
    (83, 93)
    """
    basis = checks.choice("basis", basis, ("paid", "incurred"))
    paid, incurred, findings = joint.prepare("munich", paid, incurred, close_oldest)
    # The method pulls the ratio towards its average, which need not be 1, so a small gap is no fault.
    findings += joint.unmet(paid, incurred, tolerated=0.05)
    for_paid, for_incurred = chosen_for(chosen, "paid", paid), chosen_for(chosen, "incurred", incurred)
    ahead = joint.steps_ahead(paid)[0]
    pairs = (paid.values[:, :-1] > 0) & paid.known[:, 1:] & ~for_paid.left_out
    findings += guesses(paid, pairs.sum(axis=0) > 1, ahead.any(axis=0))
    on_paid, on_incurred = _side(paid, incurred, for_paid), _side(incurred, paid, for_incurred)

    P, I = paid.values.copy(), incurred.values.copy()
    for j, rows in enumerate(ahead.T):
        P[rows, j + 1] = on_paid.step(j, P[rows, j], I[rows, j])
        I[rows, j + 1] = on_incurred.step(j, I[rows, j], P[rows, j])

    ultimates, flows, found, details = joint.two_ultimates(paid, incurred, P, I, basis)
    findings += _doubtful_data(paid, incurred, on_paid, on_incurred) + _doubtful_slopes(on_paid, on_incurred)
    findings += _runaway(paid, incurred, P, I, on_paid, on_incurred) + found
    details |= {"lambda_paid": on_paid.slope, "lambda_incurred": on_incurred.slope}
    details |= {"paid": _details(on_paid), "incurred": _details(on_incurred)}
    options = {"basis": basis, "close_oldest": bool(close_oldest)}
    return Estimate(
        "munich", options, paid, ultimates, cash_flows=flows, findings=tuple(findings), details=details
    )


def _side(own: Triangle, other: Triangle, chosen: Chosen) -> Side:
    """`own` is C and `other` is D."""
    C = np.where(chosen.left_out, np.nan, own.values[:, :-1])
    f, sigma2, y = _ratio(own.values[:, 1:], C)
    f = np.where(np.isnan(chosen.factors), f, chosen.factors)
    q, rho2, x = _ratio(other.values[:, :-1], C)
    lacking = np.isnan(f) & joint.steps_ahead(own)[0].any(axis=0)
    if lacking.any():
        raise InputError("munich_no_factor", ages=own.ages_at(lacking))
    x, y = x + 0 * y, y + 0 * x  # a cell counts only if it has both
    spread = np.nansum(x * x)
    slope = float(np.nansum(x * y) / spread) if spread > 1e-12 else None
    return Side(f, np.sqrt(extrapolate(sigma2)), q, np.sqrt(rho2), x, y, slope)


def _ratio(top: Array, C: Array) -> tuple[Array, Array, Array]:
    """The volume-weighted mean of top / C at each age, its variance parameter and its residuals."""
    C = C + 0 * top  # NaN unless both are known
    volume = np.nansum(C, axis=0)
    mean = np.nansum(top + 0 * C, axis=0) / np.where(volume > 0, volume, np.nan)
    deviation = (top - mean * C) / np.sqrt(np.where(C > 0, C, np.nan))
    count, squares = (~np.isnan(deviation)).sum(axis=0), np.nansum(deviation**2, axis=0)
    # Ratios that are all equal leave rounding error, which must not be scaled up into residuals.
    variance = np.where(squares > 1e-24 * volume, squares, 0) / np.where(count > 1, count - 1, np.nan)
    return mean, variance, deviation / np.sqrt(np.where(variance > 0, variance, np.nan))


def _details(side: Side) -> dict[str, Array]:
    parameters = {"factors": side.f, "sigma": side.sigma, "ratios": side.q, "rho": side.rho}
    return parameters | {"ratio_residuals": side.x, "link_residuals": side.y}


def _doubtful_data(paid: Triangle, incurred: Triangle, on_paid: Side, on_incurred: Side) -> list[Finding]:
    findings = []
    low, high = np.minimum(paid.values, incurred.values), np.maximum(paid.values, incurred.values)
    no_ratio = (low < 0) | (low == 0) & (high > 0)
    if no_ratio.any():
        findings.append(warning("munich_no_ratio", cells=paid.cells(no_ratio)))
    empty = (high == 0) & (paid.calendar == 0)
    if empty.any():
        findings.append(warning("munich_nothing_reported", cells=paid.cells(empty)))
    flat = ~((on_paid.rho > 0) & (on_incurred.rho > 0)) & joint.steps_ahead(paid)[0].any(axis=0)
    if flat.any():
        findings.append(note("munich_no_spread", ages=paid.ages_at(flat)))
    return findings


def _doubtful_slopes(on_paid: Side, on_incurred: Side) -> list[Finding]:
    findings = []
    for name, side in ((joint.PAID, on_paid), (joint.INCURRED, on_incurred)):
        if side.slope is None:
            findings.append(warning("munich_no_lambda", name=name))
        elif side.slope < 0:
            findings.append(warning("munich_lambda_negative", name=name, value=side.slope))
    count = min(int(np.isfinite(side.x).sum()) for side in (on_paid, on_incurred))
    if 0 < count < FEW_RESIDUALS:
        findings.append(warning("munich_few_residuals", count=count))
    return findings


def _runaway(
    paid: Triangle, incurred: Triangle, P: Array, I: Array, on_paid: Side, on_incurred: Side
) -> list[Finding]:
    """Where ρ is small beside σ the correction overshoots, and can drive the projections apart."""
    ahead = joint.steps_ahead(paid)[0]
    plain_P = paid.latest * np.where(ahead, on_paid.f, 1).prod(axis=1)  # the two chain ladders
    plain_I = incurred.latest * np.where(ahead, on_incurred.f, 1).prod(axis=1)
    wider = np.abs(I[:, -1] - P[:, -1]) > np.abs(plain_I - plain_P) + 0.05 * np.abs(plain_I)
    # Both can also be thrown the same way, which leaves the gap small.
    middle, slack = (P[:, -1] + I[:, -1]) / 2, 0.1 * np.abs(plain_I)
    lowest, highest = np.minimum(plain_P, plain_I), np.maximum(plain_P, plain_I)
    outside = (middle < lowest - slack) | (middle > highest + slack)
    wild = wider | outside | (ahead & (np.minimum(P, I)[:, 1:] < 0)).any(axis=1)
    return [warning("munich_runaway", origins=paid.origins_at(wild))] if wild.any() else []
