"""What a GLM for risk classes gives back."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.genmod.families.links import Link

from runoff.classes.credibility.design import Design
from runoff.classes.credibility.links import positive_means
from runoff.classes.credibility.precision import assess
from runoff.classes.shown import Shown, short_repr
from runoff.findings import Finding

CRITERIA = ("aic", "aicc", "bic", "caic", "hqic")


@dataclass(frozen=True, eq=False, repr=False)
class ClassModel(Shown):
    """A fitted frequency or severity GLM.

    Attributes
    ----------
    family : "poisson", "gamma" or "negative_binomial"
    classes : DataFrame
        For each class its `weight`, `observed` mean and `estimate`, and the `variance` of the
        estimate on the scale of the link.
    covariance : DataFrame
        Of the coefficients, with `dispersion` included.
    dispersion : float
        The one in force. `pearson_dispersion` is the one that the rows show, if they can.
    log_likelihood, deviance : float
        Over the `rows` that were given, not over the classes, so that models of one table compare.
    parameters : int
        The coefficients, and the gamma's or the negative binomial's shape.
    shape : float or None
        The negative binomial's θ. None for the other families.
    findings : tuple of Finding
    """

    family: str
    classes: pd.DataFrame
    covariance: pd.DataFrame
    dispersion: float
    pearson_dispersion: float | None
    log_likelihood: float
    deviance: float
    rows: int
    parameters: int
    findings: tuple[Finding, ...]
    _beta: np.ndarray
    _design: Design
    _link: Link
    _freedom: int | None  # of the dispersion's estimate; None if the dispersion is given
    _information: np.ndarray  # each class's weight in the inverse of the covariance
    shape: float | None = None

    @property
    def factors(self) -> tuple[str, ...]:
        return tuple(self._design.levels)

    @property
    def reference(self) -> dict[str, Any]:
        """The level of each factor that the intercept stands for."""
        return {factor: levels[0] for factor, levels in self._design.levels.items()}

    @property
    def std_errors(self) -> pd.Series:
        """The standard error of each class's estimate, on the scale of the estimate itself."""
        slope = self._link.deriv(self.classes["estimate"].to_numpy())
        return (np.sqrt(self.classes["variance"]) / np.abs(slope)).rename("std_error")

    @property
    def coefficients(self) -> pd.DataFrame:
        """Each term with its Wald test: normal, or Student's t if the dispersion is estimated."""
        error = np.sqrt(np.diag(self.covariance))
        z = self._beta / error
        law = stats.norm if self._freedom is None else stats.t(self._freedom)
        table = {"estimate": self._beta, "std_error": error, "statistic": z, "p_value": 2 * law.sf(np.abs(z))}
        return pd.DataFrame(table, self.covariance.index)

    @property
    def factor_tests(self) -> pd.DataFrame:
        """For each factor, Wald's test that all its levels have one mean: χ², or F on χ² / df."""
        rows = {}
        for factor in self.factors:
            own = self._design.owners == factor
            df = int(own.sum())
            if df:
                beta = self._beta[own]
                chi2 = beta @ np.linalg.solve(self.covariance.to_numpy()[np.ix_(own, own)], beta)
                law = stats.chi2(df) if self._freedom is None else stats.f(df, self._freedom, scale=df)
                rows[factor] = df, chi2, law.sf(chi2)
        return pd.DataFrame(rows.values(), pd.Index(rows, name="factor"), ["df", "statistic", "p_value"])

    @property
    def criteria(self) -> dict[str, float]:
        """AIC, AICc, BIC, CAIC and HQIC. One that so few rows leave undefined is NaN."""
        k, n = self.parameters, self.rows
        penalties = (
            2 * k,
            2 * k * n / (n - k - 1) if n > k + 1 else math.nan,
            k * math.log(n),
            k * (math.log(n) + 1),
            2 * k * math.log(math.log(n)) if n > 2 else math.nan,
        )
        return {name: x - 2 * self.log_likelihood for name, x in zip(CRITERIA, penalties, strict=True)}

    def credibility(self, r: float = 0.05, p: float = 0.9) -> pd.DataFrame:
        """`classes`, with the `probability` that each estimate is within a share `r` of the truth.

        A class is `fully_credible` if that is at least `p`. `multiple` is how many times the whole
        table would make it exactly so: below 1 for a class that has more than it needs.
        """
        return assess(self.classes, self._link, r, p)

    def predict(self, frame: pd.DataFrame) -> pd.Series:
        """The mean for one unit of exposure, or one claim, in each row. A new level is refused."""
        means = positive_means(self._link, self._design.matrix(frame) @ self._beta, frame.index)
        return pd.Series(means, frame.index, name="estimate")

    def __repr__(self) -> str:
        return short_repr(
            self, f"{len(self.classes)} classes, AIC {self.criteria['aic']:,.2f}", self.findings
        )
