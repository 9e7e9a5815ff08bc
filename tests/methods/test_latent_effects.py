"""The unobserved-effect models: recovery where they are identified, and honesty where they are not."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import optimize, stats

import runoff as ro
from joint_samples import lines, outstanding, scores
from runoff.methods.shared.lines.data import prepare
from runoff.stats.optimise import OPTIMISERS
from samples import codes

SMALL = lines(0.1 * scores(np.random.default_rng(0), 7))


@pytest.mark.parametrize(
    ("form", "effect", "sigma_m", "sigma_u"),
    [
        ("additive", "lognormal", 0.3, 0.7),
        ("additive", "gamma", 0.3, 0.8),
        ("additive", "exponential", 0.5, 1),
        ("multiplicative", "gamma", 0.8, 1.3),
        ("multiplicative", "exponential", 0.8, 1),
    ],
)
def test_identified_parameters_are_recovered(form, effect, sigma_m, sigma_u):
    rng, shape = np.random.default_rng(1), (44, 44, 2)
    if effect == "lognormal":
        u = rng.lognormal(-(sigma_u**2) / 2, sigma_u, shape)
    else:
        u = rng.gamma(sigma_u**-2, sigma_u**2, shape)
    errors = (u if form == "additive" else np.log(u)) + sigma_m * rng.standard_normal(shape)
    fit = ro.latent_effects(*lines(errors), form=form, effect=effect, copula="independence", draws=0)
    assert codes(fit) <= {"lines_no_mean", "lines_no_variance"}
    found = np.mean([[line.details["sigma_m"], line.details["sigma_u"]] for line in fit.lines], axis=0)
    # The likelihood's σm runs low when coefficients are a tenth of the cells.
    assert 0.6 * sigma_m < found[0] < 1.1 * sigma_m
    assert found[1] == pytest.approx(sigma_u, rel=0.1)
    assert fit.lines[0].details["coefficients"]["age 132"] == pytest.approx(-30 / 44, abs=sigma_u)


@pytest.mark.parametrize("integration", ["closed_form", "gauss_hermite", "monte_carlo"])
@pytest.mark.parametrize(
    ("form", "effect"),
    [("additive", "normal"), ("multiplicative", "normal"), ("multiplicative", "lognormal")],
)
def test_normal_term_is_the_plain_model_and_says_so(form, effect, integration):
    fit = ro.latent_effects(*SMALL, form=form, effect=effect, integration=integration, draws=0)
    plain = ro.copula_regression(*SMALL, draws=0)
    margins = plain.log_likelihood - plain.copula_log_likelihood
    assert (fit.log_likelihood, fit.reserve, fit.theta) == pytest.approx(
        (margins, plain.reserve, plain.theta), rel=1e-5
    )
    assert codes(fit) == {"latent_not_identified"}
    assert fit.lines[0].details["sigma_m"] is fit.lines[0].details["sigma_u"] is None


@pytest.mark.parametrize("optimiser", OPTIMISERS)
def test_added_exponential_effect_ends_in_the_linear_programme(optimiser):
    data, fit = (
        prepare("", *SMALL),
        ro.latent_effects(*SMALL, effect="exponential", optimiser=optimiser, draws=100),
    )
    programme = optimize.linprog(-data.X.sum(axis=0), data.X, data.y[:, 0], bounds=(None, None))
    assert fit.lines[0].details["log_likelihood"] == pytest.approx(
        -programme.ineqlin.residual.sum(), abs=5e-4
    )
    assert {"latent_sigma_m_boundary", "latent_fits_worse", "lines_no_mean"} <= codes(fit, "warning")
    assert "lines_not_converged" not in codes(fit)
    assert fit.std_error is fit.lines[0].details["coefficient_std_errors"]["constant"] is None


def test_each_boundary_of_the_multiplicative_gamma_effect_is_a_plain_model():
    lean = 0.1 * np.random.default_rng(2).exponential(size=(10, 10, 1)) * [-1, 1]
    fit = ro.latent_effects(*lines(lean), form="multiplicative", effect="gamma", draws=2000)
    plain = ro.copula_regression(*lines(lean), margin=["gamma", "lognormal"], draws=2000)
    assert [codes(line) for line in fit.lines] == [{"latent_sigma_m_boundary"}, {"latent_sigma_u_boundary"}]
    assert (fit.reserve, fit.theta, fit.std_error) == pytest.approx(
        (plain.reserve, plain.theta, plain.std_error), rel=1e-3
    )


def test_an_unbounded_likelihood_is_reported():
    errors = np.random.default_rng(0).lognormal(0, 1.5, (5, 5, 2))
    assert "latent_no_maximum" in codes(
        ro.latent_effects(*lines(errors), effect="gamma", nodes=8, draws=0), "warning"
    )


def test_too_few_nodes_are_reported():
    errors = np.log(np.random.default_rng(3).exponential(size=(12, 12, 2))) + 1.5 * scores(
        np.random.default_rng(4), 12
    )
    options = {"form": "multiplicative", "effect": "exponential", "draws": 0}
    assert "latent_integral_rough" in codes(ro.latent_effects(*lines(errors), nodes=1, **options))
    assert "latent_integral_rough" not in codes(ro.latent_effects(*lines(errors), **options))


def with_calendar(rng, n, loadings, walk):
    shocks = rng.standard_normal(2 * n - 1)
    effects = (shocks.cumsum() if walk else shocks)[np.add.outer(np.arange(n), np.arange(n))]
    return 0.1 * scores(rng, n, theta=-0.3) + effects[..., None] * loadings, shocks[:n]


@pytest.mark.parametrize("shared", ["calendar", "calendar_walk"])
def test_calendar_effect_is_recovered(shared):
    errors, shocks = with_calendar(np.random.default_rng(5), 30, np.array([0.12, 0.06]), shared != "calendar")
    fit = ro.latent_effects(*lines(errors), shared=shared, draws=0)
    details = [line.details for line in fit.lines]
    assert [d["loading"] for d in details] == pytest.approx(shocks.std() * np.array([0.12, 0.06]), rel=0.2)
    assert [d["sigma"] for d in details] == pytest.approx([0.1, 0.1], rel=0.1)
    assert fit.theta == pytest.approx(-0.3, abs=0.12)
    assert details[0]["p_value"] < 1e-6


def test_calendar_fit_is_generalised_least_squares_at_the_reml_maximum():
    errors = with_calendar(np.random.default_rng(6), 8, np.array([0.15, 0.1]), False)[0]
    data, fit = prepare("", *lines(errors)), ro.latent_effects(*lines(errors), shared="calendar", draws=0)
    diagonal = data.triangles[0].calendar[~data.future]
    y, X = data.y.T.ravel(), np.kron(np.eye(2), data.X)

    def gls(x):
        sigma = np.outer(x[2:4], x[2:4]) * [[1, x[4]], [x[4], 1]]
        V = np.kron(sigma, np.eye(36)) + np.kron(np.outer(x[:2], x[:2]), diagonal[:, None] == diagonal)
        return sm.GLS(y, X, V).fit(), V

    def log_likelihood(x, restricted):
        result, V = gls(x)
        penalty = np.linalg.slogdet(X.T @ np.linalg.solve(V, X))[1] / 2
        return stats.multivariate_normal(cov=V).logpdf(y - X @ result.params) - restricted * penalty

    ours = np.array([line.details[key] for key in ("loading", "sigma") for line in fit.lines] + [fit.theta])
    theirs = gls(ours)[0]
    assert list(fit.lines[1].details["coefficients"].values()) == pytest.approx(theirs.params[15:])
    errors = np.sqrt(np.diag(theirs.normalized_cov_params))
    assert list(fit.lines[1].details["coefficient_std_errors"].values()) == pytest.approx(errors[15:])
    assert all(
        log_likelihood(ours + move, 1) < log_likelihood(ours, 1)
        for move in 1e-3 * np.r_[np.eye(5), -np.eye(5)]
    )
    best = optimize.minimize(lambda x: -log_likelihood(ours * np.exp(x / 10), 0), np.zeros(5), tol=1e-3)
    assert fit.log_likelihood == pytest.approx(-best.fun, abs=1e-3)


def test_lasting_calendar_effect_widens_the_range_to_what_it_should_be():
    rng, inside = np.random.default_rng(7), []
    for _ in range(20):
        errors = with_calendar(rng, 12, np.array([0.1, 0.1]), True)[0]
        fits = (
            ro.latent_effects(*lines(errors), shared="calendar_walk", draws=100),
            ro.copula_regression(*lines(errors), copula="gaussian", draws=100),
        )
        inside.append([0.05 < (fit.draws < outstanding(errors).sum()).mean() < 0.95 for fit in fits])
    shared, plain = np.mean(inside, axis=0)
    assert shared > 0.7
    assert plain < 0.5


@pytest.mark.parametrize(
    ("options", "says"),
    [
        ({"effect": "gamma", "integration": "closed_form"}, "no closed form"),
        ({"shared": "calendar", "effect": "gamma"}, "calendar diagonal is normal"),
        ({"shared": "calendar", "copula": "frank"}, "calendar diagonal is normal"),
        ({"form": "sum"}, "form cannot be 'sum'"),
        ({"effect": "gamma", "nodes": 0}, "nodes is 0"),
    ],
)
def test_refusals(options, says):
    with pytest.raises(ro.InputError, match=says):
        ro.latent_effects(*SMALL, **options)


def test_calendar_effect_needs_residuals_within_diagonals():
    with pytest.raises(ro.InputError, match="cannot tell a calendar effect"):
        ro.latent_effects([paid.earlier(3) for paid in SMALL[0]], [1, 1], shared="calendar")


def test_lasting_effect_forecasts_by_the_conditional_normal():
    errors = with_calendar(np.random.default_rng(8), 8, np.array([0.15, 0.1]), True)[0]
    data, fit = (
        prepare("", *lines(errors)),
        ro.latent_effects(*lines(errors), shared="calendar_walk", draws=0),
    )
    loadings, sigmas = (np.array([line.details[key] for line in fit.lines]) for key in ("loading", "sigma"))
    past, future = (data.triangles[0].calendar[cells] + 8 for cells in (~data.future, data.future))
    V = np.kron(np.outer(sigmas, sigmas) * [[1, fit.theta], [fit.theta, 1]], np.eye(36))
    V += np.kron(np.outer(loadings, loadings), np.minimum.outer(past, past))
    gls = sm.GLS(data.y.T.ravel(), np.kron(np.eye(2), data.X), V).fit()
    across = np.kron(loadings[0] * loadings, np.minimum.outer(future, past))
    mean = data.X_future @ gls.params[:15] + across @ np.linalg.solve(V, gls.resid)
    variance = sigmas[0] ** 2 + loadings[0] ** 2 * (future - 8)
    assert loadings[0] > 0.05
    assert fit.lines[0].reserve == pytest.approx(1000 * np.exp(mean + variance / 2).sum())


def test_lasting_effect_spreads_as_the_error_of_the_best_linear_forecast():
    errors = with_calendar(np.random.default_rng(9), 16, np.array([0.15, 0.1]), True)[0] / 10  # near linear
    data = prepare("", *lines(errors))
    fit = ro.latent_effects(*lines(errors), shared="calendar_walk", draws=8000)
    loadings, sigmas = (np.array([line.details[key] for line in fit.lines]) for key in ("loading", "sigma"))
    periods = np.concatenate([data.triangles[0].calendar[c] + 16 for c in (~data.future, data.future)])
    V = np.kron(np.outer(sigmas, sigmas) * [[1, fit.theta], [fit.theta, 1]], np.eye(256))
    V += np.kron(np.outer(loadings, loadings), np.minimum.outer(periods, periods))
    X, known = np.kron(np.eye(2), np.r_[data.X, data.X_future]), np.tile(periods <= 16, 2)
    ahead = ~known & (np.arange(512) < 256)
    system = np.block([[V[known][:, known], X[known]], [X[known].T, np.zeros((62, 62))]])
    wanted = np.r_[V[known][:, ahead], X[ahead].T]
    weights = np.linalg.solve(system, wanted)
    payments = 1000 * np.exp(data.y.T.ravel() @ weights[: known.sum()])
    variance = payments @ (V[ahead][:, ahead] - wanted.T @ weights) @ payments
    assert fit.lines[0].draws.std() == pytest.approx(variance**0.5, rel=0.03)
