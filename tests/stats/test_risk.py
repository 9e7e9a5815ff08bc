import numpy as np
import pytest
from scipy import stats

from runoff import InputError
from runoff.stats.risk import conditional_value_at_risk, value_at_risk


@pytest.mark.parametrize("level", [0.5, 0.95, 0.99])
def test_measures_and_their_errors_match_the_exponential(level):
    draws = np.random.default_rng(0).exponential(size=(4000, 400))
    quantile = stats.expon.ppf(level)
    for measure, exact in ((value_at_risk, quantile), (conditional_value_at_risk, quantile + 1)):
        values, errors = measure(draws, level)
        assert values.mean() == pytest.approx(exact, rel=0.005)
        assert errors.mean() == pytest.approx(values.std(), rel=0.12)


def test_cvar_is_right_where_the_quantile_is_an_atom():
    draws = np.array([0.0] * 98 + [100.0] * 2)
    assert conditional_value_at_risk(draws, 0.95).value == pytest.approx(40)


def test_a_level_beyond_the_draws_has_no_error():
    assert np.isnan(value_at_risk(np.arange(100.0), 0.999).error)
    assert np.isnan(conditional_value_at_risk(np.arange(100.0), 0.999).error)


@pytest.mark.parametrize("level", [0, 1, 95, "high"])
def test_a_level_must_be_a_probability(level):
    with pytest.raises(InputError):
        conditional_value_at_risk(np.arange(100.0), level)
