import numpy as np
import pytest

from runoff import InputError, Triangle
from runoff.review.calibration.squares import cut, cut_all
from samples import simulated


def test_a_square_is_the_triangle_as_it_stood_and_what_was_paid_later():
    paid = simulated(9)
    (square,) = cut(paid, paid.with_values(2 * paid.values), np.arange(1, 10))
    np.testing.assert_array_equal(square.paid.values, paid.earlier(4).values)
    np.testing.assert_array_equal(square.incurred.values, 2 * square.paid.values)
    assert square.outcome == pytest.approx(paid.values[:5, 4].sum() - paid.earlier(4).latest.sum())
    assert square.premium.tolist() == [1, 2, 3, 4, 5] and square.clean


def test_smaller_squares_roll_through_the_history_but_not_into_a_part_period():
    paid = simulated(9)
    assert [s.paid.origins[0] for s in cut(paid, size=4)] == ["2016", "2017", "2018"]
    assert len(cut(Triangle(paid.values, paid.origins, paid.ages, 12, 6), size=4)) == 2


def test_finer_development_is_cut_at_the_end_of_an_origin_period():
    history = Triangle.from_cumulative(np.ones((3, 6)).cumsum(axis=1), ages=range(6, 37, 6), grain="year")
    (square,) = cut(history)
    assert (square.paid.latest.tolist(), square.outcome) == ([6, 4, 2], 6)


def test_clean_looks_only_at_what_was_known():
    def clean(rows, premium=None):
        return cut(Triangle.from_cumulative(rows), premium=premium)[0].clean

    assert clean([[1, 2, 3], [1, 2, 0], [1, -2, 0]])
    assert not clean([[1, 2, 3], [1, 2, 3], [0, 2, 3]])
    assert not clean(np.ones((3, 3)), [1, 0, 1])


def test_a_segment_without_a_square_is_named_and_none_at_all_is_refused():
    squares, left_out = cut_all({("long",): {"paid": simulated(9)}, ("short",): {"paid": simulated(7)}})
    assert [s.segment for s in squares] == [("long",)] and left_out["short",].code == "no_full_square"
    with pytest.raises(InputError, match="no full square"):
        cut_all({(): {"paid": simulated(4)}})
