"""On-levelling, trend and the prior made from them."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import runoff as ro
from checked import CASES, table
from runoff.methods.shared.levels import on_level_factors, prior_loss_ratios, trend_factors

RATES = {"2010-07-01": 0.05, "2011-01-01": 0.10, "2012-04-01": -0.01}
MID_MONTH = {date(2010, 7, 15): 0.05, date(2011, 1, 1): 0.10, date(2012, 4, 20): -0.01}


@pytest.mark.parametrize(
    ("name", "rates", "term"),
    [
        ("annual", RATES, 12),
        ("six_month", pd.DataFrame({"date": pd.to_datetime(list(RATES)), "change": RATES.values()}), 6),
        ("two_year", dict(reversed(RATES.items())), 24),
        ("in_force", pd.Series(RATES), 0),
        ("mid_month", MID_MONTH, 12),
    ],
)
def test_on_level_factors_are_chainladder_pythons(name, rates, term):
    case = CASES[f"on_level_{name}"]
    factors = on_level_factors(case["values"]["years"], rates, policy_months=term)
    assert factors == approx(case["values"]["factors"], rel=case["relative_tolerance"])


@pytest.mark.parametrize(("months", "term"), [(12, 18), (3, 12), (1, 6)])
def test_they_are_those_of_policies_earned_one_by_one_in_any_grain_and_fiscal_year(months, term):
    n = 48 // months
    t = ro.Triangle(np.ones((n, 1)), tuple(map(str, range(n))), (months,), months, months, date(2014, 3, 31))
    written = np.arange(-24, 48, 0.01) + 0.005  # in months from April 2010
    rate = 1.05 ** (written > 3) * 1.1 ** (written > 9) * 0.99 ** (written > 24)
    starts = months * np.arange(n)[:, None]
    earned = (np.minimum(starts + months, written + term) - np.maximum(starts, written)).clip(0)
    expected = rate[-1] * earned.sum(axis=1) / (earned @ rate)
    assert on_level_factors(t, RATES, policy_months=term) == approx(expected, rel=1e-6)


def test_a_changing_trend_is_chainladder_pythons():
    """It dates origins at their end and the change at mid-2003; from their middle, that is January."""
    factors = trend_factors(range(1998, 2008), {"1998-01-01": 0.03, "2003-01-01": 0.05})
    assert factors == approx(CASES["trend_two_rates"]["values"]["factors"], rel=1e-8)


def test_the_trended_loss_ratios_are_friedlands():
    """Chapter 8, exhibit I, sheet 1. Her first ultimates are the mean of the paid and reported ones."""
    latest = table("friedland_auto_bi_insurer").groupby("Accident Year").last()
    reported = latest["Reported Claims"] * [1.005, 1.02, 1.03, 1.1, 1.2, 1.4, 1.8, 2.9, 4]
    paid = latest["Paid Claims"] * [1.05, 1.15, 1.25, 1.35, 1.75, 2.5, 5, 15, 90]
    law = {2000: 0.67, 2001: 0.67, 2002: 0.67, 2003: 0.67, 2004: 0.75}
    data = (latest.index, (reported + paid) / 2, latest["Earned Premium"])
    ratios = [
        prior_loss_ratios(*data, prior_from=[y], trend=0.145, law_factors=law)[-1] for y in latest.index
    ]
    case = CASES["expected_claims_trended_ratio"]
    assert ratios == approx(case["values"]["claim_ratios"], rel=case["relative_tolerance"])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: on_level_factors([2010], {"July": 0.05}), "'July'"),
        (lambda: on_level_factors([2010], {"2010-07-01": 5}), "fraction"),
        (lambda: on_level_factors([1, 2], RATES), "no dates"),
        (lambda: trend_factors([2010, 2011], {"2011-01-01": 0.05}), "middle of 2010"),
        (lambda: prior_loss_ratios([2010, 2011], [1, 1], [0, 2], prior_from=[2010]), "from 2010"),
    ],
)
def test_what_cannot_be_levelled_is_refused(call, message):
    with pytest.raises(ro.InputError, match=message):
        call()
