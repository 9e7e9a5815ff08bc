"""The judgement that the steps apply for an estimator, sorted by triangle."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from runoff import checks
from runoff.findings import Finding, InputError, note, warning
from runoff.language import Phrase
from runoff.methods import MethodSpec, own_parameters, why_not
from runoff.methods.shared import pattern
from runoff.methods.shared.assumptions import JUDGED, PRIORS
from runoff.methods.shared.averages import average_by_age, average_factors
from runoff.methods.shared.interpolation import price_rise
from runoff.methods.shared.pattern import Pattern, fit_pattern
from runoff.methods.shared.ratios import known_pairs, whole_pairs
from runoff.triangle import Triangle

PRICES = ("inflation", "future_inflation", "future_inflation_std_error")
TAIL_ERRORS = ("tail_sigma", "tail_std_error")
_TAIL = ("tail", "tail_from", "tail_age")


@dataclass(frozen=True)
class Judged:
    """Options by the triangle that they concern.

    Attributes
    ----------
    by_triangle
        An entry for each triangle that the method develops, but none of the `prices`.
    level
        The triangle whose amount at the last age the method estimates: the one whose tail it takes.
    """

    by_triangle: dict[str, dict[str, Any]]
    prices: dict[str, Any]
    level: str
    findings: list[Finding]


def sort_judgement(spec: MethodSpec, basis: str, given: Mapping[str, Any], has_incurred: bool) -> Judged:
    """`given` concerns the triangle of `basis`; for a method on both, paid, but for ``incurred_options``."""
    level = "incurred" if has_incurred and basis in ("incurred", "both") else "paid"
    own = {key: checks.builtin(value) for key, value in given.items() if key != "incurred_options"}
    by_triangle = {"paid" if spec.on_both else level: own}
    if spec.on_both and has_incurred:
        shared = {key: own[key] for key in own if key == "interpolation"}
        by_triangle["incurred"] = shared | _incurred_options(given.get("incurred_options", {}))

    findings: list[Finding] = []
    prices: dict[str, Any] = {}
    for options in by_triangle.values():
        for key in PRICES:  # Both triangles must be in one money, and paid's rates come first.
            rates = options.pop(key, None)
            if rates is not None and prices.setdefault(key, rates) != rates:
                findings.append(warning("inflation_differs", key=key))
    by_triangle = {name: _meaningful(spec, options, findings) for name, options in by_triangle.items()}
    for options in by_triangle.values():
        errors = {key: checks.number(key, options[key], 0) for key in TAIL_ERRORS if key in options}
        # The other triangle's tail carries over, and so its errors.
        if not by_triangle[level].keys() & _TAIL:
            by_triangle[level] = errors | by_triangle[level]
    return Judged(by_triangle, prices, level, findings)


def fit_patterns(
    spec: MethodSpec, judged: Judged, data: Mapping[str, Any], findings: list[Finding]
) -> dict[str, Pattern]:
    """Each triangle's pattern under its judgement. A tail given for the other triangle alone carries over."""
    options: dict[str, dict[str, Any]] = {
        name: {"interpolation": "exposure"} | {k: v for k, v in own.items() if k not in TAIL_ERRORS}
        for name, own in judged.by_triangle.items()
    }
    if "factors" in spec.ignores:
        for name, own in options.items():
            own["factors"] = _where_all_excluded(data[name], own, findings)
    rise = price_rise(data["paid"], judged.prices.get("inflation"), judged.prices.get("future_inflation"))
    patterns = {name: fit_pattern(data[name], name, rise, **options[name]) for name in options}
    other = "paid" if judged.level == "incurred" else "incurred"
    if "tail" in options.get(other, {}) and not options[judged.level].keys() & _TAIL:
        tail = _implied_tail(patterns[other].tail.factor, data[other], data[judged.level])
        patterns[judged.level] = fit_pattern(
            data[judged.level], judged.level, rise, **options[judged.level], tail=tail
        )
        findings.append(note(f"tail_from_{other}", given=patterns[other].tail.factor, factor=tail))
    return patterns


def _where_all_excluded(t: Triangle, options: Mapping[str, Any], findings: list[Finding]) -> dict[int, float]:
    """A factor by hand is no help to a method without factors, so it keeps the last ratios of an age."""
    general = {"average": "volume", "last": options.get("last"), "trim": False}
    kept = average_by_age(t, general, options.get("by_age"), options.get("exclude") or []).used
    pairs = whole_pairs(t)
    emptied = pairs.any(axis=0) & ~kept.any(axis=0)
    if emptied.any():
        findings.append(warning("exclusions_lifted", ages=t.ages_at(emptied)))
    factors = np.fmax(average_factors(t.values, pairs)[0], 1e-9)
    return dict(zip(t.ages_at(emptied), factors[emptied], strict=True))


def _implied_tail(tail: float, given: Triangle, wanted: Triangle) -> float:
    """The tail that takes the oldest origins of `wanted` to the ultimate that `given` reaches."""
    old = given.known[:, -1] & wanted.known[:, -1]
    start, end = wanted.values[old, -1].sum(), tail * given.values[old, -1].sum()
    # A tail that adds to one triangle is no reason to expect the other to fall.
    return max(float(end / start), min(tail, 1.0)) if start > 0 and end > 0 else tail


def _incurred_options(given: object) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        raise InputError("part_options_form", name="incurred_options", value=str(given))
    valid = [key for key in dict.fromkeys((*pattern.OPTIONS, *JUDGED)) if key != "ages"]
    checks.options("incurred_options", given, valid)
    return {
        key: checks.builtin(value) for key, value in given.items() if value is not None and key not in PRIORS
    }


def _meaningful(spec: MethodSpec, options: dict[str, Any], findings: list[Finding]) -> dict[str, Any]:
    """Leave out, and name, what has no meaning for the method. It can come inside another option."""

    def kept(own: Any, by_age: bool = False) -> Any:
        if not isinstance(own, Mapping):
            return own
        reasons = {key: why_not(spec.name, key) for key in own if key in JUDGED}
        if by_age:  # What the estimator takes itself never passes through the steps.
            reasons |= dict.fromkeys(own.keys() & own_parameters(spec.name), Phrase("why_not.not_by_age"))
        unused = {key: why for key, why in reasons.items() if why is not None}
        findings.extend(note("judgement_unused", key=key, why=why) for key, why in unused.items())
        return {key: value for key, value in own.items() if key not in unused}

    options = kept(options)
    if isinstance(options.get("by_age"), Mapping):
        options["by_age"] = {age: kept(own, by_age=True) for age, own in options["by_age"].items()}
    return options


def chooses_ratios(fitted: Pattern) -> bool:
    """Whether a pattern's factors are anything but the volume-weighted averages of whole periods."""
    chosen = any(choice.average != "volume" or choice.source != "average" for choice in fitted.choices)
    return chosen or bool(np.any(known_pairs(fitted.triangle) & ~fitted.used))
