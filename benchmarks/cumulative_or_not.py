"""How often real triangles, read without a flag, are rightly taken as running totals or as increments.

Run ``python benchmarks/cumulative_or_not.py``.
"""

from collections import Counter
from itertools import product

import pandas as pd
from bench_reading import schedule_p

import runoff as ro

SIZES = (10, 5, 3)
OUTCOMES = ("note, right", "note, wrong", "warning, right", "warning, wrong", "refused")
TAKEN = {
    "read_as_cumulative": True,
    "cumulative_guessed": True,
    "read_as_incremental": False,
    "incremental_guessed": False,
}


def triangles():
    """The paid, incurred and case-incurred totals of each company-line's latest years."""
    frame = schedule_p().assign(CaseIncurred=lambda f: f.IncurredLosses - f.BulkLoss)
    columns = ("CumPaidLoss", "IncurredLosses", "CaseIncurred")
    for (_, rows), column, n in product(frame.groupby(["GRCODE", "LOB"]), columns, SIZES):
        wide = rows.pivot(index="AccidentYear", columns="DevelopmentLag", values=column)
        wide = wide.reindex(index=range(2008 - n, 2008), columns=range(1, n + 1))
        if wide.abs().sum(axis=None) > 0:
            yield wide


def outcome(wide, cumulative):
    try:
        read = ro.read_triangle(wide if cumulative else wide - wide.shift(axis=1, fill_value=0))
    except ro.InputError:
        return "refused"
    (finding,) = (f for f in read.findings if f.code in TAKEN)
    return f"{finding.severity}, {'right' if TAKEN[finding.code] == cumulative else 'wrong'}"


if __name__ == "__main__":
    counts = Counter((len(wide), outcome(wide, form)) for wide in triangles() for form in (True, False))
    print(pd.DataFrame({f"{n}x{n}": [counts[n, name] for name in OUTCOMES] for n in SIZES}, OUTCOMES))
