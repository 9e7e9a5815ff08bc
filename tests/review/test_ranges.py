from importlib import metadata

import pandas as pd
import pytest

import runoff as ro
from runoff.review.ranges import line_coverage, measured, measured_kind, on_data, stored
from samples import simulated


@pytest.mark.parametrize("method", ["review", "review/stack"])
def test_the_stored_result_meets_the_targets(method):
    for table in ("clean", "one_year", "totals"):
        row = measured(table)[method]
        assert 0.87 <= row["inside_90"] <= 0.93 and row["above_99_5"] <= 0.015, table
    large = [r for r in stored()["summary"]["clean_by_group"] if r["method"] == method and r["squares"] > 30]
    assert len(large) == 4 and min(row["inside_90"] for row in large) >= 0.84
    assert measured()[method]["interval_score"] < measured()["mack"]["interval_score"]
    assert measured()["review/stack"]["absolute_error"] <= 0.032


def test_only_a_method_as_it_was_tested_has_a_measured_coverage():
    paid = simulated(5)
    incurred = paid.with_values(1.1 * paid.values)
    fits = [
        ro.mack(paid),
        ro.mack(paid, incurred, basis="incurred"),
        ro.blend(paid, incurred, [1e7] * 5, draws=100),
        ro.blend(paid, draws=100),
    ]
    assert [measured_kind(fit) for fit in fits] == ["mack", None, "blend", None]


def test_a_triangle_with_a_zero_is_given_the_coverage_of_such_triangles():
    clean, awkward = (ro.Triangle.from_cumulative([[first, 2], [1]]) for first in (1, 0))
    assert line_coverage(on_data("review", clean)).inside_90 == measured()["review"]["inside_90"]
    assert (
        line_coverage(on_data("review", awkward)).count == measured("not_clean_paying")["review"]["squares"]
    )


def test_the_stored_result_is_what_a_review_gives_today(tmp_path):
    """If this fails after a deliberate change, run `make calibration`."""
    source = metadata.distribution("chainladder").locate_file("chainladder/utils/data/clrd2025.csv")
    rows = pd.read_csv(source).query("DevelopmentYear <= 2007").eval("incurred = IncurredLosses - BulkLoss")
    names = {"AccidentYear": "origin", "DevelopmentYear": "valuation", "CumPaidLoss": "paid"}
    rows = rows.rename(columns=names | {"EarnedPremNet": "premium"})
    for check in stored()["spot_checks"]:
        company, line = check["segment"]
        own = rows[(rows["GRCODE"] == int(company)) & (rows["LOB"] == line)]
        for name in ("paid", "incurred"):
            own[["origin", "valuation", name]].to_csv(tmp_path / f"{name}.csv", index=False)
        own[["origin", "premium"]].drop_duplicates().to_csv(tmp_path / "premium.csv", index=False)
        data = {name: str(tmp_path / f"{name}.csv") for name in ("paid", "incurred", "premium")}
        result = ro.evaluate({"data": data | {"cumulative": True}, "methods": ["mack"]})
        width = check["high"] - check["low"]
        assert result.total.range_90 == pytest.approx((check["low"], check["high"]), abs=0.01 * width)
