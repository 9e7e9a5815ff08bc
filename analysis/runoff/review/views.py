"""A result under the names that `runoff.open_review` gives it. Nothing is held here."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from runoff.estimate import Estimate
from runoff.findings import Finding, InputError
from runoff.review.about import About
from runoff.review.choices import Judgement, Selection
from runoff.review.fitting import Fitting
from runoff.review.plan import BASE, Plan
from runoff.review.result import ReviewResult, SegmentResult
from runoff.review.review import Key, Previous
from runoff.review.segment_data import SegmentData


@dataclass(frozen=True)
class _SelectingPlan(Plan):
    def select(self, data: Mapping[str, Any]) -> Estimate:
        """The same selection on other data."""
        return Fitting(self, SegmentData(**data)).selected()


@dataclass(frozen=True, eq=False, repr=False)
class PreviousView:
    """A segment in the review before: its `data`, its `plan`, and as `stored` its ``results.json``."""

    previous: Previous

    def __getattr__(self, name: str) -> Any:
        return _from_either(name, self.previous, self.previous.data)

    @property
    def selected(self) -> Estimate:
        """Its selection, run again today."""
        return Fitting(self.previous.plan, self.previous.data).selected()

    @property
    def stored_reserve(self) -> float:
        return float(self.stored["selected"]["total"]["reserve"])


@dataclass(frozen=True, eq=False, repr=False)
class ReviewView:
    """One segment. It has the attributes of its `Segment`, its `SegmentResult` and its `SegmentData`."""

    result: ReviewResult
    line: SegmentResult
    stored = None

    def __getattr__(self, name: str) -> Any:
        return _from_either(name, self.line.segment, self.line, self.line.data)

    @property
    def about(self) -> About:
        return self.result.about

    @property
    def plan(self) -> Plan:
        return _SelectingPlan(**{f.name: getattr(self.line.segment.plan, f.name) for f in fields(Plan)})

    @property
    def previous(self) -> PreviousView | None:
        previous = self.line.segment.previous
        return None if previous is None else PreviousView(previous)

    @property
    def booked(self) -> dict[str, Estimate]:
        """The paid chain ladder, and the methods that are selected."""
        selected = self.line.segment.plan.weights(self.line.data.paid.origins)
        return {name: self.line.estimates[name] for name in (BASE, *selected)}

    @property
    def patterns(self) -> dict[str, Any]:
        return {basis: factors.pattern for basis, factors in self.line.factors.items()}

    @property
    def size(self) -> float:
        return self.line.amounts.size

    @property
    def methods_used(self) -> list[str]:
        return list(dict.fromkeys(estimate.method for estimate in self.line.estimates.values()))

    @property
    def remarks(self) -> tuple[Finding, ...]:
        return tuple(finding for finding in self.line.findings if finding.code == "selection_refused")

    def effect(self, choice: Judgement | Selection) -> float | None:
        """What one of the plan's choices adds to the selected reserve."""
        effects = (*self.line.judgement_effects, *self.line.selection_effects)
        return next(effect for made, effect in effects if made == choice)

    def __repr__(self) -> str:
        return repr(self.line)

    def _repr_html_(self) -> str:
        return self.result._repr_html_()


@dataclass(frozen=True, eq=False, repr=False)
class PortfolioView:
    """Several segments. It has the attributes of the `ReviewResult` and of its Total."""

    result: ReviewResult

    def __getattr__(self, name: str) -> Any:
        return _from_either(name, self.result, self.result.total)

    @property
    def reviews(self) -> dict[Key, ReviewView]:
        """The segments that have a result: those with warnings first, and the largest first."""
        lines = self.result.segments
        keys = sorted(lines, key=lambda key: (not lines[key].warnings, -abs(lines[key].reserve)))
        return {key: ReviewView(self.result, lines[key]) for key in keys}

    @property
    def failed(self) -> dict[Key, InputError]:
        return {key: failure.error for key, failure in self.result.failed.items()}

    @property
    def segments(self) -> dict[Key, ReviewView | InputError]:
        found: dict[Key, ReviewView | InputError] = {**self.reviews, **self.failed}
        return {key: found[key] for key in self.result.outcomes}

    @property
    def by_size(self) -> list[Key]:
        return self._keys(self.result.by_size)

    @property
    def detailed(self) -> list[Key]:
        return self._keys(self.result.detailed)

    def _keys(self, lines: list[SegmentResult]) -> list[Key]:
        key_of = {line: key for key, line in self.result.segments.items()}
        return [key_of[line] for line in lines]

    @property
    def errors(self) -> dict[Key, float]:
        """Of the segments that have a standard error."""
        return {key: x.std_error for key, x in self.result.segments.items() if x.std_error is not None}

    @property
    def assumed(self) -> str:
        return self.result.total.dependence

    @property
    def bounds(self) -> tuple[float, float] | None:
        return self.result.total.range_90

    def total(self, figure: str) -> float:
        """The sum of the segments' ``latest``, ``ultimate`` or ``reserve``."""
        return float(getattr(self.result.total.amounts, figure))

    def __repr__(self) -> str:
        return repr(self.result)


def _from_either(name: str, *owners: object) -> Any:
    for owner in owners:
        if not name.startswith("__") and hasattr(owner, name):
            return getattr(owner, name)
    raise AttributeError(name)
