"""Bondy's tails, Mack's error with a tail, and the doubts about a fitted one."""

import numpy as np
import pytest
from pytest import approx

import runoff as ro
from checked import CASES, triangle
from runoff.methods.shared.pattern import fit_pattern
from samples import codes, upper

SAMPLE = triangle("tail_sample", "paid")


def with_factors(factors):
    row = np.append(1000, factors).cumprod()
    return ro.Triangle.from_cumulative(upper(np.tile(row, (len(row), 1))))


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("given", {"tail": 1.05, "tail_sigma": 71, "tail_std_error": 0.02}),
        ("default_errors", {"tail": 1.05}),
        ("exponential", {"tail": "exponential"}),
    ],
)
def test_macks_error_with_a_tail_is_rs(name, options):
    fit = ro.mack(triangle("mortgage"), **options)
    d = fit.details
    ours = {"tail": d["tail"], "tail_sigma": d["tail_sigma"], "tail_se": d["tail_std_error"]}
    ours |= {"reserve": fit.reserve, "total_se": fit.std_error, "total_se_by_origin": fit.error.by_origin}
    ours |= {"process_se": d["process_error"]["total"], "parameter_se": d["parameter_error"]["total"]}
    for key, value in CASES[f"mack_tail_{name}"]["values"].items():
        assert ours[key] == approx(value, rel=1e-8), key


def test_bondys_tail_is_chainladder_pythons():
    fit = ro.chain_ladder(SAMPLE, average="simple", tail="bondy")
    assert fit.details["tail"] == approx(CASES["bondy_classic"]["values"]["tail"], rel=1e-8)


@pytest.mark.parametrize("start", [12, 36])
def test_the_generalised_tail_has_the_peers_curve_and_continues_it(start):
    case, k = CASES[f"bondy_generalised_from{start}"], start // 12 - 1
    pattern = fit_pattern(SAMPLE, average="simple", tail="generalised_bondy", tail_from=start)
    first, second = np.log(pattern.tail.fitted[k : k + 2])
    # The peer starts the same curve from the observed first factor, and not from the fitted one.
    peers_tail = pattern.tail.factor ** (np.log(pattern.factors[k]) / first)
    assert [second / first, np.exp(first), peers_tail] == approx(list(case["values"].values()), rel=1e-5)
    assert pattern.tail.factor == approx(case["definition_only_values"]["tail_from_fitted_first"], rel=1e-6)


def test_with_b_of_a_half_it_is_bondys_own():
    paid = with_factors(2 ** (0.5 ** np.arange(6)))
    assert ro.mack(paid, tail="generalised_bondy").reserve == approx(ro.mack(paid, tail="bondy").reserve)


def test_factors_that_do_not_fall_have_no_generalised_tail():
    with pytest.raises(ro.InputError, match="does not decay"):
        ro.chain_ladder(with_factors([1.1, 1.2, 1.3]), tail="generalised_bondy")


def test_a_tail_that_swamps_the_reserve_is_doubted_and_measured():
    incurred = triangle("auto", "incurred", lob="PersonalAuto")
    fit = ro.chain_ladder(incurred, tail="exponential")
    assert {"tail_poor_fit", "tail_share"} <= codes(fit, "warning")
    (share,) = (finding.values for finding in fit.findings if finding.code == "tail_share")
    assert (round(fit.reserve), round(share["reserve"])) == (145278, -2430)
    assert share["share"] == approx(1 + 2430 / 145278, rel=1e-4)
    assert "tail_poor_fit" in codes(ro.glm(incurred, family="normal", link="identity", tail="exponential"))


def test_a_curve_that_goes_on_where_the_data_have_stopped_is_doubted():
    fit = ro.chain_ladder(with_factors([1.8, 1.4, 1.25, 1.15, 1, 1, 1]), tail="exponential")
    assert codes(fit, "warning") == {"tail_out_of_line", "tail_share"}


@pytest.mark.parametrize("name", ["genins", "raa", "abc", "ukmotor"])
def test_the_usual_examples_raise_no_doubt(name):
    fit = ro.chain_ladder(triangle(name), tail="exponential")
    assert not codes(fit, "warning") and "tail_share" in codes(fit)
