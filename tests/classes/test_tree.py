"""What CART and CHAID share: the table they take, and the tree they give."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest

import runoff as ro
from samples import codes

pytestmark = pytest.mark.parametrize("fit", [ro.cart, ro.chaid])
X = ["vehicle", "age"]


@pytest.fixture
def frame():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"vehicle": rng.choice(["bus", "car", "truck", "van"], 800, p=[0.1, 0.5, 0.2, 0.2])})
    frame["age"] = rng.choice([20, 30, 40, 50], 800)
    heavy = frame.vehicle.isin(["bus", "truck"])
    frame["mean"] = np.where(heavy, 300, np.where(frame.age < 25, 150, 100))
    # The noise is centred in each cell, since CHAID would rightly find chance differences one time in twenty.
    noise = pd.Series(rng.normal(0, 20, 800))
    frame["amount"] = frame["mean"] + noise - noise.groupby([frame.vehicle, frame.age]).transform("mean")
    return frame.set_axis(rng.permutation(800) // 2)


def test_planted_classes_are_recovered(fit, frame):
    tree = fit(frame, "amount", X)
    assert tree.rules() == [
        "vehicle is bus or truck",
        "vehicle is car or van, and age is at most 25",
        "vehicle is car or van, and age is over 25",
    ]
    assert tree.rules("tr")[1] == "vehicle: car veya van ve age: en çok 25"
    np.testing.assert_allclose(tree.predict(frame), frame.groupby("mean").amount.transform("mean"))
    assert tree.classes.rows.tolist() == np.bincount(tree.classify(frame))[1:].tolist()
    assert not tree.findings
    assert pickle.loads(pickle.dumps(tree)).rules() == tree.rules()
    assert len(tree.predict(frame[:0])) == 0


@pytest.mark.parametrize("dtype", [str, object, "string", "category"])
def test_a_categorical_target_is_predicted_by_its_labels(fit, frame, dtype):
    frame = frame.assign(band=frame["mean"].map({300: "high", 150: "middle", 100: "low"}))
    frame = frame.astype({"band": dtype, "vehicle": dtype, "age": "Int64"})
    tree = fit(frame, "band", X)
    assert tree.predict(frame).tolist() == frame.band.tolist()
    assert tree.probabilities(frame).idxmax(axis=1).tolist() == frame.band.tolist()


@pytest.mark.parametrize(("scale", "shift"), [(1e-30, 0), (1e30, 0), (1, 1e11), (-1, 0)])
def test_units_do_not_change_the_classes(fit, frame, scale, shift):
    moved = frame.assign(amount=frame.amount * scale + shift, w=abs(scale))
    assert fit(moved, "amount", X, weights="w").rules() == fit(frame, "amount", X).rules()


def test_counts_equal_repeated_rows(fit, frame):
    frame["n"] = np.arange(800) % 3 + 1
    repeated = frame.iloc[np.repeat(np.arange(800), frame.n)]
    pd.testing.assert_frame_equal(
        fit(frame, "amount", X, counts="n").classes, fit(repeated, "amount", X).classes
    )


def test_ordinal_categories_split_only_in_order(fit):
    order = ["low", "middle", "high"]
    frame = pd.DataFrame({"band": order * 30, "y": [1.0, 5.0, 1.0] * 30})
    assert fit(frame, "y", ["band"]).rules() == ["band is high or low", "band is middle"]
    ordered = frame.astype({"band": pd.CategoricalDtype(order, ordered=True)})
    for tree in (fit(ordered, "y", ["band"]), fit(frame, "y", ["band"], ordinal={"band": order})):
        assert tree.rules() == [f"band is {band}" for band in order]


def test_unseen_categories_take_the_largest_branch(fit, frame):
    tree = fit(frame, "amount", X)
    new = pd.DataFrame({"vehicle": ["tractor", None, "car", "car"], "age": [40, 40, np.nan, 40]})
    with pytest.warns(UserWarning, match="not seen in fitting: tractor"):
        assert tree.classify(new).tolist() == [3, 3, 3, 3]


def test_missing_values_can_form_a_class(fit, frame):
    frame["age"] = frame.age.mask(frame["mean"] == 300)
    frame["vehicle"] = frame.vehicle.mask(frame["mean"] == 300)
    frame["amount"] = 10 + 90.0 * frame.age.isna()
    assert fit(frame, "amount", ["age"]).rules() == ["age is known", "age is missing"]
    tree = fit(frame, "amount", ["vehicle"])
    assert tree.rules() == ["vehicle is car or van", "vehicle is missing"]
    assert tree.predict(frame).tolist() == frame.amount.tolist()
    assert "tree_missing_values" in codes(tree)


def holds(rule, row):
    """Read a rule as a person would."""

    def clause(name, text):
        x = row[name]
        if pd.isna(x) or isinstance(x, str):
            return ("missing" if pd.isna(x) else x) in re.split(r", | or ", text)
        low, high = (re.search(rf"{words} (\S+)", text) for words in ("over", "at most"))
        return text != "missing" and (not low or x > float(low[1])) and (not high or x <= float(high[1]))

    return all(clause(*part.split(" is ")) for part in rule.split(", and "))


def test_each_row_meets_the_rule_of_its_class_and_no_other(fit):
    rng = np.random.default_rng(1)
    frame = pd.DataFrame({"u": rng.choice(list("abcdef"), 400), "v": 1e7 + rng.normal(size=400)})
    frame["y"] = frame.u.map(ord) % 3 + np.sin(2 * frame.v) + rng.normal(0, 0.1, 400)
    frame[["u", "v"]] = frame[["u", "v"]].mask(rng.random((400, 2)) < 0.1)
    tree = fit(frame, "y", ["u", "v"])
    rules = tree.rules()
    assert len(rules) > 8
    for row, number in zip(frame.to_dict("records"), tree.classify(frame), strict=True):
        assert [i for i, rule in enumerate(rules, 1) if holds(rule, row)] == [number]


@pytest.mark.parametrize(
    ("change", "options", "code"),
    [
        ({"amount": 0.1}, {}, "tree_constant_target"),
        ({"amount": "same"}, {}, "tree_constant_target"),
        ({"age": 40}, {}, "tree_constant_predictor"),
        ({"age": np.nan}, {}, "tree_constant_predictor"),
        ({"vehicle": None}, {}, "tree_constant_predictor"),
        ({"age": lambda f: f.vehicle.str.len()}, {}, "tree_collinear"),
        ({"age": lambda f: f.amount, "vehicle": lambda f: -f.amount}, {}, "tree_collinear"),
        ({"age": lambda f: f.amount.round().astype(str)}, {"max_depth": 1}, "tree_numbers_as_text"),
        (
            {"vehicle": lambda f: f.vehicle.astype("category").cat.add_categories("tram")},
            {},
            "tree_empty_categories",
        ),
        ({}, {"min_leaf": 500}, "tree_too_few_rows"),
        ({}, {"max_depth": 1}, "tree_depth_reached"),
    ],
)
def test_findings(fit, frame, change, options, code):
    frame = frame.assign(**change)
    tree = fit(frame, "amount", X, **options)
    assert code in codes(tree)
    assert len(tree.predict(frame)) == 800
    assert all(finding.to_dict("tr")["message"] != finding.message for finding in tree.findings)


def test_rows_without_exposure_or_target_are_left_out_and_counted(fit, frame):
    frame["w"] = 1.0 * (np.arange(800) >= 30)
    frame.iloc[20:40, frame.columns.get_loc("amount")] = np.nan
    tree = fit(frame, "amount", X, weights="w")
    assert [(f.code, f.values["rows"], f.values["first"]) for f in tree.findings] == [
        ("tree_zero_weight", 30, 1),
        ("tree_no_target", 10, 31),
    ]
    pd.testing.assert_frame_equal(tree.classes, fit(frame[40:], "amount", X).classes)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        ({}, {"predictors": ["vehicel"]}, "Did you mean 'vehicle'"),
        ({}, {"predictors": []}, "needs predictors"),
        ({}, {"predictors": ["amount"]}, "both the target and a predictor"),
        ({}, {"frame": np.ones((3, 3))}, "not a ndarray"),
        ({}, {"weights": np.ones(800)}, "names of columns"),
        ({"w": -1}, {"weights": "w"}, "w is blank or negative at row 1"),
        ({"w": np.nan}, {"weights": "w"}, "w is blank or negative"),
        ({"w": "one"}, {"weights": "w"}, "row 1 has 'one'"),
        ({"w": "1.200"}, {"weights": "w"}, "not text, and row 1 has '1.200'"),
        ({"w": ["1", "2", "2x", "1"] * 200}, {"weights": "w"}, "row 3 has '2x'"),
        ({"w": 0}, {"weights": "w"}, "No row has both"),
        ({"w": 0.5}, {"counts": "w"}, "whole numbers"),
        ({"amount": np.inf}, {}, "infinite"),
        ({"amount": lambda f: f.amount.astype(str)}, {}, "convert it to numbers"),
        ({"age": pd.Timestamp("2024-01-01")}, {}, "holds dates"),
        ({}, {"ordinal": {"vehicle": ["car", "bus"]}}, "lacks"),
        ({}, {"ordinal": ["vehicle"]}, "categories in order"),
        ({}, {"nominal": ["mean"]}, "must be one of the predictors"),
        ({}, {"max_depth": 0}, "Give 1 or more"),
    ],
)
def test_refusals(fit, frame, change, options, message):
    with pytest.raises(ro.InputError, match=message):
        fit(**{"frame": frame.assign(**change), "target": "amount", "predictors": X, **options})


def test_tiny_tables(fit, frame):
    for rows in range(1, 6):
        assert fit(frame[:rows], "amount", X, min_leaf=1).classes.rows.sum() == rows
    with pytest.raises(ro.InputError, match="No row"):
        fit(frame[:0], "amount", X)


def test_new_rows_are_checked(fit, frame):
    tree = fit(frame, "amount", X)
    with pytest.raises(ro.InputError, match="no column 'age'"):
        tree.predict(frame[["vehicle"]])
    with pytest.raises(ro.InputError, match="row 1 has 'old'"):
        tree.predict(frame.assign(age="old"))
    with pytest.raises(ro.InputError, match="no probabilities"):
        tree.probabilities(frame)
