"""Try each thing that a report needs, and say how to mend what fails."""

import importlib
import os
import platform
import sys
import tempfile
import urllib.request
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

import runoff
from runoff.bundled import DATA, REPORTS, ROOT
from runoff.findings import InputError
from runoff.publish import quarto

_MODULES = (
    *("duckdb", "ipykernel", "joblib", "jupytext", "matplotlib.figure", "numpy", "pandas", "papermill"),
    *("pydantic", "python_calamine", "rattler", "scipy.stats", "statsmodels", "xlsxwriter", "yaml", "zmq"),
)
_SETTINGS = ("RUNOFF_QUARTO", "RUNOFF_CACHE", "RUNOFF_NO_DOWNLOAD", "RUNOFF_MIRROR", "RUNOFF_TIMEOUT")
_REINSTALL = "Install runoff again, in a new virtual environment."


@dataclass(frozen=True)
class Check:
    """What was found of one `subject`. It has a `remedy` only if it failed."""

    subject: str
    found: str
    remedy: str | None = None


def examine() -> Iterator[Check]:
    """The checks, each as soon as it is made. None uses the network."""
    yield Check(
        "runoff", f"{runoff.__version__} on Python {platform.python_version()}, {platform.platform()}"
    )
    yield _tried("libraries", _libraries, _REINSTALL)
    yield _tried("own files", _own_files, _REINSTALL)
    yield _tried("scratch", _scratch, "Set TMPDIR to a folder that you can write to.")
    yield _tried(
        "notebooks", _kernel, "Let this Python start another, and on Windows connect to it on 127.0.0.1."
    )
    yield _tried("settings", _settings, _REINSTALL)
    yield from _quarto_checks()


def _tried(subject: str, trial: Callable[[], str], remedy: str) -> Check:
    try:
        return Check(subject, trial())
    except Exception as error:  # a broken installation can fail in any way, and each is a finding here
        return Check(subject, str(error) or type(error).__name__, remedy)


def _libraries() -> str:
    broken = []
    for name in _MODULES:
        try:
            importlib.import_module(name)
        except Exception as error:
            broken.append(f"{name} does not load ({error})")
    if broken:
        raise ImportError("; ".join(broken))
    return ", ".join(f"{name} {metadata.version(name)}" for name in ("numpy", "scipy", "pandas", "duckdb"))


def _own_files() -> str:
    for path in (ROOT / "_quarto.yml", REPORTS / "review", REPORTS / "style", DATA / "calibration"):
        if not path.exists():
            raise FileNotFoundError(f"{path} is missing")
    return str(ROOT)


def _scratch() -> str:
    with tempfile.TemporaryFile() as file:
        file.write(bytes(1_000_000))
    return tempfile.gettempdir()


def _kernel() -> str:
    from runoff.publish import kernel, notebooks

    with kernel.started(Path(tempfile.gettempdir())) as running:
        notebooks.call(running, "import runoff")
    return f"run by {sys.executable}"


def _settings() -> str:
    from runoff.publish.quarto_fetch import without_secrets

    given = [f"{name}={os.environ[name]}" for name in _SETTINGS if os.environ.get(name)]
    for scheme, address in urllib.request.getproxies().items():
        if scheme in ("http", "https", "all"):
            given.append(f"{scheme} proxy {address.rpartition('@')[2]}")
    return without_secrets(", ".join(given)) or "no proxy, no mirror"


def _quarto_checks() -> Iterator[Check]:
    try:
        found = quarto.installed()
    except InputError as error:
        yield Check("Quarto", "not usable", str(error))
        return
    if found is None:
        how = "Install" if os.environ.get("RUNOFF_NO_DOWNLOAD") else "Run runoff doctor --fetch. Or install"
        remedy = (
            f"{how} Quarto, and put it on the PATH or name it in RUNOFF_QUARTO. --to none needs no Quarto."
        )
        yield Check("Quarto", f"no version {quarto.OLDEST_TEXT} or later was found", remedy)
        return
    yield Check("Quarto", f"{found.version}, {found.command}")
    remedy = (
        f"Delete {quarto.own_copy()} and run runoff doctor --fetch, or name another Quarto in RUNOFF_QUARTO."
        if found.environment
        else f"Install Quarto again. runoff is tested with {quarto.PINNED}."
    )
    yield _tried("pages", lambda: _render_trial(found), remedy)


def _render_trial(found: quarto.Quarto) -> str:
    with tempfile.TemporaryDirectory(prefix="runoff-") as scratch:
        Path(scratch, "source").mkdir()
        Path(scratch, "source", "report.qmd").write_bytes(b"A trial page.\n")
        found.render(Path(scratch), list(quarto.FORMATS), epoch=0)
    return "a trial was rendered as HTML and PDF"
