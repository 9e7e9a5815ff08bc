"""The textbook's methods in a whole review, from settings to the booked figure, on books of known truth."""

import json

import numpy as np
import pytest
import yaml
from pytest import approx

import runoff as ro
from checked import CASES, table
from count_books import book, random_book
from runoff.present import terminal
from runoff.review.segments import estimate_files
from samples import codes


def evaluated(folder, data, text):
    """A review of these triangles, with further settings as a user would type them."""
    files = {name: f"{name}.csv" for name in data}
    for name, given in data.items():
        (given if name == "premium" else given.to_frame()).to_csv(folder / files[name])
    listed = yaml.safe_dump({"data": files | {"cumulative": True}})
    (folder / "review.yml").write_text(listed + text, "utf-8")
    result = ro.evaluate(folder / "review.yml")
    json.dumps(result.to_dict(), allow_nan=False)
    return result.only


RESTATED = """
methods: [mack, mack_incurred]
judgement:
- {reason: Claims close sooner., settlement_speed: true}
- {reason: Case reserves are stronger., case_trend: 0.05}
"""


@pytest.mark.parametrize("method", ["mack", "mack_incurred", "munich_incurred"])
def test_the_restated_estimate_is_booked_and_its_factors_are_shown(tmp_path, method):
    data, truth = book(faster=0.3, stronger=0.4)
    line = evaluated(tmp_path, data, RESTATED + f"selected: [{{reason: Best., method: {method}}}]")
    assert line.selected.ultimates == approx(truth)
    for basis, name in (("paid", "mack"), ("incurred", "mack_incurred")):
        assert line.factors[basis].pattern.factors == approx(line.estimates[name].details["factors"])
    assert not any(isinstance(tested, ro.InputError) for tested in line.backtests.values())
    assert not codes(line) & {"settlement_changed", "case_strength_changed"}


def test_a_change_that_is_not_restated_is_a_warning_with_its_effect(tmp_path):
    line = evaluated(tmp_path, random_book(np.random.default_rng(0), faster=0.06), "methods: [mack]")
    (found,) = (finding for finding in line.warnings if finding.code == "settlement_changed")
    assert found.values["reserve"] == approx(line.reserve) and found.values["effect"] < 0


@pytest.mark.parametrize("prior", ["loss_ratio: 0.7, loss_ratio_at: 2023", "loss_ratio: experience"])
def test_a_prior_on_level_is_booked_tested_and_moved(tmp_path, prior):
    import pandas as pd

    data, truth = book()
    paid, costs = data["paid"], 1.05 ** np.arange(-7, 1)
    premium = truth / 0.7 / costs / ro.on_level_factors(paid, {"2020-07-15": 0.2})
    settings = f"""
methods: [cape_cod, clark_cape_cod]
judgement:
- {{reason: The plan., {prior}, prior_cv: 0.1}}
- {{reason: The tariff., trend: {{2010-01-01: 0.05}}, rate_changes: {{2020-07-15: 0.2}}}}
selected: [{{reason: Young., method: bornhuetter_ferguson}}]
valuation: {{discount_rate: 0.03}}
"""
    series = pd.Series(premium, pd.Index(paid.origins, name="origin"), name="premium")
    line = evaluated(tmp_path, {"paid": paid, "premium": series}, settings)
    assert line.selected.ultimates == approx(truth) and line.selected.std_error > 0
    assert line.estimates["cape_cod"].ultimates == approx(truth)
    assert not any(isinstance(tested, ro.InputError) for tested in line.backtests.values())
    (moved,) = (s for s in line.valuation.sensitivities if s.assumption == "loss_ratio")
    assert max(moved.reserve) == approx(0.05 * premium @ (1 - paid.latest / truth))


def test_capital_runs_off_with_each_years_development_result(tmp_path):
    data = {"paid": random_book(np.random.default_rng(0))["paid"]}
    line = evaluated(tmp_path, data, "methods: [mack]\nvaluation: {capital_run_off: cdr}")
    capital, errors = (
        line.valuation.margins.risk_margin.capital,
        ro.mack(data["paid"]).details["cdr_std_errors"],
    )
    assert capital / capital[0] == approx(errors / errors[0])


def test_the_multivariate_chain_ladder_from_a_file_and_as_the_totals_dependence(tmp_path):
    table("liab").to_csv(tmp_path / "paid.csv", index=False)
    files, reading = {"paid": tmp_path / "paid.csv"}, {"cumulative": True}
    lines = estimate_files("multivariate_chain_ladder", {}, files, reading, ["lob"])
    first, second, both = CASES["multivariate_sur_last3_separate"]["values"]["total_se"]
    assert lines["AutoLiab",].details["all_lines"]["std_error"] == approx(both)
    printed = " ".join(terminal.results(["lob"], lines).split())
    assert printed.startswith("Multivariate chain ladder") and f"standard error of {both:,.0f}" in printed

    data = {"paid": str(files["paid"]), "by": ["lob"], **reading}
    total = ro.evaluate(
        {"data": data, "methods": ["mack"], "portfolio": {"dependence": "multivariate"}}
    ).total
    assert total.dependence == "multivariate"
    assert total.distribution.correlation[0, 1] == approx(
        (both**2 - first**2 - second**2) / (2 * first * second)
    )
