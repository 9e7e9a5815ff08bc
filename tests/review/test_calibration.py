from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import runoff as ro
from runoff.review.calibration import calibrate, summary
from runoff.review.calibration.candidates import named
from runoff.review.calibration.measures import verdict
from runoff.review.calibration.scores import score_squares
from runoff.review.calibration.squares import cut
from runoff.stats.scoring import crps, interval_score, ks_distance, ks_limit, percentile
from samples import mack_squares


def squares(count, n=6):
    histories = mack_squares(np.random.default_rng(0), n, count)[0]
    return [cut(ro.Triangle.from_cumulative(history))[0] for history in histories]


def test_the_scores_are_those_of_the_textbooks():
    sample, z = stats.norm.ppf((np.arange(5000) + 0.5) / 5000), 0.7
    closed_form = z * (2 * stats.norm.cdf(z) - 1) + 2 * stats.norm.pdf(z) - 1 / np.sqrt(np.pi)
    assert crps(sample, z) == pytest.approx(closed_form, abs=1e-4)
    assert percentile(sample, z) == pytest.approx(stats.norm.cdf(z), abs=1e-3)
    assert percentile(np.zeros(5), 0.0) == 0.5
    p = np.random.default_rng(0).beta(2, 1, 50)
    assert ks_distance(p) == pytest.approx(stats.kstest(p, "uniform").statistic)
    assert ks_limit(334) == pytest.approx(1.358 / np.sqrt(334), rel=0.01)


def test_the_true_distribution_passes_and_a_narrow_one_does_not():
    _, factors, sigmas = mack_squares(np.random.default_rng(0), 6, 1)

    def truth(paid, incurred, premium, width=1.0):
        rng, amounts = np.random.default_rng(1), np.tile(paid.latest, (1000, 1))
        for j in range(5):
            moved = rng.normal(factors[j] * amounts, width * sigmas[j] * np.sqrt(amounts))
            amounts = np.where(paid.last <= j, moved, amounts)
        return ro.Estimate("truth", {}, paid, amounts.mean(axis=0), draws=(amounts - paid.latest).sum(axis=1))

    table = summary(calibrate(squares(200), {"true": truth, "narrow": lambda *data: truth(*data, 0.5)}))
    assert [verdict(inside, 200) for inside in table["inside_90"]] == ["holds", "narrow"]
    assert (table["ks"] < table["ks_limit"]).tolist() == [True, False]
    assert table["inside_90"]["narrow"] == pytest.approx(2 * stats.norm.cdf(1.645 / 2) - 1, abs=0.08)
    assert table["above_99_5"]["narrow"] == pytest.approx(stats.norm.sf(2.576 / 2), abs=0.05)
    assert table["crps"]["true"] < table["crps"]["narrow"]


def test_few_squares_prove_nothing_and_too_many_hits_are_a_fault():
    assert (verdict(1.0, 5), verdict(1.0, 100), verdict(0.0, 5)) == ("too few", "wide", "narrow")


def test_failures_count_against_the_method():
    cases = squares(4)

    def sometimes(paid, incurred, premium):
        if paid is cases[0].paid:
            raise ZeroDivisionError("broken")
        return replace(ro.mack(paid), draws=np.linspace(0, 2, 101) * cases[1].outcome)

    scores = calibrate(cases, {"sometimes": sometimes})
    assert summary(scores).iloc[0][["squares", "failed", "inside_90", "above_99_5"]].tolist() == [
        4,
        1,
        0.75,
        0.25,
    ]
    assert scores.iloc[0][["reason", "crps"]].tolist() == ["broken", cases[0].outcome]
    assert set(calibrate(cases, ["chain_ladder"])["failure"]) == {"no_distribution"}


def test_a_name_limits_the_data_and_options_go_where_they_belong():
    square = replace(squares(1)[0], premium=np.arange(1.0, 7))
    scores = calibrate([square], ["blend:paid", "blend", "mack"], draws=200, seed=3)
    assert (
        scores["median"][0] == ro.blend(square.paid, draws=200, seed=3).quantile(0.5) != scores["median"][1]
    )
    assert scores["high"][2] == pytest.approx(ro.mack(square.paid).quantile(0.95), rel=1e-3)
    for chosen, options in [(["mak"], {}), (["blend:premium"], {}), (["mack"], {"draws": 5})]:
        with pytest.raises(ro.InputError):
            calibrate([square], chosen, **options)


def test_the_one_year_outcome_is_the_chain_ladder_a_year_on():
    history = mack_squares(np.random.default_rng(0), 6, 1)[0][0]
    (square,) = cut(ro.Triangle.from_cumulative(history))
    year_on = np.where(np.add.outer(np.arange(6), np.arange(6)) <= 6, history, np.nan)
    expected = ro.chain_ladder(ro.Triangle.from_cumulative(year_on)).ultimate - square.paid.latest.sum()
    rows = score_squares([square], named(["mack", "review", "csr"], {"draws": 1000})).one_year
    assert rows["method"].tolist() == ["mack", "review"]
    assert rows["outcome"].tolist() == pytest.approx([expected] * 2)


def test_a_company_is_the_sum_of_its_lines_and_fails_with_any_of_them():
    keys = [("a", "motor"), ("b", "motor"), ("a", "home"), ("b", "home"), ("c", "home")]
    cases = [replace(square, segment=key) for square, key in zip(squares(5), keys, strict=True)]

    def mack_but_one(paid, incurred, premium):
        return ro.chain_ladder(paid) if paid is cases[3].paid else ro.mack(paid)

    scores = score_squares(cases, {"mack": mack_but_one}, line_column=1)
    assert scores.to_ultimate["segment"].tolist() == keys
    assert scores.totals[["segment", "failure"]].to_numpy().tolist() == [
        [("a",), ""],
        [("b",), "no_distribution"],
    ]
    assert scores.totals["error"][0] == pytest.approx(scores.to_ultimate["error"][[0, 2]].sum())


def test_the_interval_score_charges_width_and_misses():
    assert [interval_score(10, 20, outcome) for outcome in (15, 21, 8)] == [10, 30, 50]
