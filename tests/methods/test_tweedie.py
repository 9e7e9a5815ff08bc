"""The Tweedie power by profile likelihood, and zeros in the gamma model."""

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

import runoff as ro
from checked import triangle
from runoff.methods.shared.glms.power import log_density
from samples import codes, upper


def compound(mu, phi, p):
    """The mean number of claims, and the shape and scale of one."""
    return mu ** (2 - p) / (phi * (2 - p)), (2 - p) / (p - 1), phi * (p - 1) * mu ** (p - 1)


@pytest.mark.parametrize("p", [1.05, 1.5, 1.95])
@pytest.mark.parametrize("phi", [3, 0.03, 1e-4])
def test_the_density_is_that_of_a_poisson_number_of_gamma_amounts(p, phi):
    count, shape, scale = compound(1.01, phi, p)
    k = np.arange(max(1, int(count - 20 * count**0.5)), int(count + 20 * count**0.5 + 200))
    exact = special.logsumexp(stats.poisson.logpmf(k, count) + stats.gamma.logpdf(1, shape * k, scale=scale))
    assert log_density(np.array([1.0, 0]), np.array([1.01, 1.01]), phi, p) == approx(
        [exact, -count], abs=1e-7
    )


@pytest.mark.parametrize("p", [1.25, 1.7])
def test_the_power_of_a_simulated_triangle_is_recovered(p):
    rng = np.random.default_rng(0)
    count, shape, scale = compound(np.tile(300 * 0.85 ** np.arange(40), (40, 1)), 0.8, p)
    increments = rng.gamma(shape * rng.poisson(count), scale)
    fit = ro.glm(ro.Triangle.from_incremental(upper(increments)), family="tweedie", power="profile")
    low, high = fit.details["power_interval"]
    assert fit.options["power"] == approx(p, abs=0.07) and low < fit.options["power"] < high < low + 0.2


def test_the_profile_is_statsmodels_and_the_fit_is_that_of_its_power():
    from scipy.optimize import minimize_scalar
    from statsmodels.genmod.families import Tweedie

    paid = triangle("abc")
    fit = ro.glm(paid, family="tweedie", power="profile")
    power, y = fit.details["power"], paid.incremental[paid.known] / 1e5

    def height(p):
        mu = ro.glm(paid, family="tweedie", power=p).details["fitted"][paid.known] / 1e5
        lowest = minimize_scalar(lambda x: -Tweedie(var_power=p).loglike(y, mu, scale=x), bounds=(1e-3, 0.1))
        return -lowest.fun

    with np.errstate(all="ignore"):
        assert fit.reserve == ro.glm(paid, family="tweedie", power=power).reserve
        assert "power_profiled" in codes(fit)
        assert height(power) > max(height(power - 0.05), height(power + 0.05))


def test_the_gamma_model_takes_a_zero_by_quasi_likelihood():
    import statsmodels.api as sm

    increments = triangle("genins").incremental
    increments[2, 3] = 0
    fit = ro.glm(ro.Triangle.from_incremental(increments), family="gamma")
    i, j = np.nonzero(~np.isnan(increments))
    design = np.column_stack([i[:, None] == np.arange(10), j[:, None] == np.arange(1, 10)]).astype(float)
    peer = sm.GLM(increments[i, j], design, sm.families.Tweedie(var_power=2, eql=True)).fit(tol=1e-12)
    assert fit.details["fitted"][i, j] == approx(peer.mu, rel=1e-5)
    assert fit.details["dispersion"] == approx(peer.scale, rel=1e-5)
    assert "glm_quasi_zeros" in codes(fit) and fit.details["aic"] is None and fit.std_error > 0
