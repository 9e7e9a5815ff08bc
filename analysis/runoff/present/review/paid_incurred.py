"""The chapter on paid and incurred."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from runoff.findings import InputError
from runoff.present.paid_incurred import gap_chart, gap_table, munich_residuals
from runoff.present.review.page import ReviewPage

if TYPE_CHECKING:
    from runoff.review.comparisons import PaidAndIncurred
    from runoff.review.result import SegmentResult


def section(page: ReviewPage, line: SegmentResult) -> None:
    """Nothing without incurred claims."""
    amounts, compared = line.amounts, line.paid_and_incurred
    if amounts.ibnr is None:
        return
    page.section("paid_incurred")
    parts = {"case": page.money(amounts.case_reserves), "ibnr": page.money(amounts.ibnr)}
    page.say("paid_incurred.split_text", reserve=page.money(amounts.reserve), **parts)
    if amounts.ibnr < 0:
        page.say("paid_incurred.ibnr_negative")
    if compared:
        _gaps(page, line, compared)


def _gaps(page: ReviewPage, line: SegmentResult, compared: PaidAndIncurred) -> None:
    outcomes = compared.fits
    named = {page.words(f"method.{method}.name"): outcome for method, outcome in outcomes.items()}
    pairs = {name: outcome for name, outcome in named.items() if isinstance(outcome, tuple)}
    if pairs:
        table = gap_table(pairs, float(np.nansum(line.data.paid.latest)), page.lang)
        name, (_, _, gap, share) = table.index[0], table.iloc[0]
        side = "above" if gap >= 0 else "below"
        page.say(f"paid_incurred.gap_{side}", method=name, gap=page.money(abs(gap)), share=abs(share))
    for finding in compared.unmet:
        page.say("paid_incurred.unmet", **{**finding.values, "amount": page.money(finding.values["amount"])})
    for name, outcome in named.items():
        if isinstance(outcome, InputError):
            page.refusal(name, outcome)
    if pairs:
        note = page.words("paid_incurred.chain_note") * isinstance(outcomes.get("paid_incurred_chain"), tuple)
        page.amounts(
            "gaps", table, page.words("paid_incurred.gap_table"), {table.columns[-1]: ".1%"}, note=note
        )
        page.figure("gaps", gap_chart(pairs, page.lang), page.words("paid_incurred.gap_chart"))


def munich(page: ReviewPage, line: SegmentResult) -> None:
    """For the appendix: the residuals behind Munich's two slopes, if it ran."""
    fits = line.paid_and_incurred and line.paid_and_incurred.fits.get("munich")
    if not isinstance(fits, tuple):
        return
    fit = fits[0]
    slopes = {side: fit.details[f"lambda_{side}"] for side in ("paid", "incurred")}
    if any(slope is not None for slope in slopes.values()):
        page.heading("paid_incurred.munich", level=2)
        page.say("paid_incurred.munich_text", **slopes)
        page.figure("munich", munich_residuals(fit, page.lang), page.words("paid_incurred.munich_chart"))
    else:
        page.findings(finding for finding in fit.findings if finding.code == "munich_no_lambda")
