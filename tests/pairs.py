"""Paid and incurred pairs that the tests of the joint methods share."""

import numpy as np

from runoff import Triangle
from samples import yeldan


def closed_yeldan():
    paid, incurred = yeldan("paid"), yeldan("incurred")
    return edited(paid, {(0, 6): incurred.values[0, 6]}), incurred


def edited(triangle, cells):
    values = triangle.values.copy()
    for cell, value in cells.items():
        values[cell] = value
    return triangle.with_values(values)


def simulated_pair(origins=8, ages=8, *, step=12, stride=1, seed=0):
    """A pair that meets at the last age. Each origin is `stride` ages behind the one before it."""
    rng = np.random.default_rng(seed)
    left = np.linspace(1, 0, ages) ** 1.5
    ultimates = 1e6 * rng.lognormal(0, 0.1, (origins, 1))
    walks = rng.normal(0, 0.05 / np.sqrt(ages), (2, origins, ages))[..., ::-1].cumsum(axis=2)[..., ::-1]
    incurred = ultimates * np.exp((walks[0] - 0.2) * left)
    paid = incurred * np.exp((3 * walks[1] - 0.9) * left)
    known = np.arange(ages) < stride * np.arange(origins, 0, -1)[:, None]
    labels = {"ages": [step * (j + 1) for j in range(ages)]}
    return tuple(Triangle.from_cumulative(np.where(known, x, np.nan), **labels) for x in (paid, incurred))


def rows(*triangles):
    return tuple(Triangle.from_cumulative(t) for t in triangles)


def root_mean_square(results):
    """By origin, and of the total."""
    return np.sqrt((results**2).mean(axis=0)), np.sqrt((results.sum(axis=1) ** 2).mean())


SHAPES = {
    "square": {},
    "more origins than ages": {"origins": 9, "ages": 6},
    "quarterly": {"origins": 10, "ages": 10, "step": 3},
    "years by half-years": {"origins": 6, "ages": 12, "step": 6, "stride": 2},
}
