"""The record of a report folder: what made it, and the SHA-256 of every file in it."""

import hashlib
import json
import os
import platform
from datetime import UTC, datetime
from functools import cache
from importlib import metadata
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any

import runoff
from runoff.estimate import to_json
from runoff.findings import InputError
from runoff.publish.locks import LOCK_FILE
from runoff.review import result_json

FORMAT = 1
NAME = "manifest.json"
LIBRARIES = (
    *("duckdb", "ipykernel", "jupytext", "matplotlib", "numpy", "pandas", "papermill"),
    *("pydantic", "python-calamine", "scipy", "statsmodels", "xlsxwriter"),
)
# What Jupyter, file browsers and spreadsheet programs leave behind is no part of a report.
_LITTER_FOLDERS = {".ipynb_checkpoints"}
_LITTER_FILES = {".ds_store", "thumbs.db", "desktop.ini", LOCK_FILE}
_LITTER_STARTS = ("~$", ".~lock.", "._")  # Excel's and LibreOffice's locks, and macOS's attributes
_version_of = cache(metadata.version)  # each call searches the installed packages


def versions() -> dict[str, str]:
    libraries = {name: _version_of(name) for name in LIBRARIES}
    return {"runoff": runoff.__version__, "python": platform.python_version(), **libraries}


def write(folder: Path, record: dict[str, Any], quarto: str | None) -> None:
    """Record the folder as it stands. `record` has its kind, settings and seeds."""
    content = {
        "generator": "runoff",
        "format": FORMAT,
        "created": datetime.now(UTC).isoformat(timespec="seconds"),
        **record,
        "versions": versions() | ({"quarto": quarto} if quarto else {}),
        "files": {name: sha256(folder / name) for name in listing(folder)},
    }
    (folder / NAME).write_text(to_json(content), "utf-8", newline="\n")


def read(folder: Path) -> dict[str, Any]:
    path = folder / NAME
    try:
        content = json.loads(path.read_text("utf-8"))
        if content["generator"] == "runoff" and content["format"] > FORMAT:
            raise InputError("manifest_too_new", path=str(path), found=content["format"], known=FORMAT)
        sound = content["generator"] == "runoff" and all(
            isinstance(h, str) for h in content["files"].values()
        )
        sound &= isinstance(content["kind"], str) and all(
            isinstance(content[k], dict) for k in ("settings", "versions")
        )
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        sound = False
    if not sound:
        raise InputError("manifest_unreadable", path=str(path))
    for name in content["files"]:
        if _points_outside(name):
            raise InputError("points_outside", path=str(folder), name=name)
    return dict(content)


def results(folder: Path) -> dict[str, Any]:
    """What a folder's ``results.json`` holds."""
    path = inside(folder, "results.json")
    try:
        content = {**json.loads(path.read_text("utf-8"))}
        newer = content.get("format", 1) > result_json.FORMAT
    except (OSError, ValueError, TypeError, RecursionError):
        raise InputError("results_unreadable", path=str(path)) from None
    if newer:
        raise InputError(
            "manifest_too_new", path=str(path), found=content["format"], known=result_json.FORMAT
        )
    return content


def inside(folder: Path, name: str) -> Path:
    """The path of a file that a folder's own records name. It may not lead out of the folder."""
    if _points_outside(name) or not (folder / name).resolve().is_relative_to(folder.resolve()):
        raise InputError("points_outside", path=str(folder), name=name)
    return folder / name


def _points_outside(name: str) -> bool:
    paths = (PurePosixPath(name), PureWindowsPath(name))
    return "\0" in name or name.startswith("~") or any(path.anchor or ".." in path.parts for path in paths)


def is_litter(file_name: str) -> bool:
    return file_name.casefold() in _LITTER_FILES or file_name.startswith(_LITTER_STARTS)


def listing(folder: Path) -> list[str]:
    """Every file but the manifest. A link is listed, and never followed."""
    names = []
    for parent, folders, files in os.walk(folder):
        links = [name for name in folders if Path(parent, name).is_symlink()]
        folders[:] = set(folders) - _LITTER_FOLDERS
        own = [name for name in (*files, *links) if not is_litter(name) and name not in _LITTER_FOLDERS]
        names += [Path(parent, name).relative_to(folder).as_posix() for name in own]
    return sorted(set(names) - {NAME})


def differences(folder: Path) -> dict[str, str]:
    """Each file that is changed, missing or added since the manifest was written."""
    recorded, present = read(folder)["files"], set(listing(folder))
    # Release 0.1 recorded some files that now count as litter. What has a hash is still checked.
    present |= {name for name in recorded if is_litter(Path(name).name) and (folder / name).exists()}
    found = dict.fromkeys(present - set(recorded), "added") | dict.fromkeys(
        set(recorded) - present, "missing"
    )
    for name in present & set(recorded):
        path = folder / name
        if path.is_symlink() or not path.is_file() or sha256(path) != recorded[name]:
            found[name] = "changed"
    return dict(sorted(found.items()))


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
