import numpy as np
import pytest
from scipy import special

from runoff.stats import importance


def moments(drawn):
    mean = drawn.weights @ drawn.points
    return mean, drawn.weights @ (drawn.points - mean) ** 2


def test_a_skewed_density_is_found_from_a_poor_guess():
    shapes = np.array([1.0, 2, 5, 400])  # the logarithms of gamma variables
    drawn = importance.sample(
        lambda x: (shapes * x - np.exp(x)).sum(axis=1),
        np.full(4, -4.0),
        np.ones(4),
        4000,
        np.random.default_rng(0),
    )
    mean, variance = moments(drawn)
    assert drawn.effective_size >= 4000
    assert mean == pytest.approx(special.digamma(shapes), abs=0.06)
    assert variance == pytest.approx(special.polygamma(1, shapes), rel=0.1)


def test_it_draws_more_when_more_is_wanted_and_reports_a_shortfall():
    def run(wanted):
        return importance.sample(
            lambda x: -(x**2).sum(axis=1), np.zeros(2), np.ones(2), wanted, np.random.default_rng(0)
        )

    assert len(run(100).points) < len(run(3000).points)
    short = run(1e6)
    assert short.effective_size == pytest.approx(1 / (short.weights**2).sum())
    assert short.effective_size < len(short.points) == importance.ROUND * importance.MOST_ROUNDS
