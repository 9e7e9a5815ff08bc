"""How often the 90% range of two lines' total holds simulated outcomes.

Run as `python benchmarks/joint_ranges.py`. The tables are in docs/methods/dependence.md. It takes
about five minutes.
"""

import sys
from functools import partial
from pathlib import Path

import numpy as np
from scipy import special

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from joint_samples import lines, outstanding
from runoff.methods.copula_regression import copula_regression
from runoff.methods.hierarchical_copula import hierarchical_copula
from runoff.stats.nested_clayton import NestedClayton

SIZE, DRAWS = 10, 400
DIAGONALS = np.add.outer(np.arange(SIZE), np.arange(SIZE)).ravel()


def percentiles(model, theta, scatter, repeats):
    """Where each outcome falls among the model's draws. The cells have a nested Clayton copula."""
    u = NestedClayton(np.array(theta, float), DIAGONALS).sample(np.random.default_rng(0), (repeats, SIZE**2))
    found = []
    for seed, errors in enumerate(scatter * special.ndtri(u).reshape(repeats, SIZE, SIZE, 2)):
        draws = model(*lines(errors), draws=DRAWS, seed=seed).draws
        found.append((draws < outstanding(errors).sum()).mean())
    return np.array(found)


def row(head, p):
    print(
        f"| {head} | {(p < 0.5).mean():.0%} | {(p < 0.05).mean():.0%} | {(p > 0.95).mean():.0%} |", flush=True
    )


if __name__ == "__main__":
    print("| scatter | below the median | below the range | above the range |")
    for scatter in (0.05, 0.1, 0.2, 0.3, 0.45, 0.6):
        row(scatter, percentiles(partial(copula_regression, copula="independence"), [0, 0, 0], scatter, 500))
    print("\n| true θ | model | below the median | below the range | above the range |")
    for theta in ([0, 0, 0], [0.5, 1, 1]):
        models = {
            "`copula_regression`, Clayton": partial(copula_regression, copula="clayton"),
            "`hierarchical_copula`": hierarchical_copula,
            "`hierarchical_copula`, given the true θ": partial(hierarchical_copula, theta=theta),
        }
        for name, model in models.items():
            row(f"{theta} | {name}", percentiles(model, theta, 0.05, 200))
