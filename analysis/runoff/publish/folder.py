"""Put a report folder in place whole, or not at all."""

import contextlib
import os
import re
import shutil
import time
import uuid
from collections.abc import Iterator
from pathlib import Path

from runoff.findings import InputError
from runoff.publish import manifest
from runoff.publish.locks import locked

# A virus scanner or an indexer holds a new file for a moment, and Windows then refuses to move its folder.
_PAUSES = (0.1, 0.3, 0.6, 1.0)


@contextlib.contextmanager
def staged(target: Path) -> Iterator[Path]:
    """An empty folder beside `target`, which takes its place if the block succeeds.

    If `target` then cannot be replaced, the new folder is kept beside it, and the error says where.
    """
    target = Path(os.path.realpath(target))
    _check_replaceable(target)
    _make(target.parent)
    building, aside = f".{target.name}.building-", target.with_name(f".{target.name}.replaced")
    staging = target.with_name(building + uuid.uuid4().hex[:8])
    with contextlib.ExitStack() as cleanup:
        with locked(target.parent):
            _tidy(target, building, aside)
            _make(staging)
            cleanup.callback(shutil.rmtree, staging, ignore_errors=True)
            in_progress = cleanup.enter_context(contextlib.ExitStack())
            in_progress.enter_context(locked(staging))
        yield staging
        with locked(target.parent):
            in_progress.close()  # Windows moves no folder that is locked
            try:
                _check_replaceable(target)
                if target.exists():
                    _rename(target, aside)
                _rename(staging, target)
            except InputError as error:
                raise InputError("build_kept", message=str(error), kept=_keep(staging, target)) from None
            except OSError as error:
                kept = _keep(staging, target)
                raise InputError("folder_held", path=str(target), cause=error.strerror, kept=kept) from None
            finally:
                _tidy(target, building, aside)


def _rename(path: Path, to: Path) -> None:
    for pause in _PAUSES:
        with contextlib.suppress(PermissionError):
            path.rename(to)
            return
        time.sleep(pause)
    path.rename(to)


def _keep(staging: Path, target: Path) -> str:
    """Give a finished build the first free name of ``report-new``, ``report-new-2`` and so on."""
    kept, number = target.with_name(f"{target.name}-new"), 1
    while os.path.lexists(kept):
        number += 1
        kept = target.with_name(f"{target.name}-new-{number}")
    try:
        _rename(staging, kept)
    except PermissionError:  # what is held is the new folder, and it can still be read
        shutil.copytree(staging, kept)
    return str(kept)


def _make(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError("folder_unwritable", path=str(folder.parent), cause=error.strerror) from None


def _tidy(target: Path, building: str, aside: Path) -> None:
    """Finish what a killed run left: put its earlier report back, and remove its half-built one."""
    if aside.exists() and not target.exists():
        aside.rename(target)
    shutil.rmtree(aside, ignore_errors=True)
    for path in target.parent.iterdir():
        if path.name.startswith(building):
            with contextlib.suppress(OSError):
                with locked(path, wait=False):  # this fails if its run is alive
                    pass
                shutil.rmtree(path)


def _check_replaceable(target: Path) -> None:
    if not target.exists():
        return
    if target.is_dir() and Path.cwd().is_relative_to(target):
        raise InputError("folder_in_use", path=str(target))
    if target.is_dir() and all(path.is_file() and manifest.is_litter(path.name) for path in target.iterdir()):
        return
    try:
        recorded = manifest.read(target)
    except InputError as error:
        raise (
            error if error.code == "manifest_too_new" else InputError("folder_not_ours", path=str(target))
        ) from None
    if added := sorted(set(manifest.listing(target)) - set(recorded["files"])):
        raise InputError("folder_has_additions", path=str(target), files=added)


def write_whole(path: Path, text: str) -> None:
    """Replace one file, so that a reader sees the old text or the new."""
    partial = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}")
    try:
        partial.write_text(text, "utf-8", newline="")
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def keep_input(source: Path, inputs: Path, kept: dict[Path, str]) -> str:
    """Copy a file into `inputs` under its own name, or a numbered one if that is taken. Gives the name."""
    if not source.is_file():
        raise InputError("file_not_there", path=str(source))
    if source.resolve() not in kept:
        inputs.mkdir(exist_ok=True)
        taken = {
            "review.yml",
            "review.as-written.yml",
            "previous",
            *(name.casefold() for name in kept.values()),
        }
        # Stored names are checked when they are read, so one like "~a.csv" or "a:b.csv" cannot stay.
        own = re.sub(r"^~|[\\:]", "_", source.name)
        if manifest.is_litter(own):  # it would get no hash
            own = f"_{own}"
        names = (own if k == 1 else f"{k}-{own}" for k in range(1, len(taken) + 2))
        kept[source.resolve()] = next(name for name in names if name.casefold() not in taken)
        shutil.copyfile(source, inputs / kept[source.resolve()])
    return kept[source.resolve()]


def looks_like_file(text: str) -> bool:
    """Whether a parameter's value names a file, and is not a word or a column."""
    return bool(re.search(r"\.[A-Za-z]{2,7}$", text)) or os.path.isfile(text) or text.startswith("../inputs/")  # noqa: PTH113
