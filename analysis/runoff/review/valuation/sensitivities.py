"""How the net provision and its present value move with one assumption at a time."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from runoff import methods
from runoff.estimate import Estimate
from runoff.methods.shared.assumptions import LEVELS
from runoff.methods.shared.timing import add_flows, cash_flows
from runoff.review.fitting import Fitting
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


def tail(fitting: Fitting, value: Callable[[Estimate], Discounted], shock: float) -> Sensitivity:
    """Each selected method is run again with its tail factor moved, but not down past 1.

    A method that has no tail option gets the higher tail on its ultimates, paid after the last age.
    """

    def moved(name: str, change: float) -> Estimate:
        (method, options), fit = fitting.resolve(name), fitting.fit(name)
        if "tail" in methods.options_of(method) and "tail" in fit.details and "pattern" not in options:
            factor = fit.details["tail"]
            # Mack's errors are not needed here, and a tail can leave them undefined.
            method = "chain_ladder" if method == "mack" else method
            takes = set(methods.options_of(method)) - {"tail_from"}
            kept = {key: option for key, option in options.items() if key in takes}
            return fitting.run(method, kept | {"tail": max(factor + change, 1 if factor >= 1 else 1e-9)})
        beyond = np.zeros((len(fit.ultimates), len(fit.paid.ages) + 1))
        beyond[:, -1] = max(change, 0) * fit.ultimates
        assert fit.cash_flows is not None
        flows = add_flows(fit.cash_flows, cash_flows(fit.paid, beyond))
        return replace(fit, ultimates=fit.ultimates + beyond[:, -1], cash_flows=flows)

    return _rerun("tail", shock, fitting, moved, value)


def loss_ratio(fitting: Fitting, value: Callable[[Estimate], Discounted], shock: float) -> Sensitivity | None:
    """The prior of each origin is moved by `shock` times its premium. None if no selected method has one."""
    if not any("loss_ratio" in fitting.resolve(name)[1] for name in fitting.component_fits()):
        return None

    def moved(name: str, change: float) -> Estimate:
        (method, options), fit = fitting.resolve(name), fitting.fit(name)
        if "loss_ratio" not in options or not change:
            return fit
        # Each origin's own prior, with any trend and rate changes already in it.
        prior = np.maximum(np.nan_to_num(fit.details["first_loss_ratio"]) + change, 0)
        others = {key: given for key, given in options.items() if key not in LEVELS}
        return fitting.run(method, others | {"loss_ratio": prior.tolist()})

    return _rerun("loss_ratio", shock, fitting, moved, value)


def add_sensitivities(segments: Iterable[Iterable[Sensitivity]]) -> tuple[Sensitivity, ...]:
    """The effect of moving each assumption in every segment at once."""
    sums: dict[str, Sensitivity] = {}
    for own in segments:
        for move in own:
            so_far = sums.get(move.assumption, replace(move, reserve=(0, 0), present_value=(0, 0)))
            sums[move.assumption] = replace(
                move,
                reserve=tuple(np.add(so_far.reserve, move.reserve).tolist()),
                present_value=tuple(np.add(so_far.present_value, move.present_value).tolist()),
            )
    return tuple(sums.values())


def _rerun(
    assumption: str,
    shock: float,
    fitting: Fitting,
    moved: Callable[[str, float], Estimate],
    value: Callable[[Estimate], Discounted],
) -> Sensitivity:
    # The base is run again too, because a fitted tail is timed otherwise than the same factor given by hand.
    names = list(fitting.component_fits())
    fits = [fitting.selected({name: moved(name, change) for name in names}) for change in (-shock, 0, shock)]
    valued = [value(fit) for fit in fits]
    reserves, values = [own.reserve for own in valued], [own.present_value for own in valued]
    return Sensitivity(
        assumption, shock, *((down - base, up - base) for down, base, up in (reserves, values))
    )
