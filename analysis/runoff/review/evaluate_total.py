"""The Total: sums of the segments, and their distributions joined by one dependence."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace

import numpy as np

from runoff.findings import InputError
from runoff.review.amounts import Amounts, Rows, add_amounts, common_rows
from runoff.review.bridge.result import add_bridges
from runoff.review.company_findings import company_findings, what_matters
from runoff.review.distribution.draws import LineDraws
from runoff.review.distribution.line import certain_distribution
from runoff.review.distribution.outcomes import JoinedDistribution, ReserveDistribution
from runoff.review.distribution.total import join_distributions
from runoff.review.movement.against_expected import AgainstExpected
from runoff.review.movement.movement import Movement, add_movements
from runoff.review.result import Position, SegmentResult, TotalResult
from runoff.review.review import Failure, Key, Review, segment_name
from runoff.review.successive import add_successive
from runoff.review.valuation.margins import allocate_margins
from runoff.review.valuation.value import value_total
from runoff.triangle import Array


def evaluate_total(review: Review, outcomes: Mapping[Key, SegmentResult | Failure]) -> TotalResult:
    lines = {key: found for key, found in outcomes.items() if isinstance(found, SegmentResult)}
    joined = _joined_distribution(review, lines)
    findings = company_findings(review, outcomes, joined)
    if len(outcomes) == 1:
        (only,) = lines.values()
        position = Position(**{field.name: getattr(only, field.name) for field in fields(Position)})
        position = replace(position, findings=(*findings, *only.findings))
        if review.previous_reserves.keys() - lines.keys():
            position = replace(position, movement=_total_movement(review, lines, joined))
    else:
        position = _summed(review, lines, joined)
        findings += position.bridge.findings
        position = replace(position, findings=tuple(findings))

    allocated, valued = {}, position.valuation
    if isinstance(joined, JoinedDistribution):
        at_risk = position.bridge.distributions.get("net", joined)
        names = [segment_name(key) for key in lines]
        parts = allocate_margins(valued.margins, at_risk, valued.settings, valued.standard_formula, names)
        allocated = dict(zip(lines, parts, strict=True))
    return TotalResult(
        **vars(position),
        dependence=joined.assumed if isinstance(joined, JoinedDistribution) else review.dependence.assumed,
        std_errors=joined.std_errors if isinstance(joined, JoinedDistribution) else {},
        allocated=allocated,
        groups=_subtotals(list(lines.values())),
        matters=tuple(what_matters(findings, list(lines.values()), name_lines=len(outcomes) > 1)),
        previous_reserve=sum(review.previous_reserves.values()) if review.previous_reserves else None,
    )


def _summed(
    review: Review, lines: Mapping[Key, SegmentResult], joined: JoinedDistribution | InputError
) -> Position:
    parts = list(lines.values())
    rows, amounts = _rows(parts), [line.amounts for line in parts]
    bridge = add_bridges(
        [(line.name, line.bridge) for line in parts], rows, _joined_provisions(review, lines)
    )
    return Position(
        valuation_date=max((line.valuation_date for line in parts if line.valuation_date), default=None),
        amounts=add_amounts(amounts, rows),
        by_year=add_amounts(amounts, _rows(parts, by_year=True)),
        successive=add_successive([line.successive for line in parts], rows),
        distribution=joined,
        bridge=bridge,
        movement=_total_movement(review, lines, joined),
        valuation=value_total([line.valuation for line in parts], bridge, joined, review.previous_valuation),
        findings=(),
    )


def _rows(lines: Sequence[SegmentResult], by_year: bool = False) -> Rows:
    calendars = [line.years for line in lines]
    origins, ages = [c.paid.origins for c in calendars], [c.origin_ages for c in calendars]
    return common_rows(calendars, origins, ages, by_year=by_year)


def _subtotals(lines: Sequence[SegmentResult]) -> dict[str, Amounts]:
    members: dict[str, list[SegmentResult]] = {}
    for line in lines:
        if line.segment.group is not None:
            members.setdefault(line.segment.group, []).append(line)
    return {name: add_amounts([line.amounts for line in own], _rows(own)) for name, own in members.items()}


def _joined_distribution(
    review: Review, lines: Mapping[Key, SegmentResult]
) -> JoinedDistribution | InputError:
    refusals = [line.distribution for line in lines.values() if isinstance(line.distribution, InputError)]
    if len(refusals) == len(lines):
        return refusals[0]
    plan = next(iter(lines.values())).segment.plan
    distributions = {
        segment_name(key): certain_distribution(line.selected, plan.draws)
        if isinstance(line.distribution, InputError)
        else line.distribution
        for key, line in lines.items()
    }
    paid = {segment_name(key): line.data.paid for key, line in lines.items()}
    return join_distributions(distributions, paid, review.dependence, seed=plan.seed)


def _joined_provisions(review: Review, lines: Mapping[Key, SegmentResult]) -> dict[str, ReserveDistribution]:
    """The gross and net provisions' distributions, joined by the same dependence as the reserves'."""
    results = list(lines.values())
    has_range = any(not isinstance(line.distribution, InputError) for line in results)
    if not (has_range and any(line.bridge.items for line in results)):
        return {}
    plan, paid = results[0].segment.plan, {segment_name(key): line.data.paid for key, line in lines.items()}

    def own(line: SegmentResult, view: str) -> ReserveDistribution:
        if not isinstance(line.distribution, InputError):
            return line.bridge.distributions.get(view, line.distribution)
        certain = LineDraws.certain(line.selected, plan.draws)
        return certain.restated(line.bridge.values[view].flows, np.ones(len(certain.cash_flows))).summarise()

    def joined(view: str) -> ReserveDistribution:
        parts = {segment_name(key): own(line, view) for key, line in lines.items()}
        return join_distributions(parts, paid, review.dependence, seed=plan.seed)

    gross = joined("gross")
    return {"gross": gross, "net": joined("net") if any(line.bridge.reinsured for line in results) else gross}


def _total_movement(
    review: Review, lines: Mapping[Key, SegmentResult], joined: JoinedDistribution | InputError
) -> Movement | InputError:
    """With a previous review it leads from that review's total to this one's, whichever segments each has."""
    own = {key: line.movement for key, line in lines.items() if isinstance(line.movement, Movement)}
    correlation = joined.correlation if isinstance(joined, JoinedDistribution) else np.eye(len(lines))
    calendars = [line.years for line in lines.values()]
    if not review.previous_reserves:
        if len(own) < len(lines) or len({moved.months for moved in own.values()}) > 1:
            return InputError("movement_not_alike")
        return add_movements(list(own.values()), calendars, correlation)

    compared = {key: moved for key, moved in own.items() if not moved.re_estimate}
    if not compared:
        return InputError("movement_no_segment")
    dated = max(compared.values(), key=lambda moved: moved.months)
    parts = {
        key: compared.get(key) or _as_one_step(dated, line, review.previous_reserves.get(key))
        for key, line in lines.items()
    }
    total = add_movements(list(parts.values()), calendars, correlation)
    gone = [reserve for key, reserve in review.previous_reserves.items() if key not in lines]
    not_analysed = [review.previous_reserves[key] for key in lines if "not_analysed" in parts[key].waterfall]
    return total.with_other_reserves(gone=gone, not_analysed=not_analysed)


def _as_one_step(dated: Movement, line: SegmentResult, previous_reserve: float | None) -> Movement:
    """A segment that is new, or that cannot be compared with its previous review."""
    closing: Array = np.nan_to_num(line.bridge.by_origin("net"))
    step = "segments_new" if previous_reserve is None else "not_analysed"
    unknown = np.full(len(closing), np.nan)
    nothing_expected = AgainstExpected(unknown, unknown, unknown, 0.0)
    return replace(
        dated,
        origins=line.amounts.origins,
        ages=tuple(line.years.origin_ages),
        against_expected=dict.fromkeys(dated.against_expected, nothing_expected),
        year_to_date=dict.fromkeys(dated.year_to_date, nothing_expected),
        waterfall={step: closing, "closing": closing},
        items_development=0.0,
    )
