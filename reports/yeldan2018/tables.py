"""The tables and worked examples of the chapters. Amounts are in the application's unit."""

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from runoff.estimate import Estimate
from runoff.methods.eclr import worth
from runoff.methods.paid_incurred_chain import paid_incurred_chain
from runoff.stats.risk import conditional_value_at_risk, value_at_risk
from runoff.studies.layout import tabulate
from runoff.triangle import Triangle

from .application import LABELS, VARIANTS, Application
from .refit import refit_chain, refit_eclr

METHODS = {  # key: name, the information used, the distribution assumed
    "mack": ("Mack", "paid or incurred", "none"),
    "munich": ("Munich", "both", "none"),
    "eclr": ("ECLR", "both", "none"),
    "pic": ("PIC", "either, or both", "log-normal"),
}


def triangle(values: Triangle) -> pd.DataFrame:
    return values.to_frame().rename_axis(index="Origin", columns=None)


def by_step(study: Application, columns: dict[str, Any]) -> pd.DataFrame:
    steps = [f"{start}–{end}" for start, end in pairwise(study.paid.ages)]
    return pd.DataFrame(columns, pd.Index(steps, name="Months"))


def by_origin(study: Application, columns: dict[str, Any], totals: list[float] | None = None) -> pd.DataFrame:
    frame = pd.DataFrame(columns, pd.Index(study.paid.origins, name="Origin")).astype(float)
    frame.loc["Total"] = frame.sum() if totals is None else totals
    return frame / study.money.scale


def by_variant(rows: dict[str, dict[str, Any]]) -> pd.DataFrame:
    return pd.DataFrame(list(rows.values()), pd.Index([LABELS[key] for key in rows], name="Method"))


def headline(study: Application) -> list[tuple[str, str, str]]:
    """The first page's figures: a label, an amount and whose it is."""
    reserves, errors, amount = study.reserves(), study.errors(), study.money.amount
    low, high = (pick(reserves, key=reserves.__getitem__) for pick in (min, max))
    facts = [("Lowest reserve", amount(reserves[low]), LABELS[low])]
    facts += [("Highest reserve", amount(reserves[high]), LABELS[high])]
    if errors:
        best = min(errors, key=errors.__getitem__)
        facts += [("Smallest standard error", amount(errors[best]), LABELS[best])]
    return facts


def surest(study: Application) -> dict[str, Any] | None:
    """The variant with the smallest standard error, beside the span of all the reserves."""
    reserves, errors, amount = study.reserves(), study.errors(), study.money.amount
    if min(errors.values(), default=0) <= 0:
        return None
    best, span = min(errors, key=errors.__getitem__), max(reserves.values()) - min(reserves.values())
    amounts = {"reserve": amount(reserves[best]), "error": amount(errors[best]), "span": amount(span)}
    return {"best": LABELS[best].replace(",", " on"), "ratio": span / errors[best], **amounts}


def position(study: Application) -> pd.DataFrame:
    paid, incurred = study.paid.latest, study.incurred.latest
    frame = by_origin(study, {"Paid": paid, "Case reserves": incurred - paid, "Incurred": incurred})
    return frame.assign(**{"Paid ÷ incurred": frame["Paid"] / frame["Incurred"]})


def reserves(study: Application) -> pd.DataFrame:
    return by_origin(study, {LABELS[key]: fit.reserves for key, fit in study.fits.items()})


def errors(study: Application) -> pd.DataFrame:
    found = {LABELS[key]: fit.error for key, fit in study.fits.items() if fit.error}
    return by_origin(study, {k: e.by_origin for k, e in found.items()}, [e.total for e in found.values()])


def totals(study: Application) -> pd.DataFrame:
    def row(fit: Estimate) -> dict[str, float]:
        amounts = {"Reserve": fit.reserve, "of which IBNR": np.nansum(fit.details["ibnr"])}
        amounts |= {"Standard error": fit.std_error, "One-year error": fit.one_year_std_error}
        scaled = {name: np.nan if x is None else x / study.money.scale for name, x in amounts.items()}
        return scaled | {"Error ÷ reserve": scaled["Standard error"] / (scaled["Reserve"] or np.nan)}

    return by_variant({key: row(fit) for key, fit in study.fits.items()})


def closing(closed: Application, open_: Application) -> pd.DataFrame:
    """Total ultimates, which unlike reserves are not changed by calling a case reserve paid."""
    rows = {
        key: {"Left open": open_.fits[key].ultimate, "Closed": fit.ultimate}
        for key, fit in closed.fits.items()
        if key in open_.fits
    }
    frame = by_variant(rows) / closed.money.scale
    return frame.assign(Change=frame["Closed"] - frame["Left open"])


def features(study: Application) -> pd.DataFrame:
    """The thesis's Table 5.1, with what each method gives read from its fit."""
    rows = {}
    for key, (name, information, distribution) in METHODS.items():
        if fit := study.fits.get("pic_both" if key == "pic" else f"{key}_paid"):
            other = fit if key == "pic" else study.fits[f"{key}_incurred"]
            count = "one" if np.isclose(fit.ultimate, other.ultimate, rtol=1e-9) else "two"
            gives = [x is not None for x in (fit.error, fit.one_year_error, fit.draws)]
            rows[name] = (information, distribution, count, *gives)
    heads = ["Information", "Distribution", "Reserves", "Standard error", "One-year error", "Quantiles"]
    return tabulate(rows, ["Method"], heads)


def pairs(study: Application) -> dict[str, tuple[Estimate, Estimate]]:
    fits = study.fits
    known = [key for key in METHODS if {f"{key}_paid", f"{key}_incurred"} <= set(fits)]
    return {METHODS[key][0]: (fits[f"{key}_paid"], fits[f"{key}_incurred"]) for key in known}


def munich_step(study: Application, fit: Estimate) -> dict[str, Any]:
    """The youngest origin's next paid factor, piece by piece."""
    details, j = fit.details, min(study.paid.last[-1], len(study.paid.ages) - 2)
    f, sigma, q, rho = (details["paid"][name][j] for name in ("factors", "sigma", "ratios", "rho"))
    ratio = study.incurred.latest[-1] / (study.paid.latest[-1] or np.nan)
    slope = (details["lambda_paid"] or 0) * sigma / rho if rho > 0 else 0.0
    return {"f": f, "q": q, "ratio": ratio, "slope": slope, "corrected": f + slope * (ratio - q)}


def eclr_steps(study: Application, fit: Estimate) -> pd.DataFrame:
    alpha, beta = fit.details["alpha"], fit.details["beta"]
    columns = {"Paid, α": alpha, "Added to incurred, β": beta, "Left, f": 1 - alpha + beta}
    return by_step(study, columns | {"Worth, u": worth(alpha, beta, "paid")[:-1]})


def chain_forecasts(study: Application, fit: Estimate) -> pd.DataFrame:
    """Each open origin's two forecasts at the posterior means, and the ultimate that comes of them."""
    ahead = np.arange(len(fit.paid.ages) - 1) >= fit.paid.last[:, None]
    columns = {
        "From paid": fit.paid.latest * np.exp(ahead @ fit.details["phi"]) / study.money.scale,
        "From incurred": study.incurred.latest * np.exp(ahead @ fit.details["psi"]) / study.money.scale,
        "Weight β": fit.details["weight_on_incurred"],
        "Ultimate": fit.ultimates / study.money.scale,
    }
    return pd.DataFrame(columns, pd.Index(fit.paid.origins, name="Origin"))[ahead.any(axis=1)]


def priors(study: Application) -> pd.DataFrame:
    """The chain on both triangles, with priors of growing strength at each age's latest link ratio."""
    pair, rows = (study.measured, study.incurred), {"flat": study.fits["pic_both"]}
    paid, incurred = (
        pd.DataFrame(t.values[:, 1:] / t.values[:, :-1]).ffill().iloc[-1].tolist() for t in pair
    )
    for sd in (0.05, 0.02, 0.01, 0.005):
        given = {"prior_paid": paid, "prior_incurred": incurred, "prior_paid_sd": sd, "prior_incurred_sd": sd}
        rows[f"{sd:.1%}"] = paid_incurred_chain(*pair, draws=0, **given)
    figures = {label: (fit.reserve, fit.std_error) for label, fit in rows.items()}
    return tabulate(figures, ["Prior standard deviation"], ["Reserve", "Standard error"]) / study.money.scale


def simulated(study: Application, draws: int, seed: int) -> dict[str, Estimate]:
    pair = study.measured, study.incurred
    bases = {key: VARIANTS[key][2] for key in study.fits if key.startswith("pic")}
    return {key: paid_incurred_chain(*pair, basis=b, draws=draws, seed=seed) for key, b in bases.items()}


def risk(study: Application, fits: dict[str, Estimate]) -> pd.DataFrame:
    def row(draws: Any) -> dict[str, float]:
        levels = {f"VaR {100 * level:g}%": value_at_risk(draws, level).value for level in (0.75, 0.95, 0.995)}
        return {"Mean": draws.mean(), **levels, "CVaR 99%": conditional_value_at_risk(draws, 0.99).value}

    return by_variant({key: row(fit.draws) for key, fit in fits.items()}).astype(float) / study.money.scale


def one_year(study: Application, refits: int, seed: int) -> pd.DataFrame:
    """The closed form beside the root mean square of simulated one-year results."""

    def size(results: Any) -> float:
        return float(np.sqrt(np.mean(results.sum(axis=1) ** 2))) / study.money.scale

    rows = {}
    for key, fit in study.fits.items():
        if fit.one_year_std_error and fit.method != "mack":
            given = (study.measured, study.incurred, fit.options["basis"], refits, seed)
            refitted = size(refit_eclr(*given) if fit.method == "eclr" else refit_chain(*given))
            formula = fit.one_year_std_error / study.money.scale
            again = np.nan if fit.method == "eclr" else size(refit_chain(*given, new_variances=True))
            rows[LABELS[key]] = formula, refitted, refitted / formula, again
    return tabulate(rows, ["Method"], ["Formula", "Refitted", "Ratio", "With new variances"])
