"""The chapters' tables."""

from collections.abc import Iterable

import pandas as pd

from runoff.classes.tree import Tree
from runoff.language import say
from runoff.present.page import Page
from runoff.present.tree_charts import class_table
from runoff.review.by_class import ClassReserves
from runoff.studies import ledger

from . import analysis
from .family import Family
from .portfolio import STUDY, YEARS, market, shares, triangle


def printed(table: str, *columns: str, rows: Iterable[str] = ()) -> list[ledger.Entry]:
    """The ledger's entries for the files whose names start so: all, or those in some columns or rows."""
    entries = [e for e in ledger.printed(STUDY, table) if not columns or e.column in columns]
    return [e for e in entries if not rows or set(rows) & set(e.row)]


def show_classes(page: Page, name: str, fit: Tree, caption: str) -> None:
    frame, formats = class_table(fit)
    page.table(name, frame, caption, formats, note=say("tree.fallback"))


def show_market(page: Page) -> None:
    """Each province's mean amount in each year, and its share of the policies, as ``@tbl-market``."""
    means = pd.DataFrame({f"Mean, {year}": market(year)["mean"] for year in YEARS}).rename_axis("Province")
    formats = dict.fromkeys(means, ",.2f") | {"Share of policies": ".1%"}
    means["Share of policies"] = shares(sum(market(year).policies for year in YEARS))
    page.table("market", means, "Paid claims per policy in the market, in lira", formats)


def trees() -> pd.DataFrame:
    """What the trees find in each year, without the effect and with it."""
    plain, found = analysis.trees(False), analysis.trees(True)
    columns = {
        "Classes, no effect": plain.classes,
        "Classes, with effect": found.classes,
        "Dearer side of the first split": found.dearest.map(", ".join),
        "Correlation": found.correlation,
    }
    return pd.DataFrame(columns).rename(index=str.upper, level=1).rename_axis(["Year", "Tree"])


def triangles() -> pd.DataFrame:
    names = {"all": "All", "class1": "Class 1", "class2": "Class 2"}
    frame = pd.concat(
        {label: triangle(name).to_frame() for name, label in names.items()}, names=["Claims", "Origin"]
    )
    return frame.rename(columns="{} months".format)


def show_reserves(page: Page, name: str, result: ClassReserves, caption: str) -> None:
    frame = result.table.set_axis(["Paid", "Reserve", "Standard error"], axis=1)
    frame.index = pd.Index(
        [*(f"Class {c}" for c in result.classes), "Sum of the classes", "Pooled"], name="Claims"
    )
    styles = [["bold" if i >= len(result.classes) else ""] * 3 for i in range(len(frame))]
    page.table(name, frame, caption, styles=styles)


def by_origin(family: Family) -> pd.DataFrame:
    frame = pd.DataFrame({title: fit.reserves for title, fit in family.by_title.items()}, family.paid.origins)
    return _with_total(frame).rename_axis("Origin")


def by_calendar(family: Family) -> pd.DataFrame:
    frame = pd.DataFrame({title: pd.Series(fit.payments) for title, fit in family.by_title.items()})
    frame.index = [str(family.paid.period_end(k + 1) or k + 1) for k in range(len(frame))]
    return _with_total(frame).rename_axis("Period ending" if family.paid.valuation else "Periods ahead")


def _with_total(frame: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([frame, frame.sum().to_frame("Total").T])
