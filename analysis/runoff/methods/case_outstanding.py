"""Case outstanding development: what is paid, and what stays reserved, out of each case reserve.

With R[i, j] = I[i, j] - P[i, j] the case reserve, and simple averages over the origins,

    a[j] = average of (P[i, j + 1] - P[i, j]) / R[i, j]
    b[j] = average of R[i, j + 1] / R[i, j]

an origin goes on to pay a[j] R[i, j], and keeps b[j] R[i, j] in reserve. With averages weighted by R
this is `runoff.eclr`, which also has a prediction error.
"""

# ruff: noqa: E741  (I is incurred, as in the papers)

from collections.abc import Mapping

import numpy as np

from runoff import checks
from runoff.estimate import Estimate
from runoff.findings import warning
from runoff.methods import with_steps
from runoff.methods.shared import joint, ratios
from runoff.methods.shared.chosen import Chosen
from runoff.triangle import Array, Triangle


@with_steps
def case_outstanding(
    paid: Triangle,
    incurred: Triangle,
    *,
    basis: str = "paid",
    close_oldest: bool = False,
    chosen: Mapping[str, Chosen] | None = None,
) -> Estimate:
    """Run off the case reserves. It suits claims that are nearly all reported in their first period.

    Parameters
    ----------
    paid, incurred : Triangle
        Cumulative payments, and those plus case reserves.
    basis : "paid" (default) or "incurred"
        On paid, the case reserves that are left at the last age are not in the ultimate.
    close_oldest : bool
        Treat the case reserves at the last age as paid.
    **judgement
        Such options of `chain_ladder` as a tail and inflation: see docs/methods/judgement.md.

    Returns
    -------
    Estimate
        Its details hold a, b and both projections' ultimates.

    References
    ----------
    J. Friedland (2010), Estimating Unpaid Claims Using Basic Techniques, CAS, chapter 12, approach 1.

    Examples
    --------
    >>> paid = Triangle.from_cumulative([[50, 80, 100], [60, 100], [70]])
    >>> incurred = Triangle.from_cumulative([[90, 100, 100], [100, 110], [110]])
    >>> case_outstanding(paid, incurred).reserves.round(6).tolist()
    [0.0, 10.0, 50.0]
    """
    basis = checks.choice("basis", basis, ("paid", "incurred"))
    paid, incurred, findings = joint.prepare("case_outstanding", paid, incurred, close_oldest)
    P, I = paid.values.copy(), incurred.values.copy()
    R = joint.case_amounts(P, I)
    kept = ratios.whole_pairs(paid) & ~joint.left_out_of_both(chosen, paid)
    used = kept & (R[:, :-1] > 0)
    count = used.sum(axis=0)

    def averaged(after: Array, otherwise: float) -> Array:
        sums = (np.where(used, after, 0) / np.where(used, R[:, :-1], 1)).sum(axis=0)
        return np.divide(sums, count, out=np.full(len(count), otherwise), where=count > 0)

    # At an age with no ratio, a case reserve is paid as it stands.
    a, b = averaged(np.diff(P), 1.0), averaged(R[:, 1:], 0.0)
    moved = (np.diff(P) != 0) | (np.diff(I) != 0)
    unused = kept & ~used & moved
    if unused.any():
        findings.append(warning("case_ratio_left_out", cells=paid.cells(unused)))

    ahead, _ = joint.steps_ahead(paid)
    for j, rows in enumerate(ahead.T):
        R[rows, j + 1] = b[j] * R[rows, j]
        P[rows, j + 1] = P[rows, j] + a[j] * R[rows, j]
        I[rows, j + 1] = P[rows, j + 1] + R[rows, j + 1]
    unseen = (count == 0) & (ahead & (R[:, :-1] != 0)).any(axis=0)
    if unseen.any():
        findings.append(warning("case_paid_as_it_stands", ages=paid.ages_at(unseen)))
    still_paying = (moved & kept).any(axis=0)[::-1].cumsum()[::-1] > 0
    empty = (paid.calendar[:, :-1] == 0) & (R[:, :-1] <= 0) & still_paying
    if empty.any():
        findings.append(warning("case_nothing_to_run_off", cells=paid.cells(empty)))

    ultimates, flows, found, details = joint.two_ultimates(paid, incurred, P, I, basis)
    options = {"basis": basis, "close_oldest": bool(close_oldest)}
    return Estimate(
        "case_outstanding",
        options,
        paid,
        ultimates,
        cash_flows=flows,
        findings=(*findings, *joint.unmet(paid, incurred), *found),
        details=details | {"paid_ratios": a, "case_ratios": b},
    )
