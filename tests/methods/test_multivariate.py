"""The multivariate chain ladder, against R's ChainLadder, Mack, and its own model."""

import numpy as np
import pytest
from pytest import approx

import runoff as ro
from checked import CASES, triangle
from pairs import edited
from runoff.methods.multivariate import multivariate_chain_ladder
from samples import codes, simulated, upper

LINES = {name: triangle("liab", lob=name) for name in ("GeneralLiab", "AutoLiab")}
GENERAL, AUTO = LINES.values()
OPTIONS = {
    "sur_mack": {"separate_last": 0},
    "sur_independence": {"separate_last": 0, "cross_term": True},
    "sur_last3_separate": {},
    "general_last3_separate": {"model": "general"},
    "separate": {"separate_last": 13},
}


@pytest.mark.parametrize("name", OPTIONS)
def test_the_figures_are_rs(name):
    fit = multivariate_chain_ladder(LINES, **OPTIONS[name])
    first = fit.coefficients[0]
    ours = {
        "reserve": [*(line.reserve for line in fit.lines.values()), fit.reserve],
        "total_se": [*(line.std_error for line in fit.lines.values()), fit.std_error],
        "process_se": np.sqrt([*np.diag(fit.process_covariance), fit.process_covariance.sum()]),
        "parameter_se": np.sqrt([*np.diag(fit.parameter_covariance), fit.parameter_covariance.sum()]),
        "portfolio_se_by_origin": fit.std_error_by_origin,
        "first_step_coefficients": first.ravel() if "general" in name else np.diag(first),
    }
    for key, value in CASES[f"multivariate_{name}"]["values"].items():
        assert ours[key] == approx(value, rel=1e-7), key


def test_the_correlation_of_its_own_model_is_recovered():
    rng, squares = np.random.default_rng(0), np.full((60, 8, 3), 1e6)
    for j in range(7):
        noise = rng.multivariate_normal(np.zeros(3), [[1, 0.6, 0], [0.6, 1, -0.4], [0, -0.4, 1]], 60)
        squares[:, j + 1] = 1.2 * squares[:, j] + 30 * np.sqrt(squares[:, j]) * noise
    fit = multivariate_chain_ladder(
        {k: ro.Triangle.from_cumulative(upper(squares[..., k])) for k in range(3)}
    )
    assert fit.correlation.to_numpy()[np.triu_indices(3, 1)] == approx([0.6, 0, -0.4], abs=0.12)


@pytest.mark.parametrize("model", ["plain", "general"])
def test_a_line_in_another_unit_changes_nothing_else(model):
    fit = multivariate_chain_ladder(LINES, model=model)
    scaled = multivariate_chain_ladder({"a": GENERAL, "b": AUTO.with_values(1e-9 * AUTO.values)}, model=model)
    assert scaled.lines["a"].std_error == approx(fit.lines["GeneralLiab"].std_error)
    assert scaled.correlation.to_numpy() == approx(fit.correlation.to_numpy())


def test_a_singular_covariance_falls_back_on_mack_and_says_so():
    fit = multivariate_chain_ladder({"a": AUTO, "twice": AUTO.with_values(2 * AUTO.values)})
    assert {"multivariate_singular", "multivariate_all_separate"} <= codes(fit, "warning")
    assert fit.lines["a"].error.by_origin == approx(ro.mack(AUTO).error.by_origin)
    zero = multivariate_chain_ladder({"a": GENERAL, "b": edited(AUTO, {(3, 0): 0})})
    assert "multivariate_singular" in codes(zero, "warning") and np.isfinite(zero.std_error)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ({"a": AUTO}, "two lines"),
        ({"a": AUTO, "b": simulated()}, "^b"),
        ({"a": AUTO, "b": edited(GENERAL, {(1, 1): np.nan})}, "^b.*24 months"),
    ],
)
def test_lines_that_do_not_fit_together_are_refused_by_name(lines, message):
    with pytest.raises(ro.InputError, match=message):
        multivariate_chain_ladder(lines)
