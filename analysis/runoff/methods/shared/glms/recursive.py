"""Models of the cumulative amount C given the one before it, with one factor λ[j] for each age:

    μ = E C[i, j] = λ[j] C[i, j − 1]

    onb    Var C[i, j] = φ (μ + μ²/r)      negative binomial; the size r by maximum likelihood
    nonb   Var C[i, j] = φ[j] C[i, j − 1]  its normal approximation, which is Mack's model

In both, λ[j] = Σ w C[i, j] / Σ w C[i, j − 1] with w = 1/(1 + μ/r), where nonb has r = ∞.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from runoff.findings import Finding, InputError, note, warning
from runoff.methods.shared.glms.model import Family, Model, Process, require_freedom
from runoff.methods.shared.timing import to_come
from runoff.methods.shared.variance import extrapolate, guesses
from runoff.triangle import Array, Mask, Triangle


@dataclass(frozen=True)
class Recursive(Model):
    """`before` holds C[i, j − 1] in cell (i, j). `factors` and `scales` are λ and φ by age; `size` is r."""

    before: Array
    factors: Array
    scales: Array
    size: float

    @property
    def details(self) -> dict[str, Any]:
        own = {"size": self.size} if self.family.name == "onb" else {"dispersion": self.scales[1:]}
        return super().details | own | {"factors": np.where(self.used.any(axis=0), self.factors, np.nan)[1:]}

    def step_variance(self, j: int, before: Array, mean: Array) -> Array:
        """The variance of the amount at age j, given the one before."""
        spread = np.abs(before) if self.family.name == "nonb" else np.abs(mean) + mean**2 / self.size
        return self.scales[j] * spread

    def leverages(self) -> Array:
        weight = self.before / (1 + self.mean / self.size)
        return np.round(np.divide(weight, weight.sum(axis=0), out=np.zeros_like(weight), where=self.used), 9)

    def project(self, pseudo: Array, process: Process) -> tuple[Array, Mask]:
        # The amounts before are the model's weights, so they stay as observed in every resample.
        factors = _factors(pseudo, self.before, self.size)
        factors[factors <= 0] = np.nan
        cells = np.zeros_like(pseudo)
        level = np.repeat(np.nan_to_num(self.paid.latest)[:, None], pseudo.shape[-1], axis=1)
        for j, rows in enumerate(to_come(self.paid).T):
            before = level[rows]
            mean = factors[j] * before
            level[rows] = process(mean, self.step_variance(j, before, mean))
            cells[rows, j] = level[rows] - before
        return cells, np.zeros(pseudo.shape[-1], bool)


def fit_recursive(paid: Triangle, family: Family) -> Recursive:
    """Fit, or refuse by name."""
    previous = np.pad(paid.values[:, :-1], ((0, 0), (1, 0)), constant_values=np.nan)
    unfit = (paid.values < 0) | ((previous == 0) & (paid.values > 0))
    if unfit.any():
        raise InputError("glm_cumulative_unfit", family=family.name, cells=paid.cells(unfit))
    used, ahead = paid.known & (previous > 0), to_come(paid)
    y, before, count = np.where(used, paid.values, 0.0), np.where(used, previous, 0.0), used.sum(axis=0)
    needed = ahead[paid.latest > 0].sum(axis=0) > 0
    unseen = needed & (count == 0)
    if unseen.any():
        raise InputError("glm_age_unseen", ages=paid.ages_at(unseen))
    vanishing = (count > 0) & ~y.any(axis=0)
    if vanishing.any():
        raise InputError("glm_no_factor", ages=paid.ages_at(vanishing[1:]))
    parameters = int((count > 0).sum())
    require_freedom(family, int(used.sum()), parameters)

    findings: list[Finding] = []
    size = _size(y, before, used) if family.name == "onb" else np.inf
    factors = _factors(y[..., None], before, size)[:, 0]
    if np.isnan(factors).any():
        raise InputError("glm_not_converged", family=family.name, link=family.link)
    mean = factors * before
    spread = np.where(used, mean + mean**2 / size if family.name == "onb" else before, 1.0)
    squares = (np.where(np.abs(y - mean) > 1e-12 * y, y - mean, 0.0) ** 2 / spread).sum(axis=0)
    if family.name == "onb":
        dispersion = float(squares.sum() / (used.sum() - parameters))
        scales = np.full(len(factors), dispersion)
        # The variance's first term, μ, does not scale with the unit as the second does.
        said = warning if dispersion and np.median(mean[used]) < 10 * size else note
        findings.append(said("glm_unit_matters", size=size))
    else:
        dispersion, scales = 1.0, np.where(count > 1, squares / np.maximum(count - 1, 1), np.nan)
        scales[0], scales[1:] = 0.0, extrapolate(scales[1:])
        findings += guesses(paid, count[1:] > 1, needed[1:])
    if not squares.any():
        findings.append(warning("glm_exact_fit"))
    stuck = (paid.latest == 0) & ahead.any(axis=1)
    if stuck.any():
        findings.append(warning("zero_latest", origins=paid.origins_at(stuck)))

    levels = np.nan_to_num(paid.latest)[:, None] * np.where(ahead, factors, 1.0).cumprod(axis=1)
    future = np.diff(levels, axis=1, prepend=levels[:, :1])
    return Recursive(
        paid,
        family,
        used,
        response=y,
        mean=mean,
        variance=scales * spread,
        parameters=parameters,
        dispersion=dispersion,
        future=future,
        findings=tuple(findings),
        before=before,
        factors=factors,
        scales=scales,
        size=size,
    )


def log_likelihood(y: Array, mean: Array, size: float) -> float:
    """The negative binomial's, for amounts that need not be whole, in a form that keeps its digits."""
    from scipy.special import betaln

    ways = -betaln(y + 1, size) - np.log(y + size)
    return float((ways - size * np.log1p(mean / size) - y * np.log1p(size / mean)).sum())


def _factors(y: Array, before: Array, size: float) -> Array:
    """λ (ages, batch) by reweighting; 1 at an age without pairs, and NaN if it does not settle."""
    seen, factors = before.any(axis=0), np.ones(y.shape[1:])
    y, x = y[:, seen], before[:, seen, None]
    found = y.sum(axis=0) / x.sum(axis=0)
    if np.isfinite(size):
        for _ in range(200):
            w, earlier = 1 / (1 + np.abs(found) * x / size), found
            found = (w * y).sum(axis=0) / (w * x).sum(axis=0)
            moving = np.abs(found - earlier) > 1e-12 * np.abs(found)
            if not moving.any():
                break
        found[moving] = np.nan
    factors[seen] = found
    return factors


def _size(y: Array, before: Array, used: Mask) -> float:
    """Maximise the profile likelihood of r. At the upper bound the model is, to four digits, Poisson."""
    from scipy.optimize import minimize_scalar

    def loss(log_size: float) -> float:
        mean = _factors(y[..., None], before, np.exp(log_size))[:, 0] * before
        return -log_likelihood(y[used], mean[used], np.exp(log_size))

    bounds = np.log(1e-2), np.log(1e4 * max(y.max(), 1.0))
    return float(np.exp(minimize_scalar(loss, bounds=bounds, options={"xatol": 1e-8}).x))
