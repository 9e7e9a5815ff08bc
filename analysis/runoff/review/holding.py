"""What a quick close keeps of a review: its patterns, and Cape Cod's loss ratios."""

import math
from collections.abc import Mapping
from dataclasses import replace

from runoff import methods
from runoff.findings import Finding, InputError, attempt, warning
from runoff.methods.shared.assumptions import JUDGED
from runoff.review.choices import Held
from runoff.review.fitting import Fitting


def patterns_to_hold(fitting: Fitting, segment: Mapping[str, str], reason: str) -> tuple[Held, ...]:
    """One for each triangle, and one for each variant that has judgement of its own.

    After a quick close they are those that it held, for their tail starts where it did then.
    """
    plan = fitting.plan
    if plan.held:
        return plan.held
    owners = {f"cape_cod_{basis}": None for basis in ("paid", "incurred") if basis in fitting.data}
    variants = {name: name for name in plan.names if _has_its_own_pattern(fitting, name)}
    found = []
    for name, owner in (owners | variants).items():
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


def _held(fitting: Fitting, name: str, reason: str) -> Held:
    """The pattern that a method's options give, with its loss ratios if it is Cape Cod."""
    method, options = fitting.plan.resolve(name)
    takes, ages = methods.options_of("chain_ladder"), fitting.data.paid.ages
    ladder = fitting.run("chain_ladder", {key: value for key, value in options.items() if key in takes})
    factors = {age: float(f) for age, f in zip(ages, ladder.details["factors"], strict=False) if f > 0}
    held = Held(reason, factors, float(ladder.details["tail"]), ages[-1], options.get("basis", "paid"))
    fit = attempt(fitting.fit, name) if method == "cape_cod" and "premium" in fitting.data else None
    if fit is None or isinstance(fit, InputError):
        return held
    ratios = zip(fit.paid.origins, fit.details["loss_ratio"].tolist(), strict=True)
    return replace(held, loss_ratio={origin: ratio for origin, ratio in ratios if math.isfinite(ratio)})
