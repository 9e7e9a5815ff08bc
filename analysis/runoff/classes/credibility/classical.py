"""Limited fluctuation credibility (Karadağ 2014, section 3.1.1).

An observed mean is fully credible if it lies within a share r of its expectation with
probability p. By the normal approximation, with y = Φ⁻¹((1 + p) / 2), that takes

    frequency    n₀ = (y / r)² d           claims,   d = variance / mean of the count
    severity     n₀ = (y / r)² cv²         claims,   cv = standard deviation / mean of a claim
    total        n₀ = (y / r)² (d + cv²)   claims.

With n claims the mean gets the weight Z = min(1, √(n / n₀)).
"""

import math
from statistics import NormalDist

import numpy as np
import pandas as pd

from runoff import checks
from runoff.classes.columns import Columns
from runoff.classes.credibility.experience import claim_counts, experience, label
from runoff.classes.credibility.premiums import Premiums
from runoff.findings import InputError, note

QUANTITIES = ("frequency", "severity", "total")


def checked_share(name: str, value: float) -> float:
    """A number strictly between 0 and 1."""
    if not 0 < checks.number(name, value) < 1:
        raise InputError("credibility_not_a_share", name=name, value=value)
    return float(value)


def full_standard(
    quantity: str = "frequency",
    *,
    r: float = 0.05,
    p: float = 0.9,
    cv: float | None = None,
    dispersion: float = 1.0,
) -> float:
    """The expected number of claims that makes an estimate fully credible.

    Parameters
    ----------
    quantity : "frequency", "severity" or "total"
        What is estimated.
    r, p : float
        Full credibility is being within the share `r` of the truth with the probability `p`.
    cv : float
        The coefficient of variation of one claim, for a severity or a total.
    dispersion : float
        The count's variance over its mean: 1 for a Poisson count.

    Returns
    -------
    float

    References
    ----------
    Ö. G. Karadağ (2014), Limited Fluctuation Credibility Approach for Generalized Linear Models, MSc thesis,
    Hacettepe University, section 3.1.1.

    Examples
    --------
    >>> round(full_standard()), round(full_standard("total", cv=2))
    (1082, 5411)
    """
    quantity = checks.choice("quantity", quantity, QUANTITIES)
    if (cv is None) != (quantity == "frequency"):
        raise InputError("credibility_option_for_amounts", name="cv", quantity=quantity)
    dispersion = checks.positive("dispersion", dispersion)
    from_count = 0.0 if quantity == "severity" else dispersion
    from_size = 0.0 if cv is None else checks.number("cv", cv, 0) ** 2
    y = NormalDist().inv_cdf((1 + checked_share("p", p)) / 2)
    return (y / checked_share("r", r)) ** 2 * (from_count + from_size)


def partial_credibility(claims: float, standard: float) -> float:
    """The weight Z that the square-root rule gives to experience with this many claims.

    Parameters
    ----------
    claims : float
        The number of claims seen.
    standard : float
        The number that gives full credibility, as from `full_standard`.

    Returns
    -------
    float
        From 0 to 1.

    References
    ----------
    Ö. G. Karadağ (2014), Limited Fluctuation Credibility Approach for Generalized Linear Models, MSc thesis,
    Hacettepe University, section 3.1.1.

    Examples
    --------
    >>> partial_credibility(300, 1200)
    0.5
    """
    claims, standard = checks.number("claims", claims, 0), checks.number("standard", standard, 0)
    if claims == 0:
        return 0.0
    return 1.0 if claims >= standard else math.sqrt(claims / standard)


def limited_fluctuation(
    frame: pd.DataFrame,
    claims: str,
    classes: Columns,
    *,
    exposure: str | None = None,
    amount: str | None = None,
    quantity: str = "frequency",
    r: float = 0.05,
    p: float = 0.9,
    cv: float | None = None,
    dispersion: float = 1.0,
    collective: float | None = None,
) -> Premiums:
    """Each class's frequency, severity or total loss per unit of exposure, weighted by its Z.

    Parameters
    ----------
    frame : DataFrame
        One row for each policy or class.
    claims : str
        The column of claim counts.
    classes : str or list of str
        The columns whose combinations are the classes.
    exposure : str, optional
        The column of exposure. Without it, each row is one unit.
    amount : str
        The column of each row's total, for a severity or a total.
    quantity, r, p, cv, dispersion
        The standard, as in `full_standard`.
    collective : float, optional
        What takes the rest of the weight. By default, the mean of the whole table.

    Returns
    -------
    Premiums
        Its `classes` has each one's weight, observed mean, Z and estimate.

    References
    ----------
    Ö. G. Karadağ (2014), Limited Fluctuation Credibility Approach for Generalized Linear Models, MSc thesis,
    Hacettepe University, section 3.1.1.

    Examples
    --------
    >>> table = pd.DataFrame({"area": ["a", "b"], "policies": [9000, 1000], "claims": [1800, 100]})
    >>> fit = limited_fluctuation(table, "claims", "area", exposure="policies")
    >>> fit.classes[["z", "estimate"]].round(3).to_numpy().tolist()
    [[1.0, 0.2], [0.304, 0.163]]
    """
    standard = full_standard(quantity, r=r, p=p, cv=cv, dispersion=dispersion)
    if (amount is None) != (quantity == "frequency"):
        raise InputError("credibility_option_for_amounts", name="amount", quantity=quantity)
    data = claim_counts(frame, claims, classes, exposure)
    count, volume = data.sums
    total = count
    if amount is not None:
        # Only the rows with claims have a size, so the others may leave it blank.
        sizes = experience(frame, amount, (), claims)
        total = np.bincount(data.member[sizes.used[data.used]], sizes.amount, len(count)).astype(float)
    weight = count if quantity == "severity" else volume
    mean = total.sum() / weight.sum() if collective is None else checks.number("collective", collective, 0)
    observed = np.divide(total, weight, out=np.full(len(weight), np.nan), where=weight > 0)
    z = np.array([partial_credibility(n, standard) for n in count])
    estimate = z * np.nan_to_num(observed) + (1 - z) * mean
    table = pd.DataFrame({"weight": weight, "observed": observed, "z": z, "estimate": estimate}, data.classes)
    bare = list(map(label, data.classes[count == 0]))
    unseen = [note("classes_without_claims", classes=bare)] if bare else []
    return Premiums(table, float(mean), {"standard": standard}, (*data.findings, *unseen))
