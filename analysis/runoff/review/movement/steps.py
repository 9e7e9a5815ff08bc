"""The steps of the waterfall, by origin.

The selected estimate is run again, changing one thing at a time. Each step is the difference between
two runs, so the steps add up to the new reserve:

    opening       the reserve as it was booked
    dropped       origins that the data no longer hold
    rerun         the old data and settings, in today's version of runoff
    basis         from whole periods to the claims that had occurred, if it booked whole periods
    restated      the old settings, on the old period as the new data have it
    payments      what the old origins have paid since
    ageing        within a year, what the old settings do even to data that go as they expected
    experience    the further change in the cost of the old claims from the new data
    new_origins   the claims that have occurred since: a new origin's reserve, and what an old one has earned
    assumptions   the new judgement, with the old selections
    selections    the new selections

The *old claims* are those that the previous review reserved for. New claims enter at their closing
estimate, so all other steps are about the old ones alone. Effects interact, and another order would
split the same total differently.
"""

from dataclasses import dataclass, replace

import numpy as np

from runoff.estimate import Estimate
from runoff.findings import Finding, InputError, attempt, warning
from runoff.language import Phrase
from runoff.review.fitting import Fitting, whole_period_ultimates
from runoff.review.movement.carry import old_plan, old_selections
from runoff.review.movement.movement import STEPS
from runoff.review.movement.origins import Origins
from runoff.review.review import Previous
from runoff.review.segment_data import SegmentData
from runoff.triangle import Array

_ONLY_IF_ANY = ("dropped", "rerun", "basis", "restated", "ageing")
Run = Estimate | InputError


@dataclass(frozen=True, eq=False)
class TwoReviews:
    """One segment at two dates, so many `months` apart.

    Attributes
    ----------
    before, current
        Each review's plan on its own data.
    restated
        The old period, as the new data have it.
    unsurprising
        The new data, had everything gone as expected. None unless the dates are within a year.
    """

    previous: Previous
    before: Fitting
    current: Fitting
    restated: SegmentData
    unsurprising: SegmentData | None
    origins: Origins
    months: int


def waterfall_steps(two: TwoReviews) -> tuple[dict[str, Array], list[Finding]]:
    """The steps in their order, and a warning for each that could not be worked out."""
    origins, old, new = two.origins, two.before.data.paid, two.current.data.paid
    in_both = origins.held_by(old) & origins.held_by(new)
    opening = origins.along(_as_booked(two), old)
    closing = origins.along(two.current.selected().reserves, new)
    paid_since = (origins.along(new.latest, new) - origins.along(two.restated.paid.latest, old)) * in_both
    steps = {
        "opening": opening,
        "dropped": -opening * ~origins.held_by(new),
        "payments": -paid_since,
        "closing": closing,
    }

    then, now = _runs_at_the_old_date(two), _runs_at_the_new_date(two)
    levels = {step: _reserves(two, run) for step, run in then.items() if isinstance(run, Estimate)}
    for step, run in now.items():
        if isinstance(run, Estimate):
            new_claims = _new_claims(two, run, then["restated"], now["experience"])
            levels[step] = _reserves(two, run) + paid_since - new_claims

    findings = []
    level = opening * in_both  # the old claims' reserve so far, before payments are taken off
    for step, run in (then | now).items():
        reached = levels.get(step, level) * in_both
        steps[step], level = reached - level, reached
        if isinstance(run, InputError):
            findings.append(warning("step_merged", step=Phrase(f"movement.step.{step}"), why=run.phrase))
    steps["new_origins"] = closing + paid_since - level

    surprise = _surprise(two, now["experience"]) if isinstance(then["restated"], Estimate) else None
    if surprise is not None:
        steps["ageing"] = steps["experience"] - surprise * in_both
        steps["experience"] = surprise * in_both

    noise = 1e-12 * np.nansum(np.abs(new.latest))
    shown = [s for s in STEPS if s in steps and (s not in _ONLY_IF_ANY or np.abs(steps[s]).max() > noise)]
    return {step: steps[step] for step in shown}, findings


def _runs_at_the_old_date(two: TwoReviews) -> dict[str, Run]:
    before = two.before
    as_then = replace(before, data=before.data.whole_periods) if two.previous.booked_whole_periods else before
    return {
        "rerun": attempt(as_then.selected),
        "basis": attempt(before.selected),
        "restated": attempt(replace(before, data=two.restated).selected),
    }


def _runs_at_the_new_date(two: TwoReviews) -> dict[str, Run]:
    return {
        "experience": attempt(_on_old_settings, two, two.current.data),
        "assumptions": attempt(_on_old_selections, two),
        "selections": two.current.selected(),
    }


def _on_old_settings(two: TwoReviews, data: SegmentData) -> Estimate:
    return replace(two.current, plan=old_plan(two.before, two.current, two.months), data=data).selected()


def _on_old_selections(two: TwoReviews) -> Estimate:
    return replace(two.current, plan=old_selections(two.before, two.current, two.months)).selected()


def _new_claims(two: TwoReviews, run: Estimate, restated: Run, experienced: Run) -> Array:
    """The part of a run's ultimates that origins which were unfinished have earned since."""
    share_then = _share_then(two)
    share_now = two.origins.along(two.current.data.earned_shares, run.paid)
    has_earned = (share_then < share_now) & (two.months > 0)
    new_part = np.where(has_earned, 1 - share_then / np.where(has_earned, share_now, 1.0), 0.0)
    if isinstance(restated, InputError) or isinstance(experienced, InputError):
        return new_part * _ultimates(two, run)
    # New data move the old claims by their share of the whole period's change. The rest is new claims.
    change = _whole_periods(two, experienced) - _whole_periods(two, restated)
    old_claims = _ultimates(two, restated) + share_then * change
    was_unfinished = (share_then < 1) & (two.months > 0)
    on_old_settings = np.where(was_unfinished, _ultimates(two, experienced) - old_claims, 0.0)
    return on_old_settings + new_part * (_ultimates(two, run) - _ultimates(two, experienced))


def _surprise(two: TwoReviews, experienced: Run) -> Array | None:
    """What the data do to the old claims, beyond what they would have done by going as expected."""
    if two.unsurprising is None or isinstance(experienced, InputError):
        return None
    aged = attempt(_on_old_settings, two, two.unsurprising)
    if isinstance(aged, InputError):
        return None
    return _share_then(two) * (_whole_periods(two, experienced) - _whole_periods(two, aged))


def _as_booked(two: TwoReviews) -> Array:
    """The reserves that were reported at the time, where they were stored."""
    if two.previous.stored is None:
        return two.before.selected().reserves
    return np.array([row["reserve"] for row in two.previous.stored["selected"]["by_origin"]], float)


def _share_then(two: TwoReviews) -> Array:
    return two.origins.along(two.before.data.earned_shares, two.before.data.paid)


def _reserves(two: TwoReviews, run: Estimate) -> Array:
    return two.origins.along(run.reserves, run.paid)


def _ultimates(two: TwoReviews, run: Estimate) -> Array:
    return two.origins.along(run.ultimates, run.paid)


def _whole_periods(two: TwoReviews, run: Estimate) -> Array:
    return two.origins.along(whole_period_ultimates(run), run.paid)
