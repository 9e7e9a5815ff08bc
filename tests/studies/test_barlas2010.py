import numpy as np
import pandas as pd
import pytest
from runoff.studies.barlas2010 import analysis, portfolio, simulate
from runoff.studies.barlas2010.book import book
from runoff.studies.barlas2010.portfolio import YEARS
from scipy import stats

import runoff as ro
from chapters import run_study
from runoff.studies.ledger import REPRODUCED, figures, ledger, printed


@pytest.mark.parametrize(
    ("name", "reserve", "error"),
    [
        ("all", 5_129_172.48, 206_841.54),
        ("class1", 946_896.61, 93_269.63),
        ("class2", 4_222_594.33, 104_695.12),
    ],
)
def test_mack(name, reserve, error):
    fit = ro.mack(portfolio.triangle(name))
    assert (fit.reserve, fit.std_error) == pytest.approx((reserve, error), abs=0.01)


def test_reserving_by_class_adds_to_the_reserve():
    assert analysis.printed_reserves().difference == pytest.approx(40_318, abs=1)


def test_the_first_cell_of_2008_is_a_whole_years_cost_and_is_flagged():
    paid = portfolio.triangle("all")
    totals = [f.value for f in figures("barlas2010", "table_5_6_simulated_totals") if f.column == "paid"]
    assert paid.latest.round().tolist() == totals[:4]
    assert round(ro.mack(paid).reserves[-1] / 1e6, 2) == 4.86
    first = ro.diagnose(paid).findings[0]
    assert (first.severity, first.values["origin"], first.values["age"]) == ("warning", "2008", 12)


def test_the_recipe():
    claims = analysis.portfolio(False)
    assert claims.groupby("origin").size().tolist() == [8998, 9846, 10430, 10940]
    assert [round(portfolio.moments(year)[0]) for year in YEARS[:3]] == [104, 113, 126]
    assert (claims.age.min(), claims.age.max()) == (20, 70)
    for year, rows in claims.groupby("origin"):
        mean, variance = portfolio.moments(year)
        assert rows.amount.mean() == pytest.approx(mean, abs=4 * np.sqrt(variance / len(rows)))
        assert rows.amount.var() == pytest.approx(variance, rel=0.15)
        z = np.log(rows.amount / rows.province.map(portfolio.market(year)["mean"]).astype(float)) / 0.5
        assert stats.kstest(z, "norm").pvalue > 0.001


def test_attributes_follow_the_markets_shares():
    claims = analysis.claims_of(2008, False)
    drawn = [
        (claims.vehicle, portfolio.vehicle_shares(2008)),
        (claims.fuel, portfolio.table("fuel_shares").xs(2008).share),
        (claims.sex, portfolio.table("sex_shares").xs(2008).share),
        (claims.model_year[claims.vehicle == "truck"], portfolio.table("model_year_shares").xs(2008).truck),
        (claims.development, pd.Series(portfolio.pattern())),
    ]
    for values, shares in drawn:
        counts = values.value_counts().reindex(shares.index, fill_value=0)
        assert stats.chisquare(counts, shares / shares.sum() * len(values)).pvalue > 0.001


def test_the_seed_alone_decides_the_portfolio():
    pd.testing.assert_frame_equal(simulate(effect=True, seed=0), analysis.portfolio(True))
    assert not simulate(effect=True, seed=1).amount.equals(analysis.portfolio(True).amount)
    pd.testing.assert_frame_equal(*(analysis.portfolio(e).drop(columns="amount") for e in (False, True)))


def test_without_an_effect_the_trees_find_nothing():
    assert (analysis.trees(False).classes == 1).all()


def test_with_the_effect_both_trees_recover_the_classes():
    for (year, _), vehicles in analysis.trees(True).dearest.items():
        assert vehicles == ["bus", "minibus", "truck", *["van"] * (year == 2008)]


@pytest.mark.parametrize(
    ("year", "exact", "percentile"),
    [
        (2005, (53.0, 86.5, 67.0), 70),
        (2006, (54.0, 90.0, 73.7), 77),
        (2007, (54.9, 98.3, 83.6), 87),
        (2008, (61.0, 113.0, 95.8), 100),
    ],
)
def test_the_printed_correlations_need_more_spread_than_the_recipe_gives(year, exact, percentile):
    spread = analysis.spread(year, "cart")
    assert spread[:3] == pytest.approx(exact, abs=0.05)
    assert spread.recipe_at_most == pytest.approx(percentile, abs=1.5)  # simulated, and given in whole lira


def test_only_the_output_of_macks_method_counts_as_reproduced():
    same = [entry for entry in ledger("barlas2010") if entry.verdict == REPRODUCED]
    assert all("mack" in entry.table or "comparison" in entry.table for entry in same)
    assert not [entry for entry in same if entry.column == "latest" or "2005" in entry.row]
    assert {entry.verdict for entry in printed("barlas2010", "tables_5_22")} == {REPRODUCED}


def test_a_claims_number_is_no_predictor_by_default(tmp_path):
    claims = analysis.claims_of(2005, True)[["origin", "amount", "vehicle", "age"]][:500]
    claims.assign(claim=[f"C{i}" for i in range(500)]).to_csv(tmp_path / "claims.csv", index=False)
    data = book(str(tmp_path / "claims.csv"), "amount", None, None, "origin", "development")
    assert data.predictors == ["vehicle", "age"]


@pytest.mark.parametrize("target", ["cost", "grade"])
def test_chapters_run_on_a_users_files(target, tmp_path):
    claims = analysis.portfolio(True).sample(1200, random_state=0)
    claims = claims[portfolio.is_paid(claims)].assign(origin=lambda f: f.origin + 15)
    claims = claims.rename(columns={"amount": "cost", "vehicle": "kind", "origin": "year"})
    claims.assign(grade=np.where(claims.cost > 150, "dear", "cheap")).to_csv(
        tmp_path / "claims.csv", index=False
    )
    (tmp_path / "paid.csv").write_text("origin,12,24,36\n2021,100,150,165\n2022,120,185,\n2023,130,,\n")
    (tmp_path / "premium.csv").write_text("origin,premium\n2020,190\n2021,200\n2022,250\n2023,260\n")
    files = {name: str(tmp_path / f"{name}.csv") for name in ("claims", "paid", "premium")}
    files["paid"] = None if target == "cost" else files["paid"]
    columns = {"target_column": target, "factors": "kind, age", "origin_column": "year"}
    text, results = run_study("barlas2010", tmp_path, **files, **columns, cumulative=True)
    latest = claims.cost.sum() if target == "cost" else 165 + 185 + 130
    assert results["methods"]["mack"]["total"]["latest"] == pytest.approx(latest)
    assert "kind is " in text
    assert "Cape Cod" in text
    assert ("Sum of the classes" in text) == (target == "cost")
    assert not any(words in text for words in ("lira", "2008", "Table 5", "printed", "simulated"))


def test_the_overview_warns_of_a_users_claims_and_every_method_left_out_is_named(tmp_path):
    claims = analysis.portfolio(True).loc[portfolio.is_paid].sample(1200, random_state=0)
    claims["amount"] *= np.where(claims.origin == 2008, 5, 1)
    claims.round(2).to_csv(tmp_path / "claims.csv", index=False, sep=";", decimal=",")
    (tmp_path / "premium.csv").write_text("origin,premium\n2005,9e4\n2006,9e4\n2007,9e4\n2008,9e4\n")
    files = {name: str(tmp_path / f"{name}.csv") for name in ("claims", "premium")}
    text = run_study("barlas2010", tmp_path, **files, factors="age")[0]
    overview = text.partition("@fig-depth")[0]
    assert "The amount of 2008 at 12 months" in overview
    assert "the tree finds no split" in overview
    assert "decimal comma" in text
    assert "Ferguson is left out" in text
