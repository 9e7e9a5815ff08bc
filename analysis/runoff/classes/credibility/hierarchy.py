"""Greatest accuracy credibility: Bühlmann, Bühlmann-Straub and Jewell's hierarchy.

A risk's ratios X_t have the variance s² / w_t about its own mean. The means of the nodes at each
level have the variance a about their parent's. If a node's observed mean X has the variance v about
its true one (s² / Σw for a risk), then

    Z = a / (a + v),    estimate = Z X + (1 − Z) × the parent's estimate,

and the parent observes Σ X / (a + v) over Σ 1 / (a + v), with the variance 1 / Σ 1 / (a + v).
This is the usual Z-weighted mean, in a form that still holds when a = 0.

s² is the pooled variance within risks. For a parent with J children, weights u = 1 / v and their
u-weighted mean X̄,  A = Σ u (X − X̄)² − (J − 1)  has the expectation c a, where c = Σu − Σu² / Σu.
Bühlmann and Gisler average max(A / c, 0) over parents, and Ohlsson takes ΣA / Σc. The iterative
estimator solves Σ Z (X − the parent's observed mean)² = a Σ (J − 1).
"""

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from runoff import checks
from runoff.classes.columns import Columns, listed
from runoff.classes.credibility.experience import experience, is_constant
from runoff.classes.credibility.premiums import Premiums
from runoff.findings import InputError, note
from runoff.triangle import Array, Index

ESTIMATORS = ("buhlmann_gisler", "ohlsson", "iterative")


def buhlmann(frame: pd.DataFrame, ratio: str, risk: str) -> Premiums:
    """Bühlmann's model: one row for each risk and period, all of equal weight.

    Parameters
    ----------
    frame : DataFrame
        One row for each risk and period.
    ratio : str
        The column of the observed mean, such as a loss ratio. It is not a total.
    risk : str
        The column that names the risk.

    Returns
    -------
    Premiums
        Its `classes` has each one's weight, observed mean, Z and estimate.

    Examples
    --------
    >>> table = pd.DataFrame({"risk": list("aaabbb"), "loss": [3, 5, 7, 6, 12, 9]})
    >>> buhlmann(table, "loss", "risk").classes["estimate"].round(3).to_dict()
    {'a': 5.542, 'b': 8.458}
    """
    return hierarchical(frame, ratio, [risk])


def buhlmann_straub(
    frame: pd.DataFrame, ratio: str, risk: str, *, weights: str, estimator: str = "buhlmann_gisler"
) -> Premiums:
    """Bühlmann's model with weights.

    Parameters
    ----------
    frame : DataFrame
        One row for each risk and period.
    ratio : str
        The column of the observed mean, such as a loss ratio. It is not a total.
    risk, weights : str
        The columns that name the risk, and that hold the volume behind each ratio.
    estimator : "buhlmann_gisler", "ohlsson" or "iterative"
        How the variance between risks is estimated.

    Returns
    -------
    Premiums
        Its `classes` has each one's weight, observed mean, Z and estimate.

    Examples
    --------
    >>> table = pd.DataFrame({"risk": list("aabb"), "loss": [3, 5, 9, 12], "cars": [10, 30, 5, 5]})
    >>> buhlmann_straub(table, "loss", "risk", weights="cars").classes["z"].round(2).to_dict()
    {'a': 0.96, 'b': 0.86}
    """
    return hierarchical(frame, ratio, [risk], weights=weights, estimator=estimator)


def hierarchical(
    frame: pd.DataFrame,
    ratio: str,
    levels: Columns,
    *,
    weights: str | None = None,
    estimator: str = "buhlmann_gisler",
) -> Premiums:
    """Jewell's model, for risks nested in groups.

    Parameters
    ----------
    frame : DataFrame
        One row for each risk and period.
    ratio : str
        The column of the observed mean, such as a loss ratio. It is not a total.
    levels : list of str
        The columns, from the outermost group to the risk.
    weights : str, optional
        The column of the volume behind each ratio.
    estimator : "buhlmann_gisler", "ohlsson" or "iterative"
        How the variance between risks is estimated.

    Returns
    -------
    Premiums
        Its `parameters` are the variance ``within`` risks, and ``between``, the variance at each level.

    Examples
    --------
    >>> table = pd.DataFrame({"region": list("nnnnssss"), "fleet": list("aabbccdd")})
    >>> table["loss"] = [1, 3, 5, 7, 11, 13, 15, 17]
    >>> fit = hierarchical(table, "loss", ["region", "fleet"])
    >>> fit.groups[0]["estimate"].round(1).to_dict()
    {'n': 4.4, 's': 13.6}
    """
    checks.choice("estimator", estimator, ESTIMATORS)
    if not listed(levels):
        raise InputError("no_classes_named")
    data = experience(frame, ratio, levels, weights, ratio=True)
    amount, volume = data.sums
    x, mean = data.amount / data.weight, amount / volume
    if is_constant(x):
        raise InputError("class_target_without_variation", column=ratio)
    if np.allclose(x, mean[data.member], rtol=1e-12, atol=0):
        raise InputError("no_variation_within_risks", column=ratio, risk=data.factors[-1])
    within = float(data.weight @ (x - mean[data.member]) ** 2 / (len(x) - len(mean)))

    # Upwards, from the risks to the collective: each level's variance, means and Z.
    nodes, v = data.classes, within / volume
    steps, between, findings = [], {}, list(data.findings)
    for level in reversed(data.factors):
        above = nodes.droplevel(-1) if nodes.nlevels > 1 else pd.Index([0] * len(nodes))
        parent, parents = above.factorize()
        if len(parents) == len(nodes):
            raise InputError("level_has_no_siblings", column=level)
        a = between[level] = _variance_between(mean, v, parent, estimator)
        if a == 0:
            findings.append(note("no_variance_between_classes", columns=[level]))
        steps.append((pd.DataFrame({"weight": volume, "observed": mean, "z": a / (a + v)}, nodes), parent))
        mean, v = _pool(mean, a + v, parent)
        nodes, volume = parents.set_names(above.names), np.bincount(parent, volume).astype(float)

    # Downwards: each node's estimate leans on its parent's.
    estimate, tables = mean, []
    for table, parent in reversed(steps):
        estimate = (table["z"] * table["observed"] + (1 - table["z"]) * estimate[parent]).to_numpy()
        tables.append(table.assign(estimate=estimate))
    parameters = {"within": within, "between": dict(reversed(between.items()))}
    return Premiums(tables[-1], float(mean[0]), parameters, tuple(findings), tuple(tables[:-1]))


def _pool(mean: Array, variance: Array, parent: Index) -> tuple[Array, Array]:
    """Each parent's precision-weighted mean, and its variance."""
    precision = np.bincount(parent, 1 / variance)
    return np.bincount(parent, mean / variance) / precision, 1 / precision


def _variance_between(mean: Array, v: Array, parent: Index, estimator: str) -> float:
    freedom = np.bincount(parent) - 1

    def excess(a: float) -> np.ndarray:
        """For each parent, A at a = 0; in expectation zero at the true a."""
        return np.bincount(parent, (mean - _pool(mean, a + v, parent)[0][parent]) ** 2 / (a + v)) - freedom

    total = np.bincount(parent, 1 / v)
    big_a, c = excess(0)[freedom > 0], (total - np.bincount(parent, v**-2.0) / total)[freedom > 0]
    if estimator == "buhlmann_gisler":
        return float(np.maximum(big_a / c, 0).mean())
    if estimator == "ohlsson" or big_a.sum() <= 0:
        return max(float(big_a.sum() / c.sum()), 0.0)
    most = 2 * np.ptp(mean) ** 2
    return float(brentq(lambda a: excess(a).sum(), 0, most, xtol=1e-15 * most))
