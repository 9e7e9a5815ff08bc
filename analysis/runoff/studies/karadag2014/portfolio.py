"""The table that the chapters work on, the thesis's or a user's, and its fits."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import cache, cached_property, reduce
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from runoff.bundled import DATA
from runoff.classes import credibility
from runoff.classes.columns import column
from runoff.classes.credibility.experience import experience
from runoff.classes.credibility.model import ClassModel
from runoff.classes.credibility.selection import Selection
from runoff.findings import InputError
from runoff.io.read import read_table

STUDY = "karadag2014"
INPUTS = DATA / STUDY / "inputs"
R, P = 0.01, 0.9
RISK = "group / risk"
CHOSEN = ("engine", "sex")
# Up to this many factors every model is tried; beyond it the chapters search in steps.
MOST_TRIED = 6


@dataclass(frozen=True, eq=False)
class Portfolio:
    """`printed` says that the table is the thesis's own."""

    frame: pd.DataFrame
    factors: tuple[str, ...]
    claims: str
    exposure: str | None
    printed: bool

    def fit(self, factors: Sequence[str], **options: Any) -> ClassModel:
        return credibility.frequency_glm(self.frame, self.claims, factors, exposure=self.exposure, **options)

    def sums(self, factors: Sequence[str]) -> pd.DataFrame:
        """Exposure, claims and their ratio in each class."""
        data = experience(self.frame, self.claims, factors, self.exposure)
        table = pd.DataFrame(
            {"exposure": data.total(data.weight), "claims": data.total(data.amount)}, data.classes
        )
        return table.assign(frequency=table["claims"] / table["exposure"])

    def one_way(self) -> pd.DataFrame:
        return pd.concat(
            {f: self.sums([f]).rename(index=str) for f in self.factors}, names=["factor", "level"]
        )

    def fit_to_sums(self, factors: Sequence[str]) -> ClassModel:
        """As the thesis fits a model: to the table summed over the factors that it leaves out."""
        columns = [self.claims, self.exposure]
        summed = self.frame.groupby(list(factors), as_index=False)[columns].sum()
        return credibility.frequency_glm(summed, self.claims, factors, exposure=self.exposure)

    @cache  # noqa: B019  (a portfolio is itself cached, and lives as long as the run)
    def selection(self, criterion: str = "aic", search: str | None = None) -> Selection:
        search = search or ("exhaustive" if len(self.factors) <= MOST_TRIED else "stepwise")
        options: dict[str, Any] = {"criterion": criterion, "search": search, "exposure": self.exposure}
        return credibility.select_factors(
            credibility.frequency_glm, self.frame, self.claims, self.factors, **options
        )

    def example(self, criterion: str) -> ClassModel:
        """The model that the chapters work through: the thesis's choice, or the best for a user's table."""
        return self.fit(CHOSEN) if self.printed else self.selection(criterion).best

    def counts(self, given: str | None) -> pd.DataFrame | None:
        """Policies by number of claims: from a file, the thesis's, or the rows if each is one policy."""
        if given is not None or self.printed:
            return count_table(given)
        if self.exposure is not None and (self.frame[self.exposure] != 1).any():
            return None
        return self.frame[self.claims].value_counts().rename_axis("claims").reset_index(name="policies")

    @cached_property
    def numbered(self) -> dict[int, ClassModel]:
        """The thesis's models by their numbers: most factors first, each fitted to its own sums."""
        subsets = [s for k in range(len(self.factors), 0, -1) for s in combinations(self.factors, k)]
        return {number: self.fit_to_sums(subset) for number, subset in enumerate(subsets, 1)}


def names(given: str | Sequence[str]) -> tuple[str, ...]:
    """Column names from a list, or from text with commas as ``--set`` gives it."""
    return (
        tuple(name.strip() for name in given.split(",")) if isinstance(given, str) else tuple(map(str, given))
    )


def portfolio(
    classes: str | None = None,
    factors: str | Sequence[str] | None = None,
    claims: str = "claims",
    exposure: str | None = "policies",
    amount: str | None = None,
) -> Portfolio:
    """Read a table. Unless `factors` says otherwise, every column without another role is a factor."""
    return _portfolio(classes, None if factors is None else names(factors), claims, exposure or None, amount)


@cache
def _portfolio(
    classes: str | None,
    factors: tuple[str, ...] | None,
    claims: str,
    exposure: str | None,
    amount: str | None,
) -> Portfolio:
    frame = pd.read_csv(INPUTS / "risk_classes.csv") if classes is None else read_table(classes)
    for name in filter(None, (claims, exposure, amount)):
        column(frame, name)
    printed = (classes, factors, claims, exposure) == (None, None, "claims", "policies")
    factors = factors or tuple(name for name in frame.columns if name not in (claims, exposure, amount))
    return Portfolio(frame, factors, claims, exposure, printed)


def results(
    classes: str | None = None,
    factors: str | Sequence[str] | None = None,
    claims_column: str = "claims",
    exposure_column: str | None = "policies",
    amount_column: str | None = None,
    r: float = R,
    p: float = P,
    criterion: str = "aic",
    counts: str | None = None,
    **_: Any,
) -> dict[str, Any]:
    data = portfolio(classes, factors, claims_column, exposure_column, amount_column)
    search = data.selection(criterion)
    found = {"models": search.models, "coefficients": search.best.coefficients}
    found["best_model"] = search.best.credibility(r, p)
    if data.printed:
        found["model_11"] = data.fit(CHOSEN).credibility(r, p)
        found["model_11_identity_link"] = data.fit(CHOSEN, link="identity").credibility(r, p)
    with suppress(InputError):  # the chapter says why
        if (table := data.counts(counts)) is not None:
            found["poisson_test"] = asdict(credibility.poisson_test(table, "claims", policies="policies"))
    return found


def panel(file: str | None, levels: Sequence[str]) -> pd.DataFrame:
    """Ratios by risk and period: a user's, or Hachemeister's.

    The column `RISK` joins the levels, since two groups may each have a risk of one name.
    """
    frame = pd.read_csv(INPUTS / "hachemeister.csv") if file is None else read_table(file)
    parts = [column(frame, level).astype("string") for level in levels]
    return frame.assign(**{RISK: reduce(lambda outer, inner: outer + " / " + inner, parts)})


def count_table(counts: str | None = None) -> pd.DataFrame:
    """How many `policies` had each number of `claims`."""
    return pd.read_csv(INPUTS / "claim_count_frequencies.csv") if counts is None else read_table(counts)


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
