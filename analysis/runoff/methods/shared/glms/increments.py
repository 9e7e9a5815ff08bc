"""Models of the increments X, with one term for each origin and one for each age:

    g(E X[i, j]) = c + α[i] + β[j]        Var X[i, j] = φ E X[i, j]^power

φ is Pearson's χ² over its degrees of freedom. With the log link, an origin or age that is all zero
has a mean of zero and no variance. It says nothing about φ, so it is set aside with its parameter.
The gamma and inverse Gaussian densities have no zeros, but the estimating equations need only the mean
and the variance, so any other zero is fitted by quasi-likelihood.
"""

from dataclasses import dataclass

import numpy as np

from runoff.findings import Finding, InputError, note, warning
from runoff.methods.shared.glms import odp
from runoff.methods.shared.glms.model import LINKS, Family, Model, Process, require_freedom
from runoff.methods.shared.timing import to_come
from runoff.stats.two_way import LOG, fit_tables, leverages, slope
from runoff.triangle import Array, Mask, Triangle

FLOOR = 0.01  # Of the fitted mean: what stands in for a pseudo-increment that a positive family cannot take.


@dataclass(frozen=True)
class Increments(Model):
    """`by_chain_ladder` says that the fit has the closed form of `runoff.methods.shared.glms.odp`."""

    power: float
    link: float
    by_chain_ladder: bool

    @property
    def block(self) -> tuple[np.ndarray, ...]:
        """The index of the origins and ages that have a parameter."""
        return np.ix_(self.used.any(axis=1), self.used.any(axis=0))

    def leverages(self) -> Array:
        mean, found = np.abs(np.where(self.used, self.mean, 1.0)), np.zeros(self.paid.shape)
        found[self.block] = leverages(
            (self.used * slope(mean, self.link) ** 2 / mean**self.power)[self.block]
        )
        return found

    def project(self, pseudo: Array, process: Process) -> tuple[Array, Mask]:
        y, used, mean = pseudo[self.block], self.used[self.block], self.mean[self.block]
        floored = np.zeros(y.shape[-1], bool)
        if self.power > 1:
            unfit = used[..., None] & (y <= 0)
            floored, y = unfit.any(axis=(0, 1)), np.where(unfit, FLOOR * mean[..., None], y)
        refitted = np.zeros_like(pseudo)
        refitted[self.block] = fit_tables(y, used, self.power, self.link, mean, tolerance=1e-6, sweeps=200)
        cells, ahead = np.zeros_like(pseudo), self.future != 0
        cells[ahead] = process(refitted[ahead], self.dispersion * np.abs(refitted[ahead]) ** self.power)
        return cells, floored


def fit_increments(paid: Triangle, family: Family, *, signed: bool = False) -> Increments:
    """Fit, or refuse by name. `signed` lets the ODP model's origins and ages sum to zero or less."""
    assert family.power is not None
    power, link = family.power, LINKS[family.link]
    known, ahead = ~np.isnan(paid.incremental), to_come(paid)
    y = np.where(known, paid.incremental, 0.0)
    if power > 1 and (y < 0).any():
        named = {"family": family.name, "cells": paid.cells(y < 0)}
        raise InputError("glm_not_positive", **named) if power >= 2 else InputError("glm_negative", **named)
    rows, columns, findings = _lines(paid, family, y, known, signed and (power, link) == (1, LOG))
    used = known & rows[:, None] & columns
    if power >= 2 and (used & (y == 0)).any():
        findings.append(note("glm_quasi_zeros", family=family.name, cells=paid.cells(used & (y == 0))))
    if (unseen := ahead[rows].any(axis=0) & ~known[rows].any(axis=0)).any():
        raise InputError("glm_age_unseen", ages=paid.ages_at(unseen))
    if (unseen := ahead.any(axis=1) & (paid.latest != 0) & ~(known[:, columns]).any(axis=1)).any():
        raise InputError("glm_origin_unseen", origins=paid.origins_at(unseen))
    parameters = max(int(used.any(axis=1).sum() + used.any(axis=0).sum()) - 1, 0)
    require_freedom(family, int(used.sum()), parameters)

    block, mean = np.ix_(used.any(axis=1), used.any(axis=0)), np.zeros(paid.shape)
    whole = bool((known == (paid.calendar <= 0)).all() and known[0].all())
    if closed := whole and (power, link) == (1, LOG):
        mean[block] = _by_chain_ladder(paid, y)[block]
    else:
        _require_connected(paid, used)
        mean[block] = _by_iteration(family, y[block], used[block], power, link)
    needed = used | (ahead & np.outer(used.any(axis=1), used.any(axis=0)))
    may_be_negative = (power, link) == (0, 1) or (signed and (power, link) == (1, LOG))
    if (lost := needed & ~(np.isfinite(mean) if may_be_negative else mean > 0)).any():
        raise InputError("glm_no_mean", family=family.name, link=family.link, cells=paid.cells(lost))

    shape = np.where(used, np.abs(mean), 1.0) ** power
    exact = np.abs(y - mean)[used].max() <= 1e-9 * np.abs(y).max()
    phi = 0.0 if exact else float(((y - mean) ** 2 / shape)[used].sum() / (used.sum() - parameters))
    if exact:
        findings.append(warning("glm_exact_fit"))
    fitted = (used, y, mean, phi * shape, parameters, phi, np.where(ahead, mean, 0.0))
    return Increments(paid, family, *fitted, tuple(findings), power, link, closed)


def _lines(
    paid: Triangle, family: Family, y: Array, known: Mask, signed: bool
) -> tuple[Mask, Mask, list[Finding]]:
    """The origins and the ages whose mean is not zero."""
    if family.link != "log":
        return known.sum(axis=1) > 0, known.sum(axis=0) > 0, []
    # Amounts that cancel must sum to zero, and not to a rounding error that would then be divided by.
    by_origin, by_age = (np.where(abs(y.sum(k)) > 1e-9 * abs(y).sum(k), y.sum(k), 0.0) for k in (1, 0))
    rows, columns = (by_origin != 0, by_age != 0) if signed else (abs(y).sum(1) > 0, abs(y).sum(0) > 0)
    if family.power == 1 and not signed:
        if (short := columns & (by_age <= 0)).any():
            raise InputError("glm_age_sum", ages=paid.ages_at(short), cells=paid.cells((y < 0) & short))
        if (short := rows & (by_origin <= 0)).any():
            cells = paid.cells((y < 0) & short[:, None])
            raise InputError("glm_origin_sum", origins=paid.origins_at(short), cells=cells)
    findings, still_open = [], to_come(paid).any(axis=1)
    if (zero := ~columns & known.any(axis=0)).any():
        findings.append(note("glm_zero_age", ages=paid.ages_at(zero)))
    if (zero := ~rows & still_open & (paid.latest == 0)).any():
        findings.append(warning("zero_latest", origins=paid.origins_at(zero)))
    if (zero := ~rows & known.any(axis=1) & ~(still_open & (paid.latest == 0))).any():
        findings.append(note("glm_zero_origin", origins=paid.origins_at(zero)))
    if (cancelling := (y != 0) & ~(rows[:, None] & columns)).any():
        findings.append(warning("bootstrap_cells_cancel", cells=paid.cells(cancelling)))
    if signed and (by_age < 0).any():
        findings.append(warning("bootstrap_factor_below_one", ages=paid.ages_at(by_age < 0)))
    if signed and (negative := still_open & (by_origin < 0)).any():
        findings.append(warning("negative_latest", origins=paid.origins_at(negative)))
    return rows, columns, findings


def _by_chain_ladder(paid: Triangle, y: Array) -> Array:
    fit = odp.chain_ladder(odp.columns_of(y[..., None], paid.last), paid.last, 1)
    started = np.abs(y).sum(axis=0).cumsum()[:-1] > 0
    if (undefined := started & (fit.lowest[:, 0] <= 0)).any():
        raise InputError("glm_no_factor", ages=paid.ages_at(undefined))
    return np.outer(np.where(np.isfinite(fit.ultimates), fit.ultimates, np.nan), fit.pattern)


def _by_iteration(family: Family, y: Array, used: Mask, power: float, link: float) -> Array:
    level = np.abs(y).sum(axis=0) / used.sum(axis=0)
    start = np.broadcast_to(np.where(level > 0, level, level.mean()), y.shape)
    mean = fit_tables(y[..., None], used, power, link, start, tolerance=1e-11, sweeps=4000)[..., 0]
    if np.isnan(mean[used]).any():
        raise InputError("glm_not_converged", family=family.name, link=family.link)
    return mean


def _require_connected(paid: Triangle, used: Mask) -> None:
    """Origins that share no age with the others, directly or through a third, cannot be compared."""
    rows = used.any(axis=1)
    joined, count = np.arange(len(used)) == rows.argmax(), 0
    while count < (count := int(joined.sum())):
        joined = used[:, used[joined].any(axis=0)].any(axis=1)
    if (apart := rows & ~joined).any():
        raise InputError("glm_origin_unseen", origins=paid.origins_at(apart))
