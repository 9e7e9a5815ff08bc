"""Estimates as they were made at earlier year ends. Nothing here is estimated again."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from runoff.findings import Finding, InputError, warning
from runoff.review.valuation.years import Years
from runoff.triangle import Array


class Earlier(NamedTuple):
    """One origin's, or one accident year's, undiscounted estimate at a `valuation`: a date or a year's label.

    Either of the selected `ultimate` and `reserve` may be NaN, and then follows from the other and what had
    been paid. `gross` and `net` are the provisions that were booked, and both include `expenses`.
    """

    origin: str
    valuation: str
    ultimate: float = math.nan
    reserve: float = math.nan
    gross: float = math.nan
    net: float = math.nan
    expenses: float = math.nan


@dataclass(frozen=True, eq=False)
class History:
    """The `ultimates` and `reserves` of each accident year at each earlier year end, the latest first."""

    ultimates: list[Array]
    reserves: list[Array]
    findings: tuple[Finding, ...]


def arrange(years: Years, records: Iterable[Earlier], now: Array) -> History:
    """Put each record in its place. A year is known only if all its origins that had begun are.

    `now` holds each origin's ultimate today, against which a record in another unit shows.
    """
    n, origins = len(years), years.paid.origins
    by_origin, by_year = np.full((2, n, len(origins)), np.nan), np.full((2, n, n), np.nan)
    other_dates, other_origins = set(), set()
    for origin, valuation, ultimate_then, reserve_then, *_ in records:
        amounts = [ultimate_then, reserve_then]
        if valuation not in years.ago:
            other_dates.add(valuation)
        elif origin not in origins + years.labels:
            other_origins.add(origin)
        else:
            k, own = years.ago[valuation], origin in origins
            i = (origins if own else years.labels).index(origin)
            if (years.ages(k)[i] <= 0) if own else (i >= n - k):
                raise InputError("estimate_before_its_origin", origin=origin, valuation=valuation)
            slot = (by_origin if own else by_year)[:, k, i]
            if (abs(slot - amounts) > 1e-6 * abs(slot)).any():
                raise InputError("earlier_estimates_conflict", origin=origin, valuation=valuation)
            slot[:] = np.where(np.isnan(amounts), slot, amounts)

    ultimates, reserves, restated, far_off = [], [], [], []
    for k in range(1, n):
        summed = [years.total(np.where(years.ages(k) > 0, amounts[k], 0.0)) for amounts in by_origin]
        ultimate, reserve = np.where(np.isnan(by_year[:, k]), summed, by_year[:, k])
        paid = years.total(years.then(years.paid, k))
        if (abs(ultimate - reserve - paid) > 1e-3 * abs(ultimate)).any():
            restated.append(years.labels[-1 - k])
        ultimates.append(np.where(np.isnan(ultimate), reserve + paid, ultimate))
        reserves.append(np.where(np.isnan(reserve), ultimate - paid, reserve))
        both = ~np.isnan(ultimates[-1] + years.total(now)) & (np.arange(n) < n - k)
        then, today = ultimates[-1][both].sum(), years.total(now)[both].sum()
        if today > 0 and not today / 5 < then < today * 5:
            far_off.append(years.labels[-1 - k])
    findings = [
        *([warning("earlier_dates_unused", dates=sorted(other_dates))] if other_dates else []),
        *([warning("earlier_origins_unused", origins=sorted(other_origins))] if other_origins else []),
        *([warning("earlier_paid_restated", years=restated[::-1])] if restated else []),
        *([warning("earlier_estimates_far_off", years=far_off[::-1])] if far_off else []),
    ]
    return History(ultimates, reserves, tuple(findings))
