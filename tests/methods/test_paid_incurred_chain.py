import numpy as np
import pytest
from runoff.studies.yeldan2018.refit import refit_chain

from pairs import SHAPES, closed_yeldan, edited, root_mean_square, rows, simulated_pair
from runoff import InputError
from runoff import paid_incurred_chain as chain
from samples import codes, yeldan

every_basis = pytest.mark.parametrize("basis", ["paid", "incurred", "both"])


def conditioned(paid, incurred, basis, means, sds):
    """Ultimates and total error from the joint normal law of every cell, with none of the model's algebra.

    `means` and `sds` are the priors of the first payment, then the paid steps, then the incurred steps.
    """
    n, m = paid.shape
    both = chain(paid, incurred, draws=0).details
    noise = np.r_[np.log(paid.values[:, 0]).std(ddof=1), both["sigma"], both["tau"]]
    mean = np.tile(means, n)
    covariance = np.kron(np.ones((n, n)), np.diag(sds**2)) + np.kron(np.eye(n), np.diag(noise**2))
    to_paid = np.hstack([np.tri(m), np.zeros((m, m - 1))])
    to_incurred = np.hstack([np.ones((m, m)), -np.triu(np.ones((m, m - 1)))])
    maps, data = [], []
    for name, t, to_cell in (("paid", paid, to_paid), ("incurred", incurred, to_incurred)):
        use = t.known & (basis in (name, "both"))
        use[:, -1] &= (name, basis) != ("incurred", "both")  # the ultimate is one cell, not two
        maps.append(np.kron(np.eye(n), to_cell)[use.ravel()])
        data.append(np.log(t.values[use]))
    H, y, U = np.vstack(maps), np.concatenate(data), np.kron(np.eye(n), to_paid[-1])
    gain = np.linalg.solve(H @ covariance @ H.T, H @ covariance).T
    C = U @ (covariance - gain @ H @ covariance) @ U.T
    ultimates = np.exp(U @ (mean + gain @ (y - H @ mean)) + np.diag(C) / 2)
    return ultimates, np.sqrt(ultimates @ np.expm1(C) @ ultimates)


@every_basis
@pytest.mark.parametrize("shape", SHAPES)
def test_informative_priors_agree_with_conditioning_the_joint_normal(shape, basis):
    pair = simulated_pair(**SHAPES[shape])
    steps = pair[0].shape[1] - 1
    means = np.r_[12.5, np.linspace(0.3, 0.01, steps), np.linspace(0.05, 0.0, steps)]
    sds = np.r_[0.05, np.linspace(0.03, 0.005, steps), np.full(steps, 0.01)]
    fit = chain(
        *pair,
        basis=basis,
        prior_paid=np.exp(means[1 : steps + 1]),
        prior_paid_sd=sds[1 : steps + 1].tolist(),
        prior_incurred=np.exp(means[steps + 1 :]).tolist(),
        prior_incurred_sd=0.01,
        prior_ultimate=np.exp(means[: steps + 1].sum()),
        prior_ultimate_sd=np.linalg.norm(sds[: steps + 1]),
    )
    ultimates, error = conditioned(*pair, basis, means, sds)
    assert fit.ultimates == pytest.approx(ultimates, rel=1e-8)
    assert fit.std_error == pytest.approx(error, rel=1e-6)
    assert "pic_prior_unused" in codes(fit, "note")


def test_a_wide_prior_is_flat_and_a_narrow_one_is_the_answer():
    pair, factors = closed_yeldan(), [1.5, 1.1, None, 1.05, 1.05, 1.2]
    flat = chain(*pair, basis="paid")
    assert chain(*pair, basis="paid", prior_paid=factors, prior_paid_sd=1e4).reserve == pytest.approx(
        flat.reserve
    )
    sure = chain(*pair, basis="paid", prior_paid=factors, prior_paid_sd=1e-9)
    assert np.exp(sure.details["phi"]) == pytest.approx(
        [1.5, 1.1, np.exp(flat.details["phi"][2]), 1.05, 1.05, 1.2]
    )
    assert sure.std_error < flat.std_error
    assert sure.options["prior_paid"] == factors


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"prior_paid": [1.1] * 6}, "pic_prior_incomplete"),
        ({"prior_incurred_sd": 0.1}, "pic_prior_incomplete"),
        ({"prior_paid": [1.1] * 5, "prior_paid_sd": 0.1}, "pic_prior_length"),
        ({"prior_paid": {"12": 1.1}, "prior_paid_sd": 0.1}, "pic_prior_length"),
        ({"prior_paid": [1.1] * 6, "prior_paid_sd": [0.1, 0.1]}, "pic_prior_length"),
        ({"prior_paid": [1.1] * 5 + ["x"], "prior_paid_sd": 0.1}, "not_a_number"),
        ({"prior_paid": [0] * 6, "prior_paid_sd": 0.1}, "not_positive"),
        ({"prior_ultimate": 1e9, "prior_ultimate_sd": 0}, "too_low"),
        ({"draws": -1}, "too_low"),
        ({"seed": 0.5}, "not_whole"),
    ],
)
def test_bad_options_are_refused(options, code):
    with pytest.raises(InputError) as error:
        chain(*closed_yeldan(), **options)
    assert error.value.code == code


@every_basis
def test_the_draws_have_the_exact_mean_and_error(basis):
    fit = chain(*closed_yeldan(), basis=basis, draws=100_000)
    assert fit.draws.mean() == pytest.approx(fit.reserve, abs=4 * fit.std_error / 100_000**0.5)
    assert fit.draws.std() == pytest.approx(fit.std_error, rel=0.01)
    assert fit.origin_draws.std(axis=0) == pytest.approx(fit.error.by_origin, rel=0.01, abs=1e-3)


def test_the_seed_decides_the_draws_and_nothing_else():
    first, again, other = (chain(*closed_yeldan(), draws=50, seed=seed) for seed in (1, 1, 2))
    assert (first.draws == again.draws).all()
    assert (first.draws != other.draws).all()
    assert first.reserve == other.reserve
    assert chain(*closed_yeldan(), draws=0).draws is None


@pytest.mark.parametrize(
    ("shape", "basis"), [("square", "paid"), ("square", "incurred"), *((shape, "both") for shape in SHAPES)]
)
def test_the_one_year_error_is_that_of_adding_a_year_and_refitting(shape, basis):
    pair = simulated_pair(**SHAPES[shape])
    error, results = chain(*pair, basis=basis).one_year_error, refit_chain(*pair, basis, draws=2500, seed=0)
    by_origin, total = root_mean_square(results)
    assert total == pytest.approx(error.total, rel=0.057)  # four Monte Carlo standard errors
    assert by_origin == pytest.approx(error.by_origin, rel=0.057, abs=1e-3)
    assert abs(results.sum(axis=1).mean()) < 4 * total / 50


def test_amounts_without_a_logarithm_are_refused_where_they_are_used():
    paid, incurred = closed_yeldan()
    with pytest.raises(InputError, match=r"paid amount .* 2016 at 12 months"):
        chain(edited(paid, {(6, 0): 0}), incurred)
    with pytest.raises(InputError, match=r"incurred amount .* 2012 at 24 months"):
        chain(paid, edited(incurred, {(2, 1): -5}))
    on_paid = chain(paid, edited(incurred, {(2, 1): -5}), basis="paid")
    assert on_paid.reserve == chain(paid, incurred, basis="paid").reserve


@pytest.mark.parametrize("pair", [([[5]], [[9]]), ([[50, 100], [60]], [[80, 100], [90]])])
def test_too_few_origins_for_a_variance_are_refused(pair):
    with pytest.raises(InputError, match="three origins"):
        chain(*rows(*pair))


@every_basis
def test_ages_at_which_nothing_moves_have_no_variance(basis):
    paid = [[50, 90, 100, 100, 100], [60, 95, 108, 108], [55, 92, 105], [40, 80], [52]]
    incurred = [[95, 101, 100, 100, 100], [99, 110, 108, 108], [98, 104, 105], [90, 93], [97]]
    fit = chain(*rows(paid, incurred), basis=basis)
    assert fit.reserves[:3] == pytest.approx(0, abs=1e-9)
    assert fit.error.by_origin[:3] == pytest.approx(0, abs=1e-9)
    assert 0 < fit.one_year_std_error < fit.std_error
    assert not codes(fit, "warning")


def test_forecasts_that_cannot_be_reconciled_are_warned_of():
    assert "pic_forecasts_disagree" in codes(chain(yeldan("paid"), yeldan("incurred")), "warning")
    assert "pic_forecasts_disagree" not in codes(chain(*closed_yeldan()))


def test_wild_link_ratios_are_warned_of_and_absurd_ones_refused():
    paid, incurred = closed_yeldan()
    assert "pic_variance_large" in codes(
        chain(edited(paid, {(2, 0): 1e7}), incurred, basis="paid"), "warning"
    )
    with pytest.raises(InputError, match="2016"):
        chain(edited(paid, {(2, 0): 1e-9}), incurred, basis="paid")
