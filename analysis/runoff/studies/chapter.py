"""What every study's document shows of its ledger, and the results that are stored with it."""

import json
from collections.abc import Iterable
from decimal import Decimal
from importlib import import_module
from pathlib import Path

import pandas as pd

from runoff.estimate import plain
from runoff.present.page import Page
from runoff.present.sheets import Book
from runoff.studies.ledger import (
    CORRECTED,
    DIFFERS,
    LEDGER_COLUMNS,
    VERDICTS,
    Entry,
    about,
    ledger,
    tally,
    to_csv,
)

HEADS = dict(
    zip(VERDICTS, ("Reproduced", "With a correction", "Consistent", "Not testable", "Differs"), strict=True)
)


def show_verdicts(page: Page, study: str) -> None:
    """How many of each table's printed figures got each verdict, as ``@tbl-verdicts``."""
    entries, tables = ledger(study), about(study)["tables"]
    counts = {facts["title"]: tally(e for e in entries if e.table == name) for name, facts in tables.items()}
    frame = pd.DataFrame(counts | {"All": tally(entries)}).T.rename(columns=HEADS).rename_axis("Printed in")
    frame = frame.loc[:, frame.any()].assign(Figures=frame.sum(axis=1))
    page.table("verdicts", frame.where(frame > 0), "The printed figures, counted by verdict", total=True)


def show_comparison(page: Page, name: str, entries: Iterable[Entry], caption: str, note: str = "") -> None:
    """Printed and computed side by side, at the printed precision, as ``@tbl-name``.

    Figures from several columns of a printed table keep its layout, with ours under each row.
    """
    entries = list(entries)
    columns, rows = (list(dict.fromkeys(getattr(e, part) for e in entries)) for part in ("column", "row"))
    grid = {(e.row, e.column): e for e in entries}
    if len(entries) <= 14 or len(columns) == 1 or len(grid) < len(entries):
        items = [_label(*e.row, *[e.column] * (len(columns) > 1)) or _label(e.column) for e in entries]
        cells = [(*_pair(e), e.verdict) for e in entries]
        frame = pd.DataFrame(cells, pd.Index(items, name="Item"), ["Printed", "Computed", "Verdict"])
        page.table(name, frame, caption, note=note)
        return
    lines, styles = {}, []
    for row in rows:
        found = [grid.get((row, column)) for column in columns]
        for side, label in enumerate(("printed", "computed")):
            lines[_label(*row), label] = ["" if e is None else _pair(e)[side] for e in found]
            styles.append(
                ["faint" if not side else "bold" if e and e.verdict == DIFFERS else "" for e in found]
            )
    frame = pd.DataFrame(list(lines.values()), pd.MultiIndex.from_tuples(lines), [_label(c) for c in columns])
    counts = ", ".join(f"{count} {verdict}" for verdict, count in tally(entries).items() if count)
    legend = " Those that differ are bold." * any(e.verdict == DIFFERS for e in entries)
    legend += " Computed figures include the correction." * any(e.verdict == CORRECTED for e in entries)
    page.table(name, frame, caption, styles=styles, note=f"Verdicts: {counts}.{legend} {note}")


def show_notes(page: Page, study: str) -> None:
    """The ledger in brief: for each table and verdict, the count and the first figure's note."""
    groups: dict[tuple[str, str], list[Entry]] = {}
    for entry in ledger(study):
        groups.setdefault((about(study)["tables"][entry.table]["title"], entry.verdict), []).append(entry)
    cells = [
        (len(group), f"{_label(*group[0].row, group[0].column)}: {group[0].note}")
        for group in groups.values()
    ]
    index = pd.MultiIndex.from_tuples(groups, names=["Printed in", "Verdict"])
    page.table(
        "ledger",
        pd.DataFrame(cells, index, ["Figures", "The first of them, and its note"]),
        "The ledger in brief",
    )


def save(study: str, folder: str, as_printed: bool) -> None:
    """Write a study's results. On a user's data they are in the notebooks, and there is no ledger."""
    entries = ledger(study) if as_printed else ()
    results = import_module(f"runoff.studies.{study}").results() if as_printed else {}
    rows = [entry.to_row() | {"computed": entry.computed} for entry in entries]
    content = {"format": 1, "study": study, "verdicts": tally(entries), "results": results, "ledger": rows}
    text = json.dumps(plain(content), indent=1, ensure_ascii=False, allow_nan=False)
    Path(folder, "results.json").write_text(text + "\n", "utf-8")
    if as_printed:
        Path(folder, "ledger.csv").write_text(to_csv(entry.to_row() for entry in entries), "utf-8")
    with Book(Path(folder, "results.xlsx")) as book:
        records = [{**row, "printed": float(entry.printed)} for row, entry in zip(rows, entries, strict=True)]
        book.sheet("Ledger").table(
            about(study)["title"], pd.DataFrame(records, columns=LEDGER_COLUMNS), "General"
        )


def _label(*parts: str) -> str:
    return ", ".join(part.replace("_", " ") for part in parts)


def _pair(entry: Entry) -> tuple[str, str]:
    decimals = max(-int(Decimal(entry.printed).as_tuple().exponent), 0)
    if entry.computed is None:
        return f"{Decimal(entry.printed):,f}", "–"
    # A figure printed with one or two digits would hide what we found.
    decimals += 2 * (0 < abs(entry.computed) < 10 ** (1 - decimals) and not entry.computed.is_integer())
    return f"{Decimal(entry.printed):,f}", f"{entry.computed:,.{decimals}f}"
