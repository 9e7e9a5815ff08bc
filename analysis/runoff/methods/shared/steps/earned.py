"""From the projection of whole periods to the claims that had occurred by the valuation date.

With s the share of an origin that is earned, the claims still to occur are (1 - s) times the ultimate
that the method expects of them: its prior where it has one (``details["prior"]``), and else its own
ultimate. They come off the reserve, since all that has been paid is for claims that have occurred.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from runoff.estimate import Estimate
from runoff.findings import Finding, InputError, note, warning
from runoff.methods import MethodSpec
from runoff.methods.shared.earning import Earning, occurred_shares, origin_ages
from runoff.methods.shared.inflation import future_index
from runoff.methods.shared.inputs import premium_by_origin
from runoff.methods.shared.interpolation import fit_delay, price_rise
from runoff.methods.shared.pattern import plain_factors
from runoff.methods.shared.steps.spread import Change, carry_over
from runoff.triangle import Array, Triangle

_OF_WHOLE_PERIODS = ("origin_unfinished", "premium_of_part_period")
NEAR = 0.08  # in logarithms: premium this close to what is expected of it raises no doubt


def interpolation_for(earning: Earning, triangle: Triangle) -> str | list[float]:
    """The option `interpolation` that follows an earning."""
    occurrence = earning.occurrence(triangle.origin_months)
    even = len(occurrence) == triangle.origin_months and np.ptp(occurrence) < 1e-15
    return "exposure" if even else occurrence.tolist()


def whole_period_premium(premium: object, paid: Triangle, earning: Earning) -> tuple[Array, list[Finding]]:
    """The premium of whole origin periods, and a warning if the newest looks like the other kind."""
    given, shares = premium_by_origin(premium, paid), earning.shares(paid)
    findings = _premium_doubts(given, shares, paid, earning.premium_to_date)
    if not earning.premium_to_date:
        return given, findings
    if not shares.all():
        raise InputError("nothing_earned", origins=paid.origins_at(shares == 0))
    return given / shares, findings


def _premium_doubts(given: Array, shares: Array, paid: Triangle, to_date: bool) -> list[Finding]:
    finished = np.flatnonzero((shares == 1) & (given > 0))
    if not len(finished) or not 0 < shares[-1] < 1 or given[-1] <= 0:
        return []
    before, latest = finished[-2:][0], finished[-1]
    growth = np.clip((given[latest] / given[before]) ** (1 / max(latest - before, 1)), 0.8, 2)
    whole = given[latest] * growth ** (len(given) - 1 - latest)
    from_whole, from_earned = np.abs(np.log(given[-1] / whole / np.array([1, shares[-1]])))
    values = {"origin": paid.origins[-1], "premium": float(given[-1]), "share": float(shares[-1])}
    values |= {"before": paid.origins[latest], "usual": float(given[latest])}
    if to_date and from_earned > max(from_whole, NEAR):
        return [warning("premium_looks_whole", **values)]
    if not to_date and from_whole > max(from_earned, NEAR):
        return [warning("premium_looks_to_date", **values)]
    return []


def earned_part(spec: MethodSpec, fit: Estimate, data: Mapping[str, Any], earning: Earning) -> Estimate:
    """The estimate for claims that had occurred, with that of whole periods in its details."""
    paid, shares = fit.paid, _claim_shares(fit, earning)
    whole = {"earned_share": shares, "whole_period_ultimates": fit.ultimates}
    whole["whole_period_cash_flows"] = np.asarray(fit.cash_flows)
    if (shares == 1).all():
        return replace(fit, details={**fit.details, **whole})

    expected = 0 * fit.ultimates if spec.to_date else fit.details.get("prior", fit.ultimates)
    unearned = np.where(shares < 1, (1 - shares) * expected, 0.0)
    flows = _earned_flows(paid, whole["whole_period_cash_flows"], fit.reserves - unearned, earning)
    earned = carry_over(fit, Change(paid, data.get("incurred"), flows, shares), spec.simulates, stream=2)

    findings = [finding for finding in earned.findings if finding.code not in _OF_WHOLE_PERIODS]
    unfinished = shares < 1
    findings.append(
        note("earned_basis", origins=paid.origins_at(unfinished), shares=shares[unfinished].tolist())
    )
    overpaid = unfinished & (earned.reserves < -1e-9 * np.abs(fit.ultimates)) & (fit.reserves >= 0)
    if overpaid.any():
        findings.append(warning("earned_below_paid", origins=paid.origins_at(overpaid)))
    return replace(earned, findings=tuple(findings), details={**earned.details, **whole})


def _claim_shares(fit: Estimate, earning: Earning) -> Array:
    """The earned share of each ultimate. Claims of a later period are paid later, at higher prices."""
    paid, past, future = fit.paid, fit.options.get("inflation"), fit.options.get("future_inflation")
    occurrence = earning.occurrence(paid.origin_months)
    periods = np.arange(len(occurrence)) / paid.step
    if past is not None:
        return occurred_shares(paid, occurrence * price_rise(paid, past, future) ** periods)
    # Future inflation alone is put on whole periods' payments, and so only on later periods' claims.
    return occurred_shares(paid, occurrence * future_index(paid, None, future, 1)[0] ** np.floor(periods))


def _earned_flows(paid: Triangle, flows: Array, reserves: Array, earning: Earning) -> Array:
    """Claims that have occurred are paid sooner than the rest: each period keeps their share of it."""
    occurrence, flows = earning.occurrence(paid.origin_months), flows.copy()
    delay = fit_delay(paid, plain_factors(paid), occurrence)
    first = round((1 - paid.part) * paid.step) or paid.step
    ahead = np.append(0, first + paid.step * np.arange(flows.shape[1]))
    for i in np.flatnonzero((earning.shares(paid) < 1) & ~np.isnan(reserves)):
        age = max(int(origin_ages(paid)[i]), 1)
        everything, occurred = (
            np.diff(delay.reached(claims, age + ahead[-1])[age + ahead])
            for claims in (occurrence, occurrence[:age])
        )
        live = everything > 1e-9  # Where the curve has run out, the last share that it gave goes on.
        shares = np.divide(occurred, everything, out=np.zeros(len(live)), where=live).clip(0, 1)
        flows[i] *= shares[np.maximum.accumulate(np.arange(len(live)) * live)]
        sizes = np.abs(flows[i]) if flows[i].any() else np.arange(len(live)) == 0
        flows[i] += (reserves[i] - flows[i].sum()) * sizes / sizes.sum()
    return flows
