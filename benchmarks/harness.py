"""How a benchmark is declared and measured.

A file ``bench_<topic>.py`` has a list ``CASES``. Each side of a `Case` is a function without
arguments that does its own imports and set-up, untimed, and returns what is to be timed: a
function without arguments, or a command as a list of words for a whole process.

    def ours(n):
        import runoff as ro

        paid = ro.Triangle.from_cumulative(triangle(n))
        return lambda: ro.mack(paid)

    CASES = [Case("Mack", f"{n}×{n}", partial(ours, n), partial(peer, n), times=100) for n in (10, 32)]

Every side runs in a fresh process. Keep heavy imports out of a file's top level, or they count
toward every side's peak memory, which is the resident size of the whole process.
"""

import json
import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

RUNOFF = str(Path(sys.executable).with_name("runoff"))
BUDGET = 3.0  # Seconds of repeats for a side, to outlast the machine's slow spells.
FEWEST, FEWEST_COMMANDS = 3, 5
LONG = 15.0  # Warming up is lost in a run this long, so it is measured once.


@dataclass(frozen=True)
class Case:
    """One row of the table. Its targets are `times` faster than the peer, `seconds` and `megabytes`."""

    job: str
    size: str
    ours: Callable
    peer: Callable | None = None
    peer_name: str = "chainladder-python"
    times: float | None = None
    seconds: float | None = None
    megabytes: float | None = None
    peer_scale: float = 1.0  # A slow loop may do 1/peer_scale of the work; its times are multiplied up.
    note: str = ""
    headline: bool = False  # One of the few rows that `run.py headline` prints.


class Measure(NamedTuple):
    wall: float
    cpu: float
    megabytes: float


def scratch():
    """A folder for input files, shared by all sides and removed after the run."""
    return Path(os.environ["RUNOFF_BENCH_SCRATCH"])


def triangle(n, seed=0):
    """An n by n cumulative array with gamma increments, NaN below the diagonal."""
    import numpy as np

    rng = np.random.default_rng(seed)
    mean = np.outer(1e6 * rng.lognormal(0, 0.1, n), np.exp(-3 * np.arange(n) / n))
    square = rng.gamma(25, mean / 25).cumsum(axis=1)
    return np.where(np.add.outer(np.arange(n), np.arange(n)) < n, square, np.nan)


def long_frame(values):
    """A cumulative array as rows of origin year, valuation year and paid."""
    import numpy as np
    import pandas as pd

    i, j = np.nonzero(~np.isnan(values))
    first = 2025 - len(values)
    return pd.DataFrame({"origin": first + i, "development": first + i + j, "paid": values[i, j]})


def peer_triangle(values):
    import chainladder as cl

    frame = long_frame(values)
    return cl.Triangle(frame, origin="origin", development="development", columns="paid", cumulative=True)


def measure(module, index, sides):
    """Set each side up in a fresh process, and time it there or as a command of its own.

    Commands take turns, so that a slow spell of the machine falls on both.
    """
    answer, results = scratch() / "answer.json", []
    for side in sides:
        _run([sys.executable, __file__, module, str(index), side, str(answer)])
        results.append(json.loads(answer.read_text()))
    timed = iter(_best([partial(_run, r["command"]) for r in results if "command" in r], FEWEST_COMMANDS))
    return [next(timed) if "command" in result else Measure(**result) for result in results]


def _best(jobs, fewest):
    """For each job, the quickest of several runs after one to warm up, with the highest peak of memory."""
    first = [job() for job in jobs]
    if all(run.wall > LONG for run in first):
        return first
    rounds, start = [], time.perf_counter()
    while len(rounds) < fewest or time.perf_counter() - start < BUDGET:
        rounds.append([job() for job in jobs])
    return [
        min(runs)._replace(megabytes=max(run.megabytes for run in runs)) for runs in zip(*rounds, strict=True)
    ]


def _run(command):
    log = scratch() / "stderr.txt"
    with log.open("w") as errors:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - start
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise RuntimeError(f"{' '.join(command)} ended with {process.returncode}:\n{log.read_text()[-2000:]}")
    return Measure(wall, usage.ru_utime + usage.ru_stime, _megabytes(usage))


def _call(job):
    cpu, start = time.process_time(), time.perf_counter()
    job()
    wall, cpu = time.perf_counter() - start, time.process_time() - cpu
    return Measure(wall, cpu, _megabytes(resource.getrusage(resource.RUSAGE_SELF)))


def _megabytes(usage):
    return usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def _serve(module, index, side, answer):
    job = getattr(import_module(module).CASES[int(index)], side)()
    result = (
        _best([partial(_call, job)], FEWEST)[0]._asdict()
        if callable(job)
        else {"command": list(map(str, job))}
    )
    Path(answer).write_text(json.dumps(result))


if __name__ == "__main__":
    _serve(*sys.argv[1:])
