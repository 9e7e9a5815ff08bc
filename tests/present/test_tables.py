import re

import numpy as np
import pandas as pd

from reviews import segment
from runoff.present.review.page import ReviewPage
from runoff.present.review.payments import payment_table
from runoff.present.review.tables import amounts_by_origin
from runoff.present.tables import Table
from runoff.review.about import About
from runoff.review.evaluate import evaluate_review
from runoff.review.review import Review
from samples import simulated


def test_wide_table_is_cut_into_blocks_that_fit_and_lose_no_cell():
    paid = simulated(40)
    source = Table.of(paid.to_frame(), missing="").typst()
    blocks = source.split("#figures(")[1:]
    assert len(blocks) > 2
    for block in blocks:
        assert sum(map(float, re.findall(r"([\d.]+)pt", block))) < 482
    written = sorted(float(text.replace(",", "")) for text in re.findall(r'"(\d+,[\d,]+)"', source))
    assert written == sorted(paid.values[paid.known].round())


def test_numbers_align_right_and_text_is_escaped():
    frame = pd.DataFrame({"amount": [1234.5, np.nan], "<i>": ['"x" {{< a >}}', "y"]})
    html = Table.of(frame, ",.1f", "tr").html()
    assert '<td class="number">1.234,5</td>' in html and '<td class="number">–</td>' in html
    assert "<i>" not in html and "{{" not in html + Table.of(frame).typst()


def in_brief(origins, **about):
    return evaluate_review(Review({(): segment(simulated(origins))}, about=About(**about)), brief=True)


def test_unit_of_the_report_allows_for_the_unit_of_the_data():
    page = ReviewPage(in_brief(5, currency="EUR", unit=1000, show_in=10**6))
    assert (page.unit, page.money(2500), page.in_full(2500)) == (
        "EUR millions",
        "EUR 2.5 million",
        "EUR 2,500,000",
    )


def test_shortened_tables_still_add_up():
    result = in_brief(40)
    page, amounts = ReviewPage(result), result.only.amounts
    for table, column in (
        (amounts_by_origin(page, amounts, 10), "Reserve"),
        (payment_table(page, result.only), "Payments"),
    ):
        assert len(table) <= 16
        np.testing.assert_allclose([table[column].iloc[:-1].sum(), table[column].iloc[-1]], amounts.reserve)
