"""Invented books whose truth is known, seen at any month end, fiscal year and grain.

Claims occur month by month. Each is settled by one payment after a gamma delay of at most five years,
is reported a third of the way there, and has a case reserve of 90% of its cost in between.

    book = Book(step=3, first_month=4).at(months=5)   # quarterly history, five months into a fiscal year
    run("mack", book.inputs, {}, book.earning).reserve, book.reserve
"""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import stats

from runoff import Triangle
from runoff.methods.shared.earning import Earning
from runoff.triangle import month_end

LIFE = 60
LOSS_RATIO = 0.6
FIRST_YEAR = 2016


@dataclass(frozen=True)
class Book:
    years: int = 8  # whole years of history
    months: int = 0  # and so many months after them, up to 24
    first_month: int = 1  # of the fiscal year
    origin_months: int = 12
    step: int = 12  # months from one age to the next; a valuation between them is an odd diagonal
    mean_delay: float = 10.0
    delay_shape: float = 1.3
    growth: float = 0.06  # a year, from one origin to the next
    season: tuple[float, ...] | None = None  # weights for equal parts of an origin period
    policy_months: int | None = None  # makes the origins underwriting periods
    inflation: float = 0.0  # a year
    price_months: int = 1  # how long prices stay level
    claims: float | None = None  # a year; without it, everything goes exactly as expected
    seed: int = 0

    def at(self, months):
        """The same book, so many months after its whole years."""
        return replace(self, months=months)

    @property
    def earning(self):
        basis = "accident" if self.policy_months is None else "underwriting"
        pattern = self.season and list(self.season)
        return Earning(earning_pattern=pattern, origin_basis=basis, policy_months=self.policy_months)

    @property
    def valuation(self):
        return month_end(date(FIRST_YEAR, self.first_month, 1), self._now - 1)

    @property
    def origins(self):
        each = 12 // self.origin_months
        parts = (
            [""]
            if each == 1
            else [f"{dict(zip((2, 4, 12), 'HQM', strict=True))[each]}{k + 1}" for k in range(each)]
        )
        return tuple(f"{FIRST_YEAR + i // each}{parts[i % each]}" for i in range(len(self._ages)))

    @property
    def premium(self):
        """Of whole origin periods."""
        return self._premium[: len(self._ages)]

    @property
    def premium_to_date(self):
        return self.premium * (self._occurred @ self._occurrence)

    @property
    def inputs(self):
        triangles = {name: self.triangle(name) for name in ("paid", "incurred", "counts")}
        return triangles | {"premium": self.premium}

    @property
    def whole_period_ultimates(self):
        return self._claims[1][: len(self._ages)].sum(axis=(1, 2))

    @property
    def ultimates(self):
        """Of the claims that have occurred."""
        return (self._claims[1][: len(self._ages)].sum(axis=2) * self._occurred).sum(axis=1)

    @property
    def reserve(self):
        return float((self.ultimates - self.latest("paid")).sum())

    def latest(self, name, later=0):
        """Each origin's cumulative amount at the valuation date, or so many months `later`."""
        return self._by_age[name][np.arange(len(self._ages)), self._ages + later]

    def triangle(self, name):
        ages = np.arange(1, -(-self._now // self.step) + 1) * self.step
        seen = np.minimum(ages, self._ages[:, None])
        values = np.take_along_axis(self._by_age[name][: len(seen)], seen, axis=1)
        values = np.where(ages - self.step < self._ages[:, None], values, np.nan)
        newest = int(self._ages[-1])
        return Triangle(
            values, self.origins, tuple(ages.tolist()), self.origin_months, newest, self.valuation
        )

    def rows(self):
        """A long table of cumulative amounts, with the first day of the origin and the valuation date."""
        start, triangles = date(FIRST_YEAR, self.first_month, 1), self.inputs
        rows = []
        for i, j in np.argwhere(triangles["paid"].known).tolist():
            began = i * self.origin_months
            day = min(month_end(start, began + triangles["paid"].ages[j] - 1), self.valuation)
            amounts = {name: triangles[name].values[i, j] for name in ("paid", "incurred", "counts")}
            rows.append({"origin": month_end(start, began).replace(day=1), "valuation": day, **amounts})
        return pd.DataFrame(rows)

    @property
    def _now(self):
        return 12 * self.years + self.months

    @property
    def _ages(self):
        return np.arange(self._now, 0, -self.origin_months)

    @property
    def _premium(self):
        years = np.arange(0, self.years + 2, self.origin_months / 12 * (1 - 1e-12))
        return 2000 * self.origin_months / 12 * (1 + self.growth) ** years

    @property
    def _occurrence(self):
        """Worked out day by day, and not as `Earning` does it."""
        weights = np.array(self.season or (1.0,))
        written = weights.repeat(30 * self.origin_months // len(weights))
        if self.policy_months is not None:
            # A policy starts at noon, so its first and last days are halves.
            cover = np.convolve(np.ones(30 * self.policy_months), [0.5, 0.5])
            written = np.convolve(written, cover)
        return written.reshape(-1, 30).sum(axis=1) / written.sum()

    @property
    def _occurred(self):
        return np.arange(len(self._occurrence)) < self._ages[:, None]

    @cached_property
    def _claims(self):
        """Numbers and amounts by origin, month of occurrence and months to settlement."""
        settled = stats.gamma.cdf(
            np.arange(LIFE) + 0.5, self.delay_shape, scale=self.mean_delay / self.delay_shape
        )
        shares = np.outer(self._occurrence, np.diff(settled, prepend=0) / settled[-1])
        amounts = LOSS_RATIO * self._premium[:, None, None] * shares
        severity = LOSS_RATIO * 2000 / (self.claims or 1000)
        counts = amounts / severity
        if self.claims is not None:
            rng = np.random.default_rng(self.seed)
            counts = rng.poisson(counts).astype(float)
            amounts = rng.gamma(2 * counts, severity / 2)
        origin, month, delay = np.indices(amounts.shape)
        period = (origin * self.origin_months + month + delay) // self.price_months
        return counts, amounts * (1 + self.inflation) ** (period * self.price_months / 12)

    @cached_property
    def _by_age(self):
        counts, amounts = self._claims
        origin, month, delay = np.indices(amounts.shape)
        width = self._now + len(self._occurrence) + LIFE + 24

        def cumulative(values, wait):
            cells = (origin * width + month + wait + 1).ravel()
            return np.bincount(cells, values.ravel(), len(amounts) * width).reshape(-1, width).cumsum(axis=1)

        paid = cumulative(amounts, delay)
        incurred = paid + 0.9 * np.maximum(cumulative(amounts, delay // 3) - paid, 0)
        numbers = {"counts": cumulative(counts, delay // 3), "closed_counts": cumulative(counts, delay)}
        return {"paid": paid, "incurred": incurred, **numbers}
