"""The thesis's printed figures, each weighed against ours."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from runoff.estimate import Estimate
from runoff.methods.copula_regression import copula_regression
from runoff.stats.dependence import pearson
from runoff.studies.ledger import DIFFERS, Entry, Figure, Interval, figures

from . import checks
from .case import STUDY, Case, cell_error, load
from .causes import explained
from .tables import BOOTSTRAP, copula_tests

LINE = {"line1": 0, "line2": 1}
PREMIUMS = "The two premium columns of Table 5.3 are exchanged."
EXCHANGES = f"{PREMIUMS} So are this table's two lines, and its ky (origin) and gy (age) labels."
AS_TABLE_5_6 = "Read with the three exchanges that reproduce Table 5.6."
CUT_SHARE = (
    "With the premiums exchanged, liability's last share has its decimals cut, and casco's is 100 less that."
)
LAST_CELL = (
    "From the thesis's own forecasts, which themselves differ, in ratios to the premiums as printed, with "
    "the last cell left out of the sum of squared errors."
)
PLAIN = "This is the plain log-normal model, so its figures are that model's."


def entries() -> Iterator[Entry]:
    case = load()
    for part in (_text, _margins, _regression, _copulas, _latent, _backtests):
        yield from map(explained, part(case))


def _text(case: Case) -> Iterator[Entry]:
    premiums = case.lines.premiums
    shares = 100 * premiums / premiums.sum(axis=1, keepdims=True)
    # What the log ratios gain if the premiums stay as printed.
    swap = np.log(premiums / premiums[:, ::-1])[np.nonzero(~case.lines.future)[0]]
    place = {"casco_share_first": (0, 1), "mtpl_share_last": (-1, 0), "casco_share_last": (-1, 1)}
    for f in figures(STUDY, "sections_5_1_5_3_text"):
        if f.row == ("correlation",):
            r = pearson(case.lines.y)[0, 1]
            yield f.compare(
                pearson(case.lines.y + swap)[0, 1],
                corrected=r,
                tolerance=f.rounding,
                allowing="a last digit that is cut and not rounded",
                correction="It is between the log ratios, with the premiums exchanged.",
            )
        else:
            i, k = place[f.row[0].removesuffix("_percent")]
            corrected, correction = shares[i, k], PREMIUMS
            if i == -1:
                liability = math.floor(shares[i, 0])
                corrected, correction = (liability, 100 - liability)[k], CUT_SHARE
            yield f.compare(shares[i, 1 - k], corrected=corrected, correction=correction)


def _margins(case: Case) -> Iterator[Entry]:
    tests = {
        m: case.regression(margin=m, draws=0).margin_tests(draws=BOOTSTRAP) for m in ("lognormal", "gamma")
    }
    pooled = "One distribution for all cells, without origin and age effects, does not give it either."
    for f in figures(STUDY, "table_5_4_ks_p_values"):
        p = tests[f.row[0]]["p_value"].iloc[LINE[f.column]]
        # "~0" stands beside p-values of three decimals; as a bare 0 it would pass anything below a half.
        exact = replace(f, printed=f"{f.value:.3f}")
        yield replace(_p_value(exact, p, f"Ours allows for the fit. {pooled}"), printed=f.printed)
    for f in figures(STUDY, "table_5_5_marginal_criteria"):
        line, margin = f.column.split("_")
        evidence = f"Ours is of the log ratios, where BIC − AIC is the same in every column. {pooled}"
        yield f.compare(tests[margin][f.row[0].lower()].iloc[LINE[line]], evidence=evidence)


def _regression(case: Case) -> Iterator[Entry]:
    fit, ladders = case.regression(), case.chain_ladder()
    as_printed = copula_regression(case.lines.triangles, case.lines.premiums.T[::-1], draws=0)
    for f in figures(STUDY, "table_5_6_coefficients"):
        k, (term,) = LINE[f.column], f.row
        labelled = _coefficient(as_printed.lines[k], term.translate(str.maketrans("kg", "gk")))
        yield f.compare(labelled, corrected=_coefficient(fit.lines[1 - k], term), correction=EXCHANGES)
    for f in figures(STUDY, "table_5_9_copula_reserves"):
        line = fit.lines[LINE[f.column]]
        i = line.paid.origins.index(f.row[0])
        below = np.mean(np.asarray(line.origin_draws)[:, i] < f.value)
        evidence = (
            f"Ours is the expected value from Table 5.6's fit; {below:.1%} of our draws are below the print."
        )
        yield f.compare(line.reserves[i], evidence=evidence)
    for f in figures(STUDY, "table_5_10_chain_ladder_reserves"):
        yield f.compare(_reserve(ladders[LINE[f.column]], f), tolerance=2)


def _copulas(case: Case) -> Iterator[Entry]:
    tests = {"p_sn": "Sn", "p_snb": "Sn(B)", "p_snc": "Sn(C)"}
    for f in figures(STUDY, "table_5_7_copulas"):
        family = f.row[0].lower()
        if f.column in tests:
            p = copula_tests(case, family).loc[tests[f.column], "p_value"]
            yield _p_value(f, p, "Ours tests the residuals, and refits the margins in each sample.")
            continue
        joint = case.regression(copula=family, estimation="joint", draws=0).theta
        evidence = f"Ours is by inference for margins; joint estimation gives {joint:.3f}."
        evidence += " A Gumbel θ cannot be below 1." * (family == "gumbel" and f.value < 1)
        yield f.compare(case.regression(copula=family, draws=0).theta, evidence=evidence)


def _latent(case: Case) -> Iterator[Entry]:
    tables = {
        "additive": ("appendix_8", "appendix_9", "tables_5_11_to_5_20"),
        "multiplicative": ("appendix_10", "appendix_11", "tables_5_25_to_5_34"),
    }
    for form, (parameters, reserves, t_values) in tables.items():
        for f in figures(STUDY, f"{parameters}_{form}_coefficients"):
            effect, line = f.column.split("_")
            yield _parameter(case, f, form, effect, line, f.row[0])
        for f in figures(STUDY, f"{reserves}_{form}_reserves"):
            effect, line = f.column.split("_")
            ours = case.latent(form, effect).lines[LINE[line]]
            yield f.compare(_reserve(ours, f), evidence=_about(ours))
        for f in figures(STUDY, f"{t_values}_{form}_t_values"):
            effect, line = f.column.split("_")
            ours = case.latent(form, effect).lines[1 - LINE[line]]
            error = _coefficient(ours, f.row[0], "coefficient_std_errors")
            t = None if error is None else _coefficient(ours, f.row[0]) / error
            edge = " The fit rests on the density's edge, where no standard error exists." * (t is None)
            yield f.compare(None, corrected=t, correction=EXCHANGES, evidence=AS_TABLE_5_6 + edge)
    for f in figures(STUDY, "tables_5_23_5_37_loglik_theta"):
        form, effect = f.row
        if f.column == "loglik":
            yield _log_likelihood(case, f, form, effect)
        else:
            yield f.compare(case.latent(form, effect).theta, evidence="Ours is by inference for margins.")
    for f in figures(STUDY, "printed_twice"):
        _, form, effect, item = f.row
        loglik = item == "loglik"
        yield (
            _log_likelihood(case, f, form, effect)
            if loglik
            else _parameter(case, f, form, effect, "line1", item)
        )


def _backtests(case: Case) -> Iterator[Entry]:
    size = len(case.lines.premiums)
    for f in figures(STUDY, "tables_5_24_5_38_cell_error_percent"):
        form, line, back = f.row
        test = case.scores(case.latent(form, f.column, int(back)).lines)[LINE[line]]
        yield f.compare(
            100 * cell_error(test),
            evidence="Ours is Eq. 5.1 over all the removed cells that can be forecast.",
        )
    for f in figures(STUDY, "section_5_6_3_backtest_loglik"):
        yield _log_likelihood(case, f, "additive", f.column, size - int(f.row[0]))
    for corner, table in ((3, "appendix_12_corner_3_parameters"), (4, "appendix_13_corner_4_parameters")):
        for f in figures(STUDY, table):
            effect, line = f.column.split("_")
            yield _parameter(case, f, "additive", effect, line, f.row[0], size - corner)
    for f in figures(STUDY, "tables_5_41_to_5_46_backtest_predictions"):
        kept, effect, line, origin, age = f.row
        test = case.scores(case.latent("additive", effect, size - int(kept)).lines)[LINE[line]]
        cell = test.estimate.paid.origins.index(origin), int(age)
        yield f.compare(
            test.expected[cell], evidence=f"{_about(test.estimate)} Paid was {test.actual[cell]:,.0f}."
        )
    fits = {
        "chain_ladder": case.chain_ladder(3),
        "copula_regression": list(case.regression(3, draws=0).lines),
    }
    fits |= {f"additive_{e}": list(case.latent("additive", e, 3).lines) for e in ("normal", "gamma")}
    for f in figures(STUDY, "tables_5_47_5_48_backtest_errors"):
        test = case.scores(fits[f.row[0]], ratios=f.column == "mse")[LINE[f.row[1]]]
        if f.column == "mse":
            ours, evidence = (
                test.mse,
                "Ours is in ratios to the premiums as printed, as the chain ladder's is.",
            )
        else:
            ours, evidence = (
                100 * cell_error(test),
                "Ours is Eq. 5.1 on amounts; on ratios it is much the same.",
            )
        entry = f.compare(ours, evidence=evidence)
        if f.row[0].startswith("additive") and entry.verdict == DIFFERS:
            entry = _from_printed_forecasts(f, ours, evidence)
        yield entry


def _from_printed_forecasts(f: Figure, ours: float, evidence: str) -> Entry:
    effect, line = f.row[0].removeprefix("additive_"), LINE[f.row[1]]
    whole = errors_of_printed_forecasts(effect, line)[f.column]
    return f.compare(
        ours,
        corrected=errors_of_printed_forecasts(effect, line, left_out=1)[f.column],
        correction=LAST_CELL,
        tolerance=f.rounding if f.column == "cell_error_percent" else 0,
        allowing="a last digit that is cut and not rounded",
        evidence=f"{evidence} The thesis's own forecasts give {whole:.4g}.",
    )


def errors_of_printed_forecasts(effect: str, line: int, left_out: int = 0) -> dict[str, float]:
    """Tables 5.47 and 5.48 from Tables 5.45 and 5.46, less so many of the last cells' squared errors."""
    lines, forecasts = load().lines, checks.forecasts(4, effect, line)
    origins, ages = np.transpose(sorted(forecasts))
    premiums = lines.premiums[origins, 1 - line]  # as printed
    forecast = np.array([forecasts[cell] for cell in sorted(forecasts)]) / premiums
    actual = lines.triangles[line].incremental[origins, ages] / premiums
    squares = ((actual - forecast) ** 2)[: len(actual) - left_out].sum()
    return {"mse": squares / len(actual), "cell_error_percent": 100 * np.sqrt(squares / (forecast**2).sum())}


def _parameter(case: Case, f: Figure, form: str, effect: str, line: str, term: str, back: int = 0) -> Entry:
    ours = case.latent(form, effect, back).lines[1 - LINE[line]]
    evidence = f"{AS_TABLE_5_6} {_about(ours)}"
    if not term.startswith("sigma"):
        return f.compare(None, corrected=_coefficient(ours, term), correction=EXCHANGES, evidence=evidence)
    if (value := ours.details[term]) is None:
        total = ours.details["sigma"]
        evidence = f"{AS_TABLE_5_6} Not identified: the data give only √(σm² + σu²) = {total:.5f}."
        pair = [
            g.value for g in figures(STUDY, f.table) if g.column == f.column and g.row[0].startswith("sigma")
        ]
        if len(pair) == 2:
            evidence += f" The printed pair gives {math.hypot(*pair):.5f}."
            if abs(math.hypot(*pair) - total) <= 2 * f.rounding:
                return f.not_testable(evidence)
    elif (effect, term) == ("gamma", "sigma_u"):
        value, evidence = value**2, f"{evidence} The thesis's σu for this effect is its variance."
    return f.compare(None, corrected=value, correction=EXCHANGES, evidence=evidence)


def _log_likelihood(case: Case, f: Figure, form: str, effect: str, back: int = 0) -> Entry:
    ours = case.latent(form, effect, back).log_likelihood
    of_ratios = ours - case.lines.y[case.lines.triangles[0].calendar[~case.lines.future] <= -back].sum()
    evidence = f"Ours is the maximum for the log ratios; for the ratios themselves it is {of_ratios:.2f}."
    return f.compare(
        ours, corrected=of_ratios, correction="It is of the ratios, not their logs.", evidence=evidence
    )


def _p_value(f: Figure, p: float, evidence: str) -> Entry:
    half = 2.58 * np.sqrt(p * (1 - p) * (1 / BOOTSTRAP + 1 / 1000))
    interval = "99% Monte Carlo interval, if the thesis drew 1,000 samples"
    return f.simulated(Interval(p, max(p - half, 0), min(p + half, 1), interval), evidence=evidence)


def _coefficient(line: Estimate, term: str, kind: str = "coefficients") -> float:
    """A coefficient by its printed label, in which ky stands for an age and gy for an origin."""
    first = {"ky": len(line.paid.origins) - 1, "gy": 0}
    return list(line.details[kind].values())[0 if term == "Sabit" else first[term[:2]] + int(term[2:])]


def _reserve(line: Estimate, f: Figure) -> float:
    return line.reserves[line.paid.origins.index(f.row[0])]


def _about(line: Estimate) -> str:
    """Why a fit is what it is."""
    codes = {finding.code for finding in line.findings}
    if codes & {"latent_not_identified", "latent_sigma_u_boundary"}:
        return PLAIN
    return "Ours is the maximum of the likelihood" + (
        ", with σm at zero." if "latent_sigma_m_boundary" in codes else "."
    )
