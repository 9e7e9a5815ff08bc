"""What changed between two dates, for a segment or for the Total."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

import numpy as np

from runoff.estimate import to_jsonable
from runoff.findings import Finding
from runoff.review.amounts import common_rows
from runoff.review.movement.against_expected import AgainstExpected, add_against_expected
from runoff.review.movement.restated import Restatement
from runoff.review.valuation.years import Years
from runoff.triangle import Array

STEPS = (
    *("opening", "segments_gone", "dropped", "rerun", "basis", "restated", "payments", "ageing"),
    *("experience", "new_origins", "assumptions", "selections", "adjustments", "large_claims", "recoveries"),
    *("expenses", "ceded", "not_analysed", "segments_new", "closing"),
)
OTHER = "–"  # the label of a row that is no origin
# The steps that change the estimate of claims which the previous review had reserved for.
RE_ESTIMATES = ("rerun", "restated", "ageing", "experience", "assumptions", "selections")


@dataclass(frozen=True, eq=False)
class Movement:
    """The `months` from the date `since` to the valuation date.

    Attributes
    ----------
    re_estimate
        True if there is no previous review, and today's settings on the diagonal before stand in.
    origins, ages
        The origins of either date, and their ages in months now. Every array has one value for each.
    against_expected, year_to_date
        By basis: over those months, and over the `months_into_year` since the last year end. The
        second is empty unless the reviews chain back to that year end.
    waterfall
        Each step's amounts, from ``opening`` to ``closing``. Empty for a re-estimate. The balances are
        net provisions, and each of the bridge's items has one step for its whole change.
    items_development
        The part of those steps that is a change in the cost of earlier claims.
    """

    since: date | None
    months: int
    re_estimate: bool
    origins: tuple[str, ...]
    ages: tuple[int, ...]
    against_expected: Mapping[str, AgainstExpected]
    year_to_date: Mapping[str, AgainstExpected] = field(default_factory=dict)
    months_into_year: int = 12
    findings: tuple[Finding, ...] = ()
    waterfall: Mapping[str, Array] = field(default_factory=dict)
    restated: tuple[Restatement, ...] = ()
    items_development: float = 0.0

    @property
    def actual(self) -> Array:
        """Payments since; NaN for an origin that is not in both."""
        return self.against_expected["paid"].actual

    @property
    def expected(self) -> Array:
        return self.against_expected["paid"].expected

    @property
    def totals(self) -> dict[str, float]:
        return {step: float(amounts.sum()) for step, amounts in self.waterfall.items()}

    @property
    def re_estimates(self) -> dict[str, float]:
        return {step: amount for step, amount in self.totals.items() if step in RE_ESTIMATES}

    @property
    def development(self) -> float | None:
        """What earlier periods' claims cost beyond their reserve; below zero, what they released."""
        return sum(self.re_estimates.values()) + self.items_development if self.waterfall else None

    def with_other_reserves(self, gone: Sequence[float], not_analysed: Sequence[float]) -> "Movement":
        """With a first row for previous reserves that belong to none of its origins.

        They are those of segments that have `gone`, and of those whose change is `not_analysed`.
        """
        if not (gone or not_analysed):
            return self
        row = {"opening": sum(gone) + sum(not_analysed)}
        row |= {"segments_gone": -sum(gone)} if gone else {}
        row |= {"not_analysed": -sum(not_analysed)} if not_analysed else {}
        nothing = np.zeros(len(self.origins))
        return replace(
            self,
            origins=(OTHER, *self.origins),
            ages=(self.ages[0], *self.ages),
            against_expected={basis: own.with_first_row() for basis, own in self.against_expected.items()},
            year_to_date={basis: own.with_first_row() for basis, own in self.year_to_date.items()},
            waterfall={
                step: np.append(row.get(step, 0.0), self.waterfall.get(step, nothing))
                for step in STEPS
                if step in row or step in self.waterfall
            },
        )

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        columns = {"origin": self.origins, "actual": self.actual, "expected": self.expected, **self.waterfall}
        since, this_year = (
            {basis: own.to_dict(self.origins) for basis, own in span.items()}
            for span in (self.against_expected, self.year_to_date)
        )
        result = {
            "since": self.since,
            "months": self.months,
            "re_estimate": self.re_estimate,
            "waterfall": self.totals or None,
            "development": self.development,
            "items_development": self.items_development,
            "by_origin": [
                dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)
            ],
            "against_expected": since,
            "year_to_date": {"months": self.months_into_year, **this_year} if this_year else None,
            "restated": [change._asdict() for change in self.restated],
            "findings": [finding.to_dict(lang) for finding in self.findings],
        }
        return to_jsonable(result)


def add_movements(parts: Sequence[Movement], calendars: Sequence[Years], correlation: Array) -> Movement:
    """The sum of several segments' movements, of which the longest gives the dates.

    `correlation` is that between the segments' surprises.
    """
    rows = common_rows(calendars, [part.origins for part in parts], [part.ages for part in parts])
    steps = [step for step in STEPS if any(step in part.waterfall for part in parts)]
    waterfall = {
        step: rows.add([part.waterfall.get(step, np.zeros(len(part.origins))) for part in parts])
        for step in steps
    }
    ages = np.zeros(len(rows.labels), int)
    for places, part in zip(rows.places, parts, strict=True):
        np.maximum.at(ages, places, part.ages)

    def added(spans: Sequence[Mapping[str, AgainstExpected]]) -> dict[str, AgainstExpected]:
        shared = [basis for basis in spans[0] if all(basis in span for span in spans)]
        return {b: add_against_expected([span[b] for span in spans], rows, correlation) for b in shared}

    longest = max(parts, key=lambda part: part.months)
    return Movement(
        since=longest.since,
        months=longest.months,
        re_estimate=longest.re_estimate,
        origins=rows.labels,
        ages=tuple(ages.tolist()),
        against_expected=added([part.against_expected for part in parts]),
        year_to_date=added([part.year_to_date for part in parts]),
        months_into_year=longest.months_into_year,
        waterfall=waterfall,
        items_development=sum(part.items_development for part in parts),
    )
