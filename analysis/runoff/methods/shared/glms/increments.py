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
        if power >= 2:
            raise InputError("glm_not_positive", family=family.name, cells=paid.cells(y < 0))
        raise InputError("glm_negative", family=family.name, cells=paid.cells(y < 0))
    log_odp = (power, link) == (1, LOG)
    rows, columns, findings = _lines_with_a_mean(paid, family, y, known, signed and log_odp)
    used = known & rows[:, None] & columns
    if power >= 2 and (used & (y == 0)).any():
        findings.append(note("glm_quasi_zeros", family=family.name, cells=paid.cells(used & (y == 0))))
    ages_unseen = ahead[rows].any(axis=0) & ~known[rows].any(axis=0)
    if ages_unseen.any():
        raise InputError("glm_age_unseen", ages=paid.ages_at(ages_unseen))
    origins_unseen = ahead.any(axis=1) & (paid.latest != 0) & ~known[:, columns].any(axis=1)
    if origins_unseen.any():
        raise InputError("glm_origin_unseen", origins=paid.origins_at(origins_unseen))
    has_alpha, has_beta = used.any(axis=1), used.any(axis=0)
    parameters = max(int(has_alpha.sum() + has_beta.sum()) - 1, 0)
    require_freedom(family, int(used.sum()), parameters)

    # The means. On a triangle without gaps, those of the ODP model are the chain ladder's.
    block, mean = np.ix_(has_alpha, has_beta), np.zeros(paid.shape)
    no_gaps = bool((known == (paid.calendar <= 0)).all() and known[0].all())
    by_chain_ladder = no_gaps and log_odp
    if by_chain_ladder:
        mean[block] = _by_chain_ladder(paid, y)[block]
    else:
        _require_connected(paid, used)
        mean[block] = _by_iteration(family, y[block], used[block], power, link)
    needed = used | (ahead & np.outer(has_alpha, has_beta))
    may_be_negative = (power, link) == (0, 1) or (signed and log_odp)
    lost = needed & ~(np.isfinite(mean) if may_be_negative else mean > 0)
    if lost.any():
        raise InputError("glm_no_mean", family=family.name, link=family.link, cells=paid.cells(lost))

    # The dispersion.
    V = np.where(used, np.abs(mean), 1.0) ** power  # the variance function
    exact = np.abs(y - mean)[used].max() <= 1e-9 * np.abs(y).max()
    phi = 0.0 if exact else float(((y - mean) ** 2 / V)[used].sum() / (used.sum() - parameters))
    if exact:
        findings.append(warning("glm_exact_fit"))
    return Increments(
        paid,
        family,
        used,
        response=y,
        mean=mean,
        variance=phi * V,
        parameters=parameters,
        dispersion=phi,
        future=np.where(ahead, mean, 0.0),
        findings=tuple(findings),
        power=power,
        link=link,
        by_chain_ladder=by_chain_ladder,
    )


def _lines_with_a_mean(
    paid: Triangle, family: Family, y: Array, known: Mask, signed: bool
) -> tuple[Mask, Mask, list[Finding]]:
    """The origins and the ages whose mean is not zero."""
    if family.link != "log":
        return known.sum(axis=1) > 0, known.sum(axis=0) > 0, []
    by_origin, by_age = _sums(y, axis=1), _sums(y, axis=0)
    if signed:
        rows, columns = by_origin != 0, by_age != 0
    else:
        rows, columns = y.any(axis=1), y.any(axis=0)
    if family.power == 1 and not signed:
        _require_positive_sums(paid, y, rows & (by_origin <= 0), columns & (by_age <= 0))

    findings, still_open = [], to_come(paid).any(axis=1)
    zero_ages = ~columns & known.any(axis=0)
    if zero_ages.any():
        findings.append(note("glm_zero_age", ages=paid.ages_at(zero_ages)))
    stuck = ~rows & still_open & (paid.latest == 0)
    if stuck.any():
        findings.append(warning("zero_latest", origins=paid.origins_at(stuck)))
    zero_origins = ~rows & known.any(axis=1) & ~stuck
    if zero_origins.any():
        findings.append(note("glm_zero_origin", origins=paid.origins_at(zero_origins)))
    cancelling = (y != 0) & ~(rows[:, None] & columns)
    if cancelling.any():
        findings.append(warning("bootstrap_cells_cancel", cells=paid.cells(cancelling)))
    if signed and (by_age < 0).any():
        findings.append(warning("bootstrap_factor_below_one", ages=paid.ages_at(by_age < 0)))
    negative = still_open & (by_origin < 0)
    if signed and negative.any():
        findings.append(warning("negative_latest", origins=paid.origins_at(negative)))
    return rows, columns, findings


def _sums(y: Array, axis: int) -> Array:
    """Amounts that cancel must sum to zero, and not to a rounding error that would then be divided by."""
    sums = y.sum(axis)
    return np.where(np.abs(sums) > 1e-9 * np.abs(y).sum(axis), sums, 0.0)


def _require_positive_sums(paid: Triangle, y: Array, short_origins: Mask, short_ages: Mask) -> None:
    """The ODP model's means add up to each origin's and each age's amounts, and are above zero."""
    if short_ages.any():
        cells = paid.cells((y < 0) & short_ages)
        raise InputError("glm_age_sum", ages=paid.ages_at(short_ages), cells=cells)
    if short_origins.any():
        cells = paid.cells((y < 0) & short_origins[:, None])
        raise InputError("glm_origin_sum", origins=paid.origins_at(short_origins), cells=cells)


def _by_chain_ladder(paid: Triangle, y: Array) -> Array:
    fit = odp.chain_ladder(odp.columns_of(y[..., None], paid.last), paid.last, 1)
    started = np.abs(y).sum(axis=0).cumsum()[:-1] > 0
    undefined = started & (fit.lowest[:, 0] <= 0)
    if undefined.any():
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
    while joined.sum() > count:  # until no more origins join
        count = int(joined.sum())
        joined = used[:, used[joined].any(axis=0)].any(axis=1)
    apart = rows & ~joined
    if apart.any():
        raise InputError("glm_origin_unseen", origins=paid.origins_at(apart))
