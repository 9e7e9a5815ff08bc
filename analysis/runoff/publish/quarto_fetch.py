"""Fetch conda-forge's build of Quarto, or a mirror's copy of it."""

import contextlib
import json
import math
import os
import queue
import re
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from threading import Thread

from tqdm import tqdm

from runoff.findings import InputError
from runoff.publish.processes import end_with_children

_DEFAULT_TIMEOUT = "180"
_INSTALLER = [sys.executable, "-P", "-X", "utf8", "-m", "runoff.publish.conda_install"]


def fetch(version: str, prefix: Path, progress: Callable[[str], None]) -> None:
    """Install Quarto and its parts into `prefix`. The HTTP client reads the proxy's settings by itself."""
    channel, patience = _channel(), _patience()
    source = without_secrets(channel)
    progress(f"Fetching Quarto {version} from {source} into {prefix} (once; about 120 MB)")
    with subprocess.Popen(
        _INSTALLER,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        start_new_session=True,
    ) as installer:
        assert installer.stdin and installer.stdout
        try:
            with installer.stdin as request:  # not an argument, where others could read a password
                json.dump([channel, f"quarto={version}", str(prefix)], request)
            said = _show_bar(_promptly(installer.stdout, patience))
            installer.wait()
        except queue.Empty:
            raise InputError("quarto_fetch_stalled", source=source, seconds=f"{patience:g}") from None
        finally:
            if installer.poll() is None:
                end_with_children(installer.pid)
    if installer.returncode:
        cause = without_secrets(said) or f"exit code {installer.returncode}"
        raise InputError("quarto_not_fetched", source=source, cause=cause)


def _promptly(lines: Iterable[str], patience: float) -> Iterator[str]:
    """The lines as they come. Raises `queue.Empty` if, after the first, one is `patience` seconds late."""
    arrived: queue.Queue[str | None] = queue.Queue()

    def listen() -> None:
        with contextlib.suppress(ValueError):  # the pipe is closed once we give up
            for line in lines:
                arrived.put(line)
        arrived.put(None)

    Thread(target=listen, daemon=True).start()
    line = arrived.get()
    while line is not None:
        yield line
        line = arrived.get(timeout=patience)


def _show_bar(lines: Iterable[str]) -> str:
    """Draw the installer's counts of bytes. Gives whatever else it said."""
    words = []
    pause = 0.2 if sys.stderr.isatty() else 10
    with tqdm(desc="Quarto", unit="B", unit_scale=True, mininterval=pause) as bar:
        for line in lines:
            counts = re.fullmatch(r"(\d+) (\d+)", line.strip())
            if counts:
                bar.total = int(counts[2])
                bar.update(int(counts[1]) - bar.n)
            else:
                words += line.split()
    return " ".join(words)


def without_secrets(text: str) -> str:
    """With the password, or a channel's token, left out of each address."""
    return re.sub(r"(?<=/t/)[^/\s]+", "***", re.sub(r"(?<=://)[^/\s]*@", "***@", text))


def _channel() -> str:
    mirror = os.environ.get("RUNOFF_MIRROR")
    if not mirror:
        return "conda-forge"
    if "://" in mirror:
        return mirror
    # Any other word would be taken for the name of a public channel.
    if not Path(mirror).is_dir():
        raise InputError("mirror_unusable", text=mirror.rpartition("@")[2])
    return Path(mirror).absolute().as_uri()


def _patience() -> float:
    text = os.environ.get("RUNOFF_TIMEOUT") or _DEFAULT_TIMEOUT
    with contextlib.suppress(ValueError):
        if 0 < float(text) < math.inf:
            return float(text)
    raise InputError("timeout_unusable", text=text)
