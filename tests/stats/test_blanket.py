"""Tests of fit keep their level on residuals, and reject what is wrong."""

import numpy as np
import pytest
from scipy import special, stats

from joint_samples import basis
from runoff.stats.blanket import STATISTICS, blanket_tests, kolmogorov_smirnov, statistics
from runoff.stats.copulas import copula, residual_scores, simulate_residuals
from runoff.stats.dependence import residual_p_values


def rejections(model, tested, n, repeats):
    samples = simulate_residuals(model, basis(n), repeats, np.random.default_rng(0))
    tests = [blanket_tests(copula(tested), x, basis(n), 19, seed) for seed, x in enumerate(samples, 1)]
    return np.mean([[each[name].p_value <= 0.05 for name in STATISTICS] for each in tests], axis=0)


def test_statistics_are_what_they_are_defined_to_be():
    x = copula("clayton", theta=2).sample(np.random.default_rng(0), (15,))
    u, tau = stats.rankdata(x, axis=0) / 16, stats.kendalltau(*x.T).statistic
    theta = 2 * tau / (1 - tau)
    C = ((u**-theta).sum(axis=1) - 1) ** (-1 / theta)
    e = np.c_[u[:, 0], (C / u[:, 0]) ** (1 + theta)]
    grid = (np.indices((400, 400)).reshape(2, -1).T + 0.5) / 400

    def share(points, at):
        return (points <= at[:, None]).all(axis=-1).mean(axis=-1)

    sn, snc = ((share(u, u) - C) ** 2).sum(), ((share(e, e) - e.prod(axis=1)) ** 2).sum()
    snb = 15 * ((share(e, grid) - grid.prod(axis=1)) ** 2).mean()
    assert statistics(copula("clayton"), x) == pytest.approx([sn, snb, snc], rel=0.01)


def test_level_is_kept():
    rates = rejections(copula("frank", theta=4), "frank", 7, 400)
    assert ((rates >= 0.02) & (rates <= 0.09)).all(), rates


def test_wrong_family_is_rejected():
    assert (rejections(copula("clayton", theta=2), "gumbel", 20, 15) >= 0.8).all()


def test_kolmogorov_smirnov_allows_for_the_fit():
    rng, Q = np.random.default_rng(1), basis(8)
    gamma = residual_scores(np.log(rng.gamma(20, size=(300, len(Q), 1))), Q)[..., 0]
    tests = [kolmogorov_smirnov(special.ndtr(z), Q, 39, seed) for seed, z in enumerate(gamma)]
    assert tests[0].statistic == pytest.approx(stats.kstest(gamma[0], "norm").statistic)
    assert 0.02 <= np.mean([test.p_value <= 0.05 for test in tests]) <= 0.09
    skewed = residual_scores(rng.exponential(size=(len(basis(20)), 1)), basis(20))[:, 0]
    assert kolmogorov_smirnov(special.ndtr(skewed), basis(20), 199, 0).p_value < 0.02


def test_simulated_pearson_p_value_is_the_partial_correlation_test():
    x = simulate_residuals(copula("gaussian", theta=0.4), basis(7), 1, np.random.default_rng(3))[0]
    r, df = np.corrcoef(x.T)[0, 1], 28 - 13 - 1
    exact = 2 * stats.t.sf(abs(r) * np.sqrt(df / (1 - r**2)), df)
    assert residual_p_values("pearson", x, basis(7), 20_000, 0)[0, 1] == pytest.approx(exact, abs=0.01)
