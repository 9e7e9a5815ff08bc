import pytest
from pytest import approx

from bridges import evaluate
from chapters import run_review
from reviews import long_table
from runoff.review.valuation.lines_of_business import LINES, credibility
from runoff.review.valuation.standard_formula import LineRisk, StandardFormula
from samples import public, simulated

MW = public("mw2008")


def test_capital_is_that_of_solvency2sf():
    """Its `scr_nl_premres` 0.0.35, with no premium and a volume of 100 times each segment's number."""
    risks = tuple(LineRisk(name, 100.0 * line.number, None) for name, line in LINES.items())
    formula = StandardFormula(risks, ())
    non_life, health = 2564.255752, 333.21331
    assert (formula.capital(module="non_life"), formula.capital(module="health")) == approx(
        (non_life, health)
    )
    assert formula.capital() == approx((non_life**2 + health**2) ** 0.5)


@pytest.mark.parametrize(
    ("line", "years", "weight"),
    [
        ("motor_liability", 5, 0.34),
        ("general_liability", 10, 0.74),
        ("credit_suretyship", 40, 1),
        ("other_motor", 9, 0.92),
    ],
)
def test_credibility_grows_more_slowly_in_the_long_tailed_lines(line, years, weight):
    assert credibility(line, years) == weight


def valued(folder, paid=MW, **valuation):
    given = {"line_of_business": "motor_liability", **valuation}
    return evaluate(
        folder, data={"paid": paid.to_frame(), "cumulative": True}, valuation=given
    ).total.valuation


def test_the_specific_parameter_rests_on_merz_and_wuthrichs_error(tmp_path):
    """Their 2008 paper has 81,080 on a reserve of 2,237,826, from nine years."""
    got = valued(tmp_path, capital="undertaking_specific", discount_rate=0.02)
    sigma = 0.67 * 81_080 / 2_237_826 + 0.33 * 0.09
    assert got.standard_formula.risks[0].own.sigma == approx(sigma, rel=1e-5)
    assert got.margins.risk_margin.capital[0] == approx(3 * sigma * got.value.present_value, rel=1e-5)


def test_with_too_few_years_the_standard_parameter_stands_in_with_a_warning(tmp_path):
    got = valued(tmp_path, simulated(4), capital="undertaking_specific")
    assert got.margins.risk_margin.capital[0] == approx(0.27 * got.value.reserve)
    assert "own_parameter_lacking" in [finding.code for finding in got.findings]


def test_lines_are_added_by_business_and_the_margin_is_shared_out(tmp_path):
    mapped = {
        "cars": "motor_liability",
        "vans": "motor_liability",
        "home": "fire_property",
        "staff": "workers_compensation",
    }
    table = long_table(**{name: simulated(6, seed) for seed, name in enumerate(mapped)})
    result = evaluate(
        tmp_path,
        data={"paid": table, "by": "line", "origin": "origin", "development": "age", "cumulative": True},
        segments=[{"segment": {"line": name}, "line_of_business": line} for name, line in mapped.items()],
        reinsurance={"quota_share": 0.4},
        valuation={"capital": "standard_formula", "discount_rate": 0.03},
    )
    net = {key[0]: line.bridge.present_value("net") for key, line in result.segments.items()}
    motor, home, staff = 0.09 * (net["cars"] + net["vans"]), 0.1 * net["home"], 0.11 * net["staff"]
    variance = motor**2 + home**2 + 2 * 0.25 * motor * home + staff**2
    margin = result.total.valuation.margins.risk_margin
    assert margin.capital[0] == approx(3 * variance**0.5)
    parts = {key[0]: own.risk_margin for key, own in result.total.allocated.items()}
    assert (sum(parts.values()), parts["staff"]) == approx(
        (margin.margin, margin.margin * staff**2 / variance)
    )
    text = run_review(result, "20_total")
    assert all(
        words in text
        for words in ("Health, diversified", "Motor liability (C0050)", "Total (C0180)", "S.19.01.21")
    )
