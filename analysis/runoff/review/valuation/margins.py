"""Margins for risk above the present value, all read from the reserve's one distribution.

Risk is measured undiscounted, and scaled by present value / reserve.

    one-year risk      the 99.5% quantile of next year's payments plus the reserve then set, less the reserve
    risk margin        rate × Σ_t capital(t) × max(taper^t, floor) × v(t + 1),    t = 0, 1, 2, ... years
    risk adjustment    a quantile of the reserve less the reserve, or a cost of capital as above

capital(0) is the one-year risk. Later it runs off with the present value still outstanding, with
the square root of that, or by shares that are given.
"""

import math
from dataclasses import dataclass

import numpy as np

from runoff.findings import InputError, attempt
from runoff.review.distribution.outcomes import JoinedDistribution, ReserveDistribution
from runoff.review.valuation.discounting import Discounted
from runoff.review.valuation.settings import Valuation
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


@dataclass(frozen=True)
class MarginAmounts:
    """None stands for a margin that the data do not allow."""

    one_year_risk: float | None
    risk_margin: float | None
    risk_adjustment: float | None


@dataclass(frozen=True, eq=False)
class Margins:
    """One that cannot be had holds its reason. `confidence` is the level that the risk adjustment gives."""

    one_year_risk: float | InputError
    risk_margin: CostOfCapital | InputError
    risk_adjustment: float | InputError
    confidence: float | None = None

    @property
    def amounts(self) -> MarginAmounts:
        return MarginAmounts(
            None if isinstance(self.one_year_risk, InputError) else self.one_year_risk,
            None if isinstance(self.risk_margin, InputError) else self.risk_margin.margin,
            None if isinstance(self.risk_adjustment, InputError) else self.risk_adjustment,
        )


def set_margins(
    value: Discounted, distribution: ReserveDistribution | InputError, chosen: Valuation
) -> Margins:
    if value.reserve <= 0 or value.present_value <= 0:
        distribution = InputError("no_liability_for_a_margin")
    if isinstance(distribution, InputError):
        return Margins(distribution, distribution, distribution)
    discount_ratio = value.present_value / value.reserve

    def capital_cost(rate: float, tapered: bool) -> CostOfCapital:
        capital_now = discount_ratio * max(one_year_risk(distribution), 0)
        return cost_of_capital(value, capital_now, rate, chosen, tapered)

    adjustment: float | InputError
    if chosen.risk_adjustment == "confidence_level":
        adjustment = discount_ratio * (distribution.quantile(chosen.confidence) - distribution.mean)
    else:
        adjustment = attempt(lambda: capital_cost(chosen.adjustment_rate, tapered=False).margin)
    confidence = None
    if not isinstance(adjustment, InputError):
        confidence = distribution.probability(distribution.mean + adjustment / discount_ratio)
    margin = attempt(capital_cost, chosen.cost_of_capital, tapered=True)
    return Margins(attempt(one_year_risk, distribution), margin, adjustment, confidence)


def one_year_risk(distribution: ReserveDistribution) -> float:
    """By how much the next year may show the reserve to be short, once in two hundred years."""
    if distribution.one_year is None:
        raise InputError("no_one_year_error")
    return distribution.one_year.quantile(SOLVENCY_LEVEL) - distribution.mean


def cost_of_capital(
    value: Discounted, capital_now: float, rate: float, chosen: Valuation, tapered: bool
) -> CostOfCapital:
    """The cost of holding capital until the claims have been paid."""
    if isinstance(chosen.capital_run_off, str):
        years = range(math.ceil(value.ends[-1] - 1e-9))
        outstanding = np.maximum([value.outstanding(year) for year in years], 0)
        shares = (outstanding / value.present_value) ** RUN_OFFS[chosen.capital_run_off]
    else:
        shares = np.array(chosen.capital_run_off, float)
    t = np.arange(len(shares), dtype=float)
    weights = np.maximum(chosen.taper**t, chosen.taper_floor) if tapered else 1.0
    capital = capital_now * shares
    return CostOfCapital(capital, rate * capital * weights * value.curve.factor(t + 1))


def allocate_margins(
    total: Margins, distribution: JoinedDistribution, chosen: Valuation
) -> dict[str, MarginAmounts]:
    """Each line's part of the Total's margins, by its share of the risk behind each. The parts add up."""
    of_capital = distribution.shares(SOLVENCY_LEVEL, one_year=True)
    by_level = chosen.risk_adjustment == "confidence_level"
    of_adjustment = distribution.shares(chosen.confidence) if by_level else of_capital
    whole = total.amounts

    def part(amount: float | None, share: float) -> float | None:
        return None if amount is None else amount * share

    return {
        name: MarginAmounts(
            part(whole.one_year_risk, of_capital[name]),
            part(whole.risk_margin, of_capital[name]),
            part(whole.risk_adjustment, of_adjustment[name]),
        )
        for name in distribution.lines
    }
