"""Write the course and the studies as notebooks that a student can open in JupyterLab."""

from collections.abc import Iterator
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from runoff.findings import InputError
from runoff.publish import lesson, notebooks
from runoff.publish.folder import write_whole
from runoff.studies.chapter_files import (
    APPENDIX,
    COURSE,
    COURSE_COVER,
    DOCUMENTS,
    chapter_files,
    chapter_title,
)
from runoff.studies.ledger import about

INDEX = "index.ipynb"
_OPENING = """# Learning to reserve with runoff

Start with the course. The studies go further, each on the data of one published work.

Each notebook runs by itself. To use your own data, put the file beside the notebook and name it in the \
first cell, such as `paid = "paid.csv"`."""


def write_notebooks(target: Path) -> tuple[list[str], list[str]]:
    """The names of the files that are now as shipped, and of those that differ and were left alone.

    A file that differs may hold a student's work, so none is ever replaced.
    """
    written: list[str] = []
    kept: list[str] = []
    for name, notebook in _notebooks():
        path, text = target / name, nbformat.writes(notebook) + "\n"
        try:
            if not path.exists():
                path.parent.mkdir(parents=True, exist_ok=True)
                write_whole(path, text)
            (written if path.read_bytes() == text.encode() else kept).append(name)
        except OSError as error:
            raise InputError("folder_unwritable", path=str(path.parent), cause=error.strerror) from None
    return written, kept


def _notebooks() -> Iterator[tuple[str, NotebookNode]]:
    contents = [_OPENING]
    for document in DOCUMENTS:
        chapters = {file: notebooks.load(file) for file in chapter_files(document)}
        if document == COURSE:
            contents.append(f"## {COURSE_COVER[0]}\n\n{COURSE_COVER[1]}.")
        else:
            contents.append("## {authors}: {title}\n\n{teaches}.".format_map(about(document)))
            chapters[APPENDIX] = notebooks.load(APPENDIX)
            chapters[APPENDIX].cells[0].source = f'study = "{document}"'
        links = []
        for file, notebook in chapters.items():
            name = f"{document}/{file.stem}.ipynb"
            links.append(f"1. [{chapter_title(file)}]({name})")
            yield name, lesson.for_jupyter(notebook)
        contents.append("\n".join(links))
    page = nbformat.v4.new_markdown_cell("\n\n".join(contents), id="contents")
    yield INDEX, nbformat.v4.new_notebook(cells=[page], metadata=notebook.metadata)
