"""What many squares' scores come to."""

from collections.abc import Sequence

import pandas as pd

from runoff.stats.scoring import ks_distance, ks_limit


def verdict(inside_90: float, count: int) -> str:
    """Whether a 90% range "holds", by a two-sided binomial test at 5%, or is too "narrow" or too "wide".

    A pass on fewer than 30 squares is "too few": a range that holds 70% of outcomes could well pass.
    """
    from scipy.stats import binomtest

    if binomtest(round(inside_90 * count), count, 0.9).pvalue < 0.05:
        return "narrow" if inside_90 < 0.9 else "wide"
    return "holds" if count >= 30 else "too few"


def summary(scores: pd.DataFrame, by: Sequence[str] = ("method",)) -> pd.DataFrame:
    """How often the ranges held, and how good the forecasts were.

    Parameters
    ----------
    scores : DataFrame
        As `calibrate` gives.
    by : list of str
        The columns to group by.

    Returns
    -------
    DataFrame
        For each group, its coverage, KS distance and mean scores. Scores are shares of premium, or of paid if
        none is given.

    Examples
    --------
    >>> import numpy as np
    >>> from runoff import Triangle
    >>> from runoff.review.calibration import calibrate, cut
    >>> history = Triangle.from_cumulative(np.random.default_rng(0).gamma(50, 1, (24, 5)).cumsum(axis=1))
    >>> table = summary(calibrate(cut(history), ["mack"]))
    >>> table.loc["mack", ["squares", "failed"]].tolist()
    [20, 0]
    """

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
            "above_75": (p > 0.75).mean(),
            "interval_score": (scaled["interval_score"] / scaled["scale"]).mean(),
            "mean_error": (scaled["error"] / scaled["scale"]).mean(),
            "absolute_error": (scaled["error"].abs() / scaled["scale"]).mean(),
        }

    groups = scores.groupby(list(by), sort=False)
    table = pd.DataFrame([dict(zip(by, key, strict=True)) | measures(rows) for key, rows in groups])
    return table.set_index(list(by))
