"""What the actuary assumes about one triangle, and how several such decisions come together.

The attribute docstrings are the help of a settings file's ``judgement`` section.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal

from runoff.findings import Finding, InputError, note

LEVELS = ("trend", "rate_changes", "policy_months", "law_factors", "loss_ratio_at", "prior_from")
PRIORS = frozenset({"loss_ratio", "decay", "prior_cv", "prior_correlation", *LEVELS})  # these need premium
RESTATING = ("settlement_speed", "case_trend")
FOR_EITHER_BASIS = PRIORS | {*RESTATING, "severity_trend"}  # these belong to no one triangle
BY_AGE = ("average", "last", "trim", "benchmark")


@dataclass(frozen=True)
class Exclusion:
    origin: str | None = None
    """The origin whose link ratios are left out."""
    age: int | None = None
    """The age in months that the ratio starts from."""
    calendar: str | None = None
    """The calendar period in which the ratios end."""


@dataclass(frozen=True)
class Trim:
    high: int = 0
    """How many of the highest link ratios are left out."""
    low: int = 0
    """How many of the lowest link ratios are left out."""


@dataclass(frozen=True, kw_only=True)
class Assumptions:
    """Choices that reach every method to which they mean something. None leaves the default."""

    ages: list[int] | None = None
    """The ages in months that average, last, trim, benchmark and exclude are for. Without them, all ages."""
    average: Literal["volume", "simple", "regression", "geometric"] | None = None
    """How link ratios are averaged."""
    last: int | None = None
    """Average only the link ratios of the last so many periods."""
    trim: bool | Literal["high", "low"] | Trim | None = None
    """Leave out the highest and lowest link ratio at each age; or high, low, or {high: 2, low: 1}."""
    exclude: list[Exclusion] | None = None
    """Link ratios, origins or calendar periods to leave out."""
    factors: dict[int, float] | None = None
    """Factors set by hand, by the age in months that they start from."""
    benchmark: str | dict[str, dict[int, float]] | None = None
    """A pattern to borrow from by credibility or, with ages, to take factors from: a name such as
    us_private_auto, or shares of ultimate by age in months, as {paid: {12: 0.4, 24: 0.8, 36: 1}}."""
    tail: float | str | None = None
    """A factor, or exponential, inverse_power, weibull, bondy or generalised_bondy."""
    tail_from: int | None = None
    """The first age in months that the tail curve is fitted to."""
    tail_age: int | None = None
    """The age in months from which the tail takes the place of the link ratios. By default, the last."""
    tail_sigma: float | None = None
    """Mack's sigma for the tail."""
    tail_std_error: float | None = None
    """The standard error of the tail factor."""
    last_variance: Literal["mack", "log_linear"] | None = None
    """The rule for a variance that has fewer than two link ratios."""
    inflation: float | dict[str, float] | None = None
    """Past yearly inflation as a fraction: one rate, or one for each calendar period."""
    future_inflation: float | list[float] | None = None
    """Future yearly inflation: one rate, or one for each coming year, the last going on."""
    future_inflation_std_error: float | None = None
    """The standard error of the yearly rate of future inflation, such as 0.02."""
    settlement_speed: bool | None = None
    """Restate past payments at the latest speed of closing claims (Berquist-Sherman). Needs both counts."""
    case_trend: float | None = None
    """Restate past case reserves at the latest strength (Berquist-Sherman), less this yearly cost trend."""
    severity_trend: float | None = None
    """The disposal-rate method's yearly trend in the cost of a claim."""
    loss_ratio: float | Literal["experience"] | dict[str, float] | None = None
    """The prior loss ratio as a fraction: one, one for each origin, or experience for the origins' own."""
    loss_ratio_at: str | None = None
    """The origin that a single loss_ratio is for. Trend, rate changes and law carry it to the others."""
    prior_from: list[str] | None = None
    """The origins that a loss_ratio of experience averages. By default, all."""
    trend: float | dict[str, float] | None = None
    """The yearly trend in the loss ratio at level rates: one rate, or each by the date that it runs from."""
    rate_changes: dict[str, float] | None = None
    """Changes in premium rates by date, such as {2021-07-01: 0.05}."""
    policy_months: int | None = None
    """The term of a policy, for rate_changes: 12 by default, and 0 if a change applies to all at once."""
    law_factors: dict[str, float] | None = None
    """By origin, what its claims would be multiplied by under today's law and cover."""
    prior_cv: float | None = None
    """The prior's uncertainty as a share of it, such as 0.1. It gives the methods on premium an error."""
    prior_correlation: float | None = None
    """The correlation of that uncertainty between origins. By default 0.5."""
    decay: float | None = None
    """Cape Cod's weight on an origin one period further away, from 0 to 1."""

    @property
    def options(self) -> dict[str, Any]:
        """What is set, as keyword options for `runoff.methods.run`."""
        given = {key: _plain(value) for key, value in _for_all_ages(self).items()}
        by_age = {age: {key: _plain(own[key]) for key in own} for age, own in self._by_age().items()}
        return given | {"by_age": by_age} if by_age else given

    def _by_age(self) -> dict[int, dict[str, Any]]:
        own = {key: getattr(self, key) for key in BY_AGE if getattr(self, key) is not None}
        return {age: dict(own) for age in self.ages or ()} if own else {}


JUDGED = tuple(field.name for field in fields(Assumptions))


@dataclass(frozen=True, kw_only=True)
class Merged(Assumptions):
    """Several decisions as one. `findings` say which holds where two set the same thing at one age."""

    by_age: dict[int, dict[str, Any]] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()

    def _by_age(self) -> dict[int, dict[str, Any]]:
        return self.by_age


def merge_assumptions(general: Sequence[Assumptions], own: Sequence[Assumptions] = ()) -> Merged:
    """Several decisions on one triangle as one.

    Parameters
    ----------
    general, own
        The company's decisions, and a segment's. Within either, nothing may be set twice. The
        segment's replace the company's. Exclusions add up, and so do mappings, key by key.
        A decision for some ages holds there over one for all ages, and over an earlier one.

    Returns
    -------
    Merged
        Assumptions, with findings.

    Examples
    --------
    >>> merge_assumptions([Assumptions(last=5, tail=1.02)], [Assumptions(last=3)]).options
    {'last': 3, 'tail': 1.02}
    """
    company, segment = _one_level(general), _one_level(own)
    if "tail" in segment:
        for key in ("tail_from", "tail_age"):  # they belong to the tail that has been replaced
            company.pop(key, None)
    merged = company | segment
    for key in company.keys() & segment.keys():
        if key == "exclude":
            merged[key] = [*company[key], *segment[key]]
        elif _both_mappings(company[key], segment[key]):
            merged[key] = company[key] | segment[key]
    by_age, findings = _merge_ages([(general, company), (own, segment)])
    return Merged(**merged, by_age=by_age, findings=findings)


def _merge_ages(
    levels: Sequence[tuple[Sequence[Assumptions], dict[str, Any]]],
) -> tuple[dict[int, dict[str, Any]], tuple[Finding, ...]]:
    """The choices for single ages. Each level comes with what it sets for all ages."""
    chosen: dict[tuple[int, str], Any] = {}
    overridden: dict[tuple[str, str], list[int]] = {}
    for decisions, for_all in levels:
        here = set()
        chosen = {(age, key): value for (age, key), value in chosen.items() if key not in for_all}
        for decision in decisions:
            for age, own in decision._by_age().items():
                for key, value in own.items():
                    if (age, key) in here:
                        overridden.setdefault(("later_judgement_holds", key), []).append(age)
                    elif key in for_all:
                        overridden.setdefault(("judgement_by_age_holds", key), []).append(age)
                    chosen[age, key] = value
                    here.add((age, key))
    by_age: dict[int, dict[str, Any]] = {}
    for (age, key), value in sorted(chosen.items()):
        by_age.setdefault(age, {})[key] = value
    return by_age, tuple(
        note(code, key=key, ages=sorted(set(ages))) for (code, key), ages in overridden.items()
    )


def _one_level(decisions: Sequence[Assumptions]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for decision in decisions:
        for key, value in _for_all_ages(decision).items():
            if key not in found:
                found[key] = value
            elif key == "exclude":
                found[key] = [*found[key], *value]
            elif _both_mappings(found[key], value) and not value.keys() & found[key]:
                found[key] = found[key] | value
            else:
                raise InputError("judged_twice", key=key)
    return found


def _for_all_ages(decision: Assumptions) -> dict[str, Any]:
    """What a decision sets, but for its choices by age. Its `ages` go into its exclusions."""
    given = {name: getattr(decision, name) for name in JUDGED if getattr(decision, name) is not None}
    ages = given.pop("ages", None)
    if ages is None:
        return given
    others = [key for key in given if key not in (*BY_AGE, "exclude")]
    if others or not given or not ages or any(e.age is not None for e in given.get("exclude", ())):
        raise InputError("ages_unused", valid=", ".join((*BY_AGE, "exclude")))
    exclude = [replace(exclusion, age=age) for exclusion in given.get("exclude", ()) for age in ages]
    return {"exclude": exclude} if exclude else {}


def _plain(value: object) -> object:
    """A value as an option takes it: a mapping in place of a class."""
    if isinstance(value, Exclusion | Trim):
        return {key: item for key, item in vars(value).items() if item is not None}
    return [_plain(item) for item in value] if isinstance(value, list) else value


def _both_mappings(first: object, second: object) -> bool:
    return isinstance(first, dict) and isinstance(second, dict)
