"""The cells that make a chapter a lesson, and how each reader gets them.

========  ================  ===================  ============  ==============================
tag       cell              HTML                 PDF           Jupyter
========  ================  ===================  ============  ==============================
none      code              at the end, folded   its `Page`s   folded
show      code              open, with output    its `Page`s   open
show      Markdown          shown                left out      shown
exercise  Markdown          shown                shown         shown
solution  code              folded, with output  left out      folded, after an empty cell
========  ================  ===================  ============  ==============================
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import TYPE_CHECKING

from runoff.language import say
from runoff.present import markup

if TYPE_CHECKING:
    from nbformat import NotebookNode

SHOW, EXERCISE, SOLUTION = "show", "exercise", "solution"


def is_for_the_screen(cell: NotebookNode) -> bool:
    """Whether a cell's own text stands in the HTML and not in the PDF."""
    return bool({SHOW, SOLUTION} & set(cell.metadata.tags))


def quarto_source(cell: NotebookNode, text: str, render: Callable[[NotebookNode], str], lang: str) -> str:
    """A cell for the screen, as Quarto source. `text` is its source made inert; `render` writes an output."""
    if cell.cell_type != "code":
        return _in_html(text)
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    code = f"{fence}python\n{text}\n{fence}"
    pages = [output for output in cell.outputs if markup.QUARTO in output.get("data", {})]

    def result(output: NotebookNode) -> str:
        return _error(output, lang) or _own_display(output) or render(output)

    if SOLUTION in cell.metadata.tags:
        opening = markup.raw(f'<details class="solution"><summary>{say("lesson.solution", lang)}</summary>')
        return _in_html(opening, code, *map(result, cell.outputs), markup.raw("</details>"))
    results = [result(output) for output in cell.outputs if output not in pages]
    return "\n\n".join([_in_html(code, *results), *map(render, pages)])


def on_other_data(notebook: NotebookNode) -> NotebookNode:
    """A chapter for a report on a user's data: no exercises, and a refused call does not stop it."""
    notebook.cells = [cell for cell in notebook.cells if not {EXERCISE, SOLUTION} & set(cell.metadata.tags)]
    for cell in notebook.cells:
        if cell.cell_type == "code" and SHOW in cell.metadata.tags:
            cell.metadata.tags.append("raises-exception")
    return notebook


def for_jupyter(notebook: NotebookNode) -> NotebookNode:
    """A chapter to work in: Quarto's marks are gone, and what is not the lesson is folded."""
    import nbformat  # slow to load, and a build starts its kernels first

    cells = []
    if title := _take_title(notebook):
        how = say("lesson.how_to_run")
        if any("parameters" in cell.metadata.tags for cell in notebook.cells):
            how += " " + say("lesson.own_data")
        cells.append(nbformat.v4.new_markdown_cell(f"{markup.for_jupyter(title)}\n\n*{how}*"))
    for cell in filter(lambda cell: cell.source, notebook.cells):
        tags = cell.metadata.tags
        if cell.cell_type == "markdown":
            cell.source = markup.for_jupyter(cell.source)
        elif SOLUTION in tags:
            folded = {"jp-MarkdownHeadingCollapsed": True}
            cells.append(nbformat.v4.new_code_cell(f"# {say('lesson.your_answer')}"))
            cells.append(nbformat.v4.new_markdown_cell(f"#### {say('lesson.solution')}", metadata=folded))
        elif SHOW not in tags and "parameters" not in tags:
            cell.metadata.jupyter = {"source_hidden": True}
        cells.append(cell)
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"
    notebook.cells = cells
    notebook.metadata.pop("papermill", None)
    return notebook


def _take_title(notebook: NotebookNode) -> str:
    """Remove the chapter's title from below its set-up, so that it can open the notebook."""
    for cell in notebook.cells:
        if cell.cell_type == "markdown" and cell.source.startswith("# "):
            title, _, rest = cell.source.partition("\n")
            cell.source = rest.strip()
            return str(title)
    return ""


def _in_html(*blocks: str) -> str:
    return "\n\n".join(['::: {.content-visible when-format="html"}', *filter(None, blocks), ":::"])


def _error(output: NotebookNode, lang: str) -> str:
    if output.output_type != "error":
        return ""
    said = say("lesson.refused", lang, reason=output.evalue)
    return markup.raw(f'<p class="finding warning">{markup.html(said)}</p>')


def _own_display(output: NotebookNode) -> str:
    """A result's whole display, with its title and findings. Others' HTML may hold styles or scripts."""
    data = output.get("data", {})
    html = data.get("text/html", "")
    if markup.QUARTO in data or not html.startswith("<p><b>") or re.search("<(script|style)|{{", html):
        return ""
    return markup.raw(f'<div class="result">{" ".join(html.split())}</div>')
