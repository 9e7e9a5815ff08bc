"""From settings to their result."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from runoff.estimate import to_jsonable
from runoff.publish import settings
from runoff.publish.load_review import load_review
from runoff.review.evaluate import evaluate_review
from runoff.review.result import ReviewResult
from runoff.review.review import Review


def evaluate(
    settings_or_path: str | Path | Mapping[str, Any], /, *, segment: Mapping[str, str] | None = None
) -> ReviewResult:
    """Evaluate a whole review, with no notebook and no Quarto. Each distinct fit is made once.

    Parameters
    ----------
    settings_or_path
        A settings file, or a mapping in the same form, whose paths start from the current folder.
    segment
        Review only the segments with these values, such as ``{"line": "motor"}``.

    Returns
    -------
    ReviewResult
        Frozen. It has `total` and `segments`, `summary()` as a table, and `to_dict()`, which is
        what a report's ``results.json`` holds.

    Examples
    --------
    >>> from runoff.bundled import DATA
    >>> paid = DATA / "yeldan2018" / "inputs" / "paid_cumulative.csv"
    >>> result = evaluate({"data": {"paid": paid, "cumulative": True}, "methods": []})
    >>> round(result.reserve), result.to_dict()["valuation_date"]
    (5891402460, '2016-12-31')
    """
    if isinstance(settings_or_path, Mapping):
        content, folder = _as_in_a_file(settings_or_path), Path.cwd()
    else:
        content, folder = settings.read(Path(settings_or_path))[0], Path(settings_or_path).parent
    chosen = settings.validate(content | ({"segment": dict(segment)} if segment else {}))
    return evaluate_reproducibly(load_review(chosen, folder))


def _as_in_a_file(content: Mapping[str, Any]) -> dict[str, Any]:
    def as_text(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: as_text(item) for key, item in value.items()}
        if isinstance(value, list):
            return [as_text(item) for item in value]
        return str(value) if isinstance(value, Path) else value

    return {key: value for key, value in as_text(to_jsonable(content)).items() if value is not None}


def evaluate_reproducibly(review: Review) -> ReviewResult:
    """On one thread, for sums come out in one order only if one thread does them."""
    import scipy.linalg  # noqa: F401 (a library that is loaded later would escape the limit)
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):
        return evaluate_review(review)
