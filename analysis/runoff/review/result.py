"""What a review comes to. These are results alone: nothing here fits a model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import TYPE_CHECKING, Any

from runoff.estimate import Estimate
from runoff.findings import Finding, InputError
from runoff.language import Phrase
from runoff.review.result_json import review_to_dict

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from runoff.review.about import About
    from runoff.review.amounts import Amounts
    from runoff.review.backtest import Backtest
    from runoff.review.bridge.result import Bridge
    from runoff.review.choices import Judgement, Selection
    from runoff.review.comparisons import PaidAndIncurred
    from runoff.review.diagnostics.claims_handling import ClaimsHandling
    from runoff.review.diagnostics.diagnose import Diagnostics
    from runoff.review.distribution.outcomes import ReserveDistribution
    from runoff.review.factors import Factors
    from runoff.review.movement.expectation import Expectation
    from runoff.review.movement.movement import Movement
    from runoff.review.review import Failure, Key, Segment
    from runoff.review.segment_data import SegmentData
    from runoff.review.successive import Successive
    from runoff.review.valuation.margins import MarginAmounts
    from runoff.review.valuation.value import Valued
    from runoff.review.valuation.years import Years

_DETAILED = 12


@dataclass(frozen=True, eq=False, repr=False)
class Position:
    """What a segment and the Total both have. A part that the data do not allow holds its reason.

    Attributes
    ----------
    amounts, by_year
        The selected estimate by origin, and by accident year.
    successive
        Each origin's ultimate in this review and in earlier ones.
    distribution
        Of the selected reserve. Those of the provisions are in `bridge`.
    bridge
        From the selected reserve to the gross and net provisions.
    movement, valuation
        Of the net provision, which is the selected reserve if the bridge has no items.
    findings
        What bears on the reserve.
    """

    valuation_date: date | None
    amounts: Amounts
    by_year: Amounts
    successive: Successive
    distribution: ReserveDistribution | InputError
    bridge: Bridge
    movement: Movement | InputError
    valuation: Valued
    findings: tuple[Finding, ...]

    @property
    def reserve(self) -> float:
        return self.amounts.reserve

    @property
    def range_90(self) -> tuple[float, float] | None:
        return None if isinstance(self.distribution, InputError) else self.distribution.range_90

    @property
    def std_error(self) -> float | None:
        return None if isinstance(self.distribution, InputError) else self.distribution.std_error

    @property
    def development(self) -> float | None:
        """What earlier periods cost since the previous review; below zero, what they released."""
        return None if isinstance(self.movement, InputError) else self.movement.development

    @property
    def warnings(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.severity == "warning"]

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: reserve {self.reserve:,.0f}, warnings: {len(self.warnings)}>"


@dataclass(frozen=True, eq=False, repr=False)
class SegmentResult(Position):
    """One segment's review.

    Attributes
    ----------
    segment
        What was evaluated. `segment.plan` is what was booked, if the selections had to be set aside.
    outcomes
        Each method's estimate, or why it gives none, by its name in the review.
    left_out
        The methods whose inputs were not given, and what each lacks.
    titles, judged
        What the report calls each method, and the methods that some judgement reaches.
    judgement_effects, selection_effects
        What each of the plan's choices adds to the reserve; None if there is no reserve without it.
    expectation
        What is expected of each of the next twelve months, on paid and on incurred.
    choices
        The selection that holds for each origin; None where it is the paid chain ladder.
    factors, diagnostics
        By basis: the chain ladder's working, and the tests of what the reserve is developed from.
    claims_handling
        What the claim counts show; None without both the reported and the closed ones.
    method_findings
        Of the methods that are not selected.
    """

    segment: Segment
    years: Years
    selected: Estimate
    outcomes: Mapping[str, Estimate | InputError]
    left_out: Mapping[str, list[str]]
    titles: Mapping[str, Phrase | str]
    judged: frozenset[str]
    judgement_effects: tuple[tuple[Judgement, float | None], ...]
    selection_effects: tuple[tuple[Selection, float | None], ...]
    expectation: Expectation
    choices: tuple[Selection | None, ...]
    factors: Mapping[str, Factors]
    diagnostics: Mapping[str, Diagnostics]
    claims_handling: ClaimsHandling | InputError | None
    paid_and_incurred: PaidAndIncurred | None
    backtests: Mapping[str, Backtest | InputError]
    method_findings: tuple[Finding, ...]

    @property
    def name(self) -> str:
        return self.segment.name

    @property
    def data(self) -> SegmentData:
        return self.segment.data

    @property
    def estimates(self) -> dict[str, Estimate]:
        return {name: outcome for name, outcome in self.outcomes.items() if isinstance(outcome, Estimate)}

    @property
    def refusals(self) -> dict[str, InputError]:
        return {name: outcome for name, outcome in self.outcomes.items() if isinstance(outcome, InputError)}


@dataclass(frozen=True, eq=False, repr=False)
class TotalResult(Position):
    """The sum of the segments that have a result. With one segment, its figures are that segment's.

    Attributes
    ----------
    dependence, std_errors
        What joins the segments' distributions, and the standard error under each assumption.
    allocated
        Each segment's part of the Total's margins.
    groups
        The subtotals, by name.
    matters
        The few things that matter most to the reserve, the greatest first.
    previous_reserve
        The net provision that the previous review booked.
    """

    dependence: str
    std_errors: Mapping[str, float]
    allocated: Mapping[Key, MarginAmounts]
    groups: Mapping[str, Amounts]
    matters: tuple[Finding, ...]
    previous_reserve: float | None


@dataclass(frozen=True, eq=False, repr=False)
class ReviewResult:
    """A whole review, evaluated.

    Attributes
    ----------
    by
        The columns that name a segment. A review of one triangle has none.
    outcomes
        Each segment's result or failure, by its value in those columns.
    total
        `total.reserve`, `total.range_90`, `total.movement`, `total.valuation` and so on.
    """

    about: About
    by: tuple[str, ...]
    outcomes: Mapping[Key, SegmentResult | Failure]
    total: TotalResult

    @property
    def segments(self) -> dict[Key, SegmentResult]:
        """Those that have a result."""
        return {key: found for key, found in self.outcomes.items() if isinstance(found, SegmentResult)}

    @property
    def failed(self) -> dict[Key, Failure]:
        return {key: found for key, found in self.outcomes.items() if not isinstance(found, SegmentResult)}

    @property
    def only(self) -> SegmentResult | None:
        """The segment, if the review has just one."""
        return next(iter(self.segments.values())) if len(self.outcomes) == 1 else None

    @property
    def reserve(self) -> float:
        return self.total.reserve

    @property
    def by_size(self) -> list[SegmentResult]:
        return sorted(self.segments.values(), key=lambda line: -abs(line.reserve))

    @property
    def detailed(self) -> list[SegmentResult]:
        """The segments that get a chapter: all of a few, or the largest and the largest with warnings."""
        if len(self.segments) <= 2 * _DETAILED:
            return list(self.segments.values())
        by_size = self.by_size
        return [*by_size[:_DETAILED], *[line for line in by_size[_DETAILED:] if line.warnings][:_DETAILED]]

    @property
    def size(self) -> float:
        """The largest amount of one segment's origin, by which a report chooses its unit."""
        return max(line.amounts.size for line in self.segments.values())

    def summary(self) -> pd.DataFrame:
        """Paid, case reserves, IBNR, reserve, ultimate and loss ratio, of each segment and of the Total.

        If the bridge has items, the gross and net provisions follow.
        """
        import pandas as pd

        figures = ("latest", "case_reserves", "ibnr", "reserve", "ultimate", "loss_ratio")
        parts = [(line.name, line.amounts) for line in self.segments.values() if not self.only]
        parts.append(("Total", self.total.amounts))
        rows = [[getattr(amounts, figure) for figure in figures] for _, amounts in parts]
        table = pd.DataFrame(
            rows, pd.Index([name for name, _ in parts], name="segment"), figures, dtype=float
        )
        if self.total.bridge.items:
            bridges = [*(line.bridge for line in self.segments.values() if not self.only), self.total.bridge]
            table[["gross", "net"]] = [[bridge.gross, bridge.net] for bridge in bridges]
        return table

    def to_dict(self) -> dict[str, Any]:
        """What ``results.json`` holds."""
        return review_to_dict(self)

    def plot(self) -> Figure:
        """Draw paid and reserve by origin, for the Total."""
        from runoff.present.review.jupyter import plot_review

        return plot_review(self)

    def _repr_html_(self) -> str:
        from runoff.present.review.jupyter import review_html

        return review_html(self)

    def __repr__(self) -> str:
        span = (
            ""
            if self.total.range_90 is None
            else ", 90% from {:,.0f} to {:,.0f}".format(*self.total.range_90)
        )
        parts = "" if self.only else f" of {len(self.segments)} segments"
        failed = f", {len(self.failed)} more failed" if self.failed else ""
        bridge = self.total.bridge
        provisions = f"; gross {bridge.gross:,.0f}, net {bridge.net:,.0f}" if bridge.items else ""
        return f"<ReviewResult{parts}{failed}: reserve {self.reserve:,.0f}{span}{provisions}>"
