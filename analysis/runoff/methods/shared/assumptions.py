"""What the actuary assumes about one triangle, and how several such decisions come together.

The attribute docstrings are the help of a settings file's ``judgement`` section.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, Literal

from runoff.findings import InputError

PRIORS = frozenset({"loss_ratio", "trend", "decay"})  # these belong to no one triangle


@dataclass(frozen=True)
class Exclusion:
    origin: str | None = None
    """The origin whose link ratios are left out."""
    age: int | None = None
    """The age in months that the ratio starts from."""
    calendar: str | None = None
    """The calendar period in which the ratios end."""


@dataclass(frozen=True, kw_only=True)
class Assumptions:
    """Choices that reach every method to which they mean something. None leaves the default."""

    average: Literal["volume", "simple", "regression"] | None = None
    """How link ratios are averaged."""
    last: int | None = None
    """Average only the link ratios of the last so many periods."""
    trim: bool | None = None
    """Leave out the highest and the lowest link ratio at each age."""
    exclude: list[Exclusion] | None = None
    """Link ratios, origins or calendar periods to leave out."""
    factors: dict[int, float] | None = None
    """Factors set by hand, by the age in months that they start from."""
    tail: float | str | None = None
    """A factor, or exponential, inverse_power, weibull or bondy."""
    tail_from: int | None = None
    """The first age in months that the tail curve is fitted to."""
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
    loss_ratio: float | dict[str, float] | None = None
    """The prior loss ratio as a fraction: one, or one for each origin."""
    trend: float | None = None
    """Cape Cod's yearly trend in the loss ratio."""
    decay: float | None = None
    """Cape Cod's weight on an origin one period further away, from 0 to 1."""

    @property
    def options(self) -> dict[str, Any]:
        """What is set, as keyword options for `runoff.methods.run`."""
        given = _given(self)
        if self.exclude:
            given["exclude"] = [{k: v for k, v in vars(e).items() if v is not None} for e in self.exclude]
        return given


JUDGED = tuple(field.name for field in fields(Assumptions))


def merge_assumptions(general: Sequence[Assumptions], own: Sequence[Assumptions] = ()) -> Assumptions:
    """Several decisions on one triangle as one.

    Parameters
    ----------
    general, own
        The company's decisions, and a segment's. Within either, nothing may be set twice. The
        segment's replace the company's. Exclusions add up, and so do mappings, key by key.

    Returns
    -------
    Assumptions

    Examples
    --------
    >>> merge_assumptions([Assumptions(last=5, tail=1.02)], [Assumptions(last=3)]).options
    {'last': 3, 'tail': 1.02}
    """
    company, segment = _one_level(general), _one_level(own)
    if "tail" in segment:
        company.pop("tail_from", None)  # it belongs to the curve that has been replaced
    merged = company | segment
    for key in company.keys() & segment.keys():
        if key == "exclude":
            merged[key] = [*company[key], *segment[key]]
        elif _both_mappings(company[key], segment[key]):
            merged[key] = company[key] | segment[key]
    return Assumptions(**merged)


def _one_level(decisions: Sequence[Assumptions]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for decision in decisions:
        for key, value in _given(decision).items():
            if key not in found:
                found[key] = value
            elif key == "exclude":
                found[key] = [*found[key], *value]
            elif _both_mappings(found[key], value) and not value.keys() & found[key]:
                found[key] = found[key] | value
            else:
                raise InputError("judged_twice", key=key)
    return found


def _given(decision: Assumptions) -> dict[str, Any]:
    return {name: getattr(decision, name) for name in JUDGED if getattr(decision, name) is not None}


def _both_mappings(first: object, second: object) -> bool:
    return isinstance(first, dict) and isinstance(second, dict)
