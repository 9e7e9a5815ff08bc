"""Choices that were made for the previous review's date, and have been kept as they were."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from runoff.findings import Finding, warning
from runoff.language import Phrase
from runoff.review.bridge.entries import Entries, Entry
from runoff.review.choices import Judgement, Selection
from runoff.review.plan import Plan
from runoff.review.valuation.years import accident_years
from runoff.triangle import Triangle


@dataclass(frozen=True)
class Since:
    """What has happened in the `months` since the previous review, whose triangle is `before`.

    Attributes
    ----------
    begun
        The origins that have begun.
    gains_an_age
        Whether the triangle now goes further.
    findings
        The previous review's, as it stored them.
    """

    before: Triangle
    months: int
    begun: Sequence[str | Phrase]
    gains_an_age: bool
    findings: Sequence[Mapping[str, Any]] = ()


def stale_choices(old: Plan, new: Plan, since: Since) -> list[Finding]:
    """What needs a fresh look. A choice whose reason has been rewritten has had one."""
    selections = [s for s in new.selections if any(_same(s, earlier) for earlier in old.selections)]
    judgements = [j for j in new.judgements if any(_same(j, earlier) for earlier in old.judgements)]
    fresh = []
    for selection in selections if since.months else ():
        fresh += _stale_selection(selection, since)
    for judgement in judgements if since.months else ():
        fresh += [*_stale_judgement(judgement, since), *_stale_tail(judgement, old, new, since)]

    # Some warnings arise only once. They are stored with their values, and said again while the choice stays.
    reasons = {selection.reason for selection in selections} | {judgement.reason for judgement in judgements}
    said_before = [warning(f["code"], **f["values"]) for f in since.findings if f.get("values")]
    carried = [finding for finding in said_before if finding.values["reason"] in reasons]
    about = {(finding.code, finding.values["reason"]) for finding in carried}
    return [*carried, *(f for f in fresh if (f.code, f.values["reason"]) not in about)]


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
        return [
            (entry.reason, origin, amount)
            for entry, origin, amount in stated
            if (entry.segment or {}).items() <= segment.items()
        ]

    kept = [own for own in amounts(new) if own in amounts(old)]
    return [warning("stale_amount", reason=reason, origin=origin) for reason, origin, _ in kept]


def _same(first: Judgement | Selection, second: Judgement | Selection) -> bool:
    """It may have been moved between the company and its segment."""
    return vars(first) | {"segment": None} == vars(second) | {"segment": None}


def _stale_selection(selection: Selection, since: Since) -> list[Finding]:
    named, reason = selection.named_among(since.before.origins), selection.reason
    if selection.ultimate is not None:
        return [warning("stale_ultimate", origins=named, reason=reason)]
    left_out = [origin for origin in since.begun if origin not in named]
    if left_out and isinstance(selection.origins, list) and since.before.origins[-1] in named:
        return [warning("stale_origins", origins=named, begun=left_out, count=len(named), reason=reason)]
    return []


def _stale_judgement(judgement: Judgement, since: Since) -> list[Finding]:
    findings, newest, reason = [], since.before.origins[-1], judgement.reason
    if judgement.factors:
        findings.append(warning("stale_factors", ages=list(judgement.factors), reason=reason))
    for key in ("loss_ratio", "inflation"):
        by_period = getattr(judgement, key)
        lacking = [
            period for period in since.begun if isinstance(by_period, dict) and period not in by_period
        ]
        if lacking and newest in by_period:
            findings.append(warning(f"stale_{key}", begun=lacking, reason=reason))
    rates = judgement.future_inflation
    if isinstance(rates, list) and len(set(rates)) > 1 and years_ended(since.before, since.months):
        findings.append(warning("stale_future_inflation", reason=reason))
    return findings


def _stale_tail(judgement: Judgement, old: Plan, new: Plan, since: Since) -> list[Finding]:
    """A tail given as a number starts from the last age, unless a quick close keeps it where it was."""
    is_given = isinstance(judgement.tail, int | float) and judgement.tail != 1
    if new.held or not is_given or judgement.tail_age is not None:
        return []
    last_age = since.before.ages[-1]
    set_for = old.held[0].tail_age if old.held else last_age
    if since.gains_an_age or set_for < last_age:
        return [warning("stale_tail", tail=judgement.tail, age=set_for, reason=judgement.reason)]
    return []


def years_ended(before: Triangle, months: int) -> int:
    """The year ends in so many months after a triangle's date. Each uses up a rate of future inflation."""
    return (accident_years(before).elapsed % 12 + months) // 12
