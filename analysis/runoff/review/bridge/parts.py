"""A part of the provision, by origin, with all that the later steps need of it. Parts add and subtract."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from runoff.estimate import Estimate
from runoff.findings import InputError
from runoff.methods.shared.timing import add_flows
from runoff.review.choices import Latest
from runoff.review.valuation.years import Years
from runoff.triangle import Array, Mask, Triangle

SCORES = np.linspace(-4, 4, 33)  # how well or badly a line may turn out, in standard normal deviations


@dataclass(frozen=True, eq=False)
class Part:
    """Every array's first axis is the origins.

    Attributes
    ----------
    flows : (origins, periods)
        The payments to come. Each row sums to the origin's reserve.
    paid, case : (origins, ages)
        Cumulative payments and case reserves, as the triangle's cells; NaN where unknown.
    exposure : (origins,)
        What it gains when the origin's selected claims cost one more.
    swings : (origins, scores)
        What it gains besides, when the line turns out at each of `SCORES`.
    """

    flows: Array
    paid: Array
    case: Array
    exposure: Array
    swings: Array

    @classmethod
    def unpaid(cls, triangle: Triangle, flows: Array | None = None) -> "Part":
        """Payments to come, with no history and no risk; or nothing at all."""
        n, none = len(triangle.origins), np.zeros(triangle.shape)
        flows = np.zeros((n, 1)) if flows is None else flows
        return cls(flows, none, none, np.zeros(n), np.zeros((n, len(SCORES))))

    @classmethod
    def of_selection(cls, selected: Estimate, incurred: Triangle | None) -> "Part":
        paid, n = selected.paid.values, len(selected.ultimates)
        case = np.full(paid.shape, np.nan) if incurred is None else incurred.values - paid
        flows = np.nan_to_num(np.asarray(selected.cash_flows))
        return cls(flows, paid, case, np.ones(n), np.zeros((n, len(SCORES))))

    @property
    def reserves(self) -> Array:
        return self.flows.sum(axis=1)

    def __add__(self, other: "Part") -> "Part":
        return Part(
            add_flows(self.flows, other.flows),
            self.paid + other.paid,
            self.case + other.case,
            self.exposure + other.exposure,
            self.swings + other.swings,
        )

    def __sub__(self, other: "Part") -> "Part":
        return self + other.times(np.full(len(self.flows), -1.0))

    def times(self, shares: Array) -> "Part":
        """A share of each origin. None of an unknown amount is nothing."""
        column = shares[:, None]

        def scaled(amounts: Array) -> Array:
            return np.where(column == 0, 0.0, column * amounts)

        flows, paid, case, swings = map(scaled, (self.flows, self.paid, self.case, self.swings))
        return Part(flows, paid, case, shares * self.exposure, swings)


def latest(history: Array, triangle: Triangle) -> Array:
    """Each origin's amount where the triangle has its latest."""
    return history[np.arange(len(history)), triangle.last]


def ultimates(part: Part, triangle: Triangle) -> Array:
    return np.nan_to_num(latest(part.paid, triangle)) + part.reserves


def share(part: Array, whole: Array) -> Array:
    """Nothing where there is no whole."""
    return np.divide(np.nan_to_num(part), whole, out=np.zeros(len(whole)), where=whole > 0)


def timed(amounts: Array, *like: Array) -> Array:
    """Cash flows for each origin's amount, in step with the first of `like` that has payments for it.

    Where none has, the amount is due in the first period.
    """
    shares = np.zeros((len(amounts), max(flows.shape[1] for flows in like)))
    for flows in like:
        payments = np.nan_to_num(flows).clip(0)
        is_open = ~shares.any(axis=1) & (payments.sum(axis=1) > 1e-12 * payments.sum())
        shares[is_open, : flows.shape[1]] = payments[is_open]
    shares[~shares.any(axis=1), 0] = 1
    return amounts[:, None] * shares / shares.sum(axis=1, keepdims=True)


def pattern(selected: Estimate, paid_over: Sequence[float] | None) -> Array:
    """Flows to time a stated amount by: the selection's own, or yearly shares spread over the periods."""
    if paid_over is None:
        return np.asarray(selected.cash_flows)
    paid, months = selected.paid, 12 * len(paid_over)
    first = round((1 - paid.part) * paid.step) or paid.step
    ends = np.arange(first, months + paid.step, paid.step)
    so_far = np.interp(ends, np.arange(0, months + 1, 12), np.append(0, np.cumsum(paid_over)))
    return np.tile(np.diff(so_far, prepend=0), (len(paid.origins), 1))


def multiples(uncertainty: float) -> Array:
    """What a log-normal amount with a mean of 1 and this standard error comes to at each of `SCORES`."""
    variance = np.log1p(uncertainty**2)
    return np.exp(np.sqrt(variance) * SCORES - variance / 2)


def row_of(origin: str, paid: Triangle) -> int:
    """An amount needs an origin that has claims data, or the tables by accident year would lose it."""
    if origin not in paid.origins_at(~np.isnan(paid.latest)):
        raise InputError("entry_origin_unknown", origin=origin, first=paid.origins[0], last=paid.origins[-1])
    return paid.origins.index(origin)


def covered(origins: Sequence[str] | Latest | None, years: Years) -> Mask:
    """The origins that are named, by themselves or by their accident year."""
    labels = np.array(years.paid.origins)
    if origins is None:
        return np.ones(len(labels), bool)
    if isinstance(origins, Latest):
        return np.arange(len(labels)) >= len(labels) - origins.latest
    return np.isin(labels, origins) | np.isin(np.array(years.labels)[years.of], origins)
