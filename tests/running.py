"""Running the command line as a user does, and reading what it made."""

import html
import os
import re
import subprocess
import sys
from pathlib import Path

from pypdf import PdfReader

from runoff.bundled import DATA

RUNOFF = str(Path(sys.executable).with_name("runoff"))
PAID, INCURRED = (DATA / "yeldan2018" / "inputs" / f"{name}_cumulative.csv" for name in ("paid", "incurred"))


def runoff(*arguments, cwd=None, status=0, **environment):
    command = [RUNOFF, *map(str, arguments)]
    done = subprocess.run(command, cwd=cwd, env=os.environ | environment, capture_output=True, text=True)
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


def pdf_pages(folder):
    return [" ".join(page.extract_text().split()) for page in PdfReader(folder / "report.pdf").pages]


def html_text(folder):
    source = re.sub(
        r"(?s)<(details|style|script)\b.*?</\1>", " ", (folder / "report.html").read_text("utf-8")
    )
    return " ".join(html.unescape(re.sub(r"<[^>]+>", "", source)).split())


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }
