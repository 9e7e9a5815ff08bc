"""The documents that teach, and where their chapters are."""

from pathlib import Path

from runoff.bundled import REPORTS
from runoff.studies.ledger import STUDIES

COURSE = "course"
COURSE_COVER = ("A short course in claims reserving", "From the triangle to the balance sheet")
DOCUMENTS = (COURSE, *STUDIES)


def chapter_files(document: str) -> list[Path]:
    """The notebooks in reading order. Their names start with a digit, and those of the modules do not."""
    return sorted((REPORTS / document).glob("[0-9]*.py"))
