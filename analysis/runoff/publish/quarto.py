"""Find Quarto, or fetch it, and render a document with it."""

import contextlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from runoff.findings import InputError
from runoff.publish.locks import locked
from runoff.publish.processes import end_with_children

PINNED = "1.9.38"
OLDEST = (1, 9)
OLDEST_TEXT = ".".join(map(str, OLDEST))
FORMATS = {"html": "html", "pdf": "typst"}
_PROGRAMS = {
    "QUARTO_DENO": "deno",
    "QUARTO_PANDOC": "pandoc",
    "QUARTO_ESBUILD": "esbuild",
    "QUARTO_TYPST": "typst",
    "QUARTO_DART_SASS": "sass",
}


class BuildError(RuntimeError):
    """A notebook or Quarto failed. The message is the cause; `log` is all that was printed."""

    def __init__(self, cause: str, log: str = "") -> None:
        super().__init__(cause)
        self.log = log

    def explained(self) -> str:
        """The cause, and the file to which the log has now been written."""
        try:
            with tempfile.NamedTemporaryFile(
                "w", encoding="utf-8", prefix="runoff-", suffix=".log", delete=False
            ) as file:
                file.write(f"{self}\n\n{self.log}\n")
        except OSError:
            return f"{self}\n{self.log}"
        return f"{self}\nThe log is in {file.name}. Any earlier report is unchanged."


@dataclass(frozen=True)
class Quarto:
    command: str
    version: str
    environment: dict[str, str]

    def render(self, folder: Path, formats: Sequence[str], epoch: int) -> None:
        """Turn ``folder/source/report.qmd`` into ``folder/report.<format>``, the formats side by side."""
        with contextlib.ExitStack() as running:
            started = {end: running.enter_context(self._started(folder, end, epoch)) for end in formats}
            for ending, (process, work) in started.items():
                status, made = process.wait(), work / f"report.{ending}"
                log = re.sub(r"\x1b\[[\d;]*m", "", work.with_name("log").read_text("utf-8", "replace"))
                # A broken cross-reference is only a warning to Quarto, and prints as "?@".
                causes = re.findall(r"(?im)^(?:error\b.*|.*Unable to resolve crossref.*)", log)
                if status or causes or not made.is_file():
                    last = log.strip().rpartition("\n")[2] if status else ""
                    cause = causes[0] if causes else last or f"it wrote no file, and exited with {status}."
                    raise BuildError(f"Quarto could not make the {ending.upper()}: {cause}", log)
                shutil.move(made, folder / made.name)

    @contextlib.contextmanager
    def _started(
        self, folder: Path, ending: str, epoch: int
    ) -> Iterator[tuple[subprocess.Popen[bytes], Path]]:
        """Quarto at work on a copy, since it keeps state beside its input. It ends with the block."""
        with (
            tempfile.TemporaryDirectory(prefix="runoff-", ignore_cleanup_errors=True) as scratch,
            Path(scratch, "log").open("wb") as log,
        ):
            work = shutil.copytree(folder / "source", Path(scratch) / "report")
            inherited = {key: value for key, value in os.environ.items() if key != "QUARTO_PROFILE"}
            process = subprocess.Popen(
                [self.command, "render", "report.qmd", "--to", FORMATS[ending]],
                cwd=work,
                env=inherited
                | self.environment
                | {"SOURCE_DATE_EPOCH": str(epoch), "TZ": "UTC"}
                | dict.fromkeys(("TMPDIR", "TEMP", "TMP"), scratch),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,  # so that Pandoc and Typst can be ended with it
            )
            try:
                yield process, work
            finally:
                if process.poll() is None:
                    end_with_children(process.pid)
                process.kill()
                process.wait()


def find(progress: Callable[[str], None] = lambda _: None) -> Quarto:
    """The Quarto that is `installed`, or else our own copy, fetched now."""
    found = installed()
    if found:
        return found
    if os.environ.get("RUNOFF_NO_DOWNLOAD"):
        raise InputError("quarto_absent", oldest=OLDEST_TEXT)
    from runoff.publish.quarto_fetch import fetch

    prefix = own_copy()
    try:
        prefix.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError("cache_unwritable", path=str(prefix.parent), cause=error.strerror) from None
    with locked(prefix):  # a second run waits for the first one's fetch
        if not (prefix / "complete").exists():
            fetch(PINNED, prefix, progress)
            (prefix / "complete").touch()
    return in_conda_prefix(prefix, sys.platform)


def installed() -> Quarto | None:
    """The Quarto that RUNOFF_QUARTO names; else the user's own if recent enough; else our copy, if any."""
    named = os.environ.get("RUNOFF_QUARTO")
    own = shutil.which(named or "quarto")
    version = _version(own) if own else ""
    if own and tuple(map(int, re.findall(r"\d+", version)[:2])) >= OLDEST:
        return Quarto(str(Path(own).absolute()), version, {})
    if named:
        raise InputError("quarto_unusable", path=named, oldest=OLDEST_TEXT)
    return in_conda_prefix(own_copy(), sys.platform) if (own_copy() / "complete").exists() else None


def own_copy() -> Path:
    """The folder into which Quarto is fetched."""
    caches = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    cache = os.environ.get("RUNOFF_CACHE") or Path(caches or Path.home() / ".cache") / "runoff"
    return Path(cache).absolute() / f"quarto-{PINNED}"


def in_conda_prefix(prefix: Path, system: str) -> Quarto:
    """Outside an activated environment, conda-forge's build must be told where its parts are."""
    windows = system == "win32"
    root = prefix / "Library" if windows else prefix
    program_ending = ".exe" if windows else ""
    library_ending = {"win32": ".dll", "darwin": ".dylib"}.get(system, ".so")
    parts = {key: str(root / "bin" / (name + program_ending)) for key, name in _PROGRAMS.items()}
    parts["QUARTO_SHARE_PATH"] = str(root / "share" / "quarto")
    parts["QUARTO_DENO_DOM"] = str(root / "lib" / f"deno_dom{library_ending}")
    command = root / "bin" / ("quarto" + program_ending)
    if windows:
        # The programs look for their DLLs on the PATH, and Quarto's launcher may be a batch file alone.
        parts["PATH"] = os.pathsep.join([str(root / "bin"), str(prefix), os.environ.get("PATH", "")])
        if command.with_suffix(".cmd").exists():
            command = command.with_suffix(".cmd")
    return Quarto(str(command), PINNED, parts)


def _version(command: str) -> str:
    try:
        return subprocess.run(
            [command, "--version"], capture_output=True, text=True, errors="replace", timeout=60
        ).stdout.strip()
    except (OSError, subprocess.TimeoutExpired):
        return ""


if __name__ == "__main__":
    print("Quarto", find(print).version)
