"""The five checks of Karataş's print. The expected values are from an independent computation."""

from collections import Counter

import numpy as np
import pytest
from runoff.studies.karatas2021 import check_tables, checks, in_print, load, tables
from runoff.studies.karatas2021.checks import Model
from runoff.studies.karatas2021.printed import errors_of_printed_forecasts

from runoff.studies.ledger import DIFFERS, ledger


def test_the_checks_bear_on_668_rows():
    causes = Counter(entry.cause[0] for entry in ledger("karatas2021") if entry.verdict == DIFFERS)
    assert causes == {"A": 14, "B": 302, "C": 208, "D": 108, "E": 36, "u": 93}


def test_ceilings():
    table = check_tables.ceilings()
    strict = [122.53, 18.32, -33.54, -1.90, 108.42, -12.05, -44.86, -25.16, -7.00, -9.80, -14.78, -17.89]
    generous = [288.97, 184.55, 132.83, 164.00, 274.69, 153.98, 121.35, 140.45, 12.70, 9.90, 26.81, 23.69]
    np.testing.assert_allclose(table[["Ceiling", "Generous ceiling"]].T, [strict, generous], atol=0.005)


def test_the_corner_identity_holds_in_table_5_6_and_in_no_other_column():
    table = check_tables.corners()
    casco = [6.68513, 6.32746, 6.46619, 6.84270, 6.60613, 6.71312, 6.84270, 6.84270, 6.82662]
    liability = [1.70666, 1.67632, 2.02318, 1.67359, 1.77957, 1.72010, 1.67359, 1.67359, 1.75533]
    casco += [-0.54006, -0.66361, -1.18680, -1.23942]
    liability += [0.49667, 0.47221, -1.08733, -1.08290]
    np.testing.assert_allclose(table.filter(like="printed").T, [liability, casco], atol=1e-9)
    required = [[1.70666, 6.68513], [1.13480, 4.98004], [1.39926, 5.59729]]
    np.testing.assert_allclose(table.filter(like="required").iloc[[0, 9, 11]], required, atol=5e-6)
    models = [check_tables.PLAIN, *check_tables.EIGHT, *check_tables.BACKTESTS]
    gaps = [checks.corner(model, line).least_gap for model in models for line in (0, 1)]
    assert max(gaps[:2]) < 1e-5 and min(gaps[2:]) == pytest.approx(0.0134, abs=1e-4)


def test_t_values():
    first = checks.standard_errors(Model("additive", "normal"), 1)
    per_sigma = [first[term].floor / 0.15206 for term in ("Sabit", *(f"gy{k}" for k in range(1, 7)))]
    assert per_sigma == pytest.approx([0.5809, 0.5774, 0.6191, 0.6708, 0.7444, 0.8684, 1.1565], abs=5e-5)
    errors = check_tables.standard_errors()
    below = errors["implied"] < errors["floor"]
    assert (below.sum(), (errors["impossible"] & ~below).sum()) == (181, 26)
    assert errors.loc[~errors["impossible"], "implied"].tolist() == pytest.approx([0.465], abs=5e-4)


def test_reserves():
    liability = [1.33, 1.52, 1.60, 1.49, 1.86, 2.26, 1.93, 2.24, 2.66]
    casco = [1.58, 1.90, 2.61, 2.62, 4.25, 2.61, 7.90, 3.45, 6.65]
    np.testing.assert_allclose(check_tables.reserves().T, [liability, casco], atol=0.005)


@pytest.mark.parametrize("line", [0, 1])
def test_reserves_that_do_follow_from_the_printed_coefficients_pass(line, monkeypatch):
    ours, column = dict(enumerate(load().plain().lines[line].reserves[1:])), Model.column
    monkeypatch.setattr(Model, "column", lambda m, table, k: ours if "5_9" in table else column(m, table, k))
    assert checks.reserve_multiples.__wrapped__(check_tables.PLAIN, line).spread < checks.RATIO_TOLERANCE


def test_forecasts():
    table = check_tables.forecasts()
    np.testing.assert_allclose(table.filter(like="cross")[2:], [[1.023, 1.217], [1.010, 1.166]], atol=5e-4)
    multiples = table.filter(like=" K")
    assert (round(multiples.min(axis=None), 2), round(multiples.max(axis=None))) == (0.05, 185)
    assert in_print.forecasts_above_paid(load()) == (36, 36)


@pytest.mark.parametrize(
    ("effect", "left_out", "mse", "percent"),
    [
        ("normal", 0, 3.82e-7, 0.8845),
        ("normal", 1, 3.62e-7, 0.861286),
        ("gamma", 0, 1.004e-6, 1.4289),
        ("gamma", 1, 9.06e-7, 1.356969),
    ],
)
def test_cascos_printed_scores_leave_out_the_last_cell(effect, left_out, mse, percent):
    found = errors_of_printed_forecasts(effect, 1, left_out)
    assert found["mse"] == pytest.approx(mse, abs=5e-10)
    assert found["cell_error_percent"] == pytest.approx(percent, abs=5e-7 if left_out else 5e-5)


def test_the_link_matters_on_the_ratios_themselves():
    table = tables.links(load())
    np.testing.assert_allclose(
        table.filter(like="Squares"), [[0.01334, 0.00315], [0.02069, 0.00099]], atol=5e-6
    )
    assert table["Negative forecasts, identity"].tolist() == [10, 4]
