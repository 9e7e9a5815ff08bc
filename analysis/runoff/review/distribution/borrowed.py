"""``risk_from``: one method's own spreads, each as the same share of the selected reserve."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from runoff.estimate import Estimate, StdError, probability
from runoff.findings import InputError, attempt
from runoff.review.distribution.draws import LineDraws
from runoff.review.distribution.outcomes import Source
from runoff.review.ranges import line_coverage, measured_kind, on_data
from runoff.triangle import Array


def borrowed_draws(
    line: LineDraws, fit: Callable[[str], Estimate], name: str, rng: np.random.Generator
) -> LineDraws:
    """`line` with the named method's spreads. Mack's model stands in for a one-year view that it lacks."""
    model, count = attempt(fit, name), len(line.departures)
    if isinstance(model, InputError):
        raise model.at("valuation.risk_from")
    if model.error is None:
        raise InputError("risk_from_has_no_error", name=name)
    if min(model.reserve, line.reserve) <= 0:
        raise InputError("no_liability_for_a_margin")
    if model.origin_draws is None:
        departures = _shared_out(model.reserve, model.error, model.draws, count, rng)
    else:
        departures = _centred(np.nan_to_num(model.origin_draws), count)
    kind, level = on_data(measured_kind(model), line.paid), probability(model, line.reserve)
    line = replace(
        line,
        departures=departures * line.reserve / model.reserve,
        source=Source(name, None, kind, model.reserve, level, borrowed=True, coverage=line_coverage(kind)),
    )
    yearly_name = name if model.one_year_error else "mack"
    yearly = attempt(fit, yearly_name)
    if isinstance(yearly, InputError) or yearly.one_year_error is None or yearly.reserve <= 0:
        return line
    one_year = _shared_out(yearly.reserve, yearly.one_year_error, yearly.one_year_draws, count, rng)
    source = replace(line.source, one_year=yearly_name)
    return replace(line, one_year=one_year * line.reserve / yearly.reserve, source=source)


def _shared_out(
    reserve: float, error: StdError, totals: Array | None, count: int, rng: np.random.Generator
) -> Array:
    """Departures (draws, origins): of `totals`, or else of a log-normal, split by the origins' errors."""
    from scipy.special import ndtri

    if totals is None:
        z = rng.permutation(ndtri((np.arange(count) + 0.5) / count))
        totals = np.exp(z * np.sqrt(np.log1p((error.total / reserve) ** 2)))
        totals *= reserve / totals.mean()
    errors = np.nan_to_num(error.by_origin)
    return np.outer(_centred(totals, count), errors / max(errors.sum(), 1e-300))


def _centred(drawn: Array, count: int) -> Array:
    taken = drawn[np.arange(count) % len(drawn)]
    return taken - taken.mean(axis=0)
