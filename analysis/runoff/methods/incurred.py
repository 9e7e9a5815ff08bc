"""The incurred amount as it stands: the ultimate is paid plus case reserves, with no IBNR."""

from runoff.estimate import Estimate
from runoff.methods.shared.basis import select_basis
from runoff.methods.shared.stated import stated_estimate
from runoff.triangle import Triangle


def incurred(paid: Triangle, incurred: Triangle) -> Estimate:
    """Take each origin's latest incurred amount as its ultimate.

    It suits an old origin whose few open claims have been reserved one by one.

    Parameters
    ----------
    paid, incurred : Triangle

    Returns
    -------
    Estimate
        Its reserve is the case reserves, timed as paid claims develop.

    References
    ----------
    J. Friedland (2010), Estimating Unpaid Claims Using Basic Techniques, CAS.

    Examples
    --------
    >>> paid = Triangle.from_cumulative([[100, 150], [120]])
    >>> incurred(paid, Triangle.from_cumulative([[140, 160], [175]])).reserves.tolist()
    [10.0, 55.0]
    """
    data = select_basis(paid, incurred, "incurred")
    return stated_estimate("incurred", paid, incurred, incurred.latest, {}, data.findings, {})
