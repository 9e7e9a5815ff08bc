"""The page that opens a study: what holds, what does not and why, and whether the conclusions survive."""

from collections.abc import Sequence

import pandas as pd

from runoff.present.page import Page
from runoff.studies.chapter import Conclusion, counted
from runoff.studies.ledger import DIFFERS, UNKNOWN, Entry, about, ledger

_OUTCOMES = {
    False: "Claims that fail",
    None: "Claims that these data cannot decide",
    True: "Claims that hold",
}


def show_what_holds(page: Page, study: str) -> None:
    """The heading and the count. The chapter goes on to say which figures those are."""
    entries = ledger(study)
    page.text("## What holds")
    page.text(
        "Of the {count} printed figures, {verdicts}. @tbl-verdicts, in the appendix, counts them by table.",
        count=len(entries),
        verdicts=counted(entries),
    )


def show_what_fails(page: Page) -> None:
    page.text("## What does not, and why")


def show_causes(page: Page, study: str) -> None:
    """Each cause with the figures that it lies behind, as ``@tbl-causes``."""
    entries = ledger(study)
    differing = [entry for entry in entries if entry.verdict == DIFFERS]
    unknown = sum(entry.cause == UNKNOWN for entry in differing)
    sentences = ["@tbl-causes gives the changes to our computation that lead to printed figures."]
    if not differing:
        sentences.append("With them, no figure differs.")
    elif unknown == len(differing):
        sentences.append("For the {differing} that still differ, we know no cause.")
    else:
        sentences.append(
            "Of the {differing} that still differ, {checked} fail a check that needs only the study's own "
            "figures. For the other {unknown} we know no cause."
        )
    if unknown:
        sentences.append("There the fault may be ours; the ledger's notes say what we tried.")
    page.text(
        " ".join(sentences), differing=len(differing), checked=len(differing) - unknown, unknown=unknown
    )
    page.table("causes", causes(entries), "Why printed figures are not the ones that we compute")


def causes(entries: Sequence[Entry]) -> pd.DataFrame:
    """A row for each cause: corrections first, then failed checks, then what is unknown."""
    groups: dict[str, list[Entry]] = {}
    for entry in entries:
        if entry.cause:
            groups.setdefault(entry.cause, []).append(entry)
    rows = []
    for cause, group in groups.items():
        if cause == UNKNOWN:
            rows.append(("Unknown", "None found.", _places(group), len(group)))
        elif group[0].verdict == DIFFERS:
            rows.append(("Failed check", cause, _places(group), len(group)))
        else:
            rows.append(("Correction", cause, _places(group), len(group)))
    rows.sort(key=lambda row: row[:2] if row[0] == "Failed check" else row[:1])
    return pd.DataFrame(rows, columns=["Kind", "Cause", "Printed in", "Figures"])


def show_survival(page: Page, conclusions: Sequence[Conclusion]) -> None:
    """The study's claims, grouped by what our figures say of them."""
    page.text("## Do the conclusions survive?")
    page.text(
        "**{held} of {count}** hold on our figures. @tbl-conclusions has the evidence for each.",
        held=sum(bool(conclusion.holds) for conclusion in conclusions),
        count=len(conclusions),
    )
    for outcome, heading in _OUTCOMES.items():
        claims = [conclusion.claim for conclusion in conclusions if conclusion.holds == outcome]
        if claims:
            page.text("- **{heading}:** {claims}", heading=heading, claims=" ".join(claims))


def _places(entries: Sequence[Entry]) -> str:
    """Such as "Tables 5.4, 5.7; Appendix 9". A table's title starts with its place, before a colon."""
    tables = about(entries[0].study)["tables"]
    places = dict.fromkeys(tables[entry.table]["title"].split(":")[0] for entry in entries)
    parts: list[str] = []
    for one, several in (("Table ", "Tables "), ("Appendix ", "Appendices ")):
        same = [place for place in places if place.startswith((one, several))]
        numbers = ", ".join(place.partition(" ")[2] for place in same)
        parts += [several + numbers] if len(same) > 1 else same
    return "; ".join([*parts, *(place for place in places if not place.startswith(("Table", "Appendi")))])
