"""Fit methods on many upper triangles, and see where each real outcome fell.

`runoff.stats.scoring` states the scores. A method that fails on a square is scored as if it had set no
reserve and been exceeded. Three kinds of outcome are scored:

    to ultimate    all that was paid later, up to the square's last age
    one year       the next year's payments, plus the reserve that the same method then sets
    totals         the sum of the outcomes to ultimate over a company's clean squares
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from runoff import checks, methods
from runoff.estimate import Estimate
from runoff.findings import InputError
from runoff.language import Phrase
from runoff.review.calibration.squares import Square
from runoff.review.distribution.dependence import Dependence
from runoff.review.distribution.outcomes import Outcomes
from runoff.review.distribution.total import add_outcomes
from runoff.stats.scoring import crps, interval_score, percentile

LEVELS = (np.arange(1000) + 0.5) / 1000
Method = Callable[..., Estimate]  # of paid, incurred and premium
Row = dict[str, Any]
Forecast = Outcomes | Exception


class Scores(NamedTuple):
    """A row for each square, or company, and method. A method without a one-year view has none there."""

    to_ultimate: pd.DataFrame
    one_year: pd.DataFrame
    totals: pd.DataFrame
    reasons: dict[str, Phrase]  # each refusal in any language, by its text in English


@dataclass(frozen=True)
class _Scored:
    by_square: list[list[Row]]
    one_year: list[Row]
    totals: list[Row]
    reasons: dict[str, Phrase]


def score_squares(
    squares: Sequence[Square], fits: Mapping[str, Method], line_column: int | None = None, workers: int = 1
) -> Scores:
    """Every score. Squares of the same origins whose segments differ only in `line_column` are a company."""
    companies: dict[object, list[int]] = {}
    for k, square in enumerate(squares):
        company = k if line_column is None else (_company(square, line_column), square.paid.origins)
        companies.setdefault(company, []).append(k)
    run = Parallel(checks.whole("workers", workers, 1, 256))
    scored = run(delayed(_score)([squares[k] for k in own], fits, line_column) for own in companies.values())
    by_square: dict[int, list[Row]] = {}
    for own, found in zip(companies.values(), scored, strict=True):
        by_square.update(zip(own, found.by_square, strict=True))
    return Scores(
        pd.DataFrame([row for k in sorted(by_square) for row in by_square[k]]),
        pd.DataFrame([row for found in scored for row in found.one_year]),
        pd.DataFrame([row for found in scored for row in found.totals]),
        {text: phrase for found in scored for text, phrase in found.reasons.items()},
    )


def _company(square: Square, line_column: int) -> tuple[str, ...]:
    return square.segment[:line_column] + square.segment[line_column + 1 :]


def _score(squares: list[Square], fits: Mapping[str, Method], line_column: int | None) -> _Scored:
    """One company's rows. Its draws are dropped once they have been added up."""
    scored = _Scored([[] for _ in squares], [], [], {})
    clean = [square for square in squares if square.clean]
    for label, method in fits.items():
        lines: dict[str, Forecast] = {}
        for square, rows in zip(squares, scored.by_square, strict=True):
            facts = {"method": label, **_facts([square], square.segment)}
            try:
                fit = method(square.paid, square.incurred, square.premium)
                forecast: Forecast = _outcomes(fit, square)
            except (ArithmeticError, ValueError) as error:  # a refusal is a ValueError too
                forecast = error
                if isinstance(error, InputError):
                    scored.reasons[str(error)] = error.phrase
            else:
                scored.one_year.extend(facts | row for row in _one_year(fit, square))
            rows.append(facts | _scores(forecast, square.outcome, _rounding(square)))
            if square.clean:
                lines[" / ".join(square.segment)] = forecast
        if line_column is not None and len(clean) > 1:
            facts = {"method": label, **_facts(clean, _company(clean[0], line_column))}
            outcome = sum(square.outcome for square in clean)
            scored.totals.append(facts | _scores(_total(lines), outcome, _rounding(clean[0])))
    return scored


def _facts(squares: list[Square], segment: tuple[str, ...]) -> Row:
    scale = sum(float((s.paid.latest if s.premium is None else s.premium).sum()) for s in squares)
    first = squares[0]
    return {"segment": segment, "first_origin": first.paid.origins[0], "clean": first.clean, "scale": scale}


def _rounding(square: Square) -> float:
    return 1e-9 * float(np.abs(square.paid.latest).sum())


def _outcomes(fit: Estimate, square: Square) -> Outcomes:
    """The total reserve's draws, or else evenly spaced quantiles of the range that the estimate gives."""
    sample = np.array([fit.quantile(level) for level in LEVELS], float) if fit.draws is None else fit.draws
    if not np.isfinite(sample).all():
        raise InputError("no_distribution", method=fit.method)
    # A method may close an origin and so move the latest paid; the outcome counts from the real one.
    moved = fit.latest - square.paid.latest.sum()
    return Outcomes(sample + moved, fit.reserve + moved)


def _one_year(fit: Estimate, square: Square) -> list[Row]:
    """The row of the one-year view, if the method has one and can be fitted again a year on."""
    has_view = fit.one_year_error is not None or fit.one_year_draws is not None
    if square.next_year is None or not has_view or fit.method not in methods.METHODS:
        return []
    paid, incurred = square.next_year
    try:
        later = methods.run(
            fit.method, {"paid": paid, "incurred": incurred, "premium": square.premium}, fit.options
        )
    except InputError:
        return []
    forecast = _outcomes(replace(fit, error=fit.one_year_error, draws=fit.one_year_draws), square)
    return [_scores(forecast, later.ultimate - float(square.paid.latest.sum()), _rounding(square))]


def _total(lines: Mapping[str, Forecast]) -> Forecast:
    """The lines joined as a review joins them by default. If one has failed, so has the total."""
    sound = {name: line for name, line in lines.items() if isinstance(line, Outcomes)}
    failed = [line for name, line in lines.items() if name not in sound]
    return failed[0] if failed else add_outcomes(sound, Dependence())


def _scores(forecast: Forecast, outcome: float, rounding: float) -> Row:
    if isinstance(forecast, Outcomes):
        low, median, high = np.quantile(forecast.draws, [0.05, 0.5, 0.95])
        level, failure, reason = percentile(forecast.draws, outcome, rounding), "", ""
        scored = forecast
    else:
        low = median = high = np.nan
        level, failure, reason = 1.0, getattr(forecast, "code", type(forecast).__name__), str(forecast)
        scored = Outcomes(np.zeros(1), 0.0)
    return {
        "outcome": outcome,
        "percentile": level,
        "crps": crps(scored.draws, outcome),
        "failure": failure,
        "reason": reason,
        "low": low,
        "median": median,
        "high": high,
        "interval_score": interval_score(*scored.range_90, outcome),
        "error": scored.mean - outcome,
    }
