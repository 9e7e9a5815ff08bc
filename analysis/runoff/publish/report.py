"""Build a review's report folder."""

import copy
import os
import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from runoff.bundled import REPORTS
from runoff.findings import InputError
from runoff.language import say, write
from runoff.publish import manifest, schema, settings, yaml_text
from runoff.publish.build import Chapter, Job, Prepared, Progress, build, quiet
from runoff.publish.document import Cover
from runoff.publish.folder import keep_input, staged
from runoff.publish.opened import hand_over
from runoff.publish.previous import previous_files
from runoff.review.result import ReviewResult

SETTINGS_ENDINGS = (".yml", ".yaml")
AS_WRITTEN = "review.as-written.yml"
_KERNELS = 2  # the time goes into charts, which two cores can share
_SAVE = "from runoff.publish.results import save; save(settings, '..')"


def report(
    source: Path,
    target: Path,
    formats: Sequence[str] = ("html", "pdf"),
    *,
    overrides: Mapping[str, Any] | None = None,
    data: Mapping[str, Any] | None = None,
    progress: Progress = quiet,
) -> None:
    """Review a claims file, or what a settings file describes.

    `overrides` and `data` replace settings at the top and under ``data``; their paths start from
    the current folder.
    """
    written = source.suffix.lower() in SETTINGS_ENDINGS
    content = settings.read(source)[0] if written else {"data": {"paid": source.name}}
    content = {"format": schema.FORMAT, **copy.deepcopy(content), **(overrides or {})}
    if data:
        _apply_flags(content.setdefault("data", {}), data)
    if "previous" in content and _path(source.parent, content["previous"]).resolve() == target.resolve():
        raise InputError("previous_is_target")
    settings.validate(content)
    with staged(target) as folder:
        inputs = folder / "inputs"
        gather_inputs(content, source.parent, inputs)
        if written:
            shutil.copyfile(_as_written(source), inputs / AS_WRITTEN)
        build(folder, _job(content, inputs, progress), formats, progress)


def _apply_flags(data: dict[str, Any], flags: Mapping[str, Any]) -> None:
    """A reading flag describes the claims file, so it also beats that file's own option.

    A flag that sets the periods does so for every file.
    """
    given = {key: str(value.absolute()) if isinstance(value, Path) else value for key, value in flags.items()}
    columns = {key.removesuffix("_value"): given.pop(key) for key in list(given) if key.endswith("_value")}
    for name in schema.SOURCES:
        if isinstance(own := data.get(name), dict):
            beaten = own.keys() if name in ("paid", "transactions") else {"valuation", "grain", "year_end"}
            own |= {key: given[key] for key in given.keys() & own.keys() & beaten}
    data |= given
    for name, column in columns.items():
        entry = data.get(name) or data.get("paid")
        data[name] = (entry if isinstance(entry, dict) else {"file": entry}) | {"value": column}


def _path(base: Path, name: object) -> Path:
    return base / os.path.expanduser(str(name))  # noqa: PTH111 (pathlib's fails on a file called "~a.csv")


def _as_written(source: Path) -> Path:
    """The settings in their author's words. A rebuild from stored ones keeps those, unless it edited them."""
    try:
        recorded = manifest.read(source.absolute().parent.parent)["files"]
    except InputError:
        return source
    first = source.with_name(AS_WRITTEN)
    unedited = recorded.get("inputs/review.yml") == manifest.sha256(source)
    return first if unedited and first.is_file() else source


def gather_inputs(content: dict[str, Any], base: Path, inputs: Path) -> None:
    """Copy in every file that the settings name, and store settings that name the copies."""
    kept: dict[Path, str] = {}
    for holder, key in settings.file_slots(content):
        holder[key] = keep_input(_path(base, holder[key]), inputs, kept)
    if "previous" in content:
        _keep_previous(_path(base, content["previous"]), inputs / "previous")
        content["previous"] = "previous"
    (inputs / "review.yml").write_text(yaml_text.dump(content), "utf-8", newline="\n")


def _keep_previous(folder: Path, copy_to: Path) -> None:
    """The earlier review's inputs and results, without the review before it."""
    (copy_to / "inputs").mkdir(parents=True)
    for name in (*previous_files(folder), manifest.NAME):
        shutil.copyfile(folder / name, copy_to / name)


def _job(content: dict[str, Any], inputs: Path, progress: Progress) -> Job:
    chosen = settings.validate(content)
    line = [chosen.author, write(chosen.date or "", lang=chosen.language)]
    title = chosen.title or say("review.title", chosen.language)
    kind_of_report = say("review.title", chosen.language) if chosen.title else None
    cover = Cover(title, " · ".join(filter(None, [kind_of_report, *line])), chosen.language)
    seeds = {"seed": chosen.seed} | {n: o["seed"] for n, o in (chosen.methods or {}).items() if "seed" in o}
    record = {"kind": "review", "settings": content, "seeds": seeds}

    def evaluated(scratch: Path) -> Prepared:
        # These are slow to load, so they wait until the kernels are on their way.
        from runoff.publish.evaluate import evaluate_reproducibly
        from runoff.publish.load_review import load_review

        progress("Evaluating the review")
        result = evaluate_reproducibly(load_review(chosen, inputs))
        chapters = review_chapters(result, [inputs / name for name in chosen.chapters])
        return Prepared(chapters, hand_over(result, inputs / "review.yml", scratch))

    parameters = {"settings": "../inputs/review.yml"}
    return Job(cover, evaluated, parameters, _SAVE, record, chosen.date, kernels=_KERNELS)


def review_chapters(result: ReviewResult, own: Sequence[Path] = ()) -> list[Chapter]:
    """The summary, the Total if there are several segments, each segment, the user's own, the appendix."""

    def chapter(name: str, **parameters: int) -> Chapter:
        return Chapter(REPORTS / "review" / f"{name}.py", parameters, independent=True)

    numbers = range(1, len(result.detailed) + 1)
    return [
        chapter("10_summary"),
        *([] if result.only else [chapter("20_total")]),
        *(chapter(name, number=n) for n in numbers for name in ("30_estimate", "40_outlook")),
        *map(Chapter, own),
        chapter("70_appendix"),
        *(chapter("80_tests", number=n) for n in numbers),
        chapter("90_closing"),
    ]
