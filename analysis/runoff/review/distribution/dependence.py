"""How the lines of a company move together: the settings, and the correlation matrix that they give."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal

import numpy as np

from runoff import checks
from runoff.findings import InputError
from runoff.triangle import Array

USUAL_CORRELATION = 0.2  # chosen on real companies: see docs/calibration.md


@dataclass(frozen=True)
class Dependence:
    dependence: Literal["independent", "full", "copula", "multivariate"] | None = None
    """Instead of a correlation: independent, full, or copula or multivariate to estimate it from paid."""
    correlation: float | dict[str, dict[str, float]] | None = None
    """Between the segments' reserves: one number, or one for each pair, as in {motor: {home: 0.5}}."""

    @property
    def assumed(self) -> str:
        if self.dependence is not None and self.correlation is not None:
            raise InputError("dependence_or_correlation")
        return self.dependence or "correlation"

    def stated_matrix(self, names: Sequence[str]) -> Array:
        """The correlation between these segments, unless it is to be estimated."""
        given = {"independent": 0.0, "full": 1.0}.get(self.assumed, self.correlation)
        if isinstance(given, Mapping):
            return _from_pairs(given, names)
        lowest = -1 / max(len(names) - 1, 1)  # below it, no segments can all be so correlated
        common = USUAL_CORRELATION if given is None else given
        matrix = np.full((len(names), len(names)), checks.number("portfolio.correlation", common, lowest, 1))
        np.fill_diagonal(matrix, 1)
        return matrix


def _from_pairs(given: Mapping[str, Mapping[str, float]], names: Sequence[str]) -> Array:
    """Each pair may be given either way round. Segments that are not in the total are passed over."""
    matrix = np.eye(len(names))
    for name in names:
        if given.get(name, {}).get(name, 1) != 1:
            raise InputError("correlation_diagonal", segment=name)
    for (i, first), (j, second) in combinations(enumerate(names), 2):
        values = {given.get(first, {}).get(second), given.get(second, {}).get(first)} - {None}
        if not values:
            raise InputError("correlation_lacks_pair", first=first, second=second)
        if len(values) > 1:
            raise InputError("correlation_not_symmetric", first=first, second=second)
        place = f"portfolio.correlation.{first}.{second}"
        matrix[i, j] = matrix[j, i] = checks.number(place, values.pop(), -1, 1)
    if np.linalg.eigvalsh(matrix)[0] < -1e-9:
        raise InputError("correlation_impossible")
    return matrix
