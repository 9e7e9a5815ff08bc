"""Berquist-Sherman and the disposal-rate method, against the peers and on books whose truth is known."""

import numpy as np
import pytest
from pytest import approx

import runoff as ro
from books import Book
from checked import CASES, berquist_sherman_data
from count_books import book
from pairs import edited
from runoff.methods import options_of, run
from runoff.methods.berquist_sherman import berquist_sherman
from runoff.methods.disposal_rate import disposal_rate
from samples import codes

AUTO, MEDMAL = berquist_sherman_data("Auto"), berquist_sherman_data("MedMal")


def same(triangle, rows):
    return triangle.values == approx(np.array(rows, dtype=float), rel=1e-8, nan_ok=True)


def test_case_adequacy_is_both_peers():
    values = CASES["berquist_sherman_case"]["values"]
    restated = berquist_sherman(*MEDMAL, case_trend=0.15)
    assert same(restated.incurred, values["adjusted_incurred"]) and same(restated.paid, MEDMAL[0].values)
    assert ro.chain_ladder(restated.incurred).ultimate == approx(values["ultimate"], rel=1e-8)
    assert ro.chain_ladder(MEDMAL[3]).ultimate == approx(values["ultimate_unadjusted"], rel=1e-8)


def test_settlement_speed_is_chainladder_pythons():
    values = CASES["berquist_sherman_settlement"]["values"]
    restated = berquist_sherman(*AUTO, settlement_speed=True)
    assert same(restated.closed_counts, values["adjusted_closed_counts"])
    assert same(restated.paid, values["adjusted_paid"])
    assert ro.chain_ladder(restated.paid).ultimate == approx(values["ultimate"], rel=1e-8)
    assert ro.chain_ladder(AUTO[0]).ultimate == approx(values["ultimate_unadjusted"], rel=1e-8)


@pytest.mark.parametrize(("faster", "stronger"), [(0.3, 0), (0, 0.4), (0.3, 0.4)])
def test_restating_undoes_a_change_in_claims_handling(faster, stronger):
    data, truth = book(faster=faster, stronger=stronger)
    restated = berquist_sherman(**data, settlement_speed=bool(faster), case_trend=0.05)
    assert ro.chain_ladder(restated.incurred).ultimates == approx(truth, rel=1e-9)
    assert ro.chain_ladder(restated.paid).ultimates == approx(truth, rel=1e-9)
    assert ro.chain_ladder(data["paid" if faster else "incurred"]).ultimate > 1.03 * truth.sum()


def test_no_origins_latest_amounts_change_when_there_are_more_origins_than_ages():
    short = [ro.Triangle.from_cumulative(t.values[:, :5], origins=t.origins) for t in MEDMAL]
    restated = berquist_sherman(*short, settlement_speed=True, case_trend=0.15)
    assert restated.paid.latest.tolist() == short[0].latest.tolist()
    assert restated.incurred.latest.tolist() == short[3].latest.tolist()


@pytest.mark.parametrize(
    ("which", "cells", "code"),
    [
        (0, {(1, 0): 0}, "settlement_straight"),
        (2, {(6, 0): 6226}, "settlement_not_restated"),
        (2, {(6, 0): 6200}, "settlement_far"),
        (2, {(1, 2): np.nan}, "cells_missing"),
    ],
)
def test_a_zero_payment_and_equal_counts_get_a_warning_and_no_nan(which, cells, code):
    data = [edited(t, cells) if k == which else t for k, t in enumerate(AUTO)]
    data[1] = data[1].with_values(np.fmax(data[1].values, data[2].values))
    restated = berquist_sherman(*data, settlement_speed=True)
    assert code in codes(restated, "warning")
    assert (restated.paid.values[AUTO[0].known] >= 0).all()


def test_an_age_with_nothing_open_keeps_its_case_reserves():
    paid, reported, closed, incurred = MEDMAL
    closed = edited(closed, {(1, 6): reported.values[1, 6]})
    restated = berquist_sherman(paid, reported, closed, incurred, case_trend=0.15)
    assert "case_not_restated" in codes(restated, "warning")
    assert restated.incurred.values[0, 6] == incurred.values[0, 6]


def test_exchanged_counts_are_refused():
    with pytest.raises(ro.InputError, match="exchanged"):
        disposal_rate(AUTO[0], AUTO[2], AUTO[1])


def test_disposal_rates_and_closings_are_chainladder_pythons():
    import chainladder as cl

    auto = cl.load_sample("berqsherm").loc["Auto"]
    counts = cl.Chainladder().fit(auto["Reported"]).ultimate_
    peer = cl.DisposalRate().fit_transform(auto["Closed"], sample_weight=counts)
    d = disposal_rate(*AUTO).details
    assert d["disposal_rates"] == approx(peer.disposal_rate_.values.ravel()[:8])
    closed = AUTO[2].latest[:, None] + d["closings"].cumsum(axis=1)
    ahead = ~AUTO[2].known
    assert closed[:, :8][ahead] == approx(peer.full_triangle_.values[0, 0, :, :8][ahead])


def test_the_disposal_rate_method_recovers_a_book_with_a_trend():
    data, truth = book()
    fit = disposal_rate(data["paid"], data["counts"], data["closed_counts"], severity_trend=0.05)
    assert fit.ultimates == approx(truth, rel=1e-9)
    assert fit.payments == approx([*ro.chain_ladder(data["paid"]).payments, 0], abs=1e-3)


def test_it_is_unbiased_when_claims_close_and_cost_at_random():
    rng, misses = np.random.default_rng(0), []
    upper = np.add.outer(np.arange(6), np.arange(6)) < 6
    for _ in range(200):
        closings = rng.multinomial(1000, [0.3, 0.25, 0.2, 0.1, 0.06, 0.05, 0.04], 6)
        payments = rng.gamma(closings, [1, 2, 3, 4, 5, 6, 6]) * 1.08 ** np.arange(6)[:, None]
        squares = (payments.cumsum(axis=1)[:, :6], 1000, closings.cumsum(axis=1)[:, :6])
        data = [ro.Triangle.from_cumulative(np.where(upper, square, np.nan)) for square in squares]
        misses.append(disposal_rate(*data, severity_trend=0.08).ultimate - payments.sum())
    assert abs(np.mean(misses)) < 3 * np.std(misses) / np.sqrt(200)


def test_late_ages_share_a_severity():
    paid, _, closed = AUTO
    fit = disposal_rate(*AUTO, pool_from=72)
    pooled = np.nansum(paid.incremental[:, 5:]) / np.nansum(closed.incremental[:, 5:])
    assert fit.details["severities"][5:] == approx([pooled] * 4)
    assert fit.reserves[0] == approx((AUTO[1].latest[0] - closed.latest[0]) * pooled)


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("mack", {}),
        ("mack", {"basis": "incurred", "last": 3}),
        ("munich", {}),
        ("eclr", {}),
        ("glm", {}),
        ("barnett_zehnwirth", {}),
        ("case_outstanding", {}),
        ("cape_cod", {"trend": 0.05}),
        ("disposal_rate", {"severity_trend": 0.05}),
    ],
)
def test_any_method_can_follow_the_restatement(method, options):
    data, truth = book(faster=0.3, stronger=0.4)
    data["premium"] = 3000 * data["counts"].latest
    asked = {"settlement_speed": True, "case_trend": 0.05, "tail": 1.1}
    fit = run(method, data, options | {k: v for k, v in asked.items() if k in options_of(method)})
    assert fit.ultimates == approx(1.1 * truth, rel=1e-6)
    assert np.array_equal(fit.paid.values, data["paid"].values, equal_nan=True)
    assert fit.options["settlement_speed"] and "settlement_restated" in codes(fit)


def test_a_restatement_that_cannot_act_says_so():
    data, _ = book()
    with pytest.raises(ro.InputError, match="counts"):
        ro.chain_ladder(data["paid"], counts=data["counts"])
    assert "case_trend_unused" in codes(run("mack", data, {"case_trend": 0.05}))
    with pytest.raises(ro.InputError, match="--closed-counts FILE"):
        run("mack", data | {"closed_counts": None}, {"settlement_speed": True})


def test_a_steady_book_is_left_as_it_is_at_a_quarter_end():
    steady = Book(6, 3)
    data = steady.inputs | {"closed_counts": steady.triangle("closed_counts")}
    plain = run("mack", data, {"basis": "incurred"}, steady.earning)
    asked = {"basis": "incurred", "settlement_speed": True, "case_trend": 0.0}
    assert run("mack", data, asked, steady.earning).reserves == approx(plain.reserves, rel=1e-6, abs=1e-6)


def test_a_given_tail_takes_the_place_of_the_claims_still_open():
    to_last_age = disposal_rate(*AUTO, close_remaining=False)
    fit = disposal_rate(*AUTO, tail=1.01)
    assert fit.ultimates == approx(1.01 * to_last_age.ultimates) and "own_tail_replaced" in codes(fit)


def test_a_direct_call_takes_the_counts_by_keyword():
    data, truth = book(faster=0.3)
    assert ro.chain_ladder(**data, settlement_speed=True).ultimates == approx(truth)
