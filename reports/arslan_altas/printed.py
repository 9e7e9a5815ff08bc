"""The article's printed figures beside ours, with the variants of its models that explain them."""

from collections.abc import Iterator
from functools import cache
from statistics import NormalDist

import numpy as np
from statsmodels.genmod.generalized_linear_model import GLM

from runoff.estimate import Estimate
from runoff.methods.glm import glm
from runoff.methods.shared.glms.inference import family_of
from runoff.stats.two_way import LOG
from runoff.studies.ledger import DIFFERS, Entry, Figure, Interval, figures, printed

from .application import LEVEL, STUDY, application

UNIT = 7.3  # Every cell of Table 1 is a whole multiple of it.
PRINTED_DRAWS = 10_000
RESERVE_TOLERANCE = 1.0
CORRECTIONS = dict.fromkeys(("odp", "onb", "gamma"), f"On the cells divided by {UNIT}.") | {
    "normal": f"With one parameter for the last three ages. An AIC is of the cells divided by {UNIT}.",
    "nonb": "With each age's variance by maximum likelihood, the last repeating the one before.",
}
NO_PARAMETER_ERROR = "With one parameter for the last three ages, and a simulation without parameter error."


def entries() -> Iterator[Entry]:
    study = application(None, None)
    actual = study.reserves()["Paid later"].rename({"Total": "total"})
    for figure in figures(STUDY, "table_2_actual_runoff"):
        yield figure.compare(actual[figure.row[0]])
    for table in ("table_3_fit", "table_4_reserves"):
        for figure in figures(STUDY, table):
            family, ours = figure.row[0], _statistics(study.fits[figure.row[0]])
            if figure.column not in ours:
                yield _simulated(figure)
                continue
            yield figure.compare(
                ours[figure.column],
                tolerance=RESERVE_TOLERANCE * (figure.column == "reserve"),
                allowing=f"printed reserves that are all whole multiples of {UNIT / 10}",
                corrected=variant(family).get(figure.column),
                correction=CORRECTIONS[family],
                evidence=_mixed_chi_square() if family == "normal" else "",
            )


def _statistics(fit: Estimate) -> dict[str, float]:
    tests = {name: fit.details[name]["statistic"] for name in ("scaled_pearson", "scaled_deviance")}
    return {
        "df": fit.details["degrees_of_freedom"],
        **tests,
        "aic": fit.details["aic"],
        "reserve": fit.reserve,
    }


@cache
def variant(family: str) -> dict[str, float]:
    """A model's figures once its entry in `CORRECTIONS` is applied; amounts are in the printed unit."""
    paid = application(None, None).paid
    fit = glm(paid.with_values(paid.values / UNIT), family=family)
    if family in ("normal", "nonb"):
        return _last_ages_merged(fit) if family == "normal" else _variances_by_likelihood(fit)
    return _statistics(fit) | {"reserve": UNIT * fit.reserve}


def _last_ages_merged(full: Estimate) -> dict[str, float]:
    """The normal model with one parameter for the last three ages."""
    known, (i, j) = full.paid.known, np.indices(full.paid.shape)
    design = np.concatenate([np.eye(10)[i], np.eye(8)[np.minimum(j, 7)][..., 1:]], axis=-1)
    y = full.paid.incremental[known]
    fit = GLM(y, design[known], family_of(0, LOG)).fit(np.linalg.lstsq(design[known], np.log(y))[0], tol=1e-6)
    return {
        "reserve": UNIT * fit.predict(design[~known]).sum(),
        "scaled_pearson": fit.pearson_chi2 / fit.scale,
        "mixed": full.details["dispersion"] * full.details["degrees_of_freedom"] / fit.scale,
        "aic": _normal_aic(fit.deviance, np.ones(len(y)), design.shape[-1]),
        "process_error": UNIT * np.sqrt(fit.scale * (~known).sum()),
    }


def _mixed_chi_square() -> str:
    """A match that needs two models at once is evidence, and no correction."""
    merged = variant("normal")
    return (
        f"With the last three ages merged it is {merged['scaled_pearson']:.2f}. The full model's sum of "
        f"squares over the merged model's dispersion is {merged['mixed']:.2f}."
    )


def _variances_by_likelihood(fit: Estimate) -> dict[str, float]:
    values = fit.paid.values
    before, ratios = values[:, :-1], values[:, 1:] / values[:, :-1]
    squares = before * (ratios - fit.details["factors"]) ** 2
    variances = np.nanmean(squares, axis=0)
    variances[-1] = variances[-2]
    chi_square = float(np.nansum(squares / variances))
    aic = _normal_aic(chi_square, (before / variances)[~np.isnan(ratios)], len(variances))
    return {"scaled_pearson": chi_square, "scaled_deviance": chi_square, "aic": aic}


def _normal_aic(squares: float, weights: np.ndarray, parameters: int) -> float:
    """Of a weighted normal regression with one scale parameter, which is counted."""
    n = len(weights)
    return float(n * (np.log(2 * np.pi * squares / n) + 1) - np.log(weights).sum() + 2 * (parameters + 1))


def process_alone() -> dict[str, Interval]:
    """The normal variant's mean, VaR and CVaR if its parameters were known exactly.

    The total is then exactly normal, and so each figure's Monte Carlo error has a closed form.
    """
    found, normal, tail = variant("normal"), NormalDist(), 1 - LEVEL
    z = normal.inv_cdf(LEVEL)
    beyond = normal.pdf(z) / tail
    # In standard deviations of the total: where each figure lies, and its error in one draw.
    shapes = {
        "mean": (0.0, 1.0),
        "var": (z, np.sqrt(LEVEL * tail) / normal.pdf(z)),
        "cvar": (beyond, np.sqrt((1 + z * beyond - beyond**2 + LEVEL * (beyond - z) ** 2) / tail)),
    }
    spread = found["process_error"]
    return {
        key: _interval(found["reserve"] + place * spread, error * spread / np.sqrt(PRINTED_DRAWS))
        for key, (place, error) in shapes.items()
    }


def _interval(figure: float, error: float) -> Interval:
    half = NormalDist().inv_cdf(0.995) * error
    meaning = f"99% Monte Carlo interval for {PRINTED_DRAWS:,} draws"
    return Interval(figure, figure - half, figure + half, meaning)


def gaps() -> dict[str, float]:
    """How many of Table 4's figures differ, the range of ODP's excess over ours, and the worst other."""
    differing = [e for e in printed(STUDY, "table_4") if e.verdict == DIFFERS]
    excess = [(e.row[0], float(e.printed) / e.computed - 1) for e in differing if e.computed]
    odp = [gap for family, gap in excess if family == "odp"]
    rest = max((abs(gap) for family, gap in excess if family != "odp"), default=0)
    return {"differ": len(differing), "low": min(odp), "high": max(odp), "rest": rest}


def _simulated(figure: Figure) -> Entry:
    study, family = application(None, None), figure.row[0]
    key = {"bootstrap_mean": "mean", "var_95": "var", "cvar_95": "cvar"}[figure.column]
    ours, draws = study.risk(family), study.simulations[family].options["draws"]
    evidence = f"The printed figure is {figure.value / ours[key] - 1:+.1%} from ours."
    if family == "odp":
        evidence += " Flooring, reflecting or rejecting negative pseudo-increments explains under half."
    return figure.simulated(
        _interval(ours[key], ours[f"{key}_error"] * np.sqrt(1 + draws / PRINTED_DRAWS)),
        corrected=process_alone()[key] if family == "normal" else None,
        correction=NO_PARAMETER_ERROR,
        evidence=evidence,
    )
