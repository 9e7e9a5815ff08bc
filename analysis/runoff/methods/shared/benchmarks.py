"""Development patterns from outside the triangle, and how much it borrows from one.

A benchmark is the name of one that ships with runoff, or the user's own shares of ultimate by age in
months, as ``{"paid": {12: 0.4, 24: 0.75, 36: 1}, "incurred": {...}}``. Only the ratios of the shares count.

With f the triangle's own factor, b the benchmark's, and se(f) the standard error of f,

    factor = Z·f + (1 − Z)·b,    Z = τ² / (τ² + se²(f)),    τ = SPREAD·|b − 1| + LEAST_SPREAD

where τ is how far a book's true factor may lie from the benchmark's. For steps shorter than a year, τ² and
se² are summed over each year of development, so that the grain does not change what is borrowed.
"""

import csv
from collections.abc import Mapping
from functools import cache

import numpy as np

from runoff import checks
from runoff.bundled import DATA
from runoff.findings import InputError
from runoff.triangle import Array, Mask, Triangle

SHIPPED = DATA / "benchmarks" / "us.csv"
SPREAD, LEAST_SPREAD = 0.4, 0.005  # for a year's step; chosen on real triangles: see docs/calibration.md
BASES = ("paid", "incurred")

Shares = Mapping[int, float]
Benchmark = str | Mapping[str, Shares]


@cache
def shipped() -> dict[str, dict[str, dict[int, float]]]:
    """The patterns that ship with runoff, by name and basis. They are of accident years."""
    found: dict[str, dict[str, dict[int, float]]] = {}
    for row in csv.DictReader(SHIPPED.read_text("utf-8").splitlines()):
        for basis in BASES:
            found.setdefault(row["name"], {}).setdefault(basis, {})[int(row["age"])] = float(row[basis])
    return found


def benchmark_bases(benchmark: Benchmark) -> list[str]:
    """The triangles for which a benchmark has a pattern. Refuses one that is unknown or ill-formed."""
    if isinstance(benchmark, str):
        return list(shipped()[checks.choice("benchmark", benchmark, shipped())])
    if not isinstance(benchmark, Mapping) or not benchmark or set(benchmark) - set(BASES):
        raise InputError("benchmark_form", names=", ".join(shipped()))
    return list(benchmark)


def benchmark_factors(benchmark: Benchmark, triangle: Triangle, basis: str = "paid") -> Array:
    """The benchmark's factor for each step of a triangle; NaN outside the ages that it covers.

    Between its ages the shares follow a monotone cubic. A shipped pattern is read at the same mean age of
    the claims, so that a quarter's origin at 15 months is an accident year at 19.5.

    Examples
    --------
    >>> paid = Triangle.from_cumulative([[40, 70, 90, 95], [45, 80, 99], [50, 85], [55]])
    >>> benchmark_factors({"paid": {12: 0.4, 24: 0.8, 36: 1}}, paid).round(6).tolist()
    [2.0, 1.25, nan]
    """
    if basis not in benchmark_bases(benchmark):
        raise InputError("benchmark_lacks_basis", basis=basis)
    ages = np.array(triangle.ages, float)
    if isinstance(benchmark, str):
        shares: Shares = shipped()[benchmark][basis]
        ages += (12 - triangle.origin_months) / 2
        ages[np.array(triangle.ages) < triangle.origin_months] = np.nan  # claims are still occurring
    else:
        shares = _checked(benchmark[basis], basis)
    if set(ages.tolist()) <= set(shares):
        reached = np.array([shares[int(age)] for age in ages])
    else:
        from scipy.interpolate import PchipInterpolator

        reached = PchipInterpolator(list(shares), list(shares.values()), extrapolate=False)(ages)
    factors = reached[1:] / reached[:-1]
    if np.isnan(factors).all():
        raise InputError("benchmark_covers_nothing", first=min(shares), last=max(shares))
    return factors


def credibility(triangle: Triangle, own: Array, used: Mask, benchmark: Array) -> Array:
    """Z for each step: 1 where the benchmark has no factor, and 0 where the triangle has none.

    `own` are the triangle's factors, from the link ratios marked in `used`.
    """
    before, after = triangle.values[:, :-1], triangle.values[:, 1:]
    used = used & (before != 0) & ~np.isnan(own)
    sizes = np.where(used, np.abs(before), 0.0)
    squares = np.where(used, after - own * before, 0.0) ** 2 / np.where(used, sizes, 1.0)
    se2 = scatter(squares.sum(axis=0), used.sum(axis=0)) / np.where(used.any(axis=0), sizes.sum(axis=0), 1.0)
    covered = ~np.isnan(benchmark)
    spread = SPREAD * np.abs(benchmark - 1) + LEAST_SPREAD * triangle.step / 12
    tau2 = over_years(triangle, np.where(covered, spread, 0.0)) ** 2
    noise = over_years(triangle, np.where(covered, se2, 0.0))
    weights = np.where(used.any(axis=0), tau2 / np.where(covered, tau2 + noise, 1.0), 0.0)
    return np.where(covered, np.nan_to_num(weights), 1.0)


def credibility_weighted(own: Array, benchmark: Array, weights: Array) -> Array:
    """Z·f + (1 − Z)·b, where a factor with no weight may be unknown."""
    return np.where(weights > 0, weights * own, 0.0) + np.where(weights < 1, (1 - weights) * benchmark, 0.0)


def scatter(squares: Array, counts: Array) -> Array:
    """The variance at each step. One with fewer than two observations takes the last before it, or NaN."""
    variance = np.where(counts > 1, squares / np.maximum(counts - 1, 1), np.nan)
    last_known = np.maximum.accumulate(np.where(counts > 1, np.arange(len(counts)), 0))
    return variance[last_known]


def over_years(triangle: Triangle, by_step: Array) -> Array:
    """For each step, the sum over the steps that start in the same year of development."""
    year = (np.array(triangle.ages)[:-1] - triangle.ages[0]) // 12
    return np.bincount(year, by_step).astype(float)[year]


def _checked(given: Shares, basis: str) -> dict[int, float]:
    place = f"benchmark.{basis}"
    if not isinstance(given, Mapping) or len(given) < 2:
        raise InputError("benchmark_form", names=", ".join(shipped()))
    shares = {}
    for age, share in given.items():
        months = checks.whole(place, int(age) if str(age).isdecimal() else age, 1, 12_000)
        shares[months] = checks.positive(f"{place}[{age}]", share)
    shares = dict(sorted(shares.items()))
    first, *_, last = shares.values()
    if max(shares.values()) > 1.5 or (basis == "paid" and first > last):  # factors, or percentages
        raise InputError("benchmark_not_shares", basis=basis)
    return shares
