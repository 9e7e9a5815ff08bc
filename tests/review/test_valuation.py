import json
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import runoff as ro
from runoff.estimate import to_jsonable
from runoff.review.choices import Judgement, Selection
from runoff.review.plan import Plan
from runoff.review.review import Review
from runoff.review.valuation.settings import Valuation
from runoff.review.valuation.value import value

# Factors 1.5 and 1.1: the ultimates are 165, 198 and 214.5, and the payments 83 and 19.5.
SMALL = ro.Triangle.from_cumulative([[100, 150, 165], [120, 180], [130]], origins=[2021, 2022, 2023])
PAID = ro.Triangle.from_cumulative(
    [[410, 820, 1010, 1090], [455, 870, 1105], [380, 800], [520]], origins=range(2020, 2024)
)


def review(paid=SMALL, judgement=None, method=None, premium=None, **settings):
    judgements = (Judgement("why", **judgement),) if judgement else ()
    selections = (Selection("why", **method),) if method else ()
    data = {"paid": paid} | ({"premium": np.array(premium, float)} if premium else {})
    return Review(data, Plan({}, judgements, selections, draws=2000), valuation=Valuation(**settings))


def moves(given):
    return {move.assumption: move for move in value(given).sensitivities}


def test_sensitivities_of_the_chain_ladder():
    got = moves(review(discount_rate=0.1, timing="end", inflation_shock=0.02))
    assert list(got) == ["tail", "inflation", "discount_rate"]
    assert got["tail"].reserve == approx((0, 0.01 * 577.5))
    assert got["inflation"].reserve == approx([83 * g + 19.5 * g**2 - 102.5 for g in (0.98, 1.02)])
    assert got["inflation"].present_value[1] == approx(83 * 0.02 / 1.1 + 19.5 * 0.0404 / 1.21)
    present = [83 / v + 19.5 / v**2 for v in (1.09, 1.1, 1.11)]
    assert got["discount_rate"].present_value == approx((present[0] - present[1], present[2] - present[1]))
    assert moves(review(judgement={"tail": 1.05}))["tail"].reserve == approx((-5.775, 5.775))


@pytest.mark.parametrize("prior", [0.7, {"2021": 0.7, "2022": 0.7, "2023": 0.7}])
def test_sensitivities_of_a_mix_with_a_prior(prior):
    mix = {"weights": {"bornhuetter_ferguson": 0.4, "additive": 0.6}}
    given = review(judgement={"loss_ratio": prior}, method=mix, premium=[300, 300, 400])
    got, used_up = moves(given), 300 + 300 / 1.1 + 400 / 1.65
    assert got["loss_ratio"].reserve == approx(0.4 * 0.05 * (1000 - used_up) * np.array([-1, 1]))
    additive = 165 + (180 + 15) + (130 + 400 * (110 / 600 + 15 / 300))
    assert got["tail"].reserve[1] == approx(0.4 * 0.7 * used_up * (1 - 1 / 1.01) + 0.6 * 0.01 * additive)


def test_a_mix_borrows_macks_spread_as_a_share_of_its_reserve():
    own = value(review(PAID))
    mixed = value(review(PAID, method={"weights": {"mack": 0.5, "cape_cod": 0.5}}, premium=[1500] * 4))
    ratio = mixed.value.estimate.reserve / own.value.estimate.reserve
    assert ratio != approx(1, abs=0.01)
    assert (mixed.one_year_risk, mixed.risk_adjustment) == approx(
        (own.one_year_risk * ratio, own.risk_adjustment * ratio)
    )
    assert not own.findings
    assert [f.code for f in mixed.findings] == ["spread_borrowed", "one_year_spread_borrowed"]


def test_a_selected_simulation_keeps_its_draws():
    given = review(PAID, method={"method": "bootstrap"})
    fit = given.booked["bootstrap"]
    assert value(given).risk_adjustment == approx(np.quantile(fit.draws, 0.75) - fit.reserve)


def test_the_two_ways_to_a_risk_adjustment_agree_on_its_confidence():
    by_cost = value(
        review(PAID, discount_rate=0.03, risk_adjustment="cost_of_capital", adjustment_cost_of_capital=0.09)
    )
    assert by_cost.risk_adjustment == approx(1.5 * by_cost.risk_margin.margin)
    by_level = value(review(PAID, discount_rate=0.03, confidence=by_cost.confidence))
    assert by_level.risk_adjustment == approx(by_cost.risk_adjustment)


def test_without_a_rate_or_a_spread_nothing_stands_in_for_them():
    valued = value(review(ro.Triangle.from_cumulative([[100, 150], [120]])))
    assert valued.s19.best_estimate["C0360"].isna().all()
    assert list(valued.claims_development.reconciliation.values())[3:] == [None] * 3
    assert "one-year" in valued.to_dict()["risk_margin"]["error"]


@pytest.mark.parametrize(
    "text",
    [
        "term,rate\n2,0.04\n1,0.02\n",
        "vade (ay);oran\n12;0,02\n24;0,04\n",
        "years,spot\n1,2%\n2,4%\n",
        "term,rate (%)\n1,2\n2,4\n",
    ],
)
def test_a_curve_from_a_file(tmp_path, text):
    (file := tmp_path / "curve.csv").write_text(text)
    assert value(review(curve=str(file), timing="end")).value.present_value == approx(
        83 / 1.02 + 19.5 / 1.04**2
    )


@pytest.mark.parametrize(
    "text",
    [
        "term,rate\n1,2\n2,4\n",
        "1,0.02\n2,0.04\n3,0.05\n",
        "term,rate %\n1,0.2\n2,0.4\n",
        "term,rate\n1,0.02\n2,\n",
    ],
)
def test_a_doubtful_curve_is_refused_by_its_name(tmp_path, text):
    (file := tmp_path / "curve.csv").write_text(text)
    with pytest.raises(ro.InputError, match=r"^curve\.csv"):
        value(review(curve=str(file)))


@pytest.mark.parametrize(
    "settings",
    [
        {"confidence": 75},
        {"cost_of_capital": 6},
        {"discount_rate": 3},
        {"discount_rate": 0.03, "curve": "c.csv"},
        {"capital_run_off": [0.5]},
        {"risk_from": "chain_ladder"},
        {"risk_from": "mak"},
    ],
)
def test_a_wrong_setting_stops_the_valuation(settings):
    with pytest.raises(ro.InputError):
        value(review(**settings))


def test_each_review_hands_on_the_estimates_made_at_the_time(tmp_path):
    def after(before, now):
        stored = json.loads(
            json.dumps(
                to_jsonable({"selected": before.selected.to_dict(), "valuation": value(before).to_dict()})
            )
        )
        return replace(now, previous=replace(before, stored=stored))

    first = review(PAID.earlier(2), {"tail": 1.3})
    second = after(first, review(PAID.earlier(1), {"tail": 1.1}))
    table = value(after(second, review(PAID))).claims_development.estimates
    assert table["2020"].tolist() == approx([np.nan, 820 * 1.3, 1010 * 1.1, 1090], nan_ok=True)

    (file := tmp_path / "earlier.csv").write_text(
        "Origin,Valuation,Reserve\n2020,2020-12-31,600\n2020,2021,250\n"
    )
    valued = value(after(second, review(PAID, earlier_estimates=str(file))))
    assert valued.claims_development.estimates["2020"].tolist() == approx([1010, 1070, 1111, 1090])
    assert valued.s19.best_estimate.loc["R0220", "C0200":"C0230"].tolist() == approx([600, 250, 101, 0])
