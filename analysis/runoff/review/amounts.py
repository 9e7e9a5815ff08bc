"""Amounts by origin, and the rows on which those of several segments are added."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from runoff.review.valuation.years import Years
from runoff.triangle import Array


@dataclass(frozen=True, eq=False)
class Amounts:
    """The selected estimate by origin. It is for claims that had occurred, and `premium` is what is earned.

    `incurred` and `premium` are None unless every part has them throughout. `whole_periods` are the
    ultimates with the claims still to occur; None if every origin is finished.
    """

    origins: tuple[str, ...]
    paid: Array
    ultimates: Array
    incurred: Array | None = None
    premium: Array | None = None
    whole_periods: Array | None = None

    def __post_init__(self) -> None:
        # With one origin's incurred unknown, the sums of case reserves and IBNR would be wrong.
        if self.incurred is not None and (np.isnan(self.incurred) & ~np.isnan(self.paid)).any():
            object.__setattr__(self, "incurred", None)

    @property
    def reserves(self) -> Array:
        return self.ultimates - self.paid

    @property
    def latest(self) -> float:
        return float(np.nansum(self.paid))

    @property
    def reserve(self) -> float:
        return float(np.nansum(self.reserves))

    @property
    def ultimate(self) -> float:
        return self.latest + self.reserve

    @property
    def whole_period_reserve(self) -> float:
        whole = self.ultimates if self.whole_periods is None else self.whole_periods
        return float(np.nansum(whole - self.paid))

    @property
    def size(self) -> float:
        """The largest amount of one origin."""
        return float(np.nanmax(np.abs([self.ultimates, self.paid])))

    @property
    def case_reserves(self) -> float | None:
        return None if self.incurred is None else float(np.nansum(self.incurred - self.paid))

    @property
    def ibnr(self) -> float | None:
        return None if self.case_reserves is None else self.reserve - self.case_reserves

    @property
    def loss_ratios(self) -> Array:
        """NaN where there is no premium."""
        if self.premium is None:
            return np.full(len(self.origins), np.nan)
        return self.ultimates / np.where(self.premium > 0, self.premium, np.nan)

    @property
    def loss_ratio(self) -> float | None:
        """Over the origins that have claims data."""
        premium = 0.0 if self.premium is None else float(np.nansum(self.premium[~np.isnan(self.paid)]))
        return self.ultimate / premium if premium > 0 else None

    def to_dict(self) -> dict[str, object]:
        unknown = np.full(len(self.origins), np.nan)
        columns = {
            "origin": self.origins,
            "latest": self.paid,
            "ultimate": self.ultimates,
            "reserve": self.reserves,
            "incurred": unknown if self.incurred is None else self.incurred,
            "premium": unknown if self.premium is None else self.premium,
            "whole_period_ultimate": self.ultimates if self.whole_periods is None else self.whole_periods,
        }
        total = (
            "latest",
            "ultimate",
            "reserve",
            "case_reserves",
            "ibnr",
            "loss_ratio",
            "whole_period_reserve",
        )
        return {
            "total": {figure: getattr(self, figure) for figure in total},
            "by_origin": [
                dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)
            ],
        }


@dataclass(frozen=True, eq=False)
class Rows:
    """The `labels` of a sum's rows, oldest first, and for each part the row of each of its origins."""

    labels: tuple[str, ...]
    places: list[list[int]]

    def add(self, parts: Sequence[Array]) -> Array:
        """Sum arrays whose first axis is their origins. A row that no part has an amount for is NaN."""
        sums = np.zeros((len(self.labels), *parts[0].shape[1:]))
        known = np.zeros(sums.shape, bool)
        for places, amounts in zip(self.places, parts, strict=True):
            np.add.at(sums, places, np.nan_to_num(amounts))
            np.logical_or.at(known, places, ~np.isnan(amounts))
        return np.where(known, sums, np.nan)

    def of_parts(self, chosen: Sequence[int]) -> "Rows":
        """The same rows, for a sum of only some of the parts."""
        return Rows(self.labels, [self.places[k] for k in chosen])


def common_rows(
    calendars: Sequence[Years],
    origins: Sequence[Sequence[str]],
    ages: Sequence[Sequence[int]],
    *,
    by_year: bool = False,
) -> Rows:
    """Line up several segments' `origins` by their `ages` in months, each at its own valuation date.

    Where their origin periods differ in length or in their first month, the rows are accident years.
    """
    lags = _months_behind(calendars)
    periods = {
        (c.paid.origin_months, (c.paid.newest_age + lag) % c.paid.origin_months)
        for c, lag in zip(calendars, lags, strict=True)
    }
    by_year = by_year or len(periods) > 1
    keys = []
    for calendar, own_ages, lag in zip(calendars, ages, lags, strict=True):
        years_behind = (calendar.elapsed + lag - 1) // 12
        keys.append(
            [calendar.years_ago(age) + years_behind if by_year else int(age) + lag for age in own_ages]
        )
    # Segments may name one row differently. Dated origins have their way, and then the longest history.
    naming = sorted(range(len(keys)), key=lambda k: (not calendars[k].paid.valuation, -len(set(keys[k]))))
    labels = dict[int, str]()
    for k in naming:
        for key, origin, age in zip(keys[k], origins[k], ages[k], strict=True):
            label = calendars[k].label(calendars[k].years_ago(age), origin) if by_year else origin
            while key not in labels and label in labels.values():
                label += "′"  # another calendar's period of the same name
            labels.setdefault(key, label)
    order = sorted(labels, reverse=True)
    row = {key: place for place, key in enumerate(order)}
    return Rows(tuple(labels[key] for key in order), [[row[key] for key in own] for own in keys])


def _months_behind(calendars: Sequence[Years]) -> list[int]:
    """By how much each segment's data stop before the latest. Undated ones are taken to be current."""
    days = [calendar.paid.valuation for calendar in calendars]
    months = [None if day is None else 12 * day.year + day.month for day in days]
    latest = max(filter(None, months), default=0)
    return [latest - (month or latest) for month in months]


def add_amounts(parts: Sequence[Amounts], rows: Rows) -> Amounts:
    def where_all_have(name: str) -> Array | None:
        """An origin that has no claims data brings no premium, which would lower the loss ratio."""
        if any(getattr(part, name) is None for part in parts):
            return None
        return rows.add([np.where(np.isnan(part.paid), np.nan, getattr(part, name)) for part in parts])

    whole = [part.ultimates if part.whole_periods is None else part.whole_periods for part in parts]
    return Amounts(
        rows.labels,
        rows.add([part.paid for part in parts]),
        rows.add([part.ultimates for part in parts]),
        where_all_have("incurred"),
        where_all_have("premium"),
        None if all(part.whole_periods is None for part in parts) else rows.add(whole),
    )
