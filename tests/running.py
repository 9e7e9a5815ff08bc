"""Running the command line as a user does, and reading what it made."""

import html
import os
import re
import subprocess
import sys
import time

import psutil
import pytest
from pypdf import PdfReader

from runoff.bundled import DATA
from runoff.publish import quarto

RUNOFF = [sys.executable, "-P", "-m", "runoff"]
# Where Quarto is absent and may not be fetched, reports are built without their pages.
CAN_RENDER = not os.environ.get("RUNOFF_NO_DOWNLOAD") or quarto.installed() is not None
FORMATS = "html,pdf" if CAN_RENDER else "none"
needs_quarto = pytest.mark.skipif(not CAN_RENDER, reason="there is no Quarto, and RUNOFF_NO_DOWNLOAD is set")
posix_only = pytest.mark.skipif(os.name != "posix", reason="Windows has no such signal, limit or link")
PAID, INCURRED = (DATA / "yeldan2018" / "inputs" / f"{name}_cumulative.csv" for name in ("paid", "incurred"))


def runoff(*arguments, cwd=None, status=0, **environment):
    command = [*RUNOFF, *map(str, arguments)]
    done = subprocess.run(
        command, cwd=cwd, env=os.environ | environment, capture_output=True, encoding="utf-8"
    )
    if not CAN_RENDER and "RUNOFF_NO_DOWNLOAD forbids" in done.stderr:
        pytest.skip(needs_quarto.kwargs["reason"])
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


def still_running(processes):
    """Those that have not ended within half a minute. One that nobody has reaped yet has ended."""

    def runs(process):
        try:
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    for _ in range(300):
        processes = list(filter(runs, processes))
        if not processes:
            break
        time.sleep(0.1)
    return processes
