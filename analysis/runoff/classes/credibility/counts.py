"""The Kolmogorov-Smirnov test of claim counts against a Poisson law.

With F̂ the distribution of the n counts and F the Poisson one with their mean, the statistic is
D = max |F̂ − F|. Kolmogorov's limit law for √n D holds for a continuous F that is fixed in advance.
Here F is discrete and fitted, so that p-value is far too high. The sound one comes from simulating
n counts from F, fitting the mean again and measuring D each time.
"""

import math
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy import special, stats

from runoff import checks
from runoff.classes.credibility.experience import numbers, refuse_rows
from runoff.classes.shown import Shown, short_repr
from runoff.findings import InputError
from runoff.triangle import Array


@dataclass(frozen=True, repr=False)
class PoissonTest(Shown):
    """The counts' size, mean and variance; the extremes of F̂ − F; and the test.

    `p_value` is simulated. `asymptotic_p_value` is Kolmogorov's, from `z` = √n D, as SPSS prints it.
    `counts` has, for each count that was seen, the policies `observed` and `expected` with it.
    """

    n: int
    mean: float
    variance: float
    positive: float
    negative: float
    statistic: float
    z: float
    p_value: float
    asymptotic_p_value: float
    counts: pd.DataFrame = field(compare=False)

    def __repr__(self) -> str:
        return short_repr(
            self, f"mean {self.mean:.4g}, variance {self.variance:.4g}, p-value {self.p_value:.3g}"
        )


def poisson_test(
    frame: pd.DataFrame, claims: str, *, policies: str | None = None, draws: int = 2000, seed: int = 0
) -> PoissonTest:
    """Test whether policies of equal exposure have Poisson claim counts with one mean.

    Parameters
    ----------
    frame : DataFrame
        One row for each policy, or for each count.
    claims : str
        The column of claim counts.
    policies : str, optional
        The column that says how many policies had the row's count.
    draws, seed : int
        For the simulated p-value.

    Returns
    -------
    PoissonTest

    Examples
    --------
    >>> table = pd.DataFrame({"claims": [0, 1, 2, 3], "policies": [700, 150, 100, 50]})
    >>> test = poisson_test(table, "claims", policies="policies")
    >>> round(test.statistic, 3), test.p_value < 0.01
    (0.093, True)
    """
    draws = checks.whole("draws", draws, 1, checks.MOST_DRAWS)
    rng = np.random.default_rng(checks.whole("seed", seed))
    counts = numbers(frame, claims)
    weights = np.ones(len(counts)) if policies is None else numbers(frame, policies)
    for name, values in ((claims, counts), (policies, weights)):
        refuse_rows(frame, values % 1 != 0, InputError("class_value_not_whole", column=name))
    values, position = np.unique(counts, return_inverse=True)
    frequency = np.bincount(position, weights).astype(float)
    if np.count_nonzero(frequency) < 2:
        raise InputError("class_target_without_variation", column=claims)
    n = int(frequency.sum())
    mean = float(values @ frequency / n)
    positive, negative = _extremes(values, frequency)
    statistic = max(positive, -negative)

    # Nine standard deviations and a margin hold all of the law that a float can see.
    reach = 9 * math.sqrt(mean) + 20
    support = np.arange(max(0, int(mean - reach)), int(mean + reach), dtype=float)
    chances = stats.poisson.pmf(support, mean)
    chances /= chances.sum()
    simulated = np.abs([_extremes(support, rng.multinomial(n, chances)) for _ in range(draws)]).max(axis=1)
    p_value = (1 + np.count_nonzero(simulated >= statistic * (1 - 1e-9))) / (1 + draws)

    variance = float((values - mean) ** 2 @ frequency / (n - 1))
    z = math.sqrt(n) * statistic
    table = pd.DataFrame(
        {"observed": frequency, "expected": n * stats.poisson.pmf(values, mean)},
        pd.Index([int(value) for value in values], name="claims"),
    )
    p_values = float(p_value), float(special.kolmogorov(z))
    return PoissonTest(n, mean, variance, positive, negative, statistic, z, *p_values, table)


def _extremes(values: Array, frequency: np.ndarray) -> tuple[float, float]:
    """F̂ − F is highest at a count that was seen, and lowest just below one."""
    values, share = values[frequency > 0], frequency[frequency > 0] / frequency.sum()
    mean, empirical = values @ share, share.cumsum()
    below = np.where(values > 0, special.pdtr(np.maximum(values - 1, 0), mean), 0)
    return float((empirical - special.pdtr(values, mean)).max()), float((empirical - share - below).min())
