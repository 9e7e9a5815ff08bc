"""Whether a triangle behaves as the chain ladder assumes, and what it costs if it does not."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from runoff import methods
from runoff.classes.shown import Shown, short_repr
from runoff.estimate import to_jsonable
from runoff.findings import Finding, note
from runoff.language import Phrase
from runoff.methods.shared import pattern
from runoff.methods.shared.basis import select_basis
from runoff.methods.shared.ratios import link_ratios, whole_pairs
from runoff.review.diagnostics.assumptions import MATERIAL, Assumptions, Outcome
from runoff.review.diagnostics.effects import Effects
from runoff.review.diagnostics.mack_tests import Statistic
from runoff.triangle import Array, Triangle


@dataclass(frozen=True, eq=False, repr=False)
class Diagnostics(Shown):
    """What the tests found.

    Attributes
    ----------
    triangle : Triangle
        What was tested: in the last diagonal's money, if inflation was given.
    reserve : float
        The chain ladder reserve that effects are measured from.
    findings : tuple of Finding
        Those with a ``values["effect"]`` come first, largest first. The rest say what was not tested.
    tests : mapping
        Each test's own findings and its p-value, which allows for the number of places that it
        looks in, and is NaN if it could not be run.
    calendar, correlation : Statistic or None
        Mack's two tests.
    residuals, influence : arrays (origins, ages - 1)
        Each link ratio's standardised residual about the selected factor, and the change in the
        reserve if it were excluded.
    """

    triangle: Triangle
    reserve: float
    findings: tuple[Finding, ...]
    tests: Mapping[str, Outcome]
    calendar: Statistic | None
    correlation: Statistic | None
    residuals: Array
    influence: Array

    @property
    def link_ratios(self) -> Array:
        return link_ratios(self.triangle)

    @property
    def p_values(self) -> dict[str, float]:
        return {name: outcome.p_value for name, outcome in self.tests.items()}

    def to_dict(self, lang: str = "en") -> dict[str, Any]:
        """The result as strict JSON values."""
        findings = [f.to_dict(lang) | {"effect": f.values.get("effect")} for f in self.findings]
        mack = {"calendar": self.calendar, "correlation": self.correlation}
        result = {"reserve": self.reserve, "findings": findings, "p_values": self.p_values}
        result |= {name: test and test._asdict() for name, test in mack.items()}
        return to_jsonable(result | {"residuals": self.residuals, "influence": self.influence})

    def __repr__(self) -> str:
        return short_repr(self, f"{len(self.tests)} tests of a reserve of {self.reserve:,.0f}", self.findings)

    def __str__(self) -> str:
        lines = [f"{finding.severity}: {finding.message}" for finding in self.findings]
        return "\n".join([f"<Diagnostics of a reserve of {self.reserve:,.0f}>", *lines])


def diagnose(
    paid: Triangle, incurred: Triangle | None = None, *, basis: str = "paid", **development: Any
) -> Diagnostics:
    """Test the chain ladder's assumptions, and rank what is found by its effect on the reserve.

    Parameters
    ----------
    paid : Triangle
        Cumulative payments.
    incurred : Triangle, optional
        With it, the ratio of paid to incurred is tested too.
    basis : "paid" (default) or "incurred"
        Which triangle to test.
    **development
        The options of `mack`. A link ratio that they exclude by name is not tested again.

    Returns
    -------
    Diagnostics
        Its `findings` come largest effect first.

    References
    ----------
    T. Mack (1994), Measuring the variability of chain ladder reserve estimates, CAS Forum, Spring, for the
    tests of calendar years and of correlation.

    Examples
    --------
    >>> paid = Triangle.from_incremental([[234, 569, 104, 34], [270, 726, 133], [385, 927], [1562]])
    >>> first = diagnose(paid).findings[0]
    >>> first.severity, first.code, first.values["origin"], round(first.values["effect"])
    ('warning', 'amount_out_of_line', '4', -3601)
    """
    methods.check_options("mack", development)
    data = select_basis(paid, incurred, basis, development.get("close_oldest", False))
    judged = {key: value for key, value in development.items() if key in pattern.OPTIONS}
    effects = Effects(data.developed, {"basis": data.name, **judged})
    tests = Assumptions(effects, data.paid)
    outcomes = {
        "calendar": tests.calendar(),
        "correlation": tests.correlation(),
        "trend": tests.trend(),
        "periods": tests.periods(),
        "origins": tests.origins(),
        "links": tests.outliers(),
    }
    outcomes["newest"], outcomes["first"] = tests.amounts()
    if incurred is not None:
        outcomes["drift"] = tests.drift(incurred)
    found = [finding for outcome in outcomes.values() for finding in outcome.findings]
    found += _most_influential(tests, found)
    # An effect that is unknown, because the changed fit is refused, may be the largest.
    found.sort(key=lambda f: -math.inf if math.isnan(f.values["effect"]) else -abs(f.values["effect"]))
    return Diagnostics(
        tests.t,
        tests.reserve,
        (*found, *_not_tested(tests, outcomes), *data.findings),
        outcomes,
        tests.mack["calendar"],
        tests.mack["correlation"],
        tests.links.residuals(effects.pattern.factors),
        effects.influence,
    )


def _most_influential(tests: Assumptions, found: list[Finding]) -> list[Finding]:
    """Some ratio always matters most, so this is never a warning."""
    t, effects = tests.t, tests.effects
    sizes = np.abs(np.nan_to_num(effects.influence))
    if not (sizes > MATERIAL * abs(tests.reserve)).any():
        return []
    i, j = np.unravel_index(sizes.argmax(), sizes.shape)
    place = {"origin": t.origins[i], "age": t.ages[j], "next": t.ages[j + 1]}
    if any(place.items() <= finding.values.items() for finding in found):
        return []
    values = place | {"effect": float(effects.influence[i, j])}
    return [note("lone_link", **values) if effects.lone[i, j] else note("influential_link", **values)]


def _not_tested(tests: Assumptions, outcomes: dict[str, Outcome]) -> list[Finding]:
    t, findings = tests.t, []
    if skipped := [
        Phrase(f"diagnostics.test.{name}") for name, o in outcomes.items() if math.isnan(o.p_value)
    ]:
        findings.append(note("tests_skipped", tests=skipped))
    if (no_ratio := whole_pairs(t) & (t.values[:, :-1] <= 0)).any():
        findings.append(note("links_not_tested", cells=t.cells(no_ratio)))
    if t.part < 1:
        findings.append(note("part_period_not_tested"))
    if t is not tests.effects.triangle:
        findings.append(note("tested_in_latest_money"))
    return findings
