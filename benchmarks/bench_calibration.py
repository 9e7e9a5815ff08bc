"""The time to a calibrated range for one triangle. chainladder-python has no such model."""

from functools import partial

from harness import Case, triangle


def ours(method, n):
    import numpy as np

    import runoff as ro

    grain = "year" if n <= 10 else "quarter" if n <= 40 else "month"
    paid = ro.Triangle.from_cumulative(triangle(n), grain=grain)
    incurred = paid.with_values(paid.values + triangle(n, seed=1) * np.exp(-4 * np.arange(n) / n))
    return partial(getattr(ro, method), paid, incurred, np.full(n, 1e6 * n))


CASES = [
    Case("Blend of four models, 10,000 draws", "10×10", partial(ours, "blend", 10), seconds=1),
    Case("Blend of four models, 10,000 draws", "120×120", partial(ours, "blend", 120)),
    Case("Changing settlement rate, 10,000 draws", "10×10", partial(ours, "csr", 10), seconds=1),
    Case("Changing settlement rate, 10,000 draws", "40×40", partial(ours, "csr", 40)),
]
