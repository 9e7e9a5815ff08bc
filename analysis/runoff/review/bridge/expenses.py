"""Claims handling expenses that are allocated to no claim.

    paid-to-paid    W = expenses paid / claims paid
    Kittel          W = expenses paid / the mean of claims paid and claims incurred

Half the cost of a claim is taken to fall when it is opened, and half as it is paid. With u the share of
IBNR that is for unreported claims, the provision is W × (u × IBNR + (case reserves + (1 - u) × IBNR) / 2).
"""

from dataclasses import replace

import numpy as np

from runoff.findings import Finding, InputError, note, warning
from runoff.review.bridge.entries import Expenses, YearsCosts
from runoff.review.bridge.large import paid_outside
from runoff.review.bridge.parts import Part, latest, timed
from runoff.review.bridge.result import CostYear, ExpenseBasis
from runoff.review.segment_data import SegmentData
from runoff.review.valuation.years import Years


def expenses_part(
    entry: Expenses, claims: Part, data: SegmentData, years: Years
) -> tuple[Part, ExpenseBasis, list[Finding]]:
    """`claims` are the selection with the adjustments and the large claims, before any recovery."""
    costs = tuple(_cost_year(year, entry.method, data, years) for year in entry.costs)
    ratio = entry.ratio
    if ratio is None:
        bases = [_base(year.paid, year.incurred, entry.method) for year in costs]
        ratio = sum(year.expenses for year in costs) / sum(bases)
    case = np.nan_to_num(latest(claims.case, data.paid))
    ibnr = claims.reserves - case
    on_ibnr = ratio * (1 + entry.unreported_share) / 2
    amounts = on_ibnr * ibnr + ratio * case / 2

    findings = [warning("expenses_without_case")] if data.incurred is None else []
    if data.basis == "net":
        findings.append(note("expenses_on_net"))
    if amounts.sum() < 0:
        findings.append(warning("expenses_negative", effect=float(amounts.sum())))
    if ratio > 0.5:
        findings.append(warning("expense_ratio_high", ratio=ratio))
    part = Part.unpaid(data.paid, timed(amounts, claims.flows))
    part = replace(part, exposure=on_ibnr * claims.exposure, swings=on_ibnr * claims.swings)
    return part, ExpenseBasis(ratio, costs, case, ibnr), findings


def paid_in_year(year: str, data: SegmentData, years: Years) -> float:
    """The claims paid in one calendar year, large ones included; nothing before the first origin."""
    if year not in years.labels:
        if year.isdecimal() and years.labels[0].isdecimal() and int(year) < int(years.labels[0]):
            return 0.0
        raise InputError("costs_need_paid", year=year)
    ago = len(years) - 1 - years.labels.index(year)
    whole = data.paid.with_values(data.paid.values + paid_outside(data))
    payments = (years.then(whole, ago) - years.then(whole, ago + 1))[~np.isnan(whole.latest)]
    if np.isnan(payments).any():
        raise InputError("costs_need_paid", year=year)
    return float(payments.sum())


def _cost_year(costs: YearsCosts, method: str, data: SegmentData, years: Years) -> CostYear:
    paid = paid_in_year(costs.year, data, years) if costs.paid is None else costs.paid
    base = _base(paid, costs.incurred, method)
    if base <= 0:
        raise InputError("costs_need_paid", year=costs.year)
    return CostYear(costs.year, costs.expenses, paid, costs.incurred, costs.expenses / base)


def _base(paid: float, incurred: float | None, method: str) -> float:
    return (paid + incurred) / 2 if method == "kittel" and incurred is not None else paid
