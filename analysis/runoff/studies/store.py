"""The files that keep a study's numbers: results.json, results.xlsx and ledger.csv."""

from collections.abc import Iterator, Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd

from runoff.estimate import COLUMNS, Estimate, to_json, to_jsonable
from runoff.methods.shared.lines.result import JointEstimate
from runoff.present.workbook.sheets import Book
from runoff.review.by_class import ClassReserves
from runoff.studies.ledger import LEDGER_COLUMNS, about, ledger, tally, to_csv


def save(study: str, folder: str, as_printed: bool, parameters: Mapping[str, Any]) -> None:
    """Write the results of a run with these parameters. On a user's data there is no ledger."""
    results = import_module(f"runoff.studies.{study}").results(**parameters)
    entries = ledger(study) if as_printed else ()
    rows = [
        entry.to_row() | {"computed": entry.computed, "uncorrected": entry.uncorrected} for entry in entries
    ]
    content = {"format": 1, "study": study, "verdicts": tally(entries), "results": results, "ledger": rows}
    text = to_json(to_jsonable(content))
    Path(folder, "results.json").write_text(text, "utf-8", newline="\n")
    with Book(Path(folder, "results.xlsx")) as book:
        sheet = book.sheet("Results")
        for title, frame in _tables((), results):
            sheet.table(title, frame, "General")
        if as_printed:
            frame = pd.DataFrame(rows, columns=LEDGER_COLUMNS).astype({"printed": float})
            book.sheet("Ledger").table(about(study)["title"], frame, "General")
            Path(folder, "ledger.csv").write_text(
                to_csv(entry.to_row() for entry in entries), "utf-8", newline="\n"
            )


def without_revised_verdicts(
    old: Mapping[str, Any], new: Mapping[str, Any]
) -> tuple[dict[str, Any], dict[str, Any], int]:
    """Two releases' results.json as they can be compared, and how many verdicts were revised between them.

    A later release may find the cause of a difference. The counts then move, and so does that figure's
    ``computed``, which now has the correction in it. Our figure without it must still be the earlier one.
    """

    def by_place(content: Mapping[str, Any]) -> dict[str, Any]:
        return {f"{row['table']}: {row['item']}": dict(row) for row in content["ledger"]}

    before, after = by_place(old), by_place(new)
    revised = [
        place for place in before if place in after and after[place]["verdict"] != before[place]["verdict"]
    ]
    for place in revised:
        after[place]["computed"] = after[place].get("uncorrected")
    return (
        {"results": old["results"], "ledger": before},
        {"results": new["results"], "ledger": after},
        len(revised),
    )


def _tables(path: tuple[str, ...], value: object) -> Iterator[tuple[str, pd.DataFrame]]:
    """The estimates and tables among the results, each titled by its place in results.json."""
    if isinstance(value, JointEstimate):
        value = dict(zip(value.names, value.lines, strict=True))
    if isinstance(value, ClassReserves):
        value = value.table
    if isinstance(value, Estimate):
        total = pd.DataFrame({name: getattr(value, name) for name in COLUMNS}, ["total"], dtype=float)
        value = pd.concat([value.by_origin.astype(float), total]).rename_axis("origin")
    if isinstance(value, Mapping):
        for key, item in value.items():
            yield from _tables((*path, str(key)), item)
    elif isinstance(value, pd.DataFrame):
        yield " / ".join(path), value
