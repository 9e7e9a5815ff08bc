"""Present values of the expected payments.

A payment due in t years is worth v(t) = (1 + r(t))^-t, with r the yearly spot rate. Between the
terms of a curve log v is linear, so forward rates are constant; outside them the nearest rate holds.
The duration is Σ t v(t) payment / Σ v(t) payment.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from runoff import checks
from runoff.estimate import Estimate
from runoff.findings import Finding, InputError, note, warning
from runoff.review.amounts import Rows
from runoff.triangle import Array, Index, Triangle

TIMINGS = {"start": 0.0, "middle": 0.5, "end": 1.0}


@dataclass(frozen=True, eq=False)
class Curve:
    """Yearly spot `rates` for rising `terms` in years. One term makes a flat rate."""

    terms: Array
    rates: Array

    @classmethod
    def of(cls, terms: Any, rates: Any) -> "Curve":
        terms = np.array([checks.number("term", term, 1e-3, 150) for term in terms])
        rates = np.array([checks.number("discount rate", rate, -0.2) for rate in rates])
        if not len(terms) or (np.diff(terms) <= 0).any():
            raise InputError("curve_form")
        if rates.max() >= 1:
            raise InputError("discount_rate_in_percent", rate=float(rates.max()))
        return cls(terms, rates)

    @classmethod
    def flat(cls, rate: float) -> "Curve":
        return cls.of([1], [rate])

    def shifted(self, change: float) -> "Curve":
        return Curve(self.terms, self.rates + change)

    def factor(self, years: Array) -> Array:
        """v(t)."""
        inside = np.clip(years, self.terms[0], self.terms[-1])
        return np.exp(-np.interp(inside, self.terms, self.terms * np.log1p(self.rates)) * years / inside)


@dataclass(frozen=True, eq=False)
class Discounted:
    """The `flows` of each origin in each period, which runs from `starts` to `ends` and is paid at `times`.

    Times are in years. If no rate was given, `discounted` is false and the curve is zero. In a sum
    of segments of different grains, the periods overlap.
    """

    reserve: float
    curve: Curve
    starts: Array
    ends: Array
    times: Array
    flows: Array
    discounted: bool

    @property
    def payments(self) -> Array:
        return np.nansum(self.flows, axis=0)

    @property
    def factors(self) -> Array:
        return self.curve.factor(self.times)

    @property
    def by_origin(self) -> Array:
        return self.flows @ self.factors

    @property
    def present_value(self) -> float:
        return float(self.payments @ self.factors)

    @property
    def duration(self) -> float | None:
        """Macaulay's, in years; None if there is no liability."""
        value = self.present_value
        return float(self.times * self.payments @ self.factors) / value if value > 0 else None

    @property
    def modified_duration(self) -> float | None:
        """The share of the present value that is lost for each unit by which all rates rise."""
        if self.duration is None:
            return None
        above, below = (self.payments @ self.curve.shifted(h).factor(self.times) for h in (1e-6, -1e-6))
        return float(below - above) / 2e-6 / self.present_value

    @property
    def findings(self) -> tuple[Finding, ...]:
        found, last = [], self.curve.terms[-1]
        if len(self.curve.terms) > 1 and self.payments[self.times > last].any():
            sizes = np.abs(self.payments)
            found.append(
                note("curve_extended", term=last, share=sizes[self.times > last].sum() / sizes.sum())
            )
        if self.curve.rates.max() > 0.6:
            found.append(warning("discount_rate_high", rate=self.curve.rates.max()))
        return tuple(found)

    def groups(self, most: int | None = None) -> Index:
        """The row of each period in a table of at most so many rows.

        Periods that are too many, or that overlap, are gathered into years, and the far future shares a row.
        """
        overlap = (self.starts[1:] < self.ends[:-1] - 1e-9).any()
        if not overlap and len(self.ends) <= (most or len(self.ends)):
            return np.arange(len(self.ends))
        years = np.ceil(self.ends - 1e-9).astype(int) - 1
        return np.minimum(years, most - 1) if most else years

    def outstanding(self, year: float) -> float:
        """The value, `year` years from now, of what is then still to be paid."""
        unpaid = np.clip((self.ends - year) / (self.ends - self.starts), 0, 1)
        ahead = self.curve.factor(np.maximum(self.times, year)) / self.curve.factor(np.array(year))
        return float(self.payments * unpaid @ ahead)


def discount(estimate: Estimate, curve: Curve | None, timing: str = "middle") -> Discounted:
    """Time an estimate's cash flows at the start, middle or end of their periods.

    After a part period, the first period is the rest of it.

    >>> import runoff as ro
    >>> fit = ro.chain_ladder(ro.Triangle.from_cumulative([[100, 210], [100]]))
    >>> round(discount(fit, Curve.flat(0.1), "end").present_value, 6)
    100.0
    """
    if estimate.cash_flows is None:
        raise InputError("no_cash_flows", method=estimate.method)
    return replace(
        discount_flows(estimate.paid, estimate.cash_flows, curve, timing), reserve=estimate.reserve
    )


def discount_flows(paid: Triangle, flows: Array, curve: Curve | None, timing: str = "middle") -> Discounted:
    """The same for any payments (origins, periods) in the periods that follow a triangle."""
    share = TIMINGS[checks.choice("timing", timing, TIMINGS)]
    due = np.flatnonzero(np.nan_to_num(flows).any(axis=0))
    flows = flows[:, : due.max(initial=0) + 1]
    ends = (np.arange(flows.shape[1]) + 1 - paid.part % 1) * paid.step / 12
    starts = np.append(0, ends[:-1])
    times = starts + share * (ends - starts)
    reserve = float(np.nansum(flows))
    return Discounted(reserve, curve or Curve.flat(0), starts, ends, times, flows, curve is not None)


def add_discounted(parts: Sequence[Discounted], rows: Rows) -> Discounted:
    """Several segments' cash flows as one. Each payment keeps its time, so the present values add up."""
    own_periods = [list(zip(*np.round([p.ends, p.starts, p.times], 12).tolist(), strict=True)) for p in parts]
    periods = sorted({period for own in own_periods for period in own})
    column = {period: j for j, period in enumerate(periods)}
    widened = []
    for part, own in zip(parts, own_periods, strict=True):
        flows = np.zeros((len(part.flows), len(periods)))
        flows[:, [column[period] for period in own]] = part.flows
        widened.append(flows)
    ends, starts, times = np.transpose(periods)
    reserve = sum(part.reserve for part in parts)
    return replace(parts[0], reserve=reserve, starts=starts, ends=ends, times=times, flows=rows.add(widened))
