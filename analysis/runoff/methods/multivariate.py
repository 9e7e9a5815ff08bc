"""The multivariate chain ladder: several lines developed together, with correlated surprises.

With C[i, j] the vector of the lines' amounts and √C the diagonal matrix of their roots,

    C[i, j + 1] = B[j] C[i, j] + √C[i, j] ε,    Cov ε = Σ[j]

In the plain model B is diagonal. In the general one it is full, so that one line helps to predict
another. Divided by √C, a step is a system of seemingly unrelated regressions, of q regressors each:

1. least squares, line by line, gives residuals e and Σ₀ = e e' / (origins - q);
2. one step of generalised least squares with Σ₀ gives B, and its covariance V;
3. the residuals of that step give Σ in the same way.

A *separate* step is each line's own chain ladder, with diagonal Σ and V. At a step that only one
origin has taken, Σ comes from Mack's rule on the absolute values of the two before it.

With z an origin's projected vector, its process and parameter covariances grow at each step as

    P ← B P B' + Σ ∘ √(z z'),    E ← B E B' + (I ⊗ z') V (I ⊗ z)

For all origins together the P add, and E takes the sum of their z.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from runoff import checks
from runoff.estimate import Estimate, StdError, to_jsonable
from runoff.findings import Finding, InputError, merged, note
from runoff.methods.shared.basis import negative_total
from runoff.methods.shared.inputs import data_findings, require_complete, require_same_periods
from runoff.methods.shared.seemingly_unrelated import Step, fit_steps
from runoff.methods.shared.timing import by_calendar, to_come
from runoff.triangle import Array, Triangle

if TYPE_CHECKING:
    import pandas as pd

METHOD = "multivariate_chain_ladder"


@dataclass(frozen=True, eq=False, repr=False)
class MultivariateEstimate:
    """Several lines' estimates, and how their errors are related.

    Attributes
    ----------
    lines : dict of Estimate
    process_covariance, parameter_covariance : arrays (lines, lines)
        Of the lines' total reserves.
    std_error_by_origin : array (origins,)
        Of all lines together.
    coefficients : array (steps, lines, lines)
        B at each step.
    """

    lines: Mapping[Any, Estimate]
    process_covariance: Array
    parameter_covariance: Array
    std_error_by_origin: Array
    coefficients: Array
    findings: tuple[Finding, ...]

    @property
    def reserve(self) -> float:
        return sum(line.reserve for line in self.lines.values())

    @property
    def std_error(self) -> float:
        return float((self.process_covariance + self.parameter_covariance).sum()) ** 0.5

    @property
    def correlation(self) -> pd.DataFrame:
        """Of the lines' prediction errors. A line with no error is unrelated to the others."""
        import pandas as pd

        covariance = self.process_covariance + self.parameter_covariance
        errors = np.sqrt(np.diag(covariance))
        errors[errors == 0] = np.inf
        correlation = covariance / np.outer(errors, errors)
        np.fill_diagonal(correlation, 1)
        return pd.DataFrame(correlation, list(self.lines), list(self.lines))

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        """The figures of all lines together, as strict JSON values."""
        total = {"reserve": self.reserve, "std_error": self.std_error, "correlation": self.correlation.values}
        return to_jsonable(total | {"findings": [finding.to_dict(lang) for finding in self.findings]})

    def __repr__(self) -> str:
        figures = f"reserve {self.reserve:,.0f}, standard error {self.std_error:,.0f}"
        return f"<MultivariateEstimate of {len(self.lines)} lines: {figures}>"


def multivariate_chain_ladder(
    triangles: Mapping[Any, Triangle],
    *,
    model: str = "plain",
    separate_last: int | None = None,
    cross_term: bool = False,
) -> MultivariateEstimate:
    """Develop several lines together, and give the error of their sum.

    Parameters
    ----------
    triangles : dict of Triangle, by line
        With the same periods, and no cell missing.
    model : "plain" (default) or "general"
    separate_last : int
        How many of the last steps are separate chain ladders. By default, those taken by too few
        origins to estimate a covariance: no more than one above the number of lines (in the general
        model, twice that number, less one).
    cross_term : bool
        Add the product of the parameter errors, as Merz and Wüthrich do. Mack leaves it out.

    Returns
    -------
    MultivariateEstimate

    References
    ----------
    C. Pröhl and K. D. Schmidt (2005), Multivariate chain-ladder, ASTIN Colloquium.
    M. Merz and M. V. Wüthrich (2008), Prediction error of the multivariate chain ladder reserving
    method, North American Actuarial Journal 12(2).
    Y. Zhang (2010), A general multivariate chain ladder model, Insurance: Mathematics and Economics 46(3).

    Examples
    --------
    >>> import chainladder, runoff as ro
    >>> sample = chainladder.load_sample("liab")
    >>> fit = multivariate_chain_ladder({k: ro.from_chainladder(sample.iloc[k]) for k in (0, 1)})
    >>> fit, round(float(fit.correlation.iloc[0, 1]), 2)
    (<MultivariateEstimate of 2 lines: reserve 8,215,207, standard error 505,322>, 0.33)
    """
    general = checks.choice("model", model, ("plain", "general")) == "general"
    cross_term = checks.flag("cross_term", cross_term)
    read = _checked(triangles)
    t = next(iter(triangles.values()))
    C = np.stack([line.values for line in triangles.values()], axis=-1)  # (origins, ages, lines)
    steps, findings = fit_steps(t, C, general, separate_last)
    P, E = _project(t, C, steps, cross_term)

    options = {"model": model, "separate_last": separate_last, "cross_term": cross_term}
    lines = {}
    for a, (name, line) in enumerate(triangles.items()):
        errors, ultimates = np.sqrt((P + E)[:, a, a]), C[:, -1, a].copy()
        lines[name] = Estimate(
            METHOD,
            options,
            line,
            ultimates,
            StdError(errors[:-1], float(errors[-1])),
            cash_flows=by_calendar(line, C[..., a]),
            findings=(*read[name], *findings, *negative_total(line, ultimates, with_incurred=False)),
        )
    together = np.sqrt((P + E)[:-1].sum(axis=(1, 2)))
    found = merged({str(name): line.findings for name, line in lines.items()})
    return MultivariateEstimate(lines, P[-1], E[-1], together, np.array([s.B for s in steps]), tuple(found))


def estimates_together(triangles: Mapping[Any, Triangle], options: Mapping[str, Any]) -> dict[Any, Estimate]:
    """Each line's estimate, with the figures of all lines in its details and in a note."""
    checks.options(METHOD, options, list(multivariate_chain_ladder.__kwdefaults__ or ()))
    fit = multivariate_chain_ladder(triangles, **options)
    independent = float(np.linalg.norm([line.std_error or 0 for line in fit.lines.values()]))
    figures = {"count": len(fit.lines), "reserve": fit.reserve, "amount": fit.std_error}
    said = note("multivariate_together", **figures, expected=independent)
    together = {"reserve": fit.reserve, "std_error": fit.std_error, "correlation": fit.correlation.values}
    return {
        name: replace(line, findings=(*line.findings, said), details={"all_lines": together})
        for name, line in fit.lines.items()
    }


def _project(t: Triangle, C: Array, steps: list[Step], cross_term: bool) -> tuple[Array, Array]:
    """Complete C in place. Gives P and E (origins and last their total, lines, lines)."""
    n, _, p = C.shape
    P, E = np.zeros((2, n + 1, p, p))
    for j, (B, Sigma, V) in enumerate(steps):
        moving = to_come(t)[:, j + 1]
        z = np.where(moving[:, None], C[:, j], 0.0)
        C[moving, j + 1] = z[moving] @ B.T

        root = np.sqrt(np.abs(z))
        P[:-1] = B @ P[:-1] @ B.T + Sigma * root[:, :, None] * root[:, None, :]
        z = np.vstack([z, z.sum(axis=0)])
        second_moment = z[:, :, None] * z[:, None, :]
        if cross_term:
            second_moment += E
        E = B @ E @ B.T + np.einsum("akbl,ikl->iab", V, second_moment)
    P[-1] = P[:-1].sum(axis=0)
    return P, E


def _checked(triangles: Mapping[Any, Triangle]) -> dict[Any, list[Finding]]:
    """How each line was read, once all are known to fit together."""
    if not isinstance(triangles, Mapping):
        raise InputError("segments_form", kind=type(triangles).__name__)
    if len(triangles) < 2:
        raise InputError("multivariate_one_line")
    read, first = {}, next(iter(triangles.values()))
    for name, line in triangles.items():
        try:
            if isinstance(line, InputError):
                raise line
            read[name] = data_findings(line)
            require_same_periods(first, line, str(name))
            require_complete(METHOD, line)
            lacking = np.where(line.known[:, 1:], line.values[:, :-1], 0).sum(axis=0) <= 0
            if lacking.any():
                raise InputError("multivariate_no_factor", ages=line.ages_at(lacking))
        except InputError as error:
            raise error.at(name) from None
    return read
