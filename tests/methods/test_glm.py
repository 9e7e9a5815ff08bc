import json

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

import runoff as ro
from runoff.methods.glm import compare_glms
from runoff.methods.shared.glms.model import FAMILIES, select_family
from runoff.methods.shared.glms.recursive import fit_recursive
from samples import codes, public, simulated, upper

MODELS = [{"family": name, **({"power": 1.5} if name == "tweedie" else {})} for name in FAMILIES]


def changed(cells, paid=None):
    """A clean triangle with some increments replaced."""
    increments = (paid or simulated(6)).incremental
    for where, value in cells:
        increments[where] = value
    return ro.Triangle.from_incremental(upper(increments), origins=range(2019, 2025))


def refusal(paid, **options):
    with pytest.raises(ro.InputError) as caught:
        ro.glm(paid, **options)
    return caught.value


# R's ChainLadder 0.2.21, glmReserve.
@pytest.mark.parametrize(
    ("name", "family", "reserve", "error"),
    [
        ("genins", "odp", 18680855.61, 2945646.23),
        ("genins", "gamma", 18085772.42, 2702701.28),
        ("mw2008", "odp", 2237826.107, 129304.663),
        ("mw2008", "gamma", 2234204.640, 398397.953),
    ],
)
def test_reserve_and_error_match_r(name, family, reserve, error):
    fit = ro.glm(public(name), family=family)
    assert (fit.reserve, fit.std_error) == pytest.approx((reserve, error), rel=1e-4)
    assert not fit.findings


@pytest.mark.parametrize("name", ["genins", "raa"])
def test_the_normal_approximation_is_macks_model(name):
    fit, mack = ro.glm(public(name), family="nonb"), ro.mack(public(name))
    np.testing.assert_allclose(fit.ultimates, mack.ultimates)
    np.testing.assert_allclose([*fit.error.by_origin, fit.std_error], [*mack.error.by_origin, mack.std_error])


def test_tests_and_coefficients_are_those_of_separate_statsmodels_fits():
    paid = public("genins")
    i, j = np.nonzero(paid.known)
    y, origins, ages = paid.incremental[i, j], np.eye(10)[i], np.eye(10)[j]
    designs = np.column_stack([np.ones(55), origins[:, 1:], ages[:, 1:]]), ages, origins
    full, no_origin, no_age = (
        sm.GLM(y, x, sm.families.Gamma(sm.families.links.Log())).fit(tol=1e-13) for x in designs
    )
    found = ro.glm(paid, family="gamma").details
    coefficients = [(row["estimate"], row["std_error"]) for row in found["coefficients"]]
    np.testing.assert_allclose(coefficients, np.column_stack([full.params, full.bse]), atol=1e-6)
    np.testing.assert_allclose(found["residuals"][i, j], full.resid_pearson / full.scale**0.5, atol=1e-5)
    assert found["dispersion"] == pytest.approx(full.scale)
    assert found["scaled_deviance"]["p_value"] == pytest.approx(stats.chi2.sf(full.deviance / full.scale, 36))
    for effect, reduced in (("origin", no_origin), ("age", no_age)):
        statistic = (reduced.deviance - full.deviance) / full.scale
        expected = {"statistic": statistic, "df": 9, "p_value": stats.chi2.sf(statistic, 9)}
        assert found["effects"][effect] == pytest.approx(expected, rel=1e-5)


def test_negative_binomial_is_statsmodels_maximum_likelihood():
    paid = ro.Triangle.from_cumulative((public("genins").values / 1000).round())
    i, j = np.nonzero(paid.known[:, 1:])
    model = sm.NegativeBinomial(paid.values[i, j + 1], np.eye(9)[j], offset=np.log(paid.values[i, j]))
    peer = model.fit(
        [*np.log(ro.chain_ladder(paid).details["factors"]), 0.01], disp=0, gtol=1e-5, maxiter=500
    )
    found = ro.glm(paid, family="onb").details
    np.testing.assert_allclose([*np.log(found["factors"]), 1 / found["size"]], peer.params, rtol=1e-3)
    assert found["aic"] == pytest.approx(peer.aic)


def test_negative_binomial_leverages_are_those_of_statsmodels():
    paid = ro.Triangle.from_cumulative((public("genins").values / 1000).round())
    model, (i, j) = fit_recursive(paid, select_family("onb", "log", None)), np.nonzero(paid.known[:, 1:-1])
    family = sm.families.NegativeBinomial(alpha=1 / model.size)
    peer = sm.GLM(paid.values[i, j + 1], np.eye(8)[j], family, offset=np.log(paid.values[i, j])).fit()
    np.testing.assert_allclose(model.leverages()[i, j + 1], peer.get_hat_matrix_diag(False), rtol=1e-6)


def test_macks_age_effect_is_the_weighted_spread_of_the_factors():
    details = ro.glm(public("genins"), family="nonb").details
    f, variance = details["factors"], np.array([row["std_error"] ** 2 for row in details["coefficients"]])
    weight = 1 / (variance * f**2)
    assert details["effects"]["age"]["statistic"] == pytest.approx(
        weight @ (f - np.average(f, weights=weight)) ** 2
    )
    assert details["effects"]["origin"]["df"] == 8


@pytest.mark.parametrize(("power", "family"), [(1, "odp"), (2, "gamma"), (3, "inverse_gaussian")])
def test_tweedie_contains_the_named_families(power, family):
    fit, named = ro.glm(simulated(), family="tweedie", power=power), ro.glm(simulated(), family=family)
    assert (fit.reserve, fit.std_error) == pytest.approx((named.reserve, named.std_error))


@pytest.mark.parametrize(
    "options", [m for m in MODELS if m["family"] != "onb"] + [{"family": "gamma", "link": "inverse"}]
)
def test_results_scale_with_the_unit_of_money(options):
    paid = simulated(7)
    fit = ro.glm(paid, **options)
    for unit in (1e-8, 1e6):
        scaled = ro.glm(paid.with_values(paid.values * unit), **options)
        assert (scaled.reserve / unit, scaled.std_error / unit) == pytest.approx((fit.reserve, fit.std_error))


def test_odp_takes_a_negative_increment_and_is_the_chain_ladder():
    fit = ro.glm(public("raa"))
    assert fit.reserve == pytest.approx(52135.22826121007)
    assert codes(fit) == {"glm_negative_increments"}
    assert fit.details["aic"] is fit.details["scaled_deviance"]["statistic"] is None
    assert fit.details["effects"]["age"]["p_value"] < 0.001


@pytest.mark.parametrize("age", [0, 3, 5])
def test_an_all_zero_age_is_fitted_as_zero(age):
    paid = changed([(np.s_[:, age], 0)])
    fit = ro.glm(paid)
    np.testing.assert_allclose(fit.ultimates, ro.chain_ladder(paid).ultimates)
    assert "glm_zero_age" in codes(fit) and 0 < fit.std_error < fit.reserve
    assert ("zero_latest" in codes(fit, "warning")) == (age == 0)


@pytest.mark.parametrize(
    ("cells", "options", "code", "named"),
    [
        ([((1, 2), -1)], {"family": "gamma"}, "glm_not_positive", "2020 at 36 months"),
        ([((1, 2), -1)], {"family": "inverse_gaussian"}, "glm_not_positive", "2020 at 36 months"),
        ([((1, 2), -1)], {"family": "tweedie", "power": 1.5}, "glm_negative", "2020 at 36 months"),
        ([((0, 5), -1)], {}, "glm_age_sum", "2019 at 72 months"),
        ([((5, 0), -1)], {}, "glm_origin_sum", "2024 at 12 months"),
        ([((0, 5), -1)], {"family": "normal"}, "glm_no_mean", "2019 at 72 months"),
        ([((2, 0), 0)], {"family": "nonb"}, "glm_cumulative_unfit", "2021 at 24 months"),
        ([(np.s_[0, :5], 0)], {}, "glm_no_factor", "60 months"),
        ([(np.s_[0, :], 0)], {}, "glm_age_unseen", "72 months"),
        ([((0, 5), 0)], {"link": "identity"}, "glm_not_converged", "identity"),
        ([], {"family": "tweedie"}, "glm_power_needed", "power"),
        ([], {"power": 2}, "glm_power_unused", "power"),
        ([], {"family": "onb", "link": "identity"}, "glm_link_fixed", "link"),
        ([], {"family": "poison"}, "not_a_choice", "odp"),
    ],
)
def test_refusals_name_the_place(cells, options, code, named):
    error = refusal(changed(cells), **options)
    assert error.code == code and named in str(error)


@pytest.mark.parametrize("options", MODELS)
def test_other_shapes_are_fitted_or_refused_by_name(options):
    values = simulated(8).values
    holes = values.copy()
    holes[2, 2] = holes[4] = holes[1, 6] = holes[0, 0] = np.nan
    finer = ro.Triangle.from_cumulative(values[::2], ages=range(6, 54, 6), grain="year")
    for paid in (ro.Triangle.from_cumulative(holes), ro.Triangle.from_cumulative(values[:, :5]), finer):
        fit = ro.glm(paid, **options)
        np.testing.assert_allclose(fit.cash_flows.sum(axis=1), fit.reserves, atol=1e-6)
        assert fit.reserve == pytest.approx(ro.chain_ladder(paid).reserve, rel=0.05)
        json.dumps(fit.to_dict("tr"), allow_nan=False)
    for small in ([[5]], [[5, 8], [6]], [[5, 8, 9]]):
        assert refusal(ro.Triangle.from_cumulative(small), **options).code == "glm_too_small"
    part = ro.Triangle(values, tuple("abcdefgh"), simulated(8).ages, 12, 6)
    interpolated = ro.chain_ladder(part, interpolation="exposure")
    assert ro.glm(part, **options).reserve == pytest.approx(interpolated.reserve, rel=0.05)


@pytest.mark.parametrize("options", MODELS)
def test_an_exact_fit_is_flagged(options):
    paid = ro.Triangle.from_incremental(upper(np.outer([10, 11, 13, 17], [7, 5, 3, 1.1])))
    fit = ro.glm(paid, **options)
    assert fit.std_error == 0 and "glm_exact_fit" in codes(fit, "warning")
    assert fit.reserve == pytest.approx(ro.chain_ladder(paid).reserve)


def test_a_huge_triangle_is_refused_before_its_design_is_built():
    assert refusal(ro.Triangle.from_incremental(upper(np.ones((600, 600))))).code == "glm_too_large"


def test_comparison_marks_aics_and_shows_refusals():
    table = compare_glms(
        public("genins"), [*FAMILIES[:4], "onb", "nonb", {"family": "tweedie", "power": 1.5}]
    )
    assert list(table.index[table["comparable"]]) == ["gamma", "normal", "inverse_gaussian", "tweedie 1.5"]
    table = compare_glms(changed([(np.s_[:, 4], 0)]))
    assert not table["comparable"].any()
    assert "2020 at 36 months" in compare_glms(changed([((1, 2), -1)])).loc["gamma", "reason"]


def test_negative_binomial_warns_where_the_unit_of_money_matters():
    paid = public("genins")
    fits = [ro.glm(paid.with_values(paid.values / unit), family="onb") for unit in (1, 1e3, 1e6)]
    assert [
        fit.std_error * unit / fits[0].std_error for fit, unit in zip(fits[1:], (1e3, 1e6), strict=True)
    ] == pytest.approx([0.98, 0.67], abs=0.005)
    assert ["glm_unit_matters" in codes(fit, "warning") for fit in fits] == [False, False, True]
