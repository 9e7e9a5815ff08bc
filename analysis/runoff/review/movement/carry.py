"""The previous review's choices, carried to the current data so that their effects can be told apart."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from runoff.findings import InputError
from runoff.methods.shared.ratios import select
from runoff.review.choices import Judgement, Selection
from runoff.review.fitting import Fitting
from runoff.review.plan import Plan
from runoff.review.rewind import has_period
from runoff.review.stale import years_ended
from runoff.triangle import Triangle


def old_plan(previous: Fitting, current: Fitting, months: int) -> Plan:
    """The old judgement and selections, made to cover the origins and periods of the current data."""
    plan = previous.plan
    if previous.data.paid.step != current.data.paid.step and (plan.judgements or plan.held):
        raise InputError("movement_other_step")
    methods = {}
    for name in plan.weights(previous.data.paid.origins):
        method, options = previous.resolve(name)
        now = current.plan.assumptions(options.get("basis", "paid")).options
        methods[name] = {"method": method} | _options(
            options, now, previous.data.paid, current.data.paid, months
        )
    # An origin that no old selection names falls to the chain ladder, and is not used.
    return Plan(methods, (), selections_for(plan, current.data.paid), plan.seed, plan.draws)


def old_selections(previous: Fitting, current: Fitting, months: int) -> Plan:
    """The current judgement with the old selections. A prior that has been dropped since is kept."""
    plan = current.plan
    old, judgements = previous.plan.assumptions(priors=True).options, plan.judgements
    if "loss_ratio" in old and "loss_ratio" not in plan.assumptions(priors=True).options:
        prior = _options({"loss_ratio": old["loss_ratio"]}, {}, previous.data.paid, current.data.paid, months)
        judgements += (Judgement("", **prior),)
    retired = {
        name: _options(options, {}, previous.data.paid, current.data.paid, months)
        for name, options in previous.plan.methods.items()
        if name not in plan.names
    }
    selections = selections_for(previous.plan, current.data.paid)
    return replace(plan, methods={**retired, **plan.methods}, judgements=judgements, selections=selections)


def selections_for(plan: Plan, paid: Triangle) -> tuple[Selection, ...]:
    """The selections without the origins that `paid` lacks."""
    return tuple(
        replace(s, origins=[o for o in s.origins if o in paid.origins]) if isinstance(s.origins, list) else s
        for s in plan.selections
    )


def _options(
    options: Mapping[str, Any], now: Mapping[str, Any], old: Triangle, new: Triangle, months: int
) -> dict[str, Any]:
    carried = dict(options)
    if isinstance(ratios := options.get("loss_ratio"), list | tuple | Mapping):
        pairs = ratios.items() if isinstance(ratios, Mapping) else zip(old.origins, ratios, strict=True)
        known = {str(origin): ratio for origin, ratio in pairs}
        # An origin that has begun since takes the prior of the newest before it.
        newest = known.get(old.origins[-1])
        begun = {} if newest is None else {o: newest for o in new.origins if o not in old.origins}
        carried["loss_ratio"] = begun | known
    if isinstance(rates := options.get("inflation"), Mapping):
        # The inflation that has happened since is experience, not a change of mind.
        since = now.get("inflation", np.ravel(options.get("future_inflation", 0.0))[0])
        since = since if isinstance(since, Mapping) else dict.fromkeys(new.origins, float(since))
        rates = {p: rate for p, rate in since.items() if not has_period(old, p)} | dict(rates)
        carried["inflation"] = {p: rate for p, rate in rates.items() if has_period(new, p)}
    if isinstance(rates := options.get("future_inflation"), list | tuple):
        carried["future_inflation"] = list(rates[min(years_ended(old, months), len(rates) - 1) :])
    gains_an_age_early = months < 12 and new.ages[-1] > old.ages[-1]
    if gains_an_age_early and isinstance(options.get("tail"), int | float) and options["tail"] != 1:
        carried.setdefault("tail_age", old.ages[-1])  # or the same tail would start a period later
    if "incurred_options" in options:
        carried["incurred_options"] = _options(options["incurred_options"], now, old, new, months)
    if isinstance(exclude := options.get("exclude"), list | tuple):
        carried["exclude"] = [exclusion for exclusion in exclude if _matches(new, exclusion)]
    return carried


def _matches(triangle: Triangle, exclusion: Any) -> bool:
    try:
        select(triangle, None, False, [exclusion])
    except InputError:
        return False
    return True
