import numpy as np
import pytest

import runoff as ro
from runoff.methods.stack import stack
from samples import codes, upper

PAID = np.array([0.3, 0.55, 0.72, 0.85, 0.93, 0.98, 1])
REPORTED = np.array([0.6, 0.8, 0.9, 0.96, 0.99, 1, 1])
PREMIUM = np.linspace(1000, 1600, 7)


def book(noise=0.0, seed=0):
    """Paid and incurred at a loss ratio of 70%, and what is really paid later."""
    rng = np.random.default_rng(seed)
    steps = np.outer(0.7 * PREMIUM, np.diff(PAID, prepend=0)) * rng.lognormal(-(noise**2) / 2, noise, (7, 7))
    paid = steps.cumsum(axis=1)
    unpaid = paid[:, -1:] - paid
    case = unpaid * (REPORTED - PAID) / np.maximum(1 - PAID, 1e-9) * rng.lognormal(0, noise / 2, (7, 7))
    triangles = [ro.Triangle.from_cumulative(upper(square)) for square in (paid, paid + case)]
    return *triangles, paid[:, -1] - triangles[0].latest


@pytest.mark.parametrize("benchmark", [None, "us_other_liability"])
def test_an_exact_book_is_projected_exactly_whatever_the_priors(benchmark):
    paid, incurred, truth = book()
    assert stack(paid, incurred, PREMIUM, benchmark=benchmark).reserves == pytest.approx(truth)


def test_on_noisy_books_it_is_nearly_unbiased_and_beats_the_chain_ladder():
    books = [book(0.4, seed) for seed in range(150)]
    ours = np.array([stack(p, i, PREMIUM).reserve - truth.sum() for p, i, truth in books])
    ladder = np.array([ro.chain_ladder(p).reserve - truth.sum() for p, _, truth in books])
    assert np.abs(ours).mean() < 0.7 * np.abs(ladder).mean()
    assert abs(ours.mean()) < 0.05 * books[0][2].sum()


def test_the_reserve_is_the_weighted_parts():
    fit = stack(*book(0.3)[:2], PREMIUM)
    parts = fit.details["parts"].values()
    assert sum(part["weight"] for part in parts) == pytest.approx(1)
    assert sum(part["weight"] * part["reserve"] for part in parts) == pytest.approx(fit.reserve)


def test_an_excluded_shock_leaves_no_trace():
    paid, incurred, truth = book()
    shock = np.zeros((7, 7))
    shock[1, 2:] = 400
    shocked = [t.with_values(t.values + shock) for t in (paid, incurred)]
    assert stack(*shocked, PREMIUM).details["parts"]["paid"]["reserve"] > 1.05 * truth.sum()
    assert stack(*shocked, PREMIUM, exclude=[{"origin": "2", "age": 24}]).reserves == pytest.approx(truth)


def test_a_benchmark_pulls_an_erratic_book_its_way():
    paid, incurred, _ = book(0.8)
    quick, slow = (
        stack(paid, incurred, PREMIUM, benchmark=name).reserve
        for name in ("us_private_auto", "us_product_liability")
    )
    assert quick < slow


def test_case_reserves_still_open_at_the_last_age_are_named_and_no_origin_goes_negative():
    paid, incurred, _ = book(0.1)
    still_open = np.zeros((7, 7))
    still_open[0] = 80
    fit = stack(paid, incurred.with_values(incurred.values + still_open), PREMIUM)
    assert "stack_paid_share" in codes(fit) and fit.reserves.min() >= 0


def test_a_book_without_case_reserves_is_refused():
    paid = book(0.2)[0]
    with pytest.raises(ro.InputError, match="needs case reserves"):
        stack(paid, paid, PREMIUM)


def test_without_usable_premium_the_incurred_ultimates_stand_in():
    paid, incurred, truth = book()
    for premium, code in ((None, "stack_without_premium"), (PREMIUM - 1000, "stack_premium_unused")):
        fit = stack(paid, incurred, premium)
        assert fit.reserves == pytest.approx(truth) and code in codes(fit)
