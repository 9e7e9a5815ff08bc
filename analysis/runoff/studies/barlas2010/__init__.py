"""Barlas (2010): risk classes from CHAID and CART, and Mack's reserve by class."""

from typing import Any

from runoff.studies.barlas2010 import analysis
from runoff.studies.barlas2010.portfolio import YEARS, simulate
from runoff.studies.barlas2010.verdicts import entries

__all__ = ["entries", "results", "simulate"]


def results() -> dict[str, Any]:
    rules = {
        name: {
            method: {year: analysis.tree(method, year, effect).rules() for year in YEARS}
            for method in analysis.METHODS
        }
        for name, effect in (("no_effect", False), ("vehicle_effect", True))
    }
    simulated = analysis.simulated_reserves()
    return {"reserves": analysis.printed_reserves(), "classes": rules, "simulated_reserves": simulated}
