"""When an origin's claims occur, and so how much of it has been earned at the valuation date.

The attribute docstrings are the help of the keys of the same names under ``data`` in a settings file.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from runoff import checks
from runoff.findings import InputError
from runoff.triangle import Array, Index, Triangle


@dataclass(frozen=True, kw_only=True)
class Earning:
    """Asks `runoff.methods.run` for the claims that had occurred by the valuation date.

    Examples
    --------
    >>> in_march = Triangle.from_cumulative([[20, 260], [22]], ages=[3, 15])
    >>> Earning().shares(in_march).tolist(), Earning(earning_pattern=[4, 2, 1, 3]).shares(in_march).tolist()
    ([1.0, 0.25], [1.0, 0.4])
    """

    premium_to_date: bool = False
    """An unfinished origin's premium is what has been earned so far, and not the whole period's."""
    earning_pattern: list[float] | None = None
    """For a seasonal book, weights for equal parts of an origin period, such as its four quarters."""
    origin_basis: Literal["accident", "underwriting"] = "accident"
    """Whether an origin holds the claims that occur in its period, or those of the policies written in it."""
    policy_months: int | None = None
    """For underwriting periods, how long a policy runs. earning_pattern then says when they are written."""

    def occurrence(self, origin_months: int) -> Array:
        """The share of an origin's claims that occur in each month from its start."""
        by_month = self._by_month(origin_months)
        if checks.choice("origin_basis", self.origin_basis, ("accident", "underwriting")) == "accident":
            if self.policy_months is not None:
                raise InputError("policy_months_unused")
            return by_month
        if self.policy_months is None:
            raise InputError("policy_months_needed")
        # A policy starts in mid-month on average, so its first and last months count for half.
        cover = np.ones(checks.whole("policy_months", self.policy_months, 1, 600) + 1)
        cover[[0, -1]] = 0.5
        return np.convolve(by_month, cover / cover.sum())

    def shares(self, triangle: Triangle) -> Array:
        """The share of each origin that is earned at the valuation date."""
        return occurred_shares(triangle, self.occurrence(triangle.origin_months))

    def _by_month(self, origin_months: int) -> Array:
        given = [1.0] if self.earning_pattern is None else checks.builtin(self.earning_pattern)
        if not isinstance(given, list) or not given or origin_months % len(given):
            raise InputError("earning_pattern_form", months=origin_months)
        weights = np.array([checks.number("earning_pattern", weight, 0) for weight in given])
        if not weights.any():
            raise InputError("earning_pattern_form", months=origin_months)
        by_month = weights.repeat(origin_months // len(weights))
        return by_month / by_month.sum()


def occurred_shares(triangle: Triangle, by_month: Array) -> Array:
    """Each origin's share of `by_month`, a weight for each month from its start, that lies in the past."""
    still_to_occur = np.append(by_month[::-1].cumsum()[::-1], 0.0) / by_month.sum()
    return (1 - still_to_occur[origin_ages(triangle).clip(0, len(by_month))]).round(14)


def origin_ages(triangle: Triangle) -> Index:
    """The months from the start of each origin to the valuation date."""
    return triangle.newest_age + triangle.origin_months * np.arange(len(triangle.origins))[::-1]
