"""The figures of a review that a release corrected, so that a rebuild can tell them from damage.

Each correction covers only the places that it can have changed, in the reviews that it concerns.
CHANGELOG.md describes them.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

Results = Mapping[str, Any]  # of one segment, as results.json holds them
_EVERYTHING = (
    *("selected", "cash_flows", "range_90", "estimates", "judgement", "selections", "diagnostics"),
    *("backtests", "movement", "valuation"),
)
_MARGINS = (
    *(f"valuation, {key}" for key in ("one_year_risk", "risk_margin", "risk_adjustment", "confidence")),
    *(f"valuation, claims_development, reconciliation, {key}" for key in ("risk_adjustment", "total")),
)
_ONCE_UNJUDGED = ("munich", "eclr", "paid_incurred_chain", "additive", "glm", "bootstrap", "csr", "blend")


@dataclass(frozen=True)
class Correction:
    """From a segment's stored and rebuilt results, `places` gives the starts of those that it covers."""

    release: str
    what: str
    places: Callable[[Results, Results], tuple[str, ...]]


def _distribution(old: Results, new: Results) -> tuple[str, ...]:
    return ("range_90", *_MARGINS)


def _earned_basis(old: Results, new: Results) -> tuple[str, ...]:
    unfinished = "earned_share" in new["selected"]["details"]
    part_period = "interpolation" in new["estimates"]["mack"]["options"]
    return _EVERYTHING if unfinished or part_period else ()


def _judgement(old: Results, new: Results) -> tuple[str, ...]:
    names = _names_of(old, _ONCE_UNJUDGED)
    if old["judgement"]:
        return _with_what_rests_on(old, names)
    # The sensitivity to the tail now runs these methods with one.
    return ("valuation, sensitivities",) if set(names) & set(old["selected"]["options"]["weights"]) else ()


def _simulations(old: Results, new: Results) -> tuple[str, ...]:
    def doubts(results: Results, name: str) -> set[str]:
        return {finding["code"] for finding in results["estimates"].get(name, {}).get("findings", ())}

    steadied = [
        name for name in _names_of(old, ("bootstrap", "blend")) if doubts(new, name) - doubts(old, name)
    ]
    return _with_what_rests_on(old, [*_names_of(old, ("csr",)), *steadied])


def _movement(old: Results, new: Results) -> tuple[str, ...]:
    moved = new["movement"]
    steps_added = (moved.get("waterfall") or {}).keys() - (
        (old["movement"] or {}).get("waterfall") or {}
    ).keys()
    return ("movement",) if moved.get("months", 0) % 12 or steps_added else ()


def _selection_taken(old: Results, new: Results) -> tuple[str, ...]:
    refused = ["selection_refused" in {f["code"] for f in results["findings"]} for results in (old, new)]
    return _EVERYTHING if refused == [True, False] else ()


def _own_date(old: Results, new: Results) -> tuple[str, ...]:
    return _EVERYTHING if old["valuation_date"] != new["valuation_date"] else ()


def _large_claims(old: Results, new: Results) -> tuple[str, ...]:
    return ("movement", "valuation") if "large_claims" in new["bridge"]["items"] else ()


CORRECTIONS = (
    Correction("0.2.0", "a segment whose data stop early is valued at its own date", _own_date),
    Correction("0.2.0", "large claims that were capped or set apart are provided for", _large_claims),
    Correction("0.2.0", "only claims that had occurred by the valuation date are booked", _earned_basis),
    Correction("0.2.0", "a selected method that refused the data now takes them", _selection_taken),
    Correction("0.2.0", "judgement reaches every method", _judgement),
    Correction("0.2.0", "an unstable simulation gives a stable figure", _simulations),
    Correction("0.2.0", "the movement follows the months of the year and the corrected reserves", _movement),
    Correction("0.2.0", "every range and margin comes from one calibrated distribution", _distribution),
)


def sort_changes(
    changes: list[str], old: Results, new: Results, release: str
) -> tuple[dict[Correction, list[str]], list[str]]:
    """The changed figures of a review made by `release`: those that a correction covers, and the rest.

    Each change starts with its place, as `runoff.publish.compare.changed_values` writes it.
    """
    covered = [
        (correction, tuple(f"{place}{end}" for place in _places(correction, old, new) for end in ",:"))
        for correction in CORRECTIONS
        if _numbers(release) < _numbers(correction.release)
    ]
    corrected: dict[Correction, list[str]] = {}
    others: list[str] = []
    for change in changes:
        owner = next((correction for correction, starts in covered if change.startswith(starts)), None)
        (others if owner is None else corrected.setdefault(owner, [])).append(change)
    return corrected, others


def _places(correction: Correction, old: Results, new: Results) -> Iterator[str]:
    if "segments" not in old:
        yield from correction.places(old, new)
        return
    for number, (before, after) in enumerate(zip(old["segments"], new["segments"], strict=False), 1):
        places = correction.places(before, after) if "selected" in before and "selected" in after else ()
        yield from (f"segments, #{number}, {place}" for place in places)
        if "range_90" in places:
            yield from ("range_90", "std_errors", "total, std_error")
        if "selected" in places:
            yield from ("total, reserve", "total, ultimate")


def _names_of(results: Results, methods: tuple[str, ...]) -> list[str]:
    return [name for name, estimate in results["estimates"].items() if estimate.get("method") in methods]


def _with_what_rests_on(results: Results, names: list[str]) -> tuple[str, ...]:
    if set(names) & set(results["selected"]["options"]["weights"]):
        return _EVERYTHING
    return tuple(f"{section}, {name}" for section in ("estimates", "backtests") for name in names)


def _numbers(release: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d+", release)[:3]]
