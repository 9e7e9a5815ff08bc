"""Run a study's chapters in this process, which is far quicker than building its report."""

import json
from unittest.mock import patch

from runoff.bundled import REPORTS
from runoff.present import page
from runoff.publish import notebooks
from runoff.studies.store import save


def run_study(study, folder, as_printed=False, **parameters):
    """The source of all that the chapters show, and the stored results. Figures are made but not drawn."""
    shown, chapters = [], sorted((REPORTS / study).glob("*.py"))
    with (
        patch.object(page, "display", lambda data, **_: shown.append(data[page.markup.QUARTO])),
        patch.object(page.charts, "svg", lambda *_: ""),
    ):
        for chapter in chapters + [REPORTS / "ledger" / "appendix.py"] * as_printed:
            names = {}
            for cell in notebooks.load(chapter).cells:
                if cell.cell_type == "code":
                    exec(cell.source, names)
                elif as_printed:  # on other data, only what a cell computes can change
                    shown.append(cell.source)
                if "parameters" in cell.metadata.tags:
                    names |= parameters | {"study": study, "as_printed": as_printed}
    save(study, folder, as_printed, parameters)
    return "\n".join(shown), json.loads((folder / "results.json").read_text("utf-8"))["results"]
