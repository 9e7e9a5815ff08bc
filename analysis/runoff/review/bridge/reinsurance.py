"""What reinsurers pay.

Treaties apply in the order in which they are listed, each to what those before it leave. Excess-of-loss
layers with no quota share between them are one programme: all see the same amount of a claim.

The allowance for default is that of Article 61 of Delegated Regulation (EU) 2015/35:
0.5 × PD / (1 - PD) × modified duration × what is recoverable, and not below zero.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from runoff.findings import Finding, InputError, note, warning
from runoff.review.bridge.developed import ceded_by_triangle
from runoff.review.bridge.entries import Reinsurance
from runoff.review.bridge.large import Listed
from runoff.review.bridge.parts import Part, covered
from runoff.review.bridge.projection import Projection
from runoff.review.segment_data import SegmentData
from runoff.review.valuation.discounting import Discounted
from runoff.review.valuation.years import Years
from runoff.triangle import Array


@dataclass(frozen=True, eq=False)
class Cession:
    """What one entry takes, and the share of that which is expected to be lost to default."""

    entry: Reinsurance
    part: Part
    lost: float

    @property
    def default(self) -> Array:
        return self.lost * self.part.flows


def check_treaties(treaties: Sequence[Reinsurance], data: SegmentData, years: Years) -> None:
    """Refuse entries that would cede the same amount twice."""
    if treaties and data.basis == "net":
        raise InputError("reinsurance_on_net")
    masks = [covered(treaty.origins, years) for treaty in treaties]
    for k, treaty in enumerate(treaties):
        same_programme = masks[k].copy()
        for before, mask in zip(treaties[:k][::-1], masks[:k][::-1], strict=True):
            if "triangle" in (treaty.kind, before.kind) and (mask & masks[k]).any():
                raise InputError("triangle_and_treaty", origins=data.paid.origins_at(mask & masks[k]))
            if before.kind == "quota_share":
                same_programme &= ~mask
            elif (same_programme & mask).any() and _overlap(treaty, before):
                raise InputError("layers_overlap", origins=data.paid.origins_at(same_programme & mask))


def _overlap(one: Reinsurance, other: Reinsurance) -> bool:
    """Whether two layers cover the same part of a claim, with more than the whole of it placed."""
    if one.retention is None or other.retention is None:
        return False
    top = min(one.retention + (one.limit or math.inf), other.retention + (other.limit or math.inf))
    return top > max(one.retention, other.retention) and one.placed + other.placed > 1 + 1e-9


def cede(
    treaties: Sequence[Reinsurance],
    claims: Part,
    adjustments: Part,
    listed: Listed,
    data: SegmentData,
    years: Years,
    project: Projection,
    worth: Callable[[Array], Discounted],
) -> tuple[list[Cession], list[Finding]]:
    """`claims` are those that the data hold, large ones included, after salvage and subrogation."""
    kept, cessions, findings = claims + adjustments, [], []
    seen = kept_of_each = listed.amounts  # by the programme that is being applied, and after all so far
    for treaty in treaties:
        origins = covered(treaty.origins, years)
        if treaty.quota_share is not None:
            shares = np.where(origins, treaty.quota_share, 0.0)
            part = kept.times(shares)
            kept_of_each = kept_of_each * (1 - shares[listed.rows, None])
            seen = np.where(origins[listed.rows, None], kept_of_each, seen)
        elif treaty.retention is not None:
            layer = treaty.placed * (seen - treaty.retention).clip(0, treaty.limit or math.inf)
            layer = np.where(origins[listed.rows, None], layer, 0.0)
            part, kept_of_each = listed.part(layer), kept_of_each - layer
            findings += _layer_findings(treaty, listed, data)
        else:
            part, ratios, doubts = ceded_by_triangle(treaty, origins, claims, data, project)
            part += adjustments.times(ratios)
            findings += doubts
        kept -= part
        cessions.append(Cession(treaty, part, _lost(treaty.default_probability, worth(part.flows))))
    return cessions, [*findings, *_uncovered(treaties, years)]


def after_default(cession: Cession) -> Part:
    """What has been paid stays paid; the rest loses the reinsurer's expected default."""
    kept = cession.part.times(np.full(len(cession.part.flows), 1 - cession.lost))
    return replace(kept, paid=cession.part.paid, case=cession.part.case)


def _lost(probability: float, recoverable: Discounted) -> float:
    duration = recoverable.modified_duration if probability else None
    return min(max(0.5 * probability / (1 - probability) * (duration or 0), 0), 1)


def _layer_findings(treaty: Reinsurance, listed: Listed, data: SegmentData) -> list[Finding]:
    """A layer sees only the listed claims, so it must begin above the size from which they are listed."""
    if not listed.claims:
        return [note("layer_without_claims", amount=treaty.retention)]
    said = [f for f in data.paid.findings if f.code in ("large_claims_capped", "large_claims_excluded")]
    threshold = said[0].values["threshold"] if said else 0
    if (treaty.retention or 0) < threshold:
        return [warning("retention_below_threshold", amount=treaty.retention, threshold=threshold)]
    return []


def _uncovered(treaties: Sequence[Reinsurance], years: Years) -> list[Finding]:
    """Settings that are carried to a new year leave its origin out of every list."""
    origins = years.paid.origins
    reinsured = np.any([covered(treaty.origins, years) for treaty in treaties], axis=0)
    if treaties and len(origins) > 1 and reinsured[-2] and not reinsured[-1]:
        return [warning("newest_not_reinsured", origin=origins[-1], before=origins[-2])]
    return []
