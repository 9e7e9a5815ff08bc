"""Grains, fiscal years and valuation dates, against sums made directly from monthly increments."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import runoff as ro
from samples import codes, public

MONTHS = 42  # January 2020 to June 2023.
PAID = np.triu(np.random.default_rng(0).integers(1, 99, (MONTHS, MONTHS))).astype(
    float
)  # By origin and month paid.


def day(month):
    return pd.Period("2020-01", "M") + int(month)


def rows(cumulative):
    i, j = np.nonzero(PAID)
    amounts = (PAID.cumsum(axis=1) if cumulative else PAID)[i, j]
    return pd.DataFrame({"origin": list(map(day, i)), "valuation": list(map(day, j)), "paid": amounts})


def expected(months, step, first=0, end=MONTHS):
    starts = range(first, end, months)
    values = np.full((len(starts), -((first - end) // step)), np.nan)
    for i, start in enumerate(starts):
        for j, stop in enumerate(range(start + step, end + step, step)):
            values[i, j] = PAID[max(start, 0) : start + months, : min(stop, end)].sum()
    return values


@pytest.mark.parametrize("cumulative", [True, False])
@pytest.mark.parametrize(
    ("options", "shape", "last", "part"),
    [
        ({}, (1, 1), "2023-06", 1),
        ({"grain": "quarter"}, (3, 3), "2023Q2", 1),
        ({"grain": "half"}, (6, 6), "2023H1", 1),
        ({"grain": "year"}, (12, 12), "2023", 0.5),
        ({"grain": "year", "year_end": "06-30"}, (12, 12, -6), "2022/23", 1),
        ({"grain": "year", "valuation": "2022-12-31"}, (12, 12, 0, 36), "2022", 1),
        ({"grain": "year", "valuation": "2022-03-31"}, (12, 12, 0, 27), "2022", 0.25),
    ],
)
def test_change_of_grain(cumulative, options, shape, last, part):
    triangle = ro.read_triangle(rows(cumulative), cumulative=cumulative, **options)
    np.testing.assert_array_equal(triangle.values, expected(*shape))
    assert (triangle.origins[-1], triangle.part) == (last, part)
    # The first year to June has only the origins from January.
    assert codes(triangle, "warning") == ({"read_first_origin_short"} if "year_end" in options else set())


@pytest.mark.parametrize("ages", [range(3, 43, 3), range(14), range(1, 15), np.arange(1, 15) / 4])
def test_the_diagonal_shows_quarterly_development_of_years(ages):
    triangle = ro.read_triangle(pd.DataFrame(expected(12, 3), range(2020, 2024), ages))
    assert (triangle.ages[:2], triangle.origin_months, triangle.valuation) == ((3, 6), 12, date(2023, 6, 30))


def test_a_valuation_date_states_a_part_period_or_cuts_back():
    wide = pd.DataFrame(expected(12, 12), range(2020, 2024), [12, 24, 36, 48])
    assert ro.read_triangle(wide, valuation="2023-06-30").part == 0.5
    np.testing.assert_array_equal(
        ro.read_triangle(wide, valuation="2022-12-31").values, expected(12, 12, 0, 36)
    )
    for valuation, code in [("2021-06-30", "valuation_between"), ("2024-12-31", "valuation_too_late")]:
        with pytest.raises(ro.InputError) as refusal:
            ro.read_triangle(wide, valuation=valuation)
        assert refusal.value.code == code


def test_an_absent_increment_is_zero_and_a_blank_is_missing():
    cells = [(2021, 0, 9), (2021, 2, 1), (2022, 0, 8), (2022, 1, None), (2023, 0, 7)]
    triangle = ro.read_triangle(pd.DataFrame(cells, columns=["ay", "lag", "paid"]), cumulative=False)
    np.testing.assert_array_equal(triangle.values, [[9, 9, 10], [8, np.nan, np.nan], [7, np.nan, np.nan]])
    assert "read_absent_as_zero" in codes(triangle, "note")


def test_a_missing_origin_keeps_its_place():
    wide = pd.DataFrame(expected(12, 12), range(2020, 2024), [12, 24, 36, 48]).drop(2021)
    triangle = ro.read_triangle(wide, cumulative=True)
    assert triangle.known.any(axis=1).tolist() == [True, False, True, True]


def test_increments_without_early_history_are_doubted():
    late = rows(False)[lambda f: f.valuation >= day(24)]
    assert "early_history_absent" in codes(ro.read_triangle(late, cumulative=False), "warning")


def test_fifty_years_of_months():
    values = np.where(np.add.outer(range(600), range(600)) < 600, np.arange(1.0, 601), np.nan)
    wide = pd.DataFrame(values, pd.period_range("1975-01", periods=600, freq="M"), range(1, 601))
    triangle = ro.read_triangle(wide, cumulative=True)
    assert (triangle.shape, triangle.valuation) == ((600, 600), date(2024, 12, 31))


@pytest.mark.filterwarnings("ignore")
def test_to_and_from_chainladder():
    import chainladder as cl

    np.testing.assert_array_equal(
        ro.from_chainladder(cl.load_sample("raa").cum_to_incr()).values, public("raa").values
    )
    assert ro.to_chainladder(public("raa")) == cl.load_sample("raa")
    quarterly = ro.from_chainladder(cl.load_sample("quarterly")["paid"])
    assert (quarterly.shape, quarterly.step, quarterly.origin_months) == ((12, 45), 3, 12)
    fiscal = ro.read_triangle(rows(True), grain="year", year_end="06-30", cumulative=True)
    for triangle in (quarterly, fiscal):
        back = ro.from_chainladder(ro.to_chainladder(triangle))
        np.testing.assert_array_equal(back.values, triangle.values)
        assert (back.origins, back.valuation) == (triangle.origins, triangle.valuation)


def test_a_days_origin_falls_in_its_own_quarter():
    cells = [("2021-07-15", 3, 9), ("2021-07-15", 6, 12), ("2022-01-20", 3, 8)]
    triangle = ro.read_triangle(
        pd.DataFrame(cells, columns=["ay", "age", "paid"]), cumulative=True, grain="quarter"
    )
    assert (triangle.origins, triangle.valuation) == (("2021Q3", "2021Q4", "2022Q1"), date(2022, 3, 31))
