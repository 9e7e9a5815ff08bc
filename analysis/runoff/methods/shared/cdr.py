"""The claims development result of each future year, as seen today (Merz and Wüthrich, 2014).

In the notation of `runoff.methods.mack`. Each year shows some link ratios. One moves its own origin by
G, and moves the factor, and so every origin behind it, by its share of the enlarged S. That is the
one-year error. In a later year the sums are the same, but S has grown by the ratios seen before, and
the factor's variance has shrunk with it. The years' mean squared errors add up to Mack's.

A tail, or a factor set by hand, is never estimated again. Its error comes to light origin by origin,
and each year takes what its origins add to the variance of all that has come to light so far.

References
----------
M. Merz and M. V. Wüthrich (2014), Claims run-off uncertainty: the full picture, Swiss Finance
Institute Research Paper 14-69.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from runoff.estimate import Estimate
from runoff.methods.shared.mack_steps import Steps, over_origins
from runoff.methods.shared.one_year import one_year_terms
from runoff.methods.shared.timing import periods_ahead
from runoff.triangle import Array, Triangle


def yearly_errors(t: Triangle, steps: Steps, sigma2: Array, se2: Array) -> dict[str, Any]:
    """For an estimate's details: each year's standard error, until nothing is left to develop."""
    G, weight, _, S = steps
    needed = weight.any(axis=0)
    var_F = np.where(needed, sigma2, 0.0) / np.where(weight > 0, weight, np.inf)
    var_f = np.where(needed, se2, 0.0)

    # The years are a batch axis. The first also holds the rest of a part period.
    year = np.maximum(periods_ahead(t, G.shape[1] + 1)[:, 1:] - (t.part < 1), 0) // (12 // t.step)
    uncertain = (weight > 0) & (var_F + var_f > 0)
    years = np.arange(year[uncertain].max(initial=0) + 1)[:, None, None]
    seen, past = year == years, year < years
    S_then = S + over_origins(weight * past)
    fixed = np.isinf(S)
    var_f_then = var_f * np.divide(S, S_then, out=np.ones_like(S_then), where=~fixed & (S > 0))

    each, total = one_year_terms(Steps(G * ~past, weight, seen, S_then), var_F, var_f_then)
    total += fixed * 2 * over_origins(G * seen) * over_origins(G * past) * var_f
    return {
        "cdr_std_errors": np.sqrt(np.maximum(total.sum(axis=(1, 2)), 0)),
        "cdr_std_errors_by_origin": np.sqrt(each.sum(axis=2).T) + 0 * t.latest[:, None],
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
