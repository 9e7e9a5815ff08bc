"""Bayesian credibility for claim frequencies: the Poisson-gamma model.

A class with the frequency λ has N ~ Poisson(wλ) claims on the exposure w, and λ ~ Gamma(α, β) with
mean α / β. Then λ given N is Gamma(α + N, β + w), whose mean is exactly

    Z N / w + (1 − Z) α / β,    Z = w / (w + β).

Without a prior, α and β maximise the negative binomial likelihood of the classes' counts.
"""

import numpy as np
import pandas as pd
from scipy import optimize, special

from runoff import checks
from runoff.classes.columns import Columns
from runoff.classes.credibility.experience import claim_counts
from runoff.classes.credibility.premiums import Premiums
from runoff.findings import InputError, note
from runoff.triangle import Array


def poisson_gamma(
    frame: pd.DataFrame,
    claims: str,
    classes: Columns,
    *,
    exposure: str | None = None,
    shape: float | None = None,
    rate: float | None = None,
) -> Premiums:
    """Each class's posterior mean frequency, under a gamma prior.

    Parameters
    ----------
    frame : DataFrame
        One row for each policy or class.
    claims : str
        The column of claim counts.
    classes : str or list of str
        The columns whose combinations are the classes.
    exposure : str, optional
        The column of exposure. Without it, each row is one unit.
    shape, rate : float, optional
        The prior's α and β. Give both, or neither to estimate them from the table.

    Returns
    -------
    Premiums
        Its `classes` also has the posterior standard deviation, as ``std_error``.

    Examples
    --------
    >>> table = pd.DataFrame({"driver": ["a", "a", "a"], "claims": [0, 2, 1]})
    >>> poisson_gamma(table, "claims", "driver", shape=3, rate=9).classes["estimate"].to_dict()
    {'a': 0.5}
    """
    if (shape is None) != (rate is None):
        raise InputError("prior_incomplete")
    data = claim_counts(frame, claims, classes, exposure, may_be_nil=shape is not None)
    n, w = data.sums
    if shape is None and len(n) < 2:
        raise InputError("prior_needs_classes")
    if shape is None:
        prior = _fitted_prior(n, w)
    else:
        prior = checks.positive("shape", shape), checks.positive("rate", rate)
    table = pd.DataFrame({"weight": w, "observed": n / w}, data.classes)
    if prior is None:
        mean = float(n.sum() / w.sum())
        table = table.assign(z=0.0, estimate=mean, std_error=None)
        alike = note("no_variance_between_classes", columns=list(data.factors))
        return Premiums(table, mean, {"shape": None, "rate": None}, (*data.findings, alike))
    alpha, beta = prior
    table = table.assign(
        z=w / (w + beta), estimate=(alpha + n) / (beta + w), std_error=np.sqrt(alpha + n) / (beta + w)
    )
    return Premiums(table, alpha / beta, {"shape": alpha, "rate": beta}, data.findings)


def _fitted_prior(n: Array, w: Array) -> tuple[float, float] | None:
    """α and β by maximum likelihood; None if one Poisson frequency for all does as well."""

    def mean_for(alpha: float) -> float:
        top = 2 * (n / w).max()
        return optimize.brentq(lambda m: ((n - m * w) / (alpha + m * w)).sum(), 0, top, xtol=1e-15 * top)

    def loss(log_alpha: float) -> float:
        """Minus the log-likelihood, but for the terms log N!."""
        alpha = np.exp(log_alpha)
        mu = w * mean_for(alpha)
        rising = special.gammaln(n + alpha) - special.gammaln(alpha) - n * log_alpha
        return -(rising + special.xlogy(n, mu) - (n + alpha) * np.log1p(mu / alpha)).sum()

    # Classes of very unequal size can give the likelihood two peaks, so a grid comes first.
    grid = np.arange(-8.0, 16.0)
    start = grid[np.argmin([loss(point) for point in grid])]
    best = optimize.minimize_scalar(loss, bounds=(start - 1, start + 1), options={"xatol": 1e-9})
    mu = w * n.sum() / w.sum()
    if -best.fun <= (special.xlogy(n, mu) - mu).sum() + 1e-4:
        return None
    alpha = float(np.exp(best.x))
    return alpha, alpha / mean_for(alpha)
