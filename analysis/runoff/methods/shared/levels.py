"""Premium at current rates, claims at current cost, and the prior loss ratios that follow from them.

*On-levelling.* Policies of a term T are written evenly. A rate change at time t lifts the index of
rates from L[k - 1] to L[k]. Of the premium that is earned from y to z, the share written after t is

    (A(z - t) - A(y - t)) / (z - y),    A(u) = 0 up to 0,  u² / 2T up to T,  and u - T / 2 after

which is the area in the parallelogram diagram. An origin's average index is 1 + Σ (L[k] - L[k - 1]) ×
that share, and its on-level factor is the last L over that average.

*Trend.* An origin's trend factor is the product of (1 + rate)^years over the stretches between its
middle and the newest origin's.

*Prior.* At today's rates, cost and law, origin i's loss ratio would have been

    ultimate[i] × trend factor[i] × law factor[i] / (premium[i] × on-level factor[i])

The average of these, with the same factors taken off again, is a prior for each origin.
"""

import calendar
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from runoff import checks
from runoff.findings import InputError
from runoff.methods.shared.inputs import per_origin, premium_by_origin
from runoff.reading.arrow import as_pandas
from runoff.triangle import Array, Mask, Triangle


def on_level_factors(origins: Any, rate_changes: Any, *, policy_months: int = 12) -> Array:
    """What brings each origin's earned premium to the rates after the last change.

    Parameters
    ----------
    origins : Triangle, or consecutive years
    rate_changes : dict of changes by date, or a table of those two columns
        ``{"2021-07-01": 0.05}`` is 5% more on policies written from that day.
    policy_months : int
        The term. Give 0 for changes that apply at once to policies in force, and for written premium
        by underwriting year.

    Returns
    -------
    array (origins,)

    References
    ----------
    J. Friedland (2010), Estimating Unpaid Claims Using Basic Techniques, CAS, chapter 8.

    Examples
    --------
    >>> on_level_factors([2020, 2021, 2022], {"2021-01-01": 0.1}).round(4).tolist()  # 1.1 / 1.05
    [1.1, 1.0476, 1.0]
    """
    t = _periods(origins)
    T = checks.whole("policy_months", policy_months, 0, 1200) / 12
    times, changes = _by_date("rate_changes", rate_changes)
    L = np.append(1, np.cumprod(1 + changes))

    def A(u: Array) -> Array:
        return np.where(u < T, u.clip(0) ** 2 / (2 * T), u - T / 2) if T else u.clip(0)

    length = t.origin_months / 12
    since = _starts(t, "rate_changes")[:, None] - times
    share = (A(since + length) - A(since)) / length
    return L[-1] / (1 + share @ np.diff(L))


def trend_factors(origins: Any, trend: Any) -> Array:
    """What brings each origin's claims to the cost level of the newest, from middle to middle.

    Parameters
    ----------
    origins : Triangle, or consecutive years
    trend : a yearly rate, or a dict of rates by the date from which each runs

    Returns
    -------
    array (origins,)

    References
    ----------
    J. Friedland (2010), Estimating Unpaid Claims Using Basic Techniques, CAS, chapter 8.

    Examples
    --------
    >>> trend_factors([2020, 2021, 2022], {"2020-01-01": 0.1, "2021-07-01": 0.2}).round(4).tolist()
    [1.32, 1.2, 1.0]
    """
    t = _periods(origins)
    length = t.origin_months / 12
    if not hasattr(trend, "items"):
        return (1 + checks.number("trend", trend, -0.5, 2)) ** (length * np.arange(len(t.origins))[::-1])
    times, rates = _by_date("trend", trend)
    middles = _starts(t, "trend") + length / 2
    if not len(times) or times[0] > middles[0] + 1e-9:
        raise InputError("trend_starts_late", origin=t.origins[0])
    years = np.minimum(np.append(times[1:], np.inf), middles[-1]) - np.maximum(times, middles[:, None])
    return np.prod((1 + rates) ** years.clip(0), axis=1)


@dataclass(frozen=True)
class Levels:
    """For each origin, the factors that bring its premium and its claims to today's level."""

    on_level: Array
    cost: Array  # the trend factor times the law factor

    @property
    def relative(self) -> Array:
        """Each origin's expected loss ratio, as a multiple of one at today's level."""
        return self.on_level / self.cost


def find_levels(
    t: Triangle, trend: Any = 0.0, rate_changes: Any = None, policy_months: int = 12, law_factors: Any = None
) -> Levels:
    """The levels that a method's options describe."""
    checks.whole("policy_months", policy_months, 0, 1200)
    on_level, cost = np.ones(len(t.origins)), trend_factors(t, trend)
    if rate_changes is not None:
        on_level = on_level_factors(t, rate_changes, policy_months=policy_months)
    if law_factors is not None:
        law_factors = checks.builtin(law_factors)
        if isinstance(law_factors, Mapping):
            named_origins("law_factors", list(law_factors), t)
            law_factors = dict.fromkeys(t.origins, 1.0) | {str(k): v for k, v in law_factors.items()}
        law = per_origin("law_factors", law_factors, t)
        checks.positive("law_factors", law.min())
        cost = cost * law
    return Levels(on_level, cost)


def prior_loss_ratios(
    origins: Any, ultimates: Any, premium: Any, *, prior_from: Any = None, **levels: Any
) -> Array:
    """A prior for each origin: the average of the origins' loss ratios, each restated at its level.

    Parameters
    ----------
    origins : Triangle, or consecutive years
    ultimates, premium : one value for each origin
        The ultimates are a first estimate, such as the chain ladder's.
    prior_from : list of origins
        Those that are averaged. By default, all that have premium.
    trend, rate_changes, policy_months
        As in `trend_factors` and `on_level_factors`.
    law_factors : dict by origin
        What a change in law or cover would have multiplied an origin's claims by; 1 where not given.

    Returns
    -------
    array (origins,)

    References
    ----------
    J. Friedland (2010), Estimating Unpaid Claims Using Basic Techniques, CAS, chapter 8.

    Examples
    --------
    >>> prior_loss_ratios([2021, 2022], [60, 77], [100, 100], trend=0.1).round(4).tolist()
    [0.65, 0.715]
    """
    t = _periods(origins)
    checks.options("prior_loss_ratios", levels, ("trend", "rate_changes", "policy_months", "law_factors"))
    weights = experience_weights(t, premium_by_origin(premium, t), find_levels(t, **levels), prior_from)
    return weights @ per_origin("ultimates", ultimates, t)


def experience_weights(t: Triangle, premium: Array, levels: Levels, prior_from: object) -> Array:
    """The matrix (origins, origins) that takes first ultimates to prior loss ratios."""
    usable = (premium > 0) & ~np.isnan(t.latest)
    chosen = usable if prior_from is None else named_origins("prior_from", prior_from, t)
    if (chosen & ~usable).any() or not chosen.any():
        raise InputError("no_experience", origins=t.origins_at(~usable) or list(t.origins))
    per_unit = chosen / np.where(chosen, premium * levels.relative, 1.0) / chosen.sum()
    return np.outer(levels.relative, per_unit)


def named_origins(name: str, labels: object, t: Triangle) -> Mask:
    labels = checks.builtin(labels)
    listed = labels if isinstance(labels, list) else [labels]
    return np.isin(t.origins, [checks.choice(name, str(label), t.origins) for label in listed])


def _periods(origins: object) -> Triangle:
    """A triangle with these origins, for its calendar."""
    if isinstance(origins, Triangle):
        return origins
    years = checks.labels(origins)
    return Triangle.from_cumulative(np.zeros((len(years), 1)), origins=years)


def _starts(t: Triangle, name: str) -> Array:
    """When each origin begins, in years."""
    if t.valuation is None:
        raise InputError("levels_undated", name=name)
    newest = 12 * t.valuation.year + t.valuation.month - t.newest_age
    return (newest - t.origin_months * np.arange(len(t.origins))[::-1]) / 12


def _by_date(name: str, given: Any) -> tuple[Array, Array]:
    """The times in years, in order, and the rate at each."""
    given = as_pandas(given)
    if hasattr(given, "columns") and len(given.columns) == 2:
        pairs = list(zip(*(given[column] for column in given.columns), strict=True))
    elif hasattr(given, "items") and not hasattr(given, "columns"):
        pairs = list(given.items())
    else:
        raise InputError("dated_rates_form", name=name, value=str(given))
    dated = sorted(
        (_in_years(name, day), checks.rate(f"{name}[{str(day)[:10]}]", rate)) for day, rate in pairs
    )
    times, rates = np.array(dated).reshape(-1, 2).T
    return times, rates


def _in_years(name: str, given: object) -> float:
    """A month is a twelfth of a year, as an origin's months are. Other dates count days."""
    try:
        day = date.fromisoformat(str(given)[:10])
    except ValueError:
        raise InputError("dated_rates_form", name=name, value=str(given)) from None
    if day.day == 1:
        return day.year + (day.month - 1) / 12
    return day.year + (day - date(day.year, 1, 1)).days / (365 + calendar.isleap(day.year))
