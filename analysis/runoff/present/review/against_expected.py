"""Actual against expected: by origin and by segment, since the previous review and for the year to date."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from runoff.findings import InputError
from runoff.present.review.page import ReviewPage

if TYPE_CHECKING:
    from runoff.review.movement.against_expected import AgainstExpected
    from runoff.review.movement.movement import Movement
    from runoff.review.result import ReviewResult
    from runoff.triangle import Array

_ROWS, _SEGMENTS = 16, 24
_UNUSUAL = 2  # standard errors
_NEGLIGIBLE = 0.002  # of the total's error: an old origin's that is smaller is no yardstick


def _key(name: str) -> str:
    return f"movement.chapter.{name}"


def section(page: ReviewPage, moved: Movement) -> None:
    """A re-estimate says so in its heading and its caption."""
    page.heading(_key("re_estimate" if moved.re_estimate else "payments"), level=2)
    if moved.re_estimate:
        page.say(_key("re_estimate_intro"))
    page.text("{said}", said=" ".join(_sentences(page, moved)))
    for name, span, caption in _spans(page, moved):
        columns = {basis: _by_origin(own) for basis, own in span.items()}
        known = np.append(~np.isnan(span["paid"].actual), True)
        labels = np.array([*moved.origins, page.words("label.total")])[known][-_ROWS - 1 :].tolist()
        shown = {basis: figures[known][-_ROWS - 1 :] for basis, figures in columns.items()}
        _table(page, name, pd.Index(labels, name=page.words("label.origin")), shown, caption)


def by_segment(page: ReviewPage, result: ReviewResult) -> None:
    """Of the segments that can be compared; of many, the largest."""
    total = result.total.movement
    if isinstance(total, InputError) or not total.months:
        return
    lines = result.by_size[:_SEGMENTS] if len(result.segments) > _SEGMENTS else result.segments.values()
    own = [(line.name, line.movement) for line in lines]
    compared = [
        (n, m) for n, m in own if not isinstance(m, InputError) and m.re_estimate == total.re_estimate
    ]
    compared.append((page.words("label.total"), total))
    index = pd.Index([name for name, _ in compared], name=page.words("portfolio.segment"))
    for name, span, caption in _spans(page, total):
        spans = [
            moved.year_to_date if name == "year-to-date" else moved.against_expected for _, moved in compared
        ]
        columns = {basis: np.array([_by_origin(each[basis])[-1] for each in spans]) for basis in span}
        _table(page, f"{name}-by-segment", index, columns, caption)


def _sentences(page: ReviewPage, moved: Movement) -> list[str]:
    said = []
    for basis, own in moved.against_expected.items():
        actual, expected, error = _by_origin(own)[-1]
        amounts = {"actual": page.money(actual), "expected": page.money(expected)}
        said.append(page.words(_key(f"moved_{basis}"), months=moved.months, **amounts))
        if error > 1e-9 * abs(expected):
            said.append(page.words(_key("unusual" if abs(actual - expected) > _UNUSUAL * error else "usual")))
    return said


def _spans(page: ReviewPage, moved: Movement) -> Sequence[tuple[str, Mapping[str, AgainstExpected], str]]:
    """Each table's name, figures and caption. In a year's first review the two are one."""
    caption = page.words(
        _key("re_estimate_table" if moved.re_estimate else "paid_table"), months=moved.months
    )
    spans = [("actual-expected", moved.against_expected, caption)]
    if moved.year_to_date and moved.months_into_year != moved.months:
        spans.append(
            (
                "year-to-date",
                moved.year_to_date,
                page.words(_key("year_to_date"), months=moved.months_into_year),
            )
        )
    return spans


def _by_origin(own: AgainstExpected) -> Array:
    """Rows of actual, expected and standard error; the last is the total."""
    total = [np.nansum(own.actual), np.nansum(own.expected), own.total_std_error]
    return np.vstack([np.column_stack([own.actual, own.expected, own.std_errors]), total])


def _table(page: ReviewPage, name: str, index: pd.Index, by_basis: Mapping[str, Array], caption: str) -> None:
    frame, styles, formats = pd.DataFrame(index=index), [], {}
    for basis, figures in by_basis.items():
        actual, expected, error = figures.T
        in_errors = (actual - expected) / np.where(
            error > _NEGLIGIBLE * error[-1] + 1e-9 * abs(expected[-1]), error, np.nan
        )
        columns = {
            "actual": actual,
            "expected": expected,
            "difference": actual - expected,
            "in_errors": in_errors,
        }
        for figure, values in columns.items():
            frame[page.words(f"movement.{basis}.{figure}")] = values
        formats[frame.columns[-1]] = "+.1f"
        styles += [np.where(np.abs(in_errors) > _UNUSUAL, "bold", "")] * len(columns)
    note = page.words(_key("errors_note"))
    page.amounts(name, frame, caption, formats, total=True, styles=np.transpose(styles), note=note)
