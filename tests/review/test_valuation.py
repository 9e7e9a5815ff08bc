import numpy as np
import pytest
from pytest import approx

import runoff as ro
from reviews import evaluated, segment, stored_review, write_settings
from runoff.review.choices import Judgement, Selection
from runoff.review.valuation.discounting import Curve
from runoff.review.valuation.settings import Valuation

# Factors 1.5 and 1.1: the ultimates are 165, 198 and 214.5, and the payments 83 and 19.5.
SMALL = ro.Triangle.from_cumulative([[100, 150, 165], [120, 180], [130]], origins=[2021, 2022, 2023])
PAID = ro.Triangle.from_cumulative(
    [[410, 820, 1010, 1090], [455, 870, 1105], [380, 800], [520]], origins=range(2020, 2024)
)


def review(paid=SMALL, judgement=None, method=None, premium=None, **settings):
    choices = [Judgement("why", **judgement)] if judgement else []
    choices += [Selection("why", **method)] if method else []
    data = {"paid": paid} | ({"premium": np.array(premium, float)} if premium else {})
    rate = settings.get("discount_rate")
    return segment(data, *choices, valuation=Valuation(**settings), curve=rate and Curve.flat(rate))


def value(given):
    return evaluated(given).total.valuation


def from_settings(folder, paid=SMALL, **valuation):
    data = {"paid": paid.to_frame(), "cumulative": True}
    return ro.evaluate(write_settings(folder / "review.yml", data=data, valuation=valuation)).total.valuation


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


def test_the_margins_come_from_the_distribution_that_gives_the_range():
    total = evaluated(review(PAID, discount_rate=0.03)).total
    margins, spread = total.valuation.margins, total.distribution
    ratio = total.valuation.value.present_value / total.reserve
    assert margins.risk_adjustment == approx(ratio * (spread.quantile(0.75) - total.reserve))
    assert margins.one_year_risk == approx(spread.one_year.quantile(0.995) - total.reserve)


def test_the_two_ways_to_a_risk_adjustment_agree_on_its_confidence():
    by_cost = value(
        review(PAID, discount_rate=0.03, risk_adjustment="cost_of_capital", adjustment_cost_of_capital=0.09)
    ).margins
    assert by_cost.risk_adjustment == approx(1.5 * by_cost.risk_margin.margin)
    by_level = value(review(PAID, discount_rate=0.03, confidence=by_cost.confidence)).margins
    assert by_level.risk_adjustment == approx(by_cost.risk_adjustment)


def test_without_a_rate_or_a_spread_nothing_stands_in_for_them():
    valued = value(review(ro.Triangle.from_cumulative([[100, 150], [120]])))
    assert valued.s19.best_estimate["C0360"].isna().all()
    assert list(valued.claims_development.reconciliation.values())[3:] == [None] * 3
    assert valued.to_dict()["risk_margin"].keys() == {"error"}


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
    (tmp_path / "curve.csv").write_text(text)
    assert from_settings(tmp_path, curve="curve.csv", timing="end").value.present_value == approx(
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
    (tmp_path / "curve.csv").write_text(text)
    with pytest.raises(ro.InputError, match=r"^curve\.csv"):
        from_settings(tmp_path, curve="curve.csv")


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
        {"risk_margin_rules": 2026},
        {"capital": "standard_formula"},
        {"line_of_business": "motor"},
        {"discount_rate": 0.03, "volatility_adjustment": True},
    ],
)
def test_a_wrong_setting_stops_the_valuation(tmp_path, settings):
    with pytest.raises(ro.InputError):
        from_settings(tmp_path, **settings)


@pytest.mark.parametrize(
    ("year", "settings", "warned"),
    [(2026, {}, False), (2027, {}, True), (2027, {"risk_margin_rules": 2027}, False)],
)
def test_the_old_risk_margin_is_doubted_from_30_january_2027(year, settings, warned):
    paid = ro.Triangle.from_cumulative(PAID.values, origins=range(year - 3, year + 1))
    assert ("risk_margin_rules_old" in [f.code for f in value(review(paid, **settings)).findings]) == warned


def test_each_review_hands_on_the_estimates_made_at_the_time(tmp_path):
    def stored(name, ago, **more):
        data = {"paid": PAID.earlier(ago).to_frame(), "cumulative": True}
        return stored_review(tmp_path / name, data=data, methods=[], **more)["valuation"]

    stored("2021", 2, judgement=[{"reason": "why", "tail": 1.3}])
    stored("2022", 1, judgement=[{"reason": "why", "tail": 1.1}], previous=tmp_path / "2021")
    table = stored("2023", 0, previous=tmp_path / "2022")["claims_development"]["estimates"]
    assert table["2020"] == [None, approx(820 * 1.3), approx(1010 * 1.1), 1090]

    (file := tmp_path / "earlier.csv").write_text(
        "Origin,Valuation,Reserve\n2020,2020-12-31,600\n2020,2021,250\n"
    )
    valued = stored("again", 0, previous=tmp_path / "2022", valuation={"earlier_estimates": file})
    assert valued["claims_development"]["estimates"]["2020"] == approx([1010, 1070, 1111, 1090])
    (row,) = (row for row in valued["s19"]["best_estimate"] if row["row"] == "R0220")
    assert [row[f"C02{k}0"] for k in range(4)] == approx([600, 250, 101, 0])
