"""Figures for Solvency II template S.19.01 and for the claims development table of IFRS 17.

They are by accident year. Payments are after salvage and subrogation, and without handling expenses; the
best estimate includes those. A cell with no source is NaN, and so is a sum that needs it.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from runoff.findings import Finding, note, warning
from runoff.review.valuation.development import Development
from runoff.review.valuation.discounting import Discounted
from runoff.triangle import Array

S19_YEARS, PUBLIC_YEARS, IFRS_YEARS = 15, 10, 10
S19_TRIANGLES = ("paid", "best_estimate", "reported")


class _Codes(NamedTuple):
    """A block's first row, and the first column of each of its triangles."""

    row: int
    paid: int
    best_estimate: int
    reported: int


_BLOCKS = {
    "gross": _Codes(100, 10, 200, 400),
    "ceded": _Codes(300, 600, 800, 1000),
    "net": _Codes(500, 1200, 1400, 1600),
}


@dataclass(frozen=True, eq=False)
class PublicS19:
    """S.19.01.21, by row and column code. `years` names the rows that have origins."""

    paid: pd.DataFrame
    best_estimate: pd.DataFrame
    years: dict[str, str]

    def to_dict(self) -> dict[str, Any]:
        return {name: table for name, table in vars(self).items() if name in S19_TRIANGLES}


@dataclass(frozen=True, eq=False)
class S19(PublicS19):
    """One block of S.19.01: gross, reinsurance or net."""

    reported: pd.DataFrame


@dataclass(frozen=True, eq=False)
class ClaimsDevelopment:
    """The IFRS 17 table.

    `estimates` has the ultimate of each accident year (columns) at its end and each year later.
    `balance` has each one's ultimate, paid and liability now. `reconciliation` leads from the sum of
    those to the total, which is None without a risk adjustment.
    """

    estimates: pd.DataFrame
    balance: pd.DataFrame
    reconciliation: dict[str, float | None]

    def to_dict(self) -> dict[str, Any]:
        return {
            "estimates": self.estimates.to_dict("list"),
            "balance": self.balance.to_dict(),
            "reconciliation": self.reconciliation,
        }


def s19(book: Development, block: str = "gross") -> S19:
    """Claims paid, the undiscounted best estimate, and claims reported but not settled."""
    codes = _BLOCKS[block]
    case = np.full_like(book.paid, np.nan) if book.case_reserves is None else book.case_reserves
    reported = _template(codes.row, codes.reported, S19_YEARS, book.there, case, _now(case))
    return S19(**vars(_paid_and_best_estimate(book, codes, S19_YEARS)), reported=reported)


def public_s19(gross: Development) -> PublicS19:
    return _paid_and_best_estimate(gross, _BLOCKS["gross"], PUBLIC_YEARS)


def _paid_and_best_estimate(book: Development, codes: _Codes, years: int) -> PublicS19:
    movements = np.diff(book.paid, axis=1, prepend=0)
    discounted = np.full(len(book), np.nan) if book.present_values is None else book.present_values
    # As in the template, the prior years' row holds only the current year, in its sum too.
    to_date = np.where(np.arange(len(book)) < len(book) - years, _now(movements), book.latest_paid)
    paid = _template(codes.row, codes.paid, years, book.there, movements, _now(movements), to_date)
    newest_first = zip(paid.index[-2:0:-1], book.labels[::-1], book.there[::-1], strict=False)
    return PublicS19(
        paid=paid,
        best_estimate=_template(codes.row, codes.best_estimate, years, book.there, book.reserves, discounted),
        years={row: label for row, label, has_origins in newest_first if has_origins},
    )


def gaps(books: Mapping[str, Development]) -> tuple[Finding, ...]:
    """Why cells are empty: those of the first book, and those that only the net one lacks."""
    book, net = next(iter(books.values())), books.get("net")
    findings = [note("no_case_reserves")] if book.case_reserves is None else []
    unpaid = (np.isnan(np.diff((net or book).paid, axis=1, prepend=0)) & book.due).any(axis=1)
    if unpaid.any():
        findings.append(warning("paid_cells_empty", years=np.array(book.labels)[unpaid].tolist()))
    shown = book.due[-S19_YEARS:]
    unestimated, not_net = (
        int((np.isnan(b.reserves[-S19_YEARS:]) & shown).sum()) for b in (book, net or book)
    )
    if unestimated:
        findings.append(note("earlier_estimates_lacking", count=unestimated, cells=int(shown.sum())))
    if not_net > unestimated:
        findings.append(note("earlier_net_lacking", count=not_net - unestimated))
    if book.present_values is None:
        findings.append(note("tables_not_discounted"))
    return tuple(findings)


def claims_development(
    book: Development, value: Discounted, risk_adjustment: float | None, expenses: Discounted | None = None
) -> ClaimsDevelopment:
    """Ultimates as they were estimated each year, reconciled to the liability."""
    shown = min(len(book), IFRS_YEARS)
    ultimate, paid = _now(book.ultimates), book.latest_paid
    liability = ultimate - paid
    labels, there = list(book.labels[-shown:]), book.there[-shown:]
    balance = {"ultimate": ultimate[-shown:], "paid": paid[-shown:], "liability": liability[-shown:]}
    reconciliation = {
        "shown": float(np.nansum(liability[-shown:])),
        "earlier": float(np.nansum(liability[:-shown])),
        **({} if expenses is None else {"expenses": expenses.reserve}),
        "undiscounted": value.reserve,
        "discounting": value.present_value - value.reserve if value.discounted else None,
        "risk_adjustment": risk_adjustment,
        "total": None if risk_adjustment is None else value.present_value + risk_adjustment,
    }
    return ClaimsDevelopment(
        pd.DataFrame(book.ultimates[-shown:, :shown].T, columns=labels).loc[:, there],
        pd.DataFrame(balance, labels).T.loc[:, there],
        reconciliation,
    )


def _now(grid: Array) -> Array:
    return np.fliplr(grid).diagonal()


def _template(
    row: int, column: int, years: int, there: np.ndarray, grid: Array, *right: Array
) -> pd.DataFrame:
    """Prior years, so many `years` and a total, by development year; then the right-hand columns.

    The public template has fewer years, and keeps the codes that they have in the full one.
    """
    shown = min(len(grid), years)
    cells = np.full((years + 2, years + 1 + len(right)), np.nan)
    sides = np.column_stack(right)
    cells[-1 - shown : -1, :shown] = grid[-shown:, :shown]
    cells[-1 - shown : -1, -len(right) :] = sides[-shown:]
    prior = there & (np.arange(len(grid)) < len(grid) - shown)
    if prior.any():
        cells[0, years:] = _now(grid)[prior].sum(), *sides[prior].sum(axis=0)
    cells[-1, -len(right) :] = sides[there].sum(axis=0)
    rows = [0, *range(S19_YEARS + 1 - years, S19_YEARS + 2)]
    columns = [*range(years + 1), *range(S19_YEARS + 1, S19_YEARS + 1 + len(right))]
    index = pd.Index([f"R{row + 10 * i:04}" for i in rows], name="row")
    return pd.DataFrame(cells, index, [f"C{column + 10 * j:04}" for j in columns])
