"""From a `Review` to its `ReviewResult`: each segment, and then the Total."""

from collections.abc import Mapping
from dataclasses import is_dataclass
from functools import partial

import numpy as np

from runoff.findings import InputError, attempt
from runoff.review.evaluate_segment import evaluate_segment
from runoff.review.evaluate_total import evaluate_total
from runoff.review.fitting import Fitting
from runoff.review.result import ReviewResult, SegmentResult
from runoff.review.review import MANY_SEGMENTS, Failure, Key, Review, Segment
from runoff.review.segment_data import SegmentData
from runoff.review.segments import each
from runoff.review.selecting import check_segment


def evaluate_review(review: Review, *, brief: bool = False) -> ReviewResult:
    """A segment that fails keeps its reason, and does not stop the rest. If all do, the first is raised.

    `brief` leaves out the back-tests and the comparison of paid with incurred, as is done anyway
    beyond `MANY_SEGMENTS`.
    """
    readable = {key: segment for key, segment in review.segments.items() if isinstance(segment, Segment)}
    many = len(review.segments) > MANY_SEGMENTS
    work = partial(evaluate_segment, among_others=len(review.segments) > 1, brief=brief or many)
    evaluated = each(work, readable, review.workers, review.dask, show_progress=many)

    outcomes: dict[Key, SegmentResult | Failure] = {}
    for key, segment in review.segments.items():
        if isinstance(segment, Failure):
            outcomes[key] = segment
            continue
        found = evaluated[key]
        outcomes[key] = (
            failure_of(segment.name, found, segment.data) if isinstance(found, InputError) else found
        )
    _refuse_if_nothing_holds(review, outcomes)
    result = ReviewResult(review.about, review.by, outcomes, evaluate_total(review, outcomes))
    _freeze(result, set())
    return result


def _freeze(value: object, seen: set[int]) -> None:
    """Make every array read-only. Chapters share one result, and none may change another's figures."""
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
    elif id(value) not in seen and (is_dataclass(value) or isinstance(value, dict | tuple)):
        seen.add(id(value))
        parts = vars(value) if is_dataclass(value) else value
        for part in parts.values() if isinstance(parts, dict) else parts:
            _freeze(part, seen)


def failure_of(name: str, error: InputError, data: SegmentData) -> Failure:
    incurred = None if data.incurred is None else float(np.nansum(data.incurred.latest))
    return Failure(name, error, float(np.nansum(data.paid.latest)), incurred)


def _refuse_if_nothing_holds(review: Review, outcomes: Mapping[Key, SegmentResult | Failure]) -> None:
    """If no segment has a result, or none can take its selections, the settings are at fault."""
    lines = {key: found for key, found in outcomes.items() if isinstance(found, SegmentResult)}
    if not lines:
        key, failure = next(iter(outcomes.items()))
        assert isinstance(failure, Failure)
        raise _placed(failure.error, review.segments[key])
    if all(line.findings and line.findings[0].code == "selection_refused" for line in lines.values()):
        segment = review.segments[next(iter(lines))]
        assert isinstance(segment, Segment)
        refusal = attempt(check_segment, Fitting(segment.plan, segment.data))
        assert refusal is not None
        raise _placed(refusal, segment)


def _placed(error: InputError, segment: Segment | Failure) -> InputError:
    """Led by the segment's name, or else by that of its claims file."""
    files = [name for name, _ in segment.files.values()] if isinstance(segment, Segment) else []
    place = segment.name or next(iter(files), "")
    return error.at(place) if place else error
