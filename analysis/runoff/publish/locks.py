"""Hold a folder against other runs. The system lets go when the process ends, however it ends."""

import contextlib
import errno
import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path

LOCK_FILE = ".runoff.lock"  # Windows can lock a file, but not a folder
_PAUSE = 0.05


@contextlib.contextmanager
def locked(folder: Path, wait: bool = True) -> Iterator[None]:
    """Hold `folder` for the block. Without `wait`, raise OSError unless it can be had at once."""
    with contextlib.ExitStack() as held:
        try:
            _take(folder, wait, held)
        except OSError:  # some network drives have no locks; then go on without
            if not wait:
                raise
        yield


if sys.platform == "win32":
    import msvcrt

    def _take(folder: Path, wait: bool, held: contextlib.ExitStack) -> None:
        handle = _open(folder / LOCK_FILE)
        held.callback(_remove, folder / LOCK_FILE)
        held.callback(os.close, handle)
        while True:
            try:
                msvcrt.locking(handle, msvcrt.LK_NBLCK, 1)
                break
            except OSError as error:
                if not wait or error.errno != errno.EACCES:
                    raise
            time.sleep(_PAUSE)
        held.callback(msvcrt.locking, handle, msvcrt.LK_UNLCK, 1)

    def _open(path: Path) -> int:
        """Opening is refused for a moment while another run removes the file."""
        for _ in range(20):
            with contextlib.suppress(PermissionError):
                return os.open(path, os.O_RDWR | os.O_CREAT)
            time.sleep(_PAUSE)
        return os.open(path, os.O_RDWR | os.O_CREAT)

    def _remove(path: Path) -> None:
        """Windows refuses while another run has the file open, so the last to leave removes it."""
        with contextlib.suppress(OSError):
            path.unlink()

else:
    import fcntl

    def _take(folder: Path, wait: bool, held: contextlib.ExitStack) -> None:
        handle = os.open(folder, os.O_RDONLY)
        held.callback(os.close, handle)
        fcntl.flock(handle, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))
