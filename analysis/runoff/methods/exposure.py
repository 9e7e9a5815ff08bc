"""Bornhuetter-Ferguson and its relatives: one formula, with different patterns and priors.

With γ[i] the share of its ultimate that origin i should have reached, and a[i] a prior ultimate,

    ultimate[i] = latest[i] + (1 - γ[i]) a[i]

    method                  prior a                             pattern γ
    bornhuetter_ferguson    loss ratio × premium                chain ladder's, or given
    loss_development        latest / γ                          the same
    benktander              Bornhuetter-Ferguson's ultimate     the same
    cape_cod                premium × Σ latest / Σ γ premium    the same

`runoff.methods.shared.levels` allows for trend and rate changes, and `runoff.methods.shared.prior_error`
has the prediction error.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from runoff import checks
from runoff.estimate import Estimate
from runoff.findings import Finding, InputError, warning
from runoff.methods import with_steps
from runoff.methods.chain_ladder import project
from runoff.methods.shared.basis import Basis, select_basis
from runoff.methods.shared.pattern import Pattern, fit_pattern
from runoff.methods.shared.prior_error import prior_error
from runoff.methods.shared.priors import Prior, PriorOptions, checked_premium, select_prior
from runoff.triangle import Array, Triangle


@with_steps
def bornhuetter_ferguson(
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
    prior_cv: float | None = None,
    prior_correlation: float = 0.5,
    basis: str | None = None,
    pattern: Any = None,
    **development: Any,
) -> Estimate:
    """Reserve the undeveloped share of a prior ultimate.

    Parameters
    ----------
    paid, incurred : Triangle
        Cumulative payments, and those plus case reserves. `incurred` may be left out.
    premium : one value for each origin
    loss_ratio : one number, one for each origin, or "experience"
        The last is `prior_loss_ratios` of the chain ladder's ultimates, over the origins in `prior_from`.
    trend, rate_changes, policy_months, law_factors
        How cost and rates differ between the origins, as in `prior_loss_ratios`.
    loss_ratio_at : origin
        The one whose cost and rates a single `loss_ratio` is for. The other origins' follow from it.
    prior_from : list of origins
        Those whose experience is averaged, for ``loss_ratio="experience"``.
    prior_cv, prior_correlation : float
        The uncertainty of an origin's expected loss ratio, as a share of it, and its correlation between
        origins. With `prior_cv` there is a standard error.
    basis : "paid" (default) or "incurred"
        Which triangle to develop. The reserve is measured from paid either way.
    pattern : list
        The share of ultimate reached at each age. Without it, the chain ladder's is used, with the
        options of `chain_ladder`.
    **development
        The options of `chain_ladder`.

    Returns
    -------
    Estimate
        Its details hold the pattern, and each origin's ``prior`` and ``loss_ratio``.

    References
    ----------
    K. D. Schmidt and M. Zocher (2008), The Bornhuetter-Ferguson principle, Variance 2(1).

    Examples
    --------
    >>> paid = Triangle.from_cumulative([[100, 160, 200], [120, 190], [130]])
    >>> fit = bornhuetter_ferguson(paid, [300, 300, 400], loss_ratio=0.7, pattern=[0.5, 0.8, 1])
    >>> fit.reserves.round(6).tolist()
    [0.0, 42.0, 140.0]
    """
    case = _prepare(paid, premium, incurred, basis, pattern, development)
    chosen = PriorOptions(trend, rate_changes, policy_months, law_factors, loss_ratio_at, prior_from)
    prior = select_prior(case.t, case.premium, case.pattern.cdf, loss_ratio, chosen, case.findings)
    options = {"loss_ratio": loss_ratio, **chosen.given}
    return _principle("bornhuetter_ferguson", case, prior, prior, options, prior_cv, prior_correlation)


@with_steps
def benktander(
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
    prior_cv: float | None = None,
    prior_correlation: float = 0.5,
    basis: str | None = None,
    pattern: Any = None,
    **development: Any,
) -> Estimate:
    """`bornhuetter_ferguson` a second time, with its own ultimate as the prior.

    Parameters
    ----------
    paid, incurred : Triangle
        Cumulative payments, and those plus case reserves. `incurred` may be left out.
    premium, loss_ratio, trend, rate_changes, policy_months, law_factors, loss_ratio_at, prior_from
        The first prior, as in `bornhuetter_ferguson`.
    prior_cv, prior_correlation, basis, pattern
        The prior's uncertainty and the development, as there.
    **development
        The options of `chain_ladder`.

    Returns
    -------
    Estimate
        Its details hold the pattern and the ``prior``.

    References
    ----------
    K. D. Schmidt and M. Zocher (2008), The Bornhuetter-Ferguson principle, Variance 2(1).

    Examples
    --------
    >>> paid = Triangle.from_cumulative([[100, 160, 200], [120, 192], [130]])
    >>> benktander(paid, [300, 300, 400], loss_ratio=0.7).reserves.round(6).tolist()
    [0.0, 46.8, 135.0]
    """
    case = _prepare(paid, premium, incurred, basis, pattern, development)
    chosen = PriorOptions(trend, rate_changes, policy_months, law_factors, loss_ratio_at, prior_from)
    first = select_prior(case.t, case.premium, case.pattern.cdf, loss_ratio, chosen, case.findings)
    undeveloped = 1 - 1 / case.pattern.cdf  # 1 - γ
    second = Prior(
        ultimates=case.t.latest + undeveloped * first.ultimates,
        slopes=np.eye(len(undeveloped)) + undeveloped[:, None] * first.slopes,
    )
    options = {"loss_ratio": loss_ratio, **chosen.given}
    return _principle("benktander", case, first, second, options, prior_cv, prior_correlation)


@with_steps
def cape_cod(
    paid: Triangle,
    premium: Any,
    incurred: Triangle | None = None,
    *,
    trend: Any = 0.0,
    decay: float = 1.0,
    rate_changes: Any = None,
    policy_months: int = 12,
    law_factors: Any = None,
    prior_cv: float | None = None,
    prior_correlation: float = 0.5,
    basis: str | None = None,
    pattern: Any = None,
    **development: Any,
) -> Estimate:
    """`bornhuetter_ferguson` with the loss ratio that the data show on used-up premium.

    Each origin's loss ratio is taken from all origins, with their claims and premium brought to its level.

    Parameters
    ----------
    paid, incurred : Triangle
        Cumulative payments, and those plus case reserves. `incurred` may be left out.
    premium, trend, rate_changes, policy_months, law_factors, basis, pattern
        As in `bornhuetter_ferguson`.
    decay : float
        Another origin's weight is this to the power of its distance in periods.
    prior_cv, prior_correlation : float
        How far an origin's own loss ratio may lie from the one found, as a share of it, and the correlation
        of that between origins. With `prior_cv` there is a standard error.
    **development
        The options of `chain_ladder`.

    Returns
    -------
    Estimate
        Its details hold the pattern, and each origin's ``prior`` and ``loss_ratio``.

    References
    ----------
    K. D. Schmidt and M. Zocher (2008), The Bornhuetter-Ferguson principle, Variance 2(1).

    Examples
    --------
    >>> paid = Triangle.from_cumulative([[100, 160, 200], [120, 192], [130]])
    >>> cape_cod(paid, [300, 300, 480]).details["loss_ratio"].round(3).tolist()  # 522 / 780
    [0.669, 0.669, 0.669]
    """
    decay = checks.number("decay", decay, 0, 1)
    case = _prepare(paid, premium, incurred, basis, pattern, development)
    chosen = PriorOptions(trend, rate_changes, policy_months, law_factors)
    levels, latest = chosen.levels(case.t, case.findings), case.t.latest
    origin = np.arange(len(latest))
    distance = np.abs(origin[:, None] - origin)
    weight = np.where(np.isnan(latest), 0.0, decay**distance)  # of each origin, in the loss ratio of each
    used_up = weight @ (case.premium * levels.on_level / case.pattern.cdf)  # Σ γ premium
    per_claim = case.premium * levels.relative / np.where(used_up > 0, used_up, np.inf)
    # The prior is linear in the latest amounts, and its error needs the slopes.
    slopes = per_claim[:, None] * weight * levels.cost
    prior = Prior(slopes @ np.nan_to_num(latest), slopes)
    options = {"trend": 0.0, "decay": decay, **chosen.given}
    return _principle("cape_cod", case, prior, prior, options, prior_cv, prior_correlation)


@with_steps
def loss_development(
    paid: Triangle,
    incurred: Triangle | None = None,
    *,
    basis: str | None = None,
    pattern: Any = None,
    **development: Any,
) -> Estimate:
    """Gross up each latest amount by the share reached: the chain ladder, unless `pattern` is given.

    Parameters
    ----------
    paid, incurred : Triangle
        Cumulative payments, and those plus case reserves. `incurred` may be left out.
    basis : "paid" (default) or "incurred"
        Which triangle to develop. The reserve is measured from paid either way.
    pattern : list, optional
        The share of ultimate reached at each age.
    **development
        The options of `chain_ladder`.

    Returns
    -------
    Estimate

    References
    ----------
    K. D. Schmidt and M. Zocher (2008), The Bornhuetter-Ferguson principle, Variance 2(1).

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


class _Case(NamedTuple):
    """The checked data, and their pattern."""

    data: Basis
    t: Triangle
    premium: Array
    pattern: Pattern
    findings: list[Finding]


def _prepare(
    paid: Triangle,
    premium: Any,
    incurred: Triangle | None,
    basis: str | None,
    pattern: object,
    development: dict[str, Any],
) -> _Case:
    data = select_basis(paid, incurred, basis)
    volume, findings = checked_premium(premium, data.developed)
    developed = _develop(data, pattern, development)
    lacking = ~(developed.cdf > 0)
    if lacking.any():
        raise InputError("no_share_reached", origins=paid.origins_at(lacking))
    return _Case(data, data.developed, volume, developed, [*developed.findings, *findings])


def _principle(
    method: str,
    case: _Case,
    first: Prior,
    prior: Prior,
    options: dict[str, Any],
    cv: float | None,
    correlation: float,
) -> Estimate:
    """The formula at the top of this file. `first` is the prior before Benktander's step."""
    data, t, premium, pattern, findings = case
    a = prior.ultimates + 0 * t.latest  # an origin without data has no reserve
    expected, actual = np.nansum(a / pattern.cdf), np.nansum(t.latest)
    if actual > 0 and not actual / 2 < expected < actual * 2:
        findings.append(warning("prior_far_from_data", expected=float(expected), actual=float(actual)))
    volume = np.where(premium == 0, np.nan, premium)
    details = pattern.details | {"prior": a, "loss_ratio": a / volume}
    details["first_loss_ratio"] = first.ultimates / volume

    error, correlation = None, checks.number("prior_correlation", correlation, 0, 1)
    if cv is not None:
        error, parts = prior_error(pattern, prior, checks.number("prior_cv", cv, 0, 1), correlation, findings)
        details |= parts
        options |= {"prior_cv": cv, "prior_correlation": correlation}
    future = (a / pattern.cdf)[:, None] * pattern.growth  # each row sums to (1 - γ) a
    return data.estimate(method, future, {**options, **pattern.options}, findings, details, error=error)


def _develop(data: Basis, pattern: object, development: dict[str, Any]) -> Pattern:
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
