"""From a review's entries to each segment's own.

A rate or a treaty holds in each segment that its entry is for. An amount is shared between them, so that
the Total has it once.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

from runoff import checks
from runoff.findings import Finding, InputError, note
from runoff.language import Phrase
from runoff.review.bridge.build import check_entries
from runoff.review.bridge.entries import (
    KEYS,
    Adjustment,
    Entries,
    Entry,
    Expenses,
    LargeClaim,
    LargeClaims,
    Reinsurance,
    ShareBy,
    Unreported,
)
from runoff.review.bridge.expenses import paid_in_year
from runoff.review.bridge.large import names_in
from runoff.review.bridge.parts import covered, row_of
from runoff.review.choices import Latest
from runoff.review.segment_data import SegmentData
from runoff.review.valuation.years import Years

_ONE_EACH = ("large_claims", "recoveries", "expenses")


@dataclass(eq=False)
class Line:
    """A segment, with its value in each column that names it. `share_out` fills in the rest."""

    name: str
    segment: Mapping[str, str]
    data: SegmentData
    years: Years
    entries: Entries = field(default_factory=Entries)
    findings: list[Finding] = field(default_factory=list)

    def add(self, key: str, entry: Entry) -> None:
        self.entries = replace(self.entries, **{key: (*getattr(self.entries, key), entry)})


def share_out(entries: Entries, lines: Sequence[Line]) -> None:
    """Give each line its entries. Of large claims, recoveries and expenses, it takes the most specific."""
    for key in KEYS:
        listed = getattr(entries, key)
        for entry in listed:
            with _placed(_name(key, entry)):
                entry.check()
                own = [line for line in lines if _holds(entry, line, listed if key in _ONE_EACH else ())]
                if own:
                    _GIVE.get(key, _give_as_it_is)(key, entry, own)
    for line in lines:
        with _placed(line.name):
            check_entries(line.entries, line.data, line.years)


def _name(key: str, entry: Entry) -> str:
    return f'{key}, "{entry.reason[:40]}{"…" * (len(entry.reason) > 40)}"'


@contextmanager
def _placed(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise (error.at(place) if place else error) from None


def _holds(entry: Entry, line: Line, rivals: Sequence[Entry]) -> bool:
    def reaches(other: Entry) -> bool:
        return (other.segment or {}).items() <= line.segment.items()

    if not reaches(entry):
        return False
    own = len(entry.segment or ())
    others = [len(other.segment or ()) for other in rivals if other is not entry and reaches(other)]
    if own in others:
        raise InputError("entry_twice")
    return own > max(others, default=-1)


def _give_as_it_is(key: str, entry: Entry, lines: Sequence[Line]) -> None:
    """Recoveries. The company's entry is for the lines that have the triangle."""
    for line in [line for line in lines if key in line.data.others] or lines:
        line.add(key, entry)


def _give_adjustment(key: str, entry: Adjustment, lines: Sequence[Line]) -> None:
    days = [line.data.paid.valuation for line in lines]
    if entry.until and None in days:
        raise InputError("until_needs_dates")
    if entry.until and max(filter(None, days)) > entry.until:
        for line in lines:
            line.findings.append(note("adjustment_ended", day=entry.until, reason=entry.reason))
        return
    for line, share in _shares(entry.origin, entry.share_by, lines, entry.amount).items():
        ceded = None if entry.ceded is None else share * entry.ceded
        line.add(key, replace(entry, amount=share * entry.amount, ceded=ceded))


def _give_large_claims(key: str, entry: LargeClaims, lines: Sequence[Line]) -> None:
    claims: dict[Line, list[LargeClaim]] = {line: [] for line in lines}
    for claim in entry.claims:
        holders = [line for line in lines if claim.claim in names_in(line.data)] or lines
        if len(holders) > 1:
            raise InputError("large_claim_of_which_segment", claim=claim.claim)
        claims[holders[0]].append(claim)
    allowances: dict[Line, list[Unreported]] = {line: [] for line in lines}
    for allowed in entry.unreported:
        whole = allowed.amount or (allowed.count or 0) * (allowed.size or 0)
        origin = allowed.origin or lines[0].data.paid.origins[-1]
        for line, share in _shares(origin, entry.share_by, lines, whole).items():
            amount, count = (None if x is None else share * x for x in (allowed.amount, allowed.count))
            allowances[line].append(replace(allowed, amount=amount, count=count))
    for line in lines:
        if claims[line] or allowances[line] or names_in(line.data) or len(lines) == 1:
            line.add(key, replace(entry, claims=tuple(claims[line]), unreported=tuple(allowances[line])))


def _give_expenses(key: str, entry: Expenses, lines: Sequence[Line]) -> None:
    """Costs are set against the claims of all the lines that they are for, so each gets the same ratio."""
    costs = []
    for year in entry.costs:
        paid = year.paid
        if paid is None:
            paid = sum(paid_in_year(year.year, line.data, line.years) for line in lines)
        if paid <= 0:
            raise InputError("costs_need_paid", year=year.year)
        costs.append(replace(year, paid=paid))
    for line in lines:
        line.add(key, replace(entry, costs=tuple(costs)))


def _give_treaty(key: str, entry: Reinsurance, lines: Sequence[Line]) -> None:
    if isinstance(entry.origins, Latest):
        checks.whole("latest", entry.origins.latest, 1)
    for origin in entry.origins if isinstance(entry.origins, list) else ():
        if not any(covered([origin], line.years).any() for line in lines):
            row_of(origin, lines[0].data.paid)
    if entry.triangle:
        lines = [line for line in lines if f"{entry.triangle}_paid" in line.data.others] or lines
    for line in lines:
        line.add(key, entry)


_GIVE: dict[str, Callable[..., None]] = {
    "adjustments": _give_adjustment,
    "large_claims": _give_large_claims,
    "expenses": _give_expenses,
    "reinsurance": _give_treaty,
}


def _shares(origin: str, by: ShareBy | None, lines: Sequence[Line], amount: float) -> dict[Line, float]:
    """Each line's share of an amount in one origin. Each that shares it is told so in a note."""
    having = [line for line in lines if origin in line.data.paid.origins_at(~np.isnan(line.data.paid.latest))]
    if not having:
        row_of(origin, lines[0].data.paid)
    if len(having) == 1:
        return {having[0]: 1.0}
    by = by or ("premium" if all(line.data.premium is not None for line in having) else "paid")
    weights = np.array([_weight(line.data, origin, by) for line in having]).clip(0)
    if not weights.sum() > 0:
        raise InputError("nothing_to_share_by", origin=origin, by=by)
    shares = {line: float(w / weights.sum()) for line, w in zip(having, weights, strict=True) if w}
    for line, share in shares.items():
        measure = Phrase(f"bridge.share_by.{by}")
        line.findings.append(note("amount_shared", amount=amount, origin=origin, share=share, by=measure))
    return shares


def _weight(data: SegmentData, origin: str, by: ShareBy) -> float:
    if by == "equal":
        return 1.0
    if by not in data:
        raise InputError("input_needed", method=f"share_by: {by}", key=by)
    amounts = np.asarray(data.premium) if by == "premium" else data[by].latest
    return float(np.nan_to_num(amounts[data.paid.origins.index(origin)]))
