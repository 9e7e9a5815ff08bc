"""The level and power of the blanket tests, on the residuals of simulated triangles.

    python benchmarks/blanket_tests.py [REPEATS]

Prints how often each test rejects at 5%. Data are drawn with Kendall's τ = 0.4, and the margins are
log-normal with origin and age effects.
"""

import sys

import numpy as np

from runoff.stats.blanket import STATISTICS, blanket_tests
from runoff.stats.copulas import copula, simulate_residuals

FAMILIES = ("gaussian", "t", "clayton", "gumbel", "frank")
BOOTSTRAP = 99  # With 99 samples, a p-value of 0.05 can be met exactly.


def rejections(true, tested, n, repeats):
    i, j = np.nonzero(np.add.outer(np.arange(n), np.arange(n)) < n)
    basis = np.linalg.qr(np.c_[np.eye(n)[i], np.eye(n)[j, 1:]])[0]
    model = copula(true).with_tau(np.array([[1, 0.4], [0.4, 1]]))
    samples = simulate_residuals(model, basis, repeats, np.random.default_rng(0))
    tests = [blanket_tests(copula(tested), x, basis, BOOTSTRAP, seed) for seed, x in enumerate(samples, 1)]
    return [np.mean([each[name].p_value <= 0.05 for each in tests]) for name in STATISTICS]


if __name__ == "__main__":
    repeats = int(sys.argv[1]) if len(sys.argv) > 1 else 500
    cases = [(family, family, n, repeats) for n in (7, 10) for family in FAMILIES]
    wrong = [("clayton", "gumbel"), ("gumbel", "clayton"), ("clayton", "frank")]
    cases += [(true, tested, n, repeats // 5) for true, tested in wrong for n in (7, 10, 20)]
    print("| Data from | Tested | Triangle | Repeats |", " | ".join(STATISTICS), "|")
    print("| --- | --- | --- | ---: | ---: | ---: | ---: |")
    for true, tested, n, count in cases:
        rates = " | ".join(f"{rate:.1%}" for rate in rejections(true, tested, n, count))
        print(f"| {true} | {tested} | {n}×{n} | {count} | {rates} |", flush=True)
