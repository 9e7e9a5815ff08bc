"""From files to the exhibit and to the quick answer, and again whenever a file is saved."""

import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from runoff.findings import InputError, attempt
from runoff.publish import manifest, settings
from runoff.publish.load_review import load_review
from runoff.review.factors import Factors, fit_factors
from runoff.review.fitting import Fitting
from runoff.review.handling import as_restated
from runoff.review.quick import QuickAnswer, answer_of, quick_answer
from runoff.review.review import Failure, Key, Review

_POLL = 0.2  # seconds
_Stamp = list[tuple[int, int] | None]


def open_settings(path: Path, overrides: Mapping[str, Any]) -> Review:
    content, chosen = settings.read(path)
    return load_review(settings.validate(content | dict(overrides)) if overrides else chosen, path.parent)


def answer(
    path: Path, overrides: Mapping[str, Any], simulate: bool = False, workbook: Path | None = None
) -> QuickAnswer:
    """A workbook has every method and the margins, so it needs the simulation too."""
    if workbook:
        _check_target(workbook)
    review = open_settings(path, overrides)
    if not (simulate or workbook):
        return quick_answer(review)
    from runoff.publish.evaluate import evaluate_reproducibly

    result = evaluate_reproducibly(review)
    if workbook:
        from runoff.present.workbook.review import write

        write(result, workbook)
    return answer_of(review, result)


def _check_target(workbook: Path) -> None:
    """One that is there may hold choices that have not been adopted."""
    if workbook.suffix.lower() != ".xlsx" or workbook.exists() or not workbook.parent.is_dir():
        raise InputError("workbook_target", path=str(workbook))


def factors_of(
    review: Review, bases: Sequence[str]
) -> dict[Key, Mapping[str, Factors | InputError] | InputError]:
    """Each segment's factors by basis. The selection plays no part, so it need not be sound yet."""
    found: dict[Key, Mapping[str, Factors | InputError] | InputError] = {}
    for key, segment in review.segments.items():
        if isinstance(segment, Failure):
            found[key] = segment.error
            continue
        fitting = attempt(as_restated, Fitting(segment.plan, segment.data))
        stored = segment.previous.stored if segment.previous else None
        found[key] = (
            fitting
            if isinstance(fitting, InputError)
            else {
                basis: attempt(fit_factors, fitting, basis, stored)
                for basis in bases
                if basis in segment.data
            }
        )
    return found


def saves(path: Path) -> Iterator[None]:
    """Once now, and then each time that the settings, or a file that they name, have changed."""
    files = [path]
    while True:
        files = _named_by(path) or files
        seen = _stamp(files)
        yield
        while _stamp(files) == seen:
            time.sleep(_POLL)
        while _stamp(files) != seen:  # An editor may save in several steps.
            seen = _stamp(files)
            time.sleep(_POLL)


def _named_by(path: Path) -> list[Path]:
    """Nothing while the settings cannot be read."""
    try:
        content, chosen = settings.read(path)
    except (InputError, OSError):
        return []
    files = [path, *(path.parent / str(holder[key]) for holder, key in settings.file_slots(content))]
    return files + ([path.parent / chosen.previous / manifest.NAME] if chosen.previous else [])


def _stamp(files: list[Path]) -> _Stamp:
    stamps: _Stamp = []
    for file in files:
        try:
            stamps.append((file.stat().st_mtime_ns, file.stat().st_size))
        except OSError:
            stamps.append(None)
    return stamps
