"""What a quick close keeps of a review: its patterns, and the loss ratios that came from the data."""

import math
from collections.abc import Mapping
from dataclasses import replace

from runoff import methods
from runoff.findings import Finding, InputError, attempt, warning
from runoff.methods.shared.assumptions import JUDGED
from runoff.review.choices import Held
from runoff.review.fitting import Fitting


def patterns_to_hold(fitting: Fitting, segment: Mapping[str, str], reason: str) -> tuple[Held, ...]:
    """One for each triangle, and one for each method with a pattern or a prior from experience of its own.

    After a quick close they are those that it held, for their tail starts where it did then.
    """
    plan = fitting.plan
    if plan.held:
        return plan.held
    owners = {f"cape_cod_{basis}": None for basis in ("paid", "incurred") if basis in fitting.data}
    variants = {name: name for name in plan.names if _has_its_own_pattern(fitting, name)}
    selected = plan.weights(fitting.data.paid.origins)
    variants |= {name: name for name in selected if _is_from_experience(plan.resolve(name)[1])}
    found = []
    for name, owner in (*owners.items(), *variants.items()):
        held = attempt(_held, fitting, name, reason)
        if not isinstance(held, InputError):
            found.append(replace(held, segment=dict(segment) or None, method=owner))
    return tuple(found)


def not_held(fitting: Fitting, held: tuple[Held, ...]) -> list[Finding]:
    """Warn if what is held does not give the review's own reserve again on its own data."""
    if not held:
        return []
    booked = attempt(fitting.selected)
    again = attempt(replace(fitting, plan=replace(fitting.plan, held=held)).selected)
    if isinstance(booked, InputError) or isinstance(again, InputError):
        return []  # the report gives the reason
    if math.isclose(booked.ultimate, again.ultimate, rel_tol=1e-6):
        return []
    return [warning("held_differs", effect=again.reserve - booked.reserve)]


def _has_its_own_pattern(fitting: Fitting, name: str) -> bool:
    method, own = fitting.plan.resolve(name)[0], fitting.plan.methods.get(name, {})
    takes_one_pattern = "factors" in methods.options_of(method) and not methods.METHODS[method].on_both
    return takes_one_pattern and any(key in JUDGED for key in own)


def _is_from_experience(options: Mapping[str, object]) -> bool:
    return options.get("loss_ratio") == "experience"


def _held(fitting: Fitting, name: str, reason: str) -> Held:
    """The pattern that a method's options give, with its loss ratios if those come from the data."""
    method, options = fitting.plan.resolve(name)
    takes, ages = methods.options_of("chain_ladder"), fitting.data.paid.ages
    ladder = fitting.run("chain_ladder", {key: value for key, value in options.items() if key in takes})
    factors = {age: float(f) for age, f in zip(ages, ladder.details["factors"], strict=False) if f > 0}
    held = Held(reason, factors, float(ladder.details["tail"]), ages[-1], options.get("basis", "paid"))
    estimates_ratios = "premium" in fitting.data and (method == "cape_cod" or _is_from_experience(options))
    fit = attempt(fitting.fit, name) if estimates_ratios else None
    if fit is None or isinstance(fit, InputError):
        return held
    priors = fit.details.get("first_loss_ratio", fit.details["loss_ratio"])  # before Benktander's step
    ratios = zip(fit.paid.origins, priors.tolist(), strict=True)
    return replace(held, loss_ratio={origin: ratio for origin, ratio in ratios if math.isfinite(ratio)})
