"""One line's distribution: the blend's spread, set about the selected reserve."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from runoff.estimate import Estimate, StdError, probability
from runoff.findings import InputError, attempt, warning
from runoff.review.distribution.draws import LineDraws
from runoff.review.distribution.outcomes import ReserveDistribution, Source
from runoff.triangle import Array

Fit = Callable[[str], Estimate]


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
        A method whose spread is taken instead of the blend's, as the same share of the reserve.
    """
    return simulate_line(selected, fit, risk_from=risk_from, seed=seed, draws=draws).summarise()


def certain_distribution(selected: Estimate, draws: int = 10_000) -> ReserveDistribution:
    """What stands in the Total for a line that has no distribution: its reserve, with no spread."""
    return LineDraws.certain(selected, draws).summarise()


def simulate_line(
    selected: Estimate, fit: Fit, *, risk_from: str | None = None, seed: int = 0, draws: int = 10_000
) -> LineDraws:
    """The draws behind `line_distribution`, by origin."""
    rng = np.random.default_rng([seed, 1])
    line = LineDraws.certain(selected, draws)
    if risk_from is not None:
        return _borrowed(line, fit, risk_from, rng)
    name, model = "blend", attempt(fit, "blend")
    if isinstance(model, InputError):
        line = replace(line, findings=(warning("distribution_from_mack", reason=model.phrase),))
        name, model = "mack", fit("mack")
    if not model.std_error or model.std_error <= 1e-9 * abs(selected.ultimate):
        raise InputError("distribution_no_scatter")
    widening = np.hypot(1, (model.reserve - selected.reserve) / model.std_error)
    departures = widening * _departures(model, model.error, model.origin_draws, draws, rng)
    mack, one_year = attempt(fit, "mack"), None
    if isinstance(mack, Estimate) and mack.std_error and mack.one_year_std_error is not None:
        one_year = departures * mack.one_year_std_error / mack.std_error
    level = probability(model, selected.reserve)
    source = Source(name, None if one_year is None else "mack", None, model.reserve, level)
    return replace(line, departures=departures, one_year=one_year, source=source)


def _borrowed(line: LineDraws, fit: Fit, name: str, rng: np.random.Generator) -> LineDraws:
    """The named method's own spreads, each as the same share of the reserve. Mack's fills a gap."""
    model, draws = attempt(fit, name), len(line.departures)
    if isinstance(model, InputError):
        raise model.at("valuation.risk_from")
    if model.error is None:
        raise InputError("risk_from_has_no_error", name=name)
    if min(model.reserve, line.reserve) <= 0:
        raise InputError("no_liability_for_a_margin")
    departures = _departures(model, model.error, model.origin_draws, draws, rng)
    yearly_name = name if model.one_year_error else "mack"
    yearly, one_year = attempt(fit, yearly_name), None
    if isinstance(yearly, Estimate) and yearly.one_year_error and yearly.reserve > 0:
        one_year = (
            _departures(yearly, yearly.one_year_error, None, draws, rng) * line.reserve / yearly.reserve
        )
    level = probability(model, line.reserve)
    source = Source(name, None if one_year is None else yearly_name, None, model.reserve, level)
    return replace(
        line, departures=departures * line.reserve / model.reserve, one_year=one_year, source=source
    )


def _departures(
    model: Estimate, error: StdError | None, drawn: Array | None, draws: int, rng: np.random.Generator
) -> Array:
    """A method's draws about their mean, or else a log-normal total shared out by its errors."""
    from scipy.special import ndtri

    if drawn is not None:
        taken = np.nan_to_num(drawn)[np.arange(draws) % len(drawn)]
        return taken - taken.mean(axis=0)
    assert error is not None
    z = rng.permutation(ndtri((np.arange(draws) + 0.5) / draws))
    if model.reserve > 0:
        total = model.reserve * np.exp(z * np.sqrt(np.log1p((error.total / model.reserve) ** 2)))
        total *= model.reserve / total.mean()
    else:
        total = z * error.total
    variances = np.nan_to_num(error.by_origin) ** 2
    return np.outer(total - total.mean(), variances / max(variances.sum(), 1e-300))
