"""Extend: take a fit on adjusted data to the valuation date, through the tail and into future money.

Three doubts are added to the estimator's own. The tail has Mack's σ and standard error. An error in the
yearly rate of future inflation moves a payment by that error times the years until it is made. And what
the adjustments smoothed away is put back: Mack's variance on the real history, less that on the adjusted.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from runoff import checks
from runoff.estimate import Estimate, StdError
from runoff.findings import Finding, note, warning
from runoff.methods.mack import squared_errors
from runoff.methods.shared.inflation import future_index, rate_doubts
from runoff.methods.shared.mack_steps import future_steps
from runoff.methods.shared.pattern import Pattern
from runoff.methods.shared.steps.judged import TAIL_ERRORS, Judged
from runoff.methods.shared.steps.spread import Change, Shock
from runoff.methods.shared.timing import add_flows, cash_flows
from runoff.methods.shared.variance import tail_variances, variances
from runoff.triangle import Array, Triangle


def extension(
    fit: Estimate,
    data: Mapping[str, Any],
    real_paid: Triangle,
    judged: Judged,
    pattern: Pattern,
    lost: tuple[StdError, StdError] | None,
    findings: list[Finding],
) -> Change:
    """The change from `fit` to the answer on `data`. `real_paid` is its paid triangle in the fit's money."""
    paid, (n, m) = data["paid"], real_paid.shape
    later = int(fit.paid.part > paid.part)
    to_last_age = np.pad(np.asarray(fit.cash_flows), ((0, 0), (later, 0)))
    to_last_age[:, 0] += fit.paid.latest - real_paid.latest  # the rest of a part period
    tail_per_unit = cash_flows(paid, np.tile(np.append(np.zeros(m), pattern.tail.movements), (n, 1)))
    flows = add_flows(to_last_age, fit.ultimates[:, None] * tail_per_unit)

    prices = np.ones(flows.shape[1])
    inflation, future = judged.prices.get("inflation"), judged.prices.get("future_inflation")
    if inflation is not None or future is not None:
        prices = future_index(paid, inflation, future, len(prices))
        findings += rate_doubts(inflation, future)
    flows = flows * prices
    tail_price = _mean_price(tail_per_unit, prices)
    scale = _mean_price(to_last_age, prices) + (pattern.tail.factor - 1) * tail_price

    shocks, one_year_shocks = [], []
    if fit.error is not None:
        tail = _tail_shock(fit.ultimates, tail_price, pattern, judged.by_triangle[judged.level], findings)
        seen = paid.diagonal + 12 // paid.step + later >= m  # the tail begins within twelve months
        shocks, one_year_shocks = [tail], [tail.scaled(seen)]
    if lost is not None:
        shocks.append(Shock.of(flows.sum(axis=1), lost[0]).scaled(scale))
        one_year_shocks.append(Shock.of(flows.sum(axis=1), lost[1]).scaled(scale))
    if later and fit.one_year_error is not None:
        findings.append(note("one_year_of_part_period", months=12 + round((1 - paid.part) * paid.step)))
    change = Change(paid, data.get("incurred"), flows, scale, shocks, one_year_shocks, later)
    return with_inflation_risk(change, judged.prices.get("future_inflation_std_error"))


def with_inflation_risk(change: Change, std_error: float | None) -> Change:
    """Add the doubt about future inflation. The next twelve months show the first year's rate alone."""
    if std_error is None:
        return change
    std_error, paid = checks.number("future_inflation_std_error", std_error, 0, 1), change.paid
    # From the valuation date to the middle of each period.
    ends = (np.arange(change.flows.shape[1]) + 1 - paid.part % 1) * paid.step / 12
    years = ends - np.diff(ends, prepend=0.0) / 2
    reserves = change.flows.sum(axis=1)
    whole = Shock(reserves, own=0 * reserves, common=std_error * change.flows @ years)
    first_year = Shock(reserves, own=0 * reserves, common=std_error * change.flows @ np.minimum(years, 1))
    return change._replace(
        shocks=[*change.shocks, whole], one_year_shocks=[*change.one_year_shocks, first_year]
    )


def lost_errors(real: Pattern, adjusted: Pattern) -> tuple[StdError, StdError]:
    """By how much Mack's errors are larger on the real history: to the last age, and over one year."""

    def root(lost: Array) -> StdError:
        each, total = lost[:-1], lost[-1]
        if each.sum() > total:  # Some origins gained what others lost.
            each = each * total / each.sum()
        return StdError(np.sqrt(each), float(total) ** 0.5)

    to_last_age, one_year = np.fmax(mack_variances(real) - mack_variances(adjusted), 0)
    return root(to_last_age), root(one_year)


def mack_variances(pattern: Pattern) -> Array:
    """Without the tail. The rows are to the last age and over one year; the last column is the total."""
    sigma2, se2 = variances(pattern, "mack", [])
    process, parameter, one_year = squared_errors(
        future_steps(pattern), np.append(sigma2, 0), np.append(se2, 0)
    )
    return np.array([process + parameter, one_year]) / pattern.tail.factor**2


def _mean_price(flows: Array, prices: Array) -> Array:
    """Each origin's price level, averaged over its flows."""
    sizes = np.abs(np.nan_to_num(flows))
    total = sizes.sum(axis=1)
    return np.divide(sizes @ prices[: sizes.shape[1]], total, out=np.ones(len(total)), where=total > 0)


def _tail_shock(
    amounts: Array, price: Array, pattern: Pattern, options: Mapping[str, Any], findings: list[Finding]
) -> Shock:
    given = {name: float(options[name]) for name in TAIL_ERRORS if name in options}
    sigma2, se2 = tail_variances(pattern, *variances(pattern, "mack", []), given, findings)
    if np.isnan(sigma2 + se2):
        findings.append(warning("tail_without_variance"))
    own = np.where(amounts == 0, 0.0, np.sqrt(sigma2 * np.abs(amounts) ** (2 - pattern.alpha)))
    return Shock(amounts * (pattern.tail.factor - 1) * price, own * price, se2**0.5 * amounts * price)


def with_prior_extended(fit: Estimate, scale: Array) -> Estimate:
    """A prior ultimate grows as the departures from it do."""
    if "prior" not in fit.details:
        return fit
    return replace(fit, details={**fit.details, "prior": fit.details["prior"] * scale})
