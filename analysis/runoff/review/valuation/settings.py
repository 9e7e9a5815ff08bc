"""The ``valuation`` section of a settings file. Attribute docstrings are that file's help."""

from dataclasses import dataclass
from datetime import date
from typing import Literal, NamedTuple

from runoff import checks
from runoff.findings import InputError
from runoff.review.valuation.lines_of_business import LineOfBusiness

FILES = ("curve", "earlier_estimates")  # the settings that name a file


class MarginRules(NamedTuple):
    cost_of_capital: float
    taper: float
    taper_floor: float


RULES = {2016: MarginRules(0.06, 1.0, 0.0), 2027: MarginRules(0.0475, 0.96, 0.5)}
NEW_RULES_FROM = date(2027, 1, 30)


@dataclass(frozen=True)
class Valuation:
    discount_rate: float | None = None
    """A flat yearly rate, as a fraction. Without it or a curve, nothing is discounted."""
    curve: str | None = None
    """A file of terms in years and yearly spot rates, or EIOPA's monthly workbook or its zip."""
    curve_for: str | None = None
    """In EIOPA's workbook, the currency or country, such as EUR or Norway. By default, `currency`."""
    volatility_adjustment: bool = False
    """Take EIOPA's curve with the volatility adjustment. The risk margin keeps the one without."""
    timing: Literal["start", "middle", "end"] = "middle"
    """When in its period a payment is made."""
    risk_from: str | None = None
    """A method whose spread takes the place of the calibrated one, in every range and margin."""
    line_of_business: LineOfBusiness | None = None
    """The Solvency II line of every segment that names none, for the standard formula and S.17.01."""
    capital: Literal["own", "standard_formula", "undertaking_specific"] = "own"
    """The risk margin's capital: runoff's own one-year risk, or the standard formula's reserve risk."""
    risk_margin_rules: int = 2016
    """2016 for 6%; 2027 for 4.75% and a taper of 0.96 down to 0.5, as from 30 January 2027."""
    cost_of_capital: float | None = None
    """The yearly cost of holding capital, as a fraction, in place of that of the rules."""
    capital_run_off: Literal["best_estimate", "square_root", "cdr"] | list[float] = "best_estimate"
    """Capital falls with the best estimate, with its square root, with the error of each year's claims
    development result (cdr), or by yearly shares that start at 1."""
    taper: float | None = None
    """The risk margin weights the capital of year t by this to the power t. By default, as the rules do."""
    taper_floor: float | None = None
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
            elif name.startswith("taper") and setting is not None:
                checks.number(f"valuation.{name}", setting, 0, 1)
        checks.number("valuation.confidence", self.confidence, 0.5, 0.9999)
        if self.year_end is not None:
            checks.whole("valuation.year_end", self.year_end, 1, 12)
        checks.choice("valuation.risk_margin_rules", str(self.risk_margin_rules), list(map(str, RULES)))
        if self.curve is None and (self.curve_for or self.volatility_adjustment):
            raise InputError("eiopa_file_needed")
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
    def rules(self) -> MarginRules:
        """Those named, with whatever is given in their place."""
        own = {key: getattr(self, key) for key in MarginRules._fields if getattr(self, key) is not None}
        return RULES[self.risk_margin_rules]._replace(**own)

    @property
    def adjustment_rate(self) -> float:
        own = self.adjustment_cost_of_capital
        return self.rules.cost_of_capital if own is None else own
