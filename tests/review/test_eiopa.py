"""EIOPA's monthly workbook, on a copy of its layout with invented rates."""

import zipfile
from datetime import date

import pytest
import xlsxwriter
from pytest import approx

import runoff as ro
from bridges import evaluate
from reviews import stored_review
from runoff.review.valuation.eiopa import read_curve
from samples import simulated

CURVES = {"Euro": "EUR", "Austria": "AT", "Norway": "NO", "United Kingdom": "UK", "United States": "US"}
PARAMETERS = {
    "Coupon_freq": 1,
    "LLP": 20,
    "Convergence": 40,
    "UFR": 3.3,
    "alpha": 0.1,
    "CRA": 10,
    "VA": "n/a",
}
NAME, DAY = "EIOPA_RFR_20241231_Term_Structures.xlsx", date(2024, 12, 31)


def rate(place, term, adjusted=False):
    return 0.02 + place / 200 + term / 10_000 + 0.002 * adjusted


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    path = tmp_path_factory.mktemp("eiopa") / NAME
    with xlsxwriter.Workbook(path) as book:
        book.add_worksheet("Main_Menu").write("A1", "2024-12-31")
        for name in ("Spot_NO_VA_shock_UP", "RFR_spot_no_VA", "RFR_spot_with_VA"):
            sheet = book.add_worksheet(name)
            sheet.write("B2", "Main menu")
            sheet.write_column("B4", [*PARAMETERS, *range(1, 151)])
            for place, (country, code) in enumerate(CURVES.items()):
                rates = [0.5 if "shock" in name else rate(place, t, "with" in name) for t in range(1, 151)]
                head = [country, f"{code}_31_12_2024_SWP_LLP_20_EXT_40_UFR_3.30", *PARAMETERS.values()]
                sheet.write_column(1, 2 + place, head + rates)
    with zipfile.ZipFile(path.with_name("EIOPA_RFR_20241231.zip"), "w") as archive:
        archive.writestr("EIOPA_RFR_20241231_PD_Cod.xlsx", "another workbook")
        archive.write(path, NAME)
    return path


@pytest.mark.parametrize(
    ("name", "place"), [("EUR", 0), ("euro", 0), ("AT", 1), ("Norway", 2), ("NOK", 2), ("GBP", 3), ("USD", 4)]
)
def test_by_currency_or_country(published, name, place):
    curve, (said,) = read_curve(published, name, False, DAY)
    assert curve.terms.tolist() == list(range(1, 151))
    assert (curve.rates[[0, -1]].tolist(), said.code) == (
        approx([rate(place, 1), rate(place, 150)]),
        "read_eiopa",
    )


def test_from_the_zip_with_the_volatility_adjustment_and_for_another_date(published):
    curve, findings = read_curve(
        published.with_name("EIOPA_RFR_20241231.zip"), "EUR", True, date(2025, 3, 31)
    )
    assert (curve.rates[9], findings[-1].code) == (approx(rate(0, 10, True)), "curve_other_date")


@pytest.mark.parametrize(
    ("name", "message"), [(None, "Name one"), ("Norwey", "Did you mean 'Norway'"), ("USA", "no curve")]
)
def test_no_curve_is_guessed(published, name, message):
    with pytest.raises(ro.InputError, match=message):
        read_curve(published, name, False, DAY)


def test_a_report_folder_keeps_the_zip_and_reads_it_again(tmp_path, published):
    valuation = {
        "curve": published.with_name("EIOPA_RFR_20241231.zip"),
        "curve_for": "EUR",
        "risk_from": "mack",
    }
    data = {"paid": simulated(5).to_frame(), "cumulative": True}
    stored = stored_review(tmp_path / "report", data=data, methods=[], valuation=valuation)
    assert stored["valuation"]["curve"]["rates"][0] == approx(rate(0, 1))


def test_the_risk_margin_keeps_the_curve_without_the_adjustment(tmp_path, published):
    valuation = {"curve": published, "volatility_adjustment": True, "timing": "end"}
    data = {"paid": simulated(5).to_frame(), "cumulative": True}
    valued = evaluate(tmp_path, data=data, currency="NOK", valuation=valuation).total.valuation
    assert valued.value.factors[1] == approx((1 + rate(2, 2, True)) ** -2)
    margin = valued.margins.risk_margin
    assert margin.costs[1] == approx(0.06 * margin.capital[1] * (1 + rate(2, 2)) ** -2)
