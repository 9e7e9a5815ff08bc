"""The three kinds of array that runoff passes around, and the different numbers in one."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Index = NDArray[np.intp]


def distinct(numbers: Index) -> Index:
    """As `numpy.unique`. Months and codes lie close together, and counting them is ten times as quick.

    >>> distinct(np.array([24, -12, 24, 0])).tolist()
    [-12, 0, 24]
    """
    if not len(numbers) or np.ptp(numbers) > 10 * len(numbers):
        return np.unique(numbers)
    lowest = numbers.min()
    return lowest + np.flatnonzero(np.bincount(numbers - lowest))
