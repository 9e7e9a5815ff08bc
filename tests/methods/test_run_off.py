"""The claims development result of every future year."""

import numpy as np
import pytest
from pytest import approx

import runoff as ro
from books import Book
from checked import CASES, triangle
from runoff.methods import run


def test_every_year_and_origin_is_rs():
    values, fit = CASES["cdr_all_years"]["values"], ro.mack(triangle("mw2014"))
    assert (fit.reserve, fit.std_error) == approx((values["reserve"], values["mack_se"]), rel=1e-8)
    assert fit.details["cdr_std_errors"] == approx(values["cdr_se_by_future_year"], rel=1e-8)
    assert fit.details["cdr_std_errors_by_origin"] == approx(np.array(values["cdr_se_by_origin_and_year"]))


@pytest.mark.parametrize(("step", "months"), [(12, 0), (3, 0), (3, 6), (12, 5)])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"average": "simple", "last": 4},
        {"tail": 1.05, "factors": {24: 1.1}},
        {"inflation": 0.03, "future_inflation": 0.05, "future_inflation_std_error": 0.02},
    ],
)
@pytest.mark.parametrize("earned", [False, True])
def test_the_first_year_is_the_one_year_error_and_all_add_up_to_macks(step, months, options, earned):
    book = Book(6, months, step=step, claims=2000, mean_delay=20)
    fit = run("mack", book.inputs, options, book.earning if earned else None)
    years, by_origin = fit.details["cdr_std_errors"], fit.details["cdr_std_errors_by_origin"]
    assert years[0] == approx(fit.one_year_std_error) and np.linalg.norm(years) == approx(fit.std_error)
    assert by_origin[:, 0] == approx(fit.one_year_error.by_origin)
    if "future_inflation_std_error" not in options:
        assert np.linalg.norm(by_origin, axis=1) == approx(fit.error.by_origin)
