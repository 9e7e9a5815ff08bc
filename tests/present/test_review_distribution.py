import numpy as np
import pytest

from chapters import run_review
from runoff import Triangle
from runoff.present.review import distribution
from runoff.review.about import About
from runoff.review.plan import Plan
from runoff.review.review import Review
from samples import simulated, upper


def chapter(paid, methods, language="en"):
    review = Review({"paid": paid}, Plan(methods, draws=1000), About(language=language))
    return run_review(review, "review/55_distribution")


@pytest.mark.parametrize(
    ("n", "family", "language"), [(3, "odp", "en"), (40, "odp", "tr"), (6, "nonb", "en")]
)
def test_the_chapter_has_its_charts_and_tables(n, family, language):
    text = chapter(simulated(n), {"bootstrap": {"family": family}}, language)
    for part in ("#fig-distribution", "#tbl-percentiles", "#fig-fan", "#fig-bootstrap-residuals"):
        assert part in text
    assert ("200 " in text.partition("@fig-fan")[2].partition("#fig-fan")[0]) == (family == "odp")


def test_a_refusal_or_an_exact_fit_does_not_lose_the_report():
    assert "usable cells" in chapter(simulated(2), {"bootstrap": {}})
    exact = Triangle.from_incremental(upper(np.outer([10, 11, 13], [7, 5, 3])))
    assert "exactly" in chapter(exact, {"bootstrap": {}})
    assert chapter(simulated(), {}) == ""


def test_the_chapter_shows_the_draws_of_the_results():
    review = Review({"paid": simulated()}, Plan({"bootstrap": {}}, draws=4000))
    np.testing.assert_array_equal(distribution.outcome(review).draws, review.estimates["bootstrap"].draws)
