"""An effect shared by every cell of a calendar diagonal, in every line.

    log ratio = constant + origin + age + λ_k·c_t + e

Each diagonal t has one standard normal c_t, which line k feels with loading λ_k. As a random walk,
c_t is the sum of all shocks up to t, so a change of level lasts. The errors e of matching cells are
jointly normal. Origin and age effects absorb a steady trend, so c measures departures from it.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from runoff.findings import InputError, note, warning
from runoff.methods.shared.lines.assemble import assemble
from runoff.methods.shared.lines.data import Lines
from runoff.methods.shared.lines.margin import Margin
from runoff.methods.shared.lines.result import JointEstimate
from runoff.stats import copulas
from runoff.stats.elliptical import correlation
from runoff.stats.noise import Noise
from runoff.stats.shared_effect import fit_shared_effect
from runoff.triangle import Array


def calendar_effect(options: Mapping[str, Any], lines: Lines) -> JointEstimate:
    calendar, X, d = lines.triangles[0].calendar, lines.X, len(lines.names)
    periods = np.arange(calendar.min(), calendar.max() + 1)
    touches = np.greater_equal if options["shared"] == "calendar_walk" else np.equal
    Z, Z_future = (
        touches(calendar[cells][:, None], periods) * 1.0 for cells in (~lines.future, lines.future)
    )

    # What is left once each diagonal has a level of its own is all that tells e from c.
    vectors, values, _ = np.linalg.svd(np.c_[X, Z], full_matrices=False)
    basis = vectors[:, values > 1e-8]
    within = lines.y - basis @ (basis.T @ lines.y)
    if len(X) - basis.shape[1] <= d or np.linalg.matrix_rank(within, tol=1e-6) < d:
        raise InputError("lines_calendar_too_small", lines=d, df=len(X) - basis.shape[1])

    fit = fit_shared_effect(lines.y, X, Z, options["optimiser"])
    solver = np.linalg.pinv(X)
    betas = solver @ (lines.y - np.outer(Z @ fit.effects, fit.loadings))
    # A walk's past shocks are estimated to sum to zero, as their trend passes into the coefficients.
    # So only the shocks still unseen enter an expected payment, through their variance.
    unseen = Z_future[:, periods > 0].sum(axis=1)
    # An error in c moves a forecast directly, and also through the coefficients.
    reach = (Z_future - lines.X_future @ solver @ Z) @ np.linalg.cholesky(fit.covariance)
    through = np.diag(solver @ Z @ fit.covariance @ (solver @ Z).T)

    def shared(rng: np.random.Generator, count: int) -> Array:
        shocks = rng.standard_normal((count, len(periods))) @ reach.T
        return shocks[..., None] * fit.loadings - np.outer(unseen, fit.loadings**2 / 2)

    margins = []
    for k, loading in enumerate(fit.loadings):
        sigma = float(np.sqrt(fit.sigma[k, k]))
        path = touches(periods[periods <= 0, None], periods) @ fit.effects * loading
        margin = Margin(
            family="lognormal",
            link="log",
            coefficients=betas[:, k],
            shape=np.log([sigma]),
            std_errors=np.sqrt(sigma**2 * (solver**2).sum(axis=1) + loading**2 * through),
            noise=Noise(sigma),
            residuals=within[:, k] * sigma / np.sqrt(np.mean(within[:, k] ** 2)),
            log_future=lines.X_future @ betas[:, k] + unseen * loading**2 / 2,
            jacobian=X,
            jacobian_future=lines.X_future,
            basis=basis,
            log_likelihood=np.nan,
            parameters=X.shape[1] + 2,
            iterations=fit.search.iterations,
            evaluations=fit.search.evaluations,
            findings=() if fit.search.converged else (warning("lines_not_converged", line=lines.names[k]),),
            dispersion={"sigma": sigma, "loading": float(loading), "calendar": path, "p_value": fit.p_value},
        )
        margins.append(margin)
    copula = copulas.copula("gaussian", d, correlation(fit.sigma))
    result = assemble("latent_effects", options, lines, margins, copula, shared=shared)
    if (np.abs(fit.loadings) < 0.01 * np.sqrt(np.diag(fit.sigma))).all():
        finding = note("lines_calendar_absent")
    else:
        finding = note("lines_calendar_fitted", diagonals=int((periods <= 0).sum()), p=fit.p_value)
    return replace(result, log_likelihood=fit.log_likelihood, findings=(*result.findings, finding))
