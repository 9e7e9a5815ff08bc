"""The studies' figures laid out as tables."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from itertools import product
from typing import Any

import pandas as pd

from runoff.studies.ledger import CONSISTENT_CORRECTED, CORRECTED, DIFFERS, Entry, about


def tabulate(rows: Mapping[Any, Sequence[Any]], index: list[str], columns: Sequence[str]) -> pd.DataFrame:
    """A table from its rows. A row's key is a label, or a tuple with one for each name in `index`."""
    keys = pd.MultiIndex.from_tuples([key if isinstance(key, tuple) else (key,) for key in rows], names=index)
    return pd.DataFrame(list(rows.values()), keys if len(index) > 1 else keys.get_level_values(0), columns)


def beside(entries: list[Entry]) -> tuple[pd.DataFrame, list[list[str]]]:
    """The texts of a comparison, and their styles. A table of one row is turned into a column."""
    study, turned = entries[0].study, len({entry.row for entry in entries}) == 1
    keys = ["Figure"] if turned else about(study)["tables"][entries[0].table]["keys"]
    found = {((e.column,), "") if turned else (e.row, e.column): e for e in entries}
    rows, columns = (list(dict.fromkeys(part)) for part in zip(*found, strict=True))

    def place(row: tuple[str, ...], column: str, side: str) -> tuple[tuple[str, ...], str]:
        """The row heads and the column head of one side of a figure."""
        line, head = tuple(label(study, key) for key in row), label(study, column)
        if len(columns) > 2:
            return (*line, side), head
        return line, f"{head}, {side}" if len(columns) == 2 else side.capitalize()

    cells = {place(*at, side): cell for at, entry in found.items() for side, cell in sides(entry).items()}
    if len(columns) == 1:
        cells |= {place(*at, "verdict"): (entry.verdict, "") for at, entry in found.items()}
    order = [place(*at) for at in product(rows, columns, ("printed", "computed", "corrected", "verdict"))]
    used_lines, used_heads = map(set, zip(*cells, strict=True))
    lines = list(dict.fromkeys(line for line, _ in order if line in used_lines))
    heads = list(dict.fromkeys(head for _, head in order if head in used_heads))
    texts, styles = ([[cells.get((line, h), ("", ""))[k] for h in heads] for line in lines] for k in (0, 1))
    names = [label(study, key) for key in keys]
    if len(columns) > 2:
        names.append("")
    return tabulate(dict(zip(lines, texts, strict=True)), names, heads), styles


def label(study: str, key: str) -> str:
    """A key or a column of a file in ``published/``, in words."""
    words = key.replace("_", " ")
    return about(study)["labels"].get(key, words[:1].upper() + words[1:])


def sides(entry: Entry) -> dict[str, tuple[str, str]]:
    """The text and style of the printed figure, of ours, and of ours once corrected."""
    number = Decimal(entry.printed)
    decimals = max(-int(number.as_tuple().exponent), 0)

    def written(value: float | None) -> str:
        if value is None:
            return "–"
        # A small whole number would hide how far apart the two are.
        places = decimals or 2 * (abs(number) < 100 and not float(value).is_integer())
        tiny = abs(value) < min(1.0, abs(float(number)) / 100) or not round(value, places)
        if tiny and abs(value) >= 1e-9:
            places = max(places, 1 - Decimal(value).adjusted())  # two digits of a figure of another size
        return f"{value:,.{places}f}"

    shown = {"printed": (f"{number:,f}", "faint")}
    if entry.verdict not in (CORRECTED, CONSISTENT_CORRECTED):
        return shown | {"computed": (written(entry.computed), "bold" if entry.verdict == DIFFERS else "")}
    return shown | {"computed": (written(entry.uncorrected), ""), "corrected": (written(entry.computed), "")}
