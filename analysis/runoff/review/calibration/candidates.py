"""What a back-test can put to the test, by name.

blend                 a method, on all the data that it takes
blend:paid+premium    the same, on those data alone
review                the distribution that a review prints, about the paid chain ladder
review/stack          the same with another method selected
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from runoff import methods
from runoff.estimate import Estimate
from runoff.findings import InputError
from runoff.review.calibration.scores import Method, score_squares
from runoff.review.calibration.squares import Square
from runoff.review.choices import Selection
from runoff.review.evaluate import evaluate_review
from runoff.review.plan import Plan
from runoff.review.review import Review, Segment
from runoff.review.segment_data import SegmentData

REVIEW, REVIEW_OPTIONS = "review", ("draws", "seed")
_DATA = ("paid", "incurred", "premium")


def calibrate(
    squares: Sequence[Square],
    chosen: Sequence[str] | Mapping[str, Method],
    *,
    workers: int = 1,
    **options: Any,
) -> pd.DataFrame:
    """Score each method's distribution against the outcome of each square.

    Parameters
    ----------
    squares : list of Square
        As `cut` gives.
    chosen : list of names, or dict of functions
        A function takes paid, incurred and premium. A name may limit the data that it sees, as in
        ``blend:paid+premium``, and ``review`` is a review's own distribution.
    workers : int
        How many squares are scored at once.
    **options
        Each goes to the named methods that have it.

    Returns
    -------
    DataFrame
        One row for each square and method, with the outcome's percentile and the CRPS.

    Examples
    --------
    >>> import numpy as np
    >>> from runoff import Triangle
    >>> from runoff.review.calibration import cut, summary
    >>> history = np.random.default_rng(0).gamma(50, 1, (24, 5)).cumsum(axis=1)
    >>> scores = calibrate(cut(Triangle.from_cumulative(history)), ["mack"])
    >>> summary(scores).loc["mack", ["squares", "failed"]].tolist()
    [20, 0]
    """
    fits = chosen if isinstance(chosen, Mapping) else named(chosen, options)
    return score_squares(squares, fits, workers=workers).to_ultimate


def named(labels: Sequence[str], options: Mapping[str, Any]) -> dict[str, Method]:
    """The methods that labels name. A wrong name or option is refused here, not counted as a failure."""
    fits: dict[str, Method] = {}
    unused = dict(options)
    for label in labels:
        name, _, limit = label.partition(":")
        seen = set(limit.split("+")) if limit else set(_DATA)
        if "paid" not in seen or seen - set(methods.INPUTS):
            raise InputError("backtest_method_form", label=label)
        takes = [*methods.options_of(method_of(label)), *REVIEW_OPTIONS * is_review(label)]
        own = {key: options[key] for key in takes if key in options}
        unused = {key: value for key, value in unused.items() if key not in own}
        fits[label] = partial(_fit, name, seen, own)
    if unused and labels:
        methods.check_options(method_of(labels[0]), unused)
    return fits


def is_review(label: str) -> bool:
    return label.partition(":")[0].partition("/")[0] == REVIEW


def method_of(label: str) -> str:
    """The method that sets the reserve under a label."""
    name = label.partition(":")[0]
    return (name.partition("/")[2] or "mack") if is_review(label) else name


def reviewed(method: str, data: Mapping[str, Any], options: Mapping[str, Any]) -> Estimate:
    """A method's estimate, with the draws of a review that selects it in place of its own spread."""
    sampling = {key: value for key, value in options.items() if key in REVIEW_OPTIONS}
    own = {key: value for key, value in options.items() if key not in REVIEW_OPTIONS}
    name = "tested" if own else method  # options that count as judgement need a name of their own
    plan = Plan({name: {"method": method, **own} if own else {}}, (), (Selection("", name),), **sampling)
    line = evaluate_review(Review({(): Segment(SegmentData(**data), plan)}), brief=True).only
    assert line is not None
    if isinstance(line.distribution, InputError):
        raise line.distribution
    one_year = line.distribution.one_year
    return replace(
        line.estimates[name],
        error=None,
        one_year_error=None,
        draws=line.distribution.draws,
        one_year_draws=None if one_year is None else one_year.draws,
    )


def _fit(name: str, seen: set[str], options: dict[str, Any], *data: Any) -> Estimate:
    given = {key: value for key, value in zip(_DATA, data, strict=False) if key in seen}
    if is_review(name):
        return reviewed(method_of(name), given, options)
    return methods.run(name, given, options)
