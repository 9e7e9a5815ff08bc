"""The joint methods on one pair. chainladder-python has only Munich."""

from functools import partial

from harness import Case, long_frame, triangle


def pair(n):
    """Paid, and an incurred triangle that meets it at the last age."""
    import numpy as np

    paid = triangle(n)
    open_share = np.linspace(0.8, 0, n) * np.random.default_rng(0).uniform(0.9, 1.1, (n, n))
    return paid, paid * (1 + open_share)


def ours(method, n):
    import runoff as ro

    return partial(getattr(ro, method), *map(ro.Triangle.from_cumulative, pair(n)))


def peer(n):
    import chainladder as cl

    paid, incurred = map(long_frame, pair(n))
    frame, columns = paid.assign(incurred=incurred["paid"]), ["paid", "incurred"]
    both = cl.Triangle(frame, origin="origin", development="development", columns=columns, cumulative=True)

    def job():
        pattern = cl.Development(sigma_interpolation="mack").fit_transform(both)
        adjusted = cl.MunichAdjustment(paid_to_incurred=[tuple(columns)]).fit_transform(pattern)
        return cl.Chainladder().fit(adjusted).ultimate_

    return job


CASES = [Case("Munich", f"{n}×{n}", partial(ours, "munich", n), partial(peer, n)) for n in (10, 32)]
CASES += [
    Case(name, f"{n}×{n}", partial(ours, method, n), None)
    for method, name in (("eclr", "ECLR"), ("paid_incurred_chain", "Paid-incurred chain, 10,000 draws"))
    for n in (10, 32)
]
