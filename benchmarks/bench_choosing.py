"""One turn of choosing, on the five-line example, beside `runoff estimate` on one triangle."""

import shutil
import subprocess

from harness import RUNOFF, Case, scratch


def company():
    """The settings of 2007, with the report of 2006 that they are compared with."""
    from runoff.bundled import DATA

    folder = scratch() / "choosing" / "data" / "company"
    if not folder.exists():
        shutil.copytree(DATA / "company", folder)
        before = ["report", folder / "2006.yml", "-o", folder / "../../build/example/2006", "--to", "none"]
        subprocess.run([RUNOFF, *before], check=True, capture_output=True)
    return folder / "2007.yml"


def review():
    return [RUNOFF, "review", company()]


def estimate():
    from runoff.bundled import DATA

    return [RUNOFF, "estimate", DATA / "yeldan2018" / "inputs" / "paid_cumulative.csv", "--cumulative"]


def workbook():
    import runoff as ro
    from runoff.present.workbook.review import write

    result = ro.evaluate(company())
    return lambda: write(result, scratch() / "five.xlsx")


CASES = [
    Case("runoff review", "five lines", review, estimate, "runoff estimate, one triangle", times=1 / 3),
    Case("Write the live workbook", "five lines", workbook),
]
