"""Fit methods on many upper triangles, and see where each real outcome fell.

`runoff.stats.scoring` states the scores. A method that fails on a square is scored as if it had set no
reserve and been exceeded.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from runoff import checks, methods
from runoff.estimate import Estimate
from runoff.findings import InputError
from runoff.review.calibration.squares import Square
from runoff.stats.scoring import crps, ks_distance, ks_limit, percentile
from runoff.triangle import Array

Method = Callable[..., Estimate]  # of paid, incurred and premium
LEVELS = (np.arange(1000) + 0.5) / 1000


def calibrate(
    squares: Sequence[Square],
    chosen: Sequence[str] | Mapping[str, Method],
    *,
    workers: int = 1,
    **options: Any,
) -> pd.DataFrame:
    """One row for each square and method, with the outcome's percentile and the CRPS.

    A method is a name, or a labelled function of paid, incurred and premium. A name may limit the data
    that it sees, as in ``blend:paid+premium``. Each option goes to the named methods that have it.

    Examples
    --------
    >>> from runoff import Triangle
    >>> from runoff.review.calibration import cut
    >>> history = np.random.default_rng(0).gamma(50, 1, (24, 5)).cumsum(axis=1)
    >>> scores = calibrate(cut(Triangle.from_cumulative(history)), ["mack"])
    >>> summary(scores).loc["mack", ["squares", "failed"]].tolist()
    [20, 0]
    """
    fits = chosen if isinstance(chosen, Mapping) else named(chosen, options)
    run = Parallel(checks.whole("workers", workers, 1, 256))
    scored = run(delayed(_rows)(square, fits) for square in squares)
    return pd.DataFrame([row for rows in scored for row in rows])


def named(labels: Sequence[str], options: Mapping[str, Any]) -> dict[str, Method]:
    """The methods that labels name. A wrong name or option is refused here, not counted as a failure."""
    fits: dict[str, Method] = {}
    unused = dict(options)
    for label in labels:
        name, _, limit = label.partition(":")
        seen = set(limit.split("+")) if limit else set(methods.INPUTS)
        if "paid" not in seen or seen - set(methods.INPUTS):
            raise InputError("backtest_method_form", label=label)
        own = {key: options[key] for key in methods.options_of(name) if key in options}
        unused = {key: value for key, value in unused.items() if key not in own}
        fits[label] = partial(_fit, name, seen, own)
    if unused and labels:
        methods.check_options(labels[0].partition(":")[0], unused)
    return fits


def _fit(name: str, seen: set[str], options: dict[str, Any], *data: Any) -> Estimate:
    given = {key: value for key, value in zip(methods.INPUTS, data, strict=False) if key in seen}
    return methods.run(name, given, options)


def _rows(square: Square, fits: Mapping[str, Method]) -> list[dict[str, Any]]:
    paid = square.paid
    scale = float((paid.latest if square.premium is None else square.premium).sum())
    facts = {"segment": square.segment, "first_origin": paid.origins[0], "clean": square.clean}
    facts |= {"scale": scale, "outcome": square.outcome}
    rows = []
    for label, method in fits.items():
        try:
            fit = method(paid, square.incurred, square.premium)
            # A method may close an origin and so move the latest paid; the outcome counts from the real one.
            sample = _sample(fit) + (fit.latest - paid.latest.sum())
        except (ArithmeticError, ValueError) as error:  # a refusal is a ValueError too
            kind = getattr(error, "code", type(error).__name__)
            row = {"percentile": 1.0, "crps": abs(square.outcome), "failure": kind, "reason": str(error)}
            row |= dict.fromkeys(("low", "median", "high"), np.nan)
        else:
            noise = 1e-9 * np.abs(paid.latest).sum()
            row = {
                "percentile": percentile(sample, square.outcome, noise),
                "crps": crps(sample, square.outcome),
            }
            row |= {"failure": "", "reason": ""}
            row |= dict(zip(("low", "median", "high"), np.quantile(sample, [0.05, 0.5, 0.95]), strict=True))
        rows.append({"method": label, **facts, **row})
    return rows


def _sample(fit: Estimate) -> Array:
    """The total reserve's draws, or else evenly spaced quantiles of the range that the estimate gives."""
    sample = np.array([fit.quantile(level) for level in LEVELS], float) if fit.draws is None else fit.draws
    if not np.isfinite(sample).all():
        raise InputError("no_distribution", method=fit.method)
    return sample


def verdict(inside_90: float, count: int) -> str:
    """Whether a 90% range "holds", by a two-sided binomial test at 5%, or is too "narrow" or too "wide".

    A pass on fewer than 30 squares is "too few": a range that holds 70% of outcomes could well pass.
    """
    from scipy.stats import binomtest

    if binomtest(round(inside_90 * count), count, 0.9).pvalue < 0.05:
        return "narrow" if inside_90 < 0.9 else "wide"
    return "holds" if count >= 30 else "too few"


def summary(scores: pd.DataFrame, by: Sequence[str] = ("method",)) -> pd.DataFrame:
    """Coverage, KS distance and mean CRPS. The CRPS is a share of premium, or of paid if none is given."""

    def measures(rows: pd.DataFrame) -> dict[str, float]:
        p, scaled = rows["percentile"].to_numpy(), rows[rows["scale"] > 0]
        return {
            "squares": len(p),
            "failed": int((rows["failure"] != "").sum()),
            "inside_50": ((p >= 0.25) & (p <= 0.75)).mean(),
            "inside_90": ((p >= 0.05) & (p <= 0.95)).mean(),
            "below_5": (p < 0.05).mean(),
            "above_95": (p > 0.95).mean(),
            "above_99_5": (p > 0.995).mean(),
            "ks": ks_distance(p),
            "ks_limit": ks_limit(len(p)),
            "crps": (scaled["crps"] / scaled["scale"]).mean(),
        }

    groups = scores.groupby(list(by), sort=False)
    table = pd.DataFrame([dict(zip(by, key, strict=True)) | measures(rows) for key, rows in groups])
    return table.set_index(list(by))
