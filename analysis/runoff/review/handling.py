"""Claims handling in a review: the data as its methods see them, and what the claim counts show."""

from dataclasses import replace

from runoff.findings import Finding, InputError, attempt
from runoff.methods.shared.steps.handling import restated_data
from runoff.review.diagnostics.claims_handling import ClaimsHandling, diagnose_counts
from runoff.review.fitting import Fitting


def as_restated(fitting: Fitting) -> Fitting:
    """The fitting with its history as Berquist-Sherman restates it, if the judgement asks for that.

    It is for the factors and their tests, so that they are those of the booked estimate. Do not fit a
    method with it, which would restate the history a second time.
    """
    data, findings = restated_data(fitting.data, fitting.plan.assumptions(priors=True).options)
    return replace(fitting, data=replace(fitting.data, **data)) if findings else fitting


def examine_counts(fitting: Fitting) -> ClaimsHandling | InputError | None:
    """Of the data as they are. None without both the reported and the closed counts."""
    data = fitting.data
    if data.counts is None or data.closed_counts is None:
        return None
    return attempt(diagnose_counts, data.paid, data.counts, data.closed_counts, data.incurred)


def unanswered_changes(
    fitting: Fitting, examined: ClaimsHandling | InputError | None, bases: list[str]
) -> list[Finding]:
    """The changes that distort a triangle which the reserve is developed from, and are not restated."""
    if not isinstance(examined, ClaimsHandling):
        return []
    judged = fitting.plan.assumptions(priors=True)
    bears = {
        "settlement_changed": "paid" in bases and not judged.settlement_speed,
        "case_strength_changed": "incurred" in bases and judged.case_trend is None,
    }
    return [finding for finding in examined.findings if bears[finding.code]]
