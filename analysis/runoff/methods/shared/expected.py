"""What a reserve expects of each of the next twelve months, to set the next review's actuals against.

A period's expected movement is split over its months as `runoff.methods.shared.interpolation` splits a
step. The next review takes the rest of its part period by the same rule, so months that go as expected
leave a chain ladder's ultimates where they were. The spread is Mack's, for the steps that the months cover.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from runoff.methods.shared.earning import Earning
from runoff.methods.shared.interpolation import progress
from runoff.methods.shared.mack_steps import LEAST_FIRST_FACTOR
from runoff.methods.shared.pattern import OPTIONS, Pattern, fit_pattern, times
from runoff.methods.shared.steps.extend import mack_variances
from runoff.methods.shared.timing import add_flows, cash_flows, periods_ahead
from runoff.methods.shared.variance import estimate_variances, extrapolate, tail_variances, variances
from runoff.triangle import Array, Triangle

MONTHS = 12


@dataclass(frozen=True)
class Expected:
    """Movements from the valuation date to the end of each of the next twelve months, in one triangle.

    Attributes
    ----------
    amounts : array (origins, 12)
        Cumulative: column 2 is the next quarter. An unfinished origin's include its claims still to occur.
    std_errors, total_std_errors : arrays (origins, 12) and (12,)
        Of those amounts, and of their sums. NaN if the triangle is too small to show any scatter.
    """

    amounts: Array
    std_errors: Array
    total_std_errors: Array

    def to_dict(self) -> dict[str, Array]:
        return dict(vars(self))


def expected_amounts(
    data: Mapping[str, Any],
    whole_period_cash_flows: Array,
    options: Mapping[str, Any] | None = None,
    incurred_options: Mapping[str, Any] | None = None,
    earning: Earning | None = None,
) -> dict[str, Expected]:
    """The movements in paid, and in incurred if there is any, that an estimate expects.

    Parameters
    ----------
    data
        The inputs of `runoff.methods.run`.
    whole_period_cash_flows
        The detail of that name. For a mix of methods, the same mix of theirs.
    options, incurred_options
        The judgement on each triangle. What does not concern its pattern is passed over.

    Returns
    -------
    dict
        An `Expected` under ``paid``, and under ``incurred``.

    Examples
    --------
    >>> from runoff import chain_ladder
    >>> paid = Triangle.from_cumulative([[400, 800, 1000], [440, 880], [480]])
    >>> expected = expected_amounts({"paid": paid}, chain_ladder(paid).cash_flows)["paid"]
    >>> expected.amounts[:, -1].round().tolist(), bool(expected.amounts[2, 2] > 480 / 4)
    ([0.0, 220.0, 480.0], True)
    """
    paid, flows = data["paid"], np.asarray(whole_period_cash_flows)
    occurrence = (earning or Earning()).occurrence(paid.origin_months)
    on_paid = _pattern(paid, "paid", options or {}, occurrence)
    made = _made(on_paid, occurrence)
    each, total = _variances(on_paid, made, options or {}, _dispersion(on_paid))
    found = {"paid": Expected(_by_month(paid, made, flows), np.sqrt(each), np.sqrt(total))}
    if data.get("incurred") is None:
        return found

    incurred = data["incurred"]
    pattern = _pattern(incurred, "incurred", incurred_options or {}, occurrence)
    made = _made(pattern, occurrence)
    ladder = cash_flows(incurred, times(incurred.latest, pattern.growth))
    gap = paid.latest + flows.sum(axis=1) - incurred.latest - ladder.sum(axis=1)
    shown = _by_month(incurred, made, _emergence(pattern, flows))
    # New claims scatter no less in incurred than in paid, though incurred's link ratios may not show it.
    dispersion = float(np.fmax(_dispersion(on_paid), _dispersion(pattern)))
    each, total = _variances(pattern, made, incurred_options or {}, dispersion)
    # The gap is itself in doubt, but by no more than an estimate from paid can be out.
    doubt = np.fmin(gap**2, mack_variances(on_paid)[0, :-1])[:, None] * shown**2
    amounts = _by_month(incurred, made, ladder) + gap[:, None] * shown
    found["incurred"] = Expected(amounts, np.sqrt(each + doubt), np.sqrt(total + np.nansum(doubt, axis=0)))
    return found


def _pattern(t: Triangle, basis: str, judgement: Mapping[str, Any], occurrence: Array) -> Pattern:
    own = {key: value for key, value in judgement.items() if key in OPTIONS}
    return fit_pattern(t, basis, **{"interpolation": occurrence.tolist(), **own})


def _emergence(pattern: Pattern, payments: Array) -> Array:
    """The share of a gap from incurred's own ultimate that shows in each period: as incurred moves."""
    sizes = np.abs(cash_flows(pattern.triangle, np.nan_to_num(pattern.growth)))
    # Where incurred has stopped developing, the gap can only show as the claims are paid.
    stopped = sizes.sum(axis=1, keepdims=True) < 1e-12
    sizes = add_flows(sizes, np.abs(payments) * stopped)
    sizes[sizes.sum(axis=1) == 0, 0] = 1
    return sizes / sizes.sum(axis=1, keepdims=True)


def _made(pattern: Pattern, occurrence: Array) -> Array:
    """(origins, columns, months): the share of what is to come in each cell that is made by each month's end.

    The columns run on far enough past the tail for every origin to have one in each of the months.
    """
    t = pattern.triangle
    factors = np.append(pattern.all_factors, np.ones(MONTHS // t.step + 1))
    shares, columns = progress(t, factors, occurrence, pattern.rise), np.arange(len(factors) + 1)
    gone = round(t.part % 1 * t.step)
    months = gone + np.arange(MONTHS + 1) - t.step * periods_ahead(t, len(columns))[..., None]
    reached = shares[columns[:, None], months.clip(0, t.step)]
    left = 1 - reached[..., :1]
    at_once = np.ones_like(reached[..., 1:])
    return np.divide(reached[..., 1:] - reached[..., :1], left, out=at_once, where=left > 0)


def _by_month(t: Triangle, made: Array, flows: Array) -> Array:
    periods = min(flows.shape[1], MONTHS // t.step + 1)
    columns = np.minimum(t.diagonal, len(t.ages) - 1)[:, None] + (t.part == 1) + np.arange(periods)
    shares = made[np.arange(len(t.origins))[:, None], columns.clip(0, made.shape[1] - 1)]
    return np.einsum("ik,ikm->im", flows[:, :periods], shares)


def _variances(
    pattern: Pattern, made: Array, options: Mapping[str, Any], dispersion: float
) -> tuple[Array, Array]:
    """Mack's recursion, month by month, with each step counted for the share of it that has been made."""
    t, m = pattern.triangle, len(pattern.triangle.ages)
    sigma2, se2 = variances(pattern, options.get("last_variance", "mack"), [])
    given = {name: options[name] for name in ("tail_sigma", "tail_std_error") if name in options}
    tail_sigma2, tail_se2 = tail_variances(pattern, sigma2, se2, given, [])
    sigma2, se2 = np.append(sigma2, tail_sigma2), np.append(se2, tail_se2)

    # One step for each factor and one for the tail, which is made as its periods' movements are.
    tail = pattern.tail.movements
    of_tail = np.einsum("k,ikm->im", tail / (tail.sum() or 1), made[:, m : m + len(tail)])
    ahead = np.column_stack([pattern.ahead, np.ones(len(t.origins))])
    to_come = np.nan_to_num(np.append(pattern.factors, pattern.tail.factor), nan=1.0) ** ahead
    shares = np.concatenate([made[:, 1:m], of_tail[:, None]], axis=1)
    alphas = np.append(pattern.alphas, pattern.alpha)

    latest = np.nan_to_num(t.latest)[:, None]
    level = latest * (1 + (pattern.levels[:, :1] - 1) * made[:, 0])
    # Short of the first age, the movement has its own scatter, and that of the latest amount scaled up.
    movement = np.abs(level - latest)
    process = dispersion * movement * np.abs(level / np.where(latest == 0, 1, latest))
    slopes = np.zeros((m, *level.shape))  # of the level, in each step's factor
    for j in range(m):
        covered, factor = shares[:, j] * ahead[:, j, None], 1 + (to_come[:, j, None] - 1) * shares[:, j]
        scatter = sigma2[j] * covered * np.abs(level) ** (2 - alphas[j])
        process = factor**2 * process + np.where((covered > 0) & (level != 0), scatter, 0.0)
        slopes *= factor
        slopes[j], level = covered * level, factor * level
    weighed = np.where(slopes != 0, slopes * np.sqrt(se2)[:, None, None], 0.0)
    each = process + (weighed**2).sum(axis=0) + 0 * t.latest[:, None]
    return each, process.sum(axis=0) + (weighed.sum(axis=1) ** 2).sum(axis=0)


def _dispersion(pattern: Pattern) -> float:
    """The variance of a unit of claims, were they independent, as the first link ratios show it."""
    if not len(pattern.factors):
        return 0.0
    t, f = pattern.triangle, np.fmax(pattern.factors[0], LEAST_FIRST_FACTOR)
    sigma2 = extrapolate(estimate_variances(t.values, pattern.used, 1)[0])[0]
    return float(sigma2 / (f * (f - 1)))
