"""Properties and refusals. The published exhibits are in test_friedland.py."""

import json

import numpy as np
import pytest
from pytest import approx

import runoff as ro
from samples import codes, simulated

PAID = simulated(6)
COUNTS = PAID.with_values(np.round(simulated(6, seed=1).values ** 0.4))
CONSTANT = PAID.with_values(0 * PAID.values + 50)


def with_cell(triangle, i, j, value):
    values = triangle.values.copy()
    values[i, j] = value
    return triangle.with_values(values)


def test_it_is_the_product_of_two_chain_ladders():
    fit = ro.frequency_severity(PAID, COUNTS, last=3, tail=1.05)
    number = ro.chain_ladder(COUNTS, last=3).ultimates
    severity = ro.chain_ladder(PAID.with_values(PAID.values / COUNTS.values), last=3, tail=1.05).ultimates
    assert fit.ultimates == approx(number * severity)
    assert fit.details["ultimate_counts"] == approx(number)
    assert fit.details["ultimate_severity"] == approx(severity)
    assert fit.cash_flows.sum(axis=1) == approx(fit.reserves)
    assert not fit.findings
    json.dumps(fit.to_dict(), allow_nan=False)


def test_a_factor_set_by_hand_is_that_of_the_amounts_as_in_any_other_method():
    plain = ro.frequency_severity(PAID, COUNTS).details["factors"]
    for factors in ({24: 1.3}, [None, 1.3, None, None, None]):
        fit = ro.frequency_severity(PAID, COUNTS, factors=factors)
        assert fit.details["factors"] == approx([plain[0], 1.3, *plain[2:]])


def test_counts_can_have_their_own_tail():
    fit = ro.frequency_severity(PAID, COUNTS, count_options={"tail": 1.02})
    assert fit.ultimates == approx(1.02 * ro.frequency_severity(PAID, COUNTS).ultimates)


def test_a_shared_choice_that_a_part_loses_to_its_own_options_is_named():
    def warned(**options):
        fit = ro.frequency_severity(PAID, COUNTS, **options)
        return [f.values for f in fit.findings if f.code == "part_options_replace"]

    assert warned(last=2, count_options={"tail": 1.02}) == [{"name": "count_options", "options": ["last"]}]
    assert warned(last=2, count_options={"tail": 1.02, "last": None}) == []
    assert warned(average="volume", exclude=[], severity_options={"tail": 1.02}) == []


@pytest.mark.parametrize(
    "options", [{}, {"tail": "bondy"}, {"inflation": 0.3, "future_inflation": [0.2, 0.1]}]
)
def test_with_constant_counts_it_is_the_chain_ladder(options):
    expected = ro.chain_ladder(PAID, **options)
    assert ro.frequency_severity(PAID, CONSTANT, **options).reserve == approx(expected.reserve, rel=1e-9)


def test_a_part_period_is_carried_to_its_end_once():
    paid, counts = (ro.Triangle(t.values, t.origins, t.ages, 12, 3) for t in (PAID, CONSTANT))
    fit = ro.frequency_severity(paid, counts)
    assert fit.ultimates == approx(ro.chain_ladder(paid).ultimates)
    assert [f.code for f in fit.findings] == ["origin_unfinished", "part_period"]


def test_on_incurred_the_reserve_is_measured_from_paid():
    incurred = PAID.with_values(PAID.values + 5e5)
    fit = ro.frequency_severity(PAID, COUNTS, incurred, basis="incurred")
    assert fit.reserve == approx(ro.frequency_severity(incurred, COUNTS).ultimate - PAID.latest.sum())
    assert fit.cash_flows.sum(axis=1) == approx(fit.reserves)


def test_doubtful_counts_are_named():
    assert codes(ro.frequency_severity(PAID, with_cell(COUNTS, 2, 0, 0)), "warning") == {
        "amount_without_claims"
    }
    assert codes(ro.frequency_severity(PAID, with_cell(COUNTS, 2, 1, np.nan))) == {"cells_missing"}
    assert codes(ro.frequency_severity(COUNTS, PAID)) == {"counts_not_whole"}
    assert codes(ro.frequency_severity(with_cell(PAID, 5, 0, 0), with_cell(COUNTS, 5, 0, 0))) == {
        "zero_latest"
    }


def test_a_single_cell_has_no_reserve():
    one = ro.Triangle.from_cumulative([[10]])
    assert ro.frequency_severity(one, one).reserve == 0


@pytest.mark.parametrize(
    ("counts", "options", "message"),
    [
        (with_cell(COUNTS, 1, 1, -1), {}, "negative for 2020 at 24 months"),
        (COUNTS.with_values(0 * COUNTS.values), {}, "no severity"),
        (simulated(5), {}, "different periods"),
        (COUNTS, {"tail": 1.1, "severity_options": {"tail": 1.1}}, "Keep one"),
        (COUNTS, {"factors": [1.1]}, "list all 5"),
        (COUNTS, {"count_options": 3}, "by name"),
        (COUNTS, {"count_options": {"inflation": 0.1}}, "cannot be 'inflation'"),
        (COUNTS, {"count_options": {"last": 0}}, "Claim counts.*last is 0"),
    ],
)
def test_refusals(counts, options, message):
    with pytest.raises(ro.InputError, match=message):
        ro.frequency_severity(PAID, counts, **options)
