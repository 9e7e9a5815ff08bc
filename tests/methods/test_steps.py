"""Judgement reaches every method: its ultimates, its cash flows, its errors and its draws."""

import inspect
from dataclasses import replace

import numpy as np
import pytest

import runoff as ro
from books import Book
from pairs import edited
from runoff import methods
from runoff.language import write
from runoff.methods import METHODS, MethodSpec, options_of, run, why_not
from runoff.methods.shared.assumptions import JUDGED
from runoff.methods.shared.steps.adjust import with_chosen_factors

NOISY = Book(claims=30_000, mean_delay=16, years=7)
WRAPPED = ["munich", "eclr", "paid_incurred_chain", "additive", "glm", "bootstrap", "csr", "blend"]
CHOICES = [
    {"last": 3},
    {"trim": True, "average": "simple"},
    {"exclude": [{"calendar": 2020}, {"origin": 2017, "age": 12}]},
    {"factors": {12: 3.9, 48: 1.001}},
    {"by_age": {12: {"average": "geometric", "last": 2}, 24: {"trim": "high"}}},
    {"tail": "exponential", "tail_age": 48},
    {"tail": 1.07, "inflation": 0.1, "future_inflation": [0.2, 0.05], "last": 4},
]


def fit(name, data, **options):
    return run(name, data, {"draws": 2000} | options if "draws" in options_of(name) else options)


def codes(estimate):
    return [finding.code for finding in estimate.findings]


def young(data, ages):
    """The triangles without their later ages."""
    cut = {
        name: replace(t, values=t.values[:, :ages], ages=t.ages[:ages])
        for name, t in data.items()
        if name != "premium"
    }
    return data | cut


@pytest.mark.parametrize("options", CHOICES)
@pytest.mark.parametrize("months", [0, 5])
def test_the_poisson_model_is_the_chain_ladder_under_any_judgement(options, months):
    paid = NOISY.at(months).inputs["paid"]
    ours, ladder = ro.glm(paid, **options), ro.chain_ladder(paid, interpolation="exposure", **options)
    np.testing.assert_allclose(ours.ultimates, ladder.ultimates, rtol=1e-9)
    width = min(len(ours.payments), len(ladder.payments))
    np.testing.assert_allclose(ours.payments[:width], ladder.payments[:width], atol=1e-6)


@pytest.mark.parametrize("name", WRAPPED)
def test_inflation_that_stops_gives_the_reserve_of_a_book_without_it(name):
    calm = replace(NOISY, growth=0)
    data = replace(calm, inflation=0.4, price_months=12).inputs
    data["premium"] = data["premium"] * 1.4 ** np.arange(7)
    # Case reserves are set at the prices of their day.
    level = 1.4 ** np.add.outer(np.arange(7), np.arange(7))
    case = calm.inputs["incurred"].values - calm.inputs["paid"].values
    data["incurred"] = data["paid"].with_values(data["paid"].values + case * level)
    judged, plain = fit(name, data, inflation=0.4, future_inflation=0), fit(name, calm.inputs)
    assert judged.reserve == pytest.approx(plain.reserve * 1.4**6, rel=1e-6)
    if plain.error:
        assert judged.std_error == pytest.approx(plain.std_error * 1.4**6, rel=1e-4)
    rising = fit(name, data, inflation=0.4, future_inflation=0.1)
    np.testing.assert_allclose(
        rising.payments, judged.payments * 1.1 ** np.arange(1, len(judged.payments) + 1)
    )


@pytest.mark.parametrize("name", WRAPPED)
def test_the_true_tail_gives_the_true_reserve(name):
    book = replace(NOISY, years=9, mean_delay=22)
    exact = replace(book, claims=None).inputs["paid"].values[0]
    data = young(book.inputs, 4)
    without, judged = fit(name, data), fit(name, data, tail=exact[-1] / exact[3])
    truth = book.ultimates.sum()
    assert abs(judged.ultimate - truth) < 0.005 * truth < abs(without.ultimate - truth)
    np.testing.assert_allclose(judged.cash_flows.sum(axis=1), judged.reserves)
    if "ibnr" in judged.details:
        np.testing.assert_allclose(judged.details["ibnr"], judged.ultimates - data["incurred"].latest)
    if judged.origin_draws is not None:
        np.testing.assert_allclose(judged.origin_draws.mean(axis=0), judged.reserves, rtol=0.01)


@pytest.mark.parametrize("name", WRAPPED)
def test_an_excluded_link_ratio_has_almost_no_effect(name):
    data = NOISY.inputs
    spoilt = data | {
        key: edited(data[key], {(2, 0): data[key].values[2, 0] / 4}) for key in ("paid", "incurred")
    }
    out = {"exclude": [{"origin": 2018, "age": 12}]}
    options = out | {"incurred_options": out} if METHODS[name].on_both else out
    clean, judged, left_in = fit(name, data, **options), fit(name, spoilt, **options), fit(name, spoilt)
    assert judged.reserve == pytest.approx(clean.reserve, rel=1e-3 if name == "paid_incurred_chain" else 1e-9)
    assert left_in.reserve != pytest.approx(clean.reserve, rel=2e-3)


@pytest.mark.parametrize("name", WRAPPED)
def test_a_judgement_that_changes_nothing_changes_nothing(name):
    plain, judged = fit(name, NOISY.inputs), fit(name, NOISY.inputs, last=50, tail=1.0, future_inflation=0)
    np.testing.assert_allclose(judged.ultimates, plain.ultimates)
    assert judged.std_error == (plain.std_error and pytest.approx(plain.std_error))


def test_a_window_leaves_eclr_the_triangle_without_the_older_steps():
    data = NOISY.inputs
    recent = [
        t.with_values(np.where(t.calendar >= -3, t.values, np.nan)) for t in (data["paid"], data["incurred"])
    ]
    judged, cut = ro.eclr(data["paid"], data["incurred"], last=3), ro.eclr(*recent)
    assert (judged.reserve, judged.std_error) == pytest.approx((cut.reserve, cut.std_error))


def test_incurred_has_its_own_judgement_and_tail():
    data = young(NOISY.inputs, 3)
    plain = fit("munich", data, basis="incurred")
    own = fit("munich", data, basis="incurred", tail=1.5, incurred_options={"tail": 1.02, "loss_ratio": 0.7})
    np.testing.assert_allclose(own.ultimates, 1.02 * plain.ultimates)
    carried = fit("munich", data, basis="incurred", tail=1.5)
    assert carried.ultimates[:5].sum() == pytest.approx(1.5 * data["paid"].latest[:5].sum())
    assert "tail_from_paid" in codes(carried)
    assert "judgement_unused" in codes(fit("eclr", data, incurred_options={"average": "simple"}))


def test_a_method_without_factors_keeps_an_ages_only_ratio_and_says_so():
    assert "exclusions_lifted" in codes(fit("eclr", NOISY.inputs, exclude=[{"calendar": 2022}]))


@pytest.mark.parametrize("name", ["mack", "glm", "bootstrap", "eclr", "paid_incurred_chain"])
def test_a_tail_and_future_inflation_bring_their_own_uncertainty(name):
    sure = {"tail": 1.1, "tail_sigma": 0, "tail_std_error": 0}
    base = fit(name, NOISY.inputs, **sure)
    tail = fit(name, NOISY.inputs, **sure | {"tail_std_error": 0.03})
    assert tail.std_error**2 == pytest.approx(base.std_error**2 + (0.03 * base.ultimate / 1.1) ** 2, rel=0.08)
    prices = fit(name, NOISY.inputs, **sure, future_inflation_std_error=0.04)
    duration = base.payments @ (np.arange(len(base.payments)) + 0.5)
    assert prices.std_error**2 == pytest.approx(base.std_error**2 + (0.04 * duration) ** 2, rel=0.08)
    for wider in (tail, prices):
        assert wider.reserve == pytest.approx(base.reserve)
        if wider.draws is not None:
            assert wider.draws.std() == pytest.approx(wider.std_error, rel=0.08)


def test_every_kind_of_draw_follows_the_extension():
    judged = ro.bootstrap(
        NOISY.at(3).inputs["paid"], draws=2000, calendar=True, one_year=True, tail=1.1, future_inflation=0.05
    )
    np.testing.assert_allclose(judged.period_draws.sum(axis=1), judged.draws)
    np.testing.assert_allclose(judged.period_draws.mean(axis=0), judged.payments)
    assert judged.one_year_draws.mean() == pytest.approx(judged.reserve, rel=0.005)
    risk = judged.details["risk"]["total"]
    assert (risk["mean"], risk["levels"][1]["var"]) == pytest.approx((judged.reserve, judged.quantile(0.95)))


def test_exclusions_do_not_narrow_the_error_by_the_cells_that_stand_in_for_them():
    out = [{"calendar": year} for year in (2018, 2019, 2020)]
    books = [replace(NOISY, seed=seed, years=8).inputs["paid"] for seed in range(12)]
    ours, macks = (
        np.mean([f(paid, exclude=out).std_error ** 2 for paid in books]) for f in (ro.glm, ro.mack)
    )
    assert ours == pytest.approx(macks, rel=0.25)


def test_the_restated_history_keeps_its_latest_amounts_and_never_falls():
    paid = NOISY.inputs["paid"]
    for factors in ({12: 1.2, 36: 1.0001}, {12: 40.0, 48: 1.5}):
        restated = with_chosen_factors(paid, methods.fit_pattern(paid, factors=factors))
        assert (restated.latest == paid.latest).all() and np.nanmin(restated.incremental) >= 0


def test_a_new_estimator_needs_only_its_line_in_the_table(monkeypatch):
    def plain_ladder(paid):
        return ro.mack(paid)

    monkeypatch.setitem(METHODS, "plain_ladder", MethodSpec("plain_ladder", "mack"))
    monkeypatch.setattr("runoff.methods.mack.plain_ladder", plain_ladder, raising=False)
    book = NOISY.at(4)
    ours, native = (run(name, book.inputs, CHOICES[-1], book.earning) for name in ("plain_ladder", "mack"))
    assert ours.reserve == pytest.approx(native.reserve)
    assert ours.std_error == pytest.approx(native.std_error, rel=0.1)


@pytest.mark.parametrize("name", METHODS)
def test_each_judgement_is_taken_or_explained(name):
    for key in set(JUDGED) - {"ages"}:
        reason = why_not(name, key)
        assert (reason is None) == (key in options_of(name))
        assert reason is None or write(reason, lang="tr") != write(reason)
    assert "chosen" not in (*options_of(name), *inspect.signature(methods.function(name)).parameters)
