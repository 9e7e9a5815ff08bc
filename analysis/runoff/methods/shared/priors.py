"""Prior ultimates: a loss ratio for each origin, one stated at one origin's level, or one from experience."""

from dataclasses import dataclass, fields
from typing import Any, NamedTuple

import numpy as np

from runoff import checks
from runoff.findings import Finding, InputError, note, warning
from runoff.methods.shared.inflation import steep
from runoff.methods.shared.inputs import per_origin, premium_by_origin, unfinished
from runoff.methods.shared.levels import Levels, experience_weights, find_levels, named_origins
from runoff.triangle import Array, Triangle

EXPERIENCE = "experience"


class Prior(NamedTuple):
    """Each origin's prior ultimate, and by how much it moves with each origin's latest amount."""

    ultimates: Array
    slopes: Array  # (origins, origins)


@dataclass(frozen=True)
class PriorOptions:
    """The options that take a loss ratio from one origin's level to another's, with their defaults."""

    trend: Any = 0.0
    rate_changes: Any = None
    policy_months: int = 12
    law_factors: Any = None
    loss_ratio_at: Any = None
    prior_from: Any = None

    @property
    def given(self) -> dict[str, Any]:
        found = {}
        for field in fields(self):
            value = checks.builtin(getattr(self, field.name))
            if value is not None and not (np.isscalar(value) and value == field.default):
                found[field.name] = value
        return found

    def levels(self, t: Triangle, findings: list[Finding]) -> Levels:
        levels = find_levels(t, self.trend, self.rate_changes, self.policy_months, self.law_factors)
        findings += steep("trend", dict(self.trend.items()) if hasattr(self.trend, "items") else self.trend)
        return levels


def checked_premium(premium: object, t: Triangle) -> tuple[Array, list[Finding]]:
    volume, findings = premium_by_origin(premium, t), []
    if (volume < 0).any() or not volume.any():
        raise InputError("premium_not_positive", origins=t.origins_at(volume <= 0))
    if not volume.all():
        findings.append(warning("premium_zero", origins=t.origins_at(volume == 0)))
    if unfinished(t):
        findings.append(warning("premium_of_part_period", origin=t.origins[-1]))
    return volume, findings


def from_experience(loss_ratio: object) -> bool:
    return isinstance(loss_ratio, str) and loss_ratio == EXPERIENCE


def select_prior(
    t: Triangle,
    premium: Array,
    cdf: Array,
    loss_ratio: object,
    options: PriorOptions,
    findings: list[Finding],
) -> Prior:
    """The prior that `loss_ratio` asks for. `cdf` takes each latest amount to a first ultimate."""
    levels, unused = options.levels(t, findings), options.given
    if options.prior_from is not None:
        named_origins("prior_from", options.prior_from, t)
    if from_experience(loss_ratio):
        if options.loss_ratio_at is not None:
            raise InputError("loss_ratio_at_form")
        weights = experience_weights(t, premium, levels, options.prior_from)
        slopes = premium[:, None] * weights * cdf
        ultimates = slopes @ np.nan_to_num(t.latest)
        ratio = float(weights[-1] @ np.nan_to_num(t.latest * cdf))
        findings.append(note("prior_from_experience", ratio=ratio, origin=t.origins[-1]))
        return Prior(ultimates, slopes)

    ratios = per_origin("loss_ratio", loss_ratio, t)
    checks.number("loss_ratio", ratios.min(), 0)
    if options.loss_ratio_at is not None:
        if not np.isscalar(checks.builtin(loss_ratio)):
            raise InputError("loss_ratio_at_form")
        at = t.origins.index(checks.choice("loss_ratio_at", str(options.loss_ratio_at), t.origins))
        ratios = ratios * levels.relative / levels.relative[at]
        unused = {key: value for key, value in unused.items() if key == "prior_from"}
    if unused:
        # A review gives every method its trend, which may be meant for Cape Cod alone.
        said = note if list(unused) == ["trend"] else warning
        findings.append(said("loss_ratio_as_given", options=list(unused)))
    return Prior(ratios * premium, np.zeros((len(premium),) * 2))
