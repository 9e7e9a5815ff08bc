"""What only the printed figures need: where R's `glm` stops, the identity-link model, SPSS's statistics.

The thesis fitted its models in R 2.13, whose Fisher scoring starts from μ = y + 0.1, stops once the
deviance changes by less than 1e-8 of itself, and reports the covariance of the last step's weights.
That can move the last printed digit of a standard error, and under the identity link the fourth.
"""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import kl_div

from runoff.classes.credibility import design, links, precision
from runoff.classes.credibility.experience import claim_counts


class Scoring(NamedTuple):
    """The `steps` taken, each term's `std_error`, and for each class x'β̂ as `estimate` and its `variance`."""

    steps: int
    std_error: pd.Series
    classes: pd.DataFrame


def scoring(frame: pd.DataFrame, factors: tuple[str, ...], link: Any) -> Scoring:
    """Fit g(E claims) = log(policies) + x'β to the sums of each class."""
    data, g = claim_counts(frame, "claims", factors, "policies"), links.named(link)
    terms, x, _ = design.build(data, factors, None)
    y, offset = data.sums[0], np.log(data.sums[1])
    mu, deviances = y + 0.1, [2 * kl_div(y, y + 0.1).sum()]
    while len(deviances) == 1 or abs(deviances[-1] - deviances[-2]) >= 1e-8 * (abs(deviances[-1]) + 0.1):
        weighted = x.T / (mu * g.deriv(mu) ** 2)
        covariance = np.linalg.inv(weighted @ x)
        beta = covariance @ weighted @ (g(mu) - offset + (y - mu) * g.deriv(mu))
        mu = g.inverse(offset + x @ beta)
        deviances.append(2 * kl_div(y, mu).sum())
    table = {"estimate": x @ beta, "variance": ((x @ covariance) * x).sum(axis=1)}
    errors = pd.Series(np.sqrt(np.diag(covariance)), terms.terms)
    return Scoring(len(deviances) - 1, errors, pd.DataFrame(table, data.classes))


def identity_link(frame: pd.DataFrame, factors: tuple[str, ...], r: float) -> pd.DataFrame:
    """Table 5.5, whose probabilities follow from means that are x'β̂ rounded to whole claims."""
    classes = scoring(frame, factors, "identity").classes
    means, variances = classes["estimate"].round().to_numpy(), classes["variance"].to_numpy()
    return classes.assign(probability=precision.probability(links.named("identity"), means, variances, r))


def describe(table: pd.DataFrame) -> dict[str, float]:
    """The counts' statistics, with skewness and kurtosis corrected for bias as SPSS has them."""
    x = pd.Series(np.repeat(table["claims"], table["policies"]))
    n = len(x)
    skewness_variance = 6 * n * (n - 1) / ((n - 2) * (n + 1) * (n + 3))
    return {
        "policies": n,
        "mean": x.mean(),
        "standard error of the mean": x.sem(),
        "median": x.median(),
        "mode": x.mode()[0],
        "standard deviation": x.std(),
        "variance": x.var(),
        "skewness": x.skew(),
        "standard error of the skewness": skewness_variance**0.5,
        "excess kurtosis": x.kurt(),
        "standard error of the kurtosis": (4 * (n**2 - 1) * skewness_variance / ((n - 3) * (n + 5))) ** 0.5,
        "range": x.max() - x.min(),
        "minimum": x.min(),
        "maximum": x.max(),
    }
