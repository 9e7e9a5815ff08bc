"""Trees on six predictors: whole fits with their defaults, and the growing of one CART tree."""

from functools import partial

from harness import Case

NAMES = list("abcdef")


def portfolio(rows, kind):
    """Claims with rating factors (two of them nominal), or with six numbers that never repeat."""
    import numpy as np
    import pandas as pd

    rng = np.random.default_rng(0)
    if kind == "continuous":
        frame = pd.DataFrame(rng.random((rows, 6)), columns=NAMES)
    else:
        frame = pd.DataFrame(rng.integers(0, [6, 51, 30, 81, 3, 2], (rows, 6)), columns=NAMES)
    x = frame / frame.max()
    frame["amount"] = rng.lognormal(4 + (x.a > 0.5) + x.b * x.c + 0.3 * x.d, 0.5)
    return frame.astype({"a": str, "d": "category"}) if kind == "factors" else frame


def ours(method, rows, kind, **options):
    import runoff as ro

    return partial(getattr(ro, method), portfolio(rows, kind), "amount", NAMES, **options)


def peer(rows, kind):
    from sklearn.tree import DecisionTreeRegressor

    frame = portfolio(rows, kind)
    return partial(DecisionTreeRegressor(max_depth=5, min_samples_leaf=50).fit, frame[NAMES], frame.amount)


CASES = [
    Case(
        job,
        f"{rows:,} rows, {kind}",
        partial(ours, method, rows, kind),
        seconds=10 if rows == 10**6 else None,
    )
    for job, method in (("CHAID", "chaid"), ("CART, pruned by 10 folds", "cart"))
    for rows, kind in ((10**5, "factors"), (10**6, "factors"), (10**6, "continuous"))
] + [
    Case(
        "One CART tree, depth 5",
        f"{rows:,} rows, {kind}",
        partial(ours, "cart", rows, kind, prune=False),
        partial(peer, rows, kind),
        peer_name="scikit-learn",
        times=1,
    )
    for rows, kind in ((10**5, "integers"), (10**6, "integers"), (10**6, "continuous"))
]
