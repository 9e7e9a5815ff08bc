"""A review's selection with no range and no valuation. Its figures come by the report's own steps."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from runoff import methods
from runoff.estimate import Estimate
from runoff.findings import Finding, InputError, attempt
from runoff.review.amounts import Amounts, add_amounts, common_rows
from runoff.review.bridge.build import Crossing, build_bridge
from runoff.review.bridge.projection import Projection
from runoff.review.fitting import Fitting
from runoff.review.review import MANY_SEGMENTS, Failure, Key, Review, Segment
from runoff.review.segments import each
from runoff.review.selecting import amounts_of, checked_fitting, examine, provision_movement
from runoff.review.valuation.years import Years, accident_years

if TYPE_CHECKING:
    from runoff.review.bridge.result import Bridge
    from runoff.review.factors import Factors
    from runoff.review.result import ReviewResult


@dataclass(frozen=True, eq=False)
class QuickLine:
    """These are as in a `SegmentResult`, but that `outcomes` may lack the methods that simulate."""

    segment: Segment
    years: Years
    amounts: Amounts
    bridge: Bridge
    outcomes: Mapping[str, Estimate | InputError]
    factors: Mapping[str, Factors]
    findings: tuple[Finding, ...]
    development: float | None
    range_90: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class QuickAnswer:
    """`findings` and `range_90` are the Total's, and are there only if the review was simulated."""

    review: Review
    lines: Mapping[Key, QuickLine]
    failed: Mapping[Key, Failure]
    simulated: bool = False
    range_90: tuple[float, float] | None = None
    findings: tuple[Finding, ...] = ()

    @property
    def amounts(self) -> Amounts:
        calendars = [line.years for line in self.lines.values()]
        rows = common_rows(calendars, [c.paid.origins for c in calendars], [c.origin_ages for c in calendars])
        return add_amounts([line.amounts for line in self.lines.values()], rows)

    @property
    def net(self) -> float:
        return sum(line.bridge.net for line in self.lines.values())


def quick_answer(review: Review, *, compare: bool = True) -> QuickAnswer:
    """A method that simulates runs only if it is selected. Without `compare`, so does any method."""
    readable = {key: segment for key, segment in review.segments.items() if isinstance(segment, Segment)}
    work = partial(_quick_line, among_others=len(review.segments) > 1, compare=compare)
    many = len(readable) > MANY_SEGMENTS  # starting processes would take longer than a few segments do
    found = each(work, readable, review.workers if many else 1, show_progress=many)
    lines = {key: line for key, line in found.items() if isinstance(line, QuickLine)}
    if all(line.findings and line.findings[0].code == "selection_refused" for line in lines.values()):
        from runoff.review.evaluate import evaluate_review

        evaluate_review(review, brief=True)  # The settings are at fault, and it raises the report's error.
    failed = {key: segment for key, segment in review.segments.items() if isinstance(segment, Failure)}
    failed |= {
        key: Failure(readable[key].name, why) for key, why in found.items() if isinstance(why, InputError)
    }
    return QuickAnswer(review, lines, failed)


def answer_of(review: Review, result: ReviewResult) -> QuickAnswer:
    """The same from a whole evaluation, which adds the ranges."""
    names = QuickLine.__dataclass_fields__
    lines = {
        key: QuickLine(*(getattr(line, name) for name in names)) for key, line in result.segments.items()
    }
    of_segments = ("segments_flagged", "segments_failed")
    findings = () if result.only else tuple(f for f in result.total.findings if f.code not in of_segments)
    return QuickAnswer(review, lines, result.failed, True, result.total.range_90, findings)


def _quick_line(segment: Segment, *, among_others: bool, compare: bool) -> QuickLine:
    fitting, remarks = checked_fitting(segment, among_others)
    segment, data = replace(segment, plan=fitting.plan), segment.data
    selected = fitting.selected()
    years = accident_years(data.paid, segment.valuation.year_end or segment.year_end)
    project = Projection(fitting.plan, data)
    crossing = Crossing(segment.entries, data, years, project, segment.curve, segment.valuation.timing)
    built = build_bridge(crossing, selected)
    examined = examine(segment, fitting, selected, built)
    moved = provision_movement(segment, fitting, years, built)[0] if segment.previous and compare else None
    return QuickLine(
        segment,
        years,
        amounts_of(data, selected),
        built.bridge,
        {name: attempt(fitting.fit, name) for name in _to_run(fitting, compare)},
        examined.factors,
        (*remarks, *examined.findings),
        None if moved is None or isinstance(moved, InputError) else moved.development,
    )


def _to_run(fitting: Fitting, compare: bool) -> list[str]:
    plan = fitting.plan
    booked = plan.weights(fitting.data.paid.origins)

    def is_quick(name: str) -> bool:
        simulates = methods.METHODS[plan.resolve(name)[0]].simulates
        return compare and not simulates and not plan.missing_inputs(name, fitting.data)

    return [name for name in plan.names if name in booked or is_quick(name)]
