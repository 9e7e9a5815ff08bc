"""The documents that teach, and where their chapters are."""

import re
from pathlib import Path

from runoff.bundled import REPORTS
from runoff.studies.ledger import STUDIES

COURSE = "course"
COURSE_COVER = ("A short course in claims reserving", "From the triangle to the balance sheet")
DOCUMENTS = (COURSE, *STUDIES)
APPENDIX = REPORTS / "ledger" / "appendix.py"  # the last chapter of every study


def chapter_files(document: str, *, on_other_data: bool = False) -> list[Path]:
    """The notebooks in reading order. Their names start with a digit, and those of the modules do not.

    One whose name ends in ``_in_print`` is about the printed figures alone, and is left out `on_other_data`.
    """
    files = sorted((REPORTS / document).glob("[0-9]*.py"))
    return [file for file in files if not (on_other_data and file.stem.endswith("_in_print"))]


def chapter_title(file: Path) -> str:
    """The first top-level heading in a chapter's Markdown, without Quarto's attributes."""
    heading = re.search(r"(?m)^# # (.+?)(?: \{.*\})?$", file.read_text("utf-8"))
    return heading[1] if heading else file.stem
