"""What differs between two reviews: input cells, settings, versions and results."""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeGuard

from runoff.findings import InputError
from runoff.language import write
from runoff.present.markup import one_line
from runoff.publish import manifest
from runoff.review.bridge.result import FIGURES

TOLERANCE = 1e-6
_SHOWN = 40
_ANSWERS = ("valuation_date", "total", "range_90", "selected", "bridge", "valuation", "estimates", "error")
_VALUED = ("present_value", "duration", "one_year_risk", "risk_margin", "risk_adjustment", "confidence")


def compare(old: Path, new: Path, *, everything: bool = False) -> list[str]:
    """Both are read as they were stored. Nothing is computed again."""
    records = [manifest.read(folder) for folder in (old, new)]
    lines = []
    for folder, record in zip((old, new), records, strict=True):
        if record["kind"] != "review":
            raise InputError("not_a_review", path=str(folder))
        if altered := manifest.differences(folder):
            lines.append(f"Warning: in {folder}, {write(list(altered))} does not match the manifest.")
    read = [_results(folder) for folder in (old, new)]
    inputs, answers, warned, whole = zip(*read, strict=True)
    files = [
        {
            name: digest[:12]
            for name, digest in r["files"].items()
            if name.count("/") == 1 and name.startswith("inputs/") and not name.endswith(".yml")
        }
        for r in records
    ]
    sections = {
        "Input files (SHA-256)": changed_values(*files),
        "Input cells": sorted(changed_values(*inputs), key=lambda line: "(none) ->" in line),
        "Settings": changed_values(*(record["settings"] for record in records)),
        "Versions": changed_values(*(record["versions"] for record in records)),
        "Results": changed_values(*answers) or changed_values(*whole, numbers_only=True, added=True),
        "Warnings": [f"gone: {w}" for w in sorted(warned[0] - warned[1])]
        + [f"new: {w}" for w in sorted(warned[1] - warned[0])],
    }
    for title, changes in sections.items():
        lines += listed(title, changes, None if everything else _SHOWN) or [f"{title}: the same."]
    return lines


def _results(folder: Path) -> tuple[dict[str, Any], dict[str, Any], set[str], dict[str, Any]]:
    """A review's input cells, its answers, its warnings, and all that it computed."""
    stored = manifest.results(folder)
    try:
        warned = {one_line(f["message"]) for f in stored["findings"] if f["severity"] == "warning"}
        computed = {key: value for key, value in stored.items() if key != "inputs"}
        return _part(stored, ("inputs",)), _part(stored, _ANSWERS), warned, computed
    except (KeyError, TypeError, AttributeError):
        raise InputError("results_unreadable", path=str(folder / "results.json")) from None


def _part(result: Mapping[str, Any], keys: tuple[str, ...]) -> dict[str, Any]:
    """Some keys of a review's results or of each segment's, with the estimates cut down to their answers."""
    part = {key: result[key] for key in keys if key in result}
    if "selected" in part:
        reserves = {row["origin"]: row["reserve"] for row in part["selected"]["by_origin"]}
        part["selected"] = {"reserve": part["selected"]["total"]["reserve"], "origin": reserves}
    if "bridge" in part:
        part["bridge"] = {key: part["bridge"][key] for key in FIGURES[1:] if part["bridge"]["items"]}
    if "total" in part:
        part["total"] = {key: value for key, value in part["total"].items() if key != "s19_public"}
    if part.get("valuation"):
        part["valuation"] = {key: part["valuation"].get(key) for key in _VALUED}
    if "estimates" in part:
        totals = {name: estimate.get("total", {}) for name, estimate in part["estimates"].items()}
        part["estimates"] = {
            name: {key: total.get(key) for key in ("reserve", "std_error")} for name, total in totals.items()
        }
    for segment in result.get("segments", ()):
        part[" / ".join(segment["segment"].values())] = _part(segment, keys)
    return part["inputs"] if list(part) == ["inputs"] else part


def changed_values(old: Any, new: Any, *, numbers_only: bool = False, added: bool = False) -> list[str]:
    """A line for each value that differs.

    With `numbers_only`, for each of `old`'s numbers, and with `added` for those that only `new` has too.
    """
    before, after = dict(_leaves(old, "")), dict(_leaves(new, ""))
    numbers = [abs(value) for value in before.values() if _is_number(value)]
    # The difference of two large amounts can be rounding alone. Two values that small are both zero.
    noise = min(1e-12 * max(numbers, default=0.0), 1e-3) if numbers_only else 0.0
    lines = []
    for place in before | after:
        a, b = before.get(place), after.get(place)
        if _is_number(a) and _is_number(b):
            close = math.isclose(a, b, rel_tol=TOLERANCE if numbers_only else 1e-13, abs_tol=noise / 100)
            if not close and max(abs(a), abs(b)) > noise:
                lines.append(f"{place}: {_text(a)} -> {_text(b)} ({_text(b - a, '+')})")
        elif a != b and (not numbers_only or _is_number(a) or (added and _is_number(b))):
            lines.append(f"{place}: {_text(a)} -> {_text(b)}")
    return lines


def listed(title: str, lines: list[str], most: int | None = _SHOWN) -> list[str]:
    shown = [f"  {one_line(line)}" for line in lines[:most]]
    more = [f"  and {len(lines) - len(shown):,} more"] if len(lines) > len(shown) else []
    return [f"{title}:", *shown, *more] if lines else []


def _leaves(value: Any, place: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, list):
        value = {f"#{number}": item for number, item in enumerate(value, 1)}
    if not isinstance(value, Mapping):
        yield place, value
        return
    for key, item in value.items():
        yield from _leaves(item, f"{place}, {key}" if place else str(key))


def _is_number(value: Any) -> TypeGuard[float]:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _text(value: Any, sign: str = "") -> str:
    if isinstance(value, float):
        return format(value, sign + (",.2f" if abs(value) >= 1000 else ".8g")).removesuffix(".00")
    return "(none)" if value is None else format(value, sign) if _is_number(value) else str(value)
