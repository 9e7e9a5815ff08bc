import numpy as np
import pytest

from pairs import closed_yeldan, edited, rows, simulated_pair
from runoff import InputError, chain_ladder, munich
from samples import codes, public


@pytest.fixture(scope="module")
def fire():
    """Quarg and Mack's fire portfolio."""
    return public("mcl", "paid"), public("mcl", "incurred")


def test_ultimates_agree_with_r_chainladder(fire):
    # MunichChainLadder in R's ChainLadder 0.2.21, whose rule for the last sigma is not Mack's.
    assert munich(*fire).ultimate == pytest.approx(32121.497, rel=5e-5)
    assert munich(*fire, basis="incurred").ultimate == pytest.approx(32719.513, rel=5e-5)
    assert not codes(munich(*fire), "warning")


def test_lambdas_and_ultimates_agree_with_chainladder_python(fire):
    import chainladder as cl

    pattern = cl.Development(sigma_interpolation="mack").fit_transform(cl.load_sample("mcl"))
    adjusted = cl.MunichAdjustment(paid_to_incurred=[("paid", "incurred")]).fit_transform(pattern)
    theirs, fit = cl.Chainladder().fit(adjusted).ultimate_, munich(*fire)
    slopes = [fit.details[f"lambda_{name}"] for name in adjusted.columns]
    assert slopes == pytest.approx(adjusted.lambda_.to_numpy().ravel())
    for name in ("paid", "incurred"):
        assert fit.details[f"{name}_ultimates"] == pytest.approx(theirs[name].values.ravel(), rel=1e-6)


def test_lambda_is_the_slope_of_the_residuals_it_reports(fire):
    details = munich(*fire).details
    for name in ("paid", "incurred"):
        x, y = details[name]["ratio_residuals"], details[name]["link_residuals"]
        seen = np.isfinite(x)
        assert seen.sum() == 20
        assert np.linalg.lstsq(x[seen, None], y[seen])[0][0] == pytest.approx(details[f"lambda_{name}"])


def test_exchanging_the_triangles_exchanges_the_projections(fire):
    paid, incurred = fire
    assert munich(incurred, paid).ultimates == pytest.approx(munich(*fire, basis="incurred").ultimates)


def test_a_constant_ratio_leaves_the_chain_ladder(fire):
    paid = fire[0]
    fit = munich(paid, paid.with_values(paid.values / 0.97))
    assert fit.ultimates == pytest.approx(chain_ladder(paid).ultimates)
    assert fit.details["lambda_paid"] is None
    assert {"munich_no_lambda", "munich_no_spread"} <= codes(fit)


def test_an_origin_with_nothing_paid_is_projected_from_incurred(fire):
    fit = munich(edited(fire[0], {(6, 0): 0}), fire[1])
    assert fit.ultimates[6] == pytest.approx(fit.details["incurred_ultimates"][6], rel=0.2)
    assert any(f.code == "munich_no_ratio" and "at 12 months" in f.message for f in fit.findings)


def test_an_origin_with_nothing_reported_is_warned_of(fire):
    fit = munich(*(edited(t, {(6, 0): 0}) for t in fire))
    assert fit.ultimates[6] == 0
    assert "munich_nothing_reported" in codes(fit, "warning")


def test_an_age_with_nothing_paid_is_refused(fire):
    with pytest.raises(InputError, match="from 12 months"):
        munich(edited(fire[0], {(i, 0): 0 for i in range(7)}), fire[1])


def test_a_negative_lambda_is_a_warning():
    (finding,) = (f for f in munich(*closed_yeldan()).findings if f.code == "munich_lambda_negative")
    assert finding.severity == "warning"
    assert "incurred is negative (-0.126)" in finding.message


def test_few_residuals_are_a_warning():
    assert "munich_few_residuals" in codes(munich(*simulated_pair(4, 4)), "warning")


def test_a_ratio_that_hardly_varied_throws_the_projection_and_is_warned_of(fire):
    paid, incurred = fire
    alike = {(i, 4): paid.values[i, 4] * (1.05 + 1e-5 * i) for i in range(3)}
    assert "munich_runaway" in codes(munich(paid, edited(incurred, alike)), "warning")


def test_two_origins_give_the_chain_ladder():
    fit = munich(*rows([[50, 100], [60]], [[80, 100], [90]]))
    assert fit.reserve == 60
    assert fit.std_error is None
    assert "munich_no_lambda" in codes(fit, "warning")
