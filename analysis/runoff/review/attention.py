"""What the actuary who signs a segment's reserve should look at first."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from runoff import methods
from runoff.estimate import Estimate
from runoff.findings import Finding, InputError, attempt, merged, warning
from runoff.language import Phrase, write
from runoff.review.diagnostics.diagnose import Diagnostics
from runoff.review.factors import Factors
from runoff.review.fitting import Fitting, as_reviewed
from runoff.review.movement.waterfall import months_between
from runoff.review.review import Previous, Segment
from runoff.review.segment_data import SegmentData
from runoff.review.stale import Since, stale_choices

_MATERIAL = 0.05  # of the reserve


def developed_bases(fitting: Fitting) -> list[str]:
    """The triangles that the selected reserve is developed from."""
    used = {fit.options.get("basis", "paid") for fit in fitting.component_fits().values()}
    return [basis for basis in ("paid", "incurred") if used & {basis, "both"}]


def reserve_findings(
    fitting: Fitting,
    selected: Estimate,
    factors: Mapping[str, Factors],
    diagnostics: Mapping[str, Diagnostics],
) -> list[Finding]:
    """What bears on the selected reserve: first how it was estimated, then by their effect on it."""
    tested = {
        Phrase(f"label.{basis}"): [f for f in tests.findings if "effect" in f.values]
        for basis, tests in diagnostics.items()
    }
    found = [*_no_tail(fitting, selected, factors), *_below_case(fitting.data, selected), *merged(tested)]
    # Drift between the two triangles is one fact, whichever is developed.
    drift = [replace(f, about=None) for f in found if f.code == "paid_incurred_drift"]
    found = [f for f in found if f.code != "paid_incurred_drift"] + drift[:1]
    found.sort(key=lambda finding: -size_of(finding, unknown=math.inf))
    overruled = [f for basis in factors for f in fitting.plan.assumptions(basis).findings]
    return [*_unreached(fitting), *selected.findings, *found, *overruled]


def kept_choices(segment: Segment, fitting: Fitting) -> list[Finding]:
    """What holding the last review's patterns is worth, and the choices that have gone stale."""
    plan, paid, previous, findings = fitting.plan, fitting.data.paid, segment.previous, []
    if plan.held:
        afresh = attempt(replace(fitting, plan=replace(plan, held=())).selected)
        effect = math.nan if isinstance(afresh, InputError) else afresh.reserve - fitting.selected().reserve
        findings.append(warning("patterns_held", reason=plan.held[0].reason, effect=effect))
    months = None if previous is None else attempt(months_between, previous.data.paid, paid)
    if previous is None or not isinstance(months, int):
        return findings
    before = previous.data.paid
    begun = paid.origins[max(paid.origins.index(o) for o in before.origins if o in paid.origins) + 1 :]
    said = (previous.stored or {}).get("findings", ())
    since = Since(before, months, begun, paid.ages[-1] > before.ages[-1], said)
    findings += stale_choices(previous.plan, plan, since)
    return [*_kept_files(segment, previous), *findings] if months else findings


def _kept_files(segment: Segment, previous: Previous) -> list[Finding]:
    """Files that are the previous review's. One with later rows in it serves for several dates."""
    kept = {
        role: name
        for role, (name, digest) in segment.files.items()
        if role in previous.files and previous.files[role][1] == digest
    }
    unmoved = [
        kept[role]
        for role in ("paid", "incurred")
        if role in kept and np.nansum(segment.data[role].latest) == np.nansum(previous.data[role].latest)
    ]
    findings = [warning("stale_claims", files=list(dict.fromkeys(unmoved)))] if unmoved else []
    return findings + [warning("stale_curve")] * ("curve" in kept)


def method_findings(
    estimates: Mapping[Phrase | str, Estimate], already_said: Iterable[Finding]
) -> list[Finding]:
    """The other findings of the methods, which are given by title. Each is led by those that raise it."""
    said = {replace(finding, about=None).message for finding in already_said}

    def is_new(finding: Finding) -> bool:
        quoted = finding.values["what"] if finding.code == "blend_part_warns" else finding.phrase
        return write(quoted) not in said

    groups = {title: filter(is_new, as_reviewed(estimate)) for title, estimate in estimates.items()}
    return merged(groups, always_name=True)


def size_of(finding: Finding, unknown: float) -> float:
    """The size of its effect on the reserve."""
    effect = finding.values.get("effect", math.nan)
    return unknown if math.isnan(effect) else abs(effect)


def large_claims(segments: Iterable[Segment]) -> list[Finding]:
    """Without an entry, what was capped or set apart comes back at its case reserves and no more."""

    def is_provided_for(segment: Segment) -> bool:
        has_case_reserves = segment.data.incurred is not None
        return any(has_case_reserves or own.claims or own.unreported for own in segment.entries.large_claims)

    books = [s.data.transactions for s in segments if s.data.transactions and not is_provided_for(s)]
    count = sum(len(claims.large) for claims in books if claims.large is not None)
    if not count:
        return []
    lines = [line for claims in books for line in claims.reconciliation if ".large_" in line.reason.key]
    capped = lines[0].reason.key == "reading.large_cap"
    what = Phrase("review.large_cap" if capped else "review.large_exclude")
    values = {"what": what, "count": count, "paid": sum(line.paid for line in lines)}
    if books[0].incurred is None:
        return [warning("large_payments_outside", **values)]
    return [warning("large_claims_outside", amount=sum(line.reserve for line in lines), **values)]


def _unreached(fitting: Fitting) -> list[Finding]:
    """Warn of judgement on a triangle that a selected method of that triangle has no option for."""
    plan, paid, findings = fitting.plan, fitting.data.paid, []
    for name, weights in plan.weights(paid.origins).items():
        options, developed = plan.resolve(name)[1], fitting.fit(name).options.get("basis", "paid")
        reached = {*options, *options.get("incurred_options", ())}
        bases = [basis for basis in ("paid", "incurred") if developed in (basis, "both")]
        lost = dict.fromkeys(key for b in bases for key in plan.pattern_options(b) if key not in reached)
        if lost and methods.METHODS[plan.resolve(name)[0]].develops:  # one that states an amount needs none
            values = {"method": plan.title(name), "origins": paid.origins_at(weights > 0)}
            why = methods.why_not(plan.resolve(name)[0], next(iter(lost))) or Phrase("why_not.no_such_option")
            findings.append(warning("judgement_not_applied", options=list(lost), why=why, **values))
    return findings


def _no_tail(fitting: Fitting, selected: Estimate, factors: Mapping[str, Factors]) -> list[Finding]:
    """Warn if nothing is allowed for beyond the last age though the claims are still moving there."""
    plan, paid = fitting.plan, fitting.data.paid
    if any(plan.resolve(name)[1].keys() & {"tail", "pattern"} for name in plan.weights(paid.origins)):
        return []
    for basis in developed_bases(fitting):
        triangle = fitting.data[basis]
        at_last_age = triangle.known[:, -1]
        allowed_for = np.abs(selected.ultimates - triangle.latest)[at_last_age].sum()
        has_last_factor = basis in factors and len(triangle.ages) > 1 and at_last_age.any()
        if not has_last_factor or allowed_for > 1e-9 * abs(selected.ultimate):
            continue
        factor = float(factors[basis].pattern.factors[-1])
        one_more_step = selected.ultimate * (factor - 1)
        if one_more_step > _MATERIAL * abs(selected.reserve) and factor >= 1.005:
            return [warning("no_tail", age=paid.ages[-1], factor=factor, effect=one_more_step)]
    return []


def _below_case(data: SegmentData, selected: Estimate) -> list[Finding]:
    if data.incurred is None:
        return []
    shortfall = np.nan_to_num(data.incurred.latest - selected.ultimates).clip(0)
    if not shortfall.sum() > _MATERIAL * abs(selected.reserve):
        return []
    origins = data.paid.origins_at(shortfall > 1e-9 * shortfall.sum())
    return [warning("below_case_reserves", origins=origins, effect=float(shortfall.sum()))]
