"""Lines joined by a hierarchical copula, and the warning that a joint range leans high."""

import json

import numpy as np
import pytest
from pytest import approx
from scipy import special

import runoff as ro
from joint_samples import lines, outstanding
from runoff.bundled import DATA
from runoff.methods.hierarchical_copula import hierarchical_copula
from runoff.stats.nested_clayton import NestedClayton
from samples import codes

FILES = {"liability": "line1_mtpl_incremental.csv", "casco": "line2_casco_incremental.csv"}
THESIS = {
    name: ro.read_triangle(DATA / "karatas2021" / "inputs" / file, cumulative=False)
    for name, file in FILES.items()
}


def errors(rng, n, theta, scatter=0.05):
    diagonals = np.add.outer(np.arange(n), np.arange(n)).ravel()
    u = NestedClayton(np.array(theta, float), diagonals).sample(rng, (1, n * n))
    return scatter * special.ndtri(u).reshape(n, n, -1)


def test_the_thesis_lines_show_no_dependence():
    """The figures were worked out apart from this code."""
    given = hierarchical_copula(THESIS, 1, theta=[0.2, 0.5, 0.5], draws=0)
    assert given.copula_log_likelihood == approx(-1.66374, abs=5e-6)
    fit = hierarchical_copula(THESIS, 1, draws=1000)
    assert (fit.theta, *fit.theta_within.values()) == approx((0, 0.265, 0.045), abs=5e-4)
    assert fit.copula_log_likelihood == approx(0.90, abs=0.005)
    assert fit.independence_test().p_value == approx(0.34, abs=0.07)
    assert (fit.theta_std_error, fit.parameters - given.parameters) == (None, 3)
    assert "hierarchical_theta_raised" in codes(fit)
    assert json.loads(json.dumps(fit.to_dict("tr")))["details"]["theta_within"] == fit.theta_within


def test_a_small_triangle_hides_much_of_the_dependence():
    """The medians worked out apart from this code are themselves simulated, and given as rough."""
    fits = [hierarchical_copula(THESIS, 1, theta=[1, 1, 1], draws=0, seed=seed) for seed in range(6)]
    medians = np.median(np.vstack([fit.theta_refits for fit in fits]), axis=0)
    assert medians == approx([0.43, 0.6, 0.6], abs=0.1)


def test_no_dependence_is_the_independent_regression():
    ours = hierarchical_copula(THESIS, 1, theta=[0, 0, 0], margin="gamma")
    plain = ro.copula_regression(THESIS, 1, copula="independence", margin="gamma")
    assert (ours.reserve, ours.aic) == approx((plain.reserve, plain.aic), abs=1e-3)
    assert ours.std_error == approx(plain.std_error, rel=0.04)


def test_the_range_holds_simulated_outcomes_and_that_of_matching_cells_does_not():
    rng, theta, inside = np.random.default_rng(0), [1, 2, 3], []
    for seed in range(150):
        drawn = errors(rng, 7, theta)
        ours = hierarchical_copula(*lines(drawn), theta=theta, draws=200, seed=seed)
        plain = ro.copula_regression(*lines(drawn), copula="independence", draws=200, seed=seed)
        inside.append(
            [abs((fit.draws < outstanding(drawn).sum()).mean() - 0.5) < 0.45 for fit in (ours, plain)]
        )
    ours, plain = np.mean(inside, axis=0)
    assert ours == approx(0.9, abs=0.065)
    assert plain < 0.75


def test_dependence_in_one_line_is_found_though_too_weak():
    rng = np.random.default_rng(0)
    fits = [hierarchical_copula(*lines(errors(rng, 12, [0, 0, 2])), draws=0) for _ in range(5)]
    first, second = np.median([list(fit.theta_within.values()) for fit in fits], axis=0)
    assert first < 0.2 and 0.5 < second < 2
    assert fits[-1].independence_test(draws=39).p_value <= 0.05


@pytest.mark.parametrize("theta", [0.5, [0.5, 1], [1, 0.5, 2], [-1, 1, 1], [0, 1, "x"]])
def test_a_theta_that_is_no_copula_is_refused(theta):
    with pytest.raises(ro.InputError, match="theta"):
        hierarchical_copula(THESIS, 1, theta=theta)


def test_the_blanket_tests_are_refused():
    with pytest.raises(ro.InputError, match="independence_test"):
        hierarchical_copula(THESIS, 1, draws=0).copula_tests()


@pytest.mark.parametrize(
    "model",
    [
        lambda *data: ro.copula_regression(*data, draws=200),
        lambda *data: ro.copula_regression(*data, margin="gamma", draws=200),
        lambda *data: ro.latent_effects(*data, draws=200),
        lambda *data: ro.latent_effects(*data, shared="calendar", draws=200),
        lambda *data: hierarchical_copula(*data, theta=[0, 0, 0], draws=200),
    ],
)
def test_a_noisy_line_is_named_as_leaning_high(model):
    fit = model(*lines(np.random.default_rng(0).standard_normal((10, 10, 2)) * [0.1, 0.4]))
    (warned,) = (finding for finding in fit.findings if finding.code == "lines_range_leans_high")
    assert (warned.severity, warned.values["line"]) == ("warning", "line 2")
    assert warned.values["scatter"] == approx(0.4, abs=0.1)
