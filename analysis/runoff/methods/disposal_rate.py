"""The disposal-rate method: how many claims will close at each age, times what one costs at that age.

With N[i] the ultimate count, by the chain ladder on reported counts, K the closed count and P paid,

    d[j] = Σ K[i, j] / Σ N[i]                       the share of claims closed by age j
    s[j] = Σ ΔP[i, j] T[i] / Σ ΔK[i, j]             the payment for each claim that closes at age j

where T[i] brings origin i's costs to the newest origin's level. The claims of an origin at age a that
are not yet closed will close in proportion to what the pattern has left, so it pays at age j

    (N[i] - K[i, a]) (d[j] - d[j - 1]) / (1 - d[a]) × s[j] / T[i]

Few claims close at late ages, so those ages share one severity. The claims that are still open at the
last age close in the period after it, at that severity.
"""

from collections.abc import Mapping

import numpy as np

from runoff import checks
from runoff.estimate import Estimate
from runoff.findings import InputError, note, warning
from runoff.methods import with_steps
from runoff.methods.shared.basis import select_basis
from runoff.methods.shared.chosen import Chosen, chosen_for
from runoff.methods.shared.counts import check_counts, ultimate_counts
from runoff.methods.shared.inflation import steep
from runoff.triangle import Array, Mask, Triangle

FEWEST_CLOSINGS = 30  # Behind a severity of its own, unless pool_from is given.


@with_steps
def disposal_rate(
    paid: Triangle,
    counts: Triangle,
    closed_counts: Triangle,
    *,
    severity_trend: float = 0.0,
    pool_from: int | None = None,
    close_remaining: bool = True,
    chosen: Mapping[str, Chosen] | None = None,
) -> Estimate:
    """Project the closings of each origin, and price each at the severity of its age.

    Unlike the chain ladder, it does not multiply the amount paid so far, so a change in the speed of
    settlement does not distort it.

    Parameters
    ----------
    paid : Triangle
        Cumulative payments.
    counts, closed_counts : Triangle
        The cumulative numbers of claims reported and closed.
    severity_trend : rate
        The yearly rise in the cost of a claim from one origin to the next.
    pool_from : int
        The age in months from which all closings share one severity. By default, the age from which
        some age has fewer than 30 closings behind it, and at the latest the last age.
    close_remaining : bool
        Whether to reserve the claims that are still open at the last age.
    **judgement
        Such options of `chain_ladder` as a tail and inflation: see docs/methods/judgement.md.

    Returns
    -------
    Estimate
        Its details hold the ultimate counts, the disposal rates, the severities at the newest origin's
        level, and the future closings. The last severity and closings are those after the last age.

    References
    ----------
    J. Friedland (2010), Estimating Unpaid Claims Using Basic Techniques, CAS, chapter 11, approach 3.

    Examples
    --------
    >>> paid = Triangle.from_cumulative([[600, 1400], [500]])
    >>> reported, closed = (Triangle.from_cumulative(x) for x in ([[8, 10], [8]], [[6, 10], [5]]))
    >>> disposal_rate(paid, reported, closed).reserves.round(6).tolist()  # 5 claims at 800 / 4
    [0.0, 1000.0]
    """
    data = select_basis(paid, None, None)
    findings = check_counts(paid, counts, closed_counts)
    trend = checks.rate("severity_trend", severity_trend)
    (n, m), N, K = paid.shape, ultimate_counts(counts), closed_counts.values
    K_latest = K[np.arange(n), paid.last]
    lacking = np.isnan(N + K_latest) & ~np.isnan(paid.latest)
    if lacking.any():
        raise InputError("latest_counts_needed", origins=paid.origins_at(lacking))

    # A cell goes with the link ratio that ends in it, and one at the first age with the ratio after it.
    left_out = chosen_for(chosen, "paid", paid).left_out
    used = paid.known & ~np.pad(left_out, ((0, 0), (1, 0)), "edge" if m > 1 else "constant")
    d = _disposal_rates(paid, K, N, used & ~np.isnan(K + N[:, None]))
    T = (1 + trend) ** (np.arange(n)[::-1] * paid.origin_months / 12)
    s, pooled = _severities(paid, paid.incremental * T[:, None], closed_counts.incremental, used, pool_from)

    to_close = np.maximum(N - K_latest, 0) + 0 * paid.latest  # an origin without data has no reserve
    closings = to_close[:, None] * _shares_to_come(paid, d)
    if not checks.flag("close_remaining", close_remaining):
        closings[:, -1] *= 0  # NaN stays, for an origin without data
    future = closings * s / T[:, None]
    findings.append(note("severity_pooled", age=paid.ages[pooled]))
    negative = (s[:m] < 0) & (closings[:, :m] > 0).any(axis=0)
    if negative.any():
        findings.append(warning("severity_negative", ages=paid.ages_at(negative)))
    findings += steep("severity_trend", trend)

    options = {"severity_trend": trend, "pool_from": pool_from, "close_remaining": bool(close_remaining)}
    details = {"ages": paid.ages, "ultimate_counts": N, "disposal_rates": d, "severities": s}
    data.options.clear()  # there is no choice of basis
    return data.estimate("disposal_rate", future, options, findings, details | {"closings": closings})


def _disposal_rates(t: Triangle, K: Array, N: Array, used: Mask) -> Array:
    exposed = np.where(used, N[:, None], 0).sum(axis=0)
    if (exposed <= 0).any():
        raise InputError("no_disposal_rate", ages=t.ages_at(exposed <= 0))
    return np.where(used, K, 0).sum(axis=0) / exposed


def _shares_to_come(t: Triangle, d: Array) -> Array:
    """How each origin's open claims spread over the ages to come, and the period after the last.

    Each age's rate rests on other origins, so the rates can fall, or pass 1. No claim reopens for that.
    """
    reached = np.append(np.maximum.accumulate(d).clip(0, 1), 1)
    shares = np.diff(reached, prepend=0) * (np.arange(len(reached)) > t.last[:, None])
    finished = shares.sum(axis=1) < 1e-12  # the pattern has none left, so they close at once
    shares[finished, t.last[finished] + 1] = 1
    return shares / shares.sum(axis=1, keepdims=True)


def _severities(
    t: Triangle, payments: Array, closings: Array, used: Mask, pool_from: int | None
) -> tuple[Array, int]:
    """s at each age and after the last, and the column from which it is pooled."""
    used = used & ~np.isnan(payments + closings)
    amount, number = np.where(used, [payments, closings], 0).sum(axis=1)
    later_number = number[::-1].cumsum()[::-1]
    if pool_from is None:
        thin = np.append(number[:-1] < FEWEST_CLOSINGS, True)
        thin[0] = len(thin) == 1  # the first age prices no future closing
        pooled = int(thin.argmax())
        while pooled > 1 and later_number[pooled] < FEWEST_CLOSINGS:
            pooled -= 1
    else:
        ages = list(map(str, t.ages))
        pooled = ages.index(checks.choice("pool_from", str(pool_from), ages))
    number[pooled:], amount[pooled:] = later_number[pooled], amount[pooled:].sum()
    lacking = number <= 0
    lacking[0] &= pooled == 0
    if lacking.any():
        raise InputError("no_severity", ages=t.ages_at(lacking))
    s = amount / np.where(number > 0, number, np.inf)
    return np.append(s, s[-1]), pooled
