"""A GLM of the increments whose cells are correlated, fitted by generalised estimating equations.

The mean is that of `runoff.methods.glm` under the log link. With r = μ^(power/2),

    Cov(X_a, X_b) = φ r_a r_b R_ab,

where R is ρ^|j − j′| within an origin, or else ρ between two cells of one diagonal. Write o for the
known cells and f for the future ones, and Z = diag(μ_o / r_o) X_o, e = (x − μ_o) / r_o, W = R_oo⁻¹.
The fit repeats β ← β + (Z'WZ)⁻¹ Z'W e. Then φ = e'We / (n − p), and with w' = r_f' R_fo W and
h' = μ_f' X_f − w'Z,

    reserve = Σ μ_f + w'e,    MSEP = φ [r_f' R_ff r_f − w' R_of r_f + h' (Z'WZ)⁻¹ h].

The term w'e carries the latest residuals forward. The residuals' own correlation is no estimate of
ρ: the fit makes it negative even where the cells are independent. So ρ is estimated by restricted
likelihood at the independent fit, which maximises

    −½ log|R_oo| − ½ log|Z'WZ| − ½ (n − p) log(e'We − e'WZ (Z'WZ)⁻¹ Z'We).

Arslan and Altaş propose relaxing the cells' independence, and give no model.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from runoff import checks
from runoff.estimate import Estimate, StdError
from runoff.findings import Finding, InputError, note, warning
from runoff.methods import with_steps
from runoff.methods.shared.glms.increments import Increments, fit_increments
from runoff.methods.shared.glms.model import POWERS, flows, select_family
from runoff.methods.shared.inputs import data_findings
from runoff.triangle import Array, Index, Mask, Triangle

NAME = "correlated_glm"
RANGES = {"origin": (-0.95, 0.95), "diagonal": (0.0, 0.95)}
LARGEST = 2000  # Known cells: a 62 by 62 triangle.
TEST_DRAWS = 999


class _Cells(NamedTuple):
    """Some cells of the triangle, in the order of `numpy.nonzero`."""

    origin: Index
    age: Index
    group: Index  # Cells of different groups are independent.
    design: Array


@dataclass(frozen=True)
class _Layout:
    along: str
    known: _Cells
    future: _Cells

    def correlations(self, rho: float, first: _Cells, second: _Cells) -> Array:
        apart = np.abs(first.age[:, None] - second.age)
        return (first.group[:, None] == second.group) * rho ** (
            apart if self.along == "origin" else apart > 0
        )

    def whiten(self, rho: float, columns: Array) -> tuple[Array, float]:
        """L⁻¹ `columns`, where L L' = R_oo, and log|R_oo|. It is done for one group at a time."""
        white, log_determinant = np.empty_like(columns), 0.0
        for group in np.unique(self.known.group):
            rows = self.known.group == group
            own = _Cells(*(part[rows] for part in self.known))
            root = np.linalg.cholesky(self.correlations(rho, own, own))
            white[rows] = np.linalg.inv(root) @ columns[rows]
            log_determinant += 2 * np.log(np.diag(root)).sum()
        return white, log_determinant


@with_steps
def correlated_glm(
    paid: Triangle,
    *,
    along: str = "diagonal",
    correlation: float | None = None,
    family: str = "odp",
    power: float | None = None,
    seed: int = 0,
) -> Estimate:
    """Give a GLM's reserve and prediction error without taking the cells to be independent.

    Parameters
    ----------
    paid : Triangle
        Cumulative payments.
    along : "diagonal" or "origin"
        Whether the cells of one calendar period share a shock, or each cell's error lingers into
        the next ages of its origin.
    correlation : float, optional
        ρ, at most 0.95, and not negative along diagonals. It is estimated and tested unless given.
        One triangle says little about it, so try some values.
    family, power
        As in `glm`, but for its two recursive families. The link is the logarithm.
    seed : int
        For the test's p-value. Nothing else is simulated.
    **judgement
        Such options of `chain_ladder` as a tail and inflation: see docs/methods/judgement.md.

    Returns
    -------
    Estimate
        Its details hold the `correlation`, its `p_value` if it was estimated, the `dispersion`, and
        the part of the reserve that is `carried_forward` from the latest residuals.

    Examples
    --------
    >>> paid = Triangle.from_incremental([[100, 50, 15, 6], [110, 70, 14], [130, 61], [125]])
    >>> fits = [correlated_glm(paid, correlation=rho) for rho in (0, 0.5)]
    >>> [(round(fit.reserve), round(fit.std_error)) for fit in fits]
    [(122, 18), (127, 20)]
    """
    along, seed = checks.choice("along", along, RANGES), checks.whole("seed", seed)
    given = None if correlation is None else checks.number("correlation", correlation, *RANGES[along])
    chosen = select_family(checks.choice("family", family, (*POWERS, "tweedie")), "log", power)
    findings = data_findings(paid)
    if paid.known.sum() > LARGEST:
        raise InputError("correlated_too_large", cells=int(paid.known.sum()), most=LARGEST)
    plain = fit_increments(paid, chosen)
    findings += plain.findings
    layout = _layout(plain, along)

    rho, p_value = (given, None) if given is not None else _estimate_rho(plain, layout, seed)
    findings += _about_rho(along, rho, p_value)
    future, carried, error, dispersion = _forecast(plain, layout, rho)
    if (future < 0).any():
        findings.append(warning("glm_negative_means", cells=paid.cells(future < 0)))

    options: dict[str, Any] = {key: value for key, value in chosen.options.items() if key != "link"}
    options |= {"along": along, "correlation": given, "seed": seed}
    details = {"correlation": rho, "p_value": p_value, "dispersion": dispersion, "carried_forward": carried}
    return Estimate(
        NAME,
        options,
        paid,
        paid.latest + future.sum(axis=1),
        error=error,
        cash_flows=flows(paid, future),
        findings=tuple(findings),
        details=details | {"degrees_of_freedom": plain.degrees_of_freedom},
    )


def _layout(plain: Increments, along: str) -> _Layout:
    (n, m), origins, ages = plain.paid.shape, plain.used.any(axis=1), plain.used.any(axis=0)

    def cells(where: Mask) -> _Cells:
        i, j = np.nonzero(where)
        design = np.hstack([np.eye(n)[i][:, origins], np.eye(m)[j][:, ages][:, 1:]])
        return _Cells(i, j, i if along == "origin" else plain.paid.calendar[i, j], design)

    return _Layout(along, cells(plain.used), cells(plain.future != 0))


def _scaled(plain: Increments, X: Array, mean: Array) -> tuple[Array, Array]:
    """Z and e at these means of the known cells."""
    r = mean ** (plain.power / 2)
    return X * (mean / r)[:, None], (plain.response[plain.used] - mean) / r


def _estimate_rho(plain: Increments, layout: _Layout, seed: int) -> tuple[float, float]:
    """ρ to two decimals, and how often independent normal cells would gain as much likelihood over ρ = 0."""
    if plain.degrees_of_freedom < 3 or not plain.dispersion:
        raise InputError("correlation_not_estimable")
    Z, e = _scaled(plain, layout.known.design, plain.mean[plain.used])
    Z = np.linalg.qr(Z)[0]
    terms = Z.shape[1]

    def likelihood(rho: float, errors: Array) -> Array:
        white, log_determinant = layout.whiten(rho, np.hstack([Z, errors]))
        basis, triangular = np.linalg.qr(white[:, :terms])
        left = (white[:, terms:] ** 2).sum(axis=0) - ((basis.T @ white[:, terms:]) ** 2).sum(axis=0)
        of_design = np.log(np.abs(np.diag(triangular))).sum()
        return -log_determinant / 2 - of_design - plain.degrees_of_freedom / 2 * np.log(left)

    low, high = RANGES[layout.along]
    coarse = np.arange(round(20 * low), round(20 * high) + 1) / 20
    samples = np.column_stack([e, np.random.default_rng(seed).standard_normal((len(e), TEST_DRAWS))])
    profiles = np.array([likelihood(rho, samples) for rho in coarse])
    gains = profiles.max(axis=0) - profiles[coarse == 0][0]
    fine = np.clip(coarse[profiles[:, 0].argmax()] + np.arange(-4, 5) / 100, low, high).round(2)
    best = max(fine, key=lambda rho: likelihood(rho, e[:, None])[0])
    return float(best), float((gains >= gains[0]).mean())


def _about_rho(along: str, rho: float, p_value: float | None) -> list[Finding]:
    if p_value is None:
        return [note("correlation_given", rho=rho)]
    if abs(rho) == RANGES[along][1]:
        return [warning("correlation_on_boundary", rho=rho)]
    if p_value > 0.05:
        return [warning("correlation_not_shown", rho=rho, p=p_value)]
    return [note("correlation_estimated", rho=rho, p=p_value)]


def _solve(plain: Increments, layout: _Layout, rho: float) -> Array:
    """β, from the independent fit's. A step is kept short enough for the linearisation to hold."""
    X = layout.known.design
    beta = np.linalg.lstsq(X, np.log(plain.mean[plain.used]))[0]
    share, last_move = 1.0, np.zeros(len(X))
    for _ in range(2000):
        white = layout.whiten(rho, np.column_stack(_scaled(plain, X, np.exp(X @ beta))))[0]
        step = np.linalg.lstsq(white[:, :-1], white[:, -1])[0]
        move = X @ step
        longest = np.abs(move).max()
        if longest < 1e-9:
            return beta + step
        # Under a strong correlation whole steps swing to and fro about the solution for ever.
        if move @ last_move < -0.5 * last_move @ last_move:
            share /= 2
        beta, last_move = beta + share * step / max(1, 2 * longest), move
        if np.abs(X @ beta - np.log(plain.mean[plain.used])).max() > 15:
            break  # A mean is on its way to zero.
    raise InputError("correlated_not_converged", rho=rho)


def _forecast(plain: Increments, layout: _Layout, rho: float) -> tuple[Array, float, StdError, float]:
    """Each future cell's expected payment, the sum w'e in them, the prediction error and φ."""
    known, future, beta = layout.known, layout.future, _solve(plain, layout, rho)
    Z, e = _scaled(plain, known.design, np.exp(known.design @ beta))
    mean = np.exp(future.design @ beta)
    r = mean ** (plain.power / 2)
    white = layout.whiten(rho, np.column_stack([Z, e, layout.correlations(rho, known, future) * r]))[0]
    Z, e, reach = white[:, : len(beta)], white[:, len(beta)], white[:, len(beta) + 1 :]
    dispersion = float(e @ e / plain.degrees_of_freedom) if plain.dispersion else 0.0

    payments, carried = np.zeros(plain.paid.shape), e @ reach
    payments[future.origin, future.age] = mean + carried

    # Each column of `sums` adds up one origin's future cells.
    sums = np.eye(len(payments))[future.origin]
    scaled, w = sums * r[:, None], reach @ sums
    process = scaled.T @ layout.correlations(rho, future, future) @ scaled - w.T @ w
    h = (future.design * mean[:, None]).T @ sums - Z.T @ w
    spread = np.linalg.solve(np.linalg.qr(Z).R.T, h)
    msep = dispersion * (process + spread.T @ spread)
    by_origin = np.where(np.isnan(plain.paid.latest), np.nan, np.sqrt(np.maximum(np.diag(msep), 0)))
    return payments, float(carried.sum()), StdError(by_origin, float(np.sqrt(max(msep.sum(), 0)))), dispersion
