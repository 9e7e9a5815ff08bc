"""The claims that the chapters work on: a user's file, or else our simulated ones."""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import pandas as pd

from runoff.classes.cart import cart
from runoff.classes.chaid import chaid
from runoff.classes.columns import Columns, column, split_names
from runoff.classes.predictors import is_numeric
from runoff.classes.tree import Tree
from runoff.findings import Finding, InputError
from runoff.io.read import read_table
from runoff.review.by_class import ClassReserves, reserve_by_class
from runoff.studies.money import Money
from runoff.triangle import Triangle

from . import analysis
from .family import family
from .portfolio import PREDICTORS, YEARS, is_paid


@dataclass(frozen=True, eq=False)
class Book:
    """Claims or policies, one to a row: those in `file`, or ours of one `year`, or ours paid by 2008."""

    file: str | None
    target: str
    named: tuple[str, ...]
    weights: str | None
    origin: str
    development: str
    grain: str | None
    year: int | None = None

    @cached_property
    def frame(self) -> pd.DataFrame:
        if self.file:
            return read_table(self.file)
        return analysis.claims_of(self.year, True) if self.year else analysis.portfolio(True).loc[is_paid]

    @property
    def source(self) -> str:
        """The rows' name in a sentence."""
        which = f"of {self.year}" if self.year else f"paid by the end of {YEARS[-1]}"
        return "your table" if self.file else f"our simulated claims {which}"

    @property
    def money(self) -> Money:
        return Money(1, lira=not self.file and self.target == "amount")

    @cached_property
    def predictors(self) -> list[str]:
        if self.named or not self.file:
            return list(self.named or [*PREDICTORS, *["province"] * bool(self.year)])
        roles = self.target, self.weights, self.origin, self.development
        return [name for name, values in self.frame.items() if name not in roles and _is_attribute(values)]

    @cached_property
    def example(self) -> "Book":
        """What the trees are shown on: of our claims, a single year's with their province."""
        return self if self.file else replace(self, year=YEARS[0])

    @property
    def numeric(self) -> bool:
        return is_numeric(column(self.frame, self.target))

    @cached_property
    def depths(self) -> pd.DataFrame | None:
        """`analysis.by_depth`, if the target is a number that varies in both halves."""
        table = analysis.by_depth(self.frame, self.target, self.predictors) if self.numeric else None
        return None if table is None or table.isna().any(axis=None) else table

    @cached_property
    def chaid(self) -> Tree:
        return chaid(self.frame, self.target, self.predictors, weights=self.weights)

    @cached_property
    def cart(self) -> Tree:
        return self._cart(self.frame)

    @cached_property
    def first_split(self) -> Tree:
        """The classes that the thesis reserves by: those of CART's first split."""
        return self._cart(self.frame, max_depth=1)

    @cached_property
    def reserves(self) -> ClassReserves | InputError:
        """Mack by class, or why the table does not give it."""
        how: dict[str, Any] = {"origin": self.origin, "development": self.development, "grain": self.grain}
        try:
            return reserve_by_class(self.frame, self.first_split, value=self.target, **how)
        except InputError as error:
            return error

    @property
    def summed(self) -> ClassReserves | None:
        """`reserves`, if every class has one."""
        result = self.reserves
        return None if isinstance(result, InputError) or result.reserve is None else result

    @property
    def findings(self) -> list[Finding]:
        """Of the reserves by class and all that leads to them, with the warnings of the diagnostics."""
        found = [*self.frame.attrs.get("findings", ()), *self.first_split.findings]
        if not isinstance(result := self.reserves, InputError):
            found += [*result.findings, *analysis.alarms(result.pooled.paid)]
        # The depth of one is meant, and our own claims were not read from anything.
        idle = ("tree_depth_reached",) if self.file else ("tree_depth_reached", "read_")
        return [finding for finding in found if not finding.code.startswith(idle)]

    def paid(self, given: str | None) -> str | Triangle | None:
        """The triangle on which the reserving methods are compared: a file, or that of a user's claims."""
        if given is not None or not self.file or isinstance(self.reserves, InputError):
            return given
        return self.reserves.pooled.paid

    def sizes(self, criterion: str) -> Tree:
        """A tree of categories: the target's own, or else whether a row is small, middling or large."""
        frame = self.frame.copy()
        if self.numeric:
            ranks = frame[self.target].rank(pct=True)
            frame[self.target] = pd.cut(ranks, [0, 0.5, 0.9, 1], labels=["small", "middling", "large"])
        return self._cart(frame, criterion=criterion, max_depth=3)

    def _cart(self, frame: pd.DataFrame, **options: Any) -> Tree:
        return cart(frame, self.target, self.predictors, weights=self.weights, **options)


_once = cache(Book)


def book(
    claims: str | None,
    target: str,
    predictors: Columns | None,
    weights: str | None,
    origin: str,
    development: str,
    grain: str | None = None,
) -> Book:
    """The same object for the same parameters, so that the chapters share its trees."""
    return _once(claims, target, split_names(predictors), weights, origin, development, grain)


def _is_attribute(values: pd.Series) -> bool:
    """Whether a column is a predictor by default: not dates, nor text as varied as a claim's number."""
    try:
        return is_numeric(values) or values.nunique() <= min(200, len(values) / 2)
    except InputError:
        return False


def results(
    claims: str | None = None,
    target_column: str = "amount",
    factors: Columns | None = None,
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
    data = book(claims, target_column, factors, weight_column, origin_column, development_column, grain)
    found = {
        "classes": {"chaid": data.example.chaid.rules(), "cart": data.example.cart.rules()},
        "by_class": None if isinstance(data.reserves, InputError) else data.reserves,
        "methods": family(data.paid(paid), premium, cumulative, loss_ratio).fits,
    }
    return found if claims else found | {"printed_triangles": analysis.printed_reserves()}
