"""What the five studies' documents share: verdicts, print beside ours, and conclusions tested."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from runoff.language import write
from runoff.present.page import Page
from runoff.studies.layout import beside, label, sides, tabulate
from runoff.studies.ledger import DIFFERS, VERDICTS, Entry, about, ledger, tally
from runoff.studies.money import Money
from runoff.triangle import Triangle

_COUNTED = (  # for each verdict: one figure, and several
    ("is reproduced", "are reproduced"),
    ("is reproduced with a correction", "are reproduced with a correction"),
    ("is consistent with our simulation", "are consistent with our simulation"),
    ("is consistent with a correction", "are consistent with a correction"),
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


def show_verdicts(page: Page, study: str) -> None:
    """How many of each table's printed figures got each verdict, as ``@tbl-verdicts``."""
    entries, tables = ledger(study), about(study)["tables"]
    counts = {facts["title"]: tally(e for e in entries if e.table == name) for name, facts in tables.items()}
    counts["All"] = tally(entries)
    frame = pd.DataFrame(counts).T.rename(columns=str.capitalize).rename_axis("Printed in")
    frame = frame.loc[:, frame.any()].assign(Figures=frame.sum(axis=1))
    note = ""
    if "Not testable" in frame:
        note = "Inputs and calibration targets count as not testable, even where they agree."
    caption = "The printed figures, counted by verdict"
    page.table("verdicts", frame.where(frame > 0), caption, total=True, note=note)


def show_comparison(page: Page, name: str, entries: Iterable[Entry], caption: str, note: str = "") -> None:
    """One printed table beside ours, at the printed precision, as ``@tbl-name``.

    A narrow table has ours beside each column, and a wide one has ours under each row.
    """
    entries = list(entries)
    frame, styles = beside(entries)
    if "Verdict" not in frame:
        legend = " Those that differ are bold." if any(entry.verdict == DIFFERS for entry in entries) else ""
        counts = counted(entries)
        note = f"Of these, {write(counts)}.{legend} {note}" if len(counts) > 1 else f"All {counts[0]}. {note}"
    page.table(name, frame, caption, styles=styles, note=note.strip())


def show_conclusions(page: Page, conclusions: Sequence[Conclusion], note: str = "") -> None:
    """A study's conclusions with their verdicts, as ``@tbl-conclusions``."""
    verdicts = [conclusion.verdict for conclusion in conclusions]
    held, untold = verdicts.count(_HOLDS[True]), verdicts.count(_HOLDS[None])
    page.text(
        "Of the study's {count} conclusions that bear on these data, **{held} {hold}** on our figures "
        "(@tbl-conclusions)." + (" For {untold}, the data cannot tell." if untold else ""),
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
            group = [e for e in ledger(study) if (e.table, e.verdict) == (table, verdict)]
            if group:
                item = ", ".join(label(study, key) for key in (*group[0].row, group[0].column))
                shown = ", ".join(f"{side} {text}" for side, (text, _) in sides(group[0]).items())
                rows[facts["title"], f"{verdict.capitalize()}: {len(group)}"] = [
                    f"{item}: {shown}. {group[0].note}"
                ]
    page.table(
        "ledger", tabulate(rows, ["Printed in", "Figures"], ["The first of them"]), "The ledger in brief"
    )


def show_amounts(
    page: Page,
    money: Money,
    name: str,
    frame: pd.DataFrame,
    caption: str,
    formats: Mapping[str, str] | None = None,
    *,
    finer: int = 0,
    **look: Any,
) -> None:
    """A table of scaled amounts, with their unit in its caption. `formats` are of the other columns."""
    every = dict.fromkeys(frame, money.spec(finer)) | dict(formats or {})
    page.table(name, frame, f"{caption}, in {money.unit}", every, **look)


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


def p_words(p: float) -> str:
    """A p-value for a sentence.

    >>> p_words(0.0251), p_words(0.0002)
    ('p = 0.025', 'p < 0.001')
    """
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"


def counted(entries: Iterable[Entry]) -> list[str]:
    """How many have each verdict, as the items of a sentence."""
    counts = zip(tally(entries).values(), _COUNTED, strict=True)
    return [f"{count} {one if count == 1 else several}" for count, (one, several) in counts if count]
