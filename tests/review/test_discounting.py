from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import runoff as ro
from runoff.review.distribution.outcomes import Outcomes, ReserveDistribution, Source
from runoff.review.valuation.discounting import Curve, discount
from runoff.review.valuation.margins import MarginAmounts, set_margins
from runoff.review.valuation.settings import Valuation

# Factors 1.5 and 1.1: the payments are 18 + 65 = 83 next year, and 19.5 the year after.
PAID = ro.Triangle.from_cumulative([[100, 150, 165], [120, 180], [130]])
FIT = ro.chain_ladder(PAID)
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


def spread(error, one_year):
    """Log-normal outcomes about the reserve, evenly spread over the probabilities."""
    levels = (np.arange(100_000) + 0.5) / 100_000
    year = one_year and Outcomes(lognormal(one_year).ppf(levels), 102.5)
    return ReserveDistribution(lognormal(error).ppf(levels), 102.5, year, {}, (), (), Source(), ())


SPREAD = spread(20, 10)


@pytest.mark.parametrize(
    ("options", "rate", "second_year"),
    [
        ({}, 0.06, 19.5 * 1.02 / 1.04**2 / PRESENT),
        ({"capital_run_off": "square_root"}, 0.06, (19.5 * 1.02 / 1.04**2 / PRESENT) ** 0.5),
        ({"capital_run_off": "cdr"}, 0.06, 0.3),
        ({"capital_run_off": [1, 0.4], "taper": 0.9, "cost_of_capital": 0.05}, 0.05, 0.36),
        ({"capital_run_off": [1, 0.4], "taper": 0.1, "taper_floor": 0.5}, 0.06, 0.2),
        ({"capital_run_off": [1, 0.4], "risk_margin_rules": 2027}, 0.0475, 0.4 * 0.96),
    ],
)
def test_the_risk_margin(options, rate, second_year):
    risk, got = lognormal(10).ppf(0.995) - 102.5, set_margins(VALUE, SPREAD, Valuation(**options), [10, 3])
    assert got.one_year_risk == approx(risk)
    expected = rate * risk * PRESENT / 102.5 * (1 / 1.02 + second_year / 1.04**2)
    assert got.risk_margin.margin == approx(expected)


def test_the_taper_of_2027_stops_at_a_half():
    chosen = Valuation(risk_margin_rules=2027, capital_run_off=[1] * 20)
    costs = set_margins(discount(FIT, None), SPREAD, chosen, formula_capital=100).risk_margin.costs
    assert costs[[0, 16, 17, 19]].tolist() == approx([4.75, 4.75 * 0.96**16, 2.375, 2.375])


def test_the_risk_adjustment_and_its_confidence_level():
    got = set_margins(VALUE, SPREAD, Valuation(confidence=0.8))
    assert (got.risk_adjustment, got.confidence) == approx(
        ((lognormal(20).ppf(0.8) / 102.5 - 1) * PRESENT, 0.8)
    )
    by_cost = set_margins(VALUE, SPREAD, Valuation(risk_adjustment="cost_of_capital"))
    assert by_cost.confidence == approx(lognormal(20).cdf(102.5 * (1 + by_cost.risk_adjustment / PRESENT)))


def test_no_margin_is_made_up():
    got = set_margins(VALUE, spread(20, None), Valuation())
    assert (got.one_year_risk.code, got.risk_margin.code) == ("no_one_year_error",) * 2
    assert set_margins(VALUE, SPREAD, Valuation(capital_run_off="cdr")).risk_margin.code == "no_yearly_errors"
    no_range = ro.InputError("distribution_no_scatter")
    assert set_margins(VALUE, no_range, Valuation()).amounts == MarginAmounts(None, None, None)
