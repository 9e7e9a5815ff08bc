import numpy as np
import pandas as pd
import pytest
from pytest import approx
from runoff.studies.karadag2014.portfolio import CHOSEN, P, R, portfolio

from chapters import run_study
from runoff import InputError
from runoff.classes import credibility
from runoff.studies import ledger

CLASSES = [(engine, sex) for engine in ("small", "medium", "large") for sex in ("female", "male")]


@pytest.mark.parametrize(
    ("item", "right", "with_the_slip"),
    [
        ("7 / percent", 100 / 86801, 10 / 86801),
        ("3 / percent", 2.27878, 2.27981),
        ("13 / city=small / estimate", -0.289848, -1.9428272),
        ("13 / city=small / z", -0.289848 / 0.015596, -1.9428272 / 0.015596),
        ("probability of the small male class in Table 5.5 / value", 0.96437, 0.06437),
    ],
)
def test_three_slips_give_the_five_figures_that_do_not_follow(item, right, with_the_slip):
    (entry,) = [entry for entry in ledger.ledger("karadag2014") if entry.item == item]
    assert entry.verdict == ledger.CORRECTED
    assert (entry.uncorrected, entry.computed) == approx((right, with_the_slip), rel=5e-5)


@pytest.mark.parametrize("table", ["appendix_18_criteria", "section_5_covariance", "section_5_3_sample_size"])
def test_tables_reproduced_in_full(table):
    assert {e.verdict for e in ledger.ledger("karadag2014") if e.table == table} == {ledger.REPRODUCED}


def test_the_references_are_the_largest_levels():
    assert portfolio().numbered[1].reference == {
        "age": "middle",
        "city": "large",
        "sex": "male",
        "engine": "small",
    }


def test_on_common_data_the_full_model_is_best():
    aic = portfolio().selection().models["aic"]
    assert (aic.iloc[0], aic["sex + engine"]) == approx((464.80, 1724.14), abs=0.005)
    assert aic.index[0] == "age + city + sex + engine"


def test_the_identity_link_on_rates():
    probability = portfolio().fit(CHOSEN, link="identity").credibility(R, P).loc[CLASSES, "probability"]
    assert probability.tolist() == approx(
        [0.844956, 0.922277, 0.551961, 0.623682, 0.335584, 0.340154], abs=5e-7
    )


def test_the_least_credible_class_needs_just_over_fourteen_times_the_data():
    now, more = (
        portfolio().fit(CHOSEN, dispersion=1 / m).credibility(R, P).loc["large", "female"] for m in (1, 14)
    )
    assert now["multiple"] == approx(14.037, abs=5e-4)
    assert more["variance"] < 0.000037328
    assert not more["fully_credible"]


def test_the_poisson_standard():
    assert round(credibility.full_standard(r=R, p=P)) == 27_055


@pytest.mark.parametrize("effect", [1.0, 2.0])
def test_the_chapters_run_on_a_users_policies(tmp_path, effect):
    rng, n = np.random.default_rng(0), 2000
    policies = pd.DataFrame({"area": rng.choice(list("abc"), n), "car": rng.choice(["van", "saloon"], n)})
    policies["n"] = rng.poisson(np.where(policies["car"] == "van", 0.3 * effect, 0.3))
    policies.assign(paid=rng.gamma(policies["n"], 700)).to_csv(tmp_path / "policies.csv", index=False)
    given = {
        "classes": str(tmp_path / "policies.csv"),
        "claims_column": "n",
        "exposure_column": None,
        "amount_column": "paid",
        "criterion": "bic",
    }
    text, results = run_study("karadag2014", tmp_path, **given)
    assert sum(row["weight"] for row in results["best_model"]) == n
    assert f"The best model has {'car' if effect > 1 else 'no factors'}." in text
    assert all(name in text for name in ("tbl-sizes", "fig-counts", "fig-random"))
    assert not any(word in text for word in ("printed", "Model 11", "Turkish", "cannot be computed"))


def run(tmp_path, key, frame, **given):
    frame.to_csv(tmp_path / "table.csv", index=False)
    return run_study("karadag2014", tmp_path, **{key: str(tmp_path / "table.csv")}, **given)


def test_an_overdispersed_table_can_follow_the_warnings_remedy(tmp_path):
    rng, n = np.random.default_rng(0), 2000
    policies = pd.DataFrame({"car": rng.choice(["van", "saloon"], n), "policies": 1})
    policies["claims"] = rng.poisson(np.where(policies["car"] == "van", 1, 0.5) * rng.gamma(0.5, 2, n))
    text, plain = run(tmp_path, "classes", policies)
    assert "set dispersion to pearson" in text
    assert "the simulated one **below 0" in text
    mean = policies.groupby("car")["claims"].transform("mean")
    phi = ((policies["claims"] - mean) ** 2 / mean).sum() / (n - 2)
    scaled = run(tmp_path, "classes", policies, dispersion="pearson")[1]
    assert scaled["best_model"][0]["variance"] == approx(phi * plain["best_model"][0]["variance"])


def test_a_search_in_steps_is_not_said_to_have_tried_all(tmp_path):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.choice(["a", "b"], (200, 7))).assign(policies=10, claims=rng.poisson(3, 200))
    text = run(
        tmp_path, "classes", table.add_prefix("x"), claims_column="xclaims", exposure_column="xpolicies"
    )[0]
    assert "our stepwise search fits" in text
    assert "A stepwise search ends" not in text


def test_experience_needs_no_weights(tmp_path):
    table = pd.DataFrame({"risk": list("aaabbb"), "loss": [3, 5, 7, 6, 12, 9]})
    text = run(tmp_path, "experience", table, levels="risk", ratio_column="loss", weight_column=None)[0]
    assert "5.5417" in text


@pytest.mark.parametrize(
    ("columns", "message"),
    [({"claims": [1, 2]}, "No column names the classes"), ({"claims": [1, -2], "car": "van"}, r"rows: 2\.")],
)
def test_a_table_that_cannot_be_modelled_is_refused(tmp_path, columns, message):
    with pytest.raises(InputError, match=message):
        run(tmp_path, "classes", pd.DataFrame(columns).assign(policies=10))
