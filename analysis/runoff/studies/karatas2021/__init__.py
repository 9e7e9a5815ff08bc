"""Karataş (2021): copula regression of two motor lines, with unobserved effects."""

from typing import Any

from runoff.studies.karatas2021.case import MODELS, load
from runoff.studies.karatas2021.printed import entries

__all__ = ["entries", "load", "results"]


def results() -> dict[str, Any]:
    case = load()
    return {
        "chain_ladder": dict(zip(case.names, case.chain_ladder(), strict=True)),
        "copula_regression": case.regression(),
        "risk": case.regression().risk(),
        **{f"{form}_{effect}": case.latent(form, effect) for form, effect in MODELS},
        **{shared: case.calendar(shared) for shared in ("calendar", "calendar_walk")},
    }
