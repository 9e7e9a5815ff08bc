"""Whole reviews: beside release 0.1, beside Quarto alone on one page, and as the lines multiply."""

import shutil
import subprocess
import sys
from functools import partial

from harness import RUNOFF, Case, long_frame, scratch, triangle

RELEASE_0_1 = "9c482ae"
ONE_PAGE = "# One page\n\nA line of text, and a formula: $f_j = C_{j+1} / C_j$."


def example(runoff=(RUNOFF,), folder="now"):
    """One line, with a previous review."""
    from runoff.bundled import DATA

    home = scratch() / folder
    data = shutil.copytree(DATA, home / "data", dirs_exist_ok=True) / "example"
    before = [*runoff, "report", data / "2015.yml", "-o", home / "build/example/2015", "--to", "none"]
    subprocess.run(before, check=True, capture_output=True)
    return [*runoff, "report", data / "2016.yml", "-o", home / "example"]


def example_in_release_0_1():
    """The release is taken from this repository's history."""
    from runoff.bundled import ROOT

    archive, source = scratch() / "release.zip", scratch() / "release"
    subprocess.run(["git", "-C", ROOT, "archive", "-o", archive, RELEASE_0_1], check=True)
    shutil.unpack_archive(archive, source)
    start = [sys.executable, "-c", "from runoff.cli import main; main()"]
    return example(("env", f"PYTHONPATH={source / 'analysis'}", *start), "then")


def company(*flags):
    from runoff.bundled import DATA

    data, before = scratch() / "company/data/company", scratch() / "company/build/example/2006"
    if not before.exists():
        shutil.copytree(DATA / "company", data)
        subprocess.run(
            [RUNOFF, "report", data / "2006.yml", "-o", before, "--to", "none"],
            check=True,
            capture_output=True,
        )
    return [RUNOFF, "report", data / "2007.yml", "-o", scratch() / "company/report", *flags]


def evaluation(copies):
    """The company's five lines, or so many copies of them with a little noise, with the default methods."""
    import numpy as np
    import pandas as pd

    import runoff as ro
    from runoff.bundled import DATA

    table, rng = pd.read_csv(DATA / "company" / "schedule_p.csv"), np.random.default_rng(0)
    table = pd.concat([table.assign(line=table["line"] + str(copy)) for copy in range(copies)])
    table[["paid", "incurred"]] *= rng.lognormal(0, 0.001, (len(table), 1))
    table.to_csv(file := scratch() / f"lines-{copies}.csv", index=False)
    data = {name: {"file": file, "value": name} for name in ("paid", "incurred", "premium")}
    data |= {"origin": "accident_year", "development": "calendar_year", "by": "line", "cumulative": True}
    return lambda: ro.evaluate({"data": data | {"valuation": "2007-12-31"}})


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
REPORT = "Review, HTML and PDF"
# 22×22 has ten times the cells of the one line's 7×7.
CASES = [
    Case(REPORT, "one line, 7×7", example, example_in_release_0_1, "runoff 0.1", times=1),
    Case(REPORT, "one line, 22×22", partial(larger, 22), **BESIDE),
    Case(
        REPORT,
        "five lines",
        company,
        partial(company, "--segment", "line=ppauto"),
        "one of them",
        times=1 / 3,
        megabytes=500,
    ),
    Case(
        "ro.evaluate", "50 lines", partial(evaluation, 10), partial(evaluation, 1), "five lines", times=1 / 12
    ),
]
