"""The steps of a segment's review that need no simulation, which the report and `runoff review` share."""

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass, replace

from runoff.estimate import Estimate
from runoff.findings import Finding, InputError, attempt, warning
from runoff.methods.shared.inputs import require_same_periods
from runoff.review import attention, handling
from runoff.review.amounts import Amounts
from runoff.review.bridge.build import Built
from runoff.review.bridge.changes import Changes, changes_since, with_items
from runoff.review.diagnostics.claims_handling import ClaimsHandling
from runoff.review.diagnostics.diagnose import Diagnostics, diagnose
from runoff.review.factors import Factors, fit_factors
from runoff.review.fitting import Fitting
from runoff.review.movement.movement import Movement
from runoff.review.movement.waterfall import movement
from runoff.review.plan import BASE
from runoff.review.review import Segment
from runoff.review.segment_data import SegmentData
from runoff.review.valuation.years import Years


@dataclass(frozen=True, eq=False)
class Examined:
    """The factors and their tests, on the history as it is `restated`, and what bears on the reserve."""

    restated: Fitting
    factors: Mapping[str, Factors]
    diagnostics: Mapping[str, Diagnostics]
    claims_handling: ClaimsHandling | InputError | None
    findings: list[Finding]


def check_segment(fitting: Fitting) -> None:
    """Refuse data that do not belong together, and choices that cannot be applied."""
    plan, data = fitting.plan, fitting.data
    if plan.methods.get(BASE):
        raise InputError("yardstick_has_no_options")
    for name, triangle in data.triangles.items():
        require_same_periods(data.paid, triangle, name)
    for number, judgement in enumerate(plan.judgements, 1):
        if not judgement.options:
            raise InputError("judgement_empty", number=number)
        if judgement.basis != "paid" and data.incurred is None:
            raise InputError("judgement_lacks_input", number=number, key="incurred")
        if judgement.sets_priors and data.premium is None:
            raise InputError("judgement_lacks_input", number=number, key="premium")
    fitting.fit(BASE)
    if plan.assumptions("incurred").options:
        fitting.fit(f"{BASE}_incurred")
    fitting.selected()


def checked_fitting(segment: Segment, among_others: bool) -> tuple[Fitting, list[Finding]]:
    """Among other segments, selections that cannot be applied are set aside with a warning."""
    fitting = Fitting(segment.plan, segment.data)
    refusal = attempt(check_segment, fitting)
    if refusal is None:
        return fitting, []
    if not (among_others and segment.plan.selections):
        raise refusal
    unselected = replace(fitting, plan=replace(segment.plan, selections=()))
    check_segment(unselected)
    return unselected, [warning("selection_refused", reason=refusal.phrase)]


def examine(segment: Segment, fitting: Fitting, selected: Estimate, built: Built) -> Examined:
    restated, claims_handling = handling.as_restated(fitting), handling.examine_counts(fitting)
    data, factors = restated.data, dict[str, Factors]()
    stored = segment.previous.stored if segment.previous else None
    for basis in ("paid", "incurred"):
        if basis in data:
            with contextlib.suppress(InputError):  # the method that needs them shows the reason
                factors[basis] = fit_factors(restated, basis, stored)
    diagnostics = {
        basis: diagnose(data.paid, data.incurred, basis=basis, **fitting.pattern_options(basis))
        for basis in attention.developed_bases(fitting)
    }
    findings = [
        *attention.large_claims([segment]),
        *built.bridge.findings,
        *segment.entry_notes,
        *attention.kept_choices(segment, fitting),
        *attention.reserve_findings(fitting, selected, factors, diagnostics),
        *handling.unanswered_changes(fitting, claims_handling, list(diagnostics)),
    ]
    return Examined(restated, factors, diagnostics, claims_handling, findings)


def provision_movement(
    segment: Segment, fitting: Fitting, years: Years, built: Built
) -> tuple[Movement | InputError, Changes | None]:
    moved = attempt(movement, fitting, segment.previous, years.months_into_year)
    if isinstance(moved, InputError) or segment.previous is None:
        return moved, None
    changes = changes_since(segment.previous, moved, built)
    return with_items(moved, changes), changes


def amounts_of(data: SegmentData, selected: Estimate) -> Amounts:
    incurred = None if data.incurred is None else data.incurred.latest
    whole_periods = selected.details.get("whole_period_ultimates")
    return Amounts(
        data.paid.origins, data.paid.latest, selected.ultimates, incurred, data.earned_premium, whole_periods
    )
