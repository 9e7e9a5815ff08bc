"""One line's distribution: what the blend and the stack say, set about the selected reserve.

`runoff.review.distribution.spread` gives the total's outcomes. Here they are shared out over the origins,
and brought down to one year by the ratio of Merz and Wüthrich's error to Mack's.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from runoff.estimate import Estimate
from runoff.findings import Finding, InputError, attempt, warning
from runoff.review.distribution import spread
from runoff.review.distribution.borrowed import borrowed_draws
from runoff.review.distribution.draws import LineDraws, in_years
from runoff.review.distribution.outcomes import Outcomes, ReserveDistribution, Source
from runoff.review.distribution.spread import Evidence
from runoff.review.ranges import line_coverage, on_data
from runoff.triangle import Array

Fit = Callable[[str], Estimate]
FEWEST_DRAWS = 1000  # or the 99.5th percentile would be no more than the largest outcome
LOW_LEVEL, HIGH_LEVEL = 0.10, 0.95  # outside these, the models are said to disagree with the selection


def line_distribution(
    selected: Estimate, fit: Fit, *, risk_from: str | None = None, seed: int = 0, draws: int = 10_000
) -> ReserveDistribution:
    """The distribution of one line's reserve. Raises `InputError` if the data allow none.

    Parameters
    ----------
    selected
        The selected estimate. Its reserve is the distribution's mean.
    fit
        Gives a method's estimate by its name in the review, with the judgement applied.
    risk_from
        A method whose own spread is taken instead, as the same share of the reserve.
    """
    return simulate_line(selected, fit, risk_from=risk_from, seed=seed, draws=draws).summarise()


def certain_distribution(selected: Estimate, draws: int = 10_000) -> ReserveDistribution:
    """What stands in the Total for a line that has no distribution: its reserve, with no spread."""
    return LineDraws.certain(selected, draws).summarise()


def simulate_line(
    selected: Estimate, fit: Fit, *, risk_from: str | None = None, seed: int = 0, draws: int = 10_000
) -> LineDraws:
    """The draws behind `line_distribution`, by origin."""
    draws = max(draws, FEWEST_DRAWS)
    line = LineDraws.certain(selected, draws)
    if risk_from is not None:
        return borrowed_draws(line, fit, risk_from, np.random.default_rng([seed, 1]))
    blend, stack, mack = fit("blend"), _if_any(fit, "stack"), _if_any(fit, "mack")
    evidence = read_evidence(blend, stack, mack)
    centre, error = evidence.centre(), evidence.error()
    if error <= 1e-9 * abs(selected.ultimate):
        raise InputError("distribution_no_scatter")

    # The models stop at the last age, or at the end of the paid tail. What the selection holds beyond that
    # is no disagreement, though case reserves that are still open then may never be paid.
    excess = max(selected.reserve - centre, 0)
    beyond, past_case_reserves = (min(amount, excess) for amount in _beyond_the_models(selected, blend))
    body = spread.body(evidence, draws)
    lean = spread.lean(centre + past_case_reserves - selected.reserve, error, draws)
    total = spread.bounded(body + lean, selected.reserve, evidence)
    departures = _by_origin(total, lean, selected, blend, stack)

    models = Outcomes(centre + beyond + body, centre + beyond)
    level = models.probability(selected.reserve)
    share = one_year_share(selected, mack, float(total.std()))
    kind = on_data(_kind(selected, blend, stack), selected.paid)
    one_year_from = None if share is None else "mack"
    return replace(
        line,
        departures=departures,
        one_year=None if share is None else departures * share,
        source=Source("blend", one_year_from, kind, models.mean, level, coverage=line_coverage(kind)),
        findings=_findings(selected.reserve, models.mean, level, blend),
    )


def read_evidence(blend: Estimate, stack: Estimate | None, mack: Estimate | None) -> Evidence:
    """The few figures that the total's spread rests on. None of them moves with a few wild draws."""
    assert blend.draws is not None and blend.cash_flows is not None
    lowest, low, high, highest = np.quantile(blend.draws, [0.01, 0.05, 0.95, 0.99])
    yearly = in_years(blend.paid, np.nan_to_num(blend.cash_flows))
    sizes = np.abs(yearly).sum(axis=0)
    falls = np.nansum(np.minimum(blend.paid.incremental, 0)) / len(blend.paid.origins)
    years = np.arange(len(sizes)) + 0.5
    by_inflation = (blend.options.get("future_inflation_std_error") or 0.0) * (yearly.sum(axis=0) @ years)
    return Evidence(
        blend=float(blend.draws.clip(lowest, highest).mean()),
        spread=float(high - low) / (2 * spread.Z_95),
        stack=None if stack is None else stack.reserve,
        term=float(sizes @ years / sizes.sum()) if sizes.any() else 0.0,
        recoveries=-float(min(falls, np.minimum(yearly, 0).sum())),
        judged=float(np.hypot(by_inflation, 0.0 if mack is None else _tail_error(mack))),
    )


def _tail_error(mack: Estimate) -> float:
    """The part of Mack's error that is the tail's: of its factor, and of the process."""
    at_last_age = abs(mack.ultimate) / mack.details["tail"]
    factor, process = mack.details["tail_std_error"], mack.details["tail_sigma"]
    return float(np.nan_to_num(np.hypot(factor * at_last_age, process * np.sqrt(at_last_age))))


def _if_any(fit: Fit, name: str) -> Estimate | None:
    outcome = attempt(fit, name)
    return outcome if isinstance(outcome, Estimate) else None


def _beyond_the_models(selected: Estimate, blend: Estimate) -> tuple[float, float]:
    """What the selection holds after the models end, and the part of it that is past the case reserves.

    Both are read from the origins that have reached the last age, and extended to all origins.
    """
    old = selected.paid.known[:, -1]
    held, modelled = selected.ultimates[old].sum(), blend.ultimates[old].sum()
    if min(held, modelled) <= 0:
        return 0.0, 0.0
    incurred = np.nansum((blend.paid.latest + blend.details.get("case_reserves", 0.0))[old])
    beyond, past_case = (max(1 - level / held, 0) for level in (modelled, max(modelled, incurred)))
    return beyond * selected.ultimate, past_case * selected.ultimate


def _by_origin(
    total: Array, lean: Array, selected: Estimate, blend: Estimate, stack: Estimate | None
) -> Array:
    """Rising total departures as (draws, origins), each row adding up to its total.

    The body is split as the blend's draw of the same rank is, and the lean goes to the origins where the
    selection differs from the models in that direction.
    """
    assert blend.origin_draws is not None
    drawn = np.nan_to_num(blend.origin_draws)[np.arange(len(total)) % len(blend.origin_draws)]
    drawn = drawn.clip(*np.quantile(drawn, [0.002, 0.998], axis=0))
    modelled = drawn.mean(axis=0)
    drawn = (drawn - modelled)[drawn.sum(axis=1).argsort()]
    if stack is not None:
        modelled += spread.CONSTANTS.stack_weight * (np.nan_to_num(stack.reserves) - modelled)

    body, scatter = total - lean, drawn.sum(axis=1)
    kept = min(body.std() / scatter.std(), 1.0) if scatter.std() > 0 else 0.0
    sizes = _shares(drawn.std(axis=0) + spread.CONSTANTS.systemic * np.abs(modelled))
    gaps = modelled - np.nan_to_num(selected.reserves)
    leaning = np.maximum(gaps if gaps.sum() > 0 else -gaps, 0)
    return kept * drawn + np.outer(body - kept * scatter, sizes) + np.outer(lean, _shares(leaning))


def _shares(sizes: Array) -> Array:
    """Shares that sum to 1. With nothing to go by, the newest origin has all."""
    return sizes / sizes.sum() if sizes.any() else 1.0 * (np.arange(len(sizes)) == len(sizes) - 1)


def one_year_share(selected: Estimate, mack: Estimate | None, std_error: float) -> float | None:
    """How much of a departure shows within a year. The selected method's own one-year error is a floor."""
    if mack is None or not mack.std_error or mack.one_year_std_error is None:
        return None
    own = (selected.one_year_std_error or 0.0) / std_error
    return min(max(mack.one_year_std_error / mack.std_error, own), 1.0)


def _kind(selected: Estimate, blend: Estimate, stack: Estimate | None) -> str | None:
    """The stored back-test's name for the review that is most like this one."""
    parts = blend.details["parts"]
    if not any(name.startswith("csr") for name in parts):
        return None
    with_premium = any(part.get("centre") == "cape_cod" for part in parts.values())
    if stack is None:
        return "review:paid+premium" if with_premium else "review:paid"
    if not with_premium:
        return "review:paid+incurred"
    return "review/stack" if np.isclose(selected.reserve, stack.reserve) else "review"


def _findings(reserve: float, modelled: float, level: float, blend: Estimate) -> tuple[Finding, ...]:
    findings = [finding for finding in blend.findings if finding.code == "blend_only_mack"]
    values = {"reserve": modelled, "gap": abs(modelled - reserve)}
    if level < LOW_LEVEL:
        findings.append(warning("models_above_selection", level=level, **values))
    elif level > HIGH_LEVEL:
        findings.append(warning("models_below_selection", **values))
    return tuple(findings)
