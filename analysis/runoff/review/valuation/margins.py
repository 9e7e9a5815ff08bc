"""Margins for risk above the present value, all read from the reserve's one distribution.

Risk is measured undiscounted, and scaled by present value / reserve.

    one-year risk      the 99.5% quantile of next year's payments plus the reserve then set, less the reserve
    risk margin        rate × Σ_t capital(t) × max(taper^t, floor) × v(t + 1),    t = 0, 1, 2, ... years
    risk adjustment    a quantile of the reserve less the reserve, or a cost of capital as above

capital(0) is the one-year risk, or for the risk margin the standard formula's reserve risk. Later it runs off
with the present value still outstanding, with the square root of that, with the standard error of that year's
claims development result under the paid chain ladder, or by shares that are given.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from runoff.findings import InputError, attempt
from runoff.review.distribution.outcomes import JoinedDistribution, ReserveDistribution
from runoff.review.valuation.discounting import Curve, Discounted
from runoff.review.valuation.settings import MarginRules, Valuation
from runoff.review.valuation.standard_formula import StandardFormula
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
    value: Discounted,
    distribution: ReserveDistribution | InputError,
    chosen: Valuation,
    yearly_errors: Sequence[float] = (),
    formula_capital: float | None = None,
    margin_curve: Curve | None = None,
) -> Margins:
    """The margins that the data allow, and the reason for each that they do not.

    Parameters
    ----------
    yearly_errors
        Of each future year's claims development result.
    formula_capital, margin_curve
        What the risk margin takes in place of the one-year risk, and of the value's own curve.
    """
    if value.reserve <= 0 or value.present_value <= 0:
        refusal = InputError("no_liability_for_a_margin")
        return Margins(refusal, refusal, refusal)
    discount_ratio = value.present_value / value.reserve

    def own_capital() -> float:
        if isinstance(distribution, InputError):
            raise distribution
        return discount_ratio * max(one_year_risk(distribution), 0)

    def risk_margin() -> CostOfCapital:
        capital = own_capital() if formula_capital is None else formula_capital
        return cost_of_capital(
            capital * run_off(value, chosen, yearly_errors), chosen.rules, margin_curve or value.curve
        )

    def adjustment_by_cost() -> float:
        untapered = MarginRules(chosen.adjustment_rate, 1.0, 0.0)
        return cost_of_capital(
            own_capital() * run_off(value, chosen, yearly_errors), untapered, value.curve
        ).margin

    if isinstance(distribution, InputError):
        return Margins(distribution, attempt(risk_margin), distribution)
    adjustment: float | InputError
    if chosen.risk_adjustment == "confidence_level":
        adjustment = discount_ratio * (distribution.quantile(chosen.confidence) - distribution.mean)
    else:
        adjustment = attempt(adjustment_by_cost)
    confidence = None
    if not isinstance(adjustment, InputError):
        confidence = distribution.probability(distribution.mean + adjustment / discount_ratio)
    return Margins(attempt(one_year_risk, distribution), attempt(risk_margin), adjustment, confidence)


def one_year_risk(distribution: ReserveDistribution) -> float:
    """By how much the next year may show the reserve to be short, once in two hundred years."""
    if distribution.one_year is None:
        raise InputError("no_one_year_error")
    return distribution.one_year.quantile(SOLVENCY_LEVEL) - distribution.mean


def run_off(value: Discounted, chosen: Valuation, yearly_errors: Sequence[float] = ()) -> Array:
    """Each year's capital as a share of today's."""
    if not isinstance(chosen.capital_run_off, str):
        return np.array(chosen.capital_run_off, float)
    if chosen.capital_run_off == "cdr":
        if not (len(yearly_errors) and yearly_errors[0] > 0):
            raise InputError("no_yearly_errors")
        return np.array(yearly_errors) / yearly_errors[0]
    years = range(math.ceil(value.ends[-1] - 1e-9))
    outstanding = np.maximum([value.outstanding(year) for year in years], 0)
    return (outstanding / value.present_value) ** RUN_OFFS[chosen.capital_run_off]


def cost_of_capital(capital: Array, rules: MarginRules, curve: Curve) -> CostOfCapital:
    """The cost of holding each year's capital, paid at that year's end."""
    t = np.arange(len(capital), dtype=float)
    weights = np.maximum(rules.taper**t, rules.taper_floor)
    return CostOfCapital(capital, rules.cost_of_capital * capital * weights * curve.factor(t + 1))


def allocate_margins(
    total: Margins,
    distribution: ReserveDistribution,
    chosen: Valuation,
    formula: StandardFormula | None,
    names: Sequence[str],
) -> list[MarginAmounts]:
    """Each line's part of the Total's margins, by its share of the risk behind each. The parts add up."""
    if len(names) == 1:
        return [total.amounts]
    assert isinstance(distribution, JoinedDistribution)
    of_capital = distribution.shares(SOLVENCY_LEVEL, one_year=True)
    by_level = chosen.risk_adjustment == "confidence_level"
    of_adjustment = distribution.shares(chosen.confidence) if by_level else of_capital
    of_margin = [of_capital[name] for name in names]
    if formula is not None and chosen.capital != "own":
        of_margin = formula.shares(chosen.capital)
    whole = total.amounts

    def part(amount: float | None, share: float) -> float | None:
        return None if amount is None else amount * share

    return [
        MarginAmounts(
            part(whole.one_year_risk, of_capital[name]),
            part(whole.risk_margin, margin_share),
            part(whole.risk_adjustment, of_adjustment[name]),
        )
        for name, margin_share in zip(names, of_margin, strict=True)
    ]
