"""What is to be said of the Total, and what matters most in the whole review."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from runoff.findings import Finding, InputError, note, warning
from runoff.language import Phrase
from runoff.review import attention
from runoff.review.distribution.outcomes import JoinedDistribution
from runoff.review.result import SegmentResult
from runoff.review.review import Failure, Key, Review, segment_name

MATTERS = 3
_SMALL = 0.01  # of the reserve
_SAID_BY_THE_SEGMENTS = ("segments_flagged", "segments_failed")  # page 1 names these in their own place


def company_findings(
    review: Review, outcomes: Mapping[Key, SegmentResult | Failure], joined: JoinedDistribution | InputError
) -> list[Finding]:
    """What is missing from the Total comes first."""
    lines = {key: found for key, found in outcomes.items() if isinstance(found, SegmentResult)}

    def among(code: str, keys: Iterable[Key]) -> list[Finding]:
        names = [outcomes[key].name for key in keys]
        return [warning(code, count=len(names), segments=names)] if names else []

    previous = review.previous_reserves
    changed = [
        *among("segments_failed", (key for key in outcomes if key not in lines)),
        *_gone(previous, outcomes),
        *among("segments_new", (key for key in lines if previous and key not in previous)),
        *review.doubts,
    ]
    if len(outcomes) == 1:
        return changed
    shared = shared_reading(list(lines.values()))
    unselected = (key for key in lines if any(f.code == "selection_refused" for f in lines[key].findings))
    not_compared = (key for key in lines if key in previous and lines[key].development is None)
    return [
        *changed,
        *_other_calendars(list(lines.values())),
        *attention.large_claims(line.segment for line in lines.values()),
        *among("segments_unselected", unselected),
        *among("segments_not_analysed", not_compared),
        *_quick_close(list(lines.values())),
        *(finding for finding in shared if finding.severity == "warning"),
        # Gross, ceded and net are sound one by one. It is their Total that means nothing.
        *(replace(finding, severity="warning") for finding in shared if finding.code == "segments_overlap"),
        *(joined.findings if isinstance(joined, JoinedDistribution) else ()),
        *_lopsided(list(lines.values())),
        *among("segments_flagged", (key for key in lines if lines[key].warnings)),
    ]


def shared_reading(lines: Sequence[SegmentResult]) -> list[Finding]:
    """How the files were read, as far as it holds for every segment."""
    return [f for f in lines[0].data.paid.findings if all(f in line.data.paid.findings for line in lines)]


def what_matters(
    company: Sequence[Finding], lines: Sequence[SegmentResult], name_lines: bool
) -> list[Finding]:
    """Warnings by the amount that they put in doubt; then, if there is room, the decisions that weigh most.

    A warning whose effect is not known puts its segment's whole reserve in doubt.
    """
    whole = sum(abs(line.reserve) for line in lines)
    of_company = [f for f in company if f.severity == "warning" and f.code not in _SAID_BY_THE_SEGMENTS]
    warnings, decisions = [(whole, finding) for finding in of_company], []
    already_said = {finding.code for finding in of_company}
    for line in lines:
        named = line.name if name_lines else None
        for finding in line.warnings:
            if finding.code not in already_said:
                warnings.append((attention.size_of(finding, abs(line.reserve)), _of(named, finding)))
        reasoned = [(j.reason, effect) for j, effect in line.judgement_effects]
        reasoned += [(s.reason, effect) for s, effect in line.selection_effects]
        stated = [d for d in line.bridge.decisions if d.item == "adjustments"]
        reasoned += [(d.entry.reason, float(d.amounts.sum())) for d in stated if d.entry]
        for reason, effect in reasoned:
            if effect is not None:
                decision = note("decision_weighs", reason=reason, effect=effect)
                decisions.append((abs(effect), _of(named, decision)))

    def greatest_first(sized: list[tuple[float, Finding]]) -> list[Finding]:
        ranked = sorted(sized, key=lambda pair: -pair[0])
        return [finding for size, finding in ranked if size >= _SMALL * whole]

    # That it is a quick close is always said, however little it weighs.
    quick_close = _quick_close(lines)
    others = [finding for finding in greatest_first(warnings) if finding.code != "patterns_held"]
    return [*quick_close, *others, *greatest_first(decisions)][:MATTERS]


def _of(line: str | None, finding: Finding) -> Finding:
    """A finding, led by its segment's name."""
    if line is None:
        return finding
    within = Phrase("word.within", {"whole": line, "part": finding.about})
    return replace(finding, about=within if finding.about else line)


def _quick_close(lines: Sequence[SegmentResult]) -> list[Finding]:
    """One warning for the company, with the sum of its segments' effects."""
    held = [finding for line in lines for finding in line.findings if finding.code == "patterns_held"]
    effect = sum(finding.values["effect"] for finding in held)
    return [warning("patterns_held", reason=held[0].values["reason"], effect=effect)] if held else []


def _gone(previous: Mapping[Key, float], outcomes: Mapping[Key, object]) -> list[Finding]:
    """A segment that was renamed, or left out of an export, must not just vanish from the Total."""
    gone = {segment_name(key): reserve for key, reserve in previous.items() if key not in outcomes}
    if not gone:
        return []
    return [warning("segments_gone", count=len(gone), segments=list(gone), reserve=float(sum(gone.values())))]


def _other_calendars(lines: Sequence[SegmentResult]) -> list[Finding]:
    """Segments whose dates or year ends differ can be added, but not origin by origin without a word."""
    dates = {line.valuation_date for line in lines}
    if len(dates) > 1:
        each = [Phrase("word.at", {"place": x.name, "what": x.valuation_date}) for x in lines]
        return [warning("segments_dates_differ", dates=each)]
    return [warning("segments_years_differ")] if len({line.years.end(1) for line in lines}) > 1 else []


def _lopsided(lines: Sequence[SegmentResult]) -> list[Finding]:
    """Warn if a small segment, most likely an erratic one, sets the Total's error."""
    squares = [(line.std_error or 0.0) ** 2 for line in lines]
    sizes = [abs(line.reserve) for line in lines]
    if not (sum(squares) and sum(sizes)):
        return []
    widest = squares.index(max(squares))
    errors, reserves = squares[widest] / sum(squares), sizes[widest] / sum(sizes)
    if errors < 0.5 or reserves >= 0.05:
        return []
    return [warning("segment_sets_error", segment=lines[widest].name, reserves=reserves, errors=errors)]
