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
