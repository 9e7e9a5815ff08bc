import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import runoff as ro
from samples import AWKWARD, codes, simulated, yeldan

SMALL = ro.Triangle.from_cumulative([[100, 150, 165], [120, 192], [130]], origins=[2021, 2022, 2023])


def awkward(name):
    expected = json.loads((AWKWARD / f"{name}.expected.json").read_text())["expected"]
    return ro.read_triangle(AWKWARD / f"{name}.csv", cumulative=True), expected


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("true-zero-first-age", {}),
        ("negative-cumulative", {}),
        ("hole-in-cumulative", {}),
        ("more-origins-than-ages", {}),
        ("one-origin", {}),
        ("sigma-two-observations", {}),
        ("latest-three-excl-high-low", {"last": 3, "trim": True}),
        ("tail-with-factors-below-one", {"tail": "exponential"}),
    ],
)
def test_awkward_triangles(name, options):
    paid, expected = awkward(name)
    fit = ro.chain_ladder(paid, **options)
    assert fit.details["factors"] == pytest.approx(expected["ldf"])
    assert fit.details["cdf"] == pytest.approx(expected["cdf_by_origin"])
    assert fit.ultimates == pytest.approx(expected["ultimate"])
    assert fit.payments.sum() == pytest.approx(expected["reserve_total"])


def test_tail_curve_says_which_factors_it_leaves_out():
    fit = ro.chain_ladder(awkward("tail-with-factors-below-one")[0], tail="exponential")
    assert next(f for f in fit.findings if f.code == "tail_left_out").values["ages"] == [36, 60]


@pytest.mark.parametrize("curve", ["exponential", "inverse_power", "weibull"])
def test_tail_that_does_not_decay_is_refused(curve):
    with pytest.raises(ro.InputError, match="does not decay") as refusal:
        ro.chain_ladder(awkward("tail-does-not-decay")[0], tail=curve)
    assert curve != "exponential" or refusal.value.values["slope"] == pytest.approx(0.421859786)


@pytest.mark.parametrize(
    ("curve", "factor"),
    [
        ("exponential", lambda k: 1 + np.exp(0.2 - 0.7 * k)),
        ("inverse_power", lambda k: 1 + 0.9 * k**-2.5),
        ("weibull", lambda k: 1 / (1 - np.exp(-0.8 * k**0.9))),
    ],
)
def test_tail_recovers_its_own_curve(curve, factor):
    paid = ro.Triangle.from_cumulative([np.append(1, factor(np.arange(1.0, 7))).cumprod()])
    assert ro.chain_ladder(paid, tail=curve).details["tail"] == pytest.approx(
        factor(np.arange(7.0, 107)).prod()
    )


def test_excluding_the_last_diagonal_leaves_the_last_factor_to_be_set():
    paid, expected = awkward("exclude-latest-diagonal")
    with pytest.raises(ro.InputError, match="no factor from 48 months"):
        ro.chain_ladder(paid, exclude=[{"calendar": 2023}])
    fit = ro.chain_ladder(paid, exclude=[{"calendar": 2023}], factors={48: 1.01})
    assert fit.details["factors"] == pytest.approx([*expected["ldf"][:3], 1.01])


@pytest.mark.parametrize(
    ("options", "first"),
    [
        ({}, 342 / 220),
        ({"average": "simple"}, 1.55),
        ({"average": "regression"}, (100 * 150 + 120 * 192) / (100**2 + 120**2)),
        ({"last": 1}, 1.6),
        ({"exclude": [{"origin": 2022, "age": 12}]}, 1.5),
        ({"exclude": [{"origin": "2022"}]}, 1.5),
        ({"exclude": [{"calendar": "2022-12-31"}]}, 1.6),
        ({"factors": {"12": 1.7}}, 1.7),
        ({"factors": pd.Series({24: 1.1, 12: 1.7})}, 1.7),
        ({"factors": np.array([1.7, 1.1])}, 1.7),
    ],
)
def test_each_selection_on_a_small_triangle(options, first):
    assert ro.chain_ladder(SMALL, **options).ultimates[-1] == pytest.approx(130 * first * 1.1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"exclude": [{"origin": 2023}]}, "matches no link ratio"),
        ({"exclude": [{"origin": 2021, "age": 1}]}, "matches no link ratio"),
        ({"exclude": [{"calendar": 2021}]}, "matches no link ratio"),
        ({"exclude": [2021]}, "not understood"),
        ({"factors": {36: 1.1}}, "No factor starts from 36"),
        ({"factors": 1.1}, "list all 2"),
        ({"tail": "1,05"}, "tail cannot be"),
        ({"tail": 0}, "above zero"),
        ({"tail_from": 24}, "only to a fitted tail"),
        ({"last": 1.5}, "whole number"),
        ({"average": "median"}, "volume, simple, regression"),
        ({"inflation": 12}, "as a fraction"),
        ({"inflation": {2022: 0.1}}, "31 December 2023"),
        ({"inflation": {2022: 0.1, 2023: 0.1, 2024: 0.1}}, "future_inflation"),
        ({"basis": "incurred"}, "needs incurred"),
        ({"tial": 1.1}, "Did you mean 'tail'"),
    ],
)
def test_bad_option_is_refused_with_its_remedy(options, message):
    with pytest.raises(ro.InputError, match=message):
        ro.chain_ladder(SMALL, **options)


def test_payments_fall_on_their_diagonals():
    f = 342 / 220
    expected = [[0, 0], [19.2, 0], [130 * (f - 1), 130 * f * 0.1]]
    assert ro.chain_ladder(SMALL).cash_flows == pytest.approx(np.array(expected))


def test_given_tail_goes_on_from_the_last_movement():
    flows = ro.chain_ladder(SMALL, tail=1 + 15 / 165).cash_flows[0]  # as much again as the last 15
    assert flows[:3] == pytest.approx([7.5, 3.75, 1.875], rel=1e-3)
    assert flows.sum() == pytest.approx(15)


def test_inflation_is_taken_out_and_put_back():
    rates, real = {2021: 0.1, 2022: 0.5, 2023: 0.3}, np.outer([100, 120, 90, 150], [0.5, 0.3, 0.15, 0.05])
    prices = np.cumprod(1 + np.array([0, *rates.values(), 0.2, 0.05, 0.05]))
    diagonal = np.add.outer(range(4), range(4))
    nominal = real * prices[diagonal]
    paid = ro.Triangle.from_incremental(np.where(diagonal < 4, nominal, np.nan), origins=range(2020, 2024))
    fit = ro.chain_ladder(paid, inflation=rates, future_inflation=[0.2, 0.05])
    assert fit.ultimates == pytest.approx(nominal.sum(axis=1))
    assert fit.payments == pytest.approx([nominal[diagonal == k].sum() for k in (4, 5, 6)])
    assert "future_inflation_lacking" in codes(ro.chain_ladder(paid, inflation=rates), "warning")


def test_part_period_keeps_out_of_the_factors_and_finishes_its_step():
    paid, expected = awkward("partial-latest-diagonal")
    fit, (f1, f2) = ro.mack(paid), expected["ldf_full_years_only"]
    f3 = (1060 / 1010) ** 2
    by_hand = [1060 * f3**0.5, 1000 * f2**0.5 * f3, 610 * f1**0.5 * f2 * f3, 190 * 2 * f1 * f2 * f3]
    assert fit.ultimates == pytest.approx(by_hand)
    assert fit.cash_flows[3, :2] == pytest.approx([190, 380 * (f1 - 1)])
    assert "part_period" in codes(fit, "warning")
    assert 0 < fit.one_year_std_error < fit.std_error


def test_undefined_factor_stops_only_an_origin_that_needs_it():
    fit = ro.mack(ro.Triangle.from_cumulative([[0, 0, 0, 0], [0, 0, 0], [0, 0], [0]]))
    assert (fit.reserve, fit.std_error) == (0, 0)
    with pytest.raises(ro.InputError, match="no factor from 12"):
        ro.chain_ladder(ro.Triangle.from_cumulative([[0, 0], [5]]))


def test_missing_origin_and_stale_latest_are_warned_of():
    values = simulated(5).values.copy()
    values[2], values[3, 1] = np.nan, np.nan
    fit = ro.mack(simulated(5).with_values(values))
    assert {"origins_without_data", "latest_missing"} <= codes(fit, "warning")
    assert fit.to_dict()["by_origin"][2]["reserve"] is None
    assert fit.ultimates[3] == pytest.approx(values[3, 0] * fit.details["factors"].prod())
    assert fit.payments.sum() == pytest.approx(fit.reserve)


def test_pair_is_checked_and_closed_only_when_asked():
    paid, incurred = yeldan("paid"), yeldan("incurred")
    closed = ro.chain_ladder(paid, incurred, close_oldest=True)
    assert closed.reserve == pytest.approx(9_077_294_444, abs=1)
    assert ro.chain_ladder(paid, incurred).reserve == pytest.approx(5_891_402_460, abs=1)
    said = next(f for f in closed.findings if f.code == "oldest_closed")
    assert (said.severity, said.values["amount"]) == ("warning", incurred.latest[0] - paid.latest[0])
    assert "paid_above_incurred" in codes(ro.chain_ladder(incurred, paid), "warning")
    with pytest.raises(ro.InputError, match="different periods"):
        ro.chain_ladder(paid, incurred.earlier(1))


def test_rates_may_be_a_series_and_an_array():
    rates = {2022: 0.1, 2023: 0.3}
    fit = ro.chain_ladder(SMALL, inflation=pd.Series(rates), future_inflation=np.array([0.2, 0.1]))
    assert fit.reserve == ro.chain_ladder(SMALL, inflation=rates, future_inflation=[0.2, 0.1]).reserve


def test_rates_are_yearly_on_a_quarterly_triangle():
    real, diagonal = np.outer(np.arange(5, 12), 0.7 ** np.arange(7)), np.add.outer(range(7), range(7))
    nominal = real * (np.array([1.4] * 7 + [1.2] * 4 + [1.1] * 2) ** 0.25).cumprod()[diagonal]
    paid = ro.Triangle.from_incremental(np.where(diagonal < 7, nominal, np.nan), grain="quarter")
    fit = ro.chain_ladder(paid, inflation=0.4, future_inflation=[0.2, 0.1])
    assert fit.ultimates == pytest.approx(nominal.sum(axis=1))


def test_a_factor_typed_for_a_rate_is_warned_of():
    assert not ro.chain_ladder(SMALL, inflation=0.85, future_inflation=0.05).findings
    for past, future in ((1.05, 0.05), ({2022: 0.1, 2023: 1.1}, 0.05), (0.05, [0.1, 1.05])):
        fit = ro.chain_ladder(SMALL, inflation=past, future_inflation=future)
        assert codes(fit, "warning") == {"rate_unusual"}
    assert "rate_unusual" in codes(ro.cape_cod(SMALL, [200, 250, 300], trend=1.05), "warning")


def test_unfinished_origin_and_single_age_are_said():
    rows = [[10, 30, 50, 70, 80, 85], [12, 33]]
    in_june = ro.Triangle.from_cumulative(rows, origins=[2022, 2023], ages=range(3, 19, 3))
    assert [f.values for f in ro.chain_ladder(in_june).findings] == [
        {"origin": "2023", "months": 6, "length": 12}
    ]
    assert "premium_of_part_period" in codes(ro.additive(in_june, [100, 110]), "warning")
    assert not ro.chain_ladder(in_june.earlier(2)).findings
    assert codes(ro.chain_ladder(ro.Triangle.from_cumulative([[5], [6]])), "warning") == {"one_age"}


def test_factor_by_hand_replaces_a_negative_one_in_a_part_period():
    paid = replace(ro.Triangle.from_cumulative([[100, -50, -50], [120, 60], [80]]), newest_age=6)
    with pytest.raises(ro.InputError, match="factor from 12 months is negative"):
        ro.chain_ladder(paid)
    assert ro.chain_ladder(paid, factors={12: 1.21}).ultimates[1] == pytest.approx(66)


def test_tail_from_includes_its_own_age():
    paid = ro.Triangle.from_cumulative([np.cumprod([1, 5, 1.2, 1.1])])
    halving = (1 + 0.1 * 0.5 ** np.arange(1, 101)).prod()
    assert ro.chain_ladder(paid, tail="exponential", tail_from=24).details["tail"] == pytest.approx(halving)


def test_inverse_power_must_fall_faster_than_one_over_k():
    def fit(slope):
        factors = 1 + 0.1 * np.arange(1.0, 6) ** slope
        return ro.chain_ladder(
            ro.Triangle.from_cumulative([np.append(1, factors).cumprod()]), tail="inverse_power"
        )

    with pytest.raises(ro.InputError, match="does not decay"):
        fit(-0.9)
    assert "tail_cut_short" in codes(fit(-1.1), "warning")
    assert not codes(fit(-3), "warning")


def test_bondys_tail_is_paid_by_square_roots():
    levels = 165 + ro.chain_ladder(SMALL, tail="bondy").cash_flows[0].cumsum()
    assert levels[[0, 1, -1]] == pytest.approx(165 * 1.1 ** np.array([0.5, 0.75, 1]))


def test_origins_past_the_last_age_start_their_tail_at_once():
    paid = ro.Triangle.from_cumulative([[100, 110], [100, 110], [100, 110], [100]])
    flows = ro.chain_ladder(paid, tail=1.1).cash_flows
    assert flows[0] == pytest.approx(flows[2])
    assert flows[3, 1:] == pytest.approx(flows[2, :-1])


def test_reserve_on_incurred_is_timed_as_paid_develops():
    paid = ro.Triangle.from_cumulative([[100, 150, 165], [120, 180], [130]])
    fit = ro.chain_ladder(paid, paid.with_values(0 * paid.values + 181.5), basis="incurred")
    on_paid = ro.chain_ladder(paid, tail=181.5 / 165)
    assert fit.cash_flows / fit.reserves[:, None] == pytest.approx(
        on_paid.cash_flows / on_paid.reserves[:, None]
    )
    assert fit.cash_flows[2, :2] / fit.reserves[2] == pytest.approx(np.array([0.5, 0.15]) / 0.815)
