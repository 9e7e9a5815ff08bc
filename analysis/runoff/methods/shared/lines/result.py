"""The result of a model of several lines."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import special

from runoff import checks
from runoff.estimate import Estimate, to_jsonable
from runoff.findings import Finding, InputError
from runoff.methods.shared.lines.data import Lines
from runoff.methods.shared.lines.margin import Margin, common_basis
from runoff.stats import blanket, dependence
from runoff.stats.copulas import Copula, inside, refits, residual_scores
from runoff.stats.risk import conditional_value_at_risk, value_at_risk
from runoff.triangle import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure

REFITS = 200  # The size of the copula's parametric bootstrap.


@dataclass(frozen=True, eq=False, repr=False)
class JointEstimate:
    """Dependent lines, fitted together.

    Attributes
    ----------
    lines : tuple of Estimate
        One for each line, in the order given. Its ``details`` hold the margin's coefficients,
        standard errors, dispersion, log-likelihood, AIC and BIC.
    log_likelihood : float
        Of the log ratios. It includes `copula_log_likelihood`, except for an effect in every cell:
        those models are compared by their margins, since a wrong margin can buy a large false gain
        in the copula.
    parameters : int
        How many are identified in `log_likelihood`; `aic` and `bic` count them.
    findings : tuple of Finding
        Those of the triangles, then of each line's fit, and then of the copula.
    """

    method: str
    options: Mapping[str, Any]
    lines: tuple[Estimate, ...]
    log_likelihood: float
    copula_log_likelihood: float
    parameters: int
    findings: tuple[Finding, ...]
    _data: Lines
    _margins: tuple[Margin, ...]
    _copula: Copula
    _theta_error: Array | None

    @property
    def names(self) -> tuple[str, ...]:
        return self._data.names

    @property
    def theta(self) -> Any:
        """The copula's parameter: a number, or a Gaussian or t correlation matrix for three lines or more.

        None under independence.
        """
        return self._as_theta(self._copula.theta)

    @property
    def theta_std_error(self) -> Any:
        """None on the boundary of the parameter's range, where it has no meaning."""
        if self._copula.on_boundary:
            return None
        if self._theta_error is not None:
            return self._as_theta(self._theta_error)
        rng = np.random.default_rng(self.options["seed"])
        fits = refits(self._copula, common_basis(self._data, self._margins), REFITS, rng)
        return self._as_theta(np.std([each.theta for each in fits], axis=0, ddof=1))

    @property
    def df(self) -> float | None:
        """A t copula's degrees of freedom."""
        return getattr(self._copula, "df", None) if self._copula.family == "t" else None

    @property
    def aic(self) -> float:
        return 2 * self.parameters - 2 * self.log_likelihood

    @property
    def bic(self) -> float:
        return float(np.log(len(self._data.y))) * self.parameters - 2 * self.log_likelihood

    @property
    def reserve(self) -> float:
        return sum(line.reserve for line in self.lines)

    @property
    def line_draws(self) -> Array | None:
        """Simulated reserves (draws, lines). Each row is one joint outcome."""
        return np.array([line.draws for line in self.lines]).T if self.options["draws"] else None

    @property
    def draws(self) -> Array | None:
        """Simulated reserves of all the lines together."""
        by_line = self.line_draws
        return None if by_line is None else by_line.sum(axis=1)

    @property
    def std_error(self) -> float | None:
        draws = self.draws
        if draws is None or any(line.error is None for line in self.lines):
            return None
        return float(draws.std(ddof=1))

    @property
    def residuals(self) -> pd.DataFrame:
        """Each known cell's quantile residual, by line. They are standard normal if the margins are right."""
        paid = self.lines[0].paid
        cells = [(paid.origins[i], paid.ages[j]) for i, j in np.argwhere(paid.known)]
        scores = [special.ndtri(inside(m.noise.cdf(m.residuals.round(10)))) for m in self._margins]
        index = pd.MultiIndex.from_tuples(cells, names=["origin", "age"])
        return pd.DataFrame(np.transpose(scores), index, self.names)

    def risk(self, level: float = 0.995) -> pd.DataFrame:
        """Risk measures of each line alone, and of the total in the last row.

        `capital` is CVaR less the mean of the draws. `allocated` is the line's part of the total's
        capital: its mean excess in the total's worst outcomes (Euler's rule). `diversification`
        is the difference, so the last row has the benefit of holding the lines together.
        """
        by_line = self.line_draws
        if by_line is None:
            raise InputError("lines_no_draws")
        draws = np.c_[by_line, by_line.sum(axis=1)]
        var, cvar = value_at_risk(draws, level).value, conditional_value_at_risk(draws, level).value
        if len(draws) * (1 - level) < 5 - 1e-9:
            raise InputError("lines_few_draws", level=level, draws=round(5 / (1 - level)))
        mean, tail = draws.mean(axis=0), draws[:, -1] >= var[-1]
        capital, excess = cvar - mean, draws[tail].mean(axis=0) - mean
        allocated = excess * (capital[-1] / excess[-1] if excess[-1] else 0)
        saved = (capital - allocated)[:-1]
        columns = {
            "reserve": [*(line.reserve for line in self.lines), self.reserve],
            "mean": mean,
            "std_error": [*(line.std_error for line in self.lines), self.std_error],
            "var": var,
            "cvar": cvar,
            "capital": capital,
            "allocated": allocated,
            "diversification": [*saved, saved.sum()],
        }
        return pd.DataFrame(columns, pd.Index([*self.names, "total"], name="line"))

    def dependence(self, *, draws: int = 2000, seed: int = 0) -> pd.DataFrame:
        """Pearson, Kendall and Spearman for each pair of lines, on ratios, log ratios and residuals.

        `p_value` is the textbook one, which takes cells for independent points. For residuals,
        `p_value_fitted` allows for the fitted coefficients, and is the one to use.
        """
        draws, seed = _checked_draws_and_seed(draws, seed)
        scores, basis = self._scores()
        rows = []
        for on, x in (("ratios", np.exp(self._data.y)), ("log ratios", self._data.y), ("residuals", scores)):
            for measure, function in dependence.MEASURES.items():
                values = function(x)
                fitted = dependence.residual_p_values(measure, x, basis, draws, seed) if x is scores else None
                for a, b in combinations(range(len(self.names)), 2):
                    p = dependence.textbook_p_value(measure, x[:, a], x[:, b])
                    keys = (self.names[a], self.names[b], on, measure)
                    rows.append((*keys, values[a, b], p, np.nan if fitted is None else fitted[a, b]))
        index = ["first", "second", "on", "measure"]
        return pd.DataFrame(rows, columns=[*index, "value", "p_value", "p_value_fitted"]).set_index(index)

    def tails(self, share: float = 0.2) -> pd.DataFrame:
        """For each pair, the copula's Kendall's τ and tail dependence, and what the residuals show.

        `lower_seen` is how often one line is among its lowest `share` when the other is.
        """
        share, d = checks.number("share", share, 1e-6, 0.5), len(self.names)
        seen = dependence.tail_dependence(self._scores()[0], share)
        values = (self._copula.tau, *self._copula.tails, *seen)
        rows = np.array([np.broadcast_to(v, (d, d))[np.triu_indices(d, 1)] for v in values]).T
        index = pd.MultiIndex.from_tuples(combinations(self.names, 2), names=["first", "second"])
        return pd.DataFrame(rows, index, ["tau", "lower", "upper", "lower_seen", "upper_seen"])

    def copula_tests(self, *, draws: int = 1000, seed: int = 0) -> pd.DataFrame:
        """The blanket tests Sn, Sn(B) and Sn(C). A small p-value rejects the copula's family."""
        tests = blanket.blanket_tests(self._copula, *self._scores(), *_checked_draws_and_seed(draws, seed))
        return pd.DataFrame(list(tests.values()), pd.Index(list(tests), name="test"))

    def margin_tests(self, *, draws: int = 2000, seed: int = 0) -> pd.DataFrame:
        """Each margin's log-likelihood, AIC, BIC, and Kolmogorov-Smirnov test allowing for the fit."""
        rows = []
        for line, m in zip(self.lines, self._margins, strict=True):
            test = blanket.kolmogorov_smirnov(
                m.noise.cdf(m.residuals), m.basis, *_checked_draws_and_seed(draws, seed)
            )
            row = {key: line.details[key] for key in ("margin", "link", "log_likelihood", "aic", "bic")}
            rows.append({**row, "ks": test.statistic, "p_value": test.p_value})
        return pd.DataFrame(rows, pd.Index(self.names, name="line"))

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        """The result as strict JSON values."""
        figures = ["theta", "theta_std_error", "df", "log_likelihood", "copula_log_likelihood"]
        figures += ["parameters", "aic", "bic"]
        result = {
            "method": self.method,
            "options": self.options,
            "total": {"reserve": self.reserve, "std_error": self.std_error},
            "lines": [line.to_dict(lang) for line in self.lines],
            "findings": [finding.to_dict(lang) for finding in self.findings],
            "details": {name: getattr(self, name) for name in figures},
        }
        return to_jsonable(result)

    def _scores(self) -> tuple[Array, Array]:
        """The residuals as the tests' simulations make theirs, and the basis that does so."""
        basis = common_basis(self._data, self._margins)
        return residual_scores(self.residuals.to_numpy(), basis), basis

    def _as_theta(self, value: Array) -> Any:
        if self._copula.family == "independence":
            return None
        if value.ndim == 0:
            return float(value)
        return float(value[0, 1]) if len(value) == 2 else value.copy()  # two lines have one correlation

    def plot(self) -> "Figure":
        """Draw each line's reserve and the total, with their standard errors."""
        from runoff.present.jupyter import plot_result

        return plot_result(self)

    def _repr_html_(self) -> str:
        from runoff.present.jupyter import result_html

        return result_html(self)

    def __repr__(self) -> str:
        error = "" if self.std_error is None else f", standard error {self.std_error:,.0f}"
        warnings = dict.fromkeys(f.code for f in self.findings if f.severity == "warning")
        warned = f", warnings: {', '.join(warnings)}" if warnings else ""
        lines = f"{len(self.lines)} lines, {self._copula.family} copula"
        return (
            f"<{type(self).__name__} by {self.method}: {lines}, reserve {self.reserve:,.0f}{error}{warned}>"
        )


def _checked_draws_and_seed(draws: int, seed: int) -> tuple[int, int]:
    return checks.whole("draws", draws, 19, 100_000), checks.whole("seed", seed)
