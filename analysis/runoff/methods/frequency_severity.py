"""Frequency-severity: develop the number of claims and their average amount apart, and multiply.

With N[i, j] the cumulative claim count and S[i, j] = C[i, j] / N[i, j] the severity, each has its
own chain ladder factors, g and h, and

    ultimate[i] = (latest N[i] × Π g) × (latest S[i] × Π h)

Since N S is the latest amount, that is the amount projected with the factors g h, which is how the
payments are timed. Past inflation is taken out of the amounts before they are divided by counts.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from runoff import checks
from runoff.estimate import Estimate
from runoff.findings import Finding, InputError, note, warning
from runoff.language import Phrase
from runoff.methods import with_steps
from runoff.methods.chain_ladder import project
from runoff.methods.shared.basis import Basis, select_basis
from runoff.methods.shared.inflation import in_latest_money
from runoff.methods.shared.inputs import data_findings, require_same_periods
from runoff.methods.shared.pattern import Pattern, fit_pattern, times
from runoff.triangle import Array, Triangle

_SHARED = ("average", "last", "trim", "by_age", "exclude")
_OWN = (*_SHARED, "factors", "tail", "tail_from", "tail_age")
_NO_CHOICE: tuple[object, ...] = (None, False, "volume", [], {})


@with_steps
def frequency_severity(
    paid: Triangle,
    counts: Triangle,
    incurred: Triangle | None = None,
    *,
    basis: str | None = None,
    count_options: Mapping[str, Any] | None = None,
    severity_options: Mapping[str, Any] | None = None,
    **development: Any,
) -> Estimate:
    """Ultimate claim counts times ultimate severity.

    Parameters
    ----------
    paid, incurred : Triangle
        Cumulative payments, and those plus case reserves. `incurred` may be left out.
    counts : Triangle
        Cumulative: closed claims to go with paid, or reported claims with ``basis="incurred"``.
    basis : "paid" (default) or "incurred"
        Which triangle to develop. The reserve is measured from paid either way.
    count_options, severity_options : dict
        One part's own options, such as ``{"last": 3, "tail": 1.01}``. A part without any takes the
        shared `average`, `last`, `trim`, `by_age` and `exclude`.
    **development
        The options of `chain_ladder`. `factors` and `tail` are those of the amounts, and take the place of
        the product of the two parts'.

    Returns
    -------
    Estimate
        Its details hold each part's factors and tail, ``ultimate_counts`` and ``ultimate_severity``.

    References
    ----------
    J. Friedland (2010), Estimating Unpaid Claims Using Basic Techniques, CAS, chapter 11, approach 1.

    Examples
    --------
    >>> paid = Triangle.from_cumulative([[1000, 1800], [1320]])
    >>> fit = frequency_severity(paid, Triangle.from_cumulative([[10, 12], [11]]))
    >>> [fit.details[name].round(6).tolist() for name in ("ultimate_counts", "ultimate_severity")]
    [[12.0, 13.2], [150.0, 180.0]]
    """
    data = select_basis(paid, incurred, basis)
    amounts, inflation = data.developed, checks.builtin(development.get("inflation"))
    findings = _check_counts(amounts, counts, data.findings)
    real = amounts if inflation is None else in_latest_money(amounts, inflation)
    severities = real.with_values(real.values / np.where(counts.values > 0, counts.values, np.nan))

    shared = {name: development[name] for name in _SHARED if name in development}
    if isinstance(shared.get("by_age"), Mapping):  # A benchmark is of amounts, and not of their two parts.
        shared["by_age"] = {age: _without_benchmark(own) for age, own in shared["by_age"].items()}
    rule = development.get("interpolation", "pro_rata")
    severity = _develop("severity_options", severities, severity_options, shared, rule)
    number = _develop("count_options", counts, count_options, shared, rule)
    findings += _passed_over("severity_options", severity_options, shared)
    findings += _passed_over("count_options", count_options, shared)
    pattern = fit_pattern(amounts, **_together(data, number, severity, development))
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
    given = development | {"count_options": count_options, "severity_options": severity_options}
    options = {"average": "volume", "tail": 1.0} | {k: v for k, v in given.items() if v is not None}
    return data.estimate("frequency_severity", future, options, findings, details)


def _check_counts(amounts: Triangle, counts: Triangle, said: list[Finding]) -> list[Finding]:
    require_same_periods(amounts, counts, "counts")
    negative = counts.values < 0
    if negative.any():
        raise InputError("counts_negative", cells=counts.cells(negative))
    if not (amounts.known & (counts.values > 0)).any():
        raise InputError("counts_all_zero")
    findings = [finding for finding in data_findings(counts) if finding not in said]
    uncounted = (counts.values == 0) & (np.abs(amounts.values) > 0)
    if uncounted.any():
        findings.append(warning("amount_without_claims", cells=counts.cells(uncounted)))
    if (counts.values % 1 > 0).any():
        findings.append(note("counts_not_whole"))
    return findings


def _develop(
    name: str, triangle: Triangle, own: object, shared: dict[str, Any], interpolation: object
) -> Pattern:
    if own is not None and not isinstance(own, Mapping):
        raise InputError("part_options_form", name=name, value=str(own))
    for key in own or ():
        checks.choice(name, key, _OWN)
    try:
        pattern = fit_pattern(triangle, **(shared if own is None else own), interpolation=interpolation)
        falling = pattern.factors <= 0
        if falling.any():
            raise InputError("part_factor_not_positive", age=triangle.ages[falling.argmax()])
    except InputError as error:
        raise error.at(Phrase(f"frequency_severity.{name}")) from None
    return pattern


def _passed_over(name: str, own: Mapping[str, object] | None, shared: Mapping[str, object]) -> list[Finding]:
    """A part's own options replace all the shared ones, so a tail alone would quietly undo an exclusion."""
    if own is None:
        return []
    chosen = [key for key, value in shared.items() if checks.builtin(value) not in _NO_CHOICE]
    lost = [key for key in chosen if key not in own]
    return [warning("part_options_replace", name=name, options=lost)] if lost else []


def _without_benchmark(own: object) -> object:
    return {key: own[key] for key in own if key != "benchmark"} if isinstance(own, Mapping) else own


def _product(data: Basis, number: Pattern, severity: Pattern, development: dict[str, Any]) -> Array:
    """The two parts' factors together. Beside a benchmark, they stand where the amounts' average would."""
    product = number.factors * severity.factors
    if development.get("benchmark") is None and development.get("by_age") is None:
        return product
    amounts = fit_pattern(data.developed, data.name, **development)
    own = np.where(amounts.credibility > 0, amounts.credibility * (product - amounts.averages), 0.0)
    borrows = [choice.source in ("credibility", "benchmark") for choice in amounts.choices]
    return np.where(borrows, amounts.factors + own, product)


def _together(data: Basis, number: Pattern, severity: Pattern, development: dict[str, Any]) -> dict[str, Any]:
    """The options that develop the amounts by the product of the parts, where nothing else is given."""
    options = {name: value for name, value in development.items() if name not in (*_SHARED, "benchmark")}
    t = data.developed
    product = zip(t.ages, _product(data, number, severity, development).tolist(), strict=False)
    until = np.inf if options.get("tail_age") is None else checks.whole("tail_age", options["tail_age"])
    factors = {str(age): f for age, f in product if age < until and not np.isnan(f)}
    given = checks.builtin(options.get("factors"))
    if isinstance(given, list) and len(given) == len(t.ages) - 1:
        given = dict(zip(t.ages, given, strict=False))
    if given is None or isinstance(given, Mapping):
        options["factors"] = factors | {str(age): f for age, f in (given or {}).items() if f is not None}
    tail = number.tail.factor * severity.tail.factor
    if tail != 1:
        if checks.builtin(options.get("tail", 1)) != 1:
            raise InputError("tail_twice")
        options["tail"] = tail
    return options
