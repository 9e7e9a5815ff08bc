"""A segment's choices one at a time, age by age and origin by origin, as a workbook offers them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from runoff.review.factors import Factors
    from runoff.review.plan import Plan

Topic = Literal[
    "average", "last", "trim_high", "trim_low", "factor", "keep", "tail", "tail_from", "tail_age",
    "loss_ratio", "trend", "decay", "weight", "ultimate", "adjustment",
]  # fmt: skip
TAIL: tuple[Topic, ...] = ("tail", "tail_from", "tail_age")
Value = float | str | None
# What an empty cell stands for, where that is not the want of a choice.
IF_EMPTY: dict[Topic, float] = {"trim_high": 0, "trim_low": 0, "keep": 0, "tail": 1, "trend": 0, "decay": 1}


class Subject(NamedTuple):
    """What is chosen, and for which triangle, origin, age or method."""

    topic: Topic
    basis: str | None = None
    origin: str | None = None
    age: int | None = None
    method: str | None = None


def chosen_values(
    plan: Plan, factors: Mapping[str, Factors], origins: tuple[str, ...]
) -> dict[Subject, Value]:
    """What holds for each subject once all the judgement is merged. One that is absent is empty."""
    found: dict[Subject, Value] = {}
    for basis, own in factors.items():
        pattern = own.pattern
        by_hand = {int(age): factor for age, factor in pattern.options.get("factors", {}).items()}
        for choice in pattern.choices:
            at_age: dict[Topic, Value] = {"average": choice.average, "last": choice.last}
            at_age |= {"trim_high": choice.trim_high, "trim_low": choice.trim_low}
            at_age["factor"] = by_hand.get(choice.age)
            found |= {Subject(topic, basis, age=choice.age): value for topic, value in at_age.items()}
        for i, j in np.argwhere(own.whole).tolist():
            found[Subject("keep", basis, origins[i], pattern.triangle.ages[j])] = int(own.kept[i, j])
        found |= {Subject(topic, basis): pattern.options.get(topic) for topic in TAIL}

    priors = plan.assumptions("paid", priors=True)
    for origin in origins:
        given = priors.loss_ratio
        found[Subject("loss_ratio", origin=origin)] = given.get(origin) if isinstance(given, dict) else given
    if not isinstance(priors.trend, dict):
        found[Subject("trend")] = priors.trend or 0
    found[Subject("decay")] = 1 if priors.decay is None else priors.decay
    for name, weights in plan.weights(origins).items():
        for i in np.flatnonzero(weights).tolist():
            found[Subject("weight", origin=origins[i], method=name)] = float(weights[i])
    for origin, ultimate in zip(origins, plan.by_hand(origins).tolist(), strict=True):
        found[Subject("ultimate", origin=origin)] = None if np.isnan(ultimate) else ultimate
    return found
