"""Reported and closed claim counts: their checks, and the ultimate number of claims."""

import numpy as np

from runoff.findings import Finding, InputError, warning
from runoff.language import Phrase
from runoff.methods.shared.inputs import data_findings, require_same_periods
from runoff.methods.shared.pattern import fit_pattern, times
from runoff.triangle import Array, Triangle


def check_counts(paid: Triangle, reported: Triangle, closed: Triangle) -> list[Finding]:
    """Refuse counts that cannot be, and give what is to be said of them beyond what is said of paid."""
    said = data_findings(paid)
    findings: list[Finding] = []
    for name, counts in (("counts", reported), ("closed_counts", closed)):
        require_same_periods(paid, counts, name)
        if (counts.values < 0).any():
            raise InputError("counts_negative", cells=counts.cells(counts.values < 0))
        if not (counts.values > 0).any():
            raise InputError("counts_all_zero")
        findings += [finding for finding in data_findings(counts) if finding not in said + findings]
    excess = closed.values > reported.values * (1 + 1e-9)
    if excess.any():
        raise InputError("closed_above_reported", cells=closed.cells(excess))
    if np.array_equal(closed.values, reported.values, equal_nan=True):
        findings.append(warning("closed_equal_reported"))
    return findings


def ultimate_counts(reported: Triangle) -> Array:
    """Each origin's number of claims, by the volume-weighted chain ladder with no tail.

    After a part period it is that of the last whole diagonal, since a pattern that is interpolated would
    pass for a change in the share of claims closed. An origin that has begun since has none.
    """
    if reported.part < 1:
        before = ultimate_counts(reported.earlier(1))
        return np.append(before, np.full(len(reported.origins) - len(before), np.nan))
    try:
        growth = fit_pattern(reported).growth
    except InputError as error:
        raise error.at(Phrase("counts.reported")) from None
    return reported.latest + times(reported.latest, growth).sum(axis=1)
