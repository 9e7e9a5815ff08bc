"""What methods ask of their data, checked in one place so that all refuse in the same words."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from runoff.findings import Finding, InputError, warning
from runoff.language import Phrase
from runoff.triangle import Array, Triangle


def data_findings(triangle: Triangle) -> list[Finding]:
    """How a triangle was read, and what it lacks. Every estimate starts its findings with these."""
    if not isinstance(triangle, Triangle):
        raise InputError("not_a_triangle", kind=type(triangle).__name__)
    findings = list(triangle.findings)
    absent = ~triangle.known & (triangle.calendar <= 0)
    if not absent.any():
        return findings
    empty = ~triangle.known.any(axis=1)
    after = np.arange(len(triangle.ages)) > triangle.last[:, None]
    if empty.any():
        findings.append(warning("origins_without_data", origins=triangle.origins_at(empty)))
    if (absent & after).any():
        findings.append(warning("latest_missing", cells=triangle.cells(absent & after)))
    if (holes := absent & ~after & ~empty[:, None]).any():
        findings.append(warning("cells_missing", cells=triangle.cells(holes)))
    return findings


def require_whole_periods(method: str, triangle: Triangle) -> None:
    if triangle.part < 1:
        raise InputError("part_period_refused", method=method)


def require_complete(method: str, triangle: Triangle) -> None:
    """Refuse a part period, and any unknown cell up to the valuation date."""
    require_whole_periods(method, triangle)
    if (absent := ~triangle.known & (triangle.calendar <= 0)).any():
        raise InputError("missing_cells_refused", method=method, cells=triangle.cells(absent))


def require_one_grain(method: str, triangle: Triangle) -> None:
    if triangle.step != triangle.origin_months:
        raise InputError("finer_development_refused", method=method)


def require_same_periods(paid: Triangle, other: Triangle, name: str = "incurred") -> None:
    """Refuse a second triangle whose origins, ages or valuation date are not those of the first."""
    if not isinstance(other, Triangle):
        raise InputError("not_a_triangle", kind=type(other).__name__)
    periods = [(t.origins, t.ages, t.origin_months, t.newest_age, t.valuation) for t in (paid, other)]
    if periods[0] != periods[1]:
        raise InputError("periods_differ", name=name, first=_extent(paid), second=_extent(other))


def _extent(t: Triangle) -> Phrase:
    ends = {"first": t.origins[0], "last": t.origins[-1], "youngest": t.ages[0], "oldest": t.ages[-1]}
    return Phrase("word.extent", {**ends, "newest_age": t.newest_age, "valuation": t.valuation})


def per_origin(name: str, value: Any, triangle: Triangle) -> Array:
    """One finite number for each origin, from a number, a sequence, or a mapping or Series by label.

    A Series with pandas' default index counts as a sequence.
    """
    index = getattr(value, "index", None)
    unlabelled = type(index).__name__ == "RangeIndex" and index[:1].tolist() == [0]  # type: ignore[index]
    if isinstance(value, Mapping) or (hasattr(value, "items") and not unlabelled):
        labelled = {str(key): item for key, item in value.items()}
        if lacking := [origin for origin in triangle.origins if origin not in labelled]:
            raise InputError("origins_lack_value", name=name, origins=lacking)
        value = [labelled[origin] for origin in triangle.origins]
    try:
        values = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        raise InputError("not_a_number", name=name, value=str(value)) from None
    if values.ndim == 0:
        values = np.full(len(triangle.origins), values)
    if values.shape != (len(triangle.origins),):
        raise InputError("not_one_per_origin", name=name, count=values.size, origins=len(triangle.origins))
    if not np.isfinite(values).all():
        raise InputError("origins_lack_value", name=name, origins=triangle.origins_at(~np.isfinite(values)))
    return values
