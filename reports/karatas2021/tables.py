"""The chapters' tables."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from runoff.estimate import Estimate
from runoff.findings import InputError
from runoff.methods.glm import glm
from runoff.methods.shared.lines.margin import MARGINS
from runoff.methods.shared.lines.result import JointEstimate
from runoff.stats.copulas import COPULAS
from runoff.stats.location import LINKS
from runoff.stats.noise import Noise
from runoff.stats.quadrature import Rule, gauss_hermite, log_integral, monte_carlo
from runoff.studies.layout import tabulate

from .case import MODELS, Case, cell_error

BOOTSTRAP = 1000
NODES = (2, 4, 6, 10, 20, 30, 40, 60, 100)  # even, since Monte Carlo draws its nodes in pairs
_NAMES = {"lognormal": "Log-normal", "t": "t"}
OPTIMISERS: dict[str, dict[str, Any]] = {"Newton": {}}  # the default, whose fits are there already
OPTIMISERS |= {key.upper(): {"optimiser": key} for key in ("dfp", "bfgs", "sr1")}
RULES: dict[str, dict[str, Any]] = {
    "Default": {},
    "Gauss-Hermite, 5": {"integration": "gauss_hermite", "nodes": 5},
    "Gauss-Hermite, 20": {"integration": "gauss_hermite", "nodes": 20},
    "Monte Carlo, 500": {"integration": "monte_carlo", "nodes": 500},
}
_STATES = {
    "lines_not_converged": "not converged",
    "latent_not_identified": "not identified",
    "latent_sigma_m_boundary": "σm at zero",
    "latent_sigma_u_boundary": "σu at zero",
    "latent_weakly_identified": "hardly identified",
    "latent_no_maximum": "no maximum",
    "latent_ridge": "no single best fit",
    "lines_no_mean": "no finite mean",
}


def name(word: str) -> str:
    return _NAMES.get(word, word.capitalize())


def increments(case: Case, k: int) -> pd.DataFrame:
    frame = case.lines.triangles[k].to_frame(cumulative=False).assign(Premium=case.lines.premiums[:, k])
    return frame.rename_axis("Origin") / case.money.scale


def reserves(case: Case, fits: dict[str, Sequence[Estimate]]) -> pd.DataFrame:
    """Reserves by origin and in total, with a column for each line and fit."""
    columns = {
        f"{line}, {label}": [*each[k].reserves, each[k].reserve]
        for k, line in enumerate(case.names)
        for label, each in fits.items()
    }
    origins = pd.Index([*case.lines.triangles[0].origins, "Total"], name="Origin")
    return pd.DataFrame(columns, origins) / case.money.scale


@cache
def dependence(case: Case) -> pd.DataFrame:
    frame = case.regression().dependence().droplevel(["first", "second"]).rename(index=name)
    heads = ["Value", "Textbook p", "p allowing for the fit"]
    return frame.set_axis(heads, axis=1).rename_axis(["Between", "Measure"])


def correlations(case: Case) -> tuple[float, float, float]:
    """Pearson's, of the log ratios and of the residuals, and the second's p-value allowing for the fit."""
    pearson = dependence(case).xs("Pearson", level="Measure")
    left, _, p = pearson.loc["Residuals"]
    return pearson.loc["Log ratios", "Value"], left, p


def margins(case: Case) -> tuple[pd.DataFrame, list[str]]:
    """Every margin and link, and the pairs that cannot be fitted."""
    rows: dict[Any, list[Any]] = {}
    refused = []
    for link in LINKS:
        for margin in MARGINS:
            try:
                tests = case.regression(margin=margin, link=link, draws=0).margin_tests(draws=BOOTSTRAP)
            except InputError:
                refused.append(f"{name(margin).lower()} with the {link} link")
                continue
            rows |= {(line, link, name(margin)): row.iloc[2:].tolist() for line, row in tests.iterrows()}
    rows = dict(sorted(rows.items(), key=lambda row: case.names.index(row[0][0])))
    columns = ["Log-likelihood", "AIC", "BIC", "KS distance", "KS p"]
    return tabulate(rows, ["Line", "Link", "Margin"], columns), refused


def best_margin(table: pd.DataFrame, line: str) -> dict[str, Any]:
    """A line's margin and link of lowest AIC in `margins`, and their lead over the next."""
    aic = table["AIC"].xs(line).sort_values()
    link, margin = aic.index[0]
    return {"line": line, "margin": margin.lower(), "link": link, "lead": aic.iloc[1] - aic.iloc[0]}


@cache
def ratio_fits(case: Case) -> dict[tuple[str, str], Estimate]:
    """Each line's ratios to premium with normal errors, by line and link; none if a fit is refused."""
    fits: dict[tuple[str, str], Estimate] = {}
    for line, paid, premium in zip(case.names, case.lines.triangles, case.lines.premiums.T, strict=True):
        ratios = paid.with_values(paid.values / premium[:, None])
        try:
            fits |= {(line, link): glm(ratios, family="normal", link=link) for link in ("identity", "log")}
        except InputError:
            return {}
    return fits


def links(case: Case) -> pd.DataFrame:
    rows: dict[str, dict[str, float]] = {}
    for (line, link), fit in ratio_fits(case).items():
        fitted, row = fit.details["fitted"], rows.setdefault(line, {})
        row[f"Squares, {link}"] = np.nansum((fit.paid.incremental - fitted) ** 2)
        row[f"Negative forecasts, {link}"] = (np.asarray(fit.cash_flows) < 0).sum()
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Line")


def coefficients(case: Case) -> pd.DataFrame:
    kinds = {"": "coefficients", ", s.e.": "coefficient_std_errors"}
    lines = zip(case.names, case.regression().lines, strict=True)
    columns = {line + label: fit.details[key] for line, fit in lines for label, key in kinds.items()}
    return pd.DataFrame(columns).rename(index=name).rename_axis("Term")


@cache
def copula_tests(case: Case, family: str) -> pd.DataFrame:
    return case.regression(copula=family, draws=0).copula_tests(draws=BOOTSTRAP)


def copula_fits(case: Case) -> pd.DataFrame:
    rows = {}
    for family in COPULAS:
        fit = case.regression(copula=family, draws=0)
        joint = case.regression(copula=family, draws=0, estimation="joint")
        figures = [fit.theta, fit.theta_std_error, joint.theta, joint.theta_std_error]
        rows[name(family)] = [*figures, fit.copula_log_likelihood, fit.aic, *fit.tails().iloc[0, :3]]
    columns = ["θ", "s.e.", "Joint θ", "Joint s.e.", "Gain", "AIC", "τ", "Lower tail", "Upper tail"]
    return tabulate(rows, ["Copula"], columns)


def blanket(case: Case) -> pd.DataFrame:
    return pd.DataFrame({name(c): copula_tests(case, c)["p_value"] for c in COPULAS}).T.rename_axis("Copula")


def risk(case: Case, fit: JointEstimate) -> pd.DataFrame:
    heads = [
        "Reserve",
        "Mean of draws",
        "Standard error",
        "VaR",
        "CVaR",
        "Capital alone",
        "Allocated",
        "Saved",
    ]
    table = fit.risk().set_axis(heads, axis=1).rename(index={"total": "Total"}).rename_axis("Line")
    table.loc["Total", "Capital alone"] = table["Capital alone"].iloc[:-1].sum()  # so that the row adds up
    return table / case.money.scale


def ranges(case: Case, fits: dict[str, JointEstimate]) -> pd.DataFrame:
    """The total under several models, with the correlation between the lines' simulated reserves."""
    rows = {}
    for label, fit in fits.items():
        total = risk(case, fit).loc["Total", ["Reserve", "Standard error", "VaR", "CVaR", "Saved"]]
        rows[label] = {**total, "Correlation": np.corrcoef(np.transpose(np.asarray(fit.line_draws)))[0, 1]}
    return pd.DataFrame(rows).T.rename_axis("Model")


def models(case: Case) -> pd.DataFrame:
    rows = {}
    for form, effect in MODELS:
        fit = case.latent(form, effect)
        amounts = [line.reserve / case.money.scale for line in fit.lines]
        rows[name(form), name(effect)] = [fit.log_likelihood, fit.aic, fit.theta, *amounts]
    return tabulate(rows, ["Form", "Effect"], ["Log-likelihood", "AIC", "Frank θ", *case.names])


def spreads(case: Case) -> pd.DataFrame:
    rows = {}
    for form, effect in MODELS:
        for line, fit in zip(case.names, case.latent(form, effect).lines, strict=True):
            state = ", ".join(_STATES[f.code] for f in fit.findings if f.code in _STATES)
            figures = [fit.details[key] for key in ("sigma_m", "sigma_u", "log_likelihood")]
            rows[name(form), name(effect), line] = [*figures, state]
    return tabulate(rows, ["Form", "Effect", "Line"], ["σm", "σu", "Log-likelihood", "The fit says"])


def searches(case: Case, variants: dict[str, dict[str, Any]], what: str) -> pd.DataFrame:
    """The log-likelihood reached, or the iterations or evaluations spent, by each variant of each model."""
    rows = {}
    for form, effect in MODELS:
        fits = [case.latent(form, effect, **options) for options in variants.values()]
        rows[name(form), name(effect)] = [sum(line.details[what] for line in fit.lines) for fit in fits]
    return tabulate(rows, ["Form", "Effect"], list(variants))


def widest_gaps(reached: pd.DataFrame) -> pd.Series:
    """How far apart the variants of each model end in `searches`, widest first."""
    gaps = (reached.max(axis=1) - reached.min(axis=1)).sort_values(ascending=False)
    return gaps.set_axis([" ".join(model).lower() for model in gaps.index])


def costs(case: Case, what: str) -> pd.DataFrame:
    """The iterations or evaluations of each optimiser, with their total over the models."""
    table = searches(case, OPTIMISERS, what)
    table.loc[("All", ""), :] = table.sum()
    return table.astype(int)


def integration_errors(case: Case) -> pd.DataFrame:
    """The error in the first line's log-likelihood under an added log-normal effect with σu = 3σm."""
    fit = case.regression()
    size = fit.lines[0].details["sigma"]
    e, sigma, s = 1 + size * fit.residuals.to_numpy()[:, 0], size / 10**0.5, 3 * size / 10**0.5
    law = Noise(sigma, "lognormal", s, True, gauss_hermite(160))

    def adaptive(rule: Rule) -> Any:
        return Noise(sigma, "lognormal", s, True, rule).log_density(e)

    def plain(rule: Rule) -> Any:
        return log_integral(lambda v: law.log_integrand(e[:, None], v), 0 * e - s**2 / 2, 0 * e + s, rule)

    def error(how: Any, rules: Iterable[Rule]) -> float:
        return float(np.sqrt(np.mean([(how(rule) - law.log_density(e)).sum() ** 2 for rule in rules])))

    columns = {}
    for label, how in (("plain", plain), ("adaptive", adaptive)):
        columns[f"Gauss-Hermite, {label}"] = [error(how, [gauss_hermite(n)]) for n in NODES]
        columns[f"Monte Carlo, {label}"] = [
            error(how, (monte_carlo(n, seed) for seed in range(20))) for n in NODES
        ]
    return pd.DataFrame(columns, pd.Index(NODES, name="Nodes"))


def nodes_needed(errors: pd.DataFrame, enough: float) -> dict[str, str]:
    """For each rule, the fewest of the `NODES` whose error is below `enough`."""
    return {
        rule: next((f"{n}" for n, error in column.items() if error < enough), f"more than {NODES[-1]}")
        for rule, column in errors.items()
    }


def backtests(case: Case, back: int) -> pd.DataFrame:
    """Each line's mean squared error in ratios, and its cell error in amounts."""
    fits = {
        "Chain ladder": case.chain_ladder(back),
        "Copula regression": list(case.regression(back, draws=0).lines),
    }
    fits |= {f"{name(f)} {name(e).lower()}": list(case.latent(f, e, back).lines) for f, e in MODELS}
    rows = {
        label: [*(test.mse for test in case.scores(each, True)), *map(cell_error, case.scores(each))]
        for label, each in fits.items()
    }
    return tabulate(
        rows, ["Model"], [f"{line}, {score}" for score in ("MSE", "cell error") for line in case.names]
    )


def cell_errors(case: Case) -> pd.DataFrame:
    tests = {back: backtests(case, back) for back in case.removals}
    return pd.DataFrame(
        {f"{line}, {k}": tests[k][f"{line}, cell error"] for line in case.names for k in tests}
    )


def loadings(case: Case, fits: dict[str, JointEstimate]) -> pd.DataFrame:
    rows = {}
    for label, fit in fits.items():
        sizes = [line.details[key] for key in ("loading", "sigma") for line in fit.lines]
        rows[label] = [*sizes, fit.theta, fit.lines[0].details["p_value"]]
    heads = [f"{line} {symbol}" for symbol in "λσ" for line in case.names]
    return tabulate(rows, ["Model"], [*heads, "Correlation", "p of no effect"])
