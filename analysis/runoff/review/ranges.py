"""Which of a review's ranges to trust, by how often each kind held on real outcomes.

The coverage is read from the stored back-test, which `make calibration` regenerates.
"""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from runoff.bundled import DATA
from runoff.estimate import Estimate
from runoff.language import Phrase

RESULT = DATA / "calibration" / "result.json"
# The back-test's name for a blend, by whether it used incurred and premium.
BLENDS = {
    (True, True): "blend",
    (True, False): "blend:paid+incurred",
    (False, True): "blend:paid+premium",
    (False, False): "blend:paid",
}


@cache
def stored() -> dict[str, Any]:
    return dict(json.loads(RESULT.read_text("utf-8")))


def measured() -> dict[str, dict[str, Any]]:
    """The stored figures on clean squares, by method: ``inside_90``, ``above_99_5``, ``ks`` and so on."""
    return {row["method"]: row for row in stored()["summary"]["clean"]}


@dataclass(frozen=True)
class Range:
    """One estimate's 90% range of the total reserve. `name` is the review's, `kind` the back-test's."""

    name: str
    kind: str
    estimate: Estimate
    low: float
    high: float

    @property
    def coverage(self) -> float:
        return float(measured()[self.kind]["inside_90"])

    @property
    def label(self) -> Phrase:
        return Phrase(f"ranges.{self.estimate.method}")


def ranges(estimates: Mapping[str, Estimate]) -> list[Range]:
    """The first range of each measured kind among `estimates`, the best calibrated first.

    Empty if none has a range. A blend that is down to Mack's model alone is not one that was measured.
    """
    found: dict[str, Range] = {}
    for name, fit in estimates.items():
        if (kind := measured_kind(fit)) and fit.method not in found:
            low, high = fit.quantile(0.05), fit.quantile(0.95)
            if low is not None and high is not None:
                found[fit.method] = Range(name, kind, fit, low, high)
    return sorted(found.values(), key=lambda r: (r.estimate.method != "blend", abs(r.coverage - 0.9)))


def measured_kind(fit: Estimate) -> str | None:
    if fit.method == "blend":
        parts = fit.details["parts"]
        if not any(name.startswith("csr") for name in parts):
            return None
        premium = any(part.get("centre") == "cape_cod" for part in parts.values())
        return BLENDS["paid_share" in fit.details, premium]
    usual = fit.options.get("basis", "paid") == "paid" and fit.options.get("family", "odp") == "odp"
    return fit.method if usual and fit.method in ("mack", "bootstrap") else None
