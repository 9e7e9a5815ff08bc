"""Finer choices of factors: by age, trimmed on one side, geometric, from a curve or from a benchmark."""

import numpy as np
import pytest
from scipy.stats import gmean

import runoff as ro
from books import Book
from runoff.methods import run
from runoff.methods.shared.assumptions import Assumptions, Exclusion, Trim, merge_assumptions
from runoff.methods.shared.pattern import fit_pattern

DATA = Book(claims=500, mean_delay=20, years=7).inputs
PAID = DATA["paid"]
LINKS = PAID.values[:, 1:] / PAID.values[:, :-1]
OWN = {"paid": {12: 0.25, 24: 0.5, 36: 0.8, 48: 1.0}, "incurred": {12: 0.8, 24: 0.9, 36: 1.0}}


def volume_weighted(rows, j):
    return PAID.values[rows, j + 1].sum() / PAID.values[rows, j].sum()


def test_each_age_has_its_own_average():
    by_age = {12: {"average": "simple", "last": 3}, 24: {"trim": "high"}, 36: {"average": "geometric"}}
    pattern = fit_pattern(PAID, by_age=by_age)
    wanted = [LINKS[3:6, 0].mean(), volume_weighted(np.argsort(LINKS[:5, 1])[:-1], 1), gmean(LINKS[:4, 2])]
    np.testing.assert_allclose(pattern.factors, [*wanted, *fit_pattern(PAID).factors[3:]])
    assert [(c.age, c.average, c.last, c.trim_high, c.trim_low) for c in pattern.choices[:2]] == [
        (12, "simple", 3, 0, 0),
        (24, "volume", None, 1, 0),
    ]


@pytest.mark.parametrize(
    ("trim", "kept"), [("low", np.s_[1:]), (True, np.s_[1:-1]), ({"high": 2, "low": 1}, np.s_[1:-2])]
)
def test_trims(trim, kept):
    assert fit_pattern(PAID, trim=trim).factors[0] == pytest.approx(
        volume_weighted(np.argsort(LINKS[:6, 0])[kept], 0)
    )


def test_a_trim_for_an_age_with_too_few_ratios_says_so():
    assert [f.code for f in fit_pattern(PAID, by_age={60: {"trim": "high"}}).findings] == ["trim_too_few"]


def test_macks_errors_follow_each_ages_average():
    every_age = ro.mack(PAID, by_age={age: {"average": "simple"} for age in PAID.ages[:-1]})
    assert every_age.std_error == pytest.approx(ro.mack(PAID, average="simple").std_error)
    assert every_age.std_error != pytest.approx(ro.mack(PAID).std_error)


def test_a_curve_takes_over_from_an_age():
    usual, pattern = fit_pattern(PAID), fit_pattern(PAID, tail="exponential", tail_age=36)
    rising = np.flatnonzero(usual.factors > 1)
    line = np.polyfit(rising, np.log(usual.factors[rising] - 1), 1)
    np.testing.assert_allclose(
        pattern.factors, [*usual.factors[:2], *(1 + np.exp(np.polyval(line, range(2, 6))))]
    )
    assert [c.source for c in pattern.choices] == ["average"] * 2 + ["tail"] * 4


def test_a_tail_factor_holds_from_its_age():
    pattern = fit_pattern(PAID, tail=1.3, tail_age=36)
    assert pattern.cdf[4] == pytest.approx(1.3)  # the origin that stands at 36 months


@pytest.mark.parametrize("name", ["chain_ladder", "loss_development", "frequency_severity"])
@pytest.mark.parametrize(("basis", "factor"), [("paid", 1.6), ("incurred", 1 / 0.9)])
def test_a_benchmarks_factor_for_an_age(name, basis, factor):
    fit = run(name, DATA, {"basis": basis, "by_age": {24: {"benchmark": OWN}}})
    plain = run(name, DATA, {"basis": basis}).details["factors"]
    np.testing.assert_allclose(fit.details["factors"], [plain[0], factor, *plain[2:]])


def test_a_benchmark_alone_is_borrowed_from_by_credibility():
    fit, own = ro.chain_ladder(PAID, benchmark=OWN), fit_pattern(PAID).factors
    z = fit.details["credibility"]
    assert ((z[:3] > 0) & (z[:3] < 1)).all() and (z[3:] == 1).all()
    np.testing.assert_allclose(fit.details["factors"][:3], z[:3] * own[:3] + (1 - z[:3]) * [2, 1.6, 1.25])
    assert ro.glm(PAID, benchmark=OWN).reserve == pytest.approx(fit.reserve)


def test_a_factor_by_hand_holds_over_a_benchmark_and_that_over_the_tail():
    by_age = {age: {"benchmark": OWN} for age in (24, 36)}
    pattern = fit_pattern(PAID, "paid", by_age=by_age, factors={24: 1.5}, tail=1.1, tail_age=36)
    assert [c.source for c in pattern.choices[:4]] == ["average", "by_hand", "benchmark", "tail"]
    assert [f.values["ages"] for f in pattern.findings if f.code == "factor_overridden"] == [[36], [24]]


def test_which_of_two_judgements_holds_at_an_age():
    merged = merge_assumptions(
        [
            Assumptions(ages=[12, 24], last=3, trim=Trim(high=2)),
            Assumptions(ages=[24], last=2, exclude=[Exclusion(origin="2017")]),
            Assumptions(last=5),
        ]
    )
    trim = {"high": 2, "low": 0}
    assert merged.options == {
        "last": 5,
        "exclude": [{"origin": "2017", "age": 24}],
        "by_age": {12: {"last": 3, "trim": trim}, 24: {"last": 2, "trim": trim}},
    }
    assert [(f.code, f.values["ages"]) for f in merged.findings] == [
        ("judgement_by_age_holds", [12, 24]),
        ("later_judgement_holds", [24]),
    ]
    assert [c.last for c in fit_pattern(PAID, **merged.options).choices[:3]] == [3, 2, 5]


def test_a_segments_choice_for_all_ages_replaces_the_companys_for_some():
    assert merge_assumptions([Assumptions(ages=[12], last=3)], [Assumptions(last=5)]).options == {"last": 5}


@pytest.mark.parametrize(
    ("call", "code"),
    [
        (lambda: Assumptions(ages=[12], tail=1.05).options, "ages_unused"),
        (lambda: Assumptions(ages=[], last=3).options, "ages_unused"),
        (lambda: fit_pattern(PAID, by_age={13: {"last": 3}}), "factor_age_unknown"),
        (lambda: fit_pattern(PAID, by_age={12: {"tail": 3}}), "unknown_option"),
        (lambda: fit_pattern(PAID, tail=1.1, tail_age=50), "tail_age_unknown"),
        (lambda: fit_pattern(PAID, benchmark=OWN), "benchmark_needs_basis"),
        (lambda: fit_pattern(PAID, "paid", by_age={48: {"benchmark": OWN}}), "benchmark_lacks_age"),
        (
            lambda: ro.chain_ladder(ro.Triangle.from_cumulative([[5, 0], [4]]), average="geometric"),
            "geometric_not_positive",
        ),
    ],
)
def test_refusals(call, code):
    with pytest.raises(ro.InputError) as refusal:
        call()
    assert refusal.value.code == code


GROWING = [
    [410, 820, 1010, 1090, 1120],
    [455, 870, 1105, 1160],
    [380, 800, 965],
    [520, 990],
    [480],
]


@pytest.mark.parametrize("age", [12, 24, 36, 48])
@pytest.mark.parametrize("average", ["simple", "regression"])
@pytest.mark.parametrize("options", [{}, {"tail": 1.02}, {"last_variance": "log_linear"}])
def test_the_error_with_an_ages_own_average_does_not_depend_on_the_unit_of_money(age, average, options):
    paid, by_age = ro.Triangle.from_cumulative(GROWING), {age: {"average": average}}
    in_thousands = ro.mack(paid, by_age=by_age, **options)
    in_ones = ro.mack(paid.with_values(1000 * paid.values), by_age=by_age, **options)
    assert in_ones.std_error == pytest.approx(1000 * in_thousands.std_error)


@pytest.mark.parametrize("average", ["simple", "regression"])
def test_the_kind_of_average_of_a_single_link_ratio_hardly_moves_the_error(average):
    paid = ro.Triangle.from_cumulative(GROWING)
    fit = ro.mack(paid, by_age={48: {"average": average}})
    assert fit.std_error == pytest.approx(ro.mack(paid).std_error, rel=0.02)
