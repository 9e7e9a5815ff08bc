"""The data that the chapters work on: a user's files, or else the study's own."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import pandas as pd

from runoff import methods
from runoff.classes.cart import cart
from runoff.classes.chaid import chaid
from runoff.classes.columns import column
from runoff.classes.predictors import is_numeric
from runoff.classes.tree import Tree
from runoff.estimate import Estimate
from runoff.findings import InputError
from runoff.io.read import read_premium, read_table, read_triangle
from runoff.review.by_class import ClassReserves, reserve_by_class
from runoff.studies.barlas2010 import analysis
from runoff.studies.barlas2010.portfolio import PREDICTORS, YEARS, is_paid, moments, policies, triangle
from runoff.triangle import Triangle

YOURS = "your table"


@dataclass(frozen=True, eq=False)
class Book:
    """Claims or policies, one to a row. `source` names them in a sentence."""

    frame: pd.DataFrame
    source: str
    target: str
    predictors: list[str]
    weights: str | None
    origin: str
    development: str
    grain: str | None

    @property
    def numeric(self) -> bool:
        return is_numeric(column(self.frame, self.target))

    @cached_property
    def chaid(self) -> Tree:
        return chaid(self.frame, self.target, self.predictors, weights=self.weights)

    @cached_property
    def cart(self) -> Tree:
        return self.cart_with()

    def cart_with(self, **options: Any) -> Tree:
        return cart(self.frame, self.target, self.predictors, weights=self.weights, **options)

    @cached_property
    def first_split(self) -> Tree:
        """The classes that the thesis reserves by: those of CART's first split."""
        return self.cart_with(max_depth=1)

    @cached_property
    def reserves(self) -> ClassReserves | InputError:
        """Mack by class, or why the table does not give it."""
        columns: dict[str, Any] = {
            "origin": self.origin,
            "development": self.development,
            "value": self.target,
        }
        try:
            return reserve_by_class(self.frame, self.first_split, grain=self.grain, **columns)
        except InputError as error:
            return error

    def paid(self, given: str | None) -> str | Triangle | None:
        """The triangle on which the reserving methods are compared: a file, or that of a user's claims."""
        if given is not None or self.source != YOURS or isinstance(self.reserves, InputError):
            return given
        return self.reserves.pooled.paid

    def sizes(self, criterion: str) -> Tree:
        """A tree of categories: the target's own, or else whether a row is small, middling or large."""
        frame = self.frame
        if self.numeric:
            ranks = frame[self.target].rank(pct=True)
            frame = frame.assign(
                **{self.target: pd.cut(ranks, [0, 0.5, 0.9, 1], labels=["small", "middling", "large"])}
            )
        return cart(
            frame, self.target, self.predictors, weights=self.weights, criterion=criterion, max_depth=3
        )


def book(
    claims: str | None,
    target: str,
    predictors: str | Sequence[str] | None,
    weights: str | None,
    origin: str,
    development: str,
    grain: str | None = None,
    *,
    example: bool = False,
) -> Book:
    """The user's table; or else our simulated claims paid by 2008, or as an `example` those of 2005."""
    names = [name.strip() for name in predictors.split(",")] if isinstance(predictors, str) else predictors
    return _book(
        claims, target, tuple(names or ()), weights, origin, development, grain, example and claims is None
    )


@cache
def _book(
    claims: str | None,
    target: str,
    predictors: tuple[str, ...],
    weights: str | None,
    origin: str,
    development: str,
    grain: str | None,
    example: bool,
) -> Book:
    simulated = None if claims else analysis.portfolio(True)
    if simulated is None:
        frame, source = read_table(claims), YOURS
        others = frame.drop(columns=[target, weights, origin, development], errors="ignore")
        usual = [name for name, values in others.items() if _is_attribute(values)]
    elif example:
        frame, source, usual = (
            analysis.claims_of(YEARS[0], True),
            "our simulated claims of 2005",
            [*PREDICTORS, "province"],
        )
    else:
        frame, source, usual = (
            simulated[is_paid(simulated)],
            "our simulated claims paid by the end of 2008",
            [*PREDICTORS],
        )
    return Book(frame, source, target, list(predictors or usual), weights, origin, development, grain)


def _is_attribute(values: pd.Series) -> bool:
    """Whether a column is a predictor by default: not dates, nor text as varied as a claim's number."""
    try:
        return is_numeric(values) or values.nunique() <= min(200, len(values) / 2)
    except InputError:
        return False


def family(
    paid: str | Triangle | None, premium: str | None, cumulative: bool | None, loss_ratio: float | None
) -> tuple[Triangle, dict[str, Estimate | InputError]]:
    """A triangle, and each method of chapter 4 that the inputs allow.

    The thesis has no premiums. Its recipe's expected cost stands in for them, at a loss ratio of 1.
    """
    claims = read_triangle(paid, cumulative=cumulative) if isinstance(paid, str) else paid or triangle("all")
    volume: Any = None if premium is None else read_premium(premium, claims)
    if paid is None and premium is None:
        volume, loss_ratio = [policies(year) * moments(year)[0] for year in YEARS], loss_ratio or 1.0
    fits: dict[str, Estimate | InputError] = {}
    for name in ("mack", "loss_development", "bornhuetter_ferguson", "cape_cod", "additive"):
        data = {"paid": claims, "premium": volume}
        options = {"loss_ratio": loss_ratio} if name == "bornhuetter_ferguson" else {}
        if not methods.lacking(name, data, options):
            try:
                fits[name] = methods.run(name, data, options)
            except InputError as error:
                fits[name] = error
    return claims, fits


def results(
    claims: str | None = None,
    target_column: str = "amount",
    factors: str | Sequence[str] | None = None,
    weight_column: str | None = None,
    origin_column: str = "origin",
    development_column: str = "development",
    grain: str | None = None,
    paid: str | None = None,
    premium: str | None = None,
    cumulative: bool | None = None,
    loss_ratio: float | None = None,
    **_: Any,
) -> dict[str, Any]:
    given = claims, target_column, factors, weight_column, origin_column, development_column, grain
    data, shown = book(*given), book(*given, example=True)
    fits = family(data.paid(paid), premium, cumulative, loss_ratio)[1]
    found = {
        "classes": {"chaid": shown.chaid.rules(), "cart": shown.cart.rules()},
        "by_class": None if isinstance(data.reserves, InputError) else data.reserves,
        "methods": {name: fit for name, fit in fits.items() if isinstance(fit, Estimate)},
    }
    if claims is None:
        found |= {"printed_triangles": analysis.printed_reserves()}
    return found
