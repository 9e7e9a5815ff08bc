import numpy as np

from runoff import Triangle
from runoff.methods.shared.merge import merge
from samples import simulated, upper


def test_a_small_triangle_is_left_as_it_is():
    paid = simulated(12)
    merged, members = merge(paid)
    np.testing.assert_array_equal(merged.values, paid.values)
    assert (merged.origins, merged.ages, members.shape) == (paid.origins, paid.ages, (12, 1))


def test_quarters_merge_into_the_years_that_the_same_payments_would_give():
    payments = np.random.default_rng(0).random((42, 42))
    quarterly = Triangle.from_cumulative(upper(payments.cumsum(axis=1)), grain="quarter")
    yearly = np.zeros((10, 22))
    for i, j in np.ndindex(40, 42):  # the two oldest quarters fill no year
        yearly[i // 4, (i + j) // 4 - i // 4] += payments[i + 2, j]
    merged, members = merge(quarterly)
    np.testing.assert_allclose(merged.values, upper(yearly[:, :10].cumsum(axis=1)))
    assert merged.ages == tuple(range(12, 121, 12)) and members[0].tolist() == [2, 3, 4, 5]


def test_finer_development_is_read_a_year_apart_and_closed_origins_are_dropped():
    values = np.where(np.arange(12) <= 4 * np.arange(5)[::-1, None] + 1, np.arange(1.0, 13), np.nan)
    merged, members = merge(Triangle.from_cumulative(values, ages=range(3, 37, 3), grain="year"))
    assert merged.ages == (6, 18, 30) and members.ravel().tolist() == [2, 3, 4]
    assert merged.latest.tolist() == [10, 6, 2]
