"""All the files of one run, read together: paid, incurred, premium and counts, by segment."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from runoff.findings import InputError
from runoff.io import read

Key = tuple[str, ...]
TRIANGLES = ("paid", "incurred", "counts")
# A premium file has columns of its own, so only the way of writing carries over to it.
_FOR_PREMIUM = ("decimal", "day_first", "encoding")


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
    found: dict[str, Mapping[Key, Any]] = {}
    columns = {name: {"value": shared[key]} for name in sources if (key := f"{name}_value") in shared}
    sources = {name: Source(s.path, {**s.options, **columns.get(name, {})}) for name, s in sources.items()}
    shared = {key: value for key, value in shared.items() if not key.endswith("_value")}
    for name in ("incurred", "counts"):
        if name in sources and sources[name] == sources.get("paid"):
            raise InputError("same_column_twice", name=name).at(sources[name].path.name)
    if source := sources.get("transactions"):
        from runoff.io import transactions

        options = {k: v for k, v in shared.items() if k != "cumulative"} | dict(source.options)
        if by:
            claims = transactions.read_transaction_segments(source.path, by, **options)
        else:
            claims = {(): transactions.read_transactions(source.path, **options)}
        found = {name: {key: getattr(c, name, c) for key, c in claims.items()} for name in TRIANGLES}
        found["transactions"] = claims
    for name in TRIANGLES:
        if source := sources.get(name):
            path, options = source.path, {**shared, **source.options}
            found[name] = (
                read.read_segments(path, by, **options) if by else {(): read.read_triangle(path, **options)}
            )
    if source := sources.get("premium"):
        in_claims_file = (
            "paid" in sources and source.path == sources["paid"].path and "sheet" not in source.options
        )
        carried = _FOR_PREMIUM + ("origin", "sheet", "cells") * in_claims_file
        options = {key: shared[key] for key in carried if key in shared} | dict(source.options)
        if by:
            found["premium"] = read.read_segment_premiums(source.path, dict(found["paid"]), by, **options)
        else:
            found["premium"] = {(): read.read_premium(source.path, found["paid"][()], **options)}

    def gather(key: Key) -> dict[str, Any] | InputError:
        data = {
            n: parts[key] if key in parts else InputError("segment_not_in_file", name=n)
            for n, parts in found.items()
        }
        refusal = next((part for part in data.values() if isinstance(part, InputError)), None)
        return refusal or {name: part for name, part in data.items() if part is not None}

    keys = dict.fromkeys(key for name in found if name != "premium" for key in found[name])
    return {key: gather(key) for key in keys}
