"""How often each kind of range held on real outcomes, from the back-test that `make calibration` stores."""

import json
from dataclasses import dataclass
from functools import cache
from typing import Any

from runoff.bundled import DATA
from runoff.estimate import Estimate
from runoff.triangle import Triangle

RESULT = DATA / "calibration" / "result.json"
NOT_CLEAN = (
    ", not clean"  # ends the name of a kind of range, on a triangle with amounts that are not positive
)


@dataclass(frozen=True)
class Coverage:
    """The share of `count` real outcomes that fell inside such a 90% range, and inside its one-year range."""

    count: int
    inside_90: float
    one_year_inside_90: float | None = None


@cache
def stored() -> dict[str, Any]:
    return dict(json.loads(RESULT.read_text("utf-8")))


def measured(table: str = "clean") -> dict[str, dict[str, Any]]:
    """One stored table's figures, by method: ``inside_90``, ``above_99_5``, ``ks`` and so on."""
    return {row["method"]: row for row in stored()["summary"].get(table, [])}


def line_coverage(kind: str | None) -> Coverage | None:
    """Of one line's range, by the back-test's name for it. None if it was not measured."""
    if kind is not None and kind.endswith(NOT_CLEAN):
        found = measured("not_clean_paying").get(kind.removesuffix(NOT_CLEAN))
        return None if found is None else Coverage(found["squares"], found["inside_90"])
    if kind not in measured():
        return None
    row, one_year = measured()[kind], measured("one_year").get(kind, {})
    return Coverage(row["squares"], row["inside_90"], one_year.get("inside_90"))


def total_coverage(kind: str | None) -> Coverage | None:
    """Of a company's range, with the usual correlation between lines of this kind."""
    row = measured("totals").get(kind or "")
    return None if row is None else Coverage(row["squares"], row["inside_90"])


def on_data(kind: str | None, paid: Triangle) -> str | None:
    """A kind of range on this triangle. Ranges held less often where a paid amount was zero or negative."""
    return kind + NOT_CLEAN if kind is not None and (paid.values <= 0).any() else kind


def measured_kind(fit: Estimate) -> str | None:
    """The back-test's name for a method's own range."""
    if fit.method == "blend":
        parts = fit.details["parts"]
        return "blend" if len(parts) == 4 and parts["mack_paid"]["centre"] == "cape_cod" else None
    usual = fit.options.get("basis", "paid") == "paid" and fit.options.get("family", "odp") == "odp"
    return fit.method if usual and fit.method in ("mack", "bootstrap", "csr") else None
