"""What a settings file adds to the selected reserve, and takes off it. Attribute docstrings are its help."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Literal

from runoff import checks
from runoff.findings import InputError
from runoff.review.choices import Latest

# The triangles under ``data`` that only the bridge reads, with their help.
TRIANGLES = {
    "recoveries": "Salvage and subrogation received. The claims must then be given before them.",
    "ceded_paid": "The reinsurers' share of paid claims.",
    "ceded_incurred": "The reinsurers' share of incurred claims.",
    "net_paid": "Paid claims net of reinsurance, beside the gross ones.",
    "net_incurred": "Incurred claims net of reinsurance, beside the gross ones.",
}
ShareBy = Literal["premium", "paid", "incurred", "equal"]


@dataclass(frozen=True, kw_only=True)
class Entry:
    reason: str
    """Why. The report prints it beside the amount."""
    segment: dict[str, str] | None = None
    """The segments that it is for, such as {line: motor}. Without it, all."""

    def check(self) -> None:
        """Refuse what is wrong whatever the data are."""
        if not self.reason.strip():
            raise InputError("setting_missing", key="reason")


@dataclass(frozen=True, kw_only=True)
class Stated(Entry):
    """Amounts that no triangle holds."""

    paid_over: list[float] | None = None
    """The shares paid in each coming year, such as [0.7, 0.3]. By default, as the origin's other claims."""
    uncertainty: float | None = None
    """The standard error as a share of what is unpaid. By default, that of the selected reserve."""
    share_by: ShareBy | None = None
    """How an amount is shared if the entry is for several segments. By default premium, or else paid."""

    def check(self) -> None:
        super().check()
        if self.uncertainty is not None:
            checks.number("uncertainty", self.uncertainty, 0, 3)
        if self.paid_over is not None:
            total = sum(checks.number("paid_over", share, 0, 1) for share in self.paid_over)
            if abs(total - 1) > 1e-6:
                raise InputError("paid_over_sum", total=total)


@dataclass(frozen=True, kw_only=True)
class Adjustment(Stated):
    """An amount by hand, such as a storm that is not yet in the data."""

    origin: str
    """The origin that it belongs to."""
    amount: float
    """What it adds to the reserve, in the data's unit. It may be negative."""
    name: str | None = None
    """What the report calls it."""
    ceded: float | None = None
    """What reinsurers pay of it, if that is not their usual share of the origin."""
    until: date | None = None
    """The last valuation date at which it holds. A later review leaves it out, and says so."""

    def check(self) -> None:
        super().check()
        checks.number("amount", self.amount)
        if self.ceded is not None:
            checks.number("ceded", self.ceded, min(self.amount, 0), max(self.amount, 0))


@dataclass(frozen=True, kw_only=True)
class LargeClaim:
    claim: str
    """Its number in the transactions, or any name for a claim that is listed here."""
    ultimate: float | None = None
    """Its whole cost, before any cap. By default, paid plus its case reserve."""
    reason: str | None = None
    """Why, if it is not the entry's reason."""
    origin: str | None = None
    """For a claim that the transactions do not list as large: its origin."""
    paid: float | None = None
    """For such a claim: all that has been paid on it."""
    incurred: float | None = None
    """For such a claim: paid plus its case reserve."""


@dataclass(frozen=True, kw_only=True)
class Unreported:
    """An allowance for large claims that are not yet reported, or not yet known to be large."""

    origin: str | None = None
    """The origin that it belongs to. Without one, give delay."""
    amount: float | None = None
    """What is added to the reserve. No excess-of-loss treaty takes any of it."""
    count: float | None = None
    """Or how many such claims are expected. It need not be whole."""
    size: float | None = None
    """With count: the whole cost of each, before any cap."""
    delay: float | None = None
    """The mean months until a claim is known to be large. count or amount is then a year's."""


@dataclass(frozen=True, kw_only=True)
class LargeClaims(Stated):
    """The large claims that were capped or set apart. They come back at their case reserves by default."""

    claims: tuple[LargeClaim, ...] = ()
    """Claims with a stated ultimate, and claims that are listed by hand."""
    unreported: tuple[Unreported, ...] = ()
    """The allowance for those not yet reported, by origin."""
    in_triangles: Literal["nothing", "all"] | float | None = None
    """How much of each claim that is listed by hand the triangles hold: nothing, all, or up to a cap."""

    def check(self) -> None:
        super().check()
        if not isinstance(self.in_triangles, str | None):
            checks.positive("in_triangles", self.in_triangles)
        names = [claim.claim for claim in self.claims]
        for claim in self.claims:
            if names.count(claim.claim) > 1:
                raise InputError("large_claim_twice", claim=claim.claim)
            for key in ("ultimate", "paid", "incurred"):
                checks.number(key, getattr(claim, key) or 0, 0)
        for allowance in self.unreported:
            given = {key for key in ("amount", "count", "size") if getattr(allowance, key) is not None}
            if given not in ({"amount"}, {"count", "size"}):
                raise InputError("unreported_form")
            if (allowance.origin is None) == (allowance.delay is None):
                raise InputError("unreported_form")
            checks.number("delay", 1 if allowance.delay is None else allowance.delay, 0.01, 600)
            for key in given:
                checks.number(key, getattr(allowance, key), 0)


@dataclass(frozen=True, kw_only=True)
class Developed(Entry):
    """A triangle of its own, for the chain ladder. What is left out follows the judgement on the claims."""

    average: Literal["volume", "simple", "regression", "geometric"] | None = None
    """How its link ratios are averaged."""
    last: int | None = None
    """Use only so many of its latest link ratios at each age."""
    tail: float | None = None
    """Its tail factor."""
    factors: dict[int, float] | None = None
    """Its factors by hand, by the age in months that they start from."""


@dataclass(frozen=True, kw_only=True)
class Recoveries(Developed):
    """Salvage and subrogation, from the triangle `recoveries` under `data`."""

    method: Literal["projected", "ratio"] = "projected"
    """Project the triangle, or develop its ratio to paid claims and apply that to the selected ultimate."""
    ratios: dict[str, float] | None = None
    """By origin, ultimate recoveries as a share of ultimate claims, in place of the method's."""

    def check(self) -> None:
        super().check()
        for ratio in (self.ratios or {}).values():
            checks.number("ratios", ratio, 0, 1)


@dataclass(frozen=True, kw_only=True)
class YearsCosts:
    year: str
    """The calendar year."""
    expenses: float
    """The claims handling expenses paid in it."""
    paid: float | None = None
    """The claims paid in it. By default, what the triangles and the large claims show."""
    incurred: float | None = None
    """For Kittel's method: claims paid in it plus the change in all reserves, IBNR included."""


@dataclass(frozen=True, kw_only=True)
class Expenses(Entry):
    """Claims handling expenses that are allocated to no claim."""

    method: Literal["paid_to_paid", "kittel"] = "paid_to_paid"
    """The ratio is to claims paid, or by Kittel's method to the mean of claims paid and incurred."""
    ratio: float | None = None
    """The selected ratio, as a fraction. Without it, that of the years under costs together."""
    costs: tuple[YearsCosts, ...] = ()
    """Each calendar year's costs, of all the segments that the entry is for."""
    unreported_share: float = 1.0
    """The share of IBNR that is for unreported claims. The rest bears half the ratio, as case reserves do."""

    def check(self) -> None:
        super().check()
        if self.ratio is None and not self.costs:
            raise InputError("expenses_form")
        checks.number("ratio", self.ratio or 0, 0, 1)
        checks.number("unreported_share", self.unreported_share, 0, 1)
        years = [year.year for year in self.costs]
        for year in self.costs:
            checks.number("expenses", year.expenses, 0)
            if years.count(year.year) > 1:
                raise InputError("costs_year_twice", year=year.year)
            if self.method == "kittel" and year.incurred is None:
                raise InputError("kittel_needs_incurred", year=year.year)


@dataclass(frozen=True, kw_only=True)
class Reinsurance(Developed):
    """One treaty, or all that a ceded or net triangle shows. Treaties apply in the order of the list."""

    name: str | None = None
    """What the report calls it."""
    origins: list[str] | Latest | None = None
    """The origins or accident years that it covers, or {latest: 2}. Without them, all."""
    quota_share: float | None = None
    """The share that is ceded, as a fraction, of claims and adjustments but not of expenses."""
    retention: float | None = None
    """For excess of loss: what is kept of each listed large claim."""
    limit: float | None = None
    """The most that it pays on one claim. Without it, there is none."""
    placed: float = 1.0
    """The share of that layer which reinsurers took."""
    triangle: Literal["ceded", "net"] | None = None
    """In place of treaties: use ceded_paid, or net_paid, under data."""
    method: Literal["projected", "ratio"] | None = None
    """Project that triangle (the default), or apply its latest ratio to gross to the gross ultimate."""
    basis: Literal["paid", "incurred"] | None = None
    """Whether that is done on paid (the default) or on incurred amounts."""
    default_probability: float = 0.0
    """The chance that the reinsurer defaults within twelve months, as a fraction."""

    @property
    def kind(self) -> Literal["quota_share", "excess_of_loss", "triangle"]:
        if self.quota_share is not None:
            return "quota_share"
        return "triangle" if self.retention is None else "excess_of_loss"

    def check(self) -> None:
        super().check()
        of_layer = self.limit is not None or self.placed != 1
        of_triangle = any(
            getattr(self, key) for key in ("method", "basis", "average", "last", "tail", "factors")
        )
        kinds = [self.quota_share is not None, self.retention is not None, self.triangle is not None]
        if sum(kinds) != 1 or (of_layer and not kinds[1]) or (of_triangle and not kinds[2]):
            raise InputError("treaty_form")
        if self.method == "ratio" and (self.average or self.last or self.tail or self.factors):
            raise InputError("treaty_form")
        checks.number("quota_share", self.quota_share or 0, 0, 1)
        checks.number("retention", self.retention or 0, 0)
        checks.number("placed", self.placed, 0, 1)
        checks.number("default_probability", self.default_probability, 0, 0.5)
        if self.limit is not None:
            checks.positive("limit", self.limit)


@dataclass(frozen=True)
class Entries:
    """Those of a whole review, or of one segment. A segment has at most one of each of the middle three."""

    adjustments: tuple[Adjustment, ...] = ()
    large_claims: tuple[LargeClaims, ...] = ()
    recoveries: tuple[Recoveries, ...] = ()
    expenses: tuple[Expenses, ...] = ()
    reinsurance: tuple[Reinsurance, ...] = ()

    def __iter__(self) -> Iterator[tuple[str, Entry]]:
        """Each entry, with the key that it stands under."""
        return ((key, entry) for key, entries in vars(self).items() for entry in entries)


KEYS = tuple(Entries.__dataclass_fields__)
SECTIONS = (Adjustment, LargeClaim, Unreported, LargeClaims, Recoveries, YearsCosts, Expenses, Reinsurance)
