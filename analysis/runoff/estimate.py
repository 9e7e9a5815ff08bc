"""The one result that every method returns."""

from __future__ import annotations

import json
import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from runoff import checks
from runoff.findings import Finding, InputError
from runoff.language import Phrase, write
from runoff.triangle import Array, Triangle

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

COLUMNS = ("latest", "ultimate", "reserve", "std_error", "one_year_std_error")


class StdError(NamedTuple):
    """A prediction error. Origins share parameters, so the total is not a sum of theirs."""

    by_origin: Array
    total: float


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """A method's answer. What the method cannot give is None.

    The totals are `latest`, `ultimate`, `reserve`, `std_error` and `one_year_std_error`, and
    `by_origin` has the same five for each origin. The reserve is ultimate minus latest paid.

    Attributes
    ----------
    method, options
        The method's name and the options in force, defaults included.
    paid : Triangle
        What the reserve is measured from.
    ultimates : array (origins,)
        NaN only for an origin without data, which the totals leave out and a finding names.
    error, one_year_error : StdError or None
        The prediction error to ultimate, and of the next twelve months' development result.
    cash_flows : array (origins, periods) or None
        Expected payments in each future calendar period of ``paid.step`` months. Each row sums
        to the origin's reserve.
    draws : array (draws,) or None
        Simulated total reserves; `origin_draws` (draws, origins) and `period_draws`
        (draws, periods) split them, and `one_year_draws` are next year's payments plus the
        reserve then set.
    findings : tuple of Finding
    details : mapping
        What is particular to the method, such as its factors.

    Examples
    --------
    >>> from runoff import chain_ladder
    >>> fit = chain_ladder(Triangle.from_cumulative([[100, 150], [120]]))
    >>> fit.reserve, fit.std_error, fit.by_origin["ultimate"].tolist()
    (60.0, None, [150.0, 180.0])
    """

    method: str
    options: Mapping[str, Any]
    paid: Triangle
    ultimates: Array
    error: StdError | None = None
    one_year_error: StdError | None = None
    cash_flows: Array | None = None
    draws: Array | None = None
    origin_draws: Array | None = None
    findings: tuple[Finding, ...] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    period_draws: Array | None = None
    one_year_draws: Array | None = None

    def __post_init__(self) -> None:
        # The last guard against a silent NaN: totals skip only origins that have no data.
        lost = ~np.isfinite(self.ultimates) & ~np.isnan(self.paid.latest)
        if lost.any():
            raise InputError("no_finite_ultimate", method=self.method, origins=self.paid.origins_at(lost))
        for array in vars(self).values():
            if isinstance(array, np.ndarray):
                array.flags.writeable = False

    @property
    def reserves(self) -> Array:
        return self.ultimates - self.paid.latest

    @property
    def latest(self) -> float:
        return float(np.nansum(self.paid.latest))

    @property
    def ultimate(self) -> float:
        return self.latest + self.reserve

    @property
    def reserve(self) -> float:
        return float(np.nansum(self.reserves))

    @property
    def std_error(self) -> float | None:
        return None if self.error is None else float(self.error.total)

    @property
    def one_year_std_error(self) -> float | None:
        return None if self.one_year_error is None else float(self.one_year_error.total)

    @property
    def payments(self) -> Array | None:
        """Expected payments in each future calendar period, all origins together."""
        return None if self.cash_flows is None else np.nansum(self.cash_flows, axis=0)

    @property
    def by_origin(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self._columns(), pd.Index(self.paid.origins, name="origin"))

    def quantile(self, level: float) -> float | None:
        """A quantile of the total reserve.

        From the draws if there are any, or else from a log-normal with the estimate's mean and
        standard error (a normal, if the mean is not above zero).
        """
        level = checks.number("level", level, 1e-9, 1 - 1e-9)
        if self.draws is not None:
            return float(np.quantile(self.draws, level))
        return None if self.std_error is None else quantile(self.reserve, self.std_error, level)

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        """The estimate as strict JSON values, as ``runoff estimate --json`` prints it."""
        rows = zip(self.paid.origins, *self._columns().values(), strict=True)
        result = {
            "method": self.method,
            "options": self.options,
            "total": {name: getattr(self, name) for name in COLUMNS},
            "by_origin": [dict(zip(("origin", *COLUMNS), row, strict=True)) for row in rows],
            "findings": [finding.to_dict(lang) for finding in self.findings],
            "details": {"valuation": self.paid.valuation, "payments": self.payments, **self.details},
        }
        return to_jsonable(result)

    def _columns(self) -> Mapping[str, Collection[float | None]]:
        absent = [None] * len(self.ultimates)
        errors = absent if self.error is None else self.error.by_origin
        one_year_errors = absent if self.one_year_error is None else self.one_year_error.by_origin
        columns = (self.paid.latest, self.ultimates, self.reserves, errors, one_year_errors)
        return dict(zip(COLUMNS, columns, strict=True))

    def plot(self) -> Figure:
        """Draw paid and reserve by origin, with the standard error where there is one."""
        from runoff.present.jupyter import plot_estimate

        return plot_estimate(self)

    def _repr_html_(self) -> str:
        from runoff.present.jupyter import estimate_html

        return estimate_html(self)

    def __repr__(self) -> str:
        error = "" if self.std_error is None else f", standard error {self.std_error:,.0f}"
        warnings = [f.code for f in self.findings if f.severity == "warning"]
        warned = f", warnings: {', '.join(warnings)}" if warnings else ""
        return f"<Estimate by {self.method}: reserve {self.reserve:,.0f}{error}{warned}>"


def std_error_from(mse: Array, triangle: Triangle) -> StdError:
    """From mean squared errors: of each origin, and last of the total. An origin without data has NaN."""
    return StdError(np.sqrt(mse[:-1]) + 0 * triangle.latest, float(mse[-1]) ** 0.5)


def quantile(mean: float, std_error: float, level: float) -> float:
    """Of a log-normal with this mean and standard error; of a normal if the mean is not above zero."""
    from statistics import NormalDist

    z = NormalDist().inv_cdf(level)
    if mean <= 0:
        return mean + z * std_error
    variance = math.log1p((std_error / mean) ** 2)
    return mean * math.exp(z * math.sqrt(variance) - variance / 2)


def probability(estimate: Estimate, reserve: float) -> float | None:
    """The chance that a total reserve is enough: the inverse of `Estimate.quantile`."""
    from statistics import NormalDist

    if estimate.draws is not None:
        return float(np.mean(estimate.draws <= reserve))
    mean, error = estimate.reserve, estimate.std_error
    if not error:
        return None
    if mean <= 0:
        return NormalDist(mean, error).cdf(reserve)
    if reserve <= 0:
        return 0.0
    variance = math.log1p((error / mean) ** 2)
    return NormalDist(-variance / 2, math.sqrt(variance)).cdf(math.log(reserve / mean))


def to_json(value: Any) -> str:
    """The text of every JSON file that runoff stores."""
    return json.dumps(value, indent=1, ensure_ascii=False, allow_nan=False) + "\n"


def to_jsonable(value: Any) -> Any:
    """A value as strict JSON holds it: lists for arrays and tables, and null for NaN."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {str(key): to_jsonable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [to_jsonable(item) for item in value]
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Phrase):
        return write(value)
    if hasattr(value, "columns"):
        return to_jsonable((value.reset_index() if any(value.index.names) else value).to_dict("records"))
    return to_jsonable(value.to_dict()) if hasattr(value, "to_dict") else value
