"""What changed since the previous review: the waterfall, and the actual movements beside the expected."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from runoff.findings import Finding, InputError, note, warning
from runoff.review.fitting import Fitting, whole_period_flows
from runoff.review.movement.against_expected import AgainstExpected
from runoff.review.movement.as_expected import as_expected
from runoff.review.movement.carry import selections_for
from runoff.review.movement.expectation import (
    Expectation,
    expect,
    expectation_of,
    expected_after,
    stored_expectation,
)
from runoff.review.movement.movement import Movement
from runoff.review.movement.origins import Origins, origin_ages
from runoff.review.movement.restated import Restatement, comparable, restate
from runoff.review.movement.steps import TwoReviews, waterfall_steps
from runoff.review.review import Previous
from runoff.review.rewind import for_earlier
from runoff.review.segment_data import SegmentData
from runoff.triangle import Array, Triangle


def movement(fitting: Fitting, previous: Previous | None, months_into_year: int = 12) -> Movement:
    """Since the previous review; or, without one, the last diagonal against a re-estimate."""
    return _re_estimate(fitting) if previous is None else _since(previous, fitting, months_into_year)


def _since(previous: Previous, current: Fitting, months_into_year: int) -> Movement:
    old, new = previous.data.paid, current.data.paid
    months = months_between(old, new)
    stored_rows = previous.stored["selected"]["by_origin"] if previous.stored else None
    if stored_rows and tuple(row["origin"] for row in stored_rows) != old.origins:
        raise InputError("movement_stored_differs")
    origins = Origins.of_either(old, new, months)
    before = replace(current, plan=previous.plan, data=previous.data)
    restated, changes = restate(previous.data, current.data, months)

    expectation, flows = _expected_by(previous, before)
    restated = restated if changes else before.data  # the same object, so that its fits are known
    within_a_year = expectation and 0 < months < 12
    unsurprising = as_expected(restated, current.data, expectation, months) if within_a_year else None
    two = TwoReviews(previous, before, current, restated, unsurprising, origins, months)
    waterfall, findings = waterfall_steps(two)
    findings += _history(old, new, months, changes, {step: float(x.sum()) for step, x in waterfall.items()})
    since = _against_expected(
        restated, current.data, origins, expected_after(months, expectation, old, flows)
    )
    if months and (months - round((1 - old.part) * old.step)) % old.step:
        findings.append(note("expected_pro_rata", months=months))
    return Movement(
        since=old.valuation,
        months=months,
        re_estimate=False,
        origins=origins.labels,
        ages=origins.ages,
        against_expected=since,
        year_to_date=_year_to_date(previous, since, origins, months, months_into_year),
        months_into_year=months_into_year,
        findings=tuple(findings),
        waterfall=waterfall,
        restated=tuple(changes),
    )


def _re_estimate(current: Fitting) -> Movement:
    paid = current.data.paid
    if paid.calendar[paid.known].min() == 0:
        raise InputError("movement_one_diagonal")
    earlier = current.earlier(1)
    before, parts, findings = earlier.data.paid, {}, []
    earlier = replace(earlier, plan=replace(current.plan, selections=selections_for(current.plan, before)))
    for name in earlier.plan.weights(before.origins):
        method, options = current.resolve(name)
        options, said = for_earlier(options, paid, before)
        parts[name] = earlier.run(method, options)
        findings += [finding for finding in said if finding not in findings]
    flows, months = np.asarray(earlier.selected(parts).cash_flows), months_between(before, paid)

    def judged(basis: str) -> dict[str, object]:
        return for_earlier(current.plan.assumptions(basis).options, paid, before)[0]

    expectation = expect(earlier.data, flows, judged("paid"), judged("incurred"), current.data.earning)
    origins = Origins(before.origins, tuple(origin_ages(before, months).values()))
    expected = expected_after(months, expectation, before, flows)
    compared = _against_expected(earlier.data, current.data, origins, expected)
    beyond = (paid.last[: len(before.origins)] >= len(before.ages)) & (compared["paid"].actual != 0)
    if beyond.any():
        findings.append(note("expected_from_tail", origins=before.origins_at(beyond), age=before.ages[-1]))
    if months % before.step:
        findings.append(note("expected_pro_rata", months=months))
    return Movement(
        before.valuation, months, True, origins.labels, origins.ages, compared, findings=tuple(findings)
    )


def _expected_by(previous: Previous, before: Fitting) -> tuple[Expectation, Array]:
    """What the previous review stored. If that is only its cash flows, they are split over the months now."""
    stored = previous.stored
    if stored is None:
        flows = whole_period_flows(before.selected())
    else:
        details = stored["selected"].get("details", {})
        flows = np.array(details.get("whole_period_cash_flows") or stored["cash_flows"], float)
    if stored and "expectation" in stored:
        return stored_expectation(stored), flows
    return expectation_of(before, flows), flows


def _against_expected(
    old: SegmentData, new: SegmentData, origins: Origins, expected: Mapping[str, tuple[Array, Array, float]]
) -> dict[str, AgainstExpected]:
    found = {}
    for basis, (amounts, errors, total_error) in expected.items():
        if basis in new:
            now, then = (origins.along(data[basis].latest, data.paid, np.nan) for data in (new, old))
            unknown = 0 * (now - then)
            amounts, errors = (origins.along(x, old.paid, np.nan) + unknown for x in (amounts, errors))
            found[basis] = AgainstExpected(now - then, amounts, errors, total_error)
    return found


def _year_to_date(
    previous: Previous,
    since: dict[str, AgainstExpected],
    origins: Origins,
    months: int,
    months_into_year: int,
) -> dict[str, AgainstExpected]:
    """Empty unless the reviews chain back to the last year end."""
    if months == months_into_year:
        return since
    so_far = ((previous.stored or {}).get("movement") or {}).get("year_to_date") or {}
    if so_far.get("months") != months_into_year - months:
        return {}
    earlier = {b: AgainstExpected.from_dict(so_far[b], origins.labels) for b in since if b in so_far}
    return {basis: since[basis].after(own) if months else own for basis, own in earlier.items()}


def _history(
    old: Triangle, new: Triangle, months: int, changes: list[Restatement], totals: dict[str, float]
) -> list[Finding]:
    findings = []
    if changes:
        findings.append(warning("history_restated", count=len(changes), effect=totals.get("restated", 0.0)))
    if not comparable(old, new, months).any():
        findings.append(note("history_not_compared"))
    if "rerun" in totals:
        findings.append(warning("rerun_differs", effect=totals["rerun"]))
    if "basis" in totals:
        findings.append(note("basis_changed", effect=totals["basis"]))
    if "dropped" in totals:
        dropped = [origin for origin in old.origins if origin not in new.origins]
        findings.append(warning("origins_dropped", origins=dropped, reserve=-totals["dropped"]))
    return findings


def months_between(old: Triangle, new: Triangle) -> int:
    """From the age of an origin in both, so that the triangles need carry no dates."""
    shared = [origin for origin in old.origins if origin in new.origins]
    if not shared or old.origin_months != new.origin_months:
        raise InputError("movement_other_origins")
    then, now = origin_ages(old)[shared[0]], origin_ages(new)[shared[0]]
    if now < then:
        raise InputError("movement_backwards", months=then - now)
    return now - then
