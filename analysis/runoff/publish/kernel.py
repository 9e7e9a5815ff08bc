"""The Jupyter kernel that a report's chapters share, so that libraries load and fits are made once."""

import contextlib
import logging
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import ensure_event_loop, run_sync

from runoff.publish.processes import end_with_children

# Charts make many small objects, and looking for garbage among them so often is slow. What every
# chapter needs is loaded at once, while the other process is still loading Papermill.
_AT_START = "import gc; gc.set_threshold(200_000); import runoff.present.page"
# Sums come out in one order only if one thread does them.
_ENVIRONMENT = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "PYTHONHASHSEED"), "1"
)
LOG = logging.getLogger(__name__)
LOG.addHandler(logging.NullHandler())
LOG.propagate = False


class _ThisPython(AsyncKernelManager):
    """Starts the running interpreter, so that no kernel has to be installed."""

    @property
    def kernel_spec(self) -> KernelSpec:
        command = [sys.executable, "-P", "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        options = ["--HistoryManager.enabled=False", "-c", _AT_START]
        return KernelSpec(argv=[*command, *options], language="python")


@dataclass
class Kernel:
    manager: AsyncKernelManager
    connection: Any = None  # made by the first notebook; a new one each time costs a wait

    def kill(self) -> None:
        """End it, and any workers that it started."""
        process = getattr(self.manager.provisioner, "process", None)
        if process is not None and process.poll() is None:
            end_with_children(process.pid)


def prepare_thread() -> None:
    """Give this thread an event loop that can watch ZeroMQ's sockets, which Windows' default one cannot."""
    ensure_event_loop(prefer_selector_loop=True)


@contextlib.contextmanager
def started(folder: Path) -> Iterator[Kernel]:
    """A kernel that works in `folder`. It talks over socket files, or on Windows over local ports."""
    prepare_thread()
    with tempfile.TemporaryDirectory(prefix="runoff-", ignore_cleanup_errors=True) as scratch:
        # A socket's path may have only about a hundred characters.
        sockets = (
            {"transport": "ipc", "ip": f"{scratch}/k"} if os.name == "posix" and len(scratch) < 90 else {}
        )
        manager = _ThisPython(connection_file=f"{scratch}/kernel.json", log=LOG, **sockets)
        environment = os.environ | _ENVIRONMENT | {"IPYTHONDIR": scratch, "PYTHONUTF8": "1"}
        run_sync(manager.start_kernel)(
            cwd=str(folder), env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        running = Kernel(manager)
        try:
            yield running
        finally:
            if running.connection is not None:
                running.connection.stop_channels()
            running.kill()
            run_sync(manager.shutdown_kernel)(now=True)
