"""The link's bias, against figures worked out apart from this code, exact laws and simulation."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import special

import runoff as ro
from runoff.bundled import DATA
from runoff.classes import credibility
from samples import codes

CLASSES = pd.read_csv(DATA / "karadag2014" / "inputs" / "risk_classes.csv")


def thesis_model(factors=("engine", "sex"), **options):
    return credibility.frequency_glm(CLASSES, "claims", factors, exposure="policies", **options)


def test_the_bias_of_karadags_model():
    found = credibility.link_bias(thesis_model())
    terms = ["intercept", "sex=female", "engine=medium", "engine=large"]
    assert 1e6 * found.coefficients.loc[terms, "bias"].to_numpy() == approx(
        [-16.62, -13.14, -43.69, -223.37], abs=0.005
    )
    order = [(engine, sex) for engine in ("small", "medium", "large") for sex in ("male", "female")]
    classes = 1e6 * found.classes.loc[order]
    assert classes["jensen"].tolist() == approx([17, 29, 59, 77, 238, 259], abs=0.5)
    assert classes["relative_bias"].tolist() == approx([0.455, -0.818, -1.426, 3.636, -2.015, 6.28], abs=5e-4)


def test_fitted_claims_add_up_so_their_biases_cancel():
    fit = thesis_model()
    claims = fit.classes["weight"] * fit.classes["estimate"]
    biases = claims * credibility.link_bias(fit).classes["relative_bias"]
    assert abs(biases.sum()) < 1e-9 * biases.abs().sum()


@pytest.mark.parametrize("link", ["log", "identity", "sqrt", "inverse", "logit"])
def test_a_model_with_a_coefficient_for_each_class_has_no_bias(link):
    found = credibility.link_bias(thesis_model(["engine"], link=link))
    assert found.classes["relative_bias"].abs().max() < 1e-12


def test_the_log_of_a_gamma_mean_has_its_exact_bias():
    """The mean of n gammas of shape ν is a gamma of shape nν, whose logarithm is out by ψ(nν) − log nν."""
    claims = pd.DataFrame({"paid": np.random.default_rng(0).gamma(2, 500, 60)})
    fit = credibility.severity_glm(claims, "paid", [])
    shape = len(claims) / fit.dispersion
    bias = credibility.link_bias(fit).coefficients["bias"].item()
    assert bias == approx(special.digamma(shape) - np.log(shape), rel=0.005)


@pytest.mark.parametrize(("link", "power"), [("log", 0), ("sqrt", 0.5)])
def test_simulated_refits_have_the_bias(link, power):
    table = pd.DataFrame({"area": list("aabb"), "sex": list("fmfm"), "cars": [3000, 400, 400, 150]})
    fit = credibility.frequency_glm(
        table.assign(claims=[300, 80, 90, 60]), "claims", ["area", "sex"], exposure="cars", link=link
    )
    x, cars = np.array([[1.0, 0, 0], [1, 0, 1], [1, 1, 0], [1, 1, 1]]), table["cars"].to_numpy()
    truth = fit.classes["estimate"].to_numpy()
    observed = np.random.default_rng(0).poisson(cars * truth, (100_000, 4)) / cars
    mean, first = np.tile(truth, (len(observed), 1)), None
    for _ in range(5):  # reweighted least squares, on all the samples at once
        eta, slope = (mean**power, mean ** (1 - power) / power) if power else (np.log(mean), mean)
        w, z = cars * slope**2 / mean, eta + (observed - mean) / slope
        eta = np.linalg.solve(x.T * w[:, None] @ x, (w * z @ x)[..., None])[..., 0] @ x.T
        # The first step is linear in the counts and has no bias. Taking it off removes most of the noise.
        first = slope * (eta - (truth**power if power else np.log(truth))) if first is None else first
        mean = eta ** (1 / power) if power else np.exp(eta)
    found = credibility.link_bias(fit).classes
    assert (mean - truth - first).mean(axis=0) / truth == approx(found["relative_bias"], rel=0.1, abs=1e-5)
    assert ((mean - truth) ** 2).mean(axis=0) == approx(found["mse"], rel=0.03)


def test_few_claims_are_warned_of_and_other_results_refused():
    table = pd.DataFrame({"area": list("ab"), "claims": [2, 40]})
    assert "link_bias_rough" in codes(
        credibility.link_bias(credibility.frequency_glm(table, "claims", "area"))
    )
    with pytest.raises(ro.InputError, match="not a DataFrame"):
        credibility.link_bias(table)
