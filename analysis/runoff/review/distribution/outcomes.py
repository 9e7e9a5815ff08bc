"""What a reserve may turn out to be. These are results alone: nothing here fits a model."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from runoff import checks
from runoff.estimate import to_jsonable
from runoff.findings import Finding
from runoff.review.ranges import Coverage
from runoff.triangle import Array

PERCENTILES = {
    "0.5": 0.005, "5": 0.05, "25": 0.25, "50": 0.5, "75": 0.75, "90": 0.9, "95": 0.95, "99.5": 0.995,
}  # fmt: skip
BINS = 60


@dataclass(frozen=True)
class Summary:
    """The distribution of one part of a reserve. `percentiles` has the keys of `PERCENTILES`."""

    mean: float
    std_error: float
    percentiles: Mapping[str, float]

    def to_dict(self) -> dict[str, Any]:
        return {"mean": self.mean, "std_error": self.std_error, "percentiles": dict(self.percentiles)}


@dataclass(frozen=True, eq=False, repr=False)
class Outcomes:
    """Equally likely outcomes of an amount, and their `mean`.

    Examples
    --------
    >>> outcomes = Outcomes(np.arange(100) + 0.5, mean=50.0)
    >>> outcomes.quantile(0.75), outcomes.probability(75)
    (75.0, 0.75)
    """

    draws: Array
    mean: float

    @property
    def std_error(self) -> float:
        return float(np.sqrt(np.mean((self.draws - self.mean) ** 2)))

    @property
    def range_90(self) -> tuple[float, float]:
        return self.quantile(0.05), self.quantile(0.95)

    def quantile(self, level: float) -> float:
        """The amount that is enough with this probability."""
        level = checks.number("level", level, 0, 1)
        return float(np.quantile(self.draws, level, method="hazen"))

    def probability(self, amount: float) -> float:
        """The chance that an amount is enough: the inverse of `quantile`."""
        ordered = np.sort(self.draws)
        levels = (np.arange(len(ordered)) + 0.5) / len(ordered)
        return 1.0 if amount >= ordered[-1] else float(np.interp(amount, ordered, levels, left=0.0))

    def summary(self) -> Summary:
        amounts = np.quantile(self.draws, list(PERCENTILES.values()), method="hazen")
        return Summary(self.mean, self.std_error, dict(zip(PERCENTILES, amounts.tolist(), strict=True)))

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        return self.summary().to_dict()

    def __repr__(self) -> str:
        low, high = self.range_90
        return f"<{type(self).__name__}: mean {self.mean:,.0f}, 90% from {low:,.0f} to {high:,.0f}>"


@dataclass(frozen=True)
class Source:
    """What a distribution rests on.

    Attributes
    ----------
    ultimate, one_year
        The review's names for the methods behind the two spreads; ``segments`` for a Total.
    kind
        The row of the stored back-test that measured such a distribution, if there is one.
    model_reserve
        What that method itself expects, on the footing of the selected reserve.
    model_level
        By that method, the chance that the selected reserve is enough.
    borrowed
        Whether the spread is one method's own, by ``risk_from``.
    coverage
        How often such a range held in that back-test.
    """

    ultimate: str | None = None
    one_year: str | None = None
    kind: str | None = None
    model_reserve: float | None = None
    model_level: float | None = None
    borrowed: bool = False
    coverage: Coverage | None = None


@dataclass(frozen=True, eq=False, repr=False)
class ReserveDistribution(Outcomes):
    """The outcomes of a reserve to ultimate. Their mean is the selected reserve.

    Attributes
    ----------
    one_year
        Next year's payments plus the reserve then set.
    by_origin
        Each origin's reserve, by its label.
    by_year, paid_by_year
        The payments in each twelve months from the valuation date, and up to the end of each.
    """

    one_year: Outcomes | None
    by_origin: Mapping[str, Summary]
    by_year: tuple[Summary, ...]
    paid_by_year: tuple[Summary, ...]
    source: Source
    findings: tuple[Finding, ...]

    def histogram(self) -> tuple[Array, Array]:
        """The edges of even bins over all but the furthest outcomes, and the probability in each."""
        counts, edges = np.histogram(self.draws, BINS, (self.quantile(0.001), self.quantile(0.998)))
        return edges, counts / len(self.draws)

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        edges, shares = self.histogram()
        stored = self.summary().to_dict() | {
            "one_year": self.one_year,
            "draws": len(self.draws),
            "probability_enough": self.probability(self.mean),
            "by_origin": [{"origin": origin, **part.to_dict()} for origin, part in self.by_origin.items()],
            "by_year": _numbered(self.by_year),
            "paid_by_year": _numbered(self.paid_by_year),
            "histogram": {"edges": edges, "shares": shares},
            "source": asdict(self.source),
            "findings": [finding.to_dict(lang) for finding in self.findings],
        }
        return dict(to_jsonable(stored))


@dataclass(frozen=True, eq=False, repr=False)
class JoinedDistribution(ReserveDistribution):
    """The distribution of the sum of several lines.

    Attributes
    ----------
    lines
        Each line's own distribution, in the order of `correlation`.
    assumed
        The dependence in force: ``correlation``, ``independent``, ``full``, ``copula`` or
        ``multivariate``.
    std_errors
        The total's standard error were the lines ``independent``, ``full``, and as `assumed`.
    """

    lines: Mapping[str, ReserveDistribution]
    assumed: str
    correlation: Array
    std_errors: Mapping[str, float]

    def margins_alone(self, level: float, one_year: bool = False) -> dict[str, float]:
        """Each line's own quantile less its reserve; nothing for a line without that view."""
        views = {name: line.one_year if one_year else line for name, line in self.lines.items()}
        return {name: view.quantile(level) - view.mean if view else 0.0 for name, view in views.items()}

    def diversification(self, level: float, one_year: bool = False) -> float:
        """By how much the total's margin at this level is below the sum of the lines' own."""
        total = self.one_year if one_year else self
        joined = total.quantile(level) - total.mean if total else 0.0
        return sum(self.margins_alone(level, one_year).values()) - joined

    def shares(self, level: float, one_year: bool = False) -> dict[str, float]:
        """Each line's share of the total's margin at this level. They sum to 1.

        This is Euler's allocation: with m the lines' own margins and R their correlation, line i has
        m[i]·(R m)[i] / (m·R m). Fully correlated lines each keep their own margin.
        """
        alone = np.array(list(self.margins_alone(level, one_year).values()))
        parts = alone * (self.correlation @ alone)
        if parts.sum() <= 1e-12 * (alone @ alone):  # no risk, or risks that cancel
            parts = np.abs(alone) if alone.any() else np.ones(len(alone))
        return dict(zip(self.lines, (parts / parts.sum()).tolist(), strict=True))

    @property
    def common_correlation(self) -> float | None:
        """The correlation of every pair of lines, if it is one number."""
        pairs = self.correlation[np.triu_indices(len(self.lines), 1)]
        return float(pairs[0]) if len(pairs) and np.ptp(pairs) == 0 else None

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        if len(self.lines) == 1:
            return super().to_dict(lang)
        common = self.common_correlation
        views = {"75": (0.75, False), "95": (0.95, False), "99.5": (0.995, False), "one_year": (0.995, True)}
        joined = {
            "assumed": self.assumed,
            "segments": list(self.lines),
            "correlation": self.correlation if common is None else common,
            "std_errors": self.std_errors,
            "diversification": {name: self.diversification(*view) for name, view in views.items()},
            "shares": {name: self.shares(*view) for name, view in views.items()},
        }
        return super().to_dict(lang) | dict(to_jsonable(joined))


def _numbered(years: tuple[Summary, ...]) -> list[dict[str, Any]]:
    return [{"year": year, **part.to_dict()} for year, part in enumerate(years, 1)]
