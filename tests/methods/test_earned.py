"""At any month end, the reserve is for what has occurred, and a quarter as expected changes nothing."""

from dataclasses import replace

import numpy as np
import pytest

import runoff as ro
from books import LOSS_RATIO, Book
from runoff.methods import METHODS, options_of, run
from runoff.methods.shared.earning import Earning
from runoff.methods.shared.expected import expected_amounts

GRAINS = [(12, 12), (12, 6), (12, 3), (12, 1), (6, 6), (3, 3), (3, 1), (1, 1)]


def fit(name, book, data=None, **options):
    usual = {"loss_ratio": LOSS_RATIO, "draws": 1000, "curve": "weibull"}
    options = {key: value for key, value in usual.items() if key in options_of(name)} | options
    return run(name, data or book.inputs, options, book.earning)


def codes(estimate):
    return [finding.code for finding in estimate.findings]


@pytest.mark.parametrize(("origin_months", "step"), GRAINS)
@pytest.mark.parametrize("basis", ["paid", "incurred"])
def test_the_true_reserve_at_every_month_end_and_grain(origin_months, step, basis):
    for months in range(12):
        book = Book(6, months, first_month=1 + 5 * months % 12, origin_months=origin_months, step=step)
        found = fit("chain_ladder", book, basis=basis)
        # Where the history shows the month, nothing is interpolated. The book's delays are not Weibull.
        assert found.reserve == pytest.approx(book.reserve, rel=0.02 if months % step else 1e-9)
        np.testing.assert_allclose(found.details["earned_share"], book.premium_to_date / book.premium)
        np.testing.assert_allclose(found.cash_flows.sum(axis=1), found.reserves, atol=1e-9)


@pytest.mark.parametrize(
    "kind",
    [
        {"mean_delay": 20, "delay_shape": 2},
        {"mean_delay": 4, "delay_shape": 0.8},
        {"season": (4, 1, 1, 2)},
        {"policy_months": 12},
        {"policy_months": 6, "season": (3, 1)},
    ],
)
def test_other_books_with_annual_history(kind):
    for months in range(12):
        book = Book(**kind).at(months)
        assert fit("chain_ladder", book).reserve == pytest.approx(book.reserve, rel=0.05)


@pytest.mark.parametrize("name", [name for name in METHODS if METHODS[name].develops])
@pytest.mark.parametrize(("step", "months"), [(12, 3), (12, 10), (6, 8)])
def test_every_method_finds_the_truth_in_a_part_period(name, step, months):
    book = Book(7, months, step=step, claims=200_000)
    found = fit(name, book, book.inputs | {"closed_counts": book.triangle("closed_counts")})
    assert found.reserve == pytest.approx(book.reserve, rel=0.05)
    np.testing.assert_allclose(found.cash_flows.sum(axis=1), found.reserves, atol=1e-9)
    assert "origin_unfinished" not in codes(found) and "earned_basis" in codes(found)
    if found.draws is not None:
        assert found.draws.mean() == pytest.approx(found.reserve, rel=0.005)


@pytest.mark.parametrize("name", ["mack", "eclr", "cape_cod", "bootstrap"])
def test_a_year_end_is_left_as_it_is(name):
    book = Book(claims=5000)
    earned = fit(name, book)
    whole = run(name, book.inputs, {"draws": 1000} if name == "bootstrap" else {})
    for part in ("total", "by_origin", "findings", "options"):
        assert earned.to_dict()[part] == whole.to_dict()[part]


@pytest.mark.parametrize("name", ["chain_ladder", "glm"])
@pytest.mark.parametrize(
    ("step", "months", "within"), [(3, 3, 1e-9), (1, 7, 1e-9), (3, 4, 0.01), (12, 3, 0.02), (12, 8, 0.02)]
)
def test_claims_still_to_occur_will_cost_more_under_inflation(name, step, months, within):
    book = Book(6, months, inflation=0.5, step=step)
    found = fit(name, book, inflation=0.5, future_inflation=0.5)
    assert found.reserve == pytest.approx(book.reserve, rel=within)


def test_a_prior_reserves_only_what_is_earned_and_undeveloped():
    book = Book(step=3).at(3)
    data = book.inputs
    lucky = data["paid"].values.copy()
    lucky[-1, 0] = 0
    found = fit("bornhuetter_ferguson", book, data | {"paid": data["paid"].with_values(lucky)})
    assert found.reserve == pytest.approx(book.reserve)
    np.testing.assert_allclose(fit("incurred", book).ultimates, data["incurred"].latest)
    np.testing.assert_allclose(fit("expected_loss_ratio", book).ultimates, book.ultimates)


@pytest.mark.parametrize("kind", [{}, {"policy_months": 12}])
def test_premium_of_either_kind_and_a_warning_for_the_wrong_one(kind):
    book = Book(step=3, **kind).at(6)
    for premium, to_date, doubt in [
        (book.premium, False, None),
        (book.premium_to_date, True, None),
        (book.premium, True, "premium_looks_whole"),
        (book.premium_to_date, False, "premium_looks_to_date"),
    ]:
        earning = replace(book.earning, premium_to_date=to_date)
        found = run("bornhuetter_ferguson", book.inputs | {"premium": premium}, {"loss_ratio": 0.6}, earning)
        assert [code for code in codes(found) if code.startswith("premium")] == ([doubt] if doubt else [])
        assert (found.reserve == pytest.approx(book.reserve)) == (doubt is None)


@pytest.mark.parametrize(
    ("earning", "code"),
    [
        (Earning(origin_basis="underwriting"), "policy_months_needed"),
        (Earning(policy_months=12), "policy_months_unused"),
        (Earning(earning_pattern=[1] * 5), "earning_pattern_form"),
        (Earning(earning_pattern=[0, 0]), "earning_pattern_form"),
        (Earning(earning_pattern=[1, -1]), "too_low"),
        (Earning(earning_pattern=[0, 1], premium_to_date=True), "nothing_earned"),
    ],
)
def test_refusals(earning, code):
    with pytest.raises(ro.InputError) as refusal:
        run("cape_cod", Book().at(3).inputs, {}, earning)
    assert refusal.value.code == code


def test_claims_that_come_early_without_an_earning_pattern_get_a_warning():
    book = Book(step=3, season=(20, 1, 1, 1), mean_delay=3).at(6)
    assert "earned_below_paid" in codes(run("chain_ladder", book.inputs, {}, Earning()))
    assert fit("chain_ladder", book).reserve == pytest.approx(book.reserve)


def test_earned_claims_are_paid_sooner_than_the_whole_years():
    book = Book(step=3, season=(1, 1, 1, 1)).at(3)
    alone = replace(book, season=(1, 0, 0, 0))  # the claims of the first quarter alone, four times over
    truth = np.diff([alone.latest("paid", later)[-1] for later in (0, 3, 6, 9, 12)]) / 4
    np.testing.assert_allclose(fit("chain_ladder", book).cash_flows[-1, :4], truth, rtol=0.06)


def as_expected(book, months, expected):
    """The later data, had the origins of `book` moved exactly as expected."""
    data = book.at(book.months + months).inputs
    for name, movements in expected.items():
        before, after = book.inputs[name], data[name]
        values = after.values.copy()
        for i, latest in enumerate(before.latest):
            age = before.newest_age + before.origin_months * (len(before.origins) - 1 - i)
            passed = np.minimum(np.array(after.ages) - age, months)
            moved = after.known[i] & (passed > 0)
            values[i, moved] = latest + movements.amounts[i, passed[moved] - 1]
        data[name] = after.with_values(values)
    return data


@pytest.mark.parametrize(
    ("step", "start", "months"),
    [(12, 0, 3), (12, 3, 3), (12, 6, 5), (12, 0, 12), (3, 0, 3), (3, 1, 1), (3, 3, 12)],
)
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("mack", {}),
        ("mack", {"basis": "incurred"}),
        ("mack", {"inflation": 0.2, "future_inflation": 0.2}),
        ("mack", {"tail": 1.2, "tail_age": 48}),
        ("glm", {}),
    ],
)
def test_months_that_go_as_expected_leave_the_ultimates_alone(name, options, step, start, months):
    book = Book(7, start, step=step, claims=20_000, season=(2, 1, 1, 1))
    before = fit(name, book, **options)
    whole = before.details["whole_period_cash_flows"]
    expected = expected_amounts(book.inputs, whole, options, options, book.earning)
    after = fit(name, book, as_expected(book, months, expected), **options)
    then, now = (x.details["whole_period_ultimates"] for x in (before, after))
    np.testing.assert_allclose(now[: len(then)], then, rtol=1e-9)


@pytest.mark.parametrize("name", ["bornhuetter_ferguson", "additive"])
@pytest.mark.parametrize("start", [0, 3])
def test_so_they_do_for_the_methods_on_premium(name, start):
    book = Book(7, start, claims=2000)
    before = fit(name, book)
    expected = expected_amounts(book.inputs, before.details["whole_period_cash_flows"])
    after = fit(name, book, as_expected(book, 3, expected))
    then, now = (x.details["whole_period_ultimates"] for x in (before, after))
    np.testing.assert_allclose(now[: len(then)], then, rtol=1e-9)


@pytest.mark.parametrize(("step", "months"), [(12, 0), (12, 3), (12, 9), (3, 3)])
def test_errors_and_spreads_match_what_invented_books_go_on_to_do(step, months):
    misses, errors = [], []
    for seed in range(60):
        book = Book(8, months, step=step, claims=3000, seed=seed)
        data = book.inputs
        found = fit("mack", book, data)
        expected = expected_amounts(data, found.details["whole_period_cash_flows"])
        missed, spread = [book.reserve - found.reserve], [found.std_error]
        for name, movements in expected.items():
            for later in (3, 12):
                missed.append(
                    (book.latest(name, later) - data[name].latest - movements.amounts[:, later - 1]).sum()
                )
                spread.append(movements.total_std_errors[later - 1])
        misses.append(missed)
        errors.append(spread)
    ratios = np.std(misses, axis=0) / np.sqrt(np.mean(np.square(errors), axis=0))
    assert ((ratios > 0.6) & (ratios < 1.5)).all(), ratios
