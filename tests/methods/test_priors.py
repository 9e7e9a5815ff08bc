"""Trend and rate changes in the methods on premium, and their prediction error."""

import numpy as np
import pytest
from pytest import approx

import runoff as ro
from runoff.methods import run
from runoff.methods.shared.levels import on_level_factors
from samples import codes, upper

YEARS = range(2016, 2024)
RATES = {"2018-07-01": 0.2, "2021-04-01": -0.1}
LEVELS = {"trend": 0.06, "rate_changes": RATES, "law_factors": {2016: 0.8, 2017: 0.8}}
REACHED = np.array([0.25, 0.5, 0.68, 0.8, 0.89, 0.95, 0.98, 1])
EXPOSURE = 1e6 * np.array([1, 1.1, 1.3, 1.2, 1.5, 1.4, 1.6, 1.7])
# At the latest rates a unit of exposure earns 1, and at 2023's cost and law its claims are 0.7.
PREMIUM = EXPOSURE / on_level_factors(YEARS, RATES)
TRUTH = 0.7 * EXPOSURE * 1.06 ** np.arange(-7, 1) / [0.8, 0.8, 1, 1, 1, 1, 1, 1]
PAID = ro.Triangle.from_cumulative(upper(np.outer(TRUTH, REACHED)), origins=YEARS)


@pytest.mark.parametrize("method", ["bornhuetter_ferguson", "benktander", "expected_loss_ratio"])
@pytest.mark.parametrize(
    "prior",
    [
        {"loss_ratio": 0.7, "loss_ratio_at": 2023},
        {"loss_ratio": TRUTH[3] / PREMIUM[3], "loss_ratio_at": "2019"},
        {"loss_ratio": "experience"},
        {"loss_ratio": "experience", "prior_from": [2016, 2019]},
    ],
)
def test_a_prior_carried_across_cost_rates_and_law_finds_the_truth(method, prior):
    data, options = {"paid": PAID, "premium": PREMIUM}, LEVELS | prior
    fit = run(method, data, options)
    assert fit.ultimates == approx(TRUTH) and not codes(fit, "warning")
    tested = ro.backtest(method, PAID, premium=PREMIUM, diagonals=2, **options)
    if "loss_ratio_at" in prior:  # without a tail, the earlier triangle's pattern ends too soon
        assert tested.estimate.details["first_loss_ratio"] == approx((TRUTH / PREMIUM)[:6])


def test_cape_cod_finds_it_only_on_level():
    assert ro.cape_cod(PAID, PREMIUM, decay=0.8, **LEVELS).ultimates == approx(TRUTH)
    assert abs(ro.cape_cod(PAID, PREMIUM).reserve / (TRUTH - PAID.latest).sum() - 1) > 0.03
    shares = 1 - np.exp(-((np.arange(6, 96, 12) / 25) ** 1.2))
    curved = PAID.with_values(upper(np.outer(TRUTH, shares)))
    fit = run("clark_cape_cod", {"paid": curved, "premium": PREMIUM}, LEVELS | {"curve": "weibull"})
    assert fit.ultimates == approx(TRUTH, rel=1e-5)


def test_cape_cod_on_level_is_chainladder_pythons():
    import chainladder as cl

    paid = PAID.with_values(PAID.values * np.random.default_rng(0).lognormal(0, 0.02, (8, 8)))
    theirs = ro.to_chainladder(paid)
    premium = theirs.latest_diagonal.copy()
    # Given the rate history, it would weight the origins by their premium as earned, and not on level.
    premium.values = EXPOSURE.reshape(1, 1, -1, 1)
    peer = cl.CapeCod(trend=0.06, decay=0.8).fit(theirs, sample_weight=premium)
    ours = ro.cape_cod(paid, PREMIUM, trend=0.06, decay=0.8, rate_changes=RATES)
    assert ours.ultimates == approx(peer.ultimate_.values.ravel(), rel=1e-4)


def test_a_plain_loss_ratio_stays_as_it_is_given_and_says_so():
    plain = ro.bornhuetter_ferguson(PAID, PREMIUM, loss_ratio=0.7)
    trended = ro.bornhuetter_ferguson(PAID, PREMIUM, loss_ratio=0.7, trend=0.06)
    assert trended.reserve == plain.reserve and "loss_ratio_as_given" in codes(trended, "note")
    assert plain.std_error is None
    fit = ro.bornhuetter_ferguson(PAID, PREMIUM, loss_ratio=0.7, rate_changes=RATES)
    assert "loss_ratio_as_given" in codes(fit, "warning")


def test_the_experience_is_developed_with_the_judgement():
    data, options = {"paid": PAID, "premium": PREMIUM}, LEVELS | {"loss_ratio": "experience", "tail": 1.1}
    assert run("expected_loss_ratio", data, options).ultimates == approx(1.1 * TRUTH)


@pytest.mark.parametrize(
    ("method", "prior"),
    [
        ("bornhuetter_ferguson", {"loss_ratio": 0.7}),
        ("bornhuetter_ferguson", {"loss_ratio": "experience"}),
        ("benktander", {"loss_ratio": 0.7}),
        ("cape_cod", {}),
        ("cape_cod", {"decay": 0.6}),
    ],
)
@pytest.mark.parametrize(("cv", "correlation"), [(0, 0), (0.1, 0.4)])
def test_the_error_is_that_of_outcomes_from_its_own_model(method, prior, cv, correlation):
    rng, count = np.random.default_rng(0), 400
    epsilon = cv * rng.multivariate_normal(np.zeros(8), correlation + (1 - correlation) * np.eye(8), count)
    means = (0.7 * EXPOSURE * (1 + epsilon))[..., None] * np.diff(REACHED, prepend=0)
    squares = 3000.0 * rng.poisson(means / 3000).cumsum(axis=-1)
    options = prior | {"prior_cv": cv, "prior_correlation": correlation}
    fits = [run(method, {"paid": PAID.with_values(upper(s)), "premium": EXPOSURE}, options) for s in squares]
    misses = squares[..., -1] - [fit.ultimates for fit in fits]
    stated = np.sqrt(np.mean([np.append(*fit.error) ** 2 for fit in fits], axis=0))
    # The older origins rest on the last variance, and Mack's rule gives about half of the true one here.
    assert [*misses.std(axis=0)[4:], misses.sum(axis=1).std()] == approx(stated[4:].tolist(), rel=0.12)


def test_on_an_exact_triangle_the_error_is_the_priors_alone():
    fit = ro.bornhuetter_ferguson(PAID, PREMIUM, loss_ratio=0.7, prior_cv=0.1, prior_correlation=1)
    assert fit.std_error == approx(0.1 * fit.reserve)
