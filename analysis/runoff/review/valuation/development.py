"""A book by accident year and development year, which is what every regulatory table is cut from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from runoff.review.valuation.discounting import Discounted
from runoff.review.valuation.history import History
from runoff.review.valuation.years import Years
from runoff.triangle import Array, Mask, Triangle


@dataclass(frozen=True, eq=False)
class Development:
    """Grids are (accident years, development years), oldest first. A cell with no source is NaN.

    Attributes
    ----------
    there
        The accident years that have origins.
    paid, case_reserves : grids
        Cumulative payments, and the case reserves at each year end; None without incurred claims.
    ultimates, reserves : grids
        The estimates as they were made at each year end. Reserves include expenses, and ultimates do not.
    latest_paid, present_values : arrays (accident years,)
        The second is None if nothing is discounted.
    """

    labels: tuple[str, ...]
    there: Mask
    paid: Array
    case_reserves: Array | None
    ultimates: Array
    reserves: Array
    latest_paid: Array
    present_values: Array | None

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def due(self) -> Mask:
        """The cells up to the valuation date, of the years that have origins."""
        return _elapsed(len(self)) & self.there[:, None]


def development_of(
    years: Years,
    reserves: Array,
    expenses: Array,
    value: Discounted,
    history: History,
    incurred: Triangle | None,
) -> Development:
    """From one segment's origins. `reserves` include the `expenses`, and ultimates do not."""
    latest, paid = years.paid.latest, years.cumulative(years.paid)
    return Development(
        labels=years.labels,
        there=~np.isnan(years.total(latest)),
        paid=paid,
        case_reserves=None if incurred is None else years.cumulative(incurred) - paid,
        ultimates=years.by_development([years.total(latest + reserves - expenses), *history.ultimates]),
        reserves=years.by_development([years.total(reserves), *history.reserves]),
        latest_paid=years.total(latest),
        present_values=years.total(value.by_origin) if value.discounted else None,
    )


def ceded_development(gross: Development, net: Development) -> Development:
    """What reinsurers have of a book."""

    def difference(name: str) -> Any:
        whole, kept = getattr(gross, name), getattr(net, name)
        return None if whole is None or kept is None else whole - kept

    amounts = ("paid", "case_reserves", "ultimates", "reserves", "latest_paid", "present_values")
    return replace(gross, **{name: difference(name) for name in amounts})


def add_developments(parts: Sequence[Development]) -> Development:
    """The sum of several books. A year that one lacks adds nothing; a cell that one lacks stays unknown."""
    longest = max(parts, key=len)
    n = len(longest)
    there = np.zeros(n, bool)
    for part in parts:
        there[n - len(part) :] |= part.there

    def grid(name: str) -> Array:
        sums = np.zeros((n, n))
        for part in parts:
            sums[n - len(part) :, : len(part)] += np.where(part.due, getattr(part, name), 0.0)
        return np.where(_elapsed(n) & there[:, None], sums, np.nan)

    def column(name: str) -> Array:
        sums = np.zeros(n)
        for part in parts:
            sums[n - len(part) :] += np.where(part.there, getattr(part, name), 0.0)
        return np.where(there, sums, np.nan)

    return Development(
        labels=longest.labels,
        there=there,
        paid=grid("paid"),
        case_reserves=None if any(p.case_reserves is None for p in parts) else grid("case_reserves"),
        ultimates=grid("ultimates"),
        reserves=grid("reserves"),
        latest_paid=column("latest_paid"),
        present_values=None if longest.present_values is None else column("present_values"),
    )


def _elapsed(n: int) -> Mask:
    return np.add.outer(np.arange(n), np.arange(n)) < n
