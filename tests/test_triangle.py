import json
import pickle
from datetime import date

import numpy as np
import pandas as pd
import pytest

import runoff as ro
from samples import simulated, yeldan

nan = np.nan


def test_zero_is_zero_and_nothing_can_be_changed():
    source = np.array([[0.0, 5], [3, nan]])
    paid = ro.Triangle.from_cumulative(source)
    source[0, 0] = 9
    assert paid.values[0, 0] == 0 and paid.known.sum() == 3
    with pytest.raises(ValueError, match="read-only"):
        paid.values[0, 0] = 1
    with pytest.raises(ValueError, match="read-only"):
        ro.chain_ladder(simulated()).ultimates[0] = 1


def test_frame_goes_there_and_back():
    paid = yeldan("paid")
    for again in (
        ro.Triangle.from_cumulative(paid.to_frame()),
        ro.Triangle.from_incremental(paid.to_frame(cumulative=False)),
    ):
        np.testing.assert_equal(again.values, paid.values)
        assert (again.origins, again.ages, again.valuation) == (paid.origins, paid.ages, date(2016, 12, 31))


def test_development_finer_than_origin_is_seen_from_the_layout():
    paid = ro.Triangle.from_cumulative(
        [[1, 2, 3, 4, 5], [1, 2, 3], [1]], origins=[2021, 2022, 2023], ages=[6, 12, 18, 24, 30]
    )
    assert (paid.origin_months, paid.step, paid.valuation) == (12, 6, date(2023, 6, 30))
    before = paid.earlier(1)
    assert (before.origins, before.latest.tolist(), before.valuation) == (
        ("2021", "2022"),
        [4, 2],
        date(2022, 12, 31),
    )


@pytest.mark.parametrize(
    ("values", "labels", "message"),
    [
        ([1, 2, 3], {}, "rows of numbers"),
        ([["a", 2]], {}, "rows of numbers"),
        ([[nan]], {}, "no amounts"),
        ([[1, np.inf], [2]], {}, "1 at 24 months"),
        ([[1, 2], [2]], {"origins": [2020, 2022]}, "not consecutive"),
        ([[1, 2], [2]], {"origins": ["a", "a"]}, "more than once"),
        ([[1, 2], [2]], {"origins": ["a"]}, "one origin for each row"),
        ([[1, 2, 3], [2]], {"ages": [12, 24, 48]}, "evenly rising"),
        ([[1, 2, 3], [1, 2, 0], [1, 0, 0]], {}, "future cells"),
    ],
)
def test_bad_array_is_refused(values, labels, message):
    with pytest.raises(ro.InputError, match=message):
        ro.Triangle.from_cumulative(values, **labels)


def test_increment_after_a_gap_is_not_dropped():
    with pytest.raises(ro.InputError, match="1 at 36 months"):
        ro.Triangle.from_incremental([[1, nan, 3], [1, 2], [1]])


def test_what_a_method_cannot_give_is_none():
    fit = ro.chain_ladder(simulated(4))
    result = json.loads(json.dumps(fit.to_dict(), allow_nan=False))
    assert list(result) == ["method", "options", "total", "by_origin", "findings", "details"]
    assert result["total"]["std_error"] is result["by_origin"][1]["one_year_std_error"] is None
    assert fit.quantile(0.5) is fit.draws is fit.by_origin["std_error"].iloc[1] is None


def test_quantile_is_that_of_a_log_normal():
    from scipy import stats

    fit = ro.mack(yeldan("paid"))
    spread = 1 + (fit.std_error / fit.reserve) ** 2
    law = stats.lognorm(np.sqrt(np.log(spread)), scale=fit.reserve / np.sqrt(spread))
    assert (law.mean(), law.std(), law.ppf(0.95)) == pytest.approx(
        (fit.reserve, fit.std_error, fit.quantile(0.95))
    )


def test_error_keeps_its_place_across_processes():
    error = ro.InputError("not_positive", name="tail", value=0).at("a.csv")
    assert str(pickle.loads(pickle.dumps(error))) == "a.csv: tail is 0. Give a number above zero."


def test_objects_show_and_plot_themselves_in_jupyter():
    paid = yeldan("paid")
    assert "2,388,117,281" in paid._repr_html_() and "5,891,402,460" in ro.mack(paid)._repr_html_()
    for thing in (paid, ro.mack(paid), ro.chain_ladder(paid)):
        assert thing.plot()._repr_png_().startswith(b"\x89PNG")


def test_labels_keep_their_meaning_however_they_are_given():
    rows, years = [[100, 150, 165], [120, 180, np.nan], [130, np.nan, np.nan]], [2021, 2022, 2023]
    for made in (
        ro.Triangle.from_cumulative(rows, origins=np.array(years, dtype=float)),
        ro.Triangle.from_cumulative(rows, origins=years, valuation="2023-12-31"),
        ro.Triangle.from_cumulative(pd.DataFrame(rows, years), ages=[12, 24, 36]),
        ro.Triangle.from_cumulative(pd.DataFrame(rows), origins=years),
    ):
        assert (made.origins[0], made.ages, str(made.period_end(1))) == ("2021", (12, 24, 36), "2024-12-31")
    assert ro.Triangle.from_cumulative(rows[:1], origins=[2021], ages=[3, 6, 9]).origin_months == 12
    for values, labels, message in (
        (rows, {"origins": years, "ages": [1, 2, 3]}, "ages in months"),
        (rows, {"valuation": "December"}, "not a day"),
        (rows, {"origins": 2021}, "one origin for each row"),
        (["12", "3"], {}, "rows of numbers"),
    ):
        with pytest.raises(ro.InputError, match=message):
            ro.Triangle.from_cumulative(values, **labels)
