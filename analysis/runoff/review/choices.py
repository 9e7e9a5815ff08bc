"""The actuary's choices, each with its reason: judgement on the data, and the methods that are booked.

These classes are also the ``judgement`` and ``selected`` sections of a settings file, and their
attribute docstrings are that file's help.
"""

from dataclasses import dataclass, fields
from typing import Any, Literal

from runoff.findings import InputError

PRIORS = {"loss_ratio", "trend", "decay"}  # these belong to no one triangle


@dataclass(frozen=True)
class Exclusion:
    origin: str | None = None
    """The origin whose link ratios are left out."""
    age: int | None = None
    """The age in months that the ratio starts from."""
    calendar: str | None = None
    """The calendar period in which the ratios end."""


@dataclass(frozen=True)
class Judgement:
    """One decision and its reason. It reaches every method that has the option."""

    reason: str
    """Why. The report prints it beside the effect on the reserve."""
    basis: Literal["paid", "incurred", "both"] = "paid"
    """The triangle whose development it concerns."""
    segment: dict[str, str] | None = None
    """In a portfolio, the segments that it is for, such as {line: motor}."""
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
        given = {name: getattr(self, name) for name in JUDGED if getattr(self, name) is not None}
        if self.exclude:
            given["exclude"] = [{k: v for k, v in vars(e).items() if v is not None} for e in self.exclude]
        return given


JUDGED = tuple(f.name for f in fields(Judgement) if f.name not in ("reason", "basis", "segment"))


@dataclass(frozen=True)
class Selection:
    """The method, or mix of methods, that is booked for some origins."""

    reason: str
    """Why. The report prints it beside the effect on the reserve."""
    method: str | None = None
    """The name of one method, such as mack_incurred."""
    weights: dict[str, float] | None = None
    """Or methods with weights that sum to 1."""
    origins: list[str] | None = None
    """The origins that it is for. Without them, all that no other selection names."""
    segment: dict[str, str] | None = None
    """In a portfolio, the segments that it is for."""

    @property
    def mix(self) -> dict[str, float]:
        if (self.method is None) == (self.weights is None):
            raise InputError("selection_form")
        mix = self.weights if self.weights is not None else {str(self.method): 1.0}
        if abs(sum(mix.values()) - 1) > 1e-6 or min(mix.values()) < 0:
            raise InputError("weights_do_not_sum", total=sum(mix.values()))
        return {name: weight / sum(mix.values()) for name, weight in mix.items() if weight}


def combined(judgements: list[Judgement], basis: str, priors: bool) -> dict[str, Any]:
    """The options that some judgements set for one triangle. None may be set twice."""
    found: dict[str, Any] = {}
    for judgement in judgements:
        for key, value in judgement.options.items():
            if not (priors if key in PRIORS else judgement.basis in (basis, "both")):
                continue
            if key not in found:
                found[key] = value
            elif key == "exclude":
                found[key] = found[key] + value
            elif all(isinstance(v, dict) for v in (value, found[key])) and not value.keys() & found[key]:
                found[key] = found[key] | value
            else:
                raise InputError("judged_twice", key=key)
    return found


def by_origin(selections: list[Selection], origins: tuple[str, ...]) -> list[Selection | None]:
    """The selection that holds for each origin. No origin may have two."""
    rest = [s for s in selections if s.origins is None]
    if len(rest) > 1:
        raise InputError("selected_twice", origins=origins)
    chosen: dict[str, Selection] = {}
    for selection in selections:
        for origin in selection.origins or ():
            if origin not in origins:
                raise InputError("selected_origin_unknown", origin=origin, first=origins[0], last=origins[-1])
            if chosen.setdefault(origin, selection) is not selection:
                raise InputError("selected_twice", origins=[origin])
    return [chosen.get(origin, rest[0] if rest else None) for origin in origins]
