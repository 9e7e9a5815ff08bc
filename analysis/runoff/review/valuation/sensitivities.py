"""How the selected reserve and its present value move with one assumption at a time."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from runoff import methods
from runoff.estimate import Estimate
from runoff.methods.shared.timing import add_flows, cash_flows
from runoff.review.plan import Plan
from runoff.review.valuation.discounting import Discounted


@dataclass(frozen=True)
class Sensitivity:
    """The changes when `assumption` is `shock` lower, and when it is that much higher."""

    assumption: str
    shock: float
    reserve: tuple[float, float]
    present_value: tuple[float, float]


def inflation(value: Discounted, shock: float) -> Sensitivity:
    """Prices rise by `shock` a year less, or more, than the estimate allows for, up to each payment."""
    down, up = (value.payments * ((1 + change) ** value.times - 1) for change in (-shock, shock))
    return Sensitivity(
        "inflation", shock, (down.sum(), up.sum()), (float(down @ value.factors), float(up @ value.factors))
    )


def discount_rate(value: Discounted, shock: float) -> Sensitivity:
    down, up = (replace(value, curve=value.curve.shifted(change)).present_value for change in (-shock, shock))
    return Sensitivity("discount_rate", shock, (0, 0), (down - value.present_value, up - value.present_value))


def tail(
    plan: Plan,
    data: Mapping[str, Any],
    booked: Mapping[str, Estimate],
    value: Callable[[Estimate], Discounted],
    shock: float,
) -> Sensitivity:
    """Each selected method is run again with its tail factor moved, but not down past 1.

    A method that has no tail option gets the higher tail on its ultimates, paid after the last age.
    """

    def moved(name: str, change: float) -> Estimate:
        (method, options), fit = plan.resolve(name), booked[name]
        if "tail" in methods.parameters(method) and "tail" in fit.details and "pattern" not in options:
            factor = fit.details["tail"]
            # Mack's errors are not needed here, and a tail can leave them undefined.
            method = "chain_ladder" if method == "mack" else method
            kept = {k: v for k, v in options.items() if k in methods.parameters(method) and k != "tail_from"}
            return methods.run(
                method, data, kept | {"tail": max(factor + change, 1 if factor >= 1 else 1e-9)}
            )
        beyond = np.zeros((len(fit.ultimates), len(fit.paid.ages) + 1))
        beyond[:, -1] = max(change, 0) * fit.ultimates
        assert fit.cash_flows is not None
        flows = add_flows(fit.cash_flows, cash_flows(fit.paid, beyond))
        return replace(fit, ultimates=fit.ultimates + beyond[:, -1], cash_flows=flows)

    return _rerun("tail", shock, plan, data, moved, value)


def loss_ratio(
    plan: Plan,
    data: Mapping[str, Any],
    booked: Mapping[str, Estimate],
    value: Callable[[Estimate], Discounted],
    shock: float,
) -> Sensitivity | None:
    """The prior of each origin is moved by `shock` times its premium. None if no selected method has one."""
    if not any("loss_ratio" in plan.resolve(name)[1] for name in plan.weights(data["paid"].origins)):
        return None

    def moved(name: str, change: float) -> Estimate:
        method, options = plan.resolve(name)
        if (prior := options.get("loss_ratio")) is None:
            return booked[name]
        if isinstance(prior, Mapping):
            prior = {origin: max(ratio + change, 0) for origin, ratio in prior.items()}
        else:
            prior = np.maximum(np.add(prior, change), 0).tolist()
        return methods.run(method, data, options | {"loss_ratio": prior})

    return _rerun("loss_ratio", shock, plan, data, moved, value)


def _rerun(
    assumption: str,
    shock: float,
    plan: Plan,
    data: Mapping[str, Any],
    moved: Callable[[str, float], Estimate],
    value: Callable[[Estimate], Discounted],
) -> Sensitivity:
    # The base is run again too, because a fitted tail is timed otherwise than the same factor given by hand.
    names = plan.weights(data["paid"].origins)
    fits = [plan.select(data, {name: moved(name, change) for name in names}) for change in (-shock, 0, shock)]
    reserves, values = [fit.reserve for fit in fits], [value(fit).present_value for fit in fits]
    return Sensitivity(
        assumption, shock, *((down - base, up - base) for down, base, up in (reserves, values))
    )
