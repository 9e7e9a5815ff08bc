import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from runoff import InputError
from runoff.classes.credibility import poisson_test


def test_the_statistic_is_the_largest_gap_at_any_count():
    counts = np.array([2, 2, 3, 9, 9, 9, 14, 30])
    grid = np.arange(80)
    gap = stats.ecdf(counts).cdf.evaluate(grid) - stats.poisson.cdf(grid, counts.mean())
    test = poisson_test(pd.DataFrame({"n": counts}), "n", draws=10)
    assert (test.positive, test.negative, test.variance) == approx((gap.max(), gap.min(), counts.var(ddof=1)))
    table = pd.Series(counts, name="n").value_counts().reset_index()
    assert poisson_test(table, "n", policies="count", draws=10) == test


def test_the_simulated_p_value_holds_its_level_and_the_asymptotic_one_does_not():
    rng = np.random.default_rng(1)
    samples = (pd.DataFrame({"n": rng.poisson(0.6, 500)}) for _ in range(150))
    tests = [poisson_test(sample, "n", draws=39, seed=seed) for seed, sample in enumerate(samples)]
    assert np.mean([t.p_value <= 0.2 for t in tests]) == approx(0.2, abs=0.09)
    assert np.mean([t.asymptotic_p_value <= 0.2 for t in tests]) < 0.02


@pytest.mark.parametrize(("counts", "code"), [([0, 0], "without_variation"), ([1, 0.5], "not_whole")])
def test_what_is_not_a_sample_of_counts_is_refused(counts, code):
    with pytest.raises(InputError) as error:
        poisson_test(pd.DataFrame({"n": counts}), "n")
    assert error.value.code.endswith(code)
