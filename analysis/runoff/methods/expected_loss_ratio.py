"""Expected claims: the ultimate is a prior loss ratio times the premium, whatever has emerged.

    ultimate[i] = κ[i] × premium[i]

Neither the reserve nor the IBNR is floored at zero.
"""

from typing import Any

import numpy as np

from runoff import checks
from runoff.estimate import Estimate
from runoff.findings import InputError, note, warning
from runoff.methods import with_steps
from runoff.methods.shared.basis import select_basis
from runoff.methods.shared.pattern import OPTIONS, fit_pattern
from runoff.methods.shared.priors import PriorOptions, checked_premium, from_experience, select_prior
from runoff.methods.shared.stated import stated_estimate
from runoff.triangle import Triangle


@with_steps
def expected_loss_ratio(
    paid: Triangle,
    premium: Any,
    incurred: Triangle | None = None,
    *,
    loss_ratio: Any,
    trend: Any = 0.0,
    rate_changes: Any = None,
    policy_months: int = 12,
    law_factors: Any = None,
    loss_ratio_at: Any = None,
    prior_from: Any = None,
    basis: str | None = None,
    **development: Any,
) -> Estimate:
    """Take the prior as the ultimate. It suits an origin too young for its claims to say anything.

    Parameters
    ----------
    paid, incurred : Triangle
        Cumulative payments, and those plus case reserves. `incurred` may be left out.
    premium, loss_ratio, trend, rate_changes, policy_months, law_factors, loss_ratio_at, prior_from
        As in `bornhuetter_ferguson`.
    basis
        With the options of `chain_ladder`, how the first ultimates of ``loss_ratio="experience"`` are made.
    **development
        The options of `chain_ladder`.

    Returns
    -------
    Estimate
        Its reserves are timed as paid claims develop.

    References
    ----------
    J. Friedland (2010), Estimating Unpaid Claims Using Basic Techniques, CAS, chapter 8.

    Examples
    --------
    >>> paid = Triangle.from_cumulative([[100, 150], [120]])
    >>> expected_loss_ratio(paid, [250, 300], loss_ratio=0.7).reserves.round(6).tolist()
    [25.0, 90.0]
    """
    checks.options("expected_loss_ratio", development, OPTIONS)
    develops = from_experience(loss_ratio)
    data = select_basis(paid, incurred, "paid" if basis is None and not develops else basis)
    volume, findings = checked_premium(premium, paid)
    chosen = PriorOptions(trend, rate_changes, policy_months, law_factors, loss_ratio_at, prior_from)
    options, cdf = {"loss_ratio": loss_ratio, **chosen.given}, np.ones(len(volume))
    if develops:
        pattern = fit_pattern(data.developed, data.name, **development)
        if not (pattern.cdf > 0).all():
            raise InputError("no_share_reached", origins=paid.origins_at(~(pattern.cdf > 0)))
        options, cdf = {**options, **data.options, **pattern.options}, pattern.cdf
        findings += pattern.findings
    elif development.keys() - {"interpolation"}:
        findings.append(note("nothing_developed", options=sorted(development.keys() - {"interpolation"})))

    prior = select_prior(data.developed, volume, cdf, loss_ratio, chosen, findings)
    ultimates = prior.ultimates + 0 * paid.latest  # an origin without data has no reserve
    ratios = prior.ultimates / np.where(volume == 0, np.nan, volume)
    if (ratios > 5).any():
        findings.append(warning("loss_ratio_unusual", ratio=float(np.nanmax(ratios))))
    details = {"prior": ultimates, "loss_ratio": ratios, "first_loss_ratio": ratios}
    return stated_estimate(
        "expected_loss_ratio", paid, incurred, ultimates, options, data.findings + findings, details
    )
