"""Bornhuetter-Ferguson and its relatives: one formula, with different patterns and priors.

With γ[i] the share of its ultimate that origin i should have reached, and a[i] a prior ultimate,

    ultimate[i] = latest[i] + (1 - γ[i]) a[i]

    method                  prior a                             pattern γ
    bornhuetter_ferguson    loss ratio × premium                chain ladder's, or given
    loss_development        latest / γ                          the same
    benktander              Bornhuetter-Ferguson's ultimate     the same
    cape_cod                premium × Σ latest / Σ γ premium    the same
    additive                premium × Σ ζ                       from ζ

where ζ[j] is the sum of the movements at age j over the premium of the origins that have one.

References
----------
K. D. Schmidt and M. Zocher (2008), The Bornhuetter-Ferguson principle, Variance 2(1).
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from runoff import checks
from runoff.estimate import Estimate
from runoff.findings import Finding, InputError, warning
from runoff.methods import with_steps
from runoff.methods.chain_ladder import project
from runoff.methods.shared.basis import Basis, select_basis
from runoff.methods.shared.chosen import Chosen, chosen_for
from runoff.methods.shared.inflation import steep
from runoff.methods.shared.inputs import per_origin, premium_by_origin, unfinished
from runoff.methods.shared.pattern import Pattern, fit_pattern
from runoff.methods.shared.timing import to_come
from runoff.triangle import Array, Triangle

Prior = Callable[[Array, Array, Array], Array]  # from the latest amounts, γ and premium


def bornhuetter_ferguson(
    paid: Triangle,
    premium: Any,
    incurred: Triangle | None = None,
    *,
    loss_ratio: Any,
    basis: str | None = None,
    pattern: Any = None,
    **development: Any,
) -> Estimate:
    """Reserve the undeveloped share of a prior ultimate.

    `premium` has one value for each origin. `loss_ratio` is one number, or one for each origin.
    `pattern` is the share of ultimate reached at each age; without it, the chain ladder's is used,
    with the options of `chain_ladder`.

    Examples
    --------
    >>> paid = Triangle.from_cumulative([[100, 160, 200], [120, 190], [130]])
    >>> fit = bornhuetter_ferguson(paid, [300, 300, 400], loss_ratio=0.7, pattern=[0.5, 0.8, 1])
    >>> fit.reserves.round(6).tolist()
    [0.0, 42.0, 140.0]
    """

    def prior(latest: Array, reached: Array, volume: Array) -> Array:
        return _loss_ratios(loss_ratio, paid) * volume

    options = {"loss_ratio": loss_ratio}
    return _principle(
        "bornhuetter_ferguson", prior, options, paid, premium, incurred, basis, pattern, development
    )


def benktander(
    paid: Triangle,
    premium: Any,
    incurred: Triangle | None = None,
    *,
    loss_ratio: Any,
    basis: str | None = None,
    pattern: Any = None,
    **development: Any,
) -> Estimate:
    """`bornhuetter_ferguson` a second time, with its own ultimate as the prior.

    Examples
    --------
    >>> paid = Triangle.from_cumulative([[100, 160, 200], [120, 192], [130]])
    >>> benktander(paid, [300, 300, 400], loss_ratio=0.7).reserves.round(6).tolist()
    [0.0, 46.8, 135.0]
    """

    def prior(latest: Array, reached: Array, volume: Array) -> Array:
        return latest + (1 - reached) * _loss_ratios(loss_ratio, paid) * volume

    options = {"loss_ratio": loss_ratio}
    return _principle("benktander", prior, options, paid, premium, incurred, basis, pattern, development)


def cape_cod(
    paid: Triangle,
    premium: Any,
    incurred: Triangle | None = None,
    *,
    trend: float = 0.0,
    decay: float = 1.0,
    basis: str | None = None,
    pattern: Any = None,
    **development: Any,
) -> Estimate:
    """`bornhuetter_ferguson` with the loss ratio that the data show on used-up premium.

    Each origin's loss ratio is taken from all origins, their claims brought to its level at the
    yearly `trend`, and weighted by `decay` to the power of their distance in periods.

    Examples
    --------
    >>> paid = Triangle.from_cumulative([[100, 160, 200], [120, 192], [130]])
    >>> cape_cod(paid, [300, 300, 480]).details["loss_ratio"].round(3).tolist()  # 522 / 780
    [0.669, 0.669, 0.669]
    """
    trend, decay = checks.number("trend", trend, -0.5, 2), checks.number("decay", decay, 0, 1)

    def prior(latest: Array, reached: Array, volume: Array) -> Array:
        distance = np.subtract.outer(*[np.arange(len(latest))] * 2)
        weight = decay ** np.abs(distance) * ~np.isnan(latest)
        claims = (weight * (1 + trend) ** (distance * paid.origin_months / 12)) @ np.nan_to_num(latest)
        used_up = weight @ (reached * volume)
        return volume * claims / np.where(used_up > 0, used_up, np.inf)

    options = {"trend": trend, "decay": decay}
    return _principle("cape_cod", prior, options, paid, premium, incurred, basis, pattern, development)


def loss_development(
    paid: Triangle,
    incurred: Triangle | None = None,
    *,
    basis: str | None = None,
    pattern: Any = None,
    **development: Any,
) -> Estimate:
    """Gross up each latest amount by the share reached: the chain ladder, unless `pattern` is given.

    Examples
    --------
    >>> paid = Triangle.from_cumulative([[100, 160, 200], [120, 192], [130]])
    >>> loss_development(paid, pattern=[0.4, 0.8, 1]).ultimates.round(6).tolist()
    [200.0, 240.0, 325.0]
    """
    data = select_basis(paid, incurred, basis)
    developed = _develop(data, pattern, development)
    future, findings = project(data, developed)
    return data.estimate("loss_development", future, dict(developed.options), findings, developed.details)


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

    Examples
    --------
    >>> paid = Triangle.from_cumulative([[100, 160, 200], [120, 192], [130]])
    >>> additive(paid, [300, 300, 450]).reserves.round(6).tolist()
    [0.0, 40.0, 159.0]
    """
    data = select_basis(paid, incurred, basis)
    t = data.developed
    volume, findings = _premium(premium, t)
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


def _principle(
    method: str,
    prior: Prior,
    options: dict[str, Any],
    paid: Triangle,
    premium: Any,
    incurred: Triangle | None,
    basis: str | None,
    pattern: Any,
    development: dict[str, Any],
) -> Estimate:
    data = select_basis(paid, incurred, basis)
    t = data.developed
    volume, findings = _premium(premium, t)
    developed = _develop(data, pattern, development)
    if (lacking := ~(developed.cdf > 0)).any():
        raise InputError("no_share_reached", origins=t.origins_at(lacking))
    reached = 1 / developed.cdf
    a = prior(t.latest, reached, volume) + 0 * t.latest  # an origin without data has no reserve
    expected, actual = np.nansum(a * reached), np.nansum(t.latest)
    if actual > 0 and not actual / 2 < expected < actual * 2:
        findings.append(warning("prior_far_from_data", expected=float(expected), actual=float(actual)))
    findings += steep("trend", options.get("trend"))
    details = developed.details | {"prior": a, "loss_ratio": a / np.where(volume == 0, np.nan, volume)}
    future = (a * reached)[:, None] * developed.growth
    return data.estimate(
        method, future, {**options, **developed.options}, [*developed.findings, *findings], details
    )


def _premium(premium: Any, t: Triangle) -> tuple[Array, list[Finding]]:
    volume, findings = premium_by_origin(premium, t), []
    if (volume < 0).any() or not volume.any():
        raise InputError("premium_not_positive", origins=t.origins_at(volume <= 0))
    if not volume.all():
        findings.append(warning("premium_zero", origins=t.origins_at(volume == 0)))
    if unfinished(t):
        findings.append(warning("premium_of_part_period", origin=t.origins[-1]))
    return volume, findings


def _loss_ratios(loss_ratio: Any, t: Triangle) -> Array:
    values = per_origin("loss_ratio", loss_ratio, t)
    checks.number("loss_ratio", values.min(), 0)
    return values


def _develop(data: Basis, pattern: Any, development: dict[str, Any]) -> Pattern:
    """The chain ladder's pattern, or the factors and tail that given shares of ultimate amount to."""
    t = data.developed
    if pattern is None:
        return fit_pattern(t, data.name, **development)
    rule = {key: value for key, value in development.items() if key == "interpolation"}
    if development.keys() - rule:
        raise InputError("pattern_with_options", options=[key for key in development if key not in rule])
    given = checks.builtin(pattern)
    if isinstance(given, dict) and list(map(str, given)) == list(map(str, t.ages)):
        given = list(given.values())
    if not isinstance(given, list) or len(given) != len(t.ages):
        raise InputError("pattern_form", count=len(t.ages))
    shares = np.array([checks.number("pattern", share, 1e-9, 5) for share in given])
    developed = fit_pattern(t, factors=shares[1:] / shares[:-1], tail=1 / shares[-1], **rule)
    return replace(developed, options={"pattern": shares.tolist(), **rule})
