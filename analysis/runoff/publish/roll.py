"""Write the next review's settings from a report folder, and say what needs a fresh look."""

import filecmp
import os
import shutil
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from pathlib import Path, PurePosixPath
from typing import Any

from runoff import checks
from runoff.findings import Finding, InputError, merged, warning
from runoff.language import Phrase, say
from runoff.publish import manifest, settings
from runoff.publish.previous import plan_as_booked, previous_files, stored_settings
from runoff.publish.report import AS_WRITTEN
from runoff.publish.schema import SOURCES, Settings
from runoff.publish.segment_files import read_segment_files
from runoff.publish.yaml_edit import EditableYaml
from runoff.publish.yaml_text import Place
from runoff.review.bridge.entries import Entries
from runoff.review.choices import Held
from runoff.review.fitting import Fitting
from runoff.review.holding import not_held, patterns_to_hold
from runoff.review.review import segment_name
from runoff.review.segment_data import SegmentData
from runoff.review.stale import Since, stale_choices, stale_entries
from runoff.triangle import Triangle, month_end

_QUARTER = 3


@dataclass(frozen=True)
class Rolled:
    """`to_replace` names the copies in the new folder that still hold the old date's data."""

    settings_file: Path
    valuation: date
    to_replace: list[str]
    to_look_at: list[Finding]


@dataclass(frozen=True)
class _Line:
    segment: dict[str, str]
    fitting: Fitting
    stored: Mapping[str, Any]  # its part of results.json
    held: tuple[Held, ...] = ()


def roll(report: Path, target: Path, valuation: str | None = None, *, hold: bool = False) -> Rolled:
    """Every judgement is kept, with its reason and the comments around it.

    Parameters
    ----------
    valuation
        The new date. By default it is as far on as the last review was, or else a quarter.
    hold
        A quick close: also write the last review's patterns and Cape Cod's loss ratios, to be held.
    """
    previous_files(report)
    chosen, inputs = stored_settings(report), report / "inputs"
    results = manifest.results(report)
    lines = _lines(chosen, inputs, results)
    then = next((line.fitting.data.paid.valuation for line in lines), None)
    if then is None:
        raise InputError("roll_undated")
    now = _next_date(then, valuation, results)
    months = 12 * (now.year - then.year) + now.month - then.month
    if hold:
        reason = say("roll.held_reason", chosen.language, day=then)
        lines = [replace(line, held=patterns_to_hold(line.fitting, line.segment, reason)) for line in lines]

    content = settings.read(inputs / "review.yml")[0]
    text = EditableYaml.read(inputs / (AS_WRITTEN if (inputs / AS_WRITTEN).is_file() else "review.yml"))
    copies = _name_files_as_written(content, text.content)
    _bring_to(text, text.content, content, ())  # flags, and the names of the copies
    for place in _valuation_places(content):
        text.set(place, now.isoformat())
    text.set(("previous",), _path_from(target, report))
    if chosen.date:
        text.set(("date",), (now + max(chosen.date - then, timedelta(0))).isoformat())
    text.remove(("held",))
    if hold:
        text.set(("held",), [_as_written(held) for line in lines for held in line.held])

    _write(target, text, {name: inputs / stored for name, stored in copies.items()}, report)
    for_any_date = {*chosen.chapters, chosen.valuation.earlier_estimates}
    for_any_date |= {entry.earlier_estimates for entry in chosen.segments}
    to_replace = [
        name
        for name, stored in copies.items()
        if stored not in for_any_date and filecmp.cmp(target / name, inputs / stored, shallow=False)
    ]
    to_look_at = [*_stale(lines, chosen.entries, months), *_stale_words(chosen, then)]
    return Rolled(target / "review.yml", now, to_replace, to_look_at)


def _lines(chosen: Settings, inputs: Path, results: Mapping[str, Any]) -> list[_Line]:
    found = []
    for key, read in read_segment_files(chosen, inputs).items():
        segment = dict(zip(chosen.by, key, strict=True))
        if isinstance(read.data, SegmentData) and (chosen.segment or {}).items() <= segment.items():
            stored = next((own for own in results.get("segments", ()) if own["segment"] == segment), results)
            found.append(_Line(segment, Fitting(plan_as_booked(chosen, segment, stored), read.data), stored))
    return found


def _next_date(then: date, given: str | None, results: Mapping[str, Any]) -> date:
    last_step = results.get("movement") or {}
    months = last_step.get("months") if last_step.get("waterfall") else None
    now = checks.valuation(given) or month_end(then, months or _QUARTER)
    if now <= then or now != month_end(now):
        raise InputError("roll_date", day=now, before=then)
    return now


def _name_files_as_written(content: dict[str, Any], written: dict[str, Any]) -> dict[str, str]:
    """Give each file the path that its author wrote, if that lies within the settings' folder.

    So ``motor/paid.csv`` and ``home/paid.csv`` can still be told apart. Gives each one's stored name.
    """
    slots = list(settings.file_slots(content))
    stored = [str(holder[key]) for holder, key in slots]
    given = {key: value for key, value in written.items() if value is not None}
    paths = [str(holder[key]) for holder, key in settings.file_slots(given)]
    copies: dict[str, str] = {}
    for name, path in zip(stored, paths if len(paths) == len(stored) else stored, strict=True):
        parts = PurePosixPath(path)
        is_within = not (parts.is_absolute() or ".." in parts.parts or set(path) & set("~\\:"))
        is_free = parts.as_posix() == name or parts.as_posix() not in (*stored, *copies)
        if name not in copies.values():
            copies[parts.as_posix() if is_within and is_free and name.endswith(parts.name) else name] = name
    new_names = {name: path for path, name in copies.items()}
    for (holder, key), name in zip(slots, stored, strict=True):
        holder[key] = new_names[name]
    return copies


def _bring_to(text: EditableYaml, written: Any, wanted: Any, place: Place) -> None:
    """Edit only the values that differ, so that the comments stay."""
    if isinstance(written, dict) and isinstance(wanted, dict):
        for key in written.keys() - wanted.keys():
            if written[key] is not None:
                text.remove((*place, key))
        for key, value in wanted.items():
            _bring_to(text, written.get(key), value, (*place, key))
    elif isinstance(written, list) and isinstance(wanted, list) and len(written) == len(wanted):
        for number, (old, new) in enumerate(zip(written, wanted, strict=True)):
            _bring_to(text, old, new, (*place, number))
    elif written != wanted:
        text.set(place, wanted)


def _valuation_places(content: Mapping[str, Any]) -> Iterator[Place]:
    """The company's date, and any that a segment or a file has of its own."""
    yield "data", "valuation"
    sections: dict[Place, Any] = {("data",): content.get("data")}
    sections |= {
        ("segments", n, "data"): own.get("data") for n, own in enumerate(content.get("segments", []))
    }
    for place, data in sections.items():
        holders = {place: data} | {(*place, name): (data or {}).get(name) for name in SOURCES}
        yield from (
            (*at, "valuation") for at, own in holders.items() if isinstance(own, dict) and "valuation" in own
        )


def _path_from(folder: Path, to: Path) -> str:
    try:
        return Path(os.path.relpath(to.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another drive
        return to.resolve().as_posix()


def _as_written(held: Held) -> dict[str, Any]:
    order = ("reason", "segment", "method", "basis", "factors", "tail", "tail_age", "loss_ratio")
    return {key: getattr(held, key) for key in order if getattr(held, key) is not None}


def _write(target: Path, text: EditableYaml, copies: Mapping[str, Path], report: Path) -> None:
    """A file that is already in the new folder is taken to be the new date's, and stays."""
    if (target / "review.yml").exists():
        raise InputError("would_overwrite", path=str(target / "review.yml"))
    if (target / manifest.NAME).exists() or target.resolve().is_relative_to(report.resolve()):
        raise InputError("roll_into_report", path=str(target))
    target.mkdir(parents=True, exist_ok=True)
    for name, source in copies.items():
        if not (target / name).exists():
            (target / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source, target / name)
    text.write(target / "review.yml")


def _stale(lines: list[_Line], entries: Entries, months: int) -> list[Finding]:
    by_line = {}
    for line in lines:
        plan, paid = line.fitting.plan, line.fitting.data.paid
        oldest = paid.newest_age + paid.origin_months * (len(paid.origins) - 1)
        gains_an_age = oldest <= paid.ages[-1] < oldest + months
        since = Since(paid, months, _begun(paid, months), gains_an_age, line.stored.get("findings", ()))
        by_line[segment_name(tuple(line.segment.values()))] = [
            *stale_choices(plan, replace(plan, held=line.held), since),
            *stale_entries(entries, entries, line.segment),
            *not_held(line.fitting, line.held),
        ]
    return merged(by_line)


def _begun(paid: Triangle, months: int) -> list[str | Phrase]:
    """The origins that will have begun. A book in run-off gets none."""
    if paid.newest_age > paid.origin_months:
        return []
    count, newest = (paid.newest_age + months - 1) // paid.origin_months, paid.origins[-1]
    if newest.isdecimal():
        return [str(int(newest) + k) for k in range(1, count + 1)]
    return [Phrase("roll.period_after", {"origin": newest})] if count else []


def _stale_words(chosen: Settings, then: date) -> list[Finding]:
    has_commentary = chosen.commentary or any(entry.commentary for entry in chosen.segments)
    keys = ["title"] * (str(then.year) in (chosen.title or "")) + ["commentary"] * bool(has_commentary)
    keys += ["valuation.discount_rate"] * (chosen.valuation.discount_rate is not None)
    return [warning("roll_kept", keys=keys)] if keys else []
