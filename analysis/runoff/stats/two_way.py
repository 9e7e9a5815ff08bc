"""Quasi-likelihood fits of many two-way tables at once.

The cell in row i and column j has mean μ_ij and a variance in proportion to μ_ij^power. With the
log link μ_ij = a_i b_j, and with a power link μ_ij^link = a_i + b_j. The estimates solve

    Σ (y − μ) / μ^power · dμ/dη = 0    along every row and along every column.

Given b, each row's equation has one unknown, and so has each column's given a. Solving them in
turn needs no matrix algebra, so the result cannot depend on the number of threads.

Tables are (rows, columns, batch): with the batch last, each NumPy call runs along contiguous memory
however small the table is.
"""

import numpy as np

from runoff.triangle import Array, Mask

LOG = 0.0  # The limit of the power links.
_SWEEPS_PER_CHECK = 4


def fit_tables(
    y: Array, used: Mask, power: float, link: float, start: Array, *, tolerance: float, sweeps: int
) -> Array:
    """The mean of every cell of every table, fitted to the `used` cells; NaN where there is none.

    `start` is one table of means of the model's form. A table that has not settled to `tolerance`
    after so many `sweeps` is all NaN.
    """
    weight = used.astype(float)
    y = np.where(used[..., None], y, 0.0)
    half_sweep = _solve_factors if link == LOG else _step_terms
    with np.errstate(all="ignore"):
        a, b = (np.repeat(part[:, None], y.shape[-1], axis=1) for part in _split(start, link))
        found_a, found_b = np.full_like(a, np.nan), np.full_like(b, np.nan)
        active = np.arange(y.shape[-1])
        for sweep in range(1, sweeps + 1):
            before = a, b
            a = half_sweep(y, weight, a, b, power, link)
            b = half_sweep(y.swapaxes(0, 1), weight.T, b, a, power, link)
            if sweep % _SWEEPS_PER_CHECK:
                continue
            change = _change(before, (a, b), used, link)
            done, going = change <= tolerance, change > tolerance
            found_a[:, active[done]], found_b[:, active[done]] = a[:, done], b[:, done]
            if not going.any():
                break
            if not going.all():
                y, a, b = (part.compress(going, axis=-1) for part in (y, a, b))
                active = active[going]
        if link == LOG:
            return found_a[:, None] * found_b
        eta = found_a[:, None] + found_b
        return eta if (link, power) == (1, 0) else np.where(eta > 0, eta ** (1 / link), np.nan)


def slope(mean: Array, link: float) -> Array:
    """dμ/dη."""
    return mean if link == LOG else mean ** (1 - link) / link


def leverages(weight: Array) -> Array:
    """The diagonal of the hat matrix of one table with these working weights, 0 for a cell not used."""
    n = len(weight)
    information = np.block([[np.diag(weight.sum(1)), weight], [weight.T, np.diag(weight.sum(0))]])
    unit = np.outer(*[np.diag(information) ** -0.5] * 2)
    inverse = np.linalg.pinv(information * unit, 1e-12, hermitian=True) * unit
    rows, columns = np.split(np.diag(inverse), [n])
    # Rounding makes an exact fit's leverage exactly 1, whatever the threads did to the last bits.
    return np.round(weight * (rows[:, None] + columns + 2 * inverse[:n, n:]), 9)


def _split(mean: Array, link: float) -> tuple[Array, Array]:
    if link == LOG:
        return mean[:, 0] / mean[0, 0], mean[0]
    return mean[:, 0] ** link - mean[0, 0] ** link, mean[0] ** link


def _solve_factors(y: Array, weight: Array, a: Array, b: Array, power: float, link: float) -> Array:
    """a_i = Σ y_ij b_j^(1−power) / Σ b_j^(2−power). With power 0 or 1 a factor may pass below zero."""
    scaled = b ** (1 - power)
    return np.einsum("ijk,jk->ik", y, scaled) / np.einsum("ij,jk->ik", weight, scaled * b)


def _step_terms(y: Array, weight: Array, a: Array, b: Array, power: float, link: float) -> Array:
    """One step of Fisher scoring for each a_i, going at most half way to where a mean would not exist."""
    unused = weight[..., None] == 0
    eta = np.where(unused, 1.0, a[:, None] + b)
    mean = eta ** (1 / link)
    rate = slope(mean, link)
    pull = weight[..., None] * rate / mean**power
    step = (pull * (y - mean)).sum(axis=1) / (pull * rate).sum(axis=1)
    if (link, power) == (1, 0):
        return a + step
    return a + np.maximum(step, -np.where(unused, np.inf, eta).min(axis=1) / 2)


def _change(old: tuple[Array, Array], new: tuple[Array, Array], used: Mask, link: float) -> Array:
    """Each table's largest relative move in a sweep; NaN once it has broken down."""
    if link == LOG:
        return np.abs(np.concatenate(new) / np.concatenate(old) - 1).max(axis=0)
    i, j = np.nonzero(used)
    return np.abs((new[0][i] + new[1][j]) / (old[0][i] + old[1][j]) - 1).max(axis=0)
