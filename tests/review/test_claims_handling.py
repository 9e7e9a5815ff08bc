"""The tests on claim counts find a change that is there, and seldom one that is not."""

import json

import numpy as np
import pytest
from pytest import approx

from checked import berquist_sherman_data, table
from count_books import random_book
from runoff.review.diagnostics.claims_handling import diagnose_counts
from samples import codes


@pytest.mark.parametrize(
    ("change", "raised"),
    [({}, None), ({"faster": 0.05}, "settlement_changed"), ({"stronger": 0.07}, "case_strength_changed")],
)
def test_a_change_is_found_and_false_alarms_are_few(change, raised):
    rng = np.random.default_rng(0)
    found = [diagnose_counts(**random_book(rng, **change)) for _ in range(100)]
    for code in ("settlement_changed", "case_strength_changed"):
        share = np.mean([code in codes(each, "warning") for each in found])
        assert share > 0.9 if code == raised else share <= 0.12, code
    assert np.mean([each.payment_trend for each in found]) == approx(0.05, abs=0.003)
    assert np.mean([each.settlement.rate for each in found]) == approx(change.get("faster", 0), abs=0.003)
    assert np.mean([each.case_strength.rate for each in found]) == approx(
        change.get("stronger", 0), abs=0.004
    )


def test_the_average_case_reserves_are_friedlands():
    rows = table("friedland_med_mal").sort_values(["Accident Year", "Calendar Year"])
    ours = diagnose_counts(*berquist_sherman_data("MedMal")).average_case_reserves
    assert ours[~np.isnan(ours)] == approx((rows["Case Outstanding"] / rows["Open Claim Counts"]).to_numpy())


def test_a_short_triangle_has_its_ratios_and_no_test():
    found = diagnose_counts(*(t.earlier(4) for t in berquist_sherman_data("MedMal")))
    assert (found.settlement, found.case_strength, found.findings) == (None, None, ())
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False))["closure_rates"][0][0] == 33 / 782
