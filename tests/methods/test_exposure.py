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
