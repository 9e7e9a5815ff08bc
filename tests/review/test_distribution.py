import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy import stats

import runoff as ro
from runoff.methods.stack import stack
from runoff.review.distribution.copula import fitted_correlation
from runoff.review.distribution.dependence import Dependence
from runoff.review.distribution.draws import in_years
from runoff.review.distribution.line import certain_distribution, line_distribution, simulate_line
from runoff.review.distribution.total import add_outcomes, join_distributions
from samples import codes, mack_squares, simulated, upper


@cache
def fits(seed=0, n=7):
    paid = simulated(n, seed)
    ultimates = ro.chain_ladder(paid).ultimates
    noise = np.random.default_rng(seed).lognormal(0, 0.1, paid.shape)
    incurred = paid.with_values(paid.values + 0.7 * noise * (ultimates[:, None] - paid.values))
    return {
        "mack": ro.mack(paid),
        "blend": ro.blend(paid, incurred, 1.4 * ultimates, draws=2000),
        "stack": stack(paid, incurred, 1.4 * ultimates),
        "bootstrap": ro.bootstrap(paid, draws=2000),
    }


def booked(times=1.0, seed=0):
    mack = fits(seed)["mack"]
    ultimates = mack.paid.latest + times * mack.reserves
    return replace(mack, ultimates=ultimates, cash_flows=times * mack.cash_flows, one_year_error=None)


def line(times=1.0, seed=0, **options):
    return line_distribution(booked(times, seed), fits(seed).get, **{"draws": 2000, **options})


@pytest.mark.parametrize("times", [0.1, 0.6, 1, 1.5, 8])
def test_every_view_has_the_selected_reserve_as_its_mean(times):
    found, selected = line(times), booked(times)
    for view in (found, found.one_year):
        assert view.mean == selected.reserve == pytest.approx(view.draws.mean(), rel=1e-10)
    assert [part.mean for part in found.by_origin.values()] == pytest.approx(selected.reserves)
    assert sum(part.mean for part in found.by_year) == pytest.approx(selected.reserve)
    assert found.paid_by_year[-1].percentiles == pytest.approx(found.summary().percentiles)
    assert 0 < found.one_year.std_error < found.std_error
    assert found.probability(found.quantile(0.75)) == pytest.approx(0.75)
    json.dumps(found.to_dict("tr"), allow_nan=False)


def test_the_range_reaches_toward_the_models_and_says_so():
    fair, short, ample = line(), line(0.6), line(1.6)
    assert not fair.findings
    assert (codes(short), codes(ample)) == ({"models_above_selection"}, {"models_below_selection"})
    low, high = short.range_90
    assert high > fair.mean and high - short.mean > 1.5 * (short.mean - low)
    low, high = ample.range_90
    assert low < fair.mean and ample.mean - low > 1.5 * (high - ample.mean)


def test_no_outcome_is_a_refund_on_a_book_that_never_had_one():
    assert line(8).draws.min() >= 0


def test_a_tail_that_only_the_selection_has_is_no_disagreement():
    tailed = ro.mack(fits()["mack"].paid, tail=1.5)
    found = line_distribution(tailed, fits().get, draws=2000)
    assert not found.findings and found.range_90[0] > line().range_90[1]


def test_a_few_wild_draws_do_not_move_the_distribution():
    blend = fits()["blend"]
    wild = blend.origin_draws.copy()
    wild[blend.draws.argsort()[-3:]] *= 1e6
    spoilt = fits() | {"blend": replace(blend, origin_draws=wild, draws=wild.sum(axis=1))}
    found = line_distribution(booked(), spoilt.get, draws=2000)
    assert found.summary().percentiles == pytest.approx(line().summary().percentiles)
    assert found.by_year[0].std_error == pytest.approx(line().by_year[0].std_error, rel=0.05)


def test_risk_from_mack_is_his_log_normal_as_a_share_of_the_reserve():
    mack, found = fits()["mack"], line(1.2, risk_from="mack", draws=10_000)
    for view, error in ((found, mack.std_error), (found.one_year, mack.one_year_std_error)):
        variance = np.log1p((error / mack.reserve) ** 2)
        law = stats.lognorm(np.sqrt(variance), scale=1.2 * mack.reserve * np.exp(-variance / 2))
        assert [view.quantile(0.75), view.quantile(0.995)] == pytest.approx(law.ppf([0.75, 0.995]), rel=1e-5)


def test_a_quota_share_scales_the_distribution():
    gross = simulate_line(booked(), fits().get, draws=2000)
    net = gross.restated(0.77 * gross.cash_flows, np.full(7, 0.77)).summarise()
    assert net.draws == pytest.approx(0.77 * gross.summarise().draws)


def test_payments_are_put_in_years_from_the_valuation_date():
    in_march = ro.Triangle(upper(np.ones((3, 3))), ("1", "2", "3"), (12, 24, 36), 12, 3)
    assert in_years(in_march, np.array([[90.0, 120.0]])).tolist() == [[120, 90]]


@cache
def company():
    return {
        name: line(times, seed) for seed, (name, times) in enumerate({"a": 1, "b": 0.8, "c": 1.2}.items())
    }


def joined(lines=None, **settings):
    paid = {name: fits(seed)["mack"].paid for seed, name in enumerate(company())}
    return join_distributions(lines or company(), paid, Dependence(**settings))


def test_the_total_has_the_error_that_its_correlation_implies():
    errors = np.array([found.std_error for found in company().values()])
    pairs = {"a": {"b": 0.8, "c": 0}, "c": {"b": 0.3}}
    for correlation in (0, 0.5, pairs):
        total = joined(correlation=correlation)
        assert total.std_error == pytest.approx(np.sqrt(errors @ total.correlation @ errors), rel=0.04)
        assert total.draws.mean() == pytest.approx(sum(found.mean for found in company().values()))
        assert sum(total.shares(0.995, one_year=True).values()) == pytest.approx(1)
        assert total.diversification(0.995) > 0
    assert total.correlation[1].tolist() == [0.8, 1, 0.3]


def test_fully_correlated_lines_keep_their_own_margins():
    total = joined(dependence="full")
    margin = total.quantile(0.75) - total.mean
    allocated = {name: share * margin for name, share in total.shares(0.75).items()}
    assert allocated == pytest.approx(total.margins_alone(0.75))


def test_the_order_of_the_lines_plays_no_part_and_one_line_is_its_own_total():
    assert joined(dict(reversed(company().items()))).range_90 == pytest.approx(joined().range_90)
    assert joined({"a": company()["a"]}).to_dict() == company()["a"].to_dict()


def test_a_line_without_a_distribution_counts_at_its_reserve_and_is_named():
    total = joined({"a": company()["a"], "b": certain_distribution(booked(), 2000)})
    assert total.quantile(0.9) == pytest.approx(company()["a"].quantile(0.9) + booked().reserve)
    assert codes(total) == {"segments_without_error"} and total.shares(0.9) == {"a": 1, "b": 0}


@pytest.mark.parametrize(
    ("settings", "code"),
    [
        ({"correlation": 1.2}, "too_high"),
        ({"correlation": -0.6}, "too_low"),
        ({"correlation": 0.5, "dependence": "full"}, "dependence_or_correlation"),
        ({"correlation": {"a": {"b": 0.5, "see": 0.5}}}, "correlation_lacks_pair"),
        ({"correlation": {"a": {"b": 0.5}, "b": {"a": 0.4}}}, "correlation_not_symmetric"),
        ({"correlation": {"a": {"b": 0.9, "c": 0.9}, "b": {"c": -0.9}}}, "correlation_impossible"),
    ],
)
def test_a_correlation_that_cannot_hold_is_refused(settings, code):
    with pytest.raises(ro.InputError) as refusal:
        joined(**settings)
    assert refusal.value.code == code


def test_the_copula_recovers_a_correlation_through_negative_increments():
    rng, n = np.random.default_rng(0), 25
    shocks = rng.multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], (n, n))
    squares = 1000 * (1 + 0.02 + 0.05 * shocks).cumprod(axis=1)
    paid = {name: ro.Triangle.from_cumulative(upper(squares[..., k])) for k, name in enumerate("ab")}
    paid["apart"] = ro.Triangle.from_cumulative(upper(mack_squares(rng, n, 1)[0][0]))
    assert (paid["a"].incremental < 0).sum() > 50
    assert fitted_correlation(paid)[0] == pytest.approx([1, 0.6, 0], abs=0.12)


def test_the_back_test_adds_lines_as_a_review_does():
    assert add_outcomes(company(), Dependence()).draws == pytest.approx(joined().draws)
