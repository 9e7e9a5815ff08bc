"""Run chapters in this process, which is far quicker than building a report."""

import contextlib
import json
import re
from functools import cache
from unittest.mock import patch

import runoff as ro
from runoff.bundled import REPORTS
from runoff.present import page
from runoff.publish import lesson, notebooks
from runoff.publish import open_review as opening
from runoff.publish.report import review_chapters
from runoff.studies.chapter_files import chapter_files
from runoff.studies.store import save


@contextlib.contextmanager
def captured(as_in_jupyter=False):
    """A list that fills with the Quarto source of all that pages show. Figures are made but not drawn."""
    shown = []

    def keep(data, **_):
        texts = [text for kind, text in data.items() if (kind != page.markup.QUARTO) == as_in_jupyter]
        shown.extend(re.sub("<style>.*?</style>", "", text) for text in texts)

    with patch.object(page, "display", keep), patch.object(page.charts, "svg", lambda *_: ""):
        yield shown


def run_review(result, *starts, as_in_jupyter=False):
    """What a result's chapters show, without Markdown's escapes. With `starts`, those so named alone."""
    with captured(as_in_jupyter) as shown, patch.object(opening, "open_result", lambda _: result):
        for chapter in review_chapters(result):
            if chapter.path.name.startswith(starts or ""):
                names = {}
                for cell in _cells(chapter.path):
                    exec(cell.source, names)
                    names |= chapter.parameters
    return "\n".join(shown).replace("\\", "")


@cache
def _cells(path):
    return [cell for cell in notebooks.load(path).cells if cell.cell_type == "code"]


def run_study(study, folder, as_printed=False, **parameters):
    """The source of all that the chapters show, and the stored results."""
    chapters = chapter_files(study, on_other_data=not as_printed)
    with captured() as shown:
        for chapter in chapters + [REPORTS / "ledger" / "appendix.py"] * as_printed:
            names, notebook = {}, notebooks.load(chapter)
            for cell in (notebook if as_printed else lesson.on_other_data(notebook)).cells:
                if "raises-exception" in cell.metadata.tags:
                    with contextlib.suppress(ro.InputError):
                        exec(cell.source, names)
                elif cell.cell_type == "code":
                    exec(cell.source, names)
                elif as_printed:  # on other data, only what a cell computes can change
                    shown.append(cell.source)
                if "parameters" in cell.metadata.tags:
                    names |= parameters | {"study": study, "as_printed": as_printed}
    save(study, folder, as_printed, parameters)
    return "\n".join(shown), json.loads((folder / "results.json").read_text("utf-8"))["results"]
