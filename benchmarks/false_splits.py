"""How often each tree splits pure noise. Prints the figures of docs/methods/trees.md."""

from functools import partial

import numpy as np
import pandas as pd

import runoff as ro

ROWS, TABLES = 2000, 200
TREES = {"cart": ro.cart, "chaid": ro.chaid, "chaid, kass": partial(ro.chaid, bonferroni="kass")}
TARGETS = {
    "log-normal": lambda rng: rng.lognormal(0, 0.5, ROWS),
    "mostly zeros": lambda rng: rng.lognormal(0, 1.5, ROWS) * (rng.random(ROWS) < 0.05),
}


def noise(seed, target):
    rng = np.random.default_rng(seed)
    columns = {
        "a": rng.choice(list("uvwxyz"), ROWS),
        "b": rng.integers(20, 70, ROWS),
        "c": rng.choice(list("pqr"), ROWS),
        "d": rng.random(ROWS),
        "e": rng.choice(["m", "f"], ROWS),
    }
    return pd.DataFrame(columns).assign(y=target(rng))


if __name__ == "__main__":
    for name, target in TARGETS.items():
        for method, fit in TREES.items():
            trees = [fit(noise(seed, target), "y", list("abcde")) for seed in range(TABLES)]
            split = [tree for tree in trees if len(tree.rules()) > 1]
            warned = sum(any(f.severity == "warning" for f in tree.findings) for tree in split)
            print(f"{name}, {method}: {len(split)} of {TABLES} split, {warned} of them with a warning")
