"""Find Quarto, or fetch it, and render a document with it."""

import contextlib
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from runoff.findings import InputError
from runoff.publish.folder import locked

PINNED = "1.9.38"
OLDEST = (1, 9)
FORMATS = {"html": "html", "pdf": "typst"}
# Outside an activated environment, conda-forge's build must be told where its parts are.
_PARTS = {
    "QUARTO_DENO": "bin/deno",
    "QUARTO_PANDOC": "bin/pandoc",
    "QUARTO_ESBUILD": "bin/esbuild",
    "QUARTO_TYPST": "bin/typst",
    "QUARTO_DART_SASS": "bin/sass",
    "QUARTO_SHARE_PATH": "share/quarto",
    "QUARTO_DENO_DOM": "lib/deno_dom.dylib" if sys.platform == "darwin" else "lib/deno_dom.so",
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
                | {"SOURCE_DATE_EPOCH": str(epoch), "TZ": "UTC", "TMPDIR": scratch},
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,  # so that Pandoc and Typst can be ended with it
            )
            try:
                yield process, work
            finally:
                if process.poll() is None and os.name == "posix":
                    os.killpg(process.pid, signal.SIGKILL)
                process.kill()
                process.wait()


def find(progress: Callable[[str], None] = lambda _: None) -> Quarto:
    """The Quarto that RUNOFF_QUARTO names; else the user's own if recent enough; else our copy."""
    named = os.environ.get("RUNOFF_QUARTO")
    own = shutil.which(named or "quarto")
    version = _version(own) if own else ""
    if own and tuple(map(int, re.findall(r"\d+", version)[:2])) >= OLDEST:
        return Quarto(str(Path(own).absolute()), version, {})
    if named:
        raise InputError("quarto_unusable", path=named, oldest=".".join(map(str, OLDEST)))
    cache = (
        os.environ.get("RUNOFF_CACHE")
        or Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "runoff"
    )
    prefix = Path(cache).absolute() / f"quarto-{PINNED}"
    if not (prefix / "complete").exists():
        if os.environ.get("RUNOFF_NO_DOWNLOAD"):
            raise InputError("quarto_absent", oldest=".".join(map(str, OLDEST)))
        prefix.mkdir(parents=True, exist_ok=True)
        with locked(prefix):  # a second run waits for the first one's fetch
            if not (prefix / "complete").exists():
                progress(f"Fetching Quarto {PINNED} from conda-forge into {prefix} (once; about 120 MB)")
                _install(prefix)
    return Quarto(
        str(prefix / "bin" / "quarto"), PINNED, {k: str(prefix / part) for k, part in _PARTS.items()}
    )


def _version(command: str) -> str:
    try:
        return subprocess.run(
            [command, "--version"], capture_output=True, text=True, timeout=60
        ).stdout.strip()
    except (OSError, subprocess.TimeoutExpired):
        return ""


def _install(prefix: Path) -> None:
    import asyncio

    import rattler

    async def fetch() -> None:
        machine = rattler.VirtualPackage.detect()
        records = await rattler.solve(["conda-forge"], [f"quarto={PINNED}"], virtual_packages=machine)
        await rattler.install(records, prefix, show_progress=False)

    try:
        with ThreadPoolExecutor(1) as pool:  # Jupyter already runs an event loop in this thread
            pool.submit(lambda: asyncio.run(fetch())).result()
    except Exception as error:
        raise InputError("quarto_fetch_failed", cause=str(error).strip().partition("\n")[0]) from error
    (prefix / "complete").touch()


if __name__ == "__main__":
    print("Quarto", find(print).version)
