"""The probabilistic trend family, against chainladder-python, the definition, and its own model."""

import numpy as np
import pytest
from pytest import approx

import runoff as ro
from checked import CASES, triangle
from pairs import edited
from runoff.methods.barnett_zehnwirth import barnett_zehnwirth
from samples import codes, upper

ABC = triangle("abc")
TRENDS = {"origin_steps": [1979, 1980, 1982], "age_knots": [24, 36, 72, 96], "calendar_knots": [1984, 1985]}
FEW = {"origin_steps": [], "age_knots": [], "calendar_knots": []}
I, J = np.indices((8, 8))  # noqa: E741


def known(increments):
    return ro.Triangle.from_cumulative(upper(increments.cumsum(axis=1)), origins=range(2016, 2024))


@pytest.mark.parametrize(("name", "options"), [("two_way", {}), ("trends", TRENDS)])
def test_the_peer_and_the_definition(name, options):
    case, fit = CASES[f"barnett_zehnwirth_{name}"], barnett_zehnwirth(ABC, **options)
    b = np.array([row["estimate"] for row in fit.details["coefficients"]])
    if not options:  # the peer has each origin's and each age's effect, where ours are the steps between
        b = np.concatenate([b[:1], b[1:11].cumsum(), b[11:].cumsum()])
    values = case["values"]
    assert b == approx(values["coefficients"], rel=1e-8)
    assert fit.details["sigma2"] == approx(values["sigma2"], rel=1e-8)
    assert fit.details["sum_of_medians"] == approx(values["sum_of_future_medians"], rel=1e-8)
    assert [fit.reserve, fit.std_error] == approx(list(case["definition_only_values"].values()), rel=1e-8)


def test_the_residuals_are_statsmodels():
    import statsmodels.formula.api as smf

    i, j = np.nonzero(ABC.known)
    peer = smf.ols("y ~ C(i) + C(j)", {"y": np.log(ABC.incremental[i, j]), "i": i, "j": j}).fit()
    ours, free = barnett_zehnwirth(ABC).details["residuals"][i, j], (i < 10) & (j < 10)
    with np.errstate(all="ignore"):
        assert ours[free] == approx(peer.get_influence().resid_studentized_internal[free])
    assert np.isnan(ours[~free]).all()


def test_a_change_of_calendar_trend_is_found_and_runs_on_or_gives_way():
    def increments(future):
        t = I + J
        calendar = 0.02 * np.minimum(t, 4) + 0.1 * (t.clip(4, 7) - 4) + future * (t - 7).clip(0)
        return np.exp(10 - 0.4 * J + calendar)

    paid, model = known(increments(0.1)), FEW | {"calendar_knots": [2020]}
    fit = barnett_zehnwirth(paid, **model)
    assert [(c["term"], c["from"], round(c["estimate"], 9)) for c in fit.details["coefficients"][1:]] == [
        ("development", "12", -0.4),
        ("calendar", "2016", 0.02),
        ("calendar", "2020", 0.1),
    ]
    assert fit.ultimates == approx(increments(0.1).sum(axis=1))
    given = barnett_zehnwirth(paid, **model, future_trend=0.03)
    assert given.ultimates == approx(increments(np.log(1.03)).sum(axis=1))


def test_origins_of_unlike_size_share_a_level_per_unit_of_premium():
    premium = np.array([1.0, 3, 2, 5, 4, 9, 1, 7])
    increments = premium[:, None] * np.exp(-0.3 * J)
    fit = barnett_zehnwirth(known(increments), premium, **FEW, per_premium=True)
    assert fit.ultimates == approx(increments.sum(axis=1))


def test_the_error_is_that_of_outcomes_from_its_own_model():
    squares = np.exp(np.random.default_rng(0).normal(10 - 0.4 * J + 0.05 * (I + J), 0.15, (600, 8, 8)))
    fits = [barnett_zehnwirth(known(square)) for square in squares]
    misses = squares.sum(axis=(1, 2)) - [fit.ultimate for fit in fits]
    assert misses.std() == approx(np.sqrt(np.mean([fit.std_error**2 for fit in fits])), rel=0.1)


def test_an_increment_with_no_logarithm_is_named():
    fit = barnett_zehnwirth(edited(ABC, {(0, 10): ABC.values[0, 9], (10, 0): 0}))
    assert {"trends_cells_left_out", "trends_origin_left_out"} <= codes(fit, "warning")
    assert fit.reserves[[1, 10]].tolist() == [0, 0] and "trends_age_left_out" in codes(fit)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"calendar_knots": []}, "cannot tell these trends apart"),
        ({"future_trend": 0.03}, "this model has none"),
        (FEW | {"calendar_knots": [1987]}, "calendar period 1987"),
        ({"origin_steps": [1960]}, "1978, 1979"),
        ({"per_premium": True}, "premium"),
    ],
)
def test_a_model_that_cannot_be_fitted_is_refused(options, message):
    with pytest.raises(ro.InputError, match=message):
        barnett_zehnwirth(ABC, **options)
