from dataclasses import replace
from importlib import metadata

import numpy as np
import pandas as pd
import pytest

import runoff as ro
from runoff.review.ranges import measured, ranges, stored
from samples import simulated


@pytest.fixture(scope="module")
def estimates():
    paid = simulated()
    fits = [ro.chain_ladder(paid), ro.mack(paid), ro.bootstrap(paid, draws=200), ro.blend(paid, draws=2000)]
    return {fit.method: fit for fit in fits}


def test_the_blend_comes_first_with_the_coverage_of_the_data_it_had(estimates):
    found = ranges(estimates)
    assert found[0].kind == "blend:paid" and {r.name for r in found[1:]} == {"mack", "bootstrap"}
    assert (found[0].low, found[0].high) == tuple(np.quantile(estimates["blend"].draws, [0.05, 0.95]))


@pytest.mark.parametrize(
    ("incurred", "premium", "kind"),
    [(1.1, [1] * 4, "blend"), (1.1, [0] * 4, "blend:paid+incurred"), (0, [1] * 4, "blend:paid+premium")],
)
def test_the_kind_follows_what_the_blend_could_use(incurred, premium, kind):
    paid = simulated(4)
    fit = ro.blend(paid, paid.with_values(incurred * paid.values), premium, draws=100)
    (found,) = ranges({"mine": fit})
    assert (found.kind, found.name) == (kind, "mine")


def test_without_the_settlement_model_mack_stands_in():
    paid = replace(simulated(5), newest_age=6)
    found = ranges({"blend": ro.blend(paid, draws=100), "mack": ro.mack(paid)})
    assert [r.name for r in found] == ["mack"]
    assert ranges({"plain": ro.chain_ladder(paid)}) == []


def test_the_stored_result_meets_the_targets():
    blend, mack = measured()["blend"], measured()["mack"]
    assert (blend["squares"], blend["failed"]) == (334, 0)
    assert 0.87 <= blend["inside_90"] <= 0.93 and blend["above_99_5"] <= 0.015
    assert blend["ks"] < 0.074 and blend["crps"] <= 0.8 * mack["crps"]


def test_the_stored_result_is_that_of_todays_blend():
    """If this fails after a deliberate change, run `make calibration`."""
    rows = pd.read_csv(
        metadata.distribution("chainladder").locate_file("chainladder/utils/data/clrd2025.csv")
    )
    rows = rows.query("DevelopmentYear <= 2007").eval("Case = IncurredLosses - BulkLoss")
    for check in stored()["spot_checks"]:
        company, line = check["segment"]
        own = rows[(rows["GRCODE"] == int(company)) & (rows["LOB"] == line)]
        own = own.pivot(index="AccidentYear", columns="DevelopmentLag")
        paid, incurred = (
            ro.Triangle.from_cumulative(own[c].to_numpy(float)) for c in ("CumPaidLoss", "Case")
        )
        fit = ro.blend(paid, incurred, own["EarnedPremNet"][1].to_numpy())
        expected = [check[key] for key in ("low", "median", "high")]
        width = check["high"] - check["low"]
        assert np.quantile(fit.draws, [0.05, 0.5, 0.95]) == pytest.approx(expected, abs=0.01 * width)
