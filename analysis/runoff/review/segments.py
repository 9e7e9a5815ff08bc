"""The same work on every segment, in this process, in several, or on a Dask cluster."""

import contextlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from runoff import checks, methods
from runoff.estimate import Estimate
from runoff.findings import InputError, attempt
from runoff.io.review_inputs import Key, Source, read_inputs

Item = TypeVar("Item")
Result = TypeVar("Result")


def each(
    work: Callable[[Item], Result],
    items: Mapping[Key, Item | InputError],
    workers: int = 1,
    dask: str | None = None,
) -> dict[Key, Result | InputError]:
    """Each segment's result, or its reason. A segment's result does not depend on where it ran."""
    task = partial(_attempt, work)
    if checks.whole("workers", workers, 1, 256) == 1 and dask is None:
        return {key: task(item) for key, item in items.items()}
    import joblib

    with (
        _cluster(dask, workers),
        joblib.parallel_config("dask" if dask else "loky", n_jobs=-1 if dask else workers),
    ):
        results = joblib.Parallel()(joblib.delayed(task)(item) for item in items.values())
    return dict(zip(items, results, strict=True))


def _attempt(work: Callable[[Item], Result], item: Item | InputError) -> Result | InputError:
    return item if isinstance(item, InputError) else attempt(work, item)


@contextlib.contextmanager
def _cluster(address: str | None, workers: int) -> Iterator[None]:
    if address is None:
        yield
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError("dask_absent") from None
    local = {"n_workers": workers, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    try:
        client = Client(**local) if address == "local" else Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise InputError("dask_unreachable", address=address) from error
    with client:
        yield


def estimate_files(
    method: str,
    options: Mapping[str, Any],
    files: Mapping[str, Path],
    reading: Mapping[str, Any],
    by: Sequence[str] = (),
    workers: int = 1,
    dask: str | None = None,
) -> dict[Key, Estimate | InputError]:
    """One method on files. A refusal is raised unless some other segment has a result."""
    methods.check_call(method, files, options)
    inputs = read_inputs({name: Source(path) for name, path in files.items()}, reading, by)
    results = each(partial(methods.run, method, options=options), inputs, workers, dask)
    if all(isinstance(result, InputError) for result in results.values()):
        key, refusal = next(iter(results.items()))
        assert isinstance(refusal, InputError)
        raise refusal if refusal is inputs[key] else refusal.at(", ".join([files["paid"].name, *key]))
    return results


def segments_to_dict(by: Sequence[str], results: Mapping[Key, Estimate | InputError]) -> dict[str, Any]:
    """As ``runoff estimate --json`` prints them."""
    found = {key: result.to_dict() for key, result in results.items()}
    return labelled(by, found) if by else found[()]


def labelled(by: Sequence[str], results: Mapping[Key, dict[str, Any]]) -> dict[str, Any]:
    """Each segment's JSON, led by its value in each column."""
    return {
        "segments": [
            {"segment": dict(zip(by, key, strict=True)), **result} for key, result in results.items()
        ]
    }
