"""Solvency II's non-life lines, with the standard formula's parameters for reserve risk.

From Annexes II, IV, XIV, XV and XVII of Delegated Regulation (EU) 2015/35, as amended in 2019.
"""

from typing import Literal, NamedTuple

LineOfBusiness = Literal[
    "medical_expense", "income_protection", "workers_compensation",
    "motor_liability", "other_motor", "marine_aviation_transport", "fire_property", "general_liability",
    "credit_suretyship", "legal_expenses", "assistance", "miscellaneous",
    "non_proportional_health", "non_proportional_casualty", "non_proportional_marine",
    "non_proportional_property",
]  # fmt: skip


class Parameters(NamedTuple):
    """`number` is its place in its module's correlation matrix, and `column` its code in S.17.01."""

    module: Literal["non_life", "health"]
    number: int
    column: str
    sigma: float


LINES = {
    "medical_expense": Parameters("health", 1, "C0020", 0.057),
    "income_protection": Parameters("health", 2, "C0030", 0.14),
    "workers_compensation": Parameters("health", 3, "C0040", 0.11),
    "motor_liability": Parameters("non_life", 1, "C0050", 0.09),
    "other_motor": Parameters("non_life", 2, "C0060", 0.08),
    "marine_aviation_transport": Parameters("non_life", 3, "C0070", 0.11),
    "fire_property": Parameters("non_life", 4, "C0080", 0.10),
    "general_liability": Parameters("non_life", 5, "C0090", 0.11),
    "credit_suretyship": Parameters("non_life", 6, "C0100", 0.172),
    "legal_expenses": Parameters("non_life", 7, "C0110", 0.055),
    "assistance": Parameters("non_life", 8, "C0120", 0.22),
    "miscellaneous": Parameters("non_life", 9, "C0130", 0.20),
    "non_proportional_health": Parameters("health", 4, "C0140", 0.17),
    "non_proportional_casualty": Parameters("non_life", 10, "C0150", 0.20),
    "non_proportional_marine": Parameters("non_life", 11, "C0160", 0.20),
    "non_proportional_property": Parameters("non_life", 12, "C0170", 0.20),
}
TOTAL_COLUMN = "C0180"

# The pairs of non-life segments that correlate by 0.5: each with those before it. All others have 0.25.
_HALF = {
    2: (1,), 3: (1,), 5: (1,), 6: (5,), 7: (1, 2, 5, 6), 8: (2, 3, 4), 9: (1, 2, 3, 4, 5, 6, 7, 8),
    10: (5, 6, 7), 11: (3, 4, 9), 12: (4, 8),
}  # fmt: skip
# The credibility of an undertaking's own parameter, with five, six, ... years of data.
_SLOW = (0.34, 0.43, 0.51, 0.59, 0.67, 0.74, 0.81, 0.87, 0.92, 0.96, 1.0)
_QUICK = (0.34, 0.51, 0.67, 0.81, 0.92, 1.0)
FEWEST_YEARS = 5


def correlation(first: str, second: str) -> float:
    """Between two lines' reserve risks. The health and the non-life module are uncorrelated.

    >>> correlation("motor_liability", "general_liability"), correlation("motor_liability", "fire_property")
    (0.5, 0.25)
    """
    one, other = LINES[first], LINES[second]
    if first == second:
        return 1.0
    if one.module != other.module:
        return 0.0
    low, high = sorted((one.number, other.number))
    return 0.5 if one.module == "health" or low in _HALF.get(high, ()) else 0.25


def credibility(line: str, years: int) -> float:
    """The weight of an undertaking's own parameter with so many years of data, from five."""
    factors = _SLOW if line in ("motor_liability", "general_liability", "credit_suretyship") else _QUICK
    return factors[min(years - FEWEST_YEARS, len(factors) - 1)]
