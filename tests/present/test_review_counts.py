"""The pages on claim counts and on fitted curves, in both languages and on awkward shapes."""

import numpy as np
import pytest

from chapters import run_review
from count_books import random_book
from reviews import data_of, evaluated, segment

BOOK = random_book(np.random.default_rng(0), faster=0.06)
METHODS = {
    "disposal_rate": {},
    "clark": {"curve": "weibull"},
    "barnett_zehnwirth": {"origin_steps": [], "calendar_knots": []},
}


def appendix(data, **about):
    result = evaluated(segment(data_of(data), methods=METHODS), **about)
    return run_review(result, "80"), result.to_dict()


@pytest.mark.parametrize(
    ("language", "verdict", "rate"),
    [("en", "paid link ratios of older origins mislead", "+6.1%"), ("tr", "yanıltıcıdır", "+%6,1")],
)
def test_a_change_of_speed_is_told_with_its_tables_and_charts(language, verdict, rate):
    text, stored = appendix(BOOK, language=language)
    assert verdict in text and rate in text
    assert stored["claims_handling"]["settlement"]["rate"] == pytest.approx(0.061, abs=5e-4)
    parts = ("count-tests", "closure-rates", "average-payments", "average-case-reserves", "trends-2")
    for label in (*(f"tbl-{part}" for part in parts), "fig-counts", "fig-model-1", "fig-model-2"):
        assert label in text


def test_too_few_origins_and_counts_that_cannot_be_are_explained():
    text, _ = appendix({name: t.earlier(5) for name, t in BOOK.items() if name != "incurred"})
    assert "too few origins" in text and "tbl-closure-rates" in text
    text, stored = appendix(BOOK | {"counts": BOOK["closed_counts"], "closed_counts": BOOK["counts"]})
    assert "cannot be tested" in text and "exchanged" in stored["claims_handling"]["error"]
