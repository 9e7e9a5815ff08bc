import json

import numpy as np
import pandas as pd
import pytest

import runoff as ro
from runoff.review.by_class import reserve_by_class
from samples import codes, upper

COLUMNS = {"origin": "year", "development": "lag", "value": "paid"}


@pytest.fixture
def claims():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(
        {"year": rng.integers(2020, 2025, 4000), "kind": rng.choice(["glass", "injury"], 4000)}
    )
    injury = frame.kind == "injury"
    frame["lag"] = np.where(injury, rng.integers(0, 5, 4000), rng.integers(0, 2, 4000))
    frame["paid"] = rng.gamma(4, np.where(injury, 100, 10))
    return frame[frame.year + frame.lag <= 2024]


def by_hand(rows, **options):
    square = np.zeros((5, 5))
    np.add.at(square, (rows.year - 2020, rows.lag), rows.paid)
    return ro.mack(ro.Triangle.from_incremental(upper(square)), **options)


def test_each_class_is_mack_on_its_own_triangle_with_zeros_where_it_paid_nothing(claims):
    options = {"average": "simple"}
    result = reserve_by_class(claims, ro.cart(claims, "paid", ["kind"]), options=options, **COLUMNS)
    glass, injury = (by_hand(rows, **options) for _, rows in claims.groupby("kind"))
    pooled = by_hand(claims, **options)
    assert result.table.reserve.tolist() == pytest.approx(
        [glass.reserve, injury.reserve, glass.reserve + injury.reserve, pooled.reserve]
    )
    assert result.difference == pytest.approx(glass.reserve + injury.reserve - pooled.reserve)
    assert result.std_error**2 == pytest.approx(glass.std_error**2 + injury.std_error**2)
    assert json.loads(json.dumps(result.to_dict("tr"), allow_nan=False))["reserve"] == result.reserve


def test_dates_give_the_same_reserves(claims):
    dated = claims.assign(
        year=pd.to_datetime(claims.year.astype(str) + "-03-15"),
        lag=pd.to_datetime((claims.year + claims.lag).astype(str) + "-12-31"),
    )
    result = reserve_by_class(dated, "kind", grain="year", **COLUMNS)
    pd.testing.assert_frame_equal(result.table, reserve_by_class(claims, "kind", **COLUMNS).table)


@pytest.mark.parametrize("calendar", [False, True])
def test_a_class_that_paid_nothing_in_the_last_year_is_valued_with_the_rest(claims, calendar):
    claims = claims[(claims.year + claims.lag < 2024) | ((claims.year == 2024) & (claims.kind == "injury"))]
    result = reserve_by_class(claims.assign(lag=claims.lag + calendar * claims.year), "kind", **COLUMNS)
    for kind, rows in claims.groupby("kind"):
        np.testing.assert_allclose(result.classes[kind].paid.values, by_hand(rows).paid.values)
        assert result.classes[kind].reserve == pytest.approx(by_hand(rows).reserve)


def test_a_class_of_dated_payments_has_the_origins_of_the_whole(claims):
    claims = claims[(claims.kind == "injury") | claims.year.isin([2021, 2022])]
    days = pd.to_timedelta(np.arange(len(claims)) % 300, "D")
    dated = claims.assign(
        year=pd.to_datetime(claims.year.astype(str)) + days,
        lag=pd.to_datetime((claims.year + claims.lag).astype(str) + "-12-31"),
    )
    result = reserve_by_class(dated, "kind", grain="year", options={"factors": {48: 1.0}}, **COLUMNS)
    glass = by_hand(claims[claims.kind == "glass"], factors={48: 1.0})
    np.testing.assert_allclose(result.classes["glass"].paid.values, glass.paid.values)


def test_amounts_that_would_be_misread_are_refused(claims):
    with pytest.raises(ro.InputError, match="Leave out 'cumulative'"):
        reserve_by_class(claims, "kind", cumulative=True, **COLUMNS)
    with pytest.raises(ro.InputError, match=r"not text, and row 1 has '1\.200'"):
        reserve_by_class(claims.assign(paid="1.200"), "kind", decimal=",", **COLUMNS)


def test_columns_may_be_named_by_numbers(claims):
    numbered = claims[[*COLUMNS.values(), "kind"]].set_axis(range(4), axis=1)
    result = reserve_by_class(numbered, 3, origin=0, development=1, value=2)
    assert result.reserve == reserve_by_class(claims, "kind", **COLUMNS).reserve


def test_a_class_without_claims_is_noted(claims):
    tree = ro.cart(claims, "paid", ["kind"])
    result = reserve_by_class(claims[claims.kind == "injury"], tree, **COLUMNS)
    assert "class_without_claims" in codes(result)
    assert result.difference == pytest.approx(0, abs=1e-6)


def test_a_refused_class_leaves_no_sum(claims):
    claims.loc[claims.year == 2024, "kind"] = "new"
    result = reserve_by_class(claims, "kind", **COLUMNS)
    assert isinstance(result.classes["new"], ro.InputError)
    assert (result.reserve, result.difference) == (None, None)
    assert {"class_refused", "class_warned"} <= codes(result, "warning")
    assert "Class new has no reserve" in str(result)


@pytest.mark.parametrize("name", ["year", "lag", "paid", "kind"])
def test_a_blank_is_refused(claims, name):
    claims[name] = claims[name].mask(np.arange(len(claims)) == 6)
    with pytest.raises(ro.InputError, match=f"{name} is blank at row 7"):
        reserve_by_class(claims, "kind", **COLUMNS)
