"""An estimate's errors and draws, carried over to new cash flows.

Each origin's departure from its mean is multiplied by its `scale`, and independent shocks are added.
Without draws, one correlation between all origins, the one that gives the fit its own total, joins them.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from runoff.estimate import Estimate, StdError
from runoff.methods.shared.basis import negative_total, split
from runoff.stats.risk import summarise
from runoff.triangle import Array, Mask, Triangle

_OF_THE_TOTAL = ("reserve_negative", "ultimate_below_paid")


class Shock(NamedTuple):
    """A further doubt about an `amount` of each origin: the standard errors of its two parts."""

    amount: Array
    own: Array  # independent between the origins
    common: Array  # shared by them all

    @classmethod
    def of(cls, amount: Array, error: StdError) -> "Shock":
        rho = correlation(error)
        return cls(amount, (1 - rho) ** 0.5 * error.by_origin, rho**0.5 * error.by_origin)

    def scaled(self, by: Array | Mask) -> "Shock":
        """With each origin's errors multiplied."""
        return Shock(self.amount, self.own * by, self.common * by)

    @property
    def variances(self) -> Array:
        return np.nan_to_num(self.own**2 + self.common**2)

    @property
    def total_variance(self) -> float:
        return float(np.nansum(self.own**2) + np.nansum(self.common) ** 2)

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        """With a mean of zero: log-normal where the amount is large beside its error, and else normal."""
        own, common, sd = np.nan_to_num(self.own), np.nan_to_num(self.common), np.sqrt(self.variances)
        normal = own * rng.standard_normal((count, len(sd))) + common * rng.standard_normal((count, 1))
        skewed = (sd > 0) & (self.amount > sd / 2)
        sigma = np.sqrt(np.log1p((sd[skewed] / self.amount[skewed]) ** 2))
        normal[:, skewed] = self.amount[skewed] * np.exp(
            sigma * normal[:, skewed] / sd[skewed] - sigma**2 / 2
        )
        return normal - normal.mean(axis=0)


class Change(NamedTuple):
    """What becomes of a fit. Its periods fall `later` by so many among those of `flows`."""

    paid: Triangle
    incurred: Triangle | None
    flows: Array
    scale: Array
    shocks: Sequence[Shock] = ()
    one_year_shocks: Sequence[Shock] = ()
    later: int = 0


def correlation(error: StdError) -> float:
    """The one correlation between origins that gives the total its standard error."""
    each = np.nan_to_num(error.by_origin)
    cross = each.sum() ** 2 - each @ each
    if cross > 1e-12 * each @ each:
        return float(np.clip((error.total**2 - each @ each) / cross, 0, 1))
    return 0.0  # At most one origin has an error.


def carry_over(fit: Estimate, change: Change, simulated: bool, stream: int) -> Estimate:
    """The fit with the changed cash flows. If it is `simulated`, its errors are those of its draws."""
    paid, reserves = change.paid, change.flows.sum(axis=1)
    ultimates, total = paid.latest + reserves, float(np.nansum(reserves))
    rng = np.random.default_rng([fit.options.get("seed") or 0, stream])
    error = _error(fit.error, change.scale, change.shocks)
    one_year_error = _error(fit.one_year_error, change.scale, change.one_year_shocks)

    if fit.origin_draws is None:
        origin_draws = None
        draws = _totals(fit.draws, fit.reserve, total, fit.error, change.scale, change.shocks, rng)
    else:
        origin_draws = reserves + (fit.origin_draws - fit.reserves) * change.scale
        for shock in change.shocks:
            origin_draws += shock.draw(len(origin_draws), rng)
        draws = np.nansum(origin_draws, axis=1)
        if simulated:
            error = StdError(origin_draws.std(axis=0, ddof=1), float(draws.std(ddof=1)))
    one_year_draws = _totals(
        fit.one_year_draws, fit.reserve, total, fit.one_year_error, change.scale, change.one_year_shocks, rng
    )
    if simulated and one_year_error is not None and one_year_draws is not None:
        one_year_error = one_year_error._replace(total=float(one_year_draws.std(ddof=1)))

    findings = [finding for finding in fit.findings if finding.code not in _OF_THE_TOTAL]
    changed = replace(
        fit,
        paid=paid,
        ultimates=ultimates,
        error=error,
        one_year_error=one_year_error,
        cash_flows=change.flows,
        draws=draws,
        origin_draws=origin_draws,
        period_draws=_by_period(fit, change, draws),
        one_year_draws=one_year_draws,
        findings=(*findings, *negative_total(paid, ultimates, change.incurred is not None)),
    )
    return replace(changed, details={**fit.details, **_details(fit, changed, change)})


def _total_scale(error: StdError | None, scale: Array) -> float:
    """By how much scaling the origins changes the standard error of their total."""
    if error is None:
        return float(np.nanmean(scale))
    before = Shock.of(scale, error)
    after = before.scaled(scale)
    return (after.total_variance / before.total_variance) ** 0.5 if before.total_variance else 1.0


def _error(error: StdError | None, scale: Array, shocks: Sequence[Shock]) -> StdError | None:
    if error is None:
        return None
    each = (error.by_origin * scale) ** 2 + sum(shock.variances for shock in shocks)
    total = (error.total * _total_scale(error, scale)) ** 2 + sum(shock.total_variance for shock in shocks)
    return StdError(np.sqrt(each), total**0.5)


def _totals(
    draws: Array | None,
    old_mean: float,
    mean: float,
    error: StdError | None,
    scale: Array,
    shocks: Sequence[Shock],
    rng: np.random.Generator,
) -> Array | None:
    """Draws of the total alone, moved to the new mean, scaled, and with the shocks added."""
    if draws is None:
        return None
    moved = mean + (draws - old_mean) * _total_scale(error, scale)
    return moved + sum(shock.draw(len(draws), rng).sum(axis=1) for shock in shocks)


def _by_period(fit: Estimate, change: Change, draws: Array | None) -> Array | None:
    """Each period keeps its own departures, and what is left of a draw's total is shared as payments are."""
    if fit.period_draws is None or draws is None:
        return None
    payments = np.nansum(change.flows, axis=0)
    departures = (fit.period_draws - fit.period_draws.mean(axis=0)) * _total_scale(fit.error, change.scale)
    found = np.tile(payments, (len(draws), 1))
    inside = found[:, change.later : change.later + departures.shape[1]]
    inside += departures[:, : inside.shape[1]]
    shares = np.abs(payments) if payments.any() else np.ones(len(payments))
    return found + np.outer(draws - found.sum(axis=1), shares / shares.sum())


def _details(fit: Estimate, changed: Estimate, change: Change) -> dict[str, Any]:
    """The details that restate the result itself, and so must follow it."""
    details: dict[str, Any] = {}
    if "ibnr" in fit.details and change.incurred is not None:
        details |= split(change.paid, change.incurred, changed.ultimates)
    if "risk" in fit.details and changed.draws is not None and changed.origin_draws is not None:
        levels, origins = fit.options["levels"], change.paid.origins
        rows = zip(origins, changed.origin_draws.T, strict=True)
        risk: dict[str, Any] = {"total": summarise(changed.draws, levels)}
        risk["by_origin"] = [{"origin": origin, **summarise(row, levels)} for origin, row in rows]
        if changed.period_draws is not None:
            periods = enumerate(changed.period_draws.T, 1)
            risk["by_period"] = [{"period": k, **summarise(row, levels)} for k, row in periods]
        if changed.one_year_draws is not None and changed.one_year_error is not None:
            errors = zip(origins, changed.one_year_error.by_origin.tolist(), strict=True)
            by_origin = [{"origin": origin, "std_error": error} for origin, error in errors]
            risk["one_year"] = {"total": summarise(changed.one_year_draws, levels), "by_origin": by_origin}
        details["risk"] = risk
    return details
