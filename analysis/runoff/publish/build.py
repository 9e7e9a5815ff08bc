"""The way from notebooks to a finished folder, which every kind of report takes."""

import contextlib
import os
import shutil
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any

from runoff import checks
from runoff.publish import document, kernel, manifest, quarto

Progress = Callable[[str], None]


def quiet(_: str) -> None:
    pass


@dataclass(frozen=True)
class Job:
    """One report.

    Attributes
    ----------
    chapters
        Notebooks, in order. Each runs in the folder's ``notebooks/`` with those of `parameters`
        that it declares, so a path in them starts with ``../inputs/``.
    save
        A line of code that writes ``../results.json`` and ``../results.xlsx``. It runs in the same
        kernel after the last chapter, and sees the parameters.
    record
        For the manifest: ``kind``, ``settings`` and ``seeds``.
    dated
        The date that the PDF carries. Never the clock, so that it has the same bytes twice.
    independent
        So many of the first chapters may run in a second kernel, beside the others. It reads the
        data and makes the fits again, so this pays only where the charts take longer than that.
    """

    cover: document.Cover
    chapters: Sequence[Path]
    parameters: Mapping[str, Any]
    save: str
    record: dict[str, Any]
    dated: date | None = None
    independent: int = 0


def formats_of(text: str) -> list[str]:
    """The formats in a list such as "html,pdf"; none for "none"."""
    names = [
        checks.choice("--to", name.strip().lower(), (*quarto.FORMATS, "none")) for name in text.split(",")
    ]
    return [name for name in quarto.FORMATS if name in names]


def build(folder: Path, job: Job, formats: Sequence[str], progress: Progress = quiet) -> None:
    """Fill a folder from `runoff.publish.folder.staged`, whose ``inputs/`` are already there."""
    renderer = quarto.find(progress) if formats else None  # its absence should not wait for the notebooks
    (folder / "notebooks").mkdir()
    executed = _execute(job, folder / "notebooks", progress)
    if renderer:
        progress(f"Rendering {' and '.join(name.upper() for name in formats)}")
        document.write(folder / "source", job.cover, executed)
        day = max(job.dated or date(2000, 1, 1), date(1980, 1, 1))
        renderer.render(folder, formats, int(datetime(day.year, day.month, day.day, tzinfo=UTC).timestamp()))
        shutil.rmtree(folder / "source")
        if "html" in formats:
            document.name_page(folder / "report.html", job.cover)
    manifest.write(folder, job.record, renderer.version if renderer else None)


def _execute(job: Job, folder: Path, progress: Progress) -> list[Any]:
    """Run and store the chapters, and save the results. Of two failures, the earlier chapter's is raised."""
    chapters = list(enumerate(job.chapters, 1))
    early = job.independent if (os.cpu_count() or 1) > 1 else 0

    with contextlib.ExitStack() as stack:
        main = stack.enter_context(kernel.started(folder))
        second = stack.enter_context(kernel.started(folder)) if early else None
        from runoff.publish import notebooks  # slow to load, so it waits until the kernels are on their way

        def run(running: kernel.Kernel, number: int, path: Path) -> Any:
            progress(f"Running notebook {number} of {len(chapters)}: {path.stem}")
            notebook = notebooks.run(running, path.name, notebooks.load(path), job.parameters)
            notebooks.write(notebook, folder / f"{number:02}_{path.stem.lstrip('0123456789_')}.ipynb")
            return notebook

        def finish() -> list[Any]:
            executed = [run(main, *chapter) for chapter in chapters[early:]]
            progress("Saving the results")
            notebooks.call(main, job.save, **job.parameters)
            return executed

        if second is None:
            return finish()
        rest = stack.enter_context(ThreadPoolExecutor(1)).submit(finish)
        stack.callback(main.kill)  # or a failure here would wait for that thread's chapters
        return [run(second, *chapter) for chapter in chapters[:early]] + rest.result()
