"""Build the report of a back-test."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from runoff import checks
from runoff.bundled import REPORTS
from runoff.findings import InputError
from runoff.language import LANGUAGES, say
from runoff.publish.build import Job, Progress, build, quiet
from runoff.publish.document import Cover
from runoff.publish.folder import keep_input, staged
from runoff.review.calibration.candidates import named
from runoff.review.calibration.track_record import USUAL

_SAVE = "from runoff.publish.results import save_backtest; save_backtest(settings, '..')"


def backtest(
    files: Mapping[str, Path],
    target: Path,
    formats: Sequence[str] = ("html", "pdf"),
    *,
    title: str | None = None,
    language: str = "en",
    progress: Progress = quiet,
    **settings: Any,
) -> None:
    """Test methods on the history in `files`: ``paid``, and any ``incurred`` and ``premium``.

    `settings` are the other arguments of `runoff.review.calibration.track_record.track_record`.
    """
    if "counts" in files:
        raise InputError("backtest_takes_no_counts")
    checks.choice("--lang", language, LANGUAGES)
    checks.whole("diagonals", settings.get("diagonals", 1))
    settings = {"reading": {}, "methods": list(USUAL), "options": {}, **settings}
    named(settings["methods"], settings["options"])  # a misspelling should not wait for the kernel
    with staged(target) as folder:
        kept: dict[Path, str] = {}
        copies = {
            name: "../inputs/" + keep_input(path, folder / "inputs", kept) for name, path in files.items()
        }
        settings["files"] = copies
        cover = Cover(title or say("track.title", language), say("track.subtitle", language), language)
        record = {
            "kind": "backtest",
            "settings": settings | {"title": title} | ({} if language == "en" else {"language": language}),
            "seeds": {"seed": settings["options"].get("seed", 0)},
        }
        chapters = sorted((REPORTS / "calibration").glob("[0-9]*.py"))
        parameters = {"settings": settings, "language": language}
        build(folder, Job(cover, chapters, parameters, _SAVE, record), formats, progress)
