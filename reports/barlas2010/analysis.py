"""The study's fits, each made once for the chapters and the ledger."""

import warnings
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from runoff import diagnose
from runoff.classes.cart import cart
from runoff.classes.chaid import chaid
from runoff.classes.tree import Tree
from runoff.findings import Finding
from runoff.methods.mack import mack
from runoff.review.by_class import ClassReserves, compare
from runoff.triangle import Triangle

from .portfolio import (
    PREDICTORS,
    SIGMA,
    YEARS,
    heavy,
    is_paid,
    market,
    moments,
    policies,
    shares,
    simulate,
    table,
    triangle,
)

METHODS: dict[str, Callable[..., Tree]] = {"chaid": chaid, "cart": cart}
RUNS = 19  # One more run falls outside the range of so many with probability 2 in 20.
RESERVE_RUNS = 50
SPREAD_RUNS = 400


@cache
def portfolio(effect: bool) -> pd.DataFrame:
    return simulate(effect=effect)


def claims_of(year: int, effect: bool) -> pd.DataFrame:
    return portfolio(effect)[portfolio(effect).origin == year]


@cache
def tree(method: str, year: int, effect: bool) -> Tree:
    """A year's tree, with the default safeguards against chance splits."""
    return METHODS[method](claims_of(year, effect), "amount", PREDICTORS)


def correlation(fit: Tree, claims: pd.DataFrame) -> float:
    """Between the amounts and the means of their classes, as in Table 5.12; zero with one class."""
    return float(np.corrcoef(fit.predict(claims), claims[fit.target])[0, 1]) if fit.root.children else 0.0


def dearest(fit: Tree) -> list[str]:
    """The vehicles that a tree's first split sends to branches with a mean above that of all."""
    split = fit.root.split
    if split is None or fit.predictors[split.predictor].name != "vehicle":
        return []
    above = np.array([child.mean[0] > fit.root.mean[0] for child in fit.root.children])
    return sorted(fit.predictors[split.predictor].levels[above[split.branches]])


@cache
def trees(effect: bool) -> pd.DataFrame:
    """What each method finds in each year."""
    rows = {}
    for year in YEARS:
        for method in METHODS:
            fit = tree(method, year, effect)
            rows[year, method] = {
                "classes": len(fit.rules()),
                "correlation": correlation(fit, claims_of(year, effect)),
                "dearest": dearest(fit),
                "as_printed": dearest(fit) == heavy(year),
            }
    return pd.DataFrame.from_dict(rows, orient="index")


def unguarded(method: str, claims: pd.DataFrame) -> Tree:
    """A tree that fits its own rows as closely as the thesis's could: depth 5, and no pruning."""
    if method == "cart":
        return cart(claims, "amount", PREDICTORS, prune=False)
    return chaid(claims, "amount", PREDICTORS, bonferroni="kass")


@cache
def correlations(effect: bool, runs: int = RUNS) -> pd.DataFrame:
    """Table 5.12 from `unguarded` trees: a row for each simulated portfolio."""
    found = {
        (seed, year, method): correlation(unguarded(method, claims), claims)
        for seed in range(runs)
        for year, claims in simulate(effect=effect, seed=seed).groupby("origin")
        for method in METHODS
    }
    return pd.Series(found).unstack([1, 2])


@cache
def printed_reserves() -> ClassReserves:
    """Mack's method on the thesis's own triangles."""
    return compare(triangle("all"), {1: triangle("class1"), 2: triangle("class2")})


def alarms(paid: Triangle) -> list[Finding]:
    return [finding for finding in diagnose(paid).findings if finding.severity == "warning"]


@cache
def simulated_reserves() -> pd.DataFrame:
    """For each portfolio: the pooled reserve, the sum of the two classes', and what was left to pay."""

    def reserve(claims: pd.DataFrame) -> float:
        cells = np.bincount((claims.origin - YEARS[0]) * n + claims.development, claims.amount, n * n)
        paid = np.where(triangle("all").known, cells.reshape(n, n), np.nan)
        return mack(Triangle.from_incremental(paid)).reserve

    rows, n = [], len(YEARS)
    for seed in range(RESERVE_RUNS):
        claims = simulate(effect=True, seed=seed)
        first = claims.vehicle.isin(heavy(YEARS[0]))
        by_class = reserve(claims[first]) + reserve(claims[~first])
        rows.append((reserve(claims), by_class, claims.amount[~is_paid(claims)].sum()))
    return pd.DataFrame(rows, columns=["pooled", "by_class", "unpaid"])


def by_depth(claims: pd.DataFrame, target: str, predictors: Sequence[Any], seed: int = 0) -> pd.DataFrame:
    """The share of the variance that unpruned trees explain, in the half they saw and in the other."""
    claims = claims[claims[target].notna()]
    seen = np.random.default_rng(seed).permutation(len(claims)) % 2 == 0
    rows = {}
    for depth in (1, 2, 3, 4, 5, 6, 8):
        fit = cart(claims[seen], target, predictors, max_depth=depth, min_leaf=5, prune=False)
        # A rare category may fall wholly in the other half, which is part of what is being measured.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            errors = claims[target] - fit.predict(claims), claims[target] - fit.root.mean[0]
        left = [
            (errors[0][half] ** 2).sum() / ((errors[1][half] ** 2).sum() or np.nan) for half in (seen, ~seen)
        ]
        rows[depth] = (len(fit.root.leaves()), 1 - left[0], 1 - left[1])
    return pd.DataFrame.from_dict(rows, orient="index", columns=["classes", "seen", "held_out"])


class Spread(NamedTuple):
    """Standard deviations of a year's amounts: what the print needs, and what the recipe gives."""

    between_classes: float
    needed: float
    recipe: float
    recipe_at_most: float  # the 99.5th percentile over portfolios


def spread(year: int, method: str) -> Spread:
    """Whether Tables 5.12 and 5.15 can both come from the recipe's amounts. It needs no tree.

    The first split has the correlation B / s with the amounts, where B is the standard deviation between
    its two classes and s that of the amounts. Further splits only raise it, so s ≥ B / r.
    """
    split = table("table_5_15_first_split", 2, "published").xs(year)
    share = split.policies["class1"] / split.policies["root"]
    between = np.sqrt(share * (1 - share)) * (split["mean"]["class1"] - split["mean"]["class2"])
    printed = table("table_5_12_tree_correlation", 1, "published").loc[year, method]
    return Spread(between, between / printed, moments(year)[1] ** 0.5, _widest_spread(year))


@cache
def _widest_spread(year: int) -> float:
    provinces, rng = market(year), np.random.default_rng(0)
    cumulative_share = shares(provinces.policies).cumsum().to_numpy()
    spreads = []
    for _ in range(SPREAD_RUNS):
        drawn = np.searchsorted(cumulative_share[:-1], rng.random(policies(year)))
        spreads.append(rng.lognormal(np.log(provinces["mean"].to_numpy())[drawn], SIGMA).std())
    return float(np.quantile(spreads, 0.995))


def uses_age(fit: Tree) -> bool:
    """Whether a tree splits on the age of the vehicle or of its driver."""
    names = {fit.predictors[node.split.predictor].name for *_, node in fit.root.walk() if node.split}
    return bool(names & {"model_year", "age"})
