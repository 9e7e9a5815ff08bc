import json

import numpy as np
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy import stats

import runoff as ro
from runoff.bundled import DATA
from runoff.language import write
from runoff.review.diagnostics.mack_tests import calendar_test, correlation_test
from runoff.review.diagnostics.residuals import Columns
from samples import codes, mack_squares, public, simulated, upper, yeldan

ORIGIN, AGE = np.indices((10, 10))


def scaled(scale, seed=0):
    """A simulated triangle with its movements multiplied."""
    paid = simulated(seed=seed)
    return paid.with_values((paid.incremental * scale).cumsum(axis=1))


def warned(result, code):
    (finding,) = (f for f in result.findings if f.code == code and f.severity == "warning")
    return finding.values


def change(paid, before=None, **options):
    return ro.chain_ladder(paid, **options).reserve - ro.chain_ladder(paid, **(before or {})).reserve


def test_macks_tests_give_his_figures_for_raa():
    result = ro.diagnose(public("raa"))
    assert result.calendar[:3] == approx((14, 12.875, 3.978516), abs=1e-6)
    assert result.correlation[:3] == approx((0.0696, 0, 1 / 28), abs=5e-5)
    assert not codes(result, "warning")


@pytest.mark.parametrize("name", ["genins", "abc", "ukmotor"])
def test_macks_tests_agree_with_the_chainladder_package(name):
    import chainladder as cl

    result, sample = ro.diagnose(public(name)), cl.load_sample(name)
    calendar, correlation = cl.ValuationCorrelation(sample), cl.DevelopmentCorrelation(sample)
    expected = [x.iloc[0, 0] for x in (calendar.z, calendar.z_expectation, calendar.z_variance)]
    assert result.calendar[:3] == approx(expected)
    assert result.correlation.value == approx(correlation.t_expectation.iloc[0, 0])
    assert result.correlation.variance == approx(correlation.t_variance)


def test_the_calendar_p_value_is_the_binomial_chance():
    ratios = np.array([[1.0] * 5, [2.0] * 5])
    assert calendar_test(ratios, np.array([[0] * 5, [1] * 5])).p_value == approx((2 / 2**5) ** 2)


def test_tied_ratios_are_ranked_as_scipy_ranks_them():
    ratios = np.array([[1.1, 1.0], [1.2, 1.0], [1.2, 1.3], [1.5, 1.1], [np.nan, 1.2]])
    assert correlation_test(ratios).value == approx(stats.spearmanr(*ratios[:4].T).statistic)


def test_residuals_and_trend_agree_with_statsmodels():
    values = public("genins").values[:9]
    weights, ratios = values[:, 0], values[:, 1] / values[:, 0]
    links = Columns(ratios[:, None], weights[:, None])
    fit = sm.OLS(ratios * weights**0.5, weights**0.5).fit()
    assert links.t[:, 0] == approx(fit.get_influence().resid_studentized_external)
    assert ro.diagnose(public("genins")).residuals[:9, 0] == approx(fit.resid_pearson)
    sloped = sm.WLS(ratios, sm.add_constant(np.arange(9)), weights).fit()
    assert links.trend() == approx(np.sign(sloped.params[1]) * stats.norm.isf(sloped.pvalues[1] / 2))


@pytest.mark.parametrize("name", ["all", "class1", "class2"])
def test_2008_in_barlas_triangles_is_the_first_warning(name):
    rows = np.genfromtxt(DATA / "barlas2010" / "inputs" / f"{name}_incremental.csv", delimiter=",")[1:]
    paid = ro.Triangle.from_incremental(rows[:, 1:], origins=range(2005, 2009))
    first = ro.diagnose(paid).findings[0]
    assert (first.code, first.severity, first.values["origin"]) == ("amount_out_of_line", "warning", "2008")
    mended = paid.values.copy()
    mended[-1, 0] = first.values["expected"]
    reserves = [ro.chain_ladder(t).reserve for t in (paid, paid.with_values(mended))]
    assert first.values["effect"] == approx(reserves[1] - reserves[0])


def test_steady_growth_is_not_an_outlier_and_a_halt_in_it_is():
    assert not codes(ro.diagnose(scaled(1.7**ORIGIN)), "warning")
    assert warned(ro.diagnose(scaled(1.7 ** np.where(ORIGIN == 9, 6, ORIGIN))), "amount_out_of_line")


def test_a_zero_first_cell_warns_with_the_reserve_that_it_loses():
    lost = warned(ro.diagnose(scaled(ORIGIN < 9)), "amount_out_of_line")["effect"]
    assert lost == approx(ro.chain_ladder(simulated()).reserves[-1], rel=0.3)


def test_an_older_origin_of_another_size_is_named():
    assert (
        warned(ro.diagnose(scaled(np.where(ORIGIN == 7, 20, 1))), "first_cell_out_of_line")["origin"]
        == "2022"
    )


def test_an_outlying_link_ratio_warns_until_it_is_excluded():
    paid = simulated().with_values(simulated().values * np.where((ORIGIN == 3) & (AGE > 0), 2.5, 1))
    exclude = [{"origin": 2018, "age": 12}]
    found = warned(ro.diagnose(paid), "link_out_of_line")
    assert (found["origin"], found["age"]) == ("2018", 12)
    assert found["effect"] == approx(change(paid, exclude=exclude))
    assert not codes(ro.diagnose(paid, exclude=exclude), "warning")
    assert not codes(ro.diagnose(paid, last=3), "warning")


@pytest.mark.parametrize("basis", ["paid", "incurred"])
def test_an_outlying_latest_amount_counts_its_own_projection(basis):
    wrong, paid = scaled(np.where((ORIGIN == 7) & (AGE == 2), 5, 1)), scaled(0.5)
    data = [wrong] if basis == "paid" else [paid, wrong]
    found = warned(ro.diagnose(*data, basis=basis), "latest_link_out_of_line")
    mended = wrong.values.copy()
    mended[7, 2] = mended[7, 1] * found["usual"]
    after = ro.chain_ladder(*data[:-1], wrong.with_values(mended), basis=basis)
    assert found["effect"] == approx(after.reserve - ro.chain_ladder(*data, basis=basis).reserve)


def test_a_slip_in_the_oldest_cell_warns_although_it_has_no_peers():
    values = simulated().values.copy()
    values[0, -1] *= 10
    paid = simulated().with_values(values)
    found = warned(ro.diagnose(paid), "lone_link_out_of_line")
    assert found["effect"] == approx(change(paid, factors={108: 1}))


def test_a_calendar_shock_is_named_with_the_effect_of_excluding_it():
    paid = scaled(np.where(ORIGIN + AGE == 7, 1.6, 1))
    found = warned(ro.diagnose(paid), "period_out_of_line")
    assert write(found["period"]) == "calendar period 2022" and write(found["way"]) == "above"
    assert found["effect"] == approx(change(paid, exclude=[{"calendar": 2022}]))


def test_rising_inflation_fails_macks_calendar_test_and_the_trend_test_until_it_is_given():
    paid = scaled(1.3 ** (ORIGIN + AGE - 5).clip(0))
    result = ro.diagnose(paid)
    assert warned(result, "calendar_effect")
    assert warned(result, "factors_trend")["effect"] == approx(change(paid, last=3))
    inflation = {year: 0.3 * (year > 2020) for year in range(2016, 2025)}
    assert not codes(ro.diagnose(paid, inflation=inflation, future_inflation=0.3), "warning")


def test_origins_with_their_own_speed_fail_the_correlation_test():
    speed = np.array([1.3, 0.7, 1.2, 0.8, 1.4, 0.75, 1.0, 1.25, 1.5, 1])[:, None]
    ratios = 1 + (np.exp(np.diff(np.log(simulated().values))) - 1) * speed
    paid = simulated().with_values(np.hstack([simulated().values[:, :1], ratios]).cumprod(axis=1))
    found = warned(ro.diagnose(paid), "factors_correlated")
    assert found["t"] > 0.5 and found["effect"] > 0


def test_one_origin_that_develops_faster_is_named():
    paid = scaled(np.where(ORIGIN == 2, 1.25**AGE, 1))
    found = warned(ro.diagnose(paid), "origin_out_of_line")
    assert found["origin"] == "2017"
    assert found["effect"] == approx(change(paid, exclude=[{"origin": 2017}]))


def test_yeldans_paid_drifts_from_incurred():
    paid, incurred = yeldan("paid"), yeldan("incurred")
    found = warned(ro.diagnose(paid, incurred), "paid_incurred_drift")
    gap = ro.chain_ladder(incurred).ultimate - ro.chain_ladder(paid).ultimate
    assert found["effect"] == approx(gap) and write(found["way"]) == "below"
    assert warned(ro.diagnose(paid, incurred, basis="incurred"), "paid_incurred_drift")["effect"] == approx(
        -gap
    )


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"average": "simple", "last": 5, "trim": True},
        {"factors": {24: 1.7}, "tail": 1.05, "exclude": [{"origin": 1982, "age": 12}]},
        {"inflation": 0.1, "future_inflation": [0.08, 0.05]},
        {"tail": "exponential"},
    ],
)
def test_influence_is_the_change_on_excluding_each_link_ratio(options):
    paid = public("raa")
    influence = ro.diagnose(paid, **options).influence
    # The smaller half are first-order, which differs from a re-run only under a fitted tail.
    slack = 20 if options.get("tail") == "exponential" else 1e-5
    for i, j in np.argwhere(np.isfinite(influence[:, :-1])):
        exclude = [*options.get("exclude", []), {"origin": paid.origins[i], "age": paid.ages[j]}]
        assert influence[i, j] == approx(change(paid, options, **options | {"exclude": exclude}), abs=slack)
    assert np.isfinite(influence).sum() >= 35


def test_findings_are_ranked_by_effect_and_ignore_the_unit():
    paid = scaled(1.3 ** (ORIGIN + AGE - 5).clip(0) * np.where(ORIGIN == 9, 4, 1))
    result, thousands = ro.diagnose(paid), ro.diagnose(paid.with_values(paid.values / 1000))
    effects = [abs(f.values["effect"]) for f in result.findings]
    assert len(effects) > 3 and effects == sorted(effects, reverse=True)
    assert thousands.p_values == approx(result.p_values)


@pytest.mark.parametrize(("n", "noise"), [(5, 0.1), (10, 0.05), (10, 0.4)])
def test_few_triangles_from_macks_model_warn(n, noise):
    squares = mack_squares(np.random.default_rng(1), n, 120, noise)[0]
    alarms = [bool(codes(ro.diagnose(ro.Triangle.from_cumulative(x)), "warning")) for x in upper(squares)]
    assert np.mean(alarms) <= 0.1


def awkward_shapes():
    make, values = ro.Triangle.from_cumulative, simulated().values
    yield from (simulated(n) for n in (1, 2, 3))
    yield make([[100, 150, 160]])
    yield make([[100], [110], [120], [105]])
    yield make(values[:, :4])
    yield make(np.where((ORIGIN == 3) & (AGE == 2), np.nan, values))
    yield make(np.where(ORIGIN == 4, np.nan, values))
    yield make(np.where((ORIGIN == 8) & (AGE == 1), np.nan, values))
    yield make(np.where(ORIGIN + AGE < 4, np.nan, values))
    yield make(np.where((ORIGIN % 3 == 0) & (AGE == 0), 0, values))
    yield make(np.where((ORIGIN == 5) & (AGE == 0), -values, values))
    yield make(0 * values)
    yield make(simulated(24).values[::4], ages=range(3, 73, 3))
    yield ro.Triangle(values, simulated().origins, simulated().ages, 12, 6)


@pytest.mark.parametrize("paid", list(awkward_shapes()))
def test_any_shape_that_mack_takes_is_tested_or_skipped_with_a_note(paid):
    result = ro.diagnose(paid, paid.with_values(paid.values * 1.2))
    assert result.reserve == approx(ro.mack(paid).reserve)
    assert ("tests_skipped" in codes(result)) == np.isnan(list(result.p_values.values())).any()
    for lang in ("en", "tr"):
        json.dumps(result.to_dict(lang), allow_nan=False)


def test_exact_data_show_no_pattern():
    exact = upper(np.outer(1.1 ** np.arange(10), np.cumsum(0.7 ** np.arange(10))) * 1234.567)
    result = ro.diagnose(ro.Triangle.from_cumulative(exact), ro.Triangle.from_cumulative(exact * 1.3))
    assert codes(result) == {"lone_link", "tests_skipped"}


def test_a_misspelt_option_is_refused():
    with pytest.raises(ro.InputError, match="Did you mean 'trim'"):
        ro.diagnose(simulated(), trimm=True)
