"""A review and a page to write it on: for the report's own notebooks, and for a user's."""

from pathlib import Path

from runoff.present.review.page import ReviewPage
from runoff.publish.opened import open_result
from runoff.review.result import ReviewResult, SegmentResult
from runoff.review.views import PortfolioView, ReviewView


def open_review(path: str | Path) -> tuple[ReviewView | PortfolioView, ReviewPage]:
    """The review that a settings file describes, and a page in its language, for a chapter of your own.

    Parameters
    ----------
    path
        The settings file. It is evaluated once for as long as it and its files stay the same.

    Returns
    -------
    review, page
        The review has `selected`, `estimates`, `paid` and so on. With segments it has `reviews`,
        which holds one such for each. Either way, `review.result` is what `runoff.evaluate` gives.

    Examples
    --------
    >>> from runoff.bundled import DATA
    >>> review, page = open_review(DATA / "example" / "2015.yml")
    >>> str(review.paid.valuation), review.selected.reserve > 0
    ('2015-12-31', True)
    """
    result, page = open_report(path)
    return PortfolioView(result) if result.by else ReviewView(result, result.segments[()]), page


def open_report(path: str | Path) -> tuple[ReviewResult, ReviewPage]:
    """For a chapter on the whole review."""
    result = open_result(path)
    return result, ReviewPage(result)


def open_segment(path: str | Path, number: int) -> tuple[SegmentResult, ReviewPage]:
    """For a chapter on one segment. `number` counts those that have a chapter, from 1."""
    result = open_result(path)
    return result.detailed[number - 1], ReviewPage(result, number)
