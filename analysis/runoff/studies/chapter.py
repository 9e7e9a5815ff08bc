"""What the five studies' documents share: verdicts, print beside ours, and conclusions tested."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

import pandas as pd

from runoff.language import write
from runoff.present.page import Page
from runoff.studies.ledger import CORRECTED, DIFFERS, VERDICTS, Entry, about, ledger, tally
from runoff.triangle import Triangle

HEADS = dict(
    zip(VERDICTS, ("Reproduced", "With a correction", "Consistent", "Not testable", "Differs"), strict=True)
)
_COUNTED = (  # for each verdict: one figure, and several
    ("is reproduced", "are reproduced"),
    ("is reproduced with a correction", "are reproduced with a correction"),
    ("is consistent with our simulation", "are consistent with our simulation"),
    ("is not testable", "are not testable"),
    ("differs", "differ"),
)
_HOLDS = {True: "holds", False: "does not hold", None: "cannot be told"}


class Conclusion(NamedTuple):
    """One of a study's claims. `holds` is None if the data cannot tell."""

    claim: str
    holds: bool | None
    evidence: str

    @property
    def verdict(self) -> str:
        return _HOLDS[None if self.holds is None else bool(self.holds)]


def show_summary(page: Page, study: str) -> None:
    """Open the overview's account of the print."""
    page.text("## What was and was not reproduced")
    entries = ledger(study)
    page.text(
        "Of the {count} printed figures, {verdicts} (@tbl-verdicts).",
        count=len(entries),
        verdicts=_counted(entries),
    )


def show_verdicts(page: Page, study: str) -> None:
    """How many of each table's printed figures got each verdict, as ``@tbl-verdicts``."""
    entries, tables = ledger(study), about(study)["tables"]
    counts = {facts["title"]: tally(e for e in entries if e.table == name) for name, facts in tables.items()}
    frame = pd.DataFrame(counts | {"All": tally(entries)}).T.rename(columns=HEADS).rename_axis("Printed in")
    frame = frame.loc[:, frame.any()].assign(Figures=frame.sum(axis=1))
    note = "Inputs and calibration targets count as not testable, even where they agree."
    caption = "The printed figures, counted by verdict"
    page.table("verdicts", frame.where(frame > 0), caption, total=True, note=note * ("Not testable" in frame))


def show_comparison(page: Page, name: str, entries: Iterable[Entry], caption: str, note: str = "") -> None:
    """One printed table beside ours, at the printed precision, as ``@tbl-name``.

    A narrow table has ours beside each column, and a wide one has ours under each row.
    """
    entries = list(entries)
    study, table = entries[0].study, entries[0].table
    keys = [_label(study, key) for key in about(study)["tables"][table]["keys"]]
    one_row = len({entry.row for entry in entries}) == 1
    cells: dict[tuple[tuple[str, ...], str], dict[str, tuple[str, str]]] = {}
    for entry in entries:
        row, column = tuple(_label(study, key) for key in entry.row), _label(study, entry.column)
        cells[((column,), "") if one_row else (row, column)] = _sides(entry)
    keys, columns = ["Figure"] if one_row else keys, list(dict.fromkeys(column for _, column in cells))
    lines: dict[tuple[str, ...], dict[str, tuple[str, str]]] = {}
    for ((row, column), sides), entry in zip(cells.items(), entries, strict=True):
        for side, cell in sides.items():
            if len(columns) > 2:
                lines.setdefault((*row, side), {})[column] = cell
            else:
                head = f"{column}, {side}" if len(columns) == 2 else side.capitalize()
                lines.setdefault(row, {})[head] = cell
        if len(columns) == 1:
            lines[row]["Verdict"] = entry.verdict, ""
    used = {head for line in lines.values() for head in line}
    order = ["Printed", "Computed", "Corrected", "Verdict", *columns]
    order += [f"{column}, {side}" for column in columns for side in ("printed", "computed", "corrected")]
    heads = [head for head in dict.fromkeys(order) if head in used]
    rows = list(dict.fromkeys(row for row, _ in cells))
    lines = dict(sorted(lines.items(), key=lambda line: rows.index(line[0][: len(keys)])))
    texts, styles = ([[line.get(h, ("", ""))[k] for h in heads] for line in lines.values()] for k in (0, 1))
    index = pd.MultiIndex.from_tuples(lines, names=keys + [""] * (len(columns) > 2))
    frame = pd.DataFrame(texts, index if index.nlevels > 1 else index.get_level_values(0), heads)
    if len(columns) > 1:
        legend = " Those that differ are bold." * any(entry.verdict == DIFFERS for entry in entries)
        counts = _counted(entries)
        note = f"Of these, {write(counts)}.{legend} {note}" if len(counts) > 1 else f"All {counts[0]}. {note}"
    page.table(name, frame, caption, styles=styles, note=note.strip())


def show_conclusions(page: Page, conclusions: Sequence[Conclusion], note: str = "") -> None:
    """A study's conclusions with their verdicts, as ``@tbl-conclusions``."""
    verdicts = [conclusion.verdict for conclusion in conclusions]
    held, untold = verdicts.count(_HOLDS[True]), verdicts.count(_HOLDS[None])
    page.text(
        "Of the study's {count} conclusions that bear on these data, **{held} {hold}** on our figures "
        "(@tbl-conclusions)." + " For {untold}, the data cannot tell." * bool(untold),
        untold=untold,
        count=len(conclusions),
        held=held,
        hold="holds" if held == 1 else "hold",
    )
    rows = [(c.claim, c.verdict, c.evidence) for c in conclusions]
    frame = pd.DataFrame(rows, columns=["The study concludes", "On our figures", "Evidence"])
    page.table("conclusions", frame, "The study's conclusions, tested", note=note)


def show_notes(page: Page, study: str) -> None:
    """The ledger in brief: for each table and verdict, the count and the first such figure."""
    rows = {}
    for table, facts in about(study)["tables"].items():
        for verdict in VERDICTS:
            if group := [e for e in ledger(study) if (e.table, e.verdict) == (table, verdict)]:
                item = ", ".join(_label(study, key) for key in (*group[0].row, group[0].column))
                sides = ", ".join(f"{side} {text}" for side, (text, _) in _sides(group[0]).items())
                rows[facts["title"], f"{HEADS[verdict]}: {len(group)}"] = f"{item}: {sides}. {group[0].note}"
    index = pd.MultiIndex.from_tuples(rows, names=["Printed in", "Figures"])
    page.table("ledger", pd.DataFrame({"The first of them": rows.values()}, index), "The ledger in brief")


def show_reading(page: Page, cumulative: bool | None, *triangles: Triangle) -> None:
    """How a user's triangles were read."""
    page.findings(finding for triangle in triangles for finding in triangle.findings)
    if cumulative is None:
        page.text(
            "In a study, `--set cumulative=true` or `false` says which kind of amounts your files hold."
        )


def p_values(frame: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """A table with these columns written out, so that no p-value shows as zero."""
    return frame.assign(
        **{c: frame[c].map(lambda p: "<0.001" if p < 0.001 else f"{p:.3f}", "ignore") for c in columns}
    )


def _counted(entries: Iterable[Entry]) -> list[str]:
    counts = zip(tally(entries).values(), _COUNTED, strict=True)
    return [f"{count} {words[count > 1]}" for count, words in counts if count]


def _label(study: str, key: str) -> str:
    words = key.replace("_", " ")
    return about(study)["labels"].get(key, words[:1].upper() + words[1:])


def _sides(entry: Entry) -> dict[str, tuple[str, str]]:
    """The text and style of the printed figure, of ours, and of ours once corrected."""
    number = Decimal(entry.printed)
    decimals = max(-int(number.as_tuple().exponent), 0)

    def written(value: float | None) -> str:
        if value is None:
            return "–"
        # A small whole number would hide how far apart the two are.
        places = decimals or 2 * (abs(number) < 100 and not float(value).is_integer())
        return f"{value:,.{places}f}" if round(value, places) or abs(value) < 1e-9 else f"{value:.2g}"

    sides = {"printed": (f"{number:,f}", "faint")}
    if entry.verdict != CORRECTED:
        return sides | {"computed": (written(entry.computed), "bold" * (entry.verdict == DIFFERS))}
    return sides | {"computed": (written(entry.uncorrected), ""), "corrected": (written(entry.computed), "")}
