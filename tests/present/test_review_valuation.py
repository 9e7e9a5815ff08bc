import json
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

import runoff as ro
from chapters import run_review
from reviews import evaluated, segment
from runoff.present.review.page import ReviewPage
from runoff.present.workbook.review import write as write_workbook
from runoff.review.bridge.entries import Adjustment, Entries, Expenses, Reinsurance
from runoff.review.evaluate import evaluate_review
from runoff.review.review import Review
from runoff.review.valuation.discounting import Curve
from runoff.review.valuation.settings import Valuation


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


@pytest.mark.parametrize("bridged", [False, True])
@pytest.mark.parametrize(("number", "shape"), list(enumerate(SHAPES)))
def test_the_chapters_and_the_workbook_take_any_shape(tmp_path, number, shape, bridged):
    paid, given = SHAPES[shape], {}
    if number % 3:
        chosen = Valuation(
            discount_rate=0.04, risk_adjustment="cost_of_capital", line_of_business="assistance"
        )
        given = {"valuation": chosen, "curve": Curve.flat(0.04)}
    if bridged:
        given["entries"] = Entries(
            adjustments=(Adjustment(reason="why", origin=paid.origins[-1], amount=5),),
            expenses=(Expenses(reason="why", ratio=0.05),),
            reinsurance=(Reinsurance(reason="why", quota_share=0.3, default_probability=0.01),),
        )
    result = evaluated(segment(paid, **given), language=("en", "tr")[(number + bridged) % 2])
    text = run_review(result, "10_summary", "40_outlook")
    assert all(name in text for name in ("fig-tornado", "tbl-s19-paid", "tbl-ifrs-lines"))
    assert ("tbl-capital" in text) == (shape not in ("one cell", "falling"))
    assert [name in text for name in ("fig-bridge", "tbl-s19-paid-ceded", "tbl-ifrs-net")] == [bridged] * 3
    assert ("tbl-reserve-risk" in text, "tbl-s17" in text) == (bool(number % 3), bool(number % 3) or bridged)
    lines = result.total.valuation.claims_development.reconciliation
    assert lines["shown"] + lines["earlier"] + lines.get("expenses", 0) == pytest.approx(
        result.total.bridge.gross
    )
    json.dumps(result.to_dict(), allow_nan=False)
    write_workbook(result, tmp_path / "results.xlsx")


def test_a_company_is_valued_as_the_sum_of_its_segments():
    given = {"valuation": Valuation(discount_rate=0.04), "curve": Curve.flat(0.04)}
    segments = {(name,): segment(SHAPES[name], name=name, **given) for name in ("falling", "many years")}
    result = evaluate_review(Review(segments, ("line",)), brief=True)
    total = sum(line.valuation.value.present_value for line in result.segments.values())
    assert f"**{ReviewPage(result).money(total)}**" in run_review(result, "20_total")
