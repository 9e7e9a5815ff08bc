import numpy as np
import pytest
from runoff.studies.yeldan2018.refit import refit_eclr

from pairs import SHAPES, closed_yeldan, edited, root_mean_square, rows, simulated_pair
from runoff import InputError, eclr, mack
from samples import codes, public, yeldan


def test_a_case_worked_by_hand():
    # α = 70 / 80 and 1; β = 20 / 80 and 0. The youngest origin's 40 pays 35 and leaves 15.
    fit = eclr(*rows([[50, 90, 100], [60, 90], [50]], [[90, 100, 100], [100, 110], [90]]))
    assert fit.reserves == pytest.approx([0, 20, 50])
    assert fit.payments == pytest.approx([55, 15])


def test_with_nothing_paid_it_is_mack_on_incurred():
    # The case reserve is then incurred itself, so this ties both errors to Mack's and Merz-Wüthrich's.
    incurred = public("genins")
    fit, theirs = eclr(incurred.with_values(0 * incurred.values), incurred, basis="incurred"), mack(incurred)
    assert fit.ultimates == pytest.approx(theirs.ultimates)
    assert fit.error.by_origin == pytest.approx(theirs.error.by_origin)
    assert fit.one_year_error.by_origin == pytest.approx(theirs.one_year_error.by_origin)
    assert fit.one_year_std_error == pytest.approx(theirs.one_year_std_error)
    assert fit.std_error == pytest.approx(2_447_095, abs=1)  # R's ChainLadder 0.2.21


def test_the_bases_agree_only_if_the_triangles_meet():
    assert eclr(*closed_yeldan()).ultimates == pytest.approx(
        eclr(*closed_yeldan(), basis="incurred").ultimates
    )
    assert "ultimates_apart" not in codes(eclr(*closed_yeldan()))
    (finding,) = (f for f in eclr(yeldan("paid"), yeldan("incurred")).findings if f.code == "ultimates_apart")
    assert finding.values["gap"] == pytest.approx(14_238_038_940 - 9_198_496_406)


@pytest.mark.parametrize("basis", ["paid", "incurred"])
@pytest.mark.parametrize("shape", SHAPES)
def test_the_one_year_error_is_that_of_adding_a_year_and_refitting(shape, basis):
    pair = simulated_pair(**SHAPES[shape])
    error = eclr(*pair, basis=basis).one_year_error
    by_origin, total = root_mean_square(refit_eclr(*pair, basis, draws=8000, seed=0))
    assert total == pytest.approx(error.total, rel=0.032)  # four Monte Carlo standard errors
    assert by_origin == pytest.approx(error.by_origin, rel=0.032, abs=1e-3)


def test_the_one_year_error_is_the_whole_error_only_for_the_last_step():
    fit = eclr(*closed_yeldan())
    assert fit.one_year_error.by_origin[1] == pytest.approx(fit.error.by_origin[1])
    assert (fit.one_year_error.by_origin[2:] < fit.error.by_origin[2:]).all()


def test_a_negative_case_reserve_is_refused_by_name():
    paid, incurred = simulated_pair()
    with pytest.raises(InputError, match="3 at 24 months"):
        eclr(edited(paid, {(2, 1): incurred.values[2, 1] + 1}), incurred)


@pytest.mark.parametrize(("cell", "code"), [((2, 1), "eclr_moved_from_zero"), ((6, 1), "eclr_zero_latest")])
def test_a_zero_case_reserve_is_named(cell, code):
    paid, incurred = simulated_pair()
    fit = eclr(paid, edited(incurred, {cell: paid.values[cell]}))
    assert any(f.code == code and f"{cell[0] + 1} at 24 months" in f.message for f in fit.findings)
    assert np.isfinite(fit.std_error)


def test_a_case_reserve_older_than_any_before_is_paid_as_it_stands():
    paid = [[50, 90, 100, 100], [60, 95, 108], [55, 92], [40]]
    incurred = [[95, 101, 100, 100], [99, 110, 113], [98, 104], [90]]
    fit = eclr(*rows(paid, incurred))
    assert fit.reserves[1] == pytest.approx(5)
    assert "eclr_paid_as_it_stands" in codes(fit, "warning")
    assert fit.one_year_std_error <= fit.std_error


def test_business_that_closes_early_raises_no_warning():
    paid = [[50, 90, 100, 100, 100], [60, 95, 108, 108], [55, 92, 105], [40, 80], [52]]
    incurred = [[95, 101, 100, 100, 100], [99, 110, 108, 108], [98, 104, 105], [90, 93], [97]]
    assert not codes(eclr(*rows(paid, incurred)), "warning")


def test_two_origins_give_a_reserve_without_an_error():
    fit = eclr(*rows([[50, 100], [60]], [[80, 100], [90]]))
    assert (fit.reserve, fit.std_error, fit.one_year_std_error) == (50, None, None)
    assert "eclr_no_variance" in codes(fit, "warning")
