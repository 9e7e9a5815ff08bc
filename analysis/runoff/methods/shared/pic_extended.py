"""The paid-incurred chain with dependence, and with a tail.

In the notation of `runoff.methods.shared.pic_model`, an origin's log link ratios over K steps are
z = (ξ, ζ) ~ N(θ, V). Origins are independent.

*Dependence.* A change in incurred goes with the payments of the same and the next steps:
Cov(ζ[j], ξ[j + l]) = ρ[l] τ[j] σ[j + l]. All other covariances are zero.

*A tail.* Paid and incurred meet one step after the last age, with variances that the user gives.
The data show only Φ − Ψ for that step, so Ψ = −τ²/2: the last incurred amount is an unbiased forecast.

An origin shows y = A z: its known link ratios and, while it is open, its tie Σ (ξ − ζ) = log(I/P)
over the steps to come. With S = (A V A')⁻¹, c the indicator of its future ξ, and flat priors,

    Σ = (Σ_i A' S A)⁻¹,    θ̂ = Σ Σ_i A' S y,    g = c' V A' S,    h = c' − g A,
    m[i] = log P + g y + h θ̂,    C[i, k] = h[i] Σ h[k]' + 1{i = k} (c' V c − g A V c).

The code measures each of z and θ from its sample mean, in units of its standard deviation. V is then
a correlation matrix, and a step whose link ratios are all equal needs no special case.

These formulas are derived from the Gaussian model, after the ideas of Happ and Wüthrich (2013, ASTIN
Bulletin 43) and Merz and Wüthrich (2013, Variance 7(1)). They are not those papers' own.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from runoff import checks
from runoff.findings import Finding, InputError, note
from runoff.methods.shared.pic_model import Model, Posterior, observations
from runoff.triangle import Array, Triangle

LAGS = 3  # How many correlations of the residuals are reported.


class _Origin(NamedTuple):
    """What one origin says of θ, and its log ultimate as `level` + `h` θ with a `variance` about that."""

    precision: Array
    score: Array
    level: float
    h: Array
    variance: float
    tie_weight: float


class Extended(NamedTuple):
    """The posterior now and in a year, with θ laid out as in `Model`, and the paid tail Φ if there is one."""

    now: Posterior
    then: Posterior
    log_tail: float
    details: dict[str, Any]
    findings: list[Finding]


@dataclass(frozen=True)
class Extension:
    """The correlations ρ by lag, and the tail's (σ, τ). Either may be empty."""

    correlation: tuple[float, ...]
    tail: tuple[float, ...]

    @property
    def options(self) -> dict[str, Any]:
        given: dict[str, Any] = dict(zip(("tail_paid_sd", "tail_incurred_sd"), self.tail, strict=False))
        return given | ({"correlation": list(self.correlation)} if self.correlation else {})

    def fit(self, model: Model, paid: Triangle, log_paid: Array, log_incurred: Array) -> Extended:
        periods, logs = paid.calendar, np.array([log_paid, log_incurred])
        if self.tail:
            # The tail is one more step. For an origin already at the last age, it is the next.
            periods = np.column_stack([periods, np.maximum(periods[:, -1] + 1, 1)])
            logs = np.pad(logs, ((0, 0), (0, 0), (0, 1)), constant_values=np.nan)
        now, log_tail = self._posterior(model, logs)
        # Next year's covariance depends on which cells will be known, so any amount can stand in them.
        coming = (periods > 0) & (periods <= max(12 // paid.step, 1))
        then = self._posterior(model, np.where(coming, 0.0, logs))[0]

        details: dict[str, Any] = {}
        findings = []
        if self.correlation:
            seen, pairs = _residual_correlations(observations(log_paid, log_incurred, model.left_out))
            details |= {"residual_correlations": seen, "residual_pairs": pairs}
            findings.append(
                note("pic_correlation_given", given=list(self.correlation), seen=seen, pairs=pairs)
            )
        if self.tail:
            details["paid_tail"] = float(np.exp(log_tail))
            sds = {"paid_sd": self.tail[0], "incurred_sd": self.tail[1]}
            findings.append(note("pic_tail_given", age=paid.ages[-1], factor=details["paid_tail"], **sds))
        return Extended(now, then, log_tail, details, findings)

    def _posterior(self, model: Model, logs: Array) -> tuple[Posterior, float]:
        """`logs` is (paid and incurred, origins, ages), and has a column for the tail if there is one."""
        steps, ages = logs.shape[2] - 1, len(model.variances) // 2
        inside = np.tile(np.arange(steps) < ages, 2)  # the elements of z that are not the tail's
        ratios = np.hstack([np.diff(logs[0]), np.diff(logs[1])])
        ratios[:, inside] = np.where(model.left_out, np.nan, ratios[:, inside])
        sd, centre = np.zeros((2, 2 * steps))
        sd[inside], centre[inside] = np.sqrt(model.variances[:-1]), np.nanmean(ratios[:, inside], axis=0)
        if self.tail:
            sd[~inside], centre[-1] = self.tail, -(self.tail[1] ** 2) / 2
        R = self._correlations(sd > 0)
        origins = [_origin(logs[:, i], ratios[i], centre, sd, R) for i in range(len(ratios))]

        prior_precision, prior_score = np.zeros((2, 2 * steps))
        prior_precision[inside] = sd[inside] ** 2 / model.prior_variance[:-1]
        prior_score[inside] = (
            sd[inside] * (model.prior_mean[:-1] - centre[inside]) / model.prior_variance[:-1]
        )
        precision = np.diag(prior_precision) + sum(origin.precision for origin in origins)
        score = prior_score + sum(origin.score for origin in origins)
        estimated = np.arange(2 * steps - bool(self.tail))  # all but the tail's Ψ
        covariance = np.zeros_like(precision)
        covariance[np.ix_(estimated, estimated)] = np.linalg.inv(precision[np.ix_(estimated, estimated)])
        shift = covariance @ score

        h = np.array([origin.h for origin in origins])
        theta = centre + sd * shift
        posterior = Posterior(
            theta=np.append(theta[inside], 0),
            theta_covariance=np.pad((covariance * np.outer(sd, sd))[np.ix_(inside, inside)], (0, 1)),
            mean=np.array([origin.level for origin in origins]) + h @ shift,
            covariance=h @ covariance @ h.T + np.diag([origin.variance for origin in origins]),
            beta=np.array([origin.tie_weight for origin in origins]),
        )
        return posterior, float(theta[steps - 1]) if self.tail else 0.0

    def _correlations(self, varies: np.ndarray) -> Array:
        """V as a correlation matrix. A link ratio that never varies goes with no other."""
        steps = len(varies) // 2
        across = np.zeros((steps, steps))
        for lag, rho in enumerate(self.correlation):
            across += rho * np.eye(steps, k=lag)
        R = np.block([[0 * across, across.T], [across, 0 * across]]) * np.outer(varies, varies)
        lowest = np.linalg.eigvalsh(R)[0]
        if lowest < -1 + 1e-6:
            raise InputError("pic_correlation_impossible", given=list(self.correlation), scale=-0.99 / lowest)
        return R + np.eye(len(R))


def read_extension(
    basis: str, correlation: Any, tail_paid_sd: Any, tail_incurred_sd: Any
) -> Extension | None:
    """The options, checked. None if they ask for the plain model."""
    given = checks.builtin(correlation)
    lags = [] if given is None else given if isinstance(given, list) else [given]
    if (tail_paid_sd is None) != (tail_incurred_sd is None):
        raise InputError("pic_tail_incomplete")
    sds = {} if tail_paid_sd is None else {"tail_paid_sd": tail_paid_sd, "tail_incurred_sd": tail_incurred_sd}
    if not (lags or sds):
        return None
    if basis != "both":
        raise InputError("pic_extension_needs_both", basis=basis)
    return Extension(
        tuple(checks.number("correlation", rho, -1, 1) for rho in lags),
        tuple(checks.number(name, sd, 1e-9, 1) for name, sd in sds.items()),
    )


def _origin(logs: Array, ratios: Array, centre: Array, sd: Array, R: Array) -> _Origin:
    last = int(np.flatnonzero(~np.isnan(logs[0]))[-1])
    log_paid, log_incurred = logs[:, last]
    ahead = np.arange(len(ratios) // 2) >= last
    paid_ahead, incurred_ahead = np.r_[ahead, 0 * ahead], np.r_[0 * ahead, ahead]
    seen = ~np.isnan(ratios)
    A = np.eye(len(ratios))[seen]
    y = np.divide(ratios - centre, sd, out=np.zeros(len(sd)), where=sd > 0)[seen]

    tie = (paid_ahead - incurred_ahead) * sd
    size = float(np.linalg.norm(tie))
    if not size:  # With nothing left to vary, incurred is believed, as in the plain model.
        SA = np.linalg.solve(A @ R @ A.T, A)
        return _Origin(A.T @ SA, SA.T @ y, log_incurred + incurred_ahead @ centre, 0 * sd, 0.0, 1.0)
    gap = log_incurred - log_paid - (paid_ahead - incurred_ahead) @ centre
    A, y = np.vstack([A, tie / size]), np.append(y, gap / size)
    S, c = np.linalg.inv(A @ R @ A.T), paid_ahead * sd
    g = c @ R @ A.T @ S
    return _Origin(
        precision=A.T @ S @ A,
        score=A.T @ S @ y,
        level=log_paid + paid_ahead @ centre + g @ y,
        h=c - g @ A,
        variance=max(c @ R @ c - g @ A @ R @ c, 0.0),
        tie_weight=g[-1] / size,
    )


def _residual_correlations(observed: Array) -> tuple[list[float], list[int]]:
    """By lag, the correlation of ζ[j] with ξ[j + lag], each standardised by age, and the pairs behind it."""
    xi, zeta = np.hsplit(_standardised(observed[:, :-1]), 2)
    found, pairs = [], []
    for lag in range(LAGS):
        later, earlier = xi[:, lag:], zeta[:, : max(zeta.shape[1] - lag, 0)]
        both = ~np.isnan(later + earlier)
        varied = both.sum() > 2 and np.ptp(later[both]) * np.ptp(earlier[both]) > 0
        found.append(float(np.corrcoef(later[both], earlier[both])[0, 1]) if varied else np.nan)
        pairs.append(int(both.sum()))
    return found, pairs


def _standardised(ratios: Array) -> Array:
    """NaN at an age that has one ratio, or whose ratios are all equal."""
    deviations = ratios - np.nanmean(ratios, axis=0)
    freedom = np.maximum((~np.isnan(ratios)).sum(axis=0) - 1, 1)
    sd = np.sqrt(np.nansum(deviations**2, axis=0) / freedom)
    return deviations / np.where(sd > 1e-12, sd, np.nan)
