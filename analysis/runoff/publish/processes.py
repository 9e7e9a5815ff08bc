"""End a program together with all that it started."""

import contextlib
import os
import signal
import sys


def end_with_children(pid: int) -> None:
    """Kill a child of ours that still runs, and that was started in a session of its own."""
    if sys.platform != "win32":
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGKILL)
        return
    import psutil

    try:
        parent = psutil.Process(pid)
        family = [parent, *parent.children(recursive=True)]
    except psutil.Error:
        return
    for process in family:
        with contextlib.suppress(psutil.Error):
            process.kill()
    # Until they have gone, Windows lets nobody move or remove the folder that they worked in.
    psutil.wait_procs(family, timeout=10)
