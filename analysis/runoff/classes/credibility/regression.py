"""Credibility for regression coefficients: Hachemeister's model, and its use for a GLM.

Groups k = 1…K share one design. Each has coefficients β_k of its own, with mean β₀ and covariance
A over the groups. Fitted alone, a group gives b_k with covariance V_k. The best linear estimate is

    β̃_k = β₀ + Z_k (b_k − β₀),    Z_k = A W_k,    W_k = (A + V_k)⁻¹.

Starting from Z_k = I and the plain mean of the b_k, these are repeated until they settle:

    A = Σ Z_k (b_k − β₀)(b_k − β₀)' / (K − 1), made symmetric;    β₀ = (Σ W_k)⁻¹ Σ W_k b_k.

A often ends singular, which is why β₀ is weighted by W and not by Z. With A taken as known, the
error of β̃_k has the covariance (I − Z_k) A + (I − Z_k) (Σ W)⁻¹ (I − Z_k)'.

Karadağ (2014, section 4.2) describes such a credibility matrix for GLMs in words alone.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from runoff import checks
from runoff.classes.columns import Columns
from runoff.classes.credibility import design, links
from runoff.classes.credibility.experience import (
    Experience,
    claim_counts,
    distinct_names,
    experience,
    label,
    numbers,
)
from runoff.classes.credibility.glm import frequency_glm, overdispersion_findings
from runoff.classes.credibility.precision import assess
from runoff.classes.shown import Shown, short_repr
from runoff.findings import Finding, InputError, warning
from runoff.triangle import Array

MOST_STEPS = 20_000


@dataclass(frozen=True, eq=False, repr=False)
class RegressionCredibility(Shown):
    """Each group's coefficients, drawn towards the collective's.

    Attributes
    ----------
    own, coefficients : DataFrame (groups, terms)
        Each group's coefficients when fitted alone, and after credibility.
    collective : Series
        β₀, which takes the rest of the weight.
    between : DataFrame (terms, terms)
        A, the covariance of the true coefficients over the groups.
    z : mapping from each group to a DataFrame (terms, terms)
        Its credibility matrix.
    within : float
        The variance of one unit of weight; for a GLM, the dispersion.
    findings : tuple of Finding
    """

    own: pd.DataFrame
    coefficients: pd.DataFrame
    collective: pd.Series
    between: pd.DataFrame
    z: Mapping[Any, pd.DataFrame]
    within: float
    findings: tuple[Finding, ...]

    def __repr__(self) -> str:
        return short_repr(self, f"{len(self.own)} groups, {len(self.collective)} terms", self.findings)


@dataclass(frozen=True, eq=False, repr=False)
class GlmCredibility(RegressionCredibility):
    """A `RegressionCredibility` of Poisson GLMs.

    `classes` has, for each class of each group, its `weight`, its `observed` frequency, the one
    from the group's `own` fit, the `estimate`, and the `variance` of the estimate's logarithm.
    """

    classes: pd.DataFrame

    def credibility(self, r: float = 0.05, p: float = 0.9) -> pd.DataFrame:
        """`classes`, with the `probability` of being within `r` of the truth, and whether it reaches `p`."""
        return assess(self.classes, links.named("log"), r, p).drop(columns="multiple")


class _Weights(NamedTuple):
    collective: Array
    between: Array
    z: Array  # (groups, terms, terms)
    errors: Array  # the covariance of each group's estimate about its truth


def hachemeister(
    frame: pd.DataFrame, ratio: str, risk: Columns, regressors: Columns, *, weights: str | None = None
) -> RegressionCredibility:
    """Give each risk a regression line of its own, such as a trend, as far as its data can be trusted.

    Parameters
    ----------
    frame : DataFrame
        One row for each risk and period.
    ratio, weights : str
        The columns of a mean for each unit of weight, and of that weight.
    risk : str or list of str
    regressors : str or list of str
        Columns of numbers. An intercept is added. With none, this is Bühlmann and Straub's model.

    Returns
    -------
    RegressionCredibility
        A risk's forecast is its row of `coefficients` times (1, regressors).

    Examples
    --------
    >>> costs = [10, 13, 13, 16, 20, 20, 23, 23, 14, 19, 21, 27]
    >>> table = pd.DataFrame({"state": list("aaaabbbbcccc"), "year": [0, 1, 2, 3] * 3, "cost": costs})
    >>> fit = hachemeister(table, "cost", "state", "year")
    >>> fit.own["year"].round(2).tolist(), fit.coefficients["year"].round(2).tolist()
    ([1.8, 1.2, 4.1], [1.82, 1.33, 3.95])
    """
    risk, regressors = distinct_names(risk), distinct_names(regressors)
    if not risk:
        raise InputError("no_classes_named")
    distinct_names([*risk, *regressors, ratio])
    data = experience(frame, ratio, risk, weights, ratio=True)
    columns = [numbers(frame, name, signed=True, needed=data.used)[data.used] for name in regressors]
    root = np.sqrt(data.weight)
    x, y = np.column_stack([np.ones(len(root)), *columns]) * root[:, None], data.amount / root

    own, unscaled, variances = [], [], []
    for k, name in enumerate(data.classes):
        rows = data.member == k
        beta, _, rank, _ = np.linalg.lstsq(x[rows], y[rows])
        if rank < x.shape[1]:
            raise InputError("group_too_small", group=label(name), terms=x.shape[1])
        own.append(beta)
        solver = np.linalg.pinv(x[rows])
        unscaled.append(solver @ solver.T)
        if rows.sum() > rank:
            variances.append(((y[rows] - x[rows] @ beta) ** 2).sum() / (rows.sum() - rank))
    if not variances or np.mean(variances) <= 1e-24 * np.mean(y**2):
        raise InputError("no_variation_within_risks", column=ratio, risk=risk[-1])
    within = float(np.mean(variances))
    table = pd.DataFrame(own, data.classes, pd.Index(["intercept", *regressors], name="term"))
    return _result(table, within * np.array(unscaled), within, data.findings)[0]


def glm_credibility(
    frame: pd.DataFrame,
    claims: str,
    factors: Columns,
    *,
    group: Columns,
    exposure: str | None = None,
    reference: Mapping[str, Any] | None = None,
    dispersion: float = 1.0,
) -> GlmCredibility:
    """Fit a Poisson GLM to each group, and give its coefficients partial credibility.

    Parameters
    ----------
    frame, claims, factors, exposure, reference
        As in `frequency_glm`. The link is the logarithm. Every group needs claims in every level.
    group : str or list of str
        The columns whose combinations are the groups, such as regions.
    dispersion : float
        The counts' variance over their mean.

    Returns
    -------
    GlmCredibility
        Each group's coefficients and credibility matrix, and each class's frequency.

    References
    ----------
    Ö. G. Karadağ (2014), Limited Fluctuation Credibility Approach for Generalized Linear Models, MSc thesis,
    Hacettepe University, section 4.2, which describes the idea in words.

    Examples
    --------
    >>> table = pd.DataFrame({"region": list("aabbccdd"), "sex": list("fm") * 4, "cars": 1000})
    >>> table["claims"] = [100, 150, 120, 130, 60, 110, 90, 190]
    >>> fit = glm_credibility(table, "claims", ["sex"], group="region", exposure="cars")
    >>> fit.own["sex=m"].round(2).tolist(), fit.coefficients["sex=m"].round(2).tolist()
    ([0.41, 0.08, 0.61, 0.75], [0.41, 0.15, 0.57, 0.69])
    """
    factors, group = distinct_names(factors), distinct_names(group)
    if not group:
        raise InputError("no_classes_named")
    dispersion = checks.positive("dispersion", dispersion)
    data = claim_counts(frame, claims, (*group, *factors), exposure)
    terms, x, findings = design.build(data, factors, reference)
    outer = data.classes.droplevel(list(range(len(group), data.classes.nlevels))) if factors else data.classes
    member, groups = outer.factorize()

    fits = [_alone(data, member == k, label(name), terms, dispersion) for k, name in enumerate(groups)]
    own = pd.DataFrame(
        [beta for beta, _ in fits], groups.set_names(group), pd.Index(terms.terms, name="term")
    )
    alone = np.exp((x * own.to_numpy()[member]).sum(axis=1))
    findings += overdispersion_findings(data, alone, own.size, dispersion)
    covariances = np.array([covariance for _, covariance in fits])
    result, errors = _result(own, covariances, dispersion, (*data.findings, *findings))

    amount, weight = data.sums
    columns = {
        "weight": weight,
        "observed": amount / weight,
        "own": alone,
        "estimate": np.exp((x * result.coefficients.to_numpy()[member]).sum(axis=1)),
        "variance": np.einsum("ci,cij,cj->c", x, errors[member], x),
    }
    return GlmCredibility(**vars(result), classes=pd.DataFrame(columns, data.classes))


def _alone(
    data: Experience, classes: np.ndarray, name: str, terms: design.Design, dispersion: float
) -> tuple[Array, Array]:
    """One group's coefficients, and their covariance, in the terms that all groups share."""
    amount, weight = (total[classes] for total in data.sums)
    table = data.classes[classes].to_frame(index=False)[list(terms.levels)]
    for factor, levels in terms.levels.items():
        bare = levels.difference(table[factor][amount > 0])
        if len(bare):
            raise InputError(
                "group_level_without_claims", group=name, column=factor, levels=list(map(str, bare))
            )
    table = table.assign(**{"total claims": amount, "total exposure": weight})
    reference = {factor: levels[0] for factor, levels in terms.levels.items()}
    try:
        fit = frequency_glm(
            table, "total claims", list(reference), exposure="total exposure", reference=reference
        )
    except InputError as error:
        raise error.at(name) from None
    return fit._beta, dispersion * fit.covariance.to_numpy()


def _result(
    own: pd.DataFrame, covariances: Array, within: float, findings: tuple[Finding, ...]
) -> tuple[RegressionCredibility, Array]:
    """The result, and the covariance of each group's error."""
    count, terms = own.shape
    if count < 2:
        raise InputError("level_has_no_siblings", column=own.index.names[-1])
    # In units of a typical group's error the tolerances mean the same for any design and any scale.
    unit = np.linalg.cholesky(covariances.mean(axis=0))
    inverse = np.linalg.inv(unit)
    found = _settle(own.to_numpy() @ inverse.T, inverse @ covariances @ inverse.T)
    rank = int((np.linalg.eigvalsh(found.between) > 1e-4).sum())
    if rank < terms:
        findings += (warning("between_singular", rank=rank, terms=terms, groups=count),)

    collective, z, names = unit @ found.collective, unit @ found.z @ inverse, own.columns
    coefficients = collective + np.einsum("kij,kj->ki", z, own.to_numpy() - collective)
    result = RegressionCredibility(
        own=own,
        coefficients=pd.DataFrame(coefficients, own.index, names),
        collective=pd.Series(collective, names, name="collective"),
        between=pd.DataFrame(unit @ found.between @ unit.T, names, names),
        z={group: pd.DataFrame(matrix, names, names) for group, matrix in zip(own.index, z, strict=True)},
        within=within,
        findings=findings,
    )
    return result, unit @ found.errors @ unit.T


def _settle(b: Array, V: Array) -> _Weights:
    """The iteration at the top of this file."""
    count, terms = b.shape
    Z, centre = np.broadcast_to(np.eye(terms), V.shape), b.mean(axis=0)
    for _ in range(MOST_STEPS):
        gaps = b - centre
        A = np.einsum("kij,kj,kl->il", Z, gaps, gaps) / (count - 1)
        # Making it symmetric can leave a variance a little below zero, which no covariance has.
        sizes, directions = np.linalg.eigh((A + A.T) / 2)
        A = directions * np.maximum(sizes, 0) @ directions.T
        W = np.linalg.inv(A + V)
        of_centre = np.linalg.inv(W.sum(axis=0))
        centre = of_centre @ np.einsum("kij,kj->i", W, b)
        before, Z = Z, A @ W
        if np.abs(Z - before).max() < 1e-8:
            rest = np.eye(terms) - Z
            return _Weights(centre, A, Z, rest @ A + rest @ of_centre @ rest.transpose(0, 2, 1))
    raise InputError("between_not_converged")
