"""A whole review in HTML and PDF, beside what Quarto alone takes for a one-page notebook."""

import shutil
import subprocess
from functools import partial

from harness import RUNOFF, Case, long_frame, scratch, triangle

ONE_PAGE = "# One page\n\nA line of text, and a formula: $f_j = C_{j+1} / C_j$."


def example():
    from runoff.bundled import DATA

    data = shutil.copytree(DATA, scratch() / "data") / "example"
    before = [RUNOFF, "report", data / "2015.yml", "-o", scratch() / "build/example/2015", "--to", "none"]
    subprocess.run(before, check=True, capture_output=True)
    return [RUNOFF, "report", data / "2016.yml", "-o", scratch() / "example"]


def larger(n):
    paid = long_frame(triangle(n))
    paid.to_csv(scratch() / "paid.csv", index=False)
    incurred = paid["paid"] * (1 + 0.5 ** (paid["development"] - paid["origin"] + 1))
    paid.assign(paid=incurred).to_csv(scratch() / "incurred.csv", index=False)
    return [
        RUNOFF,
        "report",
        scratch() / "paid.csv",
        "--incurred",
        scratch() / "incurred.csv",
        "-o",
        scratch() / "larger",
    ]


def quarto_alone():
    """An executed notebook, so that no kernel starts, to self-contained HTML and to PDF."""
    from nbformat import v4, write

    from runoff.publish import quarto

    found, path = quarto.find(), scratch() / "page.ipynb"
    cell = v4.new_code_cell("1 + 1", outputs=[v4.new_output("stream", text="2")])
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    write(v4.new_notebook(cells=[v4.new_markdown_cell(ONE_PAGE), cell], metadata=kernel), path)
    options = ["--to", "html,typst", "-M", "embed-resources:true", "-M", "html-math-method:mathml"]
    command = [
        "env",
        *(f"{k}={v}" for k, v in found.environment.items()),
        found.command,
        "render",
        path,
        *options,
    ]
    subprocess.run(command, check=True, capture_output=True)  # its first run also compiles the theme
    return command


BESIDE = {"peer": quarto_alone, "peer_name": "Quarto, one page"}
# 22×22 has ten times the cells of the example's 7×7.
CASES = [
    Case("Review, HTML and PDF", "the example", example, **BESIDE, times=1 / 3),
    Case("Review, HTML and PDF", "22×22", partial(larger, 22), **BESIDE),
]
