"""All the files of one run, read together: paid, incurred, premium and counts, by segment."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from runoff.findings import Finding, InputError, attempt, note, warning
from runoff.io.premium import Premiums
from runoff.methods.shared.named_inputs import BY_ORIGIN, TRIANGLES
from runoff.reading.layout.records import Key as Key
from runoff.reading.options import Reading
from runoff.reading.pipeline import alone, read_all
from runoff.reading.sources import format_of, locate, located
from runoff.triangle import Triangle

_CUMULATIVE = {"read_as_cumulative": True, "cumulative_guessed": True}
_CUMULATIVE |= {"read_as_incremental": False, "incremental_guessed": False}
Segments = dict[Key, Any]


@dataclass(frozen=True)
class Source:
    path: Path
    options: Mapping[str, Any] = field(default_factory=dict)


def read_inputs(
    sources: Mapping[str, Source], shared: Mapping[str, Any], by: Sequence[str] = ()
) -> dict[Key, dict[str, Any] | InputError]:
    """Each segment's data by name, or what is wrong with them. Without `by`, the one key is ``()``.

    `shared` has the reading options of all triangles, and may name one input's column, as
    ``incurred_value`` does.
    """
    found: dict[str, Segments] = {}
    columns = {name: {"value": shared[key]} for name in sources if (key := f"{name}_value") in shared}
    sources = {name: Source(s.path, {**s.options, **columns.get(name, {})}) for name, s in sources.items()}
    shared = {key: value for key, value in shared.items() if not key.endswith("_value")}
    if source := sources.get("transactions"):
        from runoff.io import transactions

        options = {k: v for k, v in shared.items() if k != "cumulative"} | dict(source.options)
        claims = alone(transactions.read_transaction_segments(source.path, by, **options))
        made = [name for name in TRIANGLES if name in transactions.Claims.__dataclass_fields__]
        found = {name: {key: getattr(c, name, c) for key, c in claims.items()} for name in made}
        found["transactions"] = claims
    sources, shared = _with_sheets(sources, shared)
    if shared.get("table") is not None and "paid" in sources:  # Other inputs find theirs by their titles.
        paid = sources["paid"]
        sources = {**sources, "paid": Source(paid.path, {"table": shared["table"], **paid.options})}
        shared = {key: value for key, value in shared.items() if key != "table"}
    found |= _triangles({name: sources[name] for name in TRIANGLES if name in sources}, shared, by)
    for name in BY_ORIGIN:
        if name in sources:
            options = _premium_options(sources[name], sources.get("paid"), shared)
            found[name], notes = _premiums(sources[name].path, found["paid"], by, options)
            found["paid"] = _noted(found["paid"], notes)

    def gather(key: Key) -> dict[str, Any] | InputError:
        data = {
            n: parts[key] if key in parts else InputError("segment_not_in_file", name=n)
            for n, parts in found.items()
        }
        refusal = next((part for part in data.values() if isinstance(part, InputError)), None)
        return refusal or {name: part for name, part in data.items() if part is not None}

    keys = dict.fromkeys(key for name in found if name not in BY_ORIGIN for key in found[name])
    return {key: gather(key) for key in keys}


def _noted(segments: Segments, findings: list[Finding]) -> Segments:
    return {
        key: replace(t, findings=(*t.findings, *findings)) if findings and isinstance(t, Triangle) else t
        for key, t in segments.items()
    }


def _with_sheets(
    sources: Mapping[str, Source], shared: Mapping[str, Any]
) -> tuple[Mapping[str, Source], Mapping[str, Any]]:
    """A sheet or a range that is given once is for the workbooks of claims, or else for that of premium."""
    places = {key: shared[key] for key in ("sheet", "cells") if shared.get(key) is not None}
    books = [name for name, source in sources.items() if places and format_of(source.path) == "workbook"]
    if not books:
        return sources, shared
    if set(books) <= set(BY_ORIGIN):
        places = places if "sheet" in places else {}
    books = [name for name in books if name not in BY_ORIGIN] or books
    placed = {name: Source(sources[name].path, {**places, **sources[name].options}) for name in books}
    return {**sources, **placed}, {key: value for key, value in shared.items() if key not in places}


def _triangles(
    sources: Mapping[str, Source], shared: Mapping[str, Any], by: Sequence[str]
) -> dict[str, Segments]:
    """A column that is named once need be in only one file, but must be in one."""
    found: dict[str, Segments] = {}
    misfits: dict[str, dict[str, InputError]] = {}
    for name, source in sources.items():
        paid, file = found.get("paid", {}), source.path.name
        optional = shared.keys() - source.options.keys() if len(sources) > 1 else set()
        options = {**shared, **source.options}
        segments, notes, misfits[name] = _fitted(name, source.path, by, options, optional, _inferred(paid))
        # One file can hold both, in tables or sheets whose titles say which is which.
        if name != "paid" and source == sources.get("paid") and _same(segments, paid):
            raise InputError("same_column_twice", name=name).at(file)
        if {_inferred(paid), _inferred(segments)} == {True, False}:
            notes.append(warning("read_unlike_paid", file=file))
        if name != "paid" and "value" in options and "value" not in misfits[name] and _same(segments, paid):
            notes.append(warning("read_same_as_paid", file=file, name=name))
        found[name] = _noted(segments, notes)
    for refusals in misfits.values():
        for option, refusal in refusals.items():
            if all(option in misfits[name] or option in source.options for name, source in sources.items()):
                raise refusal
    return found


def _fitted(
    name: str,
    path: Path,
    by: Sequence[str],
    options: dict[str, Any],
    optional: set[str],
    like_paid: bool | None,
) -> tuple[Segments, list[Finding], dict[str, InputError]]:
    """Read a file without the `optional` columns that it lacks. Unclear amounts are totals if paid are."""
    options = dict(options)
    notes: list[Finding] = []
    misfits: dict[str, InputError] = {}
    while True:
        try:
            return read_all(path, Reading.of(options), by, Triangle, name), notes, misfits
        except InputError as error:
            columns = {"column_not_found": error.values.get("option"), "value_in_wide_table": "value"}
            if (option := str(columns.get(error.code))) in optional and option in options:
                misfits[option] = error
                del options[option]
                notes.append(note("read_option_unused", option=option, file=path.name))
            elif error.code == "cumulative_unclear" and like_paid:
                options["cumulative"] = True
                notes.append(note("read_like_paid", file=path.name))
            else:
                raise (
                    next(iter(misfits.values()), error) if error.code.startswith("column_") else error
                ) from None


def _same(one: Segments, other: Segments) -> bool:
    both = [(t, other.get(key)) for key, t in one.items() if isinstance(t, Triangle)]
    return all(
        isinstance(u, Triangle) and np.array_equal(t.values, u.values, equal_nan=True) for t, u in both
    )


def _inferred(segments: Segments) -> bool | None:
    """Whether the amounts were taken as cumulative, if that was not stated."""
    findings = (f for t in segments.values() if isinstance(t, Triangle) for f in t.findings)
    return next((_CUMULATIVE[f.code] for f in findings if f.code in _CUMULATIVE), None)


def _premium_options(source: Source, paid: Source | None, shared: Mapping[str, Any]) -> dict[str, Any]:
    """Only the way of writing carries over to premium, unless it stands in the table of paid claims."""
    carried = ["decimal", "day_first", "encoding", "time_zone"]
    if paid and source.path == paid.path and source.options.get("sheet") is None:
        shared, carried = {**shared, **paid.options}, [*carried, "origin", "sheet", "cells", "where"]
    return {key: shared[key] for key in carried if key in shared} | dict(source.options)


def _premiums(
    path: Path, paid: Segments, by: Sequence[str], options: dict[str, Any]
) -> tuple[Segments, list[Finding]]:
    """Each segment's premium, and how it was read: an array cannot carry that itself."""
    with located(path):
        premiums = Premiums(path, by, options)
    found = {
        key: locate(attempt(premiums.of, t, key), path) if isinstance(t, Triangle) else t
        for key, t in paid.items()
    }
    columns = {"origin": premiums.table.title(premiums.side), "value": premiums.table.title(premiums.value)}
    notes = [replace(note("read_for_premium", what=f.phrase), severity=f.severity) for f in premiums.findings]
    return alone(found), [note("read_premium", file=path.name, **columns), *notes]
