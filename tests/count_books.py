"""A book with claim counts, free of noise, whose ultimates are known."""

import numpy as np

from runoff import Triangle
from samples import upper


def book(faster=0.0, stronger=0.0):
    """Its four triangles by name, and the true ultimates. Costs rise by 5% a year.

    Paid is exponential in the share of claims closed. From 2022 on, the share that is still open is
    smaller by `faster`, and the average case reserve is larger by `stronger`.
    """
    origin, age = np.indices((8, 8))
    changed = origin + age >= 6
    number, cost = 1000 + 50 * origin, 2000 * 1.05**origin
    still_open = np.array([0.7, 0.5, 0.35, 0.24, 0.16, 0.1, 0.05, 0]) * (1 - faster * changed)
    paid = number * cost * np.exp(-3 * still_open)
    case = number * still_open * cost * (1 + 0.1 * age) * (1 + stronger * changed)
    squares = {"paid": paid, "counts": number, "closed_counts": number * (1 - still_open)}
    squares["incurred"] = paid + case
    years = range(2016, 2024)
    return {k: Triangle.from_cumulative(upper(v), origins=years) for k, v in squares.items()}, paid[:, -1]


def random_book(rng, faster=0.0, stronger=0.0, claims=1500):
    """Its four triangles by name. Claims close, cost and are reserved at random, one by one."""
    origin, age = np.indices((8, 8))
    calendar, cost = origin + age, 1.05**origin * (1 + 0.3 * age)
    chance = 1 - np.exp(-0.5 * (1 + faster) ** calendar)
    still_open = np.full((8, 9), claims)
    for j in range(8):
        still_open[:, j + 1] = rng.binomial(still_open[:, j], 1 - chance[:, j])
    paid = (rng.gamma(-np.diff(still_open) / 2, 2 * cost)).cumsum(axis=1)
    strength = rng.lognormal(0, 0.05, (8, 1)) * rng.lognormal(0, 0.03, (8, 8)) * (1 + stronger) ** calendar
    squares = {"paid": paid, "counts": np.full((8, 8), claims), "closed_counts": claims - still_open[:, 1:]}
    squares["incurred"] = paid + still_open[:, 1:] * cost * strength
    return {k: Triangle.from_cumulative(upper(v), origins=range(2016, 2024)) for k, v in squares.items()}
