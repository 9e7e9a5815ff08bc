"""The chapters on diagnostics and on what changed, run as they are on reviews of awkward shapes."""

import numpy as np
import pytest

import runoff as ro
from chapters import run_review
from reviews import data_of, evaluated, plan_of, segment
from runoff.review.choices import Judgement
from runoff.review.review import Previous
from samples import simulated

PAID = simulated(7)


def chapters(result):
    return run_review(result, "10", "40", "80")


def data(paid):
    return data_of({"paid": paid, "incurred": paid.with_values(paid.values * 1.2 + 1e5)})


def review(paid, *judgements, before=None, **about):
    previous = before and Previous(data(before), plan_of())
    methods = {"mack_incurred": {}, "munich": {}}
    return evaluated(segment(data(paid), *judgements, methods=methods, previous=previous), **about)


def test_a_warning_leads_the_tests_and_a_lone_review_is_labelled_a_re_estimate():
    text = chapters(review(PAID.with_values(PAID.values * np.where(np.arange(7) == 6, 4, 1)[:, None])))
    assert "One test warns" in text and "allow: the newest origin's amount" in text
    for part in ("tbl-tests-paid", "fig-residuals-paid", "tbl-influence-paid", "fig-drift", "tbl-backtest"):
        assert part in text
    assert "**re-estimate**" in text and "fig-waterfall" not in text


@pytest.mark.parametrize(("lang", "words"), [("en", "Changed assumptions"), ("tr", "Varsayım değişikliği")])
def test_a_previous_review_gives_the_waterfall_and_the_restatements(lang, words):
    before = PAID.earlier(1)
    before = before.with_values(before.values * np.where(before.calendar == 0, 0.99, 1))
    text = chapters(review(PAID, Judgement("", tail=1.05), before=before, language=lang))
    assert words in text and "fig-waterfall" in text and "tbl-restated" in text


def test_the_same_review_twice_has_no_change():
    assert "did not change" in chapters(review(PAID, before=PAID))


@pytest.mark.parametrize(
    ("paid", "said"),
    [
        (simulated(1), "only one diagonal"),
        (simulated(2), "No method could be back-tested"),
        (PAID.with_values(0 * PAID.values), "too small, or too regular"),
        (ro.Triangle(PAID.values, PAID.origins, PAID.ages, 12, 6), "In 6 months"),
        (ro.Triangle.from_cumulative(simulated(16).values[::4], ages=range(3, 49, 3)), "In 3 months"),
        (PAID.with_values(np.where(np.arange(7)[:, None] == 3, np.nan, PAID.values)), "are not scored"),
    ],
)
def test_awkward_shapes_are_explained_in_place(paid, said):
    assert said in chapters(review(paid))
