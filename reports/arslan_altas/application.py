"""The article's models on one triangle, and their score against what was paid later."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np
import pandas as pd

from runoff.bundled import DATA
from runoff.estimate import Estimate
from runoff.findings import InputError
from runoff.language import write
from runoff.methods.bootstrap import bootstrap
from runoff.methods.glm import compare_glms, glm
from runoff.methods.shared.timing import by_calendar
from runoff.present.summary import amount_format
from runoff.stats.scoring import crps
from runoff.studies.chapter import p_values
from runoff.studies.given import triangle_of
from runoff.triangle import Array, Triangle

STUDY = "arslan_altas"
LABELS = {"odp": "ODP", "onb": "ONB", "gamma": "Gamma", "normal": "Normal", "nonb": "NONB"}
LEVEL = 0.95
OTHERS = {  # Named in the article's text, with no printed results.
    "Inverse Gaussian, log link": {"family": "inverse_gaussian"},
    "Inverse Gaussian, inverse squared link": {"family": "inverse_gaussian", "link": "inverse_squared"},
    "Gamma, inverse link": {"family": "gamma", "link": "inverse"},
    "Normal, identity link": {"family": "normal", "link": "identity"},
}
RESPONSES = {
    "counts": "increments as counts",
    "cumulative": "cumulative amounts",
    "increments": "increments",
    "ratios": "link ratios",
}


@dataclass(frozen=True)
class Application:
    """`later` holds the payments after the valuation date by origin and period, if they are known."""

    paid: Triangle
    later: Array | None
    as_printed: bool
    fits: dict[str, Estimate]
    simulations: dict[str, Estimate]
    refusals: dict[str, InputError]

    @property
    def actual(self) -> float | None:
        return None if self.later is None else float(self.later.sum())

    @property
    def spec(self) -> str:
        """The format of an amount."""
        return amount_format(self.paid.latest)

    def amount(self, value: float | None) -> str:
        return write(value, self.spec)

    def risk(self, family: str) -> dict[str, float]:
        total = self.simulations[family].details["risk"]["total"]
        return total | total["levels"][0]

    def statistics(self) -> pd.DataFrame:
        table = compare_glms(self.paid, list(self.fits)).rename(index=LABELS).rename_axis("Model")
        table["p"] = np.array([f.details["scaled_deviance"]["p_value"] for f in self.fits.values()], float)
        table["aic_of"] = table["aic_of"].map(RESPONSES)
        heads = {"df": "Degrees of freedom", "scaled_deviance": "Scaled deviance", "p": "p", "aic": "AIC"}
        heads |= {"aic_of": "Likelihood of", "comparable": "AIC comparable"}
        return table[list(heads)].rename(columns=heads)

    def effects(self) -> pd.DataFrame:
        heads = {"statistic": "χ²", "df": "df", "p_value": "p"}
        table = _by_model(
            {
                family: {
                    f"{effect.capitalize()}: {head}": test[key]
                    for effect, test in fit.details["effects"].items()
                    for key, head in heads.items()
                }
                for family, fit in self.fits.items()
            }
        )
        return p_values(table, *(head for head in table if head.endswith(": p")))

    def late_scatter(self) -> tuple[int, dict[str, float]]:
        """The middle age, and the residuals' root mean square from there on over that before it."""
        half, ratios = len(self.paid.ages) // 2, {}
        for family, fit in self.fits.items():
            early, late = (part[np.abs(part) > 1e-6] for part in np.hsplit(fit.details["residuals"], [half]))
            if len(early) and len(late):
                ratios[LABELS[family]] = float(np.sqrt(np.mean(late**2) / np.mean(early**2)))
        return self.paid.ages[half], ratios

    def example(self) -> dict[str, Any] | None:
        """The ODP mean of the youngest origin's second cell, term by term, if the fit has those terms."""
        if (fit := self.fits.get("odp")) is None:
            return None
        terms = {row["term"]: row["estimate"] for row in fit.details["coefficients"]}
        origin, age, phi = self.paid.origins[-1], self.paid.ages[1], fit.details["dispersion"]
        c, alpha, beta = (terms.get(term) for term in ("intercept", f"origin {origin}", f"age {age}"))
        if c is None or alpha is None or beta is None:
            return None
        mean = np.exp(c + alpha + beta)
        amounts = {"mean": self.amount(mean), "spread": self.amount(np.sqrt(phi * mean))}
        return {"c": c, "alpha": alpha, "beta": beta, "origin": origin, "age": age, "phi": phi, **amounts}

    def reserves(self) -> pd.DataFrame:
        """Each model's reserve by origin, beside what was paid."""
        columns = {LABELS[family]: fit.reserves for family, fit in self.fits.items()}
        columns |= {} if self.later is None else {"Paid later": self.later.sum(axis=1)}
        table = pd.DataFrame(columns, pd.Index(self.paid.origins, name="Origin"))
        table.loc["Total"] = table.sum()
        return table

    def risks(self) -> pd.DataFrame:
        heads = {"mean": "Bootstrap mean", "std_error": "Bootstrap error", "var": f"VaR {LEVEL:.0%}"}
        heads |= {"var_error": "± VaR", "cvar": f"CVaR {LEVEL:.0%}", "cvar_error": "± CVaR"}
        return _by_model(
            {
                family: {"Reserve": self.fits[family].reserve, "Analytic error": self.fits[family].std_error}
                | {head: self.risk(family)[key] for key, head in heads.items()}
                for family in self.simulations
            }
        )

    def headline(self) -> list[tuple[str, str, str]]:
        """The first page's figures: a label, a range or an amount, and a remark."""
        facts = [
            (name, f"{self.amount(x.min())} to {self.amount(x.max())}", f"from {x.idxmin()} to {x.idxmax()}")
            for name, x in self.risks()[["Reserve", "VaR 95%"]].items()
        ]
        return facts + [("Paid later", self.amount(self.actual), "hidden from the fits")] * (
            self.later is not None
        )

    def missed(self) -> list[str]:
        """The models whose middle 95% does not hold what was paid."""
        percentiles = self.scores["Percentile of paid"]
        return percentiles.index[~percentiles.between(0.025, 0.975)].tolist()

    @cached_property
    def scores(self) -> pd.DataFrame:
        assert self.later is not None
        actual, rows = self.later.sum(), {}
        for family, simulation in self.simulations.items():
            assert simulation.draws is not None
            draws, fit = simulation.draws, self.fits[family]
            rows[family] = {
                "Reserve less paid": fit.reserve - actual,
                "Share of paid": fit.reserve / actual - 1 if actual else np.nan,
                "Root mean square by origin": np.sqrt(np.mean((fit.reserves - self.later.sum(axis=1)) ** 2)),
                "Percentile of paid": np.mean(draws <= actual),
                "CRPS": crps(draws, actual),
            }
        return _by_model(rows)

    def others(self) -> pd.DataFrame:
        table = compare_glms(self.paid, OTHERS.values()).set_axis(pd.Index(OTHERS, name="Model"))
        heads = {"reserve": "Reserve", "std_error": "Analytic error", "aic": "AIC", "reason": "Why none"}
        return table[list(heads)].rename(columns=heads).dropna(axis=1, how="all")


def _by_model(rows: dict[str, dict[str, Any]]) -> pd.DataFrame:
    index = pd.Index([LABELS[family] for family in rows], name="Model")
    return pd.DataFrame(list(rows.values()), index, dtype=float)


@cache
def application(paid: str | Triangle | None = None, cumulative: bool | None = None) -> Application:
    """Fit every model, by default to the article's data. A full square is cut back to its triangle."""
    if paid is None:
        rows = np.loadtxt(
            DATA / STUDY / "inputs" / "paid_incremental_full_square.csv", delimiter=",", skiprows=1
        )
        whole = Triangle.from_incremental(rows[:, 1:], origins=rows[:, 0].astype(int))
    else:
        whole = triangle_of(paid, cumulative)
    known, later = whole, None
    if whole.known.all() and whole.shape[0] >= whole.shape[1] and whole.step == whole.origin_months:
        known = whole.earlier(int(whole.diagonal[-1]))
        later = by_calendar(known, whole.values)
    fits, simulations, refusals = {}, {}, {}
    draws = 100_000 if paid is None else 10_000  # The ledger needs our own Monte Carlo error to be small.
    for family in LABELS:
        try:
            fits[family] = glm(known, family=family)
            simulations[family] = bootstrap(known, family=family, draws=draws, levels=LEVEL, calendar=True)
        except InputError as refusal:
            refusals[family] = refusal
    if not simulations:
        raise refusals["odp"]
    return Application(known, later, paid is None, fits, simulations, refusals)


def results(paid: str | None = None, cumulative: bool | None = None) -> dict[str, Any]:
    study = application(paid, cumulative)
    scores = None if study.later is None else study.scores
    return {"actual": study.actual, "glm": study.fits, "bootstrap": study.simulations, "scores": scores}
