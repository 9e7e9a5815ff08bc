"""A company's distribution: its lines' outcomes, put in step by a Gaussian copula and added up.

Each line keeps its own outcomes. Only their order changes, to that of correlated normal variables, so the
total's mean is the sum of the reserves.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from runoff.findings import Finding, InputError, warning
from runoff.review.distribution.copula import fitted_correlation
from runoff.review.distribution.dependence import Dependence
from runoff.review.distribution.multivariate import multivariate_correlation
from runoff.review.distribution.outcomes import (
    PERCENTILES,
    JoinedDistribution,
    Outcomes,
    ReserveDistribution,
    Source,
    Summary,
)
from runoff.review.ranges import Coverage, total_coverage
from runoff.triangle import Array, Index, Triangle

NOTHING = Summary(0.0, 0.0, dict.fromkeys(PERCENTILES, 0.0))


def join_distributions(
    lines: Mapping[str, ReserveDistribution],
    paid: Mapping[str, Triangle],
    dependence: Dependence,
    *,
    seed: int = 0,
) -> JoinedDistribution:
    """The distribution of the sum of `lines`. That of one line is the line's own.

    Parameters
    ----------
    lines
        Every line in the total. One without a distribution comes as its `certain_distribution`.
    paid
        Their paid triangles, for ``dependence: copula`` and ``multivariate``.
    """
    errors = np.array([line.std_error for line in lines.values()])
    assumed, correlation, findings = _correlation(lines, paid, dependence)
    std_errors = {"independent": float(np.sqrt(errors @ errors)), "full": float(errors.sum())}
    if len(lines) == 1:
        (only,) = lines.values()
        std_errors.setdefault(assumed, only.std_error)
        return JoinedDistribution(
            **vars(only), lines=lines, assumed=assumed, correlation=correlation, std_errors=std_errors
        )

    members = list(lines.values())
    orders = _orders(list(lines), correlation, max(len(line.draws) for line in members), seed)
    mean = sum(line.mean for line in members)
    total = _added(members, orders, mean)
    std_errors.setdefault(assumed, total.std_error)
    yearly = [line.one_year or line for line in members]  # the risk to ultimate is the cautious stand-in
    one_year = _added(yearly, orders, mean) if any(line.one_year for line in members) else None

    origins = _in_order([list(line.by_origin) for line in members])
    years = range(max(len(line.by_year) for line in members))
    by_origin = [[line.by_origin.get(origin, NOTHING) for line in members] for origin in origins]
    by_year = [[(*line.by_year[year:], NOTHING)[0] for line in members] for year in years]
    paid_by_year = [[line.paid_by_year[: year + 1][-1] for line in members] for year in years]
    return JoinedDistribution(
        draws=total.draws,
        mean=mean,
        one_year=one_year,
        by_origin={o: _joined(parts, correlation) for o, parts in zip(origins, by_origin, strict=True)},
        by_year=tuple(_joined(parts, correlation) for parts in by_year),
        paid_by_year=tuple(_joined(parts, correlation) for parts in paid_by_year),
        source=Source("segments", "segments" if one_year else None, coverage=_coverage(members, dependence)),
        findings=(*findings, *_gaps(lines)),
        lines=lines,
        assumed=assumed,
        correlation=correlation,
        std_errors=std_errors,
    )


def add_outcomes(lines: Mapping[str, Outcomes], dependence: Dependence, *, seed: int = 0) -> Outcomes:
    """The total's outcomes alone, as `join_distributions` gives them for a stated correlation."""
    members, names = list(lines.values()), list(lines)
    orders = _orders(names, dependence.stated_matrix(names), max(len(line.draws) for line in members), seed)
    return _added(members, orders, sum(line.mean for line in members))


def _correlation(
    lines: Mapping[str, ReserveDistribution], paid: Mapping[str, Triangle], dependence: Dependence
) -> tuple[str, Array, list[Finding]]:
    """The dependence in force and its matrix: full, if it is to be estimated and cannot be."""
    names = list(lines)
    if dependence.assumed == "multivariate":
        return multivariate_correlation(lines, paid)
    if dependence.assumed != "copula":
        return dependence.assumed, dependence.stated_matrix(names), []
    uncertain = [k for k, name in enumerate(names) if lines[name].source.ultimate]
    matrix = np.eye(len(names))
    if len(uncertain) > 1:
        try:
            matrix[np.ix_(uncertain, uncertain)] = fitted_correlation(
                {names[k]: paid[names[k]] for k in uncertain}
            )
        except InputError as refusal:
            return "full", np.ones_like(matrix), [warning("copula_refused", reason=refusal.phrase)]
    return "copula", matrix, []


def _orders(names: list[str], correlation: Array, draws: int, seed: int) -> list[Index]:
    """For each line, the draws from its best outcome to its worst. The order of `names` plays no part."""
    values, vectors = np.linalg.eigh(correlation)
    root = (vectors * np.sqrt(np.where(values > 1e-9, values, 0))) @ vectors.T
    by_name = np.argsort(names)
    normals = root[:, by_name] @ np.random.default_rng([seed, 2]).standard_normal((len(names), draws))
    return [row.argsort() for row in normals]


def _added(lines: Sequence[Outcomes], orders: list[Index], mean: float) -> Outcomes:
    draws = len(orders[0])
    total = np.zeros(draws)
    for line, order in zip(lines, orders, strict=True):
        total[order] += np.sort(line.draws)[np.arange(draws) * len(line.draws) // draws]
    return Outcomes(total + (mean - total.mean()), mean)


def _joined(parts: list[Summary], correlation: Array) -> Summary:
    """One origin or year of several lines: their percentiles added, then drawn in by the diversification."""
    mean, errors = sum(part.mean for part in parts), np.array([part.std_error for part in parts])
    std_error = float(np.sqrt(max(errors @ correlation @ errors, 0)))
    kept = std_error / float(errors.sum()) if errors.any() else 0.0
    added = {key: sum(part.percentiles[key] for part in parts) for key in PERCENTILES}
    return Summary(mean, std_error, {key: mean + kept * (amount - mean) for key, amount in added.items()})


def _in_order(origins: list[list[str]]) -> list[str]:
    """Every origin, oldest first. Lines may begin and end in different periods."""
    labels = list(dict.fromkeys(label for line in sorted(origins, key=len, reverse=True) for label in line))
    return sorted(labels) if all(line == sorted(line) for line in origins) else labels


def _coverage(lines: Sequence[ReserveDistribution], dependence: Dependence) -> Coverage | None:
    """As measured for totals, if these are joined as those were. Of several kinds of line, the lowest."""
    found = [total_coverage(line.source.kind) for line in lines if line.source.ultimate]
    if dependence.assumed != "correlation" or dependence.correlation is not None or not all(found):
        return None
    return min(filter(None, found), key=lambda coverage: coverage.inside_90, default=None)


def _gaps(lines: Mapping[str, ReserveDistribution]) -> list[Finding]:
    certain = [name for name, line in lines.items() if not line.source.ultimate]
    no_year = [name for name, line in lines.items() if line.one_year is None and name not in certain]
    findings = []
    if certain:
        findings.append(warning("segments_without_error", count=len(certain), segments=certain))
    if no_year and len(no_year) + len(certain) < len(lines):
        findings.append(warning("segments_without_one_year", count=len(no_year), segments=no_year))
    return findings
