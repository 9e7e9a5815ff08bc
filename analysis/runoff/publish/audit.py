"""Check a report folder: against its hashes, and against a rebuild."""

import re
import tempfile
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from runoff.findings import InputError
from runoff.present.markup import one_line
from runoff.publish import manifest
from runoff.publish.build import Progress, quiet
from runoff.publish.compare import TOLERANCE, changed_values, listed
from runoff.publish.corrections import Correction, sort_changes
from runoff.publish.folder import looks_like_file

# The settings that a manifest of each kind must have, and those that it may have.
_FORMS: dict[str, tuple[dict[str, type], set[str]]] = {
    "study": ({"study": str, "set": dict}, set()),
    "backtest": (
        {"files": dict, "methods": list, "options": dict, "reading": dict},
        {"by", "diagonals", "group", "language", "size", "title", "workers"},
    ),
}


def verify(
    folder: Path, *, rerun: bool = False, run_chapters: bool = False, progress: Progress = quiet
) -> tuple[bool, list[str]]:
    """Whether the folder is sound, and the lines that say so.

    A rebuild runs runoff's own notebooks on the folder's inputs and settings. The folder's own
    chapters are code, and run only with `run_chapters`.
    """
    studies = sorted(path.parent for path in folder.glob(f"*/{manifest.NAME}"))
    if studies and not (folder / manifest.NAME).exists() and (folder / "ledger.csv").exists():
        each = {s.name: verify(s, rerun=rerun, run_chapters=run_chapters, progress=progress) for s in studies}
        lines = [f"{name}: {line}" for name, (_, said) in each.items() for line in said]
        return all(sound for sound, _ in each.values()), [
            *lines,
            "The index and the joint ledger have no hashes.",
        ]
    recorded, found = manifest.read(folder), manifest.differences(folder)
    lines = [f"{state}: {one_line(name)}" for name, state in found.items()]
    lines.append(
        f"{len(found)} file(s) do not match the manifest."
        if found
        else f"All {len(recorded['files'])} files match the manifest."
    )
    lines.append(f"SHA-256 of the manifest: {manifest.sha256(folder / manifest.NAME)}")
    if not rerun:
        return not found, lines
    if found:
        return False, [*lines, "It was not rebuilt, because its files have changed."]
    old = manifest.results(folder)
    with tempfile.TemporaryDirectory(prefix="runoff-") as scratch:
        # Pages can have the same bytes only where the programs are the same.
        same = recorded["versions"].items() >= manifest.versions().items()
        own_code = bool(recorded["settings"].get("chapters")) and not run_chapters
        formats = [
            kind
            for kind in ("html", "pdf")
            if f"report.{kind}" in recorded["files"] and same and not own_code
        ]
        again = _rebuild(
            folder.absolute(), recorded, Path(scratch) / "again", formats, run_chapters, progress
        )
        new, rebuilt = manifest.results(again), manifest.read(again)
    if recorded["kind"] == "study" and not same:
        from runoff.studies.store import without_revised_verdicts

        old, new, revised = without_revised_verdicts(old, new)
        if revised:
            lines.append(f"This release revises the verdict of {revised} printed figure(s).")
    # A later release may give more figures. The same one gives no more and no fewer.
    changes = changed_values(old | {"format": None}, new | {"format": None}, numbers_only=True, added=same)
    corrected: dict[Correction, list[str]] = {}
    if recorded["kind"] == "review":
        try:
            corrected, changes = sort_changes(changes, old, new, str(recorded["versions"].get("runoff", "")))
        except (KeyError, TypeError, AttributeError):
            raise InputError("results_unreadable", path=str(folder / "results.json")) from None
    for correction, figures in corrected.items():
        title = f"Corrected in release {correction.release}, where {correction.what}"
        lines += listed(title, figures, None)
    every = "every other" if corrected else "every"
    lines += listed("Numbers that differ in the rebuild", changes) or [
        f"Rebuilt: {every} number in results.json agrees within a relative {TOLERANCE:g}."
    ]
    # Nothing hashes the manifest, so its account of the settings is checked against those that ran.
    stated, run = (
        {key: value for key, value in record["settings"].items() if key not in ("chapters", "portfolio")}
        for record in (recorded, rebuilt)
    )
    misstated = changed_values(stated, run) if recorded["kind"] == "review" else []
    lines += listed("Settings that differ between the manifest and inputs/review.yml", misstated)
    versions = changed_values(
        {k: v for k, v in recorded["versions"].items() if k in rebuilt["versions"]}, rebuilt["versions"]
    )
    lines += listed("Versions that differ", versions)
    if own_code:
        lines.append("Its own chapters were not run; --run-chapters runs their code.")
    elif not versions:
        outputs = [n for n in rebuilt["files"] if n.startswith(("report.", "results."))]
        if unequal := [n for n in outputs if rebuilt["files"][n] != recorded["files"].get(n)]:
            lines.append(
                f"Not the same bytes, so not confirmed: {', '.join(unequal)}. "
                "Fonts or the processor may differ, or the files were altered."
            )
        else:
            lines.append(f"The same bytes: {', '.join(outputs)}.")
    return not (changes or misstated), lines


def _rebuild(
    folder: Path,
    recorded: dict[str, Any],
    target: Path,
    formats: list[str],
    run_chapters: bool,
    progress: Progress,
) -> Path:
    settings = dict(recorded["settings"])
    if recorded["kind"] == "review":
        from runoff.publish.previous import stored_settings
        from runoff.publish.report import report

        stored = stored_settings(folder)
        overrides: dict[str, Any] = {} if run_chapters else {"chapters": []}
        # Where the segments run changes no number, and a folder must not choose whom we connect to.
        if "portfolio" in stored.model_fields_set:
            overrides["portfolio"] = asdict(replace(stored.portfolio, workers=1, dask=None))
        report(folder / "inputs" / "review.yml", target, formats, overrides=overrides, progress=progress)
        return target
    needs, may_have = _FORMS.get(recorded["kind"], ({}, set()))
    known = needs and settings.keys() <= needs.keys() | may_have
    if not known or not all(isinstance(settings.get(key), kind) for key, kind in needs.items()):
        raise InputError("manifest_unreadable", path=str(folder / manifest.NAME))
    if recorded["kind"] == "study":
        from runoff.publish.reproduce import build_study

        build_study(settings["study"], target, formats, _inputs(folder, settings["set"]), progress)
        return target
    from runoff.publish.backtest import backtest

    files = {
        name: manifest.inside(folder, str(path).removeprefix("../"))
        for name, path in settings.pop("files").items()
    }
    backtest(files, target, formats, **settings)
    return target


def _inputs(folder: Path, value: Any) -> Any:
    """Stored parameters, with each file among them as a path inside the folder."""
    if isinstance(value, dict):
        return {key: _inputs(folder, item) for key, item in value.items()}
    if isinstance(value, list):
        return [_inputs(folder, item) for item in value]
    if not isinstance(value, str) or not looks_like_file(value):
        return value
    return ",".join(
        str(manifest.inside(folder, part.removeprefix("../"))) for part in re.split(r",(?=\.\./)", value)
    )
