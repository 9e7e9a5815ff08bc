"""The nested Clayton copula, against its own definition, pyvinecopulib and SciPy."""

from itertools import product

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from runoff.stats import nested_clayton
from runoff.stats.copulas import copula
from runoff.stats.nested_clayton import NestedClayton, fit, log_density, log_likelihood

GROUPS = np.array([0.3, 0.6]), np.array([0.2, 0.5, 0.8])


def cdf(groups, theta):
    def clayton(u, theta):
        return (sum(x**-theta - 1 for x in u) + 1) ** (-1 / theta)

    return clayton([clayton(u, inner) for u, inner in zip(groups, theta[1:], strict=True)], theta[0])


def test_equal_thetas_are_the_plain_clayton_copula():
    assert log_density(GROUPS, np.full(3, 0.7)) == approx(-0.0294935457, abs=1e-10)
    u = np.random.default_rng(0).random((1, 150))
    plain = copula("clayton", 150, 3.0).log_density(u).item()
    assert log_density(list(u.reshape(3, 50)), np.full(4, 3.0)) == approx(plain)


def test_a_pair_is_pyvinecopulibs():
    pv = pytest.importorskip("pyvinecopulib")
    theirs = pv.Bicop(family=pv.BicopFamily.clayton, parameters=np.array([[2.0]])).pdf(GROUPS[0][None])
    assert np.exp(log_density(GROUPS[:1], np.array([0.5, 2]))) == approx(theirs.item())
    assert np.exp(log_density(list(GROUPS[0][:, None]), np.array([2.0, 3, 5]))) == approx(theirs.item())


def test_the_density_is_the_derivative_of_the_distribution():
    theta, point, h = np.array([0.5, 1, 2]), np.concatenate(GROUPS), 0.004
    corners = np.array(list(product([1, -1], repeat=5)))
    mass = sum(sign.prod() * cdf(np.split(point + h * sign, [2]), theta) for sign in corners)
    assert log_density(GROUPS, theta) == approx(-1.3713037808, abs=1e-10)
    assert np.log(mass / (2 * h) ** 5) == approx(-1.3713, abs=0.003)


@pytest.mark.parametrize("theta", [(0.5, 1, 4), (0, 0.3, 2), (2, 2, 2), (0, 0, 0), (17, 18, 18)])
def test_draws_have_the_distribution(theta):
    theta, blocks = np.array(theta, float), np.array([7, 7, -1, 7, 7, -1])
    u = NestedClayton(theta, blocks).sample(np.random.default_rng(0), (40_000, 6))
    assert stats.kstest(u[:, 4, 1], "uniform").pvalue > 0.001
    for corner in np.random.default_rng(1).uniform(0.5, 1, (4, 4, 2)):
        share = (u[:, blocks == 7] <= corner).all(axis=(1, 2)).mean()
        assert share == approx(cdf(corner.T, np.maximum(theta, 1e-6)), abs=0.008)
    pairs = [
        (u[:, 0, 0], u[:, 3, 1]),
        (u[:, 1, 0], u[:, 4, 0]),
        (u[:, 2, 1], u[:, 5, 1]),
        (u[:, 1, 1], u[:, 2, 1]),
    ]
    taus = [stats.kendalltau(*pair).statistic for pair in pairs]
    assert taus == approx([*nested_clayton.to_tau(theta), 0], abs=0.012)


def test_the_fit_finds_scipys_maximum_and_the_truth():
    theta, blocks = np.array([0.5, 1, 3]), np.arange(12).repeat(12)
    u = NestedClayton(theta, blocks).sample(np.random.default_rng(0), (20, len(blocks)))
    found = fit(u, blocks, 1e-5)
    assert np.median(found, axis=0) == approx(theta, rel=0.25)
    loss = lambda x: -log_likelihood(u[0], blocks, x[0] + np.r_[0, x[1:]])  # noqa: E731
    theirs = optimize.minimize(loss, [0.5, 0.5, 2.5], bounds=[(0, 9)] * 3)
    assert log_likelihood(u[0], blocks, found[0]) == approx(-theirs.fun, abs=1e-5)
