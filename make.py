"""Set runoff up in .venv, and run a task. It needs nothing but Python, on Windows, macOS or Linux.

python make.py                  the example, the studies and the course, in build/
python make.py test [ARGS]      the tests; ARGS go to pytest
python make.py bench [TOPICS]   the benchmarks

Other tasks: example, studies, course, docs, lint, calibration, clean. JOBS sets how many run at once (2).
"""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = Path(".venv")
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")
PYTHON = BIN / ("python.exe" if os.name == "nt" else "python")
OLDEST_PYTHON = (3, 11)
JOBS = os.environ.get("JOBS") or "2"
STUDIES = ("karatas2021", "yeldan2018", "arslan_altas", "karadag2014", "barlas2010")
# What each kind of report is made from.
EVERY_REPORT = ("_quarto.yml", "reports/style", "analysis")
REVIEW = (*EVERY_REPORT, "reports/review", "data/company", "data/calibration")


def run(*command: object, **environment: str) -> None:
    subprocess.run([str(part) for part in command], env={**os.environ, **environment}, check=True)


def runoff(*arguments: str) -> None:
    print("runoff " + " ".join(arguments) + "\n", end="", flush=True)  # one write, since threads share it
    run(PYTHON, "-m", "runoff", *arguments)


def is_stale(made: Path, sources: Sequence[str | Path]) -> bool:
    """Whether `made` is missing, or older than one of the files or than a file in one of the folders."""
    if not made.exists():
        return True
    paths = [path for source in map(Path, sources) for path in (source, *source.rglob("*"))]
    files = [path for path in paths if path.is_file() and path.suffix != ".pyc"]
    return any(file.stat().st_mtime > made.stat().st_mtime for file in files)


def recent_python() -> str:
    """This Python, or a newer one on the PATH: macOS's own is too old."""
    if sys.version_info >= OLDEST_PYTHON:
        return sys.executable
    for minor in range(OLDEST_PYTHON[1], 20):
        found = shutil.which(f"python3.{minor}")
        if found and subprocess.run([found, "--version"], capture_output=True).returncode == 0:
            return found
    sys.exit(f"runoff needs Python 3.11 or later, and this is {sys.version.split()[0]}. Install a newer one.")


def set_up(tools: bool = False, quarto: bool = True) -> None:
    """Each step leaves an empty file in .venv when it has succeeded, and is then not done again."""
    installed, tools_installed, quarto_found = (VENV / name for name in ("installed", "dev", "quarto"))
    if not (PYTHON.exists() and installed.exists()):
        run(recent_python(), "-m", "venv", VENV)
    wanted = tools_installed if tools else installed
    if is_stale(wanted, ["pyproject.toml", "constraints.txt"]):
        print("Installing into .venv. The first time, this takes a few minutes.", flush=True)
        project = ".[dev]" if tools else "."
        run(PYTHON, "-m", "pip", "install", "--quiet", "-c", "constraints.txt", "--editable", project)
        run(PYTHON, "-m", "compileall", "-q", "analysis")
        installed.touch()
        wanted.touch()
    if quarto and is_stale(quarto_found, [installed]):
        run(PYTHON, "-m", "runoff.publish.quarto")
        quarto_found.touch()


def company() -> None:
    for name in ("2006", "2007", "2007-tr"):
        previous = [] if name == "2006" else ["build/example/2006/manifest.json"]
        if is_stale(Path("build/example", name, "manifest.json"), [*REVIEW, *previous]):
            runoff("report", f"data/company/{name}.yml", "-o", f"build/example/{name}")


def quarter_ends() -> None:
    home = "build/simulated"
    if is_stale(Path(home, "june/report/manifest.json"), [*REVIEW, "data/simulated"]):
        remove(home)
        runoff("report", "data/simulated/december.yml", "-o", f"{home}/december/report", "--to", "none")
        runoff("roll", f"{home}/december/report", f"{home}/march")
        runoff("report", f"{home}/march/review.yml", "-o", f"{home}/march/report", "--to", "none")
        runoff("roll", f"{home}/march/report", f"{home}/june")
        runoff("report", f"{home}/june/review.yml", "-o", f"{home}/june/report")


def study(name: str) -> None:
    sources = REVIEW if name == "course" else (*EVERY_REPORT, "reports/ledger", f"data/{name}")
    if is_stale(Path("build/studies", name, "manifest.json"), [*sources, f"reports/{name}"]):
        runoff("reproduce", name, "-o", "build/studies")


def build(*jobs: Callable[[], None]) -> None:
    set_up()
    pool = ThreadPoolExecutor(int(JOBS))
    try:
        for started in [pool.submit(job) for job in jobs]:
            started.result()
    finally:
        pool.shutdown(cancel_futures=True)


def everything() -> None:
    build(company, quarter_ends, *(partial(study, name) for name in (*STUDIES, "course")))
    print("The example is build/example/2007/report.pdf.")
    print("The course and the studies are at build/studies/index.html.")


def test(*arguments: str) -> None:
    set_up(tools=True)
    shared_out = ["-n", JOBS, "--dist", "loadfile"]
    run(PYTHON, "-m", "pytest", *shared_out, *arguments, OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")


def lint() -> None:
    set_up(tools=True, quarto=False)
    run(BIN / "ruff", "check", ".")
    run(BIN / "ruff", "format", "--check", ".")
    run(BIN / "mypy")
    run(BIN / "lint-imports")


def run_script(path: str, *arguments: str) -> None:
    set_up(tools=True)
    run(PYTHON, path, *arguments)


def remove(folder: str) -> None:
    if Path(folder).exists():
        shutil.rmtree(folder)


TASKS: dict[str, Callable[..., None]] = {
    "all": everything,
    "example": partial(build, company, quarter_ends),
    "studies": partial(build, *(partial(study, name) for name in STUDIES)),
    "course": partial(build, partial(study, "course")),
    "docs": partial(run_script, "docs/site/build.py"),
    "test": test,
    "lint": lint,
    "bench": partial(run_script, "benchmarks/run.py"),
    # Writes build/calibration, and rewrites the coverage that reports quote in data/calibration/result.json.
    "calibration": partial(run_script, "benchmarks/calibration.py"),
    "clean": partial(remove, "build"),
}


def main(task: str = "all", *arguments: str) -> int:
    if task not in TASKS or (arguments and task not in ("test", "bench")):
        print(__doc__)
        return 0 if task in ("-h", "--help") else 2
    if not JOBS.isdecimal() or int(JOBS) < 1:
        sys.exit(f"JOBS is {JOBS}. Give a whole number above zero.")
    os.chdir(ROOT)
    try:
        TASKS[task](*arguments)
    except subprocess.CalledProcessError as error:
        print("This failed:", *error.cmd, file=sys.stderr)
        if "pip" in error.cmd or "venv" in error.cmd:
            print("docs/install.md has the set-up for a proxy and for a closed network.", file=sys.stderr)
        return error.returncode
    except OSError as error:
        sys.exit(f"{error.filename or 'A file'}: {error.strerror}. Is it open in another program?")
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
