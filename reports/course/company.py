"""The company that the course works on: what it knew at a year end, and what it went on to pay."""

from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

import runoff as ro
from runoff import checks
from runoff.bundled import DATA

FILE = DATA / "company" / "schedule_p.csv"
COLUMNS = ("line", "accident_year", "calendar_year", "paid", "incurred", "premium")
NAMES = {
    "comauto": "commercial auto",
    "othliab": "other liability",
    "ppauto": "private auto",
    "prodliab": "product liability",
    "wkcomp": "workers' compensation",
}


@dataclass(frozen=True, eq=False)
class Line:
    """One line of business at a year end.

    `final` is what each origin had paid on reaching the triangle's last age. It is None unless the
    table goes on for long enough to show that.
    """

    key: str
    name: str
    paid: ro.Triangle
    incurred: ro.Triangle
    premium: pd.Series
    final: pd.Series | None

    @property
    def outcome(self) -> float | None:
        """The reserve that would have been exactly right, as far as the last age."""
        return None if self.final is None else float(self.final.sum() - self.paid.latest.sum())


@dataclass(frozen=True, eq=False)
class Company:
    """`rows` is the whole table, with the years after `year` too. `line` is the one that is studied."""

    file: Path
    rows: pd.DataFrame
    year: int
    lines: dict[str, Line]
    line: Line
    unit: str


@cache
def load_company(book: str | None = None, line: str | None = None, year: int | None = None) -> Company:
    """A table with `COLUMNS`, or the course's own, at the end of `year` or of its last accident year."""
    rows = pd.read_csv(book or FILE, dtype={"line": str})
    lacking = [name for name in COLUMNS if name not in rows]
    if lacking:
        raise ro.InputError("course_columns", lacking=lacking, columns=", ".join(COLUMNS))
    year = checks.whole("year", rows["accident_year"].max() if year is None else year)
    lines = {str(key): _line(str(key), own, year) for key, own in rows.groupby("line")}
    chosen = lines[checks.choice("line", next(iter(lines)) if line is None else str(line), lines)]
    return Company(
        Path(book or FILE), rows, year, lines, chosen, "the data's units" if book else "thousands of dollars"
    )


def _line(key: str, rows: pd.DataFrame, year: int) -> Line:
    known = rows[rows["calendar_year"] <= year]

    def triangle(column: str) -> ro.Triangle:
        roles = {"origin": "accident_year", "development": "calendar_year", "value": column}
        read = ro.read_triangle(known, cumulative=True, **roles)
        # The first chapter shows how the table is read. The notes on that would follow every result.
        return replace(read, findings=tuple(f for f in read.findings if f.severity == "warning"))

    paid = triangle("paid")
    premium = known.sort_values("calendar_year").groupby("accident_year")["premium"].last()
    at_last_age = rows[rows["calendar_year"] - rows["accident_year"] == len(paid.ages) - 1]
    final = at_last_age.groupby("accident_year")["paid"].sum().reindex(premium.index)
    return Line(
        key, NAMES.get(key, key), paid, triangle("incurred"), premium, None if final.isna().any() else final
    )


def results(
    book: str | None = None, line: str | None = None, year: int | None = None, **_: Any
) -> dict[str, Any]:
    """The main estimates of the line, for results.json."""
    studied = load_company(book, line, year).line
    return {
        "chain_ladder": ro.mack(studied.paid),
        "cape_cod": ro.cape_cod(studied.paid, studied.premium),
        "chain_ladder_incurred": ro.mack(studied.paid, studied.incurred, basis="incurred"),
        "outcome": studied.outcome,
    }
