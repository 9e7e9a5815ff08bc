"""What changed since the previous review.

The selected estimate is run again, changing one thing at a time, and each step of the waterfall is
the difference between two runs, so the steps add up to the new reserve:

    opening       the reserve as it was booked
    dropped       origins that the data no longer hold
    rerun         the old data and settings, in today's version of runoff
    basis         from whole periods to the claims that had occurred, if it booked whole periods
    restated      the old settings, on the old period as the new data have it
    payments      what the old origins have paid since
    ageing        within a year, what the old settings do even to data that go as they expected
    experience    the further change in the ultimates of the old claims from the new data
    new_origins   the claims that have occurred since: a new origin's reserve, and what an old one has earned
    assumptions   the new judgement, with the old selections
    selections    the new selections

Effects interact, so another order would split the same total differently.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from runoff.estimate import Estimate
from runoff.findings import Finding, InputError, attempt, note, warning
from runoff.language import Phrase
from runoff.review.fitting import Fitting, whole_period_flows, whole_period_ultimates
from runoff.review.movement.against_expected import AgainstExpected
from runoff.review.movement.as_expected import as_expected
from runoff.review.movement.carry import old_plan, old_selections, selections_for
from runoff.review.movement.expectation import (
    Expectation,
    expect,
    expectation_of,
    expected_after,
    stored_expectation,
)
from runoff.review.movement.movement import STEPS, Movement
from runoff.review.movement.restated import Restatement, comparable, restate
from runoff.review.review import Previous
from runoff.review.rewind import for_earlier
from runoff.review.segment_data import SegmentData
from runoff.triangle import Array, Triangle

_ONLY_IF_ANY = ("dropped", "rerun", "basis", "restated", "ageing")


@dataclass(frozen=True)
class _Origins:
    """The origins of either date, oldest first, with their ages in months now."""

    labels: tuple[str, ...]
    ages: tuple[int, ...]

    def along(self, amounts: Array, triangle: Triangle, absent: float = 0.0) -> Array:
        own = amounts if np.isnan(absent) else np.nan_to_num(amounts)
        by_origin = dict(zip(triangle.origins, own, strict=True))
        return np.array([by_origin.get(origin, absent) for origin in self.labels])


def movement(fitting: Fitting, previous: Previous | None, months_into_year: int = 12) -> Movement:
    """Since the previous review; or, without one, the last diagonal against a re-estimate."""
    return _re_estimate(fitting) if previous is None else _since(previous, fitting, months_into_year)


def _since(previous: Previous, current: Fitting, months_into_year: int) -> Movement:
    old, new = previous.data.paid, current.data.paid
    months = months_between(old, new)
    if (
        previous.stored
        and tuple(r["origin"] for r in previous.stored["selected"]["by_origin"]) != old.origins
    ):
        raise InputError("movement_stored_differs")
    ages = dict(sorted((_ages(old, months) | _ages(new)).items(), key=lambda item: -item[1]))
    origins = _Origins(tuple(ages), tuple(ages.values()))
    before = replace(current, plan=previous.plan, data=previous.data)
    restated, changes = restate(previous.data, current.data, months)

    expectation, flows = _expected_by(previous, before)
    restated = restated if changes else before.data  # the same object, so that its fits are known
    within_a_year = expectation and 0 < months < 12
    unsurprising = as_expected(restated, current.data, expectation, months) if within_a_year else None
    waterfall, findings = _steps(previous, before, restated, unsurprising, current, origins)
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


def _steps(
    previous: Previous,
    before: Fitting,
    restated: SegmentData,
    unsurprising: SegmentData | None,
    current: Fitting,
    origins: _Origins,
) -> tuple[dict[str, Array], list[Finding]]:
    old, new, along = before.data.paid, current.data.paid, origins.along
    months = months_between(old, new)
    opening, closing = along(_as_booked(previous, before), old), along(current.selected().reserves, new)
    in_old, in_new = np.isin(origins.labels, old.origins), np.isin(origins.labels, new.origins)
    both = in_old & in_new
    paid_since = (along(new.latest, new) - along(restated.paid.latest, old)) * both
    steps = {"opening": opening, "dropped": -opening * ~in_new, "payments": -paid_since, "closing": closing}
    steps["new_origins"] = closing * ~in_old

    def on_old_settings(data: SegmentData) -> Estimate:
        return replace(current, plan=old_plan(before, current, months), data=data).selected()

    as_then = replace(before, data=before.data.whole_periods) if previous.booked_whole_periods else before
    runs: dict[str, Callable[[], Estimate]] = {
        "rerun": as_then.selected,
        "basis": before.selected,
        "restated": replace(before, data=restated).selected,
        "experience": lambda: on_old_settings(current.data),
        "assumptions": lambda: replace(current, plan=old_selections(before, current, months)).selected(),
    }
    fits = {step: attempt(run) for step, run in runs.items()}
    findings = []
    level = opening * both  # the reserve so far, before payments are taken off
    for step, fit in fits.items():
        if isinstance(fit, InputError):
            findings.append(warning("step_merged", step=Phrase(f"movement.step.{step}"), why=fit.phrase))
            steps[step] = 0 * level
            continue
        reached = along(fit.reserves, fit.paid) * both + paid_since * (step in ("experience", "assumptions"))
        steps[step], level = reached - level, reached
    steps["selections"] = closing * both + paid_since - level

    then, now = fits["restated"], fits["experience"]
    if isinstance(then, Estimate) and isinstance(now, Estimate):
        # Of an origin that was unfinished, only the share then earned can have had experience.
        share = along(before.data.earned_shares, old)
        change = along(whole_period_ultimates(now), new) - along(whole_period_ultimates(then), old)
        newly_earned = np.where(both & (share < 1) & (months > 0), steps["experience"] - share * change, 0.0)
        steps["experience"] = steps["experience"] - newly_earned
        steps["new_origins"] = steps["new_origins"] + newly_earned
        aged = None if unsurprising is None else attempt(on_old_settings, unsurprising)
        if isinstance(aged, Estimate):
            surprise = along(whole_period_ultimates(now) - whole_period_ultimates(aged), new)
            steps["ageing"] = steps["experience"] - share * surprise * both
            steps["experience"] = share * surprise * both

    noise = 1e-12 * np.nansum(np.abs(new.latest))
    shown = [s for s in STEPS if s in steps and (s not in _ONLY_IF_ANY or np.abs(steps[s]).max() > noise)]
    return {step: steps[step] for step in shown}, findings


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
    origins = _Origins(before.origins, tuple(_ages(before, months).values()))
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


def _as_booked(previous: Previous, before: Fitting) -> Array:
    """The reserves that were reported at the time, where they were stored."""
    if previous.stored is None:
        return before.selected().reserves
    return np.array([row["reserve"] for row in previous.stored["selected"]["by_origin"]], float)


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
    old: SegmentData, new: SegmentData, origins: _Origins, expected: Mapping[str, tuple[Array, Array, float]]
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
    origins: _Origins,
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
    then, now = _ages(old)[shared[0]], _ages(new)[shared[0]]
    if now < then:
        raise InputError("movement_backwards", months=then - now)
    return now - then


def _ages(triangle: Triangle, later: int = 0) -> dict[str, int]:
    """Each origin's age in months, so many months after the triangle's valuation date."""
    newest, length = triangle.newest_age + later, triangle.origin_months
    return {o: newest + length * (len(triangle.origins) - 1 - i) for i, o in enumerate(triangle.origins)}
