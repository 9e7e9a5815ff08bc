import numpy as np
import pytest

import runoff as ro
from runoff.methods.shared import benchmarks
from runoff.methods.shared.pattern import average_factors
from runoff.methods.shared.ratios import whole_pairs
from samples import mack_squares, upper


def weights(paid, benchmark):
    used = whole_pairs(paid)
    own = average_factors(paid.values, used)[0]
    return benchmarks.credibility(paid, own, used, benchmarks.benchmark_factors(benchmark, paid))


def test_credibility_by_hand():
    paid = ro.Triangle.from_cumulative([[100, 180, 198], [100, 220], [100]])
    # σ² = (20² + 20²) / 100, so se² is 8 / 200; the last step takes the same σ², over 180.
    tau2 = (0.4 * np.array([1, 0.25]) + 0.005) ** 2
    expected = tau2 / (tau2 + np.array([8 / 200, 8 / 180]))
    assert weights(paid, {"paid": {12: 0.4, 24: 0.8, 36: 1}}) == pytest.approx(expected)
    assert weights(paid, {"paid": {"12": 0.4, "24": 0.8}}) == pytest.approx([expected[0], 1])


def test_a_noisy_triangle_borrows_more_and_an_exact_one_nothing():
    def mean_weight(noise):
        square = mack_squares(np.random.default_rng(0), 10, 1, noise)[0][0]
        return weights(ro.Triangle.from_cumulative(upper(square)), "us_commercial_auto").mean()

    assert mean_weight(0) == pytest.approx(1)
    assert 1 > mean_weight(0.1) > mean_weight(0.4) > 0


@pytest.mark.parametrize("name", benchmarks.shipped())
def test_quarterly_steps_multiply_to_the_yearly_factor(name):
    yearly = ro.Triangle.from_cumulative(upper(np.ones((10, 10))))
    fine = ro.Triangle.from_cumulative(np.ones((1, 40)), ages=range(3, 121, 3), grain="year")
    steps = benchmarks.benchmark_factors(name, fine)
    assert np.isnan(steps[:3]).all() and (steps[3:] >= 1).all()
    assert steps[3:].reshape(9, 4).prod(axis=1) == pytest.approx(benchmarks.benchmark_factors(name, yearly))


@pytest.mark.parametrize(
    ("benchmark", "code"),
    [
        ("us_motor", "not_a_choice"),
        ({12: 0.4, 24: 1}, "benchmark_form"),
        ({"paid": [0.4, 1]}, "benchmark_form"),
        ({"incurred": {12: 0.4, 24: 1}}, "benchmark_lacks_basis"),
        ({"paid": {12: 1.4, 24: 1.1}}, "benchmark_not_shares"),
        ({"paid": {12: 40, 24: 100}}, "benchmark_not_shares"),
        ({"paid": {1: 0.4, 2: 1}}, "benchmark_covers_nothing"),
        ({"paid": {12: 0, 24: 1}}, "not_positive"),
    ],
)
def test_a_bad_benchmark_is_refused(benchmark, code):
    with pytest.raises(ro.InputError) as refusal:
        benchmarks.benchmark_factors(benchmark, ro.Triangle.from_cumulative([[1, 2], [1]]))
    assert refusal.value.code == code
