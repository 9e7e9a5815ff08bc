"""The error laws against SciPy's distributions and its adaptive integration."""

import numpy as np
import pytest
from scipy import integrate, special, stats

from runoff.stats.noise import Noise
from runoff.stats.quadrature import gauss_hermite, monte_carlo

LAWS = [(effect, 0.4, additive) for effect in ("normal", "lognormal", "gamma") for additive in (True, False)]
LAWS += [("exponential", 1.0, True), ("exponential", 1.0, False)]


def term(effect, s, additive):
    """The effect's distribution, and what it adds to the log ratio."""
    if effect == "normal":
        return stats.norm(0, s), lambda u: u
    law = (
        stats.lognorm(s, scale=np.exp(-(s**2) / 2))
        if effect == "lognormal"
        else stats.gamma(s**-2, scale=s**2)
    )
    return law, (lambda u: u) if additive else np.log


@pytest.mark.parametrize("sigma", [0.05, 0.6])
@pytest.mark.parametrize(("effect", "s", "additive"), LAWS)
def test_density_and_distribution(effect, s, additive, sigma):
    (law, t), noise = term(effect, s, additive), Noise(sigma, effect, s, additive, gauss_hermite(64))
    e = noise.mean + noise.std * np.array([-0.8, 0.1, 2.0])
    u = np.linspace(law.ppf(1e-9), law.isf(1e-12), 200_001)
    z, weight = (e[:, None] - t(u)) / sigma, law.pdf(u)
    density = integrate.simpson(np.exp(-(z**2) / 2) * weight, x=u) / (sigma * np.sqrt(2 * np.pi))
    assert np.exp(noise.log_density(e)) == pytest.approx(density, rel=2e-3)
    assert noise.cdf(e) == pytest.approx(integrate.simpson(special.ndtr(z) * weight, x=u), abs=1e-4)
    assert noise.cdf(noise.from_scores(np.array([-2.0, 0.3]))) == pytest.approx(
        special.ndtr([-2, 0.3]), abs=1e-4
    )
    assert noise.mean == pytest.approx(integrate.simpson(t(u) * weight, x=u), abs=1e-3)
    assert noise.std**2 - sigma**2 == pytest.approx(
        integrate.simpson((t(u) - noise.mean) ** 2 * weight, x=u), rel=0.01
    )
    if additive and effect in ("lognormal", "exponential"):
        assert noise.exp_moment(1) == np.inf
    else:
        moment = integrate.simpson(np.exp(2 * t(u)) * weight, x=u) * np.exp(2 * sigma**2)
        assert noise.exp_moment(2) == pytest.approx(moment, rel=1e-3)


def test_closed_forms():
    e = np.linspace(-0.3, 2, 5)
    assert Noise(0.2, "exponential", 1.0, True).log_density(e) == pytest.approx(
        stats.exponnorm(5, scale=0.2).logpdf(e)
    )
    for shape in (3, 400):
        theirs = stats.loggamma(shape, -np.log(shape)).logpdf(e)
        assert Noise(0.0, "gamma", shape**-0.5).log_density(e) == pytest.approx(theirs)


def test_monte_carlo_agrees_with_quadrature():
    e = np.linspace(0.6, 2, 5)
    rules = monte_carlo(20_000, 0), gauss_hermite(32)
    random, exact = (Noise(0.1, "gamma", 0.3, True, rule).log_density(e) for rule in rules)
    assert random == pytest.approx(exact, abs=0.02)
