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

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from runoff import methods
from runoff.estimate import Estimate, to_jsonable
from runoff.findings import Finding, InputError, note, warning
from runoff.language import Phrase
from runoff.review.movement.carry import old_plan, old_selections, selections_for
from runoff.review.movement.restated import Restatement, comparable, restate
from runoff.review.review import Review
from runoff.review.rewind import earlier_data, for_earlier
from runoff.triangle import Array, Triangle

STEPS = (
    *("opening", "dropped", "rerun", "restated", "payments", "experience"),
    *("new_origins", "assumptions", "selections", "closing"),
)
_ONLY_IF_ANY = ("dropped", "rerun", "restated")


@dataclass(frozen=True, eq=False)
class Movement:
    """The `months` from the triangle `before` to the current one.

    Attributes
    ----------
    re_estimate : bool
        True if there is no previous review, and today's settings on the diagonal before stand in.
    origins : tuple of str
        Those of either date. Every array has one value for each.
    actual, expected : arrays
        Payments since; NaN for an origin that is not in both.
    waterfall : mapping
        Each step's amounts, from ``opening`` to ``closing``. Empty for a re-estimate.
    """

    before: Triangle
    months: int
    re_estimate: bool
    origins: tuple[str, ...]
    actual: Array
    expected: Array
    findings: tuple[Finding, ...]
    waterfall: Mapping[str, Array] = field(default_factory=dict)
    restated: tuple[Restatement, ...] = ()

    @property
    def totals(self) -> dict[str, float]:
        return {step: float(amounts.sum()) for step, amounts in self.waterfall.items()}

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        columns = {"origin": self.origins, "actual": self.actual, "expected": self.expected, **self.waterfall}
        result = {
            "since": self.before.valuation,
            "months": self.months,
            "re_estimate": self.re_estimate,
            "waterfall": self.totals or None,
            "by_origin": [
                dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)
            ],
            "restated": [change._asdict() for change in self.restated],
            "findings": [finding.to_dict(lang) for finding in self.findings],
        }
        return to_jsonable(result)


def movement(review: Review) -> Movement:
    """From `review.previous` to `review`; or, without one, the last diagonal against a re-estimate."""
    return _re_estimate(review) if review.previous is None else _since(review.previous, review)


def _since(previous: Review, current: Review) -> Movement:
    old, new = previous.paid, current.paid
    if not previous.about.same_money(current.about):
        raise InputError("movement_other_unit")
    months, findings = _months_between(old, new), list[Finding]()
    origins = tuple(dict.fromkeys(sorted(old.origins + new.origins, key=lambda o: _position(o, old, new))))

    def along(amounts: Array, t: Triangle) -> Array:
        by_origin = dict(zip(t.origins, np.nan_to_num(amounts), strict=True))
        return np.array([by_origin.get(origin, 0.0) for origin in origins])

    data, changes = restate(previous.data, current.data, months)
    reserves, flows = _as_booked(previous)
    opening, closing = along(reserves, old), along(current.selected.reserves, new)
    in_old, in_new = np.isin(origins, old.origins), np.isin(origins, new.origins)
    both = in_old & in_new
    actual = (along(new.latest, new) - along(data["paid"].latest, old)) * both
    steps = {"opening": opening, "dropped": -opening * ~in_new, "payments": -actual, "closing": closing}
    steps["new_origins"] = closing * ~in_old

    runs: dict[str, Callable[[], Estimate]] = {
        "rerun": lambda: previous.selected,
        "restated": lambda: previous.plan.select(data) if changes else previous.selected,
        "experience": lambda: old_plan(previous, current, months).select(current.data),
        "assumptions": lambda: old_selections(previous, current, months).select(current.data),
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
    shown = [step for step in STEPS if step not in _ONLY_IF_ANY or np.abs(steps[step]).max() > noise]
    findings += _history(old, new, months, changes, {step: float(steps[step].sum()) for step in shown})
    expected = along(_expected(old, flows, months, findings), old)
    actual, expected = np.where(both, actual, np.nan), np.where(both, expected, np.nan)
    waterfall = {step: steps[step] for step in shown}
    return Movement(old, months, False, origins, actual, expected, tuple(findings), waterfall, tuple(changes))


def _re_estimate(review: Review) -> Movement:
    paid = review.paid
    if paid.calendar[paid.known].min() == 0:
        raise InputError("movement_one_diagonal")
    data = earlier_data(review.data, 1)
    before, parts, findings = data["paid"], {}, []
    plan = replace(review.plan, selections=selections_for(review.plan, before))
    for name in plan.weights(before.origins):
        method, options = plan.resolve(name)
        options, said = for_earlier(options, paid, before)
        parts[name] = methods.run(method, data, options)
        findings += [finding for finding in said if finding not in findings]
    n, months = len(before.origins), _months_between(before, paid)
    expected = _expected(before, np.asarray(plan.select(data, parts).cash_flows), months, findings)
    actual = paid.latest[:n] - before.latest
    if (beyond := (paid.last[:n] >= len(before.ages)) & (actual != 0)).any():
        findings.append(note("expected_from_tail", origins=before.origins_at(beyond), age=before.ages[-1]))
    return Movement(before, months, True, before.origins, actual, expected + 0 * actual, tuple(findings))


def _as_booked(previous: Review) -> tuple[Array, Array]:
    """The reserves and cash flows that were reported at the time, where they were stored."""
    if previous.stored is None:
        return previous.selected.reserves, np.asarray(previous.selected.cash_flows)
    rows, flows = previous.stored["selected"]["by_origin"], previous.stored["cash_flows"]
    if tuple(row["origin"] for row in rows) != previous.paid.origins:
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


def _months_between(old: Triangle, new: Triangle) -> int:
    """From the age of an origin in both, so that the triangles need carry no dates."""
    shared = [origin for origin in old.origins if origin in new.origins]
    if not shared or old.origin_months != new.origin_months:
        raise InputError("movement_other_origins")
    then, now = (
        t.newest_age + t.origin_months * (len(t.origins) - 1 - t.origins.index(shared[0])) for t in (old, new)
    )
    if now < then:
        raise InputError("movement_backwards", months=then - now)
    return now - then


def _position(origin: str, old: Triangle, new: Triangle) -> int:
    anchor = next(o for o in old.origins if o in new.origins)
    t = old if origin in old.origins else new
    return t.origins.index(origin) - t.origins.index(anchor)
