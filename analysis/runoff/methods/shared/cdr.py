"""The claims development result of each future year, as seen today (Merz and Wüthrich, 2014).

In the notation of `runoff.methods.mack`. Each year shows some link ratios. One moves its own origin by
G, and moves the factor, and so every origin behind it, by its share of the enlarged S. For one year and
one step, let W be the sum of the weights Ĉ^α of the ratios that are seen, N the sum of their G, P the
sum of their process variances, and B the sum of G over the origins behind. With S the denominator at the
start of that year, S' = S + W, and v the factor's variance then, which has shrunk as S has grown,

    mse = P + N² v + (2 N B + B² W / S') (σ² + W v) / S'

The first year is the one-year error, and the years add up to Mack's.

A tail, or a factor set by hand, is never estimated again. Its error comes to light origin by origin,
and each year takes what its origins add to the variance of all that has come to light so far.

References
----------
M. Merz and M. V. Wüthrich (2014), Claims run-off uncertainty: the full picture, Swiss Finance
Institute Research Paper 14-69.
"""

from dataclasses import replace

import numpy as np

from runoff.estimate import Estimate
from runoff.methods.shared.mack_steps import Steps
from runoff.methods.shared.timing import periods_ahead
from runoff.triangle import Array, Triangle


def yearly_errors(t: Triangle, steps: Steps, sigma2: Array, se2: Array) -> dict[str, Array]:
    """For an estimate's details: each year's standard error, until nothing is left to develop."""
    G, weight, _, S = steps
    n, m = G.shape
    needed = weight.any(axis=0)
    sigma2, se2 = np.where(needed, sigma2, 0.0), np.where(needed, se2, 0.0)
    process = G**2 * sigma2 / np.where(weight > 0, weight, np.inf)

    # The year in which each step is seen. The first also holds the rest of a part period.
    year = np.maximum(periods_ahead(t, m + 1)[:, 1:] - (t.part < 1), 0) // (12 // t.step)
    count = int(year.max()) + 1
    slot = (year * m + np.arange(m)).ravel()

    def by_year_and_step(terms: Array) -> Array:
        return np.asarray(np.bincount(slot, terms.ravel(), count * m), float).reshape(count, m)

    W, N, P = by_year_and_step(weight), by_year_and_step(G), by_year_and_step(process)
    earlier = N.cumsum(axis=0) - N  # Σ G over the origins that took the step in an earlier year
    B = N.sum(axis=0) - earlier - N
    S_after = np.maximum(S + W.cumsum(axis=0), 1e-300)
    fixed = np.isinf(S)
    v = se2 * np.divide(S, S_after - W, out=np.ones_like(W), where=~fixed & (S > 0))

    # All origins together.
    pull = np.where(W > 0, sigma2 + W * v, 0.0) / S_after
    revision = W / S_after * pull  # the variance of the factor's move
    total = P + N**2 * v + 2 * N * B * pull + B**2 * revision
    total += fixed * 2 * N * earlier * se2

    # Each origin: the steps that it takes in the year, and the revision of those that it takes later.
    own = process + G**2 * v.ravel()[slot].reshape(n, m)
    origin_and_year = (year + count * np.arange(n)[:, None]).ravel()
    each = np.bincount(origin_and_year, own.ravel(), n * count).reshape(n, count)
    taken_later = year > np.arange(count)[:, None, None]
    each += np.einsum("yij,ij,yj->iy", taken_later, G**2, revision)

    years = int(np.flatnonzero(each.any(axis=0)).max(initial=0)) + 1
    return {
        "cdr_std_errors": np.sqrt(np.maximum(total[:years].sum(axis=1), 0)),
        "cdr_std_errors_by_origin": np.sqrt(each[:, :years]) + 0 * t.latest[:, None],
    }


def with_years_in_line(fit: Estimate) -> Estimate:
    """After the earned share or the risk of inflation has changed Mack's two errors, the years follow them.

    The first year is the one-year error, and the others keep their proportions.
    """
    if "cdr_std_errors" not in fit.details or fit.error is None or fit.one_year_error is None:
        return fit
    years = np.vstack([fit.details["cdr_std_errors_by_origin"], fit.details["cdr_std_errors"]])
    whole, first = (np.append(*error) for error in (fit.error, fit.one_year_error))
    later = (years[:, 1:] ** 2).sum(axis=1)
    years[:, 1:] *= np.sqrt(np.maximum(whole**2 - first**2, 0) / np.where(later > 0, later, np.inf))[:, None]
    years[:, 0] = first
    changed = {"cdr_std_errors": years[-1], "cdr_std_errors_by_origin": years[:-1]}
    return replace(fit, details={**fit.details, **changed})
