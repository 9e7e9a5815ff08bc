"""The thesis's inputs, and its recipe for a portfolio of motor claims (section 5.2).

There is one policy for each thousand in the market, and each has one claim. Its amount is
log-normal, with μ = ln(its province's mean) and σ = 0.5. Province, vehicle, fuel and sex are drawn
from the market's shares, the model year from the vehicle's, and the driver's age evenly from 20 to 70.

So made, the amount is independent of every predictor that the trees are given. The vehicle effect
is ours: it multiplies the amounts of each class of Tables 5.13 and 5.14 by that class's mean in
Table 5.15 over the recipe's mean.
"""

from functools import cache

import numpy as np
import pandas as pd

from runoff import checks
from runoff.bundled import DATA
from runoff.studies.money import Money
from runoff.triangle import Triangle

STUDY = "barlas2010"
YEARS = (2005, 2006, 2007, 2008)
PREDICTORS = ("vehicle", "model_year", "fuel", "sex", "age")
LIRA = Money(1, lira=True)
SIGMA = 0.5
ONE_IN = 1000


@cache
def table(name: str, keys: int = 2, folder: str = "inputs") -> pd.DataFrame:
    """One of the study's files, indexed by its first columns."""
    return pd.read_csv(DATA / STUDY / folder / f"{name}.csv", index_col=list(range(keys)))


@cache
def triangle(name: str) -> Triangle:
    return Triangle.from_incremental(table(f"{name}_incremental", 1).to_numpy(), origins=YEARS)


@cache
def market(year: int) -> pd.DataFrame:
    """Paid claims, policies and their ratio, by province."""
    provinces = table("provinces").xs(year)
    return provinces.assign(mean=provinces.paid / provinces.policies)


def shares(weights: pd.Series) -> pd.Series:
    return weights / weights.sum()


def vehicle_shares(year: int) -> pd.Series:
    return shares(table("vehicle_types").xs(year).policies)


def policies(year: int, one_in: int = ONE_IN) -> int:
    return int(market(year).policies.sum()) // one_in


def moments(year: int) -> tuple[float, float]:
    """The exact mean and variance of one amount, with no vehicle effect."""
    p, median = shares(market(year).policies), market(year)["mean"]
    mean = p @ median * np.exp(SIGMA**2 / 2)
    return float(mean), float(p @ median**2 * np.exp(2 * SIGMA**2) - mean**2)


def heavy(year: int) -> list[str]:
    """The vehicles in the thesis's class 1."""
    classes = table("tables_5_13_and_5_14_members", 1, "published")[str(year)]
    return sorted(classes.index[classes == 1])


def effects(year: int) -> tuple[float, float]:
    """What the vehicle effect multiplies the amounts of class 1 and class 2 by."""
    printed = table("table_5_15_first_split", 2, "published").xs(year)["mean"] / moments(year)[0]
    return float(printed["class1"]), float(printed["class2"])


def pattern() -> np.ndarray:
    """The share of claims paid in each development year: that of 2005, the one whole row of Table 5.16."""
    oldest = triangle("all").incremental[0]
    return oldest / oldest.sum()


def simulate(*, effect: bool, seed: int = 0) -> pd.DataFrame:
    """A portfolio of 2005 to 2008, one claim to a row, with or without the vehicle `effect`.

    A claim is paid in whole, `development` years after its `origin`, which may be after 2008.
    The same seed gives the same policies with the effect as without.

    >>> claims = simulate(effect=True, seed=0)
    >>> len(claims), list(claims.columns[:4])
    (40214, ['origin', 'development', 'amount', 'province'])
    """
    rng, effect = np.random.default_rng(checks.whole("seed", seed)), checks.flag("effect", effect)
    return pd.concat([_year(year, effect, rng) for year in YEARS], ignore_index=True)


def _year(year: int, effect: bool, rng: np.random.Generator) -> pd.DataFrame:
    n = policies(year)

    def draw(weights: pd.Series) -> pd.Categorical:
        codes = rng.choice(len(weights), n, p=shares(weights).to_numpy())
        return pd.Categorical.from_codes(codes, weights.index)

    province, vehicle = draw(market(year).policies), draw(vehicle_shares(year))
    amount = rng.lognormal(np.log(market(year)["mean"].to_numpy())[province.codes], SIGMA)
    model_year = np.empty(n, int)
    for name, weights in table("model_year_shares").xs(year).items():
        rows = vehicle == name
        model_year[rows] = rng.choice(weights.index, rows.sum(), p=shares(weights).to_numpy())
    columns = {
        "origin": year,
        "development": rng.choice(len(YEARS), n, p=pattern()),
        "amount": amount * (np.where(vehicle.isin(heavy(year)), *effects(year)) if effect else 1),
        "province": province,
        "vehicle": vehicle,
        "model_year": model_year,
        "fuel": draw(table("fuel_shares").xs(year).share),
        "sex": draw(table("sex_shares").xs(year).share),
        "age": rng.integers(20, 71, n),
    }
    return pd.DataFrame(columns)


def is_paid(claims: pd.DataFrame) -> pd.Series:
    """Which simulated claims have been paid by the end of 2008."""
    return claims.origin + claims.development <= YEARS[-1]
