"""One segment's claims, and what they are."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from runoff.findings import Finding
from runoff.methods import INPUTS
from runoff.methods.shared.earning import Earning
from runoff.methods.shared.inputs import per_origin
from runoff.triangle import Array, Triangle

if TYPE_CHECKING:
    from runoff.io.transactions import Claims


@dataclass(frozen=True, eq=False)
class SegmentData(Mapping[str, Any]):
    """As a mapping it holds the inputs that were given, by the names that a method takes them under.

    Attributes
    ----------
    premium : array (origins,)
    transactions
        What the triangles were made from, if they were not read as triangles.
    earning
        When an origin's claims occur. With None, estimates are for whole origin periods.
    basis
        Whether the claims are before reinsurance or after it.
    others
        The triangles that only the bridge reads, such as ``recoveries`` and ``ceded_paid``.
    """

    paid: Triangle
    incurred: Triangle | None = None
    premium: Array | None = None
    counts: Triangle | None = None
    closed_counts: Triangle | None = None
    transactions: Claims | None = None
    earning: Earning | None = field(default_factory=Earning)
    basis: Literal["gross", "net"] = "gross"
    others: Mapping[str, Triangle] = field(default_factory=dict)

    # A fit is remembered by the object that it was made on, so equal data need not be compared.
    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def __iter__(self) -> Iterator[str]:
        return (name for name in INPUTS if getattr(self, name) is not None)

    def __getitem__(self, name: str) -> Any:
        if name not in INPUTS or getattr(self, name) is None:
            raise KeyError(name)
        return getattr(self, name)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    @property
    def triangles(self) -> dict[str, Triangle]:
        return {name: given for name, given in self.items() if isinstance(given, Triangle)}

    @property
    def earned_shares(self) -> Array:
        """The share of each origin's claims that had occurred by the valuation date."""
        return self.earning.shares(self.paid) if self.earning else np.ones(len(self.paid.origins))

    @property
    def earned_premium(self) -> Array | None:
        if self.premium is None:
            return None
        given = per_origin("premium", self.premium, self.paid)
        return given if self.earning and self.earning.premium_to_date else given * self.earned_shares

    @property
    def whole_periods(self) -> SegmentData:
        """The same data, for estimates that include the claims still to occur."""
        shares, premium = self.earned_shares, self.premium
        if premium is not None and self.earning and self.earning.premium_to_date:
            premium = per_origin("premium", premium, self.paid) / np.where(shares > 0, shares, 1.0)
        return replace(self, premium=premium, earning=None)

    @property
    def reading(self) -> list[Finding]:
        """How the files were read."""
        triangles = (*self.triangles.values(), *self.others.values())
        return [finding for triangle in triangles for finding in triangle.findings]
