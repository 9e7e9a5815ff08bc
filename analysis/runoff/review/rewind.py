"""A method's data and options, taken back to an earlier diagonal.

Options name origins, ages and calendar periods, and a method refuses those that its triangle lacks.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from runoff.findings import Finding, note
from runoff.methods.shared.assumptions import LEVELS
from runoff.methods.shared.inputs import per_origin, require_same_periods
from runoff.methods.shared.named_inputs import TRIANGLES
from runoff.methods.shared.priors import PriorOptions, select_prior
from runoff.methods.shared.ratios import calendar_cells, select, whole_pairs
from runoff.triangle import Triangle

_JUDGED = ("exclude", "factors", "by_age", "pattern", "loss_ratio")


def earlier_data(data: Mapping[str, Any], periods: int) -> dict[str, Any]:
    """A method's inputs as they stood `periods` diagonals ago."""
    paid = data["paid"]
    cut: dict[str, Any] = {"paid": paid.earlier(periods)}
    for name in TRIANGLES[1:]:
        if data.get(name) is not None:
            require_same_periods(paid, data[name], name)
            cut[name] = data[name].earlier(periods)
    if data.get("premium") is not None:
        cut["premium"] = per_origin("premium", data["premium"], paid)[: len(cut["paid"].origins)]
    return cut


def for_earlier(
    options: Mapping[str, Any], paid: Triangle, before: Triangle
) -> tuple[dict[str, Any], list[Finding]]:
    """Options meant for `paid`, cut to fit `before`. Faults are left for the method to refuse."""
    options = _with_ratio_by_origin(options, paid)
    (n, m), cut, findings = before.shape, dict(options), list[Finding]()
    lost = [str(age) for age in paid.ages[m - 1 : -1]]
    for key, value in options.items():
        length = len(value) if isinstance(value, list | tuple) or np.ndim(value) == 1 else None
        if key == "tail_age" and value in paid.ages[m:]:
            cut[key] = before.ages[-1]
        elif key == "exclude" and value:
            cut[key] = _exclusions(value, options.get("last"), paid, before, findings)
        elif key in ("factors", "by_age") and isinstance(value, Mapping):
            cut[key] = {age: factor for age, factor in value.items() if str(age) not in lost}
        elif key in ("factors", "pattern"):
            if length == len(paid.ages) - (key == "factors"):
                cut[key] = list(value)[: m - (key == "factors")]
        elif key == "inflation" and isinstance(value, Mapping):
            cut[key] = {
                p: rate for p, rate in value.items() if has_period(before, p) or not has_period(paid, p)
            }
        elif key in ("count_options", "severity_options", "incurred_options") and isinstance(value, Mapping):
            cut[key] = for_earlier(value, paid, before)[0]
        elif key in ("origin_steps", "prior_from") and length is not None:
            kept = [origin for origin in value if str(origin) not in paid.origins[n:]]
            cut[key] = kept if kept or key == "origin_steps" else None
        elif key == "age_knots" and length is not None:
            cut[key] = [age for age in value if str(age) not in lost]
        elif key == "calendar_knots" and length is not None:
            cut[key] = [p for p in value if _is_past(before, p) or not has_period(paid, p)]
        elif key == "law_factors" and isinstance(value, Mapping):
            cut[key] = {o: factor for o, factor in value.items() if str(o) not in paid.origins[n:]}
        elif key == "pool_from" and value in paid.ages[m:]:
            cut[key] = before.ages[-1]
        elif key not in ("future_inflation", "interpolation") and length == len(paid.origins):
            cut[key] = per_origin(key, value, paid)[:n].tolist()
    if judged := [key for key in _JUDGED if np.any(cut.get(key))]:
        findings.append(note("backtest_hindsight", options=judged))
    if options.get("future_inflation") is not None:
        findings.append(note("backtest_future_inflation"))
    return cut, findings


def _with_ratio_by_origin(options: Mapping[str, Any], paid: Triangle) -> Mapping[str, Any]:
    """A loss ratio stated at one origin's level, which may be hidden, as the ratio of each origin."""
    if options.get("loss_ratio_at") is None or "loss_ratio" not in options:
        return options
    levels = PriorOptions(**{key: options[key] for key in LEVELS if key in options})
    ones = np.ones(len(paid.origins))
    ratios = select_prior(paid, ones, ones, options["loss_ratio"], levels, []).ultimates
    return {key: value for key, value in options.items() if key not in LEVELS} | {
        "loss_ratio": ratios.tolist()
    }


def _is_past(triangle: Triangle, period: object) -> bool:
    """Whether a calendar period was over before the last diagonal's."""
    return has_period(triangle, period) and triangle.calendar[calendar_cells(triangle, period)].max() < 0


def has_period(triangle: Triangle, period: object) -> bool:
    return bool((calendar_cells(triangle, period) & triangle.known).any())


def _exclusions(
    exclude: Any, last: int | None, paid: Triangle, before: Triangle, findings: list[Finding]
) -> list[dict[str, Any]]:
    n, m = before.shape
    out = whole_pairs(before) & ~select(paid, None, False, exclude)[:n, : m - 1]
    if (emptied := out.any(axis=0) & ~(select(before, last, False, ()) & ~out).any(axis=0)).any():
        ages = before.ages_at(emptied)
        findings.append(note("backtest_exclusions_lifted", ages=ages))
    return [{"origin": before.origins[i], "age": before.ages[j]} for i, j in np.argwhere(out & ~emptied)]
