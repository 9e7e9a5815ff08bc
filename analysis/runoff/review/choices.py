"""The actuary's choices, each with its reason: judgement on the data, and the methods that are booked.

These classes are also the ``judgement`` and ``selected`` sections of a settings file, and their
attribute docstrings are that file's help.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from runoff import checks
from runoff.findings import InputError
from runoff.methods.shared.assumptions import FOR_EITHER_BASIS, PRIORS, Assumptions


@dataclass(frozen=True)
class Judgement(Assumptions):
    """One decision and its reason. It reaches every method to which it means something."""

    reason: str
    """Why. The report prints it beside the effect on the reserve."""
    basis: Literal["paid", "incurred", "both"] = "paid"
    """The triangle whose development it concerns."""
    segment: dict[str, str] | None = None
    """The segments that it is for, such as {line: motor}. Without it, all."""

    @property
    def concerns_development(self) -> bool:
        """False if all that it sets, such as a prior, belongs to no one triangle."""
        return bool(self.options.keys() - FOR_EITHER_BASIS)

    @property
    def sets_priors(self) -> bool:
        return bool(self.options.keys() & PRIORS)

    def on_basis(self, basis: str, priors: bool) -> Assumptions:
        """What it says of one triangle, with or without its priors."""
        about_it = self.basis in (basis, "both")
        given = {name: getattr(self, name) for name in Assumptions.__dataclass_fields__}
        kept = {
            name: value for name, value in given.items() if (priors if name in FOR_EITHER_BASIS else about_it)
        }
        return Assumptions(**kept)


@dataclass(frozen=True)
class Held:
    """One triangle's pattern and loss ratios, kept from an earlier review. `runoff roll --hold` writes it."""

    reason: str
    """Why. The report prints it beside the effect on the reserve."""
    factors: dict[int, float]
    """By the age in months that they start from. A factor that a judgement sets by hand comes first."""
    tail: float
    """The factor beyond tail_age."""
    tail_age: int
    """The last age that the earlier review had."""
    basis: Literal["paid", "incurred"] = "paid"
    """The triangle that it concerns."""
    loss_ratio: dict[str, float] | None = None
    """Cape Cod's loss ratios by origin; or with a method, its priors from experience."""
    segment: dict[str, str] | None = None
    """The segment that it is for."""
    method: str | None = None
    """The one method or variant that it is for. Without it, every other."""


@dataclass(frozen=True)
class Latest:
    latest: int
    """So many of the newest origins, whichever they are at the valuation date."""


@dataclass(frozen=True)
class Selection:
    """The method, or mix of methods, that is booked for some origins."""

    reason: str
    """Why. The report prints it beside the effect on the reserve."""
    method: str | None = None
    """The name of one method, such as mack_incurred."""
    weights: dict[str, float] | None = None
    """Or methods with weights that sum to 1."""
    origins: list[str] | Latest | None = None
    """The origins that it is for, or {latest: 2}. Without them, all that no other selection names."""
    segment: dict[str, str] | None = None
    """The segments that it is for, such as {line: motor}. Without it, all."""
    ultimate: float | None = None
    """In place of a method: one origin's ultimate by hand, for the claims that have occurred."""

    @property
    def mix(self) -> dict[str, float]:
        """Each method's weight. An ultimate by hand has none."""
        if sum(given is not None for given in (self.method, self.weights, self.ultimate)) != 1:
            raise InputError("selection_form")
        if self.ultimate is not None:
            checks.number("ultimate", self.ultimate)
            if not isinstance(self.origins, list) or len(self.origins) > 1:
                raise InputError("ultimate_of_one_origin")
            return {}
        mix = self.weights if self.weights is not None else {str(self.method): 1.0}
        if abs(sum(mix.values()) - 1) > 1e-6 or min(mix.values()) < 0:
            raise InputError("weights_do_not_sum", total=sum(mix.values()))
        return {name: weight / sum(mix.values()) for name, weight in mix.items() if weight}

    def named_among(self, origins: Sequence[str]) -> list[str]:
        """The origins that it names; none if it is for all the others."""
        if isinstance(self.origins, Latest):
            return list(origins[-checks.whole("latest", self.origins.latest, 1) :])
        return self.origins or []


def selection_by_origin(selections: list[Selection], origins: tuple[str, ...]) -> list[Selection | None]:
    """The selection that holds for each origin. No origin may have two."""
    for_the_rest = [selection for selection in selections if selection.origins is None]
    if len(for_the_rest) > 1:
        raise InputError("selected_twice", origins=origins)
    chosen: dict[str, Selection] = {}
    for selection in selections:
        for origin in selection.named_among(origins):
            if origin not in origins:
                raise InputError("selected_origin_unknown", origin=origin, first=origins[0], last=origins[-1])
            if chosen.setdefault(origin, selection) is not selection:
                raise InputError("selected_twice", origins=[origin])
    return [chosen.get(origin, for_the_rest[0] if for_the_rest else None) for origin in origins]
