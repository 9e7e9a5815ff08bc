"""Figures for Solvency II template S.19.01 and for the claims development table of IFRS 17.

They are gross and by accident year. A cell with no source is NaN, and so is a sum that needs it.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from runoff.findings import Finding, note, warning
from runoff.review.valuation.development import Development
from runoff.review.valuation.discounting import Discounted
from runoff.triangle import Array

S19_YEARS, IFRS_YEARS = 15, 10
S19_TRIANGLES = ("paid", "best_estimate", "reported")
PRIOR, TOTAL = "R0100", "R0260"
ROWS = [f"R{code:04}" for code in range(100, 261, 10)]


@dataclass(frozen=True, eq=False)
class S19:
    """The template's three triangles, by row and column code. `years` names the rows that have origins."""

    paid: pd.DataFrame
    best_estimate: pd.DataFrame
    reported: pd.DataFrame
    years: dict[str, str]
    findings: tuple[Finding, ...]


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


def s19(book: Development) -> S19:
    """Claims paid, the undiscounted best estimate, and claims reported but not settled."""
    movements = np.diff(book.paid, axis=1, prepend=0)
    unknown = np.full_like(book.paid, np.nan)
    case = unknown if book.case_reserves is None else book.case_reserves
    discounted = unknown[0] if book.present_values is None else book.present_values
    # As in the template, the prior years' row holds only the current year, in its sum too.
    is_prior = np.arange(len(book)) < len(book) - S19_YEARS
    to_date = np.where(is_prior, _now(movements), book.latest_paid)
    newest_first = zip(ROWS[-2:0:-1], book.labels[::-1], book.there[::-1], strict=False)
    return S19(
        paid=_template(10, book.there, movements, _now(movements), to_date),
        best_estimate=_template(200, book.there, book.reserves, discounted),
        reported=_template(400, book.there, case, _now(case)),
        years={row: label for row, label, has_origins in newest_first if has_origins},
        findings=tuple(_gaps(book, movements)),
    )


def _gaps(book: Development, movements: Array) -> list[Finding]:
    findings = [note("no_case_reserves")] if book.case_reserves is None else []
    unpaid = (np.isnan(movements) & book.due).any(axis=1)
    if unpaid.any():
        findings.append(warning("paid_cells_empty", years=np.array(book.labels)[unpaid].tolist()))
    shown = book.due[-S19_YEARS:]
    unestimated = int((np.isnan(book.reserves[-S19_YEARS:]) & shown).sum())
    if unestimated:
        findings.append(note("earlier_estimates_lacking", count=unestimated, cells=int(shown.sum())))
    if book.present_values is None:
        findings.append(note("tables_not_discounted"))
    return findings


def claims_development(
    book: Development, value: Discounted, risk_adjustment: float | None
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


def _template(first: int, there: np.ndarray, grid: Array, *right: Array) -> pd.DataFrame:
    """Sixteen development columns from the code `first`, then the right-hand ones, which have a total."""
    shown = min(len(grid), S19_YEARS)
    cells = np.full((len(ROWS), S19_YEARS + 1 + len(right)), np.nan)
    sides = np.column_stack(right)
    cells[-1 - shown : -1, :shown] = grid[-shown:, :shown]
    cells[-1 - shown : -1, -len(right) :] = sides[-shown:]
    if (prior := there & (np.arange(len(grid)) < len(grid) - shown)).any():
        cells[0, S19_YEARS:] = _now(grid)[prior].sum(), *sides[prior].sum(axis=0)
    cells[-1, -len(right) :] = sides[there].sum(axis=0)
    return pd.DataFrame(
        cells, pd.Index(ROWS, name="row"), [f"C{first + 10 * j:04}" for j in range(cells.shape[1])]
    )
