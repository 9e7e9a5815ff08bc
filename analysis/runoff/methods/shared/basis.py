"""Paid and incurred together: their checks, and a reserve that is always measured from paid."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from runoff import checks
from runoff.estimate import Estimate, StdError
from runoff.findings import Finding, InputError, note, warning
from runoff.methods.shared.inputs import data_findings, require_same_origins, require_same_periods
from runoff.methods.shared.pattern import allocate_cash_flows
from runoff.methods.shared.tails import DOUBTS
from runoff.methods.shared.timing import cash_flows
from runoff.triangle import Array, Triangle


def pair(paid: Triangle, incurred: Triangle, close_oldest: bool = False) -> tuple[Triangle, list[Finding]]:
    """Check a pair. Gives paid, closed if that was asked for, and the findings on both triangles.

    Closing sets paid to incurred wherever an origin has reached the last age.
    """
    findings = data_findings(paid)
    require_same_periods(paid, incurred)
    findings += [finding for finding in data_findings(incurred) if finding not in findings]
    above = paid.values > incurred.values + 1e-9 * np.abs(incurred.values)
    if above.any():
        findings.append(warning("paid_above_incurred", cells=paid.cells(above)))
    if not checks.flag("close_oldest", close_oldest):
        return paid, findings
    old = paid.known[:, -1] & incurred.known[:, -1]
    if not old.any():
        raise InputError("nothing_to_close", age=paid.ages[-1])
    values = paid.values.copy()
    values[old, -1] = incurred.values[old, -1]
    amount = float((values - paid.values)[old, -1].sum())
    if amount:
        findings.append(warning("oldest_closed", origins=paid.origins_at(old), amount=amount))
    return paid.with_values(values), findings


def split(paid: Triangle, incurred: Triangle, ultimates: Array) -> dict[str, Array]:
    """Each origin's reserve as case reserves and IBNR, for an estimate's details."""
    return {"case_reserves": incurred.latest - paid.latest, "ibnr": ultimates - incurred.latest}


def negative_total(paid: Triangle, ultimates: Array, with_incurred: bool = True) -> list[Finding]:
    reserve = float(np.nansum(ultimates - paid.latest))
    if reserve >= 0 or reserve >= -1e-9 * abs(np.nansum(ultimates)):
        return []
    return [warning("ultimate_below_paid" if with_incurred else "reserve_negative", reserve=reserve)]


@dataclass(frozen=True)
class Basis:
    """The triangle that a one-triangle method develops, and the paid one that it is measured from."""

    paid: Triangle
    incurred: Triangle | None
    developed: Triangle
    options: dict[str, Any]
    findings: list[Finding]

    @property
    def name(self) -> str:
        """Of the triangle that is developed: paid or incurred."""
        return str(self.options["basis"])

    def estimate(
        self,
        method: str,
        future: Array,
        options: dict[str, Any],
        findings: list[Finding],
        details: dict[str, Any],
        error: StdError | None = None,
        one_year_error: StdError | None = None,
    ) -> Estimate:
        """The result, from the developed triangle's future movements (origins, ages and tail)."""
        ultimates = self.developed.latest + future.sum(axis=1)
        findings = self.findings + findings + negative_total(self.paid, ultimates, self.incurred is not None)
        if options.get("tail", 1) != 1:
            findings += self._tail_share(future, ultimates, options["tail"], findings)
        if self.incurred is not None:
            details = details | split(self.paid, self.incurred, ultimates)
        if self.developed is self.paid:
            flows = cash_flows(self.paid, future)
        else:
            flows = allocate_cash_flows(self.paid, ultimates, options.get("interpolation", "pro_rata"))
        return Estimate(
            method,
            self.options | options,
            self.paid,
            ultimates,
            error,
            one_year_error,
            cash_flows=flows,
            findings=tuple(findings),
            details=details,
        )

    def _tail_share(
        self, future: Array, ultimates: Array, tail: object, said: list[Finding]
    ) -> list[Finding]:
        """How much of the reserve a fitted tail is. It is a warning where the tail has been doubted."""
        amount = float(np.nansum(future[:, len(self.paid.ages) :]))
        reserve = float(np.nansum(ultimates - self.paid.latest))
        if not (isinstance(tail, str) and amount and reserve):
            return []
        tell = warning if any(finding.code in DOUBTS for finding in said) else note
        return [tell("tail_share", amount=amount, share=amount / reserve, reserve=reserve - amount)]


def select_basis(
    paid: Triangle, incurred: Triangle | None, basis: str | None, close_oldest: bool | None = None
) -> Basis:
    """Check the data and pick the triangle. `close_oldest` is None for a method without that option."""
    name = "paid" if basis is None else checks.choice("basis", basis, ("paid", "incurred"))
    options: dict[str, Any] = {"basis": name}
    if close_oldest is not None:
        options["close_oldest"] = checks.flag("close_oldest", close_oldest)
    if incurred is None:
        if name == "incurred" or close_oldest:
            asker = "close_oldest" if close_oldest else "basis=incurred"
            raise InputError("input_needed", method=asker, key="incurred")
        return Basis(paid, None, paid, options, data_findings(paid))
    paid, findings = pair(paid, incurred, bool(close_oldest))
    if basis is None:
        findings.append(note("developed_on_paid"))
    if name == "incurred":
        require_same_origins(paid, incurred)
    return Basis(paid, incurred, paid if name == "paid" else incurred, options, findings)
