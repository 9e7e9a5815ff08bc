import math
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import special, stats

import runoff as ro
from runoff.classes.chaid import _Search, log_multipliers
from runoff.classes.chaid_tests import chi2_test, f_test
from samples import codes


def groups(means, seed=0, n=1200):
    rng = np.random.default_rng(seed)
    x = rng.integers(0, len(means), n)
    y = rng.normal(np.array(means)[x])
    return pd.DataFrame(
        {"x": x, "y": y, "k": np.digitize(y, [0, 1]), "w": rng.gamma(3, size=n), "z": rng.random(n)}
    )


@pytest.mark.parametrize(("c", "r"), [(4, 2), (5, 3), (6, 4), (5, 5)])
def test_multipliers_count_the_ways_to_merge(c, r):
    def in_runs(labels):
        return len(set(labels)) == 1 + np.count_nonzero(np.diff(labels))

    def multiplier(c, r, kind):
        return round(math.exp(log_multipliers(c, kind)[r - 2]))

    ways = [w for w in product(range(r), repeat=c) if list(dict.fromkeys(w)) == list(range(r))]
    assert multiplier(c, r, "nominal") == len(ways)
    assert multiplier(c, r, "ordinal") == sum(in_runs(w) for w in ways)
    assert multiplier(c, r, "floating") == sum(in_runs(w[:-1]) for w in ways)


@pytest.mark.parametrize("weights", [None, "w"])
def test_f_test_agrees_with_statsmodels(weights):
    frame = groups([0, 0.4, 0.8])
    split = ro.chaid(frame, "y", ["x"], weights=weights, bonferroni="none").root.split
    peer = smf.wls("y ~ C(x)", frame, weights=frame.get(weights, 1.0)).fit()
    assert (split.statistic, split.log_p) == pytest.approx((peer.fvalue, math.log(peer.f_pvalue)))


def test_chi2_agrees_with_scipy_and_each_adjustment_multiplies_p():
    frame = groups([0, 0, 0.6, 0.6, 1.2, 1.2])
    for bonferroni, B in {"none": 1, "kass": 90, "full": 180}.items():
        tree = ro.chaid(
            frame, "k", ["x", "z"], test="chi2", nominal=["x"], bonferroni=bonferroni, max_depth=1
        )
        peer = stats.chi2_contingency(pd.crosstab(frame.x // 2, frame.k))
        assert tree.rules() == ["x is 0 or 1", "x is 2 or 3", "x is 4 or 5"]
        assert tree.root.split.statistic == pytest.approx(peer.statistic)
        assert tree.root.split.log_p == pytest.approx(math.log(B * peer.pvalue))


def test_weights_do_not_make_chi2_more_certain():
    frame = groups([0, 0.8])
    plain, even, uneven = (
        ro.chaid(frame.assign(w=w), "k", ["x"], test="chi2", weights="w").root.split.statistic
        for w in (1.0, 1000.0, frame.w * 1000)
    )
    assert even == pytest.approx(plain)
    assert uneven == pytest.approx(plain * frame.w.mean() ** 2 / (frame.w**2).mean(), rel=0.15)


def test_p_values_below_the_least_float_are_still_right():
    # With two groups, χ² is a squared normal, and F tends to it as the rows grow.
    chi2, log_p = chi2_test(np.array([[1e4, 1e4], [1e4, 1e4], [7e3, 3e3], [3e3, 7e3], [1e4, 1e4]]))
    assert log_p == pytest.approx(math.log(2) + special.log_ndtr(-math.sqrt(chi2)))
    # With three groups, the tail of F is exactly (1 + 2F/ν)^(−ν/2).
    F, log_p = f_test(np.array([[1e4] * 3, [1e4] * 3, [-1e4, 0, 1e4], [2e4, 1e4, 2e4]]))
    assert log_p == pytest.approx(-29_997 / 2 * math.log1p(2 * F / 29_997))
    assert log_p < -1000


def test_the_stronger_of_two_overwhelming_predictors_wins():
    frame = groups([0, 5], n=20_000)
    frame["blurred"] = frame.x ^ (frame.z < 0.05)
    assert ro.chaid(frame, "y", ["blurred", "x"], max_depth=1).rules() == [
        "x is at most 0.5",
        "x is over 0.5",
    ]


def merged(frame, ordered, full):
    """The merging step, pair by pair with SciPy's test."""
    parts = [[x] for x in sorted(frame.x.unique())]
    y = {x: rows.to_numpy() for x, rows in frame.groupby("x").y}
    while len(parts) > 1:
        alike = {}
        for a, b in combinations(range(len(parts)), 2):
            if b == a + 1 or not ordered:
                p = stats.f_oneway(*(np.concatenate([y[x] for x in parts[i]]) for i in (a, b))).pvalue
                m = len(parts[a] + parts[b])
                if p * ((m - 1 if ordered else 2 ** (m - 1) - 1) if full else 1) > 0.05:
                    alike[a, b] = p
        if not alike:
            break
        a, b = max(alike, key=alike.get)
        parts[a] += parts.pop(b)
    return sorted(map(sorted, parts))


@pytest.mark.parametrize("bonferroni", ["kass", "full"])
@pytest.mark.parametrize("ordered", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_merging_equals_a_plain_loop(seed, ordered, bonferroni):
    frame = groups(np.random.default_rng(seed).normal(0, 0.3, 8), seed)
    tree = ro.chaid(
        frame, "y", ["x"], nominal=[] if ordered else ["x"], bonferroni=bonferroni, max_depth=1, alpha=1
    )
    found = sorted(sorted(part.unique()) for _, part in frame.x.groupby(tree.classify(frame)))
    assert found == merged(frame, ordered, bonferroni == "full")


@pytest.mark.parametrize("bonferroni", ["none", "full"])
@pytest.mark.parametrize(("target", "test"), [("y", "f"), ("k", "chi2")])
def test_skipping_hopeless_predictors_changes_nothing(target, test, bonferroni, monkeypatch):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame(rng.integers(0, 7, (2000, 4)), columns=list("abcd"))
    y = rng.normal(frame.sum(axis=1) / 5)
    frame = frame.assign(y=y, k=np.digitize(y, [2, 3]), d=frame.d.mask(frame.d == 3))
    options = {"test": test, "bonferroni": bonferroni, "nominal": ["a", "b"], "alpha": 0.2}
    quick = ro.chaid(frame, target, list("abcd"), **options).rules()
    monkeypatch.setattr(_Search, "bound", lambda *_: -math.inf)
    assert quick == ro.chaid(frame, target, list("abcd"), **options).rules()
    assert len(quick) > 8


def test_only_neighbours_merge_unless_missing():
    frame = groups([0, 3, 0, 6, 3])
    frame["x"] = frame.x.mask(frame.x == 4)
    assert ro.chaid(frame, "y", ["x"]).rules() == [
        "x is at most 0.5",
        "x is over 0.5 and at most 1.5 or missing",
        "x is over 1.5 and at most 2.5",
        "x is over 2.5",
    ]


def test_missing_values_do_not_bridge_categories():
    frame = groups([0, 3, 0, 0])
    assert len(ro.chaid(frame.assign(x=frame.x.mask(frame.x == 3)), "y", ["x"]).rules()) == 3


def test_a_small_group_joins_its_nearest():
    frame = pd.concat([groups([0, 3]), pd.DataFrame({"x": 2, "y": [9.0, 9.5, 10.0]})])
    assert ro.chaid(frame, "y", ["x"], nominal=["x"]).rules() == ["x is 0", "x is 1 or 2"]
    assert len(ro.chaid(frame, "y", ["x"], nominal=["x"], min_leaf=3).rules()) == 3


def test_numbers_are_banded_even_when_most_are_the_same():
    frame = groups([0])
    frame["z"] = np.where(frame.z < 0.04, frame.z, 1.0)
    frame["y"] += 3 * (frame.z < 1)
    assert ro.chaid(frame, "y", ["z"]).classify(frame).tolist() == (1 + (frame.z == 1)).tolist()
    frame = groups([0]).assign(y=lambda f: f.z)
    assert ro.chaid(frame, "y", ["z"], bins=4).classes.rows.tolist() == [300] * 4


def test_noise_is_split_about_as_seldom_as_alpha_says():
    names = list("abcde")
    tables = [np.random.default_rng(seed).normal(size=(400, 6)).round() for seed in range(60)]
    frames = [pd.DataFrame(table, columns=[*names, "y"]) for table in tables]
    splits = sum(len(ro.chaid(frame, "y", names, max_depth=1, min_leaf=20).rules()) > 1 for frame in frames)
    assert splits <= stats.binom.ppf(0.99, 60, 0.05)


def test_groups_too_small_for_the_test_are_flagged():
    frame = pd.DataFrame({"x": ["a"] * 500 + ["b"] * 10, "y": [0] * 499 + [1] + [0] * 7 + [1] * 3})
    assert "tree_thin_cells" in codes(ro.chaid(frame, "y", ["x"], test="chi2"), "warning")
    assert "tree_skewed" in codes(ro.chaid(frame, "y", ["x"]), "warning")
    assert not codes(ro.chaid(groups([0, 1]), "y", ["x"]), "warning")
    assert not codes(ro.chaid(groups([0, 1]), "k", ["x"], test="chi2"), "warning")
