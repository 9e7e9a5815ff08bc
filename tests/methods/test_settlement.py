import numpy as np
import pytest
from scipy import stats

from runoff.methods.shared import settlement
from samples import public, upper


def design(y, years, gamma):
    """Meyers' mean as a regression on logelr, α[2:] and β[:-1], written from the model and not the code."""
    (n, m), (w, d) = y.shape, np.nonzero(~np.isnan(y))
    speed = (1 - gamma) ** years[w]
    return np.column_stack([np.ones(len(w)), np.eye(n)[w, 1:], np.eye(m)[d, :-1] * speed[:, None]]), d


def genins():
    return np.log(public("genins").values / 1e7)


def test_the_marginal_likelihood_is_that_of_the_dense_normal():
    y, years, rng = genins(), np.arange(10) / 2, np.random.default_rng(0)
    y[3, 2] = np.nan
    points = np.column_stack([rng.normal(0, 0.05, 4), rng.normal(-5, 2, (4, 10))])

    def dense(point):
        a = 1 / (1 + np.exp(-point[1:]))
        X, d = design(y, years, point[0])
        noise = np.diag(a[::-1].cumsum()[::-1][d] + 1e-8)
        prior = stats.norm(0, 0.05).logpdf(point[0]) + np.log(a * (1 - a)).sum()
        return prior + stats.multivariate_normal(-0.4 * X[:, 0], 10 * X @ X.T + noise).logpdf(y[~np.isnan(y)])

    ours = settlement.Model(y, years, 1.0).log_density(points)
    assert np.diff(ours) == pytest.approx(np.diff([dense(point) for point in points]), abs=1e-5)


def mcmc(y, steps, chains, rng):
    """Plain Metropolis within Gibbs on every parameter. Gives draws of γ and of y at the last age."""
    (n, m), seen, years = y.shape, y[~np.isnan(y)], np.arange(len(y))
    X0, d = design(y, years, 0.0)
    w, is_beta = np.nonzero(~np.isnan(y))[0], np.arange(n + m - 1) >= n
    gamma, a, kept = np.zeros(chains), np.full((chains, m), 0.005), []
    prior_mean = -0.4 * (np.arange(n + m - 1) == 0)

    def regressors(gamma):
        return X0 * np.where(is_beta, ((1 - gamma[:, None]) ** w)[..., None], 1)

    def log_likelihood(residuals, a):
        variance = a[:, ::-1].cumsum(axis=1)[:, ::-1][:, d]
        return -(np.log(variance) + residuals**2 / variance).sum(axis=1) / 2, variance

    for step in range(steps):
        X = regressors(gamma)
        weighted = X.mT / log_likelihood(0 * seen, a)[1][:, None]
        precision = weighted @ X + np.eye(n + m - 1) / 10
        noise = np.linalg.cholesky(precision) @ rng.normal(size=(chains, n + m - 1, 1))
        theta = np.linalg.solve(precision, (weighted @ seen + prior_mean / 10)[..., None] + noise)
        residuals = seen - (X @ theta)[..., 0]
        now = log_likelihood(residuals, a)[0]
        for j in range(m):
            tried = a.copy()
            tried[:, j] *= np.exp(rng.normal(0, 1.5, chains))
            then = log_likelihood(residuals, tried)[0]
            take = (np.log(rng.random(chains)) < then - now + np.log(tried / a)[:, j]) & (tried[:, j] < 1)
            a[take], now[take] = tried[take], then[take]
        tried = gamma + rng.normal(0, 0.015, chains)
        then = log_likelihood(seen - (regressors(tried) @ theta)[..., 0], a)[0]
        gamma = np.where(
            np.log(rng.random(chains)) < then - now - (tried**2 - gamma**2) / 0.005, tried, gamma
        )
        if step >= steps // 5:
            mu = theta[:, :1, 0] + np.pad(theta[:, 1:n, 0], ((0, 0), (1, 0)))
            kept.append(np.column_stack([gamma, rng.normal(mu, np.sqrt(a[:, -1:]))]))
    return np.vstack(kept)


def test_importance_sampling_agrees_with_a_plain_mcmc():
    y, rng = genins(), np.random.default_rng(0)
    slow, fast = mcmc(y, 800, 30, rng), settlement.posterior(y, np.arange(10.0), 40_000, rng)
    assert fast.gamma.mean() == pytest.approx(slow[:, 0].mean(), abs=0.004)
    assert fast.gamma.std() == pytest.approx(slow[:, 0].std(), rel=0.1)
    ours, theirs = (np.exp(x[:, -9:]).sum(axis=1) for x in (fast.log_ultimates, slow))
    levels = [0.05, 0.25, 0.5, 0.75, 0.95]
    assert np.quantile(ours, levels) == pytest.approx(np.quantile(theirs, levels), abs=0.15 * theirs.std())
    assert fast.log_ultimates.std(axis=0) == pytest.approx(slow[:, 1:].std(axis=0), rel=0.08)


@pytest.mark.parametrize(("m", "step"), [(10, 1.0), (24, 0.25)])
def test_the_settlement_rate_and_the_ultimates_are_recovered(m, step):
    rng, years = np.random.default_rng(3), step * np.arange(m)
    level, beta = rng.normal(-0.4, 0.1, m), -2 * np.linspace(1, 0, m) ** 3
    y = level[:, None] + np.outer(0.94**years, beta) + rng.normal(size=(m, m)) * np.geomspace(0.02, 0.002, m)
    drawn = settlement.posterior(upper(y), years, 2000, rng)
    assert drawn.gamma.mean() == pytest.approx(0.06, abs=0.006)
    assert drawn.log_ultimates.mean(axis=0) == pytest.approx(level, abs=0.06)


def test_bands_are_meyers_sums_up_to_ten_ages_and_never_more_than_ten():
    assert (settlement.bands(7) == np.tri(7)).all()
    for m in (11, 40, 120):
        bands = settlement.bands(m)
        assert bands.shape == (10, m)
        assert (bands[:, 0] == 1).all() and (np.diff(bands.sum(axis=0)) < 0).all() and bands[-1, -1] > 0
