"""Views of the printed figures, for the chapters to set beside ours."""

import numpy as np
import pandas as pd

from runoff.studies import ledger
from runoff.studies.layout import tabulate
from runoff.studies.ledger import Entry

from .case import MODELS, STUDY, Case
from .tables import name


def printed(*tables: str, columns: str = "") -> list[Entry]:
    """The ledger's entries for the files whose names start so, and for columns that contain `columns`."""
    return [e for e in ledger.printed(STUDY, *tables) if columns in e.column]


def share(verdict: str, *tables: str) -> str:
    """How many of these files' figures have a verdict, for a sentence."""
    entries = printed(*tables)
    return f"{ledger.tally(entries)[verdict]} of {len(entries)}"


def log_likelihoods() -> list[float]:
    """Of the eight models, the additive normal one first."""
    return [float(entry.printed) for entry in printed("tables_5_23", columns="loglik")]


def same_coefficients() -> list[str]:
    """The largest group of models for which the thesis prints the same coefficients."""
    groups: dict[tuple[str, ...], list[str]] = {}
    for form, effect in MODELS:
        entries = _of_model(form, effect, "appendix_8", "appendix_10")
        values = tuple(e.printed for e in entries if not e.row[0].startswith("sigma"))
        groups.setdefault(values, []).append(f"{form} {name(effect).lower()}")
    return max(groups.values(), key=len)


def printed_reserves(case: Case) -> pd.DataFrame:
    rows = {}
    for form, effect in MODELS:
        entries, row = _of_model(form, effect, "appendix_9", "appendix_11"), []
        for k, line in enumerate(case.latent(form, effect).lines, 1):
            row += [sum(float(e.printed) for e in entries if e.column.endswith(str(k))), line.reserve]
        rows[name(form), name(effect)] = row
    heads = [f"{line}, {side}" for line in case.names for side in ("printed", "computed")]
    return tabulate(rows, ["Form", "Effect"], heads) / case.money.scale


def printed_forecasts(case: Case) -> pd.DataFrame:
    """Table 5.45 beside our forecasts and what was paid."""
    rows = {}
    for e in printed("tables_5_41"):
        if e.row[:2] == ("4", "normal"):
            k, origin, j = int(e.row[2][-1]) - 1, e.row[3], int(e.row[4])
            paid = case.lines.triangles[k]
            actual = paid.incremental[paid.origins.index(origin), j]
            rows[case.names[k], origin, paid.ages[j]] = [actual, float(e.printed), e.computed]
    frame = tabulate(rows, ["Line", "Origin", "Age"], ["Paid", "Printed forecast", "Computed forecast"])
    return frame.loc[list(case.names)] / case.money.scale


def printed_forecast_errors(case: Case) -> list[float]:
    """Eq. 5.1 on the thesis's own forecasts."""
    lines = (printed_forecasts(case).loc[line].to_numpy().T for line in case.names)
    return [float(np.linalg.norm(paid - forecast) / np.linalg.norm(forecast)) for paid, forecast, _ in lines]


def forecasts_above_paid(case: Case) -> tuple[int, int]:
    """How many of the back-tests' printed forecasts exceed what was paid, and how many there are."""
    above = []
    for entry in printed("tables_5_41"):
        _, _, line, origin, age = entry.row
        paid = case.lines.triangles[int(line[-1]) - 1]
        above.append(float(entry.printed) > paid.incremental[paid.origins.index(origin), int(age)])
    return sum(above), len(above)


def _of_model(form: str, effect: str, *tables: str) -> list[Entry]:
    return [e for e in printed(*tables) if form in e.table and e.column.startswith(effect)]
