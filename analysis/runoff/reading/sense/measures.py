"""Tables that have the shape of a triangle, but do not hold claims: ratios, and balances of case reserves."""

import numpy as np

from runoff.arrays import Array
from runoff.findings import Finding, warning
from runoff.reading.layout.roles import Wide
from runoff.reading.shape.plan import Plan
from runoff.reading.values import labels
from runoff.reading.values.measures import measure_of


def not_claims(plan: Plan, purpose: str | None) -> list[Finding]:
    """Words alone raise no doubt, for a title may speak of anything. The figures must bear them out."""
    records = plan.records
    known = plan.used & (np.abs(records.amount) > 0)
    if records.transactions or purpose not in ("paid", "incurred") or not known.any():
        return []
    amount, names = records.amount[known], _names(plan)
    name = next((name for name in names if "%" in name or measure_of(name)), "")
    if (measure_of(name) == "ratio" or "%" in name) and np.median(np.abs(amount)) < 150:
        return [warning("ratios_named", name=labels.shown(name))]
    if _are_fractions(amount) and not any(labels.says(name, "large_unit") for name in names):
        return [warning("ratios_likely", largest=float(amount.max()))]
    if measure_of(name) == "outstanding" and not labels.says(name, "movement"):
        age = (plan.axes.end - plan.axes.start)[known]
        means = np.bincount(age, amount) / np.maximum(np.bincount(age), 1)
        if means[-1] < 0.9 * means.max():
            return [warning("reserve_balances", name=labels.shown(name))]
    return []


def _names(plan: Plan) -> list[str]:
    """All that speaks of the amounts, the nearest first: their column or corner, titles, sheet and file."""
    table, layout = plan.records.table, plan.records.layout
    column = layout.side if isinstance(layout, Wide) else layout.value
    own = "" if column is None else table.names[column]
    own = "" if isinstance(layout, Wide) and labels.says(own, "origin") else own
    return [own, *table.how.conditions.values(), *reversed(table.captions)]


def _are_fractions(amount: Array) -> bool:
    """Loss ratios lie below about 1, and link ratios around it. Money seldom does, in any unit."""
    if len(amount) < 6 or np.mean(amount % 1 > 0) < 0.5:
        return False
    return bool(np.abs(amount).max() < 2 or np.mean(np.abs(amount - 1.15) < 0.25) > 0.5)
