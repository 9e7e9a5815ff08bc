"""The one-year result by brute force: simulate next year's amounts, refit, and see the ultimates move.

Each function gives an array (draws, origins) of today's ultimate less next year's. Its root mean
square checks the closed form that the method reports.
"""

# ruff: noqa: E741  (I is incurred, as in the papers)

from dataclasses import replace

import numpy as np

from runoff.methods.eclr import eclr, loss_ratios, worth
from runoff.methods.shared.joint import prepare, steps_ahead
from runoff.methods.shared.pic_model import Model, sample_variances
from runoff.triangle import Array, Triangle


def refit_eclr(paid: Triangle, incurred: Triangle, basis: str, draws: int, seed: int) -> Array:
    """Draw α and β around their estimates, then normal movements around those."""
    paid, incurred, _ = prepare("eclr", paid, incurred, False)
    fit, rng = eclr(paid, incurred, basis=basis), np.random.default_rng(seed)
    alpha, beta, S = loss_ratios(paid.values, incurred.values)
    sigma, tau, gamma = (np.nan_to_num(fit.details[name]) for name in ("sigma", "tau", "gamma"))
    correlation = np.divide(gamma, sigma * tau, out=np.zeros_like(gamma), where=sigma * tau > 0).clip(-1, 1)

    def noise(j: int, origins: int) -> tuple[Array, Array]:
        x, z = rng.standard_normal((2, draws, origins))
        return sigma[j] * x, tau[j] * (correlation[j] * x + np.sqrt(1 - correlation[j] ** 2) * z)

    P, I = (np.tile(t.values, (draws, 1, 1)) for t in (paid, incurred))
    next_year = steps_ahead(paid)[1]
    for j, rows in enumerate(next_year.T):
        R = I[:, rows, j] - P[:, rows, j]
        for C, ratio, doubt, chance in zip(
            (P, I), (alpha, beta), noise(j, 1), noise(j, rows.sum()), strict=True
        ):
            true = ratio[j] + doubt / np.sqrt(S[j] or np.inf)
            C[:, rows, j + 1] = C[:, rows, j] + true * R + chance * np.sqrt(np.abs(R))

    last = paid.last + next_year.sum(axis=1)
    u = worth(*loss_ratios(P, I)[:2], basis)[:, last]
    latest = np.s_[:, np.arange(len(last)), last]
    return fit.ultimates - (P[latest] + u * (I[latest] - P[latest]))


def refit_chain(
    paid: Triangle, incurred: Triangle, basis: str, draws: int, seed: int, *, new_variances: bool = False
) -> Array:
    """Draw from the model with flat priors. The refit keeps today's variances, unless `new_variances`."""
    paid, incurred, _ = prepare("paid_incurred_chain", paid, incurred, False)
    logs = np.log([paid.values, (paid if basis == "paid" else incurred).values])
    variances = sample_variances(*logs)
    model = Model(basis, variances, np.zeros_like(variances), np.full_like(variances, np.inf))
    now, rng = model.posterior(*logs), np.random.default_rng(seed)
    a0, Xa, b0, Xb = model.forecasts(*logs)
    H = Xa - Xb
    spread = np.abs(H) @ variances
    pull = (basis != "paid") * H * variances / np.where(spread > 0, spread, np.inf)[:, None]
    next_year = steps_ahead(paid)[1]

    results = np.empty((draws, len(a0)))
    thetas = rng.multivariate_normal(now.theta, now.theta_covariance, draws, check_valid="ignore")
    for k, theta in enumerate(thetas):
        # Free futures, conditioned on paid and incurred ending at one ultimate.
        future = theta + np.sqrt(variances) * rng.standard_normal(H.shape)
        future += pull * (b0 - a0 - (H * future).sum(axis=1))[:, None]
        moves = np.stack(np.split(future[:, :-1], 2, axis=1)) * next_year
        later = logs.copy()
        reached = logs[:, np.arange(len(a0)), paid.last, None] + moves.cumsum(axis=2)
        later[:, :, 1:][:, next_year] = reached[:, next_year]
        refitted = replace(model, variances=sample_variances(*later)) if new_variances else model
        results[k] = now.ultimates - refitted.posterior(*later).ultimates
    return results
