from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from pytest import approx

import runoff as ro
from runoff.review.valuation import regulatory
from runoff.review.valuation.development import development_of
from runoff.review.valuation.discounting import Curve, discount
from runoff.review.valuation.history import Earlier, arrange
from runoff.review.valuation.years import accident_years

ORIGINS = [2021, 2022, 2023]
PAID = ro.Triangle.from_cumulative([[100, 150, 165], [120, 180], [130]], origins=ORIGINS)
INCURRED = ro.Triangle.from_cumulative([[140, 160, 166], [170, 195], [190]], origins=ORIGINS)
EARLIER = [Earlier("2021", "2022", ultimate=170), Earlier("2022", "2022-12-31", reserve=70)]
YOUNGEST = 65 / 1.1 + 19.5 / 1.21


def parts(paid, records=(), **options):
    years, fit = accident_years(paid), ro.chain_ladder(paid, **options)
    return years, discount(fit, Curve.flat(0.1), "end"), arrange(years, records, fit.ultimates)


def book(years, value, history, incurred=None):
    reserves = value.flows.sum(axis=1)
    return development_of(years, reserves, 0 * reserves, value, history, incurred)


def s19(*given):
    return regulatory.s19(book(*given))


def gaps(*given):
    return regulatory.gaps({"gross": book(*given)})


def claims_development(years, value, history, risk_adjustment):
    return regulatory.claims_development(book(years, value, history), value, risk_adjustment)


def filled(frame):
    return frame.stack().dropna().to_dict()


def cells(**rows):
    return approx({(row, f"C{column:04}"): x for row, values in rows.items() for column, x in values.items()})


def test_s19_cell_by_cell():
    table = s19(*parts(PAID, EARLIER), INCURRED)
    assert filled(table.paid) == cells(
        R0230={10: 100, 20: 50, 30: 15, 170: 15, 180: 165},
        R0240={10: 120, 20: 60, 170: 60, 180: 180},
        R0250={10: 130, 170: 130, 180: 130},
        R0260={170: 205, 180: 475},
    )
    assert filled(table.best_estimate) == cells(
        R0230={210: 20, 220: 0, 360: 0},
        R0240={200: 70, 210: 18, 360: 18 / 1.1},
        R0250={200: 84.5, 360: YOUNGEST},
        R0260={360: 18 / 1.1 + YOUNGEST},
    )
    assert filled(table.reported) == cells(
        R0230={400: 40, 410: 10, 420: 1, 560: 1},
        R0240={400: 50, 410: 15, 560: 15},
        R0250={400: 60, 560: 60},
        R0260={560: 76},
    )
    assert table.years == {"R0230": "2021", "R0240": "2022", "R0250": "2023"}
    assert [(f.code, dict(f.values)) for f in gaps(*parts(PAID, EARLIER), INCURRED)] == [
        ("earlier_estimates_lacking", {"count": 1, "cells": 6})
    ]


def test_ifrs_17_cell_by_cell():
    table = claims_development(*parts(PAID, EARLIER), risk_adjustment=7)
    expected = {(1, "2021"): 170, (2, "2021"): 165, (0, "2022"): 190, (1, "2022"): 198, (0, "2023"): 214.5}
    assert filled(table.estimates) == approx(expected)
    assert table.balance.loc["liability"].tolist() == approx([0, 18, 84.5])
    present = 18 / 1.1 + YOUNGEST
    assert list(table.reconciliation.values()) == approx([102.5, 0, 102.5, present - 102.5, 7, present + 7])


def test_old_years_go_to_the_prior_row_and_still_reconcile():
    # Each of 17 years pays 1 in every development year, and the tail adds 1 more.
    paid = ro.Triangle.from_incremental([[1] * (17 - i) for i in range(17)], origins=range(2007, 2024))
    given = parts(paid, tail=18 / 17)
    table = s19(*given)
    assert table.paid.loc["R0100"].dropna().to_dict() == {"C0160": 2, "C0170": 2, "C0180": 2}
    assert table.paid.loc["R0110"].dropna().tolist() == [1] * 16 + [15]
    assert table.best_estimate.loc["R0100", "C0350"] == approx(1 + 2)
    assert table.best_estimate.loc["R0260", "C0360"] == approx(given[1].present_value)
    assert not filled(table.reported)
    lines = claims_development(*given, None).reconciliation
    assert (lines["earlier"], lines["shown"], lines["total"]) == (
        approx(sum(range(1, 8))),
        approx(sum(range(8, 18))),
        None,
    )


def test_the_other_blocks_have_their_own_codes():
    for block, corners in {
        "ceded": ("R0300", "R0460", "C0600", "C0770", "C0800", "C0960", "C1000", "C1160"),
        "net": ("R0500", "R0660", "C1200", "C1370", "C1400", "C1560", "C1600", "C1760"),
    }.items():
        table = regulatory.s19(book(*parts(PAID), INCURRED), block)
        columns = [c for t in (table.paid, table.best_estimate, table.reported) for c in t.columns[[0, -1]]]
        assert (*table.paid.index[[0, -1]], *columns) == corners


def test_the_public_template_has_ten_years_and_one_row_for_the_rest():
    paid = ro.Triangle.from_incremental([[1] * (13 - i) for i in range(13)], origins=range(2011, 2024))
    given = parts(paid, tail=14 / 13)
    table = regulatory.public_s19(book(*given))
    assert list(table.paid.index) == ["R0100", *(f"R0{k}0" for k in range(16, 27))]
    assert table.paid.loc["R0100"].dropna().to_dict() == {"C0110": 3, "C0170": 3, "C0180": 3}
    assert table.paid.loc["R0160", ["C0100", "C0180"]].tolist() == [1, 10]
    assert table.best_estimate.loc["R0100", "C0300"] == approx(1 + 2 + 3)
    assert table.best_estimate.loc["R0260", "C0360"] == approx(given[1].present_value)


def halves(count, valuation):
    rows = [[10 * (i + 1) + j for j in range(count - i)] for i in range(count)]
    return ro.Triangle.from_incremental(rows, origins=list("abcd")[:count], grain="half", valuation=valuation)


def test_shorter_origins_are_gathered_into_years():
    records = [Earlier("a", "2022", 50), Earlier("b", "2022", 90)]
    table = s19(*parts(halves(4, date(2023, 12, 31)), records))
    assert table.paid.loc["R0240", ["C0010", "C0020"]].tolist() == [10 + 11 + 20, 12 + 13 + 21 + 22]
    assert table.paid.loc["R0250", "C0010"] == 30 + 31 + 40
    assert table.best_estimate.loc["R0240", "C0200"] == 140 - 41
    assert np.isnan(
        s19(*parts(halves(4, date(2023, 12, 31)), records[:1])).best_estimate.loc["R0240", "C0200"]
    )


def test_in_mid_year_the_last_diagonal_is_the_year_so_far():
    given = parts(halves(3, date(2023, 6, 30)))
    assert s19(*given).paid.loc["R0240", ["C0010", "C0020"]].tolist() == [10 + 11 + 20, 12 + 21]
    assert (given[0].labels, given[0].findings[0].code) == (("2022", "2023"), "not_at_year_end")
    assert not accident_years(halves(3, date(2023, 6, 30)), year_end=6).findings
    september = replace(PAID, newest_age=9, valuation=date(2023, 9, 30))
    assert filled(s19(*parts(september)).paid) == filled(s19(*parts(PAID)).paid)


def test_a_book_in_run_off_keeps_its_rows():
    paid = ro.Triangle.from_cumulative([[100, 150, 165], [120, 180]], origins=[2021, 2022])
    table = s19(*parts(paid))
    assert table.years == {"R0230": "2021", "R0240": "2022"}
    assert table.paid.loc["R0260", "C0170"] == 75


def test_payments_that_the_triangle_does_not_hold_stay_empty():
    given = parts(ro.Triangle.from_cumulative([[100, 150], [120, 180], [130]], origins=ORIGINS))
    assert np.isnan(s19(*given).paid.loc[["R0230", "R0260"], "C0170"]).all()
    assert "paid_cells_empty" in [f.code for f in gaps(*given)]


def test_records_that_do_not_fit_are_named():
    odd = [Earlier("2021", "2022-06-30", 1), Earlier("2019", "2022", 1), Earlier("2021", "2022", 170, 30)]
    assert [f.code for f in parts(PAID, odd)[2].findings] == [
        "earlier_dates_unused",
        "earlier_origins_unused",
        "earlier_paid_restated",
    ]
    for records in (
        [Earlier("2023", "2022", 1)],
        [Earlier("2021", "2022", 1), Earlier("2021", "2022-12-31", 2)],
    ):
        with pytest.raises(ro.InputError):
            parts(PAID, records)
    assert parts(PAID, [Earlier("2021", "2022", 170_000)])[2].findings[0].code == "earlier_estimates_far_off"
