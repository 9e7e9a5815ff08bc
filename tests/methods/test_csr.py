import json

import numpy as np
import pytest

import runoff as ro
from runoff.methods.csr import simulate
from runoff.methods.shared import settlement
from samples import codes, public, simulated, yeldan


def changed(paid, *cells):
    values = paid.values.copy()
    for i, j, value in cells:
        values[i, j] = value
    return paid.with_values(values)


def test_a_clean_triangle_gives_a_consistent_estimate_without_warning():
    paid = public("genins")
    fit = ro.csr(paid, premium=np.full(10, 1e7), draws=4000)
    assert not codes(fit)
    assert fit.details["effective_sample_size"] >= settlement.WANTED
    assert fit.draws.shape == (4000,) and fit.origin_draws.sum(axis=1) == pytest.approx(fit.draws)
    assert (fit.reserve, fit.std_error) == pytest.approx((fit.draws.mean(), fit.draws.std(ddof=1)))
    assert fit.cash_flows.sum(axis=1) == pytest.approx(fit.reserves)
    assert (fit.origin_draws[:, 0] == 0).all()
    assert fit.quantile(0.5) == pytest.approx(ro.chain_ladder(paid).reserve, rel=0.06)
    json.dumps(fit.to_dict("tr"), allow_nan=False)


@pytest.mark.parametrize("premium", [None, np.linspace(1e7, 2e7, 10)])
def test_the_unit_of_money_does_not_matter(premium):
    paid = simulated()
    small = ro.csr(
        paid.with_values(paid.values / 1e6), premium=None if premium is None else premium / 1e6, draws=500
    )
    assert small.draws * 1e6 == pytest.approx(ro.csr(paid, premium=premium, draws=500).draws, rel=1e-6)


def test_the_even_prior_is_meyers_own_at_ten_by_ten():
    flat, even = (
        simulate(simulated(), None, 200, np.random.default_rng(0), even_prior=even)[0]
        for even in (False, True)
    )
    assert even == pytest.approx(flat)


def test_the_seed_alone_sets_the_draws():
    first, again, other = (ro.csr(simulated(5), draws=50, seed=seed).draws for seed in (1, 1, 2))
    assert (first == again).all() and (first != other).all()


def test_on_incurred_the_reserve_is_still_measured_from_paid():
    paid, incurred = yeldan("paid"), yeldan("incurred")
    fit, alone = ro.csr(paid, incurred, basis="incurred", draws=500), ro.csr(incurred, draws=500)
    assert fit.draws == pytest.approx(alone.draws + (incurred.latest - paid.latest).sum())
    assert "csr_few_cells" in codes(fit, "warning")


def test_the_settlement_rate_is_yearly_at_any_grain():
    years, lag = np.arange(12) / 4, -2 * np.linspace(1, 0, 12) ** 2
    square = np.exp(np.outer(0.92**years, lag) + np.random.default_rng(0).normal(0, 0.002, (12, 12)))
    paid = ro.Triangle.from_cumulative([row[: 12 - i] for i, row in enumerate(square)], grain="quarter")
    assert ro.csr(paid, draws=500).details["gamma"] == pytest.approx(0.08, abs=0.005)


def test_amounts_without_a_logarithm_are_left_out_by_name():
    paid = changed(simulated(), (2, 0, -5), (9, 0, 0))
    fit = ro.csr(paid, draws=200)
    said = {f.code: f.message for f in fit.findings}
    assert "2017 at 12 months" in said["csr_cells_left_out"] and "2024" in said["csr_origins_left_out"]
    assert fit.reserves[9] == 0 and fit.reserves[8] > 0


def test_a_low_effective_size_is_a_warning(monkeypatch):
    monkeypatch.setattr("runoff.stats.importance.MOST_ROUNDS", 1)
    assert "csr_low_effective_size" in codes(ro.csr(public("raa"), draws=100), "warning")


def test_a_mean_that_extreme_draws_set_is_a_warning():
    wild = ro.Triangle.from_cumulative([[1, 900, 1000], [800, 900], [700]])
    assert "mean_in_the_tail" in codes(ro.csr(wild), "warning")


@pytest.mark.parametrize(
    ("paid", "options", "code"),
    [
        (ro.Triangle.from_cumulative([[1, 2], [3]]), {}, "csr_no_freedom"),
        (changed(simulated(4), (0, 3, 0)), {}, "csr_no_last_age"),
        (changed(simulated(5), *[(i, 0, 0) for i in range(4)]), {}, "csr_origins_not_tied"),
        (simulated(3), {"premium": [1, 0, 1]}, "csr_premium"),
        (simulated(3), {"premium": 5}, "not_one_per_origin"),
        (simulated(3), {"basis": "incurred"}, "input_needed"),
        (simulated(3), {"draws": 1}, "too_low"),
        (simulated(3), {"seed": "x"}, "not_a_number"),
    ],
)
def test_refusals(paid, options, code):
    with pytest.raises(ro.InputError) as refusal:
        ro.csr(paid, **options)
    assert refusal.value.code == code and str(refusal.value)
