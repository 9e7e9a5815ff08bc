"""The five checks as tables."""

import pandas as pd

from runoff.studies.layout import tabulate
from runoff.studies.ledger import figures

from . import checks
from .case import MODELS, STUDY, load
from .checks import SIZE, Model
from .tables import name

PLAIN = Model("plain")
EIGHT = [Model(form, effect) for form, effect in MODELS]
BACKTESTS = [Model("additive", effect, size) for size in (3, 4) for effect in ("normal", "gamma")]


def title(model: Model) -> str:
    if model == PLAIN:
        return "Copula regression"
    corner = "" if model.size == SIZE else f", {model.size}×{model.size}"
    return f"{name(model.form)} {name(model.effect).lower()}{corner}"


def _heads(*what: str) -> list[str]:
    return [f"{line}, {each}" for line in load().names for each in what]


def ceilings() -> pd.DataFrame:
    printed = {
        Model(f.row[0], f.row[1]): f.value
        for f in figures(STUDY, "tables_5_23_5_37_loglik_theta")
        if f.column == "loglik"
    }
    for f in figures(STUDY, "section_5_6_3_backtest_loglik"):
        printed[Model("additive", f.column, int(f.row[0]))] = f.value
    rows = {title(model): [value, *checks.ceilings(model)] for model, value in printed.items()}
    return tabulate(rows, ["Model"], ["Printed", "Ceiling", "Generous ceiling"])


def corners() -> pd.DataFrame:
    rows = {
        title(model): [*checks.corner(model, 0)[:2], *checks.corner(model, 1)[:2]]
        for model in (PLAIN, *EIGHT, *BACKTESTS)
    }
    return tabulate(rows, ["Model"], _heads("required", "printed"))


def standard_errors() -> pd.DataFrame:
    """A row for each printed t-value."""
    rows = [
        {"model": title(model), "line": line, **errors._asdict(), "impossible": errors.impossible}
        for model in EIGHT
        for k, line in enumerate(load().names)
        for errors in checks.standard_errors(model, k).values()
    ]
    return pd.DataFrame(rows).astype({"exact": float})


def reserves() -> pd.DataFrame:
    rows = {
        title(model): [checks.reserve_multiples(model, line).spread for line in (0, 1)]
        for model in (PLAIN, *EIGHT)
    }
    return tabulate(rows, ["Model"], load().names)


def forecasts() -> pd.DataFrame:
    rows: dict[str, list[float | None]] = {title(model): [] for model in BACKTESTS}
    for model in BACKTESTS:
        for line in (0, 1):
            multiples = checks.forecast_multiples(model, line).values
            cross_ratio = checks.cross_ratio(model.effect, line) if model.size == 4 else None
            rows[title(model)] += [multiples.min(), multiples.max(), cross_ratio]
    return tabulate(rows, ["Model"], _heads("least K", "greatest K", "cross-ratio")).astype(float)
