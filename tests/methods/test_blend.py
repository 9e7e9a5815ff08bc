import json

import numpy as np
import pytest

import runoff as ro
from runoff.methods import blend as module
from samples import codes, mack_squares, public, simulated, upper, yeldan

PREMIUM = np.linspace(4e9, 9e9, 7)


@pytest.fixture(scope="module")
def full():
    return ro.blend(yeldan("paid"), yeldan("incurred"), PREMIUM, draws=3000)


def test_all_four_parts_give_one_consistent_estimate(full):
    weights = {name: part["weight"] * 6 for name, part in full.details["parts"].items()}
    assert weights == pytest.approx({"mack_paid": 1, "csr_paid": 1, "mack_incurred": 2, "csr_incurred": 2})
    assert not codes(full, "warning") and "blend_paid_share" in codes(full)
    assert full.draws.shape == (3000,) and full.origin_draws.sum(axis=1) == pytest.approx(full.draws)
    assert full.reserve == pytest.approx(full.draws.mean())
    assert full.cash_flows.sum(axis=1) == pytest.approx(full.reserves)
    assert full.reserves[0] == 0
    json.dumps(full.to_dict("tr"), allow_nan=False)


def test_incurred_is_turned_into_payments_by_the_oldest_origins_share(full):
    paid, incurred = yeldan("paid"), yeldan("incurred")
    share = ro.chain_ladder(paid).ultimates[:2].sum() / ro.chain_ladder(incurred).ultimates[:2].sum()
    expected = (share * ro.cape_cod(incurred, PREMIUM, decay=0.75).ultimates - paid.latest)[1:].sum()
    assert full.details["paid_share"] == pytest.approx(share)
    assert full.details["parts"]["mack_incurred"]["median"] == pytest.approx(expected, rel=0.01)


def test_the_unit_of_money_does_not_matter_and_the_seed_does(full):
    small = [t.with_values(t.values / 1e9) for t in (yeldan("paid"), yeldan("incurred"))]
    assert ro.blend(*small, PREMIUM / 1e9, draws=3000).draws * 1e9 == pytest.approx(full.draws, rel=1e-6)
    assert not np.allclose(ro.blend(*small, PREMIUM / 1e9, draws=3000, seed=1).draws * 1e9, full.draws)


def test_the_mack_part_has_macks_mean_and_errors():
    paid = public("genins")
    drawn, fit = module._mack(paid, None, 100_000, np.random.default_rng(0))[0], ro.mack(paid)
    assert drawn.mean(axis=0) == pytest.approx(fit.ultimates, rel=0.003)
    assert drawn.std(axis=0) == pytest.approx(fit.error.by_origin, rel=0.02, abs=1e-3)
    assert drawn.sum(axis=1).std() == pytest.approx(fit.std_error, rel=0.01)


def test_at_ten_by_ten_the_csr_part_is_meyers_model():
    paid = public("genins")
    drawn = module._csr(paid, None, 500, np.random.default_rng(4))[0]
    assert drawn - paid.latest == pytest.approx(ro.csr(paid, draws=500, seed=4).origin_draws, abs=1e-3)


def test_mixing_takes_each_share_and_pulls_a_third_of_the_way():
    parts = [np.zeros((90, 1)), np.full((90, 1), 9.0)]
    mixed = module.mix(parts, np.array([1 / 3, 2 / 3]), 90, np.random.default_rng(0))
    assert np.sort(mixed.ravel()) == pytest.approx([2] * 30 + [8] * 60)


def test_it_says_what_it_was_not_given():
    fit = ro.blend(simulated(), draws=10)
    assert {"blend_without_incurred", "blend_without_premium"} <= codes(fit, "note")
    assert not codes(fit, "warning") and fit.draws.shape == (10,)


def test_premium_that_is_not_positive_is_set_aside():
    fit = ro.blend(simulated(4), premium=[1, -1, 1, 1], draws=100)
    assert "blend_premium_unused" in codes(fit, "warning")
    assert (fit.draws == ro.blend(simulated(4), draws=100).draws).all()


def test_a_part_that_cannot_take_the_data_is_left_out_with_its_reason():
    paid = simulated(5)
    fit = ro.blend(paid, paid.with_values(0 * paid.values), draws=100)
    assert list(fit.details["parts"]) == ["mack_paid", "csr_paid"]
    assert any("leaves out the incurred triangle" in f.message for f in fit.findings)
    recovered = paid.values.copy()
    recovered[0, -1] = 0  # nothing positive at the last age
    part = ro.blend(paid.with_values(recovered), draws=100)
    assert list(part.details["parts"]) == ["mack_paid"] and "blend_only_mack" in codes(part, "warning")


def test_with_no_part_left_it_refuses():
    with pytest.raises(ro.InputError, match="None of the blend's models"):
        ro.blend(ro.Triangle.from_cumulative([[1, 2], [3]]))


def shapes():
    square = mack_squares(np.random.default_rng(0), 20, 1)[0][0]
    holed = upper(square)[10:, :10].copy()
    holed[2, 3], holed[4] = np.nan, np.nan
    fine = np.where(np.arange(20) < 4 * np.arange(5, 0, -1)[:, None], square[:5], np.nan)
    gamma = np.random.default_rng(0).gamma(25, np.exp(-np.arange(120) / 30), (120, 120)).cumsum(axis=1)
    return {
        "3 by 3": simulated(3),
        "more origins than ages": ro.Triangle.from_cumulative(upper(square)[:, :6]),
        "in run-off": ro.Triangle.from_cumulative(upper(square)[:12], grain="quarter"),
        "holes": ro.Triangle.from_cumulative(holed),
        "finer development": ro.Triangle.from_cumulative(fine, ages=range(3, 61, 3), grain="year"),
        "120 months": ro.Triangle.from_cumulative(upper(gamma), grain="month"),
    }


@pytest.mark.parametrize("shape", shapes())
def test_any_shape_keeps_both_models_and_stays_near_the_chain_ladder(shape):
    paid = shapes()[shape]
    fit, mack = ro.blend(paid, draws=2000), ro.mack(paid)
    assert list(fit.details["parts"]) == ["mack_paid", "csr_paid"]
    assert fit.quantile(0.5) == pytest.approx(mack.reserve, rel=0.1)
    assert 0.9 < (fit.quantile(0.95) - fit.quantile(0.05)) / (3.29 * mack.std_error) < 5
    assert np.nansum(fit.cash_flows) == pytest.approx(fit.reserve)
