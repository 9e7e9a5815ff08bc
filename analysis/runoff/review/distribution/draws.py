"""A line's outcomes by origin, which are kept only until they have been summarised."""

from dataclasses import dataclass, replace

import numpy as np

from runoff.estimate import Estimate
from runoff.findings import Finding
from runoff.review.distribution.outcomes import Outcomes, ReserveDistribution, Source, Summary
from runoff.triangle import Array, Triangle


@dataclass(frozen=True, eq=False)
class LineDraws:
    """How far each origin's outcome may lie from its reserve.

    Attributes
    ----------
    paid
        The triangle whose origins and periods these are.
    cash_flows : (origins, periods)
        The expected payments. Each row sums to the origin's reserve.
    departures : (draws, origins)
        The outcome less the reserve. Each column has a mean of zero.
    one_year : (draws, origins) or None
        The same, of next year's payments plus the reserve then set.
    """

    paid: Triangle
    reserve: float
    cash_flows: Array
    departures: Array
    one_year: Array | None
    source: Source
    findings: tuple[Finding, ...] = ()

    @classmethod
    def certain(cls, selected: Estimate, draws: int) -> "LineDraws":
        """The selected reserve with no spread."""
        assert selected.cash_flows is not None
        none = np.zeros((draws, len(selected.ultimates)))
        return cls(selected.paid, selected.reserve, np.nan_to_num(selected.cash_flows), none, None, Source())

    def restated(self, cash_flows: Array, exposure: Array) -> "LineDraws":
        """The draws of another amount that moves with these claims, such as the net provision.

        `cash_flows` (origins, periods) are that amount's expected payments. `exposure` (origins,) is what
        it gains when the origin's claims cost one more: 0.77 under a 23% quota share, and 1.055 with
        expenses of 5.5%.
        """
        flows = np.nan_to_num(cash_flows)
        return replace(
            self,
            reserve=float(flows.sum()),
            cash_flows=flows,
            departures=self.departures * exposure,
            one_year=None if self.one_year is None else self.one_year * exposure,
        )

    def summarise(self) -> ReserveDistribution:
        def total(departures: Array) -> Array:
            return self.reserve + departures.sum(axis=1)

        by_origin = _summaries(self.cash_flows.sum(axis=1), self.departures)
        yearly = in_years(self.paid, self.cash_flows)
        payments = self.departures @ _timing(yearly)
        return ReserveDistribution(
            draws=total(self.departures),
            mean=self.reserve,
            one_year=None if self.one_year is None else Outcomes(total(self.one_year), self.reserve),
            by_origin=dict(zip(self.paid.origins, by_origin, strict=True)),
            by_year=_summaries(yearly.sum(axis=0), payments),
            paid_by_year=_summaries(yearly.sum(axis=0).cumsum(), payments.cumsum(axis=1)),
            source=self.source,
            findings=self.findings,
        )


def in_years(paid: Triangle, cash_flows: Array) -> Array:
    """Cash flows (origins, periods) by twelve months from the valuation date, even within a period."""
    first = paid.step * (1 - paid.part if paid.part < 1 else 1)
    ends = np.round(first + paid.step * np.arange(cash_flows.shape[1]))
    starts = np.append(0, ends[:-1])
    year_ends = 12 * np.arange(np.ceil(ends[-1] / 12) + 1)
    elapsed = np.clip((year_ends - starts[:, None]) / (ends - starts)[:, None], 0, 1)
    return cash_flows @ np.diff(elapsed, axis=1)


def _timing(yearly: Array) -> Array:
    """The share of each origin's departure that falls in each year. With nothing expected, the first."""
    sizes = np.abs(yearly)
    sizes[sizes.sum(axis=1) == 0, 0] = 1
    return sizes / sizes.sum(axis=1, keepdims=True)


def _summaries(means: Array, departures: Array) -> tuple[Summary, ...]:
    pairs = zip(means.tolist(), departures.T, strict=True)
    return tuple(Outcomes(mean + column, mean).summary() for mean, column in pairs)
