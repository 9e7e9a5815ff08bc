"""The figures and verdicts that the chapters' sentences quote, under the names of their blanks."""

import math
from typing import Any

import pandas as pd

from runoff.classes.credibility.counts import PoissonTest
from runoff.classes.credibility.model import ClassModel
from runoff.classes.credibility.premiums import Premiums
from runoff.language import write

from .portfolio import CHOSEN, Portfolio

Values = dict[str, Any]
COMPARED = (1, 3, 11)  # the models among which the thesis chooses


def factors(fit: ClassModel) -> list[str] | str:
    return list(fit.factors) or "no factors"


def spread(classes: pd.DataFrame) -> Values:
    """Of the classes' probabilities; `variance` and its root `s` are the least credible class's."""
    chance, full = classes["probability"], classes["fully_credible"]
    weakest = classes.iloc[chance.argmin()]
    return {
        "count": len(classes),
        "full": full.sum(),
        "share": classes["weight"] @ full / classes["weight"].sum(),
        "low": chance.min(),
        "high": chance.max(),
        "variance": weakest["variance"],
        "s": weakest["variance"] ** 0.5,
        "multiple": weakest.get("multiple"),
    }


def model(fit: ClassModel, r: float, p: float) -> Values:
    return {"factors": factors(fit), "r": 100 * r, **spread(fit.credibility(r, p))}


def tiles(data: Portfolio, criterion: str, r: float, p: float) -> list[tuple[str, str, str]]:
    total, best = data.sums([]).iloc[0], data.selection(criterion).best
    credible = "{full:,} of {count:,}".format(**model(best, r, p))
    return [
        ("Claims", f"{total['claims']:,.0f}", f"on an exposure of {total['exposure']:,.0f}"),
        (
            "Factors kept",
            f"{len(best.factors)} of {len(data.factors)}",
            f"by {criterion.upper()} on common data",
        ),
        ("Fully credible classes", credible, f"within {100 * r:g}%, with probability {100 * p:g}%"),
    ]


def choice(data: Portfolio) -> Values:
    """The thesis's model against the best."""
    best, chosen = data.selection().best, data.fit(CHOSEN)
    verdict = "holds" if set(best.factors) == set(CHOSEN) else "does not hold"
    return {"verdict": verdict, "chosen": chosen.criteria["aic"], "least": best.criteria["aic"]}


def numbered(data: Portfolio) -> Values:
    """Which of the models that the thesis compares wins, on its own sums and on common rows."""
    fits = data.numbered
    return {
        "count": len(fits),
        "compared": COMPARED,
        "own": min(COMPARED, key=lambda number: fits[number].criteria["aic"]),
        "common": min(COMPARED, key=lambda number: data.fit(fits[number].factors).criteria["aic"]),
    }


def search(data: Portfolio, criterion: str) -> Values:
    """`steps` is a sentence on where a stepwise search ends, if that is not the search in force."""
    found, steps = data.selection(criterion), ""
    if data.search != "stepwise":
        end = data.selection(criterion, "stepwise").best
        model = (
            "the same model" if end.factors == found.best.factors else f"the one with {write(factors(end))}"
        )
        steps = f"A stepwise search ends at {model}."
    tried = {"count": len(found.models), "search": data.search, "criterion": criterion.upper()}
    return tried | {"factors": factors(found.best), "steps": steps}


def reference(fit: ClassModel) -> Values:
    levels = [f"{factor}: {level}" for factor, level in fit.reference.items()]
    return {"reference": levels, "base": math.exp(fit.coefficients["estimate"].iloc[0])}


def premiums(fit: Premiums) -> Values:
    """The model's parameters, and a summary of its credibility factors."""
    z, between = fit.classes["z"], fit.parameters.get("between", {})
    return fit.parameters | {
        "mean": fit.collective,
        "count": len(z),
        "full": (z == 1).sum(),
        "low": z.min(),
        "between": list(between.values()),
        "levels": list(between),
    }


def link_gap(both: pd.DataFrame) -> float:
    """The most that the link moves a probability, in points."""
    return 100 * (both["probability"] - both["probability_identity"]).abs().max()


def counts(test: PoissonTest) -> Values:
    usual, sound = (
        "below 0.001" if p < 0.001 else f"{p:.3f}" for p in (test.asymptotic_p_value, test.p_value)
    )
    verdict = "rejected" if test.p_value < 0.05 else "not rejected"
    return vars(test) | {"usual": usual, "simulated": sound, "verdict": verdict}
