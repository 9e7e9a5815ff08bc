"""The page that leads to the studies and totals their verdicts."""

from pathlib import Path

import pandas as pd

from runoff.bundled import REPORTS
from runoff.present import markup
from runoff.present.tables import Table
from runoff.studies.ledger import MEANINGS, STUDIES, VERDICTS, about

MARK = '<meta name="generator" content="runoff">'


def html(rows: list[dict[str, str]], folder: Path) -> str:
    """The index of the ledger's rows, and of the reports that are in `folder`."""
    items, counts = [], {}
    for study in STUDIES:
        files = [kind for kind in ("html", "pdf") if (folder / study / f"report.{kind}").exists()]
        links = " · ".join(f'<a href="{study}/report.{kind}">{kind.upper()}</a>' for kind in files)
        if verdicts := [row["verdict"] for row in rows if row["study"] == study]:
            counts[about(study)["authors"]] = [*map(verdicts.count, VERDICTS), len(verdicts)]
        if links or verdicts:
            title, citation = (markup.html(about(study)[key]) for key in ("title", "citation"))
            own = "" if verdicts else " Run on your own data."
            items.append(f"<p><b>{title}</b> {links}<br>{citation}.{own}</p>")
    frame = pd.DataFrame.from_dict(counts, "index", columns=[*map(str.capitalize, VERDICTS), "Figures"])
    frame.loc["All"] = frame.sum()
    meanings = "".join(
        f"<li><b>{verdict.capitalize()}:</b> {meaning}</li>" for verdict, meaning in MEANINGS.items()
    )
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">{MARK}<link rel="icon" href="data:,">
<meta name="viewport" content="width=device-width, initial-scale=1"><title>Reproduced studies</title>
<style>{(REPORTS / "style" / "report.css").read_text("utf-8")}</style></head>
<body><main><header><p class="title">Reproduced studies</p>
<p>Each printed figure gets one verdict. Where the printed data allow, it is computed again.</p></header>
{Table.of(frame.rename_axis("Study"), total=True).html()}
<p><a href="ledger.csv">ledger.csv</a> has every figure, ours beside it, the tolerance and a note.
The counts are no score: one cause can lie behind hundreds of figures.</p>
<h1>The studies</h1>{"".join(items)}<h1>The verdicts</h1><ul>{meanings}</ul></main></body></html>
"""
