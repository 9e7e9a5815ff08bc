"""Build the studies and the course: a report folder for each, and over them an index and the ledger."""

import csv
import io
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from runoff import checks
from runoff.bundled import DATA
from runoff.findings import InputError
from runoff.publish import lesson, notebooks
from runoff.publish.build import Job, Progress, build, quiet
from runoff.publish.document import Cover
from runoff.publish.folder import keep_input, looks_like_file, staged, write_whole
from runoff.publish.locks import locked
from runoff.studies import index
from runoff.studies.chapter_files import APPENDIX, COURSE, COURSE_COVER, DOCUMENTS, chapter_files
from runoff.studies.ledger import DIFFERS, LEDGER_COLUMNS, STUDIES, UNKNOWN, about, ledger, to_csv

_SAVE = "from runoff.studies.store import save; save(study, '..', as_printed, given)"


def reproduce(
    studies: Sequence[str],
    target: Path,
    formats: Sequence[str],
    settings: Mapping[str, Any],
    progress: Progress = quiet,
) -> None:
    """Build the named studies, or all. Those already in `target` stay in its index and ledger."""
    studies = [checks.choice("study", study, DOCUMENTS) for study in dict.fromkeys(studies or STUDIES)]
    _read_ledger(target)
    if settings and not formats:
        raise InputError("set_without_chapters")
    own = _share_out(settings, studies)
    for study in studies:
        if formats:
            build_study(study, target / study, formats, own[study], progress)
            rows = _read_ledger(target / study)
        elif study == COURSE:
            raise InputError("course_without_format")
        else:
            progress(f"{study}: computing the ledger")
            rows = [entry.to_row() for entry in ledger(study)]
        target.mkdir(parents=True, exist_ok=True)
        with locked(target):
            rows += [row for row in _read_ledger(target) if row["study"] != study]
            rows.sort(key=lambda row: STUDIES.index(row["study"]))
            write_whole(target / "ledger.csv", to_csv(rows))
            if formats or (target / "index.html").exists():
                write_whole(target / "index.html", index.html(rows, target))


def build_study(
    study: str, target: Path, formats: Sequence[str], settings: dict[str, Any], progress: Progress
) -> None:
    # A rebuild takes these from a manifest, and their names become names in the kernel's code.
    _share_out(settings, [checks.choice("study", study, DOCUMENTS)])
    with staged(target) as folder, tempfile.TemporaryDirectory(prefix="runoff-") as scratch:
        job = _job(study, settings, folder, Path(scratch))
        build(folder, job, formats, lambda step: progress(f"{study}: {step}"))


def _share_out(settings: Mapping[str, Any], studies: list[str]) -> dict[str, dict[str, Any]]:
    """The settings that each study's chapters declare. One that none declares is a mistake."""
    declared = {
        s: {n for c in chapter_files(s) for n in notebooks.declared(notebooks.load(c))} if settings else set()
        for s in studies
    }
    checks.options(", ".join(studies), settings, sorted(set().union(*declared.values())))
    return {
        study: {key: value for key, value in settings.items() if key in declared[study]} for study in studies
    }


def _job(study: str, settings: dict[str, Any], folder: Path, scratch: Path) -> Job:
    kept: dict[Path, str] = {}

    def inside(value: Any) -> Any:
        """A user's file is copied into the folder, and the chapters read the copy."""
        if isinstance(value, list):
            return [inside(item) for item in value]
        if not isinstance(value, str) or not looks_like_file(value):
            return value
        if "," in value and not Path(value).is_file():
            return ",".join(inside(part.strip()) for part in value.split(","))
        return "../inputs/" + keep_input(Path(value), folder / "inputs", kept)

    parameters = {key: inside(value) for key, value in settings.items()}
    as_printed = not kept and study != COURSE
    if as_printed:
        shutil.copytree(DATA / study, folder / "inputs", copy_function=shutil.copyfile)
    chapters = chapter_files(study, on_other_data=bool(kept)) + [APPENDIX] * as_printed
    if settings:  # the exercises are written for the study's own data and options
        chapters = [_for_other_data(file, scratch) for file in chapters]
    seeds = {"seed": parameters.get("seed", 0)}  # repeated simulations count up from it
    record = {"kind": "study", "settings": {"study": study, "set": parameters}, "seeds": seeds}
    run = {"study": study, "as_printed": as_printed, "given": parameters}
    return Job(_cover(study, as_printed), chapters, parameters | run, _SAVE, record)


def _cover(study: str, as_printed: bool) -> Cover:
    if study == COURSE:
        return Cover(*COURSE_COVER)
    opening = "A reproduction of " if as_printed else "Your data, by the methods of "
    return Cover(about(study)["title"], opening + about(study)["citation"])


def _for_other_data(chapter: Path, scratch: Path) -> Path:
    copy = scratch / f"{chapter.stem}.ipynb"
    notebooks.write(lesson.on_other_data(notebooks.load(chapter)), copy)
    return copy


def _read_ledger(folder: Path) -> list[dict[str, str]]:
    """The rows of a folder's ledger. Refuses a ledger or an index that runoff did not write."""
    ledger_file, page = folder / "ledger.csv", folder / "index.html"
    if folder.is_file() or (page.exists() and index.MARK not in page.read_text("utf-8", "replace")):
        raise InputError("folder_not_ours", path=str(folder))
    if not ledger_file.exists():
        return []
    reader = csv.DictReader(io.StringIO(ledger_file.read_text("utf-8", "replace")))
    rows = list(reader)
    known_columns = tuple(reader.fieldnames or ()) in (LEDGER_COLUMNS, LEDGER_COLUMNS[:-1])
    if not known_columns or any(row["study"] not in STUDIES for row in rows):
        raise InputError("folder_not_ours", path=str(folder))
    # Release 0.1 recorded no causes.
    return [{"cause": UNKNOWN if row["verdict"] == DIFFERS else ""} | row for row in rows]
