import re

import numpy as np
import pandas as pd

from runoff.present.review.page import ReviewPage
from runoff.present.review.payments import payment_table
from runoff.present.review.tables import booked
from runoff.present.tables import Table
from runoff.review.about import About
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


def test_unit_of_the_report_allows_for_the_unit_of_the_data():
    review = Review({"paid": simulated(5)}, about=About(currency="EUR", unit=1000, show_in=10**6))
    page = ReviewPage(review)
    assert (page.unit, page.money(2500), page.in_full(2500)) == (
        "EUR millions",
        "EUR 2.5 million",
        "EUR 2,500,000",
    )


def test_shortened_tables_still_add_up():
    review = Review({"paid": simulated(40)})
    page = ReviewPage(review)
    for table, column in (
        (booked(page, review, 10), "Reserve"),
        (payment_table(page, review.selected), "Payments"),
    ):
        assert len(table) <= 16
        np.testing.assert_allclose(
            [table[column].iloc[:-1].sum(), table[column].iloc[-1]], review.selected.reserve
        )
