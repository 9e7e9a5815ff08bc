"""One segment, from its data and choices to its result."""

from dataclasses import replace

from runoff.estimate import Estimate
from runoff.findings import InputError, attempt
from runoff.review import attention, comparisons
from runoff.review.amounts import add_amounts, common_rows
from runoff.review.bridge.build import Crossing, build_bridge
from runoff.review.bridge.projection import Projection
from runoff.review.bridge.spread import with_distributions
from runoff.review.distribution.draws import LineDraws
from runoff.review.distribution.line import simulate_line
from runoff.review.distribution.outcomes import ReserveDistribution
from runoff.review.fitting import Fitting, whole_period_flows
from runoff.review.movement.expectation import expectation_of
from runoff.review.result import SegmentResult
from runoff.review.review import Segment
from runoff.review.selecting import amounts_of, checked_fitting, examine, provision_movement
from runoff.review.successive import successive_ultimates, year_end_estimates
from runoff.review.valuation.value import value_segment
from runoff.review.valuation.years import Years, accident_years

_NO_RANGE = ("distribution_no_scatter", "no_liability_for_a_margin")  # the data's fault, and not a setting's


def evaluate_segment(segment: Segment, *, among_others: bool = False, brief: bool = False) -> SegmentResult:
    """Fit, select, and work out all that follows from the selection.

    Parameters
    ----------
    among_others
        Selections that cannot be applied are set aside with a warning, and do not stop the review:
        leaving the segment out would understate the Total by its whole reserve.
    brief
        Leave out the back-tests and the comparison of paid with incurred.
    """
    fitting, remarks = checked_fitting(segment, among_others)
    segment = replace(segment, plan=fitting.plan)
    plan, data, paid = segment.plan, segment.data, segment.data.paid

    selected = fitting.selected()
    left_out = {name: plan.missing_inputs(name, data) for name in plan.names}
    outcomes = {name: attempt(fitting.fit, name) for name in plan.names if not left_out[name]}
    estimates = {name: outcome for name, outcome in outcomes.items() if isinstance(outcome, Estimate)}
    draws = _draws(segment, fitting, selected)
    distribution = draws if isinstance(draws, InputError) else draws.summarise()
    years = accident_years(paid, segment.valuation.year_end or segment.year_end)
    crossing = _crossing(segment, fitting, years, distribution)
    built = build_bridge(crossing, selected)
    if isinstance(draws, LineDraws):
        built = with_distributions(built, draws)
    moved, changes = provision_movement(segment, fitting, years, built)

    examined = examine(segment, fitting, selected, built)
    findings = [*remarks, *examined.findings]
    if isinstance(distribution, ReserveDistribution):
        findings += distribution.findings
    titled = {plan.title(name): estimate for name, estimate in estimates.items()}

    earlier = year_end_estimates(segment, years)
    amounts = amounts_of(data, selected)
    by_year = common_rows([years], [paid.origins], [years.origin_ages], by_year=True)
    return SegmentResult(
        valuation_date=paid.valuation,
        amounts=amounts,
        by_year=add_amounts([amounts], by_year),
        successive=successive_ultimates(segment, years, earlier, selected.ultimates),
        distribution=distribution,
        bridge=built.bridge,
        movement=moved,
        valuation=value_segment(segment, fitting, crossing, built, distribution, earlier, changes),
        findings=tuple(findings),
        segment=segment,
        years=years,
        selected=selected,
        outcomes=outcomes,
        left_out={name: missing for name, missing in left_out.items() if missing},
        titles={name: plan.title(name) for name in (*plan.names, *_sources(distribution))},
        judged=frozenset(name for name in estimates if _is_judged(fitting, name)),
        judgement_effects=tuple((choice, fitting.effect(choice)) for choice in plan.judgements),
        selection_effects=tuple((choice, fitting.effect(choice)) for choice in plan.selections),
        expectation=expectation_of(examined.restated, whole_period_flows(selected)),
        choices=tuple(plan.choices(paid.origins)),
        factors=examined.factors,
        diagnostics=examined.diagnostics,
        claims_handling=examined.claims_handling,
        paid_and_incurred=None if brief else comparisons.paid_and_incurred(fitting, outcomes),
        backtests={} if brief else comparisons.backtests(fitting, estimates),
        method_findings=tuple(attention.method_findings(titled, [*findings, *data.reading])),
    )


def _draws(segment: Segment, fitting: Fitting, selected: Estimate) -> LineDraws | InputError:
    plan, risk_from = segment.plan, segment.valuation.risk_from
    found = attempt(
        simulate_line, selected, fitting.fit, risk_from=risk_from, seed=plan.seed, draws=plan.draws
    )
    if isinstance(found, InputError) and risk_from is not None and found.code not in _NO_RANGE:
        raise found
    return found


def _crossing(
    segment: Segment, fitting: Fitting, years: Years, distribution: ReserveDistribution | InputError
) -> Crossing:
    uncertainty = 0.0
    if isinstance(distribution, ReserveDistribution) and distribution.mean > 0:
        uncertainty = min(distribution.std_error / distribution.mean, 1.0)
    timing, project = segment.valuation.timing, Projection(fitting.plan, segment.data)
    return Crossing(segment.entries, segment.data, years, project, segment.curve, timing, uncertainty)


def _sources(distribution: ReserveDistribution | InputError) -> list[str]:
    if isinstance(distribution, InputError):
        return []
    return [name for name in (distribution.source.ultimate, distribution.source.one_year) if name]


def _is_judged(fitting: Fitting, name: str) -> bool:
    judged = {key for judgement in fitting.plan.judgements for key in judgement.options}
    return bool(fitting.plan.resolve(name)[1].keys() & (judged | {"incurred_options"}))
