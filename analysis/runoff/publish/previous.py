"""The report folder of the review before, opened and checked before anything is fitted."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from runoff.findings import InputError, attempt
from runoff.publish import manifest, settings
from runoff.publish.schema import Settings
from runoff.publish.segment_files import read_segment_files
from runoff.review.movement.waterfall import months_between
from runoff.review.plan import Plan
from runoff.review.review import Key, Previous
from runoff.review.segment_data import SegmentData


def previous_files(folder: Path) -> list[str]:
    """What the next review needs of a report folder. Each must be as its manifest recorded it."""
    recorded = manifest.read(folder)
    if recorded["kind"] != "review":
        raise InputError("not_a_review", path=str(folder))
    inputs = [name for name in recorded["files"] if name.startswith("inputs/") and name.count("/") == 1]
    needed = ["results.json", *inputs]
    altered = [
        name
        for name in needed
        if not (folder / name).is_file()
        or (folder / name).is_symlink()
        or manifest.sha256(folder / name) != recorded["files"].get(name)
    ]
    if altered:
        raise InputError("previous_altered", path=str(folder), files=altered)
    return needed


def stored_settings(folder: Path) -> Settings:
    """A report folder's settings, which may name no file outside it."""
    content, chosen = settings.read(manifest.inside(folder, "inputs/review.yml"))
    for name in [*(str(holder[key]) for holder, key in settings.file_slots(content)), chosen.previous or "."]:
        manifest.inside(folder / "inputs", name)
    return chosen


def load_previous(
    folder: Path, current: Settings, data: Mapping[Key, SegmentData]
) -> tuple[dict[Key, Previous], dict[Key, float], Mapping[str, Any] | None]:
    """The segments of `data` as the previous review had them, what it booked for each, and its valuation."""
    previous_files(folder)
    chosen = stored_settings(folder)
    if set(chosen.by) != set(current.by) or not chosen.about.same_money(current.about):
        raise InputError("previous_differs")

    def key_now(segment: Mapping[str, str]) -> Key:
        return tuple(segment[column] for column in current.by)

    results = manifest.results(folder)
    try:
        listed = {key_now(own["segment"]): own for own in results["segments"]} if chosen.by else {(): results}
        stored: dict[Key, Any] = {key: own for key, own in listed.items() if "error" not in own}
        reserves = {key: _booked(own) for key, own in stored.items()}
    except (KeyError, TypeError, ValueError):
        raise InputError("results_unreadable", path=str(folder / "results.json")) from None

    found, curve = {}, {}
    if chosen.valuation.curve:
        curve["curve"] = chosen.valuation.curve, manifest.sha256(folder / "inputs" / chosen.valuation.curve)
    for old_key, read in read_segment_files(chosen, folder / "inputs").items():
        segment = dict(zip(chosen.by, old_key, strict=True))
        key = key_now(segment)
        if key in stored and key in data:
            if not isinstance(read.data, SegmentData):
                raise read.data.error.at("previous")
            files = {**read.files, **curve}
            found[key] = Previous(
                read.data, plan_as_booked(chosen, segment, stored[key]), stored[key], files, chosen.entries
            )
    _refuse_if_unrelated(found, data)
    return found, reserves, results.get("valuation")


def plan_as_booked(chosen: Settings, segment: Mapping[str, str], stored: Mapping[str, Any]) -> Plan:
    """A segment's plan in a stored review, without the selections if those had to be set aside."""
    plan = chosen.plan_for(segment)
    set_aside = any(finding["code"] == "selection_refused" for finding in stored.get("findings", ()))
    return replace(plan, selections=()) if set_aside else plan


def _booked(stored: Mapping[str, Any]) -> float:
    return float(stored["bridge"]["net"] if "bridge" in stored else stored["selected"]["total"]["reserve"])


def _refuse_if_unrelated(previous: Mapping[Key, Previous], data: Mapping[Key, SegmentData]) -> None:
    if data and not previous:
        raise InputError("movement_no_segment").at("previous")
    gaps = [attempt(months_between, own.data.paid, data[key].paid) for key, own in previous.items()]
    refusals = [gap for gap in gaps if isinstance(gap, InputError)]
    if refusals and len(refusals) == len(gaps):
        raise refusals[0].at("previous")
