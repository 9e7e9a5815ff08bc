"""The same work on every segment, in this process, in several, or on a Dask cluster."""

import contextlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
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
    *,
    show_progress: bool = False,
) -> dict[Key, Result | InputError]:
    """Each segment's result, or its reason. A segment's result does not depend on where it ran."""
    task = partial(_attempt, work)

    def collected(results: Iterable[Result | InputError]) -> dict[Key, Result | InputError]:
        if show_progress:
            from tqdm import tqdm

            results = tqdm(results, "Segments", len(items), leave=False, unit=" segments", delay=1)
        return dict(zip(items, results, strict=True))

    if checks.whole("workers", workers, 1, 256) == 1 and dask is None:
        return collected(map(task, items.values()))
    import joblib

    tasks = (joblib.delayed(task)(item) for item in items.values())
    if dask is not None:
        with _cluster(dask, workers), joblib.parallel_config("dask", n_jobs=-1):
            return collected(joblib.Parallel(return_as="generator")(tasks))
    # Sums come out in one order only if one thread does them.
    with joblib.parallel_config("loky", n_jobs=workers, inner_max_num_threads=1):
        return collected(joblib.Parallel(return_as="generator")(tasks))


def _attempt(work: Callable[[Item], Result], item: Item | InputError) -> Result | InputError:
    return item if isinstance(item, InputError) else attempt(work, item)


@contextlib.contextmanager
def _cluster(address: str, workers: int) -> Iterator[None]:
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
    if method == methods.MULTIVARIATE:
        return _estimate_together(options, files, reading, by)
    methods.check_call(method, files, options)
    inputs = read_inputs({name: Source(path) for name, path in files.items()}, reading, by)
    results = each(partial(methods.run, method, options=options), inputs, workers, dask)
    if all(isinstance(result, InputError) for result in results.values()):
        key, refusal = next(iter(results.items()))
        assert isinstance(refusal, InputError)
        raise refusal if refusal is inputs[key] else refusal.at(", ".join([files["paid"].name, *key]))
    return results


def _estimate_together(
    options: Mapping[str, Any], files: Mapping[str, Path], reading: Mapping[str, Any], by: Sequence[str]
) -> dict[Key, Estimate | InputError]:
    """The segments as the lines of one model, which none of them can be left out of."""
    from runoff.methods.multivariate import estimates_together

    inputs = read_inputs({name: Source(path) for name, path in files.items()}, reading, by)
    lines: dict[str, Any] = {
        ", ".join(key): data if isinstance(data, InputError) else data["paid"] for key, data in inputs.items()
    }
    return dict(zip(inputs, estimates_together(lines, options).values(), strict=True))


def segments_to_dict(by: Sequence[str], results: Mapping[Key, Estimate | InputError]) -> dict[str, Any]:
    """As ``runoff estimate --json`` prints them."""
    found = {key: result.to_dict() for key, result in results.items()}
    if not by:
        return found[()]
    return {"segments": [{"segment": dict(zip(by, key, strict=True)), **own} for key, own in found.items()]}
