import json

import numpy as np
import pytest
from pytest import approx

import runoff as ro
from runoff.bundled import DATA
from runoff.review.backtest import score
from samples import codes, public, simulated

PAID = simulated()
PREMIUM = np.linspace(9e6, 12e6, 10)


def test_cell_errors_by_hand():
    paid = ro.Triangle.from_cumulative([[100, 150, 165, 170], [120, 190, 200], [130, 220], [140]])
    result = ro.backtest("chain_ladder", paid)
    errors = np.array([10 - 19, 90 - 130 * (340 / 220 - 1)])
    assert result.cells["error"].to_dict() == approx({("2", 36): errors[0], ("3", 24): errors[1]})
    assert (result.mse, result.mape) == approx(((errors**2).mean(), np.abs(errors / [10, 90]).mean()))
    assert result.findings[0].values == {"amount": 5, "age": 36}
    json.dumps(result.to_dict("tr"), allow_nan=False)


def test_expected_payments_agree_with_the_chainladder_package():
    import chainladder as cl

    raa = cl.load_sample("raa")
    full = cl.Chainladder().fit(raa[raa.valuation < "1988"]).full_triangle_.cum_to_incr().values[0, 0, :, :7]
    expected = ro.backtest(ro.mack, public("raa"), diagonals=3).expected
    scored = np.isfinite(expected)
    assert scored.sum() == 6 + 5 + 4 and expected[scored] == approx(full[scored])


def test_karatas_printed_mse_for_the_chain_ladder():
    inputs = DATA / "karatas2021" / "inputs"
    rows = np.genfromtxt(inputs / "line1_mtpl_incremental.csv", delimiter=",")[1:, 1:]
    premium = np.genfromtxt(inputs / "earned_premium_as_printed.csv", delimiter=",")[1:, 1]
    paid = ro.Triangle.from_incremental(rows)
    assert score(ro.chain_ladder(paid.earlier(3)), paid, premium).mse == approx(0.00047554, abs=5e-9)


def test_a_name_a_function_and_a_ready_estimate_give_one_answer():
    def own(triangle, premium, *, ratio):
        return ro.bornhuetter_ferguson(triangle, premium, loss_ratio=ratio)

    ratios = np.linspace(0.6, 0.8, 10).tolist()
    ready = ro.backtest(own(PAID.earlier(2), PREMIUM[:8], ratio=ratios[:8]), PAID)
    by_origin = dict(zip(PAID.origins, ratios, strict=True))
    for method, options in ((own, {"ratio": ratios}), ("bornhuetter_ferguson", {"loss_ratio": by_origin})):
        assert ro.backtest(method, PAID, PAID, PREMIUM, diagonals=2, **options).mse == approx(ready.mse)


def test_the_hidden_diagonals_do_not_reach_the_forecast():
    changed = PAID.with_values(np.where(PAID.calendar > -2, 3 * PAID.values, PAID.values))
    forecasts = [
        ro.backtest(
            "frequency_severity", t, t, counts=t.with_values(t.values**0.5), diagonals=2, basis="incurred"
        )
        for t in (PAID, changed)
    ]
    assert forecasts[0].expected == approx(forecasts[1].expected, nan_ok=True)


@pytest.mark.parametrize(
    ("today", "then"),
    [
        ({"exclude": [{"calendar": 2024}, {"origin": 2017}]}, {"exclude": [{"origin": 2017}]}),
        ({"factors": {12: 2.0, 108: 1.01}}, {"factors": {12: 2.0}}),
        ({"factors": [1.1] * 9}, {"factors": [1.1] * 7}),
        ({"pattern": np.linspace(0.1, 1, 10)}, {"pattern": np.linspace(0.1, 0.8, 8)}),
        (
            {"inflation": dict.fromkeys(range(2016, 2025), 0.1), "future_inflation": [0.2] * 10},
            {"inflation": 0.1, "future_inflation": 0.2},
        ),
    ],
)
def test_options_are_cut_to_the_shortened_triangle(today, then):
    result = ro.backtest("loss_development", PAID, diagonals=2, **today)
    assert result.estimate.ultimates == approx(ro.loss_development(PAID.earlier(2), **then).ultimates)
    assert codes(result) & {"backtest_hindsight", "backtest_future_inflation"}


def test_an_exclusion_that_would_empty_an_age_is_lifted_there():
    result = ro.backtest("chain_ladder", PAID, exclude=[{"origin": 2015, "age": 96}])
    assert "backtest_exclusions_lifted" in codes(result)
    assert result.mse == ro.backtest("chain_ladder", PAID).mse


def test_a_part_period_is_not_scored():
    part = ro.Triangle(PAID.values, PAID.origins, PAID.ages, 12, 6)
    result = ro.backtest("chain_ladder", part)
    assert "backtest_part_period" in codes(result)
    assert result.mse == approx(ro.backtest("chain_ladder", PAID.earlier(1)).mse)


def test_an_exact_pattern_has_no_error_with_quarterly_development_and_a_hole():
    values = np.outer([5.0, 6, 7, 8], np.sqrt(np.arange(1, 17)))
    values[np.arange(16) >= 16 - 4 * np.arange(4)[:, None]] = np.nan
    values[2, 5] = np.nan
    result = ro.backtest(
        "chain_ladder", ro.Triangle.from_cumulative(values, ages=range(3, 49, 3)), diagonals=3
    )
    assert len(result.cells) == 7 and result.mse == approx(0, abs=1e-20)
    assert "backtest_cells_unknown" in codes(result)


@pytest.mark.parametrize(
    ("method", "paid", "options", "code"),
    [
        ("chain_ladder", simulated(2), {}, "backtest_nothing_to_score"),
        ("chain_ladder", PAID, {"diagonals": 10}, "nothing_that_early"),
        ("chain_ladder", PAID, {"diagonals": 0}, "too_low"),
        ("chain_ladder", PAID, {"exclude": [{"origin": 1999}]}, "exclusion_matches_nothing"),
        (ro.mack, PAID, {"lats": 3}, "unknown_option"),
        ("cape_cod", PAID, {}, "input_needed"),
        (ro.chain_ladder(simulated(9)), PAID, {}, "backtest_not_earlier"),
        (ro.chain_ladder(PAID.earlier(1)), PAID, {"last": 3}, "backtest_already_fitted"),
        (lambda paid: ro.Estimate("none", {}, paid, paid.latest), PAID, {}, "backtest_no_cash_flows"),
    ],
)
def test_refusals(method, paid, options, code):
    with pytest.raises(ro.InputError) as refusal:
        ro.backtest(method, paid, **options)
    assert refusal.value.code == code
