"""The average of the link ratios at each age, as the actuary chose it.

With C[i, j] the cumulative amount of origin i at age j, the factor from age j to the next is

    f[j] = Σ C[i, j]^(α - 1) C[i, j + 1] / Σ C[i, j]^α

over the pairs that are used. α is 1 for the volume-weighted average, 0 for the simple average and 2
for regression through the origin. The geometric average weighs the ratios as the simple one does.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np

from runoff import checks
from runoff.findings import Finding, InputError, note, warning
from runoff.methods.shared import ratios
from runoff.methods.shared.assumptions import BY_AGE
from runoff.triangle import Array, Mask, Triangle

AVERAGES = {"volume": 1, "simple": 0, "regression": 2, "geometric": 0}


@dataclass(frozen=True)
class Choice:
    """What was chosen for the factor from one age.

    Attributes
    ----------
    average, last, trim_high, trim_low
        How the link ratios are averaged, even where something else replaces the average.
    source
        Where the factor comes from. ``part_period`` is a part period's ratio, stretched to a whole one,
        and ``credibility`` a mix of the average and a benchmark's factor.
    """

    age: int
    average: str
    last: int | None
    trim_high: int
    trim_low: int
    source: Literal["average", "part_period", "credibility", "tail", "benchmark", "by_hand"] = "average"


class Averages(NamedTuple):
    choices: tuple[Choice, ...]
    factors: Array  # (ages - 1,), NaN where the data give none
    weights: Array  # the factors' denominators
    window: Mask  # (origins, ages - 1): the pairs that `last` keeps
    used: Mask  # and those of them that the exclusions and the trim keep
    findings: list[Finding]


def average_factors(values: Array, used: Mask, alpha: int = 1) -> tuple[Array, Array]:
    """Factors and their denominators, for cumulative arrays with any leading batch axes."""
    before, after = np.where(used, values[..., :-1], 0.0), np.where(used, values[..., 1:], 0.0)
    if alpha == 1:
        top, bottom = after.sum(axis=-2), before.sum(axis=-2)
    else:
        weight = np.where(before == 0, 0.0, np.where(before == 0, 1.0, before) ** (alpha - 1))
        top, bottom = (weight * after).sum(axis=-2), (weight * before).sum(axis=-2)
    return top / np.where(bottom == 0, np.nan, bottom), bottom


def average_by_age(t: Triangle, general: Mapping[str, Any], by_age: object, exclude: object) -> Averages:
    """Average each age's link ratios by its own entry in `by_age`, and otherwise as `general` says."""
    own = _by_column(t, by_age)
    usual = _rule(general)
    rules = [_rule({**general, **own[j]}) if j in own else usual for j in range(len(t.ages) - 1)]
    kept = ratios.not_excluded(t, exclude)
    f, weights = np.empty((2, len(rules)))
    window, used = np.empty((2, *kept.shape), bool)
    for rule in dict.fromkeys(rules):
        average, last, high, low = rule
        here = np.array([other == rule for other in rules])
        recent = ratios.window(t, last)
        pairs = ratios.trimmed(t, kept & recent, high, low)
        found, weight = average_factors(t.values, pairs, AVERAGES[average])
        if average == "geometric":
            found = _geometric(t, pairs & here)
        for whole, part in ((f, found), (weights, weight), (window, recent), (used, pairs)):
            np.copyto(whole, part, where=here)

    choices = tuple(Choice(age, *rule) for age, rule in zip(t.ages, rules, strict=False))
    findings = _doubtful_pairs(t, used, choices)
    asked = [j for j in own if "trim" in own[j] and choices[j].trim_high + choices[j].trim_low]
    untrimmed = [t.ages[j] for j in asked if (used[:, j] == (kept & window)[:, j]).all()]
    if untrimmed:
        findings.append(warning("trim_too_few", ages=untrimmed))
    return Averages(choices, f, weights, window, used, findings)


def column_of(t: Triangle, age: object) -> int:
    """The step that starts from an age in months."""
    starts = [str(start) for start in t.ages[:-1]]
    if str(age) not in starts:
        raise InputError("factor_age_unknown", age=str(age), ages=starts)
    return starts.index(str(age))


def _rule(options: Mapping[str, Any]) -> tuple[str, int | None, int, int]:
    last = None if options["last"] is None else checks.whole("last", options["last"], 1)
    return checks.choice("average", options["average"], AVERAGES), last, *ratios.trim_counts(options["trim"])


def _by_column(t: Triangle, by_age: object) -> dict[int, Mapping[str, Any]]:
    if by_age is None:
        return {}
    if not isinstance(by_age, Mapping) or not all(isinstance(own, Mapping) for own in by_age.values()):
        raise InputError("by_age_form")
    for age, own in by_age.items():
        checks.options(f"by_age[{age}]", own, BY_AGE)
    return {column_of(t, age): own for age, own in by_age.items()}


def _geometric(t: Triangle, used: Mask) -> Array:
    links = np.where(used, ratios.link_ratios(t), np.nan)
    if (links <= 0).any():
        raise InputError("geometric_not_positive", cells=t.cells(links <= 0))
    count = np.isfinite(links).sum(axis=0)
    return np.exp(np.nansum(np.log(links), axis=0) / np.where(count > 0, count, np.nan))


def _doubtful_pairs(t: Triangle, used: Mask, choices: tuple[Choice, ...]) -> list[Finding]:
    before, findings = t.values[:, :-1], []
    if not (before <= 0).any():
        return []
    zero = used & (before == 0) & [choice.average != "volume" for choice in choices]
    if zero.any():
        findings.append(note("zero_has_no_ratio", cells=t.cells(zero)))
    negative = used & (before < 0)
    if negative.any():
        findings.append(warning("negative_cumulative", cells=t.cells(negative)))
    return findings
