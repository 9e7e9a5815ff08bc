"""The way from notebooks to a finished folder, which every kind of report takes."""

import contextlib
import os
import shutil
import tempfile
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any

from runoff import checks
from runoff.publish import document, kernel, manifest, quarto

Progress = Callable[[str], None]


def quiet(_: str) -> None:
    pass


@dataclass(frozen=True)
class Chapter:
    """A notebook with parameters of its own. One that is `independent` may run in any kernel, at any time."""

    path: Path
    parameters: Mapping[str, Any] = field(default_factory=dict)
    independent: bool = False


@dataclass(frozen=True)
class Prepared:
    """Chapters, and a line of code that each kernel runs before any of them."""

    chapters: Sequence[Chapter]
    opening: str = ""


@dataclass(frozen=True)
class Job:
    """One report.

    Attributes
    ----------
    chapters
        Notebooks, in order. Each runs in the folder's ``notebooks/`` with those of `parameters`
        that it declares, so a path in them starts with ``../inputs/``. A function that gives them
        is called with a scratch folder, in this process, while the kernels start.
    save
        A line of code that writes ``../results.json`` and ``../results.xlsx``. It runs in the first
        kernel after the chapters that are not independent, and sees the parameters.
    record
        For the manifest: ``kind``, ``settings`` and ``seeds``.
    dated
        The date that the PDF carries. Never the clock, so that it has the same bytes twice.
    kernels
        How many share the independent chapters.
    """

    cover: document.Cover
    chapters: Sequence[Path] | Callable[[Path], Prepared]
    parameters: Mapping[str, Any]
    save: str
    record: dict[str, Any]
    dated: date | None = None
    kernels: int = 1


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
    """Run and store the chapters, and save the results."""
    executed: dict[int, Any] = {}
    with contextlib.ExitStack() as stack:
        count = min(job.kernels, os.cpu_count() or 1)
        first, *others = (stack.enter_context(kernel.started(folder)) for _ in range(count))
        scratch = stack.enter_context(
            tempfile.TemporaryDirectory(prefix="runoff-", ignore_cleanup_errors=True)
        )
        prepared = (
            job.chapters(Path(scratch)) if callable(job.chapters) else Prepared([*map(Chapter, job.chapters)])
        )
        chapters, opening = prepared.chapters, prepared.opening
        unclaimed = deque(number for number, chapter in enumerate(chapters) if chapter.independent)
        from runoff.publish import notebooks  # slow to load, so it waits until the kernels are on their way

        def run(running: kernel.Kernel, number: int) -> None:
            path, parameters = chapters[number].path, {**job.parameters, **chapters[number].parameters}
            progress(f"Running notebook {number + 1} of {len(chapters)}: {path.stem}")
            executed[number] = notebooks.run(running, path.name, notebooks.load(path), parameters)
            name = f"{number + 1:02}_{path.stem.lstrip('0123456789_')}.ipynb"
            notebooks.write(executed[number], folder / name)

        def work(running: kernel.Kernel) -> None:
            kernel.prepare_thread()
            if opening:
                notebooks.call(running, opening)
            if running is first:
                for number in range(len(chapters)):
                    if not chapters[number].independent:
                        run(running, number)
                progress("Saving the results")
                notebooks.call(running, job.save, **job.parameters)
            while (claimed := _next(unclaimed)) is not None:
                run(running, claimed)

        threads = stack.enter_context(ThreadPoolExecutor(max(len(others), 1)))
        helping = [threads.submit(work, other) for other in others]
        for other in others:
            stack.callback(other.kill)  # or a failure here would wait for that thread's chapters
        work(first)
        for helper in helping:
            helper.result()
    return [executed[number] for number in sorted(executed)]


def _next(queue: deque[int]) -> int | None:
    """Two threads may ask at once, so emptiness is found by trying."""
    try:
        return queue.popleft()
    except IndexError:
        return None
