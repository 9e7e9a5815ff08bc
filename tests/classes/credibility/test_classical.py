import numpy as np
import pandas as pd
import pytest
from pytest import approx

from runoff import InputError
from runoff.classes import credibility

TABLE = pd.DataFrame(
    {
        "area": ["a", "a", "b", "c", "c"],
        "cars": [4000, 6000, 2000, 500, 0],
        "claims": [2000, 4000, 300, 0, 0],
        "paid": [2e6, 7e6, 6e5, 0, 0],
    }
)


@pytest.mark.parametrize(
    ("r", "p", "z"),
    [(0.05, 0.9, 1.644854), (0.05, 0.95, 1.959964), (0.1, 0.99, 2.575829), (0.01, 0.9, 1.644854)],
)
def test_standards_follow_the_normal_table(r, p, z):
    n = (z / r) ** 2
    assert credibility.full_standard(r=r, p=p) == approx(n, rel=1e-6)
    assert credibility.full_standard("severity", r=r, p=p, cv=3) == approx(9 * n, rel=1e-6)
    assert credibility.full_standard("total", r=r, p=p, cv=3, dispersion=2) == approx(11 * n, rel=1e-6)


def test_a_total_at_its_standard_is_within_r_with_probability_p():
    rng = np.random.default_rng(0)
    expected = credibility.full_standard("total", r=0.05, p=0.9, cv=2)
    totals = rng.gamma(rng.poisson(expected, 40_000) / 4, 4)
    assert np.mean(abs(totals / expected - 1) <= 0.05) == approx(0.9, abs=0.006)


@pytest.mark.parametrize(
    ("options", "standard", "observed", "collective"),
    [
        ({}, 1082.2174, [0.6, 0.15], 6300 / 12500),
        ({"quantity": "severity", "amount": "paid", "cv": 2}, 4328.8695, [1500, 2000], 9.6e6 / 6300),
        ({"quantity": "total", "amount": "paid", "cv": 2, "collective": 700}, 5411.0869, [900, 300], 700),
    ],
)
def test_a_table_is_weighted_by_the_square_root_rule(options, standard, observed, collective):
    fit = credibility.limited_fluctuation(TABLE, "claims", "area", exposure="cars", **options)
    z = (300 / standard) ** 0.5
    assert fit.classes["z"].tolist() == approx([1, z, 0])
    assert fit.classes["estimate"].tolist() == approx(
        [observed[0], z * observed[1] + (1 - z) * collective, collective]
    )
    assert [f.code for f in fit.findings] == ["class_rows_without_weight", "classes_without_claims"]


@pytest.mark.parametrize(
    "options", [{"r": 5}, {"r": 0}, {"p": 1}, {"p": 90}, {"cv": 2}, {"quantity": "severity"}]
)
def test_options_that_mean_nothing_are_refused(options):
    with pytest.raises(InputError):
        credibility.full_standard(**options)


def test_an_amount_may_be_blank_only_without_claims():
    def estimates(paid):
        options = {"exposure": "cars", "amount": "paid", "quantity": "total", "cv": 2}
        fit = credibility.limited_fluctuation(TABLE.assign(paid=paid)[::-1], "claims", "area", **options)
        return fit.classes["observed"].tolist()

    assert estimates([2e6, 7e6, 6e5, None, None]) == [900, 300, 0]
    for paid in ([2e6, None, 6e5, 0, 0], [2e6, 7e6, 6e5, 1, 0]):
        with pytest.raises(InputError):
            estimates(paid)
