"""Frequency-severity: develop the number of claims and their average amount apart, and multiply.

With N[i, j] the cumulative claim count and S[i, j] = C[i, j] / N[i, j] the severity, each has its
own chain ladder factors, g and h, and

    ultimate[i] = (latest N[i] × Π g) × (latest S[i] × Π h)

Since N S is the latest amount, that is the amount projected with the factors g h, which is how the
payments are timed. Past inflation is taken out of the amounts before they are divided by counts.

References
----------
J. Friedland (2010), Estimating Unpaid Claims Using Basic Techniques, CAS, chapter 11, approach 1.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from runoff import checks
from runoff.estimate import Estimate
from runoff.findings import Finding, InputError, note, warning
from runoff.language import Phrase
from runoff.methods.basis import choose
from runoff.methods.chain_ladder import project
from runoff.methods.inflation import in_latest_money
from runoff.methods.inputs import data_findings, require_same_periods
from runoff.methods.pattern import Pattern, develop, times
from runoff.triangle import Triangle

_SHARED = ("average", "last", "trim", "exclude")
_FOR_COUNTS = (*_SHARED, "factors", "tail", "tail_from")


def frequency_severity(
    paid: Triangle,
    counts: Triangle,
    incurred: Triangle | None = None,
    *,
    basis: str | None = None,
    count_options: Mapping[str, Any] | None = None,
    **development: Any,
) -> Estimate:
    """Ultimate claim counts times ultimate severity.

    `counts` are cumulative: closed claims to go with paid, or reported claims with
    ``basis="incurred"``. The options of `chain_ladder` apply to the severity. Counts share its
    `average`, `last`, `trim` and `exclude`, unless `count_options` gives their own, such as
    ``{"last": 3, "tail": 1.01}``.

    Examples
    --------
    >>> paid = Triangle.from_cumulative([[1000, 1800], [1320]])
    >>> fit = frequency_severity(paid, Triangle.from_cumulative([[10, 12], [11]]))
    >>> [fit.details[name].round(6).tolist() for name in ("ultimate_counts", "ultimate_severity")]
    [[12.0, 13.2], [150.0, 180.0]]
    """
    data = choose(paid, incurred, basis)
    prices = {name: development.pop(name, None) for name in ("inflation", "future_inflation")}
    amounts = data.developed
    findings = _check_counts(amounts, counts, data.findings)
    real = amounts if prices["inflation"] is None else in_latest_money(amounts, prices["inflation"])
    severities = real.with_values(real.values / np.where(counts.values > 0, counts.values, np.nan))

    severity = _develop("severity", severities, development)
    number = _develop("counts", counts, _count_options(count_options, development))
    factors = [None if np.isnan(f) else f for f in (number.factors * severity.factors).tolist()]
    pattern = develop(amounts, factors=factors, tail=number.tail.factor * severity.tail.factor, **prices)
    future, projected = project(data, pattern)
    for finding in (*number.tail.findings, *severity.tail.findings, *projected):
        if finding not in findings:
            findings.append(finding)

    ultimate_counts = counts.latest + times(counts.latest, number.growth).sum(axis=1)
    ultimates = amounts.latest + future.sum(axis=1)
    details = pattern.details | {
        "count_factors": number.factors,
        "count_tail": number.tail.factor,
        "severity_factors": severity.factors,
        "severity_tail": severity.tail.factor,
        "ultimate_counts": ultimate_counts,
        "ultimate_severity": ultimates / np.where(ultimate_counts > 0, ultimate_counts, np.nan),
    }
    given = {k: v for k, v in (prices | {"count_options": count_options}).items() if v is not None}
    return data.estimate("frequency_severity", future, {**severity.options, **given}, findings, details)


def _check_counts(amounts: Triangle, counts: Triangle, said: list[Finding]) -> list[Finding]:
    require_same_periods(amounts, counts, "counts")
    if (negative := counts.values < 0).any():
        raise InputError("counts_negative", cells=counts.cells(negative))
    if not (amounts.known & (counts.values > 0)).any():
        raise InputError("counts_all_zero")
    findings = [finding for finding in data_findings(counts) if finding not in said]
    if (uncounted := (counts.values == 0) & (np.abs(amounts.values) > 0)).any():
        findings.append(warning("amount_without_claims", cells=counts.cells(uncounted)))
    if (counts.values % 1 > 0).any():
        findings.append(note("counts_not_whole"))
    return findings


def _count_options(given: Any, development: dict[str, Any]) -> Mapping[str, Any]:
    if given is None:
        return {name: development[name] for name in _SHARED if name in development}
    if not isinstance(given, Mapping):
        raise InputError("count_options_form", value=str(given))
    for name in given:
        checks.choice("count_options", name, _FOR_COUNTS)
    return given


def _develop(part: str, triangle: Triangle, options: Mapping[str, Any]) -> Pattern:
    try:
        pattern = develop(triangle, **options)
        if (falling := pattern.factors <= 0).any():
            raise InputError("part_factor_not_positive", age=triangle.ages[falling.argmax()])
    except InputError as error:
        raise error.at(Phrase(f"frequency_severity.{part}")) from None
    return pattern
