"""What changed since the previous review.

The selected estimate is run again, changing one thing at a time, and each step of the waterfall is
the difference between two runs, so the steps add up to the new reserve:

    opening       the reserve as it was booked
    dropped       origins that the data no longer hold
    rerun         the old data and settings, in today's version of runoff
    restated      the old settings, on the old period as the new data have it
    payments      what the old origins have paid since
    experience    the change in their ultimates from the new data, on the old settings
    new_origins   the booked reserve of the origins that have begun since
    assumptions   the new judgement, with the old selections
    selections    the new selections

Effects interact, so another order would split the same total differently.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from runoff.estimate import Estimate
from runoff.findings import Finding, InputError, note, warning
from runoff.language import Phrase
from runoff.review.fitting import Fitting
from runoff.review.movement.carry import old_plan, old_selections, selections_for
from runoff.review.movement.movement import STEPS, Movement
from runoff.review.movement.restated import Restatement, comparable, restate
from runoff.review.review import Previous
from runoff.review.rewind import for_earlier
from runoff.triangle import Array, Triangle

_ONLY_IF_ANY = ("dropped", "rerun", "restated")


def movement(fitting: Fitting, previous: Previous | None) -> Movement:
    """Since the previous review; or, without one, the last diagonal against a re-estimate."""
    return _re_estimate(fitting) if previous is None else _since(previous, fitting)


def _since(previous: Previous, current: Fitting) -> Movement:
    old, new = previous.data.paid, current.data.paid
    months, findings = months_between(old, new), list[Finding]()
    ages = _ages(old, months) | _ages(new)
    origins = tuple(sorted(ages, key=ages.__getitem__, reverse=True))

    def along(amounts: Array, t: Triangle) -> Array:
        by_origin = dict(zip(t.origins, np.nan_to_num(amounts), strict=True))
        return np.array([by_origin.get(origin, 0.0) for origin in origins])

    before = replace(current, plan=previous.plan, data=previous.data)
    restated, changes = restate(previous.data, current.data, months)
    reserves, flows = _as_booked(previous, before)
    opening, closing = along(reserves, old), along(current.selected().reserves, new)
    in_old, in_new = np.isin(origins, old.origins), np.isin(origins, new.origins)
    both = in_old & in_new
    actual = (along(new.latest, new) - along(restated.paid.latest, old)) * both
    steps = {"opening": opening, "dropped": -opening * ~in_new, "payments": -actual, "closing": closing}
    steps["new_origins"] = closing * ~in_old

    runs: dict[str, Callable[[], Estimate]] = {
        "rerun": before.selected,
        "restated": replace(before, data=restated).selected if changes else before.selected,
        "experience": lambda: replace(current, plan=old_plan(before, current, months)).selected(),
        "assumptions": lambda: replace(current, plan=old_selections(before, current, months)).selected(),
    }
    level = opening * both  # the reserve so far, before payments are taken off
    for step, run in runs.items():
        try:
            fit = run()
        except InputError as refusal:
            findings.append(warning("step_merged", step=Phrase(f"movement.step.{step}"), why=refusal.phrase))
            steps[step] = 0 * level
            continue
        reached = along(fit.reserves, fit.paid) * both + actual * (step in ("experience", "assumptions"))
        steps[step], level = reached - level, reached
    steps["selections"] = closing * both + actual - level

    noise = 1e-12 * np.abs(along(new.latest, new)).sum()
    waterfall = {
        step: steps[step]
        for step in STEPS
        if step in steps and (step not in _ONLY_IF_ANY or np.abs(steps[step]).max() > noise)
    }
    findings += _history(old, new, months, changes, {step: float(x.sum()) for step, x in waterfall.items()})
    expected = along(_expected(old, flows, months, findings), old)
    return Movement(
        since=old.valuation,
        months=months,
        re_estimate=False,
        origins=origins,
        ages=tuple(ages[origin] for origin in origins),
        actual=np.where(both, actual, np.nan),
        expected=np.where(both, expected, np.nan),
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
    n, months = len(before.origins), months_between(before, paid)
    expected = _expected(before, np.asarray(earlier.selected(parts).cash_flows), months, findings)
    actual = paid.latest[:n] - before.latest
    beyond = (paid.last[:n] >= len(before.ages)) & (actual != 0)
    if beyond.any():
        findings.append(note("expected_from_tail", origins=before.origins_at(beyond), age=before.ages[-1]))
    ages = tuple(_ages(before, months).values())
    expected = np.where(np.isnan(actual), np.nan, expected)
    return Movement(before.valuation, months, True, before.origins, ages, actual, expected, tuple(findings))


def _as_booked(previous: Previous, before: Fitting) -> tuple[Array, Array]:
    """The reserves and cash flows that were reported at the time, where they were stored."""
    if previous.stored is None:
        selected = before.selected()
        return selected.reserves, np.asarray(selected.cash_flows)
    rows, flows = previous.stored["selected"]["by_origin"], previous.stored["cash_flows"]
    if tuple(row["origin"] for row in rows) != previous.data.paid.origins:
        raise InputError("movement_stored_differs")
    return np.array([row["reserve"] for row in rows], float), np.array(flows, float)


def _expected(before: Triangle, flows: Array, months: int, findings: list[Finding]) -> Array:
    """The cash flows of the next `months`, each period's spread evenly over it."""
    first = round((1 - before.part) * before.step) or before.step
    ends = first + before.step * np.arange(flows.shape[1])
    lengths = np.diff(ends, prepend=0)
    if months and (months - first) % before.step:
        findings.append(note("expected_pro_rata", months=months))
    return flows @ ((months - ends + lengths) / lengths).clip(0, 1)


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
