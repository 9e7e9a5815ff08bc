"""Five checks of the print that need no fit: only the data, the printed figures and the printed model.

y is log(incremental paid / premium). Coefficients are read with the three exchanges that reproduce
Table 5.6: their line 1 is casco, ky is an age and gy an origin. In the tables of reserves and forecasts,
line 1 is liability. Here `line` is always 0 for liability and 1 for casco.

A test of a column shows that the column cannot be right as a whole, not that each figure in it is wrong.
"""

from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from runoff.studies.ledger import figures
from runoff.triangle import Array, Mask

from .case import STUDY, load

SIZE = 7  # origins in the whole triangle
# Each printed coefficient may be 0.000005 out. These are far wider than such rounding can explain.
IDENTITY_TOLERANCE, RATIO_TOLERANCE = 0.0001, 1.001
CEILING = "A. The log-likelihood is above the most that the printed σm allows."
CORNER = "B. The column of parameters fails an identity that holds at every maximum of the likelihood."
T_VALUES = "C. The column of t-values implies standard errors that the printed σm rules out."
RESERVES = "D. The column of reserves is not the expected value that its printed coefficients give."
FORECASTS = "E. The back-test's forecasts do not follow from its printed coefficients."
_PARAMETERS = {
    ("additive", SIZE): "appendix_8_additive_coefficients",
    ("multiplicative", SIZE): "appendix_10_multiplicative_coefficients",
    ("additive", 3): "appendix_12_corner_3_parameters",
    ("additive", 4): "appendix_13_corner_4_parameters",
    ("plain", SIZE): "table_5_6_coefficients",
}


@dataclass(frozen=True)
class Model:
    """A printed fit to the first `size` origins. The form "plain" is the copula regression of Table 5.6."""

    form: str
    effect: str = ""
    size: int = SIZE

    def column(self, table: str, number: int) -> dict[str, float]:
        name = f"{self.effect}_line{number}".lstrip("_")
        return {f.row[0]: f.value for f in figures(STUDY, table) if f.column == name}

    def parameters(self, line: int) -> dict[str, float]:
        found = self.column(_PARAMETERS[self.form, self.size], 2 - line)
        if (self, line) == (Model("additive", "lognormal"), 1):
            found["gy2"] = -found["gy2"]  # Appendix 8 drops the sign that Table 5.14 has
        return found

    def predictor(self, line: int) -> Array:
        """The linear predictor of each origin and age."""
        found = self.parameters(line)
        origins, ages = ([0, *(found[f"{term}{k}"] for k in range(1, self.size))] for term in ("gy", "ky"))
        return found["Sabit"] + np.add.outer(origins, ages)


def _log_ratios(line: int, premium_of: int) -> Array:
    lines = load().lines
    return np.log(lines.triangles[line].incremental / lines.premiums[:, premium_of, None])


def _known(size: int) -> Mask:
    return np.add.outer(range(size), range(size)) < size


@cache
def ceilings(model: Model) -> tuple[float, float]:
    """A. The most that the thesis's likelihood can be, and that with every allowance made.

    A cell's density is a mixture of normals with the standard deviation σm, so it is at most 1 / (σm √2π).
    The allowances are for a density of the ratios and not their logs, and for the most that Frank's adds.
    """
    known = _known(model.size)
    cells, corner = known.sum(), np.s_[: model.size, : model.size]
    ceiling = -cells * sum(np.log(model.parameters(line)["sigma_m"] * np.sqrt(2 * np.pi)) for line in (0, 1))
    thetas = {f.row: f.value for f in figures(STUDY, "tables_5_23_5_37_loglik_theta") if "theta" in f.column}
    # The back-tests print no θ. The plain model's is above all of these, and so the most generous.
    plain = next(f.value for f in figures(STUDY, "table_5_7_copulas") if f.row == ("Frank",))
    theta = thetas[model.form, model.effect] if model.size == SIZE else plain
    of_ratios = -sum(_log_ratios(line, line)[corner][known].sum() for line in (0, 1))
    return ceiling, ceiling + of_ratios + cells * np.log(theta / -np.expm1(-theta))


class Corner(NamedTuple):
    """`least_gap` is between the two, under any exchange of lines, premiums or labels."""

    required: float
    printed: float
    least_gap: float


@cache
def corner(model: Model, line: int) -> Corner:
    """B. The last origin and the last age each have one cell and a parameter of their own.

    At a maximum both cells sit at the mode of the error's law, so gy_N − ky_N = y[N, 0] − y[0, N].
    """
    last = model.size - 1

    def required(data: int, premium: int) -> float:
        y = _log_ratios(data, premium)
        return float(y[last, 0] - y[0, last])

    printed = model.parameters(line)[f"gy{last}"] - model.parameters(line)[f"ky{last}"]
    readings = product((0, 1), (0, 1), (1, -1))
    gaps = [abs(sign * printed - required(data, premium)) for data, premium, sign in readings]
    return Corner(required(line, line), printed, min(gaps))


class Errors(NamedTuple):
    """One coefficient's standard error: what its t-value implies, and the least that σm allows.

    Under a normal effect the model is least squares, and the error must be `exact`.
    """

    implied: float
    floor: float
    exact: float | None

    @property
    def impossible(self) -> bool:
        if self.exact is None:
            return self.implied < self.floor / RATIO_TOLERANCE
        return not 1 / RATIO_TOLERANCE < self.implied / self.exact < RATIO_TOLERANCE


@cache
def standard_errors(model: Model, line: int) -> dict[str, Errors]:
    """C. A mixture of normals has a curvature of at most 1 / σm², which bounds each error from below."""
    origins, ages = np.nonzero(_known(SIZE))
    design = np.column_stack([np.ones(len(ages)), np.eye(SIZE)[ages, 1:], np.eye(SIZE)[origins, 1:]])
    terms = ["Sabit", *(f"{term}{k}" for term in ("ky", "gy") for k in range(1, SIZE))]
    per_sigma = dict(zip(terms, np.sqrt(np.diag(np.linalg.inv(design.T @ design))), strict=True))
    numbers = "5_11_to_5_20" if model.form == "additive" else "5_25_to_5_34"
    t_values, found = (
        model.column(f"tables_{numbers}_{model.form}_t_values", 2 - line),
        model.parameters(line),
    )
    whole = np.hypot(found["sigma_m"], found["sigma_u"]) if model.effect == "normal" else None
    return {
        term: Errors(abs(found[term] / t_values[term]), found["sigma_m"] * d, whole and whole * d)
        for term, d in per_sigma.items()
    }


class Multiples(NamedTuple):
    """Printed amounts over premium × exp(predictor). Each is E[exp(error)], so all must be equal.

    `least_spread` is the largest over the smallest, under the exchange that makes it least.
    """

    values: Array
    least_spread: float

    @property
    def spread(self) -> float:
        return float(self.values.max() / self.values.min())


def _multiples(model: Model, line: int, amounts: list[float], cells: list[Mask]) -> Multiples:
    """`cells` has, for each amount, a mask of the cells that it is the sum of."""

    def under(coefficients: int, premium: int, turned: bool) -> Array:
        predictor = model.predictor(coefficients)
        premiums = load().lines.premiums[: model.size, premium, None]
        medians = premiums * np.exp(predictor.T if turned else predictor)
        return np.array(amounts) / [medians[mask].sum() for mask in cells]

    readings = [under(*reading) for reading in product((0, 1), (0, 1), (False, True))]
    return Multiples(under(line, line, False), min(each.max() / each.min() for each in readings))


@cache
def reserve_multiples(model: Model, line: int) -> Multiples:
    """D. It takes the printed reserves to be expected values. A single simulated draw would scatter."""
    table = {
        "plain": "table_5_9_copula_reserves",
        "additive": "appendix_9_additive_reserves",
        "multiplicative": "appendix_11_multiplicative_reserves",
    }[model.form]
    reserves = list(model.column(table, line + 1).values())
    cells = [~_known(SIZE) & (np.arange(SIZE)[:, None] == origin) for origin in range(1, SIZE)]
    return _multiples(model, line, reserves, cells)


def forecasts(size: int, effect: str, line: int) -> dict[tuple[int, int], float]:
    """The printed forecasts of a back-test, by origin and age, both counted from 0."""
    origins = load().lines.triangles[line].origins
    return {
        (origins.index(f.row[3]), int(f.row[4])): f.value
        for f in figures(STUDY, "tables_5_41_to_5_46_backtest_predictions")
        if f.row[:3] == (str(size), effect, f"line{line + 1}")
    }


@cache
def forecast_multiples(model: Model, line: int) -> Multiples:
    """E. As D, cell by cell."""
    printed, (origins, ages) = forecasts(model.size, model.effect, line), np.indices((model.size, model.size))
    return _multiples(model, line, list(printed.values()), [(origins == i) & (ages == j) for i, j in printed])


def cross_ratio(effect: str, line: int) -> float:
    """E again. Of the last two origins and ages: it is 1 under origin + age, whatever the coefficients."""
    printed = forecasts(4, effect, line)
    return printed[2, 2] * printed[3, 3] / (printed[2, 3] * printed[3, 2])
