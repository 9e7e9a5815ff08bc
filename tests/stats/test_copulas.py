"""The copula families against pyvinecopulib and SciPy, and against their own definitions."""

from itertools import product

import numpy as np
import pytest
import pyvinecopulib as pv
from scipy import optimize, stats

from runoff.stats import dependence
from runoff.stats.copulas import copula, fit

PAIRS = [("gaussian", 0.6), ("gaussian", -0.8), ("t", 0.5), ("t", -0.3), ("clayton", 2.5), ("gumbel", 1.8)]
PAIRS += [("frank", 5.0), ("frank", -7.0), ("frank", 30.0)]
MATRIX = np.array([[1, 0.6, -0.3], [0.6, 1, 0.1], [-0.3, 0.1, 1]])
LARGER = [
    ("gaussian", 3, MATRIX),
    ("t", 3, MATRIX),
    ("clayton", 3, 1.5),
    ("gumbel", 4, 1.6),
    ("frank", 5, 4.0),
]
OURS_ALONE = [*LARGER, ("clayton", 2, -0.3)]


def peer(family, theta):
    parameters = np.array([[theta], [4.0]] if family == "t" else [[theta]])
    return pv.Bicop(
        family=getattr(pv.BicopFamily, family.replace("t", "student", family == "t")), parameters=parameters
    )


@pytest.mark.parametrize(("family", "theta"), PAIRS)
def test_pair_matches_pyvinecopulib(family, theta):
    ours, theirs = copula(family, theta=theta), peer(family, theta)
    u = np.random.default_rng(0).uniform(0.02, 0.98, (40, 2))
    assert ours.log_density(u) == pytest.approx(np.log(theirs.pdf(u)), abs=1e-3 if theta == 30 else 1e-7)
    assert ours.cdf(u) == pytest.approx(theirs.cdf(u), abs=2e-4)
    assert ours.rosenblatt(u)[:, 1] == pytest.approx(theirs.hfunc1(u), abs=1e-4)
    assert np.min(ours.tau) == pytest.approx(theirs.tau, abs=1e-6)


@pytest.mark.parametrize(("family", "dimension", "theta"), [(f, 2, t) for f, t in PAIRS] + OURS_ALONE)
def test_samples_follow_the_cdf_and_give_back_the_parameter(family, dimension, theta):
    model = copula(family, dimension, theta)
    u = model.sample(np.random.default_rng(1), (4000,))
    assert model.cdf(u[:20]) == pytest.approx((u <= u[:20, None]).all(axis=-1).mean(axis=-1), abs=0.03)
    assert fit(family, u, 4.0).theta == pytest.approx(model.theta, rel=0.07, abs=0.04)
    assert model.with_tau(np.ones((dimension, dimension)) * model.tau).theta == pytest.approx(
        model.theta, abs=1e-4
    )
    e = model.rosenblatt(u)
    assert stats.kstest(e.ravel(), "uniform").pvalue > 0.001
    assert np.corrcoef(e.T) == pytest.approx(np.eye(dimension), abs=0.06)


@pytest.mark.parametrize(("family", "dimension", "theta"), OURS_ALONE[2:])
def test_density_is_the_mixed_derivative_of_the_cdf(family, dimension, theta):
    model, point, h = copula(family, dimension, theta), np.linspace(0.3, 0.7, dimension), 0.005
    signs = np.array(list(product([-1, 1], repeat=dimension)))
    derivative = model.cdf(point + h * signs) @ signs.prod(axis=1) / (2 * h) ** dimension
    assert np.exp(model.log_density(point[None])[0]) == pytest.approx(derivative, rel=2e-3)


def test_three_dimensional_t_matches_scipy():
    u = np.random.default_rng(2).uniform(0.05, 0.95, (5, 3))
    x, joint = stats.t.ppf(u, 4), stats.multivariate_t(shape=MATRIX, df=4, seed=0)
    assert copula("t", 3, MATRIX).log_density(u) == pytest.approx(
        joint.logpdf(x) - stats.t.logpdf(x, 4).sum(axis=1)
    )
    assert copula("t", 3, MATRIX).cdf(u) == pytest.approx(joint.cdf(x), abs=3e-3)


@pytest.mark.parametrize("family", ["gaussian", "t", "clayton", "gumbel", "frank"])
def test_fit_is_the_maximum_for_each_sample_of_a_batch(family):
    batch = copula("gaussian", 3, 0.4).sample(np.random.default_rng(3), (2, 25))
    fitted = copula(family, 3).fit(batch)
    for u, reached in zip(batch, fitted.log_density(batch).sum(axis=1), strict=True):
        start = fit(family, u, 4.0)
        best = optimize.minimize(
            lambda x, u=u, c=start: -c.with_free(x).log_density(u).sum(), start.free() + 0.02
        )
        assert reached == pytest.approx(-best.fun, abs=1e-5)


def test_degrees_of_freedom_are_recovered():
    assert fit("t", copula("t", theta=0.4, df=3).sample(np.random.default_rng(4), (3000,))).df in (2.5, 3, 4)


@pytest.mark.parametrize(("family", "theta"), [("t", 0.5), ("clayton", 2.0), ("gumbel", 1.8), ("frank", 5.0)])
def test_tail_dependence_is_the_limit_along_the_diagonal(family, theta):
    model, q = copula(family, theta=theta), 1e-5
    cdf = peer(family, theta).cdf(np.array([[q, q], [1 - q, 1 - q]]))
    assert [np.min(t) for t in model.tails] == pytest.approx(
        [cdf[0] / q, (cdf[1] - 1 + 2 * q) / q], abs=0.005
    )


def test_extreme_parameters_reach_the_frechet_bounds():
    u = np.random.default_rng(5).random((200, 2))
    low, high = dependence.frechet_bounds(u)
    for theta, bound in ((-35, low), (35, high)):
        cdf = copula("frank", theta=theta).cdf(u)
        assert cdf == pytest.approx(bound, abs=0.02)
        assert ((low - 1e-12 <= cdf) & (cdf <= high + 1e-12)).all()


def test_measures_match_scipy_with_ties():
    x = copula("clayton", theta=1).sample(np.random.default_rng(6), (40,)).round(1)
    for name, theirs in (
        ("pearson", stats.pearsonr),
        ("kendall", stats.kendalltau),
        ("spearman", stats.spearmanr),
    ):
        assert dependence.MEASURES[name](x)[0, 1] == pytest.approx(theirs(*x.T).statistic)


def test_empirical_tails_tell_lower_from_upper():
    lower, upper = dependence.tail_dependence(
        copula("clayton", theta=2).sample(np.random.default_rng(7), (20_000,)), 0.02
    )
    assert lower[0, 1] == pytest.approx(0.5**0.5, abs=0.05)
    assert upper[0, 1] < 0.12
