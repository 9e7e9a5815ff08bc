import json
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from runoff.review.portfolio import Portfolio

import runoff as ro
from chapters import run_review
from runoff.estimate import to_jsonable
from runoff.present.review.page import ReviewPage
from runoff.present.workbook.review import write as write_workbook
from runoff.review.about import About
from runoff.review.plan import Plan
from runoff.review.review import Review
from runoff.review.valuation.settings import Valuation
from runoff.review.valuation.value import value


def triangle(origins, ages, **labels):
    amounts = np.random.default_rng(0).gamma(20, 50 * 0.85 ** np.arange(ages), (origins, ages)).cumsum(axis=1)
    known = np.arange(ages) < np.arange(origins, 0, -1)[:, None]
    return ro.Triangle.from_cumulative(np.where(known, amounts, np.nan), **labels)


SHAPES = {
    "one cell": triangle(1, 1),
    "many years": triangle(18, 18),
    "more origins than ages": triangle(8, 4),
    "quarters": triangle(14, 14, grain="quarter", valuation=date(2023, 6, 30)),
    "part period": replace(triangle(5, 5), newest_age=9),
    "falling": ro.Triangle.from_cumulative([[100, 90, 85], [120, 105], [130]]),
}


@pytest.mark.parametrize(("number", "shape"), list(enumerate(SHAPES)))
def test_the_chapters_and_the_workbook_take_any_shape(tmp_path, number, shape):
    settings = Valuation(discount_rate=0.04, risk_adjustment="cost_of_capital") if number % 3 else Valuation()
    review = Review({"paid": SHAPES[shape]}, Plan({}), About(language=("en", "tr")[number % 2]), settings)
    text = run_review(review, "review/70_valuation", "review/75_regulatory")
    assert all(name in text for name in ("fig-tornado", "tbl-s19-paid", "tbl-ifrs-lines"))
    assert ("tbl-capital" in text) == (shape not in ("one cell", "falling"))
    valued = value(review)
    lines = valued.claims_development.reconciliation
    assert lines["shown"] + lines["earlier"] == pytest.approx(valued.value.payments.sum())
    json.dumps(to_jsonable(valued.to_dict()), allow_nan=False)
    write_workbook(review, tmp_path / "results.xlsx")


@pytest.mark.parametrize("rate", [None, 0.04])
def test_a_portfolio_is_valued_if_the_settings_ask(rate):
    settings = Valuation(discount_rate=rate)
    reviews = {
        (name,): Review({"paid": SHAPES[name]}, Plan({}), valuation=settings)
        for name in ("falling", "many years")
    }
    portfolio = Portfolio(["line"], reviews, Plan({}), About())
    text = run_review(portfolio, "portfolio/40_valuation")
    total = ReviewPage(portfolio).number(
        sum(value(review).value.present_value for review in reviews.values())
    )
    assert total in text if rate else not text
