import json

import numpy as np
import pandas as pd
import pytest

import runoff as ro
from runoff.methods import run
from samples import AWKWARD, codes, public

PREMIUM = 6.5e6 + 4e5 * np.arange(10)  # invented


@pytest.mark.parametrize(
    ("method", "options", "reserve"),
    [  # from the definitions; chainladder-python 0.10.1 agrees
        ("bornhuetter_ferguson", {"loss_ratio": 0.65}, 20374858.00321424),
        ("benktander", {"loss_ratio": 0.65}, 20253657.84141768),
        ("cape_cod", {}, 20849984.940604925),
        ("loss_development", {}, 18680855.611924313),
        ("additive", {}, 21248727.007114697),
    ],
)
def test_reserves_on_taylor_and_ashe(method, options, reserve):
    fit = run(method, {"paid": public("genins"), "premium": PREMIUM}, options)
    assert fit.reserve == pytest.approx(reserve, rel=1e-10)
    assert fit.cash_flows.sum(axis=1) == pytest.approx(fit.reserves)
    assert fit.std_error is None and not codes(fit, "warning")


def test_cape_cod_reserves_an_origin_with_nothing_paid():
    path = AWKWARD / "cape-cod-zero-latest.csv"
    expected = json.loads(path.with_suffix(".expected.json").read_text())["expected"]
    paid = ro.read_triangle(path, cumulative=True, value="amount")
    fit = ro.cape_cod(paid, pd.read_csv(path).groupby("origin")["premium"].first().to_numpy())
    assert fit.ultimates == pytest.approx(expected["ultimate"])
    assert fit.details["loss_ratio"] == pytest.approx([expected["loss_ratio"]] * 5)


def test_special_cases_are_the_chain_ladder():
    paid = public("genins")
    ultimates = ro.chain_ladder(paid, tail=1.05).ultimates
    assert ro.cape_cod(paid, PREMIUM, decay=0, tail=1.05).ultimates == pytest.approx(ultimates)
    for method in (ro.bornhuetter_ferguson, ro.benktander):
        assert method(paid, PREMIUM, loss_ratio=ultimates / PREMIUM, tail=1.05).ultimates == pytest.approx(
            ultimates
        )


def test_labelled_premium_is_matched_by_origin_and_not_by_position():
    paid = public("genins")
    backwards = pd.Series(PREMIUM, index=list(map(int, paid.origins)))[::-1]
    assert ro.additive(paid, backwards).reserve == ro.additive(paid, PREMIUM).reserve
    with pytest.raises(ro.InputError, match=f"no value for {paid.origins[-1]}"):
        ro.additive(paid, backwards.iloc[1:])


def test_prior_in_per_cent_or_premium_in_thousands_is_warned_of():
    for premium, ratio in ((PREMIUM, 65), (PREMIUM / 1000, 0.65)):
        assert "prior_far_from_data" in codes(
            ro.bornhuetter_ferguson(public("genins"), premium, loss_ratio=ratio), "warning"
        )


@pytest.mark.parametrize("premium", [PREMIUM[:-1], -PREMIUM, 1e6, PREMIUM * np.nan])
def test_bad_premium_is_refused(premium):
    with pytest.raises(ro.InputError, match="premium"):
        ro.cape_cod(public("genins"), premium)


def test_premium_in_any_of_pandas_forms():
    dated = public("genins")
    plain, years = ro.Triangle.from_cumulative(dated.values), list(map(int, dated.origins))
    forms = [
        pd.Series(PREMIUM),
        pd.Series(PREMIUM, years),
        pd.Series(PREMIUM, range(400, 500, 10)),  # the row numbers of a filtered table
        pd.DataFrame({"premium": PREMIUM}, years),
        pd.DataFrame({"origin": years, "premium": PREMIUM}),
        PREMIUM[:, None],
    ]
    reserves = {ro.additive(paid, premium).reserve for paid in (dated, plain) for premium in forms}
    assert reserves == {ro.additive(dated, PREMIUM).reserve}
    for paid, premium, message in (
        (dated, pd.Series(PREMIUM, np.add(years, 10)), "no value"),
        (plain, pd.Series(PREMIUM, years)[::-1], "no value"),
        (plain, pd.Series(PREMIUM, range(2, 12)), "no value"),
        (dated, pd.Series([*PREMIUM, 1], [*years, years[0]]), "more than once"),
    ):
        with pytest.raises(ro.InputError, match=message):
            ro.additive(paid, premium)


@pytest.mark.parametrize(("grain", "years"), [("year", 1), ("quarter", 0.25)])
def test_cape_cod_trend_is_yearly_and_passes_over_an_origin_without_data(grain, years):
    level = 1.1 ** (years * np.arange(5))
    paid = ro.Triangle.from_cumulative(np.outer(level * [1, 1, np.nan, 1, 1], [30, 60]), grain=grain)
    ratios = ro.cape_cod(paid, [100] * 5, trend=0.1).details["loss_ratio"]
    assert np.delete(ratios, 2) == pytest.approx(np.delete(0.6 * level, 2))


def test_given_pattern_may_end_short_of_the_ultimate():
    fit = ro.loss_development(ro.Triangle.from_cumulative([[50, 80], [60]]), pattern=np.array([0.5, 0.8]))
    assert fit.ultimates == pytest.approx([100, 120])
    assert fit.options == {"basis": "paid", "pattern": [0.5, 0.8]}


def test_additive_leaves_out_both_movements_that_a_hole_hides():
    paid = ro.Triangle.from_cumulative([[10, np.nan, 40], [20, 50, 56], [30, 90], [40]])
    zeta = ro.additive(paid, [100, 200, 300, 400]).details["incremental_loss_ratios"]
    assert zeta == pytest.approx([0.1, 90 / 500, 6 / 200])
