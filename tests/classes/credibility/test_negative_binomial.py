"""The negative binomial class model, against statsmodels, R and its own simulated counts."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx

import runoff as ro
from runoff.bundled import DATA
from runoff.classes import credibility
from samples import codes

CLASSES = pd.read_csv(DATA / "karadag2014" / "inputs" / "risk_classes.csv")


def policies(rng, count, shape=1.5):
    table = pd.DataFrame({"area": rng.choice(list("aab"), count), "years": rng.uniform(0.5, 3, count)})
    frequency = np.where(table["area"] == "a", 0.8, 1.6) * rng.gamma(shape, 1 / shape, count)
    return table.assign(claims=rng.poisson(table["years"] * frequency), sex=rng.choice(list("fm"), count))


def test_it_is_statsmodels_fit_on_karadags_classes():
    fit = credibility.negative_binomial_glm(CLASSES, "claims", ["engine", "sex"], exposure="policies")
    levels = [term.split("=") for term in fit.coefficients.index[1:]]
    x = np.column_stack([np.ones(len(CLASSES)), *(CLASSES[factor] == level for factor, level in levels)])
    data = {"endog": CLASSES["claims"].to_numpy(), "exog": x, "exposure": CLASSES["policies"].to_numpy()}
    theirs = sm.NegativeBinomial(**data).fit(disp=0, gtol=1e-7, maxiter=500)
    assert [*fit.coefficients["estimate"], 1 / fit.shape] == approx(theirs.params, abs=1e-6)
    assert (fit.log_likelihood, fit.criteria["aic"]) == approx((theirs.llf, theirs.aic))
    held = sm.GLM(**data, family=sm.families.NegativeBinomial(alpha=1 / fit.shape)).fit(tol=1e-12)
    assert fit.covariance.to_numpy() == approx(held.cov_params(), rel=1e-5)
    assert (fit.deviance, fit.pearson_dispersion) == approx(
        (held.deviance, held.pearson_chi2 / held.df_resid)
    )
    assert codes(fit) == {"counts_negative_binomial"}


def test_it_is_rs_glm_nb_on_the_pump_failures():
    hours = [94.32, 15.72, 62.88, 125.76, 5.24, 31.44, 1.048, 1.048, 2.096, 10.48]
    pumps = pd.DataFrame({"failures": [5, 1, 5, 14, 3, 19, 1, 1, 4, 22], "hours": hours})
    fit = credibility.negative_binomial_glm(pumps, "failures", [], exposure="hours")
    assert fit.shape == approx(0.8222686356, rel=1e-5)
    assert fit.classes["estimate"].item() == approx(0.8222686356 / 1.2589544187, rel=1e-5)
    assert "shape_from_few_rows" in codes(fit, "warning")


def test_its_probability_of_credibility_holds_where_poissons_does_not():
    rng, rows = np.random.default_rng(0), []
    for _ in range(150):
        table = policies(rng, 300)
        fit = credibility.negative_binomial_glm(table, "claims", "area", exposure="years")
        plain = credibility.frequency_glm(table, "claims", "area", exposure="years")
        for model in (fit, plain):
            classes = model.credibility(r=0.1)
            rows.append(
                [(abs(classes["estimate"] / [0.8, 1.6] - 1) < 0.1).mean(), classes["probability"].mean()]
            )
        rows[-2].append(1 / fit.shape)
    seen, said, gamma_variance = np.mean(rows[::2], axis=0)
    assert seen == approx(said, abs=0.06)
    assert gamma_variance == approx(1 / 1.5, rel=0.06)
    seen, said = np.mean(rows[1::2], axis=0)
    assert said - seen > 0.12


def test_counts_without_extra_spread_get_the_poisson_fit():
    table = pd.DataFrame({"area": list("aaabbb"), "claims": [10, 11, 9, 20, 21, 19]})
    fit = credibility.negative_binomial_glm(table, "claims", "area")
    assert (fit.shape, codes(fit)) == (np.inf, {"counts_are_poisson"})
    assert fit.classes.equals(credibility.frequency_glm(table, "claims", "area").classes)


def test_it_can_choose_factors_and_be_asked_for_its_bias():
    table = policies(np.random.default_rng(1), 2000)
    model = credibility.negative_binomial_glm
    found = credibility.select_factors(
        model, table, "claims", ["area", "sex"], exposure="years", criterion="bic"
    )
    assert found.best.factors == ("area",)
    assert credibility.link_bias(found.best).classes["relative_bias"].abs().max() < 1e-12


def test_a_row_for_each_coefficient_leaves_nothing_for_the_shape():
    with pytest.raises(ro.InputError) as error:
        credibility.negative_binomial_glm(pd.DataFrame({"a": list("xy"), "n": [3, 9]}), "n", "a")
    assert error.value.code == "dispersion_not_estimable"
