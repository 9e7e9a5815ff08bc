"""Clark's growth curves, against both peers, the definition, and their own model."""

import numpy as np
import pytest
from pytest import approx

import runoff as ro
from checked import CASES, triangle
from pairs import edited
from runoff.methods.clark import clark, clark_cape_cod
from samples import codes, upper

GENINS, PREMIUM = triangle("genins"), 1e7 + 4e5 * np.arange(10)


def weibull(age, omega=1.3, theta=30):
    """The share emerged, written out from the paper."""
    x = np.where(age < 12, age / 2, age - 6)
    return np.minimum(age / 12, 1) * (1 - np.exp(-((x / theta) ** omega)))


@pytest.mark.parametrize("name", [name for name in CASES if name.startswith("clark")])
def test_the_peers_and_the_definition(name):
    case, (_, kind, curve, cut) = CASES[name], name.split("_")
    options = {"curve": curve, "max_age": 240 if cut == "truncated" else None}
    fit = clark(GENINS, **options) if kind == "ldf" else clark_cape_cod(GENINS, PREMIUM, **options)
    d = fit.details
    ours = {key: d[key] for key in ("omega", "theta", "sigma2")}
    ours |= {"reserve": fit.reserve, "reserve_by_origin": fit.reserves, "total_se": fit.std_error}
    ours |= {"process_se": d["process_error"]["total"], "parameter_se": d["parameter_error"]["total"]}
    ours |= {"total_se_by_origin": fit.error.by_origin, "loss_ratio": d.get("loss_ratio", [None])[0]}
    for key, value in case["exact_values"].items():
        assert ours[key] == approx(value, rel=case["exact_relative_tolerance"]), key
        by_r = 0.03 if key == "total_se_by_origin" else case["relative_tolerance"]
        assert ours[key] == approx(case["values"][key], rel=by_r), key
    for key, value in case["python_parameters"].items():
        assert ours[key] == approx(value, rel=2e-4), key
    assert fit.cash_flows.sum(axis=1) == approx(fit.reserves)


@pytest.mark.parametrize(("step", "newest_age"), [(12, 12), (3, 12), (3, 6)])
def test_a_known_curve_is_recovered_in_any_grain_and_across_a_hole(step, newest_age):
    ages, reached = np.arange(step, 73, step), newest_age + 12 * np.arange(6)[::-1, None]
    ultimates = np.array([900.0, 1000, 1100, 950, 1200, 1300])
    values = ultimates[:, None] * weibull(np.minimum(ages, reached))
    values[ages - step >= reached] = values[0, 1] = np.nan
    paid = ro.Triangle(values, tuple("abcdef"), tuple(ages.tolist()), 12, newest_age)
    for fit in (clark(paid, curve="weibull"), clark_cape_cod(paid, 2 * ultimates, curve="weibull")):
        assert (fit.details["omega"], fit.details["theta"]) == approx((1.3, 30), rel=1e-5)
        assert fit.ultimates == approx(ultimates, rel=1e-5)
        next_age = newest_age + step - newest_age % step
        assert fit.cash_flows[-1, 0] == approx(1300 * weibull(next_age) - paid.latest[-1], rel=1e-5)


def test_the_error_is_that_of_outcomes_from_its_own_model():
    rng = np.random.default_rng(0)
    means = 1e6 * np.diff(weibull(12.0 * np.arange(9)))
    squares = 500.0 * rng.poisson(means / 500, (250, 8, 8)).cumsum(axis=-1)
    fits = [clark(ro.Triangle.from_cumulative(upper(s)), curve="weibull", max_age=96) for s in squares]
    misses = [
        (square[:, -1].sum() - f.ultimate) / f.std_error for square, f in zip(squares, fits, strict=True)
    ]
    assert np.std(misses) == approx(1, abs=0.15)


def test_a_tail_that_is_most_of_the_reserve_is_doubted():
    assert "clark_tail" in codes(clark(GENINS), "warning")
    assert "clark_tail" in codes(clark(GENINS, curve="weibull"), "note")
    assert "clark_tail" not in codes(clark(GENINS, max_age=120))


def test_an_origin_with_nothing_paid_is_reserved_only_from_premium():
    paid = edited(GENINS, {(9, 0): 0})
    assert clark(paid).reserves[-1] == 0 and "zero_latest" in codes(clark(paid), "warning")
    assert clark_cape_cod(paid, PREMIUM).reserves[-1] > 5e6


@pytest.mark.parametrize("row", [[5.0] * 6, np.arange(1, 7.0) ** 3])
def test_amounts_that_never_grow_or_never_level_off_are_refused(row):
    with pytest.raises(ro.InputError, match="do not grow and then level off"):
        clark(ro.Triangle.from_cumulative(upper(np.tile(row, (6, 1)))))


def test_a_given_tail_takes_the_place_of_the_curves():
    fit = clark(GENINS, tail=1.05)
    assert fit.ultimates == approx(1.05 * clark(GENINS, max_age=120).ultimates)
    assert "own_tail_replaced" in codes(fit) and "clark_tail" not in codes(fit)
