"""Factors that take the place of the averages: set by hand, or from a benchmark. Keys are columns."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from runoff import checks
from runoff.findings import Finding, InputError, note
from runoff.language import Phrase
from runoff.methods.shared import benchmarks
from runoff.methods.shared.averages import Choice, column_of
from runoff.triangle import Array, Mask, Triangle


def borrow(
    t: Triangle, basis: str | None, benchmark: Any, averages: Array, used: Mask, findings: list[Finding]
) -> tuple[Array, Array]:
    """The averages drawn toward a benchmark's factors, and the credibility that they keep."""
    outside = _benchmark_factors(t, basis, benchmark)
    credibility = benchmarks.credibility(t, averages, used, outside)
    findings.append(note("factors_borrow", low=float(credibility.min()), high=float(credibility.max())))
    return benchmarks.credibility_weighted(averages, outside, credibility), credibility


def from_benchmarks(t: Triangle, basis: str | None, by_age: Any) -> dict[int, float]:
    """The factors of the ages whose own choice is a benchmark."""
    found = {}
    for age, own in (by_age or {}).items():
        if own.get("benchmark") is not None:
            j = column_of(t, age)
            found[j] = float(_benchmark_factors(t, basis, own["benchmark"])[j])
            if np.isnan(found[j]):
                raise InputError("benchmark_lacks_age", age=t.ages[j])
    return found


def _benchmark_factors(t: Triangle, basis: str | None, benchmark: Any) -> Array:
    if basis is None:  # No default: a paid pattern on incurred claims would be far out, and look right.
        raise InputError("benchmark_needs_basis")
    return benchmarks.benchmark_factors(benchmark, t, basis)


def set_by_hand(t: Triangle, factors: object) -> dict[int, float]:
    if factors is None:
        return {}
    if not isinstance(factors, Mapping):
        if not isinstance(factors, list) or len(factors) != len(t.ages) - 1:
            raise InputError("factors_form", count=len(t.ages) - 1)
        factors = dict(zip(t.ages, factors, strict=False))
    columns = {age: column_of(t, age) for age in factors}
    return {
        columns[age]: checks.positive(f"factors[{age}]", value)
        for age, value in factors.items()
        if value is not None
    }


def replace_factors(
    f: Array, choices: tuple[Choice, ...], given: Mapping[Any, dict[int, float]], findings: list[Finding]
) -> tuple[tuple[Choice, ...], Mask]:
    """Put each source's factors into `f`, a later source's over an earlier one's, and say where that was."""
    marked, replaced = list(choices), np.zeros(len(f), bool)
    for source, factors in given.items():
        twice = [choices[j].age for j in factors if replaced[j]]
        if twice:
            findings.append(note("factor_overridden", ages=twice, source=Phrase(f"factor_source.{source}")))
        for j, factor in factors.items():
            f[j], replaced[j], marked[j] = factor, True, replace(choices[j], source=source)
    return tuple(marked), replaced
