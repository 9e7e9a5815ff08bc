"""Karataş's thesis: the figures of an independent recomputation, and the chapters on other data."""

import numpy as np
import pytest
from runoff.studies.karatas2021 import in_print, load, tables
from runoff.studies.karatas2021.case import cell_error
from runoff.studies.karatas2021.conclusions import conclusions

from chapters import run_study
from joint_samples import lines, scores
from runoff import InputError
from runoff.studies.ledger import CORRECTED, DIFFERS, REPRODUCED
from samples import codes


def verdicts(table, columns=""):
    return {entry.verdict for entry in in_print.printed(table, columns=columns)}


def test_chain_ladder():
    case = load()
    assert [fit.reserve for fit in case.chain_ladder()] == pytest.approx(
        [11_374_167_316, 1_726_115_980], abs=6
    )
    assert verdicts("table_5_10") == {REPRODUCED}
    assert [t.mse for t in case.scores(case.chain_ladder(3), True)] == pytest.approx(
        [0.00047554, 0.00002021], abs=5e-9
    )
    assert [cell_error(t) for t in case.scores(case.chain_ladder(3))] == pytest.approx(
        [0.180, 0.069], abs=5e-4
    )


def test_copula_regression():
    case, fit = load(), load().regression()
    assert verdicts("table_5_6") == {CORRECTED}
    assert [line.details["sigma"] for line in fit.lines] == pytest.approx([0.058613, 0.043806], abs=5e-7)
    assert [line.details["log_likelihood"] for line in fit.lines] == pytest.approx([39.700, 47.853], abs=5e-4)
    assert [line.reserve for line in fit.lines] == pytest.approx([11_332_643_242, 1_712_630_887], abs=1)
    assert fit.theta == pytest.approx(0.6950, abs=5e-5)
    assert fit.copula_log_likelihood == pytest.approx(0.22, abs=5e-3)
    corner = case.scores(case.regression(3, draws=0).lines)
    assert [cell_error(test) for test in corner] == pytest.approx([0.184, 0.068], abs=5e-4)


def test_correlation_is_in_the_pattern_and_not_in_the_residuals():
    seen = tables.dependence(load())
    assert seen.loc[("Log ratios", "Pearson"), "Value"] == pytest.approx(0.9486, abs=5e-5)
    assert seen.loc[("Residuals", "Pearson"), "Value"] == pytest.approx(0.135, abs=5e-4)
    assert seen.loc[("Residuals", "Kendall"), "Value"] == pytest.approx(0.11, abs=5e-3)
    assert seen.loc[("Residuals", "Kendall"), "Textbook p"] == pytest.approx(0.4, abs=0.05)


def test_unobserved_effects():
    case = load()
    normal, exponential = case.latent("additive", "normal"), case.latent("additive", "exponential")
    assert normal.log_likelihood == pytest.approx(87.55, abs=5e-3)
    assert normal.log_likelihood - case.lines.y.sum() == pytest.approx(243.30, abs=5e-3)
    assert "latent_not_identified" in codes(normal)
    assert [line.details["log_likelihood"] for line in exponential.lines] == pytest.approx(
        [-1.647, -1.224], abs=1e-3
    )
    assert [line.details["sigma_m"] for line in exponential.lines] == [0, 0]
    assert "latent_ridge" in codes(exponential)
    assert ((case.lines.y < 0).sum(), case.lines.y.size) == (55, 56)
    assert in_print.same_coefficients() == [
        "additive gamma",
        "multiplicative log-normal",
        "multiplicative gamma",
    ]


def test_a_p_value_printed_as_about_zero_is_not_matched_by_rounding():
    assert verdicts("table_5_4") == {DIFFERS}


def test_a_near_tie_does_not_count_against_the_thesis():
    untold = [conclusion.claim.split()[0] for conclusion in conclusions(load()) if conclusion.holds is None]
    assert untold == ["Log-normal", "Frank's", "DFP"]


def test_capital_alone_less_what_is_saved_is_what_is_allocated():
    risk = tables.risk(load(), load().regression())
    np.testing.assert_allclose(risk["Capital alone"] - risk["Saved"], risk["Allocated"])


def test_the_optimisers_costs_end_in_their_total():
    costs = tables.costs(load(), "evaluations")
    assert len(costs) == 9 and costs.iloc[-1].tolist() == costs.iloc[:-1].sum().tolist()


def test_a_users_files_come_together():
    with pytest.raises(InputError, match="Not set: line2 and premium"):
        load("line1.csv")


def test_chapters_run_on_a_users_lines_and_leave_out_the_print(tmp_path):
    # Four origins are too few for the calendar effect, and for all but one back-test.
    files = {key: str(tmp_path / f"{key}.csv") for key in ("line1", "line2", "premium")}
    for paid, key in zip(lines(0.2 * scores(np.random.default_rng(0), 4))[0], files, strict=False):
        paid.to_frame().to_csv(files[key])
    (tmp_path / "premium.csv").write_text(
        "origin,line1,line2\n" + "".join(f"{o},900,1100\n" for o in range(2021, 2025))
    )
    text, results = run_study("karatas2021", tmp_path, **files, cumulative=True)
    assert list(results["chain_ladder"]) == ["Line 1", "Line 2"] and "calendar" not in results
    assert "cannot be fitted here" in text
    assert not any(word in text for word in ("Casco", "lira", "Printed", "Table 5", "nan"))
