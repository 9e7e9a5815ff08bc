"""A review's result as ``results.json`` holds it. Keys are only ever added."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from runoff.estimate import to_jsonable
from runoff.findings import Finding, InputError
from runoff.triangle import Triangle

if TYPE_CHECKING:
    from runoff.io.transactions import Claims
    from runoff.review.result import Position, ReviewResult, SegmentResult
    from runoff.review.review import Failure

FORMAT = 2
# These arise once, as an origin begins or a year turns. With their values, the next review can repeat them.
_CARRIED = ("stale_origins", "stale_tail", "stale_loss_ratio", "stale_inflation", "stale_future_inflation")
Json = dict[str, Any]


def review_to_dict(result: ReviewResult) -> Json:
    """The Total's keys are at the top. With one segment, all of its keys are."""
    about, total, lang = result.about, result.total, result.about.language
    amounts = total.amounts
    stored: Json = {"format": FORMAT, "title": about.title, "currency": about.currency, "unit": about.unit}
    stored |= _segment(result.only, lang) if result.only else _total(result, lang)
    stored["total"] = {
        "latest": amounts.latest,
        "ultimate": amounts.ultimate,
        "reserve": amounts.reserve,
        "std_error": total.std_error,
        "dependence": total.dependence,
        "previous_reserve": total.previous_reserve,
        "s19_public": total.valuation.s19_public,
    }
    stored["findings"] = _findings(total.findings, lang)
    stored["matters"] = _findings(total.matters, lang)
    if result.by:
        stored["movement"] = total.movement.to_dict(lang)  # of one segment too, for others may have gone
        stored["std_errors"] = total.std_errors
        stored["groups"] = total.groups
        stored["segments"] = _segments(result, lang)
    return dict(to_jsonable(stored))


def _segments(result: ReviewResult, lang: str) -> list[Json]:
    bodies = {key: _failure(failure, lang) for key, failure in result.failed.items()}
    for key, line in result.segments.items():
        bodies[key] = {"group": line.segment.group, **_segment(line, lang)}
        allocated = result.total.allocated.get(key)
        bodies[key]["valuation"]["allocated"] = allocated and asdict(allocated)
    return [
        {"segment": dict(zip(result.by, key, strict=True)), "name": found.name, **bodies[key]}
        for key, found in result.outcomes.items()
    ]


def _failure(failure: Failure, lang: str) -> Json:
    return {**failure.error.to_dict(lang), "latest": {"paid": failure.paid, "incurred": failure.incurred}}


def _position(position: Position, lang: str) -> Json:
    distribution = position.distribution
    return {
        "valuation_date": position.valuation_date,
        "range_90": position.range_90,
        "distribution": None if isinstance(distribution, InputError) else distribution.to_dict(lang),
        "amounts": position.amounts,
        "bridge": position.bridge.to_dict(lang),
        "by_year": position.by_year,
        "successive_ultimates": position.successive,
        "findings": _findings(position.findings, lang),
        "movement": position.movement.to_dict(lang),
        "valuation": position.valuation.to_dict(lang),
    }


def _total(result: ReviewResult, lang: str) -> Json:
    total, flows = result.total, result.total.bridge.values["selected"].flows
    return {"selected": total.amounts, "cash_flows": flows, **_position(total, lang)}


def _segment(line: SegmentResult, lang: str) -> Json:
    data, compared = line.data, line.paid_and_incurred
    return {
        "inputs": {name: _cells(given, data.paid) for name, given in {**data, **data.others}.items()},
        "selected": line.selected.to_dict(lang),
        "cash_flows": line.selected.cash_flows,
        **_position(line, lang),
        "estimates": {name: outcome.to_dict(lang) for name, outcome in line.outcomes.items()},
        "left_out": line.left_out,
        "judgement": [
            {"basis": judgement.basis, **judgement.options, "reason": judgement.reason, "effect": effect}
            for judgement, effect in line.judgement_effects
        ],
        "selections": [
            {
                "origins": None if choice.origins is None else choice.named_among(data.paid.origins),
                "weights": choice.mix,
                "ultimate": choice.ultimate,
                "reason": choice.reason,
                "effect": effect,
            }
            for choice, effect in line.selection_effects
        ],
        "expectation": line.expectation,
        "factors": line.factors,
        "paid_and_incurred": compared and compared.to_dict(lang),
        "diagnostics": {basis: tests.to_dict(lang) for basis, tests in line.diagnostics.items()},
        "claims_handling": line.claims_handling and line.claims_handling.to_dict(lang),
        "backtests": {name: test.to_dict(lang) for name, test in line.backtests.items()},
        "transactions": data.transactions and _transactions(data.transactions),
    }


def _findings(findings: Iterable[Finding], lang: str) -> list[Json]:
    return [
        finding.to_dict(lang)
        | {"effect": finding.values.get("effect")}
        | ({"values": finding.values} if finding.code in _CARRIED else {})
        for finding in findings
    ]


def _cells(given: Any, paid: Triangle) -> Json:
    """An input as it was read, by origin and age, so that two reviews can be compared cell by cell."""
    if not isinstance(given, Triangle):
        return dict(zip(paid.origins, given, strict=True))
    return {
        origin: {age: amount for age, amount, known in zip(given.ages, row, knowns, strict=True) if known}
        for origin, row, knowns in zip(given.origins, given.values.tolist(), given.known, strict=True)
    }


def _transactions(claims: Claims) -> Json:
    return {"reconciliation": [line._asdict() for line in claims.reconciliation], "large": claims.large}
