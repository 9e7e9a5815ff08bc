"""What a review is to evaluate: every segment's data and choices, with nothing fitted yet."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from runoff.findings import Finding, InputError
from runoff.review.about import About
from runoff.review.bridge.entries import Entries
from runoff.review.distribution.dependence import Dependence
from runoff.review.plan import Plan
from runoff.review.segment_data import SegmentData
from runoff.review.valuation.discounting import Curve
from runoff.review.valuation.history import Earlier
from runoff.review.valuation.settings import Valuation

Key = tuple[str, ...]  # a segment's value in each of the review's `by` columns; () if there are none
MANY_SEGMENTS = 24  # beyond it, each runs only what its selection and its range need


@dataclass(frozen=True, eq=False)
class Previous:
    """A segment in the review before. `stored` is its ``results.json``: the figures as they were booked."""

    data: SegmentData
    plan: Plan
    stored: Mapping[str, Any] | None = None
    files: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    entries: Entries = field(default_factory=Entries)  # the whole review's, as its settings had them

    @property
    def booked_whole_periods(self) -> bool:
        """Release 0.1, which stored no expectation, booked an unfinished origin's whole period."""
        is_unfinished = bool((self.data.earned_shares < 1).any())
        return is_unfinished and self.stored is not None and "expectation" not in self.stored


@dataclass(frozen=True, eq=False)
class Segment:
    """One line of business, or any other part that is reserved by itself.

    Attributes
    ----------
    name, group
        What the report calls it, and the subtotal that it belongs to.
    entries, entry_notes
        Its own part of what lies between the selection and the provision, and how it came by that.
    curve, margin_curve
        What `valuation` discounts with; and the risk margin, if that takes another.
    earlier
        Estimates made at earlier dates, from a file.
    valuation_notes
        How those two were read.
    year_end
        The month in which its year ends.
    files
        The name and SHA-256 of the file behind each input.
    """

    data: SegmentData
    plan: Plan = field(default_factory=Plan)
    name: str = ""
    group: str | None = None
    commentary: Mapping[str, str] = field(default_factory=dict)
    valuation: Valuation = field(default_factory=Valuation)
    curve: Curve | None = None
    earlier: tuple[Earlier, ...] = ()
    valuation_notes: tuple[Finding, ...] = ()
    year_end: int = 12
    previous: Previous | None = None
    files: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    entries: Entries = field(default_factory=Entries)
    entry_notes: tuple[Finding, ...] = ()
    margin_curve: Curve | None = None


@dataclass(frozen=True)
class Failure:
    """A segment that has no result, with its latest amounts where they could be read."""

    name: str
    error: InputError
    paid: float | None = None
    incurred: float | None = None


@dataclass(frozen=True, eq=False)
class Review:
    """Segments and what joins them. One line is a company of one segment, whose key is ().

    Attributes
    ----------
    previous_reserves
        The net provision that the review before booked for each of its segments, also for those now gone.
    previous_valuation
        The valuation of its Total, as it was stored.
    workers, dask
        Where the segments are evaluated. It changes no figure.
    doubts
        Warnings about the text of the settings.
    """

    segments: Mapping[Key, Segment | Failure]
    by: tuple[str, ...] = ()
    about: About = field(default_factory=About)
    dependence: Dependence = field(default_factory=Dependence)
    previous_reserves: Mapping[Key, float] = field(default_factory=dict)
    workers: int = 1
    dask: str | None = None
    doubts: tuple[Finding, ...] = ()
    previous_valuation: Mapping[str, Any] | None = None


def segment_name(key: Key) -> str:
    return " / ".join(key)
