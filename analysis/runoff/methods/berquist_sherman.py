"""Berquist and Sherman's adjustments: the past as it would have looked under today's claims handling.

With P paid, I incurred, K the closed count and O the open count, and "now" the newest origin that has
reached an age:

*Settlement speed.* N[i] is the ultimate count, by the chain ladder on reported counts. Every origin is
given today's disposal rate, and the amount that it had paid when it had closed that many claims:

    K*[i, j] = N[i] K[now, j] / N[now]
    P*[i, j] = P[i, a] (P[i, a + 1] / P[i, a])^u,    u = (K*[i, j] - K[i, a]) / (K[i, a + 1] - K[i, a])

where a and a + 1 are the ages whose counts bracket K*, or the nearest pair if none does.

*Case adequacy.* Every origin is given today's average case reserve, less the trend since then:

    A*[i, j] = (I - P)[now, j] / O[now, j] / (1 + trend)^(years from i to now)
    I*[i, j] = P[i, j] + A*[i, j] O[i, j]

With both, the second takes P* and the open count that goes with K*. No origin's latest amounts change.
After a part period, "now" is the last whole diagonal.
"""

# ruff: noqa: E741  (I is incurred and O the open count)

from dataclasses import dataclass

import numpy as np

from runoff import checks
from runoff.findings import Finding, InputError, note, warning
from runoff.methods.shared.counts import check_counts, ultimate_counts
from runoff.methods.shared.inflation import steep
from runoff.methods.shared.inputs import require_same_periods
from runoff.triangle import Array, Index, Mask, Triangle


@dataclass(frozen=True)
class Restated:
    """The adjusted triangles, which any method can take. One that was not adjusted is as it was given."""

    paid: Triangle
    incurred: Triangle | None
    closed_counts: Triangle
    findings: tuple[Finding, ...]


def berquist_sherman(
    paid: Triangle,
    counts: Triangle,
    closed_counts: Triangle,
    incurred: Triangle | None = None,
    *,
    settlement_speed: bool = False,
    case_trend: float | None = None,
) -> Restated:
    """Restate the past at today's speed of settlement, today's strength of case reserves, or both.

    Parameters
    ----------
    paid, incurred : Triangle
        Cumulative payments, and those plus case reserves. `incurred` may be left out.
    counts, closed_counts : Triangle
        The cumulative numbers of claims reported and closed.
    settlement_speed : bool
        Restate paid and the closed counts.
    case_trend : rate
        Restate incurred. This is the yearly trend in the cost of a claim: any faster rise in the
        average case reserve is taken to be strengthening.

    Returns
    -------
    Restated

    References
    ----------
    J. R. Berquist and R. E. Sherman (1977), Loss reserve adequacy testing: a comprehensive, systematic
    approach, Proceedings of the CAS 64.

    Examples
    --------
    >>> paid, incurred = (Triangle.from_cumulative(x) for x in ([[50, 90], [55]], [[90, 100], [121]]))
    >>> reported, closed = (Triangle.from_cumulative(x) for x in ([[10, 10], [10]], [[6, 9], [6]]))
    >>> restated = berquist_sherman(paid, reported, closed, incurred, case_trend=0.1)
    >>> restated.incurred.values[0].round(6).tolist()  # 50 + 4 open claims at 16.5 / 1.1
    [110.0, 100.0]
    """
    if not checks.flag("settlement_speed", settlement_speed) and case_trend is None:
        raise InputError("nothing_to_restate")
    findings = check_counts(paid, counts, closed_counts)
    past = (np.arange(len(paid.ages)) < paid.last[:, None]) & _whole(paid)
    P, K = paid.values, closed_counts.values
    if settlement_speed:
        P, K = _at_todays_speed(paid, ultimate_counts(counts), K, past & paid.known, findings)
        findings.append(note("settlement_restated"))

    if case_trend is not None:
        if incurred is None:
            raise InputError("input_needed", method="case_trend", key="incurred")
        require_same_periods(paid, incurred)
        trend = checks.rate("case_trend", case_trend)
        past &= incurred.known & (np.arange(len(paid.ages)) < incurred.last[:, None])
        I = _at_todays_strength(incurred, P, np.maximum(counts.values - K, 0), trend, past, findings)
        incurred = incurred.with_values(I)
        findings += [note("case_reserves_restated", trend=trend), *steep("case_trend", trend)]
    return Restated(paid.with_values(P), incurred, closed_counts.with_values(K), tuple(findings))


def _at_todays_speed(
    t: Triangle, N: Array, K: Array, past: Mask, findings: list[Finding]
) -> tuple[Array, Array]:
    """P* and K*. Where a cell cannot be restated, it stays as it is and a finding names it."""
    P = t.values
    disposal = K / np.where(N > 0, N, np.nan)[:, None]
    now = _newest(~np.isnan(disposal) & _whole(t))
    K_star = N[:, None] * disposal[now, np.arange(len(t.ages))]
    wanted = past & (N != 0)[:, None] & ~np.isclose(K_star, K, rtol=1e-12, atol=0)

    # How far each count (origins, ages, 1) lies outside each pair (origins, 1, steps). A pair over
    # which no claim closed cannot say what a closing costs.
    rising = (K[:, 1:] > K[:, :-1]) & t.known[:, 1:] & t.known[:, :-1]
    outside = np.maximum(K[:, None, :-1] - K_star[..., None], K_star[..., None] - K[:, None, 1:])
    restated = wanted & rising.any(axis=1, keepdims=True) & ~np.isnan(K_star)
    stuck = wanted & ~restated
    if stuck.any():
        findings.append(warning("settlement_not_restated", cells=t.cells(stuck)))
    if not restated.any():
        return P, K
    i, j = np.nonzero(restated)
    a = np.where(rising[i], outside[i, j].clip(0), np.inf).argmin(axis=1)

    u = (K_star[i, j] - K[i, a]) / (K[i, a + 1] - K[i, a])
    far, u = (u < -1) | (u > 2), u.clip(-1, 2)
    low, high = P[i, a], P[i, a + 1]
    has_ratio = (low > 0) & (high > 0)
    exponential = low * np.divide(high, low, out=np.ones(len(u)), where=has_ratio) ** u
    straight = np.maximum(low + u * (high - low), np.minimum(np.minimum(low, high), 0))

    def marked(which: Mask) -> Mask:
        cells = np.zeros(t.shape, bool)
        cells[i, j] = which
        return cells

    if not has_ratio.all():
        findings.append(warning("settlement_straight", cells=t.cells(marked(~has_ratio))))
    if far.any():
        findings.append(warning("settlement_far", cells=t.cells(marked(far))))
    P_star = P.copy()
    P_star[i, j] = np.where(has_ratio, exponential, straight)
    return P_star, np.where(restated, K_star, K)


def _at_todays_strength(
    incurred: Triangle, P: Array, O: Array, trend: float, past: Mask, findings: list[Finding]
) -> Array:
    """I*. An age at which nothing is open now has no average case reserve, and keeps its own."""
    I, t = incurred.values, incurred
    now, ages = _newest(~np.isnan(I - P + O) & _whole(t)), np.arange(len(t.ages))
    A = ((I - P) / np.where(O > 0, O, np.nan))[now, ages]
    years = (now - np.arange(len(t.origins))[:, None]) * t.origin_months / 12
    I_star = P + np.where(O == 0, 0.0, A / (1 + trend) ** years * O)
    past = past & (years != 0)
    stuck = past & np.isnan(I_star)
    if stuck.any():
        findings.append(warning("case_not_restated", cells=t.cells(stuck)))
    return np.where(past & ~stuck, I_star, I)


def _whole(t: Triangle) -> Mask:
    """The cells that stand at their column's age, as those of a part period do not."""
    return (t.calendar < 0) | (t.part == 1)


def _newest(known: Mask) -> Index:
    """For each age, the newest origin that has a figure there."""
    return len(known) - 1 - known[::-1].argmax(axis=0)
