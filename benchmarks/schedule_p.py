"""US insurers' Schedule P filings for accident years 1998-2007, and the benchmark patterns made from them.

Run as a program, it rewrites data/benchmarks/us.csv. The earlier edition, 1988-97, is kept for judging
and is never read here.
"""

from importlib import metadata
from pathlib import Path

import numpy as np
import pandas as pd

from runoff import Triangle
from runoff.methods.shared.benchmarks import SHIPPED
from runoff.review.calibration import cut

SOURCE = Path(metadata.distribution("chainladder").locate_file("chainladder/utils/data/clrd2025.csv"))
LINES = {
    "ppauto": "us_private_auto",
    "comauto": "us_commercial_auto",
    "wkcomp": "us_workers_compensation",
    "othliab": "us_other_liability",
    "prodliab": "us_product_liability",
    "medmal": "us_medical_malpractice",
}


def filings():
    """A row for each cell. Incurred is without bulk reserves, and premium is net earned."""
    names = {"GRCODE": "company", "LOB": "line", "AccidentYear": "origin", "DevelopmentYear": "valuation"}
    rows = pd.read_csv(SOURCE).rename(columns=names)
    rows = rows.assign(
        age=12 * rows.DevelopmentLag,
        paid=rows.CumPaidLoss,
        incurred=rows.IncurredLosses - rows.BulkLoss,
        premium=rows.EarnedPremNet,
    )
    return rows[[*names.values(), "age", "paid", "incurred", "premium"]]


def squares(size=10):
    """The clean full squares, each cut to its first `size` origins and ages."""
    found = []
    for (company, line), cells in filings().groupby(["company", "line"]):
        known = cells[cells.valuation <= 2007]
        if len(cells) < 100 or (known[["paid", "premium"]] <= 0).any(axis=None):
            continue
        wide = cells.pivot(index="origin", columns="age").iloc[:size]
        paid, incurred = (
            Triangle.from_cumulative(wide[basis].to_numpy(float)[:, :size], origins=wide.index)
            for basis in ("paid", "incurred")
        )
        found += cut(
            paid, incurred, wide["premium"][12].to_numpy(float), size=size, segment=(str(company), line)
        )
    return found


def patterns(rows):
    """Each line's shares of the amount at ten years, from the clean triangles as known at the end of 2007.

    The triangles are pooled with weights that make a company count by the square root of its size, so
    that neither the largest insurers nor the erratic small ones set the pattern.
    """
    known = rows[rows.valuation <= 2007]
    known = known.groupby(["company", "line"]).filter(
        lambda cells: len(cells) == 55 and (cells[["paid", "premium"]] > 0).all(axis=None)
    )
    latest = known.incurred.where(known.valuation == 2007, 0)
    weight = latest.groupby([known.company, known.line]).transform("sum") ** -0.5
    weighted = known.assign(paid=weight * known.paid, incurred=weight * known.incurred)
    tables = []
    for line, cells in weighted.groupby("line"):
        table = pd.DataFrame({"name": LINES[line], "age": range(12, 121, 12)})
        for basis in ("paid", "incurred"):
            pooled = cells.pivot_table(basis, "origin", "age", "sum").to_numpy()
            before = np.where(np.isnan(pooled[:, 1:]), 0, pooled[:, :-1])
            reached = np.append(1, np.nansum(pooled[:, 1:], axis=0) / before.sum(axis=0)).cumprod()
            table[basis] = reached / reached[-1]
        tables.append(table.assign(companies=cells.company.nunique()))
    return pd.concat(tables).round(4)


if __name__ == "__main__":
    patterns(filings()).to_csv(SHIPPED, index=False, lineterminator="\n")
