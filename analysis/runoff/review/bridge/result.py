"""What the bridge comes to. These are results alone: nothing here fits a model.

gross = selected + adjustments + large claims - recoveries + expenses
net   = gross - ceded
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from runoff.findings import Finding, warning
from runoff.review.valuation.discounting import Discounted, add_discounted
from runoff.triangle import Array, Mask

if TYPE_CHECKING:
    from runoff.review.amounts import Rows
    from runoff.review.bridge.entries import Entry
    from runoff.review.distribution.outcomes import ReserveDistribution

# What each item does to the net provision. All are held as positive amounts.
SIGNS = {"adjustments": 1, "large_claims": 1, "recoveries": -1, "expenses": 1, "ceded": -1}
FIGURES = ("selected", "adjustments", "large_claims", "recoveries", "expenses", "gross", "ceded", "net")
View = Literal["gross", "net"]


class Decision(NamedTuple):
    """One entry of the settings, and what it comes to by origin.

    `entry` is None for large claims that came back unasked. A treaty's amounts are before its `default`,
    and it `covers` some origins.
    """

    item: str
    entry: Entry | None
    amounts: Array
    default: float = 0.0
    covers: Mask | None = None


class ListedClaim(NamedTuple):
    """A large claim, whole. The bridge adds `reserve` for it. `number` is 1 unless it is unreported."""

    claim: str | None
    origin: str
    number: float
    paid: float
    incurred: float
    ultimate: float
    reserve: float
    reason: str | None


class CostYear(NamedTuple):
    year: str
    expenses: float
    paid: float
    incurred: float | None
    ratio: float


@dataclass(frozen=True, eq=False)
class ExpenseBasis:
    """The ratio, the years behind it, and by origin the `case` reserves and `ibnr` that it is applied to."""

    ratio: float
    years: tuple[CostYear, ...]
    case: Array
    ibnr: Array


@dataclass(frozen=True, eq=False, repr=False)
class Bridge:
    """From the selected reserve to the net provision, for a segment or for the Total.

    Attributes
    ----------
    basis
        What the data are: ``gross``, ``net``, or in a Total ``mixed``. Unless they are gross, the figure
        `gross` is before this review's treaties only.
    values
        Each figure's cash flows by origin, and their present value. An item that was not given is absent.
        ``default`` is what has been taken off ``ceded`` for the reinsurers' default.
    paid
        What each figure has paid to date, by origin. Nothing is known of expenses that were paid.
    distributions
        Of the ``gross`` and the ``net`` provision; empty without items, or without a range.
    decisions, claims, expense_basis
        How a segment's items were worked out. The Total of several has none.
    """

    origins: tuple[str, ...]
    basis: Literal["gross", "net", "mixed"]
    values: Mapping[str, Discounted]
    paid: Mapping[str, Array]
    distributions: Mapping[str, ReserveDistribution] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()
    decisions: tuple[Decision, ...] = ()
    claims: tuple[ListedClaim, ...] = ()
    expense_basis: ExpenseBasis | None = None

    @property
    def items(self) -> list[str]:
        """Those that were given. With none, both provisions are the selected reserve."""
        return [item for item in SIGNS if item in self.values]

    @property
    def reinsured(self) -> bool:
        return "ceded" in self.values

    @property
    def gross(self) -> float:
        return self.total("gross")

    @property
    def net(self) -> float:
        return self.total("net")

    def total(self, figure: str) -> float:
        """One of `FIGURES`, or ``default``, undiscounted."""
        return self.values[figure].reserve if figure in self.values else 0.0

    def present_value(self, figure: str) -> float:
        return self.values[figure].present_value if figure in self.values else 0.0

    def by_origin(self, figure: str) -> Array:
        """NaN for an origin that has no data."""
        amounts = np.nansum(self.values[figure].flows, axis=1) if figure in self.values else 0.0
        return np.where(np.isnan(self.paid["selected"]), np.nan, amounts)

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        figures = (*FIGURES, "default")
        columns = {"origin": self.origins, **{figure: self.by_origin(figure) for figure in figures}}
        stored: dict[str, Any] = {figure: self.total(figure) for figure in figures}
        stored |= {
            "basis": self.basis,
            "items": self.items,
            "present_values": {figure: self.present_value(figure) for figure in figures},
            "by_origin": [
                dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)
            ],
        }
        if not self.items:
            return stored
        return stored | {
            "paid": self.paid,
            "cash_flows": {figure: value.flows for figure, value in self.values.items()},
            "distribution": {view: found.to_dict(lang) for view, found in self.distributions.items()},
            "entries": [_decision(decision) for decision in self.decisions],
            "claims": [claim._asdict() for claim in self.claims],
            "expense_basis": self.expense_basis and _expense_basis(self.expense_basis),
            "findings": [finding.to_dict(lang) for finding in self.findings],
        }

    def __repr__(self) -> str:
        return (
            f"<Bridge: selected {self.total('selected'):,.0f}, gross {self.gross:,.0f}, net {self.net:,.0f}>"
        )


def _decision(decision: Decision) -> dict[str, Any]:
    entry = decision.entry
    return {
        "item": decision.item,
        "entry": entry and {key: value for key, value in asdict(entry).items() if value is not None},
        "amount": decision.amounts.sum(),
        "by_origin": decision.amounts,
        "default": decision.default,
    }


def _expense_basis(basis: ExpenseBasis) -> dict[str, Any]:
    return {**vars(basis), "years": [year._asdict() for year in basis.years]}


def add_bridges(
    parts: Sequence[tuple[str, Bridge]], rows: Rows, distributions: Mapping[str, ReserveDistribution]
) -> Bridge:
    """The sum of several segments' bridges, each given with its name."""
    bridges = [bridge for _, bridge in parts]
    values, paid = dict[str, Discounted](), dict[str, Array]()
    for figure in (*FIGURES, "default"):
        having = [k for k, bridge in enumerate(bridges) if figure in bridge.values]
        if figure in ("gross", "net") and not values.keys() & SIGNS.keys():
            values[figure], paid[figure] = values["selected"], paid["selected"]
        elif having:
            own_rows = rows.of_parts(having)
            values[figure] = add_discounted([bridges[k].values[figure] for k in having], own_rows)
            paid[figure] = own_rows.add([bridges[k].paid[figure] for k in having])
    net = [name for name, bridge in parts if bridge.basis == "net"]
    if 0 < len(net) < len(parts):
        return Bridge(
            rows.labels, "mixed", values, paid, distributions, (warning("bases_mixed", segments=net),)
        )
    return Bridge(rows.labels, "net" if net else "gross", values, paid, distributions)
