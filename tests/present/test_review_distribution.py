import pytest

import runoff as ro
from chapters import captured
from runoff.present.review import uncertainty
from runoff.present.review.page import ReviewPage
from runoff.review.ranges import measured
from samples import simulated


def section(tmp_path, n=6, **settings):
    simulated(n).to_frame().to_csv(tmp_path / "paid.csv")
    data = {"paid": str(tmp_path / "paid.csv"), "cumulative": True}
    result = ro.evaluate({"data": data, "methods": ["mack"], "draws": 2000, **settings})
    page = ReviewPage(result)
    with captured() as shown:
        uncertainty.section(page, result.only)
    return result, page, "\n".join(shown).replace("\\", "")


@pytest.mark.parametrize(("n", "language"), [(4, "en"), (20, "tr")])
def test_the_section_prints_the_stored_range_and_its_measured_coverage(tmp_path, n, language):
    result, page, text = section(tmp_path, n, language=language)
    stored = result.to_dict()["distribution"]
    worst = stored["one_year"]["percentiles"]["99.5"] - stored["mean"]
    for amount in (stored["percentiles"]["95"], stored["source"]["model_reserve"], worst):
        assert page.money(amount) in text
    assert page.write(measured()["review:paid"]["inside_90"], ".0%") in text
    assert "#fig-distribution" in text and "#tbl-percentiles" in text


def test_a_borrowed_spread_is_named_with_its_own_coverage(tmp_path):
    text = section(tmp_path, valuation={"risk_from": "mack"})[2]
    assert "spread is that of one method" in text and f"held {measured()['mack']['inside_90']:.0%}" in text


def test_data_that_allow_no_range_give_the_reason(tmp_path):
    assert "No 90% range can be given" in section(tmp_path, 2)[2]


def test_the_range_and_every_margin_read_the_one_distribution(tmp_path):
    results = section(tmp_path, valuation={"discount_rate": 0.0, "confidence": 0.75})[0].to_dict()
    spread, valued = results["distribution"], results["valuation"]
    assert spread["mean"] == results["selected"]["total"]["reserve"]
    assert results["range_90"] == [spread["percentiles"]["5"], spread["percentiles"]["95"]]
    assert valued["risk_adjustment"] == pytest.approx(spread["percentiles"]["75"] - spread["mean"])
    capital = spread["one_year"]["percentiles"]["99.5"] - spread["mean"]
    assert valued["one_year_risk"] == pytest.approx(capital)
    outstanding = sum(year["year"] * year["mean"] for year in spread["by_year"]) / spread["mean"]
    assert valued["risk_margin"] == pytest.approx(0.06 * capital * outstanding)
