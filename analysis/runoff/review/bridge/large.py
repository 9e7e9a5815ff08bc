"""Large claims, one by one: what the triangles leave out of them, and what treaties see of them.

The triangles hold min(x, cap) of a claim's amount x at every date, so the bridge holds the rest.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from runoff.estimate import Estimate
from runoff.findings import Finding, InputError, warning
from runoff.methods.shared.earning import Earning, origin_ages
from runoff.review.bridge.entries import LargeClaim, LargeClaims, Unreported
from runoff.review.bridge.parts import Part, multiples, pattern, row_of, timed
from runoff.review.bridge.result import ListedClaim
from runoff.review.segment_data import SegmentData
from runoff.triangle import Array, Index, Triangle

_CAPS = {"nothing": 0.0, "all": math.inf}


class _Claim(NamedTuple):
    """`paid` and `incurred` are cumulative, by age. An unreported claim has no name, and any `number`."""

    name: str | None
    row: int
    number: float
    paid: Array
    incurred: Array
    ultimate: float
    cap: float
    reason: str | None = None


@dataclass(frozen=True, eq=False)
class Listed:
    """The large claims of a segment.

    Attributes
    ----------
    amounts : (claims, columns)
        Every whole amount that a cap or a treaty acts on, side by side: paid by age, incurred by age, the
        ultimate, and the ultimate at each of `SCORES`. So one operation serves them all.
    timing
        Flows in step with which they are paid.
    """

    triangle: Triangle
    claims: tuple[_Claim, ...]
    amounts: Array
    timing: Array

    @property
    def rows(self) -> Index:
        return np.array([claim.row for claim in self.claims], int)

    @property
    def caps(self) -> Array:
        return np.array([claim.cap for claim in self.claims])

    @property
    def outside(self) -> Array:
        """What the triangles do not hold of `amounts`."""
        caps = self.caps[:, None]
        return np.where(caps > 0, np.maximum(self.amounts - caps, 0), self.amounts)

    def reserves(self, amounts: Array) -> Array:
        """What is unpaid of each claim, from a share or a layer of `amounts`."""
        paid = amounts[np.arange(len(amounts)), self.triangle.last[self.rows]]
        numbers = np.array([claim.number for claim in self.claims])
        return numbers * (amounts[:, 2 * len(self.triangle.ages)] - paid)

    def part(self, amounts: Array) -> Part:
        """A share or a layer of `amounts`, summed by origin."""
        (n, m), numbers = self.triangle.shape, np.array([claim.number for claim in self.claims])
        # Of a claim with no history that does not reach the layer today, nothing is taken to have done so.
        reaches = np.nan_to_num(amounts[:, : 2 * m + 1]).any(axis=1, keepdims=True)
        sums = np.zeros((n, amounts.shape[1]))
        np.add.at(sums, self.rows, numbers[:, None] * np.where(reaches, amounts, np.nan_to_num(amounts)))
        paid, incurred, ultimate, outcomes = np.split(sums, [m, 2 * m, 2 * m + 1], axis=1)
        reserves = np.bincount(self.rows, self.reserves(amounts), n).astype(float)
        return Part(timed(reserves, self.timing), paid, incurred - paid, np.zeros(n), outcomes - ultimate)

    @property
    def table(self) -> tuple[ListedClaim, ...]:
        rows = []
        for claim, reserve in zip(self.claims, self.reserves(self.outside).tolist(), strict=True):
            origin, now = self.triangle.origins[claim.row], self.triangle.last[claim.row]
            amounts = float(claim.paid[now]), float(claim.incurred[now]), claim.ultimate
            rows.append(ListedClaim(claim.name, origin, claim.number, *amounts, reserve, claim.reason))
        return tuple(rows)


def list_claims(
    data: SegmentData, entry: LargeClaims | None, selected: Estimate, uncertainty: float
) -> Listed:
    """Those of the transactions and those of the settings. `uncertainty` holds unless the entry has one."""
    paid, claims = data.paid, tuple(large_claims_of(data, entry))
    spread = multiples(uncertainty if entry is None or entry.uncertainty is None else entry.uncertainty)
    amounts = np.zeros((len(claims), 2 * len(paid.ages) + 1 + len(spread)))
    for own, claim in zip(amounts, claims, strict=True):
        unpaid = claim.ultimate - claim.paid[paid.last[claim.row]]
        own[:] = np.r_[claim.paid, claim.incurred, claim.ultimate, claim.ultimate + unpaid * (spread - 1)]
    return Listed(paid, claims, amounts, pattern(selected, entry.paid_over if entry else None))


def large_part(listed: Listed, entry: LargeClaims | None, data: SegmentData, uncertainty: float) -> Part:
    """What the triangles leave out, with the allowances that are plain amounts."""
    allowed = np.zeros(len(listed.triangle.origins))
    for allowance in entry.unreported if entry else ():
        allowed += (allowance.amount or 0) * _still_unknown(allowance, data)
    spread = multiples(uncertainty if entry is None or entry.uncertainty is None else entry.uncertainty)
    plain = Part.unpaid(listed.triangle, timed(allowed, listed.timing))
    return listed.part(listed.outside) + replace(plain, swings=np.outer(allowed, spread - 1))


def large_findings(listed: Listed, entry: LargeClaims | None, has_case_reserves: bool) -> list[Finding]:
    table, findings = listed.table, []
    overpaid = [claim.claim for claim in table if claim.ultimate < claim.paid]
    if overpaid:
        findings.append(warning("large_ultimate_below_paid", claims=overpaid))
    stated = {claim.claim for claim in entry.claims if claim.ultimate is not None} if entry else set()
    settled = [
        c for c in table if c.claim in stated and 0 < c.paid < c.ultimate and math.isclose(c.paid, c.incurred)
    ]
    if settled and has_case_reserves:
        effect = sum(claim.reserve for claim in settled)
        findings.append(warning("large_ultimate_settled", claims=[c.claim for c in settled], effect=effect))
    inside = [claim for claim in listed.claims if claim.name in stated and claim.cap == math.inf]
    if inside:
        findings.append(warning("large_ultimate_inside", claims=[claim.name for claim in inside]))
    return findings


def names_in(data: SegmentData) -> list[str]:
    """The large claims that the transactions list."""
    large = None if data.transactions is None else data.transactions.large
    return [] if large is None else [str(name) for name in large.index]


def paid_outside(data: SegmentData) -> Array:
    """The transactions' cumulative payments that the triangle leaves out, as (origins, ages)."""
    outside = np.zeros(data.paid.shape)
    for claim in _from_transactions(data):
        outside[claim.row] += np.maximum(claim.paid - claim.cap, 0) if claim.cap else claim.paid
    return outside


def large_claims_of(data: SegmentData, entry: LargeClaims | None) -> Iterator[_Claim]:
    stated = {claim.claim: claim for claim in entry.claims} if entry else {}
    for claim in _from_transactions(data):
        own = stated.pop(str(claim.name), None)
        if own and not (own.origin is None and own.paid is None and own.incurred is None):
            raise InputError("large_claim_in_data", claim=own.claim)
        ultimate = claim.ultimate if own is None or own.ultimate is None else own.ultimate
        yield claim._replace(ultimate=ultimate, reason=own.reason if own else None)
    for own in stated.values():
        yield _by_hand(own, data, entry)
    none = np.zeros(len(data.paid.ages))
    for allowance in entry.unreported if entry else ():
        numbers = (allowance.count or 0) * _still_unknown(allowance, data)
        for row in np.flatnonzero(numbers).tolist():
            yield _Claim(None, row, float(numbers[row]), none, none, allowance.size or 0, _cap(data, entry))


def _still_unknown(allowance: Unreported, data: SegmentData) -> Array:
    """How much of an allowance each origin has. With a delay, claims become known at a constant rate."""
    paid = data.paid
    if allowance.origin is not None:
        return 1.0 * (np.arange(len(paid.origins)) == row_of(allowance.origin, paid))
    occurrence = (data.earning or Earning()).occurrence(paid.origin_months)
    delay, months_since = allowance.delay or 0, origin_ages(paid)[:, None] - np.arange(len(occurrence)) - 1
    # The mean of exp(-t / delay) over a month's claims, of which the last occurred `months_since` ago.
    unknown = -delay * np.expm1(-1 / delay) * np.exp(-months_since.clip(0) / delay) * (months_since >= 0)
    of_a_year = unknown @ occurrence * paid.origin_months / 12
    return np.where(np.isnan(paid.latest), 0.0, of_a_year.round(12))


def _from_transactions(data: SegmentData) -> Iterator[_Claim]:
    claims = data.transactions
    if claims is None or claims.large is None or claims.large_history is None:
        return
    history = claims.large_history
    for k, (name, origin, _, incurred) in enumerate(claims.large.itertuples()):
        row = data.paid.origins.index(origin)
        yield _Claim(str(name), row, 1.0, history.paid[k], history.incurred[k], incurred, history.cap)


def _by_hand(claim: LargeClaim, data: SegmentData, entry: LargeClaims | None) -> _Claim:
    if claim.origin is None or claim.paid is None or (claim.incurred is None and claim.ultimate is None):
        raise InputError("large_claim_unknown", claim=claim.claim)
    if entry is None or entry.in_triangles is None:
        raise InputError("in_triangles_needed")
    row = row_of(claim.origin, data.paid)
    incurred = next(amount for amount in (claim.incurred, claim.ultimate) if amount is not None)
    # Only today's amounts are known, but a claim that has paid nothing never had.
    paid_by_age = np.full(len(data.paid.ages), np.nan if claim.paid else 0.0)
    incurred_by_age = np.full(len(data.paid.ages), np.nan)
    paid_by_age[data.paid.last[row]], incurred_by_age[data.paid.last[row]] = claim.paid, incurred
    ultimate = incurred if claim.ultimate is None else claim.ultimate
    cap = _stated_cap(entry.in_triangles)
    return _Claim(claim.claim, row, 1.0, paid_by_age, incurred_by_age, ultimate, cap, claim.reason)


def _cap(data: SegmentData, entry: LargeClaims | None) -> float:
    """How much of an unreported claim the selected reserve already allows for."""
    if data.transactions and data.transactions.large_history:
        return data.transactions.large_history.cap
    if entry is None or entry.in_triangles is None:
        raise InputError("in_triangles_needed")
    return _stated_cap(entry.in_triangles)


def _stated_cap(in_triangles: str | float) -> float:
    return _CAPS[in_triangles] if isinstance(in_triangles, str) else in_triangles
