"""Credibility for coefficients, against R's actuar, its special cases and simulated groups."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import runoff as ro
from runoff.bundled import DATA
from runoff.classes import credibility
from samples import codes

CLASSES = pd.read_csv(DATA / "karadag2014" / "inputs" / "risk_classes.csv")
STATES = pd.read_csv(DATA / "karadag2014" / "inputs" / "hachemeister.csv")


def regions(rng, count, cars):
    """A table drawn from the model, and each row's true frequency."""
    beta = rng.multivariate_normal([-2, 0.4], [[0.04, -0.01], [-0.01, 0.04]], count)
    truth = np.exp(beta @ [[1, 1], [0, 1]]).ravel()
    table = pd.DataFrame({"region": np.arange(count).repeat(2), "sex": list("fm") * count, "cars": cars})
    return table.assign(claims=rng.poisson(cars * truth)), truth


def by_region(table, **options):
    return credibility.glm_credibility(table, "claims", "sex", group="region", exposure="cars", **options)


def test_hachemeisters_trends_are_actuars():
    fit = credibility.hachemeister(STATES, "average", "state", "quarter", weights="claims")
    assert fit.within == approx(49_870_187, abs=0.5)
    assert fit.collective.tolist() == approx([1468.775, 32.0489], rel=2e-6)
    assert fit.between.to_numpy().ravel() == approx([24154.2, 2699.98, 2699.98, 301.806], rel=1e-5)
    assert (fit.coefficients @ [1, 13]).tolist() == approx(
        [2436.752, 1650.533, 2073.296, 1507.070, 1759.403], rel=1e-6
    )
    assert codes(fit, "warning") == {"between_singular"}


def test_the_origin_of_time_changes_no_forecast():
    dated = STATES.assign(quarter=1970.25 + STATES["quarter"] / 4)
    fit = credibility.hachemeister(dated, "average", "state", "quarter", weights="claims")
    assert (fit.coefficients @ [1, 1973.5]).iloc[0] == approx(2436.752, rel=1e-6)


def test_an_intercept_alone_is_buhlmann_straub():
    fit = credibility.hachemeister(STATES, "average", "state", [], weights="claims")
    theirs = credibility.buhlmann_straub(STATES, "average", "state", weights="claims", estimator="iterative")
    assert fit.coefficients["intercept"].tolist() == approx(theirs.classes["estimate"].tolist())
    assert [z.iloc[0, 0] for z in fit.z.values()] == approx(theirs.classes["z"].tolist())


def test_karadags_groups():
    """Figures worked out apart from this code. One group has no claims in a class, but has in each level."""
    fit = credibility.glm_credibility(
        CLASSES, "claims", ["sex", "engine"], group=["age", "city"], exposure="policies"
    )
    terms = ["intercept", "sex=female", "engine=medium", "engine=large"]
    assert fit.collective[terms].tolist() == approx([-0.377454, -0.020553, -0.406946, -0.871283], abs=2e-6)
    for group, own, blended in [
        (
            ("young", "small"),
            [-0.11847, -0.34191, -0.50537, -1.60991],
            [-0.14523, -0.24955, -0.50926, -1.36713],
        ),
        (
            ("middle", "large"),
            [-0.30495, 0.00824, -0.44557, -0.69398],
            [-0.30616, 0.01333, -0.44212, -0.70901],
        ),
    ]:
        assert fit.own.loc[group, terms].tolist() == approx(own, abs=1e-5)
        assert fit.coefficients.loc[group, terms].tolist() == approx(blended, abs=1e-5)
    assert next(f for f in fit.findings if f.code == "between_singular").values["rank"] == 2
    assert fit.classes.loc[("young", "small", "male", "small"), "estimate"] == approx(np.exp(-0.14523), 1e-5)


def test_vast_groups_keep_their_own_coefficients():
    fit = by_region(regions(np.random.default_rng(0), 8, 10**9)[0])
    assert np.array([z.to_numpy() for z in fit.z.values()]) == approx(np.tile(np.eye(2), (8, 1, 1)), abs=1e-4)
    assert not fit.findings


def test_simulated_groups_are_better_estimated_and_their_probability_holds():
    table, truth = regions(np.random.default_rng(0), 300, 400)
    fit = by_region(table)
    assert fit.between.to_numpy().ravel() == approx([0.04, -0.01, -0.01, 0.04], abs=0.012)
    classes = fit.credibility(r=0.15)
    own, blended = (np.mean(np.log(classes[name] / truth) ** 2) for name in ("own", "estimate"))
    assert blended < 0.85 * own
    assert (abs(classes["estimate"] / truth - 1) < 0.15).mean() == approx(
        classes["probability"].mean(), abs=0.04
    )


def test_more_dispersion_gives_less_credibility():
    table = regions(np.random.default_rng(1), 12, 4000)[0]
    assert np.trace(by_region(table, dispersion=4).z[0]) < np.trace(by_region(table).z[0])


@pytest.mark.parametrize(
    ("edit", "code"),
    [
        (lambda t: t.drop(index=3), "group_level_without_claims"),
        (lambda t: t.assign(claims=t["claims"].mask(t.index == 3, 0)), "group_level_without_claims"),
        (lambda t: t[:2], "level_has_no_siblings"),
    ],
)
def test_groups_without_a_fit_of_their_own_are_refused(edit, code):
    with pytest.raises(ro.InputError) as error:
        by_region(edit(regions(np.random.default_rng(0), 4, 400)[0]))
    assert error.value.code == code


def test_a_risk_with_one_period_has_no_trend():
    with pytest.raises(ro.InputError, match="5 has too few distinct rows"):
        credibility.hachemeister(STATES.query("state < 5 or quarter == 1"), "average", "state", "quarter")
