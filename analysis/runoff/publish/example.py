"""Build the company example that ships with runoff."""

from collections.abc import Sequence
from pathlib import Path

from runoff import checks
from runoff.bundled import DATA
from runoff.publish.build import Progress, quiet
from runoff.publish.report import report

_LATER_REVIEW = {"en": "2007", "tr": "2007-tr"}


def build_example(target: Path, formats: Sequence[str], language: str, progress: Progress = quiet) -> Path:
    """Build two year ends in `target`, the first as the second's previous review. Gives the second."""
    later = _LATER_REVIEW[checks.choice("--lang", language, tuple(_LATER_REVIEW))]

    def build(name: str, **overrides: str) -> None:
        settings = DATA / "company" / f"{name}.yml"
        report(
            settings, target / name, formats, overrides=overrides, progress=lambda s: progress(f"{name}: {s}")
        )

    build("2006")
    build(later, previous=str((target / "2006").absolute()))
    return target / later
