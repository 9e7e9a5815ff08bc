"""The bootstrap: the distribution of the reserve by origin and in total, with process error."""

from functools import partial

import numpy as np
from harness import Case, peer_triangle, triangle

LOOPED = 500  # statsmodels' loop is timed on this many resamples, and its time multiplied up.


def ours(n, draws, **options):
    import runoff as ro

    paid = ro.Triangle.from_cumulative(triangle(n))
    return lambda: ro.bootstrap(paid, draws=draws, **options)


def peer(n, draws):
    import chainladder as cl

    paid = peer_triangle(triangle(n))

    def job():
        resamples = cl.BootstrapODPSample(n_sims=draws, hat_adj=False, random_state=1).fit_transform(paid)
        by_origin = cl.Chainladder().fit(resamples).ibnr_
        return by_origin, by_origin.sum("origin")

    return job


def floor(n, draws, split=False):
    """Only the random numbers: an index for each known cell, and a gamma for each open origin.

    To `split` an origin's payments by year takes a beta for each of its future cells but the last.
    """
    rng, cells = np.random.default_rng(0), n * (n + 1) // 2

    def job():
        for _ in range(draws // 100):
            rng.integers(cells, size=(cells, 100))
        rng.standard_gamma(50.0, (n - 1, draws))
        for origins in range(1, n - 1) if split else ():
            rng.beta(50.0, 50.0, (origins, draws))

    return job


def statsmodels_loop(n):
    import statsmodels.api as sm

    increments = np.diff(triangle(n), prepend=0).ravel()
    i, j = np.indices((n, n)).reshape(2, -1)
    design, known = np.column_stack([np.eye(n)[i], np.eye(n)[j, 1:]]), ~np.isnan(increments)
    family, rng = sm.families.Gamma(sm.families.links.Log()), np.random.default_rng(0)

    def job():
        fit = sm.GLM(increments[known], design[known], family).fit()
        pool = fit.resid_pearson * np.sqrt(fit.nobs / fit.df_resid)
        for _ in range(LOOPED):
            pseudo = fit.mu * np.maximum(1 + rng.choice(pool, len(pool)), 0.01)
            mean = sm.GLM(pseudo, design[known], family).fit(fit.params).predict(design[~known])
            np.bincount(i[~known], rng.gamma(1 / fit.scale, fit.scale * mean))

    return job


def odp(n, draws, with_peer=True, **targets):
    theirs = partial(peer, n, draws) if with_peer else None
    return Case("ODP bootstrap", f"{n}×{n}, {draws:,} draws", partial(ours, n, draws), theirs, **targets)


def random_numbers(n, draws, split=False, headline=False):
    size, job = f"{n}×{n}, {draws:,} draws", partial(floor, n, draws, split)
    name = "Its random numbers alone, with the split by year" if split else "Its random numbers alone"
    return Case(name, size, job, note="the floor", headline=headline)


CASES = [
    odp(10, 10_000, times=150, headline=True),
    random_numbers(10, 10_000, headline=True),
    Case(
        "ODP with the one-year view",
        "10×10, 10,000 draws",
        partial(ours, 10, 10_000, one_year=True),
        partial(peer, 10, 10_000),
        times=60,
        note="the peer does its plain bootstrap",
        headline=True,
    ),
    random_numbers(10, 10_000, split=True, headline=True),
    odp(10, 100_000),
    odp(10, 1_000_000, False, note="the results are 88 MB"),
    odp(40, 10_000, times=50, megabytes=300),
    random_numbers(40, 10_000),
    odp(40, 100_000, False, note="the peer would need over 10 GB"),
    *(
        Case(
            "ODP with calendar split and one-year view",
            f"10×10, {draws:,} draws",
            partial(ours, 10, draws, calendar=True, one_year=True),
        )
        for draws in (10_000, 100_000)
    ),
    Case(
        "Gamma bootstrap",
        "10×10, 10,000 draws",
        partial(ours, 10, 10_000, family="gamma"),
        partial(statsmodels_loop, 10),
        "statsmodels in a loop",
        times=100,
        peer_scale=10_000 / LOOPED,
        note=f"the loop is timed on {LOOPED} draws",
    ),
    Case("Gamma bootstrap", "10×10, 100,000 draws", partial(ours, 10, 100_000, family="gamma")),
]
