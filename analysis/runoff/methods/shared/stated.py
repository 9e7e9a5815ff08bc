"""The result of a method that states its ultimates, and projects no payments."""

from typing import Any

from runoff.estimate import Estimate
from runoff.findings import Finding
from runoff.methods.shared.basis import negative_total, split
from runoff.methods.shared.pattern import allocate_cash_flows
from runoff.triangle import Array, Triangle


def stated_estimate(
    method: str,
    paid: Triangle,
    incurred: Triangle | None,
    ultimates: Array,
    options: dict[str, Any],
    findings: list[Finding],
    details: dict[str, Any],
) -> Estimate:
    """An estimate of these ultimates, whose reserves are timed as paid claims develop."""
    if incurred is not None:
        details = details | split(paid, incurred, ultimates)
    return Estimate(
        method,
        options,
        paid,
        ultimates,
        cash_flows=allocate_cash_flows(paid, ultimates),
        findings=(*findings, *negative_total(paid, ultimates)),
        details=details,
    )
