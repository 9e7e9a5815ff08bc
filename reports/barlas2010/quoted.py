"""The figures and verdicts that the chapters' sentences quote, under the names of their blanks."""

import math
from typing import Any

import pandas as pd

from runoff.classes.tree import Tree
from runoff.review.by_class import ClassReserves
from runoff.studies.ledger import CONSISTENT, DIFFERS
from runoff.studies.money import Money

from . import analysis, portfolio
from .family import Family
from .portfolio import YEARS
from .tables import printed

Values = dict[str, Any]


def reserves(result: ClassReserves, money: Money) -> Values:
    """Of classes that all have a reserve. `scale` is a clause that sets the difference against the error."""
    pooled, error, difference = result.pooled.reserve, result.pooled.std_error, result.difference or 0.0
    return {
        "pooled": money.amount(pooled),
        "summed": money.amount(result.reserve),
        "error": money.amount(error),
        "difference": "+" * (difference >= 0.05) + money.amount(difference),
        "scale": f", or {abs(difference) / error:.2f} of the pooled standard error" if error else "",
    }


def tiles(result: ClassReserves, money: Money) -> list[tuple[str, str, str]]:
    said = reserves(result, money)
    split = "from the tree's first split" if len(result.classes) > 1 else "the tree finds no split"
    return [
        ("Pooled reserve", said["pooled"], f"standard error {said['error']}"),
        ("Sum of the classes", said["summed"], split),
        ("Difference", said["difference"], "by class less pooled, before rounding"),
    ]


def follow(table: str) -> str:
    """Whether a table's figures follow from the print."""
    return "do not follow" if any(entry.verdict == DIFFERS for entry in printed(table)) else "follow"


def depths(table: pd.DataFrame) -> Values:
    best, deepest = table.held_out.idxmax(), table.iloc[-1]
    lesson = "A sound tree therefore needs a rule for when to stop." * bool(best < table.index[-1])
    lesson = lesson if table.held_out[best] > 0 else "So none does better there than the mean of all rows."
    return {**deepest, "best": best, "most": table.held_out[best], "lesson": lesson}


def first_test(fit: Tree) -> Values:
    """Of a CHAID tree that has a split."""
    split = fit.root.split
    assert split and split.log_p is not None
    return {
        "name": fit.predictors[split.predictor].name,
        "r": len(fit.root.children),
        "test": "F" if fit.outcomes is None else "χ²",
        "statistic": split.statistic,
        "p": "below 0.0001" if (p := math.exp(split.log_p)) < 1e-4 else f"of {p:.4f}",
        "classes": len(fit.rules()),
    }


def criteria(gini: Tree, twoing: Tree) -> Values:
    verdict = "are the same" if sorted(gini.rules()) == sorted(twoing.rules()) else "differ"
    return {"gini": len(gini.rules()), "twoing": len(twoing.rules()), "verdict": verdict}


def span(family: Family) -> str:
    """From the least reserve to the greatest."""
    totals = [fit.reserve for fit in family.fits.values()]
    return " to ".join(dict.fromkeys(family.money.amount(pick(totals)) for pick in (min, max)))


def newest(family: Family) -> Values:
    first = family.paid.values[:, 0]
    latest = {name: fit.reserves[-1] for name, fit in family.fits.items()}
    return latest | {"newest": family.paid.origins[-1], "times": first[-1] / first[-2]}


def recipe() -> Values:
    claims, (heavy, rest) = analysis.portfolio(True), portfolio.effects(YEARS[0])
    return {
        "one_in": portfolio.ONE_IN,
        "count": len(claims),
        "sigma": portfolio.SIGMA,
        "above": math.expm1(portfolio.SIGMA**2 / 2),
        "vehicles": portfolio.heavy(YEARS[0]),
        "heavy": heavy,
        "rest": rest,
        "shares": portfolio.pattern().tolist(),
        "unpaid": claims.amount[~portfolio.is_paid(claims)].sum(),
    }


def totals() -> Values:
    """Table 5.6's means against the recipe's."""
    *years, whole = printed("table_5_6", "mean")
    return {
        "years": len(years),
        "inside": sum(entry.verdict == CONSISTENT for entry in years),
        "above": sum(float(entry.printed) > (entry.computed or 0) for entry in years),
        "gap": float(whole.printed) / (whole.computed or math.nan) - 1,
        "verdict": "inside" if whole.verdict == CONSISTENT else "outside",
    }


def trees() -> Values:
    plain, found = analysis.trees(False), analysis.trees(True)
    return {"trees": len(plain), "none": (plain.classes == 1).sum(), "found": found.as_printed.sum()}


def correlations() -> Values:
    theirs = [float(entry.printed) for entry in printed("table_5_12")]
    noise, ours = analysis.correlations(False), analysis.correlations(True, 1).iloc[0]
    return {
        "low": min(theirs),
        "high": max(theirs),
        "runs": len(noise),
        "noise": noise.max(axis=None),
        "ours_low": ours.min(),
        "ours_high": ours.max(),
    }


def first_cell() -> Values:
    """What 2008's one cell is, and what it does to the thesis's pooled reserve."""
    fit = analysis.printed_reserves().pooled
    latest, costs = fit.paid.latest, [float(entry.printed) for entry in printed("table_5_6", "paid")][:-1]
    earlier = fit.paid.values[:-1, 0] / latest[:-1]
    return {
        "gap": abs(latest - costs).max(),
        "cell": latest[-1],
        "low": earlier.min(),
        "high": earlier.max(),
        "factor": fit.ultimates[-1] / latest[-1],
        "reserve": fit.reserves[-1],
        "total": fit.reserve,
        "share": fit.reserves[-1] / fit.reserve,
    }
