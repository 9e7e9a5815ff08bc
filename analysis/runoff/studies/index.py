"""The page that leads to the course and the studies, and totals the studies' verdicts."""

from pathlib import Path

import pandas as pd

from runoff.bundled import REPORTS
from runoff.present import markup
from runoff.present.tables import Table
from runoff.studies.chapter_files import COURSE, COURSE_COVER, chapter_files, chapter_title
from runoff.studies.ledger import DIFFERS, MEANINGS, STUDIES, UNKNOWN, VERDICTS, about

MARK = '<meta name="generator" content="runoff">'
_TITLE = "Learning to reserve with runoff"


def html(rows: list[dict[str, str]], folder: Path) -> str:
    """The index of the ledger's rows, and of the reports that are in `folder`."""
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">{MARK}<link rel="icon" href="data:,">
<meta name="viewport" content="width=device-width, initial-scale=1"><title>{_TITLE}</title>
<style>{(REPORTS / "style" / "report.css").read_text("utf-8")}</style></head>
<body><main><header><p class="title">{_TITLE}</p>
<p>A short course, and published studies computed again figure by figure. To run any chapter and its
exercises, write them as notebooks with <code>runoff notebooks DIR</code>.</p></header>
{_course(folder)}{_studies(rows, folder)}{_verdicts(rows)}</main></body></html>
"""


def _links(folder: Path, document: str) -> str:
    kinds = [kind for kind in ("html", "pdf") if (folder / document / f"report.{kind}").exists()]
    return " · ".join(f'<a href="{document}/report.{kind}">{kind.upper()}</a>' for kind in kinds)


def _course(folder: Path) -> str:
    links = _links(folder, COURSE) or "To build it here, run <code>runoff reproduce course -o DIR</code>."
    chapters = "".join(f"<li>{markup.html(chapter_title(file))}</li>" for file in chapter_files(COURSE))
    return f"<h1>{COURSE_COVER[0]}</h1><p>{COURSE_COVER[1]}. {links}</p><ol>{chapters}</ol>"


def _studies(rows: list[dict[str, str]], folder: Path) -> str:
    items = []
    for study in STUDIES:
        links, in_ledger = _links(folder, study), any(row["study"] == study for row in rows)
        if links or in_ledger:
            title, teaches, citation = (
                markup.html(about(study)[k]) for k in ("title", "teaches", "citation")
            )
            own = "" if in_ledger else " Run on your own data."
            items.append(
                f'<p><b>{title}</b> {links}<br>{teaches}.{own}<br><span class="remark">{citation}.</span></p>'
            )
    return f"<h1>The studies</h1>{''.join(items)}" if items else ""


def _verdicts(rows: list[dict[str, str]]) -> str:
    if not rows:
        return ""
    counts = {}
    for study in dict.fromkeys(row["study"] for row in rows):
        verdicts = [row["verdict"] for row in rows if row["study"] == study]
        unknown = sum(row["cause"] == UNKNOWN for row in rows if row["study"] == study)
        counts[about(study)["authors"]] = [len(verdicts), *map(verdicts.count, VERDICTS), unknown]
    heads = ["Figures", *map(str.capitalize, VERDICTS), f"{DIFFERS.capitalize()}, cause unknown"]
    frame = pd.DataFrame.from_dict(counts, "index", columns=heads)
    frame.loc["All"] = frame.sum()
    meanings = "".join(
        f"<li><b>{verdict.capitalize()}:</b> {text}</li>" for verdict, text in MEANINGS.items()
    )
    return f"""<h1>The printed figures</h1>{Table.of(frame.rename_axis("Study"), total=True).html()}
<p>The last column is part of the one before it. The counts are no score: one cause can lie behind hundreds
of figures. <a href="ledger.csv">ledger.csv</a> has every figure, with ours, the tolerance and the cause.</p>
<ul>{meanings}</ul>"""
