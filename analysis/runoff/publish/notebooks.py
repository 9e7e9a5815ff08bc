"""Run notebooks through Papermill.

The kernel's names are cleared before each, so a delivered notebook also runs by itself.
"""

import ast
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jupytext
import nbformat
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode
from papermill.clientwrap import PapermillNotebookClient
from papermill.engines import NotebookExecutionManager
from papermill.parameterize import parameterize_notebook

from runoff.findings import InputError
from runoff.publish.kernel import LOG, Kernel
from runoff.publish.quarto import BuildError

_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
# A first start is slow where a virus scanner reads each library as it loads.
_START_SECONDS = 600


def load(path: Path) -> NotebookNode:
    """A Jupytext percent file or an ``.ipynb``."""
    try:
        notebook = jupytext.read(path, fmt="py:percent" if path.suffix == ".py" else "ipynb")
    except Exception as error:
        raise InputError("notebook_unreadable", path=path.name) from error
    notebook.metadata = nbformat.from_dict({"kernelspec": _KERNEL, "papermill": {}})
    notebook.nbformat_minor = 5
    for number, cell in enumerate(notebook.cells):
        cell.id, cell.metadata = f"cell-{number}", nbformat.from_dict({"tags": cell.metadata.get("tags", [])})
    return notebook


def write(notebook: NotebookNode, path: Path) -> None:
    path.write_text(nbformat.writes(notebook) + "\n", "utf-8", newline="\n")


def declared(notebook: NotebookNode) -> list[str]:
    """The names that a notebook's parameters cell sets."""
    source = "\n".join(cell.source for cell in notebook.cells if "parameters" in cell.metadata.tags)
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except SyntaxError:  # running the cell will show it, with its place
        return []
    return [node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)]


def run(kernel: Kernel, name: str, notebook: NotebookNode, parameters: Mapping[str, Any]) -> NotebookNode:
    """Execute a notebook with those of the parameters that it declares."""
    names = declared(notebook)
    if taken := {key: value for key, value in parameters.items() if key in names}:
        notebook = parameterize_notebook(notebook, taken, kernel_name="python3", language="python")
    notebook.cells.insert(0, nbformat.v4.new_code_cell("%reset_selective -f .", metadata={"tags": []}))
    record = NotebookExecutionManager(notebook, progress_bar=False)
    client = PapermillNotebookClient(
        record,
        km=kernel.manager,
        kernel_name="python3",
        log=LOG,
        timeout=None,
        startup_timeout=_START_SECONDS,
    )
    client.kc = kernel.connection
    record.notebook_start()
    try:
        client.execute()
    except DeadKernelError as error:
        raise BuildError(f"The notebook {name} stopped its kernel, perhaps for lack of memory.") from error
    except RuntimeError as error:
        if kernel.connection is not None:
            raise
        raise BuildError(f"The notebooks' kernel did not start ({error}). Run runoff doctor.") from error
    finally:
        kernel.connection = client.kc
    del record.nb.cells[0]
    _raise_failure(name, record.nb)
    return _without_timing(record.nb)


def call(kernel: Kernel, code: str, **parameters: Any) -> None:
    """Run a line that is no part of any chapter."""
    names = nbformat.v4.new_code_cell(
        "".join(f"{key} = None\n" for key in parameters), metadata={"tags": ["parameters"]}
    )
    cells = [names, nbformat.v4.new_code_cell(code, metadata={"tags": []})]
    run(
        kernel,
        "that saves the results",
        nbformat.v4.new_notebook(cells=cells, metadata={"papermill": {}}),
        parameters,
    )


def _raise_failure(name: str, notebook: NotebookNode) -> None:
    for number, cell in enumerate(notebook.cells, 1):
        for output in cell.get("outputs", []):
            if output.output_type != "error" or "raises-exception" in cell.metadata.tags:
                continue
            if output.ename == "InputError":
                raise InputError("from_notebook", message=output.evalue)
            log = re.sub(r"\x1b\[[\d;]*m", "", "\n".join([cell.source, "", *output.traceback]))
            raise BuildError(
                f"The notebook {name} failed in cell {number}: {output.ename}: {output.evalue}", log
            )


def _without_timing(notebook: NotebookNode) -> NotebookNode:
    """Drop what would differ from one run to the next."""
    notebook.metadata = nbformat.from_dict({"kernelspec": _KERNEL, "language_info": {"name": "python"}})
    count = 0
    for number, cell in enumerate(notebook.cells):
        cell.id, cell.metadata = f"cell-{number}", nbformat.from_dict({"tags": cell.metadata.get("tags", [])})
        if cell.cell_type == "code":
            cell.execution_count = count = count + 1
            cell.outputs = _steady(cell.outputs)
            for output in cell.outputs:
                if "execution_count" in output:
                    output.execution_count = count
    return notebook


def _steady(outputs: list[NotebookNode]) -> list[NotebookNode]:
    """Without stderr, and with printed text in one piece: the kernel cuts it wherever a timer falls."""
    kept: list[NotebookNode] = []
    for output in outputs:
        if output.get("name") == "stdout" and kept and kept[-1].get("name") == "stdout":
            kept[-1].text += output.text
        elif output.get("name") != "stderr":
            kept.append(output)
    return kept
