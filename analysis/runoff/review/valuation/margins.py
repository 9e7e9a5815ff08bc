"""Margins for risk above the present value.

A quantile of the reserve is that of the estimate's draws, or else of a log-normal with its mean and
standard error. Risk is measured undiscounted, and scaled by present value / reserve.

    one-year risk      the 99.5% quantile of next year's payments plus the reserve then set, less the reserve
    risk margin        rate × Σ_t capital(t) × max(taper^t, floor) × v(t + 1),    t = 0, 1, 2, ... years
    risk adjustment    a quantile of the reserve less the reserve, or a cost of capital as above

capital(0) is the one-year risk. Later it runs off with the present value still outstanding, with
the square root of that, or by shares that are given.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from runoff import checks
from runoff.estimate import Estimate, probability
from runoff.findings import InputError
from runoff.review.valuation.discounting import Discounted
from runoff.triangle import Array

SOLVENCY_LEVEL = 0.995
RUN_OFFS = {"best_estimate": 1.0, "square_root": 0.5}


@dataclass(frozen=True, eq=False)
class CostOfCapital:
    """For each year from now: the `capital` held through it, and the present value of its cost."""

    capital: Array
    costs: Array

    @property
    def margin(self) -> float:
        return float(self.costs.sum())


def one_year_risk(estimate: Estimate) -> float:
    """By how much the next year may show the reserve to be short, once in two hundred years."""
    if estimate.reserve <= 0:
        raise InputError("no_liability_for_a_margin")
    next_year = replace(estimate, error=estimate.one_year_error, draws=estimate.one_year_draws)
    if (quantile := next_year.quantile(SOLVENCY_LEVEL)) is None:
        raise InputError("no_one_year_error")
    return quantile - estimate.reserve


def cost_of_capital(
    value: Discounted,
    rate: float = 0.06,
    *,
    run_off: str | Sequence[float] = "best_estimate",
    taper: float = 1.0,
    taper_floor: float = 0.0,
) -> CostOfCapital:
    """The cost of holding the one-year risk as capital until the claims have been paid.

    As a list, `run_off` has the capital in each year as a share of today's, and so starts with 1.
    """
    rate, taper = checks.number("cost_of_capital", rate, 0, 0.99), checks.number("taper", taper, 0, 1)
    first = _discount_ratio(value) * max(one_year_risk(value.estimate), 0)
    if isinstance(run_off, str):
        power = RUN_OFFS[checks.choice("capital_run_off", run_off, RUN_OFFS)]
        outstanding = np.array([value.outstanding(t) for t in range(math.ceil(value.ends[-1] - 1e-9))])
        shares = (np.maximum(outstanding, 0) / value.present_value) ** power
    else:
        shares = given_run_off(run_off)
    t = np.arange(len(shares), dtype=float)
    weight = np.maximum(taper**t, checks.number("taper_floor", taper_floor, 0, 1))
    return CostOfCapital(first * shares, rate * first * shares * weight * value.curve.factor(t + 1))


def given_run_off(shares: Sequence[float]) -> Array:
    if list(shares[:1]) != [1]:
        raise InputError("run_off_starts_at_one")
    return np.array([checks.number("capital_run_off", share, 0, 2) for share in shares])


def at_confidence(value: Discounted, level: float) -> float:
    """The margin that makes the present value enough with this probability."""
    ratio = _discount_ratio(value)
    if (quantile := value.estimate.quantile(level)) is None:
        raise InputError("no_reserve_error")
    return (quantile - value.estimate.reserve) * ratio


def confidence_of(value: Discounted, margin: float) -> float | None:
    """The probability that the present value with this margin is enough; None if there is no spread."""
    return probability(value.estimate, value.estimate.reserve + margin / _discount_ratio(value))


def _discount_ratio(value: Discounted) -> float:
    if value.estimate.reserve <= 0 or value.present_value <= 0:
        raise InputError("no_liability_for_a_margin")
    return value.present_value / value.estimate.reserve
