import json
import os
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import statsmodels.api as sm

import runoff as ro
from runoff.methods.shared.glms import odp
from runoff.methods.shared.glms.increments import fit_increments
from runoff.methods.shared.glms.model import FAMILIES, select_family
from runoff.methods.shared.glms.recursive import fit_recursive
from runoff.methods.shared.glms.resample import residual_pool
from runoff.methods.shared.timing import to_come
from samples import codes, public, simulated, upper

MODELS = [{"family": name, **({"power": 1.5} if name == "tweedie" else {})} for name in FAMILIES]


def resamples(model, count=3):
    r = np.random.default_rng(0).choice(residual_pool(model, "scaled"), (*model.used.shape, count))
    return (model.mean[..., None] + r * np.sqrt(model.variance)[..., None]) * model.used[..., None]


# R's ChainLadder 0.2.21, BootChainLadder; the tolerances allow for both sides' simulation error.
@pytest.mark.parametrize(
    ("name", "mean", "error"), [("genins", 18893772, 3020260), ("mw2008", 2239863, 128938)]
)
def test_mean_and_error_match_r(name, mean, error):
    fit = ro.bootstrap(public(name), draws=50_000)
    assert fit.reserve == pytest.approx(mean, rel=0.005) and fit.std_error == pytest.approx(error, rel=0.02)
    assert not fit.findings


@pytest.mark.parametrize(("family", "peer"), [("odp", sm.families.Poisson), ("gamma", sm.families.Gamma)])
def test_refits_are_statsmodels_on_the_same_resamples(family, peer):
    paid = simulated()
    model = fit_increments(paid, select_family(family, "log", None))
    pseudo, (i, j), ahead = resamples(model), np.indices(paid.shape), to_come(paid)
    design = np.concatenate([np.eye(10)[i], np.eye(10)[j][..., 1:]], axis=-1)
    found = model.project(pseudo, lambda mean, variance: mean)[0]
    if family == "odp":
        fit = odp.chain_ladder(odp.columns_of(pseudo, paid.last), paid.last, 3)
        found = fit.ultimates[:, None] * fit.pattern
    for k in range(3):
        fit = sm.GLM(pseudo[paid.known, k], design[paid.known], peer(sm.families.links.Log())).fit(tol=1e-12)
        np.testing.assert_allclose(found[ahead, k], fit.predict(design[ahead]), rtol=1e-5)


def test_negative_binomial_refits_are_statsmodels_on_the_same_resamples():
    paid = public("genins")
    model = fit_recursive(paid, select_family("onb", "log", None))
    pseudo, used = resamples(model), model.used
    found = model.project(pseudo, lambda mean, variance: mean)[0]
    design, family = np.eye(10)[np.nonzero(used)[1], 1:], sm.families.NegativeBinomial(alpha=1 / model.size)
    for k in range(3):
        fit = sm.GLM(pseudo[used, k], design, family, offset=np.log(model.before[used])).fit(tol=1e-12)
        assert paid.latest[-1] + found[-1, :, k].sum() == pytest.approx(
            paid.latest[-1] * np.exp(fit.params.sum())
        )


@pytest.mark.parametrize("options", [*MODELS, {"process": "normal"}, {"family": "gamma", "link": "inverse"}])
def test_with_little_scatter_the_spread_is_the_analytic_error(options):
    fit, model = (
        ro.bootstrap(simulated(6), draws=6000, **options),
        {k: options[k] for k in options.keys() - {"process"}},
    )
    analytic = ro.glm(simulated(6), **model)
    assert abs(fit.reserve - analytic.reserve) < 0.25 * analytic.std_error
    assert fit.std_error == pytest.approx(analytic.std_error, rel=0.05)
    np.testing.assert_allclose(fit.error.by_origin, analytic.error.by_origin, rtol=0.08)


def test_skewed_link_ratios_do_not_move_the_mean():
    assert ro.bootstrap(public("raa"), family="nonb").reserve == pytest.approx(52135, rel=0.02)


def test_process_error_adds_the_models_variance():
    whole, estimation = (ro.bootstrap(simulated(), draws=40_000, process=kind) for kind in ("gamma", "none"))
    expected = whole.details["dispersion"] * whole.reserve
    assert whole.std_error**2 - estimation.std_error**2 == pytest.approx(expected, rel=0.12)


def test_hat_residuals_are_standardised_and_centred():
    paid = public("genins")
    i, j = np.nonzero(paid.known)
    fit = sm.GLM(
        paid.incremental[i, j], np.column_stack([np.eye(10)[i], np.eye(10)[j, 1:]]), sm.families.Poisson()
    ).fit(scale="X2")
    free = fit.get_hat_matrix_diag() < 1 - 1e-6
    expected = fit.resid_pearson[free] / np.sqrt(fit.scale * (1 - fit.get_hat_matrix_diag()[free]))
    model = fit_increments(paid, select_family("odp", "log", None))
    np.testing.assert_allclose(residual_pool(model, "hat"), expected - expected.mean(), atol=1e-5)
    np.testing.assert_allclose(
        residual_pool(model, "scaled"), fit.resid_pearson * np.sqrt(55 / 36 / fit.scale), atol=1e-5
    )


@pytest.mark.parametrize("options", MODELS)
def test_the_parts_add_up_and_asking_for_them_changes_no_draw(options):
    values = simulated(7).values.copy()
    if options["family"] != "odp":
        values[3] = values[1, 2] = np.nan
    paid = ro.Triangle.from_cumulative(values)
    plain, split = (ro.bootstrap(paid, draws=300, calendar=asked, **options) for asked in (False, True))
    assert plain.period_draws is plain.one_year_std_error is None
    np.testing.assert_array_equal(plain.draws, split.draws)
    np.testing.assert_allclose(np.nansum(split.origin_draws, axis=1), split.draws)
    np.testing.assert_allclose(split.period_draws.sum(axis=1), split.draws)
    np.testing.assert_allclose(split.period_draws.mean(axis=0), split.payments)
    for fit in (plain, split):
        np.testing.assert_allclose(fit.cash_flows.sum(axis=1), fit.reserves, atol=1e-6)
        json.dumps(fit.to_dict("tr"), allow_nan=False)


def test_splitting_a_sum_gives_each_cell_its_own_gamma():
    pattern, count = np.array([0.5, 0.4, -0.1, 0.2]), 40_000
    fit = odp.Ladder(np.full((1, count), 100.0), np.tile(pattern[:, None], count), None)
    rng = np.random.default_rng(0)
    cells = odp.simulate(fit, np.array([0]), np.array([[False, True, True, True]]), 3.0, rng, rng)[1][0, 1:]
    np.testing.assert_allclose(cells.mean(axis=1), 100 * pattern[1:], rtol=0.01)
    np.testing.assert_allclose(np.cov(cells), np.diag(300 * np.abs(pattern[1:])), atol=2)


def test_rereserving_is_the_chain_ladder_a_year_on():
    later = simulated(9)
    paid = ro.Triangle.from_cumulative(later.values[:, :8]).earlier(1)
    cells = np.nan_to_num(later.incremental[:8, :8]) * to_come(paid)
    found = odp.rereserve(np.nan_to_num(paid.incremental), paid.last, cells[..., None], 1)[:, 0]
    expected = ro.chain_ladder(ro.Triangle.from_cumulative(later.values[:8, :8])).ultimates - paid.latest
    np.testing.assert_allclose(found, expected, atol=1e-6)


def test_the_one_year_view_spans_twelve_months():
    values = public("mw2008").values
    fit = ro.bootstrap(public("mw2008"), one_year=True)
    np.testing.assert_array_equal(fit.draws, ro.bootstrap(public("mw2008")).draws)
    assert 0.6 * fit.std_error < fit.one_year_std_error < fit.std_error
    assert fit.one_year_draws.mean() == pytest.approx(fit.reserve, rel=0.002)
    quarterly = ro.bootstrap(ro.Triangle.from_cumulative(values, grain="quarter"), one_year=True)
    for view, closed in ((fit, 2), (quarterly, 5)):  # Origins that close within the year have no later risk.
        same = np.isclose(view.one_year_error.by_origin, view.error.by_origin, rtol=1e-9, atol=1e-6)
        assert same.tolist() == [True] * closed + [False] * (9 - closed)


def test_risk_measures_are_those_of_the_draws():
    fit = ro.bootstrap(simulated(), levels=0.9, draws=2000)
    for row, draws in (
        (fit.details["risk"]["total"], fit.draws),
        (fit.details["risk"]["by_origin"][4], fit.origin_draws[:, 4]),
    ):
        (level,) = row["levels"]
        assert (level["var"], level["cvar"]) == pytest.approx(
            (np.quantile(draws, 0.9), np.sort(draws)[-200:].mean())
        )
        assert (row["mean"], row["std_error"]) == pytest.approx((draws.mean(), draws.std(ddof=1)))


def test_a_seed_fixes_the_draws_whatever_the_threads():
    code = (
        "import hashlib, runoff as ro; from samples import simulated\n"
        "for family in 'odp', 'gamma', 'nonb':\n"
        "    draws = ro.bootstrap(simulated(60), family=family, draws=60, residuals='hat').draws\n"
        "    print(hashlib.sha256(draws).hexdigest())"
    )
    runs = [
        subprocess.check_output(
            [sys.executable, "-c", code],
            cwd=Path(__file__).parents[1],
            env=os.environ | {"OMP_NUM_THREADS": n, "OPENBLAS_NUM_THREADS": n},
        )
        for n in "12"
    ]
    assert runs[0] == runs[1]
    first, again, other = (ro.bootstrap(simulated(), draws=50, seed=seed).draws for seed in (0, 0, 1))
    assert (first == again).all() and (first != other).all()


def test_a_seed_gives_the_draws_that_release_0_1_gave():
    """Stored reports are verified against them. The last draw depends on all before it."""
    paid = ro.Triangle.from_incremental(
        [[100, 60, 25, -2, 4], [110, 70, 20, 3], [95, 50, 30], [120, 80], [130]]
    )
    fit = ro.bootstrap(paid, draws=7000, seed=5, calendar=True, one_year=True)
    assert (fit.draws[-1], fit.one_year_draws[-1]) == pytest.approx((154.23383974, 155.42387656))
    assert fit.period_draws[-1] == pytest.approx([114.13162691, 24.23203521, 1.70790012, 14.1622775])


def test_memory_is_the_results_and_little_more():
    paid = simulated()
    tracemalloc.start()
    fit = ro.bootstrap(paid, draws=300_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < fit.origin_draws.nbytes + fit.draws.nbytes + 6e6


def test_factors_below_one_are_taken_with_a_finding():
    paid = ro.Triangle.from_incremental(simulated(6).incremental * [1, 1, 1, -1, 1, -1])
    fit = ro.bootstrap(paid, calendar=True, one_year=True)
    assert codes(fit) == {"bootstrap_factor_below_one"}
    np.testing.assert_allclose(fit.reserves, ro.chain_ladder(paid).reserves, atol=0.1 * fit.std_error)
    assert (fit.origin_draws[:, 1] <= 0).mean() > 0.99


def test_amounts_that_cancel_give_no_infinite_residual():
    paid = ro.Triangle.from_incremental([[9, 5, 0.1, 1], [8, 6, -0.1], [10, 4], [7]])
    fit = ro.bootstrap(paid)
    assert "bootstrap_cells_cancel" in codes(fit, "warning") and fit.details["dispersion"] < 1


def test_failed_and_floored_resamples_are_reported():
    wild = ro.Triangle.from_incremental([[1, 90, 3, 2], [2, 1, 60], [70, 2], [5]])
    fit = ro.bootstrap(wild, draws=2000)
    assert fit.details["failed_resamples"] > 100 and len(fit.draws) == 2000 and np.isfinite(fit.draws).all()
    assert {"bootstrap_failed", "bootstrap_heavy_tail", "simulation_unstable"} <= codes(fit, "warning")
    assert "bootstrap_floored" in codes(ro.bootstrap(wild, family="gamma", draws=200))


def test_an_unstable_simulation_says_so_and_is_steady_from_seed_to_seed(monkeypatch):
    # The first column is small beside the scatter of the rest, so its resampled sum can come near zero.
    rng = np.random.default_rng(3)
    paid = ro.Triangle.from_incremental(
        upper(rng.gamma(np.tile([0.9, 4, 10, 20, 25, 25, 18, 12], (8, 1)), 100))
    )
    fits = [ro.bootstrap(paid, seed=seed, calendar=True) for seed in range(6)]
    assert all("simulation_unstable" in codes(fit, "warning") for fit in fits)
    np.testing.assert_allclose(fits[0].period_draws.sum(axis=1), fits[0].draws)
    monkeypatch.setattr("runoff.methods.shared.stability.TOLERATED", np.inf)
    raw = [ro.bootstrap(paid, seed=seed) for seed in range(6)]
    steady, unsteady = ([fit.std_error for fit in each] for each in (fits, raw))
    assert max(steady) < 1.3 * min(steady) and max(unsteady) > 2 * min(unsteady)
    assert [fits[0].quantile(p) for p in (0.05, 0.995)] == pytest.approx(
        [raw[0].quantile(p) for p in (0.05, 0.995)]
    )


@pytest.mark.parametrize("options", MODELS)
def test_an_exact_fit_has_no_spread(options):
    paid = ro.Triangle.from_incremental(upper(np.outer([10, 11, 13, 17], [7, 5, 3, 1.1])))
    fit = ro.bootstrap(paid, draws=1000, **options)
    np.testing.assert_allclose(fit.draws, ro.chain_ladder(paid).reserve)
    assert codes(fit, "warning") == {"glm_exact_fit"}


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"draws": 10**12}, "too_high"),
        ({"draws": 10**7}, "bootstrap_too_large"),
        ({"draws": 1}, "too_low"),
        ({"seed": -1}, "too_low"),
        ({"seed": None}, "not_a_number"),
        ({"levels": [95]}, "too_high"),
        ({"one_year": True, "family": "gamma"}, "bootstrap_one_year_needs_odp"),
        ({"process": "poisson"}, "not_a_choice"),
    ],
)
def test_bad_options_are_refused(options, code):
    with pytest.raises(ro.InputError) as caught:
        ro.bootstrap(simulated(40), **options)
    assert caught.value.code == code
