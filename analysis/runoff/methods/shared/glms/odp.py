"""The over-dispersed Poisson model of a triangle without holes, where the fit is the chain ladder.

With s[j] the share of ultimate that is reached at age j, s[j − 1] = s[j] Σ C[i, j − 1] / Σ C[i, j]
and the mean of a cell is U[i] (s[j] − s[j − 1]), where U[i] is the latest amount over its share.

A future cell is φ Gamma(μ/φ). Gammas of one scale add, so an origin needs one draw for its
payments, and one more for the cells whose mean is below zero. Given such a sum, each cell's part of
it is a beta variable: the sum can be split afterwards, and is the same whether or not it is.

Arrays end in a batch axis.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from runoff.triangle import Array, Index, Mask


class Ladder(NamedTuple):
    ultimates: Array  # (origins, batch)
    pattern: Array  # (ages, batch): the share of ultimate that is paid at each age
    lowest: Array  # (ages - 1, batch): the lesser of the two sums in each factor


def chain_ladder(columns: Iterable[Array], last: Index, batch: int) -> Ladder:
    """Fit increments that arrive one age at a time, each for the oldest so many origins."""
    ages = int(last.max()) + 1
    latest = np.zeros((len(last), batch))
    before, after = np.empty((2, ages, batch))
    for j, column in enumerate(columns):
        reached = latest[: len(column)]
        reached.sum(axis=0, out=before[j])
        reached += column
        reached.sum(axis=0, out=after[j])
    share = np.zeros((ages + 1, batch))
    share[ages] = 1
    with np.errstate(all="ignore"):
        inverse_factors = before / after
        inverse_factors[before == after] = 1  # also where both sums are zero
        for j in range(ages - 1, 0, -1):
            np.multiply(share[j + 1], inverse_factors[j], out=share[j])
        ultimates = latest / share[last + 1]
        ultimates[latest == 0] = 0
        return Ladder(ultimates, np.diff(share, axis=0), np.minimum(before, after)[1:])


def columns_of(table: Array, last: Index) -> Iterable[Array]:
    """A table's columns, each as far down as its origins have reached."""
    return (table[: np.count_nonzero(last >= j), j] for j in range(int(last.max()) + 1))


def simulate(
    fit: Ladder,
    last: Index,
    ahead: Mask,
    phi: float,
    rng: np.random.Generator,
    splitter: np.random.Generator | None,
) -> tuple[Array, Array | None]:
    """Each origin's future payments and, if there is a `splitter`, their parts in the cells `ahead`."""
    size, unit = np.abs(fit.ultimates) / phi, np.sign(fit.ultimates) * phi
    totals = np.zeros_like(size)
    cells = None if splitter is None else np.zeros((*ahead.shape, size.shape[1]))
    for sign in (1, -1):
        part = sign * fit.pattern
        if part.max() <= 0:
            continue
        part[part <= 0] = 0
        still = np.zeros((len(part) + 1, part.shape[1]))  # What is still to come at each age.
        for j in range(len(part) - 1, -1, -1):
            np.add(still[j + 1], part[j], out=still[j])
        shape = size * still[last + 1]
        some = (shape != 0).any(axis=1)  # Few origins have means below zero, and a gamma of 0 is not free.
        shape[some] = rng.standard_gamma(shape[some])
        amount = sign * unit * shape
        totals += amount
        if splitter is not None and cells is not None:
            for j in np.flatnonzero(ahead.any(axis=0)).tolist():
                rows = slice(ahead[:, j].argmax(), None)  # Without holes, these are the youngest origins.
                paid = amount[rows] * _beta(splitter, size[rows] * part[j], size[rows] * still[j + 1])
                cells[rows, j] += paid
                amount[rows] -= paid
    return totals, cells


def _beta(rng: np.random.Generator, now: Array, later: Array) -> Array:
    both = (now > 0) & (later > 0)
    if both.all():
        return rng.beta(now, later)
    share = (now > 0).astype(float)
    share[both] = rng.beta(now[both], later[both])
    return share


def rereserve(actual: Array, last: Index, cells: Array, periods: int) -> Array:
    """The payments of the next so many periods, plus the chain ladder reserve that is then set.

    The simulated `cells` extend the `actual` increments, not the resampled ones: next year's
    actuary sees the real past.
    """
    reach = np.minimum(last + periods, actual.shape[1] - 1)
    columns = map(np.add, columns_of(actual[..., None], reach), columns_of(cells, reach))
    fit = chain_ladder(columns, reach, cells.shape[-1])
    return fit.ultimates - actual.sum(axis=1)[:, None]
