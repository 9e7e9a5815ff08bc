"""References are from R: actuar 3.3.7's cm, lme4 1.1.38's glmer with 25 nodes, and MASS's glm.nb."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from runoff import InputError
from runoff.bundled import DATA
from runoff.classes import credibility

STATES = pd.read_csv(DATA / "karadag2014/inputs/hachemeister.csv")
CLASSES = pd.read_csv(DATA / "karadag2014/inputs/risk_classes.csv")
ALL = ["age", "city", "sex", "engine"]


def test_buhlmann_on_hachemeister():
    fit = credibility.buhlmann(STATES, "average", "state")
    assert fit.parameters == {"within": approx(46040.47121), "between": {"state": approx(72310.02462)}}
    assert fit.classes["estimate"].tolist() == approx(
        [2044.040993, 1518.587744, 1814.234331, 1375.987329, 1602.232937]
    )


@pytest.mark.parametrize(
    ("estimator", "between", "collective", "fourth"),
    [
        ("buhlmann_gisler", 89638.72623, 1683.713437, 1442.966549),
        ("iterative", 64366.50716, 1688.89497, 1467.977256),
    ],
)
def test_buhlmann_straub_on_hachemeister(estimator, between, collective, fourth):
    fit = credibility.buhlmann_straub(STATES, "average", "state", weights="claims", estimator=estimator)
    assert fit.parameters == {"within": approx(139120025.9), "between": {"state": approx(between)}}
    assert (fit.collective, fit.classes.loc[4, "estimate"]) == approx((collective, fourth))
    assert fit.classes["estimate"] @ fit.classes["weight"] == approx(STATES["average"] @ STATES["claims"])


@pytest.mark.parametrize(
    ("estimator", "between", "cohorts", "states"),
    [
        (
            "buhlmann_gisler",
            [87263.69576, 13414.84314],
            [1941.675409, 1542.764837],
            [2049.732556, 1488.504347],
        ),
        ("ohlsson", [88476.10893, 11628.44545], [1946.859181, 1543.250451], [2048.750246, 1494.228905]),
        ("iterative", [88981.28901, 10951.90722], [1948.997147, 1543.495396], [2048.323658, 1496.562991]),
    ],
)
def test_the_hierarchy_on_hachemeister(estimator, between, cohorts, states):
    shuffled = STATES.sample(frac=1, random_state=0)
    fit = credibility.hierarchical(
        shuffled, "average", ["cohort", "state"], weights="claims", estimator=estimator
    )
    assert list(fit.parameters["between"].values()) == approx(between)
    assert fit.groups[0]["estimate"].tolist() == approx(cohorts)
    assert fit.classes.loc[[(1, 1), (2, 4)], "estimate"].tolist() == approx(states)


def test_three_levels_recover_their_variances():
    rng, shape = np.random.default_rng(0), (300, 4, 4, 3)
    table = pd.MultiIndex.from_product(map(range, shape), names=list("abct")).to_frame(index=False)
    table["w"] = rng.uniform(1, 5, len(table))
    effects = sum(rng.normal(0, sd, shape[:k] + (1,) * (4 - k)) for k, sd in ((1, 3), (2, 2), (3, 1)))
    table["x"] = np.broadcast_to(effects, shape).ravel() + rng.normal(0, 2 / np.sqrt(table["w"]))
    fit = credibility.hierarchical(table, "x", list("abc"), weights="w")
    assert [fit.parameters["within"], *fit.parameters["between"].values()] == approx([4, 9, 4, 1], rel=0.2)


def test_a_level_without_variance_drops_out():
    table = pd.DataFrame(
        {"region": list("nnnnssss"), "fleet": list("aabbccdd"), "x": [1, 3, 3, 1, 7, 9, 9, 7]}
    )
    fit = credibility.hierarchical(table, "x", ["region", "fleet"])
    # The regions' means 2 and 8 each rest on four rows of variance 2, so a = 18 − 1/2.
    assert fit.classes["estimate"].tolist() == approx(5 + 17.5 / 18 * np.array([-3, -3, 3, 3]))
    assert [f.code for f in fit.findings] == ["no_variance_between_classes"]


@pytest.mark.parametrize(
    ("table", "levels", "code"),
    [
        (STATES.assign(average=5), ["state"], "class_target_without_variation"),
        (STATES[STATES["quarter"] == 1], ["state"], "no_variation_within_risks"),
        (STATES, ["state", "cohort"], "level_has_no_siblings"),
        (STATES[:12], ["state"], "level_has_no_siblings"),
    ],
)
def test_variances_that_cannot_be_estimated_are_refused(table, levels, code):
    with pytest.raises(InputError) as error:
        credibility.hierarchical(table, "average", levels, weights="claims")
    assert error.value.code == code


def test_poisson_gamma_on_the_pump_failures_of_gaver_and_omuircheartaigh():
    hours = [94.32, 15.72, 62.88, 125.76, 5.24, 31.44, 1.048, 1.048, 2.096, 10.48]
    pumps = pd.DataFrame({"pump": range(10), "failures": [5, 1, 5, 14, 3, 19, 1, 1, 4, 22], "hours": hours})
    fit = credibility.poisson_gamma(pumps, "failures", "pump", exposure="hours")
    assert fit.parameters == approx({"shape": 0.8222686356, "rate": 1.2589544187}, rel=1e-5)
    grid = np.linspace(1e-6, 15, 50_000)
    posterior = stats.gamma.pdf(grid, 0.8222686, scale=1 / 1.2589544) * stats.poisson.pmf(4, 2.096 * grid)
    mean, ninth = np.average(grid, weights=posterior), fit.classes.loc[8]
    assert ninth["estimate"] == approx(mean, rel=1e-5)
    assert ninth["std_error"] ** 2 == approx(np.average((grid - mean) ** 2, weights=posterior), rel=1e-5)
    assert ninth["z"] * 4 / 2.096 + (1 - ninth["z"]) * fit.collective == approx(mean, rel=1e-5)


def test_the_random_class_model_is_lme4s():
    fit = credibility.random_class_glm(CLASSES, "claims", ["sex", "engine"], group=ALL, exposure="policies")
    assert (fit.sigma, fit.log_likelihood) == approx((0.2611896987, -206.6301806), rel=1e-5)
    assert fit.coefficients["estimate"].tolist() == approx(
        [-0.4208384, 0.0694319, -0.7664206, -0.3975148], abs=1e-5
    )
    assert fit.coefficients["std_error"].tolist() == approx(
        [0.0899053, 0.0960428, 0.1204689, 0.1113584], rel=1e-4
    )
    estimates = fit.classes.reorder_levels(ALL).loc[
        pd.MultiIndex.from_frame(CLASSES.loc[[0, 8, 15], ALL]), "estimate"
    ]
    assert estimates.tolist() == approx([1.0302263, 0.3133061, 0.7418400], rel=1e-5)


def test_random_classes_are_within_r_as_often_as_their_probabilities_say():
    rng, n = np.random.default_rng(0), 1500
    table = pd.DataFrame({"model": range(n), "cars": rng.uniform(50, 3000, n)})
    truth = 0.1 * np.exp(rng.normal(0, 0.15, n))
    table["claims"] = rng.poisson(table["cars"] * truth)
    fit = credibility.random_class_glm(table, "claims", [], group="model", exposure="cars")
    got = fit.credibility(r=0.08)
    assert fit.sigma == approx(0.15, abs=0.012)
    assert np.mean(abs(got["estimate"] / truth - 1) <= 0.08) == approx(got["probability"].mean(), abs=0.03)


def test_the_variance_of_a_random_class_is_hendersons():
    fit = credibility.random_class_glm(CLASSES, "claims", ["sex"], group=["age", "city"], exposure="policies")
    classes = fit.classes.reset_index()
    x = np.c_[np.ones(12), classes["sex"] == "female", pd.get_dummies(classes["age"] + classes["city"])]
    information = x.T * (classes["weight"] * classes["estimate"]).to_numpy() @ x + np.diag(
        [0, 0] + [fit.sigma**-2] * 6
    )
    assert classes["variance"].tolist() == approx(np.diag(x @ np.linalg.solve(information, x.T)))


def test_classes_that_are_alike_share_one_frequency():
    table = pd.DataFrame({"model": list("abcdef"), "cars": 1000, "claims": [99, 101, 100, 98, 102, 100]})
    mixed = credibility.random_class_glm(table, "claims", [], group="model", exposure="cars")
    for fit in (mixed, credibility.poisson_gamma(table, "claims", "model", exposure="cars")):
        assert fit.classes["estimate"].tolist() == approx([0.1] * 6)
        assert [f.code for f in fit.findings] == ["no_variance_between_classes"]
    assert mixed.classes["variance"].tolist() == approx([1 / 600] * 6)


def test_values_given_for_a_column_name_are_refused():
    with pytest.raises(ValueError, match="names of columns, not a Series"):
        credibility.buhlmann_straub(STATES, "average", "state", weights=STATES["claims"])


def test_a_given_prior_takes_a_table_without_claims_and_doubts_one_of_rates():
    def fit(claims):
        table = pd.DataFrame({"driver": "a", "claims": claims})
        return credibility.poisson_gamma(table, "claims", "driver", shape=3, rate=10)

    assert fit([0, 0]).classes["estimate"].tolist() == [0.25]
    assert [finding.code for finding in fit([0.1, 0.3]).findings] == ["class_counts_not_whole"]
