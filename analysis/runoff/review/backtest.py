"""Back-testing: go back to a past date, refit, and set the forecast beside what was paid.

A back-test has two parts, here as in ``runoff backtest``: the payments of the last diagonals, and the ranges
on every full square of the history, which `runoff.review.calibration` scores.

With A the payment in a hidden cell and E its forecast, the cell's error is A − E, the mean squared
error is the mean of (A − E)², and the mean absolute percentage error is the mean of |A − E| / |A|.
Only origins and ages that the shortened triangle has are scored, so that every method is judged
on the same cells and none on a factor that it had no data for.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from runoff import checks, methods
from runoff.classes.shown import Shown
from runoff.estimate import Estimate, to_jsonable
from runoff.findings import Finding, InputError, note
from runoff.methods.shared.inputs import data_findings, per_origin
from runoff.review.rewind import earlier_data, for_earlier
from runoff.triangle import Array, Mask, Triangle

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Backtest(Shown):
    """A forecast beside what was then paid.

    Attributes
    ----------
    estimate : Estimate
        The fit on the shortened triangle.
    actual, expected : array (origins, ages)
        Payments in the cells of ``estimate.paid`` that were hidden; NaN in the others.
    findings : tuple of Finding
        What was left out of the score. The fit's own findings are in ``estimate.findings``.
    """

    estimate: Estimate
    actual: Array
    expected: Array
    findings: tuple[Finding, ...] = ()
    _history: tuple[Triangle, Triangle | None, Any] | None = None
    _method: Callable[..., Estimate] | None = None

    def ranges(self, size: int | None = None) -> pd.DataFrame:
        """Test the same method's range on every full square of the same history.

        Parameters
        ----------
        size
            The origins in a square; by default the most that the history allows.

        Returns
        -------
        DataFrame
            A row for each square, as in the ``results.json`` of ``runoff backtest``: the `outcome`, its
            `percentile`, and the range from `low` to `high`. `runoff.review.calibration.summary` sums it up.

        Examples
        --------
        >>> history = np.random.default_rng(0).gamma(50, 1, (12, 5)).cumsum(axis=1)
        >>> len(backtest("mack", Triangle.from_cumulative(history)).ranges())
        8
        """
        from runoff.review.calibration.scores import score_squares
        from runoff.review.calibration.squares import cut

        if self._history is None or self._method is None:
            raise InputError("backtest_ranges_need_method")
        return score_squares(cut(*self._history, size=size), {self.estimate.method: self._method}).to_ultimate

    @property
    def errors(self) -> Array:
        """Actual minus expected: above zero where the method fell short."""
        return self.actual - self.expected

    @property
    def mse(self) -> float:
        return float(np.nanmean(self.errors**2))

    @property
    def mape(self) -> float | None:
        """The mean of |error| / |actual|, over the cells in which something was paid."""
        moved = np.abs(self.actual) > 0
        return float(np.abs(self.errors[moved] / self.actual[moved]).mean()) if moved.any() else None

    @property
    def total(self) -> dict[str, float]:
        """Actual, expected and error over all the scored cells."""
        actual, expected = float(np.nansum(self.actual)), float(np.nansum(self.expected))
        return {"actual": actual, "expected": expected, "error": actual - expected}

    @property
    def cells(self) -> pd.DataFrame:
        """Actual, expected and error, with one row for each scored cell."""
        import pandas as pd

        paid, (i, j) = self.estimate.paid, np.nonzero(~np.isnan(self.actual))
        labels = [np.array(paid.origins)[i], np.array(paid.ages)[j]]
        columns = {"actual": self.actual[i, j], "expected": self.expected[i, j], "error": self.errors[i, j]}
        return pd.DataFrame(columns, pd.MultiIndex.from_arrays(labels, names=["origin", "age"]))

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        """The result as strict JSON values."""
        scores = {"total": self.total, "mse": self.mse, "mape": self.mape, "cells": self.cells}
        findings = [finding.to_dict(lang) for finding in self.findings]
        return to_jsonable({"method": self.estimate.method, **scores, "findings": findings})

    def __repr__(self) -> str:
        amounts = ", ".join(f"{name} {amount:,.0f}" for name, amount in self.total.items())
        return f"<Backtest of {self.estimate.method}: {amounts}, MSE {self.mse:,.6g}>"


def backtest(
    method: str | Callable[..., Estimate] | Estimate,
    paid: Triangle,
    incurred: Triangle | None = None,
    premium: Any = None,
    counts: Triangle | None = None,
    *,
    closed_counts: Triangle | None = None,
    diagonals: int = 1,
    **options: Any,
) -> Backtest:
    """Refit a method without the last `diagonals`, and score its forecast of their payments.

    Parameters
    ----------
    method : name, function or Estimate
        An estimate is one already made on ``paid.earlier(k)``, such as one line of a joint model.
    paid, incurred, premium, counts, closed_counts
        The whole data, as the method takes them.
    diagonals : int
        How many of the latest calendar periods to hide.
    **options
        The method's own, as they would be for the whole triangle. Those given by origin, age or period are
        cut to fit.

    Returns
    -------
    Backtest
        Actual and expected payments. Its `ranges` tests the method's ranges too.

    Examples
    --------
    >>> paid = Triangle.from_cumulative([[100, 150, 165], [120, 190], [130]])
    >>> backtest("chain_ladder", paid)
    <Backtest of chain_ladder: actual 70, expected 60, error 10, MSE 100>
    """
    data_findings(paid)
    if isinstance(method, Estimate):
        if options:
            raise InputError("backtest_already_fitted", options=list(options))
        return score(method, paid)
    # A forecast is for whole periods, so a part period is hidden as well and not scored.
    back = checks.whole("diagonals", diagonals, 1) + (paid.part < 1)
    given = {"paid": paid, "incurred": incurred, "premium": premium, "counts": counts}
    data = earlier_data(given | {"closed_counts": closed_counts}, back)
    earlier_options, findings = for_earlier(options, paid, data["paid"])
    result = score(_refit(method, earlier_options, **data), paid)
    return replace(
        result,
        findings=(*result.findings, *findings),
        _history=(paid, incurred, premium),
        _method=partial(_refit, method, options),
    )


def _refit(
    method: str | Callable[..., Estimate],
    options: dict[str, Any],
    /,
    paid: Triangle,
    incurred: Triangle | None = None,
    premium: Any = None,
    **others: Any,
) -> Estimate:
    data = {"incurred": incurred, "premium": premium, **others}
    data = {key: given for key, given in data.items() if given is not None}
    name = getattr(method, "__name__", method)
    if not callable(method) or (name in methods.METHODS and methods.function(str(name)) is method):
        return methods.run(str(name), {"paid": paid, **data}, options)
    taken = inspect.signature(method).parameters
    return method(paid, **{key: data[key] for key in data if key in taken}, **options)


def score(estimate: Estimate, paid: Triangle, per: Any = 1.0) -> Backtest:
    """Score an estimate made on ``paid.earlier(k)`` against `paid`.

    Amounts are divided by `per`, one number for each origin of `paid`: its premium, for errors
    in loss ratios.
    """
    before, flows = estimate.paid, estimate.cash_flows
    if flows is None:
        raise InputError("backtest_no_cash_flows", method=estimate.method)
    n, m = before.shape
    labels = (before.origins, before.ages, before.origin_months)
    if labels != (paid.origins[:n], paid.ages[:m], paid.origin_months) or before.part < 1:
        raise InputError("backtest_not_earlier")
    findings = [note("backtest_part_period")] if paid.part < 1 else []
    ahead = np.arange(len(paid.ages)) - before.diagonal[:, None]
    hidden: Mask = (ahead > 0) & (paid.calendar[:n] <= -(paid.part < 1))
    actual = np.where(hidden, paid.incremental[:n], np.nan)
    if beyond := float(np.nansum(actual[:, m:])):
        findings.append(note("backtest_beyond_last_age", amount=beyond, age=before.ages[-1]))
    flows = np.pad(flows, ((0, 0), (0, m)))
    expected = np.take_along_axis(flows, (ahead[:, :m] - 1).clip(0), axis=1)
    scored = ~np.isnan(actual[:, :m] - expected) & ~np.isnan(before.latest)[:, None]
    if not scored.any():
        raise InputError("backtest_nothing_to_score")
    if (unknown := hidden[:, :m] & ~scored).any():
        findings.append(note("backtest_cells_unknown", cells=before.cells(unknown)))
    scale = np.array([checks.positive("per", x) for x in per_origin("per", per, paid)[:n]])[:, None]
    actual, expected = (np.where(scored, x / scale, np.nan) for x in (actual[:, :m], expected))
    return Backtest(estimate, actual, expected, tuple(findings))
