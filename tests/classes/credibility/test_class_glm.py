import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from pytest import approx
from scipy import optimize, stats

from runoff import InputError
from runoff.classes.credibility import frequency_glm, select_factors, severity_glm

FACTORS = ["area", "car"]
FIRST = {"area": "a", "car": "x"}
LINKS = sm.families.links


@pytest.fixture(scope="module")
def policies():
    rng, n = np.random.default_rng(3), 3000
    frame = pd.DataFrame(
        {
            name: rng.choice(list(levels), n)
            for name, levels in (("area", "abc"), ("car", "xy"), ("noise", "pq"))
        }
    )
    frame["years"] = rng.uniform(0.2, 2, n)
    frame["claims"] = rng.poisson(
        frame["years"]
        * frame["area"].map({"a": 0.3, "b": 0.45, "c": 0.6})
        * np.where(frame["car"] == "x", 1, 0.7)
    )
    frame["paid"] = rng.gamma(2 * frame["claims"], np.where(frame["car"] == "x", 500, 900))
    return frame


def codes(fit):
    return [finding.code for finding in fit.findings]


def test_frequency_is_the_offset_model_of_the_single_policies(policies):
    fit = frequency_glm(policies, "claims", FACTORS, exposure="years", reference=FIRST)
    peer = smf.poisson("claims ~ area + car", policies, exposure=policies["years"]).fit(disp=0)
    expected = np.c_[peer.params, peer.bse, peer.tvalues, peer.pvalues]
    assert fit.coefficients.to_numpy() == approx(expected, rel=1e-6, abs=0)
    wald = peer.wald_test_terms(scalar=True).table.loc[FACTORS, ["statistic", "pvalue"]].to_numpy(float)
    assert fit.factor_tests[["statistic", "p_value"]].to_numpy() == approx(wald, rel=1e-6, abs=0)
    assert fit.predict(policies).to_numpy() == approx(peer.predict() / policies["years"].to_numpy())
    ic, size = sm.tools.eval_measures, (peer.llf, len(policies), 4)
    expected = [peer.aic, ic.aicc(*size), peer.bic, peer.bic + 4, ic.hqic(*size)]
    assert list(fit.criteria.values()) == approx(expected, rel=1e-10)
    assert not fit.findings


@pytest.mark.filterwarnings("ignore:.*does not respect the domain")
@pytest.mark.parametrize(("name", "link"), [("log", LINKS.Log()), ("inverse", LINKS.InversePower())])
def test_severity_is_the_gamma_model_of_the_rows_weighted_by_claims(policies, name, link):
    fit = severity_glm(policies, "paid", FACTORS, claims="claims", link=name, reference=FIRST)
    rows = policies[policies["claims"] > 0]
    w, y = rows["claims"], rows["paid"] / rows["claims"]
    model = smf.glm("y ~ area + car", rows.assign(y=y), family=sm.families.Gamma(link), var_weights=w)
    peer = model.fit(use_t=True, tol=1e-13)
    assert fit.coefficients.to_numpy() == approx(
        np.c_[peer.params, peer.bse, peer.tvalues, peer.pvalues], rel=1e-5
    )
    assert (fit.dispersion, fit.deviance) == approx((peer.scale, peer.deviance))
    assert fit.factor_tests.loc["area", "p_value"] == approx(peer.f_test(np.eye(4)[1:3]).pvalue)
    best = optimize.minimize_scalar(
        lambda k: -stats.gamma.logpdf(y, k * w, scale=peer.mu / (k * w)).sum(), bounds=(1, 4)
    )
    assert (fit.log_likelihood, fit.parameters) == (approx(-best.fun), 5)
    assert codes(fit) == ["class_rows_without_weight"]


@pytest.mark.parametrize("link", ["log", "identity", "sqrt", "inverse", "inverse_squared"])
def test_the_currency_unit_does_not_change_credibility(policies, link):
    small, large = (
        severity_glm(
            policies.assign(paid=policies["paid"] * unit), "paid", FACTORS, claims="claims", link=link
        )
        for unit in (1e-3, 1e5)
    )
    assert small.credibility()["probability"].tolist() == approx(large.credibility()["probability"].tolist())


@pytest.mark.parametrize("link", ["log", "identity", "sqrt", "inverse", "logit", 1.5])
def test_under_any_link_the_probability_is_that_of_a_poisson_count(link):
    table = pd.DataFrame({"area": ["a", "b"], "cars": [40_000, 90_000], "claims": [4010, 20_010]})
    got = frequency_glm(table, "claims", "area", exposure="cars", link=link).credibility(r=0.02)
    law = stats.poisson(table["claims"])
    exact = law.cdf(1.02 * table["claims"]) - law.cdf(0.98 * table["claims"])
    assert got["probability"].tolist() == approx(exact, abs=0.003)
    assert got["fully_credible"].tolist() == [False, True]


@pytest.mark.parametrize("link", ["log", "identity", "inverse"])
def test_the_multiple_makes_a_class_exactly_credible(policies, link):
    table = policies.groupby(FACTORS, as_index=False)[["years", "claims"]].sum()
    multiple = frequency_glm(table, "claims", FACTORS, exposure="years", link=link).credibility(0.3, 0.95)[
        "multiple"
    ]
    more = table.assign(**{c: table[c] * multiple.iloc[2] for c in ("years", "claims")})
    again = frequency_glm(more, "claims", FACTORS, exposure="years", link=link).credibility(0.3, 0.95)
    assert again["probability"].iloc[2] == approx(0.95, abs=1e-9)


SMALL = pd.DataFrame(
    {"area": list("aabbcc"), "car": list("xyxyxy"), "years": 100.0, "claims": [10, 14, 20, 27, 31, 40]}
)


@pytest.mark.parametrize(
    ("change", "code"),
    [
        (
            {"years": [100, 100, 100, 100, 100, 0], "claims": [10, 14, 20, 27, 31, 0]},
            "class_rows_without_weight",
        ),
        ({"years": [100, 100, 100, 100, 100, 0], "claims": [10, 14, 20, 27, 31, 0]}, "classes_empty"),
        ({"area": pd.Categorical(list("aabbcc"), list("abcd"))}, "class_levels_empty"),
        ({"claims": 10}, "class_target_constant"),
        ({"claims": [0.1, 0.14, 0.2, 0.27, 0.31, 0.4]}, "class_counts_not_whole"),
        ({"claims": [10, 140, 200, 27, 31, 40]}, "classes_overdispersed"),
        ({"car": "x"}, "factor_has_one_level"),
        ({"area": [1, 1, 2, 2, 3, 3]}, "factor_of_numbers"),
    ],
)
def test_findings(change, code):
    fit = frequency_glm(SMALL.assign(**change), "claims", FACTORS, exposure="years")
    assert code in codes(fit)
    assert all(f.to_dict("tr")["message"] != f.message for f in fit.findings)


@pytest.mark.parametrize(
    ("change", "options", "code", "named"),
    [
        ({"years": [100, 100, 100, 0, 100, 100]}, {}, "class_amount_without_weight", "zero: 3"),
        ({"years": 0, "claims": 0}, {}, "class_table_without_weight", "years"),
        ({"years": [100, -1, 100, 100, 100, 100]}, {}, "class_value_negative", "rows: 1"),
        ({"years": [100, 100, "1.234", 100, None, 100]}, {}, "class_value_not_a_number", "2 and 4"),
        ({"years": pd.Timedelta(days=365)}, {}, "class_value_not_a_number", "years"),
        ({"claims": 0}, {}, "class_table_without_claims", "claims"),
        ({"claims": [0, 0, 20, 27, 31, 40]}, {}, "factor_level_without_claims", ": a."),
        ({"car": list("xxyyyy")}, {}, "factors_collinear", "area and car"),
        ({"car": ["x", "y", None, "y", "x", "y"]}, {}, "class_level_missing", "rows: 2"),
        ({"car": list("xyxxxx"), "claims": [0, 14, 20, 27, 31, 40]}, {}, "class_mean_not_positive", "a / x"),
        ({"claims": [0, 1, 0, 90, 80, 200]}, {"link": "identity"}, "class_m", "log link"),
        ({"claims": 10}, {"dispersion": "pearson"}, "class_target_without_variation", "claims"),
        ({}, {"reference": {"area": "z"}}, "reference_not_a_level", "'z'"),
        ({}, {"reference": {"aera": "a"}}, "reference_not_a_factor", "area"),
        ({}, {"exposure": "yeers"}, "class_column_absent", "'years'"),
        ({}, {"exposure": "claims"}, "class_column_twice", "claims"),
    ],
)
def test_refusals_name_the_place(change, options, code, named):
    with pytest.raises(InputError) as error:
        frequency_glm(SMALL.assign(**change), "claims", FACTORS, **{"exposure": "years", **options})
    assert error.value.code.startswith(code)
    assert named in str(error.value)


@pytest.mark.parametrize(
    ("paid", "code"),
    [
        (5, "class_target_without_variation"),
        ([1, 1, 2, 2, 3, 3], "dispersion_not_estimable"),
        ([0, 1, 2, 3, 4, 5], "severity_of_zero"),
    ],
)
def test_severities_that_no_gamma_describes_are_refused(paid, code):
    with pytest.raises(InputError) as error:
        severity_glm(SMALL.assign(paid=paid), "paid", ["area"])
    assert error.value.code == code


def test_a_new_level_is_refused_and_an_empty_class_is_estimated():
    fit = frequency_glm(SMALL[2:5], "claims", FACTORS, exposure="years")
    assert fit.predict(SMALL[5:]).tolist() == approx([0.31 * 27 / 20])
    with pytest.raises(InputError, match="not fitted on: 0 and 1"):
        fit.predict(SMALL)


@pytest.mark.parametrize("search", ["exhaustive", "stepwise", "forward", "backward"])
def test_each_search_finds_the_true_factors(policies, search):
    options = {"criterion": "bic", "search": search}
    found = select_factors(
        frequency_glm, policies, "claims", [*FACTORS, "noise"], exposure="years", **options
    )
    assert found.best.factors == found.path[-1] == ("area", "car")
    assert found.models.index[0] == "area + car"
    assert select_factors(
        severity_glm, policies, "paid", FACTORS, claims="claims", **options
    ).best.factors == ("car",)


def test_only_stepwise_drops_a_factor_that_later_ones_make_idle():
    table = pd.MultiIndex.from_product([[0, 1]] * 2 + [range(10)], names=["a", "b", "k"]).to_frame(
        index=False
    )
    table["proxy"] = np.where(table["k"] == 0, 1, table["a"] + table["b"])
    table["claims"] = 50 * 2 ** (table["a"] + table["b"])
    forward, stepwise = (
        select_factors(frequency_glm, table, "claims", ["proxy", "a", "b"], search=s)
        for s in ("forward", "stepwise")
    )
    assert (forward.best.factors, stepwise.best.factors) == (("proxy", "a", "b"), ("a", "b"))


def test_a_search_says_which_candidates_it_left_out():
    table = SMALL.assign(zone=SMALL["area"])
    found = select_factors(frequency_glm, table, "claims", ["area", "zone"], exposure="years")
    assert set(found.models.index) == {"(none)", "area", "zone"}
    assert "collinear" in found.findings[-1].message


@pytest.mark.parametrize("search", ["exhaustive", "forward", "backward"])
def test_a_blank_level_stops_a_search_only_where_it_has_exposure(search):
    table = SMALL.assign(area=[*"aabbc", None], claims=[10, 14, 20, 27, 61, 0])
    options = {"exposure": "years", "search": search}
    with pytest.raises(InputError, match="area is blank in these rows: 5"):
        select_factors(frequency_glm, table, "claims", FACTORS, **options)
    table["years"] = [100] * 5 + [0]
    assert select_factors(frequency_glm, table, "claims", FACTORS, **options).best.factors == ("area",)


def test_an_identity_link_that_fits_badly_still_reaches_its_maximum():
    table = SMALL.assign(claims=[1, 2, 3, 90, 80, 400])
    fit = frequency_glm(table, "claims", FACTORS, exposure="years", link="identity")
    score = table["claims"] / fit.predict(table) - table["years"]
    assert [*score.groupby(table["area"]).sum(), *score.groupby(table["car"]).sum()] == approx(
        [0] * 5, abs=1e-6
    )
