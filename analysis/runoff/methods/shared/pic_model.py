"""The Gaussian linear model behind the paid-incurred chain (Merz and Wüthrich, 2010).

Paid and incurred end at one ultimate U, and their log link ratios are independent normals:

    ξ[i, j] = log P[i, j+1] - log P[i, j] ~ N(Φ[j], σ²[j])
    ζ[i, j] = log I[i, j+1] - log I[i, j] ~ N(Ψ[j], τ²[j])

With the first payment, which is log-normal too, log U ~ N(μ, ω²) before anything is seen; ω² is
the variance of the log of the first payment plus every σ². The variances count as known, and
θ = (Φ, Ψ, μ) has independent normal priors. An origin then has two forecasts of log U:

    a = log P + Σ Φ[j],  with variance A = Σ σ²[j]     (sums over the ages to come)
    b = log I + Σ Ψ[j],  with variance B = Σ τ²[j]

On incurred alone, a = μ and A = ω². On paid alone there is no b. Given θ,

    log U ~ N((1 - β) a + β b, (1 - β) A),  β = A / (A + B),

and a - b ~ N(0, A + B) is one more observation of θ for each open origin: its *tie*.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from runoff.methods.shared.variance import extrapolate
from runoff.triangle import Array, Mask

# A variance below this is the rounding error of link ratios that are all equal.
ROUNDING = 1e-24


class Posterior(NamedTuple):
    """The normal law of θ and of the origins' log ultimates, given the data."""

    theta: Array
    theta_covariance: Array
    mean: Array
    covariance: Array
    beta: Array

    @property
    def ultimates(self) -> Array:
        return np.exp(self.mean + np.diag(self.covariance) / 2)


def observations(log_paid: Array, log_incurred: Array, left_out: Mask | bool = False) -> Array:
    """Each origin's direct observations of θ, a column for each parameter, NaN where unseen or left out."""
    links = np.hstack([np.diff(log_paid), np.diff(log_incurred)])
    return np.hstack([np.where(left_out, np.nan, links), log_incurred[:, -1:]])


def sample_variances(log_paid: Array, log_incurred: Array, left_out: Mask | bool = False) -> Array:
    """(σ², τ², ω²), with Mack's rule where an age has one link ratio."""
    links = observations(log_paid, log_incurred, left_out)[:, :-1]
    sigma2, tau2 = (extrapolate(_variance(side)) for side in np.hsplit(links, 2))
    return np.concatenate([sigma2, tau2, _variance(log_paid[:, :1]) + sigma2.sum()])


def _variance(columns: Array) -> Array:
    count = (~np.isnan(columns)).sum(axis=0)
    squares = np.nansum((columns - np.nansum(columns, axis=0) / np.maximum(count, 1)) ** 2, axis=0)
    return np.where(squares < ROUNDING, 0, squares) / np.where(count > 1, count - 1, np.nan)


@dataclass(frozen=True)
class Model:
    """What is fixed before the means are estimated. The arrays are laid out as θ is."""

    basis: str
    variances: Array
    prior_mean: Array
    prior_variance: Array  # infinite for a flat prior
    left_out: Mask | bool = False  # (origins, paid's steps and incurred's)

    def forecasts(self, log_paid: Array, log_incurred: Array) -> tuple[Array, Array, Array, Array]:
        """(a₀, Xa, b₀, Xb), such that a = a₀ + Xa θ and b = b₀ + Xb θ."""
        n, ages = log_paid.shape
        last = ages - 1 - (~np.isnan(log_paid))[:, ::-1].argmax(axis=1)
        ahead = 1.0 * (np.arange(ages - 1) >= last[:, None])
        none, one = np.zeros_like(ahead), np.ones((n, 1))
        b = log_incurred[np.arange(n), last], np.hstack([none, ahead, 0 * one])
        if self.basis == "incurred":
            return np.zeros(n), np.hstack([none, none, one]), *b
        return log_paid[np.arange(n), last], np.hstack([ahead, none, 0 * one]), *b

    def posterior(self, log_paid: Array, log_incurred: Array) -> Posterior:
        # Each mean from its own column: a credibility average of the sample mean and the prior's.
        seen = observations(log_paid, log_incurred, self.left_out)
        count = (~np.isnan(seen)).sum(axis=0)
        credibility = count / (count + self.variances / self.prior_variance)
        theta = credibility * np.nansum(seen, axis=0) / count + (1 - credibility) * self.prior_mean
        V = np.diag(credibility * self.variances / count)

        a0, Xa, b0, Xb = self.forecasts(log_paid, log_incurred)
        A, B = Xa @ self.variances, Xb @ self.variances
        beta = np.zeros(len(A))
        if self.basis != "paid":
            # Where neither forecast has a variance, incurred is believed: case reserves are held.
            beta = np.divide(A, A + B, out=beta + 1, where=A + B > 0)
            # The ties update covariances, not precisions, so that a variance may be zero.
            tied = Xb.any(axis=1) & (A + B > 0)
            H = (Xa - Xb)[tied]
            gain = np.linalg.solve(H @ V @ H.T + np.diag((A + B)[tied]), H @ V).T
            theta, V = theta + gain @ ((b0 - a0)[tied] - H @ theta), V - gain @ H @ V

        X = (1 - beta)[:, None] * Xa + beta[:, None] * Xb
        mean = (1 - beta) * a0 + beta * b0 + X @ theta
        return Posterior(theta, V, mean, X @ V @ X.T + np.diag((1 - beta) * A), beta)
