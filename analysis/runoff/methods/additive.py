"""The additive method: each movement in proportion to the origin's premium.

With X[i, j] the movement of origin i at age j, and sums over the origins that have one there,

    ζ[j] = Σ X[i, j] / Σ premium[i],    reserve[i] = premium[i] × Σ ζ[j] over the ages to come

It is Bornhuetter-Ferguson (`runoff.methods.exposure`) with the prior premium × Σ ζ and the pattern of ζ.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from runoff.estimate import Estimate
from runoff.findings import InputError
from runoff.methods import with_steps
from runoff.methods.shared.basis import select_basis
from runoff.methods.shared.chosen import Chosen, chosen_for
from runoff.methods.shared.priors import checked_premium
from runoff.methods.shared.timing import to_come
from runoff.triangle import Triangle


@with_steps
def additive(
    paid: Triangle,
    premium: Any,
    incurred: Triangle | None = None,
    *,
    basis: str | None = None,
    chosen: Mapping[str, Chosen] | None = None,
) -> Estimate:
    """Each future movement is the origin's premium times the average movement per unit of premium.

    Parameters
    ----------
    paid, incurred : Triangle
        Cumulative payments, and those plus case reserves. `incurred` may be left out.
    premium : one value for each origin
    basis : "paid" (default) or "incurred"
        Which triangle to develop. The reserve is measured from paid either way.
    **judgement
        Such options of `chain_ladder` as a tail and inflation: see docs/methods/judgement.md.

    Returns
    -------
    Estimate
        Its details hold the ``incremental_loss_ratios`` by age, and their sum as the ``loss_ratio``.

    References
    ----------
    K. D. Schmidt and M. Zocher (2008), The Bornhuetter-Ferguson principle, Variance 2(1).

    Examples
    --------
    >>> paid = Triangle.from_cumulative([[100, 160, 200], [120, 192], [130]])
    >>> additive(paid, [300, 300, 450]).reserves.round(6).tolist()
    [0.0, 40.0, 159.0]
    """
    data = select_basis(paid, incurred, basis)
    t = data.developed
    volume, findings = checked_premium(premium, t)
    left_out, _, made = chosen_for(chosen, data.name, t)
    movements = np.where(np.pad(left_out, ((0, 0), (1, 0))), np.nan, t.incremental)
    # A part period's movement counts only at an age that has no other, and for the share that it covers.
    covered = np.where(t.calendar == 0, made, 1.0)
    whole = ~np.isnan(movements) & (covered == 1)
    counted = np.where(whole.any(axis=0), whole, ~np.isnan(movements))
    exposed = volume @ (counted * covered)
    ahead = np.where(t.known, 1 - covered, to_come(t))
    lacking = (exposed == 0) & ahead.any(axis=0)
    if lacking.any():
        raise InputError("no_additive_ratio", ages=t.ages_at(lacking))
    zeta = np.where(counted, movements, 0).sum(axis=0) / np.where(exposed == 0, np.nan, exposed)
    future = np.where(ahead > 0, ahead * np.outer(volume, zeta), 0 * t.latest[:, None])
    details = {
        "ages": t.ages,
        "incremental_loss_ratios": zeta,
        "loss_ratio": np.full(len(volume), zeta.sum()),
        "prior": volume * np.nansum(zeta),
    }
    return data.estimate("additive", future, {}, findings, details)
