"""The result that a report's notebooks share.

A build evaluates once and hands the result to its kernels, which then need load none of what
evaluates. A notebook that runs by itself evaluates the review, once.
"""

import pickle
from pathlib import Path

from runoff.review.result import ReviewResult

_Stamp = tuple[tuple[int, int] | None, ...]
_handed_over: dict[Path, ReviewResult] = {}
_evaluated: dict[Path, tuple[_Stamp, ReviewResult]] = {}  # the last one alone


def open_result(path: str | Path) -> ReviewResult:
    """As `runoff.evaluate`, but once for as long as the settings and their files stay the same."""
    path = Path(path).resolve()
    if path in _handed_over:
        return _handed_over[path]
    from runoff.publish.evaluate import evaluate

    stamp = _stamp(path)
    if path not in _evaluated or _evaluated[path][0] != stamp:
        _evaluated.clear()
        _evaluated[path] = stamp, evaluate(path)
    return _evaluated[path][1]


def hand_over(result: ReviewResult, path: Path, scratch: Path) -> str:
    """A line of code after which a kernel's `open_result` gives this result for the settings at `path`."""
    (scratch / "result").write_bytes(pickle.dumps((path.resolve(), result)))
    return f"from runoff.publish.opened import take_over; take_over({str(scratch / 'result')!r})"


def take_over(file: str) -> None:
    """`file` is in a private scratch folder, and was written by the process that started this kernel."""
    path, result = pickle.loads(Path(file).read_bytes())
    _handed_over[path] = result


def _stamp(path: Path) -> _Stamp:
    """The time and size of a settings file and of all that it names."""
    from runoff.publish import manifest, settings

    content, chosen = settings.read(path)
    files = [path, *(path.parent / str(holder[key]) for holder, key in settings.file_slots(content))]
    files += [path.parent / chosen.previous / manifest.NAME] if chosen.previous else []
    return tuple((f.stat().st_mtime_ns, f.stat().st_size) if f.exists() else None for f in files)
