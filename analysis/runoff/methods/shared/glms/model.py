"""The families and links, and what every fitted model has."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from runoff import checks
from runoff.findings import Finding, InputError
from runoff.methods.shared.timing import cash_flows
from runoff.stats.two_way import LOG
from runoff.triangle import Array, Mask, Triangle

POWERS = {"odp": 1.0, "gamma": 2.0, "normal": 0.0, "inverse_gaussian": 3.0}  # Of the mean, in the variance.
RECURSIVE = ("onb", "nonb")
FAMILIES = (*POWERS, "tweedie", *RECURSIVE)
LINKS = {"log": LOG, "identity": 1.0, "sqrt": 0.5, "inverse": -1.0, "inverse_squared": -2.0}

Process = Callable[[Array, Array], Array]  # From means and variances to outcomes.


class Family(NamedTuple):
    """A choice of model. The recursive families have no `power`."""

    name: str
    link: str
    power: float | None

    @property
    def options(self) -> dict[str, Any]:
        given = {"power": self.power} if self.name == "tweedie" else {}
        return {"family": self.name, "link": self.link, **given}


def select_family(family: object, link: object, power: object) -> Family:
    name, link_name = checks.choice("family", family, FAMILIES), checks.choice("link", link, LINKS)
    if name == "tweedie":
        if power is None:
            raise InputError("glm_power_needed")
        return Family(name, link_name, checks.number("power", power, 1, 3))
    if power is not None:
        raise InputError("glm_power_unused", family=name)
    if name in RECURSIVE and link_name != "log":
        raise InputError("glm_link_fixed", family=name)
    return Family(name, link_name, POWERS.get(name))


@dataclass(frozen=True)
class Model:
    """A fitted model. Every array has the triangle's shape.

    Attributes
    ----------
    used : the cells that were fitted.
    response, mean, variance : the amount that is modelled, and its fitted moments.
    parameters : how many the mean has.
    dispersion : φ, which `variance` includes.
    future : the expected increment of each cell still to come, and 0 elsewhere.
    """

    paid: Triangle
    family: Family
    used: Mask
    response: Array
    mean: Array
    variance: Array
    parameters: int
    dispersion: float
    future: Array
    findings: tuple[Finding, ...]

    @cached_property
    def scattered(self) -> Mask:
        """The fitted cells that have a variance, and so a residual."""
        return self.used & (self.variance > 0)

    @property
    def degrees_of_freedom(self) -> int:
        return int(self.used.sum()) - self.parameters

    @cached_property
    def residuals(self) -> Array:
        """Scaled Pearson residuals, (y − μ)/√(φV(μ)); NaN where there is none."""
        return (self.response - self.mean) / np.sqrt(np.where(self.scattered, self.variance, np.nan))

    @property
    def details(self) -> dict[str, Any]:
        return {
            "dispersion": self.dispersion,
            "degrees_of_freedom": self.degrees_of_freedom,
            "fitted": np.where(self.used, self.mean, np.nan),
            "residuals": self.residuals,
        }

    def leverages(self) -> Array:
        raise NotImplementedError

    def project(self, pseudo: Array, process: Process) -> tuple[Array, Mask]:
        """Refit pseudo-responses (origins, ages, batch), and simulate each one's future increments.

        A refit that fails gives NaN. The mask marks resamples that had to be raised to a floor.
        """
        raise NotImplementedError


def flows(paid: Triangle, future: Array) -> Array:
    """Future cells by calendar period; NaN for an origin without data, as its reserve is."""
    return np.where(np.isnan(paid.latest)[:, None], np.nan, cash_flows(paid, future))


def require_freedom(family: Family, cells: int, parameters: int) -> None:
    if cells <= parameters:
        raise InputError("glm_too_small", family=family.name, cells=cells, parameters=parameters)
