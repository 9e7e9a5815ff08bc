"""The order of the steps around an estimator.

    adjust    for claims handling (`runoff.methods.shared.steps.handling`, which `run` calls first);
              premium to whole periods; prices to the last diagonal's; a part period to its end;
              the history to the chosen factors
    fit       the estimator, as in its paper
    extend    the rest of the part period, the tail, future inflation; then the earned share

A method that develops by `fit_pattern` has the pattern's options as its own, and needs only the first
and the last of these.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from runoff import methods
from runoff.estimate import Estimate, StdError
from runoff.findings import Finding, note
from runoff.methods import MethodSpec
from runoff.methods.shared.basis import pair
from runoff.methods.shared.cdr import with_years_in_line
from runoff.methods.shared.earning import Earning
from runoff.methods.shared.inputs import data_findings
from runoff.methods.shared.pattern import Pattern, fit_pattern
from runoff.methods.shared.steps import adjust, extend
from runoff.methods.shared.steps.earned import earned_part, interpolation_for, whole_period_premium
from runoff.methods.shared.steps.judged import chooses_ratios, fit_patterns, sort_judgement
from runoff.methods.shared.steps.spread import Change, carry_over
from runoff.triangle import Mask, Triangle

# What an estimator would say of the adjusted data. It is said of the real data instead.
_OF_THE_DATA = ("origin_unfinished", "paid_above_incurred", "oldest_closed")


def run_steps(
    spec: MethodSpec, data: dict[str, Any], options: Mapping[str, Any], earning: Earning | None
) -> Estimate:
    """`data` holds the inputs that the method takes and has been given."""
    paid, doubts = data["paid"], list[Finding]()
    data_findings(paid)  # refuses what is no triangle
    if earning is not None and (earning.shares(paid) < 1).any() and "premium" in data:
        premium, doubts = whole_period_premium(data["premium"], paid, earning)
        data = data | {"premium": premium}
    if earning is not None and paid.part < 1 and "interpolation" in methods.parameters(spec.name):
        options = {"interpolation": interpolation_for(earning, paid), **options}

    own = methods.own_parameters(spec.name)
    given = {key: value for key, value in options.items() if key not in own and value is not None}
    options = {key: value for key, value in options.items() if key in own}
    if methods.needs_adjusting(spec.name) and (given or paid.part < 1):
        fit = _adjust_fit_extend(spec, data, options, given)
    else:
        fit = methods.bare_function(spec.name)(**data, **options)
        if given:  # For a method with a pattern of its own, this is the only option of the steps.
            unchanged = Change(
                fit.paid, data.get("incurred"), np.asarray(fit.cash_flows), np.ones(paid.shape[0])
            )
            change = extend.with_inflation_risk(unchanged, given["future_inflation_std_error"])
            fit = carry_over(fit, change, spec.simulates, stream=1)
    fit = replace(fit, options={**fit.options, **given}, findings=(*fit.findings, *doubts))
    return with_years_in_line(fit if earning is None else earned_part(spec, fit, data, earning))


def _adjust_fit_extend(
    spec: MethodSpec, data: dict[str, Any], options: Mapping[str, Any], given: Mapping[str, Any]
) -> Estimate:
    own = methods.own_parameters(spec.name)
    if "incurred" in data:
        paid, findings = pair(data["paid"], data["incurred"], options.get("close_oldest", False))
        data = data | {"paid": paid}
    else:
        findings = data_findings(data["paid"])
    basis = options.get("basis", own["basis"].default if "basis" in own else None)
    judged = sort_judgement(spec, basis if isinstance(basis, str) else "paid", given, "incurred" in data)
    findings += judged.findings

    # Adjust.
    inflation = judged.prices.get("inflation")
    real = data if inflation is None else adjust.at_latest_prices(data, inflation)
    patterns = fit_patterns(spec, judged, real, findings)
    part = data["paid"].part < 1
    adjusted = adjust.whole_periods(real, patterns) if part and not spec.part_periods else dict(real)
    if part and "closed_counts" in adjusted:
        adjusted["closed_counts"] = adjust.no_more_than_reported(
            adjusted["closed_counts"], adjusted["counts"], data["paid"].calendar == 0
        )
    if spec.without_tail and judged.by_triangle[judged.level].keys() & {"tail", "tail_age"}:
        options = {**options, **spec.without_tail(data["paid"])}
        findings.append(note("own_tail_replaced"))

    # Fit. `smoothed` has the patterns of the histories that lost scatter by being adjusted.
    estimator = methods.bare_function(spec.name)
    if methods.takes_chosen(spec.name):
        chosen = {name: adjust.left_to_the_estimator(adjusted[name], p) for name, p in patterns.items()}
        fit = estimator(**adjusted, **options, chosen=chosen)
        smoothed = {
            name: _pattern_shown(adjusted[name], chosen[name].left_out, p)
            for name, p in patterns.items()
            if part
        }
    else:
        restated = [name for name, pattern in patterns.items() if chooses_ratios(pattern)]
        adjusted |= {name: adjust.with_chosen_factors(adjusted[name], patterns[name]) for name in restated}
        fit = estimator(**adjusted, **options)
        smoothed = {name: _pattern_shown(adjusted[name], None, patterns[name]) for name in restated}
        if restated:
            findings.append(note("history_restated_to_factors"))

    # Extend.
    lost = _least_lost(patterns, smoothed) if fit.error is not None else None
    level = patterns[judged.level]
    findings += [finding for finding in level.findings if finding.code != "part_period_interpolated"]
    if part:
        months = round(data["paid"].part * data["paid"].step)
        code = "part_period_interpolated" if spec.part_periods else "part_period_completed"
        findings.append(note(code, months=months, step=data["paid"].step))
    change = extend.extension(fit, data, real["paid"], judged, level, lost, findings)
    answer = carry_over(extend.with_prior_extended(fit, change.scale), change, spec.simulates, stream=1)

    findings += [finding for finding in answer.findings if finding.code not in _OF_THE_DATA]
    if abs(answer.reserve - fit.reserve) > 1e-9 * abs(answer.ultimate):
        findings.append(note("fit_extended", fitted=fit.reserve, reserve=answer.reserve))
    details = {**answer.details, "tail": level.tail.factor, "fitted_reserve": fit.reserve}
    once = {finding.message: finding for finding in findings}
    return replace(answer, findings=tuple(once.values()), details=details)


def _pattern_shown(t: Triangle, left_out: Mask | None, pattern: Pattern) -> Pattern:
    """The pattern that an adjusted triangle shows, with the real one's factors where it has none."""
    cells: list[list[int]] = [] if left_out is None else np.argwhere(left_out).tolist()
    exclude = [{"origin": t.origins[i], "age": t.ages[j]} for i, j in cells if t.part == 1]
    factors = {age: f for age, f in zip(t.ages, pattern.factors.tolist(), strict=False) if f > 0}
    return fit_pattern(t, exclude=exclude, factors=factors, interpolation=pattern.interpolation)


def _least_lost(
    patterns: Mapping[str, Pattern], smoothed: Mapping[str, Pattern]
) -> tuple[StdError, StdError] | None:
    """A method that sees two triangles is no less sure than the surer of them makes it."""
    lost = [extend.lost_errors(patterns[name], smoothed[name]) for name in smoothed]
    return min(lost, key=lambda errors: errors[0].total, default=None)
