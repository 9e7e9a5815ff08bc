"""The ``valuation`` section of a settings file. Attribute docstrings are that file's help."""

from dataclasses import dataclass
from typing import Literal

from runoff import checks
from runoff.findings import InputError

FILES = ("curve", "earlier_estimates")  # the settings that name a file


@dataclass(frozen=True)
class Valuation:
    discount_rate: float | None = None
    """A flat yearly rate, as a fraction. Without it or a curve, nothing is discounted."""
    curve: str | None = None
    """A file of two columns: terms in years, and yearly spot rates."""
    timing: Literal["start", "middle", "end"] = "middle"
    """When in its period a payment is made."""
    risk_from: str | None = None
    """A method whose spread takes the place of the calibrated one, in every range and margin."""
    cost_of_capital: float = 0.06
    """The yearly cost of holding capital, as a fraction."""
    capital_run_off: Literal["best_estimate", "square_root"] | list[float] = "best_estimate"
    """Capital falls with the best estimate, with its square root, or by yearly shares that start at 1."""
    taper: float = 1.0
    """The risk margin weights the capital of year t by this to the power t."""
    taper_floor: float = 0.0
    """The least that this weight falls to."""
    risk_adjustment: Literal["confidence_level", "cost_of_capital"] = "confidence_level"
    """How the risk adjustment is set."""
    confidence: float = 0.75
    """Its confidence level, if it is set by one."""
    adjustment_cost_of_capital: float | None = None
    """Its rate, if it is set by cost of capital. By default that of the risk margin."""
    tail_shock: float = 0.01
    """By how much the sensitivities move the tail factor."""
    inflation_shock: float = 0.01
    """The same for future yearly inflation."""
    discount_shock: float = 0.01
    """The same for every discount rate."""
    loss_ratio_shock: float = 0.05
    """The same for the prior loss ratio."""
    earlier_estimates: str | None = None
    """Earlier year ends' estimates: any segment columns, origin, valuation, and ultimate or reserve."""
    year_end: int | None = None
    """The month in which a year ends, for the regulatory tables. By default the data's year end, or 12."""

    def check(self) -> None:
        """A wrong setting must stop the report, and not show as a margin that the data do not allow."""
        for name, setting in vars(self).items():
            if name.endswith(("shock", "cost_of_capital")) and setting is not None:
                checks.number(f"valuation.{name}", setting, 0, 0.5)
            elif name.startswith("taper"):
                checks.number(f"valuation.{name}", setting, 0, 1)
        checks.number("valuation.confidence", self.confidence, 0.5, 0.9999)
        if self.year_end is not None:
            checks.whole("valuation.year_end", self.year_end, 1, 12)
        if self.curve is not None and self.discount_rate is not None:
            raise InputError("rate_or_curve")
        if not isinstance(self.capital_run_off, str):
            if list(self.capital_run_off[:1]) != [1]:
                raise InputError("run_off_starts_at_one")
            for share in self.capital_run_off:
                checks.number("capital_run_off", share, 0, 2)

    @property
    def given(self) -> bool:
        return self != Valuation()

    @property
    def adjustment_rate(self) -> float:
        own = self.adjustment_cost_of_capital
        return self.cost_of_capital if own is None else own
