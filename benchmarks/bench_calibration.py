"""The time to a calibrated range for one triangle. chainladder-python has no such model."""

from functools import partial

from harness import Case, triangle


def book(n):
    import numpy as np

    import runoff as ro

    grain = "year" if n <= 10 else "quarter" if n <= 40 else "month"
    paid = ro.Triangle.from_cumulative(triangle(n), grain=grain)
    incurred = paid.with_values(paid.values + triangle(n, seed=1) * np.exp(-4 * np.arange(n) / n))
    return {"paid": paid, "incurred": incurred, "premium": np.full(n, 1e6 * n)}


def ours(method, n):
    import runoff as ro

    return partial(getattr(ro, method), **book(n))


def distribution(n):
    """With the three fits that it rests on."""
    from functools import cache

    from runoff import methods
    from runoff.review.distribution.line import line_distribution

    data = book(n)

    def run():
        fit = cache(lambda name: methods.run(name, data, {}))
        return line_distribution(fit("mack"), fit).to_dict()

    return run


CASES = [
    Case("A line's distribution, with its fits", "10×10", partial(distribution, 10), seconds=0.5),
    Case("Stack", "10×10", partial(ours, "stack", 10)),
    Case("Blend of four models, 10,000 draws", "10×10", partial(ours, "blend", 10), seconds=1),
    Case("Blend of four models, 10,000 draws", "120×120", partial(ours, "blend", 120)),
    Case("Changing settlement rate, 10,000 draws", "10×10", partial(ours, "csr", 10), seconds=1),
    Case("Changing settlement rate, 10,000 draws", "40×40", partial(ours, "csr", 40)),
]
