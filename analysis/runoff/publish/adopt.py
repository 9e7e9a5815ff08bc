"""The way back from a workbook: the choices that were made in it go into the settings."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from runoff.findings import InputError
from runoff.language import Phrase, write
from runoff.present.workbook.review import LaidOut, lay_out
from runoff.publish import settings
from runoff.publish.adopt_edits import SegmentEdit
from runoff.publish.evaluate import evaluate_reproducibly
from runoff.publish.load_review import load_review
from runoff.publish.saved_workbook import Change, SavedWorkbook, same
from runoff.publish.yaml_edit import EditableYaml
from runoff.review.chosen import Subject, Value, chosen_values
from runoff.review.quick import QuickAnswer, quick_answer
from runoff.review.result import SegmentResult
from runoff.review.review import Key

_MOST_FAULTS = 20


@dataclass(frozen=True)
class Adopted:
    """What was changed, and the net provision: `before`, `after`, and as the workbook showed it.

    `in_workbook` is None if it was saved without being calculated. Unless the bridge `has_items`, the net
    provision is the selected reserve. `scope` names the segments, if the workbook is not of them all.
    """

    count: int
    diff: str
    before: float
    after: float
    in_workbook: float | None
    has_items: bool
    scope: str


def adopt(workbook: Path, settings_file: Path, *, dry_run: bool = False) -> Adopted:
    """Nothing is written unless the new settings can be evaluated, and give every choice in the workbook."""
    saved, document = SavedWorkbook.read(workbook), EditableYaml.read(settings_file)
    content, chosen = settings.read(settings_file)
    _refuse_a_stored_copy(settings_file)
    outdated = InputError("adopt_outdated", workbook=workbook.name, settings=settings_file.name)
    if not saved.stamp.segment.keys() <= set(chosen.by):
        raise outdated
    flags = {"language": saved.stamp.language, "segment": saved.stamp.segment or None}
    result = evaluate_reproducibly(load_review(settings.validate(content | flags), settings_file.parent))
    built = lay_out(result)
    if built.stamp.live != saved.stamp.live:
        raise outdated

    faults = list(saved.edits(built))
    keys = {id(line): key for key, line in result.segments.items()}
    changes = {keys[id(live.line)]: saved.changes(live, faults) for live in built.segments}
    _refuse(workbook, faults)
    shown = saved.shown.get(built.provision)
    in_workbook = float(shown) if isinstance(shown, int | float) else None
    before, scope = result.total.bridge.net, " / ".join(saved.stamp.segment.values())
    if not any(changes.values()):
        return Adopted(0, "", before, before, in_workbook, False, scope)

    for key, own in changes.items():
        if own:
            line, segment = result.segments[key], dict(zip(result.by, key, strict=True))
            values = chosen_values(line.segment.plan, line.factors, line.data.paid.origins)
            triangles = {basis: line.data[basis] for basis in ("paid", "incurred") if basis in line.data}
            SegmentEdit(segment, triangles, values, own).apply(document, _shared_prior(line, segment))
    answer = _evaluated(document, settings_file, flags, changes)
    _refuse(workbook, list(_not_carried(built, keys, changes, answer)))
    if not dry_run:
        document.write(settings_file)
    count, has_items = sum(map(len, changes.values())), any(x.bridge.items for x in answer.lines.values())
    return Adopted(
        count, document.diff(settings_file.name), before, answer.net, in_workbook, has_items, scope
    )


def _refuse_a_stored_copy(settings_file: Path) -> None:
    """Changing a report folder's own settings would break its audit trail."""
    folder = settings_file.resolve().parent
    if folder.name == "inputs" and (folder.parent / "manifest.json").is_file():
        raise InputError("adopt_into_report", path=str(settings_file))


def _refuse(workbook: Path, faults: list[Phrase]) -> None:
    if faults:
        more = [Phrase("adopt.more", {"count": len(faults) - _MOST_FAULTS})] * (len(faults) > _MOST_FAULTS)
        listed = "".join(f"\n  {write(fault)}" for fault in [*faults[:_MOST_FAULTS], *more])
        raise InputError("adopt_faults", workbook=workbook.name, faults=listed)


def _shared_prior(line: SegmentResult, segment: Mapping[str, str]) -> str | None:
    """The reason for the segment's prior, if that is one loss ratio which other segments have too."""
    priors = [j for j in line.segment.plan.judgements if j.loss_ratio is not None]
    holding = [j for j in priors if j.segment] or priors
    if holding and isinstance(holding[-1].loss_ratio, float) and (holding[-1].segment or {}) != segment:
        return holding[-1].reason
    return None


def _evaluated(
    document: EditableYaml, path: Path, flags: dict[str, Any], changes: Mapping[Key, object]
) -> QuickAnswer:
    """Among several segments, a review goes on without one that fails. Here a changed one must not."""
    content = {key: value for key, value in document.content.items() if value is not None}
    try:
        answer = quick_answer(load_review(settings.validate(content | flags), path.parent), compare=False)
    except InputError as refusal:
        raise InputError("adopt_refused", why=refusal.phrase) from None
    for key in filter(changes.get, changes):
        if key in answer.failed:
            raise InputError("adopt_refused", why=answer.failed[key].error.at(answer.failed[key].name).phrase)
        line = answer.lines[key]
        for finding in line.findings:
            if finding.code == "selection_refused":
                why = Phrase("word.at", {"place": line.segment.name, "what": finding.values["reason"]})
                raise InputError("adopt_refused", why=why)
    return answer


def _not_carried(
    built: LaidOut,
    keys: Mapping[int, Key],
    changes: Mapping[Key, Mapping[Subject, Change]],
    answer: QuickAnswer,
) -> Iterator[Phrase]:
    """Each choice on which the new settings and the workbook disagree."""
    for live in built.segments:
        key = keys[id(live.line)]
        line, own = answer.lines[key], changes[key]
        found = chosen_values(line.segment.plan, line.factors, line.segment.data.paid.origins)
        for subject, offer in live.offers.items():
            wanted: Value = own[subject].new if subject in own else offer.built
            by_hand = (
                subject.topic == "weight" and found[Subject("ultimate", origin=subject.origin)] is not None
            )
            if subject.topic != "adjustment" and not by_hand and not same(found.get(subject), wanted, 2e-6):
                yield Phrase("adopt.not_carried", {"cell": str(offer.cell)})
