"""Price levels by calendar period.

Past movements are restated in the money of the last diagonal, developed, and the projected ones
inflated again. A rate is yearly whatever the grain, and takes prices from the period before to
its own. Prices are level within a period, so the rest of a part period is at the last diagonal's.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from runoff import checks
from runoff.findings import Finding, InputError, warning
from runoff.methods.shared.inputs import require_no_gaps
from runoff.methods.shared.ratios import calendar_cells
from runoff.triangle import Array, Triangle


def in_latest_money(triangle: Triangle, inflation: object) -> Triangle:
    """The triangle at the prices of its last diagonal; `inflation` is a rate, or rates by period."""
    return triangle.with_values((triangle.incremental * past_index(triangle, inflation)).cumsum(axis=1))


def past_index(triangle: Triangle, inflation: object) -> Array:
    """What takes each cell's money to that of the last diagonal."""
    require_no_gaps("inflation", triangle)
    back = -np.minimum(triangle.calendar, 0)
    rates = np.full(back.max(), np.nan)  # rates[k] leads up to the period k diagonals back
    if not isinstance(inflation, Mapping):
        rates[:] = checks.rate("inflation", inflation)
    else:
        for label, rate in inflation.items():
            periods = back[calendar_cells(triangle, label) & triangle.known]
            if not periods.size:
                raise InputError("inflation_period_unknown", period=str(label))
            rates[periods[periods < len(rates)]] = checks.rate(f"inflation[{label}]", rate)
    if np.isnan(rates).any():
        lacking = np.flatnonzero(np.isnan(rates))[::-1].tolist()
        names = [
            triangle.period_end(-k) or triangle.origins[-1 - k * triangle.step // triangle.origin_months]
            for k in lacking
        ]
        raise InputError("inflation_lacking", periods=names)
    index = np.append(1, ((1 + rates) ** (triangle.step / 12)).cumprod())
    return index[back]


def future_index(triangle: Triangle, inflation: object, future_inflation: object, periods: int) -> Array:
    """The price level in each of the next periods, from rates for the next years; the last goes on."""
    future_inflation = 0 if future_inflation is None else future_inflation
    listed = future_inflation if isinstance(future_inflation, list | tuple) else [future_inflation]
    rates = np.array([checks.rate("future_inflation", rate) for rate in listed or [None]])
    years = np.minimum(np.arange(periods) * triangle.step // 12, len(rates) - 1)
    index = ((1 + rates[years]) ** (triangle.step / 12)).cumprod()
    # Past inflation has already brought prices up to the period that a part period belongs to.
    return index / index[0] if triangle.part < 1 and inflation is not None else index


def rate_doubts(inflation: object, future_inflation: object) -> list[Finding]:
    findings = steep("inflation", inflation) + steep("future_inflation", future_inflation)
    if future_inflation is None:
        findings.append(warning("future_inflation_lacking"))
    elif inflation is None:
        findings.append(warning("inflation_twice"))
    return findings


def steep(name: str, rates: Any) -> list[Finding]:
    """Prices do double in a year, but a rate of 1.05 is more often a factor typed for 0.05."""
    highest = np.max(list(rates.values()) if isinstance(rates, Mapping) else rates or 0, initial=0)
    return [warning("rate_unusual", name=name, rate=float(highest))] if highest >= 1 else []
