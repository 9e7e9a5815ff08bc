from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor

import runoff as ro
from runoff.classes import pruning
from samples import codes

X = ["a", "b", "c"]


def numeric(seed, n=600, missing=False):
    """Predictors that 32-bit floats hold exactly, as scikit-learn needs."""
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(
        {"a": rng.integers(0, 2**16, n), "b": rng.integers(0, 9, n), "c": rng.integers(0, 99, n)}
    )
    frame["y"] = (frame.a > 30_000) + frame.b * frame.c / 300 + rng.normal(0, 0.5, n)
    frame["k"] = pd.cut(frame.y, [-9, 0.5, 1.5, 9], labels=["low", "middle", "top"]).astype(str)
    frame["w"] = rng.gamma(2, size=n)
    if missing:
        frame["a"] = frame.a.mask(rng.random(n) < 0.3 * (frame.y > 1))
        frame["c"] = frame.c.mask(rng.random(n) < 0.3 * (frame.y < 1))
    return frame


@pytest.mark.parametrize("missing", [False, True])
@pytest.mark.parametrize("weights", [None, "w"])
@pytest.mark.parametrize("n", [600, 6000])
def test_least_squares_agrees_with_scikit_learn(n, weights, missing):
    frame = numeric(0, n, missing)
    ours = ro.cart(frame, "y", X, weights=weights, prune=False, max_depth=4, min_leaf=10)
    peer = DecisionTreeRegressor(max_depth=4, min_samples_leaf=10, random_state=0)
    peer.fit(frame[X], frame.y, frame.get(weights))
    for rows in (frame, numeric(1, missing=missing)):
        np.testing.assert_allclose(ours.predict(rows), peer.predict(rows[X]))


def test_gini_agrees_with_scikit_learn():
    frame = numeric(2, 3000)
    ours = ro.cart(frame, "k", X, weights="w", prune=False, max_depth=3, min_leaf=20)
    peer = DecisionTreeClassifier(max_depth=3, min_samples_leaf=20, random_state=0).fit(
        frame[X], frame.k, frame.w
    )
    np.testing.assert_allclose(ours.probabilities(frame), peer.predict_proba(frame[X]))
    assert ours.predict(frame).tolist() == peer.predict(frame[X]).tolist()


@pytest.mark.parametrize(("target", "kind"), [("y", DecisionTreeRegressor), ("k", DecisionTreeClassifier)])
def test_pruning_sequence_agrees_with_scikit_learn(target, kind):
    frame = numeric(3)
    peer = kind(max_depth=9, min_samples_leaf=4, random_state=0)
    alphas = peer.cost_complexity_pruning_path(frame[X], frame[target], frame.w).ccp_alphas
    table = ro.cart(frame, target, X, weights="w", max_depth=9, min_leaf=4, folds=2).pruning
    # scikit-learn also splits some pure nodes, for a gain that is rounding error.
    np.testing.assert_allclose(table.alpha[::-1], [0, *alphas[alphas > 1e-15]], atol=1e-12)
    for classes, alpha in table.alpha.iloc[::8].items():
        assert (
            peer.set_params(ccp_alpha=alpha + 1e-9).fit(frame[X], frame[target], frame.w).get_n_leaves()
            == classes
        )


@pytest.mark.parametrize("target", ["y", "k"])
def test_cross_validation_equals_a_loop_over_scikit_learn(target):
    frame, limits = numeric(4), {"max_depth": 3, "min_samples_leaf": 20, "random_state": 0}
    tree = ro.cart(frame, target, X, weights="w", max_depth=3, min_leaf=20, folds=3, seed=7)
    alpha, fold = tree.pruning.alpha.to_numpy(), np.random.default_rng(7).permutation(len(frame)) % 3
    y = frame[["y"]].to_numpy() if target == "y" else pd.get_dummies(frame.k).to_numpy(float)
    losses = np.empty((len(alpha), len(frame)))
    for i, price in enumerate([1e9, *np.sqrt(alpha[1:] * alpha[:-1])]):
        for held in (fold == k for k in range(3)):
            # scikit-learn averages the impurity over the columns of y, where Gini adds them.
            peer = DecisionTreeRegressor(ccp_alpha=price / y.shape[1], **limits)
            fitted = peer.fit(frame[X][~held], y[~held], frame.w[~held]).predict(frame[X][held])
            losses[i, held] = frame.w[held] * ((y[held] - fitted.reshape(held.sum(), -1)) ** 2).sum(axis=1)
    excess = losses - losses[losses.sum(axis=1).argmin()]
    error = excess.std(axis=1) * np.sqrt(len(frame))
    np.testing.assert_allclose(tree.pruning.loss, losses.sum(axis=1) / frame.w.sum())
    np.testing.assert_allclose(tree.pruning.std_error, error / frame.w.sum(), atol=1e-12)
    assert len(tree.rules()) == tree.pruning.index[np.argmax(excess.sum(axis=1) <= 2 * error)]


def phi(criterion, y, w, left, C):
    """Barlas's Eqs. 3.1 to 3.5, as they are written."""

    def shares(rows):
        return np.bincount(y[rows], w[rows], len(C)) / w[rows].sum()

    def impurity(rows):
        if criterion == "gini":
            return shares(rows) @ C @ shares(rows)
        return np.cov(y[rows], aweights=w[rows], ddof=0)

    P = w[left].sum() / w.sum()
    if criterion == "twoing":
        return P * (1 - P) * np.abs(shares(left) - shares(~left)).sum() ** 2
    return impurity(left | ~left) - P * impurity(left) - (1 - P) * impurity(~left)


def categorical(seed, levels, outcomes):
    rng = np.random.default_rng(seed)
    x, shares = rng.integers(0, levels, 500), rng.dirichlet(np.ones(outcomes), levels)
    y = (rng.random((500, 1)) > shares[x].cumsum(axis=1)).sum(axis=1)
    return pd.DataFrame({"x": x, "y": y, "w": rng.gamma(2, size=500)})


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("criterion", "costs"),
    [
        ("least_squares", None),
        ("gini", None),
        ("gini", {(0, 1): 3, (2, 0): 0.5, (3, 1): 2}),
        ("twoing", None),
    ],
)
def test_subset_split_is_the_best_of_all(criterion, costs, seed):
    frame, C = categorical(seed, 7, 4), 1 - np.eye(4)
    for pair, cost in (costs or {}).items():
        C[pair] = cost
    x, y, w = (frame[name].to_numpy() for name in "xyw")
    sides = [np.isin(x, subset) for size in (1, 2, 3) for subset in combinations(range(7), size)]
    best = max(phi(criterion, y, w, left, C) for left in sides if left.sum() >= 150)
    options = {"weights": "w", "nominal": "x", "max_depth": 1, "min_leaf": 150, "prune": False}
    tree = ro.cart(frame, "y", ["x"], criterion=criterion, costs=costs, **options)
    assert phi(criterion, y, w, tree.classify(frame) == 1, C) == pytest.approx(best)
    assert tree.root.split.statistic == pytest.approx(best)


@pytest.mark.parametrize(("criterion", "outcomes"), [("least_squares", 4), ("gini", 2), ("twoing", 4)])
def test_ordering_many_categories_finds_the_best_subset(criterion, outcomes, monkeypatch):
    options = {"criterion": criterion, "nominal": ["x"], "weights": "w", "max_depth": 1, "prune": False}
    frames = [categorical(seed, 16, outcomes) for seed in range(4)]
    ordered = [ro.cart(frame, "y", ["x"], **options) for frame in frames]
    monkeypatch.setattr("runoff.classes.cart.EXHAUSTIVE", 16)
    for frame, tree in zip(frames, ordered, strict=True):
        assert tree.rules() == ro.cart(frame, "y", ["x"], **options).rules()
        assert "tree_subsets_partial" not in codes(tree)


def test_a_search_that_may_miss_the_best_subset_says_so():
    tree = ro.cart(categorical(0, 16, 3), "y", ["x"], criterion="gini", nominal=["x"], prune=False)
    assert "tree_subsets_partial" in codes(tree)


def test_costs_change_the_prediction():
    frame = pd.DataFrame({"x": ["a"] * 100 + ["b"] * 100, "fraud": [True] * 30 + [False] * 169 + [True]})
    assert not ro.cart(frame, "fraud", ["x"]).predict(frame).any()
    dear = ro.cart(frame, "fraud", ["x"], costs={(True, False): 5})
    assert dear.predict(frame).tolist() == (frame.x == "a").tolist()


@pytest.mark.parametrize("seed", range(5))
def test_noise_gives_no_split(seed):
    frame = numeric(seed, 1000)
    frame[["y", "k"]] = frame[["y", "k"]].sample(frac=1, random_state=seed).to_numpy()
    for target in ("y", "k"):
        tree = ro.cart(frame, target, X)
        assert tree.rules() == ["all rows"]
        assert "tree_no_split" in codes(tree)
    assert len(ro.cart(frame, "y", X, prune=False).rules()) > 5


def test_a_modest_effect_survives_large_claims():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"x": rng.choice(["a", "b", "c"], 40_000), "z": rng.random(40_000)})
    frame["y"] = rng.lognormal(0.2 * (frame.x == "b"), 1.2)
    assert ro.cart(frame, "y", ["x", "z"], max_depth=3).rules() == ["x is a or c", "x is b"]


def test_a_small_class_in_the_tail_of_a_fine_predictor_survives():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"x": np.arange(100_000.0), "y": rng.normal(size=100_000)})
    frame.loc[99_950:, "y"] += 3
    assert ro.cart(frame, "y", ["x"], max_depth=2, folds=3).classes.rows.tolist() == [99_950, 50]


def test_an_interaction_without_main_effects_is_found():
    frame = pd.DataFrame({"a": [0, 0, 1, 1] * 50, "b": [0, 1] * 100})
    frame["y"] = 0.1 + (frame.a ^ frame.b)
    assert ro.cart(frame, "y", ["a", "b"]).predict(frame).tolist() == frame.y.tolist()
    assert ro.cart(frame, "y", ["a"], prune=False).rules() == ["all rows"]


def test_a_long_pruning_sequence_is_thinned_but_keeps_its_ends(monkeypatch):
    whole = ro.cart(numeric(0), "y", X, folds=2).pruning
    monkeypatch.setattr(pruning, "MOST_SUBTREES", 6)
    thinned = ro.cart(numeric(0), "y", X, folds=2).pruning
    assert len(thinned) <= 6 < len(whole)
    assert thinned.index[[0, -1]].tolist() == whole.index[[0, -1]].tolist()
    np.testing.assert_allclose(thinned.loss, whole.loss[thinned.index])
