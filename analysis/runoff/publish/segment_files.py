"""The data of each segment that a settings file describes, from one table or from files of its own."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np

from runoff.findings import InputError, attempt
from runoff.io.review_inputs import Source, read_inputs
from runoff.methods.shared.earning import Earning
from runoff.publish import manifest
from runoff.publish.schema import SOURCES, Settings
from runoff.reading.options import Reading
from runoff.review.bridge.entries import TRIANGLES
from runoff.review.review import Failure, Key, segment_name
from runoff.review.segment_data import SegmentData


@dataclass(frozen=True)
class ReadSegment:
    """`files` has the name and SHA-256 of the file behind each input; `year_end` is a month."""

    data: SegmentData | Failure
    files: Mapping[str, tuple[str, str]]
    year_end: int = 12


def read_segment_files(chosen: Settings, folder: Path) -> dict[Key, ReadSegment]:
    """A segment whose files cannot be read is a `Failure`. If the company's table cannot, that is raised."""
    shared = chosen.data.model_dump(exclude_none=True)
    found = _read(shared, folder) if chosen.data.has_files else {}
    reading = {key: value for key, value in shared.items() if key not in (*SOURCES, "by")}
    for entry in chosen.segments:
        if entry.data is None:
            continue
        key = tuple(entry.segment[column] for column in chosen.by)
        if key in found:
            raise InputError("segment_twice", segment=segment_name(key))
        found[key] = _read(reading | entry.data.model_dump(exclude_none=True), folder, may_fail=True)[()]
    return found


def _read(section: Mapping[str, Any], folder: Path, may_fail: bool = False) -> dict[Key, ReadSegment]:
    """One ``data`` section."""
    by = section["by"]
    on_earning = {field.name: section[field.name] for field in fields(Earning) if field.name in section}
    shared = {
        key: value for key, value in section.items() if key not in (*SOURCES, "by", "basis", *on_earning)
    }
    sources = {
        name: Source(folder / section[name]["file"], {k: v for k, v in section[name].items() if k != "file"})
        for name in SOURCES
        if name in section
    }
    for source in sources.values():
        if may_fail and not source.path.is_file():  # a slip in the settings, and no fault of the data
            raise InputError("file_not_there", path=str(source.path))
    others: dict[Key, dict[str, Any]] = {}
    try:
        inputs = read_inputs({name: s for name, s in sources.items() if name not in TRIANGLES}, shared, by)
        others = _other_triangles(sources, shared, by, inputs)
    except InputError as refusal:
        if not may_fail:
            raise
        inputs = {(): refusal}
    files = {name: (source.path.name, manifest.sha256(source.path)) for name, source in sources.items()}
    claims = sources["paid" if "paid" in sources else "transactions"].options
    year_end = Reading(year_end=claims.get("year_end", shared.get("year_end"))).opening or 12

    failed = any(isinstance(found, InputError) for found in inputs.values())
    paid, incurred = (_latest(sources.get(n), shared, by) if failed else {} for n in ("paid", "incurred"))
    return {
        key: ReadSegment(
            Failure("", found, paid.get(key), incurred.get(key))
            if isinstance(found, InputError)
            else SegmentData(
                **found,
                earning=Earning(**on_earning),
                basis=section.get("basis", "gross"),
                others=others[key],
            ),
            files,
            year_end,
        )
        for key, found in inputs.items()
    }


def _other_triangles(
    sources: Mapping[str, Source], shared: Mapping[str, Any], by: list[str], segments: Collection[Key]
) -> dict[Key, dict[str, Any]]:
    """The bridge's triangles by segment. A file need not have every segment, but may have no other."""
    found: dict[Key, dict[str, Any]] = {key: {} for key in segments}
    for name in [name for name in sources if name in TRIANGLES]:
        source = sources[name]
        if source in (sources.get("paid"), sources.get("incurred")):
            raise InputError("same_column_twice", name=name).at(source.path.name)
        for key, own in read_inputs({"paid": source}, shared, by).items():
            if key not in found:
                raise InputError("segment_unknown", segment=segment_name(key)).at(source.path.name)
            if isinstance(own, InputError):
                raise own.at(name)
            found[key][name] = own["paid"]
    return found


def _latest(source: Source | None, shared: Mapping[str, Any], by: list[str]) -> dict[Key, float]:
    """Each segment's latest amount in one file, so that a fault in another does not hide its size."""
    alone = attempt(read_inputs, {"paid": source}, shared, by) if source else {}
    if isinstance(alone, InputError):
        return {}
    return {key: float(np.nansum(own["paid"].latest)) for key, own in alone.items() if isinstance(own, dict)}
