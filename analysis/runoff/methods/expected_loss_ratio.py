"""Expected claims: the ultimate is a prior loss ratio times the premium, whatever has emerged.

    ultimate[i] = κ[i] × premium[i]

Neither the reserve nor the IBNR is floored at zero.
"""

from typing import Any

import numpy as np

from runoff.estimate import Estimate
from runoff.findings import warning
from runoff.methods.exposure import _loss_ratios, _premium
from runoff.methods.shared.basis import pair
from runoff.methods.shared.inputs import data_findings
from runoff.methods.shared.stated import stated_estimate
from runoff.triangle import Triangle


def expected_loss_ratio(
    paid: Triangle, premium: Any, incurred: Triangle | None = None, *, loss_ratio: Any
) -> Estimate:
    """Take the prior as the ultimate. It suits an origin too young for its claims to say anything.

    Parameters
    ----------
    premium : one value for each origin
    loss_ratio : one number, or one for each origin

    Returns
    -------
    Estimate
        Its reserves are timed as paid claims develop.

    Examples
    --------
    >>> paid = Triangle.from_cumulative([[100, 150], [120]])
    >>> expected_loss_ratio(paid, [250, 300], loss_ratio=0.7).reserves.round(6).tolist()
    [25.0, 90.0]
    """
    findings = data_findings(paid) if incurred is None else pair(paid, incurred)[1]
    volume, doubts = _premium(premium, paid)
    ratios = _loss_ratios(loss_ratio, paid)
    ultimates = np.where(np.isnan(paid.latest), np.nan, ratios * volume)
    if (ratios > 5).any():
        doubts.append(warning("loss_ratio_unusual", ratio=float(ratios.max())))
    details = {"prior": ultimates, "loss_ratio": ratios}
    options = {"loss_ratio": loss_ratio}
    return stated_estimate(
        "expected_loss_ratio", paid, incurred, ultimates, options, findings + doubts, details
    )
