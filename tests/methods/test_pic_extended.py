"""The paid-incurred chain with dependence and with a tail."""

import numpy as np
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy.linalg import block_diag

from pairs import SHAPES, closed_yeldan, edited, simulated_pair
from runoff import InputError, Triangle, paid_incurred_chain
from samples import codes, upper, yeldan

RHO = [0.4, 0.3]
TAIL = {"tail_paid_sd": 0.03, "tail_incurred_sd": 0.02}


def chain(*pair, **options):
    return paid_incurred_chain(*pair, **{"draws": 0} | options)


def covariance(sigma, tau, rho):
    across = sum(r * np.eye(len(tau), k=lag) for lag, r in enumerate(rho)) * np.outer(tau, sigma)
    return np.block([[np.diag(sigma**2), across.T], [across, np.diag(tau**2)]])


@pytest.mark.parametrize(
    ("correlation", "reserve", "error"),
    [
        ([0, 0, 0], 9_718_582_029, 369_177_240),  # printed in Yeldan's Tables 6.3 and 6.4
        (0.3, 9_645_092_458, 410_882_930),  # these three were worked out apart from this code
        ([0.5], 9_560_738_294, 431_945_629),
        ([0.3, 0.25, 0.4], 9_438_968_087, 418_899_719),
    ],
)
def test_dependence_on_yeldans_triangles(correlation, reserve, error):
    fit = chain(*closed_yeldan(), correlation=correlation)
    assert (fit.reserve, fit.std_error) == approx((reserve, error), abs=1)
    assert fit.details["residual_correlations"] == approx([0.708, 0.358, -0.427], abs=5e-4)
    assert fit.details["residual_pairs"] == [20, 14, 9]


@pytest.mark.parametrize(
    ("sds", "reserve", "error", "log_tail"),
    [
        (
            (1e-7, 1e-7),
            9_718_582_029 + 293_190_462,
            369_177_240,
            0.13689,
        ),  # the print, and 2010's case reserve
        ((0.01, 0.01), 10_133_949_916, 430_235_146, 0.14250),
        ((0.02, 0.01), 10_279_711_453, 459_856_258, 0.14843),
    ],
)
def test_a_tail_on_yeldans_triangles(sds, reserve, error, log_tail):
    fit = chain(yeldan("paid"), yeldan("incurred"), tail_paid_sd=sds[0], tail_incurred_sd=sds[1])
    assert (fit.reserve, fit.std_error) == approx((reserve, error), abs=2)
    assert np.log(fit.details["paid_tail"]) == approx(log_tail, abs=5e-6)
    assert fit.cash_flows.sum() == approx(fit.reserve)
    assert not codes(fit) & {"paid_incurred_unmet", "pic_forecasts_disagree"}


PAIRS = {name: simulated_pair(**shape) for name, shape in SHAPES.items()}
PAIRS["a hole"] = [edited(t, {(1, 2): np.nan}) for t in simulated_pair()]
PAIRS["steps that never vary"] = [
    t.with_values(np.where(t.known & (np.arange(8) > 5), t.values[:, 5:6], t.values))
    for t in simulated_pair()
]


@pytest.mark.parametrize("name", PAIRS)
def test_no_correlation_is_the_plain_model_with_its_priors(name):
    steps = len(PAIRS[name][0].ages) - 1
    priors = {"prior_paid": [1.3, *[None] * (steps - 1)], "prior_incurred": [1.02] * steps}
    priors |= {"prior_paid_sd": 0.02, "prior_incurred_sd": 0.01}
    plain, ours = chain(*PAIRS[name], **priors), chain(*PAIRS[name], correlation=0, **priors)
    assert ours.by_origin.to_numpy() == approx(plain.by_origin.to_numpy(), rel=1e-7, abs=1e-3)
    assert (ours.std_error, ours.one_year_std_error) == approx((plain.std_error, plain.one_year_std_error))
    for key in ("phi", "psi", "weight_on_incurred"):
        assert ours.details[key] == approx(plain.details[key], abs=1e-9)


def test_excluded_link_ratios_stay_out():
    judged = {"exclude": [{"origin": 2013, "age": 12}], "incurred_options": {"last": 4}}
    plain, ours = (chain(*closed_yeldan(), **judged, correlation=rho) for rho in (None, 0))
    assert (ours.reserve, ours.std_error) == approx((plain.reserve, plain.std_error))
    assert ours.reserve != approx(chain(*closed_yeldan()).reserve, rel=1e-3)


def test_a_judged_tail_on_incurred_comes_on_top_of_the_tail_step():
    pair = yeldan("paid"), yeldan("incurred")
    longer = chain(*pair, **TAIL, incurred_options={"tail": 1.03})
    assert longer.ultimates == approx(1.03 * chain(*pair, **TAIL).ultimates)


def test_the_means_are_statsmodels_generalised_least_squares():
    paid, incurred = simulated_pair(7, 5)
    fit = chain(paid, incurred, correlation=RHO)
    V, rows, data = covariance(fit.details["sigma"], fit.details["tau"], RHO), [], []
    for p, i, k in zip(np.log(paid.values), np.log(incurred.values), paid.last, strict=True):
        seen, ahead = np.tile(np.arange(4) < k, 2), 1.0 * (np.arange(4) >= k)
        rows.append(np.vstack([np.eye(8)[seen], *[np.r_[ahead, -ahead]] * int(k < 4)]))
        data += [*np.r_[np.diff(p), np.diff(i)][seen], *[i[k] - p[k]] * int(k < 4)]
    theirs = sm.GLS(np.array(data), np.vstack(rows), block_diag(*(A @ V @ A.T for A in rows))).fit()
    assert np.r_[fit.details["phi"], fit.details["psi"]] == approx(theirs.params)


def squares(rng, origins):
    """Paid and incurred over three ages and a tail step, from the model with `RHO` and `TAIL`."""
    V = covariance(np.array([0.08, 0.05, 0.03]), np.array([0.06, 0.04, 0.02]), RHO)
    z = rng.multivariate_normal([0.6, 0.2, 0.1, 0.1, 0.03, -(0.02**2) / 2], V, origins)
    paid = np.log(1000) + np.c_[np.zeros(origins), z[:, :3]].cumsum(axis=1)
    incurred = paid[:, -1:] - np.c_[z[:, :2:-1].cumsum(axis=1)[:, ::-1], np.zeros(origins)]
    return np.exp(paid), np.exp(incurred)


def test_simulated_outcomes_miss_by_the_standard_error():
    rng, scores = np.random.default_rng(0), []
    for _ in range(300):
        full = squares(rng, 25)
        fit = chain(*(Triangle.from_cumulative(upper(x[:, :3])) for x in full), correlation=RHO, **TAIL)
        misses = full[0][:, -1] - fit.ultimates
        scores.append([*(misses / fit.error.by_origin)[[0, -2, -1]], misses.sum() / fit.std_error])
    assert np.mean(scores, axis=0) == approx(0, abs=0.17)
    assert np.std(scores, axis=0) == approx(1, abs=0.12)


def test_over_one_year_the_tail_step_falls_to_the_origins_at_the_last_age():
    fit = chain(yeldan("paid"), yeldan("incurred"), correlation=RHO, **TAIL, draws=20_000)
    assert fit.one_year_error.by_origin[0] == approx(fit.error.by_origin[0])
    assert (fit.one_year_error.by_origin[1:] < fit.error.by_origin[1:]).all()
    assert (fit.draws.mean(), fit.draws.std()) == approx((fit.reserve, fit.std_error), rel=0.02)


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"correlation": [0.708, 0.358, -0.427]}, "pic_correlation_impossible"),
        ({"correlation": 1.5}, "too_high"),
        ({"correlation": 0.3, "basis": "paid"}, "pic_extension_needs_both"),
        ({"tail_paid_sd": 0.01}, "pic_tail_incomplete"),
        ({"tail_paid_sd": 0, "tail_incurred_sd": 0.01}, "too_low"),
    ],
)
def test_refusals(options, code):
    with pytest.raises(InputError) as error:
        chain(*closed_yeldan(), **options)
    assert error.value.code == code
