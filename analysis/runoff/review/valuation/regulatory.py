"""Figures for Solvency II template S.19.01 and for the claims development table of IFRS 17.

They are gross and by accident year. A cell with no source is NaN, and so is a sum that needs it.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from runoff.findings import Finding, note, warning
from runoff.review.valuation.discounting import Discounted
from runoff.review.valuation.history import History
from runoff.review.valuation.years import Years
from runoff.triangle import Array, Triangle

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


def s19(years: Years, value: Discounted, history: History, incurred: Triangle | None = None) -> S19:
    """Claims paid, the undiscounted best estimate, and claims reported but not settled."""
    paid = years.cumulative(years.paid)
    movements = np.diff(paid, axis=1, prepend=0)
    reserves = years.by_development([years.total(value.estimate.reserves), *history.reserves])
    case = np.full_like(paid, np.nan) if incurred is None else years.cumulative(incurred) - paid
    there = ~np.isnan(years.total(years.paid.latest))
    # As in the template, the prior years' row holds only the current year, in its sum too.
    to_date = np.where(
        np.arange(len(years)) < len(years) - S19_YEARS, _now(movements), years.total(years.paid.latest)
    )

    findings = [note("no_case_reserves")] if incurred is None else []
    due = (np.add.outer(*[np.arange(len(years))] * 2) < len(years)) & there[:, None]
    if (gaps := (np.isnan(movements) & due).any(axis=1)).any():
        findings.append(warning("paid_cells_empty", years=np.array(years.labels)[gaps].tolist()))
    if empty := int((np.isnan(reserves) & due)[-S19_YEARS:].sum()):
        findings.append(note("earlier_estimates_lacking", count=empty, cells=int(due[-S19_YEARS:].sum())))
    if not value.discounted:
        findings.append(note("tables_not_discounted"))
    return S19(
        _template(10, there, movements, _now(movements), to_date),
        _template(200, there, reserves, years.total(value.by_origin) * (1 if value.discounted else np.nan)),
        _template(400, there, case, _now(case)),
        {
            row: label
            for row, label, has in zip(ROWS[-2:0:-1], years.labels[::-1], there[::-1], strict=False)
            if has
        },
        tuple(findings),
    )


def claims_development(
    years: Years, value: Discounted, history: History, risk_adjustment: float | None
) -> ClaimsDevelopment:
    """Ultimates as they were estimated each year, reconciled to the liability."""
    estimate, shown = value.estimate, min(len(years), IFRS_YEARS)
    ultimate, paid = years.total(estimate.ultimates), years.total(estimate.paid.latest)
    grid = years.by_development([ultimate, *history.ultimates])[-shown:, :shown]
    labels, there = list(years.labels[-shown:]), ~np.isnan(paid[-shown:])
    balance = {"ultimate": ultimate[-shown:], "paid": paid[-shown:], "liability": (ultimate - paid)[-shown:]}
    reconciliation = {
        "shown": float(np.nansum(balance["liability"])),
        "earlier": float(np.nansum((ultimate - paid)[:-shown])),
        "undiscounted": estimate.reserve,
        "discounting": value.present_value - estimate.reserve if value.discounted else None,
        "risk_adjustment": risk_adjustment,
        "total": None if risk_adjustment is None else value.present_value + risk_adjustment,
    }
    return ClaimsDevelopment(
        pd.DataFrame(grid.T, columns=labels).loc[:, there],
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
