"""The GLM with correlated cells."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy import optimize

import runoff as ro
from pairs import edited
from runoff import correlated_glm
from runoff.bundled import DATA
from samples import codes, simulated, upper

SQUARE = pd.read_csv(DATA / "arslan_altas" / "inputs" / "paid_incremental_full_square.csv", index_col=0)
PAID = ro.Triangle.from_incremental(upper(SQUARE.to_numpy()), origins=SQUARE.index)


@pytest.mark.parametrize(
    ("along", "rho", "means", "reserve", "dispersion", "error"),
    [
        ("origin", 0, 922_680.35, 922_680.35, 646.29, 39_592.58),
        ("origin", 0.3, 926_319.71, 925_502.25, 866.25, 48_514.49),
        ("diagonal", 0.3, 925_179.50, 925_179.50, 870.51, 64_994.66),
    ],
)
def test_figures_worked_out_apart_from_this_code(along, rho, means, reserve, dispersion, error):
    fit = correlated_glm(PAID, along=along, correlation=rho)
    ours = fit.reserve - fit.details["carried_forward"], fit.reserve, fit.details["dispersion"], fit.std_error
    assert ours == approx((means, reserve, dispersion, error), abs=0.006)


@pytest.mark.parametrize("family", ["odp", "gamma", "normal"])
@pytest.mark.parametrize("paid", [PAID, edited(PAID, {(1, 2): np.nan})], ids=["whole", "a hole"])
def test_no_correlation_is_the_plain_glm(paid, family):
    ours, plain = correlated_glm(paid, correlation=0, family=family), ro.glm(paid, family=family)
    assert ours.cash_flows == approx(plain.cash_flows, rel=1e-6)
    assert (ours.std_error, *ours.error.by_origin) == approx((plain.std_error, *plain.error.by_origin), 1e-6)


@pytest.mark.parametrize("family", ["odp", "gamma"])
@pytest.mark.parametrize("along", ["origin", "diagonal"])
def test_the_means_are_statsmodels_gee(along, family):
    i, j = np.indices((10, 10))
    design, known = np.concatenate([np.eye(10)[i], np.eye(10)[j][..., 1:]], axis=-1), PAID.known
    structure = sm.cov_struct.Autoregressive(grid=True) if along == "origin" else sm.cov_struct.Exchangeable()
    structure.dep_params = 0.3
    law = sm.families.Poisson() if family == "odp" else sm.families.Gamma(sm.families.links.Log())
    groups = (i if along == "origin" else i + j)[known]
    model = sm.GEE(PAID.incremental[known], design[known], groups, None, law, structure, update_dep=False)
    theirs = np.exp(design[~known] @ model.fit(maxiter=200, ctol=1e-7).params).sum()
    fit = correlated_glm(PAID, along=along, correlation=0.3, family=family)
    assert fit.reserve - fit.details["carried_forward"] == approx(theirs, rel=1e-7)


def test_a_fit_whose_whole_steps_swing_solves_the_estimating_equations():
    rows = pd.read_csv(DATA / "company" / "schedule_p.csv").query(
        "line == 'othliab' and calendar_year <= 2007"
    )
    paid = ro.read_triangle(
        rows, origin="accident_year", development="calendar_year", value="paid", cumulative=True
    )
    i, j = np.indices((10, 10))
    design, known = np.concatenate([np.eye(10)[i], np.eye(10)[j][..., 1:]], axis=-1), paid.known
    X, diagonal = design[known], (i + j)[known]
    W = np.linalg.inv(0.5 * (diagonal[:, None] == diagonal) + 0.5 * np.eye(len(X)))

    def equations(beta):
        root = np.exp(X @ beta / 2)
        return X.T * root @ W @ (paid.incremental[known] / root - root)

    start = np.linalg.lstsq(X, np.log(ro.glm(paid).details["fitted"][known]))[0]
    beta = optimize.root(equations, start).x
    assert correlated_glm(paid, correlation=0.5).reserve == approx(np.exp(design[~known] @ beta).sum())


def test_the_articles_triangle_shows_no_correlation():
    by_origin, by_diagonal = correlated_glm(PAID, along="origin"), correlated_glm(PAID)
    assert by_origin.details["correlation"] == -0.18
    assert by_origin.details["p_value"] == approx(0.37, abs=0.05)
    assert (by_diagonal.details["correlation"], by_diagonal.details["p_value"]) == (0, 1)
    assert "correlation_not_shown" in codes(by_origin, "warning") & codes(by_diagonal, "warning")


def square(rng, n, along, rho):
    i, j = np.indices((n, n))
    errors = rng.standard_normal((n, n))
    if along == "diagonal":
        errors = np.sqrt(rho) * rng.standard_normal(2 * n)[i + j] + np.sqrt(1 - rho) * errors
    else:
        for age in range(1, n):
            errors[:, age] = rho * errors[:, age - 1] + np.sqrt(1 - rho**2) * errors[:, age]
    mean = 10_000 * np.exp(0.05 * i - 2.5 * j / n)
    return mean + np.sqrt(20 * mean) * errors


@pytest.mark.parametrize("along", ["origin", "diagonal"])
def test_simulated_outcomes_miss_by_the_standard_error(along):
    rng, rows = np.random.default_rng(0), []
    for _ in range(250):
        full = square(rng, 7, along, 0.6)
        paid = ro.Triangle.from_incremental(upper(full))
        fit, plain = (correlated_glm(paid, along=along, correlation=rho) for rho in (0.6, 0))
        rows.append([[(full.sum() - each.ultimate) ** 2, each.std_error**2] for each in (fit, plain)])
    seen, said = np.sqrt(np.mean(rows, axis=0)).T
    assert seen[0] == approx(said[0], rel=0.12)
    assert seen[1] > 1.4 * said[1]


@pytest.mark.parametrize("along", ["origin", "diagonal"])
def test_the_estimate_finds_a_true_correlation(along):
    rng = np.random.default_rng(0)
    triangles = [ro.Triangle.from_incremental(upper(square(rng, 14, along, 0.5))) for _ in range(8)]
    fits = [correlated_glm(paid, along=along) for paid in triangles]
    assert np.mean([fit.details["correlation"] for fit in fits]) == approx(0.5, abs=0.13)
    assert sum("correlation_estimated" in codes(fit) for fit in fits) >= 6


@pytest.mark.parametrize(
    ("paid", "options", "code"),
    [
        (PAID, {"correlation": -0.1}, "too_low"),
        (PAID, {"family": "onb"}, "not_a_choice"),
        (simulated(3), {}, "correlation_not_estimable"),
        (simulated(70), {}, "correlated_too_large"),
    ],
)
def test_refusals(paid, options, code):
    with pytest.raises(ro.InputError) as error:
        correlated_glm(paid, **options)
    assert error.value.code == code
