"""Progress of long work. It shows only after a few seconds, so that quick work stays silent."""

import sys
import time
from collections.abc import Iterator, Sequence
from typing import TypeVar

PATIENCE = 2.0  # Seconds of processor time before anything shows.
Item = TypeVar("Item")


def counted(items: Sequence[Item], label: str, may_stop_early: bool = False) -> Iterator[Item]:
    """The items of a loop, counted on standard error once the loop has proved slow.

    A loop that `may_stop_early` shows its count without a bar. Where standard error is a log and not a
    terminal, the count is written less often.
    """
    started = time.process_time()
    for done, item in enumerate(items):
        if time.process_time() - started > PATIENCE:
            # Importing tqdm takes longer than most loops do.
            from tqdm import tqdm

            total = float("inf") if may_stop_early else len(items)
            pause = 0.5 if sys.stderr.isatty() else 10
            yield from tqdm(items[done:], label, total, leave=False, mininterval=pause, initial=done, unit="")
            return
        yield item
