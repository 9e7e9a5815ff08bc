"""The reserving methods that the thesis's chapter 4 defines, on one triangle."""

from dataclasses import dataclass
from typing import Any

from runoff import methods
from runoff.estimate import Estimate
from runoff.findings import Finding, InputError
from runoff.io.read import read_premium, read_triangle
from runoff.language import say, write
from runoff.studies.money import Money
from runoff.triangle import Triangle

from .portfolio import YEARS, moments, policies, triangle

METHODS = ("mack", "loss_development", "bornhuetter_ferguson", "cape_cod", "additive")


@dataclass(frozen=True, eq=False)
class Family:
    """Each method's fit, by name, or why it is `left_out`. `printed` says that `paid` is the thesis's."""

    paid: Triangle
    volume: Any  # the premiums, or what stands in for them; None if there are none
    printed: bool
    fits: dict[str, Estimate]
    left_out: dict[str, str]

    @property
    def money(self) -> Money:
        return Money(1, lira=self.printed)

    @property
    def by_title(self) -> dict[str, Estimate]:
        return {_title(name): fit for name, fit in self.fits.items()}

    @property
    def findings(self) -> list[Finding]:
        return [finding for fit in self.fits.values() for finding in fit.findings]


def family(
    paid: str | Triangle | None, premium: str | None, cumulative: bool | None, loss_ratio: float | None
) -> Family:
    """The thesis has no premiums. Its recipe's expected cost stands in for them, at a loss ratio of 1."""
    claims = read_triangle(paid, cumulative=cumulative) if isinstance(paid, str) else paid or triangle("all")
    volume: Any = None if premium is None else read_premium(premium, claims)
    if paid is None and premium is None:
        volume, loss_ratio = [policies(year) * moments(year)[0] for year in YEARS], loss_ratio or 1.0
    data, fits, left_out = {"paid": claims, "premium": volume}, {}, {}
    for name in METHODS:
        options = {"loss_ratio": loss_ratio} if name == "bornhuetter_ferguson" else {}
        if lacking := methods.missing_inputs(name, data, options):
            left_out[_title(name)] = f"Set {write(lacking)} to run it."
            continue
        try:
            fits[name] = methods.run(name, data, options)
        except InputError as error:
            left_out[_title(name)] = str(error)
    return Family(claims, volume, paid is None, fits, left_out)


def _title(name: str) -> str:
    return say(f"method.{name}.name")
