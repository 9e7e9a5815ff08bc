"""Choices that were made for the previous review's date, and have been kept as they were."""

from collections.abc import Mapping, Sequence

from runoff.findings import Finding, warning
from runoff.language import Phrase
from runoff.review.bridge.entries import Entries, Entry
from runoff.review.choices import Judgement, Selection
from runoff.review.plan import Plan
from runoff.triangle import Triangle


def stale_choices(
    old: Plan, new: Plan, before: Triangle, months: int, begun: Sequence[str | Phrase], older: bool
) -> list[Finding]:
    """What needs a fresh look. A choice whose reason has been rewritten has had one.

    Parameters
    ----------
    before, months
        The previous review's triangle, and the time since.
    begun
        The origins that have begun since.
    older
        Whether the triangle has gained an age.
    """
    if not months:
        return []
    findings = []
    for selection in new.selections:
        if any(_same(selection, earlier) for earlier in old.selections):
            findings += _stale_selection(selection, before, begun)
    for judgement in new.judgements:
        if any(_same(judgement, earlier) for earlier in old.judgements):
            findings += _stale_judgement(judgement, before, months, begun, older)
    return findings


def stale_entries(old: Entries, new: Entries, segment: Mapping[str, str]) -> list[Finding]:
    """Amounts for claims that were not in the data at an earlier date. By now they may be in both."""

    def amounts(entries: Entries) -> list[tuple[str, str, object]]:
        stated: list[tuple[Entry, str, object]] = [
            (a, a.origin, a.amount) for a in entries.adjustments if a.until is None
        ]
        stated += [
            (entry, own.origin, own)
            for entry in entries.large_claims
            for own in entry.unreported
            if own.origin
        ]
        return [(e.reason, *rest) for e, *rest in stated if (e.segment or {}).items() <= segment.items()]

    kept = [own for own in amounts(new) if own in amounts(old)]
    return [warning("stale_amount", reason=reason, origin=origin) for reason, origin, _ in kept]


def _same(first: Judgement | Selection, second: Judgement | Selection) -> bool:
    """It may have been moved between the company and its segment."""
    return vars(first) | {"segment": None} == vars(second) | {"segment": None}


def _stale_selection(selection: Selection, before: Triangle, begun: Sequence[str | Phrase]) -> list[Finding]:
    named = selection.named_among(before.origins)
    if selection.ultimate is not None:
        return [warning("stale_ultimate", origins=named, reason=selection.reason)]
    if begun and isinstance(selection.origins, list) and before.origins[-1] in named:
        return [warning("stale_origins", origins=named, begun=list(begun), count=len(named))]
    return []


def _stale_judgement(
    judgement: Judgement, before: Triangle, months: int, begun: Sequence[str | Phrase], older: bool
) -> list[Finding]:
    findings, newest = [], before.origins[-1]
    if judgement.factors:
        findings.append(warning("stale_factors", ages=list(judgement.factors), reason=judgement.reason))
    is_given_tail = isinstance(judgement.tail, int | float) and judgement.tail != 1
    if older and is_given_tail and judgement.tail_age is None:
        findings.append(warning("stale_tail", tail=judgement.tail, age=before.ages[-1]))
    for key in ("loss_ratio", "inflation"):
        by_period = getattr(judgement, key)
        lacking = [period for period in begun if isinstance(by_period, dict) and period not in by_period]
        if lacking and newest in by_period:
            findings.append(warning(f"stale_{key}", begun=lacking))
    has_passed_a_year_end = months >= 12 or (bool(begun) and before.origin_months == 12)
    if has_passed_a_year_end and isinstance(judgement.future_inflation, list):
        findings.append(warning("stale_future_inflation"))
    return findings
