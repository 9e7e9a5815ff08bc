from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import runoff as ro
from runoff.estimate import StdError
from runoff.review.valuation import margins
from runoff.review.valuation.discounting import Curve, discount

# Factors 1.5 and 1.1: the payments are 18 + 65 = 83 next year, and 19.5 the year after.
PAID = ro.Triangle.from_cumulative([[100, 150, 165], [120, 180], [130]])
FIT = replace(
    ro.chain_ladder(PAID), error=StdError(np.zeros(3), 20), one_year_error=StdError(np.zeros(3), 10)
)
CURVE = Curve.of([1, 2], [0.02, 0.04])
VALUE = discount(FIT, CURVE, "end")
PRESENT = 83 / 1.02 + 19.5 / 1.04**2


def lognormal(error):
    spread = 1 + (error / 102.5) ** 2
    return stats.lognorm(np.sqrt(np.log(spread)), scale=102.5 / np.sqrt(spread))


@pytest.mark.parametrize(("timing", "t"), [("start", 0), ("middle", 0.5), ("end", 1)])
def test_a_flat_rate(timing, t):
    value = discount(FIT, Curve.flat(0.1), timing)
    first, second = 83 / 1.1**t, 19.5 / 1.1 ** (t + 1)
    duration = (t * first + (t + 1) * second) / (first + second)
    assert (value.present_value, value.duration) == approx((first + second, duration))
    assert value.modified_duration == approx(duration / 1.1)
    assert value.by_origin.tolist() == approx([0, 18 / 1.1**t, 65 / 1.1**t + second])


def test_forward_rates_are_constant_between_terms_and_the_spot_rate_outside_them():
    expected = [1, 1.02**-0.5, (1.02 * 1.04**2) ** -0.5, 1.04**-5]
    assert CURVE.factor(np.array([0, 0.5, 1.5, 5])).tolist() == approx(expected)


def test_the_tail_is_in_the_cash_flows():
    value = discount(ro.chain_ladder(PAID, tail=1.1), CURVE)
    assert value.payments.sum() == approx(1.1 * (165 + 198 + 214.5) - 475)
    assert [f.code for f in value.findings] == ["curve_extended"]


def test_times_follow_the_grain_and_a_part_period():
    quarterly = ro.Triangle.from_cumulative(PAID.values, ages=[3, 6, 9], grain="quarter")
    assert discount(ro.chain_ladder(quarterly), CURVE).times.tolist() == approx([1 / 8, 3 / 8])
    september = replace(PAID, newest_age=9)
    assert discount(ro.chain_ladder(september), CURVE).times.tolist() == approx([0.125, 0.75, 1.75])


@pytest.mark.parametrize(("terms", "rates"), [([1], [3]), ([2, 1], [0.1, 0.1]), ([1], [np.nan]), ([], [])])
def test_what_is_no_curve_is_refused(terms, rates):
    with pytest.raises(ro.InputError):
        Curve.of(terms, rates)


@pytest.mark.parametrize(
    ("options", "second_year"),
    [
        ({}, 19.5 * 1.02 / 1.04**2 / PRESENT),
        ({"run_off": "square_root"}, (19.5 * 1.02 / 1.04**2 / PRESENT) ** 0.5),
        ({"run_off": [1, 0.4], "taper": 0.9}, 0.36),
        ({"run_off": [1, 0.4], "taper": 0.1, "taper_floor": 0.5}, 0.2),
    ],
)
def test_the_risk_margin(options, second_year):
    risk = lognormal(10).ppf(0.995) - 102.5
    assert margins.one_year_risk(FIT) == approx(risk)
    expected = 0.05 * risk * PRESENT / 102.5 * (1 / 1.02 + second_year / 1.04**2)
    assert margins.cost_of_capital(VALUE, 0.05, **options).margin == approx(expected)


def test_the_risk_adjustment_and_its_confidence_level():
    assert margins.at_confidence(VALUE, 0.8) == approx((lognormal(20).ppf(0.8) / 102.5 - 1) * PRESENT)
    assert margins.confidence_of(VALUE, 0.1 * PRESENT) == approx(lognormal(20).cdf(1.1 * 102.5))


def test_draws_are_used_where_there_are_any():
    draws = np.linspace(52.5, 152.5, 10_001)
    fit = replace(FIT, draws=draws, one_year_draws=102.5 + (draws - 102.5) / 2)
    value = discount(fit, Curve.flat(0))
    assert (margins.one_year_risk(fit), margins.at_confidence(value, 0.75)) == approx((24.75, 25))
    assert margins.confidence_of(value, 10) == approx(0.6, abs=2e-4)


def test_no_margin_is_made_up():
    value = discount(ro.chain_ladder(PAID), CURVE)
    with pytest.raises(ro.InputError, match="one-year"):
        margins.cost_of_capital(value)
    with pytest.raises(ro.InputError, match="standard error"):
        margins.at_confidence(value, 0.75)
