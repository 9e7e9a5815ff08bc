"""A program that installs one conda package: its input is a JSON list of channel, package and folder.

At each sign of life it prints the bytes received and the bytes expected. It is a process of its own because
Rattler's threads cannot be stopped in mid-download, and can crash an interpreter that is shutting down.
"""

import asyncio
import json
import os
import sys
from threading import Lock

import rattler
from rattler.install import InstallerReporter


class _Downloads(InstallerReporter):
    """The number that each ``..._start`` returns comes back in the calls that follow it."""

    def __init__(self, records: list[rattler.RepoDataRecord]) -> None:
        self._sizes = {record.name.normalized: record.size or 0 for record in records}
        self._received = dict.fromkeys(self._sizes, 0)
        self._names: dict[int, str] = {}
        self._printing = Lock()

    def on_populate_cache_start(self, operation: int, package_name: str) -> int:
        self._names[operation] = package_name
        self._tell()
        return operation

    def on_download_start(self, cache_entry: int) -> int:
        return cache_entry

    def on_download_progress(self, download_idx: int, progress: int, total: int | None) -> None:
        self._received[self._names[download_idx]] = progress
        self._tell()

    def on_populate_cache_complete(self, cache_entry: int) -> None:
        """Also called for a package that an earlier attempt had fetched."""
        name = self._names[cache_entry]
        self._received[name] = self._sizes[name]
        self._tell()

    def on_link_complete(self, index: int) -> None:
        self._tell()

    def _tell(self) -> None:
        with self._printing:
            print(sum(self._received.values()), sum(self._sizes.values()), flush=True)


async def _install(channel: str, package: str, folder: str) -> None:
    print(0, 0, flush=True)
    try:
        records = await rattler.solve([channel], [package], virtual_packages=rattler.VirtualPackage.detect())
        downloads = _Downloads(records)  # type: ignore[abstract]  # the other calls do nothing, as is meant
        await rattler.install(records, folder, reporter=downloads)
    except Exception as error:
        print(error, flush=True)
        os._exit(1)
    os._exit(0)


if __name__ == "__main__":
    asyncio.run(_install(*json.load(sys.stdin)))
