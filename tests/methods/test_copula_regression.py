"""Copula regression against statsmodels and exact theory, and on data from a known model."""

import json
import pickle
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

import runoff as ro
from joint_samples import lines, outstanding, scores, squares
from runoff.findings import warning
from runoff.methods.shared.lines.data import prepare
from runoff.methods.shared.lines.predictive import simulate
from runoff.stats.copulas import COPULAS
from samples import codes, upper


def sample(n=8, seed=0, sigma=0.1, **copula):
    return lines(sigma * scores(np.random.default_rng(seed), n, **copula))


def values(line, key="coefficients"):
    return np.array(list(line.details[key].values()))


def test_lognormal_margin_is_least_squares_and_each_line_may_have_its_own():
    data = prepare("", *sample())
    fit = ro.copula_regression(*sample(), margin=["lognormal", "gamma"], draws=0)
    theirs = sm.OLS(data.y[:, 0], data.X).fit()
    assert values(fit.lines[0]) == pytest.approx(theirs.params)
    assert values(fit.lines[0], "coefficient_std_errors") == pytest.approx(theirs.bse, rel=1e-4)
    assert fit.lines[0].details["aic"] == pytest.approx(theirs.aic + 2)
    assert fit.lines[0].details["bic"] == pytest.approx(theirs.bic + np.log(36))
    assert fit.margin_tests(draws=19)["margin"].tolist() == ["lognormal", "gamma"]


@pytest.mark.filterwarnings("ignore:The .* link function")
@pytest.mark.parametrize(
    ("link", "theirs"), [("log", "Log"), ("identity", "Identity"), ("inverse", "InversePower")]
)
def test_gamma_margin_is_the_glm(link, theirs):
    rng = np.random.default_rng(1)
    paid = [ro.Triangle.from_incremental(upper(rng.gamma(50, 2, (7, 7)) + 40 * np.arange(7))) for _ in "ab"]
    data, line = (
        prepare("", paid, [500, 500]),
        ro.copula_regression(paid, [500, 500], margin="gamma", link=link, draws=0).lines[0],
    )
    ratios = np.exp(data.y[:, 0])
    glm = sm.GLM(ratios, data.X, sm.families.Gamma(getattr(sm.families.links, theirs)())).fit(tol=1e-12)
    assert values(line) == pytest.approx(glm.params, abs=1e-5)
    assert line.reserve == pytest.approx(500 * glm.predict(data.X_future).sum(), rel=1e-5)
    shape = line.details["shape"]
    assert shape == pytest.approx(stats.gamma.fit(ratios / glm.mu, floc=0, fscale=None)[0], rel=1e-3)
    information = -glm.model.hessian(glm.params, scale=1 / shape, observed=True)
    errors = np.sqrt(np.diag(np.linalg.inv(information)) * 28 / 15)
    assert values(line, "coefficient_std_errors") == pytest.approx(errors, rel=1e-3)


@pytest.mark.parametrize("estimation", ["margins", "joint"])
@pytest.mark.parametrize(
    ("family", "theta"), [("gaussian", -0.6), ("t", 0.5), ("clayton", 2.0), ("gumbel", 2.0), ("frank", -5.0)]
)
def test_theta_is_recovered(family, theta, estimation):
    df = 4 if family == "t" else None
    fit = ro.copula_regression(
        *sample(24, family=family, theta=theta), copula=family, estimation=estimation, df=df, draws=0
    )
    assert not codes(fit, "warning")
    assert fit.theta_std_error < 0.2 * abs(theta)
    assert fit.theta == pytest.approx(theta, rel=0.3)


def test_negative_dependence_where_the_family_has_it():
    fits = {
        c: ro.copula_regression(*sample(12, theta=-0.6), copula=c, draws=0) for c in ("clayton", "gumbel")
    }
    assert fits["clayton"].theta < -0.1
    assert fits["gumbel"].theta == pytest.approx(1, abs=1e-4)
    assert "lines_copula_boundary" in codes(fits["gumbel"], "warning")
    assert fits["gumbel"].theta_std_error is None


def test_joint_estimation_gains_except_where_theory_says_it_cannot():
    def both(copula):
        return [
            ro.copula_regression(*sample(), copula=copula, estimation=e, draws=0)
            for e in ("margins", "joint")
        ]

    two, joint = both("clayton")
    assert joint.log_likelihood > two.log_likelihood + 0.01
    # With the same regressors, seemingly unrelated regressions are least squares.
    two, joint = both("gaussian")
    assert (joint.theta, joint.reserve) == pytest.approx((two.theta, two.reserve))
    assert joint.theta_std_error == pytest.approx((1 - joint.theta**2) / np.sqrt(36 - 15), rel=1e-3)
    assert two.theta_std_error == pytest.approx(joint.theta_std_error, rel=0.25)
    assert two.copula_log_likelihood == pytest.approx(-18 * np.log(1 - two.theta**2))
    assert two.parameters == 2 * 16 + 1


def test_a_joint_estimate_that_fits_the_residuals_to_the_copula_is_flagged():
    pair = sample(7, seed=0, family="clayton", theta=2.0)
    two, joint = (
        ro.copula_regression(*pair, copula="clayton", estimation=e, draws=0) for e in ("margins", "joint")
    )
    assert joint.theta > 2 * two.theta
    assert "lines_joint_overfits" in codes(joint, "warning") - codes(two)


@pytest.mark.parametrize(("family", "theta", "tau"), [("clayton", 2.0, 0.5), ("frank", -5.736, -0.5)])
def test_the_draws_have_the_errors_dependence_and_not_the_residuals_weaker_one(family, theta, tau):
    with patch("runoff.methods.shared.lines.assemble.simulate", wraps=simulate) as spy:
        for seed in range(60):
            ro.copula_regression(*sample(10, seed, family=family, theta=theta), copula=family, draws=300)
    drawn = [each.tau for call in spy.call_args_list for each in call.args[2]]
    assert np.mean(drawn) == pytest.approx(tau, abs=0.025)


def test_one_number_stands_for_all_premiums():
    paid, premiums = sample()
    fit = ro.copula_regression(paid, 1, draws=0)
    assert fit.reserve == pytest.approx(ro.copula_regression(paid, premiums, draws=0).reserve)


def test_a_finding_about_one_triangle_names_its_line():
    (a, b), doubt = sample()[0], warning("one_age")
    (finding,) = ro.copula_regression(
        {"motor": a, "home": replace(b, findings=(doubt,))}, 1, draws=0
    ).findings
    assert finding.message == f"home: {doubt.message}"


def test_one_future_cell_has_the_student_predictive_distribution():
    data, fit = prepare("", *sample(6)), ro.copula_regression(*sample(6), draws=40_000)
    interval = (
        sm.OLS(data.y[:, 0], data.X).fit().get_prediction(data.X_future[:1]).conf_int(obs=True, alpha=0.05)
    )
    ours = np.quantile(np.log(fit.lines[0].origin_draws[:, 1] / 1000), [0.025, 0.975])
    assert ours == pytest.approx(interval[0], abs=0.02 * np.ptp(interval))


def test_range_of_the_total_covers_what_is_then_paid():
    rng, places = np.random.default_rng(2), []
    for _ in range(60):
        errors = 0.15 * scores(rng, 7, theta=0.7)
        fit = ro.copula_regression(*lines(errors), copula="gaussian", draws=100)
        places.append((fit.draws < outstanding(errors).sum()).mean())
    assert stats.kstest(places, "uniform").pvalue > 0.01


def test_risk_measures_add_up_and_dependence_costs_diversification():
    fits = [
        ro.copula_regression(*sample(10, theta=0.8), copula=c, draws=4000)
        for c in ("independence", "gaussian")
    ]
    apart, joined = (fit.risk(0.95) for fit in fits)
    assert np.corrcoef(fits[0].line_draws.T)[0, 1] == pytest.approx(0, abs=0.06)
    assert np.corrcoef(fits[1].line_draws.T)[0, 1] == pytest.approx(fits[1].theta, abs=0.08)
    assert 0 < joined.loc["total", "diversification"] < apart.loc["total", "diversification"] / 2
    by_line, worst = fits[1].line_draws, np.argsort(fits[1].draws)[-200:]
    assert joined["allocated"].tolist()[:2] == pytest.approx(
        by_line[worst].mean(axis=0) - by_line.mean(axis=0)
    )
    assert joined["capital"].iloc[:2].sum() == pytest.approx(
        joined.loc["total", ["allocated", "diversification"]].sum()
    )


@pytest.mark.parametrize("copula", COPULAS)
def test_three_named_lines(copula):
    paid, _ = sample(lines=3)
    named = dict(zip("abc", paid, strict=True))
    fit = ro.copula_regression(named, {"c": 3, "b": 2, "a": 1}, copula=copula, draws=100)
    assert pickle.loads(pickle.dumps(fit)).line_draws.shape == (100, 3)
    assert np.shape(fit.theta) == ((3, 3) if copula in ("gaussian", "t") else ())
    assert len(fit.tails()) == len(fit.copula_tests(draws=19)) == len(fit.dependence(draws=19)) / 9 == 3
    assert values(fit.lines[2])[0] == pytest.approx(np.log(1000 / 3) - 1, abs=0.2)
    assert json.loads(json.dumps(fit.to_dict("tr"), allow_nan=False))["lines"][1]["details"]["line"] == "b"


def test_scale_premium_and_seed():
    paid, premiums = sample()
    fit = ro.copula_regression(paid, premiums, draws=100)
    other = ro.copula_regression(
        [t.with_values(t.values * 1e6) for t in paid], [np.arange(1, 9), 1], draws=100
    )
    assert other.line_draws == pytest.approx(fit.line_draws * 1e6, rel=1e-5)
    assert (ro.copula_regression(paid, premiums, draws=100).draws == fit.draws).all()
    assert (ro.copula_regression(paid, premiums, draws=100, seed=1).draws != fit.draws).all()


@pytest.mark.parametrize("shape", ["tall", "quarterly", "complete", "smallest"])
def test_other_shapes_forecast_as_the_chain_ladder_does_when_there_is_little_noise(shape):
    full = squares(1e-3 * scores(np.random.default_rng(3), 12))
    i, j = np.indices((4, 12))
    paid = {
        "tall": lambda x: ro.Triangle.from_incremental(upper(x)[:, :5]),
        "quarterly": lambda x: ro.Triangle.from_incremental(
            np.where(4 * i + j < 16, x[:4], np.nan), ages=range(3, 37, 3)
        ),
        "complete": lambda x: ro.Triangle(x[:5, :3].cumsum(axis=1), tuple("abcde"), (12, 24, 36), 12, 36),
        "smallest": lambda x: ro.Triangle.from_incremental(upper(x[:3, :3])),
    }[shape]
    fit = ro.copula_regression([paid(x) for x in full], [1, 1], draws=1000)
    ladder = ro.chain_ladder(fit.lines[0].paid)
    assert fit.lines[0].reserves == pytest.approx(ladder.reserves, rel=0.005)
    assert fit.lines[0].cash_flows.sum(axis=0) == pytest.approx(
        ladder.payments[: fit.lines[0].cash_flows.shape[1]], rel=0.005
    )
    assert fit.risk().loc["total", "mean"] == pytest.approx(fit.reserve, rel=0.005)
    assert ("lines_few_residuals" in codes(fit)) == (shape in ("complete", "smallest"))


def test_identical_lines_are_flagged():
    fit = ro.copula_regression([sample()[0][0]] * 3, [1, 1, 1], draws=100)
    assert "lines_copula_boundary" in codes(fit, "warning")
    assert np.corrcoef(fit.line_draws.T) == pytest.approx(1, abs=1e-3)


def changed(triangle, value):
    increments = triangle.incremental
    increments[2, 3] = value
    return triangle.with_values(increments.cumsum(axis=1))


A, B = sample()[0]
EXACT = lines(np.zeros((8, 8, 2)))[0]


@pytest.mark.parametrize(
    ("paid", "premiums", "options", "says"),
    [
        ([A, changed(B, 0)], [1, 1], {}, "line 2: .* zero or negative for 2019 at 48 months.* glm"),
        ([changed(A, -5), B], [1, 1], {}, "line 1: .* zero or negative for 2019 at 48 months"),
        ([A, changed(B, np.nan)], [1, 1], {}, "line 2: .* has none for 2019 at 48 months"),
        ([A, B], None, {}, "line 1: There is no premium"),
        ([A, B], [1, [1] * 7 + [np.nan]], {}, "line 2: premium has no value for 2024"),
        ([A, B], [1, [0] + [1] * 7], {}, "line 2: There is no premium above zero for 2017"),
        ({"a": A, "b": B}, {"a": 1}, {}, "have none for b"),
        ([A, B], [1], {}, "1 sets of premiums for 2 lines"),
        ([A, B.earlier(1)], [1, 1], {}, "different periods.* 2017 to 2024.* 2017 to 2023"),
        (A, [1], {}, "two lines or more"),
        ([A, B.values], [1, 1], {}, "line 2: A method takes a Triangle"),
        ([A.earlier(6), B.earlier(6)], [1, 1], {}, "3 cells in a line for 3 coefficients"),
        (EXACT, [1, 1], {}, "fit every cell exactly"),
        ([A, B], [1, 1], {"copula": "joe"}, "copula cannot be 'joe'"),
        ([A, B], [1, 1], {"margin": ["gamma"]}, "margin has 1 entries for 2 lines"),
        ([A, B], [1, 1], {"df": 4}, "df belongs to the t copula"),
        ([A, B], [1, np.exp(np.arange(8) / 2)], {"link": "identity"}, "line 2: .* not above zero for 20"),
    ],
)
def test_refusals_name_the_place_and_the_remedy(paid, premiums, options, says):
    with pytest.raises(ro.InputError, match=says):
        ro.copula_regression(paid, premiums, **options)


@pytest.mark.parametrize(("draws", "says"), [(0, "has none"), (100, "at least 1,000 draws")])
def test_risk_needs_draws_in_the_tail(draws, says):
    with pytest.raises(ro.InputError, match=says):
        ro.copula_regression([A, B], [1, 1], draws=draws).risk()


@pytest.mark.parametrize("draws", [0, 200])
def test_jupyter_shows_each_line_and_the_total(draws):
    triangles, premiums = lines(0.1 * scores(np.random.default_rng(0), 6))
    fit = ro.copula_regression(dict(zip(("<motor>", "home"), triangles, strict=True)), premiums, draws=draws)
    html = fit._repr_html_()
    assert fit.plot().axes[0].patches[-1].get_width() == pytest.approx(fit.reserve)
    assert all(text in html for text in ("&#60;motor&#62;", f"{fit.reserve:,.0f}", f"θ = {fit.theta:.3f}"))
    assert ("Standard error" in html) == bool(draws)
