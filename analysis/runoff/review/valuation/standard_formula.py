"""Reserve risk by Solvency II's standard formula, with no premium risk and no geographical diversification.

    capital = 3 × √(Σ Corr(s, t) σ(s) V(s) σ(t) V(t))

V(s) is a line's discounted claims provision, net of reinsurance and not below zero. By method 2 of Annex
XVII an undertaking's own σ is c × √MSEP / R + (1 - c) × σ, with R the paid chain ladder's reserve, MSEP
Merz and Wüthrich's error over one year, and c a credibility that grows with the years of data.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from runoff import methods
from runoff.findings import Finding, InputError, attempt, warning
from runoff.language import Phrase
from runoff.review.valuation.development import Development, add_developments
from runoff.review.valuation.lines_of_business import FEWEST_YEARS, LINES, correlation, credibility
from runoff.triangle import Array, Triangle

_ALL_BUT_PAID = 0.02  # of the oldest year's ultimate


class Member(NamedTuple):
    """A segment of the review: its line, its discounted net provision, and its net claims by year."""

    name: str
    line: str | None
    present_value: float
    development: Development
    at_year_end: bool


class OwnParameter(NamedTuple):
    """The undertaking-specific parameter `sigma`. `unpaid` is the oldest year's share still to be paid."""

    years: int
    reserve: float
    one_year_error: float
    credibility: float
    sigma: float
    unpaid: float


@dataclass(frozen=True, eq=False)
class LineRisk:
    line: str
    volume: float
    own: OwnParameter | InputError

    def sigma(self, kind: str = "standard_formula") -> float:
        """The standard one stands in for an ``undertaking_specific`` one that the data do not allow."""
        if kind == "undertaking_specific" and isinstance(self.own, OwnParameter):
            return self.own.sigma
        return LINES[self.line].sigma

    def capital(self, kind: str = "standard_formula") -> float:
        return 3 * self.sigma(kind) * self.volume


@dataclass(frozen=True, eq=False)
class StandardFormula:
    """The reserve risk of the segments that have a line of business."""

    risks: tuple[LineRisk, ...]
    members: tuple[Member, ...]

    @property
    def modules(self) -> list[str]:
        return [m for m in ("non_life", "health") if any(LINES[risk.line].module == m for risk in self.risks)]

    def capital(self, kind: str = "standard_formula", module: str | None = None) -> float:
        """Of one module, or of both together."""
        alone = np.array([r.capital(kind) * (module in (None, LINES[r.line].module)) for r in self.risks])
        return float(np.sqrt(alone @ self._correlation @ alone))

    def shares(self, kind: str) -> list[float]:
        """Each member's share of the capital: Euler's for its line, and within that by provision."""
        alone = np.array([risk.capital(kind) for risk in self.risks])
        of_lines = dict(zip((r.line for r in self.risks), alone * (self._correlation @ alone), strict=True))
        volumes = {risk.line: risk.volume for risk in self.risks}
        parts = [
            of_lines[m.line] * m.present_value / volumes[m.line] if m.line and volumes[m.line] else 0.0
            for m in self.members
        ]
        return [float(part / (sum(parts) or 1)) for part in parts]

    @property
    def _correlation(self) -> Array:
        return np.array([[correlation(one.line, other.line) for other in self.risks] for one in self.risks])

    def findings(self, kind: str) -> list[Finding]:
        unmapped = [member.name for member in self.members if member.line is None]
        found = [warning("lines_of_business_lacking", segments=unmapped)] if unmapped else []
        for risk in self.risks:
            line = Phrase(f"line_of_business.{risk.line}")
            if isinstance(risk.own, OwnParameter) and risk.own.unpaid > _ALL_BUT_PAID:
                found.append(warning("own_parameter_unfinished", line=line, share=risk.own.unpaid))
            if isinstance(risk.own, InputError) and kind == "undertaking_specific":
                found.append(warning("own_parameter_lacking", line=line, why=risk.own.phrase))
        return found

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        lines = {
            risk.line: {
                "volume": risk.volume,
                "sigma": risk.sigma(),
                "capital": risk.capital(),
                "undertaking_specific": risk.own.to_dict(lang)
                if isinstance(risk.own, InputError)
                else {**risk.own._asdict(), "capital": risk.capital("undertaking_specific")},
            }
            for risk in self.risks
        }
        stored: dict[str, Any] = {"lines": lines}
        for key, kind in {
            "capital": "standard_formula",
            "undertaking_specific": "undertaking_specific",
        }.items():
            stored[key] = {m: self.capital(kind, m) for m in self.modules} | {"total": self.capital(kind)}
        return stored


def standard_formula(members: Sequence[Member]) -> StandardFormula | None:
    """None if no segment has a line of business. Segments of one line are added first."""
    risks = []
    for line in LINES:
        own = [member for member in members if member.line == line]
        if own:
            volume = max(sum(member.present_value for member in own), 0.0)
            risks.append(LineRisk(line, volume, attempt(own_parameter, line, own)))
    return StandardFormula(tuple(risks), tuple(members)) if risks else None


def own_parameter(line: str, members: Sequence[Member]) -> OwnParameter:
    """On net payments by accident year, with no judgement and no tail."""
    if not all(member.at_year_end for member in members):
        raise InputError("own_parameter_not_at_year_end")
    book = add_developments([member.development for member in members])
    known = ~np.isnan(book.paid)
    years, ages = int(book.there.sum()), int(known.any(axis=0).sum())
    if min(years, ages) < FEWEST_YEARS:
        raise InputError("own_parameter_too_few_years", years=min(years, ages))
    if (book.due & ~known)[:, :ages].any():
        raise InputError("own_parameter_gaps")
    fit = methods.run("mack", {"paid": Triangle.from_cumulative(book.paid[book.there, :ages])}, {})
    if fit.one_year_std_error is None or fit.reserve <= 0:
        raise InputError("own_parameter_no_error")
    weight = credibility(line, years)
    sigma = weight * fit.one_year_std_error / fit.reserve + (1 - weight) * LINES[line].sigma
    oldest = int(book.there.argmax())
    ultimate = book.ultimates[oldest, len(book) - 1 - oldest]
    unpaid = float(1 - book.latest_paid[oldest] / ultimate) if ultimate > 0 else 0.0
    return OwnParameter(years, fit.reserve, fit.one_year_std_error, weight, sigma, unpaid)
