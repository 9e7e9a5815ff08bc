"""Case outstanding development, against chainladder-python and against `eclr`."""

import pytest
from pytest import approx

import runoff as ro
from checked import CASES, triangle
from pairs import edited, rows
from runoff.methods.case_outstanding import case_outstanding
from samples import codes

PAID, INCURRED = (triangle("usauto", name) for name in ("paid", "incurred"))


@pytest.mark.parametrize(("name", "last"), [("all", None), ("last3", 3)])
@pytest.mark.parametrize("basis", ["paid", "incurred"])
def test_the_figures_are_chainladder_pythons(name, last, basis):
    values = CASES[f"case_outstanding_{name}"]["values"]
    fit = case_outstanding(PAID, INCURRED, basis=basis, last=last)
    assert fit.details["paid_ratios"] == approx(values["paid_to_prior_case"], rel=1e-8)
    assert fit.details["case_ratios"] == approx(values["case_to_prior_case"], rel=1e-8)
    assert fit.ultimates == approx(values[f"{basis}_at_last_age"], rel=1e-8)


def test_on_one_ratio_at_each_age_it_is_eclr():
    fit = case_outstanding(PAID, INCURRED, last=1, tail=1.02)
    assert fit.cash_flows == approx(ro.eclr(PAID, INCURRED, last=1, tail=1.02).cash_flows)


def test_a_ratio_of_zero_is_data():
    paid, incurred = rows([[10, 10], [10, 20], [10]], [[20, 20], [20, 20], [20]])
    assert case_outstanding(paid, incurred).details["paid_ratios"].tolist() == [0.5]


def test_a_case_reserve_of_zero_is_named():
    incurred = edited(INCURRED, {cell: PAID.values[cell] for cell in ((2, 1), (9, 0))})
    fit = case_outstanding(PAID, incurred)
    assert {"case_ratio_left_out", "case_nothing_to_run_off"} <= codes(fit, "warning")
    assert fit.reserves[-1] == 0
