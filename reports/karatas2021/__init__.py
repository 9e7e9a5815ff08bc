"""Karataş (2021): copula regression of two motor lines, with unobserved effects."""

from contextlib import suppress
from typing import Any

from runoff.findings import InputError

from .case import MODELS, load
from .printed import entries

__all__ = ["entries", "load", "results"]


def results(**parameters: Any) -> dict[str, Any]:
    case = load(**parameters)
    found = {
        "chain_ladder": dict(zip(case.names, case.chain_ladder(), strict=True)),
        "copula_regression": case.regression(),
        "risk": case.regression().risk(),
        **{f"{form}_{effect}": case.latent(form, effect) for form, effect in MODELS},
    }
    with suppress(InputError):  # the chapter says why
        found |= {shared: case.calendar(shared) for shared in ("calendar", "calendar_walk")}
    return found
