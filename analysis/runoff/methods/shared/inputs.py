"""What methods ask of their data, checked in one place so that all refuse in the same words."""

from typing import Any

import numpy as np

from runoff import checks
from runoff.findings import Finding, InputError, note, warning
from runoff.language import Phrase
from runoff.methods.shared.timing import to_come
from runoff.reading.arrow import as_pandas
from runoff.triangle import Array, Triangle


def data_findings(triangle: Triangle) -> list[Finding]:
    """How a triangle was read, and what it lacks. Every estimate starts its findings with these."""
    if not isinstance(triangle, Triangle):
        raise InputError("not_a_triangle", kind=type(triangle).__name__)
    findings = list(triangle.findings)
    if len(triangle.ages) == 1:
        findings.append(warning("one_age"))
    if unfinished(triangle):
        run = {"months": triangle.newest_age, "length": triangle.origin_months}
        findings.append(note("origin_unfinished", origin=triangle.origins[-1], **run))
    absent = ~triangle.known & (triangle.calendar <= 0)
    if not absent.any():
        return findings
    empty = np.isnan(triangle.latest)
    after = to_come(triangle)
    if empty.any():
        findings.append(warning("origins_without_data", origins=triangle.origins_at(empty)))
    if (absent & after).any():
        findings.append(warning("latest_missing", cells=triangle.cells(absent & after)))
    holes = absent & ~after & ~empty[:, None]
    if holes.any():
        findings.append(warning("cells_missing", cells=triangle.cells(holes)))
    return findings


def unfinished(triangle: Triangle) -> bool:
    """Whether the newest origin period goes on after the valuation date."""
    return 0 < triangle.newest_age < triangle.origin_months


def require_whole_periods(method: str, triangle: Triangle) -> None:
    if triangle.part < 1:
        raise InputError("part_period_refused", method=method)


def require_complete(method: str, triangle: Triangle) -> None:
    """Refuse a part period, and any unknown cell up to the valuation date."""
    require_whole_periods(method, triangle)
    require_no_gaps(method, triangle)


def require_no_gaps(method: str, triangle: Triangle) -> None:
    absent = ~triangle.known & (triangle.calendar <= 0)
    if absent.any():
        raise InputError("missing_cells_refused", method=method, cells=triangle.cells(absent))


def require_same_periods(paid: Triangle, other: Triangle, name: str = "incurred") -> None:
    """Refuse a second triangle whose origins, ages or valuation date are not those of the first."""
    if not isinstance(other, Triangle):
        raise InputError("not_a_triangle", kind=type(other).__name__)
    periods = [(t.origins, t.ages, t.origin_months, t.newest_age, t.valuation) for t in (paid, other)]
    if periods[0] != periods[1]:
        raise InputError("periods_differ", name=name, first=_extent(paid), second=_extent(other))


def require_same_origins(paid: Triangle, incurred: Triangle) -> None:
    alone = np.isnan(paid.latest) != np.isnan(incurred.latest)
    if alone.any():
        raise InputError("origin_in_one_triangle", origins=paid.origins_at(alone))


def _extent(t: Triangle) -> Phrase:
    ends = {"first": t.origins[0], "last": t.origins[-1], "youngest": t.ages[0], "oldest": t.ages[-1]}
    return Phrase("word.extent", {**ends, "newest_age": t.newest_age, "valuation": t.valuation})


def per_origin(name: str, value: Any, triangle: Triangle) -> Array:
    """One finite number for each origin: from a number, a sequence, or a mapping or Series by label.

    A DataFrame is one column of values, or the origins and the values.
    """
    value = as_pandas(value)
    if hasattr(value, "columns") and value.shape[1] in (1, 2):
        value = value.iloc[:, -1].set_axis(value.iloc[:, 0] if value.shape[1] == 2 else value.index)
    if hasattr(value, "items") and not hasattr(value, "columns"):
        value = _in_order(name, list(value.items()), triangle)
    elif np.isscalar(value):
        value = checks.number(name, value)
    try:
        values = np.asarray(value, dtype=float).squeeze()
    except (TypeError, ValueError, OverflowError):
        raise InputError("not_a_number", name=name, value=str(value)) from None
    n = len(triangle.origins)
    if np.ndim(value) == 0 or values.size == n == 1:
        values = np.full(n, values)
    if values.shape != (n,):
        raise InputError("not_one_per_origin", name=name, count=values.size, origins=n)
    lacking = ~(np.abs(values) <= checks.LARGEST)
    if lacking.any():
        raise InputError("origins_lack_value", name=name, origins=triangle.origins_at(lacking))
    return values


def premium_by_origin(premium: object, triangle: Triangle) -> Array:
    """As `per_origin`, but one number, which may well be a total, does not stand for all."""
    if np.isscalar(premium) and len(triangle.origins) > 1:
        raise InputError("not_one_per_origin", name="premium", count=1, origins=len(triangle.origins))
    return per_origin("premium", premium, triangle)


def _in_order(name: str, items: list[tuple[Any, Any]], t: Triangle) -> list[Any]:
    """Match labels to origins, or go by position where one side's labels only count rows."""
    labelled = {str(key): item for key, item in items}
    twice = [str(key) for key, item in items if str(item) != str(labelled[str(key)])]
    if twice:
        raise InputError("origins_repeat", origins=list(dict.fromkeys(twice))).at(name)
    lacking = [origin for origin in t.origins if origin not in labelled]
    if not lacking:
        return [labelled[origin] for origin in t.origins]
    keys = [key for key, _ in items]
    counting = all(isinstance(key, int) and not 1800 < key < 2300 for key in keys)
    numbered = t.origins == tuple(str(k + 1) for k in range(len(t.origins)))
    unrelated = len(lacking) == len(t.origins) and (counting or numbered)
    rising = len(set(map(type, keys))) == 1 and keys == sorted(set(keys))
    if rising and (unrelated or keys == list(range(len(keys)))):
        return [item for _, item in items]
    raise InputError("origins_lack_value", name=name, origins=lacking)
