"""What Munich, ECLR and the paid-incurred chain all promise."""

import json

import numpy as np
import pytest

from pairs import SHAPES, closed_yeldan, edited, rows, simulated_pair
from runoff import InputError, eclr, munich, paid_incurred_chain
from samples import codes, yeldan

VARIANTS = [(m, b) for m in (munich, eclr, paid_incurred_chain) for b in ("paid", "incurred")]
VARIANTS.append((paid_incurred_chain, "both"))
every_variant = pytest.mark.parametrize(("method", "basis"), VARIANTS)
every_method = pytest.mark.parametrize("method", [munich, eclr, paid_incurred_chain])


@every_variant
@pytest.mark.parametrize("shape", SHAPES)
def test_cash_flows_and_the_split_add_up_to_the_reserve(method, basis, shape):
    fit = method(*simulated_pair(**SHAPES[shape]), basis=basis)
    assert fit.cash_flows.sum(axis=1) == pytest.approx(fit.reserves, abs=1e-3)
    assert fit.details["case_reserves"] + fit.details["ibnr"] == pytest.approx(fit.reserves, abs=1e-3)
    assert fit.reserve > 0
    assert "paid_incurred_unmet" not in codes(fit)
    json.dumps(fit.to_dict("tr"), allow_nan=False)


@every_variant
def test_the_currency_unit_does_not_matter(method, basis):
    pair = closed_yeldan()
    fit, small = (method(*(t.with_values(t.values * k) for t in pair), basis=basis) for k in (1, 1e-9))
    assert small.ultimates == pytest.approx(fit.ultimates * 1e-9)
    assert codes(small) == codes(fit)
    if fit.error:
        assert small.one_year_std_error == pytest.approx(fit.one_year_std_error * 1e-9)


@every_variant
def test_an_open_oldest_origin_is_measured_and_warned_of(method, basis):
    fit = method(yeldan("paid"), yeldan("incurred"), basis=basis)
    (finding,) = (f for f in fit.findings if f.code == "paid_incurred_unmet")
    assert finding.severity == "warning"
    assert "293,190,462" in finding.message
    assert fit.reserves[0] == (0 if basis == "paid" else 293_190_462)
    assert fit.cash_flows.sum(axis=1) == pytest.approx(fit.reserves)


@every_method
def test_a_small_gap_at_the_last_age_is_only_a_note(method):
    paid, incurred = simulated_pair()
    fit = method(edited(paid, {(0, 7): 0.998 * paid.values[0, 7]}), incurred)
    assert "paid_incurred_unmet" in codes(fit, "note")


@every_variant
def test_closing_is_the_edit_by_hand_and_says_so(method, basis):
    fit = method(yeldan("paid"), yeldan("incurred"), basis=basis, close_oldest=True)
    assert fit.ultimates == pytest.approx(method(*closed_yeldan(), basis=basis).ultimates)
    assert fit.reserves[0] == 0
    assert "oldest_closed" in codes(fit)


@every_method
def test_a_hole_in_one_triangle_is_left_out_of_both(method):
    paid, incurred = simulated_pair()
    hole = {(1, 2): np.nan}
    fit = method(paid, edited(incurred, hole))
    assert fit.ultimates == pytest.approx(method(edited(paid, hole), edited(incurred, hole)).ultimates)
    assert fit.reserve == pytest.approx(method(paid, incurred).reserve, rel=0.05)
    assert "cells_missing" in codes(fit, "warning")


@every_method
@pytest.mark.parametrize(
    ("spoil", "code", "named"),
    [
        (lambda p, i: (p, i.earlier(1)), "periods_differ", "origins 1 to 7"),
        (lambda p, i: (p, i.values), "not_a_triangle", "ndarray"),
        (lambda p, i: (p, edited(i, {(6, 1): np.nan})), "latest_pair_needed", "7 at 24 months"),
        (lambda p, i: (edited(p, {(0, 6): np.nan}), i), "step_never_seen", "84 months"),
    ],
)
def test_refusals_name_the_place(method, spoil, code, named):
    with pytest.raises(InputError, match=named) as error:
        method(*spoil(*simulated_pair()))
    assert error.value.code == code


@every_method
@pytest.mark.parametrize("option", [{"basis": "net"}, {"close_oldest": "yes"}])
def test_bad_options_are_refused(method, option):
    with pytest.raises(InputError, match=next(iter(option))):
        method(*simulated_pair(), **option)


@pytest.mark.parametrize("method", [munich, paid_incurred_chain])
def test_paid_above_incurred_is_named(method):
    paid, incurred = simulated_pair()
    fit = method(edited(paid, {(1, 5): 1.01 * incurred.values[1, 5]}), incurred)
    assert any(f.code == "paid_above_incurred" and "2 at 72 months" in f.message for f in fit.findings)


@every_method
def test_three_origins_give_an_answer_with_a_warning(method):
    fit = method(*rows([[50, 80, 100], [60, 90], [55]], [[90, 98, 100], [95, 112], [104]]))
    assert "variance_borrowed" in codes(fit, "warning")


@pytest.mark.parametrize("method", [munich, eclr])
def test_one_age_has_only_its_case_reserve(method):
    assert method(*rows([[50]], [[90]]), basis="incurred").reserve == 40


@every_method
def test_falling_amounts_warn_of_a_negative_reserve(method):
    paid = [[100, 90, 85, 84], [110, 97, 93], [120, 109], [100]]
    incurred = [[130, 99, 88, 84], [135, 110, 95], [160, 118], [128]]
    assert "ultimate_below_paid" in codes(method(*rows(paid, incurred)), "warning")


@pytest.mark.parametrize("method", [eclr, paid_incurred_chain])
def test_one_year_is_four_quarters(method):
    fit = method(*simulated_pair(**SHAPES["quarterly"]))
    runs_off_within_the_year = np.isclose(fit.one_year_error.by_origin, fit.error.by_origin, rtol=1e-10)
    assert runs_off_within_the_year.tolist() == [True] * 5 + [False] * 5
