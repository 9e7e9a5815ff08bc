"""What the methods that develop paid and incurred jointly have in common."""

# ruff: noqa: E741  (I is incurred, as in the papers)

from collections.abc import Mapping
from typing import Any

import numpy as np

from runoff.findings import Finding, InputError, note, warning
from runoff.language import Phrase
from runoff.methods.shared import ratios
from runoff.methods.shared.basis import negative_total, pair, split
from runoff.methods.shared.chosen import Chosen, chosen_for
from runoff.methods.shared.timing import by_calendar
from runoff.triangle import Array, Mask, Triangle

PAID, INCURRED = Phrase("paid_incurred.paid"), Phrase("paid_incurred.incurred")


def prepare(
    method: str, paid: Triangle, incurred: Triangle, close_oldest: bool
) -> tuple[Triangle, Triangle, list[Finding]]:
    """The checked pair and its findings. A cell that either triangle lacks is dropped from both."""
    paid, findings = pair(paid, incurred, close_oldest)
    known = paid.known & incurred.known
    latest = np.arange(len(paid.ages)) == paid.diagonal.clip(0, len(paid.ages) - 1)[:, None]
    lacking = latest & ~known
    if lacking.any():
        raise InputError("latest_pair_needed", method=method, cells=paid.cells(lacking))
    if (paid.known != incurred.known).any():
        paid, incurred = (t.with_values(np.where(known, t.values, np.nan)) for t in (paid, incurred))
    unseen = ratios.whole_pairs(paid).sum(axis=0) == 0
    if unseen.any():
        raise InputError("step_never_seen", method=method, ages=paid.ages_at(unseen))
    return paid, incurred, findings


def steps_ahead(triangle: Triangle) -> tuple[Mask, Mask]:
    """The steps (origins, ages - 1) that are still to come, and those of the next twelve months."""
    period = triangle.calendar[:, 1:]
    return period > 0, (period > 0) & (period <= max(12 // triangle.step, 1))


def case_amounts(P: Array, I: Array) -> Array:
    """The case reserve in each cell. A difference that is only rounding error is zero."""
    return np.where(np.abs(I - P) <= 1e-12 * np.abs(I), 0.0, I - P)


def left_out_of_both(chosen: Mapping[str, Chosen] | None, paid: Triangle) -> Mask:
    """For a method whose step has one payment and one change in incurred, which cannot be parted."""
    left_out = chosen_for(chosen, "paid", paid).left_out | chosen_for(chosen, "incurred", paid).left_out
    emptied = ~(ratios.known_pairs(paid) & ~left_out).any(axis=0)
    if emptied.any():
        raise InputError("eclr_no_step_left", ages=paid.ages_at(emptied))
    return left_out


def unmet(paid: Triangle, incurred: Triangle, tolerated: float = 0.01) -> list[Finding]:
    """By how much paid and incurred miss each other at the last age: a warning above `tolerated`."""
    gap = np.nan_to_num(incurred.values[:, -1] - paid.values[:, -1])
    size = np.nansum(np.maximum(np.abs(incurred.values[:, -1]), np.abs(paid.values[:, -1])))
    apart = np.abs(gap) > 1e-9 * size
    if not apart.any():
        return []
    share = float(np.abs(gap).sum() / size)
    values = {"age": paid.ages[-1], "origins": paid.origins_at(apart), "amount": float(gap.sum())}
    if share > tolerated:
        return [warning("paid_incurred_unmet", share=share, **values)]
    return [note("paid_incurred_unmet", share=share, **values)]


def two_ultimates(
    paid: Triangle, incurred: Triangle, P: Array, I: Array, basis: str
) -> tuple[Array, Array, list[Finding], dict[str, Any]]:
    """Ultimates, cash flows, findings and details from the two completed squares.

    On incurred, the case reserve that is left at the last age is paid in the period after it.
    """
    ultimates = (P if basis == "paid" else I)[:, -1].copy()
    left = np.abs(ultimates - P[:, -1]) > 1e-9 * np.abs(ultimates)
    flows = by_calendar(paid, np.column_stack([P, ultimates]) if left.any() else P)
    findings = negative_total(paid, ultimates)
    on_paid, on_incurred = float(P[:, -1].sum()), float(I[:, -1].sum())
    gap = on_incurred - on_paid
    if abs(gap) > 1e-9 * abs(on_incurred):
        findings.append(note("ultimates_apart", paid=on_paid, incurred=on_incurred, gap=gap))
    details = {"ages": paid.ages, "paid_ultimates": P[:, -1], "incurred_ultimates": I[:, -1]}
    return ultimates, flows, findings, details | split(paid, incurred, ultimates)
