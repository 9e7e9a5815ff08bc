"""Each printed figure, weighed against ours."""

from collections.abc import Callable, Iterator
from functools import cache
from statistics import NormalDist

import numpy as np

from runoff.methods.mack import mack
from runoff.studies.ledger import Entry, Figure, Interval, figures
from runoff.triangle import Array, Triangle

from . import analysis
from .portfolio import (
    STUDY,
    YEARS,
    heavy,
    market,
    moments,
    policies,
    shares,
    triangle,
    vehicle_shares,
)

LEVEL = 0.99
HALF_A_CENT = 0.005
RECIPE, TRIANGLE = "An input of the simulation.", "An input of Mack's method."
SPREAD = "Tables 5.12 and 5.15 together need amounts that are more spread out than the recipe makes them."
MACK_COLUMNS = ("latest", "developed", "ultimate", "reserve", "std_error", "cv")


def entries() -> Iterator[Entry]:
    for table, weigh in _TABLES.items():
        yield from map(weigh, figures(STUDY, table))


def _years(label: str) -> tuple[int, ...]:
    return YEARS if label == "total" else (int(label),)


def _market(figure: Figure) -> Entry:
    paid, count = np.sum([market(year)[["paid", "policies"]].sum() for year in _years(figure.row[0])], axis=0)
    return figure.restated({"paid": paid, "policies": count, "mean": paid / count}[figure.column], RECIPE)


def _parameters(figure: Figure) -> Entry:
    mean = market(int(figure.row[0]))["mean"][figure.row[1]]
    return figure.restated(mean if figure.column == "mean" else np.log(mean), RECIPE)


def _province_share(figure: Figure) -> Entry:
    return figure.restated(shares(market(int(figure.column)).policies)[figure.row[0]], RECIPE)


def _vehicle_share(figure: Figure) -> Entry:
    return figure.restated(vehicle_shares(int(figure.column))[figure.row[0]], RECIPE)


def _within(figure: Figure, mean: float, variance: float) -> Entry:
    """A sum over thousands of policies is close to normal, and the recipe gives its exact moments."""
    spread = NormalDist().inv_cdf((1 + LEVEL) / 2) * variance**0.5
    evidence = (
        f"It is {(figure.value - mean) / variance**0.5:+.1f} standard deviations from the recipe's mean."
    )
    interval = f"{LEVEL:.0%} of portfolios made by the recipe"
    return figure.simulated(Interval(mean, mean - spread, mean + spread, interval), evidence=evidence)


def _totals(figure: Figure) -> Entry:
    years = _years(figure.row[0])
    count = sum(map(policies, years))
    if figure.column == "policies":
        correction = "One policy for each thousand in the market; the text says ten thousand."
        return figure.compare(sum(policies(y, 10_000) for y in years), corrected=count, correction=correction)
    mean, variance = sum(policies(year) * np.array(moments(year)) for year in years)  # type: ignore[misc]
    per = count if figure.column == "mean" else 1
    return _within(figure, mean / per, variance / per**2)


def _correlation(figure: Figure) -> Entry:
    key = int(figure.row[0]), figure.column
    runs, calibrated = analysis.correlations(False)[key], analysis.correlations(True, 1)[key].iloc[0]
    evidence = (
        "The recipe makes the amount independent of every predictor, so its trees fit only noise."
        f" With a vehicle effect calibrated to Table 5.15 we get {calibrated:.3f}."
    )
    interval = f"Range of {len(runs)} portfolios made by the recipe, with unpruned trees of depth 5"
    entry = figure.simulated(Interval(runs.mean(), runs.min(), runs.max(), interval), evidence=evidence)
    spread = analysis.spread(*key)
    if spread.needed <= spread.recipe_at_most:
        return entry
    return entry.failing(
        SPREAD,
        f"With Table 5.15 it needs amounts with a standard deviation of at least {spread.needed:.1f}. The "
        f"recipe's is {spread.recipe:.1f}, and below {spread.recipe_at_most:.0f} in 99.5% of portfolios.",
    )


def _member(figure: Figure) -> Entry:
    found = analysis.dearest(analysis.tree("cart", int(figure.column), True))
    why = "A calibration target: our vehicle effect is put on these classes. Computed is CART's class."
    return figure.not_testable(why, 1 if figure.row[0] in found else 2)


def _first_split(figure: Figure) -> Entry:
    year, node = int(figure.row[0]), figure.row[1]
    if node == "root":
        return (
            figure.not_testable("The whole, by definition.", 100)
            if figure.column == "percent"
            else _totals(figure)
        )
    if figure.column == "mean":
        claims = analysis.claims_of(year, True)
        why = f"A calibration target of our vehicle effect. Without it the mean is {moments(year)[0]:.2f}."
        return figure.not_testable(
            why, claims.amount[claims.vehicle.isin(heavy(year)) == (node == "class1")].mean()
        )
    p = vehicle_shares(year)[heavy(year)].sum()
    p, whole = p if node == "class1" else 1 - p, policies(year) if figure.column == "policies" else 100
    return _within(figure, whole * p, whole**2 * p * (1 - p) / policies(year))


def _cumulative(figure: Figure) -> Entry:
    i, j = YEARS.index(int(figure.row[1])), int(figure.column)
    return figure.restated(triangle(figure.row[0]).values[i, j], TRIANGLE, tolerance=(j + 1) * HALF_A_CENT)


def _mack_output(paid: Triangle) -> Array:
    """The `MACK_COLUMNS`, with a row for each origin and one for the total."""
    fit = mack(paid)
    latest, reserve = np.append(paid.latest, fit.latest), np.append(fit.reserves, fit.reserve)
    error = np.array([*fit.by_origin.std_error, fit.std_error])
    cv = error / np.where(reserve > 0, reserve, np.nan)
    return np.column_stack([latest, latest / (latest + reserve), latest + reserve, reserve, error, cv])


@cache
def _mack_bounds(name: str) -> tuple[Array, Array]:
    """Mack's output, and the most that it moves when each printed increment is half a cent out."""
    paid = triangle(name)
    output, slack = _mack_output(paid), np.zeros((len(YEARS) + 1, len(MACK_COLUMNS)))
    for i, j in np.argwhere(paid.known):
        moved = paid.values.copy()
        moved[i, j:] += HALF_A_CENT
        slack += np.abs(_mack_output(paid.with_values(moved)) - output)
    return output, slack


def _mack(figure: Figure) -> Entry:
    output, slack = _mack_bounds(figure.row[0])
    at = [*map(str, YEARS), "total"].index(figure.row[1]), MACK_COLUMNS.index(figure.column)
    if figure.column == "latest" or figure.row[1] == str(YEARS[0]):  # the oldest origin is not projected
        return figure.restated(output[at], TRIANGLE, tolerance=slack[at])
    return figure.compare(output[at], tolerance=slack[at])


def _comparison(figure: Figure) -> Entry:
    fits, summed = analysis.printed_reserves(), figure.row[0] == "sum of classes"
    names = ["class1", "class2"] + ([] if summed else ["all"])
    slack = sum(_mack_bounds(name)[1][-1, MACK_COLUMNS.index("reserve")] for name in names)
    return figure.compare(fits.reserve if summed else fits.difference, tolerance=slack)


_TABLES: dict[str, Callable[[Figure], Entry]] = {
    "table_5_1_market": _market,
    "tables_5_2_to_5_5_parameters": _parameters,
    "table_5_6_simulated_totals": _totals,
    "table_5_8_province_shares": _province_share,
    "table_5_9_vehicle_shares": _vehicle_share,
    "table_5_12_tree_correlation": _correlation,
    "tables_5_13_and_5_14_members": _member,
    "table_5_15_first_split": _first_split,
    "tables_5_19_to_5_21_cumulative": _cumulative,
    "tables_5_22_to_5_24_mack": _mack,
    "section_5_4_comparison": _comparison,
    "appendices_13_to_15_mack": _mack,
}
