"""The predictive distribution of a generalised linear model, by resampling its residuals.

Each draw refits the model to a pseudo-triangle, for the error in the parameters, and then simulates
the future cells around their refitted means, for the process error (England and Verrall's method).
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from runoff import checks
from runoff.estimate import Estimate, StdError
from runoff.findings import Finding, InputError, note, warning
from runoff.methods import with_steps
from runoff.methods.shared.glms.increments import FLOOR, fit_increments
from runoff.methods.shared.glms.model import Model, flows, select_family
from runoff.methods.shared.glms.recursive import fit_recursive
from runoff.methods.shared.glms.resample import Draws, resample, residual_pool
from runoff.methods.shared.inputs import data_findings, require_no_gaps
from runoff.methods.shared.stability import FEWEST, find_extremes
from runoff.methods.shared.timing import to_come
from runoff.stats.risk import spread_error, summarise
from runoff.triangle import Array, Triangle

MOST_BYTES = 2_000_000_000


@with_steps
def bootstrap(
    paid: Triangle,
    *,
    family: str = "odp",
    link: str = "log",
    power: float | None = None,
    draws: int = 10_000,
    seed: int = 0,
    residuals: str = "scaled",
    process: str | None = None,
    levels: float | Sequence[float] = (0.75, 0.95, 0.995),
    calendar: bool = False,
    one_year: bool = False,
) -> Estimate:
    """Simulate the reserve. The estimate is the mean of the draws, and its error their spread.

    Parameters
    ----------
    paid : Triangle
        Cumulative payments.
    family, link, power
        The model, as in `runoff.glm`. Here "odp" also takes factors below 1.
    draws, seed : int
        How many reserves to simulate. The same seed gives the same draws.
    residuals : "scaled" or "hat"
        All Pearson residuals times √(n/(n − p)), centred unless the family is "odp"; or each over
        √(1 − leverage), centred, without the cells that are fitted exactly.
    process : "gamma", "normal" or "none"
        The distribution of a future cell: by default gamma, and normal for the normal family.
    levels : number or list
        Where the details give VaR and CVaR, with their Monte Carlo errors.
    calendar : bool
        Also simulate each future calendar period's payments, as ``period_draws``.
    one_year : bool
        Also re-reserve after twelve months ("odp" only), for ``one_year_std_error`` and
        ``one_year_draws``. Neither this nor `calendar` changes the other draws.
    **judgement
        Such options of `chain_ladder` as a tail and inflation: see docs/methods/judgement.md.

    Returns
    -------
    Estimate
        With draws. Its details hold the model's own reserve as ``model_reserve``, and VaR and CVaR as
        ``risk``.

    References
    ----------
    P. D. England and R. J. Verrall (1999), Insurance: Mathematics and Economics 25; and P. D. England (2002),
    the same journal, 31.

    Examples
    --------
    >>> paid = Triangle.from_incremental([[100, 50, 15], [110, 70], [130]])
    >>> fit = bootstrap(paid, draws=20_000, seed=0)
    >>> fit.draws.shape, round(fit.reserve, -1), round(fit.quantile(0.95), -1)
    ((20000,), 110.0, 150.0)
    """
    chosen, findings = select_family(family, link, power), data_findings(paid)
    count, seed = checks.whole("draws", draws, 2, checks.MOST_DRAWS), checks.whole("seed", seed)
    process = ("normal" if family == "normal" else "gamma") if process is None else process
    given = checks.builtin(levels)
    levels = [
        checks.number("levels", x, 1e-9, 1 - 1e-9) for x in (given if isinstance(given, list) else [given])
    ]
    options = chosen.options | {
        "draws": count,
        "seed": seed,
        "residuals": checks.choice("residuals", residuals, ("scaled", "hat")),
        "process": checks.choice("process", process, ("gamma", "normal", "none")),
        "levels": levels,
        "calendar": checks.flag("calendar", calendar),
        "one_year": checks.flag("one_year", one_year),
    }
    if one_year:
        if (family, link) != ("odp", "log"):
            raise InputError("bootstrap_one_year_needs_odp")
        require_no_gaps("bootstrap (one_year)", paid)
    _require_room(paid, count, calendar, one_year)

    model = fit_recursive(paid, chosen) if chosen.power is None else fit_increments(paid, chosen, signed=True)
    found = resample(
        model, residual_pool(model, residuals), process, count, seed, calendar=calendar, one_year=one_year
    )
    heavy_tail = _heavy_tail(model, found.by_origin.sum(axis=0))
    unstable = _limit_extremes(found)
    total, risk, error = _measure(paid, found.by_origin, levels)
    means = np.array([row["mean"] for row in risk["by_origin"]])
    details: dict[str, Any] = {
        "model_reserve": float(model.future.sum()),
        "failed_resamples": found.failed,
        "floored_resamples": found.floored,
        "risk": risk,
        **model.details,
    }
    if found.by_period is not None:
        risk["by_period"] = [
            {"period": k, **summarise(row, levels)} for k, row in enumerate(found.by_period, 1)
        ]
    one_year_total = one_year_error = None
    if found.one_year is not None:
        one_year_total, risk["one_year"], one_year_error = _measure(paid, found.one_year, levels)
    future = found.cell_means if calendar and not unstable else _timed(model, means)
    return Estimate(
        "bootstrap",
        options,
        paid,
        paid.latest + means,
        error=error,
        one_year_error=one_year_error,
        cash_flows=flows(paid, future),
        draws=total,
        origin_draws=found.by_origin.T,
        period_draws=None if found.by_period is None else found.by_period.T,
        one_year_draws=one_year_total,
        findings=(*findings, *model.findings, *_doubts(model, found, total), *heavy_tail, *unstable),
        details=details,
    )


def _require_room(paid: Triangle, count: int, calendar: bool, one_year: bool) -> None:
    """Refuse more draws than a laptop can keep."""
    numbers = len(paid.origins) + 1  # in one draw: each origin's reserve, and the total
    if one_year:
        numbers *= 2
    if calendar:
        numbers += len(paid.ages)
    size = 8 * numbers
    if count * size > MOST_BYTES:
        raise InputError(
            "bootstrap_too_large", draws=count, gigabytes=count * size / 1e9, most=MOST_BYTES // size
        )


def _heavy_tail(model: Model, total: Array) -> list[Finding]:
    if len(total) < FEWEST or not model.scattered.any() or not total.std():
        return []
    unsteady = spread_error(total) / total.std()
    return [warning("bootstrap_heavy_tail", error=float(unsteady))] if unsteady > 0.1 else []


def _limit_extremes(found: Draws) -> list[Finding]:
    """Limit the extreme draws, if they would set the mean and the spread."""
    findings = []
    for by_origin, by_period in ((found.by_origin, found.by_period), (found.one_year, None)):
        extremes = None if by_origin is None else find_extremes(by_origin.sum(axis=0))
        if extremes is not None:
            findings.append(extremes.finding)
            for parts in (by_origin, by_period):
                if parts is not None:
                    extremes.pull_in(parts.T)
    return findings[:1]


def _measure(paid: Triangle, by_origin: Array, levels: list[float]) -> tuple[Array, dict[str, Any], StdError]:
    """Total the draws and summarise them. An origin without data counts for nothing, and becomes NaN."""
    total = by_origin.sum(axis=0)
    by_origin[np.isnan(paid.latest)] = np.nan
    rows = [{"origin": o, **summarise(row, levels)} for o, row in zip(paid.origins, by_origin, strict=True)]
    whole = summarise(total, levels)
    error = StdError(np.array([row["std_error"] for row in rows]), whole["std_error"])
    return total, {"total": whole, "by_origin": rows}, error


def _timed(model: Model, means: Array) -> Array:
    """The model's future cells, each taking its share of the gap to its origin's simulated mean."""
    size = np.where(model.future.any(axis=1, keepdims=True), np.abs(model.future), to_come(model.paid))
    share = size / np.maximum(size.sum(axis=1, keepdims=True), np.finfo(float).tiny)
    return model.future + share * (means - model.future.sum(axis=1))[:, None]


def _doubts(model: Model, found: Draws, total: Array) -> list[Finding]:
    count, findings = len(total), []
    if found.failed:
        said = warning if found.failed > 0.01 * count else note
        findings.append(said("bootstrap_failed", failed=found.failed, tried=count + found.failed))
    if found.floored:
        findings.append(note("bootstrap_floored", count=found.floored, draws=count, floor=FLOOR))
    if count < FEWEST:
        return [*findings, note("bootstrap_few_draws", draws=count)]
    spread = total.std()
    if not model.scattered.any() or not spread:
        return findings
    mean, reserve = total.mean(), model.future.sum()
    # The limit is well beyond what chance gives a sound model in a thousand draws.
    if abs(mean - reserve) > 0.3 * spread and abs(mean - reserve) > 0.02 * abs(reserve):
        findings.append(warning("bootstrap_off_centre", mean=float(mean), reserve=float(reserve)))
    return findings
